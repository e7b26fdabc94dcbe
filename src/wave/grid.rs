//! Where the nodes are: a stack of zones that cover the region and its absorbing border.

use serde::{Deserialize, Serialize};

use crate::geo::{Axis, MapGrid};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ZoneGrid {
    /// x, y and depth, with one spacing.
    pub axes: [Axis; 3],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Grid {
    /// The surface nodes of the region of interest.
    pub region: MapGrid,
    /// Of the region, in metres, like the thickness of the border around and below it.
    pub depth: f64,
    pub border: f64,
    /// From the surface down.
    pub zones: Vec<ZoneGrid>,
}

impl ZoneGrid {
    pub fn spacing(&self) -> f64 {
        self.axes[0].spacing
    }

    pub fn cells(&self) -> f64 {
        self.axes.iter().map(|axis| axis.count as f64).product()
    }
}

impl Grid {
    /// One zone, with `border` absorbing cells at the sides and the bottom.
    pub fn uniform(region: MapGrid, depth: f64, border: usize) -> Self {
        let spacing = region.x.spacing;
        let widen = |axis: Axis| Axis {
            first: axis.first - border as f64 * spacing,
            count: axis.count + 2 * border,
            spacing,
        };
        let rows = Axis::covering([0.0, depth.max(4.0 * spacing)], spacing);
        let axes = [widen(region.x), widen(region.y), Axis { count: rows.count + border, ..rows }];
        Self {
            region,
            depth: rows.last(),
            border: border as f64 * spacing,
            zones: vec![ZoneGrid { axes }],
        }
    }

    pub fn cells(&self) -> f64 {
        self.zones.iter().map(ZoneGrid::cells).sum()
    }

    /// How far a coordinate along `axis` (0 to 2) lies outside the region, in metres.
    pub fn excess(&self, axis: usize, position: f64) -> f64 {
        match axis {
            0 => self.region.x.excess(position),
            1 => self.region.y.excess(position),
            _ => (position - self.depth).max(-position).max(0.0),
        }
    }

    pub fn contains(&self, position: [f64; 3]) -> bool {
        (0..3).all(|axis| self.excess(axis, position[axis]) < 1e-6 * self.region.x.spacing)
    }

    pub fn zone_at(&self, depth: f64) -> usize {
        self.zones[1..].partition_point(|zone| zone.axes[2].first <= depth)
    }
}
