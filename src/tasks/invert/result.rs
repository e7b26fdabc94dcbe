//! The result of an inversion, and what is doubtful in it.

use super::Invert;
use crate::formats::dataset::{Dataset, Values};
use crate::layered::{Layer, LayeredModel};
use crate::site::{Pick, Profile, Site};
use crate::tasks::Finished;
use crate::tasks::common::layers::{MATERIAL, THICKNESS, add_layers};

/// The values of `status`.
const STATUSES: &str = "done bad_input no_fit";
/// A fit is called poor beyond this many deviations, or without them beyond this relative error.
const POOR_MISFIT: [f64; 2] = [2.0, 0.1];

type Solved<'a> = Option<(&'a Site, &'a Profile)>;

/// `width` values for each site, with `missing` where it has fewer.
fn padded<T: Clone>(
    sites: &[Solved],
    width: usize,
    missing: T,
    row: impl Fn(&Site, &Profile) -> Vec<T>,
) -> Vec<T> {
    let rows = sites.iter().flat_map(|solved| {
        let mut values = solved.map(|(site, profile)| row(site, profile)).unwrap_or_default();
        values.resize(width, missing.clone());
        values
    });
    rows.collect()
}

fn add_curves(result: &mut Dataset, sites: &[Solved]) {
    const DIMENSIONS: [&str; 2] = ["site", "pick"];
    let width = sites.iter().flatten().map(|(site, _)| site.picks.len()).max().unwrap_or(1);
    result.axis("pick", "number of the observation within its site", Values::numbered(width));
    let of_picks = |value: fn(&Pick) -> f64| {
        padded(sites, width, f64::NAN, |site, _| site.picks.iter().map(value).collect())
    };
    result.add("frequency", &DIMENSIONS, "frequency", of_picks(|pick| pick.frequency)).unit("Hz");
    let fitted = padded(sites, width, f64::NAN, |_, profile| profile.fitted.clone());
    for (name, meaning, values) in [
        ("observed_velocity", "observed phase velocity", of_picks(|pick| pick.velocity)),
        (
            "observed_std",
            "its standard deviation",
            of_picks(|pick| pick.deviation.unwrap_or(f64::NAN)),
        ),
        ("fitted_velocity", "phase velocity of the best model", fitted),
    ] {
        result.add(name, &DIMENSIONS, meaning, values).unit("m s-1");
    }
    let codes = |code: fn(&Pick) -> i32| {
        padded(sites, width, -1, |site, _| site.picks.iter().map(code).collect())
    };
    result.add(
        "mode",
        &DIMENSIONS,
        "mode number; -1 where there is no pick",
        codes(|pick| pick.mode as i32),
    );
    (result.add("wave", &DIMENSIONS, "wave type", codes(|pick| pick.wave as i32)))
        .with("flag_values", vec![-1, 0, 1])
        .with("flag_meanings", "none rayleigh love");
}

impl Invert {
    /// The part of the result that other steps read.
    pub(super) fn models_dataset(&self, models: &[Option<LayeredModel>]) -> Dataset {
        let (mut result, count) =
            (Dataset::default(), self.inversion.space.middle().layers().len());
        result.axis(
            "site",
            "site name",
            Values::labels(self.entries.iter().map(|entry| &entry.name)),
        );
        result.axis("layer", "layer number; the last is the half-space", Values::numbered(count));
        for (axis, (name, meaning)) in [("x", "easting"), ("y", "northing")].into_iter().enumerate()
        {
            let values =
                self.entries.iter().map(|entry| entry.position.map_or(f64::NAN, |at| at[axis]));
            result.add(name, &["site"], meaning, values.collect::<Vec<_>>()).unit("m");
        }
        let layers = models.iter().flat_map(|model| {
            (0..count).map(|n| model.as_ref().map(|m| m.layers()[n])).collect::<Vec<_>>()
        });
        add_layers(
            &mut result,
            &["site", "layer"],
            &[&[THICKNESS], &MATERIAL[..]].concat(),
            &layers.collect::<Vec<_>>(),
        );
        let of_models = |value: fn(&LayeredModel) -> f64| -> Vec<f64> {
            models.iter().map(|model| model.as_ref().map_or(f64::NAN, value)).collect()
        };
        result
            .add(
                "bedrock_depth",
                &["site"],
                "depth of the top of the half-space",
                of_models(LayeredModel::bedrock_depth),
            )
            .unit("m");
        result
            .add(
                "vs30",
                &["site"],
                "time-averaged S-wave speed of the top 30 m",
                of_models(LayeredModel::vs30),
            )
            .unit("m s-1");
        result
    }

