//! Orbit mean-elements messages, as JSON, CSV, XML or KVN.

use std::collections::HashMap;

use serde_json::Value;
use sgp4::{Classification, Elements};

use super::parsed_set::{ParsedSet, Unreadable};
use super::sheet;
use crate::error::InputError;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::{limits, units};

/// One message's keywords, in capitals, and their values.
#[derive(Default)]
struct Message {
    line: Option<usize>,
    fields: HashMap<String, String>,
}

/// `None` if the file is not OMM at all.
pub fn read(source: &Source, notes: &mut Vec<String>) -> Read<Option<Vec<ParsedSet>>> {
    let text = source.text.trim_start();
    let keyword_line = text.lines().take(200).find(|line| keyword(line).contains("MEAN_MOTION"));
    let messages = match keyword_line {
        _ if text.starts_with(['[', '{']) => json(source)?,
        _ if text.starts_with('<') => xml(source)?,
        Some(line) if line.contains('=') => kvn(&source.text),
        Some(_) => csv(source, notes)?,
        None => return Ok(None),
    };
    let outcome = |(index, message): (usize, &Message)| {
        message.elements().map_err(|why| {
            let name = message.get("OBJECT_NAME").or(message.get("NORAD_CAT_ID"));
            Unreadable {
                line: message.line,
                name: name.map_or_else(|| format!("set {}", index + 1), str::to_owned),
                why,
            }
        })
    };
    Ok(Some(messages.iter().enumerate().map(outcome).collect()))
}

fn keyword(text: &str) -> String {
    text.trim().to_uppercase().replace([' ', '-'], "_")
}

fn json(source: &Source) -> Read<Vec<Message>> {
    let sets = match source.json("give a list of OMM objects")? {
        Value::Array(sets) => sets,
        set => vec![set],
    };
    let field = |(key, value): (&String, &Value)| match value {
        Value::Null => None,
        Value::String(text) => Some((keyword(key), text.clone())),
        other => Some((keyword(key), other.to_string())),
    };
    Ok(sets
        .iter()
        .map(|set| Message { line: None, fields: set.as_object().into_iter().flatten().filter_map(field).collect() })
        .collect())
}

fn xml(source: &Source) -> Read<Vec<Message>> {
    let document = roxmltree::Document::parse(source.text.trim_start()).map_err(|error| {
        InputError::new(format!("this XML cannot be read: {error}"), "give OMM in NDM/XML")
            .at(source.line(error.pos().row as usize))
    })?;
    if document.descendants().any(|node| node.ancestors().nth(limits::NESTING).is_some()) {
        let cause = format!("the XML is nested past the limit of {} levels", limits::NESTING);
        return Err(InputError::new(cause, "give OMM in NDM/XML").at(source.line(1)));
    }
    let messages =
        document.descendants().filter(|node| node.tag_name().name().eq_ignore_ascii_case("omm")).map(|omm| {
            let fields =
                omm.descendants().filter_map(|node| Some((keyword(node.tag_name().name()), node.text()?.to_owned())));
            Message { line: None, fields: fields.collect() }
        });
    Ok(messages.collect())
}

fn kvn(text: &str) -> Vec<Message> {
    let mut messages: Vec<Message> = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let Some((key, value)) = content.split_once('=').map(|(key, value)| (keyword(key), value)) else { continue };
        if key.starts_with("COMMENT") || key.starts_with('#') {
            continue;
        }
        if messages.last().is_none_or(|message| message.fields.contains_key(&key)) {
            messages.push(Message { line: Some(line), ..Message::default() });
        }
        // A unit other than the standard's stays on, so that the value is refused.
        let without_unit = match value.split_once('[') {
            Some((number, unit)) if key != "OBJECT_NAME" && is_standard_unit(&key, unit) => number,
            _ => value,
        };
        messages.last_mut().map(|message| message.fields.insert(key, without_unit.to_owned()));
    }
    messages
}

fn is_standard_unit(key: &str, unit: &str) -> bool {
    let unit = unit.trim().to_lowercase();
    match key {
        "INCLINATION" | "RA_OF_ASC_NODE" | "ARG_OF_PERICENTER" | "MEAN_ANOMALY" => unit.starts_with("deg"),
        "MEAN_MOTION" => unit.starts_with("rev") && unit.contains("/d"),
        _ => true,
    }
}

