//! The grid that is bent to follow mountains and the sea floor; `basin::Relief` defines its depths.
//!
//! The velocities and stresses keep their Cartesian axes. With the ground's height e, the fade φ and the
//! stretch J, a derivative at constant elevation is ∂/∂x + (φ/J) (∂e/∂x) ∂/∂d, and ∂/∂z = (1/J) ∂/∂d. Hooke's law
//! takes these. Newton's law takes their exact adjoint, so energy is conserved over any ground.

pub mod bent_rows;
pub mod choice;
pub mod ground;
pub mod terms;
