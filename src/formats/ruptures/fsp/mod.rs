//! The finite-source parameter (FSP) files of SRCMOD (Mai and Thingbaijam 2014) and of the USGS.
//!
//! Files differ in their conventions, which are read as follows.
//!
//! - Places come from `LAT`, `LON` and `Z`. They are centres if the header's line on coordinates
//!   says so, and otherwise top centres.
//! - Sizes are `Dx` and `Dz`. Where the places contradict them, a segment is divided evenly.
//! - A subfault has its `SF_MOMENT`, or else its slip times the rigidity of the file's crust or
//!   stated modulus, or else of the job's model. The total is scaled to the header's `Mo`.
//! - The crust's depths are the tops of its layers, or their bases if the first is not 0.
//! - A slip rate is a triangle, or a boxcar if `SVF` says so.
//! - Each window `TWn` has its `rakeTWn` or `rkTWn`. Windows that do not add up to `SLIP` are
//!   scaled to it, and the rise time stands for windows of unknown length.
//! - `SHF` is the windows' overlap (<http://equake-rc.info/SRCMOD/fileformats/fsp>). It is their
//!   shift if it is not less than their length, or if only then they fill `avTr`.
//! - −99 and 999 are unknown values, but −99 is meant as a longitude or as one rake among others.
//! - A line of the header may lack its `%`.
//!
//! Of the 152 SRCMOD files among the tests of ucgmsim/source_modelling, 116 are read as they are.
//! The others need `rise_time_s`, and 23 of those `rupture_speed_m_s` too. In 81 files the header's
//! moment is over 10% from that of the slip.

mod header;
mod patches;
mod segment;
#[cfg(test)]
mod tests;

use super::format::{RuptureFormat, RuptureReader};
use super::slip::{SlipModel, SlipPatch};
use crate::error::{Error, Result};
use crate::formats::Warnings;
use crate::formats::table::units::WAVE_SPEED;
use crate::formats::text::TextFile;
pub use patches::Overrides;
use patches::{RowTally, WINDOW_TOLERANCE, patches};
use segment::{CHECK, FspSegment, segments};

pub const FORMAT: RuptureFormat = RuptureFormat {
    kind: "fsp",
    title: "FSP",
    detect,
    reader: RuptureReader::Slip(|path, warnings| {
        read_partly(&TextFile::read(path, warnings)?, Overrides::default(), warnings)
    }),
};

const COLUMNS: [&str; 12] =
    ["lat", "lon", "x", "y", "z", "slip", "rake", "trup", "rise", "sfmoment", "strike", "dip"];

/// What is doubtful about the header's rake.
fn rake_warning(segment: &FspSegment, patches: &[SlipPatch]) -> Option<String> {
    let stated = segment.header.get("rake")?;
    let agreement =
        patches.iter().map(|patch| patch.slip * (patch.mechanism.rake - stated.to_radians()).cos());
    let note = if !segment.header.columns.iter().any(|column| column.starts_with("rake")) {
        "is used everywhere; some headers have the wrong sense of slip, so check it, and set `rake_deg`"
    } else if agreement.sum::<f64>() < 0.0 {
        "is opposite to the subfaults' own rakes, which are used"
    } else {
        return None;
    };
    Some(format!("the header's rake of {stated}° {note}"))
}

fn detect(file: &TextFile) -> bool {
    let header = file.text.lines().filter(|line| line.trim_start().starts_with('%'));
    let header = header.take(100).collect::<String>().to_lowercase();
    header.contains("finite-source")
        || ["loc", "lat", "dep", "slip"].iter().all(|word| header.contains(word))
}

/// The model, which may still have `lacking_keys`.
fn read_partly(file: &TextFile, job: Overrides, warnings: &mut Warnings) -> Result<SlipModel> {
    let refuse = |message: &str| Error::input(message).in_file(&file.path).help(CHECK);
    let segments = segments(file, warnings)?;
    let mut tally = RowTally::default();
    let mut all = Vec::new();
    for segment in &segments {
        let size =
            segment.subfault_size().ok_or_else(|| refuse("the header gives no Dx and Dz"))?;
        for row in &segment.rows {
            let own = patches(segment, row, size, job, &mut tally);
            all.extend(own.map_err(|error| error.on_line(&file.path, row.line).or_help(CHECK))?);
        }
    }
    let header = &segments[0].header;
    let [Some(longitude), Some(latitude), Some(depth)] =
        ["loc.lon", "loc.lat", "dep"].map(|key| header.get(key))
    else {
        return Err(refuse("the header gives no hypocentre"));
    };
    let stated_speed = header.get("avvr").map(|km_s| 1e3 * km_s);
    let rupture_speed =
        job.rupture_speed.or(stated_speed.filter(|own| WAVE_SPEED.doubt(*own).is_none()));
    if all.iter().any(|patch| patch.arrival.is_none()) {
        tally.need(rupture_speed, "rupture_speed_m_s");
    }

    let mut warn = |note: String| warnings.push(format!("{}: {note}", file.path.display()));
    let is_used = |name: &&String| {
        COLUMNS.contains(&name.as_str()) || name.trim_start_matches("rake").starts_with("tw")
    };
    for name in header.columns.iter().filter(|name| !is_used(name)) {
        warn(format!("the column `{name}` is not used"));
    }
    if tally.unmatched_slip > WINDOW_TOLERANCE * tally.slip {
        warn("the time windows do not add up to SLIP, so they only share it out".into());
    }
    if job.rake.is_none()
        && let Some(note) = rake_warning(&segments[0], &all)
    {
        warn(note);
    }
    Ok(SlipModel {
        patches: all.into(),
        hypocenter: [longitude, latitude, 1e3 * depth],
        rupture_speed,
        moment: header.positive("mo"),
        lacking_keys: tally.lacking.into_iter().collect(),
    })
}

pub fn read(file: &TextFile, job: Overrides, warnings: &mut Warnings) -> Result<SlipModel> {
    let model = read_partly(file, job, warnings)?;
    let keys = &model.lacking_keys;
    if keys.is_empty() {
        return Ok(model);
    }
    let names = keys
        .iter()
        .map(|key| key.trim_end_matches("_deg").trim_end_matches("_s").trim_end_matches("_m"));
    let names: Vec<String> = names.map(|name| name.replace('_', " ")).collect();
    Err(Error::input(format!("the file gives no {}", names.join(" and no ")))
        .in_file(&file.path)
        .help(format!("give `{}` in the job", keys.join("` and `"))))
}
