//! Gravity stations, with what a step says of their reduction.

use super::blunders::{find_outliers, leave_out_outliers};
use super::marine::{LOWEST_POLDER, float_stations, stated_sea};
use super::survey::{FREE_AIR, GRAVITY, OBSERVED, PotentialSurvey, TERRAIN, WATER_DEPTH};
use crate::error::Result;
use crate::formats::grids::extent::MapWindow;
use crate::formats::settings::{Section, Setting};
use crate::formats::table::units::GROUND_DENSITY;
use crate::geo::{METRES_PER_DEGREE, Raster};
use crate::inputs::context::Context;
use crate::inputs::places::{HEIGHT, LATITUDE, map_grid, uncovered};
use crate::potential::{Ellipsoid, GRAVITATIONAL_CONSTANT, GravityStations, SLAB, SurveyTerrain};

/// A station this many metres off the DEM spoils its terrain correction.
const FAR_FROM_GROUND: f64 = 50.0;

/// From absolute gravity.
fn free_air(
    survey: &PotentialSurvey,
    observed: &[f64],
    heights: &[f64],
    step: &Section,
    context: &Context,
) -> Result<Vec<f64>> {
    let ellipsoid = step
        .or("normal_gravity", "grs80")
        .choice(&[("grs80", Ellipsoid::Grs80), ("grs67", Ellipsoid::Grs67)])?;
    let latitudes = match (survey.get(&LATITUDE), context.shared.map.projection()) {
        (Some(latitudes), _) => latitudes.to_vec(),
        (None, Some(projection)) => projection
            .all_to_degrees(&survey.positions)
            .iter()
            .map(|&[_, latitude]| latitude)
            .collect(),
        (None, None) => vec![f64::NAN],
    };
    if latitudes.iter().any(|latitude| !latitude.is_finite()) {
        return Err(step
            .error("normal gravity needs the stations' latitudes")
            .help("add a column `latitude`, or give the job a `projection`"));
    }
    let anomaly = |n: usize| ellipsoid.free_air_anomaly(observed[n], heights[n], latitudes[n]);
    Ok((0..observed.len()).map(anomaly).collect())
}

/// The DEM in metres around the stations, and the radius.
fn terrain(
    dem: &Setting,
    survey: &PotentialSurvey,
    step: &Section,
    context: &mut Context,
) -> Result<SurveyTerrain> {
    let mut map = context.elevation_model(dem)?;
    let radius = step.need("terrain_radius_m")?.between(1.0, 200e3)?;
    if map.in_degrees {
        let MapWindow(extent) = MapWindow::around(&survey.positions);
        let extent = extent.map(|[low, high]| [low - radius, high + radius]);
        let grid = map_grid(extent, map.grid.y.spacing * METRES_PER_DEGREE)?;
        context.afford(&grid, 48.0)?;
        map = Raster::in_metres(grid, context.resampled(&map, &grid, dem)?);
    }
    let mut off_ground = 0;
    let heights = survey.get(&HEIGHT).unwrap_or_default();
    for (station, (&[x, y], height)) in survey.positions.iter().zip(heights).enumerate() {
        let height = height - survey.get(&WATER_DEPTH).map_or(0.0, |depths| depths[station]);
        let rim = (0..72)
            .map(|n| f64::from(5 * n).to_radians().sin_cos())
            .map(|(sin, cos)| [x + radius * cos, y + radius * sin]);
        if let Some(place) = rim.into_iter().find(|place| map.at(*place).is_nan()) {
            return Err(uncovered(dem, place)
                .help("give a DEM that reaches `terrain_radius_m` beyond every station"));
        }
        if (map.at([x, y]) - height).abs() > FAR_FROM_GROUND {
            off_ground += 1;
        }
    }
    if off_ground > 0 {
        let doubt = format!(
            "{off_ground} station(s) are over {FAR_FROM_GROUND} m off the DEM, \
             so their terrain corrections are doubtful"
        );
        context.warn(dem.place(), doubt);
    }
    // Under a station on dry land below sea level, the DEM is dry too.
    let is_dry = heights.iter().any(|height| *height < 0.0);
    let has_sea = stated_sea(step)?
        .unwrap_or(!is_dry && map.values.iter().any(|height| *height < LOWEST_POLDER));
    context.corrections.extend(has_sea.then_some("water"));
    Ok(SurveyTerrain { ground: map, radius, has_sea })
}

