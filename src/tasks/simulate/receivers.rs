//! The receivers of a simulation, from a table or from the job itself.

use std::collections::HashSet;

use super::discretisation::check_inside;
use crate::error::{Error, Result};
use crate::formats::settings::Setting;
use crate::formats::table::Table;
use crate::tasks::common::context::Context;
use crate::tasks::common::places::{DEPTH, NAME, POSITION_COLUMNS, POSITION_KEYS};
use crate::wave::Grid;

/// Where it is listed, its name, and its x, y and depth.
type Listing = (String, Option<String>, [f64; 3]);
/// Their names, if any has one, and their positions.
type Receivers = (Option<Vec<String>>, Vec<[f64; 3]>);

fn from_table(setting: &Setting, grid: &Grid, context: &mut Context) -> Result<Vec<Listing>> {
    let columns = [&POSITION_COLUMNS[..], &[&NAME, &DEPTH]].concat();
    let table = Table::parse(&context.text(setting)?, &columns, &mut context.warnings)?;
    context.doubt_places(&table, grid.region.x.length());
    let listings = table.rows.iter().map(|row| {
        let given = |column| table.given(column, row);
        let [x, y] = context.row_position(&table, row)?;
        let depth = given(&DEPTH).map_or(Ok(0.0), |field| field.number(row))?;
        Ok((table.place(row), given(&NAME).map(|field| field.text(row).to_owned()), [x, y, depth]))
    });
    listings.collect()
}

fn from_job(setting: &Setting, context: &mut Context) -> Result<Vec<Listing>> {
    setting.each(|receiver| {
        let receiver = receiver.section(&[&["name", "depth_m"], &POSITION_KEYS[..]].concat())?;
        let [x, y] = context.position(&receiver)?;
        let name = receiver.optional("name", |name| name.text().map(str::to_owned))?;
        Ok((receiver.place().to_owned(), name, [x, y, receiver.or("depth_m", 0).number()?]))
    })
}

pub fn read(setting: &Setting, grid: &Grid, context: &mut Context) -> Result<Receivers> {
    let listings = if setting.is_list() {
        from_job(setting, context)?
    } else {
        from_table(setting, grid, context)?
    };
    let (mut names, mut seen) = (Vec::new(), HashSet::new());
    for (number, (place, name, position)) in (1..).zip(&listings) {
        let name = name.clone().unwrap_or_else(|| format!("{number}"));
        check_inside(grid, *position, &format!("receiver {name}"))
            .map_err(|error| error.at(place))?;
        if !seen.insert(name.clone()) {
            return Err(Error::input(format!("the receiver `{name}` is listed twice"))
                .at(place)
                .help("rename one"));
        }
        names.push(name);
    }
    let named = listings.iter().any(|listing| listing.1.is_some());
    Ok((named.then_some(names), listings.into_iter().map(|listing| listing.2).collect()))
}
