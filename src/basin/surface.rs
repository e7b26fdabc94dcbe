//! One interface: a share of the depth from gravity, plus a spline through what that leaves.
//!
//! The depth is z = a g + e(g) s, where g is the depth from gravity, a its share, and s the spline. The envelope
//! e falls from 1 where g is typical to `ON_ROCK` where g is zero.
//!
//! The error of leaving a datum out is that of the same smoothing, without the limits of overshoot,
//! crossing and outcrops.

use rayon::prelude::*;

use super::evidence::{Evidence, Sounding};
use super::spline::{Spline, SplineDatum};
use crate::error::Result;
use crate::signal::{extremes, mean, median};

/// A spline may pass its least and greatest datum by this share of their difference.
const OVERSHOOT: f64 = 0.25;
/// Gravity that must be stretched by more than this to meet the soundings is no guide to them.
const GREATEST_SHARE: f64 = 2.0;
/// Where gravity sees no sediment, the spline keeps this share of its effect.
const ON_ROCK: f64 = 0.25;
/// Fewer places than this say little about their scatter, so the deviation far from them is then at
/// least `FAR_DEVIATION` of their mean depth.
const FEW_PLACES: usize = 4;
const FAR_DEVIATION: f64 = 0.3;

/// In metres.
#[derive(Clone, Copy)]
pub struct FittedNode {
    pub depth: f64,
    pub deviation: f64,
    /// Of a realisation from `depth`.
    pub departure: f64,
}

pub struct FittedInterface<'a> {
    /// Of any node of the grid.
    pub node: Box<dyn Fn(usize) -> FittedNode + Send + Sync + 'a>,
    /// For each sounding, the depth that the others predict less its own.
    pub left_out: Vec<f64>,
    pub smoothing: f64,
    pub share: f64,
}

/// The factor that takes gravity's depths g nearest to the soundings d, of weight w: Σwgd/Σwg².
fn share_of([product, square]: [f64; 2]) -> f64 {
    if square > 1e-9 { (product / square).clamp(0.0, GREATEST_SHARE) } else { 0.0 }
}

impl<'a> FittedInterface<'a> {
    /// `soundings` must be sorted by position.
    pub fn fit(
        evidence: &'a Evidence,
        soundings: &[Sounding],
        draws: Option<&[f64]>,
    ) -> Result<Self> {
        let grid = &evidence.grid;
        let count = soundings.len();
        let gravity_depth = move |position| {
            evidence.basement.as_ref().map_or(0.0, |map| grid.sample(map, position))
        };
        let gravity_depths: Vec<f64> =
            soundings.iter().map(|sounding| gravity_depth(sounding.position)).collect();
        let typical_gravity_depth = mean(&gravity_depths).max(1.0);
        let envelope = move |gravity_depth: f64| match evidence.basement {
            Some(_) => (ON_ROCK + (1.0 - ON_ROCK) * gravity_depth / typical_gravity_depth).min(1.0),
            None => 1.0,
        };
        let stated: Option<Vec<f64>> =
            soundings.iter().map(|sounding| sounding.deviation).collect();
        let typical = stated.as_deref().map(median);
        let weight = |n: usize| {
            typical.zip(soundings[n].deviation).map_or(1.0, |(unit, own)| (unit / own).powi(2))
        };
        // Gravity is uncertain too, so no precise sounding may set the share alone.
        let moments = |n: usize| {
            [soundings[n].depth, gravity_depths[n]]
                .map(|value| weight(n).min(1.0) * gravity_depths[n] * value)
        };
        let totals = [0, 1].map(|part| (0..count).map(|n| moments(n)[part]).sum::<f64>());
        let share = share_of(totals);
        let data_of = |value: &dyn Fn(usize) -> f64| -> Vec<SplineDatum> {
            let datum = |n: usize| {
                let scale = envelope(gravity_depths[n]);
                SplineDatum {
                    position: soundings[n].position,
                    value: value(n) / scale,
                    weight: weight(n) * scale * scale,
                }
            };
            (0..count).map(datum).collect()
        };
        let data = data_of(&|n| soundings[n].depth - share * gravity_depths[n]);
        let spline = Spline::fit(grid, &evidence.spline, &data, typical)?;
        let variance = spline.variance();

        // The fit is linear, so leaving a datum out divides its residual by one less its leverage.
        let gravity_data = data_of(&|n| gravity_depths[n]);
        let gravity_fit = spline.refitted(&gravity_data);
        let mut left_out = vec![f64::NAN; count];
        let mut scatter = 0.0;
        // A single sounding has no others to predict it.
        let predicted = if count > 1 { &data[..] } else { &[] };
        for (n, datum) in predicted.iter().enumerate() {
            let freedom = (1.0 - datum.weight * variance(datum.position)).max(1e-12);
            let shift = share_of([0, 1].map(|part| totals[part] - moments(n)[part])) - share;
            let gravity_residual =
                spline.with(&gravity_fit, datum.position) - gravity_data[n].value;
            let error =
                (spline.at(datum.position) - datum.value - shift * gravity_residual) / freedom;
            left_out[n] = error * envelope(gravity_depths[n]);
            scatter += datum.weight * freedom * error * error / count as f64;
        }

        let stated_variance = typical.unwrap_or(0.0).powi(2);
        // Scatter beyond the stated deviations is relief too fine for the spline.
        let unresolved = (scatter - stated_variance).max(0.0);
        if soundings.chunk_by(|a, b| a.position == b.position).count() < FEW_PLACES {
            let depth = mean(&soundings.iter().map(|sounding| sounding.depth).collect::<Vec<_>>());
            let variances =
                (0..grid.len()).into_par_iter().map(|node| variance(grid.position(node)));
            scatter =
                scatter.max((FAR_DEVIATION * depth).powi(2) / variances.reduce(|| 0.0, f64::max));
        }
        let [least, most] = extremes(data.iter().map(|datum| datum.value));
        let slack = OVERSHOOT * (most - least);
        let departure = draws.map(|draws| spline.departure(draws));
        let smoothing = spline.smoothing;
        let node = Box::new(move |node: usize| {
            let position = grid.position(node);
            let variance = variance(position);
            let gravity_depth = gravity_depth(position);
            let correction = spline.at(position).clamp(least - slack, most + slack);
            let total = (scatter * variance + unresolved).max(stated_variance * variance.min(1.0));
            // Errors grow with depth, also beyond the depths that were sounded.
            let deviation = total.sqrt()
                * envelope(gravity_depth)
                * (gravity_depth / typical_gravity_depth).max(1.0);
            let normal = departure
                .as_ref()
                .map_or(0.0, |drawn| spline.with(drawn, position) / variance.sqrt());
            let depth = (share * gravity_depth + envelope(gravity_depth) * correction).max(0.0);
            FittedNode { depth, deviation, departure: deviation * normal }
        });
        Ok(Self { node, left_out, smoothing, share })
    }
}
