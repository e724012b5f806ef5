//! Resizing under a budget. A budget is spent on the best predicted margin, which leaves out the
//! requirements that only a simulation can check.

use super::tighten;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{Limit, Limited, Optimizer, Outcome, Settings, StopReason};
use crate::setting::Naming;
use crate::study::assemble::outcome;
use crate::study::results::{NoteKind, Report, Status};
use crate::text::listed;

/// Replaces the design in `report` if it meets its predictions but misses in the simulation, and
/// resizing finds a design within the budget that passes. Either way a note says how the design was
/// chosen. It does nothing without a budget, or if no requirement needs a simulation.
pub fn reconsider(
    optimizer: &mut Optimizer,
    fresh: &Estimator,
    settings: Settings,
    report: &mut Report,
) -> Result<(), Error> {
    let problem = optimizer.estimator().problem;
    let Some(budget) = settings.budget else { return Ok(()) };
    if !tighten::is_needed(problem) {
        return Ok(());
    }
    let keys = listed(problem.all_simulated_only(), 9);
    if report.is_missed()
        && report.worst_margin().is_none_or(|margin| margin >= 0.0)
        && let Some(mut resized) =
            sized_by_simulation(optimizer, fresh, settings, budget, report.naming)?
    {
        resized.typed_notes.retain(|note| note.kind != NoteKind::NotProved);
        resized.note(format!(
            "the design with the best predicted margin falls short on {keys}, so this one was \
             sized by simulation"
        ));
        let gap = report
            .bound
            .zip(resized.worst_margin())
            .map(|(bound, margin)| (bound - margin) / (1.0 + margin));
        *report = Report {
            status: Status::Feasible,
            objective: report.objective,
            scope: report.scope.take(),
            searched: std::mem::take(&mut report.searched),
            bound: report.bound,
            gap,
            stopped: Some(StopReason::Tightened),
            best_margin_proved: Some(false),
            ..resized
        };
    } else {
        report
            .note(format!("the budget went to the best predicted margin, which leaves out {keys}"));
    }
    Ok(())
}

/// Searches without the budget, and resizes the design until it passes the simulation. It returns
/// that design's report, if the design passes and is within the budget.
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
            tighten::resize_until_met(optimizer, fresh, first, unlimited, &mut report)?.price
                <= ceiling
        }
        _ => false,
    };
    Ok((fits && !report.is_missed()).then_some(report))
}
