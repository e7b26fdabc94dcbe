//! Putting sources into the grid, and the warnings for those that it cannot resolve.

pub mod discretise;
pub mod flank;
pub mod force;
pub mod injection;
pub mod moment;
pub mod near_field;
pub mod placement;
pub mod warnings;
