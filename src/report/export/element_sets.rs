//! Writes element sets as two-line elements (TLE), and as Orbit Mean-Elements Messages (OMM) in
//! JSON, CSV and XML.

use std::io::{self, Write};

use chrono::{Datelike, Timelike};
use deunicode::deunicode;
use serde_json::json;
use sgp4::Elements;

use crate::error::InputError;
use crate::orbit::line_checksum;
use crate::report::csv;
use crate::report::template::fill;
use crate::text::printable;
use crate::time::DAY_S;

/// Refuses element sets whose year or catalogue number does not fit the two-line format.
pub fn check_two_line(sets: &[Elements]) -> Result<(), InputError> {
    if sets.iter().any(|set| !(1957..=2056).contains(&set.datetime.year())) {
        return Err(InputError::new(
            "a TLE's two-digit year runs from 1957 to 2056",
            "export OMM instead, or move simulation.start",
        ));
    }
    if sets.iter().any(|set| set.norad_id >= 340_000) {
        return Err(InputError::new(
            "there are more satellites than TLE has numbers for",
            "export OMM instead",
        ));
    }
    Ok(())
}

/// Writes each set as a name and two lines of elements, with no drag terms. Catalogue numbers from
/// 100,000 up take a leading letter (the Alpha-5 scheme). The sets must have passed
/// [`check_two_line`].
pub fn write_two_line(out: &mut dyn Write, sets: &[Elements]) -> io::Result<()> {
    for set in sets {
        let number = match set.norad_id {
            id @ ..100_000 => format!("{id:05}"),
            id => format!(
                "{}{:04}",
                char::from(b"ABCDEFGHJKLMNPQRSTUVWXYZ"[(id / 10_000 - 10) as usize]),
                id % 10_000
            ),
        };
        let time = set.datetime.time();
        let day = f64::from(set.datetime.ordinal())
            + (f64::from(time.num_seconds_from_midnight()) + f64::from(time.nanosecond()) / 1e9)
                / DAY_S;
        let angle = |degrees: f64| format!("{:8.4}", (degrees * 1e4).round() / 1e4 % 360.0);
        let designator = set
            .international_designator
            .as_deref()
            .and_then(|text| text.get(2..))
            .unwrap_or_default();
        let first = format!(
            "1 {number}U {:<8} {:02}{day:012.8}  .00000000  00000-0  00000-0 0    1",
            designator.replace('-', ""),
            set.datetime.year() % 100
        );
        let second = format!(
            "2 {number} {} {} {:07.0} {} {} {:11.8}    0",
            angle(set.inclination),
            angle(set.right_ascension),
            set.eccentricity * 1e7,
            angle(set.argument_of_perigee),
            angle(set.mean_anomaly),
            set.mean_motion,
        );
        // Readers of the format take only ASCII.
        let name = deunicode(&printable(set.object_name.as_deref().unwrap_or_default()));
        let name = name.replace('\n', " ");
        // A leading "0 " marks a name that looks like elements, a comment or another format.
        let is_ambiguous =
            ["0 ", "1 ", "2 ", "#", "[", "{", "<"].iter().any(|start| name.starts_with(start));
        let mark = if is_ambiguous { "0 " } else { "" };
        writeln!(
            out,
            "{mark}{name}\n{first}{}\n{second}{}",
            line_checksum(&first),
            line_checksum(&second)
        )?;
    }
    Ok(())
}

/// The fields of one set's OMM, under their CCSDS keywords. The template `omm.xml` picks them by
/// position, so their order matters.
fn message(set: &Elements) -> csv::Record {
    csv::record(&json!({
        "OBJECT_NAME": set.object_name,
        "OBJECT_ID": set.international_designator,
        "CENTER_NAME": "EARTH",
        "REF_FRAME": "TEME",
        "TIME_SYSTEM": "UTC",
        "MEAN_ELEMENT_THEORY": "SGP4",
        "EPOCH": set.datetime.format("%Y-%m-%dT%H:%M:%S%.6f").to_string(),
        "MEAN_MOTION": set.mean_motion,
        "ECCENTRICITY": set.eccentricity,
        "INCLINATION": set.inclination,
        "RA_OF_ASC_NODE": set.right_ascension,
        "ARG_OF_PERICENTER": set.argument_of_perigee,
        "MEAN_ANOMALY": set.mean_anomaly,
        "EPHEMERIS_TYPE": 0,
        "CLASSIFICATION_TYPE": "U",
        "NORAD_CAT_ID": set.norad_id,
        "ELEMENT_SET_NO": 1,
        "REV_AT_EPOCH": 0,
        "BSTAR": 0.0,
        "MEAN_MOTION_DOT": 0.0,
        "MEAN_MOTION_DDOT": 0.0,
    }))
}

pub fn write_omm_json(out: &mut dyn Write, sets: &[Elements]) -> io::Result<()> {
    crate::report::write_json(out, &sets.iter().map(message).collect::<Vec<_>>())
}

pub fn write_omm_csv(out: &mut dyn Write, sets: &[Elements]) -> io::Result<()> {
    csv::Records::of_all(sets.iter().map(message).collect(), &[]).write(out)
}

pub fn write_omm_xml(out: &mut dyn Write, sets: &[Elements]) -> io::Result<()> {
    let field = |(key, value): (String, serde_json::Value)| {
        (key, value.as_str().map_or_else(|| value.to_string(), printable))
    };
    let messages: Vec<Vec<(String, String)>> =
        sets.iter().map(|set| message(set).into_iter().map(field).collect()).collect();
    out.write_all(
        fill("omm.xml", include_str!("omm.xml"), &json!({ "messages": messages })).as_bytes(),
    )
}