/// With the terrain of the step's `dem`, if they are still to be corrected for it.
pub fn read_stations(
    source: &Setting,
    step: &Section,
    context: &mut Context,
) -> Result<(GravityStations, Option<SurveyTerrain>)> {
    let mut survey = PotentialSurvey::read(
        source,
        &[&GRAVITY, &FREE_AIR, &OBSERVED],
        &[&HEIGHT, &TERRAIN, &LATITUDE, &WATER_DEPTH],
        context,
    )?;
    let density = step.or("reduction_density_kg_m3", 2670.0).believable(&GROUND_DENSITY)?;
    let constant =
        step.or("gravitational_constant", GRAVITATIONAL_CONSTANT).between(6.6e-11, 6.7e-11)?;
    float_stations(&mut survey, step, context)?;
    if survey.get(&FREE_AIR).is_some() || survey.get(&OBSERVED).is_some() {
        let heights = survey.get(&HEIGHT).ok_or_else(|| {
            source
                .error("the stations have no heights to reduce them with")
                .help("add a column `height_m`")
        })?;
        if let (Some(observed), None) = (survey.get(&OBSERVED), survey.get(&FREE_AIR)) {
            survey.put(&FREE_AIR, free_air(&survey, observed, heights, step, context)?);
        }
    }
    if survey.get(&GRAVITY).is_some() {
        let keys = ["reduction_density_kg_m3", "dem", "terrain_density_kg_m3", "normal_gravity"];
        if let Some(unused) = keys.into_iter().find_map(|key| step.get(key)) {
            let key = unused.key();
            let remedy =
                "remove it, or give `free_air_mgal` or `observed_mgal` in place of `gravity_mgal`";
            return Err(unused
                .error(format!("`{key}` has no effect on Bouguer anomalies that the file gives"))
                .help(remedy));
        }
    }
    if survey.get(&GRAVITY).is_some() && survey.get(&TERRAIN).is_some() {
        context.warn(
            source.place(),
            "the Bouguer anomalies are taken as complete, so the terrain corrections are not added",
        );
    }
    if let Some(corrections) = survey.get(&TERRAIN) {
        if let Some(dem) = step.get("dem") {
            return Err(dem
                .error("the stations have terrain corrections already")
                .help("remove `dem`, or their column"));
        }
        let own = step.or("terrain_density_kg_m3", density).believable(&GROUND_DENSITY)?;
        survey.put(&TERRAIN, corrections.iter().map(|correction| correction / own).collect());
    }
    let water_density = step.or("water_density_kg_m3", 1030.0).between(990.0, 1300.0)?;
    let stations = |survey: &PotentialSurvey| {
        let values = |column| survey.get(column).map(<[f64]>::to_vec);
        GravityStations {
            heights: values(&HEIGHT),
            water_depths: values(&WATER_DEPTH),
            free_air: values(&FREE_AIR),
            terrain_corrections: values(&TERRAIN),
            given_bouguer: values(&GRAVITY),
            positions: survey.positions.clone(),
            density,
            water_density,
            slab: SLAB * constant / GRAVITATIONAL_CONSTANT,
        }
    };
    let mut terrain = step.optional("dem", |dem| terrain(dem, &survey, step, context))?;
    let mut all = stations(&survey);
    let mut found = find_outliers(&survey, &all.bouguer_anomalies(), step)?;
    // A summit stands out until its terrain is allowed for. That takes time, so it is done here only if needed.
    if let Some(terrain) = terrain.take_if(|_| !found.is_empty()) {
        all.correct_for(&terrain);
        survey.put(&TERRAIN, all.terrain_corrections.clone().unwrap_or_default());
        found = find_outliers(&survey, &all.bouguer_anomalies(), step)?;
    }
    let corrections = all.terrain_corrections.iter().flatten().map(|own| density * own);
    let corrections = Vec::from_iter(corrections);
    leave_out_outliers(&mut survey, found, &all.bouguer_anomalies(), &corrections, step, context);
    Ok((stations(&survey), terrain))
}
