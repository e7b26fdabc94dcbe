//! Smoothing of amplitude spectra.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

/// Samples on each side of a window's middle, within its main lobe.
const SAMPLES_PER_LOBE: f64 = 24.0;

/// Both are (sin x/x)⁴, cut off at the first zero.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Window {
    /// Its bandwidth in Hz.
    Parzen(f64),
    /// Its coefficient b.
    KonnoOhmachi(f64),
}

/// Smooths a spectrum that can be computed at any frequency.
pub struct Smoother {
    /// Where the spectrum is needed, in Hz.
    pub frequencies: Vec<f64>,
    /// For each centre, the first frequency that it uses and the weights from there on.
    weights: Vec<(usize, Vec<f64>)>,
}

impl Window {
    /// The frequency on a scale on which the window is the same everywhere, with its zeros at ±π.
    fn warp(self, frequency: f64) -> f64 {
        match self {
            Self::Parzen(bandwidth) => 0.5 * PI * 280.0 / (151.0 * bandwidth) * frequency,
            Self::KonnoOhmachi(b) => b * frequency.log10(),
        }
    }

    /// The frequency at a place on that scale, and in proportion how many hertz a step there spans.
    fn unwarp(self, place: f64) -> (f64, f64) {
        match self {
            Self::Parzen(_) => ((place / self.warp(1.0)).abs(), 1.0),
            Self::KonnoOhmachi(b) => (10f64.powf(place / b), 10f64.powf(place / b)),
        }
    }
}

impl Smoother {
    /// The weights are those that a spectrum sampled evenly in frequency would get.
    pub fn new(window: Window, centres: &[f64]) -> Self {
        let step = PI / SAMPLES_PER_LOBE;
        // Windows share samples at half-integer steps, which avoid zero frequency.
        let reach = |centre: f64| {
            ((window.warp(centre) - PI) / step) as i64 - 1
                ..((window.warp(centre) + PI) / step) as i64 + 1
        };
        let mut samples: Vec<i64> = centres.iter().flat_map(|&centre| reach(centre)).collect();
        samples.sort_unstable();
        samples.dedup();
        let place = |sample: i64| (sample as f64 + 0.5) * step;
        let weights = centres.iter().map(|&centre| {
            let weight = |sample: i64| {
                let x = (place(sample) - window.warp(centre)).abs().clamp(1e-9, PI);
                (x.sin() / x).powi(4) * window.unwarp(place(sample)).1
            };
            let total: f64 = reach(centre).map(weight).sum();
            (
                samples.partition_point(|&sample| sample < reach(centre).start),
                reach(centre).map(|sample| weight(sample) / total).collect(),
            )
        });
        Self {
            weights: weights.collect(),
            frequencies: samples.iter().map(|&sample| window.unwarp(place(sample)).0).collect(),
        }
    }

    pub fn apply(&self, spectrum: &[f64]) -> Vec<f64> {
        self.weights
            .iter()
            .map(|(first, weights)| {
                weights.iter().zip(&spectrum[*first..]).map(|(a, b)| a * b).sum()
            })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parzen_bandwidth_is_the_width_of_a_box_with_the_same_variance_reduction() {
        let smoother = Smoother::new(Window::Parzen(0.4), &[3.0, 3.1]);
        let spacing = smoother.frequencies[1] - smoother.frequencies[0];
        let squares: f64 = smoother.weights[0].1.iter().map(|weight| weight * weight).sum();
        assert!((spacing / squares / 0.4 - 1.0).abs() < 0.01);
        assert!(
            smoother
                .apply(&smoother.frequencies)
                .iter()
                .zip([3.0, 3.1])
                .all(|(a, b)| (a - b).abs() < 1e-6)
        );
    }
}
