//! The finite-source parameter files of SRCMOD.

use std::collections::HashMap;

use super::rupture::{SlipModel, SlipPatch};
use super::text::TextFile;
use super::{Warnings, number};
use crate::error::{Error, Result};
use crate::rupture::{Mechanism, Shape};

/// The job's values, in SI units and degrees, which win over the file's.
#[derive(Clone, Copy, Default)]
pub struct Overrides {
    pub rake: Option<f64>,
    pub rise_time: Option<f64>,
    pub rupture_speed: Option<f64>,
}

/// The header so far: later segments overwrite what earlier lines gave.
#[derive(Default)]
struct Header {
    /// Lower-case keys. Those that the format uses twice carry the tag of their line: `loc.lat`.
    values: HashMap<String, f64>,
    columns: Vec<String>,
    /// The top and the rigidity of each layer.
    crust: Vec<(f64, f64)>,
    in_crust: bool,
    announced: Vec<f64>,
}

/// −99 and 999 stand for an unknown value.
fn known(word: &str) -> Option<f64> {
    number::parse(word.trim_end_matches(','), false)
        .ok()
        .filter(|value| value.abs() < 1e30 && ![-99.0, 999.0, -999.0].contains(value))
}

impl Header {
    fn take(&mut self, text: &str) {
        let text = text.to_lowercase();
        let spaced = text.replace("==", "_").replace('=', " = ").replace(':', " ");
        let words: Vec<&str> = spaced.split_whitespace().collect();
        let numbers: Option<Vec<f64>> = words.iter().map(|word| known(word)).collect();
        match (&words[..], numbers.as_deref()) {
            (["lat", "lon", ..], _) => {
                self.columns = words.iter().map(|&word| word.to_owned()).collect()
            }
            (["depth", "p-vel", ..], _) => self.in_crust = text.contains("dens"),
            (_, Some(&[top, _, vs, density, ..])) if self.in_crust => {
                self.crust.push((1e3 * top, 1e9 * density * vs * vs))
            }
            _ => {}
        }
        for entry in words.windows(3).filter(|entry| entry[1] == "=") {
            let key = match entry[0] {
                "lat" | "lon" | "len" => format!("{}.{}", words[0], entry[0]),
                "strk" => "strike".to_owned(),
                key => key.to_owned(),
            };
            self.announced.extend(known(entry[2]).filter(|_| key == "nsbfs"));
            match known(entry[2]) {
                Some(value) => self.values.insert(key, value),
                None => self.values.remove(&key),
            };
        }
    }

    fn get(&self, key: &str) -> Option<f64> {
        self.values.get(key).copied()
    }

    fn positive(&self, key: &str) -> Option<f64> {
        self.get(key).filter(|value| *value > 0.0)
    }

