//! What a coordinate column's header says about its cells: `Lon (W)`, `Lat (south negative)`,
//! `Lat (d m s)`.

use itertools::Itertools;

use crate::error::InputError;
use crate::problem::read::node::Read;
use crate::units::{angle_deg, as_typed, number};

/// Units in which a bare number is not degrees.
const NOT_DEGREES: &str =
    "rad radians mm ddmm ddmmss dddmm dddmmss dm dms min minutes arcmin arcsec gon grad";
/// Beside any other word, a lone S or W may mean something else.
const PLAIN_WORDS: &str = "d dd deg degs degree degrees decimal dec dms m mm min minutes sec \
                           seconds ss in of the greenwich equator lat latitude lon longitude wgs";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Convention {
    Usual,
    /// The header names only the south or the west, so its cells have no sign.
    Unsigned,
    /// The header says that the south or the west is positive.
    Reversed,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Coordinate {
    Latitude,
    Longitude,
}

#[derive(Clone, Copy)]
struct Hemisphere {
    of: Coordinate,
    /// North and east usually are.
    is_positive: bool,
}

fn hemisphere(word: &str) -> Option<Hemisphere> {
    match word {
        "n" | "north" => Some(Hemisphere { of: Coordinate::Latitude, is_positive: true }),
        "s" | "south" | "southern" | "southerly" | "southward" | "southwards" => {
            Some(Hemisphere { of: Coordinate::Latitude, is_positive: false })
        }
        "e" | "east" => Some(Hemisphere { of: Coordinate::Longitude, is_positive: true }),
        "w" | "west" | "western" | "westerly" | "westward" | "westwards" => {
            Some(Hemisphere { of: Coordinate::Longitude, is_positive: false })
        }
        _ => None,
    }
}

pub fn is_hemisphere(word: &str) -> bool {
    hemisphere(&word.to_lowercase()).is_some()
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Words in lower case, with each sign as a word of its own. A bare dash, which may not be meant as
/// a sign, is "dash".
fn words(clause: &str) -> Vec<String> {
    const SPELLINGS: [(&str, &str); 10] = [
        ("w.r.t", " "),
        ("degw", "deg w"),
        ("- pos", " pos"),
        ("- neg", " neg"),
        ("+ve", " positive "),
        ("-ve", " negative "),
        ("<0", " negative "),
        ("< 0", " negative "),
        (">0", " positive "),
        ("> 0", " positive "),
    ];
    let text = SPELLINGS.iter().fold(clause.to_owned(), |text, (from, to)| text.replace(from, to));
    let spaced = |(at, mark): (usize, char)| {
        let (before, after) = (&text[..at], &text[at + mark.len_utf8()..]);
        let joins = before.ends_with(|c: char| c.is_alphanumeric() || c == '°')
            && after.starts_with(char::is_alphabetic);
        match mark {
            '-' | '+' if after.trim_start().starts_with(|c: char| c.is_ascii_digit()) => {
                " ".to_owned()
            }
            '-' if !joins => " dash ".to_owned(),
            '+' => " positive ".to_owned(),
            letter if letter.is_alphabetic() && letter != 'º' => letter.to_string(),
            _ => " ".to_owned(),
        }
    };
    let mut words = text
        .char_indices()
        .map(spaced)
        .collect::<String>()
        .split_whitespace()
        .map(str::to_owned)
        .collect_vec();
    for index in 1..words.len() {
        if words[index] == "s" && is_among(&words[index - 1], "m mm min minutes") {
            words[index] = "seconds".into();
        }
    }
    words
}

fn sign(word: &str) -> Option<bool> {
    is_among(word, "positive pos plus").then_some(true).or(is_among(
        word,
        "negative neg minus dash",
    )
    .then_some(false))
}

/// `None` where the header might turn the signs, but does not clearly say so.
fn convention(remark: &str, coordinate: Coordinate) -> Option<Convention> {
    let clauses = remark.replace("+/-", " ").split([',', ';', '/']).map(words).collect_vec();
    let (mut own, mut stated, mut is_spelt_out) = (Vec::new(), Vec::new(), false);
    for words in &clauses {
        let named = words.iter().filter_map(|word| hemisphere(word)).collect_vec();
        let signs = words.iter().filter_map(|word| Some((word, sign(word)?))).collect_vec();
        own.extend(named.iter().filter(|side| side.of == coordinate).map(|side| side.is_positive));
        for (&Hemisphere { of, is_positive }, (word, sign)) in named.iter().zip(&signs) {
            stated.extend((of == coordinate).then_some(is_positive == *sign));
            is_spelt_out |= *word != "dash" && signs.len() == named.len();
        }
    }
    let is_plain = !remark.contains(['-', '+', '±', '<', '>', '='])
        && clauses.iter().flatten().all(|word| is_hemisphere(word) || is_among(word, PLAIN_WORDS));
    // It is east in German, and west in French and Spanish.
    if coordinate == Coordinate::Longitude
        && clauses.iter().flatten().any(|word| is_among(word, "o ouest oeste ovest"))
    {
        return None;
    }
    let has_lone_dash = remark.contains(" - ") && stated.len() == 1;
    let (says_usual, says_reversed) = (stated.contains(&true), stated.contains(&false));
    match (says_usual, says_reversed) {
        (false, false) if own.is_empty() || own.contains(&true) => Some(Convention::Usual),
        (false, false) => is_plain.then_some(Convention::Unsigned),
        // A dash with a space on both sides may only part the words.
        (true, false) => (is_spelt_out || !has_lone_dash).then_some(Convention::Usual),
        (false, true) => is_spelt_out.then_some(Convention::Reversed),
        (true, true) => None,
    }
}

/// A cell as it would be written with north and east positive. One that has its own hemisphere
/// stays as it is.
pub fn signed(cell: &str, remark: &str, coordinate: Coordinate) -> Read<String> {
    let Some(degrees) = angle_deg(cell).ok().filter(|_| !remark.is_empty()) else {
        return Ok(cell.to_owned());
    };
    if number(cell).is_ok() {
        check_is_degrees(remark)?;
    }
    let fix = "write the hemisphere in each cell, as in 33.9 S; or sign the cells, and leave it \
               out of the header";
    match convention(&as_typed(remark).to_lowercase(), coordinate) {
        None => Err(InputError::new(
            format!("the header's `{remark}` leaves open which side is positive"),
            fix,
        )),
        Some(Convention::Usual) => Ok(cell.to_owned()),
        Some(Convention::Unsigned) if degrees < 0.0 => Err(InputError::new(
            format!("`{cell}` has a minus sign, and its header the hemisphere `{remark}`"),
            fix,
        )),
        Some(_) if coordinate == Coordinate::Longitude && (180.0..=360.0).contains(&degrees) => {
            Ok((360.0 - degrees).to_string())
        }
        Some(_) => Ok((-degrees).to_string()),
    }
}

pub fn check_is_degrees(remark: &str) -> Read<()> {
    let words = words(&remark.to_lowercase());
    if words.iter().any(|word| is_among(word, NOT_DEGREES))
        || words.windows(2).any(|pair| pair == ["d", "m"])
    {
        let fix = "give decimal degrees, or write the marks: 33°52'S";
        return Err(InputError::new(format!("the header says {remark}"), fix));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::Coordinate::{Latitude, Longitude};
    use super::*;

    fn read(cell: &str, remark: &str, coordinate: Coordinate) -> Option<f64> {
        signed(cell, remark, coordinate).ok().map(|text| angle_deg(&text).unwrap())
    }

    #[test]
    fn a_header_that_states_the_usual_signs_changes_nothing() {
        let remarks = "west negative|-W|W<0|neg. west|-ve west|negative = W|− for \
                       W|E/W|W/E|+E/-W|E+ W-|east-positive|+N, -W|°E|-180 to 180 E|WGS \
                       84|E-W|+/-|°-E|WGS84-E|E <= 360|w.r.t. Greenwich|deg E; negative for W|0 - \
                       360 E|East - positive|E+ve W-ve|+E-W|+ East / - West|180°W - 180°E|E \
                       +/-|+/- 10 m";
        for remark in remarks.split('|') {
            assert_eq!(read("-77.5", remark, Longitude), Some(-77.5), "{remark}");
        }
    }

    #[test]
    fn a_header_that_counts_westwards_turns_every_form_of_cell() {
        for remark in
            ["W", "°W", "deg west", "W of Greenwich", "+W/-E", "east negative", "west positive"]
        {
            for cell in ["77.5", "77.5°", "77°30′", "77 30 00"] {
                assert_eq!(read(cell, remark, Longitude), Some(-77.5), "{cell} under {remark}");
            }
        }
        assert_eq!(
            (read("-10", "+W/-E", Longitude), read("350", "W", Longitude)),
            (Some(10.0), Some(10.0))
        );
        assert_eq!(signed("10 E", "W", Longitude).unwrap(), "10 E");
    }

    #[test]
    fn seconds_are_not_the_south_and_doubt_is_refused() {
        for remark in ["D°M′S″", "deg min s", "d mm s"] {
            assert_eq!(read("35°30′00″", remark, Latitude), Some(35.5), "{remark}");
        }
        for (cell, remark) in [
            ("35.30", "d m s"),
            ("-33", "S"),
            ("33", "+N/+S"),
            ("33", "deg - S"),
            ("33", "+/- S"),
            ("33", "deg -N"),
            ("33", "S-band"),
            ("33", "S=-1"),
            ("33", "of the S band dish"),
        ] {
            assert_eq!(read(cell, remark, Latitude), None, "{cell} under {remark}");
        }
    }
}
