//! The optimiser's outcome, in a report's words.

use super::conflicts::conflict_reports;
use super::describe::{add_design, blank_report};
use super::figures::tidy;
use crate::estimate::Estimator;
use crate::optimize::{Designed, Model, Outcome, Settings, Stop};
use crate::problem::Problem;
use crate::study::results::{Report, Status};
use crate::text::{amount, duration, exact_percent};

pub const UNPROVED: &str = "this design is not proved best";

/// The report so far, and the design if there is one.
pub fn report(
    estimator: &Estimator,
    model: &Model,
    settings: Settings,
    outcome: Outcome,
) -> (Report, Option<Designed>) {
    let mut report = blank_report(estimator, Status::Unsolved);
    report.objective = Some(if settings.budget.is_some() { "margin" } else { model.objective.word() });
    report.is_planned = model.schedule.is_some();
    match outcome {
        Outcome::Infeasible(conflicts) => {
            report.status = Status::Infeasible;
            report.conflicts = conflict_reports(estimator.problem, model, &conflicts, settings.budget.is_some());
            report.notes.extend(report.conflicts.iter().map(|conflict| conflict.message.clone()));
            (report, None)
        }
        Outcome::Unsolved { bound, stop } => {
            (report.bound, report.stopped) = (bound.is_finite().then(|| tidy(bound)), Some(stop_key(stop)));
            report.notes.push(format!("no design was found: {}", stop_reason(stop, settings)));
            (report, None)
        }
        Outcome::Designed(designed) => {
            set_design(&mut report, estimator.problem, &designed, settings);
            (report, Some(designed))
        }
    }
}

pub fn set_design(report: &mut Report, problem: &Problem, designed: &Designed, settings: Settings) {
    let Designed { value, bound, stop, .. } = *designed;
    add_design(report, problem, &designed.purchases);
    report.status = if stop.is_none() { Status::Optimal } else { Status::Feasible };
    report.bound = bound.is_finite().then(|| tidy(bound));
    let open = if settings.budget.is_some() { (bound - value) / (1.0 + value) } else { (value - bound) / value };
    report.gap = if stop.is_none() { Some(0.0) } else { open.is_finite().then_some(open) };
    report.stopped = stop.map(stop_key);
    report.best_margin_proved = Some(designed.has_best_margin);
    if designed.may_be_dearer {
        report.notes.push(
            "the tie was not settled (see --time-limit): a design that does as well on the objective may cost less"
                .into(),
        );
    }
    if let Some(stop) = stop.filter(|stop| *stop != Stop::Tightened) {
        let bound = report.bound.map_or_else(String::new, |bound| format!("; the bound is {}", amount(bound)));
        report.notes.push(format!("{UNPROVED}: {}{bound}", stop_reason(stop, settings)));
    }
}

fn stop_key(stop: Stop) -> &'static str {
    match stop {
        Stop::TimeLimit => "time_limit",
        Stop::Gap => "gap",
        Stop::Nodes | Stop::Rejections | Stop::Ample => "search_limit",
        Stop::Unsettled => "continuity_unsettled",
        Stop::Tightened => "tightened",
    }
}

fn stop_reason(stop: Stop, settings: Settings) -> String {
    match stop {
        Stop::TimeLimit => format!(
            "the search stopped at its time limit of {} (see --time-limit)",
            duration(settings.time_limit.as_secs_f64())
        ),
        Stop::Gap => format!("the search stopped within the --gap of {}", exact_percent(settings.gap)),
        Stop::Nodes | Stop::Rejections => "too many near misses had to be ruled out one by one".into(),
        Stop::Unsettled => "a cheaper design could be shown neither to be unbroken nor to have a gap".into(),
        Stop::Ample => "its outages are too small to compare with those of others".into(),
        Stop::Tightened => "the requirements were tightened by simulation".into(),
    }
}
