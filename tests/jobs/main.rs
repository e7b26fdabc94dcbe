//! Whole jobs, run by the real program as users run them.

mod basin;
mod constraints;
mod errors;
mod examples;
mod forward;
mod invert;
mod products;
mod runner;
mod sandbox;
mod simulate;
mod sources;
mod stored;
