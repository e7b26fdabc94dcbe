//! The operators at a surface that slopes or lies under water, where σzz is not zero.
//!
//! There vz on the surface is extrapolated from the half nodes, by weights E. A slope also needs the derivative
//! in depth on a field's own rows. That difference is H⁻¹Q with Q + Qᵀ = −t tᵀ, where H holds the rows' weights
//! and t reads the field on the surface. So it sums by parts, and all terms of the traction vanish together.

use nalgebra::{DMatrix, DVector};

use super::closures::{SURFACE, TO_EDGE};
use crate::wave::grid::indices::NODES;
use crate::wave::scheme::difference::C1;

/// E is the parabola's weights, plus these amounts of the third differences that begin on the first rows. They
/// keep the Rayleigh waves of a tilted half-space right, with the least cost to the time step.
const THIRD_DIFFERENCES: [f64; 3] = [0.0, -0.345, -0.21];
pub const SURFACE_ROWS: usize = 6;

/// The central difference of sixth order, from one row below to three.
const CENTRAL: [f64; 3] = [3.0 / 4.0, -3.0 / 20.0, 1.0 / 60.0];
pub const CENTRAL_REACH: usize = CENTRAL.len();
/// The rows whose differences are one-sided.
pub const CLOSURE_ROWS: usize = 8;
/// Their weights minimise the errors for 1, z, … z⁴, each times its size here, plus their own squares.
const POWER_SIZES: [f64; 5] = [1e8, 1e8, 12.0, 20.0, 26.0];

/// E.
pub fn to_surface() -> [f64; SURFACE_ROWS] {
    let mut weights = [0.0; SURFACE_ROWS];
    weights[..TO_EDGE.len()].copy_from_slice(&TO_EDGE);
    for (first, amount) in THIRD_DIFFERENCES.into_iter().enumerate() {
        for (weight, term) in weights[first..].iter_mut().zip([-1.0, 3.0, -3.0, 1.0]) {
            *weight += amount * term;
        }
    }
    weights
}

/// The weights of the half nodes in h ∂vz/∂z on the surface.
pub fn surface_difference() -> [f64; SURFACE_ROWS] {
    let vanishing = SURFACE.stencil(NODES, 0).unwrap_or_default();
    let mut weights = to_surface().map(|weight| -weight / SURFACE.weight(NODES, 0));
    for (weight, own) in weights.iter_mut().zip(vanishing) {
        *weight += C1 * f64::from(own);
    }
    weights
}

/// h ∂/∂z on the nodes, or on the half nodes, from the same rows.
pub struct CentralDifference {
    half: usize,
    /// Q of the first rows.
    closure: DMatrix<f64>,
}

fn interior(row: usize, other: usize) -> f64 {
    let weight = CENTRAL.get(row.abs_diff(other).wrapping_sub(1)).copied().unwrap_or(0.0);
    if other > row { weight } else { -weight }
}

impl CentralDifference {
    pub fn new(half: usize) -> Self {
        let reading = if half == NODES { vec![1.0] } else { to_surface().to_vec() };
        let reading = |row: usize| reading.get(row).copied().unwrap_or(0.0);
        let mut closure =
            DMatrix::from_fn(CLOSURE_ROWS, CLOSURE_ROWS + CENTRAL_REACH, |row, other| {
                interior(row, other) - 0.5 * reading(row) * reading(other)
            });

        // The unknowns are added to the antisymmetric part.
        let pairs: Vec<[usize; 2]> =
            (0..CLOSURE_ROWS).flat_map(|i| (0..i).map(move |j| [i, j])).collect();
        let conditions = POWER_SIZES.len() * CLOSURE_ROWS;
        let mut design = DMatrix::zeros(conditions + pairs.len(), pairs.len());
        design.rows_mut(conditions, pairs.len()).fill_with_identity();
        let mut wanted = DVector::zeros(design.nrows());
        for condition in 0..conditions {
            let [power, row] = [condition / CLOSURE_ROWS, condition % CLOSURE_ROWS];
            let trial =
                |other: usize| POWER_SIZES[power] * (other as f64 - row as f64).powi(power as i32);
            for (unknown, &[i, j]) in pairs.iter().enumerate() {
                design[(condition, unknown)] =
                    f64::from(i == row) * trial(j) - f64::from(j == row) * trial(i);
            }
            let exact = if power == 1 { POWER_SIZES[1] * SURFACE.weight(half, row) } else { 0.0 };
            let found: f64 =
                (0..closure.ncols()).map(|other| closure[(row, other)] * trial(other)).sum();
            wanted[condition] = exact - found;
        }
        let factors = design.qr();
        let amounts = factors.r().solve_upper_triangular(&factors.q().tr_mul(&wanted));
        for (&[i, j], amount) in pairs.iter().zip(amounts.iter().flatten()) {
            closure[(i, j)] += amount;
            closure[(j, i)] -= amount;
        }
        Self { half, closure }
    }

    /// The weight of the row `other` in the difference at `row`.
    pub fn weight(&self, row: usize, other: usize) -> f64 {
        let entry = self.closure.get((row, other)).copied().unwrap_or_else(|| interior(row, other));
        entry / SURFACE.weight(self.half, row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_differences_are_exact_for_a_line_and_sum_by_parts() {
        for (half, reading) in [vec![1.0], to_surface().to_vec()].into_iter().enumerate() {
            let difference = CentralDifference::new(half);
            let reading = |row: usize| reading.get(row).copied().unwrap_or(0.0);
            for row in 0..14 {
                let slope: f64 =
                    (0..20).map(|n| difference.weight(row, n) * (3.0 + 0.7 * n as f64)).sum();
                assert!((slope - 0.7).abs() < 1e-5, "{slope} in row {row}");
                for other in 0..14 {
                    let entry = |a, b| SURFACE.weight(half, a) * difference.weight(a, b);
                    let sum = entry(row, other) + entry(other, row);
                    assert!((sum + reading(row) * reading(other)).abs() < 1e-12);
                }
            }
        }
    }
}
