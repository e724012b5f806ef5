//! The steps that `optimize` and `plan` share: find a design, and then check it.

use itertools::Itertools;

use super::assemble::continuity::chance_continuous;
use super::assemble::describe::mix;
use super::assemble::edges::edge_notes;
use super::assemble::outcome;
use super::assemble::sensitivity::add_sensitivities;
use super::options::Options;
use super::resize::{budget, tighten};
use super::results::{Note, NoteKind, Report};
use super::start;
use super::trade::explain::explain;
use super::verify::chosen::Chosen;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{
    Conflicts, Designed, Hopeless, Model, Optimizer, Outcome, Settings, Stop, TUNING,
};
use crate::problem::Problem;
use crate::text::percent_at_least;

/// Finds the best design of a model and checks it, starting from the options' design if they have
/// one.
pub fn search(problem: &Problem, model: Model, options: &Options) -> Result<Report, Error> {
    let progress = options.progress();
    let schedule = model.schedule.as_ref();
    let estimator = Estimator::in_steps(problem, schedule);
    let start = options
        .start
        .as_ref()
        .map(|design| start::purchases(problem, schedule, design, options.naming));
    let (start, notes) = start.transpose()?.unzip();
    let mut optimizer = Optimizer::new(&estimator, model, &progress);
    start.iter().for_each(|purchases| optimizer.start_from(purchases));
    let mut report = find_and_check(&mut optimizer, options)?;
    report.add_notes(notes.into_iter().flatten());
    start::note_outcome(&mut report, &optimizer);
    Ok(report)
}

/// Solves, and then explains, predicts, simulates and resizes the design as far as the options ask.
fn find_and_check(optimizer: &mut Optimizer, options: &Options) -> Result<Report, Error> {
    let problem = optimizer.estimator().problem;
    let progress = optimizer.progress();
    let settings = options.settings()?;
    let is_resized = options.simulate && tighten::is_needed(problem);
    // Explaining and resizing solve again, so the first search gets only a share of the work. If it
    // finds no design with that share, it runs again without one.
    let share = (options.explain || is_resized).then_some(TUNING.first_of_several);
    let mut outcome = optimizer.solve(Settings { share, ..settings })?;
    if matches!(outcome, Outcome::Unsolved { stop: Stop::Effort, .. }) && share.is_some() {
        outcome = optimizer.solve(settings)?;
    }
    let mut report = outcome::report(optimizer, settings, &outcome, options.naming);
    if let Outcome::Infeasible(conflicts) = &outcome {
        add_best_chance(&mut report, optimizer, conflicts, settings)?;
    }
    let Outcome::Designed(first) = outcome else {
        return Ok(report);
    };
    if options.explain {
        explain(optimizer, &first, settings, &mut report)?;
    }
    // A fresh estimator shares no cached result with the search, so it checks the search's answer.
    let fresh = Estimator::in_steps(problem, optimizer.model().schedule.as_ref());
    let model = optimizer.model();
    let allowed = &optimizer.allowed;
    let is_sized = settings.budget.is_none();
    let chosen = Chosen {
        estimator: &fresh,
        model,
        purchases: &first.purchases,
        allowed,
        is_sized,
        series: 0,
    };
    if !options.simulate {
        chosen.add_predicted(&mut report, progress)?;
    } else if is_resized && is_sized {
        tighten::resize_until_met(optimizer, &fresh, first, settings, &mut report)?;
    } else {
        chosen.add_verified(&mut report, progress)?;
        budget::reconsider(optimizer, &fresh, settings, &mut report)?;
    }
    let edges = edge_notes(problem, optimizer.model(), &report.purchases, options.naming);
    report.typed_notes.extend(edges.into_iter().map(|text| Note { kind: NoteKind::AtLimit, text }));
    add_sensitivities(&mut report, &fresh, options, progress);
    Ok(report)
}

/// If failures rule out an availability of 1, finds the design that would meet it if nothing
/// failed. The report then gives that design's chance of never being out.
fn add_best_chance(
    report: &mut Report,
    optimizer: &Optimizer,
    conflicts: &Conflicts,
    settings: Settings,
) -> Result<(), Error> {
    let problem = optimizer.estimator().problem;
    let progress = optimizer.progress();
    let is_plan = optimizer.model().schedule.is_some();
    let first_without_continuity = conflicts
        .each
        .iter()
        .position(|conflict| conflict.hopeless == Some(Hopeless::NothingUnbroken));
    let Some(conflict) = first_without_continuity else { return Ok(()) };
    if !problem.has_failures() || settings.budget.is_some() {
        return Ok(());
    }
    let mut flawless = problem.without_failures();
    flawless
        .entries
        .iter_mut()
        .filter_map(|entry| entry.spares.as_mut())
        .for_each(|spares| *spares = *spares.end()..=*spares.end());
    let build_model = if is_plan { Model::over_time } else { Model::at_once };
    let model = build_model(&flawless, optimizer.model().objective, &progress.cutoff)?;
    let estimator = Estimator::in_steps(&flawless, model.schedule.as_ref());
    let quick = Settings { share: Some(TUNING.side_question), breaks_ties: false, ..settings };
    let Outcome::Designed(Designed { purchases, .. }) =
        Optimizer::new(&estimator, model, progress).solve_quietly(quick)?
    else {
        return Ok(());
    };
    let model = optimizer.model();
    let service = conflicts.each[conflict].services[0].service;
    let plan = model.schedule.as_ref().map(|schedule| (schedule, &model.checks[..]));
    let Some(chance) =
        chance_continuous(optimizer.estimator(), &purchases, service, plan, &progress.cutoff)
    else {
        return Ok(());
    };
    let mix = mix(problem, &purchases)
        .iter()
        .map(|entry| format!("{}={}", entry.orbit, entry.satellites))
        .join(",");
    let has_spares = problem.entries.iter().any(|entry| entry.spares.is_some());
    let spares = if has_spares { ", with the most spares offered," } else { "" };
    let more =
        if has_spares { "" } else { ". With spares_per_plane, a shell's chance is far higher" };
    report.conflicts[conflict].chance_continuous = Some(chance);
    report.note(format!(
        "without failures {mix}{spares} would do. With them, its chance of never being out is at \
         least {}{more}",
        percent_at_least(chance)
    ));
    Ok(())
}
