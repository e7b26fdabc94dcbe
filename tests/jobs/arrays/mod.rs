//! `array` on synthetic wavefields with the mishaps of field work, on three components, and under the analyst's edits.

mod analyst;
mod channels;
mod field_subsets;
mod mishaps;
mod three_components;
mod trust;
mod wavefield;
