//! The CSV files of the Japan Meteorological Agency's intensity meters.

use super::format::{ReaderNotes, RecordFormat, TraceReader};
use super::lines::{Entries, JST, Lines, cells, plainly_spaced, rate, value, written_time};
use crate::error::Result;
use crate::signal::{Earthquake, Motion, Samples, Trace, TraceHeader};

pub const JMA: RecordFormat =
    RecordFormat { name: "JMA CSV", reader: TraceReader::Text { detect, read } };

/// A spreadsheet may put up to so many lines of its own above the header.
const TITLE_LINES: usize = 20;
/// What a spreadsheet puts around the text of a line.
const PADDING: [char; 5] = [',', ';', '\t', ' ', '"'];

fn begins_header(line: &str) -> bool {
    line.contains('=') && plainly_spaced(line.trim_start_matches(PADDING)).starts_with("SITE CODE")
}

fn detect(text: &str) -> bool {
    text.trim_start().lines().take(TITLE_LINES).any(begins_header)
}

fn read(mut lines: Lines, notes: &mut ReaderNotes) -> Result<Vec<Trace>> {
    let mut entries = Entries::default();
    let mut line = lines.need()?;
    while !begins_header(line) {
        line = lines.need()?;
    }
    while line.contains('=') {
        entries.add(line.trim_matches(PADDING).split_once('='), &lines);
        line = lines.need()?;
    }
    let names: Vec<&str> = cells(line).collect();
    if names.len() != 3 || names.iter().any(|name| !["NS", "EW", "UD"].contains(name)) {
        return Err(lines.error("the header does not end with `NS,EW,UD`"));
    }
    // The site's code and name, then the earthquake's latitude, longitude, depth and magnitude.
    let site = entries.text("SITE CODE");
    let delimiter = [';', '\t'].into_iter().find(|mark| site.contains(*mark)).unwrap_or(',');
    let site: Vec<&str> = site.split(delimiter).map(|cell| cell.trim_matches(PADDING)).collect();
    let [latitude, longitude, depth, magnitude] =
        [1, 2, 3, 4].map(|n| value(&site.get(n)?.replace(',', ".")));
    let place = value(entries.text("LON.")).zip(value(entries.text("LAT.")));
    let header = TraceHeader {
        station: site[0].chars().take_while(char::is_ascii_alphanumeric).collect(),
        scale: Some(entries.need("UNIT", &lines, |unit| unit.contains("gal").then_some(0.01))?),
        motion: Some(Motion::Acceleration),
        place: place.map(Into::into).filter(|place| *place != [0.0; 2]),
        earthquake: longitude.zip(latitude).map(|epicentre| Earthquake {
            epicentre: epicentre.into(),
            depth: depth.map(|depth| 1e3 * depth),
            magnitude,
        }),
        ..TraceHeader::default()
    };
    let rate = entries.need("SAMPLING RATE", &lines, rate)?;
    let start = entries.need("INITIAL TIME", &lines, written_time)? - JST;
    let traces =
        lines.three_columns(&mut notes.warnings)?.into_iter().zip(names).map(|(values, name)| {
            let header = TraceHeader { channel: name.into(), ..header.clone() };
            Trace { header, start, rate, samples: Samples::compact(values) }
        });
    Ok(traces.collect())
}
