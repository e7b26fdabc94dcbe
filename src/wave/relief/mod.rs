//! The grid that is bent to follow mountains and the sea floor; `basin::Relief` defines its depths.
//!
//! The velocities and stresses keep their Cartesian axes. With the ground's height e, the fade φ and the
//! stretch J, a derivative at constant elevation is ∂/∂x + (φ/J) (∂e/∂x) ∂/∂d, and ∂/∂z = (1/J) ∂/∂d. Hooke's law
//! takes these. Newton's law takes their exact adjoint, so energy is conserved over any ground.
//!
//! A steepest slope of 45° shortens the time step by a tenth, and one of 60° by a quarter. In the
//! PML the ground of the region's edges goes on straight outward, which keeps it stable.

pub mod bent_rows;
pub mod choice;
pub mod ground;
pub mod terms;
