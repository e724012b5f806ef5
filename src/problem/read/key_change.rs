//! Any numeric key, found by its name and given another value before the problem is read.

use std::fmt;

use itertools::Itertools;

use super::keys::{self, Key, ValueKind};
use super::measure::Measure;
use super::node::{Node, Read, Value};
use crate::error::InputError;
use crate::text::{listed, suggestion};

/// A key of the problem file that holds a number. [`Parameter`](crate::Parameter) reads one from its
/// name.
#[derive(Clone, Copy)]
pub struct NumericKey {
    /// The keys that lead to it from the top of the file, and then its own. The rest are empty.
    path: [&'static str; DEEPEST],
    pub(crate) measure: Measure,
}

const DEEPEST: usize = 4;

impl PartialEq for NumericKey {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Eq for NumericKey {}

impl fmt::Debug for NumericKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.full_name())
    }
}

/// The measure of a key that may be one number.
fn measure_of(kind: &ValueKind) -> Option<Measure> {
    match *kind {
        ValueKind::Measured(measure) | ValueKind::Ranged(measure, _) => Some(measure),
        ValueKind::List(item) => measure_of(item),
        ValueKind::Either(kinds) => kinds.iter().find_map(measure_of),
        _ => None,
    }
}

/// The keys of one that may be a table.
fn keys_of(kind: &ValueKind) -> Option<&'static [Key]> {
    match *kind {
        ValueKind::Table(keys) => Some(keys),
        ValueKind::List(item) | ValueKind::Named(item) => keys_of(item),
        ValueKind::Either(kinds) => kinds.iter().find_map(keys_of),
        _ => None,
    }
}

fn add_numeric(keys: &[Key], mut path: [&'static str; DEEPEST], found: &mut Vec<NumericKey>) {
    let Some(depth) = path.iter().position(|name| name.is_empty()) else { return };
    for key in keys.iter().filter(|key| key.name != "format") {
        path[depth] = key.name;
        match measure_of(&key.kind) {
            Some(measure) => found.push(NumericKey { path, measure }),
            None => add_numeric(keys_of(&key.kind).unwrap_or_default(), path, found),
        }
    }
}

impl NumericKey {
    pub(crate) fn all() -> Vec<Self> {
        let mut all = Vec::new();
        add_numeric(keys::TOP, [""; DEEPEST], &mut all);
        all
    }

    /// By its own name, after as many of its tables as tell it from other keys. An error may
    /// suggest one of some other names.
    pub(crate) fn named(text: &str, other_names: &[&'static str]) -> Result<Self, InputError> {
        let (all, wanted) = (Self::all(), text.trim().to_lowercase().replace('-', "_"));
        let ends_so =
            |key: &&Self| format!(".{}", key.full_name()).ends_with(&format!(".{wanted}"));
        let mut found = all.iter().filter(ends_so).collect_vec();
        // A key of a radio means the service's own, unless its gateways' is named.
        if found.len() > 1 {
            found.retain(|key| !key.path.contains(&"gateway_radio"));
        }
        match (found.iter().find(|key| key.full_name() == wanted), &found[..]) {
            (Some(&&key), _) | (None, &[&key]) => Ok(key),
            (None, []) => Err(InputError::new(
                format!("`{text}` is not a key that holds a number"),
                suggestion(
                    text,
                    other_names.iter().copied().chain(all.iter().map(|key| key.name())).unique(),
                ),
            )),
            (None, several) => Err(InputError::new(
                format!("several tables have a key `{text}`"),
                format!("write one of {}", listed(several.iter().map(|key| key.full_name()), 9)),
            )),
        }
    }

    fn names(&self) -> &[&'static str] {
        &self.path[..self.path.iter().filter(|name| !name.is_empty()).count()]
    }

    pub(crate) fn name(self) -> &'static str {
        self.names()[self.names().len() - 1]
    }

    pub(crate) fn full_name(self) -> String {
        self.names().join(".")
    }

    /// The table at the top of the file that it lies in, or else its own name.
    pub(crate) fn table(self) -> &'static str {
        self.path[0]
    }
}

