//! J-SHIS's deep subsurface structure: a row for each mesh cell, and a table of the layers' properties.
//!
//! A row is `CODE,S0,D0,D1,…`: the ground, then the base of layer 0, 1, …, as depths, or as elevations
//! where the columns are `E0,E1,…`. Layer 0 has no properties of its own, and is joined to layer 1.
//! A spreadsheet may have changed the columns' order, and added others.
//!
//! No real file has been read, so these are unverified: whether LYRD counts from sea level or from
//! the ground (`S0` is subtracted, which suits both if it is on the same scale), the headings of
//! LYRE, versions with 33 rows of properties, and any mark for missing data.

use std::ops::RangeInclusive;
use std::path::Path;

use super::extent::{MapWindow, no_grid_here};
use super::format::{ColumnVisitor, GridFormat, GridReader};
use super::lines::{cells, each_line, finite};
use crate::basin::{ImportedColumn, ImportedLayers};
use crate::error::{Error, Result};
use crate::formats::Warnings;
use crate::formats::table::units::{DENSITY, GROUND_DENSITY, NONE, SPEED, WAVE_SPEED};
use crate::formats::table::{Column, Table, is_total, squash};
use crate::formats::text::{TextFile, comment};
use crate::geo::mesh_centre;
use crate::layered::Layer;

pub const MODEL_FORMAT: GridFormat = GridFormat {
    title: "J-SHIS model",
    detect: |head| has_header(head, ["CODE", "S0"]),
    reader: GridReader::Interfaces(|path, take| scan(path, None, MapWindow::EVERYWHERE, take)),
};
pub const PROPERTIES_FORMAT: GridFormat = GridFormat {
    title: "J-SHIS properties",
    detect: |head| has_header(head, ["STN", "SVS"]),
    reader: GridReader::Materials(|file| read_properties(file, &mut Vec::new())),
};

const NUMBER: Column = Column { names: &["stn", "layer"], units: NONE };
const VP: Column = Column { names: &["svp", "vp"], units: SPEED };
const VS: Column = Column { names: &["svs", "vs"], units: SPEED };
const RHO: Column = Column { names: &["sro", "density"], units: DENSITY };
const QP: Column = Column { names: &["sqp", "qp"], units: NONE };
const QS: Column = Column { names: &["sqs", "qs"], units: NONE };
/// A boundary may lie this many metres above the one before it, by rounding.
const ROUNDING: f64 = 1.0;

/// Whether an early line, which may be a comment, names both columns.
fn has_header(head: &TextFile, columns: [&str; 2]) -> bool {
    head.text.lines().take(50).any(|line| {
        let words = || line.split(|c: char| !c.is_ascii_alphanumeric());
        columns.iter().all(|column| words().any(|word| word.eq_ignore_ascii_case(column)))
    })
}

/// The PYS file.
pub fn read_properties(file: &TextFile, warnings: &mut Warnings) -> Result<Vec<Layer>> {
    // NIED's header may be written as a comment, which the table reader allows.
    let table = Table::parse(file, &[&NUMBER, &VP, &VS, &RHO, &QP, &QS], warnings)?;
    if table.find(&QP).or(table.find(&QS)).is_some() {
        table.require(&QP).and(table.require(&QS))?;
    }
    let layers = (1..).zip(&table.rows).map(|(number, row)| {
        table
            .require(&NUMBER)?
            .whole(row, number, number)
            .map_err(|error| error.help("list the layers in order, from 1"))?;
        let [vp, vs] = [&VP, &VS].map(|column| table.require(column)?.believable(row, &WAVE_SPEED));
        let [qp, qs] = [&QP, &QS].map(|column| {
            table.find(column).map_or(Ok(f64::INFINITY), |field| field.positive(row))
        });
        let density = table.require(&RHO)?.believable(row, &GROUND_DENSITY)?;
        let layer = Layer { qp: qp?, qs: qs?, ..Layer::new(0.0, vp?, vs?, density) };
        layer.check_material().map(|()| layer).map_err(|error| error.at(table.place(row)))
    });
    layers.collect()
}

/// Whether the version in the file's name is one of those on the Tokyo datum.
pub fn is_on_tokyo_datum(path: &Path) -> Option<bool> {
    let name = path.file_name()?.to_str()?.to_uppercase();
    match name.strip_prefix("D-V")?.split('-').next()? {
        "1" | "2" => Some(true),
        "3.2" | "4" => Some(false),
        _ => None,
    }
}

/// Where the columns are, counted from 0.
struct JshisHeader {
    code: usize,
    /// The ground, and then the base of each layer from layer 1.
    levels: Vec<usize>,
    /// A row may lack the user's own columns at its end.
    widths: RangeInclusive<usize>,
    /// −1 for elevations.
    sign: f64,
}