    /// The histories of one row: one for each time window, or else one.
    fn patches(&self, words: &[&str], line: usize, job: Overrides) -> Result<Vec<SlipPatch>> {
        if words.len() != self.columns.len() || !words.iter().all(|word| number::is_numeric(word)) {
            return Err(Error::input(format!(
                "this row is not {} numbers, as the header names",
                self.columns.len()
            )));
        }
        let cell =
            |name: &str| known(words[self.columns.iter().position(|column| column == name)?]);
        let need = |value: Option<f64>, name: &str| {
            value.ok_or_else(|| Error::input(format!("the file gives no {name}")))
        };
        let from_job = |value: Option<f64>, name: &str, key: &str| {
            need(value, name).map_err(|e| e.help(format!("give `{key}` in the job")))
        };
        let (slip, depth) = (need(cell("slip"), "slip")?, 1e3 * need(cell("z"), "depth")?);
        let size =
            [need(self.positive("dx"), "Dx")?, need(self.positive("dz"), "Dz")?].map(|km| 1e3 * km);
        let (strike, dip) = (need(self.get("strike"), "strike")?, need(self.get("dip"), "dip")?);
        let rake = from_job(job.rake.or(cell("rake")).or(self.get("rake")), "rake", "rake_deg")?;
        let middle = depth + 0.5 * size[1] * dip.to_radians().sin();

        let numbered =
            (1..).map_while(|n| Some((cell(&format!("tw{n}"))?, cell(&format!("raketw{n}")))));
        let mut windows: Vec<_> = numbered.filter(|_| job.rise_time.is_none()).collect();
        let (duration, shift) = if windows.is_empty() {
            windows.push((slip, None));
            let rise =
                job.rise_time.or(cell("rise").filter(|rise| *rise > 0.0)).or(self.positive("avtr"));
            (from_job(rise, "rise time", "rise_time_s")?, 0.0)
        } else {
            let times = self.positive("invs.len").zip(self.get("shf"));
            (
                from_job(
                    times.map(|t| t.0),
                    "length and shift of its time windows",
                    "rise_time_s",
                )?,
                times.map_or(0.0, |t| t.1),
            )
        };
        let place = [need(cell("lon"), "longitude")?, need(cell("lat"), "latitude")?];
        let slipping = windows.into_iter().enumerate().filter(|(_, (slip, _))| *slip != 0.0);
        let patches = slipping.map(|(window, (slip, own_rake))| SlipPatch {
            line,
            place,
            depth,
            anchor: 0.0,
            size,
            mechanism: Mechanism::from_degrees([
                strike,
                dip,
                job.rake.or(own_rake).unwrap_or(rake),
            ]),
            slip,
            opens: false,
            rigidity: self.crust.iter().rfind(|(top, _)| *top <= middle).map(|layer| layer.1),
            arrival: cell("trup").filter(|_| job.rupture_speed.is_none()),
            lag: window as f64 * shift,
            shape: Shape::Triangle { start: 0.0, duration },
        });
        Ok(patches.collect())
    }
}

