//! The sites of an inversion, from a table or from the job itself, with their curves.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::formats::curve::{CurveFile, rises_with_frequency};
use crate::formats::settings::Setting;
use crate::formats::table::{Column, Table};
use crate::formats::units::NONE;
use crate::site::Site;
use crate::tasks::common::context::{Context, resolve};
use crate::tasks::common::places::{NAME, POSITION_COLUMNS, POSITION_KEYS};

const DISPERSION: Column = Column { names: &["dispersion"], units: NONE };

#[derive(Clone, Serialize, Deserialize)]
pub struct SiteEntry {
    pub name: String,
    pub position: Option<[f64; 2]>,
    pub site: Result<Site>,
}

/// A site as it is listed.
struct Listing {
    place: String,
    name: String,
    position: Option<[f64; 2]>,
    curve: Result<PathBuf>,
}

fn from_table(setting: &Setting, context: &mut Context) -> Result<Vec<Listing>> {
    let columns = [&[&NAME, &DISPERSION], &POSITION_COLUMNS[..]].concat();
    let table = Table::parse(&context.text(setting)?, &columns, &mut context.warnings)?;
    let (name, curve) = (table.require(&NAME)?, table.require(&DISPERSION)?);
    let folder = table.path.parent().unwrap_or(Path::new(""));
    let listings = table.rows.iter().map(|row| {
        let mut fields = POSITION_COLUMNS.iter().filter_map(|column| table.find(column));
        let placed = fields.any(|field| !field.text(row).is_empty());
        Ok(Listing {
            place: table.place(row),
            name: name.label(row)?.to_owned(),
            position: placed.then(|| context.row_position(&table, row)).transpose()?,
            curve: curve.label(row).map(|name| resolve(folder, name)),
        })
    });
    listings.collect()
}

fn from_job(setting: &Setting, context: &mut Context) -> Result<Vec<Listing>> {
    setting.each(|site| {
        let site = site.section(&[&["name", "dispersion"], &POSITION_KEYS[..]].concat())?;
        Ok(Listing {
            place: site.place().to_owned(),
            name: site.need("name")?.text()?.to_owned(),
            position: context.optional_position(&site)?,
            curve: Ok(context.path(&site.need("dispersion")?)?),
        })
    })
}

pub fn read(setting: &Setting, context: &mut Context) -> Result<Vec<SiteEntry>> {
    let listings =
        if setting.is_list() { from_job(setting, context)? } else { from_table(setting, context)? };
    let (mut names, mut files) = (HashSet::new(), HashMap::new());
    let entries = listings.into_iter().map(|Listing { place, name, position, curve }| {
        if !names.insert(name.clone()) {
            return Err(Error::input(format!("the site `{name}` is listed twice"))
                .at(place)
                .help("rename one"));
        }
        let picks = curve.and_then(|path| {
            let file: &Result<CurveFile> = files.entry(path.clone()).or_insert_with(|| {
                CurveFile::read(&context.text_at(&path)?, &mut context.warnings)
            });
            let picks = file.as_ref().map_err(|error| error.clone().at(&place))?.picks(&name);
            picks.map_err(|error| error.in_file(&path))
        });
        if picks.as_ref().is_ok_and(|picks| rises_with_frequency(picks)) {
            context.warn(
                &place,
                format!("the velocity of site {name} grows with frequency; are these periods?"),
            );
        }
        Ok(SiteEntry { site: picks.map(|picks| Site::new(name.clone(), picks)), name, position })
    });
    entries.collect()
}
