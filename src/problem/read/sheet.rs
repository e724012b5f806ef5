//! CSV as spreadsheets and people save it, turned into the same nodes that TOML gives.

use std::sync::Arc;

use super::keys;
use super::node::{Node, Read, Value};
use super::source::Source;
use crate::error::InputError;
use crate::text::{listed, suggestion};

/// Rows above the header are a title; no title is longer than this.
const TITLE_ROWS: usize = 30;
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

pub struct Row {
    pub line: usize,
    bytes: std::ops::Range<usize>,
    pub cells: Vec<String>,
}

/// The columns that a kind of sheet may have.
pub struct Layout {
    columns: &'static [Column],
    required: &'static [&'static str],
}

struct Column {
    key: &'static str,
    /// In lower case, without spaces or marks; the better spelling first.
    spellings: &'static [&'static str],
    content: Content,
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Text,
    Names,
    /// Always below a thousand, so a comma in it is a decimal mark.
    Small,
    Quantity,
}

const fn column(key: &'static str, spellings: &'static [&'static str], content: Content) -> Column {
    Column { key, spellings, content }
}

const LAT: Column = column("lat", &["lat", "latitude", "latdeg", "latitudedeg", "latdd"], Content::Small);
const LON: Column =
    column("lon", &["lon", "longitude", "lng", "long", "londeg", "longitudedeg", "londd"], Content::Small);

pub const POINTS: Layout = Layout { columns: &[LAT, LON], required: &["lat", "lon"] };
pub const STATIONS: Layout = Layout {
    columns: &[
        column(
            "name",
            &["name", "stationname", "sitename", "station", "site", "city", "location", "place", "id"],
            Content::Text,
        ),
        LAT,
        LON,
        column(
            "height",
            &["height", "altitude", "alt", "heightm", "altitudem", "altm", "elevationm"],
            Content::Quantity,
        ),
        column(
            "min_elevation",
            &["minelevation", "minimumelevation", "elevationmask", "mask", "minel", "minelevationdeg", "maskdeg"],
            Content::Small,
        ),
    ],
    required: &["name", "lat", "lon"],
};
pub const SERVICES: Layout = Layout {
    columns: &[
        column("name", &["name", "servicename", "service", "link"], Content::Text),
        column("stations", &["stations", "sites", "station", "site"], Content::Names),
        column("stations", &["stationa", "station1", "sitea", "site1"], Content::Text),
        column("stations", &["stationb", "station2", "siteb", "site2"], Content::Text),
        column("stations", &["stationc", "station3", "sitec", "site3"], Content::Text),
        column("stations", &["stationd", "station4", "sited", "site4"], Content::Text),
        column("gateways", &["gateways", "gateway"], Content::Names),
        column("availability", &["availability", "requiredavailability", "required"], Content::Small),
        column("paths", &["paths"], Content::Small),
        column("path_sharing", &["pathsharing"], Content::Text),
        column("max_wait", &["maxwait"], Content::Quantity),
        column("max_mean_outage", &["maxmeanoutage"], Content::Quantity),
        column("max_outage", &["maxoutage"], Content::Quantity),
        column("guard", &["guard"], Content::Quantity),
        column("busy_hours", &["busyhours"], Content::Text),
        column("rank", &["rank", "priority"], Content::Small),
        column("relays", &["relays", "relay"], Content::Names),
        column("from", &["from"], Content::Text),
        column("until", &["until"], Content::Text),
    ],
    required: &["stations", "availability"],
};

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
    let chosen = choose_columns(&titles, headings, source, notes)?;
    let is_decimal_comma = |row: &Row| {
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
        .map(|row| table(source, row, &chosen, titles.len(), decimal_commas))
        .collect()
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
) -> Read<Option<(Row, Vec<Row>)>> {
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
fn rows(source: &Source, delimiter: u8, most: usize) -> Vec<Row> {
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
        Row { line, bytes: start..end, cells: record.iter().map(tidy).collect() }
    });
    records.filter(|row| row.cells.iter().any(|cell| !cell.is_empty())).take(most).collect()
}

