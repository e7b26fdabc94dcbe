//! Taking drift, settling and steps of tilt out of a window.
//!
//! A taper leaves an offset at a window's ends, and that leaks into the lowest frequencies. The line
//! is always removed. A curve and steps are removed only where they stand out, so that the windows of
//! a steady record stay as other programs have them.
//!
//! A tilt that takes a second or more is left to the rejection of transients.

use crate::signal::{greatest, mean, median, rms};

/// The curve is fitted to the means of at least this many blocks.
const CURVE_BLOCKS: usize = 64;
/// Its quadratic and cubic terms must be this many times those of the degrees that it is judged by.
const CURVE_CONTRAST: f64 = 10.0;
const JUDGING_DEGREES: std::ops::RangeInclusive<usize> = 6..=12;
const HIGHEST_DEGREE: usize = 6;
/// Steps are sought in the means of so many long blocks and of so many short ones, by comparing one,
/// a few and many blocks on either side.
const STEP_BLOCKS: [usize; 2] = [120, 600];
const FEW: usize = 5;
const MANY: usize = 25;
/// In deviations of the comparison of a few.
const STEP_CONTRAST: f64 = 6.0;
const MOST_STEPS: usize = 6;

/// Σ w(n) xₙ, in several running sums, so that the additions need not wait for each other.
fn weighted_sum(samples: &[f64], weight: impl Fn(f64) -> f64) -> f64 {
    let (groups, rest) = samples.as_chunks::<4>();
    let mut sums = [0.0; 4];
    let mut places = [0.0, 1.0, 2.0, 3.0];
    for group in groups {
        for lane in 0..4 {
            sums[lane] += weight(places[lane]) * group[lane];
            places[lane] += 4.0;
        }
    }
    sums.iter().sum::<f64>()
        + rest.iter().zip(places).map(|(own, at)| weight(at) * own).sum::<f64>()
}

/// The means of at least `count` blocks, and their length.
fn block_means(samples: &[f64], count: usize) -> (Vec<f64>, usize) {
    let length = (samples.len() / count).max(1);
    let mean = |block: &[f64]| weighted_sum(block, |_| 1.0) / length as f64;
    (samples.chunks_exact(length).map(mean).collect(), length)
}

/// Subtracts the straight line that fits best.
fn remove_line(samples: &mut [f64]) {
    let count = samples.len() as f64;
    let middle = 0.5 * (count - 1.0);
    let slope = 12.0 * weighted_sum(samples, |at| at - middle) / (count * (count * count - 1.0));
    let first = weighted_sum(samples, |_| 1.0) / count - slope * middle;
    for (n, sample) in (0u32..).zip(samples) {
        *sample -= first + slope * f64::from(n);
    }
}

/// The polynomials that are orthonormal over N evenly spaced points (Gram's), by their recurrence
/// bₖ₊₁ pₖ₊₁ = x pₖ − bₖ pₖ₋₁, with bₖ² = k²(N² − k²)/(4(4k² − 1)) and x counted from the middle.
struct GramPolynomials {
    count: f64,
    factors: Vec<f64>,
}

impl GramPolynomials {
    fn new(count: usize) -> Self {
        let count = count as f64;
        let factor = |k: usize| {
            let square = (k * k) as f64;
            (square * (count * count - square) / (4.0 * (4.0 * square - 1.0))).abs().sqrt()
        };
        Self { count, factors: (0..=JUDGING_DEGREES.end() + 1).map(factor).collect() }
    }

    /// From degree 0 up, at a place counted from the first point.
    fn at(&self, place: f64) -> impl Iterator<Item = f64> {
        let x = place - 0.5 * (self.count - 1.0);
        let mut last = [0.0, self.count.sqrt().recip()];
        self.factors.windows(2).map(move |pair| {
            let [before, own] = last;
            last = [own, (x * own - pair[0] * before) / pair[1]];
            own
        })
    }
}

/// Subtracts the polynomial that fits best, if its curvature stands out.
fn remove_curve(samples: &mut [f64], degree: usize) -> bool {
    if samples.len() < CURVE_BLOCKS || degree < 2 {
        return false;
    }
    let (means, length) = block_means(samples, CURVE_BLOCKS);
    let polynomials = GramPolynomials::new(means.len());
    let mut terms = vec![0.0; JUDGING_DEGREES.end() + 1];
    for (block, mean) in means.iter().enumerate() {
        for (term, value) in terms.iter_mut().zip(polynomials.at(block as f64)) {
            *term += mean * value;
        }
    }
    if rms(&terms[2..=3]) <= CURVE_CONTRAST * rms(&terms[JUDGING_DEGREES]) {
        return false;
    }
    for (n, sample) in samples.iter_mut().enumerate() {
        let place = (n as f64 + 0.5) / length as f64 - 0.5;
        *sample -=
            terms[..=degree].iter().zip(polynomials.at(place)).map(|(a, b)| a * b).sum::<f64>();
    }
    true
}

