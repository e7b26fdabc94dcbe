//! One rank's part of the wavefield, and the stages of a time step that `time_loop` calls.

use super::boundary::junction::Junction;
use super::boundary::pml::PmlTuning;
use super::grid::earth_scan::EarthScan;
use super::medium::moduli::ModulusTable;
use super::medium::scaled::{FieldUnits, Medium};
use super::scheme::half_steps::{HalfStep, StressStep, dither};
use super::scheme::sweep;
use super::scheme::zone::{Zone, ZoneSetup};
use super::simulation::Simulation;
use super::source::injection::SourceInjector;
use super::water::floor::SeaFloor;
use super::water::layer::WaterLayer;
use crate::error::Result;
use crate::parallel::World;
use crate::rupture::Load;

pub struct Solver<'a> {
    /// From the surface down.
    pub zones: Vec<Zone>,
    pub medium: Medium<'a>,
    junctions: Vec<Junction>,
    injector: SourceInjector<'a>,
    hooke: StressStep,
}

/// Units in which no source moves the ground by much more than 1.
fn units(simulation: &Simulation) -> FieldUnits {
    let spacing = simulation.grid.zones[0].spacing();
    let impedance = simulation
        .earth
        .materials()
        .iter()
        .map(|layer| layer.density * layer.vs)
        .fold(f64::MAX, f64::min);
    let stresses = simulation.points().map(|point| match point.load {
        Load::Moment(_) => point.moment() / spacing.powi(3),
        Load::Force([x, y, z]) => x.hypot(y).hypot(z) / spacing.powi(2),
        Load::PlaneWave([x, y, z]) => 100.0 * impedance * x.hypot(y).hypot(z),
    });
    let stress = stresses.sum();
    FieldUnits { stress, velocity: stress / impedance }
}

impl<'a> Solver<'a> {
    pub fn new(simulation: &'a Simulation, world: &World) -> Result<Self> {
        let Simulation { earth, grid, attenuation, sources, frequency, .. } = simulation;
        let time_step = simulation.timing.step;
        let units = units(simulation);
        let moduli = ModulusTable::new(attenuation, &earth.materials());
        let relaxation = attenuation.rates.iter().map(|rate| 0.5 * rate * time_step).collect();
        let medium = Medium { earth, moduli, relaxation, time_step, units };
        let speed = EarthScan::new(earth, grid).fastest(attenuation);
        let tuning = PmlTuning { time_step, speed, frequency: *frequency };

        let patches = simulation.patches(simulation.layout(world.size()), world.rank());
        let junctions = patches.windows(2).map(|pair| Junction::new(&pair[0], &pair[1])).collect();
        let zones = patches
            .into_iter()
            .enumerate()
            .map(|(level, patch)| Zone::new(grid, level, patch, &medium, tuning));
        let mut zones: Vec<Zone> = world.agree(zones.collect())?;
        for zone in &mut zones {
            zone.connect_dips(&medium, world)?;
        }
        if let (Some(relief), Some(sea)) = (&earth.relief, earth.sea()) {
            let ZoneSetup { grid, patch, .. } = &zones[0].setup;
            let water =
                WaterLayer::new(relief, sea, simulation.water_modes(), grid, patch, &medium);
            zones[0].sea = Some(world.agree(water.and_then(|water| SeaFloor::new(water, patch)))?);
        }
        let injector = SourceInjector::new(sources, grid, &zones, &medium);
        let hooke = StressStep { memory_decay: medium.memory_decay(), dither: 0 };
        Ok(Self { zones, medium, junctions, injector, hooke })
    }

    /// Releases into the stresses the moment that falls within half a step of `time`.
    pub fn add_moments(&mut self, time: f64) {
        let half_step = 0.5 * self.medium.time_step;
        self.injector.add_to_stresses(&mut self.zones, [time - half_step, time + half_step]);
    }

    /// Gives the zones at each junction what the half step `S` needs from the other.
    pub fn couple_zones<S: HalfStep>(&mut self, world: &World) {
        for (level, junction) in self.junctions.iter_mut().enumerate() {
            let (above, below) = self.zones.split_at_mut(level + 1);
            junction.couple::<S>(&mut above[level], &mut below[0], world);
        }
    }

    pub fn exchange_velocities_and_begin_stresses(&mut self, step: usize, world: &World) {
        self.hooke.dither = dither(step);
        for zone in &mut self.zones {
            sweep::exchange_velocities_and_begin_stresses(zone, &self.hooke, world);
        }
    }

    /// Advances the water's pressure, if there is any, by the motion of the sea floor.
    pub fn move_water(&mut self, world: &World) {
        let Zone { setup, velocity, sea, .. } = &mut self.zones[0];
        if let (Some(sea), Some(bend)) = (sea, &setup.bend) {
            sea.move_water(velocity, bend, &setup.pml, world);
        }
    }

    pub fn load_sea_floor(&mut self) {
        let Zone { setup, velocity, sea, .. } = &mut self.zones[0];
        if let (Some(sea), Some(bend)) = (sea, &setup.bend) {
            sea.load_ground(velocity, bend, &setup.planes, &setup.vertical);
        }
    }

    pub fn advance_stresses_and_velocities(&mut self, world: &World) {
        for zone in &mut self.zones {
            sweep::advance_stresses_and_velocities(zone, &self.hooke, world);
        }
    }

    pub fn finish_velocities(&mut self) {
        for zone in &mut self.zones {
            sweep::finish_velocities(zone);
        }
    }

    /// Gives the velocities the impulse of the forces during the step from `time`.
    pub fn add_forces(&mut self, time: f64) {
        self.injector.add_to_velocities(&mut self.zones, [time, time + self.medium.time_step]);
    }
}
