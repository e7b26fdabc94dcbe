//! The weights with which a moment tensor enters the stresses, as the stress glut Δσ = −ΔM/V.
//!
//! A moment tensor works on the strain at its place. Strain jumps at an interface but traction does not, so
//! the vertical strains are interpolated through the tractions. This holds at the free surface too,
//! so Mxz and Myz radiate nothing from zero depth, as in the exact solution.
//! `flank` has the way for an interface that dips.

use std::ops::Range;

use super::flank::{is_in_flank, spread_in_flank};
use crate::rupture::{MomentTensor, PointSource};
use crate::wave::grid::indices::{HALF_NODES, NODES, Z};
use crate::wave::interpolation::depth_taps::ContinuousField;
use crate::wave::interpolation::footprint::Footprint;
use crate::wave::interpolation::kinks::LocalGround;
use crate::wave::interpolation::one_sided::NodeWeights;
use crate::wave::medium::cell::{Cell, CellColumns};
use crate::wave::medium::coefficients::MODULI;
use crate::wave::medium::scaled::Medium;
use crate::wave::scheme::field::{STRESS_STAGGER, XX, XZ, YY, YZ, ZZ};
use crate::wave::scheme::field_slab::FieldSlab;
use crate::wave::scheme::vertical::VerticalOperator;
use crate::wave::scheme::zone_part::ZonePart;

/// How a moment is spread over the nodes of one stress.
pub enum StressWeights {
    Separable(Footprint),
    OneSided { component: usize, weights: NodeWeights },
}

impl StressWeights {
    pub fn rows(&self) -> Range<usize> {
        match self {
            Self::Separable(footprint) => footprint.rows.nodes(),
            Self::OneSided { weights, .. } => weights.rows(),
        }
    }

    pub fn planes(&self) -> Range<usize> {
        match self {
            Self::Separable(footprint) => footprint.planes(),
            Self::OneSided { weights, .. } => weights.planes(),
        }
    }

    /// Adds `amount` to the stress in the slab, spread by the weights.
    pub fn spread(&self, slab: &mut FieldSlab, amount: f32) {
        match self {
            Self::Separable(footprint) => footprint.spread(slab, amount),
            Self::OneSided { component, weights } => weights.spread(*component, slab, amount),
        }
    }

    /// Shows each weight with its stress and its node. Those along x come one after another.
    pub fn for_each(&self, mut take: impl FnMut(usize, [usize; 3], f32)) {
        match self {
            Self::Separable(footprint) => {
                for (k, down) in footprint.rows.iter() {
                    for ([i, j], weight) in footprint.columns() {
                        take(footprint.component, [i as usize, j as usize, k], down * weight);
                    }
                }
            }
            Self::OneSided { component, weights } => {
                for (node, weight) in weights.iter() {
                    take(*component, node, weight as f32);
                }
            }
        }
    }
}

/// The moment that changes the stress of a whole cell by 1.
pub fn moment_unit(vertical: &VerticalOperator, medium: &Medium) -> f64 {
    -medium.units.stress * vertical.axis.spacing.powi(3)
}

/// For each stress that has nodes in this part. `law` gives the relaxed moduli of its nodes, in Pa.
pub fn stress_weights(
    point: &PointSource,
    tensor: MomentTensor,
    part: ZonePart,
    medium: &Medium,
    law: &dyn Fn([usize; 3]) -> [f64; MODULI],
) -> Vec<StressWeights> {
    let position @ [x, y, _] = point.position;
    // Most points of a large fault lie under other ranks.
    if !part.is_near(position) {
        return Vec::new();
    }
    let negligible = 1e-9 * point.moment();
    let unit = moment_unit(part.vertical, medium) * medium.earth.stretch(position);
    let moments = tensor.map(|moment| if moment.abs() > negligible { moment / unit } else { 0.0 });
    let ground = LocalGround::new(medium, part.vertical, [x, y]);
    if is_in_flank(medium.earth, ground.profile(), &part.vertical.zone, position) {
        let spreads = spread_in_flank(moments, position, part, medium, law).into_iter();
        spreads.map(|(component, weights)| StressWeights::OneSided { component, weights }).collect()
    } else {
        let footprints = level_footprints(moments, position, &ground, part, medium);
        footprints.into_iter().map(StressWeights::Separable).collect()
    }
}

/// For `moments` in units of a cell's stress, in ground that is taken as level.
fn level_footprints(
    moments: MomentTensor,
    position @ [.., depth]: [f64; 3],
    ground: &LocalGround,
    part: ZonePart,
    medium: &Medium,
) -> Vec<Footprint> {
    let vertical = part.vertical;
    let level = medium.relaxation.len() / 2;
    let [modulus, rigidity] =
        medium.moduli.of(&ground.profile().at(depth)).nth(level).unwrap_or_default();
    let cell = |half: usize, k: usize| {
        Cell::level(CellColumns::uniform(ground.column()), vertical, half, k)
    };

    let taps = |quantity| ground.taps(quantity, depth).rows;
    let horizontal = taps(ContinuousField::HorizontalMotion);
    let normal = taps(ContinuousField::NormalTraction);
    let shear = taps(ContinuousField::ShearTraction);
    // εzz = (σzz − λ (εxx + εyy))/(λ + 2μ), and a row's σzz is C13 (εxx + εyy) + C33 εzz.
    let opening = moments[ZZ] / modulus;
    let through_c13 = normal.scaled(|k| opening * cell(NODES, k).normal_law(level).c13);

    let footprint = |(component, stagger): (usize, [usize; 3])| {
        let moment = moments[component];
        let rows = match component {
            XX | YY => horizontal
                .scaled(|_| moment - opening * (modulus - 2.0 * rigidity))
                .plus(&through_c13),
            ZZ => normal.scaled(|k| opening * cell(NODES, k).normal_law(level).c33),
            XZ | YZ => {
                shear.scaled(|k| moment * cell(HALF_NODES, k).rigidity(XZ, level) / rigidity)
            }
            _ => horizontal.scaled(|_| moment),
        };
        let rows = rows.scaled(|k| vertical.height(stagger[Z], k).recip());
        Footprint::new(part, component, stagger, position, rows)
    };
    STRESS_STAGGER.into_iter().enumerate().filter_map(footprint).collect()
}
