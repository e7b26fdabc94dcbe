//! The Japan Integrated Velocity Structure Model (JIVSM): longitude, latitude, and the elevation of the top of
//! each layer in metres. The layout is the one that OpenSWPC's conversion script assumes.

use std::path::Path;

use super::extent::{MapWindow, no_grid_here};
use super::format::{ColumnVisitor, GridFormat, GridReader};
use super::lines::{each_line, finite};
use crate::basin::{ImportedColumn, ImportedLayers};
use crate::error::{Error, Result};
use crate::formats::text::{TextFile, comment};
use crate::geo::Projection;
use crate::layered::Layer;

pub const FORMAT: GridFormat = GridFormat {
    title: "JIVSM model",
    detect,
    reader: GridReader::Interfaces(|path, take| scan(path, LAYERS, MapWindow::EVERYWHERE, take)),
};

/// Nodes are kept this many degrees around the window.
const MARGIN: f64 = 0.1;

/// Of the published model.
const LAYERS: usize = 23;

/// Whether the first line could be one of the published model.
fn detect(head: &TextFile) -> bool {
    let Some((_, line)) = head.content().next() else { return false };
    let values: Vec<f64> = line.split_whitespace().map_while(|word| finite(word).ok()).collect();
    let [longitude, latitude, ref elevations @ ..] = values[..] else { return false };
    elevations.len() == LAYERS
        && (120.0..155.0).contains(&longitude)
        && (20.0..50.0).contains(&latitude)
}

/// Streams the file, and hands on each node in and around the window with its interfaces' depths.
fn scan(path: &Path, layers: usize, window: MapWindow, take: &mut ColumnVisitor) -> Result<()> {
    each_line(path, |line| {
        if comment(line).is_some() {
            return Ok(());
        }
        let mut values = line.split_whitespace().map(finite);
        let longitude = values.next().unwrap_or(Ok(f64::NAN))?;
        let latitude = values.next().unwrap_or(Ok(f64::NAN))?;
        let place = [longitude, latitude];
        Projection::check(place)?;
        if !window.holds(place, MARGIN) && !latitude.is_nan() {
            return Ok(());
        }
        let levels: Vec<f64> =
            values.map(|elevation| elevation.map(|value| -value)).collect::<Result<_>>()?;
        if levels.len() != layers {
            return Err(Error::input(format!(
                "this line has {} elevations, but there are {layers} layers",
                levels.len()
            ))
            .help("give longitude, latitude and the top of each layer of `properties`"));
        }
        if levels.iter().any(|level| *level < levels[0] - 1e3) {
            return Err(Error::input("a layer begins far above the ground")
                .help("give elevations, which are negative below sea level"));
        }
        take(
            place,
            ImportedColumn {
                depths: ImportedLayers::below_first(&levels),
                elevation: Some(-levels[0]),
            },
        );
        Ok(())
    })
}

pub fn read(path: &Path, layers: Vec<Layer>, window: MapWindow) -> Result<ImportedLayers> {
    let mut columns = Vec::new();
    scan(path, layers.len(), window, &mut |place, column| columns.push((place, column)))?;
    ImportedLayers::of_columns(columns, layers).ok_or_else(|| no_grid_here(path))
}
