//! The `background` in which a basin lies: flat layers, an imported model, or another `basin` result.

use serde::{Deserialize, Serialize};

use super::import_request::ImportedModel;
use super::imported;
use super::stored::{read_basin, read_earth};
use super::topography::Topography;
use crate::basin::{BasinModel, EarthPart, Terrain};
use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::geo::MapGrid;
use crate::inputs::context::Context;
use crate::inputs::layers;
use crate::layered::Layer;
use crate::results::basin::LAYER_TOLERANCE;
use crate::results::dataset::Dataset;
use crate::results::terrain::read_terrain;

#[derive(Clone, Serialize, Deserialize)]
pub struct Background {
    pub model: BasinModel,
    /// The local grid with its margin, on which the result lies.
    pub grid: MapGrid,
    /// Its own ground, if it has one.
    pub terrain: Option<Terrain>,
}

fn stored_model(result: &Dataset) -> Result<ImportedModel> {
    let model = BasinModel {
        earth: read_earth(result)?,
        approximation: Some(read_basin(result)?),
        tolerance: result.number_attribute(LAYER_TOLERANCE).unwrap_or(0.0),
    };
    Ok(ImportedModel { model, terrain: read_terrain(result)? })
}

/// Around the `local` grid, outside which the basin fades over `taper` metres. `bedrock_vs` is that of the
/// local half-space.
pub fn read(
    setting: &Setting,
    step: &Section,
    local: &MapGrid,
    taper: f64,
    bedrock_vs: f64,
    ground: Option<&Topography>,
    context: &mut Context,
) -> Result<Background> {
    let is_flat = setting.is_list() || !setting.is_table() && !context.names_result(setting)?;
    if !is_flat && step.get("margin_m").is_none() {
        return Err(setting.error("a regional background needs `margin_m`").help(
            "give the distance around `grid` over which it is kept, enough for all that will be simulated",
        ));
    }
    let margin = step.or("margin_m", taper).between(taper, 1e7)?;
    let grid = local.widened((margin / local.x.spacing - 1e-6).ceil().min(1e8) as usize);
    context.afford(&grid, 128.0)?;

    let ImportedModel { model, terrain } = if setting.is_table() {
        imported::import(setting, step, &grid, ground, context)?
    } else if is_flat {
        let flat = layers::one_graded_model(setting, step, context)?;
        ImportedModel { model: BasinModel::of(EarthPart::Layers(flat.into())), terrain: None }
    } else {
        let (_, result) = context.result(setting, &["basin"])?;
        stored_model(&result).map_err(|error| error.at(setting.place()))?
    };
    let materials = model.earth.materials();
    if materials.iter().any(Layer::is_fluid) {
        return Err(setting.expected("a model without water"));
    }
    if materials.iter().all(|layer| layer.vs < bedrock_vs) {
        let note = format!(
            "the background is nowhere as fast as the local half-space, {bedrock_vs} m/s, and replaces it"
        );
        context.warn(setting.place(), note);
    }
    Ok(Background { model, grid, terrain })
}
