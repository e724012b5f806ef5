//! Writes results as CSV, with one row for each record and nested keys joined by `_`.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};

use crate::text::printable;

/// One row of a table: its cells by the names of their columns.
pub type Record = Map<String, Value>;

/// Flattens a value into a record, with nested keys joined by `_`. A confidence interval becomes
/// two cells, `_low` and `_high`. A list of words or numbers becomes one cell, and any other list
/// is left out.
pub fn record(value: &impl Serialize) -> Record {
    fn flatten(key: String, value: Value, record: &mut Record) {
        match value {
            Value::Object(fields) => {
                let joined = |name: &str| {
                    if key.is_empty() { name.to_owned() } else { format!("{key}_{name}") }
                };
                fields.into_iter().for_each(|(name, field)| flatten(joined(&name), field, record));
            }
            Value::Array(items) => match &items[..] {
                [low @ Value::Number(_), high @ Value::Number(_)] if key.contains("_ci") => {
                    record.extend([
                        (format!("{key}_low"), low.clone()),
                        (format!("{key}_high"), high.clone()),
                    ]);
                }
                [Value::String(_) | Value::Number(_), ..] => {
                    let word = |item: &Value| {
                        item.as_str().map_or_else(|| item.to_string(), str::to_owned)
                    };
                    record
                        .insert(key, items.iter().map(word).collect::<Vec<_>>().join("; ").into());
                }
                _ => {}
            },
            scalar => drop(record.insert(key, scalar)),
        }
    }
    let mut record = Record::new();
    flatten(String::new(), serde_json::to_value(value).unwrap_or_default(), &mut record);
    record
}

/// One record with the fields of `first`, followed by those of `second`.
pub fn joined(first: &impl Serialize, second: &impl Serialize) -> Record {
    record(first).into_iter().chain(record(second)).collect()
}

/// The text of one cell. A value that is missing or null gives an empty cell.
fn cell(value: Option<&Value>) -> String {
    match value {
        None | Some(Value::Null) => String::new(),
        // A spreadsheet would run this text as a formula, and the apostrophe prevents that.
        Some(Value::String(text)) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{}", printable(text))
        }
        Some(Value::String(text)) => printable(text),
        Some(other) => other.to_string(),
    }
}

/// A table whose rows are made one at a time, as they are written.
pub struct Records<'a> {
    keys: Vec<String>,
    rows: Box<dyn Iterator<Item = Record> + 'a>,
}

impl<'a> Records<'a> {
    /// A table with the columns `keys`.
    pub fn new(keys: &[&str], rows: impl Iterator<Item = Record> + 'a) -> Self {
        Self { keys: keys.iter().map(|&key| key.to_owned()).collect(), rows: Box::new(rows) }
    }

    /// A table with a column for every key that any of the records has. If there are no keys at
    /// all, the columns are `usual_keys`.
    pub fn of_all(records: Vec<Record>, usual_keys: &[&str]) -> Self {
        let keys = itertools::Itertools::unique(records.iter().flat_map(Record::keys))
            .cloned()
            .collect::<Vec<_>>();
        // A nested object that a record lacks is one null there, but has keys of its own in the
        // other records. That null gets no column.
        let is_absent_part = |key: &String| {
            keys.iter().any(|other| other.starts_with(&format!("{key}_")))
                && records.iter().all(|record| record.get(key).is_none_or(Value::is_null))
        };
        let keys: Vec<&str> =
            keys.iter().filter(|key| !is_absent_part(key)).map(String::as_str).collect();
        Self::new(if keys.is_empty() { usual_keys } else { &keys }, records.into_iter())
    }

    /// Writes the table as CSV, with a header.
    pub fn write(self, out: &mut dyn Write) -> io::Result<()> {
        // The kind of an I/O error must be kept, so that the caller can recognise a closed pipe.
        let as_io_error = |error: csv::Error| {
            if let csv::ErrorKind::Io(cause) = error.kind() {
                cause.kind().into()
            } else {
                io::Error::other(error)
            }
        };
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(&self.keys).map_err(as_io_error)?;
        for record in self.rows {
            writer
                .write_record(self.keys.iter().map(|key| cell(record.get(key))))
                .map_err(as_io_error)?;
        }
        writer.flush()
    }

    /// The table as a JSON object with `columns` and `data`, in which text stays text and numbers
    /// stay numbers.
    pub fn into_json(self) -> Value {
        let cells = |mut record: Record| {
            self.keys.iter().map(|key| record.swap_remove(key).unwrap_or_default()).collect()
        };
        Value::from_iter([
            ("columns", self.keys.clone().into()),
            ("data", self.rows.map::<Value, _>(cells).collect::<Value>()),
        ])
    }
}
