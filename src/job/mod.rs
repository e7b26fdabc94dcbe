//! Job files, and running their steps.

mod export;
mod file;
mod inspect;
mod output;
mod runner;

use std::path::PathBuf;

pub use export::Export;
pub use inspect::inspect;
pub use runner::{Outcome, Runner};

/// A job file, and how to run it.
#[derive(Clone, Debug)]
pub struct Job {
    path: PathBuf,
    output: Option<PathBuf>,
    changes: Vec<(String, String)>,
}

impl Job {
    /// The job in this TOML file, which is read when the job is run or checked.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), output: None, changes: Vec::new() }
    }

    /// Puts the results in this folder instead of `out/<job name>`.
    #[must_use]
    pub fn output(mut self, folder: impl Into<PathBuf>) -> Self {
        self.output = Some(folder.into());
        self
    }

    /// Changes a value, as `--set KEY=VALUE` does.
    #[must_use]
    pub fn set(mut self, key: &str, value: &str) -> Self {
        self.changes.push((key.trim().to_owned(), value.to_owned()));
        self
    }

    fn output_folder(&self) -> PathBuf {
        let by_name = || PathBuf::from("out").join(self.path.file_stem().unwrap_or_default());
        self.output.clone().unwrap_or_else(by_name)
    }
}