/// One value for a key. Where it belongs to a list of tables, such as the services, it goes to those
/// that have the key, or to all of them if none has.
pub struct KeyChange {
    pub key: NumericKey,
    pub value: f64,
    /// The places in that list that may be changed; all of them if there are none.
    pub only: Vec<usize>,
}

fn children(node: &mut Node) -> &mut [Node] {
    match &mut node.value {
        Value::List(nodes) | Value::Table(nodes) => nodes,
        Value::Scalar(_) => &mut [],
    }
}

/// The tables under a key of a table.
fn tables_under<'n>(table: &'n mut Node, name: &str) -> Vec<&'n mut Node> {
    let Some(field) = children(table).iter_mut().find(|field| &*field.key == name) else {
        return Vec::new();
    };
    let is_several = field.is_list() || name == "stations";
    let nodes = if is_several { children(field) } else { std::slice::from_mut(field) };
    nodes.iter_mut().filter(|node| node.is_table()).collect()
}

/// Gives a table's key a value. A key that is new has its table's place in the file.
fn set(table: &mut Node, name: &str, value: Value) {
    if let Some(field) = children(table).iter_mut().find(|field| &*field.key == name) {
        field.value = value;
        return;
    }
    let field = Node { key: name.into(), value, ..table.clone() };
    if let Value::Table(fields) = &mut table.value {
        fields.push(field);
    }
}

impl KeyChange {
    /// For every key but those of services, some of which may come from a sheet.
    pub(super) fn apply(&self, root: &mut Node) -> Read<()> {
        let table = self.key.table();
        if table == "service" {
            return Ok(());
        }
        let is_single = |key: &Key| key.name == table && matches!(key.kind, ValueKind::Table(_));
        if keys::TOP.iter().any(is_single) && tables_under(root, table).is_empty() {
            set(root, table, Value::Table(Vec::new()));
        }
        let is_at_top = self.key.names().len() == 1;
        self.apply_to(if is_at_top { vec![root] } else { tables_under(root, table) })
    }

    pub(super) fn apply_to_services(&self, services: &mut [Node]) -> Read<()> {
        if self.key.table() != "service" {
            return Ok(());
        }
        self.apply_to(services.iter_mut().collect())
    }

    fn apply_to(&self, tables: Vec<&mut Node>) -> Read<()> {
        let is_chosen = |index: &usize| self.only.is_empty() || self.only.contains(index);
        let chosen = tables.into_iter().enumerate().filter(|(index, _)| is_chosen(index));
        let mut tables = chosen.map(|(_, table)| table).collect_vec();
        if let [_, inner, _] = self.key.names() {
            tables = tables.into_iter().flat_map(|table| tables_under(table, inner)).collect();
        }
        if tables.is_empty() {
            let cause = format!("the problem has no table for {}", self.key.full_name());
            return Err(InputError::new(cause, "add one, with a value to start from"));
        }
        let name = self.key.name();
        let has_key = |table: &&mut Node| {
            table.fields().is_ok_and(|fields| fields.iter().any(|field| &*field.key == name))
        };
        if self.only.is_empty() && tables.iter().any(has_key) {
            tables.retain(has_key);
        }
        let text = self.key.measure.written(self.value);
        tables.into_iter().for_each(|table| set(table, name, Value::Scalar(text.clone())));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_numeric_key_has_a_name_of_its_own_and_reads_the_values_that_it_writes() {
        for key in NumericKey::all() {
            assert_eq!(NumericKey::named(&key.full_name(), &[]).unwrap(), key);
            let range = key.measure.range();
            let value = (range.start() + (range.end() - range.start()).min(10.0) / 2.0).ceil();
            let value = value.min(*range.end());
            let read = key.measure.read(&key.measure.written(value));
            assert!((read.unwrap() - value).abs() <= 1e-9 * value.abs(), "{key:?}");
        }
    }
}
