//! Lengths of time, and instants in UTC.

use chrono::{NaiveDateTime, NaiveTime};

pub const HOUR_S: f64 = 3600.0;
pub const DAY_S: f64 = 86_400.0;
/// The length of a Julian year.
pub const YEAR_S: f64 = 365.25 * DAY_S;

pub fn seconds_between(earlier: NaiveDateTime, later: NaiveDateTime) -> f64 {
    (later - earlier).as_seconds_f64()
}

/// The instant `seconds` after `start`, to the millisecond.
pub fn after(start: NaiveDateTime, seconds: f64) -> NaiveDateTime {
    start + chrono::TimeDelta::milliseconds((seconds * 1e3).round() as i64)
}

/// Formats an instant in ISO 8601, such as `2030-01-31T12:00:00Z`.
pub fn iso_instant(instant: NaiveDateTime) -> String {
    instant.format("%Y-%m-%dT%H:%M:%S%.fZ").to_string()
}

/// Formats an instant in ISO 8601: as a date alone if it is midnight, and otherwise with its time.
pub fn iso_date(instant: NaiveDateTime) -> String {
    if instant.time() == NaiveTime::MIN { instant.date().to_string() } else { iso_instant(instant) }
}
