//! Filters and measures of ground motion.

mod measures;
mod recursive;
mod smoothing;
mod spectrum;

pub use measures::{LANES, Measures, Meter, MeterBank, PEAKS};
pub use smoothing::{Smoother, Window};
pub use spectrum::{all_pass_part, filter, real_signal};
