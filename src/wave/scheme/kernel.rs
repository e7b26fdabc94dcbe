//! The inner loop: one row of blocks, for either half of a time step.

use std::cell::RefCell;
use std::ops::Range;

use super::block::Block;
use super::field::{Strides, VELOCITY_STAGGER, View};
use super::half_steps::{HalfStep, MECHANISM_BLOCKS};
use super::prefetch::Prefetcher;
use super::stencil::{Gradient, RowStencils};
use super::vertical::VerticalOperator;
use crate::simd::{prefetch, with_width};
use crate::wave::boundary::pml::{Pml, Stretches};
use crate::wave::grid::indices::{HALF_NODES, NODES, X, Y, Z};
use crate::wave::medium::coefficients::{MODULI, PlaneMedium};
use crate::wave::relief::bent_rows::Bend;
use crate::wave::relief::terms::{BentPlane, Interpolated, RowRing};

/// What comes from memory is asked for this many blocks before it is needed.
const LEAD: usize = 12;
/// The same for the PML's variables along each axis, of which x has only a few in a row.
const PML_LEAD: [usize; 3] = [4, LEAD, LEAD];

thread_local! {
    /// The storage of a `RowRing`.
    static RING: RefCell<Vec<Interpolated>> = const { RefCell::new(Vec::new()) };
}

/// What a plane of constant y keeps besides its fields.
pub struct ZonePlane {
    pub medium: PlaneMedium,
    /// What the zones above and below add to the vertical differences, for each term and block.
    pub junction_terms: [[Vec<Block>; 3]; 2],
    /// The PML's memory variables, for each half step and axis.
    pml_memory: [[Vec<[Block; 3]>; 3]; 2],
    /// The fourth differences of the velocities along x and y. They are taken while the stresses
    /// advance, when no velocity changes, and used in the other half of the step.
    fourth_differences: [Vec<[Block; 3]>; 2],
}

/// What all rows of one sweep share.
pub struct RowKernel<'a, S> {
    pub step: &'a S,
    pub target: Strides,
    pub vertical: &'a VerticalOperator,
    pub pml: &'a Pml,
    pub bend: Option<&'a Bend>,
    pub blocks: Range<usize>,
}

impl ZonePlane {
    /// `absorbing` counts the blocks that absorb along each axis.
    pub fn new(medium: PlaneMedium, absorbing: [usize; 3], blocks: usize) -> Self {
        let zeros = |axis: usize| vec![[Block::ZERO; 3]; absorbing[axis]];
        let junction_terms = [(); 2].map(|()| [(); 3].map(|()| vec![Block::ZERO; blocks]));
        Self {
            medium,
            junction_terms,
            pml_memory: [(); 2].map(|()| [X, Y, Z].map(zeros)),
            fourth_differences: [X, Y].map(zeros),
        }
    }

    /// Adds to a block's vertical differences what a neighbouring zone gives them, if row `k` feels one.
    /// In a thin row, scales them to the width of a cell.
    #[inline(always)]
    pub fn finish_downward<S: HalfStep>(
        &self,
        gradient: &mut Gradient,
        vertical: &VerticalOperator,
        block: usize,
        k: usize,
    ) {
        if let Some((side, weights)) = vertical.junctions[k] {
            for (term, (_, half)) in S::TERMS[Z].into_iter().enumerate() {
                gradient[Z][term] +=
                    Block::splat(weights[half]) * self.junction_terms[side][term][block];
            }
        }
        if let Some(aspects) = vertical.aspects[k] {
            for (term, (_, half)) in S::TERMS[Z].into_iter().enumerate() {
                gradient[Z][term] = Block::splat(aspects[half]) * gradient[Z][term];
            }
        }
    }

    /// The PML's memory variables along one axis, for both half steps, by slot.
    pub fn pml_memory(&mut self, axis: usize) -> [&mut [[Block; 3]]; 2] {
        self.pml_memory.each_mut().map(|axes| &mut axes[axis][..])
    }

    /// Asks for these rows' medium, and the PML's variables in the first; the kernel foresees the rest.
    pub fn request_prefetch(&self, rows: Range<usize>, pml: &Pml, prefetcher: &mut Prefetcher) {
        let blocks = pml.blocks.len();
        let first_absorbing = pml.rows.len() - self.pml_memory[0][Z].len() / blocks;
        let below = |row: usize| row.saturating_sub(first_absorbing) * blocks;
        let within = |width: usize| rows.start * width..(rows.start + 1) * width;
        let slots =
            [within(pml.side_blocks), within(blocks), below(rows.start)..below(rows.start + 1)];
        for axes in [&self.pml_memory[0][..], &self.pml_memory[1], &self.fourth_differences] {
            for (variables, slots) in axes.iter().zip(&slots) {
                prefetcher.add(variables, slots.clone());
            }
        }
        self.medium.request_prefetch(rows, blocks, prefetcher);
    }
}

