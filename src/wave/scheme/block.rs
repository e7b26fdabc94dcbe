//! Sixteen neighbouring cells along x, on which all arithmetic is done at once.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable};

/// The cells of a block, which are the lanes of the widest vector instruction.
pub const WIDTH: usize = 16;

/// One cache line.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Block {
    pub lanes: [f32; WIDTH],
}

impl Block {
    pub const ZERO: Self = Self { lanes: [0.0; WIDTH] };

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self { lanes: [value; WIDTH] }
    }

    #[inline(always)]
    pub fn at_least(mut self, floor: f32) -> Self {
        for value in &mut self.lanes {
            *value = if *value > floor { *value } else { floor };
        }
        self
    }

    /// Two blocks in the room of one, each value with 8 significant bits. `dither` is added below
    /// those before the rest is cut off; spread evenly over 16 bits in time, it leaves no bias, so
    /// that changes far smaller than the last bit still add up.
    #[inline(always)]
    pub fn packed(high: Self, low: Self, dither: u32) -> Self {
        let mut both = Self::ZERO;
        for lane in 0..WIDTH {
            let high = high.lanes[lane].to_bits().wrapping_add(dither);
            let low = low.lanes[lane].to_bits().wrapping_add(dither);
            both.lanes[lane] = f32::from_bits(high & 0xffff_0000 | low >> 16);
        }
        both
    }

    #[inline(always)]
    pub fn unpacked(self) -> [Self; 2] {
        let mut high = self;
        let mut low = self;
        for lane in 0..WIDTH {
            high.lanes[lane] = f32::from_bits(self.lanes[lane].to_bits() & 0xffff_0000);
            low.lanes[lane] = f32::from_bits(self.lanes[lane].to_bits() << 16);
        }
        [high, low]
    }
}

macro_rules! lanewise {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Block {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..WIDTH {
                    self.lanes[lane] = self.lanes[lane].$method(other.lanes[lane]);
                }
                self
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Block {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
