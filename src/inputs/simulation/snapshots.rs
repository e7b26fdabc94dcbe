//! A simulation's `snapshots`: how often they are taken, and on which planes.

use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::geo::distance;
use crate::inputs::context::Context;
use crate::inputs::places::POSITION_KEYS;
use crate::wave::{Grid, SnapshotPlane, Snapshots, Timing};

/// The default spacing gives at most about this many places along a side.
const USUAL_SIDE: f64 = 300.0;

/// A cross-section's `from` or `to`.
fn read_end(line: &Section, key: &str, grid: &Grid, context: &mut Context) -> Result<[f64; 2]> {
    let [x, y] = context.position(&line.need(key)?.section(&POSITION_KEYS)?)?;
    grid.check_inside([x, y, 0.0], "an end of the section")
        .map_err(|error| error.at(line.place()))?;
    Ok([x, y])
}

fn read_cross_section(
    setting: &Setting,
    grid: &Grid,
    water: f64,
    spacing: f64,
    context: &mut Context,
) -> Result<SnapshotPlane> {
    let line = setting.section(&["from", "to", "depth_m"])?;
    let from = read_end(&line, "from", grid, context)?;
    let to = read_end(&line, "to", grid, context)?;
    let depth = line.or("depth_m", water + grid.depth).between(0.0, water + grid.depth)?;
    if distance(from, to) < spacing {
        return Err(line
            .error("the section is shorter than the snapshots' spacing")
            .help("move its ends apart"));
    }
    Ok(SnapshotPlane::cross_section(from, to, [-water, depth - water], spacing))
}

/// Sections begin at the top of the `water`, if the job's depths count from there; else that is 0.
pub fn read(
    setting: &Setting,
    grid: &Grid,
    water: f64,
    timing: &Timing,
    context: &mut Context,
) -> Result<Snapshots> {
    let section = setting.section(&["interval_s", "spacing_m", "surface", "sections"])?;
    let interval = section.need("interval_s")?.between(0.0, 1e7)?;
    let stride = (interval / timing.interval()).round().clamp(1.0, timing.samples as f64) as usize;
    let cell = grid.region.x.spacing;
    let longer_side = grid.region.x.length().max(grid.region.y.length());
    let usual = cell * (longer_side / (USUAL_SIDE * cell)).ceil();
    let spacing = section.or("spacing_m", usual).between(cell, 1e9)?;

    let mut planes = Vec::new();
    if section.or("surface", true).boolean()? {
        planes.push(SnapshotPlane::surface(&grid.region, spacing));
    }
    if let Some(list) = section.get("sections") {
        planes.extend(list.each(|line| read_cross_section(line, grid, water, spacing, context))?);
    }
    if planes.is_empty() {
        return Err(setting
            .error("these snapshots show nothing")
            .help("keep `surface`, or add `sections`"));
    }
    Ok(Snapshots { stride, planes })
}
