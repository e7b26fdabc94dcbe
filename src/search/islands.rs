//! The island model: populations that evolve apart, and pass their best around a ring.
//!
//! Islands are logical. Each has its own random stream and they meet at fixed generations, so the
//! outcome does not depend on which rank or thread holds which island.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::genetic::{GeneticSettings, Individual, Population};
use super::least_squares::descend;
use super::{Accuracy, Candidate, Problem};
use crate::parallel::World;

const ROUGH_ITERATIONS: usize = 100;
const FINAL_ITERATIONS: usize = 500;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct IslandSettings {
    pub islands: usize,
    pub generations: usize,
    /// Generations between migrations.
    pub migration_interval: usize,
    pub migrants: usize,
    /// Whether each island's best is finished by least squares, before each migration and at the end.
    pub least_squares: bool,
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
    population: Population,
    /// The best that least squares found. It stays out of the population, which it would take over.
    found: Option<Candidate>,
    starts: Vec<Vec<f64>>,
    history: Vec<f64>,
}

impl<P: Problem> Island<P> {
    fn evolve(&mut self, generations: usize, least_squares: bool) {
        for _ in 0..generations {
            self.population.evolve(&mut self.problem);
            self.history.extend(self.population.candidates().next().map(|best| best.misfit));
        }
        let fresh = self.population.candidates().find(|one| !self.starts.contains(&one.point));
        if let Some(start) = fresh.filter(|_| least_squares) {
            let end = descend(&mut self.problem, &start.point, Accuracy::Rough, ROUGH_ITERATIONS);
            if self.found.as_ref().is_none_or(|best| end.misfit < best.misfit) {
                self.found = Some(end);
            }
            self.starts.push(start.point);
        }
    }

    fn finish(mut self, least_squares: bool) -> (usize, IslandOutcome) {
        let contenders = self.population.candidates().take(1).chain(self.found);
        let start = contenders.min_by(|a, b| a.misfit.total_cmp(&b.misfit)).map(|best| best.point);
        let iterations = if least_squares { FINAL_ITERATIONS } else { 0 };
        let best =
            descend(&mut self.problem, &start.unwrap_or_default(), Accuracy::Full, iterations);
        (self.number, IslandOutcome { best, history: self.history })
    }
}

/// What the islands of one rank send to their neighbours, by island number.
type Emigrants = Vec<(usize, Vec<Individual>)>;

pub struct IslandSearch<'a, F> {
    pub settings: IslandSettings,
    pub seed: u64,
    /// Gives problems with the same seed different random streams.
    pub name: &'a str,
    pub make_problem: F,
}

impl<P: Problem, F: Fn() -> P + Sync> IslandSearch<'_, F> {
    fn populate(&self, first: usize, stride: usize) -> Vec<Island<P>> {
        let numbers = (first..self.settings.islands).into_par_iter().step_by(stride);
        let islands = numbers.map(|number| {
            let key = Sha256::digest(format!("{}/{number}/{}", self.seed, self.name));
            let rng = Xoshiro256PlusPlus::from_seed(key.into());
            let mut problem = (self.make_problem)();
            let population = Population::new(self.settings.genetic, rng, &mut problem);
            Island {
                number,
                problem,
                population,
                found: None,
                starts: Vec::new(),
                history: Vec::new(),
            }
        });
        islands.collect()
    }

    /// The generations of each stretch between migrations.
    fn epochs(&self) -> impl Iterator<Item = usize> + use<P, F> {
        let IslandSettings { generations, migration_interval, .. } = self.settings;
        let starts = (0..generations).step_by(migration_interval);
        starts.map(move |start| migration_interval.min(generations - start))
    }

    /// Takes in the neighbours' emigrants, evolves, and gives the next emigrants.
    fn epoch(
        &self,
        islands: &mut [Island<P>],
        generations: usize,
        arrivals: &Emigrants,
    ) -> Emigrants {
        let IslandSettings { islands: ring, migrants, least_squares, .. } = self.settings;
        let emigrants = islands.par_iter_mut().map(|island| {
            let neighbour = arrivals.iter().find(|(from, _)| (from + 1) % ring == island.number);
            if let Some((_, immigrants)) = neighbour.filter(|_| ring > 1) {
                island.population.receive(immigrants);
            }
            island.evolve(generations, least_squares);
            (island.number, island.population.emigrants(migrants))
        });
        emigrants.collect()
    }

    fn finish(&self, islands: Vec<Island<P>>) -> Vec<(usize, IslandOutcome)> {
        islands.into_par_iter().map(|island| island.finish(self.settings.least_squares)).collect()
    }

    /// Runs all islands on the threads of the current pool.
    pub fn run(&self) -> Vec<IslandOutcome> {
        let (mut islands, mut emigrants) = (self.populate(0, 1), Vec::new());
        for generations in self.epochs() {
            emigrants = self.epoch(&mut islands, generations, &emigrants);
        }
        self.finish(islands).into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// Deals the islands over the ranks of `team`, each of which gets the outcome of `run`.
    pub fn run_across(&self, team: &World) -> Vec<IslandOutcome> {
        let (rank, ranks) = (team.rank(), team.size());
        let (mut islands, mut emigrants) =
            (team.on_threads(|| self.populate(rank, ranks)), Vec::new());
        for generations in self.epochs() {
            let leaving = team.on_threads(|| self.epoch(&mut islands, generations, &emigrants));
            emigrants = team.all_gather(&leaving).concat();
        }
        let mut outcomes = team.all_gather(&team.on_threads(|| self.finish(islands))).concat();
        outcomes.sort_by_key(|(number, _)| *number);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }
}
