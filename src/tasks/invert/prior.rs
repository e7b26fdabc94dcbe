//! The `depth_prior` of an inversion: bedrock depth on a grid, as from gravity.

use crate::error::{Error, Result};
use crate::formats::netcdf;
use crate::formats::settings::Setting;
use crate::formats::table::{Column, Table};
use crate::formats::units::LENGTH;
use crate::geo::{Axis, MapGrid};
use crate::tasks::basin::read_basin;
use crate::tasks::common::context::Context;
use crate::tasks::common::places::POSITION_COLUMNS;

const DEPTH: Column =
    Column { names: &["basement_depth", "bedrock_depth", "depth"], units: LENGTH };
/// No prior is taken to be better than this, in metres.
const LEAST_DEVIATION: f64 = 1.0;

pub struct DepthPrior {
    grid: MapGrid,
    /// NaN where the grid has a hole.
    depths: Vec<f64>,
    /// In metres, and as a share of the depth.
    deviation: [f64; 2],
}

/// The regular grid on which these places lie, in any order.
fn gridded(nodes: &[([f64; 2], f64)]) -> Option<(MapGrid, Vec<f64>)> {
    let axis = |n: usize| {
        let mut places: Vec<f64> = nodes.iter().map(|node| node.0[n]).collect();
        places.sort_by(f64::total_cmp);
        places.dedup();
        let axis = Axis {
            first: *places.first()?,
            spacing: (places.last()? - places[0]) / (places.len() as f64 - 1.0),
            count: places.len(),
        };
        places
            .iter()
            .enumerate()
            .all(|(index, place)| (place - axis.at(index)).abs() < 0.01 * axis.spacing)
            .then_some(axis)
    };
    let grid = Some(MapGrid { x: axis(0)?, y: axis(1)? })
        .filter(|grid| grid.len() <= 100 * nodes.len())?;
    let mut depths = vec![f64::NAN; grid.len()];
    for &(position, depth) in nodes {
        depths[grid.corners(position).into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0] = depth;
    }
    Some((grid, depths))
}

fn read_grid(setting: &Setting, context: &mut Context) -> Result<(MapGrid, Vec<f64>)> {
    let is_ours = setting.text()?.starts_with('@')
        || netcdf::read_attributes(&context.path(setting)?)
            .is_ok_and(|file| file.text_attribute("task").is_some());
    if is_ours {
        let basin = read_basin(&context.result(setting, &["basin"])?.1)?;
        return Ok((
            basin.grid,
            basin.depths.outer_iter().next_back().map(|row| row.to_vec()).unwrap_or_default(),
        ));
    }
    let path = context.path(setting)?;
    let nodes = if netcdf::is_netcdf(&path) {
        context.bytes_at(&path)?;
        context.locate([0.0; 2], false)?;
        netcdf::read_grid(&path, DEPTH.names)?
    } else {
        let table = Table::parse(
            &context.text(setting)?,
            &[&POSITION_COLUMNS[..2], &[&DEPTH]].concat(),
            &mut context.warnings,
        )?;
        let depth = table.require(&DEPTH)?;
        let nodes = table.rows.iter().map(|row| {
            Ok((context.row_position(&table, row)?, depth.any_number(row)?.unwrap_or(f64::NAN)))
        });
        nodes.collect::<Result<_>>()?
    };
    if nodes.iter().map(|node| node.1).filter(|depth| depth.is_finite()).sum::<f64>() < 0.0 {
        return Err(Error::input("the grid's values are negative")
            .in_file(&path)
            .help("give depths below the surface, not elevations"));
    }
    gridded(&nodes).ok_or_else(|| {
        Error::input("these depths are not on a regular grid")
            .in_file(&path)
            .help("grid them first, as a `basin` step does")
    })
}

impl DepthPrior {
    pub fn read(setting: &Setting, context: &mut Context) -> Result<Self> {
        let section = setting.section(&["grid", "std_m", "relative_std"])?;
        let absolute = section.optional("std_m", Setting::positive)?;
        let relative = section
            .or("relative_std", if absolute.is_some() { 0.0 } else { 0.2 })
            .between(0.0, 10.0)?;
        let source = section.need("grid")?;
        let (grid, depths) =
            read_grid(&source, context).map_err(|error| error.at(source.place()))?;
        Ok(Self { grid, depths, deviation: [absolute.unwrap_or(0.0), relative] })
    }

    /// The depth and its deviation; None off the grid or in a hole.
    pub fn at(&self, position: Option<[f64; 2]>) -> Option<(f64, Option<f64>)> {
        let corners = self
            .grid
            .corners(position.filter(|&at| self.grid.excess(at) <= 0.5 * self.grid.x.spacing)?);
        let depth: f64 = corners
            .iter()
            .filter(|corner| corner.1 > 0.0)
            .map(|&(node, weight)| weight * self.depths[node])
            .sum();
        depth.is_finite().then(|| {
            (
                depth.max(0.0),
                Some(self.deviation[0].hypot(self.deviation[1] * depth).max(LEAST_DEVIATION)),
            )
        })
    }
}
