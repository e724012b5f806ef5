//! The generator draws every key that the reader knows.

use std::collections::BTreeSet;

use serde_json::Value;

use super::draw;

/// The keys of a range or a stretch are the same wherever one stands.
fn path_of(parent: &str, key: &str) -> String {
    let is_end = ["from", "to", "step"].contains(&key)
        && !["service", "mission"].iter().any(|table| parent.ends_with(table));
    if is_end { format!("range.{key}") } else { format!("{parent}.{key}") }
}

fn add_known(schema: &Value, path: &str, found: &mut BTreeSet<String>) {
    for (key, own) in schema["properties"].as_object().into_iter().flatten() {
        found.insert(path_of(path, key));
        add_known(own, &path_of(path, key), found);
    }
    if schema["additionalProperties"].is_object() {
        add_known(&schema["additionalProperties"], &format!("{path}.*"), found);
    }
    let alternatives = schema["anyOf"].as_array().into_iter().flatten().chain(schema.get("items"));
    alternatives.for_each(|each| add_known(each, path, found));
}

fn add_drawn(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    value.as_array().into_iter().flatten().for_each(|item| add_drawn(item, path, found));
    for (key, own) in value.as_object().into_iter().flatten() {
        let own_path = path_of(path, if path == ".stations" { "*" } else { key });
        add_drawn(own, &own_path, found);
        found.insert(own_path);
    }
}

#[test]
fn the_generator_draws_every_key_that_the_reader_knows() {
    let (mut known, mut drawn) = (BTreeSet::new(), BTreeSet::new());
    add_known(&serde_json::from_str(&orbitmix::schema().text.unwrap()).unwrap(), "", &mut known);
    // These are the seeds of `make soak`.
    for seed in 0..2000 {
        add_drawn(&draw::problem(seed).requiring(|_| 0.5).files().0, "", &mut drawn);
    }
    assert!(known.contains(".orbit.walker.max_planes") && known.contains(".stations.*.horizon"));
    assert_eq!(known.difference(&drawn).collect::<Vec<_>>(), [""; 0]);
}
