//! Reading gravity stations and magnetic lines, from a table or a grid.

use std::collections::HashMap;

use crate::error::{Error, Result, suggest};
use crate::formats::grids::{gmt, read_text_map};
use crate::formats::settings::{Section, Setting};
use crate::formats::table::units::{LENGTH, Units};
use crate::formats::table::{Column, Field, Row, Table, split_unit};
use crate::formats::{Warnings, netcdf};
use crate::geo::{MapGrid, Raster};
use crate::inputs::context::Context;
use crate::inputs::places::{HEIGHT, LATITUDE, LONGITUDE, NAME, X, Y};
use crate::potential::Reading;

const MGAL: Units = &[
    ("mgal", 1.0),
    ("ugal", 1e-3),
    ("μgal", 1e-3),
    ("mgals", 1.0),
    ("milligal", 1.0),
    ("milligals", 1.0),
    ("microgal", 1e-3),
    ("m_s-2", 1e5),
    ("gu", 0.1),
    ("μm_s-2", 0.1),
];
const NANOTESLA: Units = &[("nt", 1.0), ("nanotesla", 1.0), ("nanoteslas", 1.0), ("gamma", 1.0)];
pub const GRAVITY: Column = Column {
    names: &["gravity", "bouguer", "bouguer_anomaly", "ブーゲー異常", "ブーゲ異常"],
    units: MGAL,
};
pub const FREE_AIR: Column =
    Column { names: &["free_air", "free_air_anomaly", "フリーエア異常"], units: MGAL };
pub const OBSERVED: Column =
    Column { names: &["observed", "observed_gravity", "重力値"], units: MGAL };
pub const TERRAIN: Column = Column {
    names: &["terrain", "terrain_correction", "地形補正", "地形補正値"],
    units: MGAL,
};
pub const MAGNETIC: Column =
    Column { names: &["magnetic", "total_field_anomaly"], units: NANOTESLA };
pub const WATER_DEPTH: Column = Column { names: &["water_depth", "水深"], units: LENGTH };
const COLUMNS: [&Column; 12] = [
    &X,
    &Y,
    &LONGITUDE,
    &LATITUDE,
    &HEIGHT,
    &GRAVITY,
    &FREE_AIR,
    &OBSERVED,
    &TERRAIN,
    &MAGNETIC,
    &WATER_DEPTH,
    &NAME,
];
const TOTALS: [&str; 6] = ["total", "sum", "mean", "average", "合計", "平均"];
/// By default, a node is in a hole beyond this many typical spacings of the data.
const GAP_SPACINGS: f64 = 3.0;

/// The range of a quantity, and the remedy for a value outside it.
fn limits(column: &Column) -> ([f64; 2], &'static str) {
    match column.names[0] {
        "observed" => ([970e3, 990e3], "give absolute gravity in mGal"),
        "gravity" | "free_air" | "terrain" => (
            [-900.0, 900.0],
            "give an anomaly in mGal, and leave unknown values empty; `anomalies` takes absolute gravity as `observed_mgal`",
        ),
        "magnetic" => ([-9990.0, 20e3], "take the main field off, and leave unknown values empty"),
        "height" => {
            ([-9900.0, 9000.0], "give metres above sea level, and leave unknown values empty")
        }
        "water_depth" => ([0.0, 11_100.0], "give metres of water, and 0 on land"),
        _ => ([-90.0, 90.0], "give degrees"),
    }
}

/// Places with some quantities, each of which is known at all of them.
#[derive(Default)]
pub struct PotentialSurvey {
    pub positions: Vec<[f64; 2]>,
    /// The file and the line of each, if they come from a table.
    pub places: Vec<String>,
    /// By the first name of their column.
    quantities: HashMap<&'static str, Vec<f64>>,
}

/// The fields of a table that add up to a quantity, and its values so far.
struct QuantityFields<'a> {
    column: &'static Column,
    fields: Vec<Field<'a>>,
    values: Vec<f64>,
}

