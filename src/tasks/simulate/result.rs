//! The result of a simulation.

use super::Simulate;
use crate::formats::dataset::{Dataset, Values};
use crate::tasks::Finished;
use crate::tasks::common::places::add_map_axes;
use crate::wave::{MAPS, Motion, Simulation};

impl Simulate {
    fn add_seismograms(&self, result: &mut Dataset, seismograms: Vec<f32>) {
        let Simulation { receivers, timing, .. } = &self.simulation;
        let names =
            self.receiver_names.clone().map_or(Values::numbered(receivers.len()), Values::Text);
        result.axis("receiver", "receiver name or number", names);
        result.axis("component", "direction of motion", Values::labels(["east", "north", "up"]));
        result.axis("time", "time after the origin of the source", timing.sample_times()).unit("s");
        for (axis, name) in ["x", "y", "depth"].into_iter().enumerate() {
            let values: Vec<f64> = receivers.iter().map(|position| position[axis]).collect();
            result
                .add(
                    &format!("receiver_{name}"),
                    &["receiver"],
                    &format!("{name} of the receiver"),
                    values,
                )
                .unit("m");
        }
        result
            .add("velocity", &["receiver", "component", "time"], "ground velocity", seismograms)
            .unit("m s-1");
    }

    pub(super) fn finish(&self, step: &str, Motion { seismograms, maps }: Motion) -> Finished {
        let Simulation { grid, timing, receivers, frequency, .. } = &self.simulation;
        if let Some((node, peak)) = maps[0].iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)) {
            let [x, y] = grid.region.position(node);
            log::info!("{step}: the greatest PGV is {peak:.3e} m/s, at x = {x:.0} m, y = {y:.0} m");
        }
        let mut result = Dataset::default();
        add_map_axes(&mut result, &grid.region);
        for ((name, meaning), map) in MAPS.into_iter().zip(maps) {
            result.add(name, &["y", "x"], meaning, map).unit("m s-1");
        }
        if !receivers.is_empty() {
            self.add_seismograms(&mut result, seismograms);
        }
        result.set("cells", grid.cells() as i64);
        result.set("time_steps", timing.steps() as i64);
        result.set("time_step_s", timing.step);
        result.set("max_frequency_hz", *frequency);
        result.set("points_per_wavelength", self.points_per_wavelength);
        result.set("moment_n_m", self.moment());
        Finished { result, warnings: Vec::new(), failures: 0 }
    }
}
