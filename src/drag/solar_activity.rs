//! The Sun's activity, as its radio flux at 10.7 cm in solar flux units.

use std::f64::consts::PI;

use chrono::NaiveDateTime;

use crate::earth::days_since_j2000;
use crate::time::{DAY_S, YEAR_S};

/// The flux at a minimum of the cycle, and at the maximum of a strong one.
pub const QUIET_FLUX: f64 = 70.0;
pub const ACTIVE_FLUX: f64 = 250.0;

pub const CYCLE_S: f64 = 11.0 * YEAR_S;
/// Cycle 25 began on 1 December 2019.
const MINIMUM_DAYS_SINCE_J2000: f64 = 7273.5;
/// The smoothed peaks of cycles 19 to 24 lie between 145 and 245, and this is a middling one.
const PEAK_FLUX: f64 = 185.0;
/// A cycle rises faster than it falls. This power of its phase puts the peak 4.4 years in.
const SKEW: f64 = 0.75;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SolarActivity {
    Steady {
        flux: f64,
    },
    /// A mean cycle, which began so long before time zero.
    Cycle {
        begun_s: f64,
    },
}

impl SolarActivity {
    /// The mean cycle, with time counted from a date.
    pub fn cycle_from(start: NaiveDateTime) -> Self {
        Self::Cycle { begun_s: (days_since_j2000(start) - MINIMUM_DAYS_SINCE_J2000) * DAY_S }
    }

    pub fn flux(self, at_s: f64) -> f64 {
        match self {
            Self::Steady { flux } => flux,
            Self::Cycle { begun_s } => {
                let phase = ((begun_s + at_s) / CYCLE_S).rem_euclid(1.0);
                QUIET_FLUX + (PEAK_FLUX - QUIET_FLUX) * (PI * phase.powf(SKEW)).sin().powi(2)
            }
        }
    }

    /// Times from zero up to some last one, which show all that a launch between them can meet.
    pub fn launch_times_s(self, last_s: f64) -> Vec<f64> {
        const STEP_S: f64 = YEAR_S / 2.0;
        let span_s = if let Self::Cycle { .. } = self { last_s.min(CYCLE_S) } else { 0.0 };
        let steps = (span_s / STEP_S).ceil() as u32;
        (0..=steps).map(|step| (f64::from(step) * STEP_S).min(span_s)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_cycle_has_the_dates_of_cycle_25() {
        let cycle = SolarActivity::cycle_from(crate::units::utc("2019-12-01").unwrap());
        assert!((cycle.flux(0.0) - QUIET_FLUX).abs() < 0.1);
        // Its smoothed maximum came in the autumn of 2024.
        assert!(cycle.flux(4.8 * YEAR_S) > 0.98 * PEAK_FLUX);
        assert!((cycle.flux(11.0 * YEAR_S) - QUIET_FLUX).abs() < 0.1);
    }
}
