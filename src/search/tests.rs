use std::f64::consts::PI;

use super::least_squares::descend;
use super::*;
use crate::parallel::World;

/// Residuals given by a formula, with derivatives by differences.
struct Formula(usize, fn(&[f64]) -> Vec<f64>, Vec<f64>);

impl Problem for Formula {
    fn dimension(&self) -> usize {
        self.0
    }

    fn physical(&self, _: usize, coordinate: f64) -> f64 {
        0.5 + coordinate
    }

    fn residuals(&mut self, point: &[f64], _: Accuracy) -> &[f64] {
        self.2 = self.1(point);
        &self.2
    }

    fn jacobian(&mut self, point: &[f64], _: Accuracy) -> DMatrix<f64> {
        let shifted = |column: usize, by: f64| {
            let mut point = point.to_vec();
            point[column] += by;
            self.1(&point)
        };
        DMatrix::from_fn(self.1(point).len(), self.0, |row, column| {
            (shifted(column, 1e-6)[row] - shifted(column, -1e-6)[row]) / 2e-6
        })
    }
}

/// Rastrigin's function: 10⁴ local minima, and the least at 0.3 in every coordinate.
fn rastrigin() -> Formula {
    let terms = |point: &[f64]| {
        let shifted = point.iter().map(|u| 10.0 * (u - 0.3));
        shifted.flat_map(|x| [x, 20f64.sqrt() * (PI * x).sin()]).collect()
    };
    Formula(4, terms, Vec::new())
}

const SETTINGS: IslandSettings = IslandSettings {
    islands: 5,
    generations: 45,
    migration_interval: 10,
    migrants: 2,
    least_squares: true,
    genetic: GeneticSettings {
        population: 40,
        bits: 10,
        tournament: 3,
        crossover_rate: 0.9,
        crossover_points: 3,
        elites: 2,
        mutation_rates: [0.01, 0.05, 0.1],
    },
};

#[test]
fn gray_codes_of_neighbours_differ_in_one_bit() {
    let mut genes: Vec<u32> = (0..1024).collect();
    genes.sort_by(|a, b| {
        SETTINGS.genetic.coordinate(*a).total_cmp(&SETTINGS.genetic.coordinate(*b))
    });
    assert!(genes.windows(2).all(|pair| (pair[0] ^ pair[1]).count_ones() == 1));
    assert_eq!([genes[0], genes[1023]].map(|gene| SETTINGS.genetic.coordinate(gene)), [0.0, 1.0]);
}

#[test]
fn least_squares_follows_the_rosenbrock_valley_to_its_end_or_to_a_bound() {
    let inside =
        |p: &[f64]| vec![10.0 * (4.0 * p[1] - 2.0 - (4.0 * p[0] - 2.0).powi(2)), 3.0 - 4.0 * p[0]];
    let end = descend(&mut Formula(2, inside, Vec::new()), &[0.2, 0.75], Accuracy::Full, 100);
    assert!(end.point.iter().all(|u| (u - 0.75).abs() < 1e-9), "{end:?}");

    let outside = |p: &[f64]| vec![10.0 * (p[1] - 0.5 * p[0] * p[0]), 2.0 - p[0]];
    let end = descend(&mut Formula(2, outside, Vec::new()), &[0.1, 0.9], Accuracy::Full, 100);
    assert!(end.point[0] == 1.0 && (end.point[1] - 0.5).abs() < 1e-6, "{end:?}");
}

#[test]
fn islands_find_the_global_minimum_of_rastrigin() {
    for seed in 0..10 {
        let outcomes =
            IslandSearch { settings: SETTINGS, seed, name: "", make_problem: rastrigin }.run();
        let best = outcomes.iter().min_by(|a, b| a.best.misfit.total_cmp(&b.best.misfit)).unwrap();
        assert!(best.best.point.iter().all(|u| (u - 0.3).abs() < 1e-8), "seed {seed}: {best:?}");
        for IslandOutcome { history, .. } in &outcomes {
            assert!(history.len() == 45 && history.is_sorted_by(|a, b| a >= b), "elites were lost");
        }
    }
}

#[test]
fn the_best_of_each_island_moves_to_the_next() {
    let outcomes =
        IslandSearch { settings: SETTINGS, seed: 1, name: "", make_problem: rastrigin }.run();
    for (from, outcome) in outcomes.iter().enumerate() {
        for generation in [10, 20, 30, 40] {
            assert!(
                outcomes[(from + 1) % 5].history[generation] <= outcome.history[generation - 1]
            );
        }
    }
}

#[test]
fn the_outcome_depends_on_seed_and_name_but_not_on_threads() {
    let run = |seed, name, threads| {
        IslandSearch { settings: SETTINGS, seed, name, make_problem: rastrigin }
            .run_across(&World::alone(threads))
    };
    assert_eq!(run(1, "a", 1), run(1, "a", 4));
    assert_ne!(run(1, "a", 1), run(2, "a", 1));
    assert_ne!(run(1, "a", 1), run(1, "b", 1));
}
