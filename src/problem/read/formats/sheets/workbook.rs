//! Converts the sheets of an xlsx workbook to CSV. Row n of a sheet becomes line n, so that
//! messages give the row numbers that the user sees.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use itertools::Itertools;

use super::number_format::{label, scales_by_a_hundred};
use super::rows::as_csv;
use crate::error::InputError;
use crate::limits;
use crate::problem::read::formats::archive::Archive;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::text::{counted, listed};
use crate::time::DAY_S;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    /// The sheet's cells as CSV.
    pub source: Source,
}

/// The text of a sheet's cells, with a limit on its size. One shared string may appear in any
/// number of cells, so the limit on the file's size does not bound that.
struct Cells<'a> {
    /// The text of each cell that is not empty, by row and column, both counted from 0.
    texts: BTreeMap<(u32, u32), String>,
    /// How many more bytes the cells of the whole workbook may take.
    bytes_left: &'a mut u64,
}

impl Cells<'_> {
    fn set(&mut self, place: (u32, u32), text: String) -> Result<(), Fault> {
        // Every cell counts as at least this long, so that the number of cells is limited too.
        const LEAST_BYTES: usize = 8;
        let bytes = text.len().max(LEAST_BYTES) as u64;
        *self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or(Fault::TooLarge)?;
        self.texts.insert(place, text);
        Ok(())
    }
}

/// The reason why a workbook cannot be read.
enum Fault {
    Damaged(XlsxError),
    TooLarge,
}

impl From<XlsxError> for Fault {
    fn from(error: XlsxError) -> Self {
        Self::Damaged(error)
    }
}

impl Fault {
    fn into_error(self, path: &Path) -> InputError {
        let name = path.display();
        let most = limits::FILE_BYTES >> 20;
        match self {
            Self::Damaged(error) => InputError::new(
                format!("the workbook {name} cannot be read: {error}"),
                "save it again, or as CSV",
            ),
            Self::TooLarge => InputError::new(
                format!("the cells of {name} are past the limit of {most} MiB for a table"),
                "keep only the sheets, rows and columns that the problem needs",
            ),
        }
    }
}

/// Unpacks one member of the workbook's archive as text. Returns `None` if it is missing or cannot
/// be unpacked.
fn part(path: &Path, bytes: &[u8], name: &str) -> Option<Source> {
    let mut archive = Archive::open(path, bytes).ok()?;
    let content = archive.unpack(archive.position(name)?).ok()?;
    Some(Source::new(path, &String::from_utf8_lossy(&content)))
}

/// Unpacks a member as [`part`] does, and refuses it if it has too many XML tags.
fn checked_part(path: &Path, bytes: &[u8], name: &str) -> Read<Option<Source>> {
    let Some(xml) = part(path, bytes, name) else { return Ok(None) };
    xml.check_marks(b"<", limits::FILE_VALUES, "tags")?;
    Ok(Some(xml))
}

/// Whether some XML text has this Boolean attribute set to true.
fn is_set(tag: &str, attribute: &str) -> bool {
    let values = ["\"1\"", "'1'", "\"true\"", "'true'"];
    values.iter().any(|value| tag.contains(&format!(" {attribute}={value}")))
}

/// Reads every worksheet that is not empty. It is an error if there is none.
pub fn sheets(path: &Path, bytes: &[u8]) -> Read<Vec<Sheet>> {
    checked_part(path, bytes, "xl/sharedStrings.xml")?;
    checked_part(path, bytes, "xl/styles.xml")?;
    // A program that writes formulas but cannot calculate them saves zeros as their results, and
    // sets `fullCalcOnLoad` to have them calculated when the workbook is opened.
    let has_placeholders = checked_part(path, bytes, "xl/workbook.xml")?
        .is_some_and(|xml| is_set(&xml.text, "fullCalcOnLoad"));
    let mut book =
        Book::new(Cursor::new(bytes)).map_err(|error| Fault::from(error).into_error(path))?;
    let listed_sheets = book.sheets_metadata().to_vec();
    let mut sheets = Vec::new();
    let mut bytes_left = limits::FILE_BYTES;
    for sheet in listed_sheets.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let mut cells = Cells { texts: BTreeMap::new(), bytes_left: &mut bytes_left };
        read_cells(&mut book, &sheet.name, has_placeholders, &mut cells)
            .map_err(|fault| fault.into_error(path))?;
        let texts = &cells.texts;
        let Some((last_row, last_column)) =
            texts.keys().copied().reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
        else {
            continue;
        };
        let size = (f64::from(last_row) + 1.0) * (f64::from(last_column) + 1.0);
        let fix = "clear what lies far outside the table";
        limits::at_most(size, limits::SHEET_CELLS as f64, "cells in a sheet", fix)?;
        let row = |row: u32| {
            (0..=last_column)
                .map(move |column| texts.get(&(row, column)).map_or("", String::as_str))
        };
        let source =
            as_csv(&format!("{}/{}", path.display(), sheet.name), (0..=last_row).map(row))?;
        let empty_cells = size as u64 - texts.len() as u64;
        bytes_left =
            bytes_left.checked_sub(empty_cells).ok_or_else(|| Fault::TooLarge.into_error(path))?;
        sheets.push(Sheet {
            name: sheet.name,
            is_hidden: sheet.visible != SheetVisible::Visible,
            source,
        });
    }
    if sheets.is_empty() {
        return Err(InputError::new(
            format!("the workbook {} is empty", path.display()),
            "add a header and some rows",
        ));
    }
    Ok(sheets)
}

