//! What `optimize` and `plan` share: find the design, then check it.

use super::assemble::edges::edge_notes;
use super::assemble::outcome;
use super::assemble::sensitivity::{add_losses, add_sensitivities};
use super::options::Options;
use super::resize::{budget, tighten};
use super::results::{Note, NoteKind, Report};
use super::trade::explain::explain;
use super::verify::chosen::Chosen;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{Model, Optimizer, Outcome, Settings, Stop};
use crate::problem::Problem;

pub fn search(problem: &Problem, model: Model, options: &Options) -> Result<Report, Error> {
    let (progress, settings) = (options.progress(), options.settings()?);
    let estimator = Estimator::in_steps(problem, model.schedule.as_ref());
    let mut optimizer = Optimizer::new(&estimator, model, &progress);
    let is_resized = options.simulate && tighten::is_needed(problem);
    // Explaining and resizing solve again, so the first search leaves them half of the time, if it finds a design.
    let time_share = if options.explain || is_resized { 0.5 } else { 1.0 };
    let mut outcome = optimizer.solve(Settings { time_share, ..settings })?;
    if time_share < 1.0 && matches!(outcome, Outcome::Unsolved { stop: Stop::TimeLimit, .. }) {
        outcome = optimizer.solve(settings)?;
    }
    let mut report = outcome::report(&optimizer, settings, &outcome, options.naming);
    let Outcome::Designed(first) = outcome else {
        return Ok(report);
    };
    if options.explain {
        explain(&mut optimizer, &first, settings, &mut report)?;
    }
    let (model, allowed) = (optimizer.model(), &optimizer.allowed);
    let chosen = Chosen { estimator: &estimator, model, purchases: &first.purchases, allowed, series: 0 };
    if !options.simulate {
        chosen.add_predicted(&mut report, &progress);
    } else if is_resized && settings.budget.is_none() {
        tighten::close_the_loop(&mut optimizer, first, settings, &mut report)?;
    } else {
        chosen.add_verified(&mut report, &progress)?;
        budget::reconsider(&mut optimizer, settings, &mut report)?;
    }
    let edges = edge_notes(problem, optimizer.model(), &report.purchases, options.naming);
    report.typed_notes.extend(edges.into_iter().map(|text| Note { kind: NoteKind::AtLimit, text }));
    if options.is_part {
        add_losses(&mut report, &estimator, &progress)
    } else {
        add_sensitivities(&mut report, &estimator, &progress)
    }
    Ok(report)
}
