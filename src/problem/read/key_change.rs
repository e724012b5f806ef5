//! Finds a numeric key of the problem file by its name, and gives it another value before the
//! problem is read. `sweep` varies keys in this way.

use std::fmt;

use itertools::Itertools;

use super::keys::{self, Key, ValueKind};
use super::measure::Measure;
use super::node::{Node, Read, Value};
use crate::error::InputError;
use crate::text::{listed, suggestion};

/// A key of the problem file that holds a number. [`Parameter`](crate::Parameter) reads one from
/// its name.
#[derive(Clone, Copy)]
pub struct NumericKey {
    /// The names of the tables that lead to the key from the top of the file, and then the key's
    /// own name. The unused entries at the end are empty.
    path: [&'static str; DEEPEST],
    pub(crate) measure: Measure,
}

/// The most names in a key's path, as in `service.radio.rain.rate`.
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

/// The measure of a kind of value, if such a value can be written as a single number.
fn measure_of(kind: &ValueKind) -> Option<Measure> {
    match *kind {
        ValueKind::Measured(measure) | ValueKind::Ranged(measure, _) => Some(measure),
        ValueKind::List(item) => measure_of(item),
        ValueKind::Either(kinds) => kinds.iter().find_map(measure_of),
        _ => None,
    }
}

/// The keys of a kind of value, if such a value can be a table or hold tables.
fn keys_of(kind: &ValueKind) -> Option<&'static [Key]> {
    match *kind {
        ValueKind::Table(keys) => Some(keys),
        ValueKind::List(item) | ValueKind::Named(item) => keys_of(item),
        ValueKind::Either(kinds) => kinds.iter().find_map(keys_of),
        _ => None,
    }
}

/// Adds to `found` every numeric key among `keys` and in the tables below them, except `format`.
/// `path` leads to the table that has `keys`.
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
    /// Every numeric key of the problem file.
    pub(crate) fn all() -> Vec<Self> {
        let mut all = Vec::new();
        add_numeric(keys::TOP, [""; DEEPEST], &mut all);
        all
    }

    /// Finds a key by its name, which is preceded by as many of its tables as are needed to make it
    /// unique, as in `satellite.cost`. The error for an unknown name may suggest one of
    /// `other_names` as well as a key.
    pub(crate) fn named(text: &str, other_names: &[&'static str]) -> Result<Self, InputError> {
        let all = Self::all();
        let wanted = text.trim().to_lowercase().replace('-', "_");
        let ends_as_wanted =
            |key: &&Self| format!(".{}", key.full_name()).ends_with(&format!(".{wanted}"));
        let mut found = all.iter().filter(ends_as_wanted).collect_vec();
        // A radio's key means the one in `radio`, unless the text names `gateway_radio`.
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

    /// The used entries of the key's path.
    fn names(&self) -> &[&'static str] {
        &self.path[..self.path.iter().filter(|name| !name.is_empty()).count()]
    }

    /// The key's own name, without its tables.
    pub(crate) fn name(self) -> &'static str {
        self.names()[self.names().len() - 1]
    }

    /// The key's whole path, joined by dots.
    pub(crate) fn full_name(self) -> String {
        self.names().join(".")
    }

    /// The name of the top-level table that the key lies in. A top-level key gives its own name.
    pub(crate) fn table(self) -> &'static str {
        self.path[0]
    }
}

/// A new value for one key.
///
/// A key may belong to a list of tables, such as the services. Unless `only` picks some, the value
/// then goes to those that have the key already, or to all of them if none has.
pub struct KeyChange {
    pub key: NumericKey,
    pub value: f64,
    /// The indices of the tables to change in that list. If it is empty, any of them may change.
    pub only: Vec<usize>,
}

fn children(node: &mut Node) -> &mut [Node] {
    match &mut node.value {
        Value::List(nodes) | Value::Table(nodes) => nodes,
        Value::Scalar(_) => &mut [],
    }
}

/// The tables under the key `name` of a table: the items of a list, the entries of `stations`, or
/// else the one table that is there.
fn tables_under<'n>(table: &'n mut Node, name: &str) -> Vec<&'n mut Node> {
    let Some(field) = children(table).iter_mut().find(|field| &*field.key == name) else {
        return Vec::new();
    };
    let is_several = field.is_list() || name == "stations";
    let nodes = if is_several { children(field) } else { std::slice::from_mut(field) };
    nodes.iter_mut().filter(|node| node.is_table()).collect()
}

/// Sets a key of a table. If the key is new, errors about it point at the table.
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
    /// Applies the change to a problem file's tree, and adds a single table such as `[mission]` if
    /// that is missing. A key of the services is left for [`Self::apply_to_services`], because some
    /// services may still have to be imported.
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

    /// Applies the change to the written and imported services, if its key is one of theirs.
    pub(super) fn apply_to_services(&self, services: &mut [Node]) -> Read<()> {
        if self.key.table() != "service" {
            return Ok(());
        }
        self.apply_to(services.iter_mut().collect())
    }

    /// Applies the change to the chosen ones of `tables`, which are the outermost tables on the
    /// key's path.
    fn apply_to(&self, tables: Vec<&mut Node>) -> Read<()> {
        let is_chosen = |index: &usize| self.only.is_empty() || self.only.contains(index);
        let chosen = tables.into_iter().enumerate().filter(|(index, _)| is_chosen(index));
        let mut tables = chosen.map(|(_, table)| table).collect_vec();
        let names = self.key.names();
        for inner in names.get(1..names.len() - 1).unwrap_or_default() {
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
