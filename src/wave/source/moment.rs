//! The weights with which a moment tensor enters the stresses, as the stress glut Δσ = −ΔM/V.
//!
//! A moment tensor works on the strain at its place. Strain jumps at an interface but traction does not, so
//! the vertical strains are interpolated through the tractions. This holds at the free surface too.
//! `flank` has the way for an interface that dips.

use super::flank::{is_in_flank, spread_in_flank};
use crate::rupture::{MomentTensor, PointSource};
use crate::wave::grid::indices::{HALF_NODES, NODES, Z};
use crate::wave::interpolation::depth_taps::ContinuousField;
use crate::wave::interpolation::footprint::Footprint;
use crate::wave::interpolation::kinks::LocalGround;
use crate::wave::interpolation::one_sided::NodeWeights;
use crate::wave::medium::cell::{Cell, CellColumns};
use crate::wave::medium::scaled::Medium;
use crate::wave::scheme::field::{STRESS_STAGGER, Strides, XX, XZ, YY, YZ, ZZ};
use crate::wave::scheme::zone::ZoneSetup;

/// How a moment is spread over the nodes of one stress.
pub enum StressWeights {
    Separable(Footprint),
    OneSided { component: usize, weights: NodeWeights },
}

impl StressWeights {
    /// Adds `amount` to the stress, spread by the weights.
    pub fn spread(&self, strides: Strides, values: &mut [f32], amount: f32) {
        match self {
            Self::Separable(footprint) => footprint.spread(strides, values, amount),
            Self::OneSided { component, weights } => {
                weights.spread(*component, strides, values, amount)
            }
        }
    }
}

/// The moment that changes the stress of a whole cell by 1.
pub fn moment_unit(setup: &ZoneSetup, medium: &Medium) -> f64 {
    -medium.units.stress * setup.vertical.axis.spacing.powi(3)
}

/// For each stress that has nodes on this rank.
pub fn stress_weights(
    point: &PointSource,
    tensor: MomentTensor,
    setup: &ZoneSetup,
    medium: &Medium,
) -> Vec<StressWeights> {
    let position @ [x, y, _] = point.position;
    // Most points of a large fault lie under other ranks.
    if !setup.is_near(position) {
        return Vec::new();
    }
    let negligible = 1e-9 * point.moment();
    let unit = moment_unit(setup, medium) * medium.earth.stretch(position);
    let moments = tensor.map(|moment| if moment.abs() > negligible { moment / unit } else { 0.0 });
    let ground = LocalGround::new(medium, &setup.vertical, [x, y]);
    if is_in_flank(medium.earth, ground.profile(), &setup.grid, position) {
        let spreads = spread_in_flank(moments, position, setup, medium).into_iter();
        spreads.map(|(component, weights)| StressWeights::OneSided { component, weights }).collect()
    } else {
        let footprints = level_footprints(moments, position, &ground, setup, medium);
        footprints.into_iter().map(StressWeights::Separable).collect()
    }
}

/// For `moments` in units of a cell's stress, in ground that is taken as level.
fn level_footprints(
    moments: MomentTensor,
    position @ [.., depth]: [f64; 3],
    ground: &LocalGround,
    setup: &ZoneSetup,
    medium: &Medium,
) -> Vec<Footprint> {
    let vertical = &setup.vertical;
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
        Footprint::new(setup, component, stagger, position, rows)
    };
    STRESS_STAGGER.into_iter().enumerate().filter_map(footprint).collect()
}
