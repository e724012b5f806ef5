//! Given satellites are flown in the simulation's window, however late in the mission they are judged.

use itertools::Itertools;

use crate::orbit::Orbit;
use crate::problem::{PlacedPhases, Problem};
use crate::time::DAY_S;

/// A window this near to the instant judged stands for it.
const NEAR_S: f64 = 30.0 * DAY_S;
/// Planes that turn less against each other count as keeping their places.
const MOST_DRIFT_DEG: f64 = 2.0;

/// From the window's start to the instant judged, unless that is near or earlier.
pub fn lag_s(problem: &Problem, at_s: f64) -> Option<f64> {
    Some(at_s - problem.before_window_s()).filter(|&lag_s| lag_s > NEAR_S)
}

/// Whether the placed planes will, so long after or before, lie otherwise than they do in the window.
fn have_drifted(problem: &Problem, lag_s: Option<f64>) -> bool {
    let orbits = || problem.placed.iter().map(|plane| &plane.orbit).chain(problem.local_time_orbits());
    let has_sun = problem.services.iter().any(|service| service.conditions.depend_on_sun());
    // The Sun counts as one more plane, which keeps its local time.
    let rates = orbits().map(Orbit::local_time_drift_rad_s).chain(has_sun.then_some(0.0));
    let apart_rad_s = rates.minmax().into_option().map_or(0.0, |(least, most)| most - least);
    let is_spreading = problem.placed.iter().any(|plane| matches!(plane.phases, PlacedPhases::Released { .. }));
    lag_s.is_some_and(|lag_s| is_spreading || (apart_rad_s * lag_s).to_degrees() > MOST_DRIFT_DEG)
}

pub fn have_drifted_by(problem: &Problem, at_s: f64) -> bool {
    have_drifted(problem, lag_s(problem, at_s))
}

/// A late window is as far from the mission's start as an early one is from its end.
pub fn have_drifted_before_window(problem: &Problem) -> bool {
    have_drifted(problem, Some(problem.before_window_s()).filter(|&lead_s| lead_s > NEAR_S))
}
