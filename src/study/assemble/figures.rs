//! Numbers as a report states them.

/// One less the outage, but never 1 unless the outage is nothing.
pub fn availability(outage: f64) -> f64 {
    if outage > 0.0 { (1.0 - outage).clamp(0.0, 1f64.next_down()) } else { 1.0 }
}

/// A figure that is zero or infinite does not exist.
pub fn existing(figure: f64) -> Option<f64> {
    (figure > 0.0 && figure.is_finite()).then_some(figure)
}

/// An amount without the last digits that summing leaves behind.
pub fn tidy(amount: f64) -> f64 {
    format!("{amount:.13e}").parse().unwrap_or(amount)
}
