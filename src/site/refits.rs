//! What a site's answer owes to the job's assumptions, found by fitting it again without them.

use super::comparison::Weights;
use super::layering::{Layering, Parameter};
use super::misfit::SiteProblem;
use super::search_space::SearchSpace;
use super::site_model::SiteModel;
use super::surveyed::Site;
use super::water_table::WaterTable;
use crate::layered::dispersion::Wave;
use crate::layered::{Quantity, Range, VpRule};
use crate::search::{Accuracy, Problem, descend};

const ITERATIONS: usize = 40;
/// A coordinate this near to 0 or 1 is on the end of its range.
const AT_BOUND: f64 = 1e-3;
/// A range is widened by this factor.
const WIDER: f64 = 2.0;
/// One model fits clearly better than another if χ² falls by this much: 2.5 deviations.
const CLEAR_GAIN: f64 = 6.25;
/// Data without deviations are not taken to be better than this share of their values.
const LEAST_NOISE: f64 = 1e-3;
/// Vp/Vs above this, a Poisson's ratio of 0.44, is that of saturated soil.
const SATURATED_RATIO: f64 = 3.0;
/// The ground with which saturated soil is compared.
const DRY: WaterTable = WaterTable { depth: 30.0, dry_poisson_ratio: 0.25 };
/// Waves longer than this many metres hardly feel the soil above a water table.
const LONGEST_SHALLOW_WAVE: f64 = 60.0;
/// The share of Vs30 that is worth a warning.
const NOTABLE_SHIFT: f64 = 0.04;

pub struct Refits<'a> {
    pub site: &'a Site,
    pub weights: &'a Weights,
    /// The best model of the site's space.
    pub best: &'a SiteModel,
}

/// A fit, as it is compared with another.
struct Refit {
    model: SiteModel,
    /// The mean square of the residuals.
    variance: f64,
    /// Of the data.
    independent_points: f64,
}

impl Refits<'_> {
    /// A search may have ended short of the minimum, so the site's own space is refitted too, for comparison.
    fn fit(&self, space: &SearchSpace) -> Refit {
        let mut problem = SiteProblem::new(space, &self.site.data, self.weights);
        let point =
            descend(&mut problem, &space.point_of(self.best), Accuracy::Rough, ITERATIONS).point;
        problem.residuals(&point, Accuracy::Rough);
        let series = problem.comparison.series.iter();
        Refit {
            model: space.model(&point),
            variance: problem.comparison.plain_misfit().powi(2),
            independent_points: series.map(|own| own.noise.independent_points()).sum(),
        }
    }

    /// The errors are the data's own, or those that the better fit leaves.
    fn is_clearly_better(&self, better: &Refit, worse: &Refit) -> bool {
        let floor = if self.site.data.has_deviations() { 1.0 } else { LEAST_NOISE.powi(2) };
        let gain = better.independent_points * (worse.variance - better.variance);
        gain > CLEAR_GAIN * better.variance.max(floor)
    }

    /// The ends of ranges that hold the best model back, in words. One on which a parameter lies only because
    /// the data hardly feel it is none.
    pub fn pressed_bounds(&self) -> Vec<String> {
        let space = &self.site.space;
        let mut within = None;
        let mut ends = Vec::new();
        for parameter in space.layering().parameters() {
            let range = space.range(parameter);
            let coordinate = range.coordinate(space.value(self.best, parameter));
            let is_idle =
                parameter == Parameter::DryPoissonRatio && !space.layering().is_searched(parameter);
            if is_idle || (AT_BOUND..=1.0 - AT_BOUND).contains(&coordinate) {
                continue;
            }
            let Range { low, high } = range;
            let mut layering = space.layering().clone();
            layering.set(parameter, widened(&layering, parameter, range));
            // Where no wider range is possible, the end is named without the test.
            let is_pressed = SearchSpace::new(layering).map_or(true, |wider| {
                let within = within.get_or_insert_with(|| self.fit(space));
                self.is_clearly_better(&self.fit(&wider), within)
            });
            if is_pressed {
                ends.push(format!(
                    "{} ({})",
                    parameter.name(),
                    if coordinate < 0.5 { low } else { high }
                ));
            }
        }
        ends
    }

    /// By what share Vs30 would be higher in dry soil: if the relation saturates the soil up to the surface
    /// without the job's saying so, the data cannot tell, and it matters.
    pub fn dry_vs30_gain(&self) -> Option<f64> {
        let Site { data, space, .. } = self.site;
        let top = &self.best.layers.layers()[0];
        let is_assumed = space.layering().water_table.is_none()
            && !space.layers()[0].has_own_vp()
            && top.vp > SATURATED_RATIO * top.vs;
        let is_felt = data.observations().any(|(kind, own)| {
            kind.is_velocity()
                && own.point.wave == Wave::Rayleigh
                && own.value / own.point.abscissa < LONGEST_SHALLOW_WAVE
        });
        if !(is_assumed && is_felt) {
            return None;
        }
        let water_table = Some(WaterTable {
            depth: Range::fixed(DRY.depth),
            dry_poisson_ratio: Range::fixed(DRY.dry_poisson_ratio),
        });
        let dry = SearchSpace::new(Layering { water_table, ..space.layering().clone() }).ok()?;
        let dry = self.fit(&dry);
        let gain = dry.model.vs30() / self.best.vs30() - 1.0;
        (gain > NOTABLE_SHIFT && !self.is_clearly_better(&self.fit(space), &dry)).then_some(gain)
    }
}

/// Twice as far either way, but no further than a material can go.
fn widened(layering: &Layering, parameter: Parameter, Range { low, high }: Range) -> Range {
    let (least, most) = match parameter {
        Parameter::DryPoissonRatio => (0.0, 0.499_99),
        Parameter::OfLayer { quantity: Quantity::QExponent, .. } => (0.0, 1.0),
        Parameter::OfLayer { layer, quantity: Quantity::Vp } => {
            match layering.layers[layer].material.vp_rule {
                VpRule::PoissonRatio => (0.0, 0.499_99),
                VpRule::RatioToVs => (1.16, f64::INFINITY),
                VpRule::Speed => (0.0, f64::INFINITY),
            }
        }
        Parameter::OfLayer { quantity: Quantity::Vs, .. } | Parameter::VsBottom { .. } => {
            layering.relation.range().into()
        }
        _ => (0.0, f64::INFINITY),
    };
    Range { low: (low / WIDER).max(least).min(low), high: (high * WIDER).min(most).max(high) }
}
