//! The part of Hooke's law that dipping interfaces add, in the few blocks that they cut.
//!
//! A dipping laminate couples normal and shear strains, but those lie at different places. So the shear
//! strains are averaged to the node, the cell's `DipStiffness` acts there, and the shear stresses that it gives go
//! back by the transposed average. That conserves energy. Each shear strain is weighted by the root of its
//! rigidity, so that the large strain of soft ground does not load the rock beside it.
//!
//! This part has no attenuation, and cells in the PML count as level.

use rayon::prelude::*;

use super::block::{Block, CellVector};
use super::dip_averages::{RowWeights, offset, row_weights, to_edges, to_nodes};
use super::field::{StaggeredField, Strides, VX, VY, VZ, XZ};
use super::halo::exchange_ring;
use super::schedule::Schedule;
use super::strain_source::StrainSource;
use super::vertical::VerticalOperator;
use crate::error::Result;
use crate::parallel::World;
use crate::simd::{FlushDenormals, with_width};
use crate::wave::grid::indices::{HALF_NODES, NODES, X, Y, Z};
use crate::wave::grid::patch::Patch;
use crate::wave::medium::cell::DipStiffness;
use crate::wave::medium::coefficients::{DippingBlock, FIRST_RIGIDITY, PlaneMedium};
use crate::wave::medium::scaled::Medium;
use crate::wave::relief::ground::{CORNER, EAST, NODE, NORTH};

/// The most that the rigidities around a node count for, in units of its own. More would stiffen a soft
/// node beside rock beyond what the time step allows.
const GREATEST_WEIGHT: f32 = 6.0;

/// A block whose shear strains reach a dipping node.
struct ShearBlock {
    row: usize,
    block: usize,
    /// Of the relaxed rigidities of σxz, σyz and σxy.
    roots: [Block; 3],
    /// Whether it is a `NodeBlock` too, as each of those is.
    has_nodes: bool,
}

/// A block of nodes of which some dip.
struct NodeBlock {
    row: usize,
    block: usize,
    /// Divided by the roots of the node's own rigidities.
    stiffness: DipStiffness<Block>,
}

#[derive(Default)]
struct DipPlane {
    edges: Vec<ShearBlock>,
    nodes: Vec<NodeBlock>,
}

pub struct DipCoupling {
    planes: Vec<DipPlane>,
    weights: Vec<RowWeights>,
    /// Down to the deepest dipping row: the weighted shear strains, and the shear stresses on the nodes.
    strains: StaggeredField,
    stresses: StaggeredField,
}

fn lanewise(mut block: Block, change: impl Fn(usize, f32) -> f32) -> Block {
    for (lane, value) in block.lanes.iter_mut().enumerate() {
        *value = change(lane, *value);
    }
    block
}

impl DipCoupling {
    /// Takes the dipping blocks out of the planes. None if no rank has any in this zone.
    pub fn new(
        mut planes: Vec<&mut PlaneMedium>,
        medium: &Medium,
        vertical: &VerticalOperator,
        patch: &Patch,
        world: &World,
    ) -> Result<Option<Self>> {
        let dipping: Vec<Vec<DippingBlock>> =
            planes.iter_mut().map(|plane| std::mem::take(&mut plane.dipping)).collect();
        let own_rows = dipping.iter().flatten().map(|own| own.row + 1).max().unwrap_or(0);
        let rows = world.greatest(own_rows as i32) as usize;
        if rows == 0 {
            return Ok(None);
        }
        let strides = Strides::new(patch.blocks(), rows, 3, 0);
        let fields = StaggeredField::zeroed(strides, planes.len())
            .and_then(|one| Ok((one, StaggeredField::zeroed(strides, planes.len())?)));
        let (strains, stresses) = world.agree(fields)?;
        let mut dips =
            Self { planes: Vec::new(), weights: row_weights(vertical, rows), strains, stresses };
        dips.find_edges(&planes, &dipping, medium, vertical, patch, world);
        exchange_ring(&mut dips.strains, patch, rows, world);
        for (j, blocks) in dipping.into_iter().enumerate() {
            dips.planes[j].nodes = blocks.into_iter().map(|own| dips.weighted(own, j)).collect();
        }
        Ok(Some(dips))
    }

