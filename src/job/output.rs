//! The output folder: its results, their provenance, and whether they are up to date.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use super::file::{JobFile, Step};
use crate::error::{Error, Result};
use crate::formats::dataset::Dataset;
use crate::formats::netcdf::{self, Draft};
use crate::parallel::Resources;
use crate::tasks::{Prepared, checksum};

pub struct OutputFolder {
    path: PathBuf,
    /// The system releases the lock when the process ends, however it ends.
    _lock: File,
}

/// Changes whenever the step's result would.
fn fingerprint(job: &JobFile, step: &Step, prepared: &Prepared) -> String {
    let mut settings = step.settings.to_toml(false);
    if let Some(table) = settings.as_table_mut() {
        let mut entries: Vec<_> = std::mem::take(table).into_iter().collect();
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        table.extend(entries);
    }
    let projection =
        prepared.projection.or(job.projection).map(|projection| projection.definition());
    let inputs: Vec<_> = prepared.inputs.iter().map(|input| input.checksum.as_str()).collect();
    let revision = prepared.plan.task().revision();
    checksum(
        format!("{revision}\n{settings}\n{}\n{}", projection.unwrap_or_default(), inputs.join(" "))
            .as_bytes(),
    )
}

impl OutputFolder {
    pub fn open(path: &Path) -> Result<Self> {
        let unusable = |error: std::io::Error| {
            Error::run(format!("cannot write to the output folder: {error}"))
                .in_file(path)
                .help("choose another with --output")
        };
        std::fs::create_dir_all(path).map_err(unusable)?;
        tempfile::tempfile_in(path).map_err(unusable)?;
        let lock = File::open(path).map_err(unusable)?;
        // Some cluster file systems have no locks; that must not stop a run.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::run("another run is writing to this folder")
                .in_file(path)
                .help("wait for it, or choose another with --output"));
        }
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    pub fn result_path(&self, step: &str) -> PathBuf {
        self.path.join(format!("{step}.nc"))
    }

    /// The attributes of the step's result, if the same settings and inputs made it.
    pub fn current(&self, job: &JobFile, step: &Step, prepared: &Prepared) -> Option<Dataset> {
        let stored = netcdf::read_attributes(&self.result_path(step.name())).ok()?;
        (stored.text_attribute("fingerprint")? == fingerprint(job, step, prepared))
            .then_some(stored)
    }

    pub fn write(
        &self,
        mut result: Dataset,
        draft: Option<Draft>,
        (job, step, prepared): (&JobFile, &Step, &Prepared),
        resources: &Resources,
    ) -> Result<PathBuf> {
        let program = concat!("jiban ", env!("CARGO_PKG_VERSION"));
        let task = step.settings.child("task").map(|task| task.text().map(str::to_owned));
        let inputs =
            prepared.inputs.iter().map(|input| format!("{}  {}\n", input.checksum, input.name));
        result.set("title", format!("Step `{}` of a jiban job", step.name()));
        result.set("source", program);
        result.set("history", format!("{:.0} written by {program}", jiff::Timestamp::now()));
        result.set("program_version", env!("CARGO_PKG_VERSION"));
        result.set("step", step.name());
        result.set("task", task.transpose()?.unwrap_or_default());
        result.set("job", toml::to_string(&job.root.to_toml(true)).unwrap_or_default());
        result.set("input_checksums", inputs.collect::<String>());
        result.set("fingerprint", fingerprint(job, step, prepared));
        result.set("ranks", resources.ranks as i32);
        result.set("threads", resources.threads as i32);
        result.set("instruction_set", crate::simd::instruction_set());
        if let Some(projection) = prepared.projection {
            crate::tasks::record_projection(&mut result, projection);
        }
        let path = self.result_path(step.name());
        let mut draft = draft.map_or_else(|| Draft::create(&path), Ok)?;
        draft.put(&result)?;
        draft.finish().map(|()| path)
    }
}
