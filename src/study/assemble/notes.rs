//! The notes that say what a report's verdicts and figures leave out.

use itertools::Itertools;

use crate::cutoff::Cutoff;
use crate::problem::{Problem, Requirement, Service};
use crate::setting::{Naming, Setting};
use crate::study::results::Report;
use crate::text::{counted, listed};
use crate::time::after;
use crate::verdict::{Caveat, Judge, Ruling, Verdict, lag_s};

/// Adds a note that names the requirements which only a simulation can check. It is for a report
/// without a simulation.
pub fn note_unsimulated(report: &mut Report, problem: &Problem) {
    let mut keys = problem.all_simulated_only().into_iter().map(Requirement::key).collect_vec();
    keys.extend(
        problem.services.iter().any(|service| !service.relays.is_empty()).then_some("relays"),
    );
    if !keys.is_empty() {
        report.note(format!(
            "only a simulation can check {}; these figures leave that out",
            listed(keys, 9)
        ));
    }
}

/// Says why groups at random nodes or phases add nothing to a service that must never be out, and
/// what to do about it.
pub fn why_unprovable(service: &Service) -> String {
    let laxer = match service.max_wait_s {
        Some(_) => "write max_wait with an availability such as 99%",
        None => "ask for less, such as 99.99%",
    };
    format!(
        "with {}, only satellites at known places can be proved never to fail it. Offer a repeat \
         orbit with phasing = \"optimized\", or {laxer}",
        listed(service.keys_without_proof(), 9)
    )
}

/// Names what ended some work early: the interrupt or the time limit.
pub fn cutoff_name(cutoff: &Cutoff, naming: Naming) -> String {
    if cutoff.is_interrupted() {
        "the interrupt".into()
    } else {
        format!("the time limit (see {})", naming.of(Setting::TimeLimit))
    }
}

/// Adds notes that the cutoff came before the simulation, and on what is therefore unchecked.
pub fn note_not_simulated(report: &mut Report, problem: &Problem, cutoff: &Cutoff) {
    report.note(format!(
        "the design is not simulated: {} came first",
        cutoff_name(cutoff, report.naming)
    ));
    note_unsimulated(report, problem);
}

/// Says that the cutoff ended the simulation after some number of trials.
pub fn cut_short_note(cutoff: &Cutoff, trials: usize, naming: Naming) -> String {
    format!(
        "{} ended the simulation after {}",
        cutoff_name(cutoff, naming),
        counted(trials, "trial")
    )
}

/// Adds notes on the services whose verdict the trials left open, and on those of them that are
/// predicted to miss.
pub fn note_undecided(report: &mut Report, problem: &Problem, trials: usize) {
    let open = report
        .services
        .iter()
        .zip(&problem.services)
        .filter(|(reported, _)| reported.ruling.evidence == Verdict::Consistent);
    let undecided = open.clone().map(|(reported, _)| reported.name.clone()).collect_vec();
    let unlikely = open.filter(|(reported, service)| {
        service.relays.is_empty()
            && !service.must_never_be_out()
            && reported.predicted.availability < reported.required
    });
    let unlikely = unlikely.map(|(reported, _)| reported.name.clone()).collect_vec();
    if !undecided.is_empty() && problem.simulation.trials.is_none() {
        let trials = counted(trials, "trial");
        let names = listed(undecided, 3);
        report.note(format!(
            "{trials} left the verdict on {names} open; more {trials_name} may settle it",
            trials_name = report.naming.of(Setting::Trials)
        ));
    }
    if !unlikely.is_empty() {
        report.note(format!(
            "{}: predicted to miss, though the trials are too few to show it",
            listed(unlikely, 3)
        ));
    }
}

/// Adds a note on the regions that are met at the points that were simulated, but that cannot be
/// called `met` since their other points were not.
pub fn note_sampled_regions(report: &mut Report) {
    let is_downgraded = |ruling: &Ruling| {
        ruling.evidence == Verdict::Met && ruling.caveats.contains(&Caveat::RegionSampled)
    };
    let names = report
        .services
        .iter()
        .filter(|service| is_downgraded(&service.ruling))
        .map(|service| &service.name)
        .collect_vec();
    if !names.is_empty() {
        report.note(format!(
            "{}: met where it was flown; what only a simulation can check is not checked at \
             every point of a region",
            listed(names, 5)
        ));
    }
}

/// Adds a note if the planes drift so far over the mission that no service can be shown to be met.
pub fn note_drifted_planes(report: &mut Report, judge: Judge) {
    if judge.have_planes_drifted {
        report.note(
            "the planes drift over the mission, which is longer than the simulation's window, so \
             no service is shown to be met; `drift` follows them",
        );
    }
}

/// The notes on fleets and fixed planes that are judged `at_s` into the mission. They say if the
/// positions are those of another date, and if a fleet has retired already.
pub fn epoch_notes(problem: &Problem, at_s: f64) -> Vec<String> {
    let mut notes = Vec::new();
    if problem.has_fixed_satellites() && lag_s(problem, at_s).is_some() {
        notes.push(format!(
            "fleets and fixed planes lie as they do on {}, while launches, failures and \
             retirement are counted to {}; set simulation.start to fly another date",
            problem.simulation.start.date(),
            after(problem.epoch(), at_s).date()
        ));
    }
    let retired = problem.fleets.iter().filter(|fleet| problem.satellite.is_retired(fleet.age_s));
    let names = retired.map(|fleet| &fleet.name).collect_vec();
    if !names.is_empty() {
        notes.push(format!(
            "past its design_life at the start, and never counted: {}",
            listed(names, 5)
        ));
    }
    notes
}
