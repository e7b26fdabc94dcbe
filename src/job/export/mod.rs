//! Results in other programs' formats.

mod grids;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, suggest};
use crate::formats::dataset::Dataset;
use crate::formats::records::{Synthetic, miniseed, sac};
use crate::formats::text::TextFile;
use crate::formats::{atomic, geopsy, model, model96, netcdf};
use crate::layered::{LayeredModel, Relation};
use crate::tasks::stored_sites;

#[derive(Clone, Copy)]
enum Writer {
    /// With whether a file holds all three components.
    Traces(fn(&Synthetic) -> Vec<u8>, bool),
    /// Takes the model's name.
    Model(fn(&str, &LayeredModel) -> String),
    /// Writes a result's files into a folder, and names them itself.
    Grids(fn(&Dataset, &Path) -> Result<Vec<PathBuf>>),
}

/// Each format's name, its extension and its writer.
const FORMATS: [(&str, &str, Writer); 9] = [
    ("sac", "sac", Writer::Traces(sac::encode, false)),
    ("mseed", "mseed", Writer::Traces(miniseed::encode, true)),
    ("miniseed", "mseed", Writer::Traces(miniseed::encode, true)),
    ("geopsy", "model", Writer::Model(geopsy::encode)),
    ("model96", "mod", Writer::Model(model96::encode)),
    ("csv", "csv", Writer::Model(model::encode)),
    ("gmt", "nc", Writer::Grids(grids::write_maps)),
    ("openswpc", "grd", Writer::Grids(grids::write_openswpc)),
    ("volume", "nc", Writer::Grids(grids::write_volume)),
];

/// A file's name without its extension, and its contents.
type Files = Vec<(String, Vec<u8>)>;

/// The seismograms, models or maps of a result, on their way to another format.
///
/// ```no_run
/// let files = jiban::Export::new("out/job/quake.nc", "sac").write("seismograms")?;
/// # Ok::<(), jiban::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Export {
    result: PathBuf,
    format: String,
    origin_time: String,
}

/// The names if all are usable and distinct, or else their numbers; `rule` says what is usable.
fn usable_or_numbered(
    names: &[String],
    is_usable: impl Fn(&String) -> bool,
    rule: &str,
) -> Vec<String> {
    let distinct: HashSet<_> = names.iter().map(|name| name.to_uppercase()).collect();
    if names.iter().all(is_usable) && distinct.len() == names.len() {
        return names.to_vec();
    }
    log::warn!("{rule}, so the files are numbered in the result's order");
    (1..=names.len()).map(|number| number.to_string()).collect()
}

