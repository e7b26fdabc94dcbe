//! Earthquake sources: points, faults, characterised ruptures, and the history of their slip.

mod fault;
mod mechanism;
mod pulse;
mod recipe;
mod shape;

use serde::{Deserialize, Serialize};

pub use fault::{Front, Rectangle, Subfault};
pub use mechanism::Mechanism;
pub use pulse::Pulse;
pub use recipe::{Asperity, Recipe, Segment, crack_stress, moment_of_area};
pub use shape::{Crack, Shape};

/// In N m, in the order xx, yy, zz, xz, yz, xy, with x east, y north and z down.
pub type MomentTensor = [f64; 6];

/// Vectors are east, north and down.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Load {
    Moment(MomentTensor),
    /// In N.
    Force([f64; 3]),
    /// The velocity in m/s of a wave that leaves the whole plane at the source's depth.
    PlaneWave([f64; 3]),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct PointSource {
    /// x, y and depth.
    pub position: [f64; 3],
    pub load: Load,
    /// Seconds by which this point follows its pulse.
    pub delay: f64,
}

/// Points that act with one history.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub points: Vec<PointSource>,
    pub pulse: Pulse,
}

impl PointSource {
    /// Scalar moment in N m.
    pub fn moment(&self) -> f64 {
        let Load::Moment(tensor) = self.load else { return 0.0 };
        let squares = tensor.map(|value| value * value);
        (0.5 * squares[..3].iter().sum::<f64>() + squares[3..].iter().sum::<f64>()).sqrt()
    }
}

/// Scalar moment in N m of a moment magnitude (Kanamori 1977).
pub fn moment_of(magnitude: f64) -> f64 {
    10f64.powf(1.5 * magnitude + 9.1)
}

pub fn magnitude_of(moment: f64) -> f64 {
    (moment.log10() - 9.1) / 1.5
}
