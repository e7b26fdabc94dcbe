//! A local model set into a background, as one stack of layers.
//!
//! The layers of both are merged in order of Vs, each keeping its own order. Either model is then a
//! column of that stack in which the other's layers have no thickness, and the taper blends the two
//! columns. Under the local model, the background resumes with its first layer that is as fast as the
//! local half-space.
//! If it has none, its own half-space replaces the local one.

use ndarray::Array2;

use super::earth::taper_share;
use super::layers::Basin;
use crate::geo::MapGrid;
use crate::layered::Stratum;

#[derive(Clone, Copy)]
enum Origin {
    Local(usize),
    Background(usize),
}

pub struct Embedding<'a> {
    background: &'a Basin,
    /// Of each layer but the last, which is the background's half-space.
    origins: Vec<Origin>,
    /// The background's first layer that lies under the local model too.
    resumes: usize,
    pub strata: Vec<Stratum>,
}

impl<'a> Embedding<'a> {
    pub fn new(strata: &[Stratum], background: &'a Basin) -> Self {
        let tops =
            |strata: &[Stratum]| strata.iter().map(Stratum::top_material).collect::<Vec<_>>();
        let local = tops(strata);
        let outer = tops(&background.strata);
        let bedrock = local[local.len() - 1].vs;
        let resumes = outer.iter().position(|layer| layer.vs >= bedrock).unwrap_or(outer.len() - 1);
        // The local half-space needs something at least as fast to end on.
        let inner_count = local.len() - usize::from(outer[resumes].vs < bedrock);
        let mut inner = 0;
        let mut next = 0;
        let mut origins = Vec::new();
        while inner < inner_count || next < outer.len() - 1 {
            if inner < inner_count
                && (next >= resumes || inner + 1 < local.len() && local[inner].vs <= outer[next].vs)
            {
                origins.push(Origin::Local(inner));
                inner += 1;
            } else {
                origins.push(Origin::Background(next));
                next += 1;
            }
        }
        let merged = origins.iter().map(|origin| match *origin {
            Origin::Local(index) => &strata[index],
            Origin::Background(index) => &background.strata[index],
        });
        let strata = merged.chain(background.strata.last()).cloned().collect();
        Self { background, resumes, strata, origins }
    }

    /// The interface that is the top of the local half-space, or of what replaces it.
    pub fn bedrock_interface(&self, local_interfaces: usize) -> usize {
        let is_above = |origin: &&Origin| match **origin {
            Origin::Local(index) => index < local_interfaces,
            Origin::Background(index) => index < self.resumes,
        };
        self.origins.iter().take_while(is_above).count() - 1
    }

    /// The deviations of those depths, from the deviations of the local interfaces.
    pub fn spread(&self, local: &Basin, deviations: &Array2<f64>, grid: &MapGrid) -> Array2<f64> {
        const PERTURBATION: f64 = 1e-3;
        let perturbed =
            Basin { depths: &local.depths + PERTURBATION * deviations, ..local.clone() };
        (self.depths(&perturbed, grid) - self.depths(local, grid)) / PERTURBATION
    }

    /// By interface and node of `grid`. Outside its own grid, the local model fades over its taper.
    pub fn depths(&self, local: &Basin, grid: &MapGrid) -> Array2<f64> {
        let mut depths = Array2::zeros((self.origins.len(), grid.len()));
        for (node, mut column) in depths.columns_mut().into_iter().enumerate() {
            let position = grid.position(node);
            let inner: Vec<f64> = local.bases(position).collect();
            let outer_share = taper_share(&self.background.grid, self.background.taper, position);
            let outer: Vec<f64> =
                self.background.bases(position).map(|base| outer_share * base).collect();
            let share = taper_share(&local.grid, local.taper, position);
            let resumed = self.resumes.checked_sub(1).map_or(0.0, |above| outer[above]);
            let mut within = 0.0_f64;
            let mut without = 0.0;
            for (depth, origin) in column.iter_mut().zip(&self.origins) {
                match *origin {
                    Origin::Local(index) => {
                        within = within.max(inner.get(index).copied().unwrap_or(resumed))
                    }
                    Origin::Background(index) => {
                        without = outer[index];
                        within = if index >= self.resumes { within.max(without) } else { within };
                    }
                }
                *depth = share * within + (1.0 - share) * without;
            }
        }
        depths
    }
}
