//! The ASCII files of K-NET and KiK-net.

use super::lines::{Entries, JST, Lines, rate, value, written_time};
use crate::error::Result;
use crate::signal::{Earthquake, Header, Motion, Samples, Time, Trace};

/// The header's `Record Time` is that of the trigger, this long after the first sample.
const PRE_TRIGGER: Time = 15_000_000_000;
const KEY_WIDTH: usize = 18;

pub fn detect(text: &str) -> bool {
    text.trim_start().starts_with("Origin Time")
}

/// KiK-net numbers its channels from the borehole up.
fn channel(direction: &str) -> Option<String> {
    let named = direction.replace('-', "");
    match direction.parse::<usize>() {
        Ok(n @ 1..=6) => Some(format!("{}{}", ["NS", "EW", "UD"][(n - 1) % 3], n.div_ceil(3))),
        _ => ["NS", "EW", "UD"].contains(&&*named).then_some(named),
    }
}

/// In m/s², from the form `3920(gal)/6182761`.
fn scale(text: &str) -> Option<f64> {
    let (gal, counts) = text.split_once("(gal)/")?;
    Some(0.01 * value(gal)? / value(counts)?).filter(|scale| scale.is_normal())
}

pub fn read(mut lines: Lines) -> Result<Vec<Trace>> {
    let mut entries = Entries::default();
    loop {
        let line = lines.need()?;
        if line.trim_start().starts_with("Memo") {
            break;
        }
        let entry = line.split_at_checked(KEY_WIDTH);
        entries.0.extend(entry.map(|(key, text)| (key.trim(), text.trim(), lines.number)));
    }
    let number = |key| value(entries.text(key));
    let place = |longitude, latitude| Some([number(longitude)?, number(latitude)?]);
    let header = Header {
        network: "BO".into(),
        station: entries.text("Station Code").into(),
        channel: entries.need("Dir.", &lines, channel)?,
        scale: Some(entries.need("Scale Factor", &lines, scale)?),
        motion: Some(Motion::Acceleration),
        place: place("Station Long.", "Station Lat."),
        height: number("Station Height(m)"),
        earthquake: place("Long.", "Lat.").map(|epicentre| Earthquake {
            epicentre,
            depth: number("Depth. (km)").map(|depth| 1e3 * depth),
            magnitude: number("Mag."),
        }),
        ..Header::default()
    };
    let start = entries.need("Record Time", &lines, written_time)? - JST - PRE_TRIGGER;
    let rate = entries.need("Sampling Freq(Hz)", &lines, rate)?;
    let count = (entries.need("Duration Time(s)", &lines, value)? * rate).round() as usize;
    Ok(vec![Trace { header, start, rate, samples: Samples::compact(lines.rest(count)?) }])
}
