//! Material properties that are sampled in three dimensions, and linear between their samples.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::samples::{
    LevelSample, MaterialSample, SampledColumn, common_levels, material_of, on_levels,
};
use crate::geo::MapGrid;
use crate::layered::Layer;
use crate::signal::greatest;

/// Under another ground, the levels are this share of their depth apart, but no closer than `FINEST` metres.
const GROWTH: f64 = 0.03;
const FINEST: f64 = 5.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Volume {
    /// In metres, or as a file has it in degrees.
    pub grid: MapGrid,
    /// Depths below the ground in metres, from the top. A level that is repeated is a jump.
    pub levels: Vec<f64>,
    /// By node and level.
    pub samples: Vec<MaterialSample>,
    /// For each node, how far the solid ground lies below the zero of the file; NaN where it has no ground.
    pub ground: Vec<f64>,
    /// As in a `Basin`.
    pub taper: f64,
}

impl Volume {
    /// From samples at `levels` below the file's zero, whose Vs is NaN or zero in air and water. The ground lies
    /// half-way between those and the first solid sample. The columns are aligned on it, so that soft ground
    /// follows a slope between them.
    pub fn new(grid: MapGrid, levels: &[f64], samples: &[MaterialSample]) -> Self {
        let columns = || samples.chunks(levels.len());
        let first_solid =
            |column: &[MaterialSample]| column.iter().position(|sample| sample.vs > 0.0);
        let ground_above = |first: usize| {
            // A volume that begins just below the ground is measured from the ground.
            if first == 0 { levels[0].min(0.0) } else { 0.5 * (levels[first - 1] + levels[first]) }
        };
        let sampled = |column: &[MaterialSample], first: usize| -> SampledColumn {
            let depths = levels.iter().map(|level| level - ground_above(first));
            depths
                .zip(column)
                .skip(first)
                .map(|(depth, &sample)| LevelSample { depth, sample })
                .collect()
        };
        // Columns with the same ground have the same depths.
        let kinds: BTreeMap<usize, &[MaterialSample]> =
            columns().filter_map(|column| Some((first_solid(column)?, column))).collect();
        let kinds: Vec<SampledColumn> =
            kinds.into_iter().map(|(first, column)| sampled(column, first)).collect();
        let depths = common_levels(kinds.iter());
        let mut aligned = Vec::with_capacity(grid.len() * depths.len());
        for column in columns() {
            match first_solid(column) {
                Some(first) => aligned.extend(on_levels(&sampled(column, first), &depths)),
                None => aligned.extend(depths.iter().map(|_| MaterialSample::all(f32::NAN))),
            }
        }
        let ground = columns().map(|column| first_solid(column).map_or(f64::NAN, ground_above));
        Self {
            grid,
            ground: ground.collect(),
            levels: depths,
            samples: aligned,
            taper: f64::INFINITY,
        }
    }

    /// The same samples at the same elevations, under a ground of these `elevations`. That cuts off what lies
    /// above it, and a column that begins below it carries its first sample up.
    pub fn under(&self, elevations: &[f64]) -> Self {
        let rises: Vec<f64> =
            elevations.iter().zip(&self.ground).map(|(new, old)| new + old).collect();
        let deepest = self.deepest() + rises.iter().copied().fold(0.0, f64::max);
        let deeper = |&depth: &f64| (depth <= deepest).then(|| depth + FINEST.max(GROWTH * depth));
        let levels: Vec<f64> = std::iter::successors(Some(0.0), deeper).collect();
        let mut samples = Vec::with_capacity(levels.len() * rises.len());
        for (node, rise) in rises.iter().enumerate() {
            let rows = self.levels.iter().zip(self.column(node));
            let column =
                rows.map(|(depth, &sample)| LevelSample { depth: depth + rise, sample }).collect();
            samples.extend(on_levels(&column, &levels));
        }
        Self { levels, samples, ground: elevations.iter().map(|own| -own).collect(), ..*self }
    }

    pub fn column(&self, node: usize) -> &[MaterialSample] {
        &self.samples[node * self.levels.len()..][..self.levels.len()]
    }

    /// The depth of the last level.
    pub fn deepest(&self) -> f64 {
        self.levels[self.levels.len() - 1]
    }

    /// The column through which S waves take longest, under every node of `grid`.
    pub fn slowest_column(&self, grid: MapGrid) -> Self {
        let slowness =
            |node: usize| self.column(node).iter().map(|sample| f64::from(sample.vs.recip())).sum();
        let node = greatest((0..self.grid.len()).map(slowness)).unwrap_or(0);
        let samples = self.column(node).repeat(grid.len());
        Self {
            grid,
            levels: self.levels.clone(),
            samples,
            ground: vec![self.ground[node]; grid.len()],
            ..*self
        }
    }

    /// The samples with the least and the greatest value of each property.
    pub fn extremes(&self) -> Vec<Layer> {
        let ends = (0..5).flat_map(|property| {
            let known = || self.samples.iter().filter(|sample| sample.vs > 0.0);
            let order = |a: &&MaterialSample, b: &&MaterialSample| {
                a.to_array()[property].total_cmp(&b.to_array()[property])
            };
            [known().min_by(order), known().max_by(order)]
        });
        ends.flatten().map(|sample| material_of(*sample)).collect()
    }
}
