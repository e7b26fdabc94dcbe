//! Finding the header and the delimiter of a table, and splitting it into cells.

use super::column::Column;
use super::rows::Row;
use crate::error::{Error, Result};
use crate::formats::text::number::is_numeric;
use crate::formats::text::{TextFile, comment};

/// A space stands for any run of white space.
const DELIMITERS: [u8; 4] = *b"\t;, ";
/// The header must be among this many lines of text.
const LONGEST_TITLE: usize = 50;

pub struct Layout {
    pub header: Option<Row>,
    pub rows: Vec<Row>,
    pub delimiter: u8,
    /// The cells of the line before the header.
    pub above_header: Vec<String>,
}

impl Layout {
    fn new(header: Option<Row>, rows: Vec<Row>, delimiter: u8) -> Self {
        Self { header, rows, delimiter, above_header: Vec::new() }
    }
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

fn tidy(cells: impl Iterator<Item = impl AsRef<str>>) -> Vec<String> {
    let unquoted = |cell: &str| {
        let inner = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        inner.unwrap_or(cell).to_owned()
    };
    let mut cells: Vec<String> = cells.map(|cell| unquoted(cell.as_ref().trim())).collect();
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    if delimiter != b' ' {
        let record = reader(line, delimiter).into_records().next();
        return tidy(record.and_then(|record| record.ok()).unwrap_or_default().iter());
    }
    let mut cells: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        match cells.last_mut() {
            // A unit in brackets belongs to its name, and a quotation is one cell.
            Some(cell) if word.starts_with(['(', '[']) || cell.matches('"').count() == 1 => {
                *cell += &format!(" {word}");
            }
            _ => cells.push(word.to_owned()),
        }
    }
    tidy(cells.iter())
}

/// The cells of a line that holds no line break.
pub fn cells(line: &str, delimiter: u8) -> Vec<String> {
    if delimiter == b' ' || line.contains('"') {
        split(line, delimiter)
    } else {
        tidy(line.split(delimiter as char))
    }
}

/// Whether the line is a name and then two or more numbers.
fn named_row(line: &str) -> Option<u8> {
    b"\t; ,".iter().copied().find(|&delimiter| {
        let cells = split(line, delimiter);
        cells.len() > 2 && cells[1..].iter().all(|cell| is_numeric(cell) && !cell.ends_with(','))
    })
}

/// Rows without a header that each begin with a name.
pub fn named_rows(file: &TextFile) -> Result<Layout> {
    let lines: Vec<&str> = file.text.lines().collect();
    let mut text = (0..lines.len()).filter(|&index| comment(lines[index]).is_none());
    let found = text.find_map(|index| Some((index, named_row(lines[index])?)));
    let (first, delimiter) = found.unwrap_or((lines.len(), b','));
    Ok(Layout::new(None, read_rows(file, &lines, first, delimiter)?, delimiter))
}

/// A header in words that are all unknown: the first line, if the second has as many cells.
pub fn first_line_header(file: &TextFile) -> Option<Layout> {
    let mut content = file.content();
    let (line, first) = content.next()?;
    let (_, second) = content.next()?;
    let delimiter = b"\t;,".iter().copied().max_by_key(|&mark| split(first, mark).len())?;
    let cells = split(first, delimiter);
    if cells.len() < 2
        || cells.len() != split(second, delimiter).len()
        || cells.iter().any(|cell| is_numeric(cell))
    {
        return None;
    }
    let rows = read_rows(file, &file.text.lines().collect::<Vec<_>>(), line, delimiter).ok()?;
    Some(Layout::new(Some(Row { line, cells }), rows, delimiter))
}

/// The delimiter that makes the line two or more numbers, and how many.
fn numeric_row(line: &str) -> Option<(u8, usize)> {
    // "1,5 2,5" is two numbers, but "1, 5" is too: try the comma last.
    b"\t; ,".iter().find_map(|&delimiter| {
        let cells = split(line, delimiter);
        let numeric = cells.iter().all(|cell| is_numeric(cell) && !cell.ends_with(','));
        (numeric && cells.len() > 1).then_some((delimiter, cells.len()))
    })
}

/// A line, split as if it were the header.
struct Headings {
    /// How many of the cells name a known column.
    named: usize,
    delimiter: u8,
    cells: Vec<String>,
}

