//! The sheets of an xlsx workbook, each with its rows on the lines of the same number.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx, XlsxError};

use super::rows::as_csv;
use crate::error::InputError;
use crate::limits;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::time::DAY_S;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;
/// By row and column.
type SheetCells = BTreeMap<(u32, u32), String>;

/// Those that are not empty, with their names. There is at least one.
pub fn sheets(path: &Path, bytes: &[u8]) -> Read<Vec<(String, Source)>> {
    let damaged = |error: XlsxError| {
        InputError::new(
            format!("the workbook {} cannot be read: {error}", path.display()),
            "save it again, or as CSV",
        )
    };
    let mut book = Book::new(Cursor::new(bytes)).map_err(damaged)?;
    let (all, mut sheets) = (book.sheets_metadata().to_vec(), Vec::new());
    for sheet in all.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let cells = cells(&mut book, &sheet.name).map_err(damaged)?;
        let Some((last_row, last_column)) =
            cells.keys().copied().reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
        else {
            continue;
        };
        let size = (f64::from(last_row) + 1.0) * (f64::from(last_column) + 1.0);
        limits::at_most(
            size,
            limits::SHEET_CELLS as f64,
            "cells in a sheet",
            "clear what lies far outside the table",
        )?;
        let (cells, name) = (&cells, format!("{}/{}", path.display(), sheet.name));
        let row = |row: u32| {
            (0..=last_column)
                .map(move |column| cells.get(&(row, column)).map_or("", String::as_str))
        };
        sheets.push((sheet.name, as_csv(&name, (0..=last_row).map(row))?));
    }
    if sheets.is_empty() {
        return Err(InputError::new(
            format!("the workbook {} is empty", path.display()),
            "add a header and some rows",
        ));
    }
    Ok(sheets)
}

fn cells(book: &mut Book, sheet: &str) -> Result<SheetCells, XlsxError> {
    let mut cells = SheetCells::new();
    // A formula that has never been worked out stays as it is written, so that it is not taken for
    // an empty cell.
    let mut formulas = book.worksheet_cells_reader(sheet)?;
    while let Some(cell) = formulas.next_cell_with_formula()? {
        if let (DataRef::Empty, Some(formula)) = (&cell.value, &cell.formula) {
            cells.insert(cell.pos, format!("={formula}"));
        }
    }
    drop(formulas);
    let mut values = book.worksheet_cells_reader(sheet)?;
    while let Some((cell, style)) = values.next_cell_with_style_id()? {
        let format = values.styles().get(style).and_then(|style| style.number_format.as_ref());
        let text = shown(
            cell.get_value(),
            format.is_some_and(|format| scales_by_a_hundred(&format.format_code)),
        );
        if !text.trim().is_empty() {
            cells.insert(cell.get_position(), text);
        }
    }
    Ok(cells)
}

/// A percent sign in quotes or after a backslash is only a label.
fn scales_by_a_hundred(format: &str) -> bool {
    format.replace("\\%", "").split('"').step_by(2).any(|part| part.contains('%'))
}

fn shown(value: &DataRef, is_percentage: bool) -> String {
    match value {
        DataRef::Int(whole) => shown(&DataRef::Float(*whole as f64), is_percentage),
        // Shifting the decimal point keeps the digits that were typed; multiplying does not.
        DataRef::Float(share) if is_percentage => {
            format!("{}%", format!("{share}e2").parse().unwrap_or(f64::NAN))
        }
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::DateTime(time) => shown_time(time),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// Degrees, minutes and seconds are often typed as a time.
fn shown_time(time: &ExcelDateTime) -> String {
    const LAST_SERIAL_DAY: f64 = 2_958_465.0;
    let days = time.as_f64();
    if time.is_duration() || !(1.0..=LAST_SERIAL_DAY).contains(&days) {
        let (sign, total_ms) =
            (if days < 0.0 { "-" } else { "" }, (days.abs() * DAY_S * 1e3).round() as u64);
        return format!(
            "{sign}{}:{:02}:{:06.3}",
            total_ms / 3_600_000,
            total_ms / 60_000 % 60,
            (total_ms % 60_000) as f64 / 1e3
        );
    }
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
}
