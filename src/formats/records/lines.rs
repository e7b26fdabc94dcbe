//! Reading the text formats of records line by line.

use std::fmt::Display;

use super::bytes::{date, is_rate};
use crate::error::{Error, Result};
use crate::formats::Warnings;
use crate::formats::table::is_total;
use crate::formats::text::{TextFile, is_fence, number};
use crate::signal::{Time, nanoseconds};

/// Japan's clocks are this far ahead of UTC.
pub const JST: Time = 9 * 3_600_000_000_000;

pub struct Lines<'a> {
    pub file: &'a TextFile,
    lines: std::str::Lines<'a>,
    /// Of the line that was read last.
    pub number: usize,
}

pub fn cells(line: &str) -> impl Iterator<Item = &str> {
    let cells = line.split(|c: char| c == ',' || c == ';' || c.is_whitespace());
    cells.map(|cell| cell.trim_matches('"')).filter(|cell| !cell.is_empty())
}

/// With one plain space between its words, where an editor may have put several or a no-break one.
pub fn plainly_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A finite number.
pub fn value(cell: &str) -> Option<f64> {
    let value = cell.parse().ok().or_else(|| number::parse(cell, false).ok());
    value.filter(|value: &f64| value.is_finite())
}

/// Year, month, day, hour, minute and second, between any marks.
pub fn written_time(text: &str) -> Option<Time> {
    let parts = text.split(|c: char| !c.is_ascii_digit() && c != '.').filter(|p| !p.is_empty());
    let parts: [f64; 6] = parts.map(value).collect::<Option<Vec<_>>>()?.try_into().ok()?;
    let [.., second] = parts;
    Some(date(parts.map(|part| part as i64))? + nanoseconds(second.fract()))
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a str;

    /// Skips empty lines and fences.
    fn next(&mut self) -> Option<&'a str> {
        loop {
            let line = self.lines.next()?;
            self.number += 1;
            if cells(line).next().is_some() && !is_fence(line) {
                return Some(line);
            }
        }
    }
}

impl<'a> Lines<'a> {
    pub fn new(file: &'a TextFile) -> Self {
        Self { file, lines: file.text.lines(), number: 0 }
    }

    pub fn error_on(&self, line: usize, what: impl Display) -> Error {
        Error::input(what.to_string())
            .on_line(&self.file.path, line)
            .help("get the file again from its source, without editing it")
    }

    pub fn error(&self, what: impl Display) -> Error {
        self.error_on(self.number.max(1), what)
    }

    pub fn need(&mut self) -> Result<&'a str> {
        self.next().ok_or_else(|| self.error("the file is cut short"))
    }

    pub fn value(&self, cell: &str) -> Result<f64> {
        value(cell).ok_or_else(|| self.error(format!("`{}` is not a number", cell.trim())))
    }

    /// The numbers of the line that was read last.
    pub fn values<const N: usize>(&self, line: &str) -> Result<[f64; N]> {
        let mut cells = cells(line);
        let mut values = [0.0; N];
        let wrong = || self.error(format!("this line does not have {N} values"));
        for place in &mut values {
            *place = self.value(cells.next().ok_or_else(wrong)?)?;
        }
        if cells.next().is_some() { Err(wrong()) } else { Ok(values) }
    }

    pub fn row<const N: usize>(&mut self) -> Result<[f64; N]> {
        let line = self.need()?;
        self.values(line)
    }

    /// Whether the line that was read last ends the file, and has no end of its own.
    pub fn is_at_cut(&self) -> bool {
        self.lines.clone().next().is_none() && !self.file.text.ends_with('\n')
    }

    pub fn warn_of_cut(&self, warnings: &mut Warnings) {
        warnings.push(format!("line {}: the last row is cut short, and is left out", self.number));
    }

    /// The remaining lines, as three columns.
    pub fn three_columns(&mut self, warnings: &mut Warnings) -> Result<[Vec<f64>; 3]> {
        let mut columns = [const { Vec::new() }; 3];
        while let Some(line) = self.next() {
            let row = self.values::<3>(line);
            let is_last = || self.lines.clone().all(|rest| cells(rest).next().is_none());
            if row.is_err() && cells(line).any(is_total) && is_last() {
                warnings.push(format!("line {}: this row of totals is left out", self.number));
                break;
            }
            if row.is_err() && self.is_at_cut() {
                self.warn_of_cut(warnings);
                break;
            }
            for (column, value) in columns.iter_mut().zip(row?) {
                column.push(value);
            }
        }
        Ok(columns)
    }

    pub fn check_count(&self, found: usize, expected: usize) -> Result<()> {
        if found == expected {
            return Ok(());
        }
        Err(self.error(format!("the file has {found} samples, but its header says {expected}")))
    }

    /// All the remaining numbers, of which there must be `count`.
    pub fn rest(&mut self, count: usize) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        while let Some(line) = self.next() {
            for cell in cells(line) {
                values.push(self.value(cell)?);
            }
        }
        self.check_count(values.len(), count)?;
        Ok(values)
    }
}

/// The header of a text format: values by their keys, each with its line.
#[derive(Default)]
pub struct Entries<'a> {
    entries: Vec<HeaderEntry<'a>>,
}

struct HeaderEntry<'a> {
    key: &'a str,
    text: &'a str,
    line: usize,
}

impl<'a> Entries<'a> {
    /// Takes the key and the value of the line that was read last, if it has them.
    pub fn add(&mut self, parts: Option<(&'a str, &'a str)>, lines: &Lines) {
        if let Some((key, text)) = parts {
            self.entries.push(HeaderEntry {
                key: key.trim(),
                text: text.trim(),
                line: lines.number,
            });
        }
    }

    fn find(&self, key: &str) -> Option<&HeaderEntry<'a>> {
        self.entries.iter().find(|entry| plainly_spaced(entry.key).eq_ignore_ascii_case(key))
    }

    /// Empty if the key is missing.
    pub fn text(&self, key: &str) -> &'a str {
        self.find(key).map_or("", |entry| entry.text)
    }

    pub fn need<T>(&self, key: &str, lines: &Lines, read: impl Fn(&str) -> Option<T>) -> Result<T> {
        let Some(&HeaderEntry { text, line, .. }) = self.find(key) else {
            return Err(lines.error_on(1, format!("the header lacks `{key}`")));
        };
        read(text).ok_or_else(|| lines.error_on(line, format!("`{text}` cannot be the `{key}`")))
    }
}

/// A rate such as `100Hz`.
pub fn rate(text: &str) -> Option<f64> {
    value(text.trim_end_matches(|c: char| !c.is_ascii_digit())).filter(|rate| is_rate(*rate))
}
