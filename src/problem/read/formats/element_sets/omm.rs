//! Reads CCSDS Orbit Mean-Elements Messages (OMM) from JSON, CSV, XML or keyword = value notation
//! (KVN).

use std::collections::HashMap;

use serde_json::{Map, Value};
use sgp4::Elements;

use super::listed::{ListedSet, ParsedSet, Unreadable, blank_elements, catalogue_number};
use crate::error::InputError;
use crate::problem::read::formats::sheets::rows::{self, SheetRow};
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::units;

/// One OMM, before its values are parsed.
#[derive(Default)]
struct Message {
    /// The line on which the message starts, if it comes from KVN or CSV.
    line: Option<usize>,
    /// The value of each keyword. The keywords are in the form that [`keyword`] gives.
    fields: HashMap<String, String>,
}

/// Reads OMMs from KVN or CSV. Returns `None` if the text is neither.
pub fn lines(source: &Source, notes: &mut Vec<String>) -> Read<Option<Vec<ParsedSet>>> {
    let content_lines =
        source.text.lines().map(keyword).filter(|line| {
            !line.is_empty() && !line.starts_with('#') && !line.starts_with("COMMENT_")
        });
    let is_of_omm = |line: &String| {
        line.contains("MEAN_MOTION") || line.starts_with("CCSDS_OMM_VERS") && line.contains('=')
    };
    match content_lines.take(200).find(is_of_omm) {
        Some(line) if line.contains('=') => Ok(Some(sets(&kvn(&source.text)))),
        Some(_) => Ok(Some(sets(&csv(source, notes)?))),
        None => Ok(None),
    }
}

/// Parses each message. One that cannot be read is named by its object's name, its catalogue
/// number, or else its position in the list.
fn sets(messages: &[Message]) -> Vec<ParsedSet> {
    let outcome = |(index, message): (usize, &Message)| {
        message.set().map_err(|why| {
            let name = message.get("OBJECT_NAME").or(message.get("NORAD_CAT_ID"));
            Unreadable {
                line: message.line,
                name: name.map_or_else(|| format!("set {}", index + 1), str::to_owned),
                why,
            }
        })
    };
    messages.iter().enumerate().map(outcome).collect()
}

/// A keyword as the standard spells it: in capitals, with underscores for spaces and hyphens.
fn keyword(text: &str) -> String {
    text.trim().to_uppercase().replace([' ', '-'], "_")
}

/// Whether a JSON object has one of the keywords that tell an OMM from an object around it.
pub fn is_message(object: &Map<String, Value>) -> bool {
    object
        .keys()
        .any(|key| ["MEAN_MOTION", "EPOCH", "ECCENTRICITY"].contains(&keyword(key).as_str()))
}

/// Parses each JSON object as one OMM.
pub fn of_objects(objects: &[&Map<String, Value>]) -> Vec<ParsedSet> {
    let field = |(key, value): (&String, &Value)| match value {
        Value::Null => None,
        Value::String(text) => Some((keyword(key), text.clone())),
        other => Some((keyword(key), other.to_string())),
    };
    let message = |set: &&Map<String, Value>| Message {
        line: None,
        fields: set.iter().filter_map(field).collect(),
    };
    sets(&objects.iter().map(message).collect::<Vec<_>>())
}

/// Reads every `omm` element of an XML file.
pub fn xml(source: &Source) -> Read<Vec<ParsedSet>> {
    let document = source.xml("give OMM in NDM/XML")?;
    let field = |node: roxmltree::Node| {
        Some((
            keyword(node.attribute("parameter").unwrap_or(node.tag_name().name())),
            node.text()?.to_owned(),
        ))
    };
    let message = |omm: roxmltree::Node| {
        // The standard's fields are inserted last, so they replace user-defined ones of the same
        // name.
        let (user_defined, standard): (Vec<_>, Vec<_>) =
            omm.descendants().partition(|node| node.has_attribute("parameter"));
        Message {
            line: None,
            fields: user_defined.into_iter().chain(standard).filter_map(field).collect(),
        }
    };
    let all =
        document.descendants().filter(|node| node.tag_name().name().eq_ignore_ascii_case("omm"));
    Ok(sets(&all.map(message).collect::<Vec<_>>()))
}

/// Splits KVN text into messages. A new message starts wherever a keyword is repeated.
fn kvn(text: &str) -> Vec<Message> {
    let mut messages: Vec<Message> = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let Some((key, value)) = content.split_once('=').map(|(key, value)| (keyword(key), value))
        else {
            continue;
        };
        if key.starts_with("COMMENT") || key.starts_with('#') {
            continue;
        }
        if messages.last().is_none_or(|message| message.fields.contains_key(&key)) {
            messages.push(Message { line: Some(line), ..Message::default() });
        }
        // A unit other than the standard's is left in the value, so that the value is refused.
        let without_unit = match value.split_once('[') {
            Some((number, unit)) if key != "OBJECT_NAME" && is_standard_unit(&key, unit) => number,
            _ => value,
        };
        messages.last_mut().map(|message| message.fields.insert(key, without_unit.to_owned()));
    }
    messages
}

