//! Settings as people write them, for front ends. Quantities are written as in a problem file.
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

/// A plain number.
pub fn number(text: &str) -> Result<f64, InputError> {
    units::number(text)
}

/// A whole number of things.
pub fn count(text: &str) -> Result<u32, InputError> {
    whole(text, u32::MAX)
}

/// A seed for random draws.
pub fn seed(text: &str) -> Result<u64, InputError> {
    whole(text, u64::MAX)
}

fn whole<N: FromStr + Display>(text: &str, most: N) -> Result<N, InputError> {
    let unfit = |_| {
        InputError::new(
            format!("`{text}` is not a whole number from 0 to {most}"),
            "give one such as 20",
        )
    };
    text.trim().parse().map_err(unfit)
}

/// `0.999` or `99.9%`.
pub fn share(text: &str) -> Result<f64, InputError> {
    units::probability(text)
}

/// `44.5` or `44°30′`.
pub fn angle_deg(text: &str) -> Result<f64, InputError> {
    units::angle_deg(text)
}

/// Such as `0.5 m/s`.
pub fn speed_m_s(text: &str) -> Result<f64, InputError> {
    SPEED_M_S.parse(text)
}

/// Such as `3 d`.
pub fn duration(text: &str) -> Result<Duration, InputError> {
    Duration::try_from_secs_f64(DURATION_S.parse(text)?).map_err(|_| {
        InputError::new(
            format!("{text} is out of range"),
            "give a duration of zero or more, such as 3d",
        )
    })
}

/// A duration; or a bare number of seconds, as with every solver.
pub fn time_limit(text: &str) -> Result<Duration, InputError> {
    if number(text).is_ok() { duration(&format!("{text} s")) } else { duration(text) }
}

/// Satellites in each orbit, such as `polar=12,inclined=12`.
pub fn mix(text: &str) -> Result<Design, InputError> {
    let (mut mix, mut pending) = (Vec::<(String, u32)>::new(), String::new());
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
