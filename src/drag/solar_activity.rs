//! The Sun's activity, measured by its radio flux at 10.7 cm (F10.7) in solar flux units.

use std::f64::consts::PI;

use chrono::NaiveDateTime;

use crate::earth::days_since_j2000;
use crate::time::{DAY_S, YEAR_S};

/// The flux at a minimum of the solar cycle.
pub const QUIET_FLUX: f64 = 70.0;
/// The flux at the maximum of a strong cycle.
pub const ACTIVE_FLUX: f64 = 250.0;

/// The length of the mean solar cycle.
pub const CYCLE_S: f64 = 11.0 * YEAR_S;
/// The minimum that began cycle 25, on 1 December 2019.
const MINIMUM_DAYS_SINCE_J2000: f64 = 7273.5;
/// The flux at the peak of the mean cycle. The smoothed peaks of cycles 19 to 24 lie between 145
/// and 245.
const PEAK_FLUX: f64 = 185.0;
/// A cycle rises faster than it falls. Raising its phase to this power puts the peak 4.4 years in.
const SKEW: f64 = 0.75;

/// How the solar flux changes with time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SolarActivity {
    /// The flux is constant.
    Steady { flux: f64 },
    /// The flux follows a mean cycle, which had a minimum `begun_s` before time zero.
    Cycle { begun_s: f64 },
}

impl SolarActivity {
    /// The mean cycle, with time zero at `start`.
    pub fn cycle_from(start: NaiveDateTime) -> Self {
        Self::Cycle { begun_s: (days_since_j2000(start) - MINIMUM_DAYS_SINCE_J2000) * DAY_S }
    }

    /// The flux at the time `at_s`. At a phase x of the mean cycle, from 0 to 1, it is quiet +
    /// (peak − quiet) sin²(π x^0.75). That curve is this program's own model.
    pub fn flux(self, at_s: f64) -> f64 {
        match self {
            Self::Steady { flux } => flux,
            Self::Cycle { begun_s } => {
                let phase = ((begun_s + at_s) / CYCLE_S).rem_euclid(1.0);
                QUIET_FLUX + (PEAK_FLUX - QUIET_FLUX) * (PI * phase.powf(SKEW)).sin().powi(2)
            }
        }
    }

    /// Launch times from zero to `last_s` that sample all the activity which a launch in that span
    /// can meet. They are half a year apart, over at most one cycle. A steady flux needs only one.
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
