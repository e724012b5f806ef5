//! `optimize`: finds the cheapest design whose satellites are all launched at once.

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
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// let report = orbitmix::optimize(&problem, &orbitmix::Options::default())?;
/// assert_eq!(report.status, orbitmix::Status::Optimal);
/// assert_eq!((report.gap, report.stopped), (Some(0.0), None));
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn optimize(problem: &Problem, options: &Options) -> Result<Report, Error> {
    let problem = &*options.applied(problem)?;
    let options = &options.started();
    let objective = Objective::of(problem, options.objective)?;
    let model = Model::at_once(problem, objective, &options.cutoff)?;
    let mut report = search(problem, model, options)?;
    if options.simulate && options.budget.is_none() {
        add_phased_alternative(&mut report, problem, objective, &options.progress())?;
    }
    report.typed_notes.splice(0..0, keys_for_plan(problem).map(Note::remark));
    if report.design.is_some() && problem.services.iter().any(|service| !service.relays.is_empty())
    {
        report
            .note("the design is sized for the direct paths; relays count only in the simulation");
    }
    Ok(report.published())
}

/// A note that names the problem's keys which only `plan` uses, if it has any.
fn keys_for_plan(problem: &Problem) -> Option<String> {
    let used = problem.plan_keys();
    (!used.is_empty()).then(|| {
        format!(
            "only `plan` goes by {}; here everything is launched at once, for every service",
            listed(used, 9)
        )
    })
}
