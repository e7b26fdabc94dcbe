//! What an array's overview says of the fundamental mode, against which every method's picks are held.
//!
//! The overview is tracked from long wavelengths to short, which excludes aliases. SPAC and CCA
//! must agree with it, while F-K may be slower. Once it shows a second mode, a pick must lie close
//! to the slower one. Where one steady wavefield explains the record to within chance, a pick must
//! agree with that too.

use std::ops::Range;

use super::geometry::ArrayGeometry;
use super::line::is_uneven;
use super::method::ArrayMethod;
use super::overview::{FittedArray, FollowedWave, OverviewBand, REACH, ring_coefficient};
use super::second_mode::excesses;
use super::steady::SteadyFinding;
use crate::signal::extremes;

/// Below this k·aperture a fit says little.
const RESOLVED: f64 = 0.6;
/// What is left of a fault moves long waves most, so after one, k·aperture must reach this.
const LEAST_AFTER_FAULT: f64 = 1.3;
/// In ln f, how far a point speaks for the frequencies around it.
const POINT_REACH: f64 = 0.13;
/// Fewer sensors cannot tell local noise from a second mode, or an alias from a wave.
const SELF_CHECKING: usize = 6;
/// The share of the power that so few may leave unexplained; half of it after a fault.
const MOST_NOISE: f64 = 0.25;
/// J₀'s trough is −0.40. A second mode fills it, and so few sensors then give a blend beyond this kr.
const SHALLOW_TROUGH: f64 = -0.33;
const MOST_BLENDED_KR: f64 = 1.8;
/// In ln k, how far a pick may lie from the overview's wave: by SPAC or CCA, by F-K, and by either
/// once a second mode or a fault has been found. The first also holds against the steady wavefield.
const BLEND_TOLERANCE: f64 = 0.07;
const FK_TOLERANCE: f64 = 0.1;
const STRICT_TOLERANCE: f64 = 0.04;
/// Past the overview's last wave, ln k must grow by this much of ln f.
const FLOOR_GROWTH: f64 = 0.9;

#[derive(Clone, Copy, Debug)]
struct GuidePoint {
    frequency: f64,
    /// Of the fundamental, in rad/m.
    wavenumber: f64,
    /// The share of the power that a single wave leaves unexplained.
    noise: f64,
    has_second_mode: bool,
    /// ln k of the steady wavefield over that above, if one explains the records.
    steady_excess: Option<f64>,
}

pub struct Guide {
    points: Vec<GuidePoint>,
    /// No wavenumber outside these is trusted, in rad/m.
    band: Range<f64>,
    is_small: bool,
    /// Whether the points end at `REACH`, though the closest pairs tell shorter waves.
    is_cut_short: bool,
    /// Whether a sensor was found at fault, which may not be all that is wrong.
    had_fault: bool,
    /// Whether the sensors stand in a line, and the noise does not come evenly from all sides.
    pub is_uneven_line: bool,
}

/// Whether the closest pairs form a ring, whose coefficient falls below zero but not as far as J₀.
fn has_shallow_trough(geometry: &ArrayGeometry, bands: &[OverviewBand]) -> bool {
    let Some(ring) = geometry.rings().into_iter().find(|ring| ring[0] == 0) else { return false };
    let coefficient = |band: &OverviewBand| ring_coefficient(geometry, &band.coherency, &ring);
    let [trough, crest] = extremes(bands.iter().map(coefficient));
    (SHALLOW_TROUGH * crest..0.0).contains(&trough)
}

impl Guide {
    pub fn new(steady: &SteadyFinding, had_fault: bool) -> Self {
        let FittedArray { sensors, geometry, overview, waves } = &steady.fitted;
        let aperture = geometry.aperture();
        let mut waves = waves.clone();
        waves.retain(|wave| wave.fit.wavenumber * aperture > RESOLVED);
        let point = |(wave, excess): (&FollowedWave, Option<f64>)| {
            let wavenumber = wave.fit.wavenumber * excess.unwrap_or(1.0);
            GuidePoint {
                frequency: wave.frequency,
                wavenumber,
                noise: wave.fit.noise,
                has_second_mode: excess.is_some(),
                steady_excess: steady.wavenumber(wave.band).map(|own| (own / wavenumber).ln()),
            }
        };
        let second_modes = excesses(geometry, overview, &waves, had_fault);
        let points = waves.iter().zip(second_modes).map(point).collect();

        let is_small = sensors.len() < SELF_CHECKING;
        let is_blended =
            |first: &FollowedWave| has_shallow_trough(geometry, &overview.bands[first.band..]);
        let least = if had_fault { LEAST_AFTER_FAULT / aperture } else { 0.0 };
        let most = if is_small && waves.first().is_some_and(is_blended) {
            MOST_BLENDED_KR / geometry.least_spacing()
        } else {
            f64::INFINITY
        };
        Self {
            points,
            band: least..most,
            is_small,
            is_cut_short: waves
                .last()
                .is_some_and(|last| last.fit.wavenumber * aperture > 0.7 * REACH),
            had_fault,
            is_uneven_line: geometry.is_line()
                && !waves.is_empty()
                && is_uneven(geometry, overview, &waves),
        }
    }

