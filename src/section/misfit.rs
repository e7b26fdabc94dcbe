//! The misfit of a section in one band, as a problem for the searches.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::unknowns::Unknowns;
use super::waveforms::Comparison;
use crate::parallel::World;
use crate::search::{Accuracy, Problem};
use crate::wave::Attenuation;

/// Of a coordinate, for its derivative.
const NUDGE: f64 = 1e-3;

pub struct Misfit<'a> {
    pub unknowns: &'a Unknowns,
    pub attenuation: &'a Attenuation,
    pub comparisons: Vec<Comparison>,
}

/// The part of the unknowns' cube that a search sees as its own.
pub enum Window {
    /// One coordinate for each layer's quantity, over its whole range.
    Uniform,
    /// The ends of each coordinate.
    Within(Vec<[f64; 2]>),
}

pub struct Objective<'a> {
    misfit: &'a Misfit<'a>,
    window: &'a Window,
    /// The weight of the roughness.
    stiffness: f64,
    /// The last point, and its residuals.
    last: (Vec<f64>, Vec<f64>),
    /// Derivatives that were worked out beforehand, and where.
    prepared: Option<(Vec<f64>, DMatrix<f64>)>,
    pub forward_runs: usize,
}

impl Misfit<'_> {
    fn residuals(&self, point: &[f64]) -> Vec<f64> {
        let ground = self.unknowns.ground(point);
        self.comparisons.iter().flat_map(|blow| blow.residuals(&ground, self.attenuation)).collect()
    }

    /// The paper's E, summed over the blows.
    pub fn at(&self, point: &[f64]) -> f64 {
        self.residuals(point).iter().map(|residual| residual * residual).sum()
    }
}

impl Window {
    pub fn around(point: &[f64], reach: f64) -> Self {
        Self::Within(
            point.iter().map(|at| [(at - reach).max(0.0), (at + reach).min(1.0)]).collect(),
        )
    }

    /// The unknowns' point for one of the window.
    pub fn outer(&self, unknowns: &Unknowns, inner: &[f64]) -> Vec<f64> {
        match self {
            Self::Uniform => unknowns.uniform(|group, _| inner[group]),
            Self::Within(ends) => {
                ends.iter().zip(inner).map(|([low, high], at)| low + at * (high - low)).collect()
            }
        }
    }

    /// The inverse of `outer`.
    pub fn inner(&self, unknowns: &Unknowns, outer: &[f64]) -> Vec<f64> {
        match self {
            Self::Uniform => {
                unknowns.groups.iter().map(|group| outer[group.coordinates.start]).collect()
            }
            Self::Within(ends) => {
                ends.iter().zip(outer).map(|([low, high], at)| (at - low) / (high - low)).collect()
            }
        }
    }
}

impl<'a> Objective<'a> {
    pub fn new(misfit: &'a Misfit, window: &'a Window, stiffness: f64) -> Self {
        Self {
            misfit,
            window,
            stiffness,
            last: Default::default(),
            prepared: None,
            forward_runs: 0,
        }
    }

    fn evaluate(&self, inner: &[f64]) -> Vec<f64> {
        let point = self.window.outer(self.misfit.unknowns, inner);
        let roughness = self.misfit.unknowns.roughness(&point).into_iter();
        let mut residuals = self.misfit.residuals(&point);
        residuals.extend(roughness.map(|step| self.stiffness.sqrt() * step));
        residuals
    }

    /// By one coordinate, at the last point.
    fn derivative(&self, coordinate: usize) -> Vec<f64> {
        let (mut point, residuals) = (self.last.0.clone(), &self.last.1);
        let nudge = if point[coordinate] > 0.5 { -NUDGE } else { NUDGE };
        point[coordinate] += nudge;
        self.evaluate(&point)
            .iter()
            .zip(residuals)
            .map(|(moved, own)| (moved - own) / nudge)
            .collect()
    }

    /// Works out the derivatives at a point on all ranks and threads, for `jacobian` to hand over.
    pub fn prepare(&mut self, point: &[f64], world: &World) {
        let rows = self.residuals(point, Accuracy::Full).len();
        let (rank, ranks) = (world.rank(), world.size());
        let mine = (rank * point.len() / ranks..(rank + 1) * point.len() / ranks).into_par_iter();
        let columns: Vec<f64> =
            world.on_threads(|| mine.flat_map_iter(|n| self.derivative(n)).collect());
        let jacobian = DMatrix::from_vec(rows, point.len(), world.all_gather(&columns).concat());
        self.prepared = Some((point.to_vec(), jacobian));
        self.forward_runs += point.len();
    }
}

impl Problem for Objective<'_> {
    fn dimension(&self) -> usize {
        match self.window {
            Window::Uniform => self.misfit.unknowns.groups.len(),
            Window::Within(ends) => ends.len(),
        }
    }

    fn physical(&self, _: usize, coordinate: f64) -> f64 {
        1.0 + coordinate
    }

    fn group(&self, _: usize) -> bool {
        false
    }

    fn log_prior(&self, _: &[f64]) -> f64 {
        0.0
    }

    fn residuals(&mut self, point: &[f64], _: Accuracy) -> &[f64] {
        if self.last.0 != point {
            self.last = (point.to_vec(), self.evaluate(point));
            self.forward_runs += 1;
        }
        &self.last.1
    }

    fn jacobian(&mut self, point: &[f64], accuracy: Accuracy) -> DMatrix<f64> {
        if let Some((_, jacobian)) = self.prepared.take().filter(|prepared| prepared.0 == point) {
            return jacobian;
        }
        let rows = self.residuals(point, accuracy).len();
        self.forward_runs += point.len();
        DMatrix::from_iterator(rows, point.len(), (0..point.len()).flat_map(|n| self.derivative(n)))
    }
}
