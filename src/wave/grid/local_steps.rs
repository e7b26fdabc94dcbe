//! Local time steps: a zone that is three times coarser may take steps three times as long.
//!
//! The step changes a few rows below a junction, and not on it. Each row just reads the latest values of its
//! neighbours, which is the impulse method of Tuckerman et al. (1992), and is symplectic. That method is unstable for
//! waves that ring in step with the long step. Only the finer zone has such waves, and they die out within those rows.
//!
//! The longer step makes waves too fast by at most 0.3%. Snapshots of its rows are interpolated in
//! time.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::indices::Z;
use super::zones::{Grid, RATIO};

/// The fewest rows under a junction whose stresses keep the shorter step.
const BUFFER_ROWS: usize = 6;
/// The velocities keep it for so many rows more, since those stresses read them.
const STENCIL_ROWS: usize = 2;
/// A receiver reads the rows down to this many below it. They all take every step.
const RECEIVER_ROWS: usize = 6;
/// The fewest rows with the longer step. They hold the one-sided differences of a zone's lower end.
const FEWEST_SLOW_ROWS: usize = 8;

/// The time steps of one zone's rows, in steps of the run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ZoneSteps {
    /// Of its top rows, and of the bottom of the zone above.
    top_stride: usize,
    /// From this row on, the stresses take steps `RATIO` times as long.
    pub first_slow_row: Option<usize>,
}

/// The rows of a zone that share a time step.
#[derive(Clone, Debug, PartialEq)]
pub struct RowGroup {
    /// In steps of the run.
    pub stride: usize,
    pub stress_rows: Range<usize>,
    pub velocity_rows: Range<usize>,
}

/// All strides of a run whose longest is `cycle`, from that one down.
pub fn strides(cycle: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(cycle), |&stride| (stride > 1).then_some(stride / RATIO))
}

impl RowGroup {
    /// The rows that have a part in it.
    pub fn rows(&self) -> Range<usize> {
        self.stress_rows.start..self.velocity_rows.end
    }
}

impl ZoneSteps {
    pub const UNIFORM: Self = Self { top_stride: 1, first_slow_row: None };

    /// For each zone. All rows down to the deepest receiver take every step.
    pub fn of_zones(grid: &Grid, deepest_receiver: f64) -> Vec<Self> {
        let mut all = vec![Self::UNIFORM];
        let mut top_stride = 1;
        for zone in &grid.zones[1..] {
            let [_, _, receiver_row] = zone.place_of([0.0, 0.0, deepest_receiver]);
            let mut row = BUFFER_ROWS;
            if receiver_row > 0.0 {
                row = row.max(receiver_row as usize + RECEIVER_ROWS - STENCIL_ROWS);
            }
            let has_room = row + FEWEST_SLOW_ROWS <= zone.axes[Z].count;
            all.push(Self { top_stride, first_slow_row: has_room.then_some(row) });
            top_stride *= if has_room { RATIO } else { 1 };
        }
        all
    }

    pub fn stress_stride(&self, row: usize) -> usize {
        let is_slow = self.first_slow_row.is_some_and(|first| row >= first);
        self.top_stride * if is_slow { RATIO } else { 1 }
    }

    pub fn velocity_stride(&self, row: usize) -> usize {
        self.stress_stride(row.saturating_sub(STENCIL_ROWS))
    }

    pub fn longest_stride(&self) -> usize {
        self.stress_stride(usize::MAX)
    }

    /// From the top down, for a zone of so many rows.
    pub fn groups(&self, rows: usize) -> Vec<RowGroup> {
        let stride = self.top_stride;
        let Some(first) = self.first_slow_row else {
            return vec![RowGroup { stride, stress_rows: 0..rows, velocity_rows: 0..rows }];
        };
        vec![
            RowGroup { stride, stress_rows: 0..first, velocity_rows: 0..first + STENCIL_ROWS },
            RowGroup {
                stride: RATIO * stride,
                stress_rows: first..rows,
                velocity_rows: first + STENCIL_ROWS..rows,
            },
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::{Axis, MapGrid};

    #[test]
    fn steps_lengthen_under_each_junction_that_has_room_and_no_receiver_below() {
        let axis = Axis::covering([0.0, 900.0], 100.0);
        let strides = |upper: &[usize], receiver: f64| {
            let grid = Grid::new(MapGrid { x: axis, y: axis }, 30e3, 8, upper);
            let steps = ZoneSteps::of_zones(&grid, receiver);
            Vec::from_iter(steps.iter().map(ZoneSteps::longest_stride))
        };
        assert_eq!(strides(&[10, 20], 0.0), [1, 3, 9]);
        assert_eq!(strides(&[10, 10], 0.0), [1, 1, 3]);
        assert_eq!(strides(&[10, 20], 9000.0), [1, 1, 3]);
        assert_eq!(strides(&[10], 30e3), [1, 1]);
    }
}
