//! An earth together with the interfaces and layers that stand for it, and the nesting of such models.
//!
//! Under the local model, its bedrock or its last samples go on down until the background is as
//! fast, or has reached its own highest speed. Around it, every property blends into the
//! background's at the same depth.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::earth::Earth;
use super::embedding::Embedding;
use super::layers::Basin;
use super::part::EarthPart;
use crate::geo::MapGrid;
use crate::layered::{MOST_LAYERS, Stratum};

/// Of all the interfaces together that approximate a volume.
const MOST_DEPTHS: usize = 30_000_000;
const HELD_WHOLE: &str = "a model that is being built is held whole";

#[derive(Clone, Serialize, Deserialize)]
pub struct BasinModel {
    pub earth: Earth,
    /// The approximation of a nest. A single part is its own, or gives one when it is asked.
    pub approximation: Option<Basin>,
    /// The share within which layers follow a volume; 0 where there is none.
    pub tolerance: f64,
}

/// A local model in its background.
pub struct Nest {
    pub model: BasinModel,
    /// The index of the interface that is the top of the local half-space.
    pub bedrock: usize,
    pub deviations: Option<Array2<f64>>,
}

impl BasinModel {
    pub fn of(part: EarthPart) -> Self {
        Self { earth: part.into(), approximation: None, tolerance: 0.0 }
    }

    /// Whether its interfaces and layers are all there is to it.
    pub fn is_layered(&self) -> bool {
        matches!(self.earth.parts[..], [EarthPart::Layers(_)])
    }

    /// The interfaces and layers, and the tolerance that it took to have few enough.
    pub fn layers(&self) -> (Basin, f64) {
        match (&self.approximation, &self.earth.parts[0]) {
            (Some(basin), _) | (None, EarthPart::Layers(basin)) => (basin.clone(), self.tolerance),
            (None, EarthPart::Volume(volume)) => {
                let most = MOST_LAYERS.min(MOST_DEPTHS / volume.grid.len());
                let (mut basin, tolerance) = volume.to_layers(self.tolerance, most);
                basin.raise_to(self.earth.floors[0]);
                (basin, tolerance)
            }
            (None, EarthPart::Tiled(_)) => unreachable!("{HELD_WHOLE}"),
        }
    }

    /// A model of one part, which fades over this distance outside its grid.
    pub fn tapered(&self, taper: f64) -> Self {
        let part = self.earth.parts[0].clone().with_taper(taper);
        Self { tolerance: self.tolerance, ..Self::of(part) }
    }

    /// Level interfaces at these depths, in any order, under the corners of `grid`.
    pub fn flat(grid: &MapGrid, mut depths: Vec<f64>, strata: &[Stratum], taper: f64) -> Self {
        let grid = grid.outline();
        depths.sort_by(f64::total_cmp);
        let depths =
            Array2::from_shape_fn((depths.len(), grid.len()), |(interface, _)| depths[interface]);
        Self::of(EarthPart::Layers(Basin { grid, depths, strata: strata.to_vec(), taper }))
    }

    /// For a model of one part: its interfaces at their mean depths, or a volume's slowest column.
    pub fn flattened(&self, grid: &MapGrid, taper: f64) -> Self {
        match &self.earth.parts[0] {
            EarthPart::Volume(volume) => {
                let part =
                    EarthPart::Volume(volume.slowest_column(grid.outline())).with_taper(taper);
                Self { tolerance: self.tolerance, ..Self::of(part) }
            }
            EarthPart::Layers(basin) => {
                let means = basin.depths.rows().into_iter().filter_map(|map| map.mean());
                Self::flat(grid, means.collect(), &basin.strata, taper)
            }
            EarthPart::Tiled(_) => unreachable!("{HELD_WHOLE}"),
        }
    }

    /// The number of the interfaces or levels of all its parts.
    pub fn surfaces(&self) -> usize {
        self.earth.parts.iter().map(EarthPart::surfaces).sum()
    }

    /// With a Vs of at least `floor` everywhere.
    pub fn floored(mut self, floor: f64) -> Self {
        if let Some(basin) = &mut self.approximation {
            basin.raise_to(floor);
        }
        Self { earth: self.earth.floored(floor), ..self }
    }

    /// Homogeneous layers take local layers on a homogeneous bedrock into one stack on the `wide` grid, in which the taper thins
    /// the one kind and thickens the other. Any other pair stays two parts, and that stack approximates them.
    pub fn within(
        self,
        background: &Self,
        wide: &MapGrid,
        deviations: Option<&Array2<f64>>,
    ) -> Nest {
        let (local, own_tolerance) = self.layers();
        let (regional, regional_tolerance) = background.layers();
        let embedding = Embedding::new(&local.strata, &regional);
        let depths = embedding.depths(&local, wide);
        let deviations = deviations.map(|own| embedding.spread(&local, own, wide));
        let bedrock = embedding.bedrock_interface(local.depths.nrows());
        let stack = Basin { grid: *wide, depths, strata: embedding.strata, taper: f64::INFINITY };
        let is_exact = self.is_layered()
            && background.is_layered()
            && regional.has_uniform_strata()
            && local.strata.last().is_some_and(Stratum::is_uniform);
        let model = if is_exact {
            Self::of(EarthPart::Layers(stack))
        } else {
            let tolerance = own_tolerance.max(regional_tolerance);
            Self {
                earth: background.earth.around(self.earth),
                approximation: Some(stack),
                tolerance,
            }
        };
        Nest { model, bedrock, deviations }
    }
}
