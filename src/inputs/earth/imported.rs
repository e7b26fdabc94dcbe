//! Other programs' models, resampled to a step's grid.

use std::path::Path;

use ndarray::Array2;

use super::import_request::{ImportRequest, ImportedModel, large_file, upward};
use super::imported_volume::from_volume;
use super::topography::Topography;
use crate::basin::ImportedLayers;
use crate::error::{Error, Result};
use crate::formats::grids::extent::MapWindow;
use crate::formats::grids::{jivsm, jshis, openswpc, read_raster};
use crate::formats::settings::{Section, Setting};
use crate::geo::{MapGrid, world_to_tokyo};
use crate::inputs::context::{Context, resolve};
use crate::inputs::layers;
use crate::inputs::layers::strata::GivenLayer;
use crate::inputs::places::{BASEMENT_DEPTH, HEIGHT, uncovered};
use crate::layered::{Layer, Stratum};
use crate::signal::extremes;

type Importer = fn(&ImportRequest, &mut Context) -> Result<ImportedModel>;

/// Each format's keys and reader.
const FORMATS: &[(&str, (&[&str], Importer))] = &[
    ("jshis", (&["format", "file", "properties", "datum"], from_jshis)),
    ("jivsm", (&["format", "file", "properties"], from_jivsm)),
    ("openswpc", (&["format", "file", "folder"], from_openswpc)),
    ("grids", (&["format", "depths", "elevations", "layers", "relation"], from_grids)),
    ("volume", (&["format", "file", "tolerance", "relation", "datum"], from_volume)),
    ("pfile", (&["format", "file", "tolerance", "relation", "datum"], from_volume)),
];

fn uniform(layers: Vec<Layer>) -> Vec<Stratum> {
    layers.into_iter().map(Stratum::Uniform).collect()
}

/// `places` are the grid's nodes in the imported model's coordinates.
fn resampled_layers(
    imported: ImportedLayers,
    places: &[[f64; 2]],
    file: &Setting,
    request @ ImportRequest { grid, .. }: &ImportRequest,
    context: &mut Context,
) -> Result<ImportedModel> {
    context.afford(grid, 40.0 * imported.layers.len() as f64)?;
    let depths = imported.depths_at(places).map_err(|node| uncovered(file, grid.position(node)))?;
    request.of_layers(
        depths,
        imported.elevations_at(places),
        uniform(imported.layers),
        file,
        context,
    )
}

fn from_jshis(
    request @ ImportRequest { section, grid, .. }: &ImportRequest,
    context: &mut Context,
) -> Result<ImportedModel> {
    let layers = jshis::read_properties(
        &context.text(&section.need("properties")?)?,
        &mut context.warnings,
    )?;
    let (file, path) = large_file(section, context)?;
    let given =
        section.optional("datum", |datum| datum.choice(&[("tokyo", true), ("world", false)]))?;
    let is_tokyo = given.or(jshis::is_on_tokyo_datum(&path)).ok_or_else(|| {
        file.error(
            "the file's name does not tell its datum, and the wrong one shifts the model by 400 m",
        )
        .help("add `datum = \"tokyo\"` for versions 1 and 2, or `datum = \"world\"` for 3.2 and 4")
    })?;
    let places = context.in_frame(grid.positions(), true, &file)?;
    let places = if is_tokyo { world_to_tokyo(&places) } else { places };
    resampled_layers(
        jshis::read(&path, layers, MapWindow::around(&places))?,
        &places,
        &file,
        request,
        context,
    )
}

fn from_jivsm(
    request @ ImportRequest { section, grid, .. }: &ImportRequest,
    context: &mut Context,
) -> Result<ImportedModel> {
    let list = openswpc::read_list(&context.text(&section.need("properties")?)?)?;
    let (file, path) = large_file(section, context)?;
    let places = context.in_frame(grid.positions(), true, &file)?;
    let layers = list.into_iter().map(|(_, layer)| layer).collect();
    resampled_layers(
        jivsm::read(&path, layers, MapWindow::around(&places))?,
        &places,
        &file,
        request,
        context,
    )
}

/// From maps of the ground and of each interface, all positive downward.
fn depths_below_ground(levels: &[Vec<f64>], source: &Setting) -> Result<Array2<f64>> {
    let first = levels[0].iter().sum::<f64>();
    let last = levels[levels.len() - 1].iter().sum::<f64>();
    if last < first {
        return Err(source
            .error("the last surface lies above the ground")
            .help("check the order of the grids, and whether they hold depths or elevations"));
    }
    let mut depths = Array2::zeros((levels.len() - 1, levels[0].len()));
    for (node, mut column) in depths.columns_mut().into_iter().enumerate() {
        let under_node: Vec<f64> = levels.iter().map(|map| map[node]).collect();
        column.assign(&ndarray::aview1(&ImportedLayers::below_first(&under_node)));
    }
    Ok(depths)
}

