//! 3D viscoelastic waves by staggered velocity-stress finite differences.
//!
//! Normal stresses lie on the nodes (i, j, k). vx, vy and vz lie half a cell further along their
//! own axis, and each shear stress along both of its axes. Row k = 0 is the free surface.

mod absorber;
mod attenuation;
mod block;
mod field;
mod grid;
mod halo;
mod interpolation;
mod kernel;
mod laws;
mod medium;
mod monitor;
mod patch;
mod receivers;
mod simulation;
mod solver;
mod sources;
mod stencil;
mod surface;
#[cfg(test)]
mod tests;
mod vertical;
mod zone;

pub use attenuation::Attenuation;
pub use grid::Grid;
pub use simulation::{Motion, Simulation, Survey, Timing};
pub use surface::MAPS;
