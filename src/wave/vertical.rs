//! Differences in depth that sum by parts, so that the free surface conserves energy.
//!
//! Near the surface the operator from nodes to half nodes is the one-sided one of Gao, Del Rey
//! Fernández, Carpenter and Keyes (2019). The operator back to the nodes is its negative adjoint,
//! which makes the shear traction vanish; the normal traction vanishes through the surface's moduli.

use crate::geo::Axis;

/// The interior difference is NEAR·[(f₊ − f₋) − FAR·(f₊₊ − f₋₋)]; NEAR is folded into the medium.
pub const NEAR: f64 = 9.0 / 8.0;
pub const FAR: f64 = 1.0 / 27.0;
pub const TAPS: usize = 5;

/// Quadrature weights of the first nodes and half nodes.
const EDGE_WEIGHTS: [&[f64]; 2] =
    [&[7.0 / 18.0, 9.0 / 8.0, 1.0, 71.0 / 72.0], &[13.0 / 12.0, 7.0 / 8.0, 25.0 / 24.0]];
const EDGE_ROWS: [[f64; TAPS]; 3] = [
    [-79.0 / 78.0, 27.0 / 26.0, -1.0 / 26.0, 1.0 / 78.0, 0.0],
    [2.0 / 21.0, -9.0 / 7.0, 9.0 / 7.0, -2.0 / 21.0, 0.0],
    [1.0 / 75.0, 0.0, -27.0 / 25.0, 83.0 / 75.0, -1.0 / 25.0],
];

#[derive(Clone, Copy, Debug)]
pub struct Stencil {
    pub first: usize,
    /// Divided by NEAR; None for the interior difference of four rows.
    pub weights: Option<[f32; TAPS]>,
}

/// Arrays of two hold the nodes first and the half nodes below them second.
pub struct Vertical {
    pub axis: Axis,
    /// The difference that is evaluated at each row.
    pub stencils: [Vec<Stencil>; 2],
    /// The depths between which each row's cell lies; its quadrature weight is that thickness.
    pub cells: [Vec<[f64; 2]>; 2],
}

fn weight(half: usize, row: usize) -> f64 {
    EDGE_WEIGHTS[half].get(row).copied().unwrap_or(1.0)
}

/// The weight of `node` in the difference at half node `row`.
fn downward(row: usize, node: usize) -> f64 {
    let entry = match EDGE_ROWS.get(row) {
        Some(weights) => weights.get(node).copied(),
        None => [FAR, -1.0, 1.0, -FAR].get((node + 1).wrapping_sub(row)).map(|value| NEAR * value),
    };
    entry.unwrap_or(0.0)
}

impl Vertical {
    pub fn new(axis: Axis) -> Self {
        let stencil = |half: usize, row: usize| {
            if row >= EDGE_WEIGHTS[half].len() {
                return Stencil { first: row + half - 2, weights: None };
            }
            let entry = |other: usize| match half {
                1 => downward(row, other),
                _ => -downward(other, row) * weight(1, other) / weight(0, row),
            };
            Stencil {
                first: 0,
                weights: Some(std::array::from_fn(|tap| (entry(tap) / NEAR) as f32)),
            }
        };
        let cells = |half: usize| {
            let bounds = (0..axis.count).scan(axis.first, |depth, row| {
                let top = *depth;
                *depth += weight(half, row) * axis.spacing;
                Some([top, *depth])
            });
            bounds.collect()
        };
        Self {
            axis,
            stencils: [0, 1].map(|half| (0..axis.count).map(|row| stencil(half, row)).collect()),
            cells: [cells(0), cells(1)],
        }
    }

    /// The row's quadrature weight, in cells.
    pub fn weight(&self, half: usize, row: usize) -> f64 {
        let [top, bottom] = self.cells[half][row];
        (bottom - top) / self.axis.spacing
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_are_exact_for_a_parabola_that_vanishes_at_the_surface() {
        let vertical = Vertical::new(Axis { first: 0.0, spacing: 1.0, count: 12 });
        for half in 0..2 {
            for (row, stencil) in vertical.stencils[half].iter().enumerate() {
                let weights =
                    stencil.weights.map_or([FAR, -1.0, 1.0, -FAR, 0.0], |w| w.map(f64::from));
                let terms = weights.iter().enumerate().map(|(tap, weight)| {
                    let z = (stencil.first + tap) as f64 + 0.5 * (1 - half) as f64;
                    NEAR * weight * (3.0 * z + z * z)
                });
                let exact = 3.0 + 2.0 * row as f64 + half as f64;
                assert!((terms.sum::<f64>() - exact).abs() < 1e-5, "row {row} of grid {half}");
            }
        }
    }
}
