//! `invert`: layered models of many sites from their dispersion curves.

mod result;
mod settings;
mod sites;

use serde::{Deserialize, Serialize};

use super::common::{context::Context, layers};
use super::{Estimate, Finished, Run, Task};
use crate::error::{Error, Result};
use crate::formats::dataset::Dataset;
use crate::formats::settings::Setting;
use crate::parallel::Resources;
use crate::progress::Progress;
use crate::site::{Inversion, Site};
use sites::SiteEntry;

const KEYS: [&str; 6] = ["task", "sites", "layers", "relation", "seed", "search"];

#[derive(Clone, Serialize, Deserialize)]
pub struct Invert {
    inversion: Inversion,
    entries: Vec<SiteEntry>,
}

impl Invert {
    pub fn read(step: &Setting, context: &mut Context) -> Result<Self> {
        let step = step.section(&KEYS)?;
        let space = settings::search_space(&step.need("layers")?, layers::relation(&step)?)?;
        let inversion = Inversion {
            settings: settings::search(&step.or("search", toml::Table::new()), space.dimension())?,
            seed: step.or("seed", 1).whole(0..=i64::MAX as usize)? as u64,
            space,
        };
        let entries = sites::read(&step.need("sites")?, context)?;
        if let Err(error) = &entries[0].site
            && entries.iter().all(|entry| entry.site.is_err())
        {
            return Err(error.clone());
        }
        for SiteEntry { name, site, .. } in &entries {
            context
                .warnings
                .extend(site.as_ref().err().map(|error| format!("site {name} failed: {error}")));
        }
        Ok(Self { inversion, entries })
    }

    fn sites(&self) -> Vec<&Site> {
        self.entries.iter().flat_map(|entry| &entry.site).collect()
    }
}

impl Task for Invert {
    fn outline(&self) -> Dataset {
        let middle = self.inversion.space.middle();
        let models: Vec<_> =
            self.entries.iter().map(|entry| entry.site.is_ok().then(|| middle.clone())).collect();
        self.models_dataset(&models)
    }

    fn site_errors(&self) -> Box<dyn Iterator<Item = &Error> + '_> {
        Box::new(self.entries.iter().filter_map(|entry| entry.site.as_ref().err()))
    }

    fn estimate(&self, _: &Resources) -> Estimate {
        let Inversion { space, settings, .. } = &self.inversion;
        let (sites, layers) = (self.sites(), space.middle().layers().len());
        let roots: usize =
            sites.iter().flat_map(|site| &site.picks).map(|pick| pick.mode + 1).sum();
        let models = settings.islands * settings.generations * settings.genetic.population;
        let per_site = settings.islands * (settings.generations + 2 * layers);
        let longest = sites.iter().map(|site| site.picks.len()).max().unwrap_or(0);
        let disk = 8.0 * (self.entries.len() * (per_site + 6 * longest + 6 * layers)) as f64;
        Estimate {
            description: vec![format!(
                "{} site(s) with {} unknowns; {} islands of {} models over {} generations",
                sites.len(),
                space.dimension(),
                settings.islands,
                settings.genetic.population,
                settings.generations
            )],
            memory_per_rank: 3.0 * disk
                + (200 * settings.islands * settings.genetic.population) as f64,
            disk,
            core_seconds: 1.2e-7 * models as f64 * (roots * layers) as f64,
        }
    }

    fn run(&self, &Run { step, world, .. }: &Run) -> Result<Option<Finished>> {
        let sites = self.sites();
        let mut progress = Progress::new(step, sites.len(), "sites", world.is_root());
        let profiles = self.inversion.run(&sites, world, || progress.advance());
        Ok(world.is_root().then(|| self.finish(profiles)))
    }
}
