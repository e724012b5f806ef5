//! The notes that say what verdicts and figures leave out.

use itertools::Itertools;

use crate::cutoff::Cutoff;
use crate::problem::{Problem, Requirement, Service};
use crate::setting::{Naming, Setting};
use crate::study::results::Report;
use crate::text::{counted, listed};
use crate::time::after;
use crate::verdict::{Caveat, Judge, Ruling, Verdict, lag_s};

/// Says which requirements a run without simulation has left unchecked.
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

/// Why groups at random nodes or phases add nothing to a service that must never be out, and what to
/// do about it.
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

/// What ended some work early.
pub fn cutoff_name(cutoff: &Cutoff, naming: Naming) -> String {
    if cutoff.is_interrupted() {
        "the interrupt".into()
    } else {
        format!("the time limit (see {})", naming.of(Setting::TimeLimit))
    }
}

pub fn note_not_simulated(report: &mut Report, problem: &Problem, cutoff: &Cutoff) {
    report.note(format!(
        "the design is not simulated: {} came first",
        cutoff_name(cutoff, report.naming)
    ));
    note_unsimulated(report, problem);
}

pub fn cut_short_note(cutoff: &Cutoff, trials: usize, naming: Naming) -> String {
    format!(
        "{} ended the simulation after {}",
        cutoff_name(cutoff, naming),
        counted(trials, "trial")
    )
}

pub fn note_undecided(report: &mut Report, problem: &Problem, trials: usize) {
    let open = report
        .services
        .iter()
        .zip(&problem.services)
        .filter(|(own, _)| own.ruling.evidence == Verdict::Consistent);
    let undecided = open.clone().map(|(own, _)| own.name.clone()).collect_vec();
    let unlikely = open.filter(|(own, service)| {
        service.relays.is_empty()
            && !service.must_never_be_out()
            && own.predicted.availability < own.required
    });
    let unlikely = unlikely.map(|(own, _)| own.name.clone()).collect_vec();
    if !undecided.is_empty() && problem.simulation.trials.is_none() {
        let (trials, names) = (counted(trials, "trial"), listed(undecided, 3));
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

/// Names the regions that would be `met` if flying some of their points could show that.
pub fn note_sampled_regions(report: &mut Report) {
    let is_downgraded = |ruling: &Ruling| {
        ruling.evidence == Verdict::Met && ruling.caveats.contains(&Caveat::RegionSampled)
    };
    let names = report
        .services
        .iter()
        .filter(|own| is_downgraded(&own.ruling))
        .map(|own| &own.name)
        .collect_vec();
    if !names.is_empty() {
        report.note(format!(
            "{}: met where it was flown; what only a simulation can check is not checked at \
             every point of a region",
            listed(names, 5)
        ));
    }
}

pub fn note_drifted_planes(report: &mut Report, judge: Judge) {
    if judge.have_planes_drifted {
        report.note(
            "the planes drift over the mission, which is longer than the simulation's window, so \
             no service is shown to be met; `drift` follows them",
        );
    }
}

/// What fleets and fixed planes stand for at an instant of the mission.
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
