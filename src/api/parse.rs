//! Parses settings from text, for programs that take them from a user. Quantities are written as
//! they are in a problem file.
//!
//! ```
//! use orbitmix::parse;
//!
//! assert_eq!(parse::duration("1.5 h")?.as_secs(), 5400);
//! assert_eq!(parse::share("99.9%")?, 0.999);
//! assert_eq!(parse::mix("polar=12,inclined=6")?.satellites(), 18);
//! # Ok::<(), orbitmix::InputError>(())
//! ```

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use crate::design::Design;
use crate::error::InputError;
use crate::units::{self, DURATION_S, SPEED_M_S};

/// Parses a finite number without a unit. A comma is refused, since it could mark either thousands
/// or decimals.
pub fn number(text: &str) -> Result<f64, InputError> {
    units::number(text)
}

/// Parses a count: a whole number of zero or more.
pub fn count(text: &str) -> Result<u32, InputError> {
    whole(text, u32::MAX)
}

/// Parses a random seed: a whole number of zero or more.
pub fn seed(text: &str) -> Result<u64, InputError> {
    whole(text, u64::MAX)
}

/// Parses a whole number. `most` is the largest value of its type, for the error message.
fn whole<N: FromStr + Display>(text: &str, most: N) -> Result<N, InputError> {
    let unfit = |_| {
        InputError::new(
            format!("`{text}` is not a whole number from 0 to {most}"),
            "give one such as 20",
        )
    };
    text.trim().parse().map_err(unfit)
}

/// Parses a share from 0 to 1, written as a fraction (`0.999`) or a percentage (`99.9%`).
pub fn share(text: &str) -> Result<f64, InputError> {
    units::probability(text)
}

/// Parses an angle, such as `44.5` or `44°30′`, into degrees.
pub fn angle_deg(text: &str) -> Result<f64, InputError> {
    units::angle_deg(text)
}

/// Parses a speed with its unit, such as `0.5 m/s`, into metres a second.
pub fn speed_m_s(text: &str) -> Result<f64, InputError> {
    SPEED_M_S.parse(text)
}

/// Parses a duration with its unit, such as `3 d`. It must not be negative.
pub fn duration(text: &str) -> Result<Duration, InputError> {
    Duration::try_from_secs_f64(DURATION_S.parse(text)?).map_err(|_| {
        InputError::new(
            format!("{text} is out of range"),
            "give a duration of zero or more, such as 3d",
        )
    })
}

/// Parses a time limit: a [`duration`], or a bare number of seconds, as is usual for solvers.
pub fn time_limit(text: &str) -> Result<Duration, InputError> {
    if number(text).is_ok() { duration(&format!("{text} s")) } else { duration(text) }
}

/// Parses a list of orbits and their numbers of satellites, such as `polar=12,inclined=12`, into a
/// design. The names are not checked until the design is used with a problem.
pub fn mix(text: &str) -> Result<Design, InputError> {
    let mut mix = Vec::<(String, u32)>::new();
    let mut pending = String::new();
    let fault = |cause: String| {
        InputError::new(
            cause,
            "write each orbit once with its satellites, such as polar=12,inclined=12",
        )
    };
    // An orbit's name may hold a comma, so a part without a count belongs to the next.
    for part in text.split(',') {
        pending += part;
        let Some((name, count)) = pending.rsplit_once('=') else {
            pending += ",";
            continue;
        };
        let count = count.trim().parse().map_err(|_| {
            fault(format!("`{}` is not a whole number of satellites", count.trim()))
        })?;
        if mix.iter().any(|(known, _)| known == name.trim()) {
            return Err(fault(format!("{} is given twice", name.trim())));
        }
        mix.push((name.trim().to_owned(), count));
        pending.clear();
    }
    if mix.is_empty() || pending.contains(|c: char| c != ',' && !c.is_whitespace()) {
        return Err(fault(format!(
            "`{}` has no number of satellites",
            pending.trim_end_matches(',')
        )));
    }
    Ok(Design::from_mix(mix))
}
