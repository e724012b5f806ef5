//! `optimize`: the cheapest design that is launched at once.

use super::options::Options;
use super::results::{Note, Report};
use super::search::search;
use super::trade::phased::add_phased_alternative;
use crate::error::Error;
use crate::optimize::{Model, Objective};
use crate::problem::Problem;
use crate::text::listed;

/// Finds the cheapest design that meets every service, and simulates it.
///
/// A problem without a solution is not an error: see [`Report::status`] and [`Report::notes`].
pub fn optimize(problem: &Problem, options: &Options) -> Result<Report, Error> {
    let (problem, options) = (&*options.applied(problem)?, &options.started());
    let objective = Objective::of(problem, options.objective)?;
    let mut report = search(problem, Model::at_once(problem, objective)?, options)?;
    if options.simulate && options.budget.is_none() {
        add_phased_alternative(&mut report, problem, objective, &options.progress());
    }
    report.typed_notes.splice(0..0, keys_for_plan(problem).map(Note::remark));
    if report.design.is_some() && problem.services.iter().any(|service| !service.relays.is_empty()) {
        report.note("the design is sized for the direct paths; relays count only in the simulation");
    }
    Ok(report.published())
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
