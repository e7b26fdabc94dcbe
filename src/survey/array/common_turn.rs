//! How the horizontals of all sensors stand against the sensors' places and their verticals.
//!
//! Rayleigh waves move the ground along the gradient of its vertical motion, and in phase with it, and
//! only Love waves have a curl. That shows a turn which all sensors share, a mirror, and a phase that
//! only the horizontals have.
//!
//! A turn leaves the sign of the ellipticity open if it is large, if the channels are only
//! numbered, or if the noise travels along one line, where a mirror looks like a turn.

use nalgebra::{Matrix3, Vector3};
use rustfft::num_complex::Complex64;

use super::gradient::{GradientPredictor, GradientRegression, LEAST_EXPLAINED};
use super::guide::Guide;
use super::outcome::ArrayDoubt;
use super::overview::Overview;
use super::spectra::SpectralMatrix;
use crate::signal::{greatest, mean};

/// In degrees. A smaller turn mixes under 3% of the Rayleigh waves' power into the Love waves'.
const LEAST_TURN: f64 = 10.0;
/// The waves give a turn only to within half a circle. Horizontals that are called east and north are
/// taken to point within this angle of that.
const MOST_NAMED_TURN: f64 = 60.0;
/// A band tells nothing of a mirror or a phase if the horizontals have less than this share of the gradient's size.
const LEAST_RATIO: f64 = 0.1;
const LEAST_BANDS: usize = 2;
/// A turn must lower the leakage by this much, and to this share.
const LEAST_GAIN: f64 = 0.02;
const MOST_LEFT: f64 = 0.6;
/// Of a mirror's power over a turn's. Waves from one side fit both alike.
const MIRRORED: f64 = 1.3;
const PERHAPS_MIRRORED: f64 = 0.7;
/// The share of the power that may be out of phase, which is that of 33°.
const MOST_OUT_OF_PHASE: f64 = 0.3;
/// Unlike geophones differ in phase near their natural frequencies alone. So it is enough that this
/// many bands are this far out of phase, in degrees, and all one way.
const LEAST_LAGGING_BANDS: usize = 3;
const MOST_LAG: f64 = 30.0;
/// A sensor's phase leaves the direction of motion as it is, to this cosine. Real ground does not,
/// near a zero of the ellipticity.
const LEAST_ALIGNMENT: f64 = 0.9;

pub struct CommonTurn {
    /// Clockwise, in degrees from −90 to 90.
    pub turn: Option<f64>,
    /// Swapped or reversed, or else the places' x and y are.
    pub is_mirrored: bool,
    may_be_mirrored: bool,
    /// Whether their phase is not the verticals'.
    is_out_of_phase: bool,
}

/// The powers of the parts of `GradientRegression`, summed over the bands.
#[derive(Default)]
struct PartPowers {
    turned: f64,
    out_of_phase: f64,
    mirrored: f64,
    mirrored_out_of_phase: f64,
}

/// The squared correlations of the curl with the divergence and with the vertical, if all sensors are
/// turned so. Love waves from the same source as Rayleigh waves spoil the second, but where they are
/// the stronger, the first is sharp.
fn leakage(covariance: &Matrix3<f64>, degrees: f64) -> f64 {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let curl = Vector3::new(-sin, cos, 0.0);
    let product = |a: Vector3<f64>, b: Vector3<f64>| a.dot(&(covariance * b));
    let squared =
        |other| product(curl, other).powi(2) / (product(curl, curl) * product(other, other));
    squared(Vector3::new(cos, sin, 0.0)) + squared(Vector3::z())
}

/// The turn of least leakage, if it is clearly better than none.
fn best_turn(covariances: &[Matrix3<f64>]) -> Option<f64> {
    let of_all =
        |turn: f64| mean(&covariances.iter().map(|own| leakage(own, turn)).collect::<Vec<_>>());
    let turn = greatest((0..180).map(|n| -of_all(f64::from(n) - 89.0)))? as f64 - 89.0;
    let [before, after] = [0.0, turn].map(of_all);
    let is_clear = before - after > LEAST_GAIN && after < MOST_LEFT * before;
    (covariances.len() >= LEAST_BANDS && is_clear && turn.abs() > LEAST_TURN).then_some(turn)
}

