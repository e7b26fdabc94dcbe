//! From the records of one array, or of one shot, to a curve for each method.

use rayon::prelude::*;

use super::curve::{CurveEstimate, CurveOrigin, drop_points};
use super::estimator::{Estimator, estimators};
use super::guide::Guide;
use super::image::FrequencyPicks;
use super::method::ArrayMethod;
use super::methods::fk::FkGrid;
use super::methods::phase_shift::PhaseShift;
use super::methods::spac::Spac;
use super::octaves::Octaves;
use super::outcome::{ArrayDoubt, ArrayOutcome, FkMap, MAP_SIDE, MAPS, SensorQuality, SpacRing};
use super::overview::{Overview, overview_spectra, ring_coefficient};
use super::recording::{ArraySensor, HIGHEST_SHARE, Recording, extent};
use super::screen::screen;
use super::screen::status::{SensorStatus, SensorVerdict};
use super::settings::ArraySettings;
use super::spectra::Coherency;
use super::steady::SteadyFinding;
use super::three_component::ThreeComponents;
use super::timeline::Timeline;
use crate::signal::Time;
use crate::survey::edits::{CurveName, Edits};
use crate::survey::gather::Gather;

/// One array, with what the analyst has decided about it.
pub struct ArrayToAnalyse<'a> {
    pub name: &'a str,
    /// None for those that are left out.
    pub sensors: Vec<Option<ArraySensor<'a>>>,
    pub edits: &'a Edits,
}

/// The maps at up to `MAPS` frequencies, spread over those at which the curve is trusted.
fn fk_maps(
    grid: &FkGrid,
    curve: &CurveEstimate,
    frequencies: &[f64],
    coherencies: &[Option<Coherency>],
) -> Vec<FkMap> {
    let trusted: Vec<usize> =
        (0..frequencies.len()).filter(|&n| curve.trusted(0, n).is_some()).collect();
    let mut maps = Vec::new();
    for run in trusted.chunks(trusted.len().div_ceil(MAPS).max(1)) {
        let middle = run[run.len() / 2];
        if let Some(coherency) = &coherencies[middle] {
            maps.push(FkMap {
                frequency: frequencies[middle],
                powers: grid.map(&coherency.whole, MAP_SIDE),
            });
        }
    }
    maps
}

fn spac_rings(spac: &Spac, coherencies: &[Option<Coherency>]) -> Vec<SpacRing> {
    let ring = |pairs: &Vec<usize>| {
        let at = |coherency: &Option<Coherency>| match coherency {
            Some(coherency) => ring_coefficient(spac.geometry, &coherency.whole, pairs),
            None => f64::NAN,
        };
        SpacRing {
            radius: spac.geometry.ring_radius(pairs),
            coefficients: coherencies.iter().map(at).collect(),
        }
    };
    spac.rings.iter().map(ring).collect()
}

impl ArraySettings {
    pub fn analyse_shot(&self, gather: &Gather, edits: &Edits) -> CurveEstimate {
        let transform = PhaseShift::new(gather);
        let at = |&f: &f64| transform.picks(f, 0.5 * self.bandwidth, self.wavenumbers(f));
        let origin = CurveOrigin {
            name: &format!("shot at {} m", gather.source),
            method: ArrayMethod::PhaseShift,
            wave: CurveName::Rayleigh,
            band: transform.band(),
        };
        let picks = self.frequencies.iter().map(at).collect();
        let mut curve = CurveEstimate::new(&origin, &self.frequencies, picks, &|_, _| true);
        drop_points(&mut curve.modes, curve.wave, &self.frequencies, edits);
        curve
    }

    /// Adds the curve of one method on the verticals, with its maps or rings.
    fn add_rayleigh_curve(
        &self,
        name: &str,
        estimator: &Estimator,
        coherencies: &[Option<Coherency>],
        guide: &Guide,
        outcome: &mut ArrayOutcome,
    ) {
        let at = |(coherency, &frequency): (&Option<Coherency>, &f64)| match coherency {
            Some(coherency) => estimator.picks(coherency, self.wavenumbers(frequency)),
            None => FrequencyPicks::default(),
        };
        let picks = coherencies.par_iter().zip(&self.frequencies).map(at).collect();
        let method = estimator.method();
        let band = estimator.band();
        let origin = CurveOrigin { name, method, wave: CurveName::Rayleigh, band };
        let curve = CurveEstimate::new(&origin, &self.frequencies, picks, &|frequency, pick| {
            guide.admits(method, frequency, pick)
        });
        match estimator {
            Estimator::Fk(grid) => {
                outcome.map_limit = grid.resolution.limit;
                outcome.maps = fk_maps(grid, &curve, &self.frequencies, coherencies);
            }
            Estimator::Spac(spac) if !spac.is_extended => {
                outcome.rings = spac_rings(spac, coherencies)
            }
            _ => {}
        }
        outcome.curves.push(curve);
    }

