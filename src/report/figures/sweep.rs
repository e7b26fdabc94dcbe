//! Figures of a sweep: how its members' results are spread, and what drives them.
//!
//! What a parameter explains is the correlation ratio of ln PGV over about √n classes of the n
//! members, less what chance would give.

use super::maps::{add_landmarks, kilometres, map};
use crate::plot::{INKS, Image, Plot, PlotAxis, points};
use crate::report::stored::Stored;
use crate::results::axes::{MEMBER, X, Y};
use crate::results::basement::BASEMENT_DEPTH;
use crate::results::basin::BEDROCK_DEPTH;
use crate::results::dataset::Variable;
use crate::results::definition::Definition;
use crate::results::invert::MISFIT;
use crate::results::oscillators::{DAMPING, PERIOD};
use crate::results::simulate::{PGV, RECEIVER, RECEIVER_PGV, RECEIVER_SPECTRA};
use crate::results::sweep::{KEY, PARAMETER_PREFIX, PERCENTILES};
use crate::signal::{explained_share, quantile};

const MOST_PARAMETERS: usize = 8;
/// Receivers with figures of their own, and the parameters that are shown for each.
const MOST_RECEIVERS: usize = 6;
const MOST_DRIVERS: usize = 3;

/// Those that are numbers.
fn parameters(result: &Stored) -> impl Iterator<Item = &Variable> {
    let variables = result.data.variables.iter();
    variables
        .filter(|own| own.name.starts_with(PARAMETER_PREFIX) && !result.all(&own.name).is_empty())
}

/// What the members' results come to, against each parameter.
pub fn members(result: &Stored) -> Vec<Plot> {
    // Each with the quantile that stands for a member, and the word for that.
    let outcomes =
        [(&PGV, 1.0, "greatest"), (&MISFIT, 0.5, "median"), (&BEDROCK_DEPTH, 0.5, "median")];
    let mut plots = Vec::new();
    for parameter in parameters(result).take(MOST_PARAMETERS) {
        for (outcome, share, word) in outcomes {
            let members = 0..result.length(&MEMBER);
            let values: Vec<f64> =
                members.map(|member| quantile(result.part(outcome, &[member]), share)).collect();
            let x = PlotAxis::linear(parameter.text(KEY));
            let y = PlotAxis::linear(format!("{word} {}", result.label(outcome)));
            let mut plot = Plot::new("the members", x, y).sized(300.0, 220.0);
            plot.dots(points(result.all(&parameter.name), &values), INKS[0], 3.0);
            plots.push(plot);
        }
    }
    plots
}

/// In each member; NaN in one that failed.
fn peaks_at(result: &Stored, receiver: usize) -> Vec<f64> {
    (0..result.length(&MEMBER))
        .map(|member| result.number(&RECEIVER_PGV, &[member, receiver]))
        .collect()
}

fn exceedance(result: &Stored, receivers: &[usize]) -> Plot {
    let shares = PlotAxis::linear("members with a greater PGV (%)").within(0.0, 100.0);
    let mut plot = Plot::new("the distribution of PGV", PlotAxis::logarithmic("PGV (m/s)"), shares);
    for (&receiver, ink) in receivers.iter().zip(INKS.iter().cycle()) {
        let mut peaks = peaks_at(result, receiver);
        peaks.retain(|peak| *peak > 0.0);
        peaks.sort_by(f64::total_cmp);
        let share = |below: usize| 100.0 * (1.0 - below as f64 / peaks.len() as f64);
        let stairs = peaks
            .iter()
            .enumerate()
            .flat_map(|(n, &peak)| [[peak, share(n)], [peak, share(n + 1)]]);
        plot.line(stairs.collect(), ink, 1.4).named(&result.text(&RECEIVER, receiver));
    }
    plot
}

