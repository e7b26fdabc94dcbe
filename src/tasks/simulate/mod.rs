//! `simulate`: ground motion of an earthquake in a layered model or a basin.

mod discretisation;
mod receivers;
mod result;
mod sources;

use serde::{Deserialize, Serialize};

use super::basin::read_basin;
use super::common::context::{Context, is_stand_in};
use super::common::layers;
use super::{Estimate, Finished, Task};
use crate::basin::Earth;
use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::layered::Layer;
use crate::parallel::{Resources, World};
use crate::progress::Progress;
use crate::rupture::{Source, magnitude_of};
use crate::wave::Simulation;
use discretisation::Discretisation;

const KEYS: [&str; 12] = [
    "task",
    "model",
    "relation",
    "grid",
    "sources",
    "receivers",
    "duration_s",
    "max_frequency_hz",
    "q_reference_hz",
    "q_band_hz",
    "time_step_s",
    "sample_interval_s",
];
/// Cell updates per second of one core, without attenuation; each mechanism adds a fifth.
const CORE_SPEED: f64 = 150e6;

#[derive(Clone, Serialize, Deserialize)]
pub struct Simulate {
    simulation: Simulation,
    /// None where the receivers are only numbered.
    receiver_names: Option<Vec<String>>,
    points_per_wavelength: f64,
}

/// The earth, and whether it is only a stand-in for another step's result.
fn read_earth(step: &Section, context: &mut Context) -> Result<(Earth, bool)> {
    let setting = step.need("model")?;
    let (mut provisional, mut models) = (false, Vec::new());
    if context.names_result(&setting)? {
        let (task, result) = context.result(&setting, &["basin", "invert"])?;
        provisional = is_stand_in(&result);
        if task == "basin" {
            let basin = read_basin(&result).map_err(|error| error.at(setting.place()))?;
            return Ok((Earth::Basin(basin), provisional));
        }
        models.extend(
            layers::inverted_sites(&result, &setting, context)?.into_iter().map(|site| site.model),
        );
    } else {
        models = layers::models(&setting, layers::relation(step)?, context)?.models;
    }
    match models.pop().filter(|_| models.is_empty()) {
        Some(model) => Ok((Earth::Flat(model), provisional)),
        None => Err(setting
            .error(format!("`{}` holds {} models", setting.text()?, models.len() + 1))
            .help("give one model, or join the sites in a `basin` step")),
    }
}

impl Simulate {
    pub fn read(step: &Setting, context: &mut Context) -> Result<Self> {
        let step = step.section(&KEYS)?;
        let (earth, provisional) = read_earth(&step, context)?;
        if earth.layers().iter().any(Layer::is_fluid) {
            return Err(step
                .need("model")?
                .error("the model has water, which cannot be simulated")
                .help("remove the water layer"));
        }
        let mesh = Discretisation::read(&step, &earth, provisional, context)?;
        let duration = step.need("duration_s")?.positive()?;
        let sources =
            sources::read(&step.need("sources")?, &earth, &mesh, duration, provisional, context)?;
        let (receiver_names, receivers) = step
            .optional("receivers", |setting| receivers::read(setting, &mesh.grid, context))?
            .unwrap_or_default();
        let timing = mesh.timing(&step, duration, &sources)?;
        let Discretisation { grid, attenuation, frequency, points_per_wavelength, .. } = mesh;
        let simulation =
            Simulation { earth, grid, attenuation, timing, frequency, sources, receivers };
        Ok(Self { simulation, receiver_names, points_per_wavelength })
    }

    fn moment(&self) -> f64 {
        self.simulation.sources.iter().map(Source::moment).sum()
    }
}

impl Task for Simulate {
    fn estimate(&self, resources: &Resources) -> Estimate {
        let Simulation { grid, attenuation, timing, frequency, sources, .. } = &self.simulation;
        let zones = grid.zones.iter().map(|zone| {
            let [x, y, z] = zone.axes.map(|axis| axis.count);
            format!("{x} × {y} × {z} cells of {} m", zone.spacing())
        });
        let [across, along] = self.simulation.layout(resources.ranks);
        let (mechanisms, [low, high]) = (attenuation.rates.len(), attenuation.band);
        let points: usize = sources.iter().map(|source| source.points.len()).sum();
        let description = vec![
            format!(
                "a grid of {}, absorbing zone included",
                zones.collect::<Vec<_>>().join(" over ")
            ),
            format!(
                "{across} × {along} patch(es); {} time steps of {:.3} ms",
                timing.steps(),
                1e3 * timing.step
            ),
            format!(
                "{:.1} points per shortest wavelength at {frequency} Hz",
                self.points_per_wavelength
            ),
            match mechanisms {
                0 => "elastic".to_owned(),
                _ => format!(
                    "Q within {:.1}% from {low:.3} to {high} Hz, by {mechanisms} mechanisms",
                    100.0 * attenuation.error
                ),
            },
            format!(
                "moment {:.4e} N m (Mw {:.2}) in {points} point(s)",
                self.moment(),
                magnitude_of(self.moment())
            ),
        ];
        Estimate {
            description,
            memory_per_rank: self.simulation.bytes_per_rank(resources.ranks),
            disk: self.simulation.output_bytes(),
            core_seconds: grid.cells() * timing.steps() as f64 * (1.0 + 0.2 * mechanisms as f64)
                / CORE_SPEED,
        }
    }

    fn run(&self, step: &str, world: &World) -> Result<Option<Finished>> {
        let mut progress =
            Progress::new(step, self.simulation.timing.steps(), "time steps", world.is_root());
        let motion = self.simulation.run(world, || progress.advance())?;
        drop(progress);
        Ok(motion.map(|motion| self.finish(step, motion)))
    }
}
