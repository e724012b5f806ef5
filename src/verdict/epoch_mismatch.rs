//! Given satellites are flown in the simulation's window, however late in the mission they are
//! judged.

use itertools::Itertools;

use crate::orbit::{Orbit, Placement};
use crate::problem::{FixedPhases, Problem};
use crate::time::DAY_S;

/// A window this near to the instant judged stands for it.
const NEAR_S: f64 = 30.0 * DAY_S;
/// Years on the calendar may be this much longer than as many mean years.
const CALENDAR_SLACK_S: f64 = 3.0 * DAY_S;

/// Planes that turn less against each other count as keeping their places.
const MOST_DRIFT_DEG: f64 = 2.0;

/// From the window's start to the instant judged, unless that is near, or the window reaches it.
pub fn lag_s(problem: &Problem, at_s: f64) -> Option<f64> {
    Some(at_s - problem.before_window_s())
        .filter(|&lag_s| lag_s > NEAR_S.max(problem.simulation.duration_s + CALENDAR_SLACK_S))
}

/// Whether the fixed planes will, so long after or before, lie otherwise than they do in the
/// window.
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

pub fn have_drifted_by(problem: &Problem, at_s: f64) -> bool {
    have_drifted(problem, lag_s(problem, at_s))
}

/// A late window is as far from the mission's start as an early one is from its end.
pub fn have_drifted_before_window(problem: &Problem) -> bool {
    have_drifted(problem, Some(problem.before_window_s()).filter(|&lead_s| lead_s > NEAR_S))
}
