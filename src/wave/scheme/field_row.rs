//! The values beside one row of a field, along x and y, a block at a time.

use super::block::Block;
use super::field::{HALO, View};
use crate::simd::Width;
use crate::wave::grid::indices::{NODES, Y};

/// Distances are in blocks.
pub struct FieldRow<'a> {
    width: Width,
    values: &'a [Block],
    /// Where the row starts.
    here: usize,
    blocks: usize,
    components: usize,
    plane: usize,
}

impl<'a> FieldRow<'a> {
    /// For the first `blocks` blocks of row `k` in plane `j`. The number of `components` should be a constant.
    #[inline(always)]
    pub fn new(
        width: Width,
        field: View<'a>,
        components: usize,
        [j, k]: [usize; 2],
        blocks: usize,
    ) -> Self {
        let plane = field.strides.plane;
        let values = field.blocks;
        let here = (j + HALO - field.first) * plane + k * field.strides.row + components;
        // This is what `load` relies on.
        assert!(
            here >= HALO * plane + components
                && here + HALO * plane + (blocks + 1) * components <= values.len()
        );
        Self { width, values, here, blocks, components, plane }
    }

    /// The block at the sum of these distances. Adding them to the pointer one by one lets the loads of
    /// a block share their addresses.
    #[inline(always)]
    fn load(&self, at: usize, across: isize, along: isize) -> Block {
        debug_assert!(at.wrapping_add_signed(across + along) < self.values.len());
        // SAFETY: `around` stays within the reach that `new` has checked. Checking each of the
        // loads of a block instead makes the solver measurably slower.
        unsafe { *self.values.as_ptr().add(at).offset(across).offset(along) }
    }

    /// One component of a block, between its two neighbours on either side along x or y.
    #[inline(always)]
    fn around(&self, block: usize, c: usize, axis: usize) -> [Block; 5] {
        assert!(block < self.blocks && c < self.components);
        let at = self.here + block * self.components;
        let c = c as isize;
        let own = self.load(at, 0, c);
        if axis == Y {
            let plane = self.plane as isize;
            return [
                self.load(at, -2 * plane, c),
                self.load(at, -plane, c),
                own,
                self.load(at, plane, c),
                self.load(at, 2 * plane, c),
            ];
        }
        let next = self.components as isize;
        let west = self.load(at, 0, c - next).lanes;
        let east = self.load(at, 0, c + next).lanes;
        [
            Block { lanes: self.width.window::<14>(west, own.lanes) },
            Block { lanes: self.width.window::<15>(west, own.lanes) },
            own,
            Block { lanes: self.width.window::<1>(own.lanes, east) },
            Block { lanes: self.width.window::<2>(own.lanes, east) },
        ]
    }

    #[inline(always)]
    pub fn own(&self, block: usize, c: usize) -> Block {
        let [_, _, own, _, _] = self.around(block, c, Y);
        own
    }

    /// The four values of component `c` around a node, or with `half` = 1 around the half node after it.
    #[inline(always)]
    pub fn four(&self, block: usize, (c, half): (usize, usize), axis: usize) -> [Block; 4] {
        let [a, b, own, d, e] = self.around(block, c, axis);
        if half == NODES { [a, b, own, d] } else { [b, own, d, e] }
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
        let line = self.around(block, c, axis);
        let mut sum = Block::ZERO;
        for (n, &weight) in weights.iter().enumerate() {
            sum += weight * ((line[n] + line[n + 2]) - (line[n + 1] + line[n + 1]));
        }
        sum
    }

    /// What this block, which may lie in a later row, will be the first to read. Only an address.
    #[inline(always)]
    pub fn farthest(&self, block: usize) -> *const Block {
        self.values.as_ptr().wrapping_add(self.here + HALO * self.plane + block * self.components)
    }
}
