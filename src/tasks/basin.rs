//! `basin`: a 3D model from inverted sites and scattered depths.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::common::context::{Context, is_stand_in};
use super::common::layers::{self, InvertedSite, MATERIAL, MATERIAL_KEYS};
use super::common::places::{self, DEPTH, NAME, POSITION_COLUMNS, POSITION_KEYS};
use super::{Estimate, Finished, Run, Task};
use crate::basin::{Basin, Sounding, SplineSettings, fit_interfaces};
use crate::error::{Error, Result};
use crate::formats::dataset::{Dataset, Values};
use crate::formats::settings::{Section, Setting};
use crate::formats::table::{Column, Table};
use crate::formats::units::NONE;
use crate::geo::{Axis, MapGrid};
use crate::layered::Layer;
use crate::parallel::Resources;

const KEYS: [&str; 9] = [
    "task",
    "profiles",
    "points",
    "grid",
    "layers",
    "relation",
    "spline_intervals",
    "smoothing",
    "taper_m",
];
const INTERFACE: Column = Column { names: &["interface"], units: NONE };
/// Sites whose Vs differs from the basin's by more than this factor are named in a warning.
const UNLIKE: f64 = 1.25;

#[derive(Clone, Serialize, Deserialize)]
pub struct BuildBasin {
    grid: MapGrid,
    layers: Vec<Layer>,
    taper: f64,
    spline: SplineSettings,
    /// For each interface.
    data: Vec<Vec<Sounding>>,
}

fn given_layers(setting: &Setting, step: &Section, context: &mut Context) -> Result<Vec<Layer>> {
    let relation = layers::relation(step, true, context)?;
    layers::sections(setting, &MATERIAL_KEYS)?
        .iter()
        .map(|section| layers::material(section, &relation))
        .collect()
}

/// Each layer as it is at the site with the median Vs.
fn median_layers(sites: &[InvertedSite]) -> Vec<Layer> {
    let median = |index: usize| {
        let mut layers: Vec<Layer> = sites.iter().map(|site| site.model.layers()[index]).collect();
        layers.sort_by(|a, b| a.vs.total_cmp(&b.vs));
        layers[layers.len() / 2]
    };
    (0..sites[0].model.layers().len()).map(median).collect()
}

impl BuildBasin {
    pub fn read(step: &Setting, context: &mut Context) -> Result<Self> {
        let step = step.section(&KEYS)?;
        let grid = step.need("grid")?.section(&[&["spacing_m"], &POSITION_KEYS[..]].concat())?;
        let (mut sites, mut provisional) = (Vec::new(), false);
        if let Some(setting) = step.get("profiles") {
            let (_, result) = context.result(&setting, &["invert"])?;
            (sites, provisional) =
                (layers::inverted_sites(&result, &setting, true, context)?, is_stand_in(&result));
        }
        let layers = match step.get("layers") {
            None if !sites.is_empty() => median_layers(&sites),
            _ => given_layers(&step.need("layers")?, &step, context)?,
        };
        if layers.len() < 2 || layers.iter().any(Layer::is_fluid) {
            return Err(step
                .error("a basin needs solid layers over bedrock")
                .help("give two or more layers, none of water"));
        }
        let extent = context.extent(&grid)?;
        let grid = places::map_grid(extent, grid.need("spacing_m")?.positive()?)
            .map_err(|e| e.at(grid.place()))?;
        let spline = SplineSettings {
            intervals: step
                .or("spline_intervals", vec![10, 10])
                .pair(|count| count.whole(1..=100))?,
            smoothing: step.optional("smoothing", |weight| weight.between(1e-8, 1e6))?,
        };
        let taper = step.or("taper_m", 0.1 * grid.x.length().min(grid.y.length())).positive()?;
        let mut plan =
            Self { grid, taper, spline, data: vec![Vec::new(); layers.len() - 1], layers };
        if let Some(setting) = step.get("profiles") {
            plan.add_sites(&sites, provisional, &setting, context)?;
        }
        step.optional("points", |setting| plan.add_points(setting, context))?;
        match plan.data.iter().position(Vec::is_empty) {
            None => Ok(plan),
            Some(index) => Err(step
                .error(format!("interface {} has no depth within the grid", index + 1))
                .help("give `profiles` or `points` that cover it, or check `grid`")),
        }
    }

