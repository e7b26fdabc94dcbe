//! Spikes and sudden steps, which no wave through the ground and the logger's filter can make.
//!
//! They stand out in the fourth difference of the samples, where a false sample of height A gives 6A.
//! A wave's onset does not, since its coda is as rough as it is. Nor is an impulsive wave one of
//! them: it is band-limited, or other components rise with it, each in a shape of its own.
//!
//! Of spikes that the logger's filter has smeared, about half are mended, and the others ruin the
//! record.

use std::ops::Range;

use super::bridge::{level_out, predict};
use super::fault::{
    RecordFault, Severity, baseline_of, peak_caveat, reach, severity_of_loss, sides,
};
use super::gaps::resolution;
use crate::signal::{greatest, median};

/// A glitch is so many times as rough as its surroundings, and so high a share of the peak: either
/// pair will do. Sound strong-motion records reach 24 times when small, and 15 times when large.
const LIMITS: [[f64; 2]; 2] = [[40.0, 0.03], [20.0, 0.2]];
/// Or, leaving out so many samples on either side, it is so many times as high as all else within 3 s.
/// The last of these is for 100 Hz, and no record below 40 Hz is judged by them.
const ISOLATIONS: [(usize, f64); 3] = [(0, 1.8), (3, 2.5), (15, 5.0)];
const ONSET_ISOLATION: f64 = 6.0;
/// Amid a wave, only a single sample can be false.
const WAVE_ISOLATION: (usize, f64) = (0, 3.0);
/// A channel with more glitches than this is beyond mending.
const MOST_GLITCHES: usize = 30;
/// So many seconds are replaced without harm.
const HARMLESS: f64 = 0.1;
/// False samples that are closer than this are one glitch.
const NEAREST: usize = 12;
/// The eighth difference of a glitch is 9 to 12 times its fourth and over 30 times its height, also
/// behind the logger's filter. A wave below a quarter of the rate has less than this of either.
const BAND_LIMITED: f64 = 5.0;
/// Another component shares a wave if it has this share of its roughness, which is so many times
/// what it had before, and if the two correlate by less than the last.
const SHARED_ROUGHNESS: f64 = 0.15;
const RISE: f64 = 8.0;
const SAME_SHAPE: f64 = 0.9;

pub struct MendedGlitches {
    pub faults: Vec<RecordFault>,
    /// The sample after the highest step that was taken out, and its height.
    pub step: Option<(usize, f64)>,
}

/// About each sample but the first two and the last two.
fn fourth_differences(samples: &[f64]) -> Vec<f64> {
    samples.windows(5).map(|x| x[0] + x[4] - 4.0 * (x[1] + x[3]) + 6.0 * x[2]).collect()
}

/// The size of the fourth difference about each sample.
fn roughness(samples: &[f64]) -> Vec<f64> {
    let inner = fourth_differences(samples).into_iter().map(f64::abs);
    [0.0; 2].into_iter().chain(inner).chain([0.0; 2]).collect()
}

/// The greatest correlation of two series of one length, at any lag and of either sign.
fn likeness(first: &[f64], second: &[f64]) -> f64 {
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>().abs();
    let at_lag = |lag: usize| product(&first[lag..], second).max(product(first, &second[lag..]));
    let best = (0..first.len()).map(at_lag).fold(0.0, f64::max);
    best / (product(first, first) * product(second, second)).sqrt()
}

/// Whether what stands out at a sample came through the ground. `size` is its height or its
/// roughness, whichever made it stand out.
fn is_wave(samples: &[f64], others: &[&[f64]], at: usize, size: f64, rate: f64) -> bool {
    let half = ((0.15 * rate) as usize).max(15);
    if at < half || at + half >= samples.len() {
        return false;
    }
    let near = at - half..at + half + 1;
    let own = fourth_differences(&samples[near.clone()]);
    if reach(&fourth_differences(&own), 0.0) < BAND_LIMITED * size {
        return true;
    }
    others.iter().filter(|other| other.len() >= near.end).any(|other| {
        let theirs = fourth_differences(&other[near.clone()]);
        let [before, _] = sides(other, &near, 10 * half);
        reach(&theirs, 0.0) > SHARED_ROUGHNESS * reach(&own, 0.0)
            && reach(&theirs, 0.0) > RISE * median(&roughness(before))
            && likeness(&own, &theirs) < SAME_SHAPE
    })
}