fn from_openswpc(
    request @ ImportRequest { section, grid, .. }: &ImportRequest,
    context: &mut Context,
) -> Result<ImportedModel> {
    let file = section.need("file")?;
    let list = context.text(&file)?;
    let folder = section.optional("folder", |folder| context.path(folder))?;
    let folder = folder.unwrap_or_else(|| list.path.parent().unwrap_or(Path::new("")).to_owned());
    let (names, layers): (Vec<String>, Vec<Layer>) =
        openswpc::read_list(&list)?.into_iter().unzip();
    context.afford(grid, 40.0 * layers.len() as f64)?;
    let levels = names.iter().map(|name| {
        let path = resolve(&folder, name);
        context.note_file(&path);
        let mut map = read_raster(&path, &[], &mut context.warnings)
            .map_err(|error| error.in_file(&list.path))?;
        map.in_degrees = true;
        context.covering(&map, grid, &file)
    });
    let levels = levels.collect::<Result<Vec<_>>>()?;
    let depths = depths_below_ground(&levels, &file)?;
    request.of_layers(depths, Some(upward(&levels[0])), uniform(layers), &file, context)
}

fn from_grids(
    request @ ImportRequest { section, step, grid, .. }: &ImportRequest,
    context: &mut Context,
) -> Result<ImportedModel> {
    let own_relation = layers::relation(section, true, context)?;
    let step_relation = match section.get("relation") {
        None => layers::relation(step, true, context)?,
        Some(_) => own_relation.clone(),
    };
    // The step's relation may be there for its background, so it serves only layers that are not whole.
    let list = section.need("layers")?;
    let layers = GivenLayer::read_all(&list, &own_relation, context)
        .or_else(|_| GivenLayer::read_all(&list, &step_relation, context))?;
    context.afford(grid, 40.0 * layers.len() as f64)?;
    let list =
        section.either(&["depths", "elevations"])?.map_or_else(|| section.need("depths"), Ok)?;
    let are_depths = list.key() == "depths";
    let mut levels = Vec::new();
    if are_depths {
        // They count from the ground, which no grid gives.
        levels.push(vec![0.0; grid.len()]);
    }
    list.each(|file| {
        for map in context.rasters(file, if are_depths { &BASEMENT_DEPTH } else { &HEIGHT })? {
            context.in_frame(Vec::new(), map.in_degrees, file)?;
            let values = context.covering(&map, grid, file)?.into_iter();
            levels.push(values.map(|value| if are_depths { value } else { -value }).collect());
        }
        Ok(())
    })?;
    if levels.len() != layers.len() {
        return Err(list
            .error(format!("{} grid(s) do not suit {} layers", levels.len() - usize::from(are_depths), layers.len()))
            .help("give `depths` of the base of each layer but the last, or `elevations` of the top of each"));
    }
    let depths = depths_below_ground(&levels, &list)?;
    let ranges: Vec<[f64; 2]> =
        depths.rows().into_iter().map(|map| extremes(map.iter().copied())).collect();
    let mut strata = Vec::new();
    for (index, layer) in layers.iter().enumerate() {
        // A taper draws every layer up to the ground.
        let is_tapered = step.get("taper_m").is_some() || step.get("background").is_some();
        let top = if index == 0 || is_tapered { 0.0 } else { ranges[index - 1][0] };
        let range = [top, ranges.get(index).map_or(f64::INFINITY, |range| range[1])];
        strata.push(
            layer
                .stratum(&own_relation, range)
                .or_else(|_| layer.stratum(&step_relation, range))?,
        );
    }
    request.of_layers(depths, (!are_depths).then(|| upward(&levels[0])), strata, &list, context)
}

/// The model keeps the depths of its edges outside the grid.
pub fn import(
    setting: &Setting,
    step: &Section,
    grid: &MapGrid,
    ground: Option<&Topography>,
    context: &mut Context,
) -> Result<ImportedModel> {
    let (keys, read) = setting.variant("format", FORMATS)?;
    let request = ImportRequest { section: setting.section(keys)?, step, grid, ground };
    read(&request, context).map_err(|error: Error| error.at(setting.place()))
}