/// The fields of a quantity: those that `columns` names, or the one with its usual heading.
fn fields<'a>(
    table: &'a Table,
    renamed: Option<&Section>,
    column: &'static Column,
    warnings: &mut Warnings,
) -> Result<Vec<Field<'a>>> {
    let Some(setting) = renamed.and_then(|section| section.get(column.names[0])) else {
        return Ok(table.find(column).into_iter().collect());
    };
    let mut field = |heading: &Setting| {
        let name = heading.text()?;
        let index = table.headings().iter().position(|own| own == name);
        let mut field = index.and_then(|index| table.bare(index, column)).ok_or_else(|| {
            heading
                .error(format!("{} has no column `{name}`", table.path.display()))
                .help(suggest(name, table.headings()))
        })?;
        let last = name.split(|c: char| !c.is_alphanumeric()).rfind(|word| !word.is_empty());
        let with_unit =
            format!("{} {}", column.names[0], last.unwrap_or_default().replace("feet", "ft"));
        let (_, bracket) = split_unit(name);
        let factor =
            column.factor(name).or(column.unit_factor(bracket)).or(column.factor(&with_unit));
        if factor.is_none() && !bracket.is_empty() {
            let note = format!(
                "`{bracket}` is no unit that is known here, so `{name}` is read as `{}`",
                column.heading()
            );
            warnings.push(heading.error(note).to_string());
        }
        field.factor = factor.unwrap_or(1.0);
        Ok(field)
    };
    if setting.is_list() && column.names == TERRAIN.names {
        setting.each(field)
    } else {
        Ok(vec![field(&setting)?])
    }
}

fn sum_of(fields: &[Field], column: &Column, row: &Row) -> Result<f64> {
    let ([low, high], help) = limits(column);
    let value = |field: &Field| match field.number(row)? {
        value if (low..=high).contains(&value) => Ok(value),
        _ => Err(field.error(row, &format!("is outside {low} to {high}")).help(help)),
    };
    fields.iter().map(value).sum()
}

impl PotentialSurvey {
    pub fn get(&self, column: &Column) -> Option<&[f64]> {
        self.quantities.get(column.names[0]).map(Vec::as_slice)
    }

    pub fn put(&mut self, column: &Column, values: Vec<f64>) {
        self.quantities.insert(column.names[0], values);
    }

    /// `indices` must rise.
    pub fn remove(&mut self, indices: &[usize]) {
        fn without<T>(values: &mut Vec<T>, indices: &[usize]) {
            let mut numbers = 0..;
            values
                .retain(|_| numbers.next().is_some_and(|own| indices.binary_search(&own).is_err()));
        }
        without(&mut self.positions, indices);
        without(&mut self.places, indices);
        self.quantities.values_mut().for_each(|values| without(values, indices));
    }

    /// Those of a quantity that lie on the grid.
    pub fn readings(&self, column: &Column, grid: &MapGrid) -> Vec<Reading> {
        Reading::on_grid(grid, &self.positions, self.get(column).unwrap_or_default())
    }

    fn of_raster(map: &Raster, column: &Column, context: &mut Context) -> Result<Self> {
        let nodes = Reading::of_nodes(&map.grid, &map.values);
        let ([low, high], help) = limits(column);
        if let Some(node) = nodes.iter().find(|node| !(low..=high).contains(&node.value)) {
            return Err(Error::input(format!("the grid has the value {}", node.value)).help(help));
        }
        let positions = nodes.iter().map(|node| context.locate(node.position, map.in_degrees));
        let mut survey = Self { positions: positions.collect::<Result<_>>()?, ..Self::default() };
        survey.put(column, nodes.iter().map(|node| node.value).collect());
        Ok(survey)
    }