/// The roughness of 0.6 s before and after a sample.
fn surroundings(roughness: &[f64], at: usize, rate: f64) -> [&[f64]; 2] {
    let own = at.saturating_sub(4)..roughness.len().min(at + 5);
    sides(roughness, &own, ((0.6 * rate) as usize).max(40))
}

/// The middle of the largest glitch, and the samples that stand out with it.
fn find(
    samples: &[f64],
    others: &[&[f64]],
    roughness: &[f64],
    rate: f64,
) -> Option<(usize, Range<usize>)> {
    let level = baseline_of(samples);
    let peak = reach(samples, level);
    let count = resolution(samples);
    let is_glitch = |n: usize| {
        LIMITS.iter().any(|[ratio, share]| {
            let limit = roughness[n] / ratio;
            let is_smooth = |side: &&[f64]| {
                2 * side.iter().filter(|value| **value >= limit).count() <= side.len()
            };
            roughness[n] > 6.0 * share * peak
                && limit > count
                && surroundings(roughness, n, rate).iter().all(is_smooth)
        }) && !is_wave(
            samples,
            others,
            n,
            reach(&roughness[n.saturating_sub(NEAREST)..roughness.len().min(n + NEAREST)], 0.0),
            rate,
        )
    };
    let rough = (0..samples.len()).map(|n| if is_glitch(n) { roughness[n] } else { f64::NAN });
    if let Some(at) = greatest(rough) {
        return Some((at, at..at + 1));
    }
    let top = greatest(samples.iter().map(|sample| (sample - level).abs()))?;
    // An impulsive wave may have one tall crest, but it has a coda, and quiet before it.
    let [before, after] = sides(samples, &(top..top + 1), rate as usize)
        .map(|side| median(&side.iter().map(|own| (own - level).abs()).collect::<Vec<_>>()));
    let least = if after > 3.0 * before.max(count) { ONSET_ISOLATION } else { 0.0 };
    let isolated = |&(width, ratio): &(usize, f64)| {
        let width = if width > 3 { width * rate as usize / 100 } else { width };
        let own = top.saturating_sub(width)..samples.len().min(top + width + 1);
        let [before, after] = sides(samples, &own, (3.0 * rate) as usize);
        let others = reach(before, level).max(reach(after, level)).max(4.0 * count);
        let mut high = own.filter(|&n| (samples[n] - level).abs() > others);
        let first = high.next()?;
        (rate >= 40.0 && peak > ratio.max(least) * others)
            .then(|| (top, first..high.next_back().unwrap_or(first) + 1))
    };
    if is_wave(samples, others, top, peak, rate) {
        return isolated(&WAVE_ISOLATION);
    }
    ISOLATIONS.iter().find_map(isolated)
}

/// The samples that a glitch has spoilt, with the ringing of the logger's filter.
fn extent(roughness: &[f64], at: usize, rate: f64) -> Range<usize> {
    let [before, after] = surroundings(roughness, at, rate).map(median);
    let height = reach(&roughness[at.saturating_sub(2)..roughness.len().min(at + 3)], 0.0);
    let limit = (8.0 * before.max(after)).clamp(1e-3 * height, 0.5 * height);
    let farthest = (0.5 * rate) as usize + NEAREST;
    let edge = |places: &mut dyn Iterator<Item = usize>| {
        let rough = places.take(farthest).filter(|&n| roughness[n] > limit);
        rough.fold(at, |last, n| if n.abs_diff(last) <= NEAREST { n } else { last })
    };
    let first = edge(&mut (0..at).rev());
    let last = edge(&mut (at..roughness.len()));
    // The difference reaches beyond the false samples, and does not exist at the record's ends.
    let start = if first <= 2 { 0 } else { at.min(first + 1) };
    let end = if last + 3 >= roughness.len() { roughness.len() } else { last.max(at + 1) };
    start..end
}

