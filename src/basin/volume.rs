//! From a volume of material properties to a stack of homogeneous layers.
//!
//! Like samples are put into one class. The stack lists the classes in order of rising, then falling,
//! then rising Vs, and so on, until every column's sequence fits into it. So reversals and lateral
//! changes are kept, as layers that have no thickness elsewhere.

use std::collections::BTreeMap;

use super::Stack;
use crate::geo::MapGrid;
use crate::layered::Layer;

pub struct Volume {
    /// In metres or in degrees.
    pub grid: MapGrid,
    /// Of the samples, rising.
    pub depths: Vec<f64>,
    /// Vs, Vp, density, Qp and Qs by node and depth. Vs is NaN or zero in air and water.
    pub samples: Vec<[f32; 5]>,
}

type Class = [i32; 5];

impl Volume {
    /// No speed or density changes by more than the share `tolerance`, and no Q by more than five times
    /// that. None if it takes more than `most_layers`.
    pub fn to_stack(&self, tolerance: f64, most_layers: usize) -> Option<Stack> {
        let widths = [1.0, 1.0, 1.0, 5.0, 5.0].map(|factor: f64| (factor * tolerance).ln_1p());
        let class_of = |sample: &[f32; 5]| -> Class {
            std::array::from_fn(|n| (f64::from(sample[n]).ln() / widths[n]).floor() as i32)
        };
        let mut sums: BTreeMap<Class, ([f64; 5], f64)> = BTreeMap::new();
        // For each column, its classes with the depths of their bases, from the bottom up.
        let mut runs: Vec<Vec<(Class, f64)>> = Vec::new();
        for column in self.samples.chunks(self.depths.len()) {
            let face = |k: usize| {
                if k == 0 { self.depths[0] } else { 0.5 * (self.depths[k - 1] + self.depths[k]) }
            };
            let first = column.iter().position(|sample| sample[0] > 0.0).unwrap_or(column.len());
            let mut own: Vec<(Class, f64)> = Vec::new();
            for (k, sample) in column.iter().enumerate().skip(first).rev() {
                let class = class_of(sample);
                let (sum, count) = sums.entry(class).or_default();
                sum.iter_mut().zip(sample).for_each(|(sum, value)| *sum += f64::from(*value));
                *count += 1.0;
                if own.last().is_none_or(|run| run.0 != class) {
                    // A volume that begins just below the ground is measured from the ground.
                    let ground = if first == 0 { self.depths[0].min(0.0) } else { face(first) };
                    own.push((
                        class,
                        face((k + 1).min(column.len() - 1)).max(self.depths[k]) - ground,
                    ));
                }
            }
            runs.push(own);
        }
        let is_known: Vec<bool> = runs.iter().map(|own| !own.is_empty()).collect();
        let (mut layers, mut columns) = (Vec::new(), vec![Vec::new(); runs.len()]);
        let layer_of = |class: &Class| {
            let [vs, vp, density, qp, qs] = sums[class].0.map(|sum| sum / sums[class].1);
            Layer { qp, qs, ..Layer::new(0.0, vp, vs, density) }
        };
        let half_space = runs.iter().filter_map(|own| own.first()).map(|run| run.0).max();
        let (mut last, mut is_rising) = (None::<Class>, true);
        while runs.iter().any(|own| !own.is_empty()) {
            let waiting = runs.iter().filter_map(|own| own.last()).map(|run| run.0);
            let ahead =
                waiting.filter(|class| last.is_none_or(|last| (*class > last) == is_rising));
            let Some(class) = (if is_rising { ahead.min() } else { ahead.max() }) else {
                is_rising = !is_rising;
                continue;
            };
            layers.push(layer_of(&class));
            if layers.len() >= most_layers {
                return None;
            }
            for (own, column) in runs.iter_mut().zip(&mut columns) {
                let above = column.last().copied().unwrap_or(0.0);
                column.push(own.pop_if(|run| run.0 == class).map_or(above, |run| run.1));
            }
            last = Some(class);
        }
        // Below the volume lies the fastest of its lowest samples. A uniform one still needs an interface.
        if last != half_space || layers.len() == 1 {
            layers.extend(half_space.as_ref().map(layer_of));
        }
        for (column, is_known) in columns.iter_mut().zip(is_known) {
            column.truncate(if is_known { layers.len() - 1 } else { 0 });
        }
        Some(Stack { grid: self.grid, columns, layers })
    }
}