/// One row while it is advanced.
struct RowState<'a> {
    /// Its plane, and its number there.
    place: [usize; 2],
    source: RowStencils<'a>,
    fields: &'a mut [Block],
    memory: &'a mut [Block],
    plane: &'a mut ZonePlane,
}

/// One block while its change is worked out.
struct BlockUpdate {
    block: usize,
    gradient: Gradient,
    /// What the PML's filter takes from the velocities, before its strength is applied.
    dissipation: [Block; 3],
}

impl<S: HalfStep> RowKernel<'_, S> {
    /// `slot` is the block's place among the PML's variables.
    #[inline(always)]
    fn absorb<const AXIS: usize>(
        update: &mut BlockUpdate,
        stretches: &Stretches<Block>,
        source: &RowStencils,
        plane: &mut ZonePlane,
        slot: usize,
    ) {
        let memory = &mut plane.pml_memory[usize::from(S::ADVANCES_STRESS)][AXIS][slot];
        prefetch_blocks(memory.as_ptr().wrapping_add(3 * PML_LEAD[AXIS]), 3);
        for (term, (_, half)) in S::TERMS[AXIS].into_iter().enumerate() {
            stretches[half].apply(&mut update.gradient[AXIS][term], &mut memory[term]);
        }
        let Some(fourth_differences) = plane.fourth_differences.get_mut(AXIS) else { return };
        prefetch_blocks(fourth_differences[slot].as_ptr().wrapping_add(3 * PML_LEAD[AXIS]), 3);
        for (c, fourth_differences) in fourth_differences[slot].iter_mut().enumerate() {
            if S::ADVANCES_STRESS {
                let weights = &stretches[VELOCITY_STAGGER[c][AXIS]].filter;
                *fourth_differences =
                    source.beside.fourth_difference(update.block, c, AXIS, weights);
            } else {
                update.dissipation[c] += *fourth_differences;
            }
        }
    }

    /// Advances these rows of plane `j`, whose fields are `target`.
    pub fn rows(
        &self,
        source: View,
        target: &mut [Block],
        plane: &mut ZonePlane,
        j: usize,
        rows: Range<usize>,
        prefetcher: &mut Prefetcher,
    ) {
        let bent_rows = self.bend.map_or(0, |bend| bend.rows.len());
        let first_level = bent_rows.max(rows.start).min(rows.end);
        if rows.start < first_level {
            self.rows_of::<true>(source, target, plane, j, rows.start..first_level, prefetcher);
        }
        self.rows_of::<false>(source, target, plane, j, first_level..rows.end, prefetcher);
    }

    #[inline(never)]
    fn rows_of<const IS_BENT: bool>(
        &self,
        source: View,
        target: &mut [Block],
        plane: &mut ZonePlane,
        j: usize,
        rows: Range<usize>,
        prefetcher: &mut Prefetcher,
    ) {
        let Strides { row, memory_start, .. } = self.target;
        let blocks = self.pml.blocks.len();
        let (fields, memory) = target.split_at_mut(memory_start);
        let mut storage = if IS_BENT { RING.take() } else { Vec::new() };
        with_width(
            #[inline(always)]
            |width| {
                let mut bent = match self.bend {
                    Some(bend) if IS_BENT => Some((
                        BentPlane::new(width, bend, source, j, self.blocks.clone()),
                        RowRing::new(&mut storage, self.blocks.len()),
                    )),
                    _ => None,
                };
                let variables = blocks * self.step.memory_variables();
                for k in rows {
                    prefetcher.fetch();
                    prefetch::<true, _>(
                        plane.medium.entries.as_ptr().wrapping_add((k + 2) * blocks),
                    );
                    if let Some((ground, ring)) = &mut bent {
                        ground.fill::<S>(ring, k);
                    }
                    let stencils =
                        [&self.vertical.stencils[NODES][k], &self.vertical.stencils[HALF_NODES][k]];
                    let mut row = RowState {
                        place: [j, k],
                        source: RowStencils::new(
                            width,
                            source,
                            S::SOURCE_STAGGER.len(),
                            stencils,
                            [j, k],
                            self.blocks.end,
                        ),
                        fields: &mut fields[k * row..][S::COMPONENTS..row],
                        memory: &mut memory[k * variables..][..variables],
                        plane,
                    };
                    let Range { start, end } = self.blocks.clone();
                    let clear = &self.pml.clear;
                    let is_plain = row.source.is_plain()
                        && self.vertical.junctions[k].is_none()
                        && self.vertical.aspects[k].is_none()
                        && self.pml.planes[j].is_none()
                        && self.pml.rows[k].is_none();
                    let [from, to] = if is_plain {
                        [clear.start, clear.end].map(|b| b.clamp(start, end))
                    } else {
                        [end; 2]
                    };
                    for (general, plain) in [(start..from, from..to), (to..end, end..end)] {
                        self.advance::<false>(&mut row, general, bent.as_ref());
                        self.advance::<true>(&mut row, plain, bent.as_ref());
                    }
                }
            },
        );
        if IS_BENT {
            RING.set(storage);
        }
    }

    /// Plain blocks feel no PML, no surface and no junction, and are cubes.
    #[inline(always)]
    fn advance<const IS_PLAIN: bool>(
        &self,
        row: &mut RowState,
        run: Range<usize>,
        bent: Option<&(BentPlane, RowRing)>,
    ) {
        let step = self.step;
        let pml = self.pml;
        let [j, k] = row.place;
        let RowState { source, fields, memory, plane, .. } = row;
        let blocks = pml.blocks.len();
        let variables = step.memory_variables();
        // A sweep of a few blocks in each row looks to the rows below.
        let [field_lead, memory_lead] =
            if 2 * self.blocks.len() < blocks { [2 * blocks + 2, 2 * blocks] } else { [LEAD; 2] };
        let is_dense = plane.medium.is_dense();
        let fields = fields[run.start * S::COMPONENTS..].chunks_exact_mut(S::COMPONENTS);
        for (b, fields) in run.zip(fields) {
            let memory = &mut memory[b * variables..][..variables];
            if S::ADVANCES_STRESS {
                prefetch_blocks(source.beside.farthest(b + field_lead), 3);
            }
            prefetch_blocks(
                fields.as_ptr().wrapping_add(field_lead * S::COMPONENTS),
                S::COMPONENTS,
            );
            if variables > 0 {
                // A fixed count spares a loop. Three mechanisms are the usual number.
                prefetch_blocks(
                    memory.as_ptr().wrapping_add(memory_lead * variables),
                    3 * MECHANISM_BLOCKS,
                );
            }

            let mut update = BlockUpdate {
                block: b,
                gradient: source.gradient::<IS_PLAIN>(b, &S::TERMS),
                dissipation: [Block::ZERO; 3],
            };
            if let Some((ground, _)) = bent {
                ground.add_grid_terms::<S>(
                    &mut update.gradient,
                    &ground.bend.rows[k],
                    &source.beside,
                    b,
                );
            }
            if !IS_PLAIN {
                plane.finish_downward::<S>(&mut update.gradient, self.vertical, b, k);
                if let Some((slot, stretches)) = &pml.blocks[b] {
                    Self::absorb::<X>(
                        &mut update,
                        stretches,
                        source,
                        plane,
                        k * pml.side_blocks + slot,
                    );
                }
                if let Some((_, [node, half])) = &pml.planes[j] {
                    let stretches = [node.widened(), half.widened()];
                    Self::absorb::<Y>(&mut update, &stretches, source, plane, k * blocks + b);
                }
                if let Some((slot, [node, half])) = &pml.rows[k] {
                    let stretches = [node.widened(), half.widened()];
                    Self::absorb::<Z>(&mut update, &stretches, source, plane, slot * blocks + b);
                }
            }
            if let Some((ground, ring)) = bent {
                let own = &ground.bend.rows[k];
                ground.finish::<S>(
                    &mut update.gradient,
                    ground.slope_sums::<S>(ring, own, b),
                    own,
                    b,
                );
            }
            let entry = plane.medium.entries[k * blocks + b] as usize;
            if is_dense && S::ADVANCES_STRESS {
                let levels = 1 + variables / MECHANISM_BLOCKS;
                let moduli = plane.medium.moduli.as_ptr().wrapping_add((entry + LEAD) * levels);
                for level in 0..levels {
                    prefetch_blocks(moduli.wrapping_add(level).cast(), MODULI);
                }
            } else if is_dense {
                prefetch_blocks(plane.medium.inertia.as_ptr().wrapping_add(entry + LEAD).cast(), 4);
            }
            let change =
                step.change(&update.gradient, &update.dissipation, &plane.medium, entry, memory);
            for c in 0..S::COMPONENTS {
                fields[c] += change[c];
            }
        }
    }
}

#[inline(always)]
fn prefetch_blocks(first: *const Block, count: usize) {
    for n in 0..count {
        prefetch::<true, _>(first.wrapping_add(n));
    }
}
