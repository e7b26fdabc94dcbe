//! The top of a simulation's earth: flat, under a layer of water, or on a map.

use super::topography::{Topography, read_water, refuse_idle_water};
use crate::basin::{Basin, Earth, Sea, Terrain};
use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::inputs::context::Context;
use crate::inputs::simulation::region::Region;
use crate::layered::Profile;

/// What the earth's surface is like.
pub enum EarthTop {
    Flat,
    /// A layered model that begins with water.
    UnderWater(Terrain),
    Mapped(Topography),
}

/// The solid part of a layered model, and its water.
pub fn parted_at_sea_floor(earth: Earth, setting: &Setting) -> Result<(Earth, EarthTop)> {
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
pub fn read_top(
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
            let mut given = Topography::read(&setting, &probes, context)?;
            if let EarthTop::Mapped(of_basin) = own {
                given.sea = of_basin.sea;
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
    if let (Some(sea), Some(asked)) = (topography.sea, step.get("water")) {
        let [lowest, _] = topography.terrain(probes).range();
        if lowest >= sea.level {
            let note = format!(
                "no ground lies under the water's level of {} m; the lowest is at {lowest:.0} m",
                sea.level
            );
            context.warn(asked.place(), note);
        }
    }
    Ok(EarthTop::Mapped(topography))
}
