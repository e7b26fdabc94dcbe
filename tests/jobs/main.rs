//! Whole jobs, run by the real program as users run them.

mod basin;
mod constraints;
mod earthquakes;
mod errors;
mod examples;
mod field;
mod forward;
mod invert;
mod noise;
mod products;
mod records;
mod runner;
mod sandbox;
mod section;
mod section_field;
mod simulate;
mod sources;
mod stored;
mod synthetic;
mod writers;