/// By how much the record goes on higher after the span than it would have, if that is the glitch.
fn step_across(samples: &[f64], span: &Range<usize>) -> Option<f64> {
    let [&[earlier, before], &[after, later]] = sides(samples, span, 2) else { return None };
    // The changes from sample to sample go on as before, but for the step.
    let first = span.start.saturating_sub(200);
    let near = &samples[first..samples.len().min(span.end + 200)];
    let mut changes: Vec<f64> = near.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let across = span.start - 1 - first..span.end - first;
    changes[across.clone()].fill(0.5 * (before - earlier + later - after));
    predict(&mut changes, across.clone());
    let jump = after - before - changes[across].iter().sum::<f64>();
    let own = reach(&samples[span.start..=span.end], before);
    // A wave may move as far in that time by itself.
    let is_clear = sides(samples, span, 50).iter().all(|side| {
        side.windows(span.len() + 2).all(|run| (run[run.len() - 1] - run[0]).abs() < jump.abs())
    });
    (jump.abs() > 0.6 * own && is_clear).then_some(jump)
}

/// Whether what is left round a mended span stands well above all the rest, as its ringing would.
fn leaves_a_peak(samples: &[f64], span: &Range<usize>, rate: f64) -> bool {
    let level = baseline_of(samples);
    let margin = (0.1 * rate) as usize;
    let near = span.start.saturating_sub(margin)..samples.len().min(span.end + margin);
    let [before, after] = sides(samples, &near, samples.len()).map(|side| reach(side, level));
    reach(&samples[near], level) > 1.6 * before.max(after)
}

/// Takes out one glitch after another, the largest first. `others` are the sensor's other channels.
pub fn mend_glitches(samples: &mut [f64], others: &[&[f64]], rate: f64) -> MendedGlitches {
    let mut found = Vec::new();
    let mut highest: Option<(usize, f64)> = None;
    loop {
        let roughness = roughness(samples);
        let Some((at, high)) = find(samples, others, &roughness, rate) else { break };
        let rough = extent(&roughness, at, rate);
        let span = rough.start.min(high.start)..rough.end.max(high.end);
        if found.len() == MOST_GLITCHES || span.len() == samples.len() {
            let text = "there are too many spikes to mend".to_owned();
            let fault = RecordFault::new(Severity::Grave, 0..samples.len(), text);
            return MendedGlitches { faults: vec![fault], step: None };
        }
        let step = step_across(samples, &span);
        if let Some(step) = step {
            if highest.is_none_or(|(_, height)| step.abs() > height) {
                highest = Some((span.end, step.abs()));
            }
            for sample in &mut samples[span.end..] {
                *sample -= step;
            }
        }
        level_out(samples, span.clone(), rate);
        predict(samples, span.clone());
        found.push((if step.is_some() { "step" } else { "spike" }, at, span));
    }
    found.sort_by_key(|&(_, at, _)| at);
    let fault = |(kind, at, span): (&str, usize, Range<usize>)| {
        let severity = if leaves_a_peak(samples, &span, rate) {
            Severity::Grave
        } else {
            severity_of_loss(samples, &span, rate, HARMLESS)
        };
        let what = format!("a {kind} at {:.2} s", at as f64 / rate);
        let text = match severity {
            Severity::Grave => {
                format!("{what} spoils {:.2} s of the shaking", span.len() as f64 / rate)
            }
            _ => format!("{what} was taken out{}", peak_caveat(samples, &span)),
        };
        RecordFault::new(severity, span, text)
    };
    MendedGlitches { faults: found.into_iter().map(fault).collect(), step: highest }
}