    fn add_ensemble(&self, result: &mut Dataset, sites: &[Solved]) {
        let (space, settings) = (&self.inversion.space, &self.inversion.settings);
        result.axis("island", "island number", Values::numbered(settings.islands));
        result.axis("generation", "generation number", Values::numbered(settings.generations));
        let of_layers = |value: fn(&Layer) -> f64| {
            padded(
                sites,
                settings.islands * space.middle().layers().len(),
                f64::NAN,
                |_, profile| {
                    let models =
                        profile.islands.iter().map(|island| space.model(&island.best.point));
                    models
                        .flat_map(|model| model.layers().iter().map(value).collect::<Vec<_>>())
                        .collect()
                },
            )
        };
        let by_layer = ["site", "island", "layer"];
        result
            .add(
                "ensemble_thickness",
                &by_layer,
                "thickness in each island's best model",
                of_layers(|l| l.thickness),
            )
            .unit("m");
        result
            .add(
                "ensemble_vs",
                &by_layer,
                "S-wave speed in each island's best model",
                of_layers(|l| l.vs),
            )
            .unit("m s-1");
        let misfits = padded(sites, settings.islands, f64::NAN, |_, profile| {
            profile.islands.iter().map(|island| island.best.misfit).collect()
        });
        result
            .add("ensemble_misfit", &by_layer[..2], "misfit of each island's best model", misfits)
            .unit("1");
        let history =
            padded(sites, settings.islands * settings.generations, f32::NAN, |_, profile| {
                profile
                    .islands
                    .iter()
                    .flat_map(|island| &island.history)
                    .map(|&misfit| misfit as f32)
                    .collect()
            });
        result
            .add(
                "convergence",
                &["site", "island", "generation"],
                "least misfit in the population",
                history,
            )
            .unit("1");
    }

    fn doubts(&self, site: &Site, profile: &Profile) -> String {
        let (best, space) = (&profile.islands[profile.winner].best, &self.inversion.space);
        let mut doubts = Vec::new();
        let weighted = site.picks.iter().any(|pick| pick.deviation.is_some());
        if weighted && best.misfit > POOR_MISFIT[0] {
            doubts.push(format!("the fit is poor, {:.1} standard deviations", best.misfit));
        } else if !weighted && best.misfit > POOR_MISFIT[1] {
            doubts.push(format!("the fit is poor, {:.0}%", 100.0 * best.misfit));
        }
        let missing = profile.fitted.iter().filter(|velocity| velocity.is_nan()).count();
        if missing > 0 {
            doubts.push(format!("the model has no such mode at {missing} pick(s)"));
        }
        if site.picks.len() < space.dimension() {
            doubts.push(format!(
                "{} pick(s) cannot fix {} unknowns",
                site.picks.len(),
                space.dimension()
            ));
        }
        let bounds = space.at_bounds(&best.point);
        if !bounds.is_empty() {
            doubts.push(format!("at the end of its range: {}", bounds.join(", ")));
        }
        doubts.join("; ")
    }

    pub(super) fn finish(&self, profiles: Vec<Profile>) -> Finished {
        let mut remaining = profiles.iter();
        let (mut sites, mut statuses, mut messages, mut warnings) =
            (vec![], vec![], vec![], vec![]);
        for entry in &self.entries {
            let solved = entry.site.as_ref().ok().and_then(|site| Some((site, remaining.next()?)));
            let solved = solved
                .filter(|(_, profile)| profile.fitted.iter().any(|velocity| velocity.is_finite()));
            let (status, message) = match (&entry.site, solved) {
                (Err(error), _) => (1, error.to_string()),
                (_, None) => (2, "no model within the ranges has the observed modes".to_owned()),
                (_, Some((site, profile))) => (0, self.doubts(site, profile)),
            };
            if status != 1 && !message.is_empty() {
                warnings.push(format!("site {}: {message}", entry.name));
            }
            sites.push(solved);
            statuses.push(status);
            messages.push(message);
        }
        let best = |profile: &Profile| profile.islands[profile.winner].best.clone();
        let models = sites.iter().map(|solved| {
            solved.map(|(_, profile)| self.inversion.space.model(&best(profile).point))
        });
        let mut result = self.models_dataset(&models.collect::<Vec<_>>());
        let misfits = padded(&sites, 1, f64::NAN, |_, profile| vec![best(profile).misfit]);
        result
            .add(
                "misfit",
                &["site"],
                "RMS residual, in standard deviations or else relative",
                misfits,
            )
            .unit("1");
        let failures = statuses.iter().filter(|status| **status != 0).count();
        (result.add("status", &["site"], "how the site ended", statuses))
            .with("flag_values", vec![0, 1, 2])
            .with("flag_meanings", STATUSES);
        result.add("message", &["site"], "why the site failed, or what is doubtful", messages);
        add_curves(&mut result, &sites);
        self.add_ensemble(&mut result, &sites);
        result.set("seed", self.inversion.seed as i64);
        Finished { warnings, failures, ..result.into() }
    }
}