/// Whether `unit` is the standard's unit for a keyword. Only the angles and the mean motion are
/// checked.
fn is_standard_unit(key: &str, unit: &str) -> bool {
    let unit = unit.trim().to_lowercase();
    match key {
        "INCLINATION" | "RA_OF_ASC_NODE" | "ARG_OF_PERICENTER" | "MEAN_ANOMALY" => {
            unit.starts_with("deg")
        }
        "MEAN_MOTION" => unit.starts_with("rev") && unit.contains("/d"),
        _ => true,
    }
}

/// Reads one message from each row under a header of keywords.
fn csv(source: &Source, notes: &mut Vec<String>) -> Read<Vec<Message>> {
    let is_header = |cells: &[String]| cells.iter().any(|cell| keyword(cell) == "MEAN_MOTION");
    let Some((header, rows)) = rows::under_header(source, is_header, notes) else {
        return Err(InputError::new(
            "no header has a MEAN_MOTION column",
            "give OMM with its keywords as the header",
        )
        .at(source.line(1)));
    };
    let keys: Vec<String> = header.cells.iter().map(|cell| keyword(cell)).collect();
    let message = |row: SheetRow| {
        // No orbital element reaches a thousand, so a comma in one is a decimal mark.
        let field = |(key, cell): (&String, String)| {
            (key.clone(), if key == "OBJECT_NAME" { cell } else { cell.replace(',', ".") })
        };
        // A row with more cells than the header may have its values under the wrong keywords. Only
        // its name is kept, so that it is reported as unreadable.
        let is_shifted = row.cells.iter().skip(keys.len()).any(|cell| !cell.is_empty());
        let mut fields: HashMap<_, _> = keys.iter().zip(row.cells).map(field).collect();
        fields.retain(|key, _| !is_shifted || key == "OBJECT_NAME");
        Message { line: Some(row.line), fields }
    };
    Ok(rows.into_iter().map(message).collect())
}

impl Message {
    /// The trimmed value of a keyword, or `None` if it is absent or blank.
    fn get(&self, key: &str) -> Option<&str> {
        self.fields.get(key).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    fn optional(&self, key: &str) -> Result<Option<f64>, String> {
        self.get(key)
            .map(units::number)
            .transpose()
            .map_err(|error| format!("{key}: {}", error.cause()))
    }

    fn number(&self, key: &str) -> Result<f64, String> {
        self.optional(key)?.ok_or_else(|| format!("{key} is missing"))
    }

    fn date(&self, key: &str) -> Result<Option<chrono::NaiveDateTime>, String> {
        self.get(key)
            .map(units::utc)
            .transpose()
            .map_err(|error| format!("{key}: {}; {}", error.cause(), error.fix()))
    }

    /// Parses the message as an element set for SGP4, or returns the reason why it is not one.
    fn set(&self) -> Result<ListedSet, String> {
        let accepted: [(&str, &[&str]); 4] = [
            ("MEAN_ELEMENT_THEORY", &["SGP4", "SGP/SGP4", "SDP4", "TLE"]),
            ("REF_FRAME", &["TEME"]),
            ("TIME_SYSTEM", &["UTC"]),
            ("CENTER_NAME", &["EARTH"]),
        ];
        for (key, values) in accepted {
            if let Some(other) =
                self.get(key).filter(|value| !values.contains(&value.to_uppercase().as_str()))
            {
                return Err(format!("its {key} is {other}, and SGP4 needs {}", values[0]));
            }
        }
        let epoch = self.date("EPOCH")?.ok_or("EPOCH is missing")?;
        let number = self.get("NORAD_CAT_ID").map(|text| {
            catalogue_number(text).ok_or(format!("NORAD_CAT_ID `{text}` is not a number"))
        });
        // Tables write a missing date as a word or as zeros, so a real date has a digit other than
        // 0.
        let is_stated = |key: &&str| {
            self.get(key).is_some_and(|text| text.contains(|c: char| ('1'..='9').contains(&c)))
        };
        let decay = ["DECAY_DATE", "USER_DEFINED_DECAY_DATE"]
            .into_iter()
            .find(is_stated)
            .map(|key| self.date(key));
        let elements = Elements {
            object_name: self.get("OBJECT_NAME").map(str::to_owned),
            international_designator: self.get("OBJECT_ID").map(str::to_owned),
            drag_term: self.number("BSTAR")?,
            inclination: self.number("INCLINATION")?,
            right_ascension: self.number("RA_OF_ASC_NODE")?,
            eccentricity: self.number("ECCENTRICITY")?,
            argument_of_perigee: self.number("ARG_OF_PERICENTER")?,
            mean_anomaly: self.number("MEAN_ANOMALY")?,
            mean_motion: self.number("MEAN_MOTION")?,
            ephemeris_type: self.optional("EPHEMERIS_TYPE")?.unwrap_or(0.0) as u8,
            ..blank_elements(epoch)
        };
        ListedSet::checked(number.transpose()?.unwrap_or(0), elements, decay.transpose()?.flatten())
    }
}
