//! Checking a job and running its steps.
//!
//! The root alone reads files and writes results. It hands each step to the other ranks as a plan,
//! or hands them its error, so that all ranks go on or end together.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Job;
use super::file::JobFile;
use super::output::OutputFolder;
use crate::error::{Error, Result};
use crate::formats::netcdf;
use crate::parallel::{Launch, Resources};
use crate::progress::{bytes_text, duration_text};
use crate::tasks::{Finished, Plan, Prepared, Run, Shared, prepare};

/// Runs jobs on this process's threads and, under mpirun or srun, on all ranks.
///
/// Make one for the life of the process, and have every rank make the same calls on it.
///
/// ```no_run
/// let runner = jiban::Runner::start(None)?;
/// let outcome = runner.run(&jiban::Job::new("job.toml").set("steps.profiles.seed", "2"))?;
/// println!("{:?}", outcome.results);
/// # Ok::<(), jiban::Error>(())
/// ```
pub struct Runner {
    launch: Launch,
}

/// What a finished job left.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The result file of each step, in the order in which they ran.
    pub results: Vec<PathBuf>,
    /// The number of sites that could not be inverted.
    pub failures: usize,
}

/// The root's state during a job.
struct Director {
    file: JobFile,
    shared: Shared,
    /// Each step as prepared before any has run, with stand-ins for the results of others.
    drafts: Vec<Prepared>,
    warned: HashSet<String>,
    outcome: Outcome,
}

impl Director {
    /// Reads and checks the whole job.
    fn new(job: &Job, resources: Resources) -> Result<Self> {
        let mut warnings = Vec::new();
        let file = JobFile::read(job, &mut warnings)?;
        let folder = job.path.parent().unwrap_or(Path::new("")).to_owned();
        let shared = Shared::new(folder, file.projection, resources);
        let mut director = Self {
            file,
            shared,
            drafts: Vec::new(),
            warned: HashSet::new(),
            outcome: Outcome::default(),
        };
        director.warn(&warnings);
        let mut outlines = HashMap::new();
        for index in 0..director.file.steps.len() {
            let step = &director.file.steps[index];
            let draft = prepare(&step.settings, &outlines, &mut director.shared)?;
            outlines.insert(step.name().to_owned(), draft.outline(&step.settings));
            director.warn(&draft.warnings);
            director.drafts.push(draft);
        }
        Ok(director)
    }

    fn warn(&mut self, warnings: &[String]) {
        for warning in warnings.iter().filter(|&warning| self.warned.insert(warning.clone())) {
            log::warn!("{warning}");
        }
    }

    fn summary(&self) -> Result<String> {
        let Resources { ranks, threads, .. } = self.shared.resources;
        let mut text = format!("estimates for {ranks} rank(s) of {threads} thread(s)\n");
        for (step, draft) in self.file.steps.iter().zip(&self.drafts) {
            if let Some(error) = draft.plan.task().site_errors().next() {
                return Err(error.clone());
            }
            let estimate = draft.plan.task().estimate(&self.shared.resources);
            let (memory, disk) = (bytes_text(estimate.memory_per_rank), bytes_text(estimate.disk));
            let time = duration_text(estimate.core_seconds / (ranks * threads) as f64);
            writeln!(text, "{}: {}", step.name(), estimate.description.join("\n  ")).ok();
            writeln!(text, "  memory {memory} per rank, disk {disk}, time about {time}").ok();
        }
        Ok(text)
    }

    /// The step's name and plan, or None if its result is up to date.
    fn begin(&mut self, index: usize, folder: &OutputFolder) -> Result<Option<(String, Plan)>> {
        let step = &self.file.steps[index];
        if !step.needs.is_empty() {
            let read = |name: &String| Ok((name.clone(), netcdf::read(&folder.result_path(name))?));
            let results = step.needs.iter().map(read).collect::<Result<_>>()?;
            self.drafts[index] = prepare(&step.settings, &results, &mut self.shared)?;
            self.warn(&self.drafts[index].warnings.clone());
        }
        let (step, prepared) = (&self.file.steps[index], &self.drafts[index]);
        if let Some(stored) = folder.current(&self.file, step, prepared) {
            log::info!("{}: skipped, since its settings and inputs are unchanged", step.name());
            self.outcome.results.push(folder.result_path(step.name()));
            self.outcome.failures += stored.number_attribute("failures").unwrap_or(0.0) as usize;
            return Ok(None);
        }
        for line in prepared.plan.task().estimate(&self.shared.resources).description {
            log::info!("{}: {line}", step.name());
        }
        Ok(Some((step.name().to_owned(), prepared.plan.clone())))
    }

    fn finish(
        &mut self,
        index: usize,
        folder: &OutputFolder,
        finished: Finished,
        seconds: f64,
    ) -> Result<()> {
        let Finished { mut result, draft, warnings, failures } = finished;
        self.warn(&warnings);
        let (step, prepared) = (&self.file.steps[index], &self.drafts[index]);
        result.set("warnings", [&prepared.warnings[..], &warnings].concat().join("\n"));
        result.set("failures", failures as i32);
        result.set("wall_time_s", seconds);
        let path =
            folder.write(result, draft, (&self.file, step, prepared), &self.shared.resources)?;
        log::info!("{}: wrote {} after {}", step.name(), path.display(), duration_text(seconds));
        self.outcome.results.push(path);
        self.outcome.failures += failures;
        Ok(())
    }
}

impl Runner {
    /// Starts MPI if a launcher started this process. Without `threads`, each rank takes its share
    /// of the cores that it is allowed.
    pub fn start(threads: Option<usize>) -> std::result::Result<Self, Error> {
        Launch::start(threads).map(|launch| Self { launch })
    }

    /// Whether this is rank 0, or the only process. All ranks get the same errors and outcomes, so
    /// only this one should report them.
    pub fn is_root(&self) -> bool {
        self.launch.world.is_root()
    }

    /// Checks the job and its inputs without computing, and describes what it would take.
    pub fn check(&self, job: &Job) -> std::result::Result<String, Error> {
        self.launch.world.share(|| Director::new(job, self.launch.resources)?.summary())
    }

    /// Checks the whole job, then runs each step whose result is missing or out of date.
    pub fn run(&self, job: &Job) -> std::result::Result<Outcome, Error> {
        let world = &self.launch.world;
        let open = || {
            Ok((
                Director::new(job, self.launch.resources)?,
                OutputFolder::open(&job.output_folder())?,
            ))
        };
        let mut root = world.agree(world.is_root().then(open).transpose())?;
        let steps =
            world.share(|| root.as_ref().map_or(0, |(director, _)| director.file.steps.len()));
        for index in 0..steps {
            let started = Instant::now();
            let begin = || {
                root.as_mut().map_or(Ok(None), |(director, folder)| director.begin(index, folder))
            };
            let Some((name, plan)) = world.share(begin)? else { continue };
            let path =
                root.as_ref().map(|(_, folder)| folder.result_path(&name)).unwrap_or_default();
            let finished =
                world.agree(plan.task().run(&Run { step: &name, world, path: &path }))?;
            let seconds = started.elapsed().as_secs_f64();
            world.share(|| match root.as_mut().zip(finished) {
                Some(((director, folder), finished)) => {
                    director.finish(index, folder, finished, seconds)
                }
                None => Ok(()),
            })?;
        }
        Ok(world.share(|| root.map(|(director, _)| director.outcome).unwrap_or_default()))
    }
}
