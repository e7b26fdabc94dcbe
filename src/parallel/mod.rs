//! Ranks and threads. No other module names MPI, and one thread at a time calls it.

mod halo;
mod launch;
mod machine;
mod queue;
mod world;

pub use halo::Link;
pub use launch::Launch;
pub use machine::Resources;
pub use world::World;