/// Trims a cell, and takes off the quotes that a space after the delimiter hides from the CSV reader.
fn tidy(cell: &str) -> String {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    let quoted = cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    quoted.unwrap_or(cell).trim().to_owned()
}

/// A column of the file, understood.
struct Heading {
    index: usize,
    column: &'static Column,
    /// Lower is better, where two columns could serve.
    preference: usize,
    /// What the header adds to a bare number: "m" from "Height (m)".
    unit: String,
}

fn squeezed(title: &str) -> String {
    title.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

impl Layout {
    fn renamings(&self, node: &Node) -> Read<Vec<(&'static Column, String)>> {
        let renaming = |field: &Node| {
            let column = self.columns.iter().find(|column| column.key == &*field.key).ok_or_else(|| {
                field.key_error(
                    format!("unknown column key `{}`", field.key),
                    suggestion(&field.key, self.columns.iter().map(|column| column.key)),
                )
            })?;
            Ok((column, squeezed(field.text()?)))
        };
        node.fields()?.iter().map(renaming).collect()
    }

    fn headings(&self, titles: &[String], renamed: &[(&'static Column, String)]) -> Vec<Heading> {
        let heading = |(index, title): (usize, &String)| {
            let (stem, bracketed) = title.split_once(['(', '[']).unwrap_or((title, ""));
            let (word, whole) = (squeezed(stem), squeezed(title));
            let by_user =
                renamed.iter().find(|(_, name)| *name == word || *name == whole).map(|(column, _)| (*column, 0));
            let spelled = |word: &str| {
                let mut free =
                    self.columns.iter().filter(|column| !renamed.iter().any(|(taken, _)| taken.key == column.key));
                free.find_map(|column| {
                    Some((column, 1 + column.spellings.iter().position(|spelling| *spelling == word)?))
                })
            };
            let (column, preference) = by_user.or_else(|| spelled(&word)).or_else(|| spelled(&whole))?;
            let unit = match bracketed.trim_end_matches([')', ']']).trim() {
                "" if stem.trim_end().ends_with('%') => "%",
                "" if column.content == Content::Quantity && column.key == "height" && word.ends_with('m') => "m",
                unit => unit,
            };
            Some(Heading { index, column, preference, unit: unit.to_owned() })
        };
        titles.iter().enumerate().filter_map(heading).collect()
    }

    fn missing(&self, headings: &[Heading]) -> Option<&'static str> {
        self.required.iter().copied().find(|key| !headings.iter().any(|heading| heading.column.key == *key))
    }

    fn no_header(&self, source: &Source) -> InputError {
        let keys = listed(self.required, 9);
        let quoted = self.required.iter().map(|key| format!("\"{key}\"")).collect::<Vec<_>>().join(", ");
        let fix =
            format!("add a header row, or name the columns in their order: {{ file = \"…\", columns = [{quoted}] }}");
        InputError::new(format!("no header names the columns {keys}"), fix).at(source.line(1))
    }
}

/// Keeps the best heading for each column, and says which columns are skipped.
fn choose_columns(
    titles: &[String],
    mut headings: Vec<Heading>,
    source: &Source,
    notes: &mut Vec<String>,
) -> Read<Vec<Heading>> {
    headings.sort_by_key(|heading| heading.preference);
    let mut chosen: Vec<Heading> = Vec::new();
    for heading in headings {
        match chosen.iter().find(|other| other.column.spellings == heading.column.spellings) {
            None => chosen.push(heading),
            Some(other) if heading.column.key == "name" && other.preference < heading.preference => {}
            Some(other) => {
                let cause = format!(
                    "{}: `{}` and `{}` both give {}",
                    source.name(),
                    titles[other.index],
                    titles[heading.index],
                    heading.column.key
                );
                return Err(InputError::new(cause, "remove or rename one of the two columns"));
            }
        }
    }
    chosen.sort_by_key(|heading| heading.index);
    let is_skipped =
        |(index, title): &(usize, &String)| !title.is_empty() && !chosen.iter().any(|heading| heading.index == *index);
    let skipped: Vec<&String> = titles.iter().enumerate().filter(is_skipped).map(|(_, title)| title).collect();
    if let Some(title) = skipped.iter().find(|title| is_part_of_a_value(title, &chosen)) {
        let cause = format!("{}: the column `{title}` holds part of a value, and cannot be skipped", source.name());
        let fix = "write each coordinate in one cell, such as 33°52'S, and a link's stations in one, such as A;B;C";
        return Err(InputError::new(cause, fix));
    }
    if !skipped.is_empty() {
        notes.push(format!(
            "{}: skipped the column{} {}",
            source.name(),
            if skipped.len() == 1 { "" } else { "s" },
            listed(skipped, 20)
        ));
    }
    Ok(chosen)
}

/// Whether leaving this column out would change what the chosen ones mean: a hemisphere, minutes, or one more station.
fn is_part_of_a_value(title: &str, chosen: &[Heading]) -> bool {
    let (word, has) = (squeezed(title), |key: &str| chosen.iter().any(|heading| heading.column.key == key));
    let after = |stems: &[&str]| stems.iter().find_map(|stem| word.strip_prefix(stem));
    let of_coordinate = after(&["latitude", "longitude", "lat", "long", "lon", "lng"]);
    let is_hemisphere = matches!(of_coordinate.unwrap_or(&word), "ns" | "ew" | "we" | "hem" | "hemi" | "hemisphere");
    let is_fraction = matches!(
        of_coordinate,
        Some(
            "m" | "min"
                | "mins"
                | "minutes"
                | "s"
                | "sec"
                | "secs"
                | "seconds"
                | "dir"
                | "direction"
                | "ref"
                | "sign"
                | "h"
        )
    );
    let is_station = after(&["station", "site"]).is_some_and(|rest| rest.len() == 1);
    (has("lat") && (is_hemisphere || is_fraction)) || (has("stations") && is_station)
}

fn table(source: &Arc<Source>, row: &Row, headings: &[Heading], width: usize, decimal_commas: bool) -> Read<Node> {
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
                let separator =
                    [';', '|', '+', ','].into_iter().find(|&separator| cell.contains(separator)).unwrap_or(';');
                cell.split(separator).map(str::trim).filter(|name| !name.is_empty()).map(scalar).collect()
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

/// Gives a bare number the unit that its header states.
fn with_unit(cell: &str, unit: &str, column: &Column) -> Read<String> {
    if unit.is_empty() || crate::units::number(cell).is_err() {
        return Ok(cell.to_owned());
    }
    if column.content == Content::Quantity || unit == "%" {
        return Ok(format!("{cell} {unit}"));
    }
    let words = unit.to_lowercase();
    let has = |wanted: &[&str]| words.split(|c: char| !c.is_alphabetic()).any(|word| wanted.contains(&word));
    match (has(&["w", "west", "s", "south"]), has(&["e", "east", "n", "north"])) {
        _ if has(&["rad", "radians"]) => Err(InputError::new("the header says radians", "give degrees")),
        _ if has(&[
            "mm", "ddmm", "ddmmss", "dddmm", "dddmmss", "dm", "dms", "min", "minutes", "arcmin", "arcsec", "gon",
            "grad",
        ]) =>
        {
            Err(InputError::new(format!("the header says {unit}"), "give decimal degrees, or write the marks: 33°52'S"))
        }
        _ if has(&["percent"]) => Ok(format!("{cell}%")),
        (true, false) => Ok(crate::units::number(cell).map(|degrees| -degrees)?.to_string()),
        _ => Ok(cell.to_owned()),
    }
}
