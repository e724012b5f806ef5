//! The common form into which every map format is read, and the selection of features by their
//! properties.

use geo::Coord;
use itertools::Itertools;

use crate::error::InputError;
use crate::limits;
use crate::problem::read::measure;
use crate::problem::read::node::{Node, Read};
use crate::text::suggestion;

/// The largest longitude that is accepted, east or west. Web maps let users draw on copies of the
/// world to either side, so it is far above 180°. A larger number is taken to be projected.
const FURTHEST_LON_DEG: f64 = 3600.0;

/// The features of one file.
pub struct FeatureSet {
    /// The file's name, for messages.
    pub name: String,
    /// Whether the file's format has shapes. A plain list in JSON has only properties.
    pub format_has_shapes: bool,
    pub features: Vec<MapFeature>,
}

/// One thing in a map file: its properties, as pairs of a name and a value, and its shapes.
#[derive(Default)]
pub struct MapFeature {
    pub properties: Vec<(String, String)>,
    pub shapes: Vec<MapShape>,
}

/// Limits the memory that the properties of one file take. One long name may be copied into any
/// number of features, so the limit on the file's size does not bound that.
#[derive(Default)]
pub struct PropertyBudget {
    used_bytes: u64,
}

impl PropertyBudget {
    /// Adds these properties to the total, and fails if the total is then past the limit.
    pub fn take(&mut self, properties: &[(String, String)]) -> Read<()> {
        const MOST_MIB: f64 = 768.0;
        // The memory that a property is assumed to take besides its text.
        const OVERHEAD_BYTES: usize = 80;
        let bytes = properties.iter().map(|(key, value)| key.len() + value.len() + OVERHEAD_BYTES);
        self.used_bytes += bytes.sum::<usize>() as u64;
        let used_mib = (self.used_bytes >> 20) as f64;
        limits::at_most(used_mib, MOST_MIB, "MiB of properties", "keep the properties that matter")
    }
}

/// A shape in degrees of longitude (x) and latitude (y). The longitudes are not wrapped.
pub enum MapShape {
    Point {
        at: Coord,
        height_m: Option<f64>,
    },
    Route(Vec<Coord>),
    /// A polygon: its outer ring, and then its holes.
    Area(Vec<Vec<Coord>>),
}

/// Takes the longitude and the latitude from the start of a position, and refuses numbers that
/// cannot be degrees.
pub fn coordinate(position: &[f64]) -> Read<Coord> {
    match *position {
        // Published outlines overshoot the poles slightly because of rounding.
        [x, y, ..] if x.abs() <= FURTHEST_LON_DEG && y.abs() <= 90.001 => {
            Ok(Coord { x, y: y.clamp(-90.0, 90.0) })
        }
        _ => Err(InputError::new(
            format!("{position:?} is not a longitude and a latitude in degrees"),
            "put longitude first, and export projected data as WGS 84 (EPSG:4326)",
        )),
    }
}

impl MapFeature {
    /// The values of the property `key`. There can be several: a placemark has a `folder` for each
    /// folder that it lies in. Letter case is ignored unless some property matches `key` exactly.
    fn values(&self, key: &str) -> impl Iterator<Item = &str> {
        let has_exact = self.properties.iter().any(|(name, _)| name == key);
        let is_wanted =
            move |name: &str| if has_exact { name == key } else { name.eq_ignore_ascii_case(key) };
        self.properties
            .iter()
            .filter(move |(name, _)| is_wanted(name))
            .map(|(_, value)| value.trim())
    }

    /// The first value of the property `key`.
    fn property<'a>(&'a self, key: &'a str) -> Option<&'a str> {
        self.values(key).next()
    }
}

impl FeatureSet {
    /// The advice for a property that no feature has, made from those that they do have.
    fn nearest_property(&self, wanted: &str) -> String {
        let properties = self.features.iter().flat_map(|feature| &feature.properties);
        suggestion(wanted, properties.map(|(key, _)| key.as_str()).unique())
    }

    /// Reads each feature's weight from the property that the node names. Every feature must have
    /// one.
    pub fn weights(&self, property: &Node) -> Read<Vec<f64>> {
        let key = property.text()?.trim();
        if self.features.iter().all(|feature| feature.property(key).is_none()) {
            let cause = format!("no feature has the property `{key}`");
            return Err(property.error(cause, self.nearest_property(key)));
        }
        let weight = |(number, feature): (usize, &MapFeature)| {
            let place = || format!("feature {number} of {}", self.name);
            match feature.property(key).filter(|text| !text.is_empty()) {
                Some(text) => measure::WEIGHT
                    .read(text)
                    .map_err(|error| property.blame(error.about(&place()))),
                None => Err(property.error(
                    format!("{} has no `{key}`", place()),
                    "give it one, which may be 0, or leave it out with `where`",
                )),
            }
        };
        (1..).zip(&self.features).map(weight).collect()
    }

    /// Applies one entry of `where`: keeps the features whose property has one of its values. Text
    /// is compared in any letter case, and numbers by value. It is an error if one of the values
    /// matches no feature.
    pub fn matching(mut self, condition: &Node) -> Read<Self> {
        let values = self
            .features
            .iter()
            .flat_map(|feature| feature.values(&condition.key))
            .unique()
            .collect_vec();
        if values.is_empty() {
            let cause = format!("no feature has the property `{}`", condition.key);
            return Err(condition.key_error(cause, self.nearest_property(&condition.key)));
        }
        let same = |a: &str, b: &str| {
            a.to_lowercase() == b.to_lowercase()
                || a.parse::<f64>().is_ok_and(|number| b.parse() == Ok(number))
        };
        let wanted = condition.each(|item| match item.text()?.trim() {
            text if values.iter().any(|value| same(value, text)) => Ok(text.to_owned()),
            text => Err(item.error(
                format!("no feature has the value `{text}`"),
                suggestion(text, values.iter().copied()),
            )),
        })?;
        self.features.retain(|feature| {
            feature.values(&condition.key).any(|value| wanted.iter().any(|text| same(value, text)))
        });
        Ok(self)
    }
}
