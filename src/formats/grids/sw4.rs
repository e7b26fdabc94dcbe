//! SW4's topography grids and ifiles: a line of counts, then a line for each node.
//!
//! The layouts are those of the chapter on file formats in SW4's user's guide.

use super::extent::{MOST_VALUES, looks_like_degrees};
use super::lines::finite;
use crate::error::{Error, Result};
use crate::formats::Warnings;
use crate::formats::text::TextFile;
use crate::geo::{Axis, MapGrid, Raster};

/// An uneven lattice is resampled to at most this many nodes a side, unless it has more itself.
const MOST_RESAMPLED: usize = 2000;

pub struct Surfaces {
    /// Depths below the ground in an ifile, and otherwise heights above sea level.
    pub are_depths: bool,
    pub maps: Vec<Raster>,
}

/// The counts of the first line: nodes along each axis, and in an ifile surfaces.
fn counts(line: &str) -> Option<([usize; 2], Option<usize>)> {
    let counts: Vec<usize> =
        line.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    match counts[..] {
        [first @ (2..), second @ (2..)] => Some(([first, second], None)),
        [first @ (2..), second @ (2..), surfaces @ 1..=1000] => {
            Some(([first, second], Some(surfaces)))
        }
        _ => None,
    }
}

pub fn detect(file: &TextFile) -> bool {
    let lines: Vec<&str> = file.content().take(3).map(|(_, line)| line).collect();
    let [head, first, second] = lines[..] else { return false };
    let [first, second] = [first, second].map(|line| line.split_whitespace().collect::<Vec<_>>());
    counts(head).is_some_and(|(_, surfaces)| {
        first.len() == 2 + surfaces.unwrap_or(1)
            && (first.get(1) == second.get(1) || first.first() == second.first())
    })
}

/// An even axis over these coordinates, and for each of its nodes the place among them.
fn even_axis(stored: &[f64]) -> Option<(Axis, Vec<f64>)> {
    let last = stored.len() - 1;
    let is_falling = stored[0] > stored[last];
    let mut nodes = stored.to_vec();
    if is_falling {
        nodes.reverse();
    }
    if !nodes.is_sorted_by(|a, b| a < b) {
        return None;
    }
    let (axis, places): (Axis, Vec<f64>) = match Axis::through_rounded(&nodes) {
        Some(axis) => (axis, (0..=last).map(|index| index as f64).collect()),
        None => {
            let length = nodes[last] - nodes[0];
            let finest = nodes.windows(2).map(|pair| pair[1] - pair[0]).fold(length, f64::min);
            let steps = ((4.0 * length / finest).round() as usize).min(MOST_RESAMPLED.max(last));
            let axis = Axis { first: nodes[0], spacing: length / steps as f64, count: steps + 1 };
            let place = |at: f64| {
                let before = nodes.partition_point(|node| *node <= at).clamp(1, last) - 1;
                before as f64 + (at - nodes[before]) / (nodes[before + 1] - nodes[before])
            };
            (axis, axis.nodes().into_iter().map(place).collect())
        }
    };
    let as_stored = |place: f64| if is_falling { last as f64 - place } else { place };
    Some((axis, places.into_iter().map(as_stored).collect()))
}

/// The nodes as the file has them.
struct Lattice {
    coordinates: [Vec<f64>; 2],
    /// Of each surface, with the first axis fastest.
    values: Vec<Vec<f64>>,
}

fn lattice(file: &TextFile, [columns, rows]: [usize; 2], surfaces: usize) -> Result<Lattice> {
    let mut coordinates = [Vec::new(), Vec::new()];
    let mut values = vec![Vec::new(); surfaces];
    for (node, (line, text)) in file.content().skip(1).enumerate() {
        let numbers: Result<Vec<f64>> = text.split_whitespace().map(finite).collect();
        let numbers = numbers.map_err(|error| error.on_line(&file.path, line))?;
        let wrong = |what: String| Error::input(what).on_line(&file.path, line);
        if numbers.len() != 2 + surfaces {
            return Err(wrong(format!("this row has {} values", numbers.len()))
                .help(format!("give two coordinates and {surfaces} value(s)")));
        }
        for (axis, index) in [node % columns, node / columns].into_iter().enumerate() {
            let nodes = &mut coordinates[axis];
            if index == nodes.len() {
                nodes.push(numbers[axis]);
            } else if (nodes[index] - numbers[axis]).abs() > 1e-7 * numbers[axis].abs() + 1e-9 {
                return Err(wrong(format!("{} should be {} here", numbers[axis], nodes[index]))
                    .help("check the counts of the first line, and that the first coordinate runs fastest"));
            }
        }
        for (map, value) in values.iter_mut().zip(&numbers[2..]) {
            map.push(*value);
        }
    }
    if Some(values[0].len()) != columns.checked_mul(rows) {
        let found = values[0].len();
        return Err(Error::input(format!(
            "the first line promises {columns} × {rows} nodes, but {found} follow"
        ))
        .in_file(&file.path)
        .help("check the counts, and that the file is whole"));
    }
    Ok(Lattice { coordinates, values })
}

