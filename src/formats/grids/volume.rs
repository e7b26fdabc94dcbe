//! NetCDF volumes of Vp, Vs and density over depth, y and x.

use std::path::Path;

use netcdf::{File, Variable};

use super::gmt::{Reading, axes, sides, text_of, unpacked, with_file};
use super::{MOST_VALUES, Window};
use crate::basin::{Basin, Volume};
use crate::error::{Error, Result};
use crate::formats::dataset::Dataset;
use crate::formats::netcdf::Draft;
use crate::formats::units::{GROUND_DENSITY, WAVE_SPEED};
use crate::geo::{Axis, MapGrid};
use crate::layered::Layer;

const HELP: &str =
    "give `vp`, `vs` and `density` over depth, y and x (or lat and lon), with their `units`";
/// The names that a property may have, its unit and its place in a layer.
type Property = (&'static [&'static str], &'static str, fn(&Layer) -> f64);
const PROPERTIES: [Property; 5] = [
    (&["vs"], "m s-1", |layer| layer.vs),
    (&["vp"], "m s-1", |layer| layer.vp),
    (&["density", "rho"], "kg m-3", |layer| layer.density),
    (&["qp"], "1", |layer| layer.qp),
    (&["qs"], "1", |layer| layer.qs),
];
/// Exported samples are this share of their depth apart, but no closer than `FINEST` metres.
const GROWTH: f64 = 0.02;
const FINEST: f64 = 2.0;

fn find<'a>(file: &'a File, names: &[&str]) -> Option<Variable<'a>> {
    file.variables().find(|variable| {
        variable.dimensions().len() == 3 && names.contains(&&*variable.name().to_lowercase())
    })
}

/// Whether x and y are longitude and latitude.
pub fn is_in_degrees(path: &Path) -> Result<bool> {
    with_file(path, HELP, |file| {
        Ok(sides(file, &find(file, &["vs"]).ok_or("it has no 3D variable `vs`")?)?.1)
    })
}

/// The stored indices of the vertical axis from the top down, and their depths.
fn levels(file: &File, dimension: &netcdf::Dimension) -> Reading<(Vec<usize>, Vec<f64>)> {
    let name = dimension.name();
    let coordinate = file.variable(&name).ok_or(format!("it lacks the coordinate `{name}`"))?;
    let sign = match (text_of(&coordinate, "positive").as_str(), name.to_lowercase().as_str()) {
        ("down", _) | ("", "depth") => 1.0,
        ("up", _) | ("", "elevation" | "height") => -1.0,
        _ => {
            return Err(
                format!("`{name}` needs the attribute `positive`, \"down\" or \"up\"").into()
            );
        }
    };
    let stored = unpacked(&coordinate, std::slice::from_ref(&(0..dimension.len())))?;
    let mut order: Vec<usize> = (0..stored.len()).collect();
    order.sort_by(|&a, &b| (sign * stored[a]).total_cmp(&(sign * stored[b])));
    let depths: Vec<f64> = order.iter().map(|&index| sign * stored[index]).collect();
    if depths.len() < 2 || !depths.is_sorted_by(|a, b| a < b) {
        return Err(format!("`{name}` needs two or more distinct levels").into());
    }
    Ok((order, depths))
}

fn check(volume: &Volume) -> Reading<()> {
    for (node, column) in volume.samples.chunks(volume.depths.len()).enumerate() {
        let solid = column
            .iter()
            .zip(&volume.depths)
            .skip_while(|(sample, _)| sample[0].is_nan() || sample[0] == 0.0);
        for (sample, depth) in solid {
            let [vs, vp, density, qp, qs] = sample.map(f64::from);
            let doubt =
                WAVE_SPEED.doubt(vs).or(WAVE_SPEED.doubt(vp)).or(GROUND_DENSITY.doubt(density));
            if doubt.is_some()
                || (Layer { qp, qs, ..Layer::new(0.0, vp, vs, density) }).check_material().is_err()
            {
                let [x, y] = volume.grid.position(node);
                return Err(format!("at {x}, {y} and {depth} m deep, Vp {vp} m/s, Vs {vs} m/s, {density} kg/m³, Qp {qp} and Qs {qs} are no rock").into());
            }
        }
    }
    Ok(())
}

