//! The inner loop: one row of blocks, for either half of a time step.

use std::ops::Range;

use super::absorber::{Absorber, Stretches};
use super::block::Block;
use super::field::{Strides, VELOCITY_STAGGER, View};
use super::laws::{HalfStep, MECHANISM_BLOCKS};
use super::lookahead::Lookahead;
use super::medium::PlaneMedium;
use super::stencil::{Gradient, RowStencils};
use super::vertical::Vertical;
use crate::simd::{prefetch, vectorised};

/// What a plane of constant y keeps besides its fields.
pub struct Plane {
    pub medium: PlaneMedium,
    /// What the zones above and below add to the vertical differences, for each term and block.
    pub crossing: [[Vec<Block>; 3]; 2],
    /// The absorber's memory variables, for each half step and axis.
    absorbed: [[Vec<[Block; 3]>; 3]; 2],
    /// The fourth differences of the velocities along x and y. They are taken while the stresses
    /// advance, when no velocity changes, and used in the other half of the step.
    roughness: [Vec<[Block; 3]>; 2],
}

/// What all rows of one sweep share.
pub struct Sweep<'a, S> {
    pub step: &'a S,

    pub target: Strides,
    pub vertical: &'a Vertical,

    pub absorber: &'a Absorber,
    pub blocks: Range<usize>,
}

impl Plane {
    /// `absorbing` counts the blocks that absorb along each axis.
    pub fn new(medium: PlaneMedium, absorbing: [usize; 3], blocks: usize) -> Self {
        let zeros = |axis: usize| vec![[Block::ZERO; 3]; absorbing[axis]];
        let crossing = [(); 2].map(|()| [(); 3].map(|()| vec![Block::ZERO; blocks]));
        Self {
            medium,
            crossing,
            absorbed: [(); 2].map(|()| [0, 1, 2].map(zeros)),
            roughness: [0, 1].map(zeros),
        }
    }

    /// The absorber's memory variables along one axis, for both half steps, by slot.
    pub fn absorbed(&mut self, axis: usize) -> [&mut [[Block; 3]]; 2] {
        self.absorbed.each_mut().map(|axes| &mut axes[axis][..])
    }

    /// Asks for all that these rows need besides their fields.
    pub fn look_ahead(&self, rows: Range<usize>, absorber: &Absorber, ahead: &mut Lookahead) {
        let blocks = absorber.blocks.len();
        let first_absorbing = absorber.rows.len() - self.absorbed[0][2].len() / blocks;
        let below = |row: usize| row.saturating_sub(first_absorbing) * blocks;
        let within = |width: usize| rows.start * width..rows.end * width;
        let slots =
            [within(absorber.side_blocks), within(blocks), below(rows.start)..below(rows.end)];
        for axes in [&self.absorbed[0][..], &self.absorbed[1], &self.roughness] {
            axes.iter()
                .zip(&slots)
                .for_each(|(variables, slots)| ahead.add(variables, slots.clone()));
        }
        self.medium.look_ahead(rows, blocks, ahead);
    }
}

/// One block while its change is worked out.
struct Update {
    block: usize,
    gradient: Gradient,
    /// What the absorber's filter takes from the velocities, before its grip is applied.
    drag: [Block; 3],
}

impl<S: HalfStep> Sweep<'_, S> {
    /// `slot` is the block's place among the absorber's variables.
    #[inline(always)]
    fn absorb<const AXIS: usize>(
        update: &mut Update,
        stretches: &Stretches<Block>,
        source: &RowStencils,
        plane: &mut Plane,
        slot: usize,
    ) {
        let memory = &mut plane.absorbed[usize::from(S::ADVANCES_STRESS)][AXIS][slot];
        for (term, (_, half)) in S::TERMS[AXIS].into_iter().enumerate() {
            stretches[half].apply(&mut update.gradient[AXIS][term], &mut memory[term]);
        }
        let Some(roughness) = plane.roughness.get_mut(AXIS) else { return };
        for (c, roughness) in roughness[slot].iter_mut().enumerate() {
            if S::ADVANCES_STRESS {
                let weights = &stretches[VELOCITY_STAGGER[c][AXIS]].filter;
                *roughness = source.fourth_difference(update.block, c, AXIS, weights);
            } else {
                update.drag[c] += *roughness;
            }
        }
    }

    /// Advances these rows of plane `j`, whose fields are `target`. Without `ahead`, each fetches the next.
    #[inline(never)]
    pub fn rows(
        &self,
        source: View,
        (target, plane): (&mut [Block], &mut Plane),
        (j, rows): (usize, Range<usize>),
        mut ahead: Option<&mut Lookahead>,
    ) {
        vectorised(
            #[inline(always)]
            || {
                for k in rows {
                    self.row(source, target, plane, [j, k], ahead.as_deref_mut());
                }
            },
        );
    }

    #[inline(always)]
    fn row(
        &self,
        source: View,
        target: &mut [Block],
        plane: &mut Plane,
        [j, k]: [usize; 2],
        mut ahead: Option<&mut Lookahead>,
    ) {
        let Self { step, absorber, .. } = *self;
        let stencils = [&self.vertical.stencils[0][k], &self.vertical.stencils[1][k]];
        let source = RowStencils::new(source, stencils, j, k, self.blocks.end);
        let Strides { component: stride, row: next_row, .. } = self.target;
        let (blocks, sides) = (absorber.blocks.len(), absorber.side_blocks);
        let (fields, memory) =
            target[k * next_row..][..next_row].split_at_mut(S::COMPONENTS * stride + 1);
        let (variables, junction) = (step.memory_variables(), self.vertical.junctions[k]);
        let (across_y, across_z) = (absorber.planes[j].as_ref(), absorber.rows[k].as_ref());

        for b in self.blocks.clone() {
            let memory = &mut memory[b * variables..][..variables];
            if let Some(ahead) = &mut ahead {
                ahead.fetch();
            } else {
                for block in memory.as_chunks::<MECHANISM_BLOCKS>().0.iter().flatten() {
                    prefetch((&raw const *block).wrapping_add(next_row));
                }
                for c in 0..S::COMPONENTS {
                    prefetch(fields.as_ptr().wrapping_add(next_row + c * stride + 1 + b));
                }
                source.prefetch(b, 9 - S::COMPONENTS);
            }

            let mut update = Update {
                block: b,
                gradient: source.gradient(b, &S::TERMS),
                drag: [Block::ZERO; 3],
            };
            if let Some((side, weights)) = junction {
                for (term, (_, half)) in S::TERMS[2].into_iter().enumerate() {
                    update.gradient[2][term] +=
                        Block::splat(weights[half]) * plane.crossing[side][term][b];
                }
            }
            if let Some((slot, stretches)) = &absorber.blocks[b] {
                Self::absorb::<0>(&mut update, stretches, &source, plane, k * sides + slot);
            }
            if let Some((_, [node, half])) = across_y {
                let stretches = [node.widened(), half.widened()];
                Self::absorb::<1>(&mut update, &stretches, &source, plane, k * blocks + b);
            }
            if let Some((slot, [node, half])) = across_z {
                let stretches = [node.widened(), half.widened()];
                Self::absorb::<2>(&mut update, &stretches, &source, plane, slot * blocks + b);
            }
            let entry = plane.medium.entries[k * blocks + b] as usize;
            let change = step.change(&update.gradient, &update.drag, &plane.medium, entry, memory);
            for (c, &change) in change[..S::COMPONENTS].iter().enumerate() {
                fields[c * stride + 1 + b] += change;
            }
        }
    }
}
