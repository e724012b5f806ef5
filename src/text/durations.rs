//! Lengths of time as reports show them.

use super::numbers::{amount, trimmed};
use crate::time::{DAY_S, HOUR_S, YEAR_S};

/// Each unit's length in seconds and its symbol, from the shortest up.
const UNITS: [(f64, &str); 5] =
    [(1.0, "s"), (60.0, "min"), (HOUR_S, "h"), (DAY_S, "d"), (YEAR_S, "yr")];

/// The place in [`UNITS`] of the unit that people would use for a duration.
fn usual_unit(seconds: f64) -> usize {
    match seconds {
        s if s < 100.0 => 0,
        s if s < 100.0 * 60.0 => 1,
        s if s < 2.0 * DAY_S && s != DAY_S => 2,
        s if s < YEAR_S => 3,
        _ => 4,
    }
}

/// The usual unit, or else the longest one below it in which a duration needs only two decimals.
fn exact_unit(seconds: f64) -> (f64, &'static str) {
    let is_exact = |(unit_s, _): &&(f64, &str)| {
        let hundredths = 100.0 * seconds / unit_s;
        (hundredths - hundredths.round()).abs() < 1e-7
    };
    let usual = if seconds == HOUR_S { 2 } else { usual_unit(seconds) };
    *UNITS[..=usual].iter().rfind(is_exact).unwrap_or(&UNITS[0])
}

/// A duration in the unit that suits it, to two or three digits.
pub fn duration(seconds: f64) -> String {
    let (unit_s, unit) = UNITS[usual_unit(seconds)];
    let decimals = match seconds / unit_s {
        ..1.0 => 3,
        ..10.0 => 1,
        _ => usize::from(unit_s >= HOUR_S),
    };
    format!("{} {unit}", trimmed(seconds / unit_s, decimals))
}

/// A limit as it was asked for: "121 h", which [`duration`] would round to "5 d".
pub fn exact_duration(seconds: f64) -> String {
    let (unit_s, unit) = exact_unit(seconds);
    format!("{} {unit}", amount(seconds / unit_s))
}

/// A duration that may be held against a longest one. Near that limit it has the limit's unit, and
/// as many decimals as keep it on its own side of the limit.
pub fn duration_against(seconds: f64, limit_s: Option<f64>) -> String {
    const MOST_DECIMALS: i32 = 9;
    let Some(limit_s) = limit_s.filter(|limit_s| (0.5..=2.0).contains(&(seconds / limit_s))) else {
        return duration(seconds);
    };
    let (unit_s, unit) = exact_unit(limit_s);
    let value = seconds / unit_s;
    let limit = limit_s / unit_s;
    let keeps_its_side = |&decimals: &i32| {
        let scale = 10f64.powi(decimals);
        ((value * scale).round() / scale > limit * (1.0 + 1e-12)) == (seconds > limit_s)
    };
    let decimals = (1..MOST_DECIMALS).find(keeps_its_side).unwrap_or(MOST_DECIMALS);
    format!("{} {unit}", trimmed(value, decimals as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_never_rounded() {
        let limits_s = [121.0 * HOUR_S, 10.4 * 60.0, 6000.0, 2.5 * HOUR_S, DAY_S, 100.25, YEAR_S];
        assert_eq!(
            limits_s.map(exact_duration),
            ["121 h", "10.4 min", "100 min", "2.5 h", "1 d", "100.25 s", "1 yr"]
        );
    }

    #[test]
    fn a_figure_stays_on_its_side_of_the_limit() {
        let against =
            |minutes: f64, limit: f64| duration_against(60.0 * minutes, Some(60.0 * limit));
        assert_eq!(against(10.4, 10.0), "10.4 min");
        assert_eq!(against(10.002, 10.0), "10.002 min");
        assert_eq!(against(9.998, 10.0), "10 min");
        assert_eq!(against(10.258, 10.26), "10.26 min");
        assert_eq!(against(121.03 * 60.0, 121.0 * 60.0), "121.03 h");
        assert_eq!(against(600.0, 10.0), "10 h");
    }
}
