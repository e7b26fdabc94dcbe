//! Sound in the water over the ground, and its load on the sea floor.
//!
//! The solid's grid ends on the sea floor, so the floor is at its true depth and slope. The water has the
//! potential ψ, with velocity −∇ψ/ρ and pressure p = ∂ψ/∂t. In a column of depth H it is Σ χₙ fₙ(z/H)/√H,
//! for a few `modes` fₙ, so the water needs no rows, and may thin to nothing at a coast. The equations follow from
//! the energy, and the floor does on the water just the work that it loses.

pub mod columns;
pub mod floor;
pub mod layer;
pub mod modes;
pub mod reading;
