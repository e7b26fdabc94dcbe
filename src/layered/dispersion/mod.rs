//! Rayleigh and Love waves of an elastic layered model.
//!
//! Each root is refined to about twelve digits, of which a deep slow channel may leave only eight
//! right. On a curve of over 32 frequencies, most roots are guessed from their neighbours and
//! refined to about ten.

mod bracket;
mod elementary;
mod folds;
mod gap;
mod group;
mod guesses;
mod half_layer;
mod numbered;
mod roots;
mod secular;
mod sketch;
#[cfg(test)]
mod tests;
mod visibility;
mod wave;

use std::f64::consts::TAU;

use super::model::LayeredModel;
use super::psv;
pub use bracket::Guess;
use group::GroupSearch;
pub use numbered::NumberedMode;
use numbered::NumberedSearch;
use roots::RootSearch;
pub use roots::{Effort, RootRequest};
use secular::{SecularSample, TrialPoint};
use visibility::{ModePoint, Visibility};
pub use wave::Wave;

/// Computes surface-wave curves. Keep one for many models: it reuses its memory.
///
/// Mode n is the (n+1)-th slowest root below the half-space Vs. A value is NaN where there is no
/// such root, or where the frequency is not positive. Frequencies are in Hz, in any order.
///
/// ```
/// use jiban::{Dispersion, Layer, LayeredModel, Wave};
///
/// let poisson_solid = Layer::new(0.0, 1000.0 * 3f64.sqrt(), 1000.0, 2000.0);
/// let model = LayeredModel::new(vec![poisson_solid])?;
/// let mut dispersion = Dispersion::default();
/// let velocity = dispersion.phase_velocity(&model, Wave::Rayleigh, &[2.0], 2);
/// assert!((velocity[0] - 919.4017).abs() < 1e-4);
/// assert!(velocity[1].is_nan());
/// # Ok::<(), jiban::Error>(())
/// ```
#[derive(Default)]
pub struct Dispersion {
    search: RootSearch,
    group: GroupSearch,
    numbered: NumberedSearch,
    visibility: Visibility,
    values: Vec<f64>,
    trials: Vec<TrialPoint>,
    samples: Vec<SecularSample>,
}

/// A mode's phase velocity, and the chance that sensors at the surface see it.
#[derive(Clone, Copy)]
pub struct SeenMode {
    pub velocity: f64,
    pub chance: f64,
}

fn exact<'a>(
    model: &'a LayeredModel,
    wave: Wave,
    frequencies: &'a [f64],
    modes: usize,
) -> RootRequest<'a> {
    RootRequest { model, wave, frequencies, modes, guesses: &[], effort: Effort::Exact }
}

impl Dispersion {
    /// Phase velocity in m/s of modes `0..modes`, at index `frequency * modes + mode`.
    pub fn phase_velocity(
        &mut self,
        model: &LayeredModel,
        wave: Wave,
        frequencies: &[f64],
        modes: usize,
    ) -> &[f64] {
        self.solve(&exact(model, wave, frequencies, modes))
    }

    /// Group velocity in m/s, laid out like the phase velocity. It is negative on a backward mode.
    pub fn group_velocity(
        &mut self,
        model: &LayeredModel,
        wave: Wave,
        frequencies: &[f64],
        modes: usize,
    ) -> &[f64] {
        self.solve_group(&exact(model, wave, frequencies, modes))
    }

    pub(crate) fn solve_group(&mut self, request: &RootRequest) -> &[f64] {
        self.search.run(request);
        self.group.run(request, &self.search.roots);
        &self.group.velocities
    }