/// At the first damping.
fn spectra(result: &Stored, receiver: usize) -> Plot {
    let periods = result.common(&PERIOD);
    let [low, median, high] = PERCENTILES.map(|(_, share)| {
        let at_period = |period: usize| {
            let members = 0..result.length(&MEMBER);
            let values = members
                .map(|member| result.number(&RECEIVER_SPECTRA, &[member, receiver, 0, period]));
            [periods[period], quantile(&values.collect::<Vec<_>>(), share)]
        };
        let mut curve: Vec<[f64; 2]> = (0..periods.len()).map(at_period).collect();
        curve.sort_by(|[a, _], [b, _]| a.total_cmp(b));
        curve
    });
    let damping = 100.0 * result.number(&DAMPING, &[0]);
    let title = format!("{}: spectra at {damping:.0}% damping", result.text(&RECEIVER, receiver));
    let mut plot = Plot::new(
        title,
        PlotAxis::logarithmic("period (s)"),
        PlotAxis::logarithmic("acceleration (m/s²)"),
    )
    .sized(300.0, 220.0);
    plot.band(low, high, INKS[0]).named("5 to 95%");
    plot.dots(median.clone(), INKS[0], 2.5);
    plot.line(median, INKS[0], 1.4).named("median");
    plot
}

/// A receiver's PGV against the parameters that explain most of the variance of its logarithm.
fn drivers(result: &Stored, receiver: usize) -> Vec<Plot> {
    let peaks = peaks_at(result, receiver);
    let logarithms: Vec<f64> = peaks.iter().map(|peak| peak.ln()).collect();
    let mut shares: Vec<_> = parameters(result)
        .map(|own| (explained_share(result.all(&own.name), &logarithms), own))
        .collect();
    shares.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    let figure = |(share, parameter): (f64, &Variable)| {
        let title =
            format!("{}: this explains {:.0}%", result.text(&RECEIVER, receiver), 100.0 * share);
        let key = parameter.text(KEY);
        let x = PlotAxis::linear(key.split_once("sources.").map_or(&key[..], |(_, within)| within));
        let mut plot = Plot::new(title, x, PlotAxis::logarithmic("PGV (m/s)")).sized(300.0, 220.0);
        plot.dots(points(result.all(&parameter.name), &peaks), INKS[0], 2.0);
        plot
    };
    shares.into_iter().take(MOST_DRIVERS).map(figure).collect()
}

/// Of a few receivers, evenly spread through their list.
pub fn receivers(result: &Stored) -> Vec<Plot> {
    let count = result.length(&RECEIVER);
    let shown: Vec<usize> = (0..count).step_by(count.div_ceil(MOST_RECEIVERS).max(1)).collect();
    let mut plots = vec![exceedance(result, &shown)];
    for &receiver in &shown {
        plots.push(spectra(result, receiver));
        plots.extend(drivers(result, receiver));
    }
    plots
}

/// The distribution of PGV and the spectra at one receiver.
pub fn at_receiver(result: &Stored, receiver: usize) -> Vec<Plot> {
    let mut spectra = spectra(result, receiver);
    // The figures of a place all get its name in front.
    spectra.title = spectra.title.rsplit(": ").next().unwrap_or_default().to_owned();
    vec![exceedance(result, &[receiver]), spectra]
}

/// The members' median depth of the bedrock or the basement, and its spread. The summary has percentiles only of shaking.
pub fn depth_maps(result: &Stored) -> Vec<Plot> {
    let is_swept_map = |depth: &Definition| {
        let axes = [MEMBER.name, Y.name, X.name];
        result.variable(depth).is_some_and(|own| own.dimensions == axes) && result.unit(&X) == "m"
    };
    let Some(depth) = [BEDROCK_DEPTH, BASEMENT_DEPTH].into_iter().find(is_swept_map) else {
        return Vec::new();
    };
    let [x, y] = [X, Y].map(|axis| kilometres(result.all(&axis)));
    let nodes = x.len() * y.len();
    let all = result.all(&depth);
    let at_node = |node: usize| {
        let depths: Vec<f64> = all.iter().skip(node).step_by(nodes).copied().collect();
        (quantile(&depths, 0.5), quantile(&depths, 0.95) - quantile(&depths, 0.05))
    };
    let (medians, widths): (Vec<f64>, Vec<f64>) = (0..nodes).map(at_node).unzip();
    let mut plots = Vec::new();
    for (words, values) in [("median of the members", medians), ("p95 less p05", widths)] {
        let Some(image) = Image::new(&x, &y, &values) else { continue };
        let mut plot = map(format!("{}, {words}", result.quantity(&depth)));
        plot.raster(image, result.label(&depth));
        add_landmarks(&mut plot, result);
        plot.is_main = true;
        plots.push(plot);
    }
    plots
}
