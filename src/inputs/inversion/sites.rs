//! From a listed site to its data and its ranges.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::bounds::{LayerBounds, read_bounds};
use super::depth_prior::DepthPrior;
use super::given::{
    BOREHOLE_DEPTH, BOUNDS, GivenData, INCIDENCE, ListedSite, ONE_WAY_TIME_MAX, ONE_WAY_TIME_MIN,
    PS_P_INTERFACE, WATER_TABLE,
};
use super::ranges::StepRanges;
use super::starts::StartingModels;
use super::{listing, stages};
use crate::error::{Error, Result};
use crate::formats::curves::by_site::BySite;
use crate::formats::curves::dispersion;
use crate::formats::curves::dispersion_table::rise_with_frequency;
use crate::formats::curves::observation::{CurvePoint, Observation, Pick};
use crate::formats::settings::Section;
use crate::formats::table::Column;
use crate::inputs::context::Context;
use crate::inputs::limits::check_site_count;
use crate::inputs::setup;
use crate::inputs::sites::Entry;
use crate::site::observables::bedrock_depth::BedrockDepth;
use crate::site::observables::ellipticity::Ellipticity;
use crate::site::observables::parts::{DISPERSION, Input, Setup};
use crate::site::{DataKind, Series, Site, SiteData};

/// A curve that rises by this factor does so by more than its errors.
const NOTABLE_RISE: f64 = 1.2;

/// Files that many sites name are read once for each column.
struct FileCache<T> {
    files: HashMap<(PathBuf, &'static str), Result<BySite<T>>>,
}

impl<T: Clone> FileCache<T> {
    fn new() -> Self {
        Self { files: HashMap::new() }
    }

    /// The site's rows of the file that it gives under this column; none without a file.
    fn rows(
        &mut self,
        site: &str,
        given: &GivenData,
        column: &Column,
        read: impl FnOnce(&Path) -> Result<BySite<T>>,
    ) -> Result<Vec<T>> {
        let Some(path) = given.file(column) else { return Ok(Vec::new()) };
        let file = self.files.entry((path.clone(), column.name())).or_insert_with(|| read(path));
        file.as_ref().map_err(Error::clone)?.of(site).map_err(|error| error.in_file(path))
    }
}

struct SiteReader<'a> {
    ranges: &'a StepRanges,
    setup: Setup,
    /// The step's `data`.
    kinds: Option<Vec<DataKind>>,
    ps_p_interface: usize,
    prior: Option<DepthPrior>,
    starts: Option<StartingModels>,
    picks: FileCache<Pick>,
    curves: FileCache<Observation>,
    bounds: FileCache<LayerBounds>,
}

fn one_way_window(given: &GivenData) -> Result<Option<[f64; 2]>> {
    match (given.positive(&ONE_WAY_TIME_MIN)?, given.positive(&ONE_WAY_TIME_MAX)?) {
        (None, None) => Ok(None),
        (Some(early), Some(late)) if early <= late => Ok(Some([early, late])),
        _ => Err(Error::input("the one-way time's window is incomplete")
            .help("give its minimum and a maximum above it")),
    }
}

