//! The 3D earth: homogeneous layers between smooth interfaces, and the fitting of those interfaces.

mod earth;
mod interfaces;
mod spline;

pub use earth::{Basin, Earth};
pub use interfaces::{Sounding, fit_interfaces};
pub use spline::SplineSettings;
