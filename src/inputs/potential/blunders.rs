//! Leaving out the gravity stations that their neighbours contradict.

use super::survey::PotentialSurvey;
use crate::error::Result;
use crate::formats::settings::Section;
use crate::inputs::context::Context;
use crate::potential::{Outlier, Reading, outliers};

const MOST_NAMED: usize = 10;
/// A DEM rounds off cliffs, so a terrain correction may be wrong by this share.
const TERRAIN_ERROR: f64 = 0.2;

fn likely_slip(value: f64, predicted: f64) -> &'static str {
    let ratio = value / predicted;
    if (ratio + 1.0).abs() < 0.2 {
        "has its sign been lost?"
    } else if ratio > 0.0
        && (ratio.log10() - ratio.log10().round()).abs() < 0.1
        && ratio.log10().abs() > 0.5
    {
        "has its decimal point slipped?"
    } else {
        "check its value, its height and its place;"
    }
}

/// By the stations' Bouguer `anomalies`. There are none in a grid, or if the step's `keep_outliers` says so.
pub fn find_outliers(
    survey: &PotentialSurvey,
    anomalies: &[f64],
    step: &Section,
) -> Result<Vec<Outlier>> {
    if step.or("keep_outliers", false).boolean()? || survey.places.is_empty() {
        return Ok(Vec::new());
    }
    let readings = survey.positions.iter().zip(anomalies);
    Ok(outliers(&Vec::from_iter(readings.map(|(&position, &value)| Reading { position, value }))))
}

/// `terrain` has the corrections that are in the anomalies, in mGal, or is empty.
pub fn leave_out_outliers(
    survey: &mut PotentialSurvey,
    mut found: Vec<Outlier>,
    anomalies: &[f64],
    terrain: &[f64],
    step: &Section,
    context: &mut Context,
) {
    found.retain(|&Outlier { index, predicted }| {
        let doubt = terrain.get(index).map_or(0.0, |own| TERRAIN_ERROR * own.abs());
        (anomalies[index] - predicted).abs() > doubt
    });
    for &Outlier { index, predicted } in found.iter().take(MOST_NAMED) {
        let value = anomalies[index];
        let note = format!(
            "this station has an anomaly of {value:.2} mGal where its neighbours give {predicted:.2}; {} it is left out, \
             unless `keep_outliers = true`",
            likely_slip(value, predicted)
        );
        context.warn(&survey.places[index], note);
    }
    if found.len() > MOST_NAMED {
        context.warn(
            step.place(),
            format!("{} more stations are left out as outliers", found.len() - MOST_NAMED),
        );
    }
    context.corrections.extend((!found.is_empty()).then_some("outliers"));
    survey.remove(&found.iter().map(|own| own.index).collect::<Vec<_>>());
}
