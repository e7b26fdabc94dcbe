//! The effective medium of one cell, averaged in three dimensions.
//!
//! The ground in a cell acts as a laminate that dips as its interfaces do. The grid's own law holds the
//! orthorhombic part of that tensor. The rest couples normal and shear strains, which lie at different
//! places; `dip` adds it as the cell's `DipStiffness`. Without it the error would fall only as the spacing.

use super::column::AveragedColumn;
use super::laminate::{BackusTerms, Laminate};
use crate::wave::grid::indices::{NODES, X, Y};
use crate::wave::scheme::field::{XX, XY, XZ, YY, YZ, ZZ};
use crate::wave::scheme::vertical::VerticalOperator;

/// A cell counts as level if its dip would change its stiffness by less than about this share.
const LEAST_TILT: f64 = 0.04;

/// The quarters alone blur a dipping interface, which stiffens the soft ground above it. The centre alone
/// makes a staircase of a steep one.
const CENTRE_WEIGHT: f64 = 0.75;

/// In the order of the stresses.
pub const SHEARS: [usize; 3] = [XZ, YZ, XY];

/// The grid's law for the normal stresses, which is alike in x and y, in Pa.
#[derive(Clone, Copy)]
pub struct NormalLaw {
    pub c11: f64,
    pub c12: f64,
    pub c13: f64,
    pub c33: f64,
}

/// What a dipping laminate has beyond the grid's law, when fully relaxed. With the law of the normal
/// stresses it is never negative, so it cannot give off energy.
#[derive(Clone, Copy, Default)]
pub struct DipStiffness<T> {
    /// (C11 − C22)/2.
    pub c11_split: T,
    /// (C13 − C23)/2.
    pub c13_split: T,
    /// By normal stress and shear.
    pub normal_shear: [[T; 3]; 3],
    /// Each shear with itself, beyond the grid's rigidity.
    pub shear_diagonal: [T; 3],
    /// Each shear with the next.
    pub shear_coupling: [T; 3],
}

impl<T: Copy> DipStiffness<T> {
    pub fn values(&self) -> impl Iterator<Item = T> {
        let triples =
            self.normal_shear.into_iter().chain([self.shear_diagonal, self.shear_coupling]);
        [self.c11_split, self.c13_split].into_iter().chain(triples.flatten())
    }

    /// In the order of `values`.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let triples = self
            .normal_shear
            .iter_mut()
            .chain([&mut self.shear_diagonal, &mut self.shear_coupling]);
        [&mut self.c11_split, &mut self.c13_split].into_iter().chain(triples.flatten())
    }
}

/// The columns that stand for the ground of one cell.
#[derive(Clone, Copy)]
pub struct CellColumns<'a> {
    /// South-west, south-east, north-west and north-east.
    pub quarters: [&'a AveragedColumn; 4],
    /// None in level ground, at a cliff and in a rough volume.
    pub centre: Option<&'a AveragedColumn>,
}

impl<'a> CellColumns<'a> {
    /// For ground that does not change sideways.
    pub fn uniform(column: &'a AveragedColumn) -> Self {
        Self { quarters: [column; 4], centre: None }
    }

    fn mean(&self, averages_of: impl Fn(&'a AveragedColumn) -> &'a BackusTerms) -> BackusTerms {
        let [sw, se, nw, ne] = self.quarters.map(&averages_of);
        let south = sw.zip_with(se, |west, east| west + east);
        let north = nw.zip_with(ne, |west, east| west + east);
        let of_quarters = south.zip_with(&north, |south, north| 0.25 * (south + north));
        let Some(centre) = self.centre.map(averages_of) else { return of_quarters };
        of_quarters
            .zip_with(centre, |quarters, centre| quarters + CENTRE_WEIGHT * (centre - quarters))
    }

    pub fn density(&self, half: usize, row: usize) -> f64 {
        self.mean(|column| column.sharp(half, row)).density
    }
}

/// How a bent grid lies at a cell.
#[derive(Clone, Copy)]
pub struct Tilt {
    /// The change of the grid depth along x and y, at a constant elevation.
    pub slopes: [f64; 2],
    pub stretch: f64,
}

impl Tilt {
    pub const NONE: Self = Self { slopes: [0.0; 2], stretch: 1.0 };
}

pub struct Cell<'a> {
    samples: CellColumns<'a>,
    half: usize,
    row: usize,
    /// Whether σzz is zero in it.
    on_surface: bool,
    relaxed: Laminate,
    /// What the exchange between rows in `column` changes. It is the same at every level of relaxation, so that no cell
    /// gets a negative attenuation.
    sharpening: Laminate,
    /// Of the layers, unless they count as level.
    normal: Option<[f64; 3]>,
}

