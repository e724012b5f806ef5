//! CSV as spreadsheets and people save it, turned into the same nodes that TOML gives.

use std::sync::Arc;

use super::columns::{Content, Heading, Layout, SheetColumn, UNTITLED, choose_columns};
use super::hemispheres::{self, Coordinate};
use crate::error::InputError;
use crate::problem::read::keys;
use crate::problem::read::node::{Node, Read, Value};
use crate::problem::read::source::Source;

/// Rows above the header are a title; no title is longer than this.
const TITLE_ROWS: usize = 30;
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

pub struct SheetRow {
    pub line: usize,
    bytes: std::ops::Range<usize>,
    pub cells: Vec<String>,
}

/// Reads the sheet named by `"file"` or by `{ file, columns }`: a table for each row.
pub fn import(node: &Node, layout: &Layout, notes: &mut Vec<String>) -> Read<Vec<Node>> {
    if !node.is_table() {
        return read(&node.file(notes)?, None, layout, notes);
    }
    let table = node.table(keys::SHEET)?;
    read(&table.required("file", "\"sites.csv\"")?.file(notes)?, table.get("columns"), layout, notes)
}

pub fn read(source: &Arc<Source>, columns: Option<&Node>, layout: &Layout, notes: &mut Vec<String>) -> Read<Vec<Node>> {
    let (titles, rows, renamed) = match columns {
        Some(node) if node.is_list() => {
            let titles = node.each(|title| Ok(title.text()?.to_owned()))?;
            if let Some(key) = layout.missing(&layout.headings(&titles, &[])) {
                return Err(node.error(
                    format!("no column is `{key}`"),
                    format!("name the file's columns in order, with {key} among them"),
                ));
            }
            let fitting = DELIMITERS.iter().rev().map(|&delimiter| rows(source, delimiter, usize::MAX));
            let rows = fitting.max_by_key(|rows| rows.iter().filter(|row| row.cells.len() >= titles.len()).count());
            (titles, rows.unwrap_or_default(), Vec::new())
        }
        _ => {
            let renamed = columns.map(|node| layout.renamings(node)).transpose()?.unwrap_or_default();
            let is_header = |cells: &[String]| layout.missing(&layout.headings(cells, &renamed)).is_none();
            let (header, rows) = under_header(source, is_header, notes)?.ok_or_else(|| layout.no_header(source))?;
            (header.cells, rows, renamed)
        }
    };
    let headings = layout.headings(&titles, &renamed);
    let is_listed = columns.is_some_and(Node::is_list);
    let named = if is_listed { titles.clone() } else { with_titles_for_all(titles.clone(), &rows) };
    let chosen = choose_columns(&named, headings, source, notes)?;
    let is_decimal_comma = |row: &SheetRow| {
        chosen.iter().any(|each| {
            each.column.content == Content::Small && row.cells.get(each.index).is_some_and(|cell| cell.contains(','))
        })
    };
    let decimal_commas = rows.iter().any(is_decimal_comma);
    if rows.is_empty() {
        return Err(InputError::new("this file has no rows of data", "add some, or remove the file from the problem")
            .at(source.line(1)));
    }
    rows.iter()
        .filter(|row| row.cells != titles)
        .map(|row| table(source, row, layout, &chosen, titles.len(), decimal_commas))
        .collect()
}

/// Names each column that has cells but no title, so that it is not skipped in silence.
fn with_titles_for_all(mut titles: Vec<String>, rows: &[SheetRow]) -> Vec<String> {
    for (index, title) in titles.iter_mut().enumerate().filter(|(_, title)| title.is_empty()) {
        if rows.iter().any(|row| row.cells.get(index).is_some_and(|cell| !cell.is_empty())) {
            *title = format!("{UNTITLED} {}", index + 1);
        }
    }
    titles
}

/// Turns a row with a `name` into a table under that name, as `[stations]` has them.
pub fn keyed_by_name(mut row: Node) -> Read<Node> {
    let fields = row.fields()?;
    let name = fields
        .iter()
        .find(|field| &*field.key == "name")
        .ok_or_else(|| row.error("this row has no name", "give every station a name"))?;
    let (key, others) = (name.text()?.into(), fields.iter().filter(|field| &*field.key != "name").cloned().collect());
    (row.key, row.value) = (key, Value::Table(others));
    Ok(row)
}

/// The first row that `is_header` accepts under any delimiter, and the rows below it.
pub fn under_header(
    source: &Source,
    is_header: impl Fn(&[String]) -> bool,
    notes: &mut Vec<String>,
) -> Read<Option<(SheetRow, Vec<SheetRow>)>> {
    let find = |&delimiter: &u8| {
        Some((delimiter, rows(source, delimiter, TITLE_ROWS).iter().position(|row| is_header(&row.cells))?))
    };
    let Some((delimiter, position)) = DELIMITERS.iter().find_map(find) else {
        return Ok(None);
    };
    let mut rows = rows(source, delimiter, usize::MAX);
    let below = rows.split_off(position + 1);
    let header = rows.remove(position);
    if rows
        .iter()
        .any(|row| row.cells.iter().filter(|cell| crate::units::number(&cell.replace(',', ".")).is_ok()).count() >= 2)
    {
        notes.push(format!(
            "{}: the rows above the header on line {} were skipped as a title",
            source.name(),
            header.line
        ));
    }
    Ok(Some((header, below)))
}

