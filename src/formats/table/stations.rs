//! OpenSWPC's station lists: two coordinates, a depth in km, a name and a code for the level.

use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::ruptures::openswpc::{place, words};
use crate::formats::text::{TextFile, number};

/// Each `st_format`, and whether it is in degrees.
pub const LAYOUTS: [(&str, bool); 2] = [("ll", true), ("xy", false)];

pub struct Station {
    pub line: usize,
    pub name: String,
    /// Longitude and latitude, or x and y in metres.
    pub place: [f64; 2],
    /// In metres below sea level; None on the ground.
    pub depth: Option<f64>,
}

fn unquoted(word: &str) -> &str {
    word.trim_matches(['\'', '"'])
}

pub fn detect(file: &TextFile) -> bool {
    let first: Vec<&str> = file.content().take(1).flat_map(|(_, line)| words(line)).collect();
    let [ref numbers @ .., _, level] = first[..] else { return false };
    let level = unquoted(level).to_lowercase();
    numbers.len() == 3
        && numbers.iter().all(|word| number::is_numeric(word))
        && (["dep", "fsb", "obb", "oba"].contains(&level.as_str()) || level.starts_with("bd"))
}

/// Whether the list is in degrees, if its name ends in `.ll` or `.xy`, as OpenSWPC's own do.
pub fn is_named_in_degrees(path: &Path) -> Option<bool> {
    let ending = path.extension()?;
    let layout = LAYOUTS.iter().find(|(name, _)| ending.eq_ignore_ascii_case(name));
    layout.map(|(_, in_degrees)| *in_degrees)
}

fn station(line: usize, text: &str, in_degrees: bool) -> Result<Station> {
    let [first, second, depth, name, level] = words(text).collect::<Vec<_>>()[..] else {
        return Err(Error::input("this line is not five values")
            .help("give two coordinates, the depth in km, a name without spaces, and a code such as 'obb'"));
    };
    let depth = 1e3 * number::finite(depth)?;
    let depth = match unquoted(level).to_lowercase().as_str() {
        "dep" => Some(depth),
        "fsb" | "obb" | "bd0" => None,
        other => {
            return Err(Error::input(format!("the level `{other}` has no place in this model"))
                .help("use 'obb' for the ground, or 'dep' with a depth"));
        }
    };
    let place = place([number::finite(first)?, number::finite(second)?], in_degrees)?;
    Ok(Station { line, name: unquoted(name).to_owned(), place, depth })
}

pub fn read(file: &TextFile, in_degrees: bool) -> Result<Vec<Station>> {
    let stations = file.content().map(|(line, text)| {
        station(line, text, in_degrees).map_err(|error| error.on_line(&file.path, line))
    });
    stations.collect()
}