pub fn read(file: &TextFile, warnings: &mut Warnings) -> Result<Surfaces> {
    let wrong = |what: &str, help: &str| Error::input(what).in_file(&file.path).help(help);
    let (counts_of_axes, surfaces) =
        file.content().next().and_then(|(_, line)| counts(line)).ok_or_else(|| {
            wrong("this is no grid of SW4", "begin with the counts of longitudes and latitudes")
        })?;
    let Lattice { coordinates, values } = lattice(file, counts_of_axes, surfaces.unwrap_or(1))?;
    let [Some((first, along_first)), Some((second, along_second))] =
        coordinates.map(|stored| even_axis(&stored))
    else {
        return Err(wrong("the coordinates neither rise nor fall throughout", "sort the rows"));
    };
    let in_degrees = looks_like_degrees(&MapGrid { x: first, y: second });
    let grid =
        if in_degrees { MapGrid { x: first, y: second } } else { MapGrid { x: second, y: first } };
    if grid.len() * values.len() > MOST_VALUES {
        return Err(wrong("the grid is too large", "cut it to the area"));
    }
    if !in_degrees {
        warnings.push(format!(
            "{}: the file does not tell where SW4's x axis points; it is taken as north, and y as east, as with az=0",
            file.path.display()
        ));
    }
    let [x, y] = counts_of_axes.map(|count| Axis { first: 0.0, spacing: 1.0, count });
    let place = |node: usize| {
        let column = node % grid.x.count;
        let row = node / grid.x.count;
        if in_degrees {
            [along_first[column], along_second[row]]
        } else {
            [along_first[row], along_second[column]]
        }
    };
    let map = |stored: &Vec<f64>| {
        let values = (0..grid.len()).map(|node| MapGrid { x, y }.sample(stored, place(node)));
        Raster { grid, in_degrees, values: values.collect() }
    };
    Ok(Surfaces { are_depths: surfaces.is_some(), maps: values.iter().map(map).collect() })
}

#[cfg(test)]
mod tests {
    use super::*;

    const IFILE: &str = "3 2 2\n5.0 45.1 1 10\n5.1 45.1 2 20\n5.4 45.1 5 50\n\
                         5.0 45.0 3 30\n5.1 45.0 4 40\n5.4 45.0 7 70\n";

    #[test]
    fn an_ifile_may_hold_several_surfaces_on_an_uneven_and_falling_lattice() {
        let mut warnings = Vec::new();
        let Surfaces { are_depths, maps } = read(&TextFile::of(IFILE), &mut warnings).unwrap();
        assert!(are_depths && maps[0].in_degrees && warnings.is_empty());
        assert!((maps[0].at([5.25, 45.0]) - 5.5).abs() < 1e-9);
        assert!((maps[1].at([5.1, 45.075]) - 25.0).abs() < 1e-9);
    }

    #[test]
    fn a_cartesian_grid_has_x_to_the_north() {
        let mut warnings = Vec::new();
        let file = TextFile::of("2 2\n0 0 1\n500 0 2\n0 800 3\n500 800 4\n");
        let Surfaces { are_depths, maps } = read(&file, &mut warnings).unwrap();
        assert!(detect(&file) && !are_depths && warnings[0].contains("az=0"));
        assert_eq!([maps[0].at([0.0, 500.0]), maps[0].at([800.0, 0.0])], [2.0, 3.0]);
    }

    #[test]
    fn wrong_counts_and_missing_rows_are_refused() {
        for (from, to) in [("3 2 2", "2 3 2"), ("3 2 2", "3 3 2"), (" 4 40", " 4"), ("40", "NaN")] {
            assert!(
                read(&TextFile::of(&IFILE.replace(from, to)), &mut Vec::new()).is_err(),
                "{to}"
            );
        }
    }
}
