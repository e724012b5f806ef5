//! Areas and points from GeoJSON.

use geo::{BoundingRect, Coord, LineString, Polygon, Translate};
use geojson::{Feature, GeoJson, Geometry, GeometryValue, Position};
use serde_json::Value;

use crate::earth::Point;
use crate::error::InputError;
use crate::problem::read::node::{Node, Read};
use crate::problem::read::source::Source;
use crate::text::suggestion;
use crate::units::wrapped_lon_deg;

pub fn read(source: &Source, filter: Option<&Node>, notes: &mut Vec<String>) -> Read<(Vec<Polygon>, Vec<Point>)> {
    let mut features = match source.json("give GeoJSON with polygons or points")? {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(geometry) => vec![geometry.into()],
    };
    for condition in filter.map(Node::fields).transpose()?.unwrap_or_default() {
        features = matching(features, condition)?;
    }
    let mut shapes = Shapes::default();
    let about_file = |error: InputError| error.about(&source.name());
    for feature in &features {
        match &feature.geometry {
            Some(geometry) => shapes.add(geometry).map_err(about_file)?,
            None => notes.push(format!("{}: a feature has no geometry, and was skipped", source.name())),
        }
    }
    if shapes.has_long_edge {
        notes.push(format!(
            "{}: an edge spans more than 180° of longitude; one of more than 270° is taken the short way, across 180°, \
             and a shorter one as written, unless its ring keeps to one parallel. More corners would leave no doubt",
            source.name()
        ));
    }
    Ok((shapes.areas, shapes.spots))
}

/// Keeps the features whose property has one of the wanted values; each of them must be found.
fn matching(features: Vec<Feature>, condition: &Node) -> Read<Vec<Feature>> {
    let property = |feature: &Feature| {
        let properties = feature.properties.as_ref()?;
        let in_any_case =
            || properties.iter().find(|(key, _)| key.eq_ignore_ascii_case(&condition.key)).map(|(_, value)| value);
        Some(match properties.get(&*condition.key).or_else(in_any_case)? {
            Value::String(text) => text.trim().to_owned(),
            other => other.to_string(),
        })
    };
    let values: Vec<String> = features.iter().filter_map(property).collect();
    if values.is_empty() {
        let keys =
            features.first().and_then(|feature| feature.properties.as_ref()).into_iter().flat_map(|all| all.keys());
        let fix = suggestion(&condition.key, keys.map(String::as_str));
        return Err(condition.key_error(format!("no feature has the property `{}`", condition.key), fix));
    }
    let same = |a: &str, b: &str| {
        a.to_lowercase() == b.to_lowercase() || a.parse::<f64>().is_ok_and(|number| b.parse() == Ok(number))
    };
    let wanted = condition.each(|item| match item.text()?.trim() {
        text if values.iter().any(|value| same(value, text)) => Ok(text.to_owned()),
        text => Err(item
            .error(format!("no feature has the value `{text}`"), suggestion(text, values.iter().map(String::as_str)))),
    })?;
    Ok(features
        .into_iter()
        .filter(|feature| property(feature).is_some_and(|value| wanted.iter().any(|text| same(&value, text))))
        .collect())
}

#[derive(Default)]
struct Shapes {
    areas: Vec<Polygon>,
    spots: Vec<Point>,
    has_long_edge: bool,
}

impl Shapes {
    fn add(&mut self, geometry: &Geometry) -> Read<()> {
        match &geometry.value {
            GeometryValue::Point { coordinates } => self.add_spot(coordinates),
            GeometryValue::MultiPoint { coordinates } => coordinates.iter().try_for_each(|spot| self.add_spot(spot)),
            GeometryValue::Polygon { coordinates } => self.add_area(coordinates),
            GeometryValue::MultiPolygon { coordinates } => {
                coordinates.iter().try_for_each(|rings| self.add_area(rings))
            }
            GeometryValue::GeometryCollection { geometries } => geometries.iter().try_for_each(|part| self.add(part)),
            GeometryValue::LineString { .. } | GeometryValue::MultiLineString { .. } => Err(InputError::new(
                "a line is not a region",
                "close it into a polygon, give its points, or leave it out with `where`",
            )),
        }
    }

    fn add_spot(&mut self, position: &Position) -> Read<()> {
        let Coord { x, y } = coordinate(position)?;
        self.spots.push(Point { lat_deg: y, lon_deg: wrapped_lon_deg(x) });
        Ok(())
    }

    fn add_area(&mut self, rings: &[Vec<Position>]) -> Read<()> {
        let mut rings = rings.iter().map(|ring| self.ring(ring)).collect::<Read<Vec<_>>>()?.into_iter();
        let Some(exterior) = rings.next() else {
            return Ok(());
        };
        let middle_deg = |ring: &LineString| ring.bounding_rect().map_or(0.0, |bounds| bounds.center().x);
        let on_turn_of = |ring: LineString, lon_deg: f64| {
            ring.translate(360.0 * ((lon_deg - middle_deg(&ring)) / 360.0).round(), 0.0)
        };
        let exterior = on_turn_of(exterior, 0.0);
        let holes = rings.map(|hole| on_turn_of(hole, middle_deg(&exterior))).collect();
        self.areas.push(Polygon::new(exterior, holes));
        Ok(())
    }

    /// A ring whose longitudes run on without a jump. One that circles a pole is closed over it.
    fn ring(&mut self, positions: &[Position]) -> Read<LineString> {
        if positions.len() < 3 {
            return Err(InputError::new("a polygon has a ring of fewer than three points", "repair or remove it"));
        }
        let written = positions.iter().chain(positions.first()).map(coordinate).collect::<Read<Vec<Coord>>>()?;
        // Corners on one parallel enclose nothing, unless they go round the pole.
        let is_level = written.iter().all(|corner| (corner.y - written[0].y).abs() < 1e-9);
        let (mut ring, mut turn_deg) = (vec![written[0]], 0.0);
        for edge in written.windows(2) {
            let jump_deg = edge[1].x - edge[0].x;
            // A jump of a whole turn is an edge all the way round, as a band or Antarctica has.
            let is_long = (180.0..359.99).contains(&(jump_deg.abs() - 1e-9));
            self.has_long_edge |= is_long;
            if (is_long && jump_deg.abs() > 270.0) || (is_level && jump_deg.abs() > 180.0 + 1e-9) {
                turn_deg -= 360.0f64.copysign(jump_deg);
            }
            ring.push(Coord { x: edge[1].x + turn_deg, y: edge[1].y });
        }
        if turn_deg != 0.0 {
            let pole_deg = 90.0f64.copysign(written.iter().map(|corner| corner.y).sum());
            ring.extend([
                Coord { x: written[0].x + turn_deg, y: pole_deg },
                Coord { x: written[0].x, y: pole_deg },
                written[0],
            ]);
        }
        let ring = LineString::new(ring);
        if ring.bounding_rect().is_some_and(|bounds| bounds.width() > 540.0) {
            return Err(InputError::new("a ring winds more than once round the Earth", "split the polygon at 180°"));
        }
        Ok(ring)
    }
}

fn coordinate(position: &Position) -> Read<Coord> {
    match *position.as_slice() {
        // Published outlines overshoot the poles by rounding.
        [x, y, ..] if (-360.0..=360.0).contains(&x) && y.abs() <= 90.001 => Ok(Coord { x, y: y.clamp(-90.0, 90.0) }),
        _ => Err(InputError::new(
            format!("{:?} is not a longitude and a latitude in degrees", position.as_slice()),
            "put longitude first, and export projected data as WGS 84 (EPSG:4326)",
        )),
    }
}
