//! Text files, and the numbers and dates in them.

pub mod angle;
pub mod dates;
mod file;
pub mod number;
pub mod stream;
pub mod workbook;

pub use file::{TextFile, comment, is_fence, read_bytes, read_up_to};
