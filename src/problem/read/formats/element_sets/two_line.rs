//! Reads two-line element sets (TLEs), with or without a line for the name. Only the fields that
//! SGP4 uses must be filled.

use std::ops::Range;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use itertools::Itertools;
use sgp4::Elements;

use super::listed::{ListedSet, ParsedSet, Unreadable, blank_elements, catalogue_number};
use crate::orbit::line_checksum;
use crate::time::DAY_S;

/// The reason that is given for a line of text which is not followed by a set.
pub const LONE_TITLE: &str = "no lines of elements follow it";

/// The column of a line's checksum. Columns are counted from 0 in this file.
const CHECKSUM_COLUMN: usize = 68;
/// For each of the two lines, the column at which its last needed field ends, and the columns that
/// must be blank between its fields.
const LAYOUTS: [(usize, &[usize]); 2] = [(61, &[17, 32, 52]), (63, &[7, 16, 25, 33, 42, 51])];

/// The trimmed lines of a text with their numbers, without blank lines and `#` comments.
/// Typographic minus signs and no-break spaces are replaced by plain ones.
fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, String)> {
    let typed = text
        .lines()
        .map(|line| line.replace('\u{a0}', " ").replace('\u{2212}', "-").trim().to_owned());
    (1..).zip(typed).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// Whether this looks like line 1 or line 2 of a set, as `digit` says. Its length tells it from a
/// name such as "1 KUNS-PF".
pub fn is_line(line: &str, digit: char) -> bool {
    line.len() > 30 && line.starts_with(digit) && line[1..].starts_with([' ', '\t'])
}

/// Whether the text has a line 1 that is directly followed by a line 2.
pub fn has_a_set(text: &str) -> bool {
    numbered_lines(text)
        .tuple_windows()
        .any(|((_, first), (_, second))| is_line(&first, '1') && is_line(&second, '2'))
}

/// Parses every set in a text. A name without lines of elements, or a line without its partner,
/// gives an unreadable set.
pub fn sets(text: &str) -> Vec<ParsedSet> {
    let mut lines = numbered_lines(text).peekable();
    let mut outcomes = Vec::new();
    let mut title = None::<(usize, String)>;
    let lone_title =
        |(line, name)| Err(Unreadable { line: Some(line), name, why: LONE_TITLE.into() });
    while let Some((number, line)) = lines.next() {
        if !is_line(&line, '1') && !is_line(&line, '2') {
            let name = line.strip_prefix("0 ").unwrap_or(&line).trim().to_owned();
            outcomes.extend(title.replace((number, name)).map(lone_title));
            continue;
        }
        let name = title.take().map(|(_, name)| name);
        let label = name.clone().unwrap_or_else(|| line.chars().skip(2).take(5).collect());
        let second =
            if is_line(&line, '1') { lines.next_if(|(_, next)| is_line(next, '2')) } else { None };
        let set = match second {
            Some((_, second)) => set(name, &line, &second),
            None => Err("one of its two lines is missing".to_owned()),
        };
        outcomes.push(set.map_err(|why| Unreadable { line: Some(number), name: label, why }));
    }
    outcomes.extend(title.map(lone_title));
    outcomes
}

/// Checks the layout and the checksum of a line, and returns its columns before the checksum,
/// padded with spaces. `which` is 0 for line 1, and 1 for line 2. The checksum may be blank, and
/// anything after it is ignored.
fn columns(line: &str, which: usize) -> Result<String, String> {
    let (needed, gaps) = LAYOUTS[which];
    let number = which + 1;
    let padded = format!("{:<1$.1$}", line, CHECKSUM_COLUMN + 1);
    if line.len() < needed
        || !padded.is_ascii()
        || gaps.iter().any(|&gap| padded.as_bytes()[gap] != b' ')
    {
        return Err(format!(
            "the fields of its line {number} are not in their columns; its spaces may have been \
             squeezed"
        ));
    }
    let (fields, stated) = padded.split_at(CHECKSUM_COLUMN);
    match line_checksum(fields) {
        sum if stated == " " || stated == sum.to_string() => Ok(fields.to_owned()),
        sum => {
            Err(format!("its line {number} has the checksum {stated}, and its digits give {sum}"))
        }
    }
}

/// Parses the two lines of one set, or returns the reason why they cannot be read.
fn set(name: Option<String>, first: &str, second: &str) -> Result<ListedSet, String> {
    let first = columns(first, 0)?;
    let second = columns(second, 1)?;
    let number_in = |line: &str| match line[2..7].trim() {
        "" => Ok(0),
        text => catalogue_number(text).ok_or(format!("`{text}` is not a catalogue number")),
    };
    let number = number_in(&first)?;
    if number_in(&second)? != number {
        return Err("its two lines have different catalogue numbers".into());
    }
    let unreadable =
        |what: &str, text: &str| format!("its {what}, `{}`, is not a number", text.trim());
    let decimal = |what: &str, columns: Range<usize>| {
        let text = &second[columns];
        text.trim().parse::<f64>().map_err(|_| unreadable(what, text))
    };
    let elements = Elements {
        object_name: name,
        international_designator: Some(first[9..17].trim().to_owned()),
        drag_term: with_exponent(&first[53..61])
            .ok_or_else(|| unreadable("drag term", &first[53..61]))?,
        ephemeris_type: first[62..63].parse().unwrap_or(0),
        inclination: decimal("inclination", 8..16)?,
        right_ascension: decimal("node", 17..25)?,
        eccentricity: after_the_point(&second[26..33])
            .ok_or_else(|| unreadable("eccentricity", &second[26..33]))?,
        argument_of_perigee: decimal("argument of perigee", 34..42)?,
        mean_anomaly: decimal("mean anomaly", 43..51)?,
        mean_motion: decimal("mean motion", 52..63)?,
        ..blank_elements(
            epoch(&first[18..20], &first[20..32]).ok_or("its epoch is not a day of the year")?,
        )
    };
    ListedSet::checked(number, elements, None)
}

/// Parses an epoch from its two-digit year and its day of the year, where day 1.0 is the start of 1
/// January.
fn epoch(year: &str, day: &str) -> Option<NaiveDateTime> {
    // The first satellite flew in 1957, so the two digits stand for a year from 1957 to 2056.
    let year = 1957 + (i32::from(year.trim().parse::<u8>().ok()?) - 57).rem_euclid(100);
    let day = day.trim().parse::<f64>().ok().filter(|day| (0.0..368.0).contains(day))?;
    let since_new_year = TimeDelta::microseconds(((day - 1.0) * DAY_S * 1e6).round() as i64);
    Some(NaiveDate::from_yo_opt(year, 1)?.and_time(NaiveTime::MIN) + since_new_year)
}

/// Parses digits that follow an implied decimal point. Blanks count as zeros.
fn after_the_point(digits: &str) -> Option<f64> {
    let digits = digits.replace(' ', "0");
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    format!("0.{digits}").parse().ok()
}

/// Parses a field with an implied decimal point and an exponent, such as "-11606-4" for
/// −0.11606e-4. A blank sign is a plus. If the exponent has two digits, the number starts in the
/// sign's column.
fn with_exponent(field: &str) -> Option<f64> {
    let (sign, rest) = match field.split_at(1) {
        ("-", rest) => (-1.0, rest),
        (" " | "+", rest) => (1.0, rest),
        _ => (1.0, field),
    };
    let (digits, exponent) = rest.split_at(5);
    let exponent: i8 = if exponent.trim().is_empty() { 0 } else { exponent.trim().parse().ok()? };
    Some(sign * after_the_point(digits)? * 10f64.powi(exponent.into()))
}
