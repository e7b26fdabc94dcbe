//! NetCDF grids as GMT, GDAL and xarray write them.

use std::ops::Range;
use std::path::Path;

use netcdf::{File, Variable};

use super::{MOST_VALUES, looks_like_degrees};
use crate::error::{Error, Result};
use crate::formats::Warnings;
use crate::formats::dataset::Dataset;
use crate::formats::netcdf::silence_hdf5;
use crate::geo::{Axis, MapGrid, Raster};
use crate::signal::extremes;

pub(super) type Reading<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Opens the file for `read`; `help` says what it should have held.
pub(super) fn with_file<T>(
    path: &Path,
    help: &str,
    read: impl FnOnce(&File) -> Reading<T>,
) -> Result<T> {
    silence_hdf5();
    let opened = || read(&netcdf::open(std::fs::canonicalize(path)?)?);
    opened().map_err(|error| {
        Error::input(format!("this is not a readable grid: {error}")).in_file(path).help(help)
    })
}

pub(super) fn text_of(variable: &Variable, attribute: &str) -> String {
    let text =
        variable.attribute_value(attribute).and_then(|value| String::try_from(value.ok()?).ok());
    text.unwrap_or_default().trim().to_lowercase()
}

/// Part of a variable: scaled, in SI units, and with NaN in holes.
pub(super) fn unpacked(variable: &Variable, part: &[Range<usize>]) -> Reading<Vec<f64>> {
    if part.iter().map(|range| range.len() as f64).product::<f64>() > MOST_VALUES as f64 {
        return Err(format!("`{}` is too large; cut it to the area", variable.name()).into());
    }
    let number = |name| f64::try_from(variable.attribute_value(name)?.ok()?).ok();
    let unit = match text_of(variable, "units").replace([' ', '^', '*'], "").as_str() {
        "km" | "kilometers" | "kilometres" | "km/s" | "kms-1" | "km.s-1" | "g/cm3" | "gcm-3"
        | "g.cm-3" | "g/cc" => 1e3,
        "ft" | "feet" => 0.3048,
        _ => 1.0,
    };
    let holes = [number("_FillValue"), number("missing_value")];
    let (scale, offset) =
        (number("scale_factor").unwrap_or(1.0), number("add_offset").unwrap_or(0.0));
    // Values that were never written are near 1e37.
    let is_hole =
        |value: f64| holes.contains(&Some(value)) || value.is_finite() && value.abs() > 1e30;
    let values = variable.get_values::<f64, _>(part)?.into_iter();
    Ok(values
        .map(|value| if is_hole(value) { f64::NAN } else { unit * (value * scale + offset) })
        .collect())
}

/// A horizontal dimension of a variable.
pub(super) struct Side {
    /// Its place among the variable's dimensions.
    pub place: usize,
    pub axis: Axis,
    is_falling: bool,
}

impl Side {
    /// The stored index of a node of the rising axis.
    pub fn stored(&self, index: usize) -> usize {
        if self.is_falling { self.axis.count - 1 - index } else { index }
    }
}

/// x and y of a variable, and whether they are degrees.
pub(super) fn sides(file: &File, variable: &Variable) -> Reading<([Side; 2], bool)> {
    let (mut sides, mut in_degrees, mut has_unit) = (Vec::new(), false, false);
    for names in [["x", "easting", "lon", "longitude"], ["y", "northing", "lat", "latitude"]] {
        let mut dimensions = variable.dimensions().iter().map(netcdf::Dimension::name).enumerate();
        let found = dimensions.find(|(_, name)| names.contains(&name.to_lowercase().as_str()));
        let (place, name) = found.ok_or("its axes are not x and y, or lon and lat")?;
        let coordinate =
            file.variable(&name).filter(|coordinate| coordinate.dimensions().len() == 1);
        let coordinate = coordinate.ok_or(format!("it lacks the coordinate `{name}`"))?;
        let mut nodes =
            unpacked(&coordinate, std::slice::from_ref(&(0..variable.dimensions()[place].len())))?;
        let is_falling = nodes.first() > nodes.last();
        if is_falling {
            nodes.reverse();
        }
        let unit = text_of(&coordinate, "units");
        in_degrees |= name.starts_with(['l', 'L']) || unit.starts_with("degree");
        has_unit |= !unit.is_empty();
        // Coordinates stored in single precision are even only to their last bit.
        let rounding =
            nodes.iter().fold(0.0_f64, |most, node| most.max(node.abs())) * f64::from(f32::EPSILON);
        let axis = Axis::through_within(&nodes, rounding)
            .ok_or(format!("`{name}` is not evenly spaced"))?;
        sides.push(Side { place, axis, is_falling });
    }
    let [x, y]: [Side; 2] = sides.try_into().map_err(|_| "it lacks an axis")?;
    let in_degrees =
        in_degrees || !has_unit && looks_like_degrees(&MapGrid { x: x.axis, y: y.axis });
    Ok(([x, y], in_degrees))
}

/// The first variable with one of these `names`, or else the first of two dimensions.
pub fn read(path: &Path, names: &[&str], warnings: &mut Warnings) -> Result<Raster> {
    with_file(path, "give a 2D variable over x and y in metres, or over lon and lat", |file| {
        let maps = || file.variables().filter(|variable| variable.dimensions().len() == 2);
        let named = maps().find(|map| names.contains(&&*map.name().to_lowercase()));
        let is_guess = named.is_none() && !names.is_empty();
        let map = named.or_else(|| maps().next()).ok_or("it has no 2D variable")?;
        if is_guess && file.attribute("task").is_some() {
            return Err(format!("it is a step's result without a map of `{}`", names[0]).into());
        } else if is_guess && maps().count() > 1 {
            warnings.push(format!(
                "{}: no map is named `{}`, so the first is used, `{}`",
                path.display(),
                names[0],
                map.name()
            ));
        }
        let ([x, y], in_degrees) = sides(file, &map)?;
        let lengths = [0, 1].map(|n| map.dimensions()[n].len());
        let (stored, strides) =
            (unpacked(&map, &lengths.map(|length| 0..length))?, [lengths[1], 1]);
        let grid = MapGrid { x: x.axis, y: y.axis };
        let value = |node: usize| {
            stored[x.stored(node % grid.x.count) * strides[x.place]
                + y.stored(node / grid.x.count) * strides[y.place]]
        };
        Ok(Raster { grid, in_degrees, values: (0..grid.len()).map(value).collect() })
    })
}

/// The axes of a grid file, x first. Values lie on the nodes.
pub fn axes(grid: &MapGrid, in_degrees: bool) -> Dataset {
    let mut file = Dataset::default();
    let names = if in_degrees {
        [("lon", "degrees_east"), ("lat", "degrees_north")]
    } else {
        [("x", "m"), ("y", "m")]
    };
    for ((name, unit), axis) in names.into_iter().zip([grid.x, grid.y]) {
        file.axis(name, name, axis.nodes())
            .unit(unit)
            .with("actual_range", vec![axis.first, axis.last()]);
    }
    file
}

/// A file whose variables are x, y and z, in that order.
pub fn encode(raster: &Raster, meaning: &str, unit: &str) -> Dataset {
    let mut file = axes(&raster.grid, raster.in_degrees);
    let range = extremes(raster.values.iter().copied());
    let values: Vec<f32> = raster.values.iter().map(|value| *value as f32).collect();
    let dimensions = if raster.in_degrees { ["lat", "lon"] } else { ["y", "x"] };
    file.add("z", &dimensions, meaning, values).unit(unit).with("actual_range", range.to_vec());
    file
}
