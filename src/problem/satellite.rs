//! What all the satellites have in common.

use super::mission::whole_months;
use crate::time::DAY_S;

#[derive(Debug, Clone, Default)]
pub struct Satellite {
    pub mass_kg: Option<f64>,
    /// The angle of one pixel.
    pub ifov_rad: Option<f64>,
    pub capacity: Option<u32>,
    pub mean_life_s: Option<f64>,
    pub design_life_s: Option<f64>,
}

impl Satellite {
    /// The greatest age at which it serves.
    pub fn service_life_s(&self) -> f64 {
        // Months on the calendar run up to three days over as many twelfths of a year, which must
        // not cost a step.
        let slack_s =
            |life_s: f64| (DAY_S * whole_months(life_s).map_or(1.0, |_| 3.0)).min(life_s * 2e-2);
        self.design_life_s.map_or(f64::INFINITY, |life_s| life_s + slack_s(life_s))
    }

    pub fn is_retired(&self, age_s: f64) -> bool {
        age_s > self.service_life_s()
    }

    /// The chance that a satellite which works now has not failed `later_s` from now.
    pub fn unfailed(&self, later_s: f64) -> f64 {
        self.mean_life_s.map_or(1.0, |mean_s| (-later_s / mean_s).exp())
    }
}
