//! Splits CSV text into rows, whatever its delimiter, and writes the tables of other formats as
//! CSV.

use std::ops::Range;
use std::path::Path;

use crate::error::InputError;
use crate::limits;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;

/// The header is looked for in this many rows that are not empty. Any rows above it are a title.
const TITLE_ROWS: usize = 30;
/// The delimiters that are tried, in order of preference.
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

pub struct SheetRow {
    /// The number of the line on which the row starts, counted from 1.
    pub line: usize,
    /// Where that line lies in the source's text.
    pub bytes: Range<usize>,
    pub cells: Vec<String>,
}

/// Writes a table as CSV with one row on each line, so that one reader, with its messages, serves
/// every format. `name` stands for the file in those messages.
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

/// Refuses a CSV text with too many rows, columns or cells, under any of the delimiters.
pub fn check_size(source: &Source) -> Read<()> {
    let mut byte_counts = [0_usize; 256];
    for byte in source.text.bytes() {
        byte_counts[usize::from(byte)] += 1;
    }
    let lines = byte_counts[usize::from(b'\n')];
    source.check_count(lines, limits::GRID_POINTS + TITLE_ROWS, "rows")?;
    let marks = |line: &str, delimiter: u8| line.bytes().filter(|byte| *byte == delimiter).count();
    let first_lines = source.text.lines().filter(|line| !line.is_empty()).take(TITLE_ROWS);
    let columns =
        first_lines.flat_map(|line| DELIMITERS.map(|delimiter| marks(line, delimiter) + 1)).max();
    let fix = "keep only the columns that the problem needs";
    limits::at_most(columns.unwrap_or(0) as f64, limits::SHEET_COLUMNS as f64, "columns", fix)
        .map_err(|error| error.about(&source.name()))?;
    DELIMITERS.iter().try_for_each(|&delimiter| {
        let cells = byte_counts[usize::from(delimiter)] + lines;
        source.check_count(cells, limits::FILE_VALUES, "cells")
    })
}

/// Splits a text with no header into rows, with the delimiter that gives the most rows of at least
/// `width` cells.
pub fn without_header(source: &Source, width: usize) -> Vec<SheetRow> {
    let full_rows = |&delimiter: &u8| {
        rows(source, delimiter, usize::MAX).iter().filter(|row| row.cells.len() >= width).count()
    };
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(full_rows).unwrap_or(b',');
    rows(source, delimiter, usize::MAX)
}

/// Finds the header, which is the first row that `is_header` accepts, trying each delimiter in
/// turn. Returns it with the rows below it. A note says if a skipped row above it looks like data.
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
    let is_number = |cell: &&String| crate::units::number(&cell.replace(',', ".")).is_ok();
    let looks_like_data = |row: &SheetRow| row.cells.iter().filter(is_number).count() >= 2;
    if rows.iter().any(looks_like_data) {
        notes.push(format!(
            "{}: the rows above the header on line {} were skipped as a title",
            source.name(),
            header.line
        ));
    }
    Some((header, below))
}

/// Splits the text at one delimiter, and returns up to `most` of its rows that are not empty.
fn rows(source: &Source, delimiter: u8, most: usize) -> Vec<SheetRow> {
    let text = &source.text;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut line = 1;
    let mut counted_to = 0;
    // The reader cannot fail here, because the text is in memory and rows may have any length.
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

/// Trims a cell, and removes the quotes that the CSV reader leaves: those after a space, and those
/// of a spreadsheet's `="text"`.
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
