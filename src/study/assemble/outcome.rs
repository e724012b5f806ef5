//! Turns the optimiser's outcome into a report: its status, its bound, and why the search stopped.

use itertools::Itertools;

use super::altitude_notes::left_out_notes;
use super::conflicts::ConflictWriter;
use super::describe::{add_design, blank_report};
use super::figures::tidy;
use super::scope::searched;
use crate::optimize::{
    Bound, Designed, Goal, Mixes, Objective, Optimizer, Outcome, RollOuts, Settings, Stop,
};
use crate::problem::Problem;
use crate::setting::{Naming, Setting};
use crate::study::results::{ConflictReport, Note, NoteKind, Report, Status};
use crate::text::{duration, exact_percent, listed, money_at_least};
use crate::time::HOUR_S;

/// The solver's bound may exceed a whole number by this much, and still be rounded down to it.
const WHOLE_TOLERANCE: f64 = 1e-4;

/// Returns the report of a search, before its design is checked.
pub fn report(
    optimizer: &Optimizer,
    settings: Settings,
    outcome: &Outcome,
    naming: Naming,
) -> Report {
    let problem = optimizer.estimator().problem;
    let model = optimizer.model();
    let mut report = blank_report(optimizer.estimator(), Status::Unsolved, naming);
    let goal = if settings.budget.is_some() { Goal::Margin } else { Goal::Least(model.objective) };
    report.objective = Some(goal);
    report.is_planned = model.schedule.is_some();
    let (mixes, roll_outs) = match outcome {
        Outcome::Designed(designed) => (designed.mixes, designed.roll_outs),
        Outcome::Infeasible(conflicts) => (Mixes::Listed, conflicts.roll_outs),
        Outcome::Unsolved { .. } => (Mixes::Listed, RollOuts::Any),
    };
    report.searched = searched(problem, model, mixes, roll_outs);
    report.scope = Some(report.searched.join("; "));
    report.add_notes(left_out_notes(problem));
    match outcome {
        Outcome::Infeasible(conflicts) => {
            report.status = Status::Infeasible;
            report.conflicts = ConflictWriter { problem, model, goal, naming }.reports(conflicts);
            let note = |conflict: &ConflictReport| Note {
                kind: NoteKind::Conflict,
                text: conflict.message.clone(),
            };
            report.typed_notes.extend(report.conflicts.iter().map(note));
        }
        Outcome::Unsolved { bound, stop, last_miss } => {
            let is_whole = matches!(goal, Goal::Least(Objective::Satellites | Objective::Launches));
            report.bound = stated(*bound).map(|bound| {
                if is_whole { (bound - WHOLE_TOLERANCE).ceil().max(0.0) } else { bound }
            });
            report.stopped = Some(stop.reason());
            let ruled_out = report.bound.filter(|&bound| bound > 0.0 && goal != Goal::Margin);
            let ruled_out = ruled_out.map_or_else(String::new, |bound| {
                format!("; it ruled out all below {} ({})", money_at_least(bound), goal.word())
            });
            let why = stop_reason(*stop, settings, naming);
            let advice = match *last_miss {
                Some(miss) if *stop != Stop::Interrupted => {
                    ConflictWriter { problem, model, goal, naming }.advice_if_unsolved(miss)
                }
                _ => String::new(),
            };
            let text = format!("no design was found: {why}{ruled_out}{advice}");
            report.typed_notes.push(Note { kind: NoteKind::NotFound, text });
        }
        Outcome::Designed(designed) => set_design(&mut report, problem, designed, settings),
    }
    report
}

/// A bound as a report states it. It is `None` if the bound is not finite.
fn stated(bound: Bound) -> Option<f64> {
    bound.figure().is_finite().then(|| tidy(bound.figure()))
}

