//! Builds a JSON Schema of the problem file, for editors. The schema checks each key by itself,
//! whereas the problem's reader also checks how keys combine.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::problem::read::keys::{Absence, INTERVAL, Key, RANGE, TOP, ValueKind};
use crate::problem::read::measure::Measure;
use crate::units::{Dimension, LENGTH_KM};

/// The pattern of a number in quotes, which may have a typographic sign, or spaces between its
/// thousands.
const NUMBER: &str = r"[^A-Za-z0-9%,]*[0-9][0-9._\s]*([eE][^A-Za-z0-9%,]?[0-9]+\s*)?";
/// The pattern of a share in quotes: a number from 0 to 1, or a percentage.
const SHARE: &str = r"\+?(0*1(\.0*)?|0*\.[0-9]+|0+\.?|[0-9.]+[eE]-[0-9]+|(100(\.0*)?|[0-9]{1,2}\.?|[0-9]{0,2}\.[0-9]+)\s*%)";

/// The schema of the whole problem file.
pub fn schema() -> Value {
    let head = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "orbitmix problem",
    });
    merged(head, of_kind(&ValueKind::Table(TOP), "#"))
}

/// Returns the object `into` with the fields of the object `from` added, replacing any of the same
/// name.
fn merged(mut into: Value, from: Value) -> Value {
    if let (Value::Object(into), Value::Object(from)) = (&mut into, from) {
        into.extend(from);
    }
    into
}

/// The schema of a table with these keys and no others. `of_key` gives the schema of each key's
/// value.
fn of_table(keys: &[Key], of_key: impl Fn(&Key) -> Value) -> Value {
    let mut properties = Map::new();
    let mut required = Vec::new();
    let mut lacks = Vec::new();
    for key in keys {
        let mut property = merged(json!({ "description": key.meaning }), of_key(key));
        match key.absence {
            Absence::Allowed => {}
            Absence::Default(text) => {
                property["default"] = serde_json::from_str(text).unwrap_or(json!(text))
            }
            Absence::Refused([]) => required.push(key.name),
            Absence::Refused(others) => {
                let alternatives =
                    [&key.name].into_iter().chain(others).map(|name| json!({ "required": [name] }));
                lacks.push(json!({ "not": { "anyOf": alternatives.collect_vec() } }));
            }
        }
        properties.insert(key.name.to_owned(), property);
    }
    let table = json!({
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": false,
    });
    // `allOf` would say this more directly, but it turns off the completion of keys in some
    // editors.
    if lacks.is_empty() { table } else { merged(table, json!({ "not": { "anyOf": lacks } })) }
}

/// The schema of a list of exactly two values.
fn pair(first: Measure, second: Measure) -> Value {
    let items = [first, second].map(of_measure);
    json!({ "type": "array", "items": items, "minItems": 2, "maxItems": 2 })
}

/// The schema of one kind of value. `pointer` is the JSON Pointer of the place where the result
/// will stand in the whole schema, so that it can refer to its own parts.
fn of_kind(kind: &ValueKind, pointer: &str) -> Value {
    match *kind {
        ValueKind::Text => json!({ "type": ["string", "number", "boolean"] }),
        ValueKind::Word(words) => {
            json!({ "anyOf": [{ "enum": words }, matching(&in_any_case(words.iter().copied()))] })
        }
        ValueKind::Flag => {
            json!({ "anyOf": [{ "type": "boolean" }, matching(&in_any_case(["true", "false"]))] })
        }
        ValueKind::Date => date(),
        ValueKind::Measured(measure) => of_measure(measure),
        ValueKind::Ranged(value, step) => {
            let range =
                of_table(RANGE, |key| of_measure(if key.name == "step" { step } else { value }));
            json!({ "anyOf": [of_measure(value), range] })
        }
        ValueKind::Interval(end) => {
            json!({
                "anyOf": [
                    pair(end, end),
                    of_table(INTERVAL, |_| of_measure(end)),
                    matching(".*[0-9].*[-–,].*[0-9].*"),
                ],
            })
        }
        ValueKind::Pair(first, second) => pair(first, second),
        ValueKind::List(item) => {
            let pointer = format!("{pointer}/items");
            json!({
                "items": of_kind(item, &pointer),
                "anyOf": [{ "type": "array" }, { "$ref": pointer }],
            })
        }
        ValueKind::Several(least, item) => {
            json!({
                "type": "array",
                "minItems": least,
                "items": of_kind(item, &format!("{pointer}/items")),
            })
        }
        ValueKind::Table(keys) => {
            of_table(keys, |key| of_kind(&key.kind, &format!("{pointer}/properties/{}", key.name)))
        }
        ValueKind::Named(value) => {
            json!({
                "type": "object",
                "additionalProperties": of_kind(value, &format!("{pointer}/additionalProperties")),
            })
        }
        ValueKind::Either(kinds) => {
            let alternatives = kinds
                .iter()
                .enumerate()
                .map(|(index, kind)| of_kind(kind, &format!("{pointer}/anyOf/{index}")));
            json!({ "anyOf": alternatives.collect_vec() })
        }
    }
}

