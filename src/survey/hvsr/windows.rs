//! Each window's H/V, and whether the analyst or a test in time drops it.
//!
//! Windows are laid out from the site's start and from the end of each gap, and a dropped span
//! removes every window that it touches. So they keep their numbers under every edit but that of
//! the start.

use serde::{Deserialize, Serialize};

use super::drift::remove_drift;
use super::dropouts::{find_dropouts, part_amplitudes};
use super::envelope::TraceEnvelopes;
use super::peak::highest_peak;
use super::settings::{HvsrSettings, TimeWindows};
use super::spectra::{WindowPowers, WindowTransform};
use super::transients::SpanAmplitudes;
use crate::error::Result;
use crate::signal::{LogNormal, Time, is_damaged, nanoseconds, quantile, seconds};
use crate::survey::occupation::Occupation;
use crate::survey::sensor::{Components, Sensor, samples_at_rate};

/// A window that drifted is dropped if its H/V in the lowest octave is still this many times that
/// of the quietest third.
const DRIFT_EXCESS: f64 = 3.0;

/// The numbers are those of a result, in which 3 is a window that a site lacks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum WindowStatus {
    Kept = 0,
    Transient = 1,
    /// A component is dead or clipped.
    Damaged = 2,
    /// By the analyst.
    Dropped = 4,
    /// By the frequency of its peak.
    Outlier = 5,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WindowRatio {
    /// In seconds after the first window's.
    pub start: f64,
    pub status: WindowStatus,
    /// In Hz; NaN if it has none.
    pub peak: f64,
    /// At each frequency; empty once `thin_curves` has dropped them.
    pub ratios: Vec<f32>,
}

/// All windows of a record.
pub struct ExaminedWindows {
    pub windows: Vec<WindowRatio>,
    pub powers: Vec<WindowPowers>,
    /// Whether more than a line had to be removed from each.
    pub drifts: Vec<bool>,
    pub envelopes: TraceEnvelopes,
    pub doubts: Vec<String>,
}

/// The samples of the three channels.
pub fn cut_window(sensor: &Sensor, start: Time, times: &TimeWindows) -> Components {
    let channels = sensor.channels();
    [0, 1, 2].map(|n| samples_at_rate(channels[n], start, times.length, times.rate))
}

/// The geometric mean of each of a curve's points over the windows that are kept.
pub fn mean_curve(windows: &[WindowRatio], frequencies: usize) -> Vec<LogNormal> {
    let kept = || windows.iter().filter(|window| window.status == WindowStatus::Kept);
    (0..frequencies).map(|n| LogNormal::of(kept().map(|window| window.ratios[n].into()))).collect()
}

impl ExaminedWindows {
    pub fn new(
        settings: &HvsrSettings,
        sensor: &Sensor,
        times: &TimeWindows,
        occupation: &Occupation,
    ) -> Result<Self> {
        let TimeWindows { rate, length, ref starts, .. } = *times;
        let duration = length as f64 / rate;
        let mut transform = WindowTransform::new(settings, sensor, times);
        let mut all = Self {
            windows: Vec::new(),
            powers: Vec::new(),
            drifts: Vec::new(),
            envelopes: TraceEnvelopes::new(
                seconds(starts[starts.len() - 1] - starts[0]) + duration,
            ),
            doubts: Vec::new(),
        };
        let mut amplitudes = Vec::new();
        let mut parts = Vec::new();
        let mut has_copy = false;
        for (index, &start) in starts.iter().enumerate() {
            // Half a sample at each end allows for rounding in the job's times.
            let inner = [0.5 / rate, duration - 0.5 / rate].map(|end| start + nanoseconds(end));
            let mut recorded = cut_window(sensor, start, times);
            let status =
                if occupation.edits.drops_window(index) || occupation.usable(&[inner]) != [inner] {
                    WindowStatus::Dropped
                } else if recorded.iter().any(|samples| is_damaged(samples)) {
                    WindowStatus::Damaged
                } else {
                    WindowStatus::Kept
                };
            let is_kept = status == WindowStatus::Kept;
            has_copy |= is_kept && (0..3).any(|n| recorded[n] == recorded[(n + 1) % 3]);
            parts.push(if is_kept { part_amplitudes(&recorded) } else { Vec::new() });
            let cycles = duration * settings.frequencies[0];
            let drifts = recorded.each_mut().map(|samples| remove_drift(samples, cycles));
            all.drifts.push(drifts.contains(&true));
            amplitudes.push(match settings.rejection.transients {
                Some(rejection) if is_kept => {
                    recorded.each_ref().map(|samples| rejection.amplitudes(samples, rate))
                }
                _ => [SpanAmplitudes::UNKNOWN; 3],
            });
            let elapsed = seconds(start - starts[0]);
            all.envelopes.add(elapsed, rate, &recorded);
            let (ratios, powers) = transform.spectra(start, recorded)?;
            all.powers.push(powers);
            all.windows.push(WindowRatio {
                start: elapsed,
                status,
                peak: highest_peak(settings, &ratios).map_or(f64::NAN, |n| settings.frequencies[n]),
                ratios: ratios.iter().map(|&ratio| ratio as f32).collect(),
            });
        }
        for window in find_dropouts(&parts) {
            all.windows[window].status = WindowStatus::Damaged;
            amplitudes[window] = [SpanAmplitudes::UNKNOWN; 3];
        }
        if has_copy {
            all.doubts.push("two components have the very same samples".to_owned());
        }
        if let Some(rejection) = settings.rejection.transients {
            for window in rejection.find(&amplitudes, &mut all.doubts) {
                all.windows[window].status = WindowStatus::Transient;
            }
            all.drop_unsettled(&settings.frequencies);
        }
        Ok(all)
    }

    /// Drops the windows in which some drift is left, as of a sensor that is still settling.
    fn drop_unsettled(&mut self, frequencies: &[f64]) {
        let octave = frequencies.partition_point(|frequency| *frequency <= 2.0 * frequencies[0]);
        let low_end = |window: &WindowRatio| match window.status {
            WindowStatus::Kept => {
                LogNormal::of(window.ratios[..octave].iter().map(|&own| own.into())).mean
            }
            _ => f64::NAN,
        };
        let low_ends: Vec<f64> = self.windows.iter().map(low_end).collect();
        let limit = DRIFT_EXCESS * quantile(&low_ends, 1.0 / 3.0);
        for ((window, low_end), drifts) in self.windows.iter_mut().zip(low_ends).zip(&self.drifts) {
            if *drifts && low_end > limit {
                window.status = WindowStatus::Transient;
            }
        }
    }

    /// The indices of the windows that have a status.
    pub fn with_status(&self, status: WindowStatus) -> Vec<usize> {
        (0..self.windows.len()).filter(|&n| self.windows[n].status == status).collect()
    }
}
