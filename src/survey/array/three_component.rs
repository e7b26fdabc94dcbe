//! Love waves and the Rayleigh wave's ellipticity, from an array's three components.
//!
//! Both rest on the Rayleigh wavenumber that the verticals gave.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::common_turn::{CommonTurn, turn_back};
use super::curve::{CurveEstimate, CurveOrigin};
use super::geometry::ArrayGeometry;
use super::gradient::GradientPredictor;
use super::guide::Guide;
use super::image::FrequencyPicks;
use super::join::join;
use super::method::ArrayMethod;
use super::methods::ellipticity::{self, EllipticityCurve};
use super::methods::fk::{FkGrid, love_picks};
use super::methods::love_spac::LoveSpac;
use super::octaves::Octaves;
use super::outcome::{ArrayDoubt, ArrayOutcome};
use super::overview::{Overview, overview_spectra};
use super::recording::Recording;
use super::screen::orientation;
use super::settings::ArraySettings;
use super::spectra::Coherency;
use crate::signal::extremes;
use crate::survey::edits::CurveName;

/// A Love wave's wavenumber is not far below the Rayleigh wave's.
const LEAST_LOVE_SHARE: f64 = 0.7;

pub struct ThreeComponents<'a> {
    pub settings: &'a ArraySettings,
    pub origin: &'a str,
    pub guide: &'a Guide,
}

/// Leaves out of `used` the sensors whose horizontals are unlike their neighbours', for as long as
/// three remain. Gives the overview of those that are left, if it made one.
fn screen(all: &Recording, used: &mut Vec<usize>, outcome: &mut ArrayOutcome) -> Option<Overview> {
    while used.len() >= 3 {
        match orientation::round(&all.of_sensors(used)) {
            Ok(overview) => return Some(overview),
            Err((index, fault)) => outcome.sensors[used.remove(index)].orientation = Some(fault),
        }
    }
    None
}

