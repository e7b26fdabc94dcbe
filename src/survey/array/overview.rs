//! The whole record's coherency at all frequencies, whichever a job wants, and the waves that it shows.
//!
//! Sensors are screened by it and picks are judged by it, so neither depends on a job's frequencies.

use super::geometry::ArrayGeometry;
use super::likelihood::{LEAST_NOISE, MOST_FITTED, RealMatrix, RingFit, noise_bounds};
use super::recording::{HIGHEST_SHARE, Recording};
use super::spectra::{ArraySpectra, SpectralMatrix, Windowing};
use crate::signal::{mean, quantile, seconds};

const PER_OCTAVE: f64 = 4.0;
const BANDWIDTH: f64 = 0.06;
/// A window holds so many periods of the lowest frequency, and so many fit end to end into the record.
const LEAST_PERIODS: f64 = 5.0;
const LEAST_WINDOWS: f64 = 12.0;
/// A long record is sampled by so many windows.
const MOST_WINDOWS: usize = 400;
/// kr of the closest pair at J₀'s first trough is 3.83. Past this, a shorter wave can pass for a longer one.
pub const ALIASED: f64 = 3.4;
/// Real waves do not stay coherent beyond this k·aperture.
pub const REACH: f64 = 40.0;
/// Below this wavenumber times the aperture, the sensors all move alike.
const UNRESOLVED: f64 = 0.15;
/// d ln k/d ln f is the phase velocity over the group velocity, and lies between these.
pub const LEAST_GROWTH: f64 = 0.7;
pub const MOST_GROWTH: f64 = 3.5;

#[derive(Clone)]
pub struct OverviewBand {
    pub frequency: f64,
    pub coherency: SpectralMatrix,
    /// The deviation that a coherency of zero would be measured with.
    pub deviation: f64,
}

#[derive(Clone)]
pub struct Overview {
    /// From the lowest frequency up.
    pub bands: Vec<OverviewBand>,
}

/// The waves that explain one band of an overview.
#[derive(Clone, Copy, Debug)]
pub struct FollowedWave {
    pub band: usize,
    pub frequency: f64,
    pub fit: RingFit,
}

/// The few well-spread sensors of an array to which waves are fitted, and the waves that they show.
pub struct FittedArray {
    /// Their numbers in the array.
    pub sensors: Vec<usize>,
    pub geometry: ArrayGeometry,
    pub overview: Overview,
    pub waves: Vec<FollowedWave>,
}

impl FittedArray {
    pub fn new(geometry: &ArrayGeometry, overview: &Overview) -> Self {
        let sensors = geometry.spread_sensors(MOST_FITTED);
        let geometry = geometry.of_sensors(&sensors);
        let overview = overview.of_channels(&sensors);
        let waves = overview.follow(&geometry, REACH);
        Self { sensors, geometry, overview, waves }
    }
}

/// The coherency of some of the channels.
pub fn submatrix(matrix: &SpectralMatrix, channels: &[usize]) -> SpectralMatrix {
    let count = channels.len();
    SpectralMatrix::from_fn(count, count, |i, j| matrix[(channels[i], channels[j])])
}

pub fn real_part(matrix: &SpectralMatrix) -> RealMatrix {
    matrix.map(|value| value.re)
}

/// The SPAC coefficient: the mean real coherency of the ring's pairs.
pub fn ring_coefficient(
    geometry: &ArrayGeometry,
    coherency: &SpectralMatrix,
    ring: &[usize],
) -> f64 {
    let pairs = ring.iter().map(|&pair| &geometry.pairs[pair]);
    mean(&pairs.map(|pair| coherency[(pair.first, pair.second)].re).collect::<Vec<_>>())
}

/// The spectra from which an overview is made.
pub fn overview_spectra(recording: &Recording, reject: bool) -> ArraySpectra {
    let geometry = recording.geometry();
    let rate = recording.rate();
    // Waves of 100 m/s are eight apertures long at the first, and those of 2,500 m/s two spacings at the second.
    let lowest = (12.0 / geometry.aperture()).min(0.02 * rate);
    let highest = (1250.0 / geometry.least_spacing()).clamp(16.0 * lowest, HIGHEST_SHARE * rate);
    // A short record, or one in short pieces, must still give enough windows.
    let durations: Vec<f64> =
        recording.spans().iter().map(|[from, to]| seconds(to - from)).collect();
    let room = (durations.iter().sum::<f64>() / LEAST_WINDOWS).min(quantile(&durations, 1.0) / 2.0);
    let duration = (LEAST_PERIODS / lowest).min(0.5 * room);
    let length = ((duration * rate).clamp(64.0, 1e9) as usize).next_power_of_two();
    let lowest = lowest.max(LEAST_PERIODS * rate / length as f64);
    let windowing = Windowing { length, most: MOST_WINDOWS, reject };
    ArraySpectra::new(recording, [lowest, highest.max(lowest)], &windowing)
}