    fn add_sites(
        &mut self,
        sites: &[InvertedSite],
        provisional: bool,
        setting: &Setting,
        context: &mut Context,
    ) -> Result<()> {
        let (mut outside, mut unlike) = (Vec::new(), Vec::new());
        for InvertedSite { name, position, model } in sites {
            if model.layers().len() != self.layers.len() {
                return Err(setting
                    .error(format!("the sites have {} layers, but the basin has {}", model.layers().len(), self.layers.len()))
                    .help("give both the same layers, or leave out `layers` to take those of the sites"));
            }
            let position = position.ok_or_else(|| {
                setting
                    .error(format!("site {name} has no position"))
                    .help("give it `x_m` and `y_m`, or `longitude` and `latitude`")
            })?;
            if !self.spline.reaches(&self.grid, position) {
                outside.push(name.as_str());
                continue;
            }
            let mut ratios = model
                .layers()
                .iter()
                .zip(&self.layers)
                .map(|(a, b)| (a.vs / b.vs).max(b.vs / a.vs));
            if !provisional && ratios.any(|ratio| ratio > UNLIKE) {
                unlike.push(name.as_str());
            }
            for (data, depth) in self.data.iter_mut().zip(model.interface_depths()) {
                data.push(Sounding { position, depth });
            }
        }
        for (names, note) in [
            (outside, "outside the grid, and not used"),
            (unlike, "a Vs is over 25% from the basin's, so the depths may not carry over"),
        ] {
            if !names.is_empty() {
                context.warn(setting.place(), format!("{note}: {}", names.join(", ")));
            }
        }
        Ok(())
    }

    fn add_points(&mut self, setting: &Setting, context: &mut Context) -> Result<()> {
        let columns = [&POSITION_COLUMNS[..], &[&INTERFACE, &DEPTH, &NAME]].concat();
        let table = Table::parse(&context.text(setting)?, &columns, &mut context.warnings)?;
        let (depths, count, mut outside) = (table.require(&DEPTH)?, self.data.len(), 0);
        let interface =
            if count > 1 { Some(table.require(&INTERFACE)?) } else { table.find(&INTERFACE) };
        for row in &table.rows {
            let (position, depth) = (context.row_position(&table, row)?, depths.number(row)?);
            if depth < 0.0 {
                return Err(depths
                    .error(row, "is negative")
                    .help("give depths below the surface, not elevations"));
            }
            let number = interface.map_or(Ok(1), |field| field.whole(row, 1, count))?;
            if self.spline.reaches(&self.grid, position) {
                self.data[number - 1].push(Sounding { position, depth });
            } else {
                outside += 1;
            }
        }
        if outside > 0 {
            context.warn(
                setting.place(),
                format!("{outside} point(s) lie outside the grid, and are not used"),
            );
        }
        Ok(())
    }

    fn dataset(&self, grid: &MapGrid, depths: &Array2<f64>) -> Dataset {
        let mut result = Dataset::default();
        result.axis(
            "layer",
            "layer number; the last is the bedrock",
            Values::numbered(self.layers.len()),
        );
        result.axis(
            "interface",
            "interface number; interface n is the base of layer n",
            Values::numbered(self.data.len()),
        );
        places::add_map_axes(&mut result, grid);
        let depths: Vec<f64> = depths.iter().copied().collect();
        result
            .add("interface_depth", &["interface", "y", "x"], "depth of the interface", depths)
            .unit("m");
        layers::add_layers(
            &mut result,
            &["layer"],
            &MATERIAL,
            &self.layers.iter().copied().map(Some).collect::<Vec<_>>(),
        );
        result
            .add(
                "taper",
                &[],
                "distance outside the grid over which the basin fades to bedrock",
                vec![self.taper],
            )
            .unit("m");
        result
    }
}

