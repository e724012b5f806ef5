//! Reads the features of a GeoJSON document.

use geojson::{Feature, GeoJson, Geometry, GeometryValue, Position};
use serde::Deserialize;
use serde_json::Value;

use super::feature::{MapFeature, MapShape, PropertyBudget, coordinate};
use crate::error::InputError;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;

const FIX: &str = "give GeoJSON with polygons, lines or points";

/// Reads the features of `document`, which is `source` parsed as plain JSON.
pub fn features(source: &Source, mut document: Value) -> Read<Vec<MapFeature>> {
    drop_empty_geometries(&mut document);
    // If the document is not valid GeoJSON, the text is parsed again, because only that gives the
    // position of the error.
    let features = match GeoJson::deserialize(&document).or_else(|_| source.json(FIX))? {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(geometry) => vec![geometry.into()],
    };
    let mut budget = PropertyBudget::default();
    let converted =
        features.into_iter().map(|parsed| feature(parsed, &mut budget)).collect::<Read<_>>();
    converted.map_err(|error| match document["crs"]["properties"]["name"].as_str() {
        Some(system) if !system.ends_with("4326") && !system.ends_with("CRS84") => InputError::new(
            format!("{} is projected, in {system}", source.name()),
            "export it as WGS 84 (EPSG:4326)",
        ),
        _ => error.about(&source.name()),
    })
}

/// Makes a feature's missing or empty geometry null, and removes empty geometries from collections.
/// Programs write a missing shape in several ways that the parser would refuse.
fn drop_empty_geometries(value: &mut Value) {
    fn has_number(value: &Value) -> bool {
        value.as_array().map_or(!value.is_null(), |items| items.iter().any(has_number))
    }
    let is_empty = |geometry: &Value| {
        geometry.get("geometries").is_none() && !has_number(&geometry["coordinates"])
    };
    if value["type"] == "Feature" && value.get("geometry").is_none_or(is_empty) {
        value["geometry"] = Value::Null;
    }
    if let Some(Value::Array(parts)) = value.get_mut("geometries") {
        parts.retain(|part| !is_empty(part));
    }
    for key in ["features", "geometry", "geometries"] {
        match value.get_mut(key) {
            Some(Value::Array(items)) => items.iter_mut().for_each(drop_empty_geometries),
            Some(item) => drop_empty_geometries(item),
            None => {}
        }
    }
}

/// Converts one feature. Its `id` becomes a property, unless it has a property of that name.
fn feature(feature: Feature, budget: &mut PropertyBudget) -> Read<MapFeature> {
    let mut shapes = Vec::new();
    feature.geometry.iter().try_for_each(|geometry| add_shapes(geometry, &mut shapes))?;
    let mut properties = Vec::new();
    for (key, value) in feature.properties.iter().flatten() {
        add_property(key.clone(), value, &mut properties, budget)?;
    }
    if let Some(id) = feature.id
        && !properties.iter().any(|(key, _)| key.eq_ignore_ascii_case("id"))
    {
        add_property("id".into(), &serde_json::json!(id), &mut properties, budget)?;
    }
    Ok(MapFeature { properties, shapes })
}

/// Adds a JSON value as a property. Each field of an object becomes a property of its own, with a
/// name such as "location lat". The items of a list are joined by semicolons.
pub fn add_property(
    key: String,
    value: &Value,
    properties: &mut Vec<(String, String)>,
    budget: &mut PropertyBudget,
) -> Read<()> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let property = match value {
        Value::Object(fields) => {
            return fields.iter().try_for_each(|(inner, value)| {
                add_property(format!("{key} {inner}"), value, properties, budget)
            });
        }
        Value::Null => (key, String::new()),
        Value::Array(items) => (key, items.iter().map(text).collect::<Vec<_>>().join(";")),
        _ => (key, text(value)),
    };
    budget.take(std::slice::from_ref(&property))?;
    properties.push(property);
    Ok(())
}

fn add_shapes(geometry: &Geometry, shapes: &mut Vec<MapShape>) -> Read<()> {
    let point = |at: &Position| {
        Ok(MapShape::Point {
            at: coordinate(at.as_slice())?,
            height_m: at.as_slice().get(2).copied(),
        })
    };
    let line = |positions: &Vec<Position>| {
        positions.iter().map(|at| coordinate(at.as_slice())).collect::<Read<Vec<_>>>()
    };
    let area = |rings: &Vec<Vec<Position>>| {
        rings.iter().map(line).collect::<Read<_>>().map(MapShape::Area)
    };
    let converted: Vec<Read<MapShape>> = match &geometry.value {
        GeometryValue::Point { coordinates } => vec![point(coordinates)],
        GeometryValue::MultiPoint { coordinates } => coordinates.iter().map(point).collect(),
        GeometryValue::LineString { coordinates } => vec![line(coordinates).map(MapShape::Route)],
        GeometryValue::MultiLineString { coordinates } => {
            coordinates.iter().map(|positions| line(positions).map(MapShape::Route)).collect()
        }
        GeometryValue::Polygon { coordinates } => vec![area(coordinates)],
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().map(area).collect(),
        GeometryValue::GeometryCollection { geometries } => {
            return geometries.iter().try_for_each(|part| add_shapes(part, shapes));
        }
    };
    converted.into_iter().try_for_each(|shape| shape.map(|shape| shapes.push(shape)))
}