    /// Lists the blocks that a dipping node reaches, on this rank or the next, and leaves their rigidities in `strains`.
    fn find_edges(
        &mut self,
        planes: &[&mut PlaneMedium],
        dipping: &[Vec<DippingBlock>],
        medium: &Medium,
        vertical: &VerticalOperator,
        patch: &Patch,
        world: &World,
    ) {
        let strides = self.strains.strides;
        let rows = self.weights.len();
        for (j, blocks) in dipping.iter().enumerate() {
            for own in blocks {
                let at = j * strides.plane + offset(&strides, own.row, own.block);
                self.stresses.planes_mut()[at..][..3].copy_from_slice(&own.rigidities);
            }
        }
        exchange_ring(&mut self.stresses, patch, rows, world);
        let levels = medium.moduli.levels;
        for (j, plane) in planes.iter().enumerate() {
            let mut edges = Vec::new();
            for (row, block) in ndarray::indices((rows, patch.blocks())) {
                let reached = with_width(|width| {
                    to_edges(width, self.stresses.view(), &self.weights, [block, j, row])
                });
                let has_nodes = dipping[j]
                    .binary_search_by_key(&(row, block), |own| (own.row, own.block))
                    .is_ok();
                if !has_nodes && reached.iter().all(|marks| marks.lanes == Block::ZERO.lanes) {
                    continue;
                }
                let entry = plane.entries[row * patch.blocks() + block] as usize;
                let moduli = &plane.moduli[entry * levels..][..levels];
                let stride = vertical.steps.stress_stride(row);
                let rigidities = [0, 1, 2].map(|shear| {
                    lanewise(Block::ZERO, |lane, _| {
                        let stored =
                            |level: usize| moduli[level][FIRST_RIGIDITY + shear].lanes[lane];
                        medium.relaxed(stride, stored).max(0.0) as f32
                    })
                });
                let at = j * strides.plane + offset(&strides, row, block);
                self.strains.planes_mut()[at..][..3].copy_from_slice(&rigidities);
                edges.push(ShearBlock {
                    row,
                    block,
                    has_nodes,
                    roots: rigidities.map(|own| lanewise(own, |_, value| value.sqrt())),
                });
            }
            self.planes.push(DipPlane { edges, nodes: Vec::new() });
        }
    }

    /// While `strains` holds the rigidities.
    fn weighted(
        &self,
        DippingBlock { row, block, mut stiffness, rigidities }: DippingBlock,
        j: usize,
    ) -> NodeBlock {
        let around = with_width(|width| {
            to_nodes(width, self.strains.view(), &self.weights, [block, j, row])
        });
        let scales = [0, 1, 2].map(|shear| {
            lanewise(rigidities[shear], |lane, own| {
                if own > 0.0 {
                    own.max(around[shear].lanes[lane] / GREATEST_WEIGHT).sqrt().recip()
                } else {
                    0.0
                }
            })
        });
        for (shear, &scale) in scales.iter().enumerate() {
            for stress in &mut stiffness.normal_shear {
                stress[shear] = stress[shear] * scale;
            }
            stiffness.shear_diagonal[shear] = stiffness.shear_diagonal[shear] * scale * scale;
            stiffness.shear_coupling[shear] =
                stiffness.shear_coupling[shear] * scale * scales[(shear + 1) % 3];
        }
        NodeBlock { row, block, stiffness }
    }

