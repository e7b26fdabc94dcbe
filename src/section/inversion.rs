//! The course of an inversion: first layers that do not change along the line, in the lowest band and
//! over the whole ranges; then the section, in ever wider bands and ever closer to the last best.

use serde::{Deserialize, Serialize};

use super::ground::Ground;
use super::mesh::{Resolution, Spreading};
use super::misfit::{Misfit, Objective, Window};
use super::unknowns::Unknowns;
use super::waveforms::{Blow, Comparing, Comparison, Fitted};
use crate::error::{Error, Result};
use crate::parallel::World;
use crate::search::{Accuracy, IslandSettings, Method, Problem, Search, descend};
use crate::wave::Attenuation;

/// How far a coordinate may move from the last best in the lowest band; less in higher ones.
const REACH: f64 = 0.25;
/// A usual step between neighbours costs this share of the misfit, at a `smoothing` of 1.
const STEP_COST: f64 = 0.01;
const ITERATIONS: usize = 10;
/// Least squares ends with an iteration that gains less than this share.
const STALL: f64 = 0.005;
/// Samples in the shortest period: for the misfit, and for the eye.
const DENSITIES: [f64; 2] = [4.0, 16.0];
const BORDER: usize = 26;
const MOST_CELLS: usize = 400_000;
/// The near field is resolved if the reference is this many columns from the source.
const COLUMNS_TO_REFERENCE: f64 = 3.0;

#[derive(Clone, Serialize, Deserialize)]
pub struct Inversion {
    pub blows: Vec<Blow>,
    pub unknowns: Unknowns,
    pub attenuation: Attenuation,
    pub comparing: Comparing,
    /// Each wider than the last, in Hz.
    pub bands: Vec<[f64; 2]>,
    pub points_per_wavelength: f64,
    /// As in the lowest band.
    pub islands: IslandSettings,
    pub least_squares: bool,
    pub smoothing: f64,
    pub seed: u64,
}

#[derive(Clone, Copy)]
pub struct Stage {
    pub band: [f64; 2],
    /// Whether the layers are the same all along the line.
    pub is_uniform: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Trial {
    pub point: Vec<f64>,
    /// After each stage, in its band.
    pub misfits: Vec<f64>,
    /// Models whose records were computed, for all blows.
    pub forward_runs: usize,
}

/// Least squares from `start`, which gives the point that it ends at and the runs that it took.
fn polish(mut objective: Objective, start: Vec<f64>, world: &World) -> (Vec<f64>, usize) {
    let mut point = start;
    for _ in 0..ITERATIONS {
        let before = objective.misfit(&point, Accuracy::Full);
        objective.prepare(&point, world);
        let after = descend(&mut objective, &point, Accuracy::Full, 1);
        point = after.point;
        if after.misfit >= (1.0 - STALL) * before {
            break;
        }
    }
    (point, objective.forward_runs)
}

impl Inversion {
    pub fn stages(&self) -> Vec<Stage> {
        let sections = self.bands.iter().map(|&band| Stage { band, is_uniform: false });
        [Stage { band: self.bands[0], is_uniform: true }].into_iter().chain(sections).collect()
    }

    fn comparisons(
        &self,
        ground: &Ground,
        band: [f64; 2],
        density: f64,
    ) -> Result<Vec<Comparison>> {
        let comparison = |blow: &Blow| {
            let offsets = blow.gather.offsets();
            let reference = blow.reference.map_or(crate::signal::median(&offsets), |n| offsets[n]);
            let resolution = Resolution {
                band,
                points: self.points_per_wavelength,
                widest: reference / COLUMNS_TO_REFERENCE,
                border: BORDER,
                duration: blow.duration,
                most_cells: MOST_CELLS,
                spreading: Spreading::Point,
            };
            Comparison::new(blow, self.comparing, ground, &resolution, density)
        };
        self.blows.iter().map(comparison).collect()
    }

    /// Higher bands cost more and have less left to find.
    fn narrowing(&self, stage: Stage) -> f64 {
        self.bands[0][1] / stage.band[1]
    }

    fn settings(&self, stage: Stage) -> IslandSettings {
        let share = if self.least_squares { self.narrowing(stage).powi(2) } else { 1.0 };
        let generations = (self.islands.generations as f64 * share).ceil() as usize;
        IslandSettings { generations, ..self.islands }
    }

    fn search_runs(&self, stage: Stage) -> usize {
        let IslandSettings { islands, generations, genetic, .. } = self.settings(stage);
        islands * genetic.population * (generations + 1)
    }

