//! Other programs' models, resampled to a step's grid.

use std::path::{Path, PathBuf};

use ndarray::Array2;

use super::basin_ground::is_asked_for;
use super::topography::Topography;
use crate::basin::{Basin, EarthPart, ImportedLayers};
use crate::basin::{BasinModel, check_solid};
use crate::basin::{Datum, Sea, Terrain};
use crate::error::{Error, Result};
use crate::formats::grids::extent::MapWindow;
use crate::formats::grids::{jivsm, jshis, openswpc, read_raster, volume_reader};
use crate::formats::settings::{Section, Setting};
use crate::geo::{MapGrid, world_to_tokyo};
use crate::inputs::context::{Context, resolve};
use crate::inputs::layers;
use crate::inputs::layers::strata::GivenLayer;
use crate::inputs::places::{BASEMENT_DEPTH, HEIGHT, uncovered};
use crate::layered::{Layer, Relation, Stratum};
use crate::signal::extremes;

/// Ground that lies further below sea level, in metres, is taken for a sea floor.
const SEA_FLOOR: f64 = 10.0;

/// About the levels of a volume that is set under another ground.
const RECUT_LEVELS: f64 = 200.0;

pub struct ImportedModel {
    pub model: BasinModel,
    /// With the usual sea, if the files give the ground's elevation.
    pub terrain: Option<Terrain>,
}

/// A table of `import` or `background`, with its step and the grid to which it is resampled.
struct ImportRequest<'a> {
    section: Section,
    step: &'a Section,
    grid: &'a MapGrid,
    /// The map that the step's `topography` names.
    ground: Option<&'a Topography>,
}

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

impl ImportRequest<'_> {
    fn terrain(&self, elevations: Vec<f64>) -> Terrain {
        Terrain { grid: *self.grid, elevations, sea: Some(Sea::USUAL) }
    }

    /// `source` is the setting that names the files.
    fn of_layers(
        &self,
        depths: Array2<f64>,
        elevations: Option<Vec<f64>>,
        strata: Vec<Stratum>,
        source: &Setting,
        context: &mut Context,
    ) -> Result<ImportedModel> {
        check_solid(&strata, source.place())?;
        let terrain = elevations.map(|own| self.terrain(own));
        let [lowest, _] = terrain.as_ref().map_or([0.0; 2], Terrain::range);
        if lowest < -SEA_FLOOR && !is_asked_for(self.step) {
            let note = format!(
                "the ground is down to {:.0} m below sea level; water is left out, and all depths count from the sea floor; \
                 `topography = true` keeps it",
                -lowest
            );
            context.warn(source.place(), note);
        }
        let basin = Basin { grid: *self.grid, depths, strata, taper: f64::INFINITY };
        Ok(ImportedModel { model: BasinModel::of(EarthPart::Layers(basin)), terrain })
    }
}

fn upward(depths: &[f64]) -> Vec<f64> {
    depths.iter().map(|depth| -depth).collect()
}

fn uniform(layers: Vec<Layer>) -> Vec<Stratum> {
    layers.into_iter().map(Stratum::Uniform).collect()
}

/// The section's `file`, which is not read whole.
fn large_file(section: &Section, context: &mut Context) -> Result<(Setting, PathBuf)> {
    let file = section.need("file")?;
    let path = context.path(&file)?;
    context.note_file(&path);
    Ok((file, path))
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

fn from_volume(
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
    let ground = ground
        .filter(|_| datum.map_or(samples.are_elevations && is_solid, |own| own == Datum::SeaLevel));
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
