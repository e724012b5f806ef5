//! Reads features from JSON, which is either GeoJSON or a plain list of objects.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::feature::{FeatureSet, MapFeature, PropertyBudget};
use super::geojson;
use crate::error::InputError;
use crate::problem::read::formats::layers;
use crate::problem::read::formats::sheets::rows;
use crate::problem::read::node::{Node, Read};
use crate::problem::read::source::Source;

const FIX: &str = "give GeoJSON, or a list such as [{ \"name\": \"A\", \"lat\": 48, \"lon\": 11 }]";
/// How many of a list's objects are looked at to decide whether it is the list that is wanted.
const SAMPLED_RECORDS: usize = 100;

/// Reads GeoJSON, or else one list of objects from anywhere in the document. `layer` names that
/// list by its key. Without it, `is_wanted` is given the fields of each list as a CSV header, and
/// picks one.
pub fn read(
    source: &Source,
    layer: Option<&Node>,
    is_wanted: &dyn Fn(&Source) -> bool,
    notes: &mut Vec<String>,
) -> Read<FeatureSet> {
    let mut document: Value = source.json(FIX)?;
    let dialect = match document["type"].as_str() {
        Some("Topology") => Some("TopoJSON"),
        _ => {
            document["features"][0].get("attributes").or(document.get("rings")).map(|_| "Esri JSON")
        }
    };
    if let Some(dialect) = dialect {
        return Err(InputError::new(
            format!("{} is {dialect}, which is not read here", source.name()),
            "export it as GeoJSON",
        ));
    }
    if document[0]["type"] == "Feature" {
        document = json!({ "type": "FeatureCollection", "features": document });
    }
    let format_has_shapes = document["type"].is_string()
        && ["features", "geometry", "geometries", "coordinates"]
            .iter()
            .any(|key| document.get(key).is_some());
    let features = if format_has_shapes {
        layers::refuse(layer)?;
        geojson::features(source, document)?
    } else {
        let mut lists = Vec::new();
        find_lists("", &document, &mut lists);
        if lists.is_empty() {
            return Err(InputError::new(
                format!("{} holds no list of objects", source.name()),
                FIX,
            ));
        }
        let names = lists.iter().map(|(name, _)| *name).collect_vec();
        let fits = |index: usize| {
            let sampled = records(lists[index].1)
                .take(SAMPLED_RECORDS)
                .map_while(Result::ok)
                .flat_map(|record| record.properties);
            let titles = sampled.map(|(key, _)| key).chain(["name".into()]).unique();
            rows::as_csv("", std::iter::once(titles)).is_ok_and(|header| is_wanted(&header))
        };
        records(lists[layers::choose(&source.path, &names, layer, fits, notes)?].1)
            .collect::<Read<_>>()?
    };
    Ok(FeatureSet { name: source.name(), format_has_shapes, features })
}

/// Collects each list of objects within `value`, with the key that it stands under. An object whose
/// fields are all places counts as a list too. The search goes down through other objects, because
/// web services wrap their lists.
fn find_lists<'a>(key: &'a str, value: &'a Value, lists: &mut Vec<(&'a str, &'a Value)>) {
    let is_place = |value: &Value| {
        let names_latitude = |key: &String| key.to_lowercase().starts_with("lat");
        value.as_object().is_some_and(|fields| {
            fields.iter().any(|(key, field)| names_latitude(key) && !field.is_object())
        })
    };
    match value {
        Value::Array(items) if items.iter().any(Value::is_object) => lists.push((key, value)),
        Value::Object(fields) if !fields.is_empty() && fields.values().all(is_place) => {
            lists.push((key, value))
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(key, value)| find_lists(key, value, lists))
        }
        _ => {}
    }
}

/// The objects of a list, as features without shapes. If the list is an object keyed by name, each
/// key is added as the property `name`.
fn records(list: &Value) -> impl Iterator<Item = Read<MapFeature>> {
    let by_name = list.as_object().into_iter().flatten().map(|(name, item)| (Some(name), item));
    let in_order = list.as_array().into_iter().flatten().map(|item| (None, item));
    let mut budget = PropertyBudget::default();
    by_name.chain(in_order).map(move |(name, item)| {
        let mut properties = Vec::new();
        for (key, value) in item.as_object().unwrap_or(&Map::new()) {
            geojson::add_property(key.clone(), value, &mut properties, &mut budget)?;
        }
        properties.extend(name.map(|name| ("name".to_owned(), name.clone())));
        Ok(MapFeature { properties, shapes: Vec::new() })
    })
}
