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

#[inline(always)]
fn nearest_four([a, b, own, d, e]: [Block; 5], half: usize) -> [Block; 4] {
    if half == NODES { [a, b, own, d] } else { [b, own, d, e] }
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
        // SAFETY: the callers stay within the reach that `new` and `start` have checked. Checking each of the
        // loads of a block instead makes the solver measurably slower.
        unsafe { *self.values.as_ptr().add(at).offset(across).offset(along) }
    }

    /// Where a block's first component lies.
    #[inline(always)]
    fn start(&self, block: usize, c: usize) -> usize {
        assert!(block < self.blocks && c < self.components);
        self.here + block * self.components
    }

    /// One component of a block, between the blocks to its west and east.
    #[inline(always)]
    fn three_blocks(&self, block: usize, c: usize) -> [Block; 3] {
        let at = self.start(block, c);
        let c = c as isize;
        let next = self.components as isize;
        [self.load(at, 0, c - next), self.load(at, 0, c), self.load(at, 0, c + next)]
    }

    /// The middle block, between its cells' two neighbours on either side.
    #[inline(always)]
    fn shifted(&self, [west, own, east]: [Block; 3]) -> [Block; 5] {
        [
            Block { lanes: self.width.window::<14>(west.lanes, own.lanes) },
            Block { lanes: self.width.window::<15>(west.lanes, own.lanes) },
            own,
            Block { lanes: self.width.window::<1>(own.lanes, east.lanes) },
            Block { lanes: self.width.window::<2>(own.lanes, east.lanes) },
        ]
    }

    /// One component of a block, between its two neighbours on either side along x or y.
    #[inline(always)]
    fn around(&self, block: usize, c: usize, axis: usize) -> [Block; 5] {
        if axis != Y {
            return self.shifted(self.three_blocks(block, c));
        }
        let at = self.start(block, c);
        let c = c as isize;
        let plane = self.plane as isize;
        [
            self.load(at, -2 * plane, c),
            self.load(at, -plane, c),
            self.load(at, 0, c),
            self.load(at, plane, c),
            self.load(at, 2 * plane, c),
        ]
    }

    #[inline(always)]
    pub fn own(&self, block: usize, c: usize) -> Block {
        self.load(self.start(block, c), 0, c as isize)
    }

    /// The four values of component `c` around a node, or with `half` = 1 around the half node after it.
    #[inline(always)]
    pub fn four(&self, block: usize, (c, half): (usize, usize), axis: usize) -> [Block; 4] {
        nearest_four(self.around(block, c, axis), half)
    }

    /// The same, each times a component of another field. Shifting costs more than multiplying, so that comes first.
    #[inline(always)]
    pub fn four_times(
        &self,
        block: usize,
        (c, half): (usize, usize),
        axis: usize,
        (other, factor): (&FieldRow, usize),
    ) -> [Block; 4] {
        if axis == Y {
            let [own, factors] =
                [self.four(block, (c, half), Y), other.four(block, (factor, half), Y)];
            return [
                own[0] * factors[0],
                own[1] * factors[1],
                own[2] * factors[2],
                own[3] * factors[3],
            ];
        }
        let [own, factors] = [self.three_blocks(block, c), other.three_blocks(block, factor)];
        nearest_four(
            self.shifted([own[0] * factors[0], own[1] * factors[1], own[2] * factors[2]]),
            half,
        )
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
