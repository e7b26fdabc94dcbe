//! The frequency-domain window rejection of Cox et al. (2020).
//!
//! Windows whose peak lies more than n deviations from the mean of all, in the logarithm of
//! frequency, are dropped. That is repeated until the deviation has settled, and so has the distance
//! from that mean to the mean curve's peak.
//!
//! hvsrpy drops the same windows if its transforms have the same length. With its longer default
//! ones, some windows peak elsewhere.

use super::peak::highest_peak;
use super::settings::HvsrSettings;
use super::windows::{WindowRatio, WindowStatus, mean_curve};
use crate::signal::LogNormal;

const MOST_ROUNDS: usize = 50;
/// The change of the deviation, and the relative change of the distance, at which it has settled.
const SETTLED: f64 = 0.01;

/// The spread of the kept windows' peaks, and its mean's distance from the mean curve's peak in Hz.
fn spread(settings: &HvsrSettings, windows: &[WindowRatio]) -> (LogNormal, f64) {
    let kept = windows.iter().filter(|window| window.status == WindowStatus::Kept);
    let peaks = LogNormal::of(kept.map(|window| window.peak));
    let curve = mean_curve(windows, settings.frequencies.len());
    let top = highest_peak(settings, &curve.iter().map(|point| point.mean).collect::<Vec<_>>());
    (peaks, top.map_or(f64::NAN, |top| (settings.frequencies[top] - peaks.mean).abs()))
}

pub fn reject_outliers(settings: &HvsrSettings, windows: &mut [WindowRatio], deviations: f64) {
    let (mut peaks, mut distance) = spread(settings, windows);
    for _ in 0..MOST_ROUNDS {
        // Peaks that all fall on one frequency have no outliers.
        if peaks.log_std.is_nan() || peaks.log_std < 1e-9 {
            return;
        }
        for window in windows.iter_mut().filter(|window| window.status == WindowStatus::Kept) {
            let is_near = (window.peak / peaks.mean).ln().abs() < deviations * peaks.log_std;
            if !is_near {
                window.status = WindowStatus::Outlier;
            }
        }
        let (new_peaks, new_distance) = spread(settings, windows);
        let has_moved = (new_distance - distance).abs() >= SETTLED * distance;
        if !has_moved && (new_peaks.log_std - peaks.log_std).abs() < SETTLED {
            return;
        }
        peaks = new_peaks;
        distance = new_distance;
    }
}
