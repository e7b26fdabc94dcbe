//! From records to what an inversion can fit.

pub mod array;
pub mod borehole;
pub mod event;
pub mod gather;
pub mod hvsr;
pub mod receiver_function;
pub mod sensor;
