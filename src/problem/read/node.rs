//! The tree of values that every input is read into. Each value remembers where it was written, so
//! that an error can point there.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::keys::{self, Absence, Key};
use super::measure::Measure;
use super::source::Source;
use crate::error::InputError;
use crate::text::suggestion;
use crate::units;

/// The result of reading any part of the input.
pub type Read<T> = Result<T, InputError>;

/// A value from a TOML file, or a row or a cell of a sheet.
#[derive(Debug, Clone)]
pub struct Node {
    pub source: Arc<Source>,
    /// The key that the value stands under. The items of a list have the list's key, and the root
    /// of a file and the rows of a sheet have an empty one.
    pub key: Arc<str>,
    /// Where the key is written in the source's text.
    pub key_bytes: Range<usize>,
    /// Where the value is written in the source's text.
    pub bytes: Range<usize>,
    pub value: Value,
}

#[derive(Debug, Clone)]
pub enum Value {
    /// A single value of any type. Numbers, dates and flags are kept as text too.
    Scalar(String),
    List(Vec<Node>),
    Table(Vec<Node>),
}

/// A table of the input that has been checked against its list of [`Key`]s, so that it has no
/// unknown key. That list also gives each key's default and range.
#[derive(Clone, Copy)]
pub struct KeyTable<'a> {
    pub node: &'a Node,
    fields: &'a [Node],
    keys: &'static [Key],
}

impl Node {
    /// Makes an error that points at this value and names its key.
    pub fn error(&self, cause: impl AsRef<str>, fix: impl Into<String>) -> InputError {
        self.blame(InputError::new(cause.as_ref(), fix))
    }

    /// Makes an error point at this value and name its key. An error that already points at a line
    /// is left as it is.
    pub fn blame(&self, error: InputError) -> InputError {
        let error = if self.key.is_empty() || error.line().is_some() {
            error
        } else {
            error.about(&self.key)
        };
        error.at(self.source.place(self.bytes.clone()))
    }

    /// Makes an error that points at this value's key.
    pub fn key_error(&self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        InputError::new(cause, fix).at(self.source.place(self.key_bytes.clone()))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.value, Value::List(_))
    }

    /// The fields of this table, whatever their keys. It is an error if the value is not a table.
    pub fn fields(&self) -> Read<&[Node]> {
        match &self.value {
            Value::Table(fields) => Ok(fields),
            Value::List(_) => Err(self.error(
                "this must be one table, not a list",
                format!("write [{0}] or {0} = {{ … }}", self.key),
            )),
            Value::Scalar(_) => Err(self.error(
                "this must be a table",
                format!("write {} = {{ key = value, … }}", self.key),
            )),
        }
    }

    /// Checks that this is a table with no keys other than `keys`. The error for an unknown key
    /// names the table that it belongs in, or else suggests a key of this one.
    pub fn table(&self, keys: &'static [Key]) -> Read<KeyTable<'_>> {
        let fields = self.fields()?;
        match fields.iter().find(|field| !keys.iter().any(|key| key.name == &*field.key)) {
            None => Ok(KeyTable { node: self, fields, keys }),
            Some(field) => {
                let near = suggestion(&field.key, keys.iter().map(|key| key.name));
                let fix = keys::home_of(&field.key)
                    .map_or(near, |home| format!("that key belongs {home}"));
                Err(field.key_error(format!("unknown key `{}`", field.key), fix))
            }
        }
    }

    /// The items of a list. Any other value counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Reads every item of a list, and refuses an empty list.
    pub fn each<T>(&self, read: impl FnMut(&Node) -> Read<T>) -> Read<Vec<T>> {
        if self.items().is_empty() {
            return Err(
                self.error("the list is empty", "give at least one value, or leave the key out")
            );
        }
        self.items().iter().map(read).collect()
    }

    /// Reads a list of exactly two items. The error for any other value shows `example`.
    pub fn pair<T>(&self, example: &str, read: impl Fn(&Node) -> Read<T>) -> Read<[T; 2]> {
        match self.items() {
            [first, second] => Ok([read(first)?, read(second)?]),
            _ => Err(self.error(
                "this must be a list of two values",
                format!("write {} = {example}", self.key),
            )),
        }
    }

    /// The text of a single value. It is an error if the value is a list or a table.
    pub fn text(&self) -> Read<&str> {
        match &self.value {
            Value::Scalar(text) => Ok(text),
            _ => {
                Err(self
                    .error("this must be a single value", "remove the brackets and give one value"))
            }
        }
    }

    /// Parses the text of a single value, and makes any error point at it.
    pub fn parsed<T>(&self, parse: impl FnOnce(&str) -> Read<T>) -> Read<T> {
        parse(self.text()?).map_err(|error| self.blame(error))
    }

    /// Reads a name, which is trimmed and must not be empty.
    pub fn name(&self) -> Read<String> {
        match self.text()?.trim() {
            "" => Err(self.error("the name is empty", "give it a name")),
            name => Ok(name.to_owned()),
        }
    }

    /// Reads one of the words in `choices`, and returns the value that is paired with it.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Read<T> {
        self.parsed(|text| units::one_of(text, choices.iter().copied()))
    }

    pub fn flag(&self) -> Read<bool> {
        self.choice(&[("true", true), ("false", false)])
    }

    /// Reads a number in the measure's base unit, and checks its range. A time of day such as
    /// "10.30" means 10:30 if it is in quotes, and decimal hours if it is not.
    pub fn measured(&self, measure: Measure) -> Read<f64> {
        match (measure, self.dotted_clock()) {
            (Measure::TimeOfDay, Some(clock)) if self.is_quoted() => {
                self.parsed(|_| measure.read(&clock))
            }
            _ => self.parsed(|text| measure.read(text)),
        }
    }

    /// Returns "10:30" for a value such as 10.30, which is how much of Europe writes a time of day.
    /// Returns `None` unless the point is followed by two digits from 01 to 59.
    pub fn dotted_clock(&self) -> Option<String> {
        let (hours, minutes) = self.text().ok()?.trim().split_once('.')?;
        let are_minutes =
            minutes.len() == 2 && minutes.parse().is_ok_and(|minute: u8| (1..60).contains(&minute));
        are_minutes.then(|| format!("{hours}:{minutes}"))
    }

    /// Whether the value was written in quotes.
    pub fn is_quoted(&self) -> bool {
        self.source
            .text
            .get(self.bytes.clone())
            .is_some_and(|written| written.starts_with(['"', '\'']))
    }

    pub fn date(&self) -> Read<NaiveDateTime> {
        self.parsed(units::utc)
    }

    /// Returns the path and the content of the file that this value names. The path is relative to
    /// the file in which the value is written.
    pub fn file(&self) -> Read<(PathBuf, Vec<u8>)> {
        let folder = self.source.path.parent().map(PathBuf::from).unwrap_or_default();
        let path = folder.join(self.text()?);
        let bytes = self.source.named_file(&path).map_err(|error| self.blame(error))?;
        Ok((path, bytes))
    }
}