    /// For each frequency, the phase velocities of all its modes.
    pub(crate) fn all_modes(
        &mut self,
        model: &LayeredModel,
        wave: Wave,
        frequencies: &[f64],
        effort: Effort,
    ) -> impl Iterator<Item = &[f64]> {
        let cutoff = roots::cutoff(model);
        self.sample(model, wave, frequencies.iter().map(|&frequency| (frequency, cutoff)));
        // Folds add roots that the count does not show.
        let modes =
            self.samples.iter().map(|sample| sample.count.max(0) as usize).max().unwrap_or(0) + 4;
        let roots = self.solve(&RootRequest { effort, ..exact(model, wave, frequencies, modes) });
        roots.chunks(modes).map(|roots| &roots[..roots.partition_point(|root| !root.is_nan())])
    }

    /// H/V of the fundamental Rayleigh mode at the top of the solid; positive is retrograde.
    pub fn ellipticity(&mut self, model: &LayeredModel, frequencies: &[f64]) -> &[f64] {
        self.ellipticities(model, frequencies, Effort::Exact)
    }

    pub(crate) fn ellipticities(
        &mut self,
        model: &LayeredModel,
        frequencies: &[f64],
        effort: Effort,
    ) -> &[f64] {
        self.solve(&RootRequest { effort, ..exact(model, Wave::Rayleigh, frequencies, 1) });
        for (value, &frequency) in self.values.iter_mut().zip(frequencies) {
            *value = psv::ellipticity(model, frequency, *value);
        }
        &self.values
    }

    pub(crate) fn solve(&mut self, request: &RootRequest) -> &[f64] {
        self.search.run(request);
        self.values.clear();
        self.values.extend(self.search.roots.iter().map(|root| root.velocity));
        &self.values
    }

    /// For each root of this request, which was the last to be solved, the chance that it is seen.
    pub(crate) fn chances(&mut self, request: &RootRequest) -> &[f64] {
        let points = self.search.roots.iter().enumerate().map(|(index, root)| ModePoint {
            frequency: request.frequencies[index / request.modes],
            velocity: root.velocity,
        });
        self.visibility.run(request.model, request.wave, points);
        &self.visibility.chances
    }

    pub(crate) fn numbered_modes(
        &mut self,
        model: &LayeredModel,
        wave: Wave,
        modes: &[NumberedMode],
        effort: Effort,
    ) -> impl Iterator<Item = SeenMode> {
        self.numbered.run(model, wave, modes, effort);
        let velocities = &self.numbered.velocities;
        let points = modes.iter().zip(velocities);
        let points =
            points.map(|(mode, &velocity)| ModePoint { frequency: mode.frequency, velocity });
        self.visibility.run(model, wave, points);
        let chances = velocities.iter().zip(&self.visibility.chances);
        chances.map(|(&velocity, &chance)| SeenMode { velocity, chance })
    }

    /// How many modes are slower than each pair of frequency and velocity.
    pub(crate) fn modes_below(
        &mut self,
        model: &LayeredModel,
        wave: Wave,
        points: impl Iterator<Item = (f64, f64)>,
    ) -> impl Iterator<Item = usize> {
        let cutoff = roots::cutoff(model);
        self.sample(model, wave, points.map(|(at, velocity)| (at, velocity.min(cutoff))));
        self.samples.iter().map(|sample| sample.count.max(0) as usize)
    }

    /// The secular function at pairs of frequency and velocity. Near a root its derivatives give
    /// those of the phase velocity, at a tenth of the cost of finding the root again.
    pub(crate) fn secular(
        &mut self,
        model: &LayeredModel,
        wave: Wave,
        points: impl Iterator<Item = (f64, f64)>,
    ) -> impl Iterator<Item = f64> {
        self.sample(model, wave, points);
        self.samples.iter().map(|sample| sample.value)
    }

    fn sample(
        &mut self,
        model: &LayeredModel,
        wave: Wave,
        points: impl Iterator<Item = (f64, f64)>,
    ) {
        self.trials.clear();
        self.trials.extend(points.map(|(frequency, velocity)| TrialPoint {
            wavenumber: TAU * frequency / velocity,
            velocity,
        }));
        secular::evaluate(model, wave, &self.trials, &mut self.samples);
    }
}
