//! Reads a file of element sets: identifies its format, and reports the sets that cannot be read.

pub mod catalogue;
mod in_fields;
pub mod keplerian;
pub mod listed;
mod omm;
mod two_line;

use itertools::Itertools;

use super::kind::FileKind;
use crate::error::InputError;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;
use crate::text::counted;
use listed::{ListedSet, Unreadable};

const FIX: &str = "give two- or three-line sets, or OMM as JSON, CSV, XML or KVN, or a table of \
                   Keplerian elements";
/// The formats of orbit data that are not read. Each has a text that marks it within a file's first
/// lines, and its name for the message.
const FOREIGN: [(&str, &str); 9] = [
    ("almanac for PRN", "a YUMA almanac"),
    (".ALM", "a SEM almanac"),
    ("RINEX VERSION", "a RINEX file of broadcast ephemerides"),
    ("CCSDS_OEM_VERS", "an ephemeris in CCSDS OEM"),
    ("CCSDS_OPM_VERS", "a state vector in CCSDS OPM"),
    ("BEGIN Ephemeris", "an ephemeris for STK"),
    ("ephemeris_start:", "an ephemeris of positions"),
    ("++       ", "an ephemeris in SP3"),
    ("x_km,y_km,z_km", "an ephemeris of positions"),
];
/// The most unreadable sets that the note describes one by one.
const MOST_NAMED_FAULTS: usize = 5;

/// Returns every set that can be read, and names the others in a note. It is an error if none can
/// be read.
pub fn read(source: &Source, notes: &mut Vec<String>) -> Read<Vec<ListedSet>> {
    if let Some((_, what)) = FOREIGN
        .iter()
        .find(|(mark, _)| source.text.lines().take(12).any(|line| line.contains(mark)))
    {
        let cause = format!("this file is {what}, which is not read here");
        return Err(InputError::new(cause, FIX).at(source.line(1)));
    }
    let outcomes = match FileKind::of_text(&source.text) {
        FileKind::Json => in_fields::json(source)?,
        FileKind::Xml => omm::xml(source)?,
        // Two-line sets are looked for first, because a remark among them may mention a keyword of
        // OMM.
        FileKind::Lines
            if two_line::has_a_set(&source.text) && !source.text.contains("CCSDS_OMM_VERS") =>
        {
            two_line::sets(&source.text)
        }
        FileKind::Lines => {
            let sets = omm::lines(source, notes)?.or_else(|| in_fields::csv(source));
            sets.unwrap_or_else(|| two_line::sets(&source.text))
        }
        other => {
            let cause = format!("this file is {}, and holds no element sets", other.name());
            return Err(InputError::new(cause, FIX).at(source.line(1)));
        }
    };
    let (sets, faults): (Vec<ListedSet>, Vec<Unreadable>) = outcomes.into_iter().partition_result();
    if sets.is_empty() {
        // A lone title may be just a remark, so the fault of a real set is reported if there is
        // one.
        let fault =
            faults.iter().find(|fault| fault.why != two_line::LONE_TITLE).or(faults.first());
        return Err(match fault {
            Some(fault) => InputError::new(
                format!("no element set can be read; {}: {}", fault.name, fault.why),
                FIX,
            ),
            None => InputError::new("this file holds no element sets", FIX),
        }
        .at(source.line(fault.and_then(|fault| fault.line).unwrap_or(1))));
    }
    let described = faults.iter().take(MOST_NAMED_FAULTS).map(|Unreadable { line, name, why }| {
        let place = line.map_or_else(String::new, |line| format!(":{line}"));
        format!("{}{place}: {name} is unreadable and left out: {why}", source.name())
    });
    let more = faults.len().checked_sub(MOST_NAMED_FAULTS).filter(|&more| more > 0);
    let note = described
        .chain(more.map(|more| format!("and so for {}", counted(more, "more set"))))
        .join("; ");
    if !faults.is_empty() {
        notes.push(note);
    }
    Ok(sets)
}
