//! Reads angles, latitudes and longitudes.

use super::numbers::number;
use super::words::as_typed;
use crate::error::InputError;

/// Parses an angle, written in decimal degrees or in degrees, minutes and seconds. The degree sign
/// is optional.
pub fn angle_deg(text: &str) -> Result<f64, InputError> {
    let typed = as_typed(text).to_lowercase().replace("degrees", "°").replace("deg", "°");
    let marks = ['°', 'º', '˚', '′', '\'', '’', '″', '"', '”', ':', ' '];
    let (sign, unsigned) =
        typed.strip_prefix('-').map_or((1.0, typed.as_str()), |rest| (-1.0, rest));
    let parts: Vec<&str> = unsigned.split(marks).filter(|part| !part.is_empty()).collect();
    let values = parts.iter().map(|part| number(part)).collect::<Result<Vec<f64>, _>>();
    let unreadable = || {
        InputError::new(
            format!("`{}` is not an angle", text.trim()),
            "write degrees, such as 44.5 or \"44°30′\"",
        )
    };
    let values = values.map_err(|error| if typed.contains(',') { error } else { unreadable() })?;
    // "30′" alone, or seconds straight after degrees, would otherwise be read a place too high.
    let has = |kind: &[char]| typed.contains(kind);
    let skips_a_part =
        (has(&['′', '\'', '’']) && values.len() < 2) || (has(&['″', '"', '”']) && values.len() < 3);
    let well_formed = (1..=3).contains(&values.len())
        && !skips_a_part
        && values[0] >= 0.0
        && values[1..].iter().all(|part| (0.0..60.0).contains(part))
        && values[..values.len() - 1].iter().all(|part| part.fract() == 0.0);
    if !well_formed {
        return Err(unreadable());
    }
    Ok(sign
        * values
            .iter()
            .zip([1.0, 60.0, 3600.0])
            .map(|(part, per_degree)| part / per_degree)
            .sum::<f64>())
}

/// Parses an angle that may have a hemisphere letter before or after it. `positive` and `negative`
/// are the two letters that are allowed.
fn coordinate_deg(text: &str, [positive, negative]: [char; 2]) -> Result<f64, InputError> {
    let typed = as_typed(text).to_uppercase();
    let compass = ['N', 'S', 'E', 'W'];
    let is_letter = |c: &char| compass.contains(c) && !typed.ends_with("DEGREES");
    let Some(letter) =
        typed.chars().next_back().filter(is_letter).or(typed.chars().next().filter(is_letter))
    else {
        return angle_deg(text);
    };
    if letter != positive && letter != negative {
        return Err(InputError::new(
            format!("`{}` has {letter} where {positive} or {negative} belongs", text.trim()),
            "check whether latitude and longitude are swapped",
        ));
    }
    let digits = typed.strip_suffix(letter).or(typed.strip_prefix(letter)).unwrap_or(&typed);
    if digits.trim_start().starts_with('-') {
        return Err(InputError::new(
            format!("`{}` has both a minus sign and a hemisphere", text.trim()),
            "keep only one of the two",
        ));
    }
    Ok(angle_deg(digits)? * if letter == negative { -1.0 } else { 1.0 })
}

/// Parses a latitude, such as `-12.5` or `45°30′N`.
pub fn latitude_deg(text: &str) -> Result<f64, InputError> {
    match coordinate_deg(text, ['N', 'S'])? {
        lat if lat.abs() <= 90.0 => Ok(lat),
        lat => Err(InputError::new(
            format!("latitude {lat} is not between -90 and 90"),
            "check whether latitude and longitude are swapped",
        )),
    }
}

/// Parses a longitude from -180 to 360. It is not wrapped, since a box from 0 to 360 must keep its
/// width.
pub fn longitude_deg(text: &str) -> Result<f64, InputError> {
    match coordinate_deg(text, ['E', 'W'])? {
        lon if (-180.0..=360.0).contains(&lon) => Ok(lon),
        lon => Err(InputError::new(
            format!("longitude {lon} is not between -180 and 360"),
            "write degrees east, negative for west",
        )),
    }
}

/// Wraps a longitude into the range above -180 and up to 180.
pub fn wrapped_lon_deg(lon_deg: f64) -> f64 {
    if lon_deg > -180.0 && lon_deg <= 180.0 {
        lon_deg
    } else {
        180.0 - (180.0 - lon_deg).rem_euclid(360.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coordinates_read_as_an_atlas_prints_them() {
        for (text, lat) in
            [("45°30′N", 45.5), ("S 0 30", -0.5), ("\u{2212}0°30'", -0.5), ("12:15:36 s", -12.26)]
        {
            assert!((latitude_deg(text).unwrap() - lat).abs() < 1e-12, "{text}");
        }
        assert_eq!(longitude_deg("70 W").unwrap(), -70.0);
        assert_eq!(longitude_deg("70 degrees").unwrap(), 70.0);
        for text in ["45 E", "-45 S", "91", "45°75′", "45.5°30′", "30′", "45°30″", "", "N", "--4"]
        {
            assert!(latitude_deg(text).is_err(), "{text}");
        }
    }
}
