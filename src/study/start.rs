//! The design that a search is given to beat: reads it in, and notes what became of it.

use crate::design::{Design, Purchase, dispatches};
use crate::error::InputError;
use crate::optimize::{Optimizer, StartFault};
use crate::problem::{Problem, Schedule};
use crate::setting::{Naming, Setting};
use crate::study::results::{Note, NoteKind, Report};
use crate::time::{after, iso_date};

/// Returns the design's groups as the search's model has them, and the notes on how they were read.
/// A design that the search cannot start from is refused.
pub fn purchases(
    problem: &Problem,
    schedule: Option<&Schedule>,
    design: &Design,
    naming: Naming,
) -> Result<(Vec<Purchase>, Vec<String>), InputError> {
    let about = |error: InputError| error.about(naming.of(Setting::Start));
    let mut notes = Vec::new();
    let mut purchases = design.purchases(problem, &mut notes).map_err(about)?;
    let mut candidates =
        purchases.iter().map(|purchase| &problem.candidates[purchase.option.candidate]);
    if let Some((name, rule)) =
        candidates.find_map(|candidate| Some((&candidate.name, candidate.spacecraft.broken_rule?)))
    {
        let fix = "start from a design in the orbits that are not left out";
        return Err(about(InputError::new(format!("{name} {}", rule.told()), fix)));
    }
    match schedule {
        None if design.is_plan() => {
            let fix = "give it to `plan`, or give a design that `optimize` has saved";
            return Err(about(InputError::new("this design has launch dates", fix)));
        }
        None => {}
        Some(schedule) => {
            // A design without dates goes up whole at the start.
            purchases.iter_mut().for_each(|purchase| {
                purchase.timing.launch_s = purchase.timing.launch_s.or(Some(0.0))
            });
            check_dates(problem, schedule, &purchases).map_err(about)?;
        }
    }
    let name = naming.of(Setting::Start);
    Ok((purchases, notes.into_iter().map(|note| format!("{name}: {note}")).collect()))
}

/// Refuses a design that has a launch at any time other than the start of a step.
fn check_dates(
    problem: &Problem,
    schedule: &Schedule,
    purchases: &[Purchase],
) -> Result<(), InputError> {
    let is_on_step =
        |launch_s: f64| (0..schedule.steps()).any(|step| schedule.elapsed_s(step) == launch_s);
    let dispatches = dispatches(problem, purchases);
    match dispatches
        .iter()
        .map(|dispatch| dispatch.launch_s())
        .find(|&launch_s| !is_on_step(launch_s))
    {
        None => Ok(()),
        Some(launch_s) => Err(InputError::new(
            format!(
                "no step of the plan starts on {}, when this design has a launch",
                iso_date(after(problem.epoch(), launch_s))
            ),
            "move that launch, or change mission.step",
        )),
    }
}

/// Adds a note if the search could not use the design to beat, or found none that is better.
pub fn note_outcome(report: &mut Report, optimizer: &Optimizer) {
    let problem = optimizer.estimator().problem;
    let name = report.naming.of(Setting::Start);
    let unused =
        |fault: String| format!("the design of {name} {fault}, so the search did not use it");
    let text = match optimizer.start() {
        Some(Ok((purchases, _))) if purchases == report.purchases => format!(
            "no better design than that of {name} was found; it need not be one of those that were \
             searched"
        ),
        None | Some(Ok(_)) => return,
        Some(Err(StartFault::Breaks(limit))) => {
            unused(format!("does not keep to {}", limit.name(problem, report.naming)))
        }
        Some(Err(StartFault::Misses { service })) => {
            unused(format!("is not shown to meet {}", problem.services[service].name))
        }
        Some(Err(StartFault::Unchecked)) => unused("could not be checked in time".into()),
    };
    report.typed_notes.push(Note { kind: NoteKind::Start, text });
}
