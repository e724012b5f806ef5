//! A JSON Schema of the problem file, for editors. It checks keys and kinds of value; the reader checks the rest.

use serde_json::{Map, Value, json};

use crate::problem::read::keys::{Key, TOP, ValueKind};

pub fn schema() -> Value {
    let mut schema = json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": "orbitmix problem" });
    merge(&mut schema, of_table(TOP));
    schema
}

fn merge(into: &mut Value, from: Value) {
    if let (Value::Object(into), Value::Object(from)) = (into, from) {
        into.extend(from);
    }
}

fn of_table(keys: &[Key]) -> Value {
    let property = |key: &Key| {
        let mut property = json!({ "description": key.meaning });
        merge(&mut property, of_kind(&key.kind));
        (key.name.to_owned(), property)
    };
    json!({ "type": "object", "properties": keys.iter().map(property).collect::<Map<_, _>>(), "additionalProperties": false })
}

fn of_kind(kind: &ValueKind) -> Value {
    match kind {
        ValueKind::Text => json!({ "type": "string" }),
        ValueKind::Word(words) => json!({ "enum": words }),
        ValueKind::Flag => json!({ "type": "boolean" }),
        ValueKind::Whole => json!({ "type": "integer", "minimum": 0 }),
        ValueKind::Number => json!({ "type": "number", "minimum": 0 }),
        ValueKind::Marked => json!({ "type": ["number", "string"] }),
        ValueKind::Quantity => json!({ "type": "string", "pattern": "[0-9.]\\s*[A-Za-z][A-Za-z/ ]*$" }),
        ValueKind::Date => json!({ "type": "string", "pattern": "^[0-9]{4}-" }),
        ValueKind::List(item) => json!({ "type": "array", "items": of_kind(item) }),
        ValueKind::Table(keys) => of_table(keys),
        ValueKind::Named(value) => json!({ "type": "object", "additionalProperties": of_kind(value) }),
        ValueKind::Either(kinds) => json!({ "anyOf": kinds.iter().map(of_kind).collect::<Vec<_>>() }),
    }
}
