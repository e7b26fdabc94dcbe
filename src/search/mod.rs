//! Global and local minimisation over the unit cube. Knows no seismology.

mod genetic;
mod islands;
mod least_squares;
#[cfg(test)]
mod tests;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

pub use genetic::GeneticSettings;
pub use islands::{IslandOutcome, IslandSearch, IslandSettings};

/// A problem may answer faster when the answer only guides the search.
#[derive(Clone, Copy, PartialEq)]
pub enum Accuracy {
    Rough,
    Full,
}

/// A sum of squares to minimise. Each island has its own, so it may keep scratch space.
pub trait Problem: Send {
    fn dimension(&self) -> usize;

    /// The positive quantity for which a coordinate stands; diversity is measured in it.
    fn physical(&self, index: usize, coordinate: f64) -> f64;

    fn residuals(&mut self, point: &[f64], accuracy: Accuracy) -> &[f64];

    /// Derivatives of the residuals (rows) by the coordinates (columns).
    fn jacobian(&mut self, point: &[f64], accuracy: Accuracy) -> DMatrix<f64>;

    /// Root mean square of the residuals; infinite where they are not numbers.
    fn misfit(&mut self, point: &[f64], accuracy: Accuracy) -> f64 {
        rms(self.residuals(point, accuracy))
    }

    fn residual_vector(&mut self, point: &[f64], accuracy: Accuracy) -> DVector<f64> {
        DVector::from_column_slice(self.residuals(point, accuracy))
    }
}

fn rms(residuals: &[f64]) -> f64 {
    let mean = residuals.iter().map(|r| r * r).sum::<f64>() / residuals.len() as f64;
    if mean.is_nan() { f64::INFINITY } else { mean.sqrt() }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    pub point: Vec<f64>,
    pub misfit: f64,
}
