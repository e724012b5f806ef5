//! Reads times of day and dates.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};

use super::words::as_typed;
use crate::error::InputError;

/// Parses a time such as "10:30", "10:30:00", "1:30 PM" or "10.5" into hours. It does not check
/// that they are fewer than 24.
pub fn clock_hours(text: &str) -> Option<f64> {
    let plain = text.trim().to_lowercase().replace(".m.", "m");
    let half_day = [("am", 0.0), ("pm", 12.0)]
        .into_iter()
        .find_map(|(end, h)| Some((plain.strip_suffix(end)?, h)));
    if let Some((clock, added_h)) = half_day {
        let hours =
            clock_hours(&clock.replace('.', ":")).filter(|hours| (1.0..13.0).contains(hours))?;
        return Some(hours % 12.0 + added_h);
    }
    let parts: Vec<f64> =
        text.split(':').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
    let is_clock = parts.len() <= 3
        && parts[1..].iter().all(|part| (0.0..60.0).contains(part))
        && !text.contains('-');
    is_clock.then(|| parts.iter().rev().fold(0.0, |smaller, part| part + smaller / 60.0))
}

/// Parses an ISO 8601 date, or date and time, and returns the instant in UTC. A time without an
/// offset is taken to be in UTC.
pub fn utc(text: &str) -> Result<NaiveDateTime, InputError> {
    let typed = as_typed(text).to_uppercase().replace(" UTC", "").replacen(' ', "T", 1);
    let unzoned = typed.strip_suffix('Z').unwrap_or(&typed);
    let with_time =
        ["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M", "%Y-%jT%H:%M:%S%.f", "%Y%m%dT%H%M%S"];
    with_time
        .iter()
        .find_map(|layout| DateTime::parse_from_str(&typed, &format!("{layout}%#z")).ok())
        .map(|zoned| zoned.naive_utc())
        .or_else(|| {
            with_time.iter().find_map(|layout| NaiveDateTime::parse_from_str(unzoned, layout).ok())
        })
        .or_else(|| {
            NaiveDate::parse_from_str(unzoned, "%Y-%m-%d")
                .ok()
                .map(|day| day.and_time(NaiveTime::MIN))
        })
        .filter(|instant| (1900..2300).contains(&chrono::Datelike::year(instant)))
        .ok_or_else(|| {
            InputError::new(
                format!("`{}` is not a date between 1900 and 2299", text.trim()),
                "write it year first, as 2030-01-31 or 2030-01-31T12:00:00Z",
            )
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_keep_their_time_of_day() {
        let noon = NaiveDate::from_ymd_opt(2026, 4, 27).unwrap().and_hms_opt(12, 0, 0).unwrap();
        for text in [
            "2026-04-27T12:00:00Z",
            "2026-04-27 12:00",
            "2026-04-27T14:00:00+02:00",
            "2026-117T12:00:00",
        ] {
            assert_eq!(utc(text).unwrap(), noon, "{text}");
        }
        for text in ["2026-04-27T14:00+02", "2026-04-27T14:00:00+0200", "20260427T120000Z"] {
            assert_eq!(utc(text).unwrap(), noon, "{text}");
        }
        assert!(utc("01/02/2026").is_err());
    }
}
