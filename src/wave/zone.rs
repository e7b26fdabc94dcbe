//! One rank's part of one grid zone: its fields, and the sweeps that advance them.

use std::ops::Range;

use bytemuck::cast_slice_mut;
use rayon::prelude::*;

use super::absorber::{Absorber, Tuning};
use super::block::{Block, WIDTH};
use super::field::{Field, HALO, Strides};
use super::grid::{Grid, ZoneGrid};
use super::halo::Halos;
use super::kernel::{Plane, Sweep};
use super::laws::HalfStep;
use super::medium::Medium;
use super::patch::Patch;
use super::saved::Visitor;
use super::vertical::Vertical;
use crate::error::Result;
use crate::parallel::World;
use crate::simd::{FlushDenormals, vectorised};

/// A sweep passes over this many blocks of each plane before it moves to the next, so that the
/// planes under its stencil stay in the second-level cache.
const TILE_BLOCKS: usize = 512;

/// All of a zone but its fields.
pub struct Frame {
    pub grid: ZoneGrid,
    pub patch: Patch,
    pub vertical: Vertical,
    absorber: Absorber,
    planes: Vec<Plane>,
    halos: Halos,
}

pub struct Zone {
    pub frame: Frame,
    pub velocity: Field,
    pub stress: Field,
}

/// Blocks along x and planes along y.
type Area = [Range<usize>; 2];

pub fn field_strides(patch: &Patch, rows: usize, mechanisms: usize) -> [Strides; 2] {
    [(3, 0), (6, 6 * mechanisms)]
        .map(|(components, more)| Strides::new(patch.blocks(), rows, components, more))
}

impl Zone {
    /// Zone `level` of the grid.
    pub fn new(
        whole: &Grid,
        level: usize,
        patch: Patch,
        medium: &Medium,
        tuning: Tuning,
    ) -> Result<Self> {
        let grid = whole.zones[level];
        let (rows, planes) = (grid.axes[2].count, patch.counts()[1]);
        let [velocity, stress] = field_strides(&patch, rows, medium.relaxation.len());
        let (velocity, stress) = (Field::zeroed(velocity, planes)?, Field::zeroed(stress, planes)?);
        let vertical = Vertical::new(grid.axes[2], level + 1 < whole.zones.len());
        let absorber = Absorber::new(whole, &grid, &patch, tuning);
        let planes = (0..planes).into_par_iter().map(|j| {
            let coefficients = medium.plane(&grid, &vertical, &patch, patch.nodes[1].start + j);
            Plane::new(coefficients, absorber.memory_blocks(j), patch.blocks())
        });
        let (planes, halos) = (planes.collect(), Halos::new(&patch, rows));
        Ok(Self {
            frame: Frame { grid, patch, vertical, absorber, planes, halos },
            velocity,
            stress,
        })
    }

    /// All that plane `j` carries from one step to the next: the fields, and then the memory
    /// variables of the absorber and of attenuation.
    pub fn visit(&mut self, j: usize, visitor: &mut Visitor) {
        let Frame { patch, absorber, planes, vertical, .. } = &mut self.frame;
        let (first, width, blocks) = (patch.nodes[0].start, patch.counts()[0], patch.blocks());
        // One block in every `stride`, for the blocks of the row from `start` on.
        let mut scattered = |place: [usize; 2], start: usize, all: &mut [Block], stride: usize| {
            let mut run: Vec<Block> = all.iter().step_by(stride).copied().collect();
            let count = (run.len() * WIDTH).min(width - start * WIDTH);
            visitor(
                [place[0], place[1], first + start * WIDTH],
                &mut cast_slice_mut(&mut run)[..count],
            );
            all.iter_mut().step_by(stride).zip(run).for_each(|(own, block)| *own = block);
        };
        for k in 0..vertical.axis.count {
            for (field, components, before) in
                [(&mut self.velocity, 3, 0), (&mut self.stress, 6, 3)]
            {
                let Strides { component, row, plane, memory } = field.strides;
                let (values, rest) = field.planes_mut()[j * plane + k * row..]
                    .split_at_mut(components * component + 1);
                (0..components).for_each(|c| {
                    scattered([before + c, k], 0, &mut values[c * component + 1..][..blocks], 1)
                });
                (0..memory)
                    .for_each(|n| scattered([27 + n, k], 0, &mut rest[n..blocks * memory], memory));
            }
            let sides = absorber
                .blocks
                .iter()
                .enumerate()
                .filter_map(|(b, own)| Some((b, own.as_ref()?.0)));
            let across_x = sides.map(|(b, slot)| (0, b, k * absorber.side_blocks + slot, 1));
            let across_y = absorber.planes[j].iter().map(|_| (1, 0, k * blocks, blocks));
            let across_z = absorber.rows[k].iter().map(|(slot, _)| (2, 0, slot * blocks, blocks));
            for (axis, start, slot, count) in across_x.chain(across_y).chain(across_z) {
                for (half, memory) in planes[j].absorbed(axis).into_iter().enumerate() {
                    let memory = memory[slot..slot + count].as_flattened_mut();
                    (0..3).for_each(|term| {
                        scattered(
                            [9 + 6 * axis + 3 * half + term, k],
                            start,
                            &mut memory[term..],
                            3,
                        )
                    });
                }
            }
        }
    }

