//! The regional field: what gravity would be without the basin, as known at outcrops and boreholes.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use rayon::prelude::*;

use super::{Reading, Trend};
use crate::geo::MapGrid;

/// Lets boreholes that stand close together and disagree meet at their mean.
const NUGGET: f64 = 0.005;

/// A polynomial through all controls, plus a bump around each borehole for what that leaves there.
pub struct Regional<'a> {
    grid: &'a MapGrid,
    degree: usize,
    boreholes: &'a [Reading],
    reach: f64,
    overlaps: Option<Cholesky<f64, Dyn>>,
}

/// Wendland's function, which is positive definite and ends at `reach`.
fn bump(from: [f64; 2], to: [f64; 2], reach: f64) -> f64 {
    let square = ((from[0] - to[0]).powi(2) + (from[1] - to[1]).powi(2)) / (reach * reach);
    if square < 1.0 { (1.0 - square.sqrt()).powi(4) * (4.0 * square.sqrt() + 1.0) } else { 0.0 }
}

impl<'a> Regional<'a> {
    pub fn new(grid: &'a MapGrid, degree: usize, boreholes: &'a [Reading], reach: f64) -> Self {
        let overlaps = DMatrix::from_fn(boreholes.len(), boreholes.len(), |a, b| {
            bump(boreholes[a].position, boreholes[b].position, reach)
                + if a == b { NUGGET } else { 0.0 }
        });
        Self { grid, degree, boreholes, reach, overlaps: overlaps.cholesky() }
    }

    /// `controls` begin with the boreholes.
    pub fn through(&self, controls: &[Reading]) -> Vec<f64> {
        let trend = Trend::fit(controls, self.degree);
        let left = controls[..self.boreholes.len()]
            .iter()
            .map(|hole| hole.value - trend.at(hole.position));
        let mut heights = DVector::from_iterator(self.boreholes.len(), left);
        self.overlaps.iter().for_each(|overlaps| overlaps.solve_mut(&mut heights));
        let nodes = (0..self.grid.len()).into_par_iter().map(|node| {
            let position = self.grid.position(node);
            let bumps = self.boreholes.iter().zip(&heights);
            trend.at(position)
                + bumps
                    .map(|(hole, height)| height * bump(hole.position, position, self.reach))
                    .sum::<f64>()
        });
        nodes.collect()
    }
}
