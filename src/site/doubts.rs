//! What is doubtful in a site's result. A sound site has no doubt.

use super::comparison::Comparison;
use super::reach::Resolution;
use super::solution::SiteSolution;
use super::surveyed::Site;
use crate::signal::rms;

/// Without deviations, a fit is called poor beyond this relative error.
const POOR_RELATIVE_MISFIT: f64 = 0.1;
/// With them, where χ² is this many of its standard deviations above its mean.
const POOR_DEVIATIONS: f64 = 4.0;
/// Of chains that have converged.
const HIGHEST_R_HAT: f64 = 1.2;
/// A Vs30 whose interval spans more than this factor fixes no site class.
const WIDEST_VS30: f64 = 2.0;
/// A best model is named if its Vs30 lies outside the interval by this factor.
const STRAYING: f64 = 1.05;

/// Of the last model of the comparison. Each kind of data is judged alone, so that many good data cannot hide another kind.
pub fn doubts_of_fit(comparison: &Comparison) -> Vec<String> {
    let data = comparison.data;
    let mut doubts = Vec::new();
    for (series, residuals) in comparison.by_series(&comparison.residuals) {
        // The weights are the user's wish, and no part of the errors.
        let plain = residuals.iter().zip(&series.data).map(|(own, datum)| own / datum.emphasis);
        let misfit = rms(&plain.collect::<Vec<_>>());
        let count = series.noise.independent_points();
        let kind = series.kind.name().replace('_', " ");
        if data.has_deviations() && misfit.powi(2) > 1.0 + POOR_DEVIATIONS * (2.0 / count).sqrt() {
            doubts.push(format!(
                "the fit is poorer than the errors of the {kind} allow, {misfit:.1} standard deviations"
            ));
        } else if !data.has_deviations()
            && misfit > POOR_RELATIVE_MISFIT.max(series.kind.residual().assumed_deviation)
        {
            doubts.push(format!("the fit is poor, {:.0}% for the {kind}", 100.0 * misfit));
        }
    }
    let missing = comparison.predicted.iter().filter(|value| value.is_nan()).count();
    if missing > 0 {
        doubts.push(format!("the model has no value for {missing} of the data"));
    }
    if comparison.fits_by_hidden_modes() {
        doubts.push(
            "some picks are fitted by a mode that a buried slow layer hides from the surface; \
             check their mode, or give them as `apparent_velocity`"
                .to_owned(),
        );
    }
    doubts
}

/// Of what the data cannot tell.
pub fn doubts_of_answer(site: &Site, solution: &SiteSolution) -> Vec<String> {
    let Site { data, space, free, .. } = site;
    let mut doubts = Vec::new();
    if free.is_none() && data.count() < space.dimension() {
        doubts.push(format!(
            "{} data point(s) cannot fix {} unknowns",
            data.count(),
            space.dimension()
        ));
    }
    let reach = solution.reach.deepest;
    let own_vs30 = solution.answer.model.vs30();
    let vs30 = solution.uncertainty.as_ref().map(|sample| sample.vs30);
    match (solution.vs30_resolution(), vs30) {
        (Resolution::BelowReach, _) if free.is_some() && data.velocities().next().is_none() => {
            doubts.push("these data alone cannot give Vs30; add a dispersion curve".to_owned());
        }
        (Resolution::BelowReach, _) => doubts.push(format!(
            "the data reach only {reach:.0} m deep, so they cannot give Vs30; add longer wavelengths"
        )),
        (Resolution::Resolved, Some(vs30)) if free.is_some() && vs30.p95 > WIDEST_VS30 * vs30.p05 => {
            doubts.push(format!(
                "the data leave Vs30 anywhere from {:.0} to {:.0} m/s; add a dispersion curve",
                vs30.p05, vs30.p95
            ));
        }
        (_, Some(vs30)) if !(vs30.p05 / STRAYING..=vs30.p95 * STRAYING).contains(&own_vs30) => {
            doubts.push(format!(
                "the best model is an extreme one: its Vs30 is {own_vs30:.0} m/s, but the posterior's is {:.0} to {:.0}; use `vs30_p50`",
                vs30.p05, vs30.p95
            ));
        }
        _ => {}
    }
    if site.seeks_bedrock() && solution.bedrock_resolution() == Resolution::BelowReach {
        let depth = solution.likely_bedrock_depth();
        let place = if depth.is_finite() { format!(" at {depth:.0} m") } else { String::new() };
        doubts.push(format!("bedrock{place} is beyond the data's reach of {reach:.0} m"));
    }
    if let Some(sample) = &solution.uncertainty
        && sample.r_hat > HIGHEST_R_HAT
    {
        doubts.push(format!(
            "the posterior sample has not converged (r_hat {:.2}); raise `uncertainty.most_steps`",
            sample.r_hat
        ));
    }
    doubts
}
