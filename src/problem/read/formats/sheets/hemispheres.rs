//! Works out what the header of a coordinate's column says about the sign and the unit of its
//! cells, as in `Lon (W)`, `Lat (south negative)` or `Lat (d m s)`.
//!
//! The part of the header that says so, such as `W`, is called its remark here.

use itertools::Itertools;

use crate::error::InputError;
use crate::problem::read::node::Read;
use crate::units::{angle_deg, as_typed, number};

/// The words in a remark which show that a bare number is not in decimal degrees.
const NOT_DEGREES: &str =
    "rad radians mm ddmm ddmmss dddmm dddmmss dm dms min minutes arcmin arcsec gon grad";
/// The words beside which a lone S or W surely means a hemisphere. Beside any other word it may
/// mean something else, as in "S band".
const PLAIN_WORDS: &str = "d dd deg degs degree degrees decimal dec dms m mm min minutes sec \
                           seconds ss in of the greenwich equator lat latitude lon longitude wgs";

/// How the numbers in a column are signed.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Convention {
    /// North and east are positive.
    Usual,
    /// The header names only the south or the west, so its cells lie there and have no sign.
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
    /// The coordinate whose sign the hemisphere gives.
    of: Coordinate,
    /// Whether it is positive by the usual convention, as north and east are.
    is_positive: bool,
}

/// The hemisphere that a word in lower case names, if any.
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

/// Whether `word` is one of the words in `list`, which are separated by spaces.
fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Splits a clause in lower case into words, and spells out its signs, so that "+" becomes
/// "positive". A minus that neither joins two words nor precedes a digit becomes "dash", since it
/// may not be meant as a sign. An "s" after minutes becomes "seconds", so that it is not taken for
/// south.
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
        let before = &text[..at];
        let after = &text[at + mark.len_utf8()..];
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

/// Returns `true` for a word that means positive, `false` for one that means negative, and `None`
/// for any other.
fn sign(word: &str) -> Option<bool> {
    if is_among(word, "positive pos plus") {
        Some(true)
    } else if is_among(word, "negative neg minus dash") {
        Some(false)
    } else {
        None
    }
}

/// The convention of signs that a remark in lower case states for a coordinate. Returns `None` if
/// the remark might reverse the signs, but does not clearly say so.
fn convention(remark: &str, coordinate: Coordinate) -> Option<Convention> {
    let clauses = remark.replace("+/-", " ").split([',', ';', '/']).map(words).collect_vec();
    // `sides` holds, for each of this coordinate's hemispheres that is named, whether it is usually
    // positive. `stated` holds, for each that is given a sign, whether that is its usual sign.
    let mut sides = Vec::new();
    let mut stated = Vec::new();
    let mut is_spelt_out = false;
    for words in &clauses {
        let named = words.iter().filter_map(|word| hemisphere(word)).collect_vec();
        let signs = words.iter().filter_map(|word| Some((word, sign(word)?))).collect_vec();
        sides
            .extend(named.iter().filter(|side| side.of == coordinate).map(|side| side.is_positive));
        for (&Hemisphere { of, is_positive }, (word, sign)) in named.iter().zip(&signs) {
            stated.extend((of == coordinate).then_some(is_positive == *sign));
            is_spelt_out |= *word != "dash" && signs.len() == named.len();
        }
    }
    let is_plain = !remark.contains(['-', '+', '±', '<', '>', '='])
        && clauses.iter().flatten().all(|word| is_hemisphere(word) || is_among(word, PLAIN_WORDS));
    // "O" is east in German (Ost), but west in French, Spanish and Italian. It is refused, and so
    // are the words for west in those three languages.
    if coordinate == Coordinate::Longitude
        && clauses.iter().flatten().any(|word| is_among(word, "o ouest oeste ovest"))
    {
        return None;
    }
    let has_lone_dash = remark.contains(" - ") && stated.len() == 1;
    let says_usual = stated.contains(&true);
    let says_reversed = stated.contains(&false);
    match (says_usual, says_reversed) {
        (false, false) if sides.is_empty() || sides.contains(&true) => Some(Convention::Usual),
        (false, false) => is_plain.then_some(Convention::Unsigned),
        // A dash with a space on both sides may only separate two words, and not be a minus sign.
        (true, false) => (is_spelt_out || !has_lone_dash).then_some(Convention::Usual),
        (false, true) => is_spelt_out.then_some(Convention::Reversed),
        (true, true) => None,
    }
}

/// Rewrites a cell so that north and east are positive, according to its header's remark. A cell
/// that names its own hemisphere, or is not an angle, is returned unchanged.
pub fn signed(cell: &str, remark: &str, coordinate: Coordinate) -> Read<String> {
    if remark.is_empty() {
        return Ok(cell.to_owned());
    }
    let Ok(degrees) = angle_deg(cell) else {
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

/// Refuses a remark which says that bare numbers are not decimal degrees, such as `rad` or `ddmm`.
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
