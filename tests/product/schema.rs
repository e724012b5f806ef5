//! The JSON Schema and the reader agree, as a real validator judges it.

use orbitmix::Problem;
use serde_json::{Value, json};

use crate::support::*;

/// Faults of one key by itself, which the schema must see too.
const FAULTS_OF_KIND: [&str; 9] = [
    "has no unit",
    "not a unit that fits",
    "is not a number",
    "is not an angle",
    "not between 0 and 1",
    "not one of its choices",
    "is not a date",
    "must be a",
    "unknown key",
];
/// Other keys decide whether these are needed, which only the reader knows.
const NEEDED_BY_OTHERS: [&str; 7] =
    ["apogee", "arg_of_perigee", "eccentricity", "repeat", "age", "max_satellites", "perigee"];

fn validator() -> jsonschema::Validator {
    jsonschema::validator_for(
        &serde_json::from_str(&Case::new("").text("export --to schema")).unwrap(),
    )
    .unwrap()
}

/// As editors hand TOML to a validator, with dates as text.
fn as_json(value: toml::Value) -> Value {
    match value {
        toml::Value::Datetime(date) => date.to_string().into(),
        toml::Value::Array(items) => items.into_iter().map(as_json).collect(),
        toml::Value::Table(fields) => {
            fields.into_iter().map(|(key, value)| (key, as_json(value))).collect()
        }
        other => json!(other),
    }
}

fn samples() -> Vec<Value> {
    let mut paths = shipped_problems();
    paths.extend(
        ["1", "2"].map(|format| in_repository(&format!("tests/formats/{format}/problem.toml"))),
    );
    paths
        .iter()
        .map(|path| as_json(toml::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()))
        .collect()
}

fn pointers(value: &Value, pointer: String, found: &mut Vec<String>) {
    let fields =
        value.as_object().into_iter().flatten().map(|(key, inner)| (key.replace('/', "~1"), inner));
    let items = value
        .as_array()
        .into_iter()
        .flatten()
        .enumerate()
        .map(|(index, inner)| (index.to_string(), inner));
    for (step, inner) in fields.chain(items) {
        found.push(format!("{pointer}/{step}"));
        pointers(inner, format!("{pointer}/{step}"), found);
    }
}

/// The problem with one value changed or left out.
fn changed(problem: &Value, pointer: &str) -> Vec<Value> {
    let old = problem.pointer(pointer).unwrap();
    let text = old.as_str().map_or_else(|| old.to_string(), str::to_owned);
    let mut values = vec![json!(text.to_uppercase()), json!([old]), json!({ "odd": 1 })];
    values.extend(old.get(0).cloned());
    values.extend([
        json!(99.9),
        json!(3),
        json!(-1),
        json!(1e20),
        json!(true),
        json!("3"),
        json!("99.9"),
    ]);
    values
        .extend(["550 km", "2 h", "50%", "sso", "45°30′N", "2031-01-01", "soon"].map(Value::from));
    let with = |value: Value| {
        let mut problem = problem.clone();
        *problem.pointer_mut(pointer).unwrap() = value;
        problem
    };
    let ((parent, key), mut without) = (pointer.rsplit_once('/').unwrap(), problem.clone());
    let removed =
        without.pointer_mut(parent).unwrap().as_object_mut().and_then(|table| table.remove(key));
    values.into_iter().map(with).chain(removed.map(|_| without)).collect()
}

#[test]
fn the_schema_takes_what_the_reader_takes_and_refuses_its_faults_of_kind() {
    let (validator, mut seen, mut disagreements, mut refusals) =
        (validator(), std::collections::HashSet::new(), Vec::new(), 0);
    for sample in samples() {
        assert!(validator.is_valid(&sample), "{sample}");
        let mut all = Vec::new();
        pointers(&sample, String::new(), &mut all);
        // Each key is tried once for each form that its value has.
        all.retain(|pointer| {
            let form = std::mem::discriminant(sample.pointer(pointer).unwrap());
            let unnamed = pointer
                .strip_prefix("/stations/")
                .map_or(pointer.as_str(), |rest| rest.trim_start_matches(|c| c != '/'));
            seen.insert((unnamed.replace(char::is_numeric, ""), form))
        });
        for (pointer, problem) in all.iter().flat_map(|pointer| {
            changed(&sample, pointer).into_iter().map(move |each| (pointer, each))
        }) {
            let (cause, value) = (
                Problem::from_toml(&toml::to_string(&problem).unwrap()).err(),
                problem.pointer(pointer),
            );
            let is_of_kind = |cause: &str| {
                FAULTS_OF_KIND.iter().any(|fault| cause.contains(fault))
                    || cause.contains("is out of range")
                        && value.is_some_and(Value::is_number)
                        && !cause.contains("position fix")
                    // A range of altitude has no step beside `repeat.max_days`.
                    || cause.contains("is missing")
                        && !cause.starts_with("altitude: `step`")
                        && !NEEDED_BY_OTHERS.iter().any(|key| cause.contains(&format!("`{key}`")))
            };
            let is_valid = validator.is_valid(&problem);
            refusals += usize::from(!is_valid);
            if cause.as_ref().map_or(!is_valid, |error| is_valid && is_of_kind(error.cause())) {
                disagreements.push(format!(
                    "{pointer} = {value:?}: {:?}",
                    cause.as_ref().map(|error| error.cause())
                ));
            }
        }
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    assert!(refusals > 1000);
}
