//! A budget goes to the best predicted margin, which knows nothing of what only a simulation can
//! check.

use super::tighten;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{Limit, Limited, Optimizer, Outcome, Settings, StopReason};
use crate::setting::Naming;
use crate::study::assemble::outcome;
use crate::study::results::{NoteKind, Report, Status};
use crate::text::listed;

/// Where the simulated design in `report` misses such a requirement, takes one within the budget
/// that does not, if closing the loop finds any.
pub fn reconsider(
    optimizer: &mut Optimizer,
    fresh: &Estimator,
    settings: Settings,
    report: &mut Report,
) -> Result<(), Error> {
    let problem = optimizer.estimator().problem;
    let Some(budget) = settings.budget.filter(|_| tighten::is_needed(problem)) else {
        return Ok(());
    };
    let keys = listed(problem.all_simulated_only(), 9);
    if report.is_missed()
        && report.worst_margin().is_none_or(|margin| margin >= 0.0)
        && let Some(mut other) =
            sized_by_simulation(optimizer, fresh, settings, budget, report.naming)?
    {
        other.typed_notes.retain(|note| note.kind != NoteKind::NotProved);
        other.note(format!(
            "the design with the best predicted margin falls short on {keys}, so this one was \
             sized by simulation"
        ));
        let gap = report
            .bound
            .zip(other.worst_margin())
            .map(|(bound, margin)| (bound - margin) / (1.0 + margin));
        let (status, stopped, best_margin_proved) =
            (Status::Feasible, Some(StopReason::Tightened), Some(false));
        *report = Report {
            status,
            objective: report.objective,
            scope: report.scope.take(),
            searched: std::mem::take(&mut report.searched),
            bound: report.bound,
            gap,
            stopped,
            best_margin_proved,
            ..other
        };
    } else {
        report
            .note(format!("the budget went to the best predicted margin, which leaves out {keys}"));
    }
    Ok(())
}

/// The cheapest design that passes the simulation, if it is within the budget.
fn sized_by_simulation(
    optimizer: &mut Optimizer,
    fresh: &Estimator,
    settings: Settings,
    budget: f64,
    naming: Naming,
) -> Result<Option<Report>, Error> {
    let ceiling = Limit::at_most(Limited::Total(optimizer.model().objective), budget).ceiling();
    let unlimited = Settings { budget: None, ..settings };
    let outcome = optimizer.solve_quietly(unlimited)?;
    let mut report = outcome::report(optimizer, unlimited, &outcome, naming);
    let fits = match outcome {
        Outcome::Designed(first) if first.price <= ceiling => {
            tighten::close_the_loop(optimizer, fresh, first, unlimited, &mut report)?.price
                <= ceiling
        }
        _ => false,
    };
    Ok((fits && !report.is_missed()).then_some(report))
}
