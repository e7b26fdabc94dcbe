//! Other programs' models, resampled to a step's grid.

use std::path::{Path, PathBuf};

use ndarray::Array2;

use crate::basin::{Basin, Stack};
use crate::error::{Error, Result};
use crate::formats::grids::{Window, jivsm, jshis, openswpc, read_raster, volume};
use crate::formats::model::MOST_LAYERS;
use crate::formats::settings::{Section, Setting};
use crate::geo::{MapGrid, world_to_tokyo};
use crate::layered::Layer;
use crate::tasks::common::context::{Context, resolve};
use crate::tasks::common::places::{BASEMENT_DEPTH, HEIGHT, uncovered};

/// Of all interfaces together, that a volume may be turned into.
const MOST_DEPTHS: usize = 300_000_000;

type Model = (Vec<Layer>, Array2<f64>);
type Importer = fn(&Section, &MapGrid, &mut Context) -> Result<Model>;

/// Each format's keys and reader.
const FORMATS: [(&str, (&[&str], Importer)); 5] = [
    ("jshis", (&["format", "file", "properties", "datum"], from_jshis)),
    ("jivsm", (&["format", "file", "properties"], from_jivsm)),
    ("openswpc", (&["format", "file", "folder"], from_openswpc)),
    ("grids", (&["format", "depths", "elevations", "layers", "relation"], from_grids)),
    ("volume", (&["format", "file", "tolerance"], from_volume)),
];

/// The section's `file`, which is not read whole.
fn large_file(section: &Section, context: &mut Context) -> Result<(Setting, PathBuf)> {
    let file = section.need("file")?;
    let path = context.path(&file)?;
    context.note_file(&path);
    Ok((file, path))
}

/// `places` are the grid's nodes in the stack's coordinates.
fn sampled(
    stack: Stack,
    places: &[[f64; 2]],
    file: &Setting,
    grid: &MapGrid,
    context: &Context,
) -> Result<Model> {
    context.afford(grid, 40.0 * stack.layers.len() as f64)?;
    let depths = stack.depths_at(places).map_err(|node| uncovered(file, grid.position(node)))?;
    Ok((stack.layers, depths))
}

fn from_jshis(section: &Section, grid: &MapGrid, context: &mut Context) -> Result<Model> {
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
    sampled(jshis::read(&path, layers, Window::around(&places))?, &places, &file, grid, context)
}

fn from_jivsm(section: &Section, grid: &MapGrid, context: &mut Context) -> Result<Model> {
    let list = openswpc::read_list(&context.text(&section.need("properties")?)?)?;
    let (file, path) = large_file(section, context)?;
    let (places, layers) = (
        context.in_frame(grid.positions(), true, &file)?,
        list.into_iter().map(|own| own.1).collect(),
    );
    sampled(jivsm::read(&path, layers, Window::around(&places))?, &places, &file, grid, context)
}

/// From maps of the ground and of each interface, all positive downward.
fn of_levels(layers: Vec<Layer>, levels: &[Vec<f64>], source: &Setting) -> Result<Model> {
    let (first, last) =
        (levels[0].iter().sum::<f64>(), levels[levels.len() - 1].iter().sum::<f64>());
    if last < first {
        return Err(source
            .error("the last surface lies above the ground")
            .help("check the order of the grids, and whether they hold depths or elevations"));
    }
    let mut depths = Array2::zeros((layers.len() - 1, levels[0].len()));
    for (node, mut column) in depths.columns_mut().into_iter().enumerate() {
        column.assign(&ndarray::aview1(&Stack::below_first(
            &levels.iter().map(|map| map[node]).collect::<Vec<_>>(),
        )));
    }
    Ok((layers, depths))
}

fn from_openswpc(section: &Section, grid: &MapGrid, context: &mut Context) -> Result<Model> {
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
    of_levels(layers, &levels.collect::<Result<Vec<_>>>()?, &file)
}

fn from_grids(section: &Section, grid: &MapGrid, context: &mut Context) -> Result<Model> {
    let layers = super::given_layers(section, context)?;
    context.afford(grid, 40.0 * layers.len() as f64)?;
    let list =
        section.either(&["depths", "elevations"])?.map_or_else(|| section.need("depths"), Ok)?;
    let are_depths = list.key() == "depths";
    let mut levels = vec![vec![0.0; grid.len()]; usize::from(are_depths)];
    levels.extend(list.each(|file| {
        let map = context.raster(file, if are_depths { &BASEMENT_DEPTH } else { &HEIGHT })?;
        context.in_frame(Vec::new(), map.in_degrees, file)?;
        Ok(context
            .covering(&map, grid, file)?
            .into_iter()
            .map(|value| if are_depths { value } else { -value })
            .collect())
    })?);
    if levels.len() != layers.len() {
        return Err(list
            .error(format!("{} grid(s) do not suit {} layers", list.children().len(), layers.len()))
            .help("give `depths` of the base of each layer but the last, or `elevations` of the top of each"));
    }
    of_levels(layers, &levels, &list)
}

fn from_volume(section: &Section, grid: &MapGrid, context: &mut Context) -> Result<Model> {
    let (file, path) = large_file(section, context)?;
    let tolerance = section.or("tolerance", 0.02);
    let in_degrees = volume::is_in_degrees(&path)?;
    let mut places = context.in_frame(grid.positions(), in_degrees, &file)?;
    let volume = volume::read(&path, Window::around(&places))?;
    places
        .iter_mut()
        .filter(|_| in_degrees)
        .for_each(|place| place[0] = volume.grid.x.unwrapped(place[0]));
    let most = MOST_LAYERS.min(MOST_DEPTHS / volume.grid.len());
    let stack = volume.to_stack(tolerance.between(1e-4, 0.3)?, most).ok_or_else(|| {
        tolerance
            .error(format!("the volume is too varied for {most} layers"))
            .help("raise `tolerance`, or smooth the volume")
    })?;
    if stack.layers.is_empty() {
        return Err(uncovered(&file, grid.position(0)));
    }
    sampled(stack, &places, &file, grid, context)
}

/// The model keeps the depths of its edges outside the grid.
pub fn import(setting: &Setting, grid: &MapGrid, context: &mut Context) -> Result<Basin> {
    let (keys, read) = setting.variant("format", &FORMATS)?;
    let (layers, depths) = read(&setting.section(keys)?, grid, context)
        .map_err(|error: Error| error.at(setting.place()))?;
    super::check_solid(&layers, setting.place())?;
    Ok(Basin { grid: *grid, depths, layers, taper: f64::INFINITY })
}
