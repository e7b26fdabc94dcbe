//! Fourth-order differences of a field, a block at a time.

use super::block::{Block, WIDTH};
use super::field::{HALO, View};
use super::vertical::{FAR, Stencil};
use crate::simd::prefetch;

/// For each axis, the three components that are differenced along it, each with 1 if the
/// derivative lies on the half nodes.
pub type Terms = [[(usize, usize); 3]; 3];
/// The derivatives of `Terms`.
pub type Gradient = [[Block; 3]; 3];

/// The values around one row of a field. Distances are in values, not blocks.
pub struct RowStencils<'a> {
    values: &'a [f32],
    /// Where the row starts, and where the vertical stencils of its nodes and half nodes do.
    here: usize,
    tops: [usize; 2],
    weights: [Option<&'a [f32]>; 2],
    blocks: usize,
    component: usize,
    row: usize,
    plane: usize,
}

impl<'a> RowStencils<'a> {
    /// For the first `blocks` blocks of row `k` in plane `j`.
    #[inline(always)]
    pub fn new(
        field: View<'a>,
        stencils: [&'a Stencil; 2],
        j: usize,
        k: usize,
        blocks: usize,
    ) -> Self {
        let (strides, values) = (field.strides, field.values);
        let start = |k: usize| strides.index(0, [0, j as isize - field.first as isize], k);
        let (here, tops) = (start(k), [start(stencils[0].first), start(stencils[1].first)]);
        let (component, row, plane) =
            (strides.component * WIDTH, strides.row * WIDTH, strides.plane * WIDTH);
        // This is what `load` relies on.
        let reach = (here + HALO * plane).max(start(stencils[0].last().max(stencils[1].last())));
        assert!(
            here >= HALO * plane && reach + 5 * component + (blocks + 1) * WIDTH <= values.len()
        );
        let weights = [stencils[0].weights.as_deref(), stencils[1].weights.as_deref()];
        Self { values, here, tops, weights, blocks, component, row, plane }
    }

    #[inline(always)]
    fn load(&self, at: usize) -> Block {
        debug_assert!(at + WIDTH <= self.values.len());
        // SAFETY: the callers stay within the reach that `new` has checked. Checking each of the
        // 36 loads of a block instead makes the solver measurably slower.
        Block(unsafe { self.values.as_ptr().add(at).cast::<[f32; WIDTH]>().read() })
    }

    #[inline(always)]
    fn difference(&self, first: usize, stride: usize) -> Block {
        let near = self.load(first + 2 * stride) - self.load(first + stride);
        near - Block::splat(FAR as f32) * (self.load(first + 3 * stride) - self.load(first))
    }

    #[inline(always)]
    pub fn gradient(&self, block: usize, terms: &Terms) -> Gradient {
        assert!(
            block < self.blocks && terms.as_flattened().iter().all(|&(c, half)| c < 6 && half < 2)
        );
        let offset = |c: usize| c * self.component + block * WIDTH;
        let mut gradient = [[Block::ZERO; 3]; 3];
        for (axis, stride) in [1, self.plane].into_iter().enumerate() {
            for (term, (c, half)) in terms[axis].into_iter().enumerate() {
                gradient[axis][term] =
                    self.difference(self.here + offset(c) - (2 - half) * stride, stride);
            }
        }
        for (term, (c, half)) in terms[2].into_iter().enumerate() {
            let first = self.tops[half] + offset(c);
            match self.weights[half] {
                None => gradient[2][term] = self.difference(first, self.row),
                Some(weights) => {
                    for (tap, &weight) in weights.iter().enumerate() {
                        gradient[2][term] +=
                            Block::splat(weight) * self.load(first + tap * self.row);
                    }
                }
            }
        }
        gradient
    }

    /// The weighted sum of three neighbouring second differences along x or y.
    #[inline(always)]
    pub fn fourth_difference(
        &self,
        block: usize,
        c: usize,
        axis: usize,
        weights: &[Block; 3],
    ) -> Block {
        assert!(block < self.blocks && c < 6);
        let stride = [1, self.plane][axis];
        let first = self.here + c * self.component + block * WIDTH - HALO * stride;
        let mut sum = Block::ZERO;
        for (n, &weight) in weights.iter().enumerate() {
            let middle = self.load(first + (n + 1) * stride);
            let ends = self.load(first + n * stride) + self.load(first + (n + 2) * stride);
            sum += weight * (ends - (middle + middle));
        }
        sum
    }

    /// Asks for what the next row will be the first to read.
    #[inline(always)]
    pub fn prefetch(&self, block: usize, components: usize) {
        let next = self.here + HALO * self.plane + self.row + block * WIDTH;
        for c in 0..components {
            prefetch(self.values.as_ptr().wrapping_add(next + c * self.component));
        }
    }
}
