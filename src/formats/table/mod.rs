//! The one reader of tables: delimited or spaced text, with columns found by name and unit.

mod column;
pub mod columns;
mod depth_ranges;
mod field;
mod habits;
mod header;
mod layout;
mod numbers;
mod parse;
mod rows;
mod sexagesimal;
pub mod stations;
#[cfg(test)]
mod tests;
pub mod units;

pub use column::{Column, split_unit, squash};
pub use field::Field;
pub use layout::cells;
pub use numbers::Numbers;
pub use parse::is_total;
pub use rows::{Row, Table};
