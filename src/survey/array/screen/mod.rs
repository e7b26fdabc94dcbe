//! Finding the sensors that would spoil an array.

mod even_field;
mod gross;
mod neighbours;
pub mod orientation;
mod rounds;
pub mod status;

pub use rounds::screen;
