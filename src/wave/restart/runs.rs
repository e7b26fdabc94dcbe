//! The pieces in which a wavefield is saved.
//!
//! A rank saves one piece for each plane of constant y: the plane's number, and then runs of values along x.
//! Each run begins with its `RunAddress` and its length. All are 32-bit words.

use std::collections::HashMap;

/// The numbers of the quantities. They are part of the format.
pub const FIRST_VELOCITY: usize = 0;
pub const FIRST_STRESS: usize = 3;
/// Six for each axis: three terms for each half step.
pub const FIRST_PML_MEMORY: usize = 9;
pub const FIRST_ATTENUATION_MEMORY: usize = 27;
/// Their rows are the water's modes.
pub const FIRST_WATER_STATE: usize = 500;
pub const FIRST_WATER_FLOW: usize = 520;
pub const FIRST_METER: usize = 1000;

#[derive(Clone, Copy)]
pub struct RunAddress {
    pub quantity: usize,
    pub row: usize,
    /// Where it begins along x, in the whole zone.
    pub first: usize,
}

/// Is shown each run of a plane, to read or to change its words.
pub type StateVisitor<'a> = dyn FnMut(RunAddress, &mut [u32]) + 'a;

/// Appends a run to a piece, unless it is all zeros.
pub fn append_run(
    piece: &mut Vec<u32>,
    RunAddress { quantity, row, first }: RunAddress,
    values: &[u32],
) {
    if values.iter().any(|word| *word != 0) {
        piece.extend([quantity, row, first, values.len()].map(|number| number as u32));
        piece.extend_from_slice(values);
    }
}

struct SavedRun<'a> {
    first: usize,
    values: &'a [u32],
}

pub struct SavedPlane<'a> {
    pub number: usize,
    /// By quantity and row.
    runs: HashMap<[usize; 2], Vec<SavedRun<'a>>>,
}

impl<'a> SavedPlane<'a> {
    /// None if the piece is damaged.
    pub fn parse(piece: &'a [u32]) -> Option<Self> {
        let (&number, mut rest) = piece.split_first()?;
        let mut runs = HashMap::<_, Vec<_>>::new();
        while let Some((head, tail)) = rest.split_first_chunk::<4>() {
            let [quantity, row, first, count] = head.map(|word| word as usize);
            let (values, later) = tail.split_at_checked(count)?;
            runs.entry([quantity, row]).or_default().push(SavedRun { first, values });
            rest = later;
        }
        Some(Self { number: number as usize, runs })
    }

    /// Fills as much of a run as was saved.
    pub fn restore(&self, RunAddress { quantity, row, first }: RunAddress, values: &mut [u32]) {
        for saved in self.runs.get(&[quantity, row]).into_iter().flatten() {
            let start = first.max(saved.first);
            let end = (first + values.len()).min(saved.first + saved.values.len());
            if start < end {
                values[start - first..end - first]
                    .copy_from_slice(&saved.values[start - saved.first..end - saved.first]);
            }
        }
    }
}
