//! Ranks and threads. No other module names MPI, and one thread at a time calls it.

mod clock;
mod halo;
mod launch;
mod machine;
mod queue;
mod world;

pub use clock::Activity;
pub use halo::Link;
pub use launch::Launch;
pub use machine::Resources;
pub use world::World;
