//! Site surveys to a 3D basin model and its earthquake shaking.
//!
//! [`Runner`] runs job files, as the `jiban` command does. [`Dispersion`] computes the surface
//! waves of a [`LayeredModel`]. Messages go to the [`log`] crate. All units are SI.

#![warn(missing_docs)]

mod basin;
mod checkpoint;
mod cli;
mod error;
mod formats;
mod geo;
mod job;
mod layered;
mod parallel;
mod potential;
mod progress;
mod report;
mod rupture;
mod search;
mod section;
mod signal;
mod simd;
mod site;
mod survey;
mod tasks;
mod template;
mod wave;

#[doc(hidden)]
pub use cli::command_line;
pub use error::Error;
#[doc(hidden)]
pub use job::inspect;
pub use job::{Export, Job, Outcome, Runner};
pub use layered::dispersion::{Dispersion, Wave};
pub use layered::{Layer, LayeredModel};