    fn of_table(
        table: &Table,
        renamed: Option<&Section>,
        needed: &[&'static Column],
        optional: &[&'static Column],
        context: &mut Context,
    ) -> Result<Self> {
        let is_bare = table.headings().is_empty() && table.width() == 3;
        let mut found = |column: &'static Column| match [&X, &Y, needed[0]]
            .iter()
            .position(|own| own.names == column.names)
        {
            Some(index) if is_bare => Ok(table.bare(index, column).into_iter().collect()),
            _ => fields(table, renamed, column, &mut context.warnings),
        };
        let in_degrees = found(&X)?.is_empty() && !found(&LONGITUDE)?.is_empty();
        let [x, y] = if in_degrees { [&LONGITUDE, &LATITUDE] } else { [&X, &Y] }
            .map(|column| found(column)?.pop().map_or_else(|| table.require(column), Ok));
        let x = x?;
        let y = y?;
        let mut present = Vec::new();
        for &column in needed.iter().chain(optional) {
            let fields = found(column)?;
            if !fields.is_empty() {
                present.push(QuantityFields { column, fields, values: Vec::new() });
            }
        }
        // A row is used if it has the first of the needed quantities that the table has.
        let main = match present.first() {
            Some(first) if needed.iter().any(|column| column.names == first.column.names) => {
                first.fields[0]
            }
            _ => table.require(needed[0])?,
        };
        let mut survey = Self::default();
        let names = table.find(&NAME);
        for row in &table.rows {
            if let Some(name) = names
                .filter(|name| TOTALS.iter().any(|word| word.eq_ignore_ascii_case(name.text(row))))
            {
                return Err(name
                    .error(row, "looks like a spreadsheet's summary")
                    .help("remove the row, or rename the station"));
            }
            if main.any_number(row)?.is_none_or(f64::is_nan) {
                continue;
            }
            let position = context.locate([x.number(row)?, y.number(row)?], in_degrees);
            survey.positions.push(position.map_err(|error| error.at(table.place(row)))?);
            survey.places.push(table.place(row));
            let is_afloat =
                table.optional_number(&WATER_DEPTH, row)?.is_some_and(|depth| depth > 0.0);
            for QuantityFields { column, fields, values } in &mut present {
                // A survey across a coast leaves empty the depths on land, and the heights at sea.
                let may_be_empty =
                    column.names == WATER_DEPTH.names || column.names == HEIGHT.names && is_afloat;
                let is_zero = may_be_empty && fields[0].any_number(row)?.is_none();
                values.push(if is_zero { 0.0 } else { sum_of(fields, column, row)? });
            }
        }
        let skipped = table.rows.len() - survey.positions.len();
        if skipped > 0 {
            context.warn(
                &table.path.display().to_string(),
                format!("{skipped} row(s) have no `{}`, and are not used", main.heading()),
            );
        }
        for quantity in present {
            survey.put(quantity.column, quantity.values);
        }
        Ok(survey)
    }

    /// `setting` is a file, or `{ file, columns }`. The file must have one of the `needed` quantities.
    /// A grid, or three bare columns, holds the first of them.
    pub fn read(
        setting: &Setting,
        needed: &[&'static Column],
        optional: &[&'static Column],
        context: &mut Context,
    ) -> Result<Self> {
        let keys = COLUMNS.map(|column| column.names[0]);
        let mut source = setting.clone();
        let mut renamed = None;
        if setting.is_table() {
            let section = setting.section(&["file", "columns"])?;
            source = section.need("file")?;
            // All but the last, which is the station's name.
            renamed =
                section.optional("columns", |columns| columns.section(&keys[..keys.len() - 1]))?;
        }
        let path = context.path(&source)?;
        let main = needed[0];
        let map = if netcdf::is_netcdf(&path) {
            context.note_file(&path);
            gmt::read_in(&path, main.names, main.units, &mut context.warnings)?
        } else {
            let file = context.text(&source)?;
            let Some(map) = read_text_map(&file) else {
                let given = keys.iter().filter_map(|key| renamed.as_ref()?.get(key));
                let named: Vec<_> = given
                    .flat_map(|own| if own.is_list() { own.children() } else { vec![own] })
                    .collect();
                let named: Vec<&str> = named.iter().map(Setting::text).collect::<Result<_>>()?;
                let mut table =
                    Table::parse_renamed(&file, &COLUMNS, &named, &mut context.warnings)?;
                context.orient(&mut table);
                let named_x = renamed.as_ref().and_then(|own| own.get("x"));
                if let (Some(named), Some(northing)) = (named_x, table.find(&Y))
                    && named.text()? == northing.heading()
                {
                    context.warn(
                        named.place(),
                        "this makes the table's northing the x of the map, which is east",
                    );
                }
                return Self::of_table(&table, renamed.as_ref(), needed, optional, context);
            };
            map?
        };
        Self::of_raster(&map, main, context).map_err(|error| error.in_file(&path))
    }
}

/// Refuses a survey that misses the grid, and gives a step's `max_gap_m`.
pub fn read_gap(
    positions: &[[f64; 2]],
    source: &Setting,
    step: &Section,
    grid: &MapGrid,
    context: &mut Context,
) -> Result<f64> {
    let mut cells: Vec<usize> =
        positions.iter().filter(|at| grid.covers(**at)).map(|at| grid.nearest(*at)).collect();
    let outside = positions.len() - cells.len();
    cells.sort_unstable();
    cells.dedup();
    if cells.len() < 4 {
        return Err(source
            .error(format!(
                "`{}` has data in only {} cell(s) of the grid",
                source.key(),
                cells.len()
            ))
            .help("check `grid`, the columns of x and y, and the job's `projection`"));
    }
    if outside > 0 {
        context.warn(
            source.place(),
            format!(
                "{outside} of {} places of `{}` lie outside the grid, and are not gridded",
                positions.len(),
                source.key()
            ),
        );
    }
    let typical = grid.x.spacing * (grid.len() as f64 / cells.len() as f64).sqrt();
    let given = step.optional("max_gap_m", |gap| gap.between(grid.x.spacing, 1e7))?;
    Ok(given.unwrap_or(GAP_SPACINGS * typical))
}
