//! The differences of a field along x, y and z, a block at a time.

use super::block::Block;
use super::difference::difference;
use super::field::{HALO, View};
use super::field_row::FieldRow;
use super::vertical::Stencil;
use crate::simd::Width;
use crate::wave::grid::indices::{HALF_NODES, NODES, X, Y};

/// For each axis, the three components that are differenced along it, each with 1 if the
/// derivative lies on the half nodes.
pub type DerivativeTerms = [[(usize, usize); 3]; 3];

/// The derivatives of `DerivativeTerms`.
pub type Gradient = [[Block; 3]; 3];

/// The values around one row of a field. Distances are in blocks.
pub struct RowStencils<'a> {
    pub beside: FieldRow<'a>,
    values: &'a [Block],
    /// Where the row starts, and where the vertical stencils of its nodes and half nodes do.
    here: usize,
    tops: [usize; 2],
    weights: [Option<&'a [f32]>; 2],
    blocks: usize,
    components: usize,
    row: usize,
}

impl<'a> RowStencils<'a> {
    /// For the first `blocks` blocks of row `k` in plane `j`. The number of `components` should be a constant.
    #[inline(always)]
    pub fn new(
        width: Width,
        field: View<'a>,
        components: usize,
        stencils: [&'a Stencil; 2],
        [j, k]: [usize; 2],
        blocks: usize,
    ) -> Self {
        let row = field.strides.row;
        let plane = field.strides.plane;
        let values = field.blocks;
        let start = |k: usize| (j + HALO - field.first) * plane + k * row + components;
        let here = start(k);
        let tops = [start(stencils[NODES].first), start(stencils[HALF_NODES].first)];
        // This is what `load` relies on.
        let reach = start(stencils[NODES].last().max(stencils[HALF_NODES].last()));
        assert!(reach + blocks * components <= values.len());
        let beside = FieldRow::new(width, field, components, [j, k], blocks);
        let weights = [stencils[NODES].weights.as_deref(), stencils[HALF_NODES].weights.as_deref()];
        Self { beside, values, here, tops, weights, blocks, components, row }
    }

    /// Whether both vertical differences are those of the interior.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.weights[NODES].is_none() && self.weights[HALF_NODES].is_none()
    }

    /// The block at the sum of these distances. Adding them to the pointer one by one lets the loads of
    /// a block share their addresses.
    #[inline(always)]
    fn load(&self, at: usize, across: isize, along: isize) -> Block {
        debug_assert!(at.wrapping_add_signed(across + along) < self.values.len());
        // SAFETY: the callers stay within the rows that `new` has checked. Checking each of the
        // loads of a block instead makes the solver measurably slower.
        unsafe { *self.values.as_ptr().add(at).offset(across).offset(along) }
    }

    #[inline(always)]
    fn sideways(&self, block: usize, term: (usize, usize), axis: usize) -> Block {
        difference(self.beside.four(block, term, axis))
    }

    #[inline(always)]
    fn downward(&self, block: usize, (c, half): (usize, usize)) -> Block {
        let at = self.here + block * self.components;
        let row = self.row as isize;
        let c = c as isize;
        let top = (half as isize - 2) * row;
        difference([
            self.load(at, top, c),
            self.load(at, top + row, c),
            self.load(at, top + 2 * row, c),
            self.load(at, top + 3 * row, c),
        ])
    }

    /// Near the surface and at junctions.
    #[inline(always)]
    fn weighted(&self, block: usize, (c, half): (usize, usize)) -> Block {
        let Some(weights) = self.weights[half] else { return self.downward(block, (c, half)) };
        let at = self.tops[half] + block * self.components;
        let mut sum = Block::ZERO;
        for (tap, &weight) in weights.iter().enumerate() {
            sum += Block::splat(weight) * self.load(at + tap * self.row, 0, c as isize);
        }
        sum
    }

    /// `IS_PLAIN` spares the test of what `is_plain` has told. The terms are spelt out, since a loop
    /// over them may not be unrolled.
    #[inline(always)]
    pub fn gradient<const IS_PLAIN: bool>(&self, b: usize, terms: &DerivativeTerms) -> Gradient {
        assert!(
            b < self.blocks
                && terms.as_flattened().iter().all(|&(c, half)| c < self.components && half < 2)
        );
        let &[x, y, z] = terms;
        [
            [self.sideways(b, x[0], X), self.sideways(b, x[1], X), self.sideways(b, x[2], X)],
            [self.sideways(b, y[0], Y), self.sideways(b, y[1], Y), self.sideways(b, y[2], Y)],
            if IS_PLAIN || self.is_plain() {
                [self.downward(b, z[0]), self.downward(b, z[1]), self.downward(b, z[2])]
            } else {
                [self.weighted(b, z[0]), self.weighted(b, z[1]), self.weighted(b, z[2])]
            },
        ]
    }
}