/// The direction in which the stiffness changes around a row, as a unit vector of either sign.
fn normal(
    quarters: [&AveragedColumn; 4],
    vertical: &VerticalOperator,
    half: usize,
    row: usize,
    tilt: Tilt,
) -> [f64; 3] {
    let [top, bottom] = vertical.cells[half][row];
    let axis = vertical.axis;
    let mut sum = [0.0; 3];
    // At one depth alone, the two sides of a thin layer may cancel.
    for offset in [0.0, -0.5, 0.5] {
        let level = (0.5 * (top + bottom) + offset * axis.spacing)
            .min(axis.last() - axis.spacing)
            .max(axis.first + axis.spacing);
        let [sw, se, nw, ne] = quarters.map(|quarter| quarter.smoothed(level, axis.spacing));
        let down = 0.25 * vertical.aspect(half, row) * (sw.slope + se.slope + nw.slope + ne.slope);
        let gradient = [
            (se.value - sw.value) + (ne.value - nw.value) + tilt.slopes[X] * down,
            (nw.value - sw.value) + (ne.value - se.value) + tilt.slopes[Y] * down,
            down / tilt.stretch,
        ];
        let weight = length(gradient).copysign((0..3).map(|n| sum[n] * gradient[n]).sum());
        sum = std::array::from_fn(|n| sum[n] + weight * gradient[n]);
    }
    if length(sum) > 0.0 { sum.map(|part| part / length(sum)) } else { [0.0, 0.0, 1.0] }
}

fn length([x, y, z]: [f64; 3]) -> f64 {
    (x * x + y * y + z * z).sqrt()
}

impl<'a> Cell<'a> {
    /// Row `row` of the nodes, or with `half` = 1 of the half nodes, taken as level.
    pub fn level(
        samples: CellColumns<'a>,
        vertical: &VerticalOperator,
        half: usize,
        row: usize,
    ) -> Self {
        let relaxed = Laminate::backus(&samples.mean(|column| column.sharp(half, row)));
        let last = samples.quarters[0].plain(half, row).len() - 1;
        let plain = Laminate::backus(&samples.mean(|column| &column.plain(half, row)[last]));
        let on_surface =
            half == NODES && row == 0 && vertical.zone.top() == 0.0 && vertical.zone.fade.is_none();
        Self { samples, half, row, on_surface, relaxed, sharpening: relaxed - plain, normal: None }
    }

    /// The same, with its dip.
    pub fn dipping(
        samples: CellColumns<'a>,
        vertical: &VerticalOperator,
        half: usize,
        row: usize,
        tilt: Tilt,
    ) -> Self {
        let mut cell = Self::level(samples, vertical, half, row);
        let anisotropy = cell.relaxed.anisotropy();
        let averages = samples.quarters.map(|quarter| quarter.sharp(half, row));
        let may_dip = || tilt.slopes != [0.0; 2] || averages.iter().any(|own| *own != averages[0]);
        if anisotropy > LEAST_TILT && may_dip() {
            let normal = normal(samples.quarters, vertical, half, row, tilt);
            if anisotropy * normal[X].hypot(normal[Y]) > LEAST_TILT {
                cell.normal = Some(normal);
            }
        }
        cell
    }