    pub fn analyse_array(&self, array: ArrayToAnalyse) -> ArrayOutcome {
        let mut outcome = self.analyse_sensors(
            array.name,
            array.sensors.iter().flatten().copied().collect(),
            array.edits,
        );
        for index in (0..array.sensors.len()).filter(|&n| array.sensors[n].is_none()) {
            outcome.sensors.insert(index, SensorVerdict::from(SensorStatus::Dropped).into());
            outcome.timeline.amplitudes.insert(index, Vec::new());
        }
        for curve in &mut outcome.curves {
            drop_points(&mut curve.modes, curve.wave, &self.frequencies, array.edits);
        }
        for curve in &mut outcome.ellipticities {
            curve.drop_points(&self.frequencies, array.edits);
        }
        outcome
    }

    /// `used` are the numbers of the recording's sensors, and `highest` is the last trusted frequency.
    pub(super) fn note_limiting_rate(
        &self,
        recording: &Recording,
        used: &[usize],
        highest: f64,
        outcome: &mut ArrayOutcome,
    ) {
        let rate = recording.rate();
        if self.frequencies.iter().any(|frequency| *frequency > HIGHEST_SHARE * rate) {
            for index in recording.limiting_sensors(highest) {
                outcome.sensors[used[index]].limiting_rate = Some(rate);
            }
        }
    }

    fn analyse_sensors(
        &self,
        name: &str,
        sensors: Vec<ArraySensor>,
        edits: &Edits,
    ) -> ArrayOutcome {
        let verticals: Vec<_> = sensors.iter().map(|sensor| sensor.vertical).collect();
        let records = extent(verticals.iter().copied());
        let allowed = edits.usable_spans(&[[Time::MIN, Time::MAX]], records);
        let mut all = Recording { sensors, allowed: &allowed, is_three_component: false };
        let mut verdicts = vec![SensorVerdict::from(SensorStatus::Good); verticals.len()];
        let screened = if self.reject { screen(&mut all, &mut verdicts) } else { None };
        let used: Vec<usize> =
            (0..verdicts.len()).filter(|&n| verdicts[n].status.is_used()).collect();
        let had_fault = verdicts.iter().any(|verdict| verdict.status.is_fault_of_phase());
        let sensors = verdicts.into_iter().map(SensorQuality::from).collect();
        let mut outcome = ArrayOutcome { sensors, ..ArrayOutcome::default() };

        // With the bad sensors gone the method may no longer suit.
        let recording = all.of_sensors(&used);
        let geometry = (used.len() >= verticals.len().min(3)).then(|| recording.geometry());
        let suited =
            geometry.as_ref().and_then(|own| Some((own, estimators(&self.methods, own).ok()?)));
        let Some((geometry, estimators)) = suited else {
            outcome.doubts.push(ArrayDoubt::UnsuitedToMethod);
            outcome.timeline = Timeline::new(&verticals, records, &[]);
            return outcome;
        };
        let steady = screened.unwrap_or_else(|| {
            SteadyFinding::new(geometry, &Overview::new(&overview_spectra(&recording, self.reject)))
        });
        let guide = Guide::new(&steady, had_fault);
        let octaves = Octaves::new(self, &recording, |_| true);
        for estimator in &estimators {
            self.add_rayleigh_curve(name, estimator, &octaves.coherencies, &guide, &mut outcome);
        }
        for (&sensor, spoilt) in used.iter().zip(octaves.spoilt) {
            outcome.sensors[sensor].spoilt = spoilt;
        }
        let is_trusted =
            |index: &usize| outcome.curves.iter().any(|own| own.trusted(0, *index).is_some());
        let last_trusted = (0..self.frequencies.len()).rfind(is_trusted);
        let highest = last_trusted.map_or(f64::INFINITY, |index| self.frequencies[index]);
        self.note_limiting_rate(&recording, &used, highest, &mut outcome);
        outcome.timeline = Timeline::new(&verticals, records, &octaves.windows);
        outcome.windows_kept = octaves.windows_kept;
        outcome.windows_examined = octaves.windows_examined;
        if guide.is_uneven_line {
            outcome.doubts.push(ArrayDoubt::UnevenLine);
        }
        if self.needs_horizontals() {
            let analysis = ThreeComponents { settings: self, origin: name, guide: &guide };
            analysis.analyse(&all, &used, &mut outcome);
        }
        outcome
    }
}
