//! GeoJSON.

use geojson::{Feature, GeoJson, Geometry, GeometryValue, Position};
use serde::Deserialize;
use serde_json::Value;

use super::feature::{MapFeature, MapShape, PropertyRoom, coordinate};
use crate::error::InputError;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;

const FIX: &str = "give GeoJSON with polygons, lines or points";

/// `document` is the source as it was parsed.
pub fn features(source: &Source, mut document: Value) -> Read<Vec<MapFeature>> {
    drop_empty_geometries(&mut document);
    // Only the text can tell where a fault is.
    let features = match GeoJson::deserialize(&document).or_else(|_| source.json(FIX))? {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(geometry) => vec![geometry.into()],
    };
    let mut room = PropertyRoom::default();
    let converted = features.into_iter().map(|own| feature(own, &mut room)).collect::<Read<_>>();
    converted.map_err(|error| match document["crs"]["properties"]["name"].as_str() {
        Some(system) if !system.ends_with("4326") && !system.ends_with("CRS84") => InputError::new(
            format!("{} is projected, in {system}", source.name()),
            "export it as WGS 84 (EPSG:4326)",
        ),
        _ => error.about(&source.name()),
    })
}

/// Tools write a missing shape in several ways that the standard does not have.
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

fn feature(feature: Feature, room: &mut PropertyRoom) -> Read<MapFeature> {
    let mut shapes = Vec::new();
    feature.geometry.iter().try_for_each(|geometry| add_shapes(geometry, &mut shapes))?;
    let mut properties = Vec::new();
    for (key, value) in feature.properties.iter().flatten() {
        add_property(key.clone(), value, &mut properties, room)?;
    }
    if let Some(id) =
        feature.id.filter(|_| !properties.iter().any(|(key, _)| key.eq_ignore_ascii_case("id")))
    {
        add_property("id".into(), &serde_json::json!(id), &mut properties, room)?;
    }
    Ok(MapFeature { properties, shapes })
}

/// The fields of an object become properties of their own, as "location lat".
pub fn add_property(
    key: String,
    value: &Value,
    properties: &mut Vec<(String, String)>,
    room: &mut PropertyRoom,
) -> Read<()> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let property = match value {
        Value::Object(fields) => {
            return fields.iter().try_for_each(|(inner, value)| {
                add_property(format!("{key} {inner}"), value, properties, room)
            });
        }
        Value::Null => (key, String::new()),
        Value::Array(items) => (key, items.iter().map(text).collect::<Vec<_>>().join(";")),
        _ => (key, text(value)),
    };
    room.take(std::slice::from_ref(&property))?;
    properties.push(property);
    Ok(())
}

fn add_shapes(geometry: &Geometry, shapes: &mut Vec<MapShape>) -> Read<()> {
    let spot = |at: &Position| {
        Ok(MapShape::Spot {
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
    let own: Vec<Read<MapShape>> = match &geometry.value {
        GeometryValue::Point { coordinates } => vec![spot(coordinates)],
        GeometryValue::MultiPoint { coordinates } => coordinates.iter().map(spot).collect(),
        GeometryValue::LineString { coordinates } => vec![line(coordinates).map(MapShape::Route)],
        GeometryValue::MultiLineString { coordinates } => {
            coordinates.iter().map(|each| line(each).map(MapShape::Route)).collect()
        }
        GeometryValue::Polygon { coordinates } => vec![area(coordinates)],
        GeometryValue::MultiPolygon { coordinates } => coordinates.iter().map(area).collect(),
        GeometryValue::GeometryCollection { geometries } => {
            return geometries.iter().try_for_each(|part| add_shapes(part, shapes));
        }
    };
    own.into_iter().try_for_each(|shape| shape.map(|shape| shapes.push(shape)))
}
