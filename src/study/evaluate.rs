//! `evaluate` and `simulate`: a design that is handed in.

use super::assemble::describe::{add_design, blank_report};
use super::assemble::predicted::{add_predictions, assess_all, note_unsimulated};
use super::assemble::simulated::add_simulation;
use super::options::Options;
use super::results::{Report, Status};
use super::verify::deployments::predict_and_simulate;
use super::verify::plan_review::{PlanReview, with_short_window};
use crate::design::{Design, Purchase};
use crate::error::{Error, InputError};
use crate::estimate::Estimator;
use crate::optimize::dated_checks;
use crate::problem::Problem;
use crate::progress::Progress;

/// Predicts the service that a design gives, at the end of the mission if the problem has one. A design from
/// [`plan`](crate::plan) is judged at every step.
pub fn evaluate(problem: &Problem, design: &Design) -> Result<Report, Error> {
    Ok(judge_design(problem, design, &Options { simulate: false, ..Options::default() })?)
}

/// Predicts the service that a design gives, and simulates it.
pub fn simulate(problem: &Problem, design: &Design, options: &Options) -> Result<Report, Error> {
    Ok(judge_design(problem, design, &Options { simulate: true, ..options.clone() })?)
}

pub fn judge_design(problem: &Problem, design: &Design, options: &Options) -> Result<Report, InputError> {
    let (problem, progress, mut notes) = (options.applied(problem)?, Progress::new(options.progress), Vec::new());
    let purchases = design.purchases(&problem, &mut notes)?;
    if design.is_plan() {
        return judge_plan(&with_short_window(problem), &purchases, notes, options.simulate, &progress);
    }
    let (estimator, at_s) = (Estimator::new(&problem), problem.end_of_life_s());
    let mut report = blank_report(&estimator, Status::Given);
    report.notes.extend(notes);
    add_design(&mut report, &problem, &purchases);
    if problem.satellite.is_retired(at_s) && purchases.iter().any(|purchase| purchase.timing.launch_s.is_none()) {
        report.notes.push(
            "the design's satellites have reached their design_life by the end of the mission, and retired".into(),
        );
    }
    if problem.services.iter().any(|service| service.from.or(service.until).is_some()) {
        report
            .notes
            .push("this design has no launch dates, so every service is judged, whatever its from and until".into());
    }
    if !options.simulate {
        add_predictions(&mut report, &estimator, &assess_all(&estimator, &purchases, at_s, &progress), at_s, None);
        note_unsimulated(&mut report, &problem);
        return Ok(report);
    }
    let (assessments, simulation) = predict_and_simulate(&estimator, &purchases, 0, &progress)?;
    add_predictions(&mut report, &estimator, &assessments, at_s, None);
    add_simulation(&mut report, &problem, &simulation, &assessments);
    Ok(report)
}

fn judge_plan(
    problem: &Problem,
    purchases: &[Purchase],
    notes: Vec<String>,
    simulates: bool,
    progress: &Progress,
) -> Result<Report, InputError> {
    // Service is weakest just before a launch, so every launch begins a step.
    let schedule =
        problem.mission.schedule()?.split_at(purchases.iter().filter_map(|purchase| purchase.timing.launch_s))?;
    let (estimator, checks) = (Estimator::in_steps(problem, &schedule), dated_checks(problem, &schedule)?);
    let mut report = blank_report(&estimator, Status::Given);
    add_design(&mut report, problem, purchases);
    let review =
        PlanReview { estimator: &estimator, schedule: &schedule, checks: &checks, purchases, allowed: None, series: 0 };
    report.notes.extend(notes.into_iter().chain(review.overruns()));
    review.judge(&mut report, simulates, progress)?;
    if !simulates {
        note_unsimulated(&mut report, problem);
    }
    Ok(report)
}