impl<'a> KeyTable<'a> {
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.fields.iter().find(|field| &*field.key == key)
    }

    /// Reads a key if it is given.
    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&'a Node) -> Read<T>,
    ) -> Read<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The table under a key, checked against `keys`. It is empty if the key is absent.
    pub fn section(&self, key: &str, keys: &'static [Key]) -> Read<Self> {
        self.get(key).map_or(Ok(Self { fields: &[], keys, ..*self }), |node| node.table(keys))
    }

    /// Reads a key, or its default if it is absent. It is an error if there is no default either.
    pub fn defaulted<T>(&self, key: &str, read: impl FnOnce(&Node) -> Read<T>) -> Read<T> {
        match (
            self.get(key),
            self.keys.iter().find(|known| known.name == key).map(|known| known.absence),
        ) {
            (None, Some(Absence::Default(text))) => read(&Node {
                source: self.node.source.clone(),
                key: key.into(),
                key_bytes: self.node.key_bytes.clone(),
                bytes: self.node.bytes.clone(),
                value: Value::Scalar(text.to_owned()),
            }),
            _ => read(self.required(key, "…")?),
        }
    }

    fn measure(&self, key: &str) -> Measure {
        keys::measure_of(self.keys, key).expect("the key tables give this key a measure")
    }

    /// The number under a key, or `None` if the key is absent.
    pub fn given(&self, key: &str) -> Read<Option<f64>> {
        self.optional(key, |node| node.measured(self.measure(key)))
    }

    /// The number under a key, or the key's default if it is absent.
    pub fn value(&self, key: &str) -> Read<f64> {
        self.defaulted(key, |node| node.measured(self.measure(key)))
    }

    /// The number under a key that must be given. The error for a missing key shows `example`.
    pub fn needed(&self, key: &str, example: &str) -> Read<f64> {
        self.required(key, example)?.measured(self.measure(key))
    }

    /// The whole number under a key, or `None` if the key is absent.
    pub fn given_count(&self, key: &str) -> Read<Option<u32>> {
        Ok(self.given(key)?.map(|whole| whole as u32))
    }

    /// The whole number under a key, or the key's default if it is absent.
    pub fn count(&self, key: &str) -> Read<u32> {
        Ok(self.value(key)? as u32)
    }

    /// Returns an error with this cause and fix if the key is given, and does nothing otherwise.
    pub fn refuse(&self, key: &str, cause: &str, fix: &str) -> Read<()> {
        self.get(key).map_or(Ok(()), |node| Err(node.error(cause, fix)))
    }

    /// The value of a key that must be given. The error for a missing key shows `example`.
    pub fn required(&self, key: &str, example: &str) -> Read<&'a Node> {
        self.get(key).ok_or_else(|| {
            self.node
                .error(format!("`{key}` is missing"), format!("add it, such as {key} = {example}"))
        })
    }

    /// The items under a key. There are none if the key is absent.
    pub fn list(&self, key: &str) -> &'a [Node] {
        self.get(key).map_or(&[], Node::items)
    }

    /// Refuses a table that has both `key` and any of `others`. The message gives `why` as the
    /// reason.
    pub fn exclusive(&self, key: &str, others: &[&str], why: &str) -> Read<()> {
        match self.get(key).and(others.iter().find_map(|other| self.get(other))) {
            None => Ok(()),
            Some(other) => Err(other.key_error(
                format!("`{}` cannot be combined with `{key}`: {why}", other.key),
                "keep one of the two",
            )),
        }
    }
}
