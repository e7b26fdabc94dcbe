//! One rank's part of one grid zone: its fields, and all that they need.

use rayon::prelude::*;

use super::block::{Block, WIDTH};
use super::dip::DipCoupling;
use super::field::{STRESS_STAGGER, StaggeredField, Strides, VELOCITY_STAGGER};
use super::half_steps::{HalfStep, MECHANISM_BLOCKS};
use super::halo::Halos;
use super::kernel::ZonePlane;
use super::schedule::Schedule;
use super::vertical::VerticalOperator;
use crate::error::Result;
use crate::parallel::World;
use crate::wave::boundary::pml::{Pml, PmlTuning};
use crate::wave::grid::indices::{X, Y, Z};
use crate::wave::grid::patch::Patch;
use crate::wave::grid::zones::{Grid, ZoneGrid};
use crate::wave::medium::coefficients::MODULI;
use crate::wave::medium::plane::plane_medium;
use crate::wave::medium::scaled::Medium;
use crate::wave::relief::bent_rows::Bend;
use crate::wave::water::floor::SeaFloor;

/// All of a zone but its fields.
pub struct ZoneSetup {
    pub grid: ZoneGrid,
    pub patch: Patch,
    pub vertical: VerticalOperator,
    pub pml: Pml,
    pub planes: Vec<ZonePlane>,
    pub halos: Halos,
    pub schedule: Schedule,
    /// None where every cell of the zone is level.
    pub dips: Option<DipCoupling>,
    /// In the top zone under relief or water.
    pub bend: Option<Bend>,
}

pub struct Zone {
    pub setup: ZoneSetup,
    pub velocity: StaggeredField,
    pub stress: StaggeredField,
    pub sea: Option<SeaFloor>,
}

/// Of the velocities, and of the stresses with their memory variables.
pub fn field_strides(patch: &Patch, rows: usize, mechanisms: usize) -> [Strides; 2] {
    let velocity = Strides::new(patch.blocks(), rows, VELOCITY_STAGGER.len(), 0);
    let stress =
        Strides::new(patch.blocks(), rows, STRESS_STAGGER.len(), MECHANISM_BLOCKS * mechanisms);
    [velocity, stress]
}

impl Zone {
    /// Zone `level` of the grid.
    pub fn new(
        whole: &Grid,
        level: usize,
        patch: Patch,
        medium: &Medium,
        tuning: PmlTuning,
    ) -> Result<Self> {
        let grid = whole.zones[level];
        let rows = grid.axes[Z].count;
        let planes = patch.counts()[Y];
        let [velocity, stress] = field_strides(&patch, rows, medium.relaxation.len());
        let velocity = StaggeredField::zeroed(velocity, planes)?;
        let stress = StaggeredField::zeroed(stress, planes)?;
        let vertical = VerticalOperator::new(grid, level + 1 < whole.zones.len());
        let pml = Pml::new(whole, &grid, &patch, tuning);
        let planes = (0..planes).into_par_iter().map(|j| {
            let coefficients =
                plane_medium(medium, whole, &vertical, &patch, patch.nodes[Y].start + j);
            ZonePlane::new(coefficients, pml.memory_blocks(j), patch.blocks())
        });
        let planes = planes.collect();
        let halos = Halos::new(&patch, rows);
        let relief = if level == 0 { medium.earth.relief.as_ref() } else { None };
        let bend = relief.map(|relief| Bend::new(relief, &vertical, &patch)).transpose()?;
        Ok(Self {
            setup: ZoneSetup {
                schedule: Schedule::new(&patch, &vertical),
                grid,
                patch,
                vertical,
                pml,
                planes,
                halos,
                dips: None,
                bend,
            },
            velocity,
            stress,
            sea: None,
        })
    }

    /// Every rank must call this, once all have their zones.
    pub fn connect_dips(&mut self, medium: &Medium, world: &World) -> Result<()> {
        let ZoneSetup { planes, vertical, patch, dips, .. } = &mut self.setup;
        let planes = planes.iter_mut().map(|plane| &mut plane.medium).collect();
        *dips = DipCoupling::new(planes, medium, vertical, patch, world)?;
        Ok(())
    }

    /// The field that the half step reads.
    pub fn source<S: HalfStep>(&self) -> &StaggeredField {
        if S::ADVANCES_STRESS { &self.velocity } else { &self.stress }
    }
}

impl ZoneSetup {
    /// False if this rank has none of the nodes of a source or receiver at this place.
    pub fn is_near(&self, position: [f64; 3]) -> bool {
        /// None is spread over more cells than this to either side.
        const REACH: f64 = 5.0;
        let place = self.grid.place_of(position);
        [X, Y].into_iter().all(|axis| {
            let nodes = &self.patch.nodes[axis];
            (nodes.start as f64 - REACH..nodes.end as f64 + REACH).contains(&place[axis])
        })
    }

    /// Where a junction puts one term for plane `j`; `side` is `ABOVE` or `BELOW`.
    pub fn junction_terms(&mut self, j: usize, side: usize, term: usize) -> &mut [Block] {
        &mut self.planes[j].junction_terms[side][term]
    }

    /// In Pa, at one of this rank's nodes.
    pub fn relaxed_moduli(&self, medium: &Medium, [i, j, k]: [usize; 3]) -> [f64; MODULI] {
        let plane = &self.planes[j].medium;
        let levels = medium.moduli.levels;
        let entry = plane.entries[k * self.patch.blocks() + i / WIDTH] as usize;
        let entry = &plane.moduli[entry * levels..][..levels];
        let scale = medium.modulus_scale(self.grid.spacing());
        std::array::from_fn(|index| medium.relaxed_in_lane(entry, index, i % WIDTH) / scale)
    }

    /// The coefficient by which a force moves one component at one node.
    pub fn buoyancy(&self, component: usize, column: [isize; 2], k: usize) -> f32 {
        let [i, j] = column.map(isize::unsigned_abs);
        let medium = &self.planes[j].medium;
        let entry = medium.entries[k * self.patch.blocks() + i / WIDTH] as usize;
        let buoyancy = medium.inertia[entry].buoyancy[component].lanes[i % WIDTH];
        buoyancy
            / self
                .bend
                .as_ref()
                .map_or(1.0, |bend| bend.stretch_at(VELOCITY_STAGGER[component], column, k))
    }
}
