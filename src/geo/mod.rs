//! Map coordinates: the projection, and regular grids.

mod grid;
mod projection;

pub use grid::{Axis, MapGrid};
pub use projection::{Projection, great_circle};
