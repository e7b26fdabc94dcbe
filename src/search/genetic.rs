//! One population of a genetic algorithm, with the operators of Ishida (2015), section 2.3: Gray
//! coding, tournaments, multi-point crossover, elitism, and mutation that rises as diversity falls.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::{Accuracy, Candidate, Problem};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct GeneticSettings {
    pub population: usize,
    /// Per parameter; at most 32.
    pub bits: usize,
    pub tournament: usize,
    pub crossover_rate: f64,
    pub crossover_points: usize,
    pub elites: usize,
    /// Per bit, when diversity is high, middling and low.
    pub mutation_rates: [f64; 3],
}

/// The lower limits of high and of middling diversity.
const DIVERSITY_LEVELS: [f64; 2] = [0.1, 0.02];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Individual {
    /// One Gray code for each parameter.
    genes: Vec<u32>,
    misfit: f64,
}

pub struct Population {
    settings: GeneticSettings,
    /// Best first.
    members: Vec<Individual>,
    rng: Xoshiro256PlusPlus,
}

impl GeneticSettings {
    fn largest_gene(&self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    /// Neighbouring coordinates differ in one bit of the gene.
    pub(super) fn coordinate(&self, gene: u32) -> f64 {
        let binary = [1, 2, 4, 8, 16].iter().fold(gene, |code, shift| code ^ (code >> shift));
        f64::from(binary) / f64::from(self.largest_gene())
    }

    fn point(&self, genes: &[u32]) -> Vec<f64> {
        genes.iter().map(|&gene| self.coordinate(gene)).collect()
    }
}

impl Population {
    pub fn new(
        settings: GeneticSettings,
        mut rng: Xoshiro256PlusPlus,
        problem: &mut impl Problem,
    ) -> Self {
        let members = (0..settings.population).map(|_| {
            let gene = |_| rng.random::<u32>() & settings.largest_gene();
            let genes: Vec<u32> = (0..problem.dimension()).map(gene).collect();
            Individual { misfit: problem.misfit(&settings.point(&genes), Accuracy::Rough), genes }
        });
        let mut population = Self { settings, members: members.collect(), rng };
        population.rank();
        population
    }

    fn rank(&mut self) {
        self.members.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
    }

    /// The members from the best down.
    pub fn candidates(&self) -> impl Iterator<Item = Candidate> {
        let members = self.members.iter();
        members.map(|one| Candidate { point: self.settings.point(&one.genes), misfit: one.misfit })
    }

    pub fn emigrants(&self, count: usize) -> Vec<Individual> {
        self.members[..count].to_vec()
    }

    /// Puts the immigrants in place of the worst members.
    pub fn receive(&mut self, immigrants: &[Individual]) {
        self.members.truncate(self.members.len() - immigrants.len());
        self.members.extend_from_slice(immigrants);
        self.rank();
    }

    /// The mean, over the parameters, of their standard deviation over their mean (equation 2.2).
    fn diversity(&self, chosen: &[usize], problem: &impl Problem) -> f64 {
        let count = chosen.len() as f64;
        let variation = |index: usize| {
            let (mut sum, mut squares) = (0.0, 0.0);
            for &member in chosen {
                let gene = self.members[member].genes[index];
                let value = problem.physical(index, self.settings.coordinate(gene));
                (sum, squares) = (sum + value, squares + value * value);
            }
            (count * squares / (sum * sum) - 1.0).max(0.0).sqrt()
        };
        (0..problem.dimension()).map(variation).sum::<f64>() / problem.dimension() as f64
    }

    /// Members are ranked, so the winner is the lowest index drawn.
    fn tournament(&mut self) -> usize {
        let draws =
            (0..self.settings.tournament).map(|_| self.rng.random_range(0..self.members.len()));
        draws.min().unwrap_or(0)
    }

    /// Swaps the tails of the two bit strings at each of several random points.
    fn cross(&mut self, first: &mut [u32], second: &mut [u32]) {
        let bits = self.settings.bits;
        for _ in 0..self.settings.crossover_points {
            let cut = self.rng.random_range(0..first.len() * bits);
            let gene = cut / bits;
            let differing =
                (first[gene] ^ second[gene]) & (self.settings.largest_gene() >> (cut % bits));
            first[gene] ^= differing;
            second[gene] ^= differing;
            first[gene + 1..].swap_with_slice(&mut second[gene + 1..]);
        }
    }

    fn mutate(&mut self, genes: &mut [u32], rate: f64) {
        for gene in genes {
            for bit in 0..self.settings.bits {
                *gene ^= u32::from(self.rng.random::<f64>() < rate) << bit;
            }
        }
    }

    pub fn evolve(&mut self, problem: &mut impl Problem) {
        let GeneticSettings { population, elites, .. } = self.settings;
        let parents: Vec<usize> = (elites..population).map(|_| self.tournament()).collect();
        let diversity = self.diversity(&parents, problem);
        let level = DIVERSITY_LEVELS.iter().filter(|&&limit| diversity < limit).count();
        let mut children: Vec<_> = parents.iter().map(|&one| self.members[one].clone()).collect();
        for pair in children.chunks_mut(2) {
            if let [first, second] = pair
                && self.rng.random::<f64>() < self.settings.crossover_rate
            {
                self.cross(&mut first.genes, &mut second.genes);
            }
        }
        for (child, &parent) in children.iter_mut().zip(&parents) {
            self.mutate(&mut child.genes, self.settings.mutation_rates[level]);
            if child.genes != self.members[parent].genes {
                child.misfit = problem.misfit(&self.settings.point(&child.genes), Accuracy::Rough);
            }
        }
        self.members.truncate(elites);
        self.members.append(&mut children);
        self.rank();
    }
}
