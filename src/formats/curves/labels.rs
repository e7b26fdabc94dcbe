//! The wave and the mode that the comments, titles and headings of a curve file give its rows.
//!
//! The mode is unknown for a `higher mode` without a number. Text such as `near Love Creek` or
//! `1st mode` settles nothing.

use super::mentions::{Mentions, code};
use crate::error::{Error, Result};
use crate::formats::Warnings;
use crate::formats::table::{Field, Row, Table};
use crate::formats::text::TextFile;
use crate::layered::dispersion::Wave;

/// What the rows below some lines of text are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurveLabel {
    pub wave: Wave,
    /// None if it is not known.
    pub mode: Option<usize>,
    pub is_group: bool,
}

/// A table of picks, and what its columns say for themselves.
pub struct LabelledTable<'a> {
    pub table: &'a Table,
    /// That of the velocities. The other headings may be of curves that are not used.
    pub heading: String,
    pub has_wave: bool,
    pub has_mode: bool,
}

/// Only a phase velocity can be fitted without its mode.
pub fn open_group_mode(velocity: Field, row: &Row) -> Error {
    velocity
        .error(row, "is of a mode that the text above leaves open")
        .help("give each group velocity its `mode`")
}

/// The one value of a list whose values are all the same.
fn agreed<T: Copy + PartialEq>(values: &[T]) -> Option<T> {
    let (first, others) = values.split_first()?;
    others.iter().all(|other| other == first).then_some(*first)
}

impl CurveLabel {
    /// As these words change it. A new wave starts with its fundamental mode.
    fn after(mut self, mentions: &Mentions) -> Self {
        if let Some(wave) = agreed(&mentions.waves).filter(|wave| *wave != self.wave) {
            self = Self { wave, mode: Some(0), ..self };
        }
        if let Some(mode) = agreed(&mentions.modes) {
            self.mode = mode;
        } else if mentions.are_alternatives && !mentions.modes.is_empty() {
            self.mode = None;
        }
        if mentions.names_group_velocity || mentions.names_phase_velocity {
            self.is_group = !mentions.names_phase_velocity;
        }
        self
    }
}

impl LabelledTable<'_> {
    /// Warns where the text `above` a row does not settle its label.
    fn doubt(
        &self,
        above: &Mentions,
        label: CurveLabel,
        row: &Row,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let names_both_waves = !above.waves.is_empty() && agreed(&above.waves).is_none();
        if !self.has_wave && names_both_waves && above.are_alternatives {
            return Err(Error::input("the header lets the curve be a Rayleigh or a Love wave")
                .at(self.table.place(row))
                .help("keep the lines of one wave, or give each row its `wave`"));
        }
        let mut warn = |what: &str, taken: &str| {
            let place = self.table.place(row);
            warnings.push(format!(
                "{place}: the text above leaves the {what} unclear, so it is taken as {taken}; give each row its `{what}`"
            ));
        };
        if !self.has_wave && (names_both_waves || above.has_stray_love && above.waves.is_empty()) {
            warn("wave", label.wave.name());
        }
        let is_mode_unclear = match &above.modes[..] {
            [] => above.has_stray_mode || !above.waves.is_empty() && label.mode != Some(0),
            modes => above.has_stray_mode || agreed(modes).is_none() && !above.are_alternatives,
        };
        if !self.has_mode && is_mode_unclear {
            warn("mode", &label.mode.map_or("unknown".to_owned(), |mode| mode.to_string()));
        }
        Ok(())
    }

    /// For each line of the file; without any word on them, its rows are the fundamental Rayleigh mode.
    pub fn labels_by_line(
        &self,
        file: &TextFile,
        warnings: &mut Warnings,
    ) -> Result<Vec<CurveLabel>> {
        // `L1` may be a line and `R1` a ring, unless the file counts from 0.
        let has_codes = file.text.lines().filter_map(code).any(|(_, mode)| mode == 0);
        let mut label = CurveLabel { wave: Wave::Rayleigh, mode: Some(0), is_group: false };
        let mut labels = Vec::new();
        let mut mentions = Mentions::default();
        let mut rows = self.table.rows.iter().peekable();
        for (number, line) in (1..).zip(file.text.lines()) {
            if let Some(row) = rows.next_if(|row| row.line == number) {
                let above = std::mem::take(&mut mentions);
                label = label.after(&above);
                self.doubt(&above, label, row, warnings)?;
            } else if self.table.header_line() == Some(number) {
                mentions.add_line(&self.heading);
            } else if let Some((wave, mode)) = code(line) {
                if has_codes {
                    mentions.waves.push(wave);
                    mentions.modes.push(Some(mode));
                } else {
                    mentions.has_stray_love |= wave == Wave::Love;
                    mentions.has_stray_mode = true;
                }
            } else {
                mentions.add_line(line);
            }
            labels.push(label);
        }
        Ok(labels)
    }
}
