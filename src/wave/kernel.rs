//! The inner loop: one row of blocks, for either half of a time step.

use std::ops::Range;

use super::absorber::{Absorber, Stretches};
use super::block::{Block, WIDTH};
use super::field::*;
use super::medium::PlaneMedium;
use super::vertical::{FAR, TAPS, Vertical};

/// Derivatives along x, y and z of the three components that are differenced along each.
pub type Gradient = [[Block; 3]; 3];

/// One half of a time step: a field advanced by the derivatives of the other.
pub trait HalfStep: Sync {
    const COMPONENTS: usize;
    /// Where the advanced components lie.
    const STAGGER: &[[usize; 3]];
    /// For each axis, the components read, each with 1 if its derivative lies on the half nodes.
    const TERMS: [[(usize, usize); 3]; 3];
    /// Which set of the absorber's memory variables is used.
    const MEMORY: usize;

    /// Memory variables of attenuation per cell.
    fn memory_variables(&self) -> usize;

    /// The change in each component.
    fn change(
        &self,
        gradient: &Gradient,
        medium: &PlaneMedium,
        entry: usize,
        memory: &mut [Block],
    ) -> [Block; 6];
}

/// Newton's law.
pub struct VelocityStep;

/// Hooke's law, with relaxation.
pub struct StressStep {
    pub fading: Vec<f32>,
}

impl HalfStep for VelocityStep {
    const COMPONENTS: usize = 3;
    const STAGGER: &[[usize; 3]] = &VELOCITY_STAGGER;
    const TERMS: [[(usize, usize); 3]; 3] =
        [[(XX, 1), (XY, 0), (XZ, 0)], [(XY, 0), (YY, 1), (YZ, 0)], [(XZ, 0), (YZ, 0), (ZZ, 1)]];
    const MEMORY: usize = 0;

    fn memory_variables(&self) -> usize {
        0
    }

    #[inline(always)]
    fn change(
        &self,
        [x, y, z]: &Gradient,
        medium: &PlaneMedium,
        entry: usize,
        _: &mut [Block],
    ) -> [Block; 6] {
        let mut change = [Block::ZERO; 6];
        for (c, &buoyancy) in medium.buoyancy[entry].iter().enumerate() {
            change[c] = buoyancy * (x[c] + y[c] + z[c]);
        }
        change
    }
}

#[inline(always)]
fn hooke(moduli: &[Block; 7], strain: &[Block; 6]) -> [Block; 6] {
    let &[c11, c12, c13, c33, xz, yz, xy] = moduli;
    let vertical = c13 * strain[ZZ];
    [
        c11 * strain[XX] + c12 * strain[YY] + vertical,
        c12 * strain[XX] + c11 * strain[YY] + vertical,
        c13 * (strain[XX] + strain[YY]) + c33 * strain[ZZ],
        xz * strain[XZ],
        yz * strain[YZ],
        xy * strain[XY],
    ]
}

impl HalfStep for StressStep {
    const COMPONENTS: usize = 6;
    const STAGGER: &[[usize; 3]] = &STRESS_STAGGER;
    const TERMS: [[(usize, usize); 3]; 3] =
        [[(VX, 0), (VY, 1), (VZ, 1)], [(VX, 1), (VY, 0), (VZ, 1)], [(VX, 1), (VY, 1), (VZ, 0)]];
    const MEMORY: usize = 1;

    fn memory_variables(&self) -> usize {
        6 * self.fading.len()
    }

    #[inline(always)]
    fn change(
        &self,
        [x, y, z]: &Gradient,
        medium: &PlaneMedium,
        entry: usize,
        memory: &mut [Block],
    ) -> [Block; 6] {
        let strain = [x[VX], y[VY], z[VZ], z[VX] + x[VZ], z[VY] + y[VZ], y[VX] + x[VY]];
        let levels = self.fading.len() + 1;
        let moduli = &medium.moduli[entry * levels..][..levels];
        let mut change = hooke(&moduli[0], &strain);
        let mechanisms =
            memory.as_chunks_mut::<6>().0.iter_mut().zip(&moduli[1..]).zip(&self.fading);
        for ((memory, moduli), &fading) in mechanisms {
            let stored = hooke(moduli, &strain);
            for c in 0..6 {
                change[c] = change[c] - memory[c];
                memory[c] = Block::splat(fading) * memory[c] + stored[c];
            }
        }
        change
    }
}

/// What a plane of constant y keeps besides its fields.
pub struct Plane {
    pub medium: PlaneMedium,
    /// The absorber's memory variables, for each half step and axis.
    pub absorbed: [[Vec<[Block; 3]>; 3]; 2],
}

