//! The storage of one rank's velocities or stresses.
//!
//! A plane of constant y holds its rows from the top down. A row holds each component along x,
//! after one block of padding that serves as the halo on both sides, and then any memory variables.
//! Two more planes on each side, and rows at the bottom, are halos or stay zero.

use memmap2::MmapMut;

use super::block::{Block, WIDTH};
use crate::error::{Error, Result};

pub const HALO: usize = 2;

pub const VX: usize = 0;
pub const VY: usize = 1;
pub const VZ: usize = 2;
pub const XX: usize = 0;
pub const YY: usize = 1;
pub const ZZ: usize = 2;
pub const XZ: usize = 3;
pub const YZ: usize = 4;
pub const XY: usize = 5;

/// 1 along each axis on which a component lies on the half nodes.
pub const VELOCITY_STAGGER: [[usize; 3]; 3] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
pub const STRESS_STAGGER: [[usize; 3]; 6] =
    [[0, 0, 0], [0, 0, 0], [0, 0, 0], [1, 0, 1], [0, 1, 1], [1, 1, 0]];

/// Distances in blocks.
#[derive(Clone, Copy)]
pub struct Strides {
    pub component: usize,
    pub row: usize,
    pub plane: usize,
    /// The memory variables of one block of cells.
    pub memory: usize,
}

pub struct Field {
    pub strides: Strides,
    memory: MmapMut,
}

/// Planes of a field, of which the first and the last `HALO` are only read by those between.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub strides: Strides,
    pub values: &'a [f32],
    /// The number in the patch of the first plane that is not halo.
    pub first: usize,
}

impl Strides {
    pub fn new(blocks: usize, rows: usize, components: usize, memory_variables: usize) -> Self {
        let component = blocks + 1;
        // Odd, so that neighbouring rows and planes do not compete for the same cache sets.
        let row = (components * component + 1 + memory_variables * blocks) | 1;
        Self { component, row, plane: (row * (rows + HALO)) | 1, memory: memory_variables }
    }

    pub fn bytes(&self, planes: usize) -> usize {
        self.plane.saturating_mul(planes + 2 * HALO).saturating_mul(size_of::<Block>())
    }

    /// Where a value lies among the field's numbers; i and j may reach into the halo.
    #[inline(always)]
    pub fn index(&self, component: usize, [i, j]: [isize; 2], k: usize) -> usize {
        let plane = HALO.wrapping_add_signed(j) * self.plane;
        ((plane + k * self.row + component * self.component + 1) * WIDTH).wrapping_add_signed(i)
    }
}

impl Field {
    pub fn zeroed(strides: Strides, planes: usize) -> Result<Self> {
        let memory = MmapMut::map_anon(strides.bytes(planes)).map_err(|error| {
            Error::run(format!("cannot get memory for the wavefield: {error}"))
                .help("use more nodes, or a smaller or coarser grid")
        })?;
        // Only a hint: without huge pages the run is just slower.
        #[cfg(target_os = "linux")]
        memory.advise(memmap2::Advice::HugePage).ok();
        Ok(Self { strides, memory })
    }

    #[inline(always)]
    pub fn values(&self) -> &[f32] {
        bytemuck::cast_slice(&self.memory)
    }

    pub fn view(&self) -> View<'_> {
        View { strides: self.strides, values: self.values(), first: 0 }
    }

    pub fn values_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.memory)
    }

    /// The planes from j = 0 on.
    pub fn planes_mut(&mut self) -> &mut [Block] {
        &mut bytemuck::cast_slice_mut(&mut self.memory)[HALO * self.strides.plane..]
    }

    pub fn at(&self, component: usize, column: [isize; 2], k: usize) -> f32 {
        self.values()[self.strides.index(component, column, k)]
    }

    /// `count` values along x.
    pub fn run(&self, component: usize, column: [isize; 2], k: usize, count: usize) -> &[f32] {
        &self.values()[self.strides.index(component, column, k)..][..count]
    }
}
