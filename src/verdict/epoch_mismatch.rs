//! Whether the simulation's window can stand for the instant that is judged.
//!
//! Satellites at given places are flown in the simulation's window, however late in the mission
//! they are judged. By then their planes may have drifted against each other or against the Sun.

use itertools::Itertools;

use crate::orbit::{Orbit, Placement};
use crate::problem::{FixedPhases, Problem};
use crate::time::DAY_S;

/// A window that starts this near to the instant judged stands for that instant.
const NEAR_S: f64 = 30.0 * DAY_S;
/// Years on the calendar may be this much longer than as many mean years.
const CALENDAR_SLACK_S: f64 = 3.0 * DAY_S;

/// Planes that turn against each other by no more than this count as keeping their places.
const MOST_DRIFT_DEG: f64 = 2.0;

/// Returns the time from the window's start to the instant judged. `None` if that instant is near,
/// or the window reaches it.
pub fn lag_s(problem: &Problem, at_s: f64) -> Option<f64> {
    Some(at_s - problem.before_window_s())
        .filter(|&lag_s| lag_s > NEAR_S.max(problem.simulation.duration_s + CALENDAR_SLACK_S))
}

/// Whether the fixed planes lie otherwise than in the window, at `lag_s` before or after it. It is
/// false if there is no lag.
fn have_drifted(problem: &Problem, lag_s: Option<f64>) -> bool {
    let has_sun = problem.services.iter().any(|service| service.properties().depends_on_time);
    // Station keeping holds optimised tracks in step with each other, though not with the Sun.
    let is_held = |orbit: &Orbit| !has_sun && matches!(orbit.placement, Placement::Chosen { .. });
    // The Sun counts as one more plane, which keeps its local time.
    let rates = problem
        .clocked_orbits()
        .filter(|orbit| !is_held(orbit))
        .map(Orbit::local_time_drift_rad_s)
        .chain(has_sun.then_some(0.0));
    let apart_rad_s = rates.minmax().into_option().map_or(0.0, |(least, most)| most - least);
    let is_spreading = problem
        .fixed_planes
        .iter()
        .any(|plane| matches!(plane.phases, FixedPhases::Released { .. }));
    lag_s.is_some_and(|lag_s| is_spreading || (apart_rad_s * lag_s).to_degrees() > MOST_DRIFT_DEG)
}

/// Whether the fixed planes will have drifted between the window and the instant `at_s`.
pub fn have_drifted_by(problem: &Problem, at_s: f64) -> bool {
    have_drifted(problem, lag_s(problem, at_s))
}

/// Whether the fixed planes drift between the mission's start and the window. That matters for a
/// plan, whose first steps are judged by a window that may come much later.
pub fn have_drifted_before_window(problem: &Problem) -> bool {
    have_drifted(problem, Some(problem.before_window_s()).filter(|&lead_s| lead_s > NEAR_S))
}