    /// With the `level` fastest mechanisms relaxed.
    fn laminate(&self, level: usize) -> Laminate {
        let plain = |column: &'a AveragedColumn| column.plain(self.half, self.row);
        if level + 1 == plain(self.samples.quarters[0]).len() {
            return self.relaxed;
        }
        Laminate::backus(&self.samples.mean(|column| &plain(column)[level])) + self.sharpening
    }

    /// C11, C22 and C12 of a dipping laminate on the free surface.
    fn plane_stress(laminate: &Laminate, normal: [f64; 3]) -> [f64; 3] {
        let compliance = laminate.compliance();
        let [s11, s22, s12] =
            [[XX, XX], [YY, YY], [XX, YY]].map(|[a, b]| compliance.turned(normal, a, b));
        [s22, s11, -s12].map(|cofactor| cofactor / (s11 * s22 - s12 * s12))
    }

    pub fn normal_law(&self, level: usize) -> NormalLaw {
        let own = self.laminate(level);
        match self.normal {
            None => {
                let own = if self.on_surface { own.in_plane_stress() } else { own };
                NormalLaw { c11: own.c11, c12: own.c12(), c13: own.c13, c33: own.c33 }
            }
            Some(normal) if self.on_surface => {
                let [c11, c22, c12] = Self::plane_stress(&own, normal);
                NormalLaw { c11: 0.5 * (c11 + c22), c12, c13: 0.0, c33: 0.0 }
            }
            Some(normal) => NormalLaw {
                c11: 0.5 * (own.turned(normal, XX, XX) + own.turned(normal, YY, YY)),
                c12: own.turned(normal, XX, YY),
                c13: 0.5 * (own.turned(normal, XX, ZZ) + own.turned(normal, YY, ZZ)),
                c33: own.turned(normal, ZZ, ZZ),
            },
        }
    }

    /// The grid's modulus for one of the `SHEARS`. Those of a dipping laminate are as stiff as they can
    /// be while its `DipStiffness` stays positive: 1/(S_ss (1 + Σ |S_st|/√(S_ss S_tt))), by diagonal dominance.
    pub fn rigidity(&self, shear: usize, level: usize) -> f64 {
        let own = self.laminate(level);
        let Some(normal) = self.normal else { return if shear == XY { own.c66 } else { own.c44 } };
        let relaxed = self.relaxed.compliance();
        let entry = |a: usize, b: usize| relaxed.turned(normal, a, b);
        let correlation = |other: usize| {
            entry(shear, other).abs() / (entry(shear, shear) * entry(other, other)).sqrt()
        };
        let dominance = if self.on_surface { 1.0 } else { SHEARS.map(correlation).iter().sum() };
        0.25 / (own.compliance().turned(normal, shear, shear) * dominance)
    }

    /// None for a level cell. Beside it, the grid's relaxed moduli for the `SHEARS`, were they on this node.
    pub fn dip_stiffness(&self) -> Option<(DipStiffness<f64>, [f64; 3])> {
        let normal = self.normal?;
        let last = self.samples.quarters[0].plain(self.half, self.row).len() - 1;
        let own = SHEARS.map(|shear| self.rigidity(shear, last));
        if self.on_surface {
            let [c11, c22, _] = Self::plane_stress(&self.relaxed, normal);
            return Some((
                DipStiffness { c11_split: 0.5 * (c11 - c22), ..DipStiffness::default() },
                own,
            ));
        }
        let entry = |a: usize, b: usize| self.relaxed.turned(normal, a, b);
        let stiffness = DipStiffness {
            c11_split: 0.5 * (entry(XX, XX) - entry(YY, YY)),
            c13_split: 0.5 * (entry(XX, ZZ) - entry(YY, ZZ)),
            normal_shear: [XX, YY, ZZ].map(|stress| SHEARS.map(|shear| entry(stress, shear))),
            shear_diagonal: [0, 1, 2].map(|n| entry(SHEARS[n], SHEARS[n]) - own[n]),
            shear_coupling: [0, 1, 2].map(|n| entry(SHEARS[n], SHEARS[(n + 1) % 3])),
        };
        Some((stiffness, own))
    }
}
