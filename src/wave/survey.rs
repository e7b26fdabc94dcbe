//! What a grid finds in the earth, and the spacing, zones and time step that follow from it.

use super::attenuation::Attenuation;
use super::averaging::shares;
use super::grid::{Grid, RATIO};
use super::vertical::{FAR, FEWEST_CELLS, NEAR};
use crate::basin::Earth;
use crate::geo::{Axis, MapGrid};

/// The share of the stability limit that the time step may reach.
const SAFETY: f64 = 0.95;
/// Points per shortest S wavelength of a chosen spacing, and of a coarse zone, where paths are long.
const CHOSEN_POINTS: f64 = 6.0;
pub const COARSE_POINTS: f64 = 6.5;
/// Fine cells below the last slow ground, within which its short surface waves die out.
const CLEARANCE: f64 = 6.0;
/// A point source, or the deepest part of a strong interface, keeps this many cells of its zone from
/// a junction, whose differences are less accurate.
const KEEP_AWAY: f64 = 3.0;
const STRONG_CONTRAST: f64 = 1.3;
/// A further zone must leave at most this share of the cells.
const WORTHWHILE: f64 = 0.8;

pub struct Survey {
    /// The least S-wave speed over the height of one fine cell, in m/s.
    pub slowest: f64,
    /// For each layer that occurs, the greatest depth at which it does.
    deepest: Vec<Option<f64>>,
}

impl Survey {
    /// Looks down to `floor` under each node of `columns`, for cells of this `height`.
    fn of_columns(earth: &Earth, columns: MapGrid, height: f64, floor: f64) -> Self {
        let layers = earth.layers();
        let mut survey = Self { slowest: f64::INFINITY, deepest: vec![None; layers.len()] };
        let mut interfaces = Vec::new();
        for node in 0..if matches!(earth, Earth::Flat(_)) { 1 } else { columns.len() } {
            interfaces.clear();
            earth.push_depths(columns.position(node), &mut interfaces);
            let shares = |span| shares(&interfaces, span);
            for (layer, _) in shares([0.0, floor]).filter(|(_, share)| *share > 0.0) {
                let base = interfaces.get(layer).copied().unwrap_or(f64::INFINITY);
                survey.deepest[layer] =
                    Some(survey.deepest[layer].map_or(base, |known| base.max(known)));
            }
            // The slowest window has one end on an interface or on the surface.
            let tops = interfaces.iter().flat_map(|&depth| [depth, depth - height]).chain([0.0]);
            for top in tops.filter(|top| (0.0..floor).contains(top)) {
                let slowness: f64 =
                    shares([top, top + height]).map(|(n, share)| share / layers[n].vs).sum();
                survey.slowest = survey.slowest.min(slowness.recip());
            }
        }
        survey
    }

    pub fn new(earth: &Earth, grid: &Grid) -> Self {
        let ([x, y, z], rows) = (grid.zones[0].axes, grid.coarsest().axes[2]);
        Self::of_columns(earth, MapGrid { x, y }, z.spacing, rows.last() + rows.spacing)
    }

    /// The greatest unrelaxed P-wave speed, in m/s.
    pub fn fastest(&self, earth: &Earth, attenuation: &Attenuation) -> f64 {
        let present =
            earth.layers().iter().zip(&self.deepest).filter(|(_, deepest)| deepest.is_some());
        let materials = present.map(|(layer, _)| attenuation.material(layer));
        materials
            .map(|material| (material.p_modulus[0] / material.density).sqrt())
            .fold(0.0, f64::max)
    }

    /// The least S-wave speed below a depth, in m/s.
    pub fn slowest_below(&self, earth: &Earth, depth: f64) -> f64 {
        let reaching = earth
            .layers()
            .iter()
            .zip(&self.deepest)
            .filter(|(_, deepest)| deepest.is_some_and(|base| base > depth));
        reaching.map(|(layer, _)| layer.vs).fold(f64::INFINITY, f64::min)
    }

    /// The longest time step that is safely stable: a share of h/(√3 (9/8 + 1/24) Vp).
    pub fn longest_step(&self, earth: &Earth, grid: &Grid, attenuation: &Attenuation) -> f64 {
        SAFETY * grid.zones[0].spacing()
            / (3f64.sqrt() * NEAR * (1.0 + FAR) * self.fastest(earth, attenuation))
    }
}

