//! The rows of CSV as spreadsheets and people save it, and of other tables as CSV.

use std::ops::Range;
use std::path::Path;

use crate::error::InputError;
use crate::limits;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;

/// Rows above the header are a title; no title is longer than this.
const TITLE_ROWS: usize = 30;
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

pub struct SheetRow {
    pub line: usize,
    pub bytes: Range<usize>,
    pub cells: Vec<String>,
}

/// Another format's table as CSV, a row to a line, so that one reader and its messages serve them
/// all.
pub fn as_csv<Row: IntoIterator<Item = impl AsRef<str>>>(
    name: &str,
    rows: impl Iterator<Item = Row>,
) -> Read<Source> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        let written = writer
            .write_record(row.into_iter().map(|cell| cell.as_ref().replace(['\n', '\r'], " ")));
        if written.is_err() || writer.get_ref().len() as u64 > limits::FILE_BYTES {
            let cause =
                format!("{name} is past the limit of {} MiB for a table", limits::FILE_BYTES >> 20);
            return Err(InputError::new(
                cause,
                "keep only the rows and columns that the problem needs",
            ));
        }
    }
    Ok(Source::new(
        Path::new(name),
        &String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()),
    ))
}

pub fn check_size(source: &Source) -> Read<()> {
    source.check_marks(b"\n", limits::GRID_POINTS + TITLE_ROWS, "rows")?;
    let marks = |line: &str, delimiter: u8| line.bytes().filter(|byte| *byte == delimiter).count();
    let first_lines = source.text.lines().filter(|line| !line.is_empty()).take(TITLE_ROWS);
    let columns = first_lines.flat_map(|line| DELIMITERS.map(|own| marks(line, own) + 1)).max();
    let fix = "keep only the columns that the problem needs";
    limits::at_most(columns.unwrap_or(0) as f64, limits::SHEET_COLUMNS as f64, "columns", fix)
        .map_err(|error| error.about(&source.name()))?;
    DELIMITERS
        .iter()
        .try_for_each(|&own| source.check_marks(&[own, b'\n'], limits::FILE_VALUES, "cells"))
}

/// All the rows, under the delimiter that gives most of them so many cells.
pub fn without_header(source: &Source, width: usize) -> Vec<SheetRow> {
    let full_rows = |&delimiter: &u8| {
        rows(source, delimiter, usize::MAX).iter().filter(|row| row.cells.len() >= width).count()
    };
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(full_rows).unwrap_or(b',');
    rows(source, delimiter, usize::MAX)
}

/// The first row that `is_header` accepts under any delimiter, and the rows below it.
pub fn under_header(
    source: &Source,
    is_header: impl Fn(&[String]) -> bool,
    notes: &mut Vec<String>,
) -> Option<(SheetRow, Vec<SheetRow>)> {
    let find = |&delimiter: &u8| {
        Some((
            delimiter,
            rows(source, delimiter, TITLE_ROWS).iter().position(|row| is_header(&row.cells))?,
        ))
    };
    let (delimiter, position) = DELIMITERS.iter().find_map(find)?;
    let mut rows = rows(source, delimiter, usize::MAX);
    let below = rows.split_off(position + 1);
    let header = rows.remove(position);
    if rows.iter().any(|row| {
        row.cells
            .iter()
            .filter(|cell| crate::units::number(&cell.replace(',', ".")).is_ok())
            .count()
            >= 2
    }) {
        notes.push(format!(
            "{}: the rows above the header on line {} were skipped as a title",
            source.name(),
            header.line
        ));
    }
    Some((header, below))
}

/// Up to `most` rows that are not empty.
fn rows(source: &Source, delimiter: u8, most: usize) -> Vec<SheetRow> {
    let text = &source.text;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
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

/// Trims a cell, and takes off the quotes that a space after the delimiter hides from the CSV
/// reader.
fn tidy(cell: &str) -> String {
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    let quoted = cell
        .strip_prefix('=')
        .unwrap_or(cell)
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    quoted.unwrap_or(cell).trim().to_owned()
}
