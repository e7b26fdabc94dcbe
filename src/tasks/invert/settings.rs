//! The `layers` and `search` of an inversion.

use crate::error::Result;
use crate::formats::settings::Setting;
use crate::layered::Relation;
use crate::search::{GeneticSettings, IslandSettings};
use crate::site::{LayerRange, Range, SearchSpace};
use crate::tasks::common::layers;

const SEARCH_KEYS: [&str; 12] = [
    "islands",
    "population",
    "generations",
    "migration_interval",
    "migrants",
    "bits",
    "tournament",
    "crossover_rate",
    "crossover_points",
    "elites",
    "mutation_rates",
    "least_squares",
];

/// `[low, high]`, or a fixed number.
fn range(setting: &Setting, read: fn(&Setting) -> Result<f64>) -> Result<Range> {
    let [low, high] = if setting.is_list() { setting.pair(read)? } else { [read(setting)?; 2] };
    if low > high {
        return Err(setting.expected("[low, high], with the lower value first"));
    }
    Ok(Range { low, high })
}

pub fn search_space(setting: &Setting, relation: Option<Relation>) -> Result<SearchSpace> {
    let sections =
        layers::sections(setting, &[&layers::MATERIAL_KEYS[..], &["thickness_m"]].concat())?;
    let ranges = sections.iter().enumerate().map(|(index, section)| {
        let thickness = match section.get("thickness_m") {
            _ if index + 1 < sections.len() => {
                range(&section.need("thickness_m")?, Setting::non_negative)?
            }
            Some(given) if given.number() != Ok(0.0) => {
                return Err(given
                    .error("the last layer is the half-space, which has no thickness")
                    .help("remove `thickness_m`, or add a half-space below this layer"));
            }
            _ => Range { low: 0.0, high: 0.0 },
        };
        let speeds = section.need("vs_m_s")?;
        let vs = range(&speeds, layers::shear_speed)?;
        if vs.low == 0.0 && vs.high > 0.0 {
            return Err(speeds.expected("a range above 0; only water has a Vs of 0"));
        }
        let layer = LayerRange { thickness, vs, rule: layers::material_rule(section, relation)? };
        layer
            .check(index, sections.len())
            .map(|()| layer)
            .map_err(|error| error.at(section.place()))
    });
    let space = SearchSpace::new(ranges.collect::<Result<_>>()?)?;
    if space.dimension() == 0 {
        return Err(setting
            .error("every thickness and Vs is fixed, so there is nothing to search")
            .help("give a range such as `[10, 50]`, or use the task `forward`"));
    }
    Ok(space)
}

/// The default effort grows with the number of unknowns.
pub fn search(setting: &Setting, unknowns: usize) -> Result<IslandSettings> {
    let search = setting.section(&SEARCH_KEYS)?;
    let whole = |key, default: usize, range| search.or(key, default as i64).whole(range);
    let population = whole("population", 32, 4..=100_000)?;
    let rates = search.or("mutation_rates", vec![0.01, 0.05, 0.1]);
    let mutation_rates = rates.each(|rate| rate.between(0.0, 1.0))?.try_into();
    Ok(IslandSettings {
        islands: whole("islands", 8, 1..=10_000)?,
        generations: whole("generations", (10 * unknowns).clamp(40, 200), 1..=1_000_000)?,
        migration_interval: whole("migration_interval", 10, 1..=1_000_000)?,
        migrants: whole("migrants", 1, 0..=population / 2)?,
        least_squares: search.or("least_squares", true).boolean()?,
        genetic: GeneticSettings {
            population,
            bits: whole("bits", 8, 2..=32)?,
            tournament: whole("tournament", 2, 1..=population)?,
            crossover_rate: search.or("crossover_rate", 0.9).between(0.0, 1.0)?,
            crossover_points: whole("crossover_points", 3, 1..=100)?,
            elites: whole("elites", 1, 0..=population / 2)?,
            mutation_rates: mutation_rates
                .map_err(|_| rates.expected("three rates: for high, middling and low diversity"))?,
        },
    })
}
