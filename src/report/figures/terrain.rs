//! Shaded relief and the coastline, on the maps of a result that has its ground's elevation.

use crate::plot::{BLACK, Image, Plot, Points};
use crate::report::stored::Stored;
use crate::results::axes::{X, Y};
use crate::results::terrain::{GROUND_ELEVATION, SEA_LEVEL};
use crate::signal::quantile;

/// Slopes are drawn steeper than they are, until this share of them is below 1 in 2, but by no more than this factor.
const GENTLE_SHARE: f64 = 0.95;
const GREATEST_EXAGGERATION: f64 = 10.0;
/// The coastline is traced through at most so many nodes along a side.
const MOST_TRACED: usize = 400;

/// In metres.
struct GroundMap<'a> {
    x: &'a [f64],
    y: &'a [f64],
    elevations: &'a [f64],
}

impl GroundMap<'_> {
    fn at(&self, [i, j]: [usize; 2]) -> f64 {
        self.elevations[j * self.x.len() + i]
    }

    /// From −1 for the darkest to 1 for the brightest, under a sun in the north-west.
    fn light(&self) -> Vec<f64> {
        let toward_sun = |node: usize| {
            let [i, j] = [node % self.x.len(), node / self.x.len()];
            let [west, east] = [i.saturating_sub(1), (i + 1).min(self.x.len() - 1)];
            let [south, north] = [j.saturating_sub(1), (j + 1).min(self.y.len() - 1)];
            let eastward =
                (self.at([east, j]) - self.at([west, j])) / (self.x[east] - self.x[west]);
            let northward =
                (self.at([i, north]) - self.at([i, south])) / (self.y[north] - self.y[south]);
            (eastward - northward) * std::f64::consts::FRAC_1_SQRT_2
        };
        let slopes: Vec<f64> = (0..self.elevations.len()).map(toward_sun).collect();
        let usual = quantile(&Vec::from_iter(slopes.iter().map(|own| own.abs())), GENTLE_SHARE);
        let exaggeration = (0.5 / usual).clamp(1.0, GREATEST_EXAGGERATION);
        slopes.iter().map(|slope| (exaggeration * slope).atan().sin()).collect()
    }

    /// In kilometres, as a piece in each cell that it crosses.
    fn contour(&self, level: f64) -> Points {
        let stride = self.x.len().max(self.y.len()).div_ceil(MOST_TRACED);
        let starts = |count: usize| (0..count.saturating_sub(stride)).step_by(stride);
        let mut line = Points::new();
        for (i, j) in starts(self.y.len()).flat_map(|j| starts(self.x.len()).map(move |i| (i, j))) {
            let corners =
                [[i, j], [i + stride, j], [i + stride, j + stride], [i, j + stride], [i, j]];
            let crossings = corners.windows(2).filter_map(|side| {
                let [from, to] = [side[0], side[1]].map(|node| self.at(node) - level);
                let along = |nodes: &[f64], axis: usize| {
                    let [first, last] = [nodes[side[0][axis]], nodes[side[1][axis]]];
                    (first + from / (from - to) * (last - first)) / 1e3
                };
                ((from < 0.0) != (to < 0.0)).then(|| [along(self.x, 0), along(self.y, 1)])
            });
            for piece in Vec::from_iter(crossings).chunks_exact(2) {
                line.extend([piece[0], piece[1], [f64::NAN; 2]]);
            }
        }
        line
    }
}

pub fn add_terrain(plot: &mut Plot, result: &Stored) {
    let ground = GroundMap {
        x: result.all(&X),
        y: result.all(&Y),
        elevations: result.common(&GROUND_ELEVATION),
    };
    if ground.elevations.is_empty() || ground.elevations.len() != ground.x.len() * ground.y.len() {
        return;
    }
    let [x, y] =
        [ground.x, ground.y].map(|nodes| Vec::from_iter(nodes.iter().map(|own| own / 1e3)));
    if let Some(light) = Image::new(&x, &y, &ground.light()) {
        plot.shaded(light);
    }
    if let Some(level) = result.data.number_attribute(SEA_LEVEL) {
        let coast = ground.contour(level);
        plot.line(coast.clone(), "#ffffff", 2.4).line(coast, BLACK, 0.9).named("coast");
    }
}
