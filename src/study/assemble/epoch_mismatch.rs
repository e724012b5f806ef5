//! Given satellites are flown in the simulation's window, however late in the mission they are judged.

use itertools::Itertools;

use crate::problem::{PlacedPhases, Problem};
use crate::simulate::Verdict;
use crate::study::results::Report;
use crate::text::listed;
use crate::time::{DAY_S, after};

/// A window this near to the instant judged stands for it.
const NEAR_S: f64 = 30.0 * DAY_S;
/// Planes that turn less against each other count as keeping their places.
const MOST_DRIFT_DEG: f64 = 2.0;

/// From the window's start to the instant judged, unless that is near or earlier.
fn lag_s(problem: &Problem, at_s: f64) -> Option<f64> {
    Some(at_s - problem.before_window_s()).filter(|&lag_s| lag_s > NEAR_S)
}

/// Whether the placed planes will, so long after or before, lie otherwise than they do in the window.
fn have_drifted(problem: &Problem, lag_s: Option<f64>) -> bool {
    let rates = problem.placed.iter().map(|plane| plane.orbit.rates().node_rad_s);
    let apart_rad_s = rates.minmax().into_option().map_or(0.0, |(least, most)| most - least);
    let is_spreading = problem.placed.iter().any(|plane| matches!(plane.phases, PlacedPhases::Released { .. }));
    lag_s.is_some_and(|lag_s| is_spreading || (apart_rad_s * lag_s).to_degrees() > MOST_DRIFT_DEG)
}

pub fn notes(problem: &Problem, at_s: f64) -> Vec<String> {
    let mut notes = Vec::new();
    if problem.has_fixed_satellites() && lag_s(problem, at_s).is_some() {
        notes.push(format!(
            "fleets and placed planes lie as they do on {}, while launches, failures and retirement are counted to {}; \
             set simulation.start to fly another date",
            problem.simulation.start.date(),
            after(problem.epoch(), at_s).date()
        ));
    }
    let retired = problem.fleets.iter().filter(|fleet| problem.satellite.is_retired(fleet.age_s));
    let names = retired.map(|fleet| &fleet.name).collect_vec();
    if !names.is_empty() {
        notes.push(format!("past its design_life at the start, and never counted: {}", listed(names, 5)));
    }
    notes
}

/// What is met by planes as they lie in the window is not shown to be met once they have drifted.
pub fn downgrade(report: &mut Report, problem: &Problem, at_s: f64) {
    const NOTE: &str =
        "the placed planes drift over the mission, so no service is shown to be met; `drift` follows them";
    // A plan is judged from its start, which a late window is as far from.
    let window_s = problem.before_window_s();
    let lead_s = Some(window_s).filter(|&lead_s| lead_s > NEAR_S && !report.steps.is_empty());
    if have_drifted(problem, lag_s(problem, at_s)) || have_drifted(problem, lead_s) {
        report.services.iter_mut().for_each(|service| service.verdict = service.verdict.max(Verdict::Consistent));
        report.notes.extend((!report.notes.iter().any(|note| note == NOTE)).then(|| NOTE.to_owned()));
    }
}