impl Overview {
    pub fn new(spectra: &ArraySpectra) -> Self {
        let [lowest, highest] = spectra.band();
        let steps = (0..).map(|n| lowest * (1.0 + BANDWIDTH) * (f64::from(n) / PER_OCTAVE).exp2());
        let frequencies = steps.take_while(|frequency| frequency * (1.0 + BANDWIDTH) < highest);
        let band = |frequency: f64| {
            let (coherency, count) = spectra.whole(frequency, BANDWIDTH)?;
            Some(OverviewBand { frequency, coherency, deviation: count.sqrt().recip() })
        };
        Self { bands: frequencies.filter_map(band).collect() }
    }

    pub fn of_channels(&self, channels: &[usize]) -> Self {
        let band = |band: &OverviewBand| OverviewBand {
            coherency: submatrix(&band.coherency, channels),
            ..*band
        };
        Self { bands: self.bands.iter().map(band).collect() }
    }

    /// The last band in which the closest pairs move nearly as one, before they first move against
    /// each other. Its waves are surely longer than those pairs. Also gives their highest coherency.
    fn anchor(&self, geometry: &ArrayGeometry) -> Option<(usize, f64)> {
        let closest = geometry.pairs.iter();
        let closest: Vec<_> =
            closest.take_while(|pair| pair.distance < 1.3 * geometry.least_spacing()).collect();
        let agreement = |band: &OverviewBand| {
            let values = closest.iter().map(|pair| band.coherency[(pair.first, pair.second)].re);
            mean(&values.collect::<Vec<_>>())
        };
        let agreements: Vec<f64> = self.bands.iter().map(agreement).collect();
        // J₀ never rises above 0.3 again.
        let first = agreements.iter().position(|agreement| *agreement > 0.45)?;
        let coherent = agreements[first..].iter().take_while(|agreement| **agreement > -0.1);
        let highest = coherent.clone().copied().fold(0.0, f64::max);
        let band = (first..first + coherent.count()).rfind(|&n| agreements[n] >= 0.9 * highest)?;
        Some((band, highest))
    }

    /// The waves from long to short, for as long as the `geometry` can tell them and k·aperture is
    /// below `reach`. Each is sought where its neighbours leave room for it, which keeps aliases out.
    pub fn follow(&self, geometry: &ArrayGeometry, reach: f64) -> Vec<FollowedWave> {
        let Some((anchor, coherence)) = self.anchor(geometry) else { return Vec::new() };
        // Three pairs or fewer cannot tell local noise from shorter waves, so it is that of long waves.
        let noises = if geometry.pairs.len() <= 3 {
            [(1.0 - coherence.min(1.0) + LEAST_NOISE).ln(); 2]
        } else {
            noise_bounds()
        };
        let least = UNRESOLVED / geometry.aperture();
        let aliased = ALIASED / geometry.least_spacing();
        let most = (1.1 * aliased).min(reach / geometry.aperture());
        let wave = |band: usize, range: [f64; 2]| {
            let OverviewBand { frequency, coherency, .. } = &self.bands[band];
            let fit = RingFit::with_noise(geometry, &real_part(coherency), range, noises)?;
            Some(FollowedWave { band, frequency: *frequency, fit })
        };
        let is_sound = |wave: &FollowedWave| wave.fit.noise < 0.5;

        let mut waves = Vec::new();
        let mut highest = (0.5 * aliased).min(most);
        for band in (0..=anchor).rev() {
            let Some(wave) = wave(band, [least, highest]).filter(is_sound) else { continue };
            if wave.fit.wavenumber < 1.05 * least {
                break;
            }
            highest = highest.min(1.2 * wave.fit.wavenumber);
            waves.insert(0, wave);
        }
        for band in anchor + 1..self.bands.len() {
            let frequency = self.bands[band].frequency;
            let grown = |wave: &FollowedWave, growth: f64| {
                wave.fit.wavenumber * (frequency / wave.frequency).powf(growth)
            };
            let floors = waves.iter().map(|own| 0.8 * grown(own, LEAST_GROWTH));
            let low = floors.fold(least, f64::max);
            let high = waves.last().map_or(most, |last| most.min(1.4 * grown(last, MOST_GROWTH)));
            let Some(wave) = wave(band, [low, high]) else { break };
            if is_sound(&wave) && wave.fit.wavenumber > 1.02 * low {
                waves.push(wave);
                if wave.fit.wavenumber > 0.9 * most {
                    break;
                }
            }
        }
        waves.retain(|wave| wave.fit.wavenumber < 0.99 * most);
        waves
    }
}
