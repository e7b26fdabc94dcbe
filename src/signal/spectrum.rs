//! Filtering by Fourier transform.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

/// Multiplies the spectrum by `response` of the frequency in Hz. The samples are taken as periodic,
/// so they must be padded for the filter's tails.
pub fn filter(samples: &mut [f64], interval: f64, response: impl Fn(f64) -> Complex64) {
    let count = samples.len();
    let mut planner = FftPlanner::new();
    let mut spectrum: Vec<Complex64> = samples.iter().map(Complex64::from).collect();
    planner.plan_fft_forward(count).process(&mut spectrum);
    for (index, value) in spectrum.iter_mut().enumerate() {
        let gain = response(index.min(count - index) as f64 / (count as f64 * interval));
        *value *= if 2 * index > count { gain.conj() } else { gain } / count as f64;
    }
    planner.plan_fft_inverse(count).process(&mut spectrum);
    samples.iter_mut().zip(spectrum).for_each(|(sample, value)| *sample = value.re);
}