/// The columns in and around the window. Without `qp` and `qs` the volume is elastic.
pub fn read(path: &Path, window: Window) -> Result<Volume> {
    with_file(path, HELP, |file| {
        let vs = find(file, &["vs"]).ok_or("it has no 3D variable `vs`")?;
        let ([x, y], in_degrees) = sides(file, &vs)?;
        let vertical = 3 - x.place - y.place;
        let (order, depths) = levels(file, &vs.dimensions()[vertical])?;
        let turned = window.0[0]
            .map(|at| if in_degrees && at.is_finite() { x.axis.unwrapped(at) } else { at });
        let mut part = [0..order.len(), 0..order.len(), 0..order.len()];
        let [(west, east), (south, north)] =
            [(&x, turned), (&y, window.0[1])].map(|(side, [low, high])| {
                let (from, to) =
                    (side.axis.locate(low.min(high)).0, side.axis.locate(high.max(low)).0 + 1);
                part[side.place] = side.stored(from).min(side.stored(to))
                    ..side.stored(from).max(side.stored(to)) + 1;
                (from, Axis { first: side.axis.at(from), count: to - from + 1, ..side.axis })
            });
        let (grid, strides) =
            (MapGrid { x: east, y: north }, [part[1].len() * part[2].len(), part[2].len(), 1]);
        if grid.len() as f64 * depths.len() as f64 > MOST_VALUES as f64 / 2.0 {
            return Err("it has too many samples under this grid; thin it out".into());
        }
        let mut samples = vec![[f32::INFINITY; 5]; grid.len() * depths.len()];
        let dimensions = |variable: &Variable| {
            variable.dimensions().iter().map(netcdf::Dimension::name).collect::<Vec<_>>()
        };
        for (property, (names, unit, _)) in PROPERTIES.iter().enumerate() {
            let stored = match find(file, names) {
                Some(variable) if dimensions(&variable) == dimensions(&vs) => {
                    unpacked(&variable, &part)?
                }
                None if *unit == "1" => continue,
                _ => return Err(format!("it has no `{}` on the axes of `vs`", names[0]).into()),
            };
            for (node, column) in samples.chunks_mut(depths.len()).enumerate() {
                let offsets = [(&x, west + node % grid.x.count), (&y, south + node / grid.x.count)]
                    .map(|(side, index)| {
                        (side.stored(index) - part[side.place].start) * strides[side.place]
                    });
                for (sample, level) in column.iter_mut().zip(&order) {
                    sample[property] =
                        stored[offsets[0] + offsets[1] + level * strides[vertical]] as f32;
                }
            }
        }
        let volume = Volume { grid, depths, samples };
        check(&volume).map(|()| volume)
    })
}

/// Samples the model under its nodes, from the ground to below its deepest interface. `frame` holds
/// further attributes and variables.
pub fn write(path: &Path, basin: &Basin, frame: &Dataset) -> Result<()> {
    let deepest = basin.depths.iter().copied().fold(0.0, f64::max);
    let deeper =
        |&depth: &f64| (depth <= deepest + FINEST).then(|| depth + FINEST.max(GROWTH * depth));
    let depths: Vec<f64> = std::iter::successors(Some(0.0), deeper).collect();
    if depths.len() * basin.grid.len() > 2 * MOST_VALUES {
        return Err(Error::input(format!(
            "a volume of {} levels under {} nodes is too large",
            depths.len(),
            basin.grid.len()
        ))
        .help("make the model with a larger `spacing_m`"));
    }
    let mut header = axes(&basin.grid, false);
    header.depth_axis(depths.clone());
    header.merge(frame.clone());
    let mut draft = Draft::create(path)?;
    draft.put(&header)?;
    let is_elastic =
        basin.layers.iter().all(|layer| layer.qs.is_infinite() && layer.qp.is_infinite());
    for (names, unit, of) in PROPERTIES.iter().filter(|property| property.1 != "1" || !is_elastic) {
        let (mut layer_of, mut values) = (vec![0; basin.grid.len()], Vec::new());
        for depth in &depths {
            for (node, layer) in layer_of.iter_mut().enumerate() {
                while basin.depths.get([*layer, node]).is_some_and(|base| base <= depth) {
                    *layer += 1;
                }
                values.push(of(&basin.layers[*layer]) as f32);
            }
        }
        let mut variable = Dataset::default();
        let added = variable.add(names[0], &["depth", "y", "x"], names[0], values).unit(unit);
        if !frame.variables.is_empty() {
            added.with("grid_mapping", "crs");
        }
        draft.put(&variable)?;
    }
    draft.finish()
}
