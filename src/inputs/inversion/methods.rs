//! The `search` of an inversion or of one of its stages: a method and its settings.

use crate::error::Result;
use crate::formats::settings::{Section, Setting};
use crate::search::{
    Breeding, GeneticSettings, Group, IslandSettings, MutationRates, Polish, SearchMethod,
};

const GENETIC_KEYS: [&str; 11] = [
    "method",
    "islands",
    "population",
    "generations",
    "migration_interval",
    "migrants",
    "crossover_rate",
    "elites",
    "mutation_rates",
    "least_squares",
    "stop_misfit",
];
const GRAY_KEYS: [&str; 3] = ["bits", "tournament", "crossover_points"];
/// With any of these, the others keep the defaults of a problem with one minimum.
const SIZE_KEYS: [&str; 5] = ["islands", "population", "migrants", "elites", "tournament"];
/// The papers repeat their searches this often.
const PAPER_TRIALS: usize = 10;

#[derive(Clone, Copy, PartialEq)]
enum MethodName {
    IslandGa,
    Thesis,
    Yufutsu,
    HybridHeuristic,
    LeastSquares,
    Alternating,
}

const METHODS: [(&str, MethodName); 6] = [
    ("island_ga", MethodName::IslandGa),
    ("thesis", MethodName::Thesis),
    ("yufutsu", MethodName::Yufutsu),
    ("hybrid_heuristic", MethodName::HybridHeuristic),
    ("least_squares", MethodName::LeastSquares),
    ("alternating", MethodName::Alternating),
];

/// What sets the defaults of a search.
#[derive(Clone, Copy)]
pub struct Difficulty {
    pub unknowns: usize,
    pub has_many_minima: bool,
}

/// The default effort grows with the number of unknowns. Among many minima, many small islands that never meet
/// do best, since least squares then sets out from many places; see docs/performance.md.
///
/// The thesis gives no bits and no settings of the crossover, so it has the usual ones.
fn islands(name: MethodName, search: &Section, difficulty: Difficulty) -> Result<IslandSettings> {
    let whole = |key, default: usize, range| search.or(key, default as i64).whole(range);
    let is_sized = SIZE_KEYS.iter().any(|key| search.get(key).is_some());
    let is_scattered = name == MethodName::IslandGa && difficulty.has_many_minima && !is_sized;
    let usual_generations = (10 * difficulty.unknowns).clamp(40, 200);
    let (islands, population, generations) = match name {
        MethodName::Thesis => (1, 80, 40),
        MethodName::Yufutsu => (1, 100, 200),
        _ if is_scattered => (32, 8, usual_generations),
        _ => (8, 32, usual_generations),
    };
    let population = whole("population", population, 4..=100_000)?;
    let rates = search.or("mutation_rates", vec![0.01, 0.05, 0.1]);
    let [diverse, middling, uniform] = rates.each(|rate| rate.between(0.0, 1.0))?[..] else {
        return Err(rates.expected("three rates: for high, middling and low diversity"));
    };
    let gray = |key, default: usize, range| {
        if name == MethodName::HybridHeuristic { Ok(default) } else { whole(key, default, range) }
    };
    Ok(IslandSettings {
        islands: whole("islands", islands, 1..=10_000)?,
        generations: whole("generations", generations, 1..=1_000_000)?,
        stop_misfit: search
            .or("stop_misfit", if name == MethodName::Yufutsu { 0.05 } else { 0.0 })
            .between(0.0, 1.0)?,
        migration_interval: whole("migration_interval", 10, 1..=1_000_000)?,
        migrants: whole("migrants", usize::from(!is_scattered), 0..=population / 2)?,
        polish: match (search.or("least_squares", name != MethodName::Thesis).boolean()?, name) {
            (false, _) => Polish::Never,
            (true, MethodName::Thesis | MethodName::Yufutsu) => Polish::AtEnd,
            (true, _) => Polish::BeforeEachMigration,
        },
        breeding: match name {
            MethodName::Thesis => Breeding::Thesis,
            MethodName::HybridHeuristic => Breeding::Annealed {
                temperature: search.or("temperature", 0.3).between(1e-6, 100.0)?,
            },
            _ => Breeding::Gray,
        },
        genetic: GeneticSettings {
            population,
            bits: gray("bits", 8, 2..=32)?,
            tournament: gray(
                "tournament",
                if name == MethodName::Thesis { 9 * population / 10 } else { 2 },
                1..=population,
            )?,
            crossover_rate: search.or("crossover_rate", 0.9).between(0.0, 1.0)?,
            crossover_points: gray("crossover_points", 3, 1..=100)?,
            elites: whole("elites", usize::from(name != MethodName::Thesis), 0..=population / 2)?,
            mutation_rates: MutationRates { diverse, middling, uniform },
        },
    })
}

#[derive(Clone, Copy)]
pub struct ChosenSearch {
    pub method: SearchMethod,
    /// The number of trials that goes with it.
    pub usual_trials: usize,
}

/// A table, or just the name of a method.
pub fn read(setting: &Setting, difficulty: Difficulty) -> Result<ChosenSearch> {
    let setting = if setting.is_table() { setting.clone() } else { setting.wrapped("method") };
    let name =
        setting.child("method").map_or(Ok(MethodName::IslandGa), |name| name.choice(&METHODS))?;
    let method = match name {
        MethodName::LeastSquares => {
            setting.section(&["method"]).map(|_| SearchMethod::LeastSquares)?
        }
        MethodName::Alternating => SearchMethod::Alternating(
            setting
                .section(&["method", "first"])?
                .or("first", "vs")
                .choice(&[("vs", Group::Material), ("thickness", Group::Geometry)])?,
        ),
        _ => {
            let own: &[&str] =
                if name == MethodName::HybridHeuristic { &["temperature"] } else { &GRAY_KEYS };
            SearchMethod::Islands(islands(
                name,
                &setting.section(&[&GENETIC_KEYS, own].concat())?,
                difficulty,
            )?)
        }
    };
    let is_of_paper = matches!(name, MethodName::Thesis | MethodName::Yufutsu);
    Ok(ChosenSearch { method, usual_trials: if is_of_paper { PAPER_TRIALS } else { 1 } })
}
