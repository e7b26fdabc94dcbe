//! Filters and measures of ground motion.

mod measures;
mod recursive;
mod spectrum;

pub use measures::{LANES, Measures, Meter, MeterBank, PEAKS};
pub use spectrum::filter;
