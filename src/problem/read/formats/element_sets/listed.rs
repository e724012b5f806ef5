//! One element set as a file lists it, in the form that all the formats share.

use chrono::NaiveDateTime;
use sgp4::{Classification, Elements};

use crate::units;

/// An element set for SGP4 that has been read and checked.
pub struct ListedSet {
    /// The catalogue number, or zero if the set has none. It is signed because some programs number
    /// their satellites downwards from −1.
    pub number: i64,
    pub elements: Elements,
    /// The date on which the satellite decayed, if the file gives one.
    pub decay: Option<NaiveDateTime>,
}

/// A set that could not be read.
pub struct Unreadable {
    /// The set's line in its file, if that is known.
    pub line: Option<usize>,
    pub name: String,
    pub why: String,
}

pub type ParsedSet = Result<ListedSet, Unreadable>;

impl ListedSet {
    /// Makes a set, or returns the reason why its elements describe no orbit or were fitted for
    /// another propagator.
    pub fn checked(
        number: i64,
        elements: Elements,
        decay: Option<NaiveDateTime>,
    ) -> Result<Self, String> {
        let ranges = [
            ("inclination", elements.inclination, 0.0..=180.0),
            ("eccentricity", elements.eccentricity, 0.0..=0.9999),
            ("mean motion", elements.mean_motion, 0.005..=20.0),
            ("drag term", elements.drag_term, -100.0..=100.0),
            ("node", elements.right_ascension, -360.0..=360.0),
            ("argument of perigee", elements.argument_of_perigee, -360.0..=360.0),
            ("mean anomaly", elements.mean_anomaly, -360.0..=360.0),
        ];
        if let Some((name, value, _)) =
            ranges.iter().find(|(_, value, range)| !range.contains(value))
        {
            return Err(format!("its {name} of {value} is out of range"));
        }
        if elements.ephemeris_type == 4 {
            return Err("it is fitted for SGP4-XP, not SGP4".into());
        }

        Ok(Self { number, elements, decay })
    }

    /// The name that the file gives the satellite, unless it is blank.
    pub fn own_name(&self) -> Option<&str> {
        self.elements.object_name.as_deref().map(str::trim).filter(|name| !name.is_empty())
    }

    /// The satellite's name, or its catalogue number if it has no name.
    pub fn name(&self) -> String {
        self.own_name().map_or_else(|| self.number.to_string(), str::to_owned)
    }
}

/// Elements with an epoch and every other field zero or empty. The readers fill the fields that
/// SGP4 does not use from this.
pub fn blank_elements(datetime: NaiveDateTime) -> Elements {
    Elements {
        object_name: None,
        international_designator: None,
        norad_id: 0,
        classification: Classification::Unclassified,
        datetime,
        mean_motion_dot: 0.0,
        mean_motion_ddot: 0.0,
        drag_term: 0.0,
        element_set_number: 0,
        inclination: 0.0,
        right_ascension: 0.0,
        eccentricity: 0.0,
        argument_of_perigee: 0.0,
        mean_anomaly: 0.0,
        mean_motion: 0.0,
        revolution_number: 0,
        ephemeris_type: 0,
    }
}

/// Parses a catalogue number, written as an integer, in the Alpha-5 scheme, or as a decimal such as
/// "25544.0".
pub fn catalogue_number(text: &str) -> Option<i64> {
    text.parse().ok().or_else(|| alpha_5(text)).or_else(|| Some(units::number(text).ok()? as i64))
}

/// Parses an Alpha-5 number: a letter for the ten-thousands, and then four digits. A stands for 10,
/// and I and O are skipped, so "A0001" is 100001.
fn alpha_5(text: &str) -> Option<i64> {
    let letter = "ABCDEFGHJKLMNPQRSTUVWXYZ".find(text.get(..1)?)? as i64;
    Some(
        (10 + letter) * 10_000
            + text.get(1..).filter(|digits| digits.len() == 4)?.parse::<i64>().ok()?,
    )
}
