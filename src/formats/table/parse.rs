//! From a text file to a table: its header, its units and its habits of writing numbers.

use super::column::{Column, squash};
use super::depth_ranges::split_depths;
use super::habits::{fill_dittos, number_habits};
use super::header::join_rows;
use super::layout;
use super::rows::Table;
use super::sexagesimal::join_columns;
use super::units::{LENGTH, SPEED};
use crate::error::{Error, Result};
use crate::formats::Warnings;
use crate::formats::text::{TextFile, number};

/// In a title, these speak of columns that state no unit.
const OTHER_UNITS: [&str; 7] = ["km", "Km", "KM", "kilometres", "ft", "feet", "Feet"];

/// Whether a cell names a spreadsheet's last row of sums.
pub fn is_total(cell: &str) -> bool {
    ["total", "totals", "grandtotal", "sum", "合計"].contains(&&*squash(cell))
}

impl Table {
    /// `columns` are all that the caller understands; others are named in a warning.
    pub fn parse(file: &TextFile, columns: &[&Column], warnings: &mut Warnings) -> Result<Self> {
        Self::parse_renamed(file, columns, &[], warnings)
    }

    /// The same where the job names some `others` of the headings itself.
    pub fn parse_renamed(
        file: &TextFile,
        columns: &[&Column],
        others: &[&str],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        Self::laid_out(file, layout::detect(file, columns)?, columns, others, warnings)
    }

    /// The same for a table that, if it has no header, may begin each row with a name.
    pub fn parse_named(
        file: &TextFile,
        columns: &[&Column],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut layout = layout::detect(file, columns)?;
        if layout.header.is_none() {
            layout = layout::named_rows(file)?;
        }
        Self::laid_out(file, layout, columns, &[], warnings)
    }

    /// A table of any `columns`, to be shown. `hints` are further ones by which its header may be found.
    pub fn parse_any(
        file: &TextFile,
        columns: &[&Column],
        hints: &[&Column],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut layout = layout::detect(file, &[columns, hints].concat())?;
        if layout.rows.is_empty() {
            layout =
                layout::first_line_header(file).map_or_else(|| layout::named_rows(file), Ok)?;
        }
        join_rows(&mut layout, &[columns, hints].concat());
        layout.above_header.clear();
        let headings = layout.header.as_ref().map_or(Vec::new(), |header| header.cells.clone());
        let shown: Vec<&str> = headings.iter().map(String::as_str).collect();
        Self::laid_out(file, layout, columns, &shown, warnings)
    }

