//! The weights in depth that the rows of a bent grid add to those of a flat one.

use std::ops::Range;

use super::ground::{ground_field, height};
use crate::basin::Relief;
use crate::error::Result;
use crate::wave::boundary::open_surface::{
    CENTRAL_REACH, CLOSURE_ROWS, CentralDifference, SURFACE_ROWS, to_surface,
};
use crate::wave::grid::indices::{HALF_NODES, NODES, Z};
use crate::wave::grid::patch::Patch;
use crate::wave::scheme::difference::C1;
use crate::wave::scheme::field::StaggeredField;
use crate::wave::scheme::vertical::VerticalOperator;

/// The most rows that the slope terms of one row read.
pub const WINDOW_ROWS: usize = CLOSURE_ROWS + CENTRAL_REACH;

/// Its weight is divided by C1, like all differences.
#[derive(Clone, Copy)]
pub struct RowTap {
    pub row: usize,
    /// The row's place in a ring of `WINDOW_ROWS`.
    pub slot: usize,
    pub weight: f32,
}

/// What one half step adds in one row.
pub struct StepTaps {
    /// Of φ ∂/∂d or its adjoint, on the node and on the half node.
    pub slope: [Vec<RowTap>; 2],
    /// The rows that those read.
    pub reach: Range<usize>,
    /// What the surface adds to the difference of vz or σzz in depth.
    pub surface: Vec<RowTap>,
}

pub struct BentRow {
    /// −φ′ on the node and on the half node, per metre.
    pub fade_rates: [f32; 2],
    /// Whether either is not zero.
    pub is_stretched: bool,
    /// For the velocities, and for the stresses.
    pub steps: [StepTaps; 2],
}

/// All that the top zone needs of the relief.
pub struct Bend {
    pub ground: StaggeredField,
    /// From the surface down to the last that has a term.
    pub rows: Vec<BentRow>,
}

fn taps(rows: Range<usize>, weight: impl Fn(usize) -> f64) -> Vec<RowTap> {
    let tap = |row| RowTap { row, slot: row % WINDOW_ROWS, weight: (weight(row) / C1) as f32 };
    rows.map(tap).filter(|tap| tap.weight != 0.0).collect()
}

impl StepTaps {
    fn new(slope: [Vec<RowTap>; 2], surface: Vec<RowTap>) -> Self {
        let rows = || slope.iter().flatten().map(|tap| tap.row);
        let reach = rows().min().unwrap_or(0)..rows().max().map_or(0, |last| last + 1);
        Self { slope, reach, surface }
    }
}

impl Bend {
    /// J, half a cell from a node along the axes that the `stagger` marks.
    pub fn stretch_at(&self, [east, north, half]: [usize; 3], column: [isize; 2], k: usize) -> f32 {
        let rate = self.rows.get(k).map_or(0.0, |row| row.fade_rates[half]);
        1.0 + rate * self.ground.at(height(east + 2 * north), column, 0)
    }

    pub fn new(relief: &Relief, vertical: &VerticalOperator, patch: &Patch) -> Result<Self> {
        let depth =
            |half: usize, row: usize| vertical.zone.position(Z, row as f64 + 0.5 * half as f64);
        let differences = [NODES, HALF_NODES].map(CentralDifference::new);
        let forward = |half: usize, row: usize, other: usize| {
            relief.fade.share(depth(half, row))
                * vertical.aspect(half, row)
                * differences[half].weight(row, other)
        };
        let adjoint = |half: usize, row: usize, other: usize| match forward(half, other, row) {
            0.0 => 0.0,
            weight => -weight * vertical.height(half, other) / vertical.height(half, row),
        };
        let to_surface = to_surface();
        let bent_row = |row: usize| {
            let near =
                || row.saturating_sub(WINDOW_ROWS)..vertical.axis.count.min(row + WINDOW_ROWS);
            let of_velocities = StepTaps::new(
                [NODES, HALF_NODES].map(|half| taps(near(), |other| adjoint(half, row, other))),
                taps(0..usize::from(row < SURFACE_ROWS), |_| {
                    to_surface[row] / vertical.weight(HALF_NODES, row)
                }),
            );
            let of_stresses = StepTaps::new(
                [NODES, HALF_NODES].map(|half| taps(near(), |other| forward(half, row, other))),
                taps(0..if row == 0 { SURFACE_ROWS } else { 0 }, |other| {
                    -to_surface[other] / vertical.weight(NODES, 0)
                }),
            );
            let fade_rates =
                [NODES, HALF_NODES].map(|half| relief.fade.rate(depth(half, row)) as f32);
            BentRow {
                fade_rates,
                is_stretched: fade_rates != [0.0; 2],
                steps: [of_velocities, of_stresses],
            }
        };
        Ok(Self {
            ground: ground_field(relief, &vertical.zone, patch)?,
            rows: (0..vertical.bent_rows()).map(bent_row).collect(),
        })
    }
}
