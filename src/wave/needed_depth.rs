//! Uniform ground sends nothing back, so a grid may end in it, once it is below all that is shaken or recorded.
//!
//! The attribute `cells` of a result still counts down to the job's depth.

use super::grid::zones::ZoneStack;
use super::simulation::Simulation;
use super::workload::outputs;
use crate::rupture::PointSource;

/// Cells of the coarsest zone between the border and the deepest interface, junction, source or output.
const MARGIN_CELLS: f64 = 10.0;
/// The border absorbs a grazing wave poorly. So a source's way down to it and up again is at least this share of its
/// way to the farthest corner, for which it reflects 1.5% of a P wave and 0.1% of an S wave.
const STEEPNESS: f64 = 0.75;

fn needed_depth(simulation: &Simulation) -> f64 {
    let Simulation { earth, grid, .. } = simulation;
    let bent_to = earth.relief.as_ref().map_or(0.0, |relief| relief.fade.depth);
    let [_, recorded] = outputs(simulation).depth;
    let margin = MARGIN_CELLS * grid.coarsest().spacing();
    let of_source = |PointSource { position: [x, y, depth], .. }: PointSource| {
        let [east, north] = [(grid.region.x, x), (grid.region.y, y)]
            .map(|(axis, own)| (own - axis.first).max(axis.last() - own));
        (0.5 * (STEEPNESS * east.hypot(north) + depth)).max(depth + margin)
    };
    let deepest = (earth.deepest() + bent_to).max(recorded).max(grid.coarsest().top());
    simulation.points().map(of_source).fold(deepest + margin, f64::max)
}

/// Raises the bottom of the grid to the depth that the run needs, if that is less than the job's.
pub fn leave_out_deep_ground(simulation: &mut Simulation) {
    let depth = needed_depth(simulation);
    if depth < simulation.grid.depth {
        let stack = ZoneStack { depth, ..ZoneStack::of(&simulation.grid) };
        simulation.grid = stack.grid(simulation.grid.region, &simulation.earth);
    }
}
