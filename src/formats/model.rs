//! Layered models in any format, and as tables: a row for each layer, and a `model` column if there
//! are several.

use std::collections::HashMap;

use super::table::{Column, Row, Table};
use super::text::TextFile;
use super::units::{DENSITY, GROUND_DENSITY, LENGTH, NONE, SPEED, WAVE_SPEED};
use super::{Warnings, geopsy, model96, number};
use crate::error::{Error, Result};
use crate::layered::{Layer, LayeredModel, MaterialRule, Relation, VpRule};

pub const MOST_LAYERS: usize = 1000;

const MODEL: Column = Column { names: &["model"], units: NONE };
const LAYER: Column = Column { names: &["layer"], units: NONE };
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

fn read_layer(table: &Table, row: &Row, relation: &Relation, thickness: f64) -> Result<Layer> {
    let given = |column| table.given(column, row);
    let quality = |column| given(column).map_or(Ok(None), |field| field.any_number(row));
    let vs = table.require(&VS)?;
    let vs = if vs.number(row)? == 0.0 { 0.0 } else { vs.believable(row, &WAVE_SPEED)? };
    let vp = given(&VP).map(|field| field.believable(row, &WAVE_SPEED)).transpose()?;
    let rule = MaterialRule {
        vp: vp.map(|vp| (VpRule::Speed, vp)),
        density: given(&RHO).map(|field| field.believable(row, &GROUND_DENSITY)).transpose()?,
        qp: quality(&QP)?,
        qs: quality(&QS)?.filter(|_| vs > 0.0),
        q_exponent: quality(&Q_EXPONENT)?.unwrap_or(0.0),
    };
    rule.checked(relation, thickness, vs).map_err(|error| error.on_line(&table.path, row.line))
}

/// The lines after the first `skip` that are not comments, each with its number and its values.
pub(super) fn numeric_lines(file: &TextFile, skip: usize) -> Result<Vec<(usize, Vec<f64>)>> {
    let lines = file.content().filter(|(line, _)| *line > skip);
    let lines = lines.map(|(line, text)| {
        let value = |word| {
            number::parse(word, false).map_err(|why| {
                Error::input(format!("`{word}` {why}"))
                    .on_line(&file.path, line)
                    .help("write it plainly, like 1234.5")
            })
        };
        Ok((line, text.split_whitespace().map(value).collect::<Result<_>>()?))
    });
    lines.collect()
}

/// The model of these layers, each with its line.
pub(super) fn stack(file: &TextFile, rows: Vec<(usize, Layer)>) -> Result<LayeredModel> {
    for (index, (line, layer)) in rows.iter().enumerate() {
        let speeds = [layer.vp, if layer.is_fluid() { layer.vp } else { layer.vs }];
        let error = if index == MOST_LAYERS {
            Error::input(format!("the model has more than {MOST_LAYERS} layers"))
                .help("merge thin layers; if these are several models, add a `model` column")
        } else if speeds.iter().any(|speed| WAVE_SPEED.doubt(*speed).is_some())
            || GROUND_DENSITY.doubt(layer.density).is_some()
        {
            Error::input(format!(
                "Vp {} m/s, Vs {} m/s and density {} kg/m³ are not believable",
                layer.vp, layer.vs, layer.density
            ))
            .help("check the units that the format prescribes")
        } else if let Err(error) = layer.check_in_stack(index, rows.len()) {
            error
        } else {
            continue;
        };
        return Err(error.on_line(&file.path, *line));
    }
    LayeredModel::new(rows.into_iter().map(|row| row.1).collect())
        .map_err(|error| error.in_file(&file.path))
}

