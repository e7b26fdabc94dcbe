//! Regular grids on the map.

use serde::{Deserialize, Serialize};

/// Evenly spaced coordinates, in metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub first: f64,
    pub spacing: f64,
    pub count: usize,
}

impl Axis {
    /// From `low` to the first node at or past `high`; at least two nodes.
    pub fn covering([low, high]: [f64; 2], spacing: f64) -> Self {
        let intervals = ((high - low) / spacing - 1e-6).ceil().clamp(1.0, 1e15);
        Self { first: low, spacing, count: intervals as usize + 1 }
    }

    pub fn at(&self, index: usize) -> f64 {
        self.first + index as f64 * self.spacing
    }

    pub fn last(&self) -> f64 {
        self.at(self.count - 1)
    }

    pub fn length(&self) -> f64 {
        self.last() - self.first
    }

    pub fn nodes(&self) -> Vec<f64> {
        (0..self.count).map(|index| self.at(index)).collect()
    }

    /// The distance from the axis's range; zero within it.
    pub fn excess(&self, position: f64) -> f64 {
        (self.first - position).max(position - self.last()).max(0.0)
    }

    /// The interval nearest to the position, and how far along it that lies, from 0 to 1.
    pub fn locate(&self, position: f64) -> (usize, f64) {
        let place = ((position - self.first) / self.spacing).clamp(0.0, (self.count - 1) as f64);
        let interval = (place as usize).min(self.count - 2);
        (interval, place - interval as f64)
    }
}

/// Nodes in rows from south to north, each row from west to east.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MapGrid {
    pub x: Axis,
    pub y: Axis,
}

impl MapGrid {
    pub fn len(&self) -> usize {
        self.x.count * self.y.count
    }

    pub fn position(&self, node: usize) -> [f64; 2] {
        [self.x.at(node % self.x.count), self.y.at(node / self.x.count)]
    }

    /// The distance from the grid; zero within it.
    pub fn excess(&self, [x, y]: [f64; 2]) -> f64 {
        self.x.excess(x).hypot(self.y.excess(y))
    }

    /// The four nodes around a position with their bilinear weights; outside, those of the edge.
    pub fn corners(&self, [x, y]: [f64; 2]) -> [(usize, f64); 4] {
        let ((column, east), (row, north)) = (self.x.locate(x), self.y.locate(y));
        let node = row * self.x.count + column;
        [
            (node, (1.0 - east) * (1.0 - north)),
            (node + 1, east * (1.0 - north)),
            (node + self.x.count, (1.0 - east) * north),
            (node + self.x.count + 1, east * north),
        ]
    }
}
