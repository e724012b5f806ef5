//! A budget goes to the best predicted margin, which knows nothing of what only a simulation can check.

use super::tighten;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{Optimizer, Settings};
use crate::progress::Progress;
use crate::simulate::Verdict;
use crate::study::assemble::outcome;
use crate::study::assemble::predicted::all_simulated_only;
use crate::study::results::{Report, Status};
use crate::text::listed;

/// Where the simulated design in `report` misses such a requirement, takes one within the budget that does not, if
/// closing the loop finds any.
pub fn reconsider<'a>(
    estimator: &'a Estimator<'a>,
    optimizer: &mut Optimizer<'a>,
    settings: Settings,
    progress: &'a Progress,
    report: &mut Report,
) -> Result<(), Error> {
    let problem = estimator.problem;
    let Some(budget) = settings.budget.filter(|_| tighten::is_needed(problem)) else { return Ok(()) };
    let keys = listed(all_simulated_only(problem), 9);
    let is_missed = |report: &Report| report.verdict() == Some(Verdict::Missed);
    if is_missed(report) && report.worst_margin().is_none_or(|margin| margin >= 0.0) {
        let (unlimited, ceiling) = (Settings { budget: None, ..settings }, budget * (1.0 + 1e-12));
        let outcome = optimizer.solve_quietly(unlimited)?;
        let (mut other, designed) = outcome::report(estimator, optimizer.model(), unlimited, outcome);
        if let Some(first) = designed.filter(|first| first.value <= ceiling)
            && tighten::close_the_loop(estimator, optimizer, first, unlimited, progress, &mut other)? <= ceiling
            && !is_missed(&other)
        {
            other.notes.retain(|note| !note.starts_with(outcome::UNPROVED));
            other.notes.push(format!(
                "the design with the best predicted margin falls short on {keys}, so this one was sized by simulation"
            ));
            let gap = report.bound.zip(other.worst_margin()).map(|(bound, margin)| (bound - margin) / (1.0 + margin));
            let (status, stopped) = (Status::Feasible, Some("tightened"));
            *report = Report {
                status,
                objective: report.objective,
                bound: report.bound,
                gap,
                stopped,
                best_margin_proved: Some(false),
                ..other
            };
            return Ok(());
        }
    }
    report.notes.push(format!("the budget went to the best predicted margin, which leaves out {keys}"));
    Ok(())
}