/// The model in a result of this task.
pub fn read_basin(result: &Dataset) -> Result<Basin> {
    let (grid, layers) =
        (places::read_map_axes(result)?, layers::read_layers(result, &["layer"], &MATERIAL)?);
    layers.iter().try_for_each(Layer::check_material)?;
    let depths = result.numbers("interface_depth", &["interface", "y", "x"])?.to_vec();
    let depths = Array2::from_shape_vec((layers.len() - 1, grid.len()), depths).ok();
    let ordered = |depths: &Array2<f64>| {
        depths.iter().all(|depth| (0.0..1e30).contains(depth))
            && depths.columns().into_iter().all(|c| c.iter().is_sorted())
    };
    match (depths.filter(ordered), result.numbers("taper", &[])?[0]) {
        (Some(depths), taper) if taper > 0.0 => Ok(Basin { grid, depths, layers, taper }),
        _ => Err(Error::input("the basin's interfaces are missing, negative or crossing")
            .help("run the step that made it again")),
    }
}

impl Task for BuildBasin {
    /// Flat interfaces at the mean depths of their data.
    fn outline(&self) -> Dataset {
        let ends = |axis: Axis| Axis { spacing: axis.length(), count: 2, ..axis };
        let mean = |data: &Vec<Sounding>| {
            data.iter().map(|datum| datum.depth).sum::<f64>() / data.len() as f64
        };
        let mut means: Vec<f64> = self.data.iter().map(mean).collect();
        means.sort_by(f64::total_cmp);
        let depths = Array2::from_shape_fn((means.len(), 4), |(interface, _)| means[interface]);
        self.dataset(&MapGrid { x: ends(self.grid.x), y: ends(self.grid.y) }, &depths)
    }

    fn estimate(&self, _: &Resources) -> Estimate {
        let MapGrid { x, y } = self.grid;
        let (interfaces, data) = (self.data.len(), self.data.iter().map(Vec::len).sum::<usize>());
        let nodes = interfaces as f64 * self.grid.len() as f64;
        let [across, along] = self.spline.intervals.map(|count| count as f64 + 3.0);
        let fits = interfaces as f64 * if self.spline.smoothing.is_some() { 1.0 } else { 120.0 };
        Estimate {
            description: vec![format!(
                "{interfaces} interface(s) on {} × {} nodes, from {data} depths",
                x.count, y.count
            )],
            memory_per_rank: 64.0 * nodes,
            disk: 16.0 * nodes,
            core_seconds: 1e-6 * nodes + 1e-4 * data as f64 + 2e-8 * fits * across.powi(3) * along,
        }
    }

    fn run(&self, &Run { step, world, .. }: &Run) -> Result<Option<Finished>> {
        if !world.is_root() {
            return Ok(None);
        }
        let fit = world.on_threads(|| fit_interfaces(&self.grid, &self.spline, &self.data))?;
        let residuals: Vec<_> =
            fit.residuals.iter().map(|residual| format!("{residual:.1} m")).collect();
        log::info!(
            "{step}: RMS distance of each interface from its data: {}",
            residuals.join(", ")
        );
        let mut result = self.dataset(&self.grid, &fit.depths);
        let distances: Vec<f64> = fit.distances.into_iter().collect();
        result
            .add(
                "data_distance",
                &["interface", "y", "x"],
                "distance to the nearest datum",
                distances,
            )
            .unit("m");
        result
            .add(
                "rms_residual",
                &["interface"],
                "RMS distance of the interface from its data",
                fit.residuals,
            )
            .unit("m");
        result
            .add("smoothing", &["interface"], "weight of the roughness penalty", fit.smoothing)
            .unit("1");
        Ok(Some(result.into()))
    }
}
