//! The edges of a zone: the free surface, the absorbing layer (PML), and the junction with a coarser zone.

pub mod closures;
pub mod fitted;
pub mod free_surface;
pub mod junction;
pub mod open_surface;
pub mod pml;
