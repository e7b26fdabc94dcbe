//! Earthquake sources: point moment tensors, faults, and the history of their slip.

mod fault;
mod pulse;

use serde::{Deserialize, Serialize};

pub use fault::{Fault, Rectangle};
pub use pulse::{Pulse, Shape};

/// In N m, in the order xx, yy, zz, xz, yz, xy, with x east, y north and z down.
pub type MomentTensor = [f64; 6];

/// Strike, dip and rake in radians, as in Aki and Richards.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Mechanism {
    pub strike: f64,
    pub dip: f64,
    pub rake: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct PointSource {
    /// x, y and depth.
    pub position: [f64; 3],
    pub tensor: MomentTensor,
    /// Seconds by which this point follows its pulse.
    pub delay: f64,
}

/// Points that release their moment with one history.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub points: Vec<PointSource>,
    pub pulse: Pulse,
}

impl Mechanism {
    pub fn along_strike(&self) -> [f64; 3] {
        [self.strike.sin(), self.strike.cos(), 0.0]
    }

    pub fn down_dip(&self) -> [f64; 3] {
        [self.strike.cos() * self.dip.cos(), -self.strike.sin() * self.dip.cos(), self.dip.sin()]
    }

    /// The double couple of this scalar moment.
    pub fn tensor(&self, moment: f64) -> MomentTensor {
        let (along, down) = (self.along_strike(), self.down_dip());
        // The hanging wall's slip, and the normal that points into it.
        let slip = [0, 1, 2].map(|i| self.rake.cos() * along[i] - self.rake.sin() * down[i]);
        let normal = [along[1] * self.dip.sin(), -along[0] * self.dip.sin(), -self.dip.cos()];
        [(0, 0), (1, 1), (2, 2), (0, 2), (1, 2), (0, 1)]
            .map(|(i, j)| moment * (slip[i] * normal[j] + slip[j] * normal[i]))
    }
}

impl PointSource {
    /// Scalar moment in N m.
    pub fn moment(&self) -> f64 {
        let squares = self.tensor.map(|value| value * value);
        (0.5 * squares[..3].iter().sum::<f64>() + squares[3..].iter().sum::<f64>()).sqrt()
    }
}

impl Source {
    pub fn moment(&self) -> f64 {
        self.points.iter().map(PointSource::moment).sum()
    }
}

/// Scalar moment in N m of a moment magnitude (Kanamori 1977).
pub fn moment_of(magnitude: f64) -> f64 {
    10f64.powf(1.5 * magnitude + 9.1)
}

pub fn magnitude_of(moment: f64) -> f64 {
    (moment.log10() - 9.1) / 1.5
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_double_couple_is_that_of_aki_and_richards_box_4_4() {
        let (f, d, l) = (0.61_f64, 1.08_f64, 0.84_f64);
        let (strike_slip, dip_slip) = (d.sin() * l.cos(), (2.0 * d).sin() * l.sin());
        let (shallow, steep) = (d.cos() * l.cos(), (2.0 * d).cos() * l.sin());
        let expected = [
            strike_slip * (2.0 * f).sin() - dip_slip * f.cos().powi(2),
            -strike_slip * (2.0 * f).sin() - dip_slip * f.sin().powi(2),
            dip_slip,
            -shallow * f.sin() + steep * f.cos(),
            -shallow * f.cos() - steep * f.sin(),
            strike_slip * (2.0 * f).cos() + 0.5 * dip_slip * (2.0 * f).sin(),
        ];
        let tensor = Mechanism { strike: f, dip: d, rake: l }.tensor(1.0);
        assert!(tensor.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-14), "{tensor:?}");
        let point = PointSource { position: [0.0; 3], tensor, delay: 0.0 };
        assert!((point.moment() - 1.0).abs() < 1e-14);
    }
}
