//! The 1D earth: a stack of layers, relations between their properties, and its response to waves.

mod diffuse;
pub mod dispersion;
mod hv_peak;
mod model;
pub mod psv;
mod range;
mod receiver_function;
mod relation;
mod response;
pub mod sh;
mod stiffness;
#[cfg(test)]
mod tests;

pub use model::{Layer, LayeredModel};
pub use range::{LayerRange, Quantity, Range};
pub use relation::{MaterialRule, Relation, VpRule};
pub use response::{Point, Probe, Response, Setup};
