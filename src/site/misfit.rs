//! How far a model's dispersion curves lie from the observed ones.

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::SearchSpace;
use crate::layered::LayeredModel;
use crate::layered::dispersion::{Dispersion, Effort, Request, Wave};
use crate::search::{Accuracy, Problem};

/// Relative step of the central differences.
const STEP: f64 = 1e-6;

/// One observed phase velocity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pick {
    pub wave: Wave,
    pub mode: usize,
    /// In Hz.
    pub frequency: f64,
    /// In m/s, like the standard deviation.
    pub velocity: f64,
    pub deviation: Option<f64>,
}

/// The picks of one wave and mode.
struct Curve {
    wave: Wave,
    mode: usize,
    frequencies: Vec<f64>,
    observed: Vec<f64>,
}

pub struct SiteProblem<'a> {
    space: &'a SearchSpace,
    picks: &'a [Pick],
    curves: Vec<Curve>,
    /// What each residual is divided by.
    scales: Vec<f64>,
    model: LayeredModel,
    dispersion: Dispersion,
    predicted: Vec<f64>,
    residuals: Vec<f64>,
}

/// The deviation; for a pick without one, the median relative deviation of the others; and where
/// no pick has one, the velocity itself.
fn scales(picks: &[Pick]) -> Vec<f64> {
    let relative = picks.iter().filter_map(|pick| Some(pick.deviation? / pick.velocity));
    let mut relative: Vec<f64> = relative.collect();
    relative.sort_by(f64::total_cmp);
    let typical = relative.get(relative.len() / 2).copied().unwrap_or(1.0);
    picks.iter().map(|pick| pick.deviation.unwrap_or(typical * pick.velocity)).collect()
}

impl<'a> SiteProblem<'a> {
    pub fn new(space: &'a SearchSpace, picks: &'a [Pick]) -> Self {
        let curves = picks.chunk_by(|a, b| (a.wave, a.mode) == (b.wave, b.mode)).map(|run| Curve {
            wave: run[0].wave,
            mode: run[0].mode,
            frequencies: run.iter().map(|pick| pick.frequency).collect(),
            observed: run.iter().map(|pick| pick.velocity).collect(),
        });
        Self {
            space,
            picks,
            curves: curves.collect(),
            scales: scales(picks),
            model: space.middle().clone(),
            dispersion: Dispersion::default(),
            predicted: Vec::new(),
            residuals: Vec::new(),
        }
    }

    /// The model's velocity for each pick; NaN where it has no such mode.
    pub fn predict(&mut self, point: &[f64], accuracy: Accuracy) -> &[f64] {
        self.space.fill(point, &mut self.model);
        self.predicted.clear();
        for Curve { wave, mode, frequencies, observed } in &self.curves {
            let velocities = self.dispersion.solve(&Request {
                model: &self.model,
                wave: *wave,
                frequencies,
                modes: mode + 1,
                guesses: observed,
                effort: if accuracy == Accuracy::Full { Effort::Exact } else { Effort::Screening },
            });
            self.predicted.extend(velocities.iter().skip(*mode).step_by(mode + 1));
        }
        &self.predicted
    }

    /// The secular function of the model at `point`, at the predicted velocities times `factor`.
    /// Velocities follow the half-space Vs, so that a root near its cut-off stays below it.
    fn secular(&mut self, point: &[f64], ratios: &[f64], factor: f64) -> Vec<f64> {
        self.space.fill(point, &mut self.model);
        let cutoff = self.model.half_space().vs;
        let mut velocities = ratios.iter().map(|ratio| ratio * factor * cutoff);
        let mut values = Vec::with_capacity(ratios.len());
        for curve in &self.curves {
            let points = curve.frequencies.iter().copied().zip(velocities.by_ref());
            values.extend(self.dispersion.secular(&self.model, curve.wave, points));
        }
        values
    }
}

