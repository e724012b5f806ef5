//! Figures with their 99% confidence intervals. ± is kept for an interval that is symmetric, and
//! ends are rounded outwards, so that no interval is shown narrower than it is.

use crate::text::{duration_against, percent, trimmed};

/// The two sides of an interval may differ by this share of the wider, and still be called equal.
const SYMMETRIC_WITHIN: f64 = 0.05;

/// The wider side of an interval round a value, if the other is about as wide.
fn half_width(value: f64, [low, high]: [f64; 2]) -> Option<f64> {
    let below = value - low;
    let above = high - value;
    let wider = below.max(above);
    ((below - above).abs() <= SYMMETRIC_WITHIN * wider).then_some(wider)
}

/// A share of time: "95.20% ±0.31", or "99.920% (99.871–99.951)".
pub fn share(mean: f64, interval: Option<[f64; 2]>) -> String {
    let shown = percent(mean);
    let ends = interval.map(|ends| ends.map(|end| end.clamp(0.0, 1.0)));
    let Some([low, high]) = ends.filter(|[low, high]| low < high) else { return shown };
    // At 0% or 100% the mean has no decimals, so the interval's width sets them.
    let decimals = shown.split_once('.').map_or_else(
        || (-(100.0 * (high - low)).log10().floor() + 1.0).clamp(0.0, 9.0) as usize,
        |(_, rest)| rest.len() - 1,
    );
    let scale = 100.0 * 10f64.powi(decimals as i32);
    let rounded = |value: f64, round: fn(f64) -> f64| {
        format!("{:.decimals$}", 100.0 * round(value * scale) / scale)
    };
    match half_width(mean, [low, high]) {
        Some(half) => format!("{shown} ±{}", rounded(half, f64::ceil)),
        None => format!("{shown} ({}–{})", rounded(low, f64::floor), rounded(high, f64::ceil)),
    }
}

/// A length that is held against a limit: "12.1 min ±2.5%", or "12.1 min (11.9 min–13 min)".
pub fn length(length_s: f64, interval_s: Option<[f64; 2]>, limit_s: f64) -> String {
    let shown = |time_s: f64| match time_s {
        f64::INFINITY => "endless".to_owned(),
        _ => duration_against(time_s, Some(limit_s)),
    };
    let ends_s = interval_s.map(|ends| ends.map(|end_s| end_s.max(0.0)));
    let Some([low_s, high_s]) = ends_s.filter(|[low_s, high_s]| low_s < high_s) else {
        return shown(length_s);
    };
    match half_width(length_s, [low_s, high_s]).filter(|half_s| half_s.is_finite()) {
        Some(half_s) => shown(length_s) + &relative_error(half_s / length_s),
        None => format!("{} ({}–{})", shown(length_s), shown(low_s), shown(high_s)),
    }
}

/// " ±2.5%", or nothing where there is no error.
pub fn relative_error(share: f64) -> String {
    if share > 0.0 {
        format!(" ±{}%", trimmed((1e3 * share).ceil() / 10.0, 1))
    } else {
        String::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_symmetric_interval_has_a_plus_minus_sign() {
        assert_eq!(share(0.952, Some([0.948_95, 0.955_05])), "95.20% ±0.31");
        assert_eq!(share(0.9992, Some([0.998_715, 0.999_504])), "99.920% (99.871–99.951)");
        assert_eq!(share(0.9992, Some([0.997_205, 1.001_195])), "99.920% (99.720–100.000)");
        assert_eq!(share(1.0, Some([0.999_765, 1.0])), "100% (99.976–100.000)");
        assert_eq!(share(0.5, None), "50.00%");
        assert_eq!(length(600.0, Some([586.0, 614.0]), 900.0), "10 min ±2.4%");
        assert_eq!(length(600.0, Some([570.0, 720.0]), 900.0), "10 min (9.5 min–12 min)");
    }
}