    fn advance(&self, trial: &mut Trial, stage: Stage, name: &str, world: &World) -> Result<()> {
        let Self { unknowns, attenuation, .. } = self;
        let comparisons =
            self.comparisons(&unknowns.ground(&trial.point), stage.band, DENSITIES[0])?;
        let misfit = Misfit { unknowns, attenuation, comparisons };
        // Smoothing gives way as the fit improves.
        let stiffness = |point: &[f64]| match stage.is_uniform {
            true => 0.0,
            false => STEP_COST * self.smoothing * misfit.at(point),
        };
        let window = |point: &[f64], reach: f64| match stage.is_uniform {
            true => Window::Uniform,
            false => Window::around(point, reach),
        };

        let (near, weight) =
            (window(&trial.point, REACH * self.narrowing(stage)), stiffness(&trial.point));
        let search = Search {
            seed: self.seed,
            name,
            make_problem: || Objective::new(&misfit, &near, weight),
            start: (!stage.is_uniform).then(|| near.inner(unknowns, &trial.point)),
        };
        let islands = search.run(Method::Islands(self.settings(stage)), Some(world));
        let best = islands
            .into_iter()
            .map(|island| island.best)
            .min_by(|a, b| a.misfit.total_cmp(&b.misfit));
        let best = best.filter(|best| best.misfit.is_finite()).ok_or_else(|| {
            Error::run(format!(
                "no model has a misfit between {:.3} and {:.3} Hz",
                stage.band[0], stage.band[1]
            ))
            .help("check that every trace has signal there, and the ranges of density and Q")
        })?;
        trial.point = near.outer(unknowns, &best.point);
        trial.forward_runs += self.search_runs(stage);

        if self.least_squares {
            let all = window(&trial.point, 1.0);
            let objective = Objective::new(&misfit, &all, stiffness(&trial.point));
            let (end, runs) = polish(objective, all.inner(unknowns, &trial.point), world);
            trial.point = all.outer(unknowns, &end);
            trial.forward_runs += runs;
        }
        trial.misfits.push(misfit.at(&trial.point));
        Ok(())
    }

    /// Runs on all ranks, which get the same outcome. `finished` is called after each stage.
    pub fn trial(&self, number: usize, world: &World, mut finished: impl FnMut()) -> Result<Trial> {
        // The first stage takes only its grid from this point.
        let mut trial =
            Trial { point: self.unknowns.demanding(), misfits: Vec::new(), forward_runs: 0 };
        for (index, stage) in self.stages().into_iter().enumerate() {
            self.advance(
                &mut trial,
                stage,
                &format!("trial {number}, stage {}", index + 1),
                world,
            )?;
            finished();
        }
        Ok(trial)
    }

    /// For each blow, in the whole band.
    pub fn fitted(&self, ground: &Ground) -> Result<Vec<Fitted>> {
        let comparisons =
            self.comparisons(ground, self.bands[self.bands.len() - 1], DENSITIES[1])?;
        comparisons.into_iter().map(|blow| blow.fitted(ground, &self.attenuation)).collect()
    }

    /// The forward runs and core seconds of one trial, and the bytes of one thread; all roughly.
    /// Refuses ranges whose grid would be too large.
    pub fn cost(&self) -> Result<[f64; 3]> {
        let uniform =
            |coordinate: f64| self.unknowns.ground(&vec![coordinate; self.unknowns.dimension()]);
        let finest =
            self.comparisons(&uniform(0.0), self.bands[self.bands.len() - 1], DENSITIES[0])?;
        let bytes = finest.iter().map(|blow| {
            let residuals = blow.clock.samples * self.blows[0].gather.receivers.len();
            blow.spread.memory(&self.attenuation)
                + (32 * residuals * self.unknowns.dimension()) as f64
        });
        let (ground, mut cost) = (uniform(0.5), [0.0, 0.0, bytes.sum()]);
        for stage in self.stages() {
            let polishing =
                usize::from(self.least_squares) * ITERATIONS / 2 * self.unknowns.dimension();
            let runs = (self.search_runs(stage) + polishing) as f64;
            cost[0] += runs;
            for Comparison { spread, clock, .. } in
                self.comparisons(&ground, stage.band, DENSITIES[0])?
            {
                let duration = clock.samples as f64 * clock.interval;
                cost[1] += runs * spread.core_seconds(&ground, &self.attenuation, duration);
            }
        }
        Ok(cost)
    }
}
