//! The keys of `simulate`, read into all that a run needs.

use serde::{Deserialize, Serialize};

use super::sources::PlacedSources;
use crate::basin::Terrain;
use crate::error::Result;
use crate::formats::records::Kinematic;
use crate::formats::settings::Setting;
use crate::geo::Projection;
use crate::inputs::context::Context;
use crate::inputs::earth::simulated::{self, SimulatedEarth};
use crate::inputs::earth::top::EarthTop;
use crate::inputs::earth::topography;
use crate::inputs::layers::floor::FloorReport;
use crate::inputs::simulation::discretisation::Discretisation;
use crate::inputs::simulation::ground::{GroundChange, SimulatedGround};
use crate::inputs::simulation::{maps, receivers, seismograms, snapshots};
use crate::inputs::sources::{self, JobSource, SourceRegion};
use crate::rupture::SubfaultSummary;
use crate::wave::{Simulation, source_warnings};

const KEYS: [&str; 13] = [
    "task",
    "grid",
    "sources",
    "receivers",
    "seismograms",
    "duration_s",
    "max_frequency_hz",
    "q_reference_hz",
    "q_band_hz",
    "time_step_s",
    "sample_interval_s",
    "maps",
    "snapshots",
];

#[derive(Clone, Serialize, Deserialize)]
pub struct Simulate {
    pub simulation: Simulation,
    /// None where the receivers are only numbered.
    pub receiver_names: Option<Vec<String>>,
    /// x, y and the depth below the job's datum, like the other depths here.
    pub receiver_places: Vec<[f64; 3]>,
    pub receiver_elevations: Vec<f64>,
    /// On the region's nodes, unless the job's ground is flat and dry.
    pub terrain: Option<Terrain>,
    pub ground_change: Option<GroundChange>,
    /// The kinds of seismogram beside the velocity.
    pub derived: Vec<Kinematic>,
    /// The samples by which the solver's clock runs ahead of the job's.
    pub lead: usize,
    pub projection: Option<Projection>,
    /// x, y and depth of the first source to begin.
    pub hypocenter: Option<[f64; 3]>,
    pub subfaults: Vec<SubfaultSummary>,
    pub points_per_wavelength: f64,
    pub floor: Option<FloorReport>,
}

impl Simulate {
    pub fn read(step: &Setting, context: &mut Context) -> Result<Self> {
        let step = step.section(&[&KEYS[..], &simulated::KEYS, &topography::KEYS].concat())?;
        let (SimulatedEarth { earth, top, provisional, floor }, region) =
            simulated::read(&step, context)?;
        let frequency = step.need("max_frequency_hz")?.between(1e-4, 1e5)?;
        let grid_setting = step.need("grid")?;
        let ground = SimulatedGround::new(earth, &top, &region, frequency, context)
            .map_err(|error| error.at(grid_setting.place()))?;
        let in_job = |below_ground| ground.terrain.below_datum(below_ground, ground.datum);
        // Not zero in a layered model that begins with water.
        let [_, _, ground_depth] = in_job([0.0; 3]);
        let source_region = SourceRegion { frame: ground.frame(ground.datum), depth: region.depth };
        let given = sources::read(&step.need("sources")?, &source_region, context)?;
        let depths_of = |source: &JobSource| {
            source.model.point_depths(|own| ground.frame(source.datum).on_grid(own))
        };
        let point_depths: Vec<f64> = given.iter().flat_map(depths_of).collect();
        let discretisation = Discretisation::read(
            &step,
            &region,
            &ground,
            frequency,
            provisional,
            &point_depths,
            context,
        )?;
        let grid = &discretisation.grid;
        let duration = step.need("duration_s")?.between(1e-6, 1e6)?;
        let PlacedSources { sources, subfaults, hypocenter } =
            PlacedSources::new(&given, &ground, &discretisation, duration, provisional, context)?;

        let receivers = step
            .optional("receivers", |setting| {
                receivers::read(setting, grid, &top, &ground, context)
            })?
            .unwrap_or_default();
        let timing = discretisation.timing(&step, duration, &sources)?;
        let measures = step
            .optional("maps", |setting| {
                maps::read(setting, &timing, discretisation.frequency, context)
            })?
            .unwrap_or_default();
        let snapshots = step.optional("snapshots", |setting| {
            snapshots::read(setting, grid, ground_depth, &timing, context)
        })?;
        let receiver_places = receivers.positions.iter().copied().map(in_job).collect();
        let elevation = |&[x, y, depth]: &[f64; 3]| ground.terrain.elevation([x, y]) - depth;
        let receiver_elevations = receivers.positions.iter().map(elevation).collect();
        let terrain =
            (!matches!(top, EarthTop::Flat)).then(|| ground.terrain.on_nodes(grid.region));
        let mut simulation = Simulation {
            receivers: receivers.positions.iter().map(|own| ground.earth.on_grid(*own)).collect(),
            earth: ground.earth,
            grid: discretisation.grid,
            attenuation: discretisation.attenuation,
            timing,
            frequency: discretisation.frequency,
            sources,
            measures,
            snapshots,
        };
        if !provisional {
            for warning in source_warnings(&simulation, receivers.names.as_deref()) {
                context.warn(step.place(), warning);
            }
        }
        let derived = seismograms::read(&step, !simulation.receivers.is_empty())?;
        let lead = if derived.is_empty() { 0 } else { simulation.record_from_rest() };
        Ok(Self {
            simulation,
            receiver_names: receivers.names,
            receiver_places,
            receiver_elevations,
            terrain,
            ground_change: ground.change,
            derived,
            lead,
            projection: context.shared.map.projection(),
            hypocenter,
            subfaults,
            points_per_wavelength: discretisation.points_per_wavelength,
            floor,
        })
    }

    /// Of the samples, in seconds on the job's clock.
    pub fn times(&self) -> Vec<f64> {
        let mut times = self.simulation.timing.sample_times();
        times.truncate(times.len() - self.lead);
        times
    }
}
