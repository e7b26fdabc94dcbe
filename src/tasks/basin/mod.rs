//! `basin`: a 3D model from sites, boreholes, gravity and outcrops, or from another program.

mod evidence;
mod import;
mod result;
mod speeds;

use ndarray::Array2;
use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::common::context::Context;
use super::common::layers::{self, MATERIAL_KEYS};
use super::{Estimate, Finished, Run, Task};
use crate::basin::{Basin, Earth, Embedding};
use crate::error::{Error, Result};
use crate::formats::dataset::{Dataset, Values};
use crate::formats::settings::{Section, Setting};
use crate::geo::MapGrid;
use crate::layered::Layer;
use crate::parallel::Resources;
use crate::search::random_stream;
use crate::signal::mean;
use evidence::Gathered;
pub use result::read_basin;
use result::{add_fit, add_stack, model_dataset};

const KEYS: [&str; 7] = ["task", "grid", "import", "background", "relation", "taper_m", "margin_m"];
const FIT_KEYS: [&str; 12] = [
    "profiles",
    "points",
    "boreholes",
    "basement",
    "outcrop",
    "outcrop_taper_m",
    "layers",
    "weighted",
    "spline_intervals",
    "smoothing",
    "realisation",
    "seed",
];
/// In an imported model, the bedrock is the first layer with this Vs in m/s.
const SEISMIC_BEDROCK: f64 = 2700.0;
/// Gravity and soundings disagree where the bedrock's share of the depth from gravity is outside this.
const USUAL_SHARES: std::ops::Range<f64> = 0.6..1.7;

#[derive(Clone, Serialize, Deserialize)]
enum Source {
    /// With the seed and the number of the realisation; 0 is the best fit.
    Fitted(Box<Gathered>, [usize; 2]),
    Imported(Basin),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct BuildBasin {
    grid: MapGrid,
    taper: f64,
    source: Source,
    /// With the wider grid of the result.
    background: Option<(Earth, MapGrid)>,
}

fn given_layers(section: &Section, context: &mut Context) -> Result<Vec<Layer>> {
    let (list, relation) = (section.need("layers")?, layers::relation(section, true, context)?);
    layers::sections(&list, &MATERIAL_KEYS)?
        .iter()
        .map(|layer| layers::material(layer, &relation))
        .collect()
}

fn check_solid(layers: &[Layer], place: &str) -> Result<()> {
    if layers.len() < 2 || layers.iter().any(Layer::is_fluid) {
        return Err(Error::input("a basin needs solid layers over bedrock")
            .at(place)
            .help("give two or more layers, none of water"));
    }
    Ok(())
}

impl BuildBasin {
    pub fn read(step: &Setting, context: &mut Context) -> Result<Self> {
        let step = step.section(&[&KEYS[..], &FIT_KEYS].concat())?;
        let grid = step.need("grid")?;
        // Results on file bring their projection, which the grid may need.
        for source in ["profiles", "basement"].into_iter().filter_map(|key| step.get(key)) {
            context.adopt_projection(&source)?;
        }
        let grid = context.grid(&grid, 128.0)?;
        let source = if let Some(setting) = step.get("import") {
            if let Some(idle) = FIT_KEYS.iter().find_map(|key| step.get(key)) {
                return Err(idle
                    .error(format!("`{}` has no effect on an imported model", idle.key()))
                    .help("remove it, or give the import as the `background` of a fitted model"));
            }
            Source::Imported(import::import(&setting, &grid, context)?)
        } else {
            let [seed, number] = [("seed", 1), ("realisation", 0)]
                .map(|(key, usual)| step.or(key, usual).whole(0..=i32::MAX as usize));
            let realisation = [seed?, number?];
            Source::Fitted(
                Box::new(Gathered::read(&step, grid, realisation, context)?),
                realisation,
            )
        };
        let taper = match (&source, step.get("background").or(step.get("taper_m"))) {
            (Source::Imported(basin), None) => basin.taper,
            _ => step.or("taper_m", 0.1 * grid.x.length().min(grid.y.length())).positive()?,
        };
        let mut plan = Self { grid, taper, source, background: None };
        plan.background =
            step.optional("background", |setting| plan.read_background(setting, &step, context))?;
        if let (Some(idle), None) = (step.get("margin_m"), &plan.background) {
            return Err(idle.error("`margin_m` needs `background`").help("add one, or remove it"));
        }
        Ok(plan)
    }

