//! Copying the edges of a field to and from the neighbouring ranks.

use std::ops::Range;

use super::field::{Field, HALO, Strides};
use super::patch::Patch;
use crate::parallel::Link;

pub struct Halos {
    pub links: Vec<Link>,

    counts: [usize; 2],
    rows: usize,
}

/// For each of x and y, the components that are differenced along it.
pub type Crossing = [[usize; 3]; 2];

impl Halos {
    pub fn new(patch: &Patch, rows: usize) -> Self {
        let mut halos = Self { links: Vec::new(), counts: patch.counts(), rows };
        for (axis, high) in [(0, false), (0, true), (1, false), (1, true)] {
            if let Some(rank) = patch.neighbours[axis][usize::from(high)] {
                let buffer = vec![0.0; 3 * HALO * rows * halos.counts[1 - axis]];
                halos.links.push(Link {
                    rank,
                    face: 2 * axis + usize::from(high),
                    outgoing: buffer.clone(),
                    incoming: buffer,
                });
            }
        }
        halos
    }

    /// Visits the runs of values in the slab just inside or just outside a face, each with its
    /// place in the link's buffer.
    fn visit(
        &mut self,
        strides: Strides,
        crossing: Crossing,
        outside: bool,
        mut copy: impl FnMut(&mut Link, Range<usize>, Range<usize>),
    ) {
        for link in &mut self.links {
            let (axis, high) = (link.face / 2, link.face % 2 == 1);
            let (mut corner, mut size, mut done) = ([0; 2], self.counts, 0);
            corner[axis] = if high { size[axis] as isize } else { 0 };
            corner[axis] -= if high == outside { 0 } else { HALO as isize };
            size[axis] = HALO;
            for j in 0..size[1] as isize {
                for k in 0..self.rows {
                    for component in crossing[axis] {
                        let start = strides.index(component, [corner[0], corner[1] + j], k);
                        copy(link, start..start + size[0], done..done + size[0]);
                        done += size[0];
                    }
                }
            }
        }
    }

    pub fn pack(&mut self, field: &Field, crossing: Crossing) {
        let values = field.values();
        self.visit(field.strides, crossing, false, |link, run, place| {
            link.outgoing[place].copy_from_slice(&values[run]);
        });
    }

    pub fn unpack(&mut self, field: &mut Field, crossing: Crossing) {
        let (strides, values) = (field.strides, field.values_mut());
        self.visit(strides, crossing, true, |link, run, place| {
            values[run].copy_from_slice(&link.incoming[place]);
        });
    }
}
