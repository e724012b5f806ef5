//! Turns raw numbers into the figures that a report states.

/// Returns 1 − outage, kept below 1 unless there is no outage at all.
pub fn availability(outage: f64) -> f64 {
    if outage > 0.0 { (1.0 - outage).clamp(0.0, 1f64.next_down()) } else { 1.0 }
}

/// Returns the figure if it is positive and finite. A report gives any other as `None`.
pub fn positive_finite(figure: f64) -> Option<f64> {
    (figure > 0.0 && figure.is_finite()).then_some(figure)
}

/// Rounds an amount to 14 significant digits, which removes the error that summing leaves behind.
pub fn tidy(amount: f64) -> f64 {
    format!("{amount:.13e}").parse().unwrap_or(amount)
}
