//! Whole jobs, run by the real program as users run them.

mod basin;
mod constraints;
mod earthquakes;
mod errors;
mod examples;
mod field;
mod forward;
mod gravity;
mod gravity_field;
mod invert;
mod manual;
mod noise;
mod products;
mod records;
mod report;
mod resume;
mod runner;
mod sandbox;
mod simulate;
mod slurm;
mod sources;
mod stored;
mod sweep;
mod synthetic;
mod writers;
