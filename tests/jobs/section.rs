//! Waveform inversions of synthetic hammer records.

mod lamb;
mod shot;

/// Of so many receivers, 2 m apart.
fn places(count: usize) -> Vec<f64> {
    (1..=count).map(|n| 2.0 * n as f64).collect()
}
