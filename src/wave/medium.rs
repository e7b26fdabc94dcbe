//! The coefficients of the grid's cells. Blocks that lie in one layer share theirs.

use std::ops::Range;

use super::absorber;
use super::attenuation::Material;
use super::averaging::{Cell, shares};
use super::block::{Block, WIDTH};
use super::grid::ZoneGrid;
use super::lookahead::Lookahead;
use super::patch::Patch;
use super::vertical::{NEAR, Vertical};
use crate::basin::Earth;

/// C11, C12, C13 and C33 on the node, then the rigidities of σxz, σyz and σxy.
pub const MODULI: usize = 7;

/// The fields are stored in these units, in which they are near one at the source.
#[derive(Clone, Copy)]
pub struct Units {
    pub stress: f64,
    pub velocity: f64,
}

pub struct Inertia {
    /// Δt/(ρh) for vx, vy and vz.
    pub buoyancy: [Block; 3],
    /// Of the absorber's filter.
    pub grip: Block,
}

/// The coefficients of one plane of constant y.
#[derive(Default)]
pub struct PlaneMedium {
    /// For each row and block, its entry in the two tables.
    pub entries: Vec<u32>,
    pub inertia: Vec<Inertia>,
    /// For each entry: the instant response to strain, then what each mechanism stores of it.
    pub moduli: Vec<[Block; MODULI]>,
    /// How many entries there are before each row, and in all.
    counts: Vec<usize>,
}

impl PlaneMedium {
    /// Asks for the entries that these rows are the first to use.
    pub fn look_ahead(&self, rows: Range<usize>, blocks: usize, ahead: &mut Lookahead) {
        let [first, end] = [rows.start, rows.end].map(|row| self.counts[row]);
        let levels = self.moduli.len() / self.inertia.len();
        ahead.add(&self.moduli, first * levels..end * levels);
        ahead.add(&self.inertia, first..end);
        ahead.add(&self.entries, rows.start * blocks..rows.end * blocks);
    }
}

pub struct Medium<'a> {
    pub earth: &'a Earth,
    pub materials: &'a [Material],
    /// ω_l Δt/2 of each mechanism.
    pub relaxation: Vec<f64>,
    pub time_step: f64,
    pub units: Units,
}

