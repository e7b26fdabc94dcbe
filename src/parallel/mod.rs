//! Ranks and threads. No other module names MPI, and only the main thread calls it.

mod halo;
mod launch;
mod machine;
mod queue;
mod world;

pub use halo::Link;
pub use launch::Launch;
pub use machine::Resources;
pub use world::World;
