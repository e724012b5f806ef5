//! What a coordinate column's header says about its cells: `Lon (W)`, `Lat (south negative)`, `Lat (d m s)`.

use itertools::Itertools;

use super::node::Read;
use crate::error::InputError;
use crate::units::{angle_deg, as_typed, number};

/// Units in which a bare number is not degrees.
const NOT_DEGREES: [&str; 16] = [
    "rad", "radians", "mm", "ddmm", "ddmmss", "dddmm", "dddmmss", "dm", "dms", "m", "min", "minutes", "arcmin",
    "arcsec", "gon", "grad",
];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Convention {
    Usual,
    /// The header names only the south or the west, so its cells have no sign.
    Unsigned,
    /// The header says that the south or the west is positive.
    Reversed,
}

/// Whether a word is a latitude's hemisphere, and whether it is the usually positive one.
fn hemisphere(word: &str) -> Option<(bool, bool)> {
    match word {
        "n" | "north" => Some((true, true)),
        "s" | "south" => Some((true, false)),
        "e" | "east" => Some((false, true)),
        "w" | "west" => Some((false, false)),
        _ => None,
    }
}

pub fn is_hemisphere(word: &str) -> bool {
    hemisphere(&word.to_lowercase()).is_some()
}

/// Words, and each sign as a word of its own. A hyphen that joins words, or starts a number, is no sign.
fn words(remark: &str) -> Vec<String> {
    let marks = std::iter::once(' ').chain(remark.chars()).chain([' ']).tuple_windows();
    let spaced = |(before, mark, next): (char, char, char)| match mark {
        '-' if before.is_alphabetic() && next.is_alphabetic() => " ".to_owned(),
        '-' | '+' if next.is_ascii_digit() => " ".to_owned(),
        '-' | '<' => " negative ".to_owned(),
        '+' | '>' => " positive ".to_owned(),
        letter if letter.is_alphabetic() && letter != 'º' => letter.to_string(),
        _ => " ".to_owned(),
    };
    marks.map(spaced).collect::<String>().split_whitespace().map(str::to_owned).collect()
}

/// `None` where the signs cannot be matched to the hemispheres.
fn convention(remark: &str, words: &[String], is_latitude: bool) -> Option<Convention> {
    // After "m", an "s" is for seconds.
    let has_seconds = words.windows(2).any(|pair| pair == ["m", "s"]);
    let named =
        words.iter().filter(|word| !has_seconds || *word != "s").filter_map(|word| hemisphere(word)).collect_vec();
    let sign = |word: &String| match word.as_str() {
        "positive" | "pos" | "plus" => Some(true),
        "negative" | "neg" | "minus" => Some(false),
        _ => None,
    };
    let signs = words.iter().filter_map(sign).collect_vec();
    let own = || named.iter().filter(|(of_latitude, _)| *of_latitude == is_latitude);
    if own().next().is_none() || signs.is_empty() {
        let is_unsigned = own().map(|(_, is_positive)| *is_positive).all_equal_value() == Ok(false);
        return Some(if is_unsigned { Convention::Unsigned } else { Convention::Usual });
    }
    // A dash with a space on both sides may only part the words.
    if signs.len() != named.len() || (remark.contains(" - ") && signs.len() == 1) {
        return None;
    }
    let paired = named.iter().zip(signs).filter(|((of_latitude, _), _)| *of_latitude == is_latitude);
    let is_usual = paired.map(|((_, is_positive), sign)| *is_positive == sign).all_equal_value().ok()?;
    Some(if is_usual { Convention::Usual } else { Convention::Reversed })
}

/// A cell as it would be written with north and east positive. One that has its own hemisphere stays as it is.
pub fn signed(cell: &str, remark: &str, is_latitude: bool) -> Read<String> {
    let Some(degrees) = angle_deg(cell).ok().filter(|_| !remark.is_empty()) else { return Ok(cell.to_owned()) };
    let typed = as_typed(remark).to_lowercase();
    let words = words(&typed);
    if number(cell).is_ok() {
        check_is_degrees(remark)?;
    }
    let fix = "write the hemisphere in each cell, as in 33.9 S; or sign the cells, and leave it out of the header";
    match convention(&typed, &words, is_latitude) {
        None => Err(InputError::new(format!("the header's `{remark}` leaves open which side is positive"), fix)),
        Some(Convention::Usual) => Ok(cell.to_owned()),
        Some(Convention::Unsigned) if degrees < 0.0 => {
            Err(InputError::new(format!("`{cell}` has a minus sign, and its header the hemisphere `{remark}`"), fix))
        }
        Some(_) if !is_latitude && (180.0..=360.0).contains(&degrees) => Ok((360.0 - degrees).to_string()),
        Some(_) => Ok((-degrees).to_string()),
    }
}

pub fn check_is_degrees(remark: &str) -> Read<()> {
    if words(&remark.to_lowercase()).iter().any(|word| NOT_DEGREES.contains(&word.as_str())) {
        let fix = "give decimal degrees, or write the marks: 33°52'S";
        return Err(InputError::new(format!("the header says {remark}"), fix));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str, remark: &str, is_latitude: bool) -> Option<f64> {
        signed(cell, remark, is_latitude).ok().map(|text| angle_deg(&text).unwrap())
    }

    #[test]
    fn a_header_that_states_the_usual_signs_changes_nothing() {
        let remarks = [
            "west negative",
            "-W",
            "W<0",
            "neg. west",
            "-ve west",
            "negative = W",
            "− for W",
            "E/W",
            "W/E",
            "+E/-W",
            "E+ W-",
            "east-positive",
            "+N, -W",
            "°E",
            "-180 to 180 E",
            "WGS 84",
            "E-W",
            "+/-",
        ];
        for remark in remarks {
            assert_eq!(read("-77.5", remark, false), Some(-77.5), "{remark}");
        }
    }

    #[test]
    fn a_header_that_counts_westwards_turns_every_form_of_cell() {
        for remark in ["W", "°W", "deg west", "W of Greenwich", "+W/-E", "east negative", "west positive"] {
            for cell in ["77.5", "77.5°", "77°30′", "77 30 00"] {
                assert_eq!(read(cell, remark, false), Some(-77.5), "{cell} under {remark}");
            }
        }
        assert_eq!((read("-10", "+W/-E", false), read("350", "W", false)), (Some(10.0), Some(10.0)));
        assert_eq!(signed("10 E", "W", false).unwrap(), "10 E");
    }

    #[test]
    fn seconds_are_not_the_south_and_doubt_is_refused() {
        assert_eq!(read("35°30′00″", "D°M′S″", true), Some(35.5));
        for (cell, remark) in [("35.30", "d m s"), ("-33", "S"), ("33", "+N/+S"), ("33", "deg - S"), ("33", "+/- S")] {
            assert_eq!(read(cell, remark, true), None, "{cell} under {remark}");
        }
    }
}
