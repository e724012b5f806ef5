//! `plan`: the cheapest launches over time.

use super::assemble::outcome;
use super::assemble::predicted::note_unsimulated;
use super::options::Options;
use super::resize::{budget, tighten};
use super::results::Report;
use super::verify::plan_review::{PlanReview, with_short_window};
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{Model, Objective, Optimizer};
use crate::problem::Problem;
use crate::progress::Progress;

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
    if options.simulate && settings.budget.is_none() && tighten::is_needed(&problem) {
        tighten::close_the_loop(&estimator, &mut optimizer, designed, settings, &progress, &mut report)?;
        return Ok(report);
    }
    let (checks, purchases) = (&optimizer.model().checks, &designed.purchases);
    let review = PlanReview { estimator: &estimator, schedule: &schedule, checks, purchases, allowed: None, series: 0 };
    review.judge(&mut report, options.simulate, &progress)?;
    if options.simulate {
        budget::reconsider(&estimator, &mut optimizer, settings, &progress, &mut report)?;
    } else {
        note_unsimulated(&mut report, &problem);
    }
    Ok(report)
}
