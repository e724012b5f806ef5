//! When a group enters service.

use crate::problem::Problem;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Timing {
    /// From the mission's start; `None` outside a plan, where everything is there at the start.
    pub launch_s: Option<f64>,
    /// Of satellites that were flying before the start.
    pub age_s: f64,
}

impl Timing {
    pub fn launched(launch_s: Option<f64>) -> Self {
        Self { launch_s, ..Self::default() }
    }

    /// One that is launched at this very instant of the mission does not count yet.
    pub fn is_launched(&self, at_s: f64) -> bool {
        self.launch_s.is_none_or(|launch_s| launch_s < at_s)
    }

    /// The chance that a satellite works `at_s` into the mission.
    pub fn survival(&self, problem: &Problem, at_s: f64) -> f64 {
        let aloft_s = at_s - self.launch_s.unwrap_or(0.0);
        if !self.is_launched(at_s) || problem.satellite.is_retired(self.age_s + aloft_s) {
            return 0.0;
        }
        problem.satellite.unfailed(aloft_s)
    }
}