impl JshisHeader {
    /// None if the line is no header.
    fn read(line: &str, says_elevation: bool) -> Option<Result<Self>> {
        let names = cells(comment(line).unwrap_or(line).trim_start());
        let names =
            Vec::from_iter(names.map(|name| name.trim_start_matches(['#', ' ']).to_uppercase()));
        let find = |name: &str| names.iter().position(|own| own == name);
        // NIED's own header may be a comment, but other comments only mention the columns.
        let may_be_reordered = comment(line).is_none() && find("S0").is_some();
        let code = find("CODE").filter(|&code| code == 0 || may_be_reordered)?;
        let letter = if find("E1").is_some() { 'E' } else { 'D' };
        let bases: Vec<usize> = (1..).map_while(|n| find(&format!("{letter}{n}"))).collect();
        let layer_of = |name: &str| name.strip_prefix(['D', 'E'])?.parse::<usize>().ok();
        // Any other base is given twice, lies under a missing one, or is on the other scale.
        let named_bases = names.iter().filter(|name| layer_of(name) > Some(0)).count();
        // Under another name, the ground follows the code.
        let ground = find("S0").unwrap_or(code + 1);
        if bases.is_empty() || named_bases != bases.len() || bases.contains(&ground) {
            return Some(Err(Error::input("these are not the columns of a LYRD or LYRE file")
                .help("give CODE,S0,D0,D1,… or CODE,S0,E0,E1,…")));
        }
        let levels = [vec![ground], bases].concat();
        let last = levels.iter().copied().fold(code, usize::max);
        // Empty cells between tabs are lost, so only a whole row shows which cell is which.
        let is_note = |column: usize| {
            column != code && column != ground && layer_of(&names[column]).is_none()
        };
        let least =
            if line.contains('\t') && (0..last).any(is_note) { names.len() } else { last + 1 };
        let sign = if says_elevation || letter == 'E' { -1.0 } else { 1.0 };
        Some(Ok(Self { code, levels, widths: least..=names.len(), sign }))
    }

    /// Whether it is a spreadsheet's row of totals, or one that says that the levels are in metres.
    fn is_remark(&self, row: &[&str]) -> bool {
        let is_metres = |cell: &&str| ["", "m"].contains(&&*squash(cell));
        let mut levels = self.levels.iter().filter_map(|&column| row.get(column)).peekable();
        row.iter().any(|cell| is_total(cell)) || levels.peek().is_some() && levels.all(is_metres)
    }

    fn column(&self, row: &[&str]) -> Result<ImportedColumn> {
        if !self.widths.contains(&row.len()) {
            return Err(Error::input(format!(
                "this row has {} cells, but the header names {}",
                row.len(),
                self.widths.end()
            ))
            .help("check that the file is whole, and fill the empty cells"));
        }
        let levels = self.levels.iter().map(|&column| Ok(self.sign * finite(row[column])?));
        let levels: Vec<f64> = levels.collect::<Result<_>>()?;
        if levels.windows(2).any(|pair| pair[1] < pair[0] - ROUNDING) {
            return Err(Error::input("a boundary lies above the ground or above the boundary before it")
                .help("give the LYRE file of elevations, with LYRE in its name, or depths with S0 on the same scale"));
        }
        let elevation = (self.sign < 0.0).then(|| -levels[0]);
        Ok(ImportedColumn { depths: ImportedLayers::below_first(&levels), elevation })
    }
}

/// Streams the file, and hands on each cell in and around a window on the file's own datum, with its
/// interfaces' depths. `layers` is the number that the file must suit.
fn scan(
    path: &Path,
    layers: Option<usize>,
    window: MapWindow,
    take: &mut ColumnVisitor,
) -> Result<()> {
    let says_elevation =
        path.file_name().is_some_and(|name| name.to_string_lossy().to_uppercase().contains("LYRE"));
    let mut header: Option<JshisHeader> = None;
    each_line(path, |line| {
        if line.contains(['C', 'c'])
            && let Some(found) = JshisHeader::read(line, says_elevation).transpose()?
        {
            let bases = found.levels.len() - 1;
            if let Some(count) = layers.filter(|count| *count != bases + 1) {
                return Err(Error::input(format!("the file has the bases of {bases} layers, which needs {} rows of properties, not {count}", bases + 1))
                    .help("give the PYS file of the same version"));
            }
            header = Some(found);
            return Ok(());
        }
        if comment(line).is_some() {
            return Ok(());
        }
        let Some(header) = &header else { return Ok(()) };
        let row = || Vec::from_iter(cells(line));
        let code = cells(line).nth(header.code).unwrap_or_default();
        // A spreadsheet may have written the code as a decimal.
        let digits = code.strip_suffix(".0").unwrap_or(code).trim_end_matches('N');
        let Some((place, [width, _])) = mesh_centre(digits) else {
            if header.is_remark(&row()) {
                return Ok(());
            }
            return Err(Error::input(format!("`{code:.40}` is no mesh code"))
                .help("give each row a code of 8 to 11 digits, and its levels in metres"));
        };
        if window.holds(place, 2.0 * width) {
            take(place, header.column(&row())?);
        }
        Ok(())
    })?;
    if header.is_none() {
        return Err(Error::input("the file has no header")
            .in_file(path)
            .help("put CODE,S0,D0,D1,… above the rows"));
    }
    Ok(())
}

pub fn read(path: &Path, layers: Vec<Layer>, window: MapWindow) -> Result<ImportedLayers> {
    let mut columns = Vec::new();
    scan(path, Some(layers.len()), window, &mut |place, column| columns.push((place, column)))?;
    ImportedLayers::of_columns(columns, layers).ok_or_else(|| no_grid_here(path))
}
