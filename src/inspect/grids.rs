//! Saying what the program reads in a grid or a gridded model.

use std::path::Path;

use crate::basin::ImportedColumn;
use crate::error::Result;
use crate::formats::grids::extent::MapWindow;
use crate::formats::grids::format::{ColumnVisitor, GridFormat, GridReader, VolumeReader};
use crate::formats::grids::{format_of, gmt, volume};
use crate::formats::text::TextFile;
use crate::geo::{MapGrid, Raster};
use crate::layered::Layer;
use crate::signal::extremes;

fn range(values: impl Iterator<Item = f64>) -> String {
    let [low, high] = extremes(values).map(|end| end as f32);
    format!("{low} to {high}")
}

fn extent(MapGrid { x, y }: &MapGrid, in_degrees: bool) -> String {
    let [east, north] = if in_degrees { ["longitude", "latitude"] } else { ["x", "y"] };
    let [columns, rows] = [x, y].map(|axis| range([axis.first, axis.last()].into_iter()));
    format!("{east} {columns}, {north} {rows}")
}

fn describe_raster(map: &Raster) -> String {
    let known = map.values.iter().copied().filter(|value| !value.is_nan());
    let grid = &map.grid;
    let count = known.clone().count();
    let sum = known.clone().sum::<f64>();
    format!(
        "grid of {} nodes: {}, values {}\n  {} × {}, {} hole(s), mean {}, south-west node {}\n",
        grid.len(),
        extent(grid, map.in_degrees),
        range(known),
        grid.x.count,
        grid.y.count,
        grid.len() - count,
        (sum / count as f64) as f32,
        map.values[0] as f32
    )
}

fn describe_layers(kind: &str, layers: &[Layer]) -> String {
    let line = |layer: &Layer| {
        let [vs, vp, density, qp, qs] =
            [layer.vs, layer.vp, layer.density, layer.qp, layer.qs].map(|value| value as f32);
        format!("  Vs {vs} m/s  Vp {vp} m/s  {density} kg/m³  Qp {qp}  Qs {qs}\n")
    };
    format!("{kind} of {} layers\n{}", layers.len(), layers.iter().map(line).collect::<String>())
}

fn describe_volume(kind: &str, path: &Path, reader: VolumeReader) -> Result<String> {
    let samples = (reader.read)(path, MapWindow::EVERYWHERE)?;
    let names = [("Vs", " m/s"), ("Vp", " m/s"), ("density", " kg/m³"), ("Qp", ""), ("Qs", "")];
    let given =
        names.into_iter().enumerate().filter(|(property, _)| samples.given.to_array()[*property]);
    let properties = given.map(|(property, (name, unit))| {
        format!(
            "{name} {}{unit}",
            range(samples.values.iter().map(|sample| sample.to_array()[property].into()))
        )
    });
    let lack = if samples.has_vp_and_density() { "" } else { "; a `relation` must give the rest" };
    Ok(format!(
        "{kind} of {} × {} × {} samples: {}, depth {} m\n  {}{lack}\n",
        samples.grid.x.count,
        samples.grid.y.count,
        samples.levels.len(),
        extent(&samples.grid, samples.in_degrees),
        range(samples.levels.iter().copied()),
        properties.collect::<Vec<_>>().join(", ")
    ))
}

pub fn describe_netcdf(path: &Path) -> Result<String> {
    if volume::cf::detect(path) {
        return describe_volume("volume", path, volume::cf::READER);
    }
    gmt::read(path, &[], &mut Vec::new()).map(|map| describe_raster(&map))
}

/// `scan` hands on each place of the file, which is streamed, with the depths of its interfaces.
fn describe_interfaces(
    kind: &str,
    path: &Path,
    scan: fn(&Path, &mut ColumnVisitor) -> Result<()>,
) -> Result<String> {
    let mut count = 0;
    // Of the longitude, the latitude, and then each interface.
    let mut ranges = Vec::new();
    scan(path, &mut |place, ImportedColumn { depths, .. }| {
        count += 1;
        ranges.resize(place.len() + depths.len(), [f64::NAN; 2]);
        for ([low, high], value) in ranges.iter_mut().zip(place.into_iter().chain(depths)) {
            *low = low.min(value);
            *high = high.max(value);
        }
    })?;
    let mut text = format!("{kind} of {count} places\n");
    let mut ranges = ranges.into_iter().map(|ends| range(ends.into_iter()));
    for (name, range) in ["longitude", "latitude"].into_iter().zip(&mut ranges) {
        text += &format!("  {name} {range}\n");
    }
    for (number, range) in (1..).zip(ranges) {
        text += &format!("  interface {number}: {range} m below the ground\n");
    }
    Ok(text)
}

fn describe_as(format: &GridFormat, path: &Path) -> Result<String> {
    let whole = || TextFile::read(path, &mut Vec::new());
    match format.reader {
        GridReader::Map(read) => Ok(describe_raster(&read(&whole()?)?)),
        GridReader::Volume(reader) => describe_volume(format.title, path, reader),
        GridReader::Interfaces(scan) => describe_interfaces(format.title, path, scan),
        GridReader::Materials(read) => Ok(describe_layers(format.title, &read(&whole()?)?)),
    }
}

/// None if the file is in none of the text formats of grids.
pub fn describe_text(path: &Path) -> Option<Result<String>> {
    format_of(path).map(|format| describe_as(format, path))
}
