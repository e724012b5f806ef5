//! When a group enters service.

use crate::problem::Problem;

/// When a group is launched, or how old it is if it flies already.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Timing {
    /// The time of the launch, from the mission's start. It is `None` outside a plan, where
    /// everything is in orbit from the start.
    pub launch_s: Option<f64>,
    /// The satellites' age at the mission's start. It is zero unless they were flying before then.
    pub age_s: f64,
}

impl Timing {
    /// The timing of new satellites.
    pub fn launched(launch_s: Option<f64>) -> Self {
        Self { launch_s, ..Self::default() }
    }

    /// Whether the launch has happened before `at_s`. A launch at exactly that time does not count
    /// yet.
    pub fn is_launched(&self, at_s: f64) -> bool {
        self.launch_s.is_none_or(|launch_s| launch_s < at_s)
    }

    /// The chance that a satellite works `at_s` into the mission.
    pub fn survival(&self, problem: &Problem, at_s: f64) -> f64 {
        let aloft_s = at_s - self.launch_s.unwrap_or(0.0);
        if !self.is_launched(at_s) || problem.satellite.is_retired(self.age_s + aloft_s) {
            return 0.0;
        }
        problem.satellite.unfailed_share(aloft_s)
    }
}