impl Medium<'_> {
    /// The factor by which each mechanism's memory variable fades in a step.
    pub fn fading(&self) -> Vec<f32> {
        self.relaxation.iter().map(|half| ((1.0 - half) / (1.0 + half)) as f32).collect()
    }

    /// Appends the entry of one block. `columns` holds, for each lane, the interfaces under the
    /// node and under the places half a cell east, north and north-east of it.
    fn push_entry(
        &self,
        plane: &mut PlaneMedium,
        columns: &[[Vec<f64>; 4]],
        vertical: &Vertical,
        k: usize,
    ) {
        let levels = self.relaxation.len() + 1;
        let courant = NEAR * self.time_step / vertical.axis.spacing;
        let impedance = self.units.stress / self.units.velocity;
        let (mut buoyancy, mut grip) = ([Block::ZERO; 3], Block::ZERO);
        // Under a stiff lid backward waves are fast and strong, so there the lid sets the filter.
        let lids = self.earth.layers().iter().scan(0.0, |lid, layer| {
            *lid = layer.vs.max(*lid);
            Some(*lid)
        });
        let lids: Vec<f64> = lids.collect();
        let mut moduli = vec![[Block::ZERO; MODULI]; levels];
        for (lane, column) in columns.iter().enumerate() {
            let cell = |place: usize, half: usize| {
                Cell::new(self.materials, &column[place], vertical, half, k)
            };
            for (block, cell) in buoyancy.iter_mut().zip([cell(1, 0), cell(2, 0), cell(0, 1)]) {
                block.0[lane] = (courant * impedance / cell.density) as f32;
            }
            let slowness: f64 = shares(&column[0], vertical.cells[0][k])
                .map(|(layer, share)| share / lids[layer])
                .sum();
            grip.0[lane] = absorber::grip(courant / (NEAR * slowness)) as f32;
            let cells = [cell(0, 0), cell(1, 1), cell(2, 1), cell(3, 0)];
            let at_level = |level: usize| {
                let [[c11, c12, c13, c33, ..], xz, yz, xy] =
                    cells.each_ref().map(|cell| cell.stiffness(level));
                [c11, c12, c13, c33, xz[4], yz[4], xy[5]].map(|c| c * courant / impedance)
            };
            // The trapezoidal rule, with the share that acts within the step moved into `instant`.
            let mut instant = at_level(0);
            let mut before = instant;
            for (mechanism, half) in self.relaxation.iter().enumerate() {
                let after = at_level(mechanism + 1);
                for index in 0..MODULI {
                    let relaxed = (before[index] - after[index]) * half / (1.0 + half);
                    instant[index] -= relaxed;
                    moduli[mechanism + 1][index].0[lane] = (2.0 * relaxed / (1.0 + half)) as f32;
                }
                before = after;
            }
            for (block, value) in moduli[0].iter_mut().zip(instant) {
                block.0[lane] = value as f32;
            }
        }
        plane.inertia.push(Inertia { buoyancy, grip });
        plane.moduli.append(&mut moduli);
    }

    /// The plane through node `j` of the zone. Lanes past the end of the patch get zeros.
    pub fn plane(
        &self,
        zone: &ZoneGrid,
        vertical: &Vertical,
        patch: &Patch,
        j: usize,
    ) -> PlaneMedium {
        let half = 0.5 * zone.spacing();
        let column = |i: usize| {
            let [x, y] = [zone.axes[0].at(i), zone.axes[1].at(j)];
            [[x, y], [x + half, y], [x, y + half], [x + half, y + half]]
                .map(|at| self.earth.depths(at))
        };
        let columns: Vec<_> = patch.nodes[0].clone().map(column).collect();
        let blocks: Vec<_> = columns.chunks(WIDTH).collect();
        let repeats = |b: usize| b > 0 && blocks[b] == blocks[b - 1];
        let repeats: Vec<bool> = (0..blocks.len()).map(repeats).collect();
        // The shallowest and the deepest that each interface is within each block.
        let extremes: Vec<_> = (blocks.iter())
            .map(|block| {
                [f64::min, f64::max].map(|pick| {
                    let depths = |n: usize| block.iter().flatten().map(move |column| column[n]);
                    (0..block[0][0].len())
                        .filter_map(|n| depths(n).reduce(pick))
                        .collect::<Vec<_>>()
                })
            })
            .collect();

        let mut plane = PlaneMedium::default();
        let mut shared = vec![[None; 2]; self.materials.len()];
        for k in 0..vertical.axis.count {
            plane.counts.push(plane.inertia.len());
            // An interface acts on the cells around it too.
            let reach = 1.5 * zone.spacing();
            let (top, bottom) = (vertical.cells[0][k][0] - reach, vertical.cells[1][k][1] + reach);
            for (b, [shallowest, deepest]) in extremes.iter().enumerate() {
                let layer = deepest.partition_point(|&depth| depth <= top.max(vertical.axis.first));
                let uniform = k > 0 && shallowest.get(layer).is_none_or(|&base| base >= bottom);
                let known =
                    uniform.then(|| &mut shared[layer][usize::from(blocks[b].len() < WIDTH)]);
                let entry = match (known, plane.entries.last()) {
                    (Some(Some(entry)), _) => *entry,
                    (_, Some(&entry)) if repeats[b] => entry,
                    (known, _) => {
                        self.push_entry(&mut plane, blocks[b], vertical, k);
                        let entry = plane.inertia.len() as u32 - 1;
                        known.into_iter().for_each(|known| *known = Some(entry));
                        entry
                    }
                };
                plane.entries.push(entry);
            }
        }
        plane.counts.push(plane.inertia.len());
        plane.inertia.shrink_to_fit();
        plane.moduli.shrink_to_fit();
        plane
    }
}
