//! `plan`: finds the cheapest schedule of launches over a mission.

use super::options::Options;
use super::results::Report;
use super::search::search;
use super::verify::plan_review::with_short_window;
use crate::error::Error;
use crate::optimize::{Model, Objective};
use crate::problem::Problem;

/// Finds the cheapest launch schedule that starts each service on its date and keeps it up, and
/// simulates whole missions.
///
/// A problem without a solution is not an error: see [`Report::status`] and [`Report::notes`].
///
/// ```
/// let text = std::fs::read_to_string("problems/maine-london.toml").unwrap();
/// let rest = "[satellite]\nmean_life = '10 yr'\n[mission]\nstart = 2030-01-01\nduration = '3 yr'";
/// let problem = orbitmix::Problem::from_toml(&(text + rest))?;
/// let report = orbitmix::plan(&problem, &orbitmix::Options::default())?;
/// assert_eq!((report.launches[0].date.as_deref(), report.steps.len()), (Some("2030-01-01"), 3));
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn plan(problem: &Problem, options: &Options) -> Result<Report, Error> {
    let problem = &*with_short_window(options.applied(problem)?);
    let options = &options.started();
    let objective = Objective::of(problem, options.objective)?;
    let model = Model::over_time(problem, objective, &options.cutoff)?;
    search(problem, model, options).map(Report::published)
}
