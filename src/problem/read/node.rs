//! Values that remember where they were written, so that every error can point there.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::keys::Key;
use super::source::Source;
use crate::error::InputError;
use crate::text::{duration, suggestion};
use crate::time::YEAR_S;
use crate::{limits, units};

pub type Read<T> = Result<T, InputError>;

/// A value from a TOML file or a CSV cell. Numbers and dates are kept as they were written.
#[derive(Debug, Clone)]
pub struct Node {
    pub source: Arc<Source>,
    pub key: Arc<str>,
    pub key_bytes: Range<usize>,
    pub bytes: Range<usize>,
    pub value: Value,
}

#[derive(Debug, Clone)]
pub enum Value {
    Scalar(String),
    List(Vec<Node>),
    Table(Vec<Node>),
}

/// A table whose keys are all known.
#[derive(Clone, Copy)]
pub struct KeyTable<'a> {
    pub node: &'a Node,
    fields: &'a [Node],
}

impl Node {
    pub fn error(&self, cause: impl AsRef<str>, fix: impl Into<String>) -> InputError {
        self.blame(InputError::new(cause.as_ref(), fix))
    }

    /// Makes an error point at this value and name its key.
    pub fn blame(&self, error: InputError) -> InputError {
        let error = if self.key.is_empty() || error.line().is_some() { error } else { error.about(&self.key) };
        error.at(self.source.place(self.bytes.clone()))
    }

    pub fn key_error(&self, cause: impl Into<String>, fix: impl Into<String>) -> InputError {
        InputError::new(cause, fix).at(self.source.place(self.key_bytes.clone()))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.value, Value::Table(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.value, Value::List(_))
    }

    /// The fields of a table whose keys are the user's own names.
    pub fn fields(&self) -> Read<&[Node]> {
        match &self.value {
            Value::Table(fields) => Ok(fields),
            Value::List(_) => {
                Err(self.error("this must be one table, not a list", format!("write [{0}] or {0} = {{ … }}", self.key)))
            }
            Value::Scalar(_) => {
                Err(self.error("this must be a table", format!("write {} = {{ key = value, … }}", self.key)))
            }
        }
    }

