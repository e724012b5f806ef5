//! Simplifies a problem so that it can be flown through its whole mission.

use crate::error::InputError;
use crate::problem::{Problem, Sharing};
use crate::time::DAY_S;

/// Prepares a problem for being flown through its whole mission. Returns it with its window
/// starting at the last launch of a fixed plane, and the number of days from then to the mission's
/// end.
///
/// Failures, lost launches and drag are left out, with a note for each. A problem with a fleet is
/// refused, since only Kepler orbits can be followed for years.
pub fn for_the_mission(
    problem: &Problem,
    notes: &mut Vec<String>,
) -> Result<(Problem, usize), InputError> {
    if let Some(fleet) = problem.fleets.first() {
        return Err(InputError::new(
            format!(
                "the fleet {} cannot be followed for years: element sets go stale in weeks",
                fleet.name
            ),
            "describe its planes with [[plane]]",
        ));
    }
    let Some(duration_s) = problem.mission.duration_s else {
        return Err(InputError::new(
            "this needs the mission's duration",
            "add [mission] with duration = \"10 yr\"",
        ));
    };
    let epoch = problem.epoch();
    let mut problem = problem.clone();
    problem.mission.start = Some(epoch);
    problem.simulation.start =
        problem.fixed_planes.iter().map(|plane| plane.launched).fold(epoch, Ord::max);
    let days = ((duration_s - problem.before_window_s()) / DAY_S).floor();
    if days < 1.0 {
        return Err(InputError::new(
            "the mission has less than a day left after its last launch",
            "lengthen mission.duration",
        ));
    }
    if problem.satellite.mean_life_s.take().or(problem.satellite.design_life_s.take()).is_some()
        || problem.vehicles.iter().any(|vehicle| vehicle.reliability < 1.0)
    {
        notes.push(
            "failures, retirement and lost launches are left out, to show the effect of the \
             motion alone"
                .into(),
        );
    }
    if problem.satellite.sinks() {
        notes.push("drag is left out: satellites stay at the altitude of their launch".into());
        problem.stop_sinking();
    }
    problem.satellite.design_life_s = None;
    problem.vehicles.iter_mut().for_each(|vehicle| vehicle.reliability = 1.0);
    keep_plain_coverage(&mut problem, notes);
    Ok((problem, days as usize))
}

/// Reduces each service to the plain availability of its last path, with a note of what that leaves
/// out.
fn keep_plain_coverage(problem: &mut Problem, notes: &mut Vec<String>) {
    if problem.services.iter().any(|service| {
        service.max_wait_s.or(service.guard_s).is_some() || service.sharing == Sharing::Equal
    }) {
        notes.push(
            "these are plain availabilities of each service's last path, without max_wait, guard \
             or equal sharing"
                .into(),
        );
    }
    if problem.has_demand() {
        notes.push(
            "demand is left out: these are the shares of time with a satellite in view".into(),
        );
    }
    for service in &mut problem.services {
        service.drop_demand();
        (service.max_wait_s, service.guard_s, service.sharing) = (None, None, Sharing::Ordered);
    }
}
