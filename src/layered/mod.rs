//! The 1D earth: a stack of layers, relations between their properties, and its surface waves.

pub mod dispersion;
mod model;
mod relation;

pub use model::{Layer, LayeredModel};
pub use relation::{MaterialRule, Relation, VpRule};