/// What all rows of one sweep share.
pub struct Sweep<'a, S> {
    pub step: &'a S,
    pub source: &'a Field,
    pub target: Strides,
    pub vertical: &'a Vertical,
    pub absorber: &'a Absorber,
    pub blocks: Range<usize>,
}

#[inline(always)]
fn load(values: &[f32], at: usize) -> Block {
    let mut block = Block::ZERO;
    block.0.copy_from_slice(&values[at..at + WIDTH]);
    block
}

#[inline(always)]
fn difference(values: &[f32], first: usize, stride: usize) -> Block {
    let near = load(values, first + 2 * stride) - load(values, first + stride);
    near - Block::splat(FAR as f32) * (load(values, first + 3 * stride) - load(values, first))
}

#[inline(always)]
fn one_sided(values: &[f32], first: usize, stride: usize, weights: &[f32; TAPS]) -> Block {
    let mut sum = Block::ZERO;
    for (tap, &weight) in weights.iter().enumerate() {
        sum += Block::splat(weight) * load(values, first + tap * stride);
    }
    sum
}

#[inline(always)]
fn widened(&[node, half]: &Stretches<f32>) -> Stretches<Block> {
    [node.map(Block::splat), half.map(Block::splat)]
}

impl<S: HalfStep> Sweep<'_, S> {
    #[inline(always)]
    fn gradient(&self, values: &[f32], here: usize, k: usize) -> Gradient {
        let Strides { component, row, plane } = self.source.strides;
        let mut gradient = [[Block::ZERO; 3]; 3];
        for (axis, stride) in [1, plane * WIDTH].into_iter().enumerate() {
            for (term, (c, half)) in S::TERMS[axis].into_iter().enumerate() {
                let first = here + (k * row + c * component) * WIDTH - (2 - half) * stride;
                gradient[axis][term] = difference(values, first, stride);
            }
        }
        for (term, (c, half)) in S::TERMS[2].into_iter().enumerate() {
            let stencil = &self.vertical.stencils[half][k];
            let first = here + (stencil.first * row + c * component) * WIDTH;
            gradient[2][term] = match &stencil.weights {
                None => difference(values, first, row * WIDTH),
                Some(weights) => one_sided(values, first, row * WIDTH, weights),
            };
        }
        gradient
    }

    /// Stretches the derivatives along one axis, and applies its friction.
    #[inline(always)]
    fn absorb<const AXIS: usize>(
        stretches: &Stretches<Block>,
        gradient: &mut Gradient,
        memory: &mut [Block; 3],
        keep: &mut [Block; 6],
    ) {
        for (term, (_, half)) in S::TERMS[AXIS].into_iter().enumerate() {
            stretches[half].apply(&mut gradient[AXIS][term], &mut memory[term]);
        }
        for c in 0..S::COMPONENTS {
            keep[c] = keep[c] * stretches[S::STAGGER[c][AXIS]].keep;
        }
    }

    /// Advances row `k` of plane `j`, whose fields are `target`.
    #[inline(always)]
    pub fn row(
        &self,
        target: &mut [Block],
        plane: &mut Plane,
        j: usize,
        k: usize,
        side_blocks: usize,
    ) {
        let (values, row_start) =
            (self.source.values(), self.source.strides.index(0, [0, j as isize], 0));
        let (stride, blocks) = (self.target.component, self.absorber.blocks.len());
        let row = &mut target[k * self.target.row..][..self.target.row];
        let (fields, memory) = row.split_at_mut(S::COMPONENTS * stride + 1);
        let variables = self.step.memory_variables();
        let [along_x, along_y, along_z] = &mut plane.absorbed[S::MEMORY];
        for b in self.blocks.clone() {
            let mut gradient = self.gradient(values, row_start + b * WIDTH, k);
            let mut keep = [Block::splat(1.0); 6];
            if let Some((slot, stretches)) = &self.absorber.blocks[b] {
                Self::absorb::<0>(
                    stretches,
                    &mut gradient,
                    &mut along_x[k * side_blocks + slot],
                    &mut keep,
                );
            }
            if let Some((_, stretches)) = &self.absorber.planes[j] {
                Self::absorb::<1>(
                    &widened(stretches),
                    &mut gradient,
                    &mut along_y[k * blocks + b],
                    &mut keep,
                );
            }
            if let Some((slot, stretches)) = &self.absorber.rows[k] {
                Self::absorb::<2>(
                    &widened(stretches),
                    &mut gradient,
                    &mut along_z[slot * blocks + b],
                    &mut keep,
                );
            }
            let entry = plane.medium.entries[k * blocks + b] as usize;
            let memory = &mut memory[b * variables..][..variables];
            let change = self.step.change(&gradient, &plane.medium, entry, memory);
            for c in 0..S::COMPONENTS {
                let value = &mut fields[c * stride + 1 + b];
                *value = keep[c] * *value + change[c];
            }
        }
    }
}
