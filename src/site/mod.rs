//! Inversion of one site's observations for a layered model.

mod inversion;
mod misfit;
mod parameters;

pub use inversion::{Inversion, Profile, Site};
pub use misfit::Pick;
pub use parameters::{LayerRange, Range, SearchSpace};
