//! Rows that are thinner near the surface, for soft ground that rings on much faster rock.
//!
//! No positive average of a great contrast is accurate when the soft ground is only a few rows deep.
//! So the top zone may have its rows evenly spaced in a stretched depth, the level ξ(z). A derivative
//! in depth is dξ/dz times that in level, and a row's height is divided by the same factor, so the
//! differences still sum by parts. Below the thin rows the level is the depth.
//!
//! `check` cannot foresee them for a basin that is yet to be built.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::sampling::{ROWS_AT_ONCE, sample_stride};
use crate::basin::Earth;
use crate::geo::MapGrid;
use crate::layered::Profile;

/// In widths of a cell: rows are half as high as that down to the first depth, and as high below the second.
const HALVED_TO: f64 = 3.0;
const THIN_TO: f64 = 9.0;
/// The integral of dξ/dz − 1, in cells.
pub const EXTRA_ROWS: usize = (0.5 * (HALVED_TO + THIN_TO)) as usize;

/// Soft ground needs thin rows if Vs rises under it by this factor within one cell,
const RESONANT_CONTRAST: f64 = 2.9;
/// or by this under ground that slopes by more than this, where cubes are less exact,
const SLOPING_CONTRAST: f64 = 2.0;
const NOTABLE_SLOPE: f64 = 0.2;
/// if it has fewer points per shortest wavelength than this,
const ENOUGH_POINTS: f64 = 9.0;
/// and if there is such ground under this many nodes, of which every `SEARCH_STRIDE`th is looked at.
const LEAST_NODES: usize = 100;
const SEARCH_STRIDE: usize = 3;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ThinRows {
    /// Of a cell, in metres.
    pub width: f64,
}

impl ThinRows {
    /// From 1 where the rows are halved, to 0 where they are no longer thin.
    fn thinness(&self, depth: f64) -> f64 {
        ((THIN_TO - depth / self.width) / (THIN_TO - HALVED_TO)).clamp(0.0, 1.0)
    }

    /// dξ/dz, which is the width of a cell over its height: 1 + 3s² − 2s³, where s is the `thinness`.
    pub fn aspect(&self, depth: f64) -> f64 {
        let thinness = self.thinness(depth);
        1.0 + thinness * thinness * (3.0 - 2.0 * thinness)
    }

    /// ξ(z): the depth, less the integral of dξ/dz − 1 below it.
    pub fn level(&self, depth: f64) -> f64 {
        let thinness = self.thinness(depth);
        let extra_rows_below = (HALVED_TO - depth / self.width).max(0.0)
            + (THIN_TO - HALVED_TO) * thinness.powi(3) * (1.0 - 0.5 * thinness);
        depth - extra_rows_below * self.width
    }

    /// The inverse of `level`, by Newton's method.
    pub fn depth(&self, level: f64) -> f64 {
        if level >= THIN_TO * self.width {
            return level;
        }
        (0..8).fold(0.0, |depth, _| depth + (level - self.level(depth)) / self.aspect(depth))
    }
}

/// Whether this profile has soft ground that resonates below `frequency`, and that cubes would get wrong.
fn needs_them(profile: &Profile, slope: f64, spacing: f64, frequency: f64) -> bool {
    let contrast = if slope > NOTABLE_SLOPE { SLOPING_CONTRAST } else { RESONANT_CONTRAST };
    let step = 0.25 * spacing;
    let mut shear_time = 0.0;
    (1..(THIN_TO * spacing / step) as usize).any(|steps| {
        let depth = steps as f64 * step;
        shear_time += profile.shear_time(depth - step, depth);
        let soft = profile.above(depth).vs;
        // The fundamental frequency is about 1/(4 t), and the mean Vs is depth/t.
        4.0 * shear_time * frequency >= 1.0
            && depth / shear_time < ENOUGH_POINTS * frequency * spacing
            && profile.at(depth + spacing).vs > contrast * soft
    })
}

/// Whether a grid with these surface nodes needs thin rows up to `frequency`. Of over `most_columns`, fewer are looked at.
pub fn needs_thin_rows(
    earth: &Earth,
    region: &MapGrid,
    frequency: f64,
    most_columns: usize,
) -> bool {
    let needs_them_at = |x: f64, y: f64| {
        let [east, north] =
            earth.relief.as_ref().map_or([0.0; 2], |own| own.terrain.gradient([x, y]));
        needs_them(&earth.profile([x, y]), east.hypot(north), region.x.spacing, frequency)
    };
    if earth.is_flat() {
        return needs_them_at(0.0, 0.0);
    }
    let stride = SEARCH_STRIDE.max(sample_stride(region, most_columns));
    let in_row = |row: usize| {
        let columns = (0..region.x.count).step_by(stride);
        columns.filter(|&column| needs_them_at(region.x.at(column), region.y.at(row))).count()
    };
    let rows = (0..region.y.count).into_par_iter().step_by(stride).by_uniform_blocks(ROWS_AT_ONCE);
    rows.map(in_row).sum::<usize>() * stride * stride >= LEAST_NODES.min(region.len() / 2).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layered::Layer;

    #[test]
    fn the_level_has_the_aspect_as_its_slope_and_the_depth_as_its_inverse() {
        let rows = ThinRows { width: 83.0 };
        assert_eq!(rows.level(0.0), -83.0 * EXTRA_ROWS as f64);
        for depth in (0..120).map(|n| 7.7 * f64::from(n)) {
            let slope = (rows.level(depth + 0.01) - rows.level(depth - 0.01)) / 0.02;
            assert!((slope - rows.aspect(depth)).abs() < 1e-7, "at {depth} m");
            assert!((rows.depth(rows.level(depth)) - depth).abs() < 1e-9, "at {depth} m");
        }
    }

    #[test]
    fn only_resonant_ground_on_much_faster_rock_in_few_cells_needs_thin_rows() {
        let on_slope = |slope: f64, thickness: f64, rock: f64, spacing: f64| {
            let mut profile = Profile::default();
            profile.push(thickness, Layer::new(0.0, 1700.0, 500.0, 2000.0));
            profile.push(thickness, Layer::new(0.0, 2.0 * rock, rock, 2600.0));
            needs_them(&profile, slope, spacing, 0.83)
        };
        assert!(on_slope(0.4, 270.0, 1250.0, 100.0) && !on_slope(0.1, 270.0, 1250.0, 100.0));
        let needs = |thickness, rock, spacing| on_slope(0.0, thickness, rock, spacing);
        assert!(needs(270.0, 3000.0, 100.0));
        assert!(!needs(270.0, 1000.0, 100.0), "a weak contrast");
        assert!(!needs(270.0, 3000.0, 50.0), "a fine grid");
        assert!(!needs(60.0, 3000.0, 100.0), "a skin that rings above the band");
        assert!(!needs(1500.0, 3000.0, 100.0), "rock below the thin rows");
    }
}