    fn read_background(
        &self,
        setting: &Setting,
        step: &Section,
        context: &mut Context,
    ) -> Result<(Earth, MapGrid)> {
        let is_flat = !setting.is_table() && !context.names_result(setting)?;
        let margin = match step.get("margin_m") {
            None if !is_flat => {
                return Err(setting
                    .error("a regional background needs `margin_m`")
                    .help("give the distance around `grid` over which it is kept, enough for all that will be simulated"));
            }
            _ => step.or("margin_m", self.taper).between(self.taper, 1e7)?,
        };
        let wide =
            self.grid.widened((margin / self.grid.x.spacing - 1e-6).ceil().min(1e8) as usize);
        context.afford(&wide, 128.0)?;
        let earth = if setting.is_table() {
            Earth::Basin(import::import(setting, &wide, context)?)
        } else if is_flat {
            let model = layers::one_model(setting, step, context)?;
            if model.water().is_some() {
                return Err(setting.expected("a model without water"));
            }
            Earth::Flat(model)
        } else {
            Earth::Basin(
                read_basin(&context.result(setting, &["basin"])?.1)
                    .map_err(|error| error.at(setting.place()))?,
            )
        };
        let (own, fastest) = (
            self.layers()[self.layers().len() - 1].vs,
            earth.layers().iter().map(|layer| layer.vs).fold(0.0, f64::max),
        );
        if fastest < own {
            context.warn(setting.place(), format!("the background is nowhere as fast as the local half-space, {own} m/s, and replaces it"));
        }
        Ok((earth, wide))
    }

    fn layers(&self) -> &[Layer] {
        match &self.source {
            Source::Fitted(gathered, _) => &gathered.layers,
            Source::Imported(basin) => &basin.layers,
        }
    }

    /// The result for local interfaces on `grid`, in their background on `wide` if there is one.
    fn dataset(
        &self,
        [grid, wide]: [MapGrid; 2],
        depths: Array2<f64>,
        deviations: Option<&Array2<f64>>,
    ) -> Dataset {
        let local = Basin { grid, depths, layers: self.layers().to_vec(), taper: self.taper };
        let (count, mut deviations) = (local.depths.nrows(), deviations.cloned());
        let (basin, last) = match &self.background {
            None => (local, count - 1),
            Some((earth, _)) => {
                let embedding = Embedding::new(&local.layers, earth);
                let depths = embedding.depths(&local, &wide);
                deviations = deviations.map(|own| embedding.spread(&local, &own, &wide));
                let last = embedding.bedrock_interface(count);
                (Basin { grid: wide, depths, layers: embedding.layers, taper: f64::INFINITY }, last)
            }
        };
        let bedrock = (0..basin.grid.len()).map(|node| {
            let seismic = matches!(self.source, Source::Imported(_))
                .then(|| basin.column(node).depth_to(SEISMIC_BEDROCK));
            seismic.flatten().unwrap_or(basin.depths[[last, node]])
        });
        let mut result = model_dataset(&basin, bedrock.collect());
        if let Some(deviations) = deviations {
            add_stack(
                &mut result,
                "interface_depth_std",
                "standard deviation of the depth",
                &deviations,
            );
        }
        result
    }

    fn grids(&self) -> [MapGrid; 2] {
        [self.grid, self.background.as_ref().map_or(self.grid, |own| own.1)]
    }