/// The split that names the most columns.
fn as_header(line: &str, columns: &[&Column]) -> Headings {
    let mut best = Headings { named: 0, delimiter: b',', cells: Vec::new() };
    for delimiter in DELIMITERS {
        let cells = split(line, delimiter);
        let known = |cell: &&String| columns.iter().any(|column| column.factor(cell).is_some());
        let named = cells.iter().filter(known).count();
        if named > best.named {
            best = Headings { named, delimiter, cells };
        }
    }
    best
}

pub fn detect(file: &TextFile, columns: &[&Column]) -> Result<Layout> {
    let lines: Vec<&str> = file.text.lines().collect();
    let text = (0..lines.len())
        .filter(|&index| comment(lines[index]).is_none() && !lines[index].trim().is_empty());
    let mut header = None;
    let mut numbers = None;
    let mut most = 0;
    for index in text.take(LONGEST_TITLE) {
        numbers = numeric_row(lines[index]).map(|shape| (index, shape));
        if numbers.is_some() {
            break;
        }
        let Headings { named, delimiter, cells } = as_header(lines[index], columns);
        // Data have begun: a later header is a repeat.
        let begun = |(header, delimiter): &(Row, u8)| {
            header.cells == cells
                || split(lines[index], *delimiter).iter().any(|cell| is_numeric(cell))
        };
        if most > 1 && header.as_ref().is_some_and(begun) {
            break;
        }
        // Of equal candidates the later wins, since a title may use the same words.
        let title_word = named == 1 && delimiter == b' ' && cells.len() > 2;
        // A sentence may even name more columns than the header under it.
        let is_sentence =
            |(header, delimiter): &(Row, u8)| *delimiter == b' ' && header.cells.len() >= 2 * most;
        let ends_title = named > 1 && delimiter != b' ' && header.as_ref().is_some_and(is_sentence);
        if ends_title || !title_word && (named > most || named == most && named > 1) {
            header = Some((Row { line: index + 1, cells }, delimiter));
            most = named;
        }
    }
    if let Some((header, delimiter)) = header {
        let rows = read_rows(file, &lines, header.line, delimiter)?;
        let above = header.line.checked_sub(2).map(|index| lines[index]);
        let above = above.filter(|line| delimiter != b' ' && comment(line).is_none());
        let above_header = above.map_or(Vec::new(), |line| split(line, delimiter));
        return Ok(Layout { header: Some(header), rows, delimiter, above_header });
    }
    let Some((first, (delimiter, width))) = numbers else {
        return Ok(Layout::new(None, Vec::new(), b','));
    };
    let header = (0..first).rev().find_map(|index| {
        let line = index + 1;
        match comment(lines[index]) {
            Some(text) => {
                let Headings { named, cells, .. } = as_header(text, columns);
                (named > 1 && cells.len() == width).then_some(Row { line, cells })
            }
            // As wide as the numbers: a header in words that we do not know, not a title.
            None => Some(Row { line, cells: split(lines[index], delimiter) })
                .filter(|row| row.cells.len() == width),
        }
    });
    Ok(Layout::new(header, read_rows(file, &lines, first, delimiter)?, delimiter))
}

/// The line of a comment that could as well be a row with a name such as `#2`.
pub fn hidden_row(file: &TextFile, rows: &[Row], delimiter: u8) -> Option<usize> {
    let first = rows.first().filter(|row| delimiter != b' ' && !is_numeric(&row.cells[0]))?;
    let is_row = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_digit())
            && cells(text, delimiter).len() == first.cells.len()
    };
    (1..)
        .zip(file.text.lines())
        .find(|(_, line)| comment(line).is_some_and(is_row))
        .map(|(number, _)| number)
}

fn read_rows(file: &TextFile, lines: &[&str], first: usize, delimiter: u8) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    let mut index = first;
    while index < lines.len() {
        let line = index + 1;
        let text = lines[index];
        index += 1;
        if comment(text).is_some() {
            continue;
        }
        let cells = if !text.contains('"') {
            cells(text, delimiter)
        } else {
            let mut text = text.to_owned();
            // A quoted cell may hold line breaks.
            let opening = format!("{}\"", delimiter as char);
            let mut open = text.matches('"').count() % 2 == 1
                && (text.starts_with('"') || text.contains(&opening));
            while open {
                let next = lines.get(index).ok_or_else(|| {
                    let error = Error::input("a quotation mark is never closed");
                    error.on_line(&file.path, line).help("close it or remove it")
                })?;
                open = next.matches('"').count() % 2 == 0;
                text += &format!("\n{next}");
                index += 1;
            }
            split(&text, delimiter)
        };
        if !cells.is_empty() {
            rows.push(Row { line, cells });
        }
    }
    Ok(rows)
}