fn station_codes(result: &Dataset, count: usize) -> Vec<String> {
    let Ok(names) = result.labels("receiver") else {
        return (1..=count).map(|number| number.to_string()).collect();
    };
    let is_code = |name: &String| {
        (1..=5).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    usable_or_numbered(names, is_code, "a station code is up to five letters and digits")
}

impl Export {
    /// `format` is `sac` or `mseed` for the result of `simulate`. It is `geopsy`, `model96` or `csv`
    /// for that of `invert`, or for a model file. It is `gmt` for the maps of any result, and
    /// `openswpc` or `volume` for that of `basin`.
    pub fn new(result: impl Into<PathBuf>, format: &str) -> Self {
        Self {
            result: result.into(),
            format: format.to_lowercase(),
            origin_time: "1970-01-01T00:00:00Z".into(),
        }
    }

    /// Dates time zero, in the form `1943-09-10T17:36:00+09:00`.
    #[must_use]
    pub fn origin_time(mut self, time: &str) -> Self {
        self.origin_time = time.to_owned();
        self
    }

    /// Writes the files into `folder`, and gives their paths.
    pub fn write(&self, folder: impl AsRef<Path>) -> std::result::Result<Vec<PathBuf>, Error> {
        let Some(&(_, extension, writer)) = FORMATS.iter().find(|format| format.0 == self.format)
        else {
            let names = FORMATS.map(|format| format.0);
            return Err(Error::input(format!("there is no format `{}`", self.format))
                .help(suggest(&self.format, &names)));
        };
        let files = match writer {
            Writer::Traces(encode, joined) => self.traces(encode, joined)?,
            Writer::Model(encode) => self.models(encode)?,
            Writer::Grids(write) => {
                let (result, folder) = (netcdf::read(&self.result)?, folder.as_ref());
                std::fs::create_dir_all(folder).map_err(|error| {
                    Error::run(format!("cannot make the folder: {error}"))
                        .in_file(folder)
                        .help("choose another")
                })?;
                return write(&result, folder).map_err(|error| error.in_file(&self.result));
            }
        };
        let write = |(name, bytes): &(String, Vec<u8>)| {
            let path = folder.as_ref().join(format!("{name}.{extension}"));
            atomic::write(&path, bytes).map(|()| path)
        };
        files.iter().map(write).collect()
    }

    /// Files are named after their sites where all names suit a file, and are otherwise numbered.
    fn models(&self, encode: fn(&str, &LayeredModel) -> String) -> Result<Files> {
        let (names, models): (Vec<String>, Vec<LayeredModel>) = if netcdf::is_netcdf(&self.result) {
            let result = netcdf::read(&self.result)?;
            let (sites, _) = stored_sites(&result, true).map_err(|error| {
                error.in_file(&self.result).help("name a result of `invert` whose models have Vp")
            })?;
            sites.into_iter().map(|site| (site.name, site.model)).unzip()
        } else {
            let mut warnings = Vec::new();
            let file = TextFile::read(&self.result, &mut warnings)?;
            let read = model::read(&file, &Relation::None, &mut warnings)?;
            warnings.iter().for_each(|warning| log::warn!("{warning}"));
            (read.names.unwrap_or_else(|| vec!["model".into()]), read.models)
        };
        let is_plain = |name: &String| {
            name.len() <= 100
                && !name.starts_with('-')
                && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
        };
        let stems =
            usable_or_numbered(&names, is_plain, "a file's name is letters, digits, `_` and `-`");
        let files = stems.into_iter().zip(names.iter().zip(&models));
        Ok(files
            .map(|(stem, (name, model))| {
                (stem, encode(&name.replace(char::is_control, " "), model).into_bytes())
            })
            .collect())
    }

    fn traces(&self, encode: fn(&Synthetic) -> Vec<u8>, joined: bool) -> Result<Files> {
        let start = self.origin_time.parse::<jiff::Timestamp>().ok();
        let start = start
            .filter(|time| (-20_000_000_000..20_000_000_000).contains(&time.as_second()))
            .ok_or_else(|| {
                Error::input(format!("`{}` is no time", self.origin_time))
                    .help("write it like 1943-09-10T17:36:00+09:00")
            })?;
        let result = netcdf::read(&self.result)?;
        let read = || -> Result<_> {
            let [x, y, depth] = ["x", "y", "depth"]
                .map(|name| result.numbers(&format!("receiver_{name}"), &["receiver"]));
            let velocity = result.numbers("velocity", &["receiver", "component", "time"])?;
            Ok(([x?, y?, depth?], result.numbers("time", &["time"])?, velocity))
        };
        let usable = read().ok().filter(|(places, times, velocity)| {
            times.len() > 1
                && times[1] > times[0]
                && velocity.len() == 3 * times.len() * places[0].len()
                && places[0].len() < 100_000
        });
        let (places, times, velocity) = usable.ok_or_else(|| {
            Error::input("the result has no seismograms to export")
                .in_file(&self.result)
                .help("name a `simulate` result with 1 to 99,999 receivers")
        })?;

        let mut files = Vec::new();
        for (receiver, station) in station_codes(&result, places[0].len()).iter().enumerate() {
            let traces = [0, 1, 2].map(|component| Synthetic {
                station,
                component,
                start,
                interval: times[1] - times[0],
                position: places.map(|values| values[receiver]),
                samples: &velocity[(3 * receiver + component) * times.len()..][..times.len()],
            });
            for file in traces.chunks(if joined { 3 } else { 1 }) {
                let name = if joined {
                    station.clone()
                } else {
                    format!("{station}.{}", file[0].channel())
                };
                files.push((name, file.iter().flat_map(encode).collect()));
            }
        }
        Ok(files)
    }
}
