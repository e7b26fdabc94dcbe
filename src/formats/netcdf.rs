//! Results as NetCDF-4 files.

use std::fs;
use std::path::{Path, PathBuf};

use netcdf::types::NcVariableType;

use super::dataset::{Dataset, Values, Variable};
use crate::error::{Error, Result};

/// Raise it when a variable changes meaning, and teach `read` to migrate the older files.
pub const FORMAT_VERSION: i32 = 1;

fn put_variable(file: &mut netcdf::FileMut, variable: &Variable) -> netcdf::Result<()> {
    let Variable { name, values, .. } = variable;
    let dimensions: Vec<&str> = variable.dimensions.iter().map(String::as_str).collect();
    let mut stored = match values {
        Values::Double(_) => file.add_variable::<f64>(name, &dimensions),
        Values::Single(_) => file.add_variable::<f32>(name, &dimensions),
        Values::Integer(_) => file.add_variable::<i32>(name, &dimensions),
        Values::Text(_) => file.add_string_variable(name, &dimensions),
    }?;
    for (name, value) in &variable.attributes {
        stored.put_attribute(name, value.clone())?;
    }
    // CF allows no missing values in a coordinate variable.
    let may_miss = dimensions != [name];
    match values {
        Values::Double(values) => {
            may_miss.then(|| stored.set_fill_value(f64::NAN)).transpose()?;
            stored.put_values(values, ..)
        }
        Values::Single(values) => {
            may_miss.then(|| stored.set_fill_value(f32::NAN)).transpose()?;
            stored.put_values(values, ..)
        }
        Values::Integer(values) => stored.put_values(values, ..),
        Values::Text(values) => (values.iter().enumerate())
            .try_for_each(|(index, text)| stored.put_string(&text.replace('\0', ""), index)),
    }
}

fn put_dataset(path: &Path, dataset: &Dataset) -> netcdf::Result<()> {
    let mut file = netcdf::create_with(path, netcdf::Options::NETCDF4)?;
    file.add_attribute("Conventions", "CF-1.8")?;
    file.add_attribute("format_version", FORMAT_VERSION)?;
    for (name, value) in &dataset.attributes {
        file.add_attribute(name, value.clone())?;
    }
    for (name, length) in &dataset.dimensions {
        file.add_dimension(name, *length)?;
    }
    for variable in &dataset.variables {
        put_variable(&mut file, variable)?;
    }
    file.close()
}

/// Where a file is written before it takes its name.
fn draft_of(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.part", path.file_name().unwrap_or_default().display()))
}

/// Writes the whole file or, on any failure, leaves what was at `path` as it is.
pub fn write(path: &Path, dataset: &Dataset) -> Result<()> {
    let draft = draft_of(path);
    let finish = || -> std::result::Result<(), Box<dyn std::error::Error>> {
        // The library takes some relative paths for addresses.
        put_dataset(&std::path::absolute(&draft)?, dataset)?;
        fs::File::open(&draft)?.sync_all()?;
        Ok(fs::rename(&draft, path)?)
    };
    finish().map_err(|error| {
        fs::remove_file(&draft).ok();
        Error::run(format!("cannot write the result: {error}"))
            .in_file(path)
            .help("check the free space and the permissions of the output folder")
    })
}

fn get_dataset(path: &Path, with_variables: bool) -> netcdf::Result<Dataset> {
    let file = netcdf::open(path)?;
    let mut dataset = Dataset::default();
    for attribute in file.attributes() {
        dataset.set(attribute.name(), attribute.value()?);
    }
    let readable = with_variables && dataset.number_attribute("format_version").is_some();
    for variable in file.variables().filter(|_| readable) {
        let values = match variable.vartype() {
            NcVariableType::String if variable.dimensions().len() == 1 => Values::Text(
                (0..variable.len())
                    .map(|i| variable.get_string(i))
                    .collect::<netcdf::Result<_>>()?,
            ),
            NcVariableType::Int(_) | NcVariableType::Float(_) => {
                Values::Double(variable.get_values(..)?)
            }
            _ => continue,
        };
        let dimensions = variable.dimensions().iter().map(netcdf::Dimension::name).collect();
        let name = variable.name();
        dataset.variables.push(Variable { name, dimensions, values, attributes: Vec::new() });
    }
    Ok(dataset)
}

fn open(path: &Path, with_variables: bool) -> Result<Dataset> {
    let foreign = |why: String| {
        Error::input(format!("this is not a readable jiban result: {why}"))
            .in_file(path)
            .help("name a .nc file that `jiban run` wrote")
    };
    let local = fs::canonicalize(path).map_err(|error| foreign(error.to_string()))?;
    let dataset =
        get_dataset(&local, with_variables).map_err(|error| foreign(error.to_string()))?;
    match dataset.number_attribute("format_version") {
        None => Err(foreign("it has no format version".into())),
        Some(version) if version > FORMAT_VERSION.into() => Err(Error::input(format!(
            "the result has format {version}, which is newer than this program"
        ))
        .in_file(path)
        .help("update jiban")),
        Some(_) => Ok(dataset),
    }
}

/// A result, with all its numbers as `f64`.
pub fn read(path: &Path) -> Result<Dataset> {
    open(path, true)
}

/// Only the global attributes of a result.
pub fn read_attributes(path: &Path) -> Result<Dataset> {
    open(path, false)
}

/// Whether the file begins as NetCDF does, classic or HDF5.
pub fn is_netcdf(path: &Path) -> bool {
    let mut magic = [0; 4];
    let read =
        fs::File::open(path).and_then(|mut file| std::io::Read::read_exact(&mut file, &mut magic));
    read.is_ok() && matches!(&magic, b"\x89HDF" | b"CDF\x01" | b"CDF\x02" | b"CDF\x05")
}
