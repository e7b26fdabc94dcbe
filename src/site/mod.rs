//! Inversion of one site's observations for a layered model.

mod data;
mod inversion;
mod misfit;
mod parameters;
mod phase_curves;
mod shared;
mod uncertainty;

pub use data::{Data, DataKind, Pick, Series};
pub use inversion::{Fit, Inversion, Profile, Site, Stage};
pub use misfit::Weights;
pub use parameters::SearchSpace;
pub use uncertainty::{PERCENTILES, Uncertainty};
