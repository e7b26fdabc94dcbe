//! The list of sites, as a table or in the job: their names, places, files and single values.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::formats::settings::Setting;
use crate::formats::table::{Column, Table};
use crate::formats::units::{ANGLE, FREQUENCY, LENGTH, NONE, TIME};
use crate::layered::Response;
use crate::tasks::common::context::{Context, resolve};
use crate::tasks::common::places::{NAME, POSITION_COLUMNS, POSITION_KEYS};

/// The columns that name a file, each with the response that the file holds.
pub static FILES: [(Column, Option<Response>); 10] = [
    (Column { names: &["dispersion"], units: NONE }, None),
    (Column { names: &["bounds"], units: NONE }, None),
    (Column { names: &["apparent_velocity"], units: NONE }, Some(Response::ApparentVelocity)),
    (Column { names: &["spac_coefficient", "spac"], units: NONE }, Some(Response::Spac)),
    (Column { names: &["ellipticity"], units: NONE }, Some(Response::Ellipticity)),
    (Column { names: &["diffuse_hv"], units: NONE }, Some(Response::DiffuseHv)),
    (Column { names: &["receiver_function"], units: NONE }, Some(Response::ReceiverFunction)),
    (
        Column { names: &["all_pass_receiver_function"], units: NONE },
        Some(Response::AllPassReceiverFunction),
    ),
    (Column { names: &["borehole_ratio"], units: NONE }, Some(Response::BoreholeRatio)),
    (
        Column { names: &["outcrop_amplification"], units: NONE },
        Some(Response::OutcropAmplification),
    ),
];

static NUMBERS: [Column; 13] = [
    Column { names: &["ps_p_time"], units: TIME },
    Column { names: &["ps_p_std"], units: TIME },
    Column { names: &["ps_p_interface"], units: NONE },
    Column { names: &["hv_peak"], units: FREQUENCY },
    Column { names: &["hv_peak_std"], units: FREQUENCY },
    Column { names: &["bedrock_depth"], units: LENGTH },
    Column { names: &["bedrock_depth_std"], units: LENGTH },
    Column { names: &["one_way_time"], units: TIME },
    Column { names: &["one_way_time_std"], units: TIME },
    Column { names: &["one_way_time_min"], units: TIME },
    Column { names: &["one_way_time_max"], units: TIME },
    Column { names: &["borehole_depth"], units: LENGTH },
    Column { names: &["incidence"], units: ANGLE },
];

/// What a site gives, by the first name of each column.
pub struct Given {
    pub files: HashMap<&'static str, PathBuf>,
    pub numbers: HashMap<&'static str, f64>,
}

pub struct Listing {
    pub place: String,
    pub name: String,
    pub position: Option<[f64; 2]>,
    /// A bad value in a table spoils only its site.
    pub given: Result<Given>,
}

fn from_table(setting: &Setting, context: &mut Context) -> Result<Vec<Listing>> {
    let columns: Vec<&Column> = [&NAME]
        .into_iter()
        .chain(POSITION_COLUMNS)
        .chain(FILES.iter().map(|file| &file.0))
        .chain(&NUMBERS)
        .collect();
    let table = Table::parse(&context.text(setting)?, &columns, &mut context.warnings)?;
    let (name, folder) = (table.require(&NAME)?, table.path.parent().unwrap_or(Path::new("")));
    let fields = |columns: &mut dyn Iterator<Item = &'static Column>| -> Vec<_> {
        columns.filter_map(|column| Some((column.names[0], table.find(column)?))).collect()
    };
    let (places, files, numbers) = (
        fields(&mut POSITION_COLUMNS.into_iter()),
        fields(&mut FILES.iter().map(|file| &file.0)),
        fields(&mut NUMBERS.iter()),
    );
    let listings = table.rows.iter().map(|row| {
        let [places, files, numbers] = [&places, &files, &numbers]
            .map(|fields| fields.iter().filter(|(_, field)| !field.text(row).is_empty()));
        let files = files.map(|(key, field)| (*key, resolve(folder, field.text(row)))).collect();
        let numbers =
            numbers.map(|(key, field)| Ok((*key, field.number(row)?))).collect::<Result<_>>();
        Ok(Listing {
            place: table.place(row),
            name: name.label(row)?.to_owned(),
            position: (places.count() > 0)
                .then(|| context.row_position(&table, row))
                .transpose()?,
            given: numbers.map(|numbers| Given { files, numbers }),
        })
    });
    listings.collect()
}

fn from_job(setting: &Setting, context: &mut Context) -> Result<Vec<Listing>> {
    let number_keys: Vec<String> = NUMBERS.iter().map(Column::heading).collect();
    let keys =
        FILES.iter().map(|file| file.0.names[0]).chain(number_keys.iter().map(String::as_str));
    let keys: Vec<&str> = ["name"].into_iter().chain(POSITION_KEYS).chain(keys).collect();
    setting.each(|site| {
        let site = site.section(&keys)?;
        let files = FILES.iter().filter_map(|(column, _)| {
            Some(context.path(&site.get(column.names[0])?).map(|path| (column.names[0], path)))
        });
        let numbers = NUMBERS.iter().filter_map(|column| {
            Some(site.get(&column.heading())?.number().map(|value| (column.names[0], value)))
        });
        let given = Given {
            files: files.collect::<Result<_>>()?,
            numbers: numbers.collect::<Result<_>>()?,
        };
        Ok(Listing {
            place: site.place().to_owned(),
            name: site.need("name")?.text()?.to_owned(),
            position: context.optional_position(&site)?,
            given: Ok(given),
        })
    })
}

pub fn read(setting: &Setting, context: &mut Context) -> Result<Vec<Listing>> {
    if setting.is_list() { from_job(setting, context) } else { from_table(setting, context) }
}