/// Subtracts the highest step, if there is one. A transient is none, since the level returns, and
/// nor is a curve, which is not sudden.
fn remove_step(samples: &mut [f64], blocks: usize) -> Option<()> {
    let (means, length) = block_means(samples, blocks);
    let mut sums = vec![0.0];
    for mean in &means {
        sums.push(sums[sums.len() - 1] + mean);
    }
    // Across one block, which may hold the step.
    let rise = |at: usize, width: usize| {
        (sums[at + 1 + width] - sums[at + 1] - sums[at] + sums[at - width]) / width as f64
    };
    let rises: Vec<f64> = (FEW..means.len().checked_sub(FEW)?).map(|at| rise(at, FEW)).collect();
    let sparse: Vec<f64> = rises.iter().copied().step_by(FEW).collect();
    // That of the drift, for each block.
    let slope = median(&sparse) / (FEW + 1) as f64;
    let excess = |rise: f64, width: usize| rise - slope * (width + 1) as f64;
    let scatter =
        1.4826 * median(&sparse.iter().map(|&own| excess(own, FEW).abs()).collect::<Vec<_>>());
    let at = FEW + greatest(rises.iter().map(|&own| excess(own, FEW).abs()))?;
    let sudden = excess(rises[at - FEW], FEW);
    let width = MANY.min(at).min(means.len() - 1 - at);
    let lasting = excess(rise(at, width), width);
    let is_sudden = (at - 1..=at + 1).any(|at| excess(rise(at, 1), 1) / sudden > 0.75);
    if sudden.abs() <= STEP_CONTRAST * scatter || (lasting / sudden - 1.0).abs() > 0.3 || !is_sudden
    {
        return None;
    }
    // The step lies where the samples, summed about the level halfway up it, turn back.
    let near = (at - 2) * length..(at + 3) * length;
    let halfway = 0.5 * (mean(&means[at + 1..=at + FEW]) + mean(&means[at - FEW..at]));
    let sums = samples[near.clone()].iter().scan(0.0, |sum, sample| {
        *sum += (halfway - sample) * sudden;
        Some(*sum)
    });
    let first = near.start + greatest(sums)? + 1;
    // Only the blocks on either side of it tell its height.
    let at = (first / length).clamp(FEW, means.len() - 1 - FEW);
    let height = excess(rise(at, FEW), FEW);
    for sample in &mut samples[first..] {
        *sample -= height;
    }
    Some(())
}

/// `cycles` are those of the lowest wanted frequency in the window, which the curve must not
/// follow. Tells whether more than a line was removed.
pub fn remove_drift(samples: &mut [f64], cycles: f64) -> bool {
    let mut steps = 0;
    for blocks in STEP_BLOCKS {
        while steps < MOST_STEPS
            && samples.len() >= blocks
            && remove_step(samples, blocks).is_some()
        {
            steps += 1;
        }
    }
    let is_curved = remove_curve(samples, ((0.5 * cycles) as usize).min(HIGHEST_DEGREE));
    remove_line(samples);
    steps > 0 || is_curved
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_is_left_when_a_curve_and_steps_are_taken_out() {
        let wave = |n: usize| (0.41 * n as f64).sin() + (0.93 * n as f64).cos();
        let curve = |n: usize| 500.0 * (-(n as f64) / 3000.0).exp();
        let steps =
            |n: usize| 0.01 * n as f64 + 40.0 * f64::from(n > 1234) - 9.0 * f64::from(n > 4001);
        for drift in [curve, steps] {
            let mut samples: Vec<f64> = (0..6000).map(|n| wave(n) + drift(n)).collect();
            assert!(remove_drift(&mut samples, 12.0));
            let errors: Vec<f64> =
                samples.iter().enumerate().map(|(n, own)| own - wave(n)).collect();
            assert!(rms(&errors) < 0.05, "{}", rms(&errors));
        }
        assert!(!remove_drift(&mut (0..6000).map(wave).collect::<Vec<_>>(), 12.0));
    }
}
