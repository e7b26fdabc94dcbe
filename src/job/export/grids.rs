//! Maps and 3D models as grid files.

use std::path::{Path, PathBuf};

use crate::basin::{Basin, Earth};
use crate::error::{Error, Result};
use crate::formats::dataset::{Dataset, Values};
use crate::formats::grids::{Window, gmt, openswpc, volume};
use crate::formats::{atomic, netcdf};
use crate::geo::{Axis, METRES_PER_DEGREE, MapGrid, Raster};
use crate::tasks::{read_basin, read_map_axes, record_projection};

const MOST_NODES: f64 = 2e8;

fn put(path: PathBuf, file: &Dataset) -> Result<PathBuf> {
    netcdf::write(&path, file).map(|()| path)
}

fn model_of(result: &Dataset) -> Result<Basin> {
    let basin = read_basin(result).map_err(|error| error.help("name a result of `basin`"))?;
    if basin.layers.iter().any(|layer| layer.q_exponent != 0.0) {
        log::warn!(
            "this format has no Q that grows with frequency, so the values at 1 Hz are written"
        );
    }
    Ok(basin)
}

/// A file for each map, numbered along any further dimensions.
pub fn write_maps(result: &Dataset, folder: &Path) -> Result<Vec<PathBuf>> {
    let grid = read_map_axes(result).map_err(|_| {
        Error::input("the result has no maps")
            .help("name one of `anomalies`, `basement`, `basin` or `simulate`")
    })?;
    let mut paths = Vec::new();
    for variable in &result.variables {
        let is_map = variable.dimensions.ends_with(&["y".to_owned(), "x".to_owned()]);
        let (Values::Double(values), true) = (&variable.values, is_map) else { continue };
        for (number, map) in (1..).zip(values.chunks(grid.len())) {
            let suffix =
                if variable.dimensions.len() > 2 { format!("_{number}") } else { String::new() };
            let mut file = gmt::encode(
                &Raster::in_metres(grid, map.to_vec()),
                &variable.text("long_name"),
                &variable.text("units"),
            );
            result
                .projection()
                .into_iter()
                .for_each(|projection| record_projection(&mut file, projection));
            paths.push(put(folder.join(format!("{}{suffix}.nc", variable.name)), &file)?);
        }
    }
    Ok(paths)
}

/// The top of each layer over longitude and latitude, taper included, with the ground at sea level.
pub fn write_openswpc(result: &Dataset, folder: &Path) -> Result<Vec<PathBuf>> {
    let basin = model_of(result)?;
    let projection = result.projection().ok_or_else(|| {
        Error::input("OpenSWPC's grids are in degrees, but the result has no projection")
            .help("give its job a `projection`, and run it again")
    })?;
    let spacing = basin.grid.x.spacing;
    let margin =
        if basin.taper.is_finite() { (basin.taper / spacing).ceil().min(1e4) as usize } else { 0 };
    // Two more nodes serve OpenSWPC's bicubic interpolation.
    let wide = basin.grid.widened(margin + 2);
    let edge =
        (0..wide.len()).filter(|&node| wide.is_on_edge(node)).map(|node| wide.position(node));
    let Window([longitudes, latitudes]) =
        Window::around(&projection.all_to_degrees(&edge.collect::<Vec<_>>()));
    let step = spacing / METRES_PER_DEGREE;
    let grid = MapGrid {
        x: Axis::covering(longitudes, step / latitudes[0].to_radians().cos()),
        y: Axis::covering(latitudes, step),
    };
    if grid.x.count as f64 * grid.y.count as f64 * basin.layers.len() as f64 > MOST_NODES {
        return Err(Error::input("the grids would be too large")
            .help("make the model with a larger `spacing_m`, and away from longitude 180°"));
    }
    let names: Vec<String> =
        (1..=basin.layers.len()).map(|number| format!("layer_{number:02}.grd")).collect();
    let list = openswpc::encode_list(names.iter().zip(&basin.layers));
    let (earth, mut depths) = (Earth::Basin(basin), Vec::new());
    for place in grid.positions() {
        depths.push(0.0);
        earth.push_depths(projection.to_map(place)?, &mut depths);
    }
    let mut paths = vec![folder.join("layers.lst")];
    atomic::write(&paths[0], list.as_bytes())?;
    for (index, name) in names.iter().enumerate() {
        let values = depths.iter().skip(index).step_by(names.len()).copied().collect();
        paths.push(put(
            folder.join(name),
            &gmt::encode(
                &Raster { grid, in_degrees: true, values },
                "depth of the top of the layer",
                "m",
            ),
        )?);
    }
    Ok(paths)
}

pub fn write_volume(result: &Dataset, folder: &Path) -> Result<Vec<PathBuf>> {
    let (path, mut frame) = (folder.join("volume.nc"), Dataset::default());
    result
        .projection()
        .into_iter()
        .for_each(|projection| record_projection(&mut frame, projection));
    volume::write(&path, &model_of(result)?, &frame).map(|()| vec![path])
}
