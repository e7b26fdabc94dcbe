//! From scattered depths to a stack of interfaces that never cross.

use ndarray::Array2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::spline::{SplineSettings, Surface};
use crate::error::Result;
use crate::geo::MapGrid;

/// A surface may pass its shallowest and deepest datum by this share of their difference.
const OVERSHOOT: f64 = 0.25;

/// The depth of one interface at one place, in metres.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Sounding {
    pub position: [f64; 2],
    pub depth: f64,
}

pub struct Interfaces {
    /// By interface and node.
    pub depths: Array2<f64>,
    /// From each node to the nearest datum of each interface.
    pub distances: Array2<f64>,
    pub smoothing: Vec<f64>,
    /// Root mean square distance of each interface from its data.
    pub residuals: Vec<f64>,
}

/// `data` are sorted by x, so the search can stop once x alone is too far.
fn nearest(data: &[Sounding], [x, y]: [f64; 2]) -> f64 {
    let (west, east) = data.split_at(data.partition_point(|datum| datum.position[0] < x));
    let mut least = f64::INFINITY;
    for side in [&mut west.iter().rev() as &mut dyn Iterator<Item = &Sounding>, &mut east.iter()] {
        for datum in side {
            let across = (datum.position[0] - x).powi(2);
            if across >= least {
                break;
            }
            least = least.min(across + (datum.position[1] - y).powi(2));
        }
    }
    least.sqrt()
}

/// The ordered depths nearest to the given pairs of depth and weight: interfaces that cross meet at
/// their weighted mean (pool-adjacent-violators).
fn uncross(column: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for (mut depth, mut weight) in column {
        let mut count = 1;
        while let Some((above, above_weight, above_count)) = pools.pop_if(|pool| pool.0 > depth) {
            depth = (above * above_weight + depth * weight) / (above_weight + weight);
            (weight, count) = (weight + above_weight, count + above_count);
        }
        pools.push((depth, weight, count));
    }
    pools.into_iter().flat_map(|(depth, _, count)| std::iter::repeat_n(depth, count)).collect()
}

/// Fits each interface to its own data, of which each must have some. Where two would cross, the
/// one with the nearer data moves less.
pub fn fit_interfaces(
    grid: &MapGrid,
    settings: &SplineSettings,
    data: &[Vec<Sounding>],
) -> Result<Interfaces> {
    let mut depths = Array2::zeros((data.len(), grid.len()));
    let (mut distances, mut smoothing) = (depths.clone(), Vec::new());
    for (interface, data) in data.iter().enumerate() {
        let mut data = data.clone();
        data.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let surface = Surface::fit(grid, settings, &data)?;
        let least = data.iter().map(|datum| datum.depth).fold(f64::INFINITY, f64::min);
        let most = data.iter().map(|datum| datum.depth).fold(0.0, f64::max);
        let slack = OVERSHOOT * (most - least);
        let nodes = (0..grid.len()).into_par_iter().map(|node| {
            let depth =
                surface.at(grid.position(node)).clamp((least - slack).max(0.0), most + slack);
            (depth, nearest(&data, grid.position(node)))
        });
        for (node, values) in nodes.collect::<Vec<_>>().into_iter().enumerate() {
            (depths[[interface, node]], distances[[interface, node]]) = values;
        }
        smoothing.push(surface.smoothing);
    }
    for (mut column, distances) in depths.columns_mut().into_iter().zip(distances.columns()) {
        let weights = distances.iter().map(|distance| distance.hypot(grid.x.spacing).powi(-2));
        let ordered = uncross(column.iter().copied().zip(weights));
        column.assign(&ndarray::aview1(&ordered));
    }
    let residuals = data.iter().zip(depths.rows()).map(|(data, surface)| {
        let error = |datum: &Sounding| {
            let corners = grid.corners(datum.position).map(|(node, weight)| weight * surface[node]);
            (corners.iter().sum::<f64>() - datum.depth).powi(2)
        };
        (data.iter().map(error).sum::<f64>() / data.len() as f64).sqrt()
    });
    Ok(Interfaces { residuals: residuals.collect(), depths, distances, smoothing })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::geo::Axis;

    const GRID: MapGrid = MapGrid {
        x: Axis { first: 0.0, spacing: 250.0, count: 41 },
        y: Axis { first: 0.0, spacing: 250.0, count: 33 },
    };

    fn fit(data: &[Vec<Sounding>]) -> Array2<f64> {
        let settings = SplineSettings { intervals: [10, 8], smoothing: None };
        fit_interfaces(&GRID, &settings, data).unwrap().depths
    }

    fn scatter(count: usize, extent: f64, noise: f64, depth: fn([f64; 2]) -> f64) -> Vec<Sounding> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(count as u64);
        let sounding = |_| {
            let position = [10e3, 8e3].map(|size| size * extent * rng.random::<f64>());
            Sounding { position, depth: depth(position) + noise * rng.random_range(-1.0..1.0) }
        };
        (0..count).map(sounding).collect()
    }

    fn bowl([x, y]: [f64; 2]) -> f64 {
        100.0 + 500.0 * (-((x - 4e3).powi(2) + (y - 4.5e3).powi(2)) / 8e6).exp()
    }

    #[test]
    fn exact_data_are_reproduced_and_noise_is_averaged_out() {
        for (noise, limit) in [(0.0, 1.0), (60.0, 15.0)] {
            let depths = fit(&[scatter(400, 1.0, noise, bowl)]);
            let squares =
                (0..GRID.len()).map(|n| (depths[[0, n]] - bowl(GRID.position(n))).powi(2));
            let rms = (squares.sum::<f64>() / GRID.len() as f64).sqrt();
            assert!(rms < limit, "{rms} m with noise {noise}");
        }
    }

    #[test]
    fn few_or_clustered_data_do_not_run_away() {
        let one = fit(&[vec![Sounding { position: [300.0, 7e3], depth: 80.0 }]]);
        assert!(one.iter().all(|depth| *depth == 80.0));
        // A slope of 20% in one corner would reach 2 km.
        let corner = fit(&[scatter(12, 0.1, 0.0, |[x, _]| 50.0 + 0.2 * x)]);
        assert!(corner.iter().all(|depth| (0.0..300.0).contains(depth)));
    }

    #[test]
    fn interfaces_never_cross_and_the_one_with_data_prevails() {
        let upper = vec![Sounding { position: [4e3, 4.5e3], depth: 400.0 }];
        let depths = fit(&[upper, scatter(400, 1.0, 0.0, bowl)]);
        assert!(depths.columns().into_iter().all(|column| column[0] <= column[1]));
        assert!((depths[[1, 37]] - bowl(GRID.position(37))).abs() < 5.0);
        assert_eq!(depths[[0, 18 * 41 + 16]], 400.0);
    }

    #[test]
    fn the_order_of_the_data_does_not_matter() {
        let mut data = scatter(40, 1.0, 30.0, bowl);
        let forward = fit(&[data.clone()]);
        data.reverse();
        assert_eq!(forward, fit(&[data]));
    }
}