impl ThreeComponents<'_> {
    fn uses(&self, methods: &[ArrayMethod]) -> bool {
        let wanted = &self.settings.methods;
        wanted.is_empty() || wanted.iter().any(|method| methods.contains(method))
    }

    /// Of the fundamental at each frequency, where it is trusted.
    fn rayleigh_wavenumbers(&self, outcome: &ArrayOutcome) -> Vec<Option<f64>> {
        let frequencies = &self.settings.frequencies;
        let (joined, _) = join(&outcome.curves, CurveName::Rayleigh, frequencies, 1);
        let points = joined[0].iter().zip(frequencies);
        let wavenumbers = points.map(|(point, frequency)| {
            point.filter(|point| point.is_trusted).map(|point| TAU * frequency / point.velocity)
        });
        wavenumbers.collect()
    }

    fn love_curve(
        &self,
        method: ArrayMethod,
        band: [f64; 2],
        octaves: &Octaves,
        pick: impl Fn(usize, &Coherency, [f64; 2]) -> Option<FrequencyPicks> + Sync,
    ) -> CurveEstimate {
        let frequencies = &self.settings.frequencies;
        let at = |(index, coherency): (usize, &Option<Coherency>)| {
            pick(index, coherency.as_ref()?, self.settings.wavenumbers(frequencies[index]))
        };
        let picks = octaves.coherencies.par_iter().enumerate().map(at);
        let origin = CurveOrigin { name: self.origin, method, wave: CurveName::Love, band };
        let picks = picks.map(Option::unwrap_or_default).collect();
        CurveEstimate::new(&origin, frequencies, picks, &|frequency, wavenumber| {
            wavenumber > LEAST_LOVE_SHARE * self.guide.floor(frequency)
        })
    }

    /// `used` are the sensors whose verticals are sound.
    pub fn analyse(&self, all: &Recording, used: &[usize], outcome: &mut ArrayOutcome) {
        let all = Recording { is_three_component: true, ..all.clone() };
        let mut used = used.to_vec();
        used.retain(|&n| all.sensors[n].horizontals.is_some());
        let overview = if self.settings.reject { screen(&all, &mut used, outcome) } else { None };
        if used.len() < 3 || all.of_sensors(&used).geometry().is_line() {
            outcome.doubts.push(ArrayDoubt::TooFewHorizontals);
            return;
        }
        let recording = all.of_sensors(&used);
        let geometry = recording.geometry();
        let overview =
            overview.unwrap_or_else(|| Overview::new(&overview_spectra(&recording, false)));
        let predictor = GradientPredictor::new(&geometry);
        let common_turn = CommonTurn::find(&predictor, &overview, self.guide);
        let is_named =
            recording.sensors.iter().filter_map(|own| own.horizontals).any(|own| !own.is_guess);
        outcome.doubts.extend(common_turn.doubts(is_named));
        if common_turn.is_mirrored {
            return;
        }

        let rayleigh = self.rayleigh_wavenumbers(outcome);
        // Love waves may be in the band an octave before the Rayleigh waves are.
        let frequencies = &self.settings.frequencies;
        let is_near_band = |index: usize| {
            let known = frequencies.iter().zip(&rayleigh).filter(|(_, own)| own.is_some());
            known.map(|(other, _)| frequencies[index] / other).any(|own| (0.5..1.5).contains(&own))
        };
        let mut octaves = Octaves::new(self.settings, &recording, is_near_band);
        if let Some(turn) = common_turn.turn {
            for coherency in octaves.coherencies.iter_mut().flatten() {
                for matrix in coherency.blocks.iter_mut().chain([&mut coherency.whole]) {
                    turn_back(matrix, turn);
                }
            }
        }
        // A triangle's beams are too broad to keep the two kinds of wave apart.
        let uses_fk = self.uses(&[ArrayMethod::Beam, ArrayMethod::Capon]) && used.len() > 3;
        let grid = if uses_fk { FkGrid::new(&geometry, true) } else { None };
        if self.settings.wants(CurveName::Love) {
            outcome.curves.extend(self.love_curves(&geometry, grid.as_ref(), &octaves, &rayleigh));
        }
        if self.settings.wants(CurveName::Ellipticity) && common_turn.leaves_ellipticity(is_named) {
            outcome.ellipticities =
                self.ellipticities(&predictor, grid.as_ref(), &octaves, &rayleigh);
        }
        // The Rayleigh waves show how far the band would go.
        let trusted = frequencies.iter().zip(&rayleigh).filter(|(_, own)| own.is_some());
        let [_, highest] = extremes(trusted.map(|(frequency, _)| *frequency));
        self.settings.note_limiting_rate(&recording, &used, highest, outcome);
    }

    fn uses_spac(&self) -> bool {
        use ArrayMethod::*;
        self.uses(&[Spac, ExtendedSpac, Cca, CompensatedCca])
    }

    fn love_curves(
        &self,
        geometry: &ArrayGeometry,
        grid: Option<&FkGrid>,
        octaves: &Octaves,
        rayleigh: &[Option<f64>],
    ) -> Vec<CurveEstimate> {
        let mut curves = Vec::new();
        if self.uses_spac() {
            let spac = LoveSpac::new(geometry);
            let pick = |index: usize, coherency: &Coherency, range| {
                spac.picks(coherency, rayleigh[index]?, range)
            };
            curves.push(self.love_curve(ArrayMethod::ExtendedSpac, spac.band(), octaves, pick));
        }
        if let Some(grid) = grid {
            let pick = |_, coherency: &Coherency, range| Some(love_picks(grid, coherency, range));
            curves.push(self.love_curve(ArrayMethod::Capon, grid.band(), octaves, pick));
        }
        curves
    }

    fn ellipticities(
        &self,
        predictor: &GradientPredictor,
        grid: Option<&FkGrid>,
        octaves: &Octaves,
        rayleigh: &[Option<f64>],
    ) -> Vec<EllipticityCurve> {
        let known = || octaves.coherencies.par_iter().zip(rayleigh);
        let mut curves = Vec::new();
        if self.uses_spac() {
            let points =
                known().map(|(own, k)| ellipticity::by_spac(predictor, own.as_ref()?, (*k)?));
            curves.push(EllipticityCurve {
                method: ArrayMethod::ExtendedSpac,
                points: points.collect(),
            });
        }
        if let Some(grid) = grid {
            let points = known().map(|(own, k)| {
                ellipticity::by_fk(grid.geometry, grid.band(), own.as_ref()?, (*k)?)
            });
            curves.push(EllipticityCurve { method: ArrayMethod::Capon, points: points.collect() });
        }
        curves
    }
}
