//! Moment tensors put into the stresses.
//!
//! A moment tensor works on the strain at its place. Strain jumps at an interface but traction does
//! not, so the vertical strains are interpolated through the tractions. This holds at the free
//! surface too, and makes a source exactly the reciprocal of a strain gauge.

use super::field::{STRESS_STAGGER, XX, XZ, YY, YZ, ZZ};
use super::grid::Grid;
use super::interpolation::{Footprint, Taps};
use super::medium::{Cell, Medium};
use super::zone::{Frame, Zone};
use crate::rupture::{PointSource, Pulse, Source};

struct Emitter<'a> {
    zone: usize,
    pulse: &'a Pulse,
    delay: f64,
    footprints: Vec<Footprint>,
}

/// The point sources that reach this rank.
pub struct Emitters<'a>(Vec<Emitter<'a>>);

/// The stress that each node loses when the point has released all its moment.
fn footprints(point: &PointSource, frame: &Frame, medium: &Medium) -> Vec<Footprint> {
    let PointSource { position: position @ [x, y, depth], tensor, .. } = *point;
    let (vertical, interfaces) = (&frame.vertical, medium.earth.depths([x, y]));
    let has_surface = vertical.axis.first == 0.0;
    let level = medium.relaxation.len() / 2;
    let material = &medium.materials[medium.earth.layer_index(position)];
    let (modulus, rigidity) = (material.p_modulus[level], material.rigidity[level]);
    let unit = -medium.units.stress * vertical.axis.spacing.powi(3);
    let negligible = 1e-9 * point.moment();

    let footprint = |(component, stagger): (usize, [usize; 3])| {
        let half = stagger[2];
        let moment = |k: usize| {
            let cell = Cell { interfaces: &interfaces, span: vertical.cells[half][k] };
            let row = medium.stiffness(cell, level, has_surface && k == 0);
            let moment = match component {
                XX | YY => {
                    tensor[component] + tensor[ZZ] * (row.c13 - modulus + 2.0 * rigidity) / modulus
                }
                ZZ => tensor[ZZ] * row.c33 / modulus,
                XZ | YZ => tensor[component] * row.c44 / rigidity,
                _ => tensor[component],
            };
            if moment.abs() > negligible { moment } else { 0.0 }
        };
        let rows = Taps::new(&vertical.axis, half, depth, has_surface && half == 1);
        let rows = rows.scaled(|k| moment(k) / (unit * vertical.weight(half, k)));
        Footprint::new(frame, component, stagger, position, rows)
    };
    STRESS_STAGGER.into_iter().enumerate().filter_map(footprint).collect()
}

impl<'a> Emitters<'a> {
    pub fn new(sources: &'a [Source], grid: &Grid, zones: &[Zone], medium: &Medium) -> Self {
        let points = sources
            .iter()
            .flat_map(|source| source.points.iter().map(move |point| (source, point)));
        let emitters = points.map(|(source, point)| {
            let zone = grid.zone_at(point.position[2]);
            let footprints = footprints(point, &zones[zone].frame, medium);
            Emitter { zone, pulse: &source.pulse, delay: point.delay, footprints }
        });
        Self(emitters.filter(|emitter| !emitter.footprints.is_empty()).collect())
    }

    /// Releases the moment that falls between two times.
    pub fn inject(&self, zones: &mut [Zone], [from, to]: [f64; 2]) {
        for Emitter { zone, pulse, delay, footprints } in &self.0 {
            if to - delay <= pulse.start || from - delay >= pulse.end() {
                continue;
            }
            let amount = (pulse.released(to - delay) - pulse.released(from - delay)) as f32;
            let stress = &mut zones[*zone].stress;
            let (strides, values) = (stress.strides, stress.values_mut());
            footprints.iter().for_each(|footprint| footprint.spread(strides, values, amount));
        }
    }
}