    fn laid_out(
        file: &TextFile,
        mut layout: layout::Layout,
        columns: &[&Column],
        others: &[&str],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        // Joined files repeat their header.
        layout
            .rows
            .retain(|row| layout.header.as_ref().is_none_or(|header| header.cells != row.cells));
        let mut notes = join_rows(&mut layout, columns);
        let layout::Layout { mut header, mut rows, delimiter, .. } = layout;
        let spaced = delimiter == b' ';
        let takes = |name: &str| columns.iter().any(|column| column.name() == name);
        if let Some(header) = &mut header
            && takes("top_depth")
        {
            split_depths(header, &mut rows);
        }
        let dittos = fill_dittos(&mut rows);
        let mut has_joined_angles = false;
        if let Some(header) = &mut header
            && takes("latitude")
        {
            has_joined_angles = join_columns(header, &mut rows).map_err(|heading| {
                Error::input(format!("the degrees are all whole, and it is not clear whether `{heading}` adds to them"))
                    .on_line(&file.path, header.line)
                    .help("head the columns like `lat_deg`, `lat_min` and `lat_sec`, or remove that one")
            })?;
        }
        if let Some(total) = rows.pop_if(|row| row.cells.iter().any(|cell| is_total(cell))) {
            warnings.push(format!(
                "{}, line {}: this row of totals is left out",
                file.path.display(),
                total.line
            ));
        }
        warnings.extend(layout::hidden_row(file, &rows, delimiter).map(|line| {
            format!("{}, line {line}: this is taken for a comment; if it is a row, put quotes around its name", file.path.display())
        }));
        let is_known = |heading: &String| {
            others.contains(&heading.as_str())
                || columns.iter().any(|own| own.factor(heading).is_some())
        };
        let are_used: Vec<bool> =
            header.iter().flat_map(|header| &header.cells).map(is_known).collect();
        let is_used = |column: usize| are_used.get(column).copied().unwrap_or(true);
        let (thousands_separators, decimal_comma) = number_habits(&rows, delimiter, is_used);
        let table = Self {
            path: file.path.clone(),
            rows,
            header,
            spaced,
            decimal_comma,
            thousands_separators,
            is_x_north: false,
            has_joined_angles,
            dittos,
            found: Default::default(),
        };
        if table.rows.is_empty() {
            let usual: Vec<_> = columns.iter().map(|column| column.heading()).collect();
            return Err(Error::input("no rows of data were found").in_file(&file.path).help(
                format!("give a header and rows below it; columns can be {}", usual.join(", ")),
            ));
        }
        let headings = table.headings();
        for column in columns {
            let mut named = headings.iter().filter(|heading| column.factor(heading).is_some());
            if let (Some(first), Some(second)) = (named.next(), named.next()) {
                return Err(table.given_twice(first, second));
            }
        }
        let unused = headings.iter().filter(|heading| !heading.is_empty() && !is_known(heading));
        let unused: Vec<_> = unused.map(|heading| format!("`{heading}`")).collect();
        if !unused.is_empty() {
            warnings.push(format!("{}: not used: {}", file.path.display(), unused.join(", ")));
        }
        notes.extend(table.unheaded_columns());
        notes.extend(table.unit_in_title(file, columns));
        if delimiter == b';' {
            notes.extend(table.doubt_points());
        }
        warnings.extend(notes.into_iter().map(|note| table.header_error(note).to_string()));
        Ok(table)
    }

    fn unheaded_columns(&self) -> impl Iterator<Item = String> {
        let unheaded = self.headings().iter().enumerate().filter(|(_, heading)| heading.is_empty());
        unheaded.filter_map(|(index, _)| {
            let cell = self
                .rows
                .iter()
                .filter_map(|row| row.cells.get(index))
                .find(|cell| !cell.is_empty())?;
            Some(format!(
                "column {} holds data, such as `{cell}`, but has no heading, so it is not used",
                index + 1
            ))
        })
    }

    fn unit_in_title(&self, file: &TextFile, columns: &[&Column]) -> Option<String> {
        let header_line = self.header_line()?;
        let titles = file.content().take_while(|(line, _)| *line < header_line);
        let texts = titles.map(|(_, text)| text).collect::<Vec<_>>().join(" ");
        // After a number it is the unit of that number.
        let words: Vec<&str> =
            texts.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let is_stated = |n: &usize| {
            OTHER_UNITS.contains(&words[*n]) && (*n == 0 || !number::is_numeric(words[n - 1]))
        };
        let unit = words[(0..words.len()).find(is_stated)?];
        let is_bare = |heading: &&String| {
            let mut sized = columns.iter().filter(|own| [LENGTH, SPEED].contains(&own.units));
            sized.any(|own| own.stated_factor(heading) == Some(None))
        };
        let heading = self.headings().iter().find(is_bare)?;
        Some(format!(
            "the title speaks of `{unit}`, but `{heading}` has no unit and is taken in metres; put its unit in its heading"
        ))
    }

    /// Semicolons go with decimal commas, so a point there may group thousands.
    fn doubt_points(&self) -> Option<String> {
        let cells = || self.rows.iter().flat_map(|row| &row.cells);
        let example = cells().find(|cell| number::is_ambiguous(cell, '.'))?;
        (!self.decimal_comma && !cells().any(|cell| number::has_decimal_point(cell))).then(|| {
            format!("the point in `{example}` is taken as a decimal mark; if it groups thousands, remove it")
        })
    }
}
