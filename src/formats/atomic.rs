//! Files that appear whole or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// A file under a hidden name. It is removed unless it is committed.
pub struct Pending {
    pub draft: PathBuf,
    path: PathBuf,
}

impl Pending {
    pub fn new(path: &Path) -> Self {
        let draft = path
            .with_file_name(format!(".{}.part", path.file_name().unwrap_or_default().display()));
        Self { draft, path: path.to_owned() }
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        Error::run(format!("cannot write the result: {cause}"))
            .in_file(&self.path)
            .help("check the free space and the permissions of the output folder")
    }

    /// Gives the file its name, in place of any earlier one.
    pub fn commit(self) -> Result<()> {
        let synced = fs::File::open(&self.draft).and_then(|file| file.sync_all());
        synced
            .and_then(|()| fs::rename(&self.draft, &self.path))
            .map_err(|error| self.failure(error))
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        fs::remove_file(&self.draft).ok();
    }
}

fn drafted(path: &Path, bytes: &[u8]) -> Result<Pending> {
    let pending = Pending::new(path);
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder
        .and_then(|()| fs::write(&pending.draft, bytes))
        .map_err(|error| pending.failure(error))?;
    Ok(pending)
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    drafted(path, bytes)?.commit()
}

/// Without waiting for the disk, for what is quickly made again.
pub fn write_lightly(path: &Path, bytes: &[u8]) -> Result<()> {
    let pending = drafted(path, bytes)?;
    fs::rename(&pending.draft, path).map_err(|error| pending.failure(error))
}