impl SiteReader<'_> {
    /// The step's setup, with what the site says of its own.
    fn setup(&self, given: &GivenData) -> Result<Setup> {
        let mut own = Setup {
            borehole_depth: given.positive(&BOREHOLE_DEPTH)?.or(self.setup.borehole_depth),
            receiver_band: given.receiver_band.unwrap_or(self.setup.receiver_band),
            ..self.setup
        };
        // The model's ratio is smoothed as the records' spectra were.
        if own.smoothing.is_none() && given.smoothing.is_some() {
            own.smoothing = given.smoothing;
            own.smooths_spectra = true;
        }
        if let Some(angle) = given.within(&INCIDENCE, 0.0, 89.0)? {
            own.p_incidence = setup::p_incidence(angle);
            own.sh_incidence = angle.to_radians();
        }
        Ok(own)
    }

    /// The bedrock depth that the step's `depth_prior` gives a site.
    fn prior_depth(&self, site: &ListedSite, context: &mut Context) -> Option<Observation> {
        let depth = self.prior.as_ref()?.at(site.position);
        if depth.is_none() {
            context
                .warnings
                .push(format!("site {} is not on the grid of `depth_prior`", site.name));
        }
        depth
    }

    /// The order of the series is that of the misfit's sum, so it fixes a result's last bits.
    fn data(
        &mut self,
        site: &ListedSite,
        given: &GivenData,
        context: &mut Context,
    ) -> Result<SiteData> {
        let name = &site.name;
        let picks = self.picks.rows(name, given, &DISPERSION, |path| {
            dispersion::read(path, &context.bytes_at(path)?, &mut context.warnings)
        })?;
        let last_interface = self.ranges.named_layers() as f64 - 1.0;
        let interface = given.within(&PS_P_INTERFACE, 1.0, last_interface)?;
        let point = CurvePoint::at(interface.unwrap_or(self.ps_p_interface as f64));
        let mut setup = self.setup(given)?;

        let mut curves = given.series.clone();
        let mut singles = Vec::new();
        let mut velocities = Vec::new();
        for kind in DataKind::all() {
            match kind.input() {
                Input::Dispersion { takes } => {
                    let own = picks.iter().filter(|pick| takes(pick)).map(Pick::observation);
                    velocities.push(Series::new(kind, own.collect()));
                }
                Input::Curve { column, read } => {
                    let rows = self.curves.rows(name, given, column, |path| {
                        read(&context.text_at(path)?, &mut context.warnings)
                    })?;
                    curves.push(Series::new(kind, rows));
                }
                Input::Single { value, deviation } => {
                    let observation = match given.positive(value)? {
                        Some(value) => {
                            kind.adapt_setup(value, &mut setup)?;
                            Some(Observation {
                                point,
                                value,
                                deviation: given.positive(deviation)?,
                            })
                        }
                        None if kind.is(BedrockDepth) => self.prior_depth(site, context),
                        None => None,
                    };
                    singles.push(Series::new(kind, Vec::from_iter(observation)));
                }
            }
        }
        let mut data = SiteData::new([curves, singles, velocities].concat(), setup)
            .only(self.kinds.as_deref());
        data.one_way_window = one_way_window(given)?;
        if data.count() == 0 {
            return Err(Error::input("the site has no data")
                .help("give it a `dispersion` file or other data, and check the step's `data`"));
        }
        Ok(data)
    }

    fn site(&mut self, site: &ListedSite, context: &mut Context) -> Result<Site> {
        let given = site.given.as_ref().map_err(Error::clone)?;
        let name = &site.name;
        let data = self.data(site, given, context)?;
        if rise_with_frequency(data.phase_velocities()) > NOTABLE_RISE {
            let doubt = format!(
                "the velocity of site {name} grows with frequency; are these periods, or is there a stiff crust?"
            );
            context.warn(&site.place, doubt);
        }
        let layers = self.ranges.named_layers();
        let bounds = self.bounds.rows(name, given, &BOUNDS, |path| {
            read_bounds(&context.text_at(path)?, layers, &mut context.warnings)
        })?;
        let water_table = given.within(&WATER_TABLE, 0.0, 10_000.0)?;
        let (space, free) = self.ranges.of_site(&data, &bounds, water_table)?;
        let start = self.starts.as_ref().map(|starts| starts.of_site(name, layers)).transpose()?;
        Ok(Site { name: name.clone(), start, data, space, free })
    }
}

pub fn read(
    step: &Section,
    ranges: &StepRanges,
    context: &mut Context,
) -> Result<Vec<Entry<Site>>> {
    let last_interface = (ranges.named_layers() - 1).max(1);
    let mut reader = SiteReader {
        ranges,
        setup: setup::read(step)?,
        kinds: stages::kinds(step)?,
        ps_p_interface: step
            .optional("ps_p_interface", |number| number.whole(1..=last_interface))?
            .unwrap_or(last_interface),
        prior: step.optional("depth_prior", |setting| DepthPrior::read(setting, context))?,
        starts: step.optional("start", |setting| StartingModels::read(setting, step, context))?,
        picks: FileCache::new(),
        curves: FileCache::new(),
        bounds: FileCache::new(),
    };
    let setting = step.need("sites")?;
    let listed = listing::read(&setting, reader.kinds.as_deref().unwrap_or_default(), context)?;
    check_site_count(&setting, listed.len())?;
    if let Some(prior) = &reader.prior {
        let places: Vec<_> = listed.iter().filter_map(|site| site.position).collect();
        context.doubt_sites(&places, prior.width(), setting.place());
    }
    let mut entries = Vec::new();
    for listed in listed {
        let site = reader.site(&listed, context).map_err(|error| error.at(&listed.place));
        entries.push(Entry {
            name: listed.name,
            place: listed.place,
            position: listed.position,
            site,
        });
    }
    for doubt in lacking_kinds(reader.kinds.as_deref().unwrap_or_default(), &entries) {
        context.warn(step.place(), doubt);
    }
    Ok(entries)
}

/// Says which of the kinds in `data` no sound site has, since the fit would pass for one of all.
fn lacking_kinds(kinds: &[DataKind], entries: &[Entry<Site>]) -> Vec<String> {
    let sites = || entries.iter().filter_map(|entry| entry.site.as_ref().ok());
    let is_lacking = |kind: &&DataKind| {
        sites().count() > 0 && sites().all(|site| site.data.only(Some(&[**kind])).count() == 0)
    };
    let doubt = |kind: &DataKind| {
        let name = kind.name();
        let hint =
            if kind.is(Ellipticity) { "; that of an array is `signed_ellipticity`" } else { "" };
        format!("`data` names `{name}`, of which no site has a usable point{hint}")
    };
    kinds.iter().filter(is_lacking).map(doubt).collect()
}
