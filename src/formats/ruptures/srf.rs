//! The Standard Rupture Format (SRF), versions 1.0 and 2.0.
//!
//! The second component of slip lies 90° from the rake, and the third opens the fault. Slip rates
//! are scaled to the slip, and a point with slip but no rate gets a short triangle.

use std::iter::Peekable;
use std::path::Path;

use super::format::{RuptureFormat, RuptureReader};
use super::slip::{SlipModel, SlipPatch};
use crate::error::{Error, Result};
use crate::formats::Warnings;
use crate::formats::text::stream::{NumberedLine, content_lines};
use crate::formats::text::{TextFile, number};
use crate::rupture::{Mechanism, TimeFunction};
use crate::spool::SpooledList;

pub const FORMAT: RuptureFormat =
    RuptureFormat { kind: "srf", title: "SRF", detect, reader: RuptureReader::Slip(read) };

/// In SI units and degrees.
struct PointHeader {
    line: usize,
    /// Longitude, latitude and depth.
    position: [f64; 3],
    strike: f64,
    dip: f64,
    area: f64,
    /// Of the rupture.
    arrival: f64,
    /// Between the samples of its slip rates.
    interval: f64,
    rigidity: Option<f64>,
}

struct SrfReader<'a, I: Iterator<Item = Result<NumberedLine>>> {
    path: &'a Path,
    lines: Peekable<I>,
    /// The last line that was taken.
    line: usize,
}

impl<'a, I: Iterator<Item = Result<NumberedLine>>> SrfReader<'a, I> {
    fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message)
            .on_line(self.path, self.line)
            .help("check that this is a whole SRF file")
    }

    /// The numbers of the next line.
    fn numbers(&mut self) -> Result<Vec<f64>> {
        let (line, text) =
            self.lines.next().ok_or_else(|| self.error("the file ends too early"))??;
        self.line = line;
        let parse = |word: &str| {
            let value = number::parse(word, false).ok().filter(|value| value.abs() < 1e30);
            value.ok_or_else(|| self.error(format!("`{word}` is not a number")))
        };
        text.split_whitespace().map(parse).collect()
    }

    /// Exactly `count` numbers, over any number of lines.
    fn run(&mut self, count: usize) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        while values.len() < count {
            values.extend(self.numbers()?);
        }
        if values.len() > count {
            Err(self.error("this line has too many values"))
        } else {
            Ok(values)
        }
    }

    /// The same for a fixed count.
    fn array<const N: usize>(&mut self) -> Result<[f64; N]> {
        let values = self.run(N)?;
        Ok(std::array::from_fn(|index| values[index]))
    }

    fn whole(&self, value: f64) -> Result<usize> {
        let whole = value.fract() == 0.0 && (0.0..1e9).contains(&value);
        whole.then_some(value as usize).ok_or_else(|| self.error(format!("{value} is no count")))
    }

    /// The count after `keyword`, if the next line begins with that.
    fn block(&mut self, keyword: &str) -> Result<Option<usize>> {
        let begins_so = |text: &str| {
            text.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case(keyword))
        };
        let next = self.lines.next_if(|next| next.as_ref().is_ok_and(|(_, text)| begins_so(text)));
        let Some(Ok((line, text))) = next else { return Ok(None) };
        self.line = line;
        let count = text.split_whitespace().nth(1).and_then(|word| word.parse().ok());
        self.whole(count.unwrap_or(f64::NAN)).map(Some)
    }

    /// The first line of a point. Files of either version are found with either layout.
    fn point_header(&mut self) -> Result<PointHeader> {
        let numbers = self.numbers()?;
        let Some((first, rock @ ([] | [_, _]))) = numbers.split_first_chunk() else {
            return Err(self.error("a point's first line must have 8 or 10 values"));
        };
        let [longitude, latitude, depth, strike, dip, area, arrival, interval] = *first;
        if area <= 0.0 || interval <= 0.0 || !(0.0..=180.0).contains(&dip) {
            return Err(self.error("the point's area, time step or dip is impossible"));
        }
        // The file has km, cm², cm/s and g/cm³.
        let rigidity = match *rock {
            [vs, density] if vs > 0.0 && density > 0.0 => {
                Some(density * 1000.0 * (vs / 100.0) * (vs / 100.0))
            }
            _ => None,
        };
        Ok(PointHeader {
            line: self.line,
            position: [longitude, latitude, 1e3 * depth],
            strike,
            dip,
            area: 1e-4 * area,
            arrival,
            interval,
            rigidity,
        })
    }

    /// Appends the point's histories, and tells how many had slip but no rate. `aspect` is its length over its width.
    fn point_histories(
        &mut self,
        header: &PointHeader,
        aspect: f64,
        patches: &mut SpooledList<SlipPatch>,
    ) -> Result<usize> {
        let PointHeader { position: [longitude, latitude, depth], interval, .. } = *header;
        let [rake, along_rake, first_count, across_rake, second_count, opening, third_count] =
            self.array()?;
        let counts =
            [self.whole(first_count)?, self.whole(second_count)?, self.whole(third_count)?];
        let mut rates = self.run(counts.iter().sum())?.into_iter();
        // Each with its slip in cm, its angle from the rake, and whether it opens the fault.
        let components =
            [(along_rake, 0.0, false), (across_rake, 90.0, false), (opening, 0.0, true)];
        let mut rateless = 0;
        for ((slip, angle, opens), count) in components.into_iter().zip(counts) {
            let values: Vec<f64> = rates.by_ref().take(count).collect();
            if slip == 0.0 {
                continue;
            }
            let has_rate = values.iter().sum::<f64>() * interval / slip > 1e-3;
            let shape = if has_rate {
                TimeFunction::Samples {
                    interval,
                    values: values.iter().map(|rate| rate / slip).collect(),
                }
            } else {
                rateless += 1;
                TimeFunction::Triangle { start: 0.0, duration: interval * count.max(2) as f64 }
            };
            let side = header.area.sqrt();
            patches.push(SlipPatch {
                line: header.line,
                longitude,
                latitude,
                depth,
                anchor: 0.5,
                length: side * aspect.sqrt(),
                width: side / aspect.sqrt(),
                mechanism: Mechanism::from_degrees([header.strike, header.dip, rake + angle]),
                slip: slip / 100.0,
                opens,
                rigidity: header.rigidity,
                arrival: Some(header.arrival),
                lag: 0.0,
                shape,
            });
        }
        Ok(rateless)
    }
}