    pub fn table(&self, keys: &[Key]) -> Read<KeyTable<'_>> {
        let fields = self.fields()?;
        match fields.iter().find(|field| !keys.iter().any(|key| key.name == &*field.key)) {
            None => Ok(KeyTable { node: self, fields }),
            Some(field) => {
                let near = suggestion(&field.key, keys.iter().map(|key| key.name));
                let fix = super::keys::home_of(&field.key).map_or(near, |home| format!("that key belongs {home}"));
                Err(field.key_error(format!("unknown key `{}`", field.key), fix))
            }
        }
    }

    /// The items of a list; anything else counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Reads every item of a list that may not be empty.
    pub fn each<T>(&self, read: impl FnMut(&Node) -> Read<T>) -> Read<Vec<T>> {
        if self.items().is_empty() {
            return Err(self.error("the list is empty", "give at least one value, or leave the key out"));
        }
        self.items().iter().map(read).collect()
    }

    pub fn pair<T>(&self, example: &str, read: impl Fn(&Node) -> Read<T>) -> Read<[T; 2]> {
        match self.items() {
            [first, second] => Ok([read(first)?, read(second)?]),
            _ => Err(self.error("this must be a list of two values", format!("write {} = {example}", self.key))),
        }
    }

    pub fn text(&self) -> Read<&str> {
        match &self.value {
            Value::Scalar(text) => Ok(text),
            _ => Err(self.error("this must be a single value", "remove the brackets and give one value")),
        }
    }

    pub fn parsed<T>(&self, parse: impl FnOnce(&str) -> Read<T>) -> Read<T> {
        parse(self.text()?).map_err(|error| self.blame(error))
    }

    pub fn name(&self) -> Read<String> {
        match self.text()?.trim() {
            "" => Err(self.error("the name is empty", "give it a name")),
            name => Ok(name.to_owned()),
        }
    }

    /// One of a few words, in any letter case.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Read<T> {
        let text = self.text()?.trim();
        let found = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text));
        found.map(|(_, choice)| *choice).ok_or_else(|| {
            self.error(
                format!("`{text}` is not one of its choices"),
                suggestion(text, choices.iter().map(|(word, _)| *word)),
            )
        })
    }

    pub fn flag(&self) -> Read<bool> {
        self.choice(&[("true", true), ("false", false)])
    }

    fn within(&self, value: f64, range: RangeInclusive<f64>, show: impl Fn(f64) -> String) -> Read<f64> {
        if range.contains(&value) {
            return Ok(value);
        }
        let (low, high) = (show(*range.start()), show(*range.end()));
        Err(self.error(format!("{} is out of range", self.text()?), format!("the limits are {low} and {high}")))
    }

    pub fn whole(&self, range: RangeInclusive<u32>) -> Read<u32> {
        let value = self.parsed(units::number)?;
        if value.fract() != 0.0 {
            return Err(self.error(format!("{value} is not a whole number"), "write a whole number"));
        }
        let range = f64::from(*range.start())..=f64::from(*range.end());
        Ok(self.within(value, range, |limit| limit.to_string())? as u32)
    }

    pub fn cost(&self) -> Read<f64> {
        match self.parsed(units::number)? {
            cost if cost < 0.0 => Err(self.error(format!("{cost} is negative"), "give an amount of zero or more")),
            cost => self.within(cost, 0.0..=1e15, |limit| format!("{limit:e}")),
        }
    }

    pub fn probability(&self) -> Read<f64> {
        self.parsed(units::probability)
    }

    /// A probability above zero.
    pub fn chance(&self) -> Read<f64> {
        match self.probability()? {
            ..limits::LEAST_SHARE => {
                Err(self.error("this is zero, or next to it", "give a share above 0, such as 0.99 or \"99%\""))
            }
            share => Ok(share),
        }
    }

    pub fn angle_deg(&self, range: RangeInclusive<f64>) -> Read<f64> {
        self.within(self.parsed(units::angle_deg)?, range, |limit| format!("{limit}°"))
    }

    /// Hours, as a number or as on a clock.
    pub fn hour_of_day(&self) -> Read<f64> {
        let hour = self.text().ok().and_then(units::clock_hours).filter(|hour| (0.0..=24.0).contains(hour));
        hour.ok_or_else(|| self.error("this is no time of day", "write it as on a clock, such as \"10:30\""))
    }

    pub fn mask_deg(&self) -> Read<f64> {
        self.angle_deg(limits::MASK_DEG)
    }

    pub fn length_km(&self, range: RangeInclusive<f64>) -> Read<f64> {
        self.within(self.parsed(|text| units::LENGTH_KM.parse(text))?, range, |limit| format!("{limit} km"))
    }

    pub fn altitude_km(&self) -> Read<f64> {
        self.length_km(limits::ALTITUDE_KM)
    }

    pub fn mass_kg(&self, least_kg: f64) -> Read<f64> {
        self.within(self.parsed(|text| units::MASS_KG.parse(text))?, least_kg..=1e7, |limit| format!("{limit} kg"))
    }

    pub fn speed_m_s(&self) -> Read<f64> {
        self.within(self.parsed(|text| units::SPEED_M_S.parse(text))?, -20.0..=20.0, |limit| format!("{limit} m/s"))
    }

    pub fn duration_s(&self, range: RangeInclusive<f64>) -> Read<f64> {
        self.within(self.parsed(|text| units::DURATION_S.parse(text))?, range, duration)
    }

    /// A duration from one second up to the longest that is allowed.
    pub fn span_s(&self) -> Read<f64> {
        self.duration_s(1.0..=limits::DURATION_YEARS * YEAR_S)
    }

    pub fn age_s(&self) -> Read<f64> {
        self.duration_s(0.0..=limits::DURATION_YEARS * YEAR_S)
    }

    pub fn date(&self) -> Read<NaiveDateTime> {
        self.parsed(units::utc)
    }

    /// Loads the file that this value names, relative to the file that it stands in.
    pub fn file(&self, notes: &mut Vec<String>) -> Read<Arc<Source>> {
        let folder = self.source.path.parent().map(PathBuf::from).unwrap_or_default();
        let path = folder.join(self.text()?);
        self.source.named.lock().unwrap_or_else(std::sync::PoisonError::into_inner).push(path.clone());
        Source::load(&path, notes).map(Source::shared).map_err(|error| self.blame(error))
    }
}

impl<'a> KeyTable<'a> {
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.fields.iter().find(|field| &*field.key == key)
    }

    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&'a Node) -> Read<T>) -> Read<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Fails if the key is given.
    pub fn refuse(&self, key: &str, cause: &str, fix: &str) -> Read<()> {
        self.get(key).map_or(Ok(()), |node| Err(node.error(cause, fix)))
    }

    pub fn required(&self, key: &str, example: &str) -> Read<&'a Node> {
        self.get(key)
            .ok_or_else(|| self.node.error(format!("`{key}` is missing"), format!("add it, such as {key} = {example}")))
    }

    /// The items under a key; none if it is absent.
    pub fn list(&self, key: &str) -> &'a [Node] {
        self.get(key).map_or(&[], Node::items)
    }

    /// Refuses `key` together with any of `others`.
    pub fn exclusive(&self, key: &str, others: &[&str], why: &str) -> Read<()> {
        match self.get(key).and(others.iter().find_map(|other| self.get(other))) {
            None => Ok(()),
            Some(other) => Err(other
                .key_error(format!("`{}` cannot be combined with `{key}`: {why}", other.key), "keep one of the two")),
        }
    }
}