impl PartPowers {
    /// Zero if the bands are too few.
    fn new(regressions: &[GradientRegression]) -> Self {
        let mut sums = Self::default();
        if regressions.len() < LEAST_BANDS {
            return sums;
        }
        for own in regressions {
            // The ratio has a pole, which must not outweigh the other bands.
            let power = |part: Complex64| (part / own.size().max(1.0)).norm_sqr();
            sums.turned += power(own.turned);
            sums.out_of_phase += power(own.out_of_phase);
            sums.mirrored += power(own.mirrored);
            sums.mirrored_out_of_phase += power(own.mirrored_out_of_phase);
        }
        sums
    }
}

/// Whether several bands show the horizontals late, or several show them early.
fn lags_in_some_bands(regressions: &[GradientRegression]) -> bool {
    [1.0, -1.0].into_iter().any(|sign| {
        let lags = |GradientRegression { turned, out_of_phase, .. }: &&GradientRegression| {
            let along = sign * (out_of_phase * turned.conj()).re / turned.norm();
            along > LEAST_ALIGNMENT * out_of_phase.norm()
                && along > MOST_LAG.to_radians().tan() * turned.norm()
        };
        regressions.iter().filter(lags).count() >= LEAST_LAGGING_BANDS
    })
}

impl CommonTurn {
    /// `overview` has three components.
    pub fn find(predictor: &GradientPredictor, overview: &Overview, guide: &Guide) -> Self {
        let mut covariances = Vec::new();
        let mut regressions = Vec::new();
        for band in &overview.bands {
            let wavenumber = guide.wavenumber(band.frequency);
            let Some(weights) = wavenumber.and_then(|k| predictor.weights(&band.coherency, k))
            else {
                continue;
            };
            let (covariance, explained) = weights.divergence_and_curl(&band.coherency);
            covariances.extend((explained > LEAST_EXPLAINED).then_some(covariance));
            regressions.extend(
                (weights.explained() > LEAST_EXPLAINED)
                    .then(|| weights.regression(&band.coherency)),
            );
        }
        regressions.retain(|own| own.size() > LEAST_RATIO);
        let powers = PartPowers::new(&regressions);
        let unmirrored = powers.turned + powers.out_of_phase;
        Self {
            turn: best_turn(&covariances),
            is_mirrored: powers.mirrored + powers.mirrored_out_of_phase > MIRRORED * unmirrored,
            may_be_mirrored: powers.mirrored > PERHAPS_MIRRORED * powers.turned,
            is_out_of_phase: powers.out_of_phase > MOST_OUT_OF_PHASE * unmirrored
                || lags_in_some_bands(&regressions),
        }
    }

    /// `is_named` if the job or the files say where the horizontals point.
    fn is_sign_open(&self, is_named: bool) -> bool {
        let is_known =
            |turn: f64| is_named && !self.may_be_mirrored && turn.abs() < MOST_NAMED_TURN;
        !self.turn.is_none_or(is_known)
    }

    pub fn leaves_ellipticity(&self, is_named: bool) -> bool {
        !(self.is_mirrored || self.is_out_of_phase || self.is_sign_open(is_named))
    }

    pub fn doubts(&self, is_named: bool) -> Vec<ArrayDoubt> {
        if self.is_mirrored {
            return vec![ArrayDoubt::AllMirrored];
        }
        let is_sign_open = self.is_sign_open(is_named);
        let turned = self.turn.map(|turn| ArrayDoubt::AllTurned { turn, is_sign_open });
        let out_of_phase = self.is_out_of_phase.then_some(ArrayDoubt::HorizontalsOutOfPhase);
        turned.into_iter().chain(out_of_phase).collect()
    }
}

/// To true east and north, from those of sensors that are all turned clockwise by so many degrees.
pub fn turn_back(matrix: &mut SpectralMatrix, turn: f64) {
    let (sin, cos) = turn.to_radians().sin_cos();
    let turned =
        |east: Complex64, north: Complex64| [cos * east + sin * north, cos * north - sin * east];
    let count = matrix.nrows();
    for east in (0..count).step_by(3) {
        let north = east + 1;
        for other in 0..count {
            [matrix[(east, other)], matrix[(north, other)]] =
                turned(matrix[(east, other)], matrix[(north, other)]);
        }
        for other in 0..count {
            [matrix[(other, east)], matrix[(other, north)]] =
                turned(matrix[(other, east)], matrix[(other, north)]);
        }
    }
}
