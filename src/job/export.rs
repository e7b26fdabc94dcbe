//! Results in other programs' formats.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, suggest};
use crate::formats::dataset::Dataset;
use crate::formats::trace::Trace;
use crate::formats::{atomic, miniseed, netcdf, sac};

type Encoder = fn(&Trace) -> Vec<u8>;

/// Each format's name and extension, its encoder, and whether a file holds all three components.
const FORMATS: [(&str, &str, Encoder, bool); 3] = [
    ("sac", "sac", sac::encode, false),
    ("mseed", "mseed", miniseed::encode, true),
    ("miniseed", "mseed", miniseed::encode, true),
];

/// The seismograms of a result, on their way to another format.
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

/// The receivers' own names if all can be SEED station codes, or else their numbers.
fn station_codes(result: &Dataset, count: usize) -> Vec<String> {
    let numbered = || (1..=count).map(|number| number.to_string()).collect();
    let Ok(names) = result.labels("receiver") else { return numbered() };
    let is_code = |name: &String| {
        (1..=5).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    let distinct: HashSet<_> = names.iter().map(|name| name.to_uppercase()).collect();
    if names.iter().all(is_code) && distinct.len() == count {
        return names.to_vec();
    }
    log::warn!(
        "a station code is up to five letters and digits, so the receivers are numbered in their order"
    );
    numbered()
}

impl Export {
    /// `format` is `sac` or `mseed`.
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
        let Some(&(_, extension, encode, joined)) =
            FORMATS.iter().find(|format| format.0 == self.format)
        else {
            let names = FORMATS.map(|format| format.0);
            return Err(Error::input(format!("there is no format `{}`", self.format))
                .help(suggest(&self.format, &names)));
        };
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

        let mut paths = Vec::new();
        for (receiver, station) in station_codes(&result, places[0].len()).iter().enumerate() {
            let traces = [0, 1, 2].map(|component| Trace {
                station,
                component,
                start,
                interval: times[1] - times[0],
                position: places.map(|values| values[receiver]),
                samples: &velocity[(3 * receiver + component) * times.len()..][..times.len()],
            });
            for file in traces.chunks(if joined { 3 } else { 1 }) {
                let channel = if joined { String::new() } else { file[0].channel() + "." };
                let path = folder.as_ref().join(format!("{station}.{channel}{extension}"));
                atomic::write(&path, &file.iter().flat_map(encode).collect::<Vec<_>>())?;
                paths.push(path);
            }
        }
        Ok(paths)
    }
}
