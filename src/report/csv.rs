//! Results as CSV: one row for each record, with nested keys joined by `_`.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value};

use crate::text::printable;

pub type Record = Map<String, Value>;

/// A value's scalars under flat keys. An interval becomes `_low` and `_high`, a list of words one
/// cell, and any other list is left out.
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

/// The fields of both, those of `first` first.
pub fn joined(first: &impl Serialize, second: &impl Serialize) -> Record {
    record(first).into_iter().chain(record(second)).collect()
}

fn cell(value: Option<&Value>) -> String {
    match value {
        None | Some(Value::Null) => String::new(),
        // A spreadsheet would run this as a formula; the apostrophe keeps it text.
        Some(Value::String(text)) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{}", printable(text))
        }
        Some(Value::String(text)) => printable(text),
        Some(other) => other.to_string(),
    }
}

/// A table whose rows are made as they are needed.
pub struct Records<'a> {
    keys: Vec<String>,
    rows: Box<dyn Iterator<Item = Record> + 'a>,
}

impl<'a> Records<'a> {
    /// Records that all have these keys.
    pub fn new(keys: &[&str], rows: impl Iterator<Item = Record> + 'a) -> Self {
        Self { keys: keys.iter().map(|&key| key.to_owned()).collect(), rows: Box::new(rows) }
    }

    /// Records that may differ in their keys. `usual_keys` head an empty table.
    pub fn of_all(records: Vec<Record>, usual_keys: &[&str]) -> Self {
        let keys = itertools::Itertools::unique(records.iter().flat_map(Record::keys))
            .cloned()
            .collect::<Vec<_>>();
        // A part that is absent from one record is a null there, and its own keys in the others.
        let is_absent_part = |key: &String| {
            keys.iter().any(|other| other.starts_with(&format!("{key}_")))
                && records.iter().all(|record| record.get(key).is_none_or(Value::is_null))
        };
        let keys: Vec<&str> =
            keys.iter().filter(|key| !is_absent_part(key)).map(String::as_str).collect();
        Self::new(if keys.is_empty() { usual_keys } else { &keys }, records.into_iter())
    }

    pub fn write(self, out: &mut dyn Write) -> io::Result<()> {
        // The kind of a failure must survive, so that a closed pipe is known for one.
        let plain = |error: csv::Error| {
            if let csv::ErrorKind::Io(cause) = error.kind() {
                cause.kind().into()
            } else {
                io::Error::other(error)
            }
        };
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(&self.keys).map_err(plain)?;
        for record in self.rows {
            writer
                .write_record(self.keys.iter().map(|key| cell(record.get(key))))
                .map_err(plain)?;
        }
        writer.flush()
    }

    /// `columns` and `data`, in which text stays text and numbers stay numbers.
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
