//! The `model` of a simulation.

use super::stored::read_earth;
use super::topography::{Topography, read_water, refuse_idle_water};
use crate::basin::{Basin, Earth, Sea, Terrain};
use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::inputs::context::{Context, is_stand_in};
use crate::inputs::layers;
use crate::inputs::layers::floor::{self, FloorReport};
use crate::inputs::simulation::region::Region;
use crate::layered::{Layer, Profile};
use crate::results::terrain::read_terrain;

pub const KEYS: [&str; 3] = ["model", "relation", "min_vs_m_s"];

/// What the earth's surface is like.
pub enum EarthTop {
    Flat,
    /// A layered model that begins with water.
    UnderWater(Terrain),
    Mapped(Topography),
}

pub struct SimulatedEarth {
    /// The solid part.
    pub earth: Earth,
    pub top: EarthTop,
    /// Whether it is only a stand-in for another step's result.
    pub provisional: bool,
    /// What `min_vs_m_s` changed.
    pub floor: Option<FloorReport>,
}

/// The model as its file or its step has it.
fn named_earth(setting: &Setting, step: &Section, context: &mut Context) -> Result<SimulatedEarth> {
    let mut provisional = false;
    let mut models = if !setting.is_list() && context.names_result(setting)? {
        let (task, result) = context.result(setting, &["basin", "invert"])?;
        provisional = is_stand_in(&result);
        if task == "basin" {
            let earth = read_earth(&result).map_err(|error| error.at(setting.place()))?;
            let terrain = read_terrain(&result).map_err(|error| error.at(setting.place()))?;
            let top = terrain.map_or(EarthTop::Flat, |own| EarthTop::Mapped(own.into()));
            return Ok(SimulatedEarth { earth, top, provisional, floor: None });
        }
        let sites = layers::inverted_sites(&result, setting, true, context)?;
        sites.into_iter().map(|site| site.model.into()).collect()
    } else {
        layers::graded_models(setting, &layers::relation(step, true, context)?, context)?.models
    };
    if models.len() != 1 {
        return Err(setting
            .error(format!("`{}` holds {} models", setting.text()?, models.len()))
            .help("give one model, or join the sites in a `basin` step"));
    }
    let (earth, top) = parted_at_sea_floor(models.remove(0).into(), setting)?;
    Ok(SimulatedEarth { earth, top, provisional, floor: None })
}

/// The solid part of a layered model, and its water.
fn parted_at_sea_floor(earth: Earth, setting: &Setting) -> Result<(Earth, EarthTop)> {
    let profile = earth.profile([0.0; 2]);
    let water = profile.at(0.0);
    let floor = profile.knots().iter().position(|knot| !knot.material.is_fluid());
    let Some(floor @ 1..) = floor else { return Ok((earth, EarthTop::Flat)) };
    let (fluid, solid) = profile.knots().split_at(floor);
    let depth = solid[0].depth;
    if fluid.iter().any(|knot| knot.material != water) || fluid[floor - 1].depth < depth {
        return Err(setting
            .error("the model's water changes with depth, which cannot be simulated")
            .help("give one layer of water, with its mean speed and density"));
    }
    let mut ground = Profile::default();
    for knot in solid {
        ground.push(knot.depth - depth, knot.material);
    }
    let sea = Sea { level: 0.0, vp: water.vp, density: water.density };
    Ok((Basin::of_profile(ground).into(), EarthTop::UnderWater(Terrain::level(-depth, Some(sea)))))
}

/// The model's own top, unless the step's `topography` or `water` change it.
fn read_top(
    own: EarthTop,
    step: &Section,
    region: &Region,
    context: &mut Context,
) -> Result<EarthTop> {
    let probes = region.probes();
    let mut topography = match (step.get("topography"), own) {
        (Some(setting), own) if setting.boolean().is_ok_and(|is_kept| !is_kept) => {
            refuse_idle_water(step)?;
            return Ok(if matches!(own, EarthTop::Mapped(_)) { EarthTop::Flat } else { own });
        }
        (Some(setting), EarthTop::UnderWater(_)) => {
            return Err(setting
                .error("both `topography` and the model's first layer give the depth of the water")
                .help("remove that layer; the sea fills what lies below sea level, and `water` gives its properties"));
        }
        (Some(setting), own) if setting.boolean().is_err() => {
            let mut given = Topography::read(&setting, context)?;
            given.check_covers(&probes, &setting)?;
            if let EarthTop::Mapped(Topography { sea: sea @ Some(_), .. }) = own {
                given.sea = sea;
            }
            given
        }
        (_, EarthTop::Mapped(own)) => {
            if let Some([x, y]) = own.place_beyond(&probes) {
                context.warn(
                    step.place(),
                    format!(
                        "the basin's ground does not reach x = {x:.0} m, y = {y:.0} m, so its edges carry on; \
                         give this step the `topography` too"
                    ),
                );
            }
            own
        }
        (Some(setting), _) => {
            return Err(setting
                .error("the model has no ground of its own")
                .help("name a map of elevations"));
        }
        (None, own) => return refuse_idle_water(step).map(|()| own),
    };
    topography.sea = read_water(step, topography.sea)?;
    Ok(EarthTop::Mapped(topography))
}

fn check_materials(earth: &Earth, setting: &Setting) -> Result<()> {
    let materials = earth.materials();
    if materials.iter().any(Layer::is_fluid) {
        return Err(setting
            .error("the model has water that is not its first layer, or no ground under it")
            .help("give one layer of water on top, and solid layers below"));
    }
    match materials.iter().find(|layer| layer.qp.is_finite() != layer.qs.is_finite()) {
        Some(layer) => Err(setting
            .error(format!("the ground with a Vs of {:.0} m/s has only one of Qp and Qs", layer.vs))
            .help("give both, or a `relation` for the other, or neither for elastic ground")),
        None => Ok(()),
    }
}

/// The step's model, and the region of it that is simulated.
pub fn read(step: &Section, context: &mut Context) -> Result<(SimulatedEarth, Region)> {
    let setting = step.need("model")?;
    let SimulatedEarth { mut earth, top, provisional, .. } = named_earth(&setting, step, context)?;
    check_materials(&earth, &setting)?;
    let grid = step.need("grid")?;
    let mut region = Region::read(&grid, context)?;
    let top = read_top(top, step, &region, context)?;
    if let EarthTop::UnderWater(terrain) = &top {
        let water = terrain.water_depth([0.0; 2]);
        region.depth -= water;
        if region.depth <= 0.0 {
            return Err(grid
                .error(format!("the grid ends in the water, which is {water} m deep"))
                .help("give a greater `depth_m`, which counts from the top of the model"));
        }
    }

    let outermost = &earth.parts[0];
    if outermost.taper().is_infinite() && !outermost.is_flat() && !provisional {
        let [[west, east], [south, north]] = region.extent;
        let beyond =
            outermost.grid().excess([west, south]).max(outermost.grid().excess([east, north]));
        if beyond > outermost.grid().x.spacing {
            context.warn(
                step.place(),
                format!(
                    "the grid reaches {beyond:.0} m beyond the model, whose edges carry on there"
                ),
            );
        }
    }
    let mut floor_report = None;
    if let Some(floor) = floor::read(step)? {
        let (report, _) = FloorReport::new(&earth, floor, &region.probes());
        if let Some(warning) = report.warning() {
            context.warn(step.place(), warning);
        }
        floor_report = Some(report);
        earth = earth.floored(floor);
    }
    Ok((SimulatedEarth { earth, top, provisional, floor: floor_report }, region))
}