/// Puts a search's design into a report, with its status, its bound and the notes on what is not
/// proved.
pub fn set_design(report: &mut Report, problem: &Problem, designed: &Designed, settings: Settings) {
    add_design(report, problem, &designed.purchases);
    report.status = if designed.stop.is_none() { Status::Optimal } else { Status::Feasible };
    report.bound = stated(designed.bound);
    report.gap = Some(designed.gap()).filter(|gap| gap.is_finite());
    report.stopped = designed.aborted.or(designed.stop).map(Stop::reason);
    report.best_margin_proved = Some(designed.has_best_margin);
    let revisits = problem
        .services
        .iter()
        .filter_map(|service| Some((service, service.max_revisit_s()? * designed.revisit_factor?)));
    let revisits = revisits
        .map(|(service, revisit_s)| format!("{} for {}", duration_at_most(revisit_s), service.name))
        .collect_vec();
    if !revisits.is_empty() {
        let text = format!(
            "the shortest revisit found within the budget, shown at every point, is {}",
            listed(revisits, 6)
        );
        report.typed_notes.push(Note { kind: NoteKind::AtLimit, text });
    }
    if let Some(aborted) = designed.aborted
        && designed.stop.is_none()
    {
        let why = stop_reason(aborted, settings, report.naming);
        report.note(format!("another design may tie with this one and have more to spare: {why}"));
    }
    if designed.may_be_dearer {
        report.note(format!(
            "the tie was not settled (see {}): a design that does as well on the objective may \
             cost less",
            report.naming.of(Setting::TimeLimit)
        ));
    }
    if let Some(stop) = designed.stop.filter(|stop| *stop != Stop::Tightened) {
        let text = format!(
            "this design is not proved best: {}",
            stop_reason(stop, settings, report.naming)
        );
        report.typed_notes.push(Note { kind: NoteKind::NotProved, text });
    }
}

/// Writes a duration rounded up, so that the claim which it states still holds.
fn duration_at_most(time_s: f64) -> String {
    let (unit_s, unit) = if time_s > 3.0 * HOUR_S { (HOUR_S, "h") } else { (60.0, "min") };
    format!("{} {unit}", (time_s / unit_s * 100.0).ceil() / 100.0)
}

/// Says why a search stopped without a proof, as a clause for a note.
fn stop_reason(stop: Stop, settings: Settings, naming: Naming) -> String {
    match stop {
        Stop::TimeLimit => format!(
            "the search stopped at its time limit of {} (see {time_limit_name})",
            duration(settings.time_limit.as_secs_f64()),
            time_limit_name = naming.of(Setting::TimeLimit)
        ),
        Stop::Interrupted => "the search was interrupted".into(),
        Stop::Gap => format!(
            "the search stopped within the {gap_name} of {}",
            exact_percent(settings.gap),
            gap_name = naming.of(Setting::Gap)
        ),
        Stop::Effort => format!(
            "the search did the work that it was given, which a longer {} adds to",
            naming.of(Setting::TimeLimit)
        ),
        Stop::Nodes | Stop::Rejections => {
            "too many near misses had to be ruled out one by one".into()
        }
        Stop::Unsettled => "some design that would do better could be shown neither to meet the \
                            requirements nor to miss them"
            .into(),
        Stop::Placement => format!(
            "places are chosen by a local search, which a longer {} lets go on for longer",
            naming.of(Setting::TimeLimit)
        ),
        Stop::TopUps | Stop::RollOuts => format!(
            "{} by a local search, and the bound is that of the working satellites which each step \
             needs, on whole launches",
            if stop == Stop::TopUps {
                "top-ups are chosen"
            } else {
                "the order of launches is chosen"
            }
        ),
        Stop::LargeMixes => "mixes of large shells are chosen by a local search, and the bound is \
                             that of the satellites' time in view"
            .into(),
        Stop::Demand => {
            "designs that follow a demand come from a local search, and the bound lets \
                         every satellite be wherever it is on average"
                .into()
        }
        Stop::Ample => "its outages are too small to compare with those of others".into(),
        Stop::Tightened => "the requirements were tightened by simulation".into(),
    }
}
