//! Features as every map format leaves them.

use geo::Coord;
use itertools::Itertools;

use crate::error::InputError;
use crate::limits;
use crate::problem::read::measure;
use crate::problem::read::node::{Node, Read};
use crate::text::suggestion;

/// Web maps draw on copies of the world to either side. A larger longitude is not in degrees.
const FURTHEST_LON_DEG: f64 = 3600.0;

pub struct FeatureSet {
    /// The file, for messages.
    pub name: String,
    /// Whether its format has shapes.
    pub is_drawn: bool,
    pub features: Vec<MapFeature>,
}

#[derive(Default)]
pub struct MapFeature {
    pub properties: Vec<(String, String)>,
    pub shapes: Vec<MapShape>,
}

/// Counts the properties of a file. One long name may be copied into any number of features, so the
/// file's size says nothing of theirs.
#[derive(Default)]
pub struct PropertyRoom {
    used_bytes: u64,
}

impl PropertyRoom {
    pub fn take(&mut self, properties: &[(String, String)]) -> Read<()> {
        const MOST_MIB: f64 = 768.0;
        // Each takes so much besides its text.
        const OVERHEAD_BYTES: usize = 80;
        let bytes = properties.iter().map(|(key, value)| key.len() + value.len() + OVERHEAD_BYTES);
        self.used_bytes += bytes.sum::<usize>() as u64;
        let used_mib = (self.used_bytes >> 20) as f64;
        limits::at_most(used_mib, MOST_MIB, "MiB of properties", "keep the properties that matter")
    }
}

/// In longitude (x) and latitude (y), as written.
pub enum MapShape {
    Spot {
        at: Coord,
        height_m: Option<f64>,
    },
    Route(Vec<Coord>),
    /// The outer ring, and then its holes.
    Area(Vec<Vec<Coord>>),
}

pub fn coordinate(position: &[f64]) -> Read<Coord> {
    match *position {
        // Published outlines overshoot the poles by rounding.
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
    /// A placemark has a `folder` for each that it lies in.
    fn values(&self, key: &str) -> impl Iterator<Item = &str> {
        let has_exact = self.properties.iter().any(|(own, _)| own == key);
        let is_it =
            move |own: &str| if has_exact { own == key } else { own.eq_ignore_ascii_case(key) };
        self.properties.iter().filter(move |(own, _)| is_it(own)).map(|(_, value)| value.trim())
    }

    fn property<'a>(&'a self, key: &'a str) -> Option<&'a str> {
        self.values(key).next()
    }
}

impl FeatureSet {
    fn nearest_property(&self, wanted: &str) -> String {
        let properties = self.features.iter().flat_map(|feature| &feature.properties);
        suggestion(wanted, properties.map(|(key, _)| key.as_str()).unique())
    }

    /// Each feature's value of the property that a node names.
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

    /// Keeps the features whose property has one of the wanted values; each of them must be found.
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