    fn compute(&self, step: &str) -> Result<Finished> {
        let (gathered, [seed, number]) = match &self.source {
            Source::Imported(basin) => {
                return Ok(self.dataset(self.grids(), basin.depths.clone(), None).into());
            }
            Source::Fitted(gathered, realisation) => (gathered, *realisation),
        };
        let mut stream = random_stream(seed as u64, number, "basin");
        let draws: Vec<f64> = (0..gathered.evidence.spline.coefficient_count())
            .map(|_| stream.sample(StandardNormal))
            .collect();
        let fit = gathered.evidence.fit((number > 0).then_some(&draws))?;
        let residuals: Vec<_> =
            fit.residuals.iter().map(|residual| format!("{residual:.1} m")).collect();
        log::info!(
            "{step}: RMS distance of each interface from its data: {}",
            residuals.join(", ")
        );
        let mut result = self.dataset(self.grids(), fit.depths.clone(), Some(&fit.deviations));
        if self.background.is_some() {
            result.axis(
                "local_interface",
                "interface number in the local model",
                Values::numbered(fit.depths.nrows()),
            );
        } else {
            add_stack(
                &mut result,
                "data_distance",
                "distance to the nearest datum",
                &fit.distances,
            );
        }
        add_fit(
            &mut result,
            if self.background.is_some() { "local_interface" } else { "interface" },
            gathered,
            &fit,
        );
        result.set("seed", seed as i64);
        result.set("realisation", number as i64);
        let share = fit
            .shares
            .last()
            .filter(|share| gathered.evidence.basement.is_some() && !USUAL_SHARES.contains(share));
        let warnings = share.map(|share| format!("the soundings put the bedrock at {share:.2} times the depth from gravity; check the density contrast"));
        Ok(Finished { warnings: warnings.into_iter().collect(), ..result.into() })
    }
}

impl Task for BuildBasin {
    fn revision(&self) -> u32 {
        2
    }

    /// Flat interfaces at the mean depths of their data.
    fn outline(&self) -> Dataset {
        let mut means: Vec<f64> = match &self.source {
            Source::Imported(basin) => {
                basin.depths.rows().into_iter().filter_map(|map| map.mean()).collect()
            }
            Source::Fitted(gathered, _) => {
                let interfaces = gathered.evidence.soundings.iter();
                interfaces
                    .map(|data| mean(&data.iter().map(|datum| datum.depth).collect::<Vec<_>>()))
                    .collect()
            }
        };
        means.sort_by(f64::total_cmp);
        let depths = Array2::from_shape_fn((means.len(), 4), |(interface, _)| means[interface]);
        // The local grid stands for the wide one, whose corners would show the background alone.
        self.dataset([self.grid.outline(); 2], depths, None)
    }

    fn estimate(&self, _: &Resources) -> Estimate {
        let ([_, MapGrid { x, y }], local) = (self.grids(), self.layers().len() - 1);
        let interfaces = local + self.background.as_ref().map_or(0, |own| own.0.layers().len());
        let nodes = interfaces as f64 * x.count as f64 * y.count as f64;
        let (origin, fitting) = match &self.source {
            Source::Imported(_) => ("imported".to_owned(), 0.0),
            Source::Fitted(gathered, _) => {
                let (spline, data) = (
                    gathered.evidence.spline,
                    gathered.evidence.soundings.iter().map(Vec::len).sum::<usize>(),
                );
                let [across, along] = spline.intervals.map(|count| count as f64 + 3.0);
                let fits = local as f64 * if spline.smoothing.is_some() { 3.0 } else { 130.0 };
                (
                    format!("from {data} depths"),
                    1e-4 * data as f64 + 2e-8 * fits * across.powi(3) * along,
                )
            }
        };
        Estimate {
            description: vec![format!(
                "{interfaces} interface(s) on {} × {} nodes, {origin}",
                x.count, y.count
            )],
            memory_per_rank: 96.0 * nodes,
            disk: 24.0 * nodes + 40.0 * x.count as f64 * y.count as f64,
            core_seconds: 3e-6 * nodes + fitting,
        }
    }

    fn run(&self, &Run { step, world, .. }: &Run) -> Result<Option<Finished>> {
        world.is_root().then(|| world.on_threads(|| self.compute(step))).transpose()
    }
}