    /// The least wavenumber that the frequencies below leave to the fundamental; 0 if they tell nothing.
    pub fn floor(&self, frequency: f64) -> f64 {
        let lower = self.points.iter().rev().filter(|point| point.frequency <= frequency).take(4);
        let grown =
            lower.map(|point| point.wavenumber * (frequency / point.frequency).powf(FLOOR_GROWTH));
        let mut grown: Vec<f64> = grown.collect();
        grown.sort_by(|a, b| b.total_cmp(a));
        // One stray point must not set it.
        grown.get(1).copied().unwrap_or(0.0)
    }

    /// From the points on either side, or from the one that is near.
    fn at(&self, frequency: f64) -> Option<GuidePoint> {
        let next = self.points.partition_point(|point| point.frequency < frequency);
        let gap = |point: &GuidePoint| (point.frequency / frequency).ln().abs();
        let around = &self.points[next.saturating_sub(1)..(next + 1).min(self.points.len())];
        let nearest = around.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        let wavenumber = match around {
            [below, above] if gap(below) + gap(above) < 3.0 * POINT_REACH => {
                let share = gap(below) / (gap(below) + gap(above));
                below.wavenumber * (above.wavenumber / below.wavenumber).powf(share)
            }
            _ if gap(nearest) < POINT_REACH => nearest.wavenumber * frequency / nearest.frequency,
            _ => return None,
        };
        Some(GuidePoint { frequency, wavenumber, ..*nearest })
    }

    /// Of the fundamental in rad/m, where the overview has a wave.
    pub fn wavenumber(&self, frequency: f64) -> Option<f64> {
        self.at(frequency).map(|point| point.wavenumber)
    }

    fn agrees(&self, method: ArrayMethod, point: &GuidePoint, pick: f64) -> bool {
        let excess = (pick / point.wavenumber).ln();
        let least = match (point.has_second_mode || self.had_fault, method.separates_modes()) {
            (true, _) => -STRICT_TOLERANCE,
            (false, true) => -FK_TOLERANCE,
            (false, false) => -BLEND_TOLERANCE,
        };
        // F-K may find a slower wave than the overview's blend, which is then the fundamental.
        let may_be_slower = method.separates_modes() && !self.is_small;
        let most_noise = if self.had_fault { 0.5 * MOST_NOISE } else { MOST_NOISE };
        excess > least
            && (may_be_slower || excess < BLEND_TOLERANCE)
            && point.steady_excess.is_none_or(|steady| (excess - steady).abs() < BLEND_TOLERANCE)
            && (!self.is_small || point.noise < most_noise)
    }

    /// Past the overview's waves a ring's coefficient takes its values again, and F-K meets aliases.
    fn continues(&self, method: ArrayMethod, frequency: f64, pick: f64) -> bool {
        let has_second_mode = self.points.iter().rev().take(4).any(|own| own.has_second_mode);
        let least = if has_second_mode || self.had_fault { 1.0 } else { 1.0 - FK_TOLERANCE };
        let floor = self.floor(frequency);
        let is_able = method.separates_modes() || self.is_cut_short && floor > 0.0;
        is_able && !self.is_small && pick > least * floor
    }

    /// Whether a method may have found the fundamental in a pick of this wavenumber.
    pub fn admits(&self, method: ArrayMethod, frequency: f64, pick: f64) -> bool {
        if self.is_uneven_line || !self.band.contains(&pick) {
            return false;
        }
        match self.at(frequency) {
            Some(point) => self.agrees(method, &point, pick),
            None => self.continues(method, frequency, pick),
        }
    }
}
