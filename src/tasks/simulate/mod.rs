//! `simulate`: ground motion of an earthquake in a layered model or a basin. `green_tensors` prepares it for many.

mod maps;
mod observer;
mod plan;
mod rehearsal;
mod result;
mod scene;
mod seismograms;
mod snapshots;
mod sources;
mod synthesis;
mod tensor_result;
mod tensors;

use super::task::{Estimate, Finished, Run, Task, Teamwork};
use crate::error::Result;
use crate::parallel::{Activity, Resources, World, return_freed_memory};
use crate::progress::Progress;
use crate::results::dataset::Dataset;
use crate::results::simulate::CELL_UPDATES;
use crate::results::terrain::put_sea;
use crate::wave::{RankShare, estimate};
use maps::MapWriter;
use observer::{RunObserver, RunOutput, solve};
pub use plan::Simulate;
pub use tensors::{GreenTensors, run_tensors};

/// Of a receiver's name, place and measures, and of a subfault's corners and values in the file.
const RECEIVER_BYTES: f64 = 130.0;
const STORED_SUBFAULT_BYTES: f64 = 124.0;

impl Task for Simulate {
    fn revision(&self) -> u32 {
        2
    }

    fn outline(&self) -> Dataset {
        result::axes(self)
    }

    /// Method 2 matters only with several zones, over a million columns, or a large model.
    fn method(&self) -> u32 {
        self.method
    }

    fn teamwork(&self) -> Teamwork {
        if self.tensors.is_some() { Teamwork::WholePlan } else { Teamwork::SolverShares }
    }

    fn estimate(&self, resources: &Resources) -> Estimate {
        let simulation = &self.simulation;
        if let Some(tensors) = &self.tensors {
            return synthesis::estimate(simulation, tensors);
        }
        let run = estimate::of_run(
            simulation,
            self.points_per_wavelength,
            self.is_provisional,
            resources,
        );
        let mut description = run.summary;
        description.push(estimate::describe_sources(simulation));
        description.extend(self.filtering.clone());
        description.extend(self.ground_change.map(|change| change.description()));
        description.extend(self.floor.as_ref().map(|floor| floor.description()));
        if self.is_provisional {
            description.push("a flat stand-in takes the place of the model, so this is rough until that step has run".into());
        }
        // The solver counts the velocity, but not the other kinds, nor those on true north.
        let variables = (1 + self.derived.len()) * (1 + usize::from(self.projection.is_some()));
        let has_pressures = seismograms::pressure_count(self, 0..simulation.receivers.len()) > 0;
        let further = ((variables - 1) as f64 + f64::from(has_pressures) / 3.0)
            * estimate::seismogram_bytes(simulation);
        let ground = self.terrain().map_or(0, |_| size_of::<f64>() * simulation.grid.region.len());
        let subfaults = self.subfaults.len() as f64;
        let receivers = simulation.receivers.len() as f64;
        Estimate {
            description,
            memory_per_rank: run.memory_per_rank,
            uneven_memory: run.uneven_memory,
            root_memory: run.root_memory + RECEIVER_BYTES * receivers,
            disk: run.result_bytes
                + further
                + ground as f64
                + STORED_SUBFAULT_BYTES * subfaults
                + RECEIVER_BYTES * receivers,
            checkpoint_disk: run.checkpoint_bytes,
            core_seconds: run.seconds * (resources.ranks * resources.threads) as f64,
        }
    }

    fn finish_planning(&self) -> Result<()> {
        self.simulation.earth.finish_reading()
    }

    fn rehearse(&self, resources: &Resources, world: &World) -> Result<Vec<String>> {
        if self.tensors.is_some() {
            Ok(Vec::new())
        } else {
            rehearsal::describe(&self.simulation, resources, world)
        }
    }

    /// Other ranks call `run_share` instead, unless there are tensors.
    fn run(
        &mut self,
        run @ &Run { step, world, path, checkpoints }: &Run,
    ) -> Result<Option<Finished>> {
        if let Some(tensors) = &self.tensors {
            return synthesis::run(self, tensors, run);
        }
        let share = RankShare::deal(Some(&self.simulation), world);
        // Every rank has its own part of the fault now.
        self.simulation.sources = Default::default();
        return_freed_memory();
        let plan = &*self;
        let simulation = &plan.simulation;
        let journal = |name, is_needed| if is_needed { checkpoints.log(name) } else { Ok(None) };
        let open = || {
            Ok(RunOutput {
                frames: journal("snapshots.journal", simulation.snapshots.is_some())?,
                stretches: journal("seismograms.journal", !simulation.receivers.is_empty())?,
                maps: Some(MapWriter::new(plan, path, checkpoints)),
            })
        };
        let progress = Progress::new(step, simulation.timing.steps(), "time steps", true);
        let mut observer = RunObserver::new(step, progress, world.agree(open())?);
        let cell_updates = share.outline.workload.cell_updates();
        solve(share, world, checkpoints, &mut observer)?;
        let updates_per_second = observer.updates_per_second;
        let RunOutput { frames, stretches, maps: Some(maps) } = observer.finish() else {
            return Ok(None);
        };

        let (mut draft, warnings) = maps.finish(step)?;
        let write = || {
            if let Some(frames) = frames {
                snapshots::write(&mut draft, simulation, &plan.times(), frames)?;
            }
            if let Some(stretches) = stretches {
                seismograms::write(&mut draft, plan, &seismograms::of_journal(plan, stretches)?)?;
            }
            result::finish(&mut draft, plan)
        };
        let mut result = Activity::Output.during(|| world.on_threads(write))?;
        put_sea(&mut result, simulation.earth.sea());
        result.set(CELL_UPDATES, cell_updates as i64);
        result.set("cell_updates_per_s", updates_per_second);
        Ok(Some(Finished { draft: Some(draft), warnings, ..result.into() }))
    }
}

/// The part in a simulation of a rank other than the root, which has no plan.
pub fn run_share(&Run { step, world, checkpoints, .. }: &Run) -> Result<()> {
    let share = RankShare::deal(None, world);
    // The root opens its journals meanwhile.
    let output = world.agree(Ok(RunOutput::default()))?;
    let mut observer = RunObserver::new(step, Progress::new(step, 0, "", false), output);
    solve(share, world, checkpoints, &mut observer)
}
