//! One wavefield, fitted to all bands of an overview at once.
//!
//! Each band has its own wavenumber, and all share the local noise and the waves' directions. Almost
//! anything fits one band of a small array, but all bands together show a second mode, or a sensor
//! with a wrong phase or place.

mod bands;
mod faults;
mod fits;
mod model;

use self::bands::FittedBand;
use self::fits::{SteadyField, SteadyFit};
use self::model::FittedFault;
use super::geometry::ArrayGeometry;
use super::overview::{FittedArray, FollowedWave, Overview};
use super::screen::status::SensorStatus;
use crate::signal::mean;

/// An octave of the overview.
const LEAST_BANDS: usize = 4;
/// A second mode or source counts if it lowers the misfit to this share. In a triangle, chance alone
/// gives a second mode more.
const RICHER_GAIN: f64 = 0.9;
const TRIANGLE_MODE_GAIN: f64 = 0.75;
/// In ln k, the least by which a fault must move the waves. Chance distorts a triangle by more.
const LEAST_EFFECT: f64 = 0.035;
const LEAST_TRIANGLE_EFFECT: f64 = 0.08;

/// What the wavefield that fits best says of an array.
pub struct SteadyFinding {
    pub fitted: FittedArray,
    /// The sensor with a fault that matters, or all those that may have it.
    pub faults: Vec<(usize, SensorStatus)>,
    /// Whether all sensors were fitted as sound ones, and nothing but chance is left.
    pub is_sound: bool,
    /// The fundamental's wavenumbers by the overview's bands, in rad/m; none unless the fit is that good.
    wavenumbers: Vec<(usize, f64)>,
}

/// Of fits that are equally good. `sensors` are the array's numbers of those that were fitted.
fn verdicts(fits: &[SteadyFit], sensors: &[usize]) -> Vec<(usize, SensorStatus)> {
    let verdict = |fit: &SteadyFit| match fit.hypothesis.fault? {
        FittedFault::Phase(n) => Some((sensors[n], SensorStatus::OutOfPhase)),
        FittedFault::Place(n) => Some((sensors[n], SensorStatus::Misplaced)),
    };
    let all: Vec<_> = fits.iter().filter_map(verdict).collect();
    let mut suspects: Vec<usize> = all.iter().map(|(sensor, _)| *sensor).collect();
    suspects.sort_unstable();
    suspects.dedup();
    match suspects[..] {
        _ if all.len() == 1 => all,
        // Its message names the clock, the place and the response.
        [sensor] => vec![(sensor, SensorStatus::OutOfPhase)],
        _ => suspects.into_iter().map(|sensor| (sensor, SensorStatus::Suspect)).collect(),
    }
}

/// The fits without a fault that are worth their parameters, and the best fits with one.
fn sound_and_faulty_fits(field: &SteadyField, is_triangle: bool) -> [Vec<SteadyFit>; 2] {
    let [plain, two_modes, two_sources] = field.sound_fits();
    let least = two_modes.misfit.min(two_sources.misfit);
    let mode_gain = if is_triangle { TRIANGLE_MODE_GAIN } else { RICHER_GAIN };
    let richer = [(two_modes, mode_gain), (two_sources, RICHER_GAIN)].into_iter();
    let richer = richer.filter(|(fit, gain)| fit.misfit < gain * plain.misfit);
    let sound: Vec<_> = [plain.clone()].into_iter().chain(richer.map(|(fit, _)| fit)).collect();
    let faulty = sound.iter().filter_map(|fit| field.faults(fit, least));
    let faulty = faulty.reduce(|simple, richer| {
        if richer[0].misfit < RICHER_GAIN * simple[0].misfit { richer } else { simple }
    });
    [sound, faulty.unwrap_or_default()]
}

impl SteadyFinding {
    pub fn new(whole: &ArrayGeometry, overview: &Overview) -> Self {
        let fitted = FittedArray::new(whole, overview);
        let FittedArray { sensors, geometry, overview, waves } = &fitted;
        if waves.len() < LEAST_BANDS || sensors.len() < 3 {
            return Self { fitted, faults: Vec::new(), is_sound: false, wavenumbers: Vec::new() };
        }
        let bands = waves.iter().map(|wave| FittedBand::new(geometry, overview, wave)).collect();
        let field = SteadyField { geometry, bands };
        let is_triangle = sensors.len() == 3;
        let [sound, faulty] = sound_and_faulty_fits(&field, is_triangle);

        let least_effect = if is_triangle { LEAST_TRIANGLE_EFFECT } else { LEAST_EFFECT };
        let matters = faulty.iter().any(|fit| mean(&fit.excesses()).abs() > least_effect);
        let best = faulty.first().cloned().or(sound.into_iter().reduce(SteadyFit::or_better));
        let best = best.filter(SteadyFit::is_within_chance);
        let excesses = best.iter().flat_map(SteadyFit::excesses);
        let wavenumber =
            |(wave, excess): (&FollowedWave, f64)| (wave.band, wave.fit.wavenumber * excess.exp());
        Self {
            faults: if matters { verdicts(&faulty, sensors) } else { Vec::new() },
            is_sound: sensors.len() == whole.places.len() && faulty.is_empty() && best.is_some(),
            wavenumbers: waves.iter().zip(excesses).map(wavenumber).collect(),
            fitted,
        }
    }

    /// In a band of the overview.
    pub fn wavenumber(&self, band: usize) -> Option<f64> {
        self.wavenumbers.iter().find(|(own, _)| *own == band).map(|(_, wavenumber)| *wavenumber)
    }
}
