//! Another program's layered model, on that program's grid.

use ndarray::Array2;

use crate::geo::{MapGrid, Raster};
use crate::layered::Layer;

/// The ground under one place, in metres.
#[derive(Clone, Default)]
pub struct ImportedColumn {
    /// Of each interface below the ground; none in a hole.
    pub depths: Vec<f64>,
    /// Of the ground, if the file tells.
    pub elevation: Option<f64>,
}

pub struct ImportedLayers {
    /// In metres or in degrees.
    pub grid: MapGrid,
    pub columns: Vec<ImportedColumn>,
    pub layers: Vec<Layer>,
}

impl ImportedLayers {
    /// None unless the places lie on a regular grid.
    pub fn of_columns(
        columns: Vec<([f64; 2], ImportedColumn)>,
        layers: Vec<Layer>,
    ) -> Option<Self> {
        let places: Vec<_> = columns.iter().map(|&(place, _)| (place, 0.0)).collect();
        let grid = Raster::of_nodes(&places, false)?.grid;
        let mut imported =
            Self { grid, columns: vec![ImportedColumn::default(); grid.len()], layers };
        for (place, column) in columns {
            imported.columns[grid.nearest(place)] = column;
        }
        Some(imported)
    }

    /// Depths below the first of these levels, which are positive downward. None may rise above the one
    /// before it.
    pub fn below_first(levels: &[f64]) -> Vec<f64> {
        let depths = levels[1..].iter().scan(0.0, |depth: &mut f64, level| {
            *depth = depth.max(level - levels[0]);
            Some(*depth)
        });
        depths.collect()
    }

    /// The columns around a place with their weights; None if the model does not cover it. Beside a hole, the
    /// corners that are known share its weight.
    fn around(&self, place: [f64; 2]) -> Option<impl Iterator<Item = (&ImportedColumn, f64)>> {
        let corners = self.grid.corners(place).map(|(node, weight)| (&self.columns[node], weight));
        let known = corners.into_iter().filter(|(column, _)| !column.depths.is_empty());
        let total: f64 = known.clone().map(|(_, weight)| weight).sum();
        let is_covered =
            self.grid.covers(place) && !self.columns[self.grid.nearest(place)].depths.is_empty();
        is_covered.then(|| known.map(move |(column, weight)| (column, weight / total)))
    }

    /// By interface and place; or the index of a place that the model does not cover.
    pub fn depths_at(&self, places: &[[f64; 2]]) -> Result<Array2<f64>, usize> {
        let mut depths = Array2::zeros((self.layers.len() - 1, places.len()));
        for (index, &place) in places.iter().enumerate() {
            for (column, weight) in self.around(place).ok_or(index)? {
                depths.column_mut(index).scaled_add(weight, &ndarray::aview1(&column.depths));
            }
        }
        Ok(depths)
    }

    /// None unless the file gives them all.
    pub fn elevations_at(&self, places: &[[f64; 2]]) -> Option<Vec<f64>> {
        let at = |place: &[f64; 2]| -> Option<f64> {
            self.around(*place)?.map(|(column, weight)| Some(weight * column.elevation?)).sum()
        };
        places.iter().map(at).collect()
    }
}
