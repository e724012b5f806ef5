//! `plan`: the cheapest launches over time.

use itertools::Itertools;

use super::mission::{Mission, with_short_window};
use super::results::Report;
use super::{Options, outcome, services};
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{Model, Objective, Optimizer};
use crate::problem::Problem;
use crate::progress::Progress;
use crate::text::listed;

/// Finds the cheapest launch schedule that starts each service on its date and keeps it up, and simulates whole missions.
///
/// A problem without a solution is not an error: see [`Report::status`] and [`Report::notes`].
pub fn plan(problem: &Problem, options: &Options) -> Result<Report, Error> {
    let (problem, progress, settings) =
        (with_short_window(options.applied(problem)?), Progress::new(options.progress), options.settings()?);
    let schedule = problem.mission.schedule()?;
    let estimator = Estimator::in_steps(&problem, &schedule);
    let mut optimizer =
        Optimizer::new(&estimator, Model::over_time(&problem, Objective::of(&problem, options.objective)?)?, &progress);
    let outcome = optimizer.solve(settings)?;
    let (mut report, designed) = outcome::report(&estimator, optimizer.model(), settings, outcome);
    let Some(designed) = designed else {
        return Ok(report);
    };
    let checks = &optimizer.model().checks;
    let mission = Mission { estimator: &estimator, schedule: &schedule, checks, items: &designed.items };
    mission.judge(&mut report, options.simulate, &progress)?;
    let keys =
        problem.services.iter().flat_map(|service| services::simulated_only(&problem, service)).unique().collect_vec();
    if !keys.is_empty() {
        report.notes.push(format!("a plan is not sized for {}; only its simulation checks that", listed(keys, 9)));
    }
    Ok(report)
}