fn csv(source: &Source, notes: &mut Vec<String>) -> Read<Vec<Message>> {
    let is_header = |cells: &[String]| cells.iter().any(|cell| keyword(cell) == "MEAN_MOTION");
    let Some((header, rows)) = sheet::under_header(source, is_header, notes)? else {
        return Err(InputError::new("no header has a MEAN_MOTION column", "give OMM with its keywords as the header")
            .at(source.line(1)));
    };
    let keys: Vec<String> = header.cells.iter().map(|cell| keyword(cell)).collect();
    let message = |row: sheet::SheetRow| {
        // No element reaches a thousand, so a comma in one is a decimal mark.
        let field = |(key, cell): (&String, String)| {
            (key.clone(), if key == "OBJECT_NAME" { cell } else { cell.replace(',', ".") })
        };
        let shifted = row.cells.iter().skip(keys.len()).any(|cell| !cell.is_empty());
        let mut fields: HashMap<_, _> = keys.iter().zip(row.cells).map(field).collect();
        fields.retain(|key, _| !shifted || key == "OBJECT_NAME");
        Message { line: Some(row.line), fields }
    };
    Ok(rows.into_iter().map(message).collect())
}

impl Message {
    fn get(&self, key: &str) -> Option<&str> {
        self.fields.get(key).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    fn optional(&self, key: &str) -> Result<Option<f64>, String> {
        self.get(key).map(units::number).transpose().map_err(|error| format!("{key}: {}", error.cause()))
    }

    fn number(&self, key: &str) -> Result<f64, String> {
        self.optional(key)?.ok_or_else(|| format!("{key} is missing"))
    }

    fn elements(&self) -> Result<Elements, String> {
        let accepted: [(&str, &[&str]); 4] = [
            ("MEAN_ELEMENT_THEORY", &["SGP4", "SGP/SGP4", "SDP4", "TLE"]),
            ("REF_FRAME", &["TEME"]),
            ("TIME_SYSTEM", &["UTC"]),
            ("CENTER_NAME", &["EARTH"]),
        ];
        for (key, values) in accepted {
            if let Some(other) = self.get(key).filter(|value| !values.contains(&value.to_uppercase().as_str())) {
                return Err(format!("its {key} is {other}, and SGP4 needs {}", values[0]));
            }
        }
        let epoch = self.get("EPOCH").ok_or("EPOCH is missing")?;
        let catalogue_number =
            |text: &str| text.parse().ok().or_else(|| alpha_5(text)).or_else(|| Some(units::number(text).ok()? as u64));
        let norad_id = self
            .get("NORAD_CAT_ID")
            .map(|text| catalogue_number(text).ok_or(format!("NORAD_CAT_ID `{text}` is not a number")));
        checked(Elements {
            object_name: self.get("OBJECT_NAME").map(str::to_owned),
            international_designator: self.get("OBJECT_ID").map(str::to_owned),
            norad_id: norad_id.transpose()?.unwrap_or(0),
            classification: Classification::Unclassified,
            datetime: units::utc(epoch).map_err(|error| format!("EPOCH: {}; {}", error.cause(), error.fix()))?,
            mean_motion_dot: self.optional("MEAN_MOTION_DOT")?.unwrap_or(0.0),
            mean_motion_ddot: self.optional("MEAN_MOTION_DDOT")?.unwrap_or(0.0),
            drag_term: self.number("BSTAR")?,
            element_set_number: 0,
            inclination: self.number("INCLINATION")?,
            right_ascension: self.number("RA_OF_ASC_NODE")?,
            eccentricity: self.number("ECCENTRICITY")?,
            argument_of_perigee: self.number("ARG_OF_PERICENTER")?,
            mean_anomaly: self.number("MEAN_ANOMALY")?,
            mean_motion: self.number("MEAN_MOTION")?,
            revolution_number: 0,
            ephemeris_type: self.optional("EPHEMERIS_TYPE")?.unwrap_or(0.0) as u8,
        })
    }
}

/// A letter for the ten-thousands, skipping I and O, then four digits.
fn alpha_5(text: &str) -> Option<u64> {
    let letter = "ABCDEFGHJKLMNPQRSTUVWXYZ".find(text.get(..1)?)? as u64;
    Some((10 + letter) * 10_000 + text.get(1..).filter(|digits| digits.len() == 4)?.parse::<u64>().ok()?)
}

/// Refuses elements that describe no orbit, or that were fitted for another propagator.
pub fn checked(elements: Elements) -> Result<Elements, String> {
    let ranges = [
        ("inclination", elements.inclination, 0.0..=180.0),
        ("eccentricity", elements.eccentricity, 0.0..=0.9999),
        ("mean motion", elements.mean_motion, 0.005..=20.0),
        ("drag term", elements.drag_term, -100.0..=100.0),
        ("node", elements.right_ascension, -360.0..=360.0),
        ("argument of perigee", elements.argument_of_perigee, -360.0..=360.0),
        ("mean anomaly", elements.mean_anomaly, -360.0..=360.0),
    ];
    if let Some((name, value, _)) = ranges.iter().find(|(_, value, range)| !range.contains(value)) {
        return Err(format!("its {name} of {value} is out of range"));
    }
    if elements.ephemeris_type == 4 {
        return Err("it is fitted for SGP4-XP, not SGP4".into());
    }
    Ok(elements)
}
