//! The gravity, the ground and the limits of a `basement` step.

use super::blunders::{find_outliers, leave_out_outliers};
use super::constraints::{read_contrasts, read_known_depths};
use super::marine::float_stations;
use super::survey::{GRAVITY, PotentialSurvey, WATER_DEPTH, read_gap};
use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::geo::MapGrid;
use crate::inputs::context::Context;
use crate::inputs::places::HEIGHT;
use crate::potential::BasementData;
use crate::results::anomalies::{
    BOUGUER_ANOMALY, STATION_HEIGHT, STATION_TREND, STATION_X, STATION_Y,
};
use crate::results::dataset::Dataset;
use crate::signal::extremes;

/// The cost grows as the square of the depth in cells.
const DEEPEST_CELLS: f64 = 400.0;

/// The stations of a result of `anomalies` with their Bouguer anomalies, less its trend if `detrended`.
fn stored_stations(result: &Dataset, detrended: bool) -> Result<PotentialSurvey> {
    let eastings = result.numbers_of(&STATION_X)?;
    let northings = result.numbers_of(&STATION_Y)?;
    let mut anomalies = result.numbers_of(&BOUGUER_ANOMALY)?.to_vec();
    if detrended && let Ok(trend) = result.numbers_of(&STATION_TREND) {
        for (anomaly, trend) in anomalies.iter_mut().zip(trend) {
            *anomaly -= trend;
        }
    }
    let mut survey = PotentialSurvey::default();
    survey.positions = eastings.iter().zip(northings).map(|(&x, &y)| [x, y]).collect();
    survey.put(&GRAVITY, anomalies);
    if let Ok(heights) = result.numbers_of(&STATION_HEIGHT) {
        survey.put(&HEIGHT, heights.to_vec());
    }
    Ok(survey)
}

/// From a file, or from a result of `anomalies`.
fn stations(
    source: &Setting,
    step: &Section,
    detrended: bool,
    context: &mut Context,
) -> Result<PotentialSurvey> {
    if source.is_table() || !context.names_own_result(source)? {
        let mut survey =
            PotentialSurvey::read(source, &[&GRAVITY], &[&HEIGHT, &WATER_DEPTH], context)?;
        float_stations(&mut survey, step, context)?;
        let anomalies = survey.get(&GRAVITY).unwrap_or_default().to_vec();
        let found = find_outliers(&survey, &anomalies, step)?;
        leave_out_outliers(&mut survey, found, &anomalies, &[], step, context);
        return Ok(survey);
    }
    let (_, result) = context.result(source, &["anomalies"])?;
    stored_stations(&result, detrended)
        .map_err(|error| error.at(source.place()).help("give that step a `gravity` survey"))
}

fn start_depths(
    setting: &Setting,
    grid: &MapGrid,
    most_depth: f64,
    context: &mut Context,
) -> Result<Vec<f64>> {
    let map = context.depth_map(setting)?;
    let depths = context.covering(&map, grid, setting)?;
    if depths.iter().any(|depth| *depth > most_depth) {
        return Err(setting
            .error(format!("it is deeper than {most_depth} m"))
            .help("check its unit, or raise `max_depth_m`"));
    }
    Ok(depths.into_iter().map(|depth| depth.max(0.0)).collect())
}

fn check_relief(step: &Section, data: &BasementData) -> Result<()> {
    let of_stations = data.heights.iter().map(|height| height.value);
    let [low, high] = extremes(of_stations.chain(data.ground.iter().flatten().copied()));
    if high - low > DEEPEST_CELLS * data.grid.x.spacing {
        return Err(step
            .error(format!(
                "heights range from {low} to {high} m, which is over {DEEPEST_CELLS} cells"
            ))
            .help("check the heights, or raise `spacing_m`"));
    }
    Ok(())
}

/// `source` is the step's `gravity`.
pub fn read_basement(
    step: &Section,
    source: &Setting,
    grid: MapGrid,
    context: &mut Context,
) -> Result<BasementData> {
    let known = read_known_depths(step, &grid, context)?;
    let survey = stations(source, step, known.regional_degree.is_none(), context)?;
    let deepest = DEEPEST_CELLS * grid.x.spacing;
    let most_depth = step.or("max_depth_m", deepest.min(15e3)).between(1e-3, deepest)?;
    let data = BasementData {
        start: step
            .optional("start_depth", |start| start_depths(start, &grid, most_depth, context))?,
        gap: read_gap(&survey.positions, source, step, &grid, context)?,
        stations: survey.readings(&GRAVITY, &grid),
        heights: survey.readings(&HEIGHT, &grid),
        noise: step.optional("std_mgal", |noise| noise.between(1e-4, 100.0))?,
        ground: step.optional("dem", |dem| context.ground(dem, &grid))?,
        contrasts: read_contrasts(step, &grid, context)?,
        extension: (step.or("extend_m", 0.0).between(0.0, 1e6)? / grid.x.spacing).ceil() as usize,
        most_iterations: step.or("max_iterations", 100).whole(0..=10_000)?,
        grid,
        known,
        most_depth,
    };
    check_relief(step, &data)?;
    Ok(data)
}
