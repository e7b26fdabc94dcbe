//! The ground of a `basin`: from a map, from another step's result, or from the model that it imports.

use super::topography::{Topography, read_water, refuse_idle_water};
use crate::basin::Terrain;
use crate::error::Result;
use crate::formats::settings::Section;
use crate::geo::MapGrid;
use crate::inputs::context::Context;
use crate::results::terrain::read_terrain;
use crate::signal::mean;

/// Two maps of one ground differ by no more than this RMS, in metres, and this share of its relief.
const SAME_GROUND: f64 = 10.0;
const SAME_SHARE: f64 = 0.03;

/// The map that `topography` names, if it names one. It must cover the `grid`.
pub fn named(step: &Section, grid: &MapGrid, context: &mut Context) -> Result<Option<Topography>> {
    let Some(setting) = step.get("topography").filter(|own| own.boolean().is_err()) else {
        return Ok(None);
    };
    Topography::read(&setting, grid, context).map(Some)
}

/// Whether the step has a ground other than the flat one.
pub fn is_asked_for(step: &Section) -> bool {
    step.get("topography").is_some_and(|own| own.boolean().unwrap_or(true))
}

/// On the `whole` grid: the `named` map, or with `topography = true` the `imported` ground.
pub fn read(
    step: &Section,
    named: Option<Topography>,
    imported: Option<Terrain>,
    whole: MapGrid,
    context: &mut Context,
) -> Result<Option<Terrain>> {
    if !is_asked_for(step) {
        return refuse_idle_water(step).map(|()| None);
    }
    let setting = step.need("topography")?;
    let Some(mut topography) = named.or(imported.map(Topography::from)) else {
        return Err(setting
            .error("neither `import` nor `background` gives the ground's elevation")
            .help("name a map of elevations here"));
    };
    if let Some([x, y]) = topography.place_beyond(&whole) {
        let note = format!(
            "the ground does not reach x = {x:.0} m, y = {y:.0} m in the margin, so its edges carry on"
        );
        context.warn(setting.place(), note);
    }
    topography.sea = read_water(step, topography.sea)?;
    let terrain = topography.terrain(whole);
    compare_with_gravity(&terrain, step, context)?;
    Ok(Some(terrain))
}

/// Warns if the `basement` counts its depths from another ground.
fn compare_with_gravity(terrain: &Terrain, step: &Section, context: &mut Context) -> Result<()> {
    let Some(setting) = step.get("basement") else { return Ok(()) };
    if !context.names_own_result(&setting)? {
        return Ok(());
    }
    let (_, result) = context.result(&setting, &["basement", "basin"])?;
    let Some(other) = read_terrain(&result)? else { return Ok(()) };
    let shared = other.grid.positions().into_iter().filter(|place| terrain.grid.covers(*place));
    let squares: Vec<f64> =
        shared.map(|place| (terrain.elevation(place) - other.elevation(place)).powi(2)).collect();
    let difference = mean(&squares).sqrt();
    let [lowest, highest] = terrain.range();
    if difference > SAME_GROUND.max(SAME_SHARE * (highest - lowest)) {
        let note = format!(
            "the ground from which the basement's depths count is {difference:.0} m (RMS) from `topography`; give both steps one DEM"
        );
        context.warn(setting.place(), note);
    }
    Ok(())
}
