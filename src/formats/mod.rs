//! Files: one module for each format, and the readers that they share.

pub mod curve;
pub mod dataset;
mod dinver;
pub mod model;
pub mod netcdf;
mod number;
mod overrides;
pub mod settings;
pub mod table;
pub mod text;
pub mod units;

/// Things that the user should know, but that do not stop the run.
pub type Warnings = Vec<String>;