    /// Adds one step's change to the stresses that the `schedule` advances. The halos of the velocities must be up to date.
    pub fn advance(
        &mut self,
        source: &StrainSource,
        stress: &mut StaggeredField,
        schedule: &Schedule,
        patch: &Patch,
        world: &World,
    ) {
        let Self { planes, weights, strains, stresses } = self;
        if schedule.group.stress_rows.start >= weights.len() {
            return;
        }
        let dip_strides = strains.strides;
        let target = stress.strides;

        // The weighted shear strains, where they lie. The nodes' normal strains wait in the place of their stresses.
        let fields = strains
            .planes_mut()
            .par_chunks_mut(dip_strides.plane)
            .zip(stresses.planes_mut().par_chunks_mut(dip_strides.plane));
        fields.zip(&*planes).enumerate().for_each(|(j, ((strains, on_nodes), plane))| {
            let _flush = FlushDenormals::new();
            with_width(
                #[inline(always)]
                |width| {
                    for ShearBlock { row, block, roots, has_nodes } in &plane.edges {
                        let strains = &mut strains[offset(&dip_strides, *row, *block)..][..3];
                        // Others read this block, and must not find what it once held.
                        if !schedule.advances_stresses(j, *row) {
                            strains.fill(Block::ZERO);
                            continue;
                        }
                        let [x, y, z] = source.gradient(width, [*block, j, *row]);
                        if *has_nodes {
                            on_nodes[offset(&dip_strides, *row, *block)..][..3]
                                .copy_from_slice(&[x[VX], y[VY], z[VZ]]);
                        }
                        let [of_xz, of_yz, of_xy] = *roots;
                        strains.copy_from_slice(&[
                            of_xz * (z[VX] + x[VZ]),
                            of_yz * (z[VY] + y[VZ]),
                            of_xy * (y[VX] + x[VY]),
                        ]);
                    }
                },
            );
        });
        exchange_ring(strains, patch, weights.len(), world);

        // On the nodes: the normal stresses, and the shear stresses that are to be handed back.
        let fields = stresses
            .planes_mut()
            .par_chunks_mut(dip_strides.plane)
            .zip(stress.planes_mut().par_chunks_mut(target.plane));
        fields.zip(&*planes).enumerate().for_each(|(j, ((on_nodes, stress), plane))| {
            let _flush = FlushDenormals::new();
            with_width(
                #[inline(always)]
                |width| {
                    for NodeBlock { row, block, stiffness } in &plane.nodes {
                        if !schedule.advances_stresses(j, *row) {
                            on_nodes[offset(&dip_strides, *row, *block)..][..3].fill(Block::ZERO);
                            continue;
                        }
                        let normal = &on_nodes[offset(&dip_strides, *row, *block)..][..3];
                        let shear = to_nodes(width, strains.view(), weights, [*block, j, *row]);
                        let (normal_change, mut shear_change) =
                            dip_stresses(stiffness, [normal[X], normal[Y], normal[Z]], shear);
                        // The averages are adjoint under the cells' true volumes.
                        if let Some(ground) = source.bent(width, [*block, j, *row]) {
                            let stretch =
                                ground.stretch(&ground.bend.rows[*row], *block, NODE, NODES);
                            for change in &mut shear_change {
                                *change = *change * stretch;
                            }
                        }
                        on_nodes[offset(&dip_strides, *row, *block)..][..3]
                            .copy_from_slice(&shear_change);
                        let stress = &mut stress[offset(&target, *row, *block)..][..3];
                        for component in 0..3 {
                            stress[component] += normal_change[component];
                        }
                    }
                },
            );
        });
        exchange_ring(stresses, patch, weights.len(), world);

        // The shear stresses, where they lie.
        let each_plane = stress.planes_mut().par_chunks_mut(target.plane).zip(&*planes).enumerate();
        each_plane.for_each(|(j, (stress, plane))| {
            let _flush = FlushDenormals::new();
            with_width(
                #[inline(always)]
                |width| {
                    for ShearBlock { row, block, roots, .. } in &plane.edges {
                        if !schedule.advances_stresses(j, *row) {
                            continue;
                        }
                        let mut change =
                            to_edges(width, stresses.view(), weights, [*block, j, *row]);
                        if let Some(ground) = source.bent(width, [*block, j, *row]) {
                            let places = [(EAST, HALF_NODES), (NORTH, HALF_NODES), (CORNER, NODES)];
                            for (change, (place, half)) in change.iter_mut().zip(places) {
                                *change = *change
                                    / ground.stretch(&ground.bend.rows[*row], *block, place, half);
                            }
                        }
                        let stress = &mut stress[offset(&target, *row, *block) + XZ..][..3];
                        for shear in 0..3 {
                            stress[shear] += roots[shear] * change[shear];
                        }
                    }
                },
            );
        });
    }
}

/// The normal and the shear stresses that a `DipStiffness` gives for these strains.
#[inline(always)]
fn dip_stresses(
    stiffness: &DipStiffness<Block>,
    [xx, yy, zz]: [Block; 3],
    [xz, yz, xy]: [Block; 3],
) -> ([Block; 3], [Block; 3]) {
    let DipStiffness { c11_split, c13_split, .. } = *stiffness;
    let [[xx_xz, xx_yz, xx_xy], [yy_xz, yy_yz, yy_xy], [zz_xz, zz_yz, zz_xy]] =
        stiffness.normal_shear;
    let [xz_xz, yz_yz, xy_xy] = stiffness.shear_diagonal;
    let [xz_yz, yz_xy, xy_xz] = stiffness.shear_coupling;
    let of_vertical = c13_split * zz;
    let normal = [
        xx_xz * xz + xx_yz * yz + xx_xy * xy + (c11_split * xx + of_vertical),
        yy_xz * xz + yy_yz * yz + yy_xy * xy - (c11_split * yy + of_vertical),
        zz_xz * xz + zz_yz * yz + zz_xy * xy + c13_split * (xx - yy),
    ];
    let shear = [
        xx_xz * xx + yy_xz * yy + zz_xz * zz + xz_xz * xz + xz_yz * yz + xy_xz * xy,
        xx_yz * xx + yy_yz * yy + zz_yz * zz + xz_yz * xz + yz_yz * yz + yz_xy * xy,
        xx_xy * xx + yy_xy * yy + zz_xy * zz + xy_xz * xz + yz_xy * yz + xy_xy * xy,
    ];
    (normal, shear)
}
