//! Reads a sheet into the same kind of nodes that TOML gives, with one table for each row.

use std::sync::Arc;

use itertools::Itertools;

use super::choice::ColumnChoice;
use super::columns::{Content, Heading, Layout, Renaming, SheetColumn, UNTITLED, with_unit};
use super::rows::{self, SheetRow};
use super::titles;
use crate::error::InputError;
use crate::limits;
use crate::problem::read::node::{Node, Read, Value};
use crate::problem::read::source::Source;
use crate::text::{counted, listed};
use crate::units;

/// Reads each row of a sheet as a table with the keys of `layout`.
///
/// `columns` is the user's key of that name. As a list, it gives the columns of a sheet without a
/// header, in order. As a table, it gives the titles of some keys.
pub fn read(
    source: &Arc<Source>,
    columns: Option<&Node>,
    layout: &Layout,
    notes: &mut Vec<String>,
) -> Read<Vec<Node>> {
    let (titles, mut rows, renamed) = match columns {
        Some(node) if node.is_list() => {
            let titles = node.each(|title| Ok(title.text()?.to_owned()))?;
            if let Some(key) = layout.missing(&layout.headings(&titles, &[])) {
                return Err(node.error(
                    format!("no column is `{key}`"),
                    format!("name the file's columns in order, with {key} among them"),
                ));
            }
            let mut rows = rows::without_header(source, titles.len());
            rows.retain(|row| row.cells != titles);
            (titles, rows, Vec::new())
        }
        _ => {
            let renamed =
                columns.map(|node| layout.renamings(node)).transpose()?.unwrap_or_default();
            let (header, mut rows) = find_header(source, &renamed, layout, notes)
                .ok_or_else(|| layout.no_header(source))?;
            rows.retain(|row| row.cells != header.cells);
            let titles = with_units(header.cells, &mut rows);
            (with_titles_for_all(titles, &rows), rows, renamed)
        }
    };
    let chosen = ColumnChoice { source, layout, titles: &titles, renamed: &renamed }
        .choose(&mut rows, notes)?;
    skip_rows_without_a_place(source, &chosen, &mut rows, notes);
    if rows.is_empty() {
        return Err(InputError::new(
            "this file has no rows of data",
            "add some, or remove the file from the problem",
        )
        .at(source.line(1)));
    }
    let cells = rows.len() * chosen.len();
    let fix = "keep only the rows that the problem needs";
    limits::at_most(cells as f64, limits::KEYED_VALUES as f64, "cells to read", fix)
        .map_err(|error| error.about(&source.name()))?;
    let is_decimal_comma = |row: &SheetRow| {
        chosen.iter().any(|heading| {
            heading.column.content == Content::SmallNumber
                && row.cells.get(heading.index).is_some_and(|cell| cell.contains(','))
        })
    };
    let decimal_commas = rows.iter().any(is_decimal_comma);
    rows.iter()
        .map(|row| table(source, row, layout, &chosen, titles.len(), decimal_commas))
        .collect()
}

/// Whether a sheet has a header with the required columns, or needs none because `columns` is a
/// list.
pub fn may_fit(source: &Source, columns: Option<&Node>, layout: &Layout) -> bool {
    let renamed = columns.and_then(|node| layout.renamings(node).ok()).unwrap_or_default();
    columns.is_some_and(Node::is_list)
        || find_header(source, &renamed, layout, &mut Vec::new()).is_some()
}

/// Finds the header that names the required columns, and returns it with the rows below it. A
/// header in the usual spellings is preferred to one in other words.
fn find_header(
    source: &Source,
    renamed: &[Renaming],
    layout: &Layout,
    notes: &mut Vec<String>,
) -> Option<(SheetRow, Vec<SheetRow>)> {
    let is_spelled =
        |titles: &[String]| layout.missing(&layout.headings(titles, renamed)).is_none();
    let is_worded =
        |titles: &[String]| ColumnChoice { source, layout, titles, renamed }.has_required();
    rows::under_header(source, is_spelled, notes)
        .or_else(|| rows::under_header(source, is_worded, notes))
}