impl Problem for SiteProblem<'_> {
    fn dimension(&self) -> usize {
        self.space.dimension()
    }

    fn physical(&self, index: usize, coordinate: f64) -> f64 {
        self.space.value(index, coordinate)
    }

    /// A missing mode counts as the half-space Vs, the speed at which it left.
    fn residuals(&mut self, point: &[f64], accuracy: Accuracy) -> &[f64] {
        self.predict(point, accuracy);
        let cutoff = self.model.half_space().vs;
        let terms = self.predicted.iter().zip(self.picks).zip(&self.scales);
        self.residuals.clear();
        self.residuals.extend(
            terms.map(|((found, pick), scale)| (found.min(cutoff) - pick.velocity) / scale),
        );
        &self.residuals
    }

    /// From F(c, m) = 0 on a root: dc/dm = −(∂F/∂m)/(∂F/∂c).
    fn jacobian(&mut self, point: &[f64], accuracy: Accuracy) -> DMatrix<f64> {
        self.predict(point, accuracy);
        let cutoff = self.model.half_space().vs;
        let ratios: Vec<f64> =
            self.predicted.iter().map(|found| (found / cutoff).min(1.0)).collect();
        let faster = self.secular(point, &ratios, 1.0 + STEP);
        let slower = self.secular(point, &ratios, 1.0 - STEP);
        let mut jacobian = DMatrix::zeros(ratios.len(), point.len());
        let mut shifted = point.to_vec();
        for (column, mut derivatives) in jacobian.column_iter_mut().enumerate() {
            let [(above, cutoff_above), (below, cutoff_below)] = [STEP, -STEP].map(|step| {
                shifted[column] = point[column] + step;
                (self.secular(&shifted, &ratios, 1.0), self.model.half_space().vs)
            });
            shifted[column] = point[column];
            let cutoff_slope = (cutoff_above - cutoff_below) / (2.0 * STEP);
            for (row, derivative) in derivatives.iter_mut().enumerate() {
                let drift = -(above[row] - below[row]) / (faster[row] - slower[row]);
                let drift = if ratios[row] < 1.0 && drift.is_finite() { drift } else { 0.0 };
                *derivative = ratios[row] * (cutoff_slope + cutoff * drift) / self.scales[row];
            }
        }
        jacobian
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layered::{MaterialRule, Relation};
    use crate::site::{LayerRange, Range};

    fn space() -> SearchSpace {
        let rule = MaterialRule { relation: Some(Relation::Kitsunezaki), ..Default::default() };
        let layer = |h: f64, vs: f64| LayerRange {
            thickness: Range { low: 0.5 * h, high: 2.0 * h },
            vs: Range { low: 0.5 * vs, high: 2.0 * vs },
            rule,
        };
        SearchSpace::new(vec![layer(10.0, 150.0), layer(40.0, 400.0), layer(0.0, 900.0)]).unwrap()
    }

    fn pick(wave: Wave, mode: usize, frequency: f64, deviation: Option<f64>) -> Pick {
        Pick { wave, mode, frequency, velocity: 300.0, deviation }
    }

    #[test]
    fn the_jacobian_is_the_slope_of_the_residuals() {
        let curves = [(Wave::Rayleigh, 0), (Wave::Rayleigh, 1), (Wave::Love, 0)];
        let picks = curves.map(|(wave, mode)| [0.5, 3.0, 20.0].map(|f| pick(wave, mode, f, None)));
        let (space, point) = (space(), [0.4, 0.6, 0.5, 0.3, 0.7]);
        let mut problem = SiteProblem::new(&space, picks.as_flattened());
        assert!(problem.predict(&point, Accuracy::Full)[3].is_nan(), "one mode should be cut off");
        let jacobian = problem.jacobian(&point, Accuracy::Full);
        for column in 0..5 {
            let [above, below] = [1e-5, -1e-5].map(|step| {
                let mut point = point;
                point[column] += step;
                problem.residual_vector(&point, Accuracy::Full)
            });
            assert!(((above - below) / 2e-5 - jacobian.column(column)).amax() < 1e-5);
        }
    }

    #[test]
    fn residuals_are_in_deviations_or_else_relative() {
        let with = |deviation| pick(Wave::Rayleigh, 0, 1.0, deviation);
        assert_eq!(scales(&[with(None), with(None)]), [300.0, 300.0]);
        assert_eq!(scales(&[with(Some(75.0)), with(None)]), [75.0, 75.0]);
    }
}