/// The spacing, to two figures, that resolves `frequency` everywhere within the extent.
pub fn choose_spacing(earth: &Earth, extent: [[f64; 2]; 2], depth: f64, frequency: f64) -> f64 {
    let [x, y] =
        extent.map(|[low, high]| Axis { first: low, spacing: (high - low) / 200.0, count: 201 });
    // A taller cell averages a thin slow layer away, which allows a taller cell still.
    let mut spacing = 1e-3;
    for _ in 0..4 {
        spacing = Survey::of_columns(earth, MapGrid { x, y }, spacing, depth).slowest
            / (CHOSEN_POINTS * frequency);
    }
    let scale = 10f64.powf(1.0 - spacing.log10().floor());
    (spacing * scale).floor() / scale
}

/// The stack of zones with the fewest cells that still resolves `frequency`. No junction comes near
/// the depths of `point_sources`.
pub fn choose_zones(earth: &Earth, uniform: Grid, frequency: f64, point_sources: &[f64]) -> Grid {
    let (region, depth) = (uniform.region, uniform.depth);
    let border = (uniform.border / region.x.spacing).round() as usize;
    let (survey, mut best, mut upper) = (Survey::new(earth, &uniform), uniform, Vec::new());
    let strong = earth
        .layers()
        .windows(2)
        .zip(&survey.deepest)
        .filter(|(pair, _)| (pair[1].vs / pair[0].vs).ln().abs() > STRONG_CONTRAST.ln());
    let obstacles: Vec<f64> =
        strong.filter_map(|(_, base)| *base).chain(point_sources.iter().copied()).collect();
    loop {
        let Axis { first: top, spacing, .. } = best.coarsest().axes[2];
        let coarse = RATIO as f64 * spacing;
        let fits = |&cells: &usize| {
            let junction = top + cells as f64 * spacing;
            let near = junction - KEEP_AWAY * spacing..junction + KEEP_AWAY * coarse;
            survey.slowest_below(earth, junction - CLEARANCE * spacing)
                >= COARSE_POINTS * frequency * coarse
                && !obstacles.iter().any(|depth| near.contains(depth))
        };
        let Some(cells) = (FEWEST_CELLS..((depth - top) / spacing) as usize).find(fits) else {
            return best;
        };
        upper.push(cells);
        let stacked = Grid::new(region, depth, border, &upper);
        if stacked.cells() > WORTHWHILE * best.cells() {
            return best;
        }
        best = stacked;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layered::{Layer, LayeredModel};

    fn earth(rows: &[[f64; 2]]) -> Earth {
        Earth::Flat(
            LayeredModel::new(
                rows.iter().map(|&[h, vs]| Layer::new(h, 2.0 * vs, vs, 2000.0)).collect(),
            )
            .unwrap(),
        )
    }

    fn tops(earth: &Earth, sources: &[f64]) -> Vec<(f64, f64)> {
        let axis = Axis::covering([0.0, 40e3], 40.0);
        choose_zones(earth, Grid::new(MapGrid { x: axis, y: axis }, 20e3, 12, &[]), 1.0, sources)
            .spacings()
    }

    #[test]
    fn zones_begin_below_all_ground_that_is_too_slow_for_them() {
        let basin = earth(&[[200.0, 300.0], [1800.0, 900.0], [0.0, 3000.0]]);
        assert_eq!(tops(&basin, &[]), [(0.0, 40.0), (440.0, 120.0), (2720.0, 360.0)]);
        assert_eq!(tops(&basin, &[500.0])[1], (640.0, 120.0));
        let buried = earth(&[[200.0, 300.0], [2000.0, 2000.0], [200.0, 700.0], [0.0, 2000.0]]);
        assert_eq!(tops(&buried, &[]), [(0.0, 40.0), (2640.0, 120.0)]);
        assert_eq!(tops(&earth(&[[0.0, 700.0]]), &[]), [(0.0, 40.0)]);
    }

    #[test]
    fn a_chosen_spacing_follows_thick_slow_ground_but_not_a_skin() {
        let spacing = |skin: f64| {
            choose_spacing(&earth(&[[skin, 100.0], [0.0, 600.0]]), [[0.0, 1e3]; 2], 1e3, 1.0)
        };
        assert_eq!(spacing(50.0), 16.0);
        assert!((90.0..100.0).contains(&spacing(0.5)));
    }
}
