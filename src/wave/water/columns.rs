//! The coefficients of the water's columns, a block at a time. Depths are in cells.

use crate::basin::Relief;
use crate::wave::grid::indices::{X, Y};
use crate::wave::grid::patch::Patch;
use crate::wave::grid::zones::ZoneGrid;
use crate::wave::scheme::block::{Block, WIDTH};
use crate::wave::scheme::difference::{C1, C2_OVER_C1, MIDDLE};

/// Thinner water is left out.
const LEAST_DEPTH: f64 = 1e-3;

#[derive(Clone, Copy, Default)]
pub struct WaterBlock {
    pub block: usize,
    /// 1 in the patch, and 0 past its end.
    pub inside: Block,
    /// 1 in water, and else 0, like the next two.
    pub wet: Block,
    /// 1/√H and 1/H².
    pub inverse_root: Block,
    pub inverse_square: Block,
    /// H′/H along x and y, on the half node after the column.
    pub deepening: [Block; 2],
    /// Whether any of those, or of their neighbours', is not zero.
    pub has_slope: bool,
    /// A bound on the stiffness of a mode over its λ, slopes included.
    pub stiffness: Block,
}

/// At a place that is counted in the zone's nodes.
pub fn water_depth(relief: &Relief, zone: &ZoneGrid, [i, j]: [f64; 2]) -> f64 {
    let depth =
        relief.terrain.water_depth([zone.position(X, i), zone.position(Y, j)]) / zone.spacing();
    if depth > LEAST_DEPTH { depth } else { 0.0 }
}

/// H′/H midway in four depths. At a coast only the middle two count, which keeps it within ±2.
fn deepening([a, b, c, d]: [f64; 4]) -> f64 {
    if b + c == 0.0 {
        return 0.0;
    }
    let middle = MIDDLE[1] * (b + c) + MIDDLE[0] * (a + d);
    if a > 0.0 && d > 0.0 && middle > 0.25 * (b + c) {
        return (C1 * ((c - b) - C2_OVER_C1 * (d - a)) / middle).clamp(-2.0, 2.0);
    }
    2.0 * (c - b) / (b + c)
}

/// The blocks of the zone's plane `j` that hold water or lie beside it.
pub fn water_blocks(relief: &Relief, zone: &ZoneGrid, patch: &Patch, j: usize) -> Vec<WaterBlock> {
    let of_block = |block: usize| {
        let mut own = WaterBlock { block, ..WaterBlock::default() };
        let mut is_near_water = false;
        for (lane, i) in patch.nodes[X].clone().skip(block * WIDTH).take(WIDTH).enumerate() {
            // From three nodes before the column to three after it.
            let lines: [[f64; 7]; 2] = [[1.0, 0.0], [0.0, 1.0]].map(|[east, north]| {
                std::array::from_fn(|n| {
                    let step = n as f64 - 3.0;
                    water_depth(relief, zone, [i as f64 + step * east, j as f64 + step * north])
                })
            });
            // A plane wave joins the zone's edges, so the other side's water may lie beside these.
            let is_at_edge =
                |axis: usize, node: usize| node < 2 || node + 2 >= zone.axes[axis].count;
            is_near_water |= lines.as_flattened().iter().any(|depth| *depth > 0.0)
                || is_at_edge(X, i)
                || is_at_edge(Y, j);
            let mut steepness = 0.0;
            for (axis, line) in lines.iter().enumerate() {
                let around: [f64; 4] =
                    std::array::from_fn(|n| deepening([0, 1, 2, 3].map(|m| line[n + m])));
                own.deepening[axis].lanes[lane] = around[2] as f32;
                steepness += around.iter().map(|own| own * own).fold(0.0, f64::max);
            }
            own.has_slope |= steepness > 0.0;
            own.inside.lanes[lane] = 1.0;
            let depth = lines[X][3];
            if depth > 0.0 {
                own.wet.lanes[lane] = 1.0;
                own.inverse_root.lanes[lane] = depth.sqrt().recip() as f32;
                own.inverse_square.lanes[lane] = depth.powi(-2) as f32;
                own.stiffness.lanes[lane] = (depth.powi(-2) + 2.0 * steepness) as f32;
            }
        }
        is_near_water.then_some(own)
    };
    (0..patch.blocks()).filter_map(of_block).collect()
}
