//! Peak motion at the surface nodes of the region, kept as the waves pass.

use std::ops::Range;

use super::field::{VX, VY, VZ};
use super::grid::Grid;
use super::zone::Zone;
use crate::parallel::World;

/// Names and meanings of the maps, all in m/s.
pub const MAPS: [(&str, &str); 3] = [
    ("pgv", "peak of the three-component velocity vector"),
    ("pgv_horizontal", "peak of the horizontal velocity vector"),
    ("pgv_root_sum", "root sum of squares of the three components' peak velocities"),
];

/// Squares of the peaks of east, north, up, the horizontal vector and the whole vector.
type Peaks = [f32; 5];

pub struct SurfacePeaks {
    /// This rank's nodes of the region, in the region's numbering.
    nodes: [Range<usize>; 2],
    /// The first of them in the patch's numbering.
    corner: [isize; 2],
    peaks: Vec<Peaks>,
}

/// Cubic interpolation to the middle of four values.
fn middle([a, b, c, d]: [f32; 4]) -> f32 {
    (9.0 * (b + c) - (a + d)) / 16.0
}

impl SurfacePeaks {
    pub fn new(grid: &Grid, top: &Zone) -> Self {
        let (region, patch) = ([grid.region.x, grid.region.y], &top.frame.patch);
        let before = [0, 1].map(|axis| {
            ((region[axis].first - top.frame.grid.axes[axis].first) / region[axis].spacing).round()
                as usize
        });
        let nodes = [0, 1].map(|axis| {
            let in_region = |node: usize| node.saturating_sub(before[axis]).min(region[axis].count);
            in_region(patch.nodes[axis].start)..in_region(patch.nodes[axis].end)
        });
        let corner = [0, 1].map(|axis| {
            (nodes[axis].start + before[axis]) as isize - patch.nodes[axis].start as isize
        });
        Self { peaks: vec![Peaks::default(); nodes[0].len() * nodes[1].len()], nodes, corner }
    }

    /// The halos of the velocities must be up to date.
    pub fn sample(&mut self, top: &Zone) {
        let (width, [i, first]) = (self.nodes[0].len(), self.corner);
        for (j, peaks) in (first..).zip(self.peaks.chunks_mut(width.max(1))) {
            let run = |component, column, k| top.velocity.run(component, column, k, width);
            let east = [-2, -1, 0, 1].map(|shift| run(VX, [i + shift, j], 0));
            let north = [-2, -1, 0, 1].map(|shift| run(VY, [i, j + shift], 0));
            let down = [0, 1, 2].map(|k| run(VZ, [i, j], k));
            for (n, peaks) in peaks.iter_mut().enumerate() {
                let [east, north] =
                    [east, north].map(|runs| middle(runs.map(|run| run[n])).powi(2));
                let up = ((15.0 * down[0][n] - 10.0 * down[1][n] + 3.0 * down[2][n]) / 8.0).powi(2);
                for (peak, now) in
                    peaks.iter_mut().zip([east, north, up, east + north, east + north + up])
                {
                    *peak = peak.max(now);
                }
            }
        }
    }

    /// On the root, the `MAPS` by y and x; `unit` is that of the field.
    pub fn gather(self, grid: &Grid, world: &World, unit: f64) -> Vec<Vec<f32>> {
        let mut maps =
            vec![vec![0.0; if world.is_root() { grid.region.len() } else { 0 }]; MAPS.len()];
        world.collect((self.nodes, self.peaks), |([columns, rows], peaks)| {
            let nodes =
                rows.flat_map(|j| columns.clone().map(move |i| j * grid.region.x.count + i));
            for (node, [east, north, up, horizontal, whole]) in nodes.zip(peaks) {
                for (map, square) in maps.iter_mut().zip([whole, horizontal, east + north + up]) {
                    map[node] = (f64::from(square).sqrt() * unit) as f32;
                }
            }
        });
        maps
    }
}