fn detect(file: &TextFile) -> bool {
    let mut lines = file.content().map(|(_, line)| line.trim().to_uppercase());
    lines.next().is_some_and(|version| number::is_numeric(&version))
        && lines.next().is_some_and(|line| line.starts_with("PLANE") || line.starts_with("POINTS"))
}

fn read(path: &Path, warnings: &mut Warnings) -> Result<SlipModel> {
    let lines = content_lines(path, warnings)?;
    read_lines(path, lines, warnings)
}

fn read_lines(
    path: &Path,
    lines: impl Iterator<Item = Result<NumberedLine>>,
    warnings: &mut Warnings,
) -> Result<SlipModel> {
    let mut reader = SrfReader { path, lines: lines.peekable(), line: 1 };
    if !matches!(reader.numbers().as_deref(), Ok([1.0 | 2.0])) {
        return Err(reader.error("the file does not begin with the version 1.0 or 2.0"));
    }
    // For each plane, the number of its points, and their length over their width.
    let mut planes = Vec::new();
    for _ in 0..reader.block("PLANE")?.unwrap_or(0) {
        let [_, _, columns, rows, length, width, _strike, _dip, _top, _, _] = reader.array()?;
        let aspect = length / columns / (width / rows);
        planes.push((
            reader.whole(columns * rows)?,
            if (0.01..100.0).contains(&aspect) { aspect } else { 1.0 },
        ));
    }
    let mut aspects = planes.iter().flat_map(|&(count, aspect)| std::iter::repeat_n(aspect, count));
    let mut model = SlipModel::default();
    let mut earliest = f64::INFINITY;
    let mut rateless = 0;
    while let Some(count) = reader.block("POINTS")? {
        for _ in 0..count {
            let header = reader.point_header()?;
            if header.arrival < earliest {
                earliest = header.arrival;
                model.hypocenter = header.position;
            }
            rateless += reader.point_histories(
                &header,
                aspects.next().unwrap_or(1.0),
                &mut model.patches,
            )?;
        }
    }
    if let Some((line, _)) = reader.lines.next().transpose()? {
        reader.line = line;
        return Err(reader.error("`POINTS` or the end of the file should come here"));
    }
    if aspects.next().is_some() {
        warnings
            .push(format!("{}: it has fewer points than its planes have cells", path.display()));
    }
    if rateless > 0 {
        warnings.push(format!(
            "{}: {rateless} point(s) have slip but no slip rate; they get a short triangle",
            path.display()
        ));
    }
    Ok(model)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TWO_PLANES: &str =
        "1.0\n# note\nPLANE 2\n134 35 1 1 4 1\n80 90 2 0 1\n134.1 35 1 1 2 2\n70 60 2 0 1
POINTS 1\n134 35 2.5 80 90 4e10 1.5 0.1 3e5 2.5\n180 20 3 -10 1 0 0\n0 200\n0 -100
POINTS 1\n134.1 35 3 70 60 4e10 0.5 0.1\n170 30 0 0 0 5 1\n50\n";

    fn parse(text: &str) -> Result<(SlipModel, Warnings)> {
        let mut warnings = Vec::new();
        let lines = crate::formats::text::stream::lines_of(&TextFile::of(text), 0);
        read_lines(Path::new("a.srf"), lines.into_iter(), &mut warnings)
            .map(|model| (model, warnings))
    }

    #[test]
    fn all_segments_and_components_are_read_in_si_units() {
        let (model, warnings) = parse(TWO_PLANES).unwrap();
        let found: Vec<_> = model
            .patches
            .iter()
            .map(|p| {
                (
                    p.slip,
                    [p.length, p.width],
                    p.rigidity,
                    p.opens,
                    p.mechanism.rake.to_degrees().round(),
                )
            })
            .collect();
        let expected = [
            (0.2, [4e3, 1e3], Some(22.5e9), false, 180.0),
            (-0.1, [4e3, 1e3], Some(22.5e9), false, 270.0),
            (0.3, [2e3, 2e3], None, false, 170.0),
            (0.05, [2e3, 2e3], None, true, 170.0),
        ];
        assert_eq!((found, model.hypocenter), (expected.into(), [134.1, 35.0, 3e3]));
        assert!(
            warnings.len() == 1 && warnings[0].contains("1 point(s) have slip but no slip rate")
        );
    }

    #[test]
    fn a_file_cut_within_a_block_is_refused() {
        let lines: Vec<_> = TWO_PLANES.lines().collect();
        for kept in (0..lines.len()).filter(|kept| ![1, 2, 7, 12].contains(kept)) {
            assert!(parse(&lines[..kept].join("\n")).is_err(), "{kept} lines");
        }
        assert!(parse(&lines[..12].join("\n")).unwrap().1[0].contains("fewer points"));
    }
}
