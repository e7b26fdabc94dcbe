//! The 3D earth: homogeneous layers between smooth interfaces, and the making of those interfaces.

mod covariance;
mod earth;
mod embedding;
mod interfaces;
mod site_maps;
mod spline;
mod stack;
mod surface;
mod volume;

pub use earth::{Basin, Earth};
pub use embedding::Embedding;
pub use interfaces::{Evidence, Interfaces, Sounding};
pub use site_maps::Column;
pub use spline::SplineSettings;
pub use stack::Stack;
pub use volume::Volume;