/// A table of materials, from which other layers are interpolated by their Vs.
pub fn read_relation(file: &TextFile, warnings: &mut Warnings) -> Result<Relation> {
    let table = Table::parse(file, &[&VS, &VP, &RHO, &QP, &QS], warnings)?;
    let mut rows: Vec<Layer> = table
        .rows
        .iter()
        .map(|row| read_layer(&table, row, &Relation::None, 0.0))
        .collect::<Result<_>>()?;
    rows.sort_by(|a, b| a.vs.total_cmp(&b.vs));
    if rows.len() < 2 || rows.windows(2).any(|pair| pair[0].vs == pair[1].vs) {
        return Err(table
            .header_error("a relation needs two or more rows, each with its own Vs")
            .help("add or remove rows"));
    }
    Ok(Relation::Table(rows.into()))
}

/// As `read` takes it back.
pub fn encode(name: &str, model: &LayeredModel) -> String {
    let rows =
        model.layers().iter().map(|Layer { thickness, vp, vs, density, qp, qs, q_exponent }| {
            let [qp, qs] =
                [qp, qs].map(|q| if q.is_finite() { q.to_string() } else { String::new() });
            format!("{thickness},{vp},{vs},{density},{qp},{qs},{q_exponent}\n")
        });
    // Without its separators the name stays one cell of a spreadsheet, which begins with `#`.
    format!(
        "# {}\nthickness_m,vp_m_s,vs_m_s,density_kg_m3,qp,qs,q_exponent\n{}",
        name.replace([',', ';', '"'], " "),
        rows.collect::<String>()
    )
}

/// By their numbers, unless those fall throughout, as when layers are counted from the bottom.
fn sort_layers(table: &Table, rows: &mut Vec<&Row>) {
    let Some(layer) = table.find(&LAYER) else { return };
    let numbered = rows.iter().map(|&row| Some((layer.number(row).ok()?, row)));
    let Some(mut numbered) = numbered.collect::<Option<Vec<_>>>() else { return };
    if !numbered.is_sorted_by(|a, b| a.0 > b.0) {
        numbered.sort_by(|a, b| a.0.total_cmp(&b.0));
        *rows = numbered.into_iter().map(|own| own.1).collect();
    }
}

pub fn read(file: &TextFile, relation: &Relation, warnings: &mut Warnings) -> Result<Models> {
    if model96::detect(file) {
        return model96::read(file, warnings);
    }
    if geopsy::detect(file) {
        return geopsy::read(file, warnings);
    }
    let table = Table::parse(
        file,
        &[&THICKNESS, &VP, &VS, &RHO, &QP, &QS, &Q_EXPONENT, &MODEL, &LAYER],
        warnings,
    )?;
    let (name, thickness) = (table.find(&MODEL), table.require(&THICKNESS)?);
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
    for rows in &mut groups {
        sort_layers(&table, rows);
        let layers = rows.iter().map(|&row| {
            let thickness = if ["-", "∞"].contains(&thickness.text(row)) {
                None
            } else {
                thickness.any_number(row)?
            };
            Ok((row.line, read_layer(&table, row, relation, thickness.unwrap_or(0.0))?))
        });
        let layers: Vec<_> = layers.collect::<Result<_>>()?;
        if layers.last().is_some_and(|(_, layer)| layer.thickness.is_normal()) {
            bottomed = bottomed.or(rows.last().copied());
        }
        models.push(stack(file, layers)?);
    }
    let deepest = models.iter().map(LayeredModel::bedrock_depth).fold(0.0, f64::max);
    let is_in_km = !thickness.has_unit() && table.require(&VS)?.factor == 1e3;
    if deepest > 0.0 && (is_in_km && deepest < 100.0 || deepest < 2.0) {
        let note = format!(
            "the layers are {deepest:.1} m thick in all; if that is km, name the column `thickness_km`"
        );
        warnings.push(table.header_error(note).to_string());
    }
    warnings.extend(bottomed.map(|row| {
        let note =
            "the last layer is the half-space, so its thickness is ignored; is a row missing?";
        table.error(row, note).to_string()
    }));
    Ok(Models { names: name.map(|_| names), models })
}
