//! `forward`: the surface-wave curves of layered models.

use serde::{Deserialize, Serialize};

use super::common::{self, context::Context, layers};
use super::{Estimate, Finished, Run, Task};
use crate::error::Result;
use crate::formats::curve::HIGHEST_MODE;
use crate::formats::dataset::{Dataset, Values};
use crate::formats::settings::Setting;
use crate::layered::LayeredModel;
use crate::layered::dispersion::{Dispersion, Wave};
use crate::parallel::Resources;
use crate::progress::Progress;

const KEYS: [&str; 7] =
    ["task", "model", "relation", "outputs", "waves", "modes", "frequencies_hz"];
/// Models in one item of the work queue.
const BATCH: usize = 32;

#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
enum Output {
    PhaseVelocity,
    GroupVelocity,
    Ellipticity,
}

impl Output {
    const NAMES: [(&str, Self); 3] = [
        ("phase_velocity", Self::PhaseVelocity),
        ("group_velocity", Self::GroupVelocity),
        ("ellipticity", Self::Ellipticity),
    ];

    /// Its dimensions, meaning and unit.
    fn description(self) -> (&'static [&'static str], &'static str, &'static str) {
        const BY_MODE: &[&str] = &["wave", "mode", "frequency"];
        match self {
            Self::PhaseVelocity => (BY_MODE, "phase velocity", "m s-1"),
            Self::GroupVelocity => (BY_MODE, "group velocity", "m s-1"),
            Self::Ellipticity => (
                &["frequency"],
                "H/V of the fundamental Rayleigh mode; positive is retrograde",
                "1",
            ),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Forward {
    names: Option<Vec<String>>,
    models: Vec<LayeredModel>,
    outputs: Vec<Output>,
    waves: Vec<Wave>,
    /// In rising order, like the frequencies.
    modes: Vec<usize>,
    frequencies: Vec<f64>,
}

impl Forward {
    pub fn read(step: &Setting, context: &mut Context) -> Result<Self> {
        let step = step.section(&KEYS)?;
        let outputs =
            step.or("outputs", vec!["phase_velocity"]).distinct(|o| o.choice(&Output::NAMES))?;
        let waves =
            step.or("waves", vec!["rayleigh"]).distinct(|wave| wave.choice(&Wave::NAMES))?;
        let mut modes = step.or("modes", vec![0]).distinct(|mode| mode.whole(0..=HIGHEST_MODE))?;
        modes.sort_unstable();
        let frequencies = common::frequencies(&step.need("frequencies_hz")?)?;
        let read = layers::models(&step.need("model")?, layers::relation(&step)?, context)?;
        Ok(Self { names: read.names, models: read.models, outputs, waves, modes, frequencies })
    }

    /// The modes that must be found, including those below the ones asked for.
    fn mode_count(&self) -> usize {
        self.modes.last().map_or(1, |highest| highest + 1)
    }

    fn compute(&self, output: Output, models: &[LayeredModel]) -> Vec<f64> {
        let (mut dispersion, mut values, count) =
            (Dispersion::default(), Vec::new(), self.mode_count());
        for model in models {
            let curve = match output {
                Output::PhaseVelocity => Dispersion::phase_velocity,
                Output::GroupVelocity => Dispersion::group_velocity,
                Output::Ellipticity => {
                    values.extend(dispersion.ellipticity(model, &self.frequencies));
                    continue;
                }
            };
            for &wave in &self.waves {
                let all = curve(&mut dispersion, model, wave, &self.frequencies, count);
                values
                    .extend(self.modes.iter().flat_map(|&mode| all[mode..].iter().step_by(count)));
            }
        }
        values
    }
}

impl Task for Forward {
    fn estimate(&self, resources: &Resources) -> Estimate {
        let curves = (self.outputs.len() * self.waves.len() * self.frequencies.len()) as f64;
        let layers: usize = self.models.iter().map(|model| model.layers().len()).sum();
        let disk = 8.0 * curves * (self.modes.len() * self.models.len()) as f64;
        let workspace =
            500.0 * (self.frequencies.len() * self.mode_count() * resources.threads) as f64;
        Estimate {
            description: vec![format!(
                "{} model(s) at {} frequencies",
                self.models.len(),
                self.frequencies.len()
            )],
            memory_per_rank: 2.0 * disk + workspace,
            disk,
            core_seconds: 3e-7 * curves * (layers * self.mode_count()) as f64,
        }
    }

    fn run(&self, &Run { step, world, .. }: &Run) -> Result<Option<Finished>> {
        let batches: Vec<_> = self.models.chunks(BATCH).collect();
        let mut progress = Progress::new(step, batches.len(), "batches", world.is_root());
        let compute =
            |batch: usize| self.outputs.iter().map(|&o| self.compute(o, batches[batch])).collect();
        let parts: Vec<Vec<Vec<f64>>> =
            world.deal(batches.len(), compute, |_, _| progress.advance());

        let mut result = Dataset::default();
        let several = self.names.as_ref().map(|names| {
            result.axis("model", "model name", names.clone());
            "model"
        });
        result.axis("wave", "wave type", Values::labels(self.waves.iter().map(|wave| wave.name())));
        let modes: Vec<i32> = self.modes.iter().map(|&mode| mode as i32).collect();
        result.axis("mode", "mode number; 0 is the fundamental", modes);
        result.axis("frequency", "frequency", self.frequencies.clone()).unit("Hz");
        for (index, &output) in self.outputs.iter().enumerate() {
            let (dimensions, meaning, unit) = output.description();
            let values: Vec<f64> = parts.iter().flat_map(|part| &part[index]).copied().collect();
            let dimensions = [several.as_slice(), dimensions].concat();
            result.add(Output::NAMES[output as usize].0, &dimensions, meaning, values).unit(unit);
        }
        Ok(world.is_root().then_some(result.into()))
    }
}
