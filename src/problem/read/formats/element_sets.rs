//! A file of element sets: telling its format, and reading two-line sets.

use sgp4::Elements;

use super::omm;
use super::parsed_set::{ParsedSet, Unreadable};
use crate::error::InputError;
use crate::problem::fleet::NamedElements;
use crate::problem::read::node::Read;
use crate::problem::read::source::Source;

const LINE_LENGTH: usize = 69;

/// Every set that can be read. The others are named in `notes`; it is an error if there are no others.
pub fn read(source: &Source, notes: &mut Vec<String>) -> Read<Vec<NamedElements>> {
    let outcomes = match omm::read(source, notes)? {
        Some(outcomes) => outcomes,
        None => two_line_sets(&source.text),
    };
    let (sets, faults): (Vec<Elements>, Vec<Unreadable>) = itertools::Itertools::partition_result(outcomes.into_iter());
    if sets.is_empty() {
        let fix = "give two- or three-line sets, or OMM as JSON, CSV, XML or KVN";
        return Err(match faults.first() {
            Some(fault) => InputError::new(format!("no element set can be read; {}: {}", fault.name, fault.why), fix),
            None => InputError::new("this file holds no element sets", fix),
        }
        .at(source.line(faults.first().and_then(|fault| fault.line).unwrap_or(1))));
    }
    notes.extend(faults.iter().map(|Unreadable { line, name, why }| {
        let place = line.map_or_else(String::new, |line| format!(":{line}"));
        format!("{}{place}: {name} is unreadable and left out: {why}", source.name())
    }));
    let named = |elements: Elements| {
        let name = elements.object_name.as_deref().map(str::trim).filter(|name| !name.is_empty());
        NamedElements { name: name.map_or_else(|| elements.norad_id.to_string(), str::to_owned), elements }
    };
    Ok(sets.into_iter().map(named).collect())
}

fn two_line_sets(text: &str) -> Vec<ParsedSet> {
    let cleaned = (1..)
        .zip(text.lines())
        .map(|(number, line)| (number, line.replace('\u{a0}', " ").replace('\u{2212}', "-").trim().to_owned()));
    let mut lines = cleaned.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')).peekable();
    // Names such as "1 KUNS-PF" are short; lines of elements are not.
    let is_line =
        |line: &str, digit: char| line.len() > 30 && line.starts_with(digit) && line[1..].starts_with([' ', '\t']);
    let (mut outcomes, mut title) = (Vec::new(), None::<(usize, String)>);
    let lone_title =
        |(line, name)| Err(Unreadable { line: Some(line), name, why: "no lines of elements follow it".into() });
    while let Some((number, line)) = lines.next() {
        if !is_line(&line, '1') && !is_line(&line, '2') {
            let name = line.strip_prefix("0 ").unwrap_or(&line).trim().to_owned();
            outcomes.extend(title.replace((number, name)).map(lone_title));
            continue;
        }
        let name = title.take().map(|(_, name)| name);
        let label = name.clone().unwrap_or_else(|| line.chars().skip(2).take(5).collect());
        let second = is_line(&line, '1').then(|| lines.next_if(|(_, next)| is_line(next, '2'))).flatten();
        let elements = match second {
            Some((_, second)) => elements(name, &line, &second),
            None => Err("one of its two lines is missing".to_owned()),
        };
        outcomes.push(elements.map_err(|why| Unreadable { line: Some(number), name: label, why }));
    }
    outcomes.extend(title.map(lone_title));
    outcomes
}

fn elements(name: Option<String>, first: &str, second: &str) -> Result<Elements, String> {
    // Some files carry columns of their own after the checksum.
    let columns = |line: &str| match line.get(..LINE_LENGTH) {
        Some(columns) if columns.is_ascii() => Ok(columns.as_bytes().to_vec()),
        _ => Err(format!("a line is not {LINE_LENGTH} plain characters; its spaces may have been squeezed")),
    };
    let (mut first, second) = (columns(first)?, columns(second)?);
    // Old sets leave the ephemeris type blank, which counts as zero in the checksum too.
    if first[62] == b' ' {
        first[62] = b'0';
    }
    // The day of the year goes into date arithmetic unchecked.
    let day = String::from_utf8_lossy(&first[20..32]).trim().parse::<f64>();
    if !day.is_ok_and(|day| (0.0..368.0).contains(&day)) {
        return Err("its epoch is not a day of the year".into());
    }
    let elements = Elements::from_tle(name, &first, &second).map_err(|error| error.to_string())?;
    omm::checked(elements)
}