/// Reads a sheet's cells into `cells`, as they are shown. `has_placeholders` says that a formula's
/// saved result of zero may never have been calculated.
fn read_cells(
    book: &mut Book,
    sheet: &str,
    has_placeholders: bool,
    cells: &mut Cells,
) -> Result<(), Fault> {
    let mut values = book.worksheet_cells_reader(sheet)?;
    while let Some((cell, style)) = values.next_cell_with_style_id()? {
        let format = values.styles().get(style).and_then(|style| style.number_format.as_ref());
        let text = shown(cell.get_value(), format.map_or("", |format| &format.format_code));
        if !text.trim().is_empty() {
            cells.set(cell.get_position(), text)?;
        }
    }
    drop(values);
    // A formula that has never been calculated is kept as its text, so that it is not taken for an
    // empty cell or for a zero.
    let mut formulas = book.worksheet_cells_reader(sheet)?;
    while let Some(cell) = formulas.next_cell_with_formula()? {
        let is_zero = matches!(cell.value, DataRef::Int(0) | DataRef::Float(0.0));
        let is_uncalculated = cell.value == DataRef::Empty || has_placeholders && is_zero;
        if is_uncalculated && let Some(formula) = cell.formula {
            cells.set(cell.pos, format!("={formula}"))?;
        }
    }
    drop(formulas);
    // A merged cell's value is saved only in its first row, so it is copied to the rows below.
    let last_row = cells.texts.last_key_value().map_or(0, |(place, _)| place.0);
    for merged in book.merge_cells_by_sheet_name(sheet)? {
        let Some(text) = cells.texts.get(&merged.start).cloned() else { continue };
        for row in merged.start.0 + 1..=merged.end.0.min(last_row) {
            cells.set((row, merged.start.1), text.clone())?;
        }
    }
    Ok(())
}

/// The numbers of the rows that a sheet hides, by hand or by a filter. Returns `None` if the
/// sheet's XML cannot be found.
fn hidden_rows(path: &Path, bytes: &[u8], sheet: &str) -> Option<Vec<String>> {
    let book = part(path, bytes, "xl/workbook.xml")?;
    let links = part(path, bytes, "xl/_rels/workbook.xml.rels")?;
    let book = book.xml("").ok()?;
    let links = links.xml("").ok()?;
    let listed = book.descendants().find(|element| {
        element.tag_name().name() == "sheet" && element.attribute("name") == Some(sheet)
    })?;
    let id = listed.attributes().find(|attribute| attribute.name() == "id")?.value();
    let target = links
        .descendants()
        .find(|element| element.attribute("Id") == Some(id))?
        .attribute("Target")?;
    let name = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
    let text = part(path, bytes, &name)?.text;
    let rows = text
        .split('<')
        .filter(|tag| tag.split(' ').next().is_some_and(|name| name.ends_with("row")));
    let number = |tag: &str| Some(tag.split_once(" r=")?.1.split(['"', '\'']).nth(1)?.to_owned());
    Some(rows.filter(|tag| is_set(tag, "hidden")).filter_map(number).collect_vec())
}

/// Returns a note if the sheet that was read is hidden, or has hidden rows.
pub fn hidden_note(path: &Path, bytes: &[u8], sheet: &Sheet) -> Option<String> {
    let name = sheet.source.name();
    if sheet.is_hidden {
        return Some(format!("{name} is a hidden sheet, and was read all the same"));
    }
    let rows = hidden_rows(path, bytes, &sheet.name).filter(|rows| !rows.is_empty())?;
    Some(format!(
        "{name} has {}, read like the others: {}. Delete any that should not count",
        counted(rows.len(), "hidden row"),
        listed(rows, 5)
    ))
}

/// A cell's value as text, with the percent sign, hemisphere or unit that its number format shows.
fn shown(value: &DataRef, format: &str) -> String {
    match value {
        DataRef::Int(whole) => shown(&DataRef::Float(*whole as f64), format),
        // Shifting the decimal point in the text keeps the digits that were typed. Multiplying by
        // 100 could add a rounding error.
        DataRef::Float(share) if scales_by_a_hundred(format) => {
            format!("{}%", format!("{share}e2").parse().unwrap_or(f64::NAN))
        }
        DataRef::Float(number) => label(*number, format).unwrap_or_else(|| number.to_string()),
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

/// A date as ISO 8601, or a time or a duration as hours:minutes:seconds. Users often type degrees,
/// minutes and seconds as a time, and the second form can be read as an angle too.
fn shown_time(time: &ExcelDateTime) -> String {
    // This is 9999-12-31, the last date that Excel has.
    const LAST_SERIAL_DAY: f64 = 2_958_465.0;
    let days = time.as_f64();
    if time.is_duration() || !(1.0..=LAST_SERIAL_DAY).contains(&days) {
        let sign = if days < 0.0 { "-" } else { "" };
        let total_ms = (days.abs() * DAY_S * 1e3).round() as u64;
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