    /// The field that the half step reads.
    pub fn source<S: HalfStep>(&self) -> &Field {
        if S::ADVANCES_STRESS { &self.velocity } else { &self.stress }
    }

    pub fn advance<S: HalfStep>(&mut self, step: &S, world: &World) {
        let Self { frame, velocity, stress } = self;
        let (source, target) =
            if S::ADVANCES_STRESS { (velocity, stress) } else { (stress, velocity) };
        frame.advance(step, source, target, world);
    }
}

impl Frame {
    /// Where a junction puts one term for plane `j`; `side` is 0 for the top and 1 for the bottom.
    pub fn crossing(&mut self, j: usize, side: usize, term: usize) -> &mut [Block] {
        &mut self.planes[j].crossing[side][term]
    }

    /// The coefficient by which a force moves one component at one node.
    pub fn buoyancy(&self, component: usize, column: [isize; 2], k: usize) -> f32 {
        let [i, j] = column.map(isize::unsigned_abs);
        let medium = &self.planes[j].medium;
        medium.inertia[medium.entries[k * self.patch.blocks() + i / WIDTH] as usize].buoyancy
            [component]
            .0[i % WIDTH]
    }

    /// The area that needs no halo, and the four strips around it.
    fn areas(&self) -> (Area, [Area; 4]) {
        let ([nx, ny], blocks) = (self.patch.counts(), self.patch.blocks());
        let [[west, east], [south, north]] =
            self.patch.neighbours.map(|sides| sides.map(|s| s.is_some()));
        let left = usize::from(west);
        let right = if east { ((nx - HALO) / WIDTH).max(left) } else { blocks };
        let (front, back) = (if south { HALO } else { 0 }, if north { ny - HALO } else { ny });
        let rim = [
            [0..blocks, 0..front],
            [0..blocks, back..ny],
            [0..left, front..back],
            [right..blocks, front..back],
        ];
        ([left..right, front..back], rim)
    }

    /// The halos of `source` travel while the interior of `target` is advanced.
    fn advance<S: HalfStep>(
        &mut self,
        step: &S,
        source: &mut Field,
        target: &mut Field,
        world: &World,
    ) {
        let crossing = [0, 1].map(|axis| S::TERMS[axis].map(|(component, _)| component));
        let (interior, rim) = self.areas();
        let Self { vertical, absorber, planes, halos, .. } = self;
        let mut sweep = |source: &Field, [blocks, range]: Area| {
            if !blocks.is_empty() && !range.is_empty() {
                let sweep =
                    Sweep { step, source, target: target.strides, vertical, absorber, blocks };
                run_sweep(&sweep, target, planes, range);
            }
        };
        halos.pack(source, crossing);
        world.exchange(&mut halos.links, || sweep(source, interior));
        halos.unpack(source, crossing);
        rim.into_iter().for_each(|area| sweep(source, area));
    }
}

fn run_sweep<S: HalfStep>(
    sweep: &Sweep<S>,
    target: &mut Field,
    planes: &mut [Plane],
    range: Range<usize>,
) {
    let threads = rayon::current_num_threads();
    // A few slabs for each thread, since absorbing planes cost more.
    let slab = range.len().div_ceil(if threads > 1 { 4 * threads } else { 1 });
    let (stride, rows) = (sweep.target.plane, sweep.vertical.axis.count);
    let tile = (TILE_BLOCKS / sweep.blocks.len()).max(4);
    let fields =
        target.planes_mut()[range.start * stride..range.end * stride].par_chunks_mut(slab * stride);
    let slabs = fields.zip(planes[range.clone()].par_chunks_mut(slab)).enumerate();
    slabs.for_each(|(number, (fields, planes))| {
        let _flush = FlushDenormals::new();
        for top in (0..rows).step_by(tile) {
            for (offset, (fields, plane)) in
                fields.chunks_mut(stride).zip(planes.iter_mut()).enumerate()
            {
                let j = range.start + number * slab + offset;
                vectorised(
                    #[inline(always)]
                    || {
                        for k in top..rows.min(top + tile) {
                            sweep.row(fields, plane, j, k);
                        }
                    },
                );
            }
        }
    });
}
