//! The time loop.

use super::absorber::Tuning;
use super::medium::{Medium, Units};
use super::monitor::{self, Monitor};
use super::receivers::Recorder;
use super::simulation::{Motion, Simulation, Survey};
use super::sources::Emitters;
use super::surface::SurfacePeaks;
use super::zone::Zone;
use crate::error::Result;
use crate::parallel::World;
use crate::rupture::Source;

/// One rank's part of the wavefield.
pub(super) struct Solver<'a> {
    pub zones: Vec<Zone>,
    pub units: Units,
    emitters: Emitters<'a>,
}

impl<'a> Solver<'a> {
    pub fn new(simulation: &'a Simulation, world: &World) -> Result<Self> {
        let Simulation { earth, grid, attenuation, sources, .. } = simulation;
        let time_step = simulation.timing.step;
        let materials: Vec<_> =
            earth.layers().iter().map(|layer| attenuation.material(layer)).collect();
        let stress =
            sources.iter().map(Source::moment).sum::<f64>() / grid.zones[0].spacing().powi(3);
        let impedance =
            earth.layers().iter().map(|layer| layer.density * layer.vs).fold(f64::MAX, f64::min);
        let units = Units { stress, velocity: stress / impedance };
        let relaxation = attenuation.rates.iter().map(|rate| 0.5 * rate * time_step).collect();
        let medium = Medium { earth, materials: &materials, relaxation, time_step, units };
        let speed = Survey::new(earth, grid).fastest(earth, attenuation);
        let tuning = Tuning { time_step, speed, frequency: simulation.frequency };

        let patch = simulation.patch(world.size(), world.rank());
        let build = |zone| Zone::new(grid, zone, patch.clone(), &medium, tuning);
        let zones = grid.zones.iter().copied().map(build).collect();
        let zones: Vec<Zone> = world.agree(zones)?;
        Ok(Self { emitters: Emitters::new(sources, grid, &zones, &medium), zones, units })
    }

    /// From half a step before `time` to half a step after it; the velocities stay at `time`.
    pub fn advance_stress(&mut self, time: f64, step: f64, world: &World) {
        self.zones.iter_mut().for_each(|zone| zone.advance_stress(world));
        self.emitters.inject(&mut self.zones, [time - 0.5 * step, time + 0.5 * step]);
    }

    pub fn advance_velocity(&mut self, world: &World) {
        self.zones.iter_mut().for_each(|zone| zone.advance_velocity(world));
    }
}

impl Simulation {
    /// The root gets the motion, and calls `stepped` after each step.
    pub fn run(&self, world: &World, stepped: impl FnMut() + Send) -> Result<Option<Motion>> {
        let working = world.rank() < self.layout(world.size()).iter().product();
        let team = world.split(usize::from(!working));
        let motion = world.agree(
            working.then(|| team.among_threads(|team| self.run_on(team, stepped))).transpose(),
        )?;
        Ok(motion.filter(|_| world.is_root()))
    }

    fn run_on(&self, world: &World, mut stepped: impl FnMut()) -> Result<Motion> {
        let (timing, grid) = (self.timing, &self.grid);
        let mut solver = Solver::new(self, world)?;
        let mut recorder = Recorder::new(&self.receivers, grid, &solver.zones, timing.samples);
        let mut peaks = SurfacePeaks::new(grid, &solver.zones[0]);
        let ends = self
            .sources
            .iter()
            .flat_map(|s| s.points.iter().map(|point| point.delay + s.pulse.end()));
        let mut monitor = Monitor::new(ends.fold(f64::MIN, f64::max));

        for step in 0..timing.steps() {
            let time = timing.time(step);
            solver.advance_stress(time, timing.step, world);
            if step.checked_sub(timing.steps_before_zero).is_some_and(|n| n % timing.stride == 0) {
                recorder.sample(&solver.zones);
                peaks.sample(&solver.zones[0]);
            }
            solver.advance_velocity(world);
            if (step + 1) % monitor::INTERVAL == 0 || step + 1 == timing.steps() {
                monitor.check(time, &solver.zones, world)?;
            }
            stepped();
        }
        let unit = solver.units.velocity;
        drop(solver);
        Ok(Motion {
            seismograms: recorder.gather(world, unit),
            maps: peaks.gather(grid, world, unit),
        })
    }
}
