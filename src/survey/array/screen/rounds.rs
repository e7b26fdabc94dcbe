//! The screen's rounds, in each of which the worst sensor is retimed or left out.

use rayon::prelude::*;

use super::neighbours::{Suspicion, suspicion};
use super::status::{SensorStatus, SensorVerdict};
use super::{even_field, gross};
use crate::survey::array::geometry::ArrayGeometry;
use crate::survey::array::overview::{Overview, overview_spectra};
use crate::survey::array::recording::Recording;
use crate::survey::array::steady::SteadyFinding;

/// So many of the most suspect sensors are tried as the cause.
const MOST_TRIED: usize = 4;

type Verdicts = Vec<(usize, SensorVerdict)>;

/// The strongest first.
fn suspects(geometry: &ArrayGeometry, overview: &Overview) -> Vec<(usize, Suspicion)> {
    let sensors = (0..geometry.places.len()).into_par_iter();
    let mut suspects: Vec<_> =
        sensors.filter_map(|n| Some((n, suspicion(geometry, overview, n)?))).collect();
    suspects.sort_by(|(_, a), (_, b)| b.strength.total_cmp(&a.strength));
    suspects
}

/// A bad sensor also casts doubt on its neighbours. It is the one without which no doubt is left.
fn culprits(geometry: &ArrayGeometry, overview: &Overview) -> Verdicts {
    let mut suspects = suspects(geometry, overview);
    // Of four sensors, any three fit a plane wave.
    if geometry.places.len() == 4 && !suspects.is_empty() {
        return (0..4).map(|sensor| (sensor, SensorStatus::Suspect.into())).collect();
    }
    suspects.truncate(MOST_TRIED);
    let clears_all = |(sensor, _): &&(usize, Suspicion)| {
        let others: Vec<usize> = (0..geometry.places.len()).filter(|n| n != sensor).collect();
        self::suspects(&geometry.of_sensors(&others), &overview.of_channels(&others)).is_empty()
    };
    let causes: Vec<_> = suspects.iter().filter(clears_all).collect();
    match (&causes[..], suspects.first()) {
        (_, None) => Vec::new(),
        ([], Some((sensor, own))) | (&[(sensor, own)], _) => vec![(*sensor, own.verdict)],
        _ => causes.iter().map(|(sensor, _)| (*sensor, SensorStatus::Suspect.into())).collect(),
    }
}

/// The verdicts on the worst sensors; or, if all are sound, what was seen of them.
fn round(recording: &Recording) -> Result<SteadyFinding, Verdicts> {
    let one = |sensor: usize, verdict: SensorVerdict| Err(vec![(sensor, verdict)]);
    if let Some(sensor) = gross::brief(recording) {
        return one(sensor, SensorStatus::Brief.into());
    }
    let spectra = overview_spectra(recording, true);
    if let Some(sensor) = gross::disturbed(&spectra) {
        return one(sensor, SensorStatus::Disturbed.into());
    }
    let overview = Overview::new(&spectra);
    let geometry = recording.geometry();
    let incoherent = gross::incoherent(&geometry, &overview);
    if let Some((sensor, SensorStatus::Reversed)) = incoherent {
        return one(sensor, SensorStatus::Reversed.into());
    }
    for sensor in (0..geometry.places.len()).filter(|&n| recording.sensors[n].delay == 0.0) {
        if let Some(delay) = even_field::delay(&geometry, &overview, sensor) {
            return one(sensor, SensorVerdict { status: SensorStatus::Retimed, delay });
        }
    }
    let found = culprits(&geometry, &overview);
    // A wrong clock also makes a sensor incoherent.
    if let [(sensor, verdict)] = found[..]
        && incoherent.is_none_or(|(own, _)| own == sensor && verdict.status.is_used())
    {
        return Err(found);
    }
    let steady = SteadyFinding::new(&geometry, &overview);
    // Waves from one narrow side can cast doubt on sound sensors. A triangle fits them even with a fault.
    let is_cleared = steady.is_sound && geometry.places.len() > 3;
    if let (Some((sensor, status)), false) = (incoherent, is_cleared) {
        return one(sensor, status.into());
    }
    if !steady.faults.is_empty() {
        let faults = steady.faults.into_iter();
        return Err(faults.map(|(sensor, status)| (sensor, status.into())).collect());
    }
    if found.is_empty() || is_cleared { Ok(steady) } else { Err(found) }
}

/// Changes the verdicts on the used sensors, and their delays, for as long as three remain to judge by.
pub fn screen(recording: &mut Recording, verdicts: &mut [SensorVerdict]) -> Option<SteadyFinding> {
    loop {
        let used: Vec<usize> =
            (0..verdicts.len()).filter(|&n| verdicts[n].status.is_used()).collect();
        if used.len() < 3 {
            return None;
        }
        let found = match round(&recording.of_sensors(&used)) {
            Ok(screened) => return Some(screened),
            Err(found) => found,
        };
        for (index, mut verdict) in found {
            let sensor = used[index];
            // One that is still wrong once it is retimed has more than a clock's fault.
            if verdicts[sensor].status == SensorStatus::Retimed && verdict.status.is_used() {
                verdict = SensorStatus::OutOfPhase.into();
            }
            recording.sensors[sensor].delay = verdict.delay;
            verdicts[sensor] = verdict;
        }
    }
}