/// Up to `most` rows that are not empty.
fn rows(source: &Source, delimiter: u8, most: usize) -> Vec<SheetRow> {
    let text = &source.text;
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut line, mut counted_to) = (1, 0);
    // Text in memory with flexible rows gives the reader nothing to fail on.
    let records = reader.records().map_while(Result::ok).map(|record| {
        let from = record.position().map_or(0, |position| position.byte() as usize);
        let start = text.len() - text[from..].trim_start_matches('\n').len();
        line += text[counted_to..start].matches('\n').count();
        counted_to = start;
        let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        SheetRow { line, bytes: start..end, cells: record.iter().map(tidy).collect() }
    });
    records.filter(|row| row.cells.iter().any(|cell| !cell.is_empty())).take(most).collect()
}

/// Trims a cell, and takes off the quotes that a space after the delimiter hides from the CSV reader.
fn tidy(cell: &str) -> String {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    let quoted = cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    quoted.unwrap_or(cell).trim().to_owned()
}

fn table(
    source: &Arc<Source>,
    row: &SheetRow,
    layout: &Layout,
    headings: &[Heading],
    width: usize,
    decimal_commas: bool,
) -> Read<Node> {
    let node = |key: &str, value| Node {
        source: source.clone(),
        key: key.into(),
        key_bytes: row.bytes.clone(),
        bytes: row.bytes.clone(),
        value,
    };
    let whole_row = node("", Value::Table(Vec::new()));
    if row.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
        let cause = format!("this row has {} cells under {width} columns", row.cells.len());
        return Err(whole_row.error(cause, "put quotes around a name or a number that holds the delimiter"));
    }
    let mut fields: Vec<Node> = Vec::new();
    for Heading { index, column, unit, .. } in headings {
        let Some(cell) = row.cells.get(*index).filter(|cell| !cell.is_empty()) else { continue };
        let scalar = |text: &str| node(column.key, Value::Scalar(text.to_owned()));
        let in_thousands =
            cell.split_once('.').is_some_and(|(_, rest)| rest.chars().take_while(char::is_ascii_digit).count() == 3);
        let values = match column.content {
            Content::Text => vec![scalar(cell)],
            Content::Names => {
                names(cell, layout).map_err(|error| scalar(cell).blame(error))?.into_iter().map(scalar).collect()
            }
            Content::Quantity if decimal_commas && in_thousands => {
                return Err(scalar(cell).error(
                    format!("the point in `{cell}` could mark thousands or decimals"),
                    "write it without a thousands separator",
                ));
            }
            Content::Quantity if !decimal_commas && cell.contains(',') => {
                return Err(scalar(cell).error(
                    format!("the comma in `{cell}` could mark thousands or decimals"),
                    "write it without a thousands separator, and with a point for decimals",
                ));
            }
            Content::Small | Content::Quantity => {
                let number = if decimal_commas { cell.replace(',', ".") } else { cell.clone() };
                vec![scalar(&with_unit(&number, unit, column).map_err(|error| scalar(cell).blame(error))?)]
            }
        };
        let is_list = column.content == Content::Names || column.key == "stations";
        match fields.iter_mut().find(|field| &*field.key == column.key).map(|field| &mut field.value) {
            Some(Value::List(earlier)) => earlier.extend(values),
            _ if is_list => fields.push(node(column.key, Value::List(values))),
            _ => fields.extend(values),
        }
    }
    Ok(Node { value: Value::Table(fields), ..whole_row })
}

/// The stations in one cell.
fn names<'c>(cell: &'c str, layout: &Layout) -> Read<Vec<&'c str>> {
    let Some(separator) = [';', '|', '+', ','].into_iter().find(|&separator| cell.contains(separator)) else {
        return Ok(vec![cell]);
    };
    let parts: Vec<&str> = cell.split(separator).map(str::trim).filter(|name| !name.is_empty()).collect();
    match ((layout.is_name)(cell), parts.iter().all(|part| (layout.is_name)(part))) {
        (true, true) => Err(InputError::new(
            format!("`{cell}` is the name of one station, and also a list of others"),
            "rename that station, or give this service as a [[service]]",
        )),
        (true, false) => Ok(vec![cell]),
        (false, _) => Ok(parts),
    }
}

/// Gives a cell the unit or the hemisphere that its header states.
fn with_unit(cell: &str, unit: &str, column: &SheetColumn) -> Read<String> {
    match column.key {
        "lat" => hemispheres::signed(cell, unit, Coordinate::Latitude),
        "lon" => hemispheres::signed(cell, unit, Coordinate::Longitude),
        _ if unit.is_empty() || crate::units::number(cell).is_err() => Ok(cell.to_owned()),
        _ if column.content == Content::Quantity || unit == "%" => Ok(format!("{cell} {unit}")),
        "min_elevation" => hemispheres::check_is_degrees(unit).map(|()| cell.to_owned()),
        _ if ["percent", "in percent", "in %"].contains(&&*unit.to_lowercase()) => Ok(format!("{cell}%")),
        "availability" if unit.to_lowercase().contains("percent") => Err(InputError::new(
            format!("the header's `{unit}` leaves the unit open"),
            "write (%), or a % in each cell",
        )),
        _ => Ok(cell.to_owned()),
    }
}
