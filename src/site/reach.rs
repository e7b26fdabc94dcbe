//! How deep a site's data see, and whether that covers its Vs30 and its bedrock.
//!
//! Three changes are tried at each depth: all below it is faster, all below it lies deeper, or the
//! ground from there to twice that depth is slower.

use serde::{Deserialize, Serialize};

use super::comparison::Comparison;
use super::probe::{Probe, pushed_down, with_speeds};
use super::site_model::SiteModel;
use crate::layered::Sublayers;
use crate::search::Percentiles;
use crate::signal::median_item;

/// The data see below a depth if they notice that all below it is this much faster or slower, or lies
/// this much deeper.
const FASTER: f64 = 1.5;
const DEEPER: f64 = 1.5;
/// A change is noticed if its χ² passes this: two deviations.
const NOTICED: f64 = 4.0;
/// The depths that are tried, in metres: from this one up, each this share of the one before, and so to the last.
const DEEPEST: f64 = 200_000.0;
const STEP: f64 = 0.8;
const SHALLOWEST: f64 = 0.1;
const BISECTIONS: usize = 6;
/// Surface waves are not trusted below this share of their longest wavelength, and cannot tell apart what
/// lies above this share of their shortest.
const WAVELENGTH_SHARE: f64 = 0.5;
/// The reach often ends at a sharp interface, whose likeliest depth may pass it by this factor.
pub const INTERFACE_MARGIN: f64 = 1.3;
/// The draws of a posterior whose reach is sought.
const PROBED_DRAWS: usize = 25;
/// A mean Vs whose interval spans more than this factor is not known.
const WIDEST_MEAN_VS: f64 = 2.0;

/// Whether the data fix a figure of the model.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Resolution {
    Resolved,
    BelowReach,
    AboveReach,
}

/// The depths that the data resolve, in metres.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Reach {
    /// 0 unless the data are velocities of surface waves alone.
    pub shallowest: f64,
    /// The depth of investigation.
    pub deepest: f64,
    /// What the wavelengths allow of that; infinite if they set no limit.
    pub limit: f64,
}

struct DepthSearch<'a, 'b> {
    probe: Probe<'a, 'b>,
    ground: &'a Sublayers,
}

impl DepthSearch<'_, '_> {
    fn notices(&mut self, changed: &Sublayers) -> bool {
        self.probe.change(changed).iter().map(|change| change * change).sum::<f64>() > NOTICED
    }

    fn sees_below(&mut self, depth: f64) -> bool {
        let ground = self.ground;
        pushed_down(ground, depth, (DEEPER - 1.0) * depth).is_some_and(|own| self.notices(&own))
            || self.notices(&with_speeds(ground, depth, None, FASTER))
            // The half-space stays, or any depth would be noticed by the loss of a mode.
            || self.notices(&with_speeds(ground, depth, Some(2.0 * depth), FASTER.recip()))
    }

    /// The greatest depth below which the data see, up to `limit`.
    fn deepest(&mut self, limit: f64) -> f64 {
        let mut unseen = limit;
        let mut seen = limit;
        while !self.sees_below(seen) {
            if seen < SHALLOWEST {
                return 0.0;
            }
            unseen = seen;
            seen *= STEP;
        }
        // The reach often ends at an interface, which is then still within it.
        for _ in 0..if seen < limit { BISECTIONS } else { 0 } {
            let middle = 0.5 * (seen + unseen);
            if self.sees_below(middle) { seen = middle } else { unseen = middle }
        }
        unseen
    }
}

impl Reach {
    pub fn of(ground: &Sublayers, comparison: &mut Comparison) -> Self {
        let data = comparison.data;
        let mut shallowest = 0.0;
        let mut limit = f64::INFINITY;
        if data.are_all_velocities() {
            shallowest = WAVELENGTH_SHARE * data.wavelengths().fold(f64::INFINITY, f64::min);
            limit = WAVELENGTH_SHARE * data.wavelengths().fold(0.0, f64::max);
        }
        // A plane wave from below tells the speed of the half-space, but nothing of its depths.
        let scales = data.observations().map(|(kind, observation)| kind.depth_scale(observation));
        let first =
            scales.fold(DEEPER * ground.model.bedrock_depth(), f64::max).min(DEEPEST).min(limit);
        let probe = Probe::new(ground, comparison);
        Self { shallowest, deepest: DepthSearch { probe, ground }.deepest(first), limit }
    }

    /// The median one of a posterior's draws, since that of any one model is a matter of chance. It is 0 if
    /// the data fix the mean Vs down to no depth, as a lone resonance does not.
    pub fn of_draws(draws: &[SiteModel], comparison: &mut Comparison) -> Option<Self> {
        let probed = draws.iter().step_by(draws.len().div_ceil(PROBED_DRAWS).max(1));
        let reaches = probed.map(|draw| Self::of(&draw.ground, comparison)).collect();
        let reach = median_item(reaches, |own: &Self| own.deepest)?;
        let is_fixed = |depth: f64| {
            let times = draws.iter().map(|draw| draw.layers.shear_time(depth)).collect();
            let Percentiles { p05, p95, .. } = Percentiles::of(times);
            p95 < WIDEST_MEAN_VS * p05
        };
        let depths = std::iter::successors(Some(reach.deepest), |depth| Some(STEP * depth));
        let fixes_any = depths.take_while(|&depth| depth > SHALLOWEST).any(is_fixed);
        Some(if fixes_any { reach } else { Self { deepest: 0.0, ..reach } })
    }

    pub fn resolution_of_interface(self, depth: f64) -> Resolution {
        Self { deepest: self.limit.min(INTERFACE_MARGIN * self.deepest), ..self }.resolution(depth)
    }

    /// Of a figure that rests on the ground down to this depth, as Vs30 does.
    pub fn resolution(self, depth: f64) -> Resolution {
        if depth > self.deepest {
            Resolution::BelowReach
        } else if depth < self.shallowest {
            Resolution::AboveReach
        } else {
            Resolution::Resolved
        }
    }
}