/// If the first row under the header holds units, removes it and adds each unit to its title.
fn with_units(mut titles: Vec<String>, rows: &mut Vec<SheetRow>) -> Vec<String> {
    let is_number = |cell: &String| {
        cell.trim_start_matches(['-', '+', '.', '\u{2212}'])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    if rows.first().is_some_and(|row| {
        row.cells.iter().any(|cell| titles::is_unit(cell)) && !row.cells.iter().any(is_number)
    }) {
        for (title, cell) in titles.iter_mut().zip(rows.remove(0).cells) {
            let unit = cell.trim_matches(['(', ')', '[', ']', '-', ' ']);
            // A title that is merged down over the row of units appears in that row too, and is no
            // unit.
            if !unit.is_empty() && !title.is_empty() && cell != *title {
                *title = match title.strip_suffix([')', ']']) {
                    Some(open) if open.to_lowercase().ends_with(&unit.to_lowercase()) => continue,
                    Some(open) => format!("{open}, {unit})"),
                    None => format!("{title} ({unit})"),
                };
            }
        }
    }
    titles
}

/// Gives a title such as "untitled 3" to each column that has cells but no title, so that it is not
/// skipped silently.
fn with_titles_for_all(mut titles: Vec<String>, rows: &[SheetRow]) -> Vec<String> {
    for (index, title) in titles.iter_mut().enumerate().filter(|(_, title)| title.is_empty()) {
        if rows.iter().any(|row| row.cells.get(index).is_some_and(|cell| !cell.is_empty())) {
            *title = format!("{UNTITLED} {}", index + 1);
        }
    }
    titles
}

/// Removes the rows that have neither a latitude nor a longitude, with a note. Real lists have rows
/// for remarks, and for places that are not settled yet.
fn skip_rows_without_a_place(
    source: &Source,
    chosen: &[Heading],
    rows: &mut Vec<SheetRow>,
    notes: &mut Vec<String>,
) {
    let coordinates =
        chosen.iter().filter(|heading| matches!(heading.column.key, "lat" | "lon")).collect_vec();
    let is_blank = |row: &mut SheetRow| {
        !coordinates.is_empty()
            && coordinates
                .iter()
                .all(|heading| row.cells.get(heading.index).is_none_or(String::is_empty))
    };
    let lines = rows.extract_if(.., is_blank).map(|row| row.line.to_string()).collect_vec();
    if !lines.is_empty() {
        let count = counted(lines.len(), "row");
        let name = source.name();
        notes.push(format!(
            "{name}: skipped {count} without a latitude and a longitude, on line {}",
            listed(lines, 5)
        ));
    }
}

/// Turns one row into a table with a field for each chosen cell that is not empty. `width` is the
/// number of the sheet's columns, and `decimal_commas` says whether its numbers use a decimal
/// comma.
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
        return Err(
            whole_row.error(cause, "put quotes around a name or a number that holds the delimiter")
        );
    }
    let mut fields: Vec<Node> = Vec::new();
    for Heading { index, column, unit, .. } in headings {
        let Some(cell) = row.cells.get(*index).filter(|cell| !cell.is_empty()) else { continue };
        let scalar = |text: &str| node(column.key, Value::Scalar(text.to_owned()));
        if let Some((cause, fix)) = separator_fault(cell, column, decimal_commas)
            .or_else(|| column_fault(cell, column, unit))
        {
            return Err(scalar(cell).error(cause, fix));
        }
        let values = match column.content {
            Content::Text => vec![scalar(cell)],
            Content::Names => names(cell, layout)
                .map_err(|error| scalar(cell).blame(error))?
                .into_iter()
                .map(scalar)
                .collect(),
            Content::SmallNumber | Content::Quantity => {
                let number = if decimal_commas { cell.replace(',', ".") } else { cell.clone() };
                vec![scalar(
                    &with_unit(&number, unit, column).map_err(|error| scalar(cell).blame(error))?,
                )]
            }
        };
        let is_list = column.content == Content::Names || column.key == "stations";
        match fields
            .iter_mut()
            .find(|field| &*field.key == column.key)
            .map(|field| &mut field.value)
        {
            Some(Value::List(earlier)) => earlier.extend(values),
            _ if is_list => fields.push(node(column.key, Value::List(values))),
            _ => fields.extend(values),
        }
    }
    Ok(Node { value: Value::Table(fields), ..whole_row })
}

/// Returns the cause and the fix of an error if the point or comma in a quantity could be either a
/// decimal mark or a thousands separator.
fn separator_fault(
    cell: &str,
    column: &SheetColumn,
    decimal_commas: bool,
) -> Option<(String, String)> {
    let in_thousands = cell
        .split_once('.')
        .is_some_and(|(_, rest)| rest.chars().take_while(char::is_ascii_digit).count() == 3);
    let (sign, more) = match column.content {
        Content::Quantity if cell.starts_with('=') => return None,
        Content::Quantity if decimal_commas && in_thousands => ("point", ""),
        Content::Quantity if !decimal_commas && cell.contains(',') => {
            ("comma", ", and with a point for decimals")
        }
        _ => return None,
    };
    Some((
        format!("the {sign} in `{cell}` could mark thousands or decimals"),
        format!("write it without a thousands separator{more}"),
    ))
}

/// Returns the cause and the fix of an error that must be mended elsewhere than in the cell: a
/// formula that was never calculated, or a quantity whose column states no unit.
fn column_fault(cell: &str, column: &SheetColumn, unit: &str) -> Option<(String, String)> {
    if cell.starts_with('=') && matches!(column.content, Content::SmallNumber | Content::Quantity) {
        let fix = "open the workbook in a spreadsheet program, recalculate it and save it";
        return Some((format!("the formula `{cell}` has no saved result"), fix.into()));
    }
    let is_bare = units::number(cell).is_ok_and(|number| number != 0.0);
    let title = titles::with_usual_unit(column.key, column.key);
    if column.content == Content::Quantity && unit.is_empty() && is_bare && title != column.key {
        let fix = format!(
            "put the unit in the column's title, as in `{title}`, or beside the file: columns = \
             {{ {} = \"{title}\" }}, with the title that the column has",
            column.key
        );
        return Some((format!("`{cell}` has no unit"), fix));
    }
    None
}

/// Splits a cell into the names of stations. A cell that is itself a station's name stays whole,
/// and it is an error if it can be read both ways.
fn names<'c>(cell: &'c str, layout: &Layout) -> Read<Vec<&'c str>> {
    let Some(separator) =
        [';', '|', '+', ','].into_iter().find(|&separator| cell.contains(separator))
    else {
        return Ok(vec![cell]);
    };
    let parts: Vec<&str> =
        cell.split(separator).map(str::trim).filter(|name| !name.is_empty()).collect();
    match ((layout.is_name)(cell), parts.iter().all(|part| (layout.is_name)(part))) {
        (true, true) => Err(InputError::new(
            format!("`{cell}` is the name of one station, and also a list of others"),
            "rename that station, or give this service as a [[service]]",
        )),
        (true, false) => Ok(vec![cell]),
        (false, _) => Ok(parts),
    }
}
