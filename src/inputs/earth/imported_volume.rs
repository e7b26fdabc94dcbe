//! Another program's volume, resampled to a step's grid.

use super::basin_ground::is_asked_for;
use super::import_request::{ImportRequest, ImportedModel, large_file, upward};
use crate::basin::BasinModel;
use crate::basin::Datum;
use crate::basin::EarthPart;
use crate::error::Result;
use crate::formats::grids::extent::MapWindow;
use crate::formats::grids::volume_reader;
use crate::inputs::context::Context;
use crate::inputs::layers;
use crate::inputs::places::uncovered;
use crate::layered::Relation;

/// About the levels of a volume that is set under another ground.
const RECUT_LEVELS: f64 = 200.0;

pub fn from_volume(
    request @ ImportRequest { section, step, grid, ground }: &ImportRequest,
    context: &mut Context,
) -> Result<ImportedModel> {
    let (file, path) = large_file(section, context)?;
    let tolerance = section.or("tolerance", 0.02).between(1e-4, 0.3)?;
    let reader = volume_reader(&path);
    let in_degrees = (reader.is_in_degrees)(&path)?;
    let mut places = context.in_frame(grid.positions(), in_degrees, &file)?;
    if in_degrees {
        // A grid across longitude 180° stays in one piece.
        let [first, _] = places[0];
        for [longitude, _] in &mut places {
            *longitude -= 360.0 * ((*longitude - first) / 360.0).round();
        }
    }
    let samples = (reader.read)(&path, MapWindow::around(&places))?;
    if in_degrees {
        for [longitude, _] in &mut places {
            *longitude = samples.grid.x.unwrapped(*longitude);
        }
    }
    // A step's relation may be there for its background, so it gives no Q to a volume that is whole.
    let relation = match section.get("relation") {
        Some(_) => layers::relation(section, true, context)?,
        None if samples.has_vp_and_density() => Relation::None,
        None => layers::relation(step, true, context)?,
    };
    let datum = section.optional("datum", |own| own.choice(&Datum::NAMES))?;
    if let (Some(Datum::SeaLevel), None) = (datum, ground) {
        return Err(section
            .error("a volume that counts from sea level needs the ground")
            .help("name a map in the step's `topography`"));
    }
    // Elevations with no air to show their ground can only be set under the step's.
    let is_solid = samples.values.iter().all(|own| own.vs > 0.0);
    let counts_from_sea =
        datum.map_or(samples.are_elevations && is_solid, |own| own == Datum::SeaLevel);
    let ground = if counts_from_sea { *ground } else { None };
    let keeps_ground = ground.is_some() || is_asked_for(step) && !is_solid;
    let volume = samples.into_volume(&relation, keeps_ground, &path, &mut context.warnings)?;
    context.afford(grid, 120.0 * volume.levels.len() as f64)?;
    let mut volume =
        volume.resampled(**grid, &places).map_err(|node| uncovered(&file, grid.position(node)))?;
    if let Some(ground) = ground {
        context.afford(grid, 120.0 * RECUT_LEVELS)?;
        volume = volume.under(&ground.elevations(grid.positions(), grid.x.spacing));
    }
    // Without air or water a volume does not show its ground.
    let shows_ground = volume.ground.iter().any(|depth| *depth != 0.0);
    let terrain = shows_ground.then(|| request.terrain(upward(&volume.ground)));
    Ok(ImportedModel {
        model: BasinModel { tolerance, ..BasinModel::of(EarthPart::Volume(volume)) },
        terrain,
    })
}
