//! Layered models as tables: a row for each layer, and a `model` column if there are several.

use std::collections::HashMap;

use super::Warnings;
use super::table::{Column, Field, Row, Table};
use super::text::TextFile;
use super::units::{DENSITY, GROUND_DENSITY, LENGTH, NONE, SPEED, WAVE_SPEED};
use crate::error::Result;
use crate::layered::{Layer, LayeredModel, MaterialRule, Relation, VpRule};

pub const MOST_LAYERS: usize = 1000;

const MODEL: Column = Column { names: &["model"], units: NONE };
const THICKNESS: Column = Column { names: &["thickness", "h", "層厚"], units: LENGTH };
const VP: Column = Column { names: &["vp", "p_velocity", "P波速度"], units: SPEED };
const VS: Column = Column { names: &["vs", "s_velocity", "S波速度"], units: SPEED };
const RHO: Column = Column { names: &["density", "rho", "密度"], units: DENSITY };
const QP: Column = Column { names: &["qp"], units: NONE };
const QS: Column = Column { names: &["qs"], units: NONE };
const Q_EXPONENT: Column = Column { names: &["q_exponent"], units: NONE };

pub struct Models {
    /// None for a file of one unnamed model.
    pub names: Option<Vec<String>>,
    pub models: Vec<LayeredModel>,
}

fn read_layer(table: &Table, row: &Row, relation: Option<Relation>) -> Result<Layer> {
    let given = |column| table.find(column).filter(|field: &Field| !field.text(row).is_empty());
    let quality = |column| given(column).map_or(Ok(None), |field| field.any_number(row));
    let vs = table.require(&VS)?;
    let vs = if vs.number(row)? == 0.0 { 0.0 } else { vs.believable(row, &WAVE_SPEED)? };
    let vp = given(&VP).map(|field| field.believable(row, &WAVE_SPEED)).transpose()?;
    let rule = MaterialRule {
        vp: vp.map(VpRule::Speed),
        density: given(&RHO).map(|field| field.believable(row, &GROUND_DENSITY)).transpose()?,
        qp: quality(&QP)?,
        qs: quality(&QS)?.filter(|_| vs > 0.0),
        q_exponent: quality(&Q_EXPONENT)?.unwrap_or(0.0),
        relation,
    };
    rule.check(vs).map_err(|error| error.on_line(&table.path, row.line))?;
    let thickness = table.require(&THICKNESS)?;
    let thickness = match thickness.text(row) {
        "-" | "∞" => 0.0,
        _ => thickness.any_number(row)?.unwrap_or(0.0),
    };
    Ok(rule.layer(thickness, vs))
}

fn read_model(table: &Table, rows: &[&Row], relation: Option<Relation>) -> Result<Vec<Layer>> {
    if let Some(row) = rows.get(MOST_LAYERS) {
        return Err(table
            .error(row, format!("the model has more than {MOST_LAYERS} layers"))
            .help("merge thin layers; if these are several models, add a `model` column"));
    }
    let layers = rows.iter().enumerate().map(|(index, row)| {
        let layer = read_layer(table, row, relation)?;
        layer.check_in_stack(index, rows.len()).map_err(|e| e.on_line(&table.path, row.line))?;
        Ok(layer)
    });
    layers.collect()
}

pub fn read(
    file: &TextFile,
    relation: Option<Relation>,
    warnings: &mut Warnings,
) -> Result<Models> {
    let table =
        Table::parse(file, &[&THICKNESS, &VP, &VS, &RHO, &QP, &QS, &Q_EXPONENT, &MODEL], warnings)?;
    let name = table.find(&MODEL);
    let (mut names, mut groups) = (Vec::new(), Vec::<Vec<&Row>>::new());
    let mut places = HashMap::new();
    for row in &table.rows {
        let name = name.map_or(Ok(""), |field| field.label(row))?;
        let place = *places.entry(name).or_insert(groups.len());
        if place == groups.len() {
            names.push(name.to_owned());
            groups.push(Vec::new());
        }
        groups[place].push(row);
    }
    let (mut models, mut bottomed) = (Vec::new(), None);
    for rows in &groups {
        let layers = read_model(&table, rows, relation)?;
        if layers.last().is_some_and(|layer| layer.thickness.is_normal()) {
            bottomed = bottomed.or(rows.last());
        }
        models.push(LayeredModel::new(layers)?);
    }
    warnings.extend(bottomed.map(|row| {
        let note =
            "the last layer is the half-space, so its thickness is ignored; is a row missing?";
        table.error(row, note).to_string()
    }));
    Ok(Models { names: name.map(|_| names), models })
}
