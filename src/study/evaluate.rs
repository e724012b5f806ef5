//! `evaluate` and `simulate`: predicts and simulates a design that is handed in.

use super::assemble::describe::{add_design, blank_report};
use super::assemble::sensitivity::add_sensitivities;
use super::options::Options;
use super::results::{Report, Status};
use super::verify::accounts::Accounts;
use super::verify::deployments::{add_predicted, add_verified};
use super::verify::plan_review::{PlanReview, with_short_window};
use crate::design::{Design, Dispatch, Purchase, dispatches};
use crate::error::{Error, InputError};
use crate::estimate::Estimator;
use crate::optimize::dated_checks;
use crate::problem::Problem;

/// Predicts the service that a design gives, at the end of the mission if the problem has one. A
/// design from [`plan`](crate::plan) is judged at every step.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// let report = orbitmix::evaluate(&problem, &orbitmix::Design::from_mix([("polar", 18)]))?;
/// assert!((report.services[0].predicted.availability - (1.0 - 0.77f64.powi(18))).abs() < 1e-4);
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn evaluate(problem: &Problem, design: &Design) -> Result<Report, Error> {
    Ok(judge_design(problem, design, &Options { simulate: false, ..Options::default() })?)
}

/// Predicts the service that a design gives, and simulates it.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// let design = orbitmix::Design::from_mix([("polar", 9)]);
/// let report = orbitmix::simulate(&problem, &design, &orbitmix::Options::default())?;
/// assert!(report.services[0].simulated.as_ref().is_some_and(|simulated| simulated.outages > 0));
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn simulate(problem: &Problem, design: &Design, options: &Options) -> Result<Report, Error> {
    Ok(judge_design(problem, design, &Options { simulate: true, ..options.clone() })?)
}

/// Predicts the service that a design gives, and also simulates it if [`Options::simulate`] is set.
/// Without a simulation it is like [`evaluate`], but uses the options' window, time limit and
/// monitor.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// let mut options = orbitmix::Options::default();
/// options.simulate = false;
/// let report = orbitmix::judge(&problem, &orbitmix::Design::from_mix([("polar", 9)]), &options)?;
/// assert!(report.services[0].simulated.is_none());
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn judge(problem: &Problem, design: &Design, options: &Options) -> Result<Report, Error> {
    Ok(judge_design(problem, design, options)?)
}

/// Does the work of [`judge`], whose only errors are errors in the input.
pub fn judge_design(
    problem: &Problem,
    design: &Design,
    options: &Options,
) -> Result<Report, InputError> {
    let problem = options.applied(problem)?;
    let judged = if design.is_plan() {
        judge_plan(&with_short_window(problem), design, options)
    } else {
        judge_at_end(&problem, design, options)
    };
    judged.map(Report::published)
}

/// Starts the report of a design that is handed in, with its mix, its launches and `notes`.
fn given_report(
    estimator: &Estimator,
    purchases: &[Purchase],
    notes: Vec<String>,
    options: &Options,
) -> Report {
    let mut report = blank_report(estimator, Status::Given, options.naming);
    report.add_notes(notes);
    add_design(&mut report, estimator.problem, purchases);
    report
}

/// Judges a design without launch dates, at the end of the mission.
fn judge_at_end(
    problem: &Problem,
    design: &Design,
    options: &Options,
) -> Result<Report, InputError> {
    let progress = options.progress();
    let mut notes = Vec::new();
    let purchases = design.purchases(problem, &mut notes)?;
    let estimator = Estimator::new(problem);
    let mut report = given_report(&estimator, &purchases, notes, options);
    if problem.satellite.is_retired(problem.mission_end_s()) && !purchases.is_empty() {
        report.note(
            "the design's satellites have reached their design_life by the end of the mission, \
             and retired",
        );
    }
    if problem.services.iter().any(|service| service.from.or(service.until).is_some()) {
        report.note(
            "this design has no launch dates, so every service is judged, whatever its from and \
             until",
        );
    }
    if options.simulate {
        add_verified(&mut report, &estimator, None, 0, &progress)?;
    } else {
        add_predicted(&mut report, &estimator, None, &progress);
    }
    add_sensitivities(&mut report, &estimator, options, &progress);
    Ok(report)
}

/// Judges a design with launch dates, at the end of every step.
fn judge_plan(problem: &Problem, design: &Design, options: &Options) -> Result<Report, InputError> {
    let progress = options.progress();
    let mut notes = Vec::new();
    let purchases = &design.purchases(problem, &mut notes)?;
    // Service is weakest just before a launch, so every launch begins a step.
    let schedule = &problem
        .schedule()?
        .split_at(dispatches(problem, purchases).iter().map(Dispatch::launch_s))?;
    let estimator = &Estimator::in_steps(problem, Some(schedule));
    let checks = &dated_checks(problem, schedule)?;
    let mut report = given_report(estimator, purchases, notes, options);
    let review = PlanReview { estimator, schedule, checks, purchases, allowed: None, series: 0 };
    report.add_notes(Accounts::new(problem, schedule, purchases).overruns());
    if options.simulate {
        review.add_verified(&mut report, &progress)?;
    } else {
        review.add_predicted(&mut report, &progress);
    }
    add_sensitivities(&mut report, estimator, options, &progress);
    Ok(report)
}
