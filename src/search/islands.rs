//! The island model: populations that evolve apart, and pass their best around a ring.
//!
//! Islands are logical. Each has its own random stream and they meet at fixed generations, so the
//! outcome does not depend on which rank or thread holds which island.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::annealing::AnnealedPopulation;
use super::genetic::{GeneticSettings, GrayPopulation};
use super::least_squares::descend;
use super::{Accuracy, Candidate, Population, Problem, Search, random_stream};
use crate::parallel::World;

const ROUGH_ITERATIONS: usize = 100;
const FINAL_ITERATIONS: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Breeding {
    Gray,
    /// With the elitism of Ishida (2015), section 2.3.
    Thesis,
    /// The hybrid heuristic, from this temperature.
    Annealed(f64),
}

/// When an island's best is improved by least squares.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Polish {
    Never,
    AtEnd,
    BeforeEachMigration,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct IslandSettings {
    pub islands: usize,
    pub generations: usize,
    /// An island whose misfit is this low stops evolving.
    pub enough: f64,
    /// Generations between migrations.
    pub migration_interval: usize,
    pub migrants: usize,
    pub polish: Polish,
    pub breeding: Breeding,
    pub genetic: GeneticSettings,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct IslandOutcome {
    pub best: Candidate,
    /// The population's least misfit after each generation.
    pub history: Vec<f64>,
}

struct Island<P> {
    number: usize,
    problem: P,
    population: Box<dyn Population>,
    /// The best so far. What least squares finds stays out of the population, which it would take over.
    best: Candidate,
    starts: Vec<Vec<f64>>,
    history: Vec<f64>,
}

/// What the islands of one rank send to their neighbours, by island number.
type Emigrants = Vec<(usize, Vec<Candidate>)>;

impl<P: Problem> Island<P> {
    fn consider(&mut self, candidate: Candidate) {
        if candidate.misfit < self.best.misfit {
            self.best = candidate;
        }
    }

    /// Takes in the neighbour's emigrants, evolves, and gives its own.
    fn epoch(
        &mut self,
        settings: &IslandSettings,
        generations: usize,
        arrivals: &Emigrants,
    ) -> Vec<Candidate> {
        let neighbour =
            arrivals.iter().find(|(from, _)| (from + 1) % settings.islands == self.number);
        if let Some((_, immigrants)) = neighbour.filter(|_| settings.islands > 1) {
            self.population.receive(immigrants);
        }
        for _ in 0..generations {
            if self.history.last().is_some_and(|misfit| *misfit < settings.enough) {
                break;
            }
            self.population.evolve(&mut self.problem);
            let leader = self.population.candidates().next();
            self.history.extend(leader.as_ref().map(|leader| leader.misfit));
            leader.into_iter().for_each(|leader| self.consider(leader));
        }
        let fresh = self.population.candidates().find(|one| !self.starts.contains(&one.point));
        if let Some(start) = fresh.filter(|_| settings.polish == Polish::BeforeEachMigration) {
            let end = descend(&mut self.problem, &start.point, Accuracy::Rough, ROUGH_ITERATIONS);
            self.consider(end);
            self.starts.push(start.point);
        }
        self.population.candidates().take(settings.migrants).collect()
    }

    fn finish(mut self, polish: Polish) -> (usize, IslandOutcome) {
        let iterations = if polish == Polish::Never { 0 } else { FINAL_ITERATIONS };
        let best = descend(&mut self.problem, &self.best.point, Accuracy::Full, iterations);
        (self.number, IslandOutcome { best, history: self.history })
    }
}

fn on_threads<R: Send>(team: Option<&World>, work: impl FnOnce() -> R + Send) -> R {
    match team {
        Some(team) => team.on_threads(work),
        None => work(),
    }
}

impl<P: Problem, F: Fn() -> P + Sync> Search<'_, F> {
    fn island(&self, settings: &IslandSettings, number: usize) -> Island<P> {
        let (mut problem, rng) =
            ((self.make_problem)(), random_stream(self.seed, number, self.name));
        let mut population: Box<dyn Population> = match settings.breeding {
            Breeding::Annealed(heat) => Box::new(AnnealedPopulation::new(
                settings.genetic,
                heat,
                settings.generations,
                rng,
                &mut problem,
            )),
            breeding => Box::new(GrayPopulation::new(
                settings.genetic,
                breeding == Breeding::Thesis,
                rng,
                &mut problem,
            )),
        };
        let mut best = Candidate { point: vec![0.5; problem.dimension()], misfit: f64::INFINITY };
        if let Some(start) = self.start.clone().filter(|_| number == 0) {
            best = Candidate { misfit: problem.misfit(&start, Accuracy::Rough), point: start };
            population.receive(std::slice::from_ref(&best));
        }
        Island { number, problem, population, best, starts: Vec::new(), history: Vec::new() }
    }

    pub(super) fn run_islands(
        &self,
        settings: IslandSettings,
        team: Option<&World>,
    ) -> Vec<IslandOutcome> {
        let (rank, ranks) = team.map_or((0, 1), |team| (team.rank(), team.size()));
        let mine = (rank..settings.islands).into_par_iter().step_by(ranks);
        let mut islands: Vec<_> =
            on_threads(team, || mine.map(|number| self.island(&settings, number)).collect());
        let mut emigrants = Emigrants::new();
        for first in (0..settings.generations).step_by(settings.migration_interval) {
            let generations = settings.migration_interval.min(settings.generations - first);
            let epoch = |island: &mut Island<P>| {
                (island.number, island.epoch(&settings, generations, &emigrants))
            };
            let leaving: Emigrants =
                on_threads(team, || islands.par_iter_mut().map(epoch).collect());
            emigrants = team.map(|team| team.all_gather(&leaving).concat()).unwrap_or(leaving);
        }
        let finished: Vec<_> = on_threads(team, || {
            islands.into_par_iter().map(|island| island.finish(settings.polish)).collect()
        });
        let mut outcomes = team.map(|team| team.all_gather(&finished).concat()).unwrap_or(finished);
        outcomes.sort_by_key(|(number, _)| *number);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }
}