pub fn read(file: &TextFile, job: Overrides, warnings: &mut Warnings) -> Result<SlipModel> {
    const CHECK: &str = "check that this is a whole FSP file";
    let (mut header, mut patches, mut rows) = (Header::default(), Vec::new(), 0.0);
    for (line, text) in (1..).zip(file.text.lines()) {
        let words: Vec<&str> = text.split_whitespace().collect();
        if let Some(comment) = text.trim_start().strip_prefix('%') {
            header.take(comment);
        } else if !words.is_empty() {
            let row = header.patches(&words, line, job);
            patches.extend(row.map_err(|error| error.on_line(&file.path, line).or_help(CHECK))?);
            rows += 1.0;
        }
    }
    let refuse = |message: String| Err(Error::input(message).in_file(&file.path).help(CHECK));
    // A file of several segments may state their total first.
    let segments = header.get("nsg").unwrap_or(1.0).max(1.0) as usize;
    let counts = &header.announced[usize::from(header.announced.len() == segments + 1)..];
    let total: f64 = counts.iter().sum();
    if total != rows && total > 0.0 {
        return refuse(format!("the header announces {total} subfaults, but there are {rows}"));
    }
    if segments > counts.len().max(1) {
        return refuse("the file has fewer segments than its header announces".into());
    }
    let (Some(longitude), Some(latitude), Some(depth)) =
        (header.get("loc.lon"), header.get("loc.lat"), header.get("dep"))
    else {
        return refuse("the header gives no hypocentre".into());
    };
    let rupture_speed = job.rupture_speed.or(header.positive("avvr").map(|km_s| 1e3 * km_s));
    if rupture_speed.is_none() && patches.iter().any(|patch| patch.arrival.is_none()) {
        return Err(Error::input("the file gives no rupture times")
            .in_file(&file.path)
            .help("give `rupture_speed_m_s` in the job"));
    }
    if let Some(stated) = header.get("rake").filter(|_| job.rake.is_none()) {
        let agreement: f64 = patches
            .iter()
            .map(|patch| patch.slip * (patch.mechanism.rake - stated.to_radians()).cos())
            .sum();
        let note = if !header.columns.iter().any(|column| column.starts_with("rake")) {
            Some(
                "is used everywhere; some headers have the wrong sense of slip, so check it, and set `rake_deg`",
            )
        } else {
            (agreement < 0.0).then_some("is opposite to the subfaults' own rakes, which are used")
        };
        warnings.extend(
            note.map(|note| {
                format!("{}: the header's rake of {stated}° {note}", file.path.display())
            }),
        );
    }
    Ok(SlipModel {
        patches,
        hypocenter: [longitude, latitude, 1e3 * depth],
        rupture_speed,
        moment: header.positive("mo"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const TWO_SEGMENTS: &str = "% Loc  : LAT = 35.2 LON = 133.3 DEP = 5.0
% Size : LEN = 4.0 km WID = 2.0 km Mw = 5.5 Mo = 2.00e+017 Nm
% Mech : STRK = 150 DIP = 90 RAKE = 180 Htop = 1 km
% Rupt : HypX = 1 km HypZ = 1 km avTr = -99 s avVr = 2.5 km/s
% Invs : Dx = 2.00 km Dz = 3.00 km
% Invs : Ntw = 2 Nsg = 2
% Invs : LEN = 1.00 s SHF = 0.50 s
%  DEPTH P-VEL S-VEL DENS
%  0.0 5.0 2.0 2.5
%  2.0 6.0 3.0 2.5
% SEGMENT # 1: STRIKE = 140 deg DIP = 80.0 deg
%   LEN = 2.00 km WID = 3.00 km
%   LAT = 35.21, LON = 133.31
%   Nsbfs = 1 subfaults
% LAT LON X==NS Y==EW Z SLIP TW1 rakeTW1 TW2 rakeTW2
35.21 133.31 0 0 1.0 0.5 0.2 10 0.3 -10
% SEGMENT # 2: STRIKE = 120 deg DIP = 70.0 deg
%   Nsbfs = 1 subfaults
% LAT LON X==NS Y==EW Z SLIP RAKE TRUP RISE
35.22 133.32 0 0 0.0 0.7 5 1.25 2.0
";

    #[test]
    fn segments_windows_and_the_three_lengths_are_kept_apart() {
        let mut warnings = Vec::new();
        let model = read(&TextFile::of(TWO_SEGMENTS), Overrides::default(), &mut warnings).unwrap();
        let found = model.patches.iter().map(|p| {
            let Mechanism { strike, dip, rake } = p.mechanism;
            (
                [strike, dip, rake].map(|a| a.to_degrees().round()),
                p.slip,
                p.arrival,
                p.lag,
                p.shape.span()[1],
                p.rigidity,
            )
        });
        let expected = [
            ([140.0, 80.0, 10.0], 0.2, None, 0.0, 1.0, Some(22.5e9)),
            ([140.0, 80.0, -10.0], 0.3, None, 0.5, 1.0, Some(22.5e9)),
            ([120.0, 70.0, 5.0], 0.7, Some(1.25), 0.0, 2.0, Some(10e9)),
        ];
        assert_eq!(found.collect::<Vec<_>>(), expected);
        assert_eq!(
            (model.hypocenter, model.moment, model.rupture_speed),
            ([133.3, 35.2, 5e3], Some(2e17), Some(2500.0))
        );
        assert!(warnings[0].contains("opposite"));
    }

    #[test]
    fn a_file_cut_anywhere_is_refused() {
        let lines: Vec<_> = TWO_SEGMENTS.lines().collect();
        for kept in 0..lines.len() {
            assert!(
                read(
                    &TextFile::of(&lines[..kept].join("\n")),
                    Overrides::default(),
                    &mut Vec::new()
                )
                .map_or(true, |m| m.patches.is_empty()),
                "{kept}"
            );
        }
    }
}
