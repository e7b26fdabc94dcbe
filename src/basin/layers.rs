//! Strata between interfaces that vary over a map.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::geo::{Axis, MapGrid};
use crate::layered::{GradedModel, Profile, Stratum, stacked_profile};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Basin {
    pub grid: MapGrid,
    /// In metres, by interface and node; never less than that of the interface above.
    pub depths: Array2<f64>,
    /// One more than there are interfaces.
    pub strata: Vec<Stratum>,
    /// Outside the grid the model fades over this distance, in metres. If it is infinite, the edges
    /// carry on.
    pub taper: f64,
}

impl From<GradedModel> for Basin {
    fn from(model: GradedModel) -> Self {
        let axis = Axis { first: 0.0, spacing: 1.0, count: 2 };
        let bases: Vec<f64> = model.bases().collect();
        Self {
            grid: MapGrid { x: axis, y: axis },
            depths: Array2::from_shape_fn((bases.len(), 4), |(interface, _)| bases[interface]),
            strata: model.strata,
            taper: f64::INFINITY,
        }
    }
}

/// A place among the nodes of a grid. Outside the grid it is the nearest place on the edge.
#[derive(Clone, Copy)]
pub struct CellPosition {
    south_west: usize,
    north_west: usize,
    /// The shares of the way to the next nodes.
    east: f64,
    north: f64,
}

impl CellPosition {
    pub fn new(grid: &MapGrid, [x, y]: [f64; 2]) -> Self {
        let (column, east) = grid.x.locate(x);
        let (row, north) = grid.y.locate(y);
        let south_west = row * grid.x.count + column;
        Self { south_west, north_west: south_west + grid.x.count, east, north }
    }

    pub fn nodes(self) -> [usize; 4] {
        [self.south_west, self.south_west + 1, self.north_west, self.north_west + 1]
    }

    /// Exact where the four values are equal.
    pub fn bilinear<T>(self, value: impl Fn(usize) -> T, between: impl Fn(T, T, f64) -> T) -> T {
        let along = |west: usize| between(value(west), value(west + 1), self.east);
        between(along(self.south_west), along(self.north_west), self.north)
    }
}

pub fn linear(from: f64, to: f64, share: f64) -> f64 {
    from + share * (to - from)
}

impl Basin {
    /// With the same ground under every place.
    pub fn of_profile(profile: Profile) -> Self {
        let axis = Axis { first: 0.0, spacing: 1.0, count: 2 };
        Self {
            grid: MapGrid { x: axis, y: axis },
            depths: Array2::zeros((0, 4)),
            strata: vec![Stratum::OfDepth(profile)],
            taper: f64::INFINITY,
        }
    }

    /// The depth of every interface below a place, without the taper.
    pub fn bases(&self, position: [f64; 2]) -> impl Iterator<Item = f64> {
        let place = CellPosition::new(&self.grid, position);
        let surfaces = self.depths.rows().into_iter();
        surfaces.map(move |surface| place.bilinear(|node| surface[node], linear))
    }

    /// With all interfaces at this `share` of their depths.
    pub fn profile(&self, position: [f64; 2], share: f64) -> Profile {
        stacked_profile(&self.strata, self.bases(position).map(|base| share * base))
    }

    pub fn is_flat(&self) -> bool {
        let mut surfaces = self.depths.rows().into_iter();
        self.taper.is_infinite() && surfaces.all(|map| map.iter().all(|depth| *depth == map[0]))
    }

    pub fn has_uniform_strata(&self) -> bool {
        self.strata.iter().all(Stratum::is_uniform)
    }

    /// Gives every stratum a Vs of at least `floor`.
    pub fn raise_to(&mut self, floor: f64) {
        self.strata = self.strata.drain(..).map(|stratum| stratum.floored(floor)).collect();
    }

    pub fn deepest(&self) -> f64 {
        let of_half_space = match &self.strata[self.strata.len() - 1] {
            Stratum::OfDepth(profile) => profile.bottom().depth,
            _ => 0.0,
        };
        self.depths.iter().copied().fold(of_half_space, f64::max)
    }

    /// With each stratum cut into homogeneous layers, within which nothing changes by more than the share `step`.
    pub fn homogeneous(&self, step: f64) -> Self {
        let mut strata = Vec::new();
        let mut depths = Vec::new();
        let mut tops = vec![0.0; self.grid.len()];
        for (index, stratum) in self.strata.iter().enumerate() {
            let is_last = index == self.depths.nrows();
            let bases = if is_last {
                vec![f64::INFINITY; tops.len()]
            } else {
                self.depths.row(index).to_vec()
            };
            match stratum {
                Stratum::Uniform(_) => strata.push(stratum.clone()),
                Stratum::OfDepth(profile) | Stratum::Gradient(profile) => {
                    let is_gradient = matches!(stratum, Stratum::Gradient(_));
                    let slices = profile.slices(step);
                    for &(cut, material) in &slices[..slices.len() - 1] {
                        strata.push(Stratum::Uniform(material));
                        depths.extend(tops.iter().zip(&bases).map(|(&top, &base)| {
                            if is_gradient { linear(top, base, cut) } else { cut }.clamp(top, base)
                        }));
                    }
                    let (_, deepest) = slices[slices.len() - 1];
                    strata.push(Stratum::Uniform(deepest));
                }
            }
            if !is_last {
                depths.extend(&bases);
            }
            tops = bases;
        }
        let nodes = self.grid.len();
        let depths =
            Array2::from_shape_fn((strata.len() - 1, nodes), |(n, node)| depths[n * nodes + node]);
        Self { depths, strata, ..*self }
    }
}

/// Refuses strata that make no basin; `place` is where the job gives them.
pub fn check_solid(strata: &[Stratum], place: &str) -> Result<()> {
    if strata.len() < 2 || strata.iter().flat_map(Stratum::materials).any(|layer| layer.is_fluid())
    {
        return Err(Error::input("a basin needs solid layers over bedrock")
            .at(place)
            .help("give two or more layers, none of water"));
    }
    Ok(())
}
