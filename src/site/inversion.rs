//! Many sites over ranks and threads.

use serde::{Deserialize, Serialize};

use super::misfit::SiteProblem;
use super::{Pick, SearchSpace};
use crate::parallel::World;
use crate::search::{Accuracy, IslandOutcome, IslandSearch, IslandSettings};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Site {
    pub name: String,
    /// In the order of wave, mode and frequency.
    pub picks: Vec<Pick>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Profile {
    pub islands: Vec<IslandOutcome>,
    /// The island with the least misfit.
    pub winner: usize,
    /// The winner's velocity for each pick.
    pub fitted: Vec<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Inversion {
    pub space: SearchSpace,
    pub settings: IslandSettings,
    pub seed: u64,
}

impl Site {
    /// Sorts the picks, so that the order of a file's rows cannot change the result.
    pub fn new(name: String, mut picks: Vec<Pick>) -> Self {
        let key =
            |pick: &Pick| (pick.wave, pick.mode, pick.frequency.to_bits(), pick.velocity.to_bits());
        picks.sort_by_key(key);
        Self { name, picks }
    }
}

impl Inversion {
    fn invert(&self, site: &Site, team: Option<&World>) -> Profile {
        let make_problem = || SiteProblem::new(&self.space, &site.picks);
        let search = IslandSearch {
            settings: self.settings,
            seed: self.seed,
            name: &site.name,
            make_problem,
        };
        let islands = team.map_or_else(|| search.run(), |team| search.run_across(team));
        let misfit = |island: &usize| islands[*island].best.misfit;
        let winner = (0..islands.len()).min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or(0);
        let fitted = make_problem().predict(&islands[winner].best.point, Accuracy::Full).to_vec();
        Profile { islands, winner, fitted }
    }

    /// The root gets a profile for each site, and calls `finished` once for each.
    pub fn run(&self, sites: &[&Site], world: &World, mut finished: impl FnMut()) -> Vec<Profile> {
        if sites.len() >= world.size() {
            return world.deal(
                sites.len(),
                |site| self.invert(sites[site], None),
                |_, _| finished(),
            );
        }
        // With fewer sites than ranks, each site gets a team, led by one of the first ranks.
        let site = world.rank() % sites.len();
        let team = world.split(site);
        let profile = self.invert(sites[site], Some(&team));
        let mut profiles = Vec::new();
        world.collect(team.is_root().then_some(profile), |profile| {
            profiles.extend(profile.inspect(|_| finished()));
        });
        profiles
    }
}
