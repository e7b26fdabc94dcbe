//! The Rayleigh wave's ellipticity ε = H/V, which is positive where the motion is retrograde.
//!
//! A Rayleigh wave of wavenumber k moves the ground sideways by −(ε/k) ∇z. Love waves have nothing in
//! common with the vertical z, so they do not bias ε as they do a spectral ratio.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::DVector;
use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::signal::{greatest, median, quantile, robust_deviation, wrapped};
use crate::survey::array::geometry::ArrayGeometry;
use crate::survey::array::gradient::{GradientPredictor, LEAST_EXPLAINED};
use crate::survey::array::method::ArrayMethod;
use crate::survey::array::methods::fk::capon_inverse;
use crate::survey::array::spectra::{Coherency, SpectralMatrix};
use crate::survey::edits::{CurveName, Edits};

/// Of the angle among blocks of time, in radians.
const MOST_SCATTER: f64 = 0.2;
const LEAST_SCATTER: f64 = 0.03;
/// SPAC needs verticals with no more local noise than this.
const MOST_NOISE: f64 = 0.3;
/// F-K needs one direction to have this many times the power of the median one.
const LEAST_CONTRAST: f64 = 3.0;
/// F-K looks in so many directions.
const DIRECTIONS: usize = 120;

/// The angle is arctan ε, in radians, which stays finite where the vertical motion vanishes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct EllipticityEstimate {
    pub angle: f64,
    pub deviation: f64,
    pub is_trusted: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EllipticityCurve {
    pub method: ArrayMethod,
    /// At each frequency.
    pub points: Vec<Option<EllipticityEstimate>>,
}

/// Between −π/2 and π/2, since angles π apart are one motion.
pub fn folded(angle: f64) -> f64 {
    wrapped(angle, PI)
}

impl EllipticityCurve {
    /// The points that the analyst drops keep their values, and are not trusted.
    pub fn drop_points(&mut self, frequencies: &[f64], edits: &Edits) {
        for (point, &frequency) in self.points.iter_mut().zip(frequencies) {
            if let Some(point) = point {
                point.is_trusted &= !edits.drops_point(CurveName::Ellipticity, 0, frequency);
            }
        }
    }
}

impl EllipticityEstimate {
    fn new(
        coherency: &Coherency,
        is_resolved: bool,
        ratio: impl Fn(&SpectralMatrix) -> Option<f64>,
    ) -> Option<Self> {
        let angle = ratio(&coherency.whole)?.atan();
        let blocks = coherency.blocks.iter().filter_map(ratio);
        let offsets: Vec<f64> = blocks.map(|own| folded(own.atan() - angle)).collect();
        let scatter = if offsets.len() < 3 { FRAC_PI_2 } else { robust_deviation(&offsets) };
        let is_trusted = is_resolved && scatter < MOST_SCATTER;
        Some(Self { angle, deviation: scatter.max(LEAST_SCATTER), is_trusted })
    }
}

/// Three-component SPAC: the coherency of a horizontal with a vertical r away is ε J₁(kr) r̂ (Haney et
/// al. 2012), so ε is the regression of the horizontals on the verticals' predicted gradient.
pub fn by_spac(
    predictor: &GradientPredictor,
    coherency: &Coherency,
    wavenumber: f64,
) -> Option<EllipticityEstimate> {
    let weights = predictor.weights(&coherency.whole, wavenumber)?;
    let is_resolved = weights.explained() > LEAST_EXPLAINED && weights.noise < MOST_NOISE;
    EllipticityEstimate::new(coherency, is_resolved, |matrix| {
        Some(weights.regression(matrix).turned.re)
    })
}

/// Three-component F-K (Wathelet et al. 2018): Capon's method gives the vertical and the radial motion
/// of a wave of this wavenumber. These are its power and ellipticity toward each of the `DIRECTIONS`.
fn waves_around(
    geometry: &ArrayGeometry,
    matrix: &SpectralMatrix,
    wavenumber: f64,
) -> Option<(Vec<f64>, Vec<f64>)> {
    let inverse = capon_inverse(matrix)?;
    let wave = |direction: usize| {
        let (north, east) = (TAU * direction as f64 / DIRECTIONS as f64).sin_cos();
        let steering = |motion: [f64; 3]| {
            DVector::from_fn(matrix.nrows(), |channel, _| {
                let [x, y] = geometry.places[channel / 3];
                motion[channel % 3] * Complex64::cis(-wavenumber * (east * x + north * y))
            })
        };
        let up = steering([0.0, 0.0, 1.0]);
        let radial = steering([east, north, 0.0]);
        let of_up = &inverse * &up;
        // The steering vector up + iε radial has the least a*C⁻¹a at this ε.
        let cross = radial.dotc(&of_up).im;
        let ratio = -cross / radial.dotc(&(&inverse * &radial)).re;
        ((up.dotc(&of_up).re + ratio * cross).recip(), ratio)
    };
    Some((0..DIRECTIONS).map(wave).unzip())
}

/// `band` is that of the wavenumbers which F-K resolves.
pub fn by_fk(
    geometry: &ArrayGeometry,
    band: [f64; 2],
    coherency: &Coherency,
    wavenumber: f64,
) -> Option<EllipticityEstimate> {
    if !(band[0]..=band[1]).contains(&wavenumber) {
        return None;
    }
    let (powers, _) = waves_around(geometry, &coherency.whole, wavenumber)?;
    // Waves from all sides leak into each other's beams, which draws the ratio toward zero.
    let stands_out = quantile(&powers, 1.0) > LEAST_CONTRAST * median(&powers);
    EllipticityEstimate::new(coherency, stands_out, |matrix| {
        let (powers, ratios) = waves_around(geometry, matrix, wavenumber)?;
        Some(ratios[greatest(powers)?])
    })
}
