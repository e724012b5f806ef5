//! `optimize`: find the design, then check it.

use super::assemble::outcome;
use super::assemble::predicted::{add_predictions, assess_all, note_unsimulated};
use super::assemble::simulated::add_simulation;
use super::options::Options;
use super::resize::{budget, tighten};
use super::results::Report;
use super::trade::explain;
use super::verify::deployments::predict_and_simulate;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{Model, Objective, Optimizer};
use crate::problem::Problem;
use crate::progress::Progress;
use crate::text::listed;

/// Finds the cheapest design that meets every service, and simulates it.
///
/// A problem without a solution is not an error: see [`Report::status`] and [`Report::notes`].
pub fn optimize(problem: &Problem, options: &Options) -> Result<Report, Error> {
    let mut report = search(&*options.applied(problem)?, options)?;
    // Why there is no design stays last.
    report.notes.splice(0..0, keys_for_plan(problem));
    if report.design.is_some() && problem.services.iter().any(|service| !service.relays.is_empty()) {
        report.notes.push("the design is sized for the direct paths; relays count only in the simulation".into());
    }
    Ok(report)
}

fn search(problem: &Problem, options: &Options) -> Result<Report, Error> {
    let (progress, settings) = (Progress::new(options.progress), options.settings()?);
    let (estimator, at_s) = (Estimator::new(problem), problem.end_of_life_s());
    let model = Model::at_once(problem, Objective::of(problem, options.objective)?)?;
    let mut optimizer = Optimizer::new(&estimator, model, &progress);
    let outcome = optimizer.solve(settings)?;
    let (mut report, designed) = outcome::report(&estimator, optimizer.model(), settings, outcome);
    let Some(first) = designed else {
        return Ok(report);
    };
    if options.explain {
        report.explanation = Some(explain::explain(&estimator, &mut optimizer, &first, settings, &mut report.notes)?);
    }
    if !options.simulate {
        let assessments = assess_all(&estimator, &first.purchases, at_s, &progress);
        add_predictions(&mut report, &estimator, &assessments, at_s, Some(&optimizer.allowed));
        note_unsimulated(&mut report, problem);
        return Ok(report);
    }
    if settings.budget.is_none() && tighten::is_needed(problem) {
        tighten::close_the_loop(&estimator, &mut optimizer, first, settings, &progress, &mut report)?;
        return Ok(report);
    }
    let (assessments, simulation) = predict_and_simulate(&estimator, &first.purchases, 0, &progress)?;
    add_predictions(&mut report, &estimator, &assessments, at_s, Some(&optimizer.allowed));
    add_simulation(&mut report, problem, &simulation, &assessments);
    budget::reconsider(&estimator, &mut optimizer, settings, &progress, &mut report)?;
    Ok(report)
}

fn keys_for_plan(problem: &Problem) -> Option<String> {
    let keys = [
        ("from", problem.services.iter().any(|service| service.from.is_some())),
        ("until", problem.services.iter().any(|service| service.until.is_some())),
        ("launches_per_year", problem.vehicles.iter().any(|vehicle| vehicle.launches_per_year.is_some())),
        ("budget_per_year", problem.mission.budget_per_year.is_some()),
        ("discount_rate", problem.mission.discount_rate > 0.0),
    ];
    let used: Vec<&str> = keys.into_iter().filter(|(_, is_used)| *is_used).map(|(key, _)| key).collect();
    (!used.is_empty()).then(|| {
        format!("only `plan` goes by {}; here everything is launched at once, for every service", listed(used, 9))
    })
}