/// The schema of a measured value. A bare number is checked against the measure's range, and text
/// only against its form.
fn of_measure(measure: Measure) -> Value {
    let range = measure.range();
    let bare_or = |kind: &str, pattern: &str| {
        let bare =
            json!({ "type": [kind, "string"], "minimum": range.start(), "maximum": range.end() });
        merged(matching(pattern), bare)
    };
    let with_unit =
        |dimension: &Dimension| format!("{NUMBER}{}", in_any_case(dimension.spellings()));
    let degrees = |letters: &str| {
        let word = format!("[eE{letters}]|{}", in_any_case(["degrees", "deg"]));
        format!("([^A-Za-z0-9%,]|{word})*[0-9]([^A-Za-z%,-]|[eE]-|{word})*")
    };
    match measure {
        Measure::Whole(..) => bare_or("integer", NUMBER),
        Measure::Number(..) => bare_or("number", NUMBER),
        Measure::Angle(..) => bare_or("number", &degrees("")),
        Measure::Latitude => bare_or("number", &degrees("NnSs")),
        Measure::Longitude => bare_or("number", &degrees("Ww")),
        Measure::Share(..) => bare_or("number", SHARE),
        Measure::TimeOfDay => {
            bare_or("number", r"[0-9.]+(\s*:\s*[0-9.]+){0,2}\s*([AaPp]\.?[Mm]\.?)?")
        }
        Measure::Quantity(dimension, ..) if dimension.is_time() => {
            matching(&format!("{}|[0-9]+:[0-9]+:[0-9.]+", with_unit(dimension)))
        }
        Measure::Quantity(dimension, ..) => matching(&with_unit(dimension)),
        Measure::Height => {
            json!({
                "anyOf": [matching(&format!(r"{}|0+\.?0*", with_unit(&LENGTH_KM))), { "const": 0 }],
            })
        }
    }
}

/// The schema of a date. Some editors accept an unquoted TOML date only if a `format` names its
/// kind, so each kind is listed.
fn date() -> Value {
    let text = matching("(19|2[0-2])[0-9]{2}([^A-Za-z0-9/.]|[0-9]{4}[Tt ]).*");
    let [date, instant, local] = ["date", "date-time", "date-time-local"].map(|format| {
        let mut unquoted = text.clone();
        unquoted["format"] = format.into();
        unquoted
    });
    json!({ "anyOf": [text, date, instant, local] })
}

/// The schema of a string that matches a pattern as a whole, apart from spaces round it.
fn matching(pattern: &str) -> Value {
    json!({ "type": "string", "pattern": format!(r"^\s*({pattern})\s*$") })
}

/// A pattern that matches any of some words in upper or lower case. A schema's patterns have no
/// flag for ignoring case.
fn in_any_case<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let letter = |c: char| match c {
        '^' => r"\^".into(),
        c if c.is_ascii_alphabetic() => {
            format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase())
        }
        c => c.to_string(),
    };
    format!("({})", words.into_iter().map(|word| word.chars().map(letter).join("")).join("|"))
}
