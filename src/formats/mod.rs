//! Files: one module for each format, and the readers that they share.

pub mod atomic;
pub mod curve;
pub mod dataset;
mod dinver;
pub mod fsp;
pub mod miniseed;
pub mod model;
pub mod netcdf;
mod number;
mod overrides;
pub mod rupture;
pub mod sac;
pub mod settings;
pub mod srf;
pub mod table;
pub mod text;
pub mod trace;
pub mod units;

/// Things that the user should know, but that do not stop the run.
pub type Warnings = Vec<String>;
