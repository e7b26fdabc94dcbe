//! The weights with which the rows give a field at any depth.
//!
//! The one-sided differences at the free surface have short waves of their own, which die out within a few
//! rows. Plain interpolation would read them, and a source spread by it would excite them. So there a field
//! is interpolated between its levels: the surface, and the depths of the rows below it. The first levels
//! are fitted sums of rows that are exact for parabolas and nearly blind to those waves. Under a junction
//! the weights are likewise made blind to the one wave that the junction has of its own.

use super::lagrange::{POINTS, RowTaps};
use crate::signal::lagrange;
use crate::wave::boundary::closures::JUNCTION_MODE;
use crate::wave::boundary::fitted::*;
use crate::wave::boundary::open_surface::surface_difference;
use crate::wave::grid::indices::{NODES, Z};
use crate::wave::grid::zones::ZoneGrid;

/// The fields that are continuous across a level interface.
#[derive(Clone, Copy, PartialEq)]
pub enum ContinuousField {
    /// vx and vy, and their derivatives along x and y.
    HorizontalMotion,
    VerticalMotion,
    /// σxz and σyz.
    ShearTraction,
    /// σzz.
    NormalTraction,
}

#[derive(Clone, Copy)]
pub struct DepthTaps {
    pub rows: RowTaps,
    /// The weight of h ∂vz/∂z at the surface, which `free_surface` gives. Only vz has one, under flat and dry ground.
    pub slope: f64,
}

impl ContinuousField {
    /// For vx, vy and vz.
    pub const OF_VELOCITY: [Self; 3] =
        [Self::HorizontalMotion, Self::HorizontalMotion, Self::VerticalMotion];

    /// 1 if it lies on the half nodes.
    pub fn half(self) -> usize {
        usize::from(matches!(self, Self::VerticalMotion | Self::ShearTraction))
    }

    /// The rows' weights at the first levels, and what is added to them midway to the next level.
    fn fitted(self) -> [&'static [[f64; 8]; 6]; 2] {
        match self {
            Self::HorizontalMotion => [&HORIZONTAL, &HORIZONTAL_MIDWAY],
            Self::VerticalMotion => [&VERTICAL, &VERTICAL_MIDWAY],
            Self::ShearTraction => [&SHEAR, &SHEAR_MIDWAY],
            Self::NormalTraction => [&NORMAL, &NORMAL_MIDWAY],
        }
    }
}

/// Takes out as much of a fourth difference as hides the junction's mode. Cubics are read as before.
fn under_junction(plain: RowTaps) -> RowTaps {
    const FOURTH_DIFFERENCE: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];
    let mode = |k: usize| JUNCTION_MODE.get(k).copied().unwrap_or(0.0);
    let seen: f64 = plain.iter().map(|(k, weight)| f64::from(weight) * mode(k)).sum();
    if seen == 0.0 {
        return plain;
    }
    let mode_difference: f64 =
        (0..).zip(FOURTH_DIFFERENCE).map(|(k, weight)| weight * mode(k)).sum();
    let mut correction = [0.0; RowTaps::MOST];
    correction[..5]
        .copy_from_slice(&FOURTH_DIFFERENCE.map(|weight| -weight * seen / mode_difference));
    plain.plus(&RowTaps::from_start(&correction))
}

impl DepthTaps {
    /// For a depth that lies in this zone.
    pub fn new(zone: &ZoneGrid, quantity: ContinuousField, depth: f64) -> Self {
        let axis = &zone.axes[Z];
        let half = quantity.half();
        if axis.first > 0.0 {
            let plain = RowTaps::new(axis, half, depth);
            return Self {
                rows: if half == NODES { under_junction(plain) } else { plain },
                slope: 0.0,
            };
        }
        // On a slope or under water no stress vanishes at the surface, so each is read like a velocity.
        let quantity = match quantity {
            ContinuousField::ShearTraction if zone.fade.is_some() => {
                ContinuousField::VerticalMotion
            }
            ContinuousField::NormalTraction if zone.fade.is_some() => {
                ContinuousField::HorizontalMotion
            }
            _ => quantity,
        };
        let [at_levels, midway] = quantity.fitted();
        let place = (zone.level(depth) - axis.first) / axis.spacing;
        let above = (place + 0.5 * half as f64) as usize;
        let levels =
            (above + 1).saturating_sub(POINTS / 2)..(above + 1 + POINTS / 2).min(axis.count);
        if levels.start >= at_levels.len() {
            return Self { rows: RowTaps::new(axis, half, zone.level(depth)), slope: 0.0 };
        }

        let depth_of = |level: usize| (level as f64 - 0.5 * half as f64).max(0.0);
        let mut rows = [0.0; RowTaps::MOST];
        let mut slope = 0.0;
        let mut add = |share: f64, weights: &[f64], first: usize, own_slope: f64| {
            for (row, weight) in rows[first..].iter_mut().zip(weights) {
                *row += share * weight;
            }
            slope += share * own_slope;
        };
        for level in levels.clone() {
            let share = lagrange(levels.clone().map(depth_of), depth_of(level), place);
            match at_levels.get(level) {
                Some(weights) => add(share, weights, 0, SLOPE[level]),
                None => add(share, &[1.0], level - half, 0.0),
            }
        }
        if let Some(weights) = midway.get(above) {
            let part = (place - depth_of(above)) / (depth_of(above + 1) - depth_of(above));
            add(4.0 * part * (1.0 - part), weights, 0, SLOPE_MIDWAY[above]);
        }
        let mut slope = if quantity == ContinuousField::VerticalMotion { slope } else { 0.0 };
        if zone.fade.is_some() {
            for (row, weight) in rows.iter_mut().zip(surface_difference()) {
                *row += slope * weight;
            }
            slope = 0.0;
        }
        Self { rows: RowTaps::from_start(&rows), slope: slope / zone.aspect(axis.first) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::Axis;
    use crate::wave::boundary::closures::FEWEST_CELLS;

    #[test]
    fn every_parabola_that_a_field_can_be_is_read_exactly_at_any_depth() {
        let axis = Axis { first: 0.0, spacing: 2.0, count: FEWEST_CELLS + 1 };
        for (quantity, at_surface) in [
            (ContinuousField::HorizontalMotion, 3.0),
            (ContinuousField::VerticalMotion, 3.0),
            (ContinuousField::ShearTraction, 0.0),
            (ContinuousField::NormalTraction, 0.0),
        ] {
            let parabola = |z: f64| at_surface + 0.7 * z - 0.04 * z * z;
            for depth in (0..=160).map(|n| f64::from(n) / 8.0) {
                let taps = DepthTaps::new(
                    &ZoneGrid { axes: [axis; 3], thin_rows: None, fade: None },
                    quantity,
                    depth,
                );
                let terms = taps.rows.iter().map(|(k, weight)| {
                    assert!(k + quantity.half() < axis.count);
                    f64::from(weight) * parabola(axis.at(k) + quantity.half() as f64)
                });
                let found = terms.sum::<f64>() + taps.slope * axis.spacing * 0.7;
                assert!((found - parabola(depth)).abs() < 1e-5, "{found} at {depth} m");
            }
        }
    }
}
