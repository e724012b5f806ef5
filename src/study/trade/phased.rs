//! A short search for one Walker shell that beats a design placed at random, in the same orbits.
//!
//! It is the optimiser's own search of single shells, run in a few orbits and with little work. It
//! therefore proves nothing about the shells that it does not find.

use itertools::Itertools;
use rayon::prelude::*;

use crate::design::{self, Purchase};
use crate::error::Error;
use crate::estimate::{Aspect, Estimator};
use crate::optimize::{Column, Model, Objective, Optimizer};
use crate::orbit::{Formation, Patterns, Phasing, Placement};
use crate::problem::{Entry, Family, Grouping, Problem, Target};
use crate::progress::Progress;
use crate::simulate::{DEFAULT_WORK, Simulation, affordable_trials};
use crate::study::assemble::describe::{mix, total};
use crate::study::assemble::predicted::assess_all;
use crate::study::resize::shortfall::Shortfalls;
use crate::study::results::{PhasedAlternative, Report};
use crate::text::{counted, money};

/// The most orbits that are tried. They are those in which single satellites do best for their
/// price at a few hard places.
const MOST_CANDIDATES: usize = 4;
/// The number of hard places at which the orbits are ranked.
const RANKING_PLACES: usize = 8;
/// The most satellites in a shell that is tried.
const LARGEST_SHELL: u32 = 1000;

/// The most shells that get a short simulation, if some requirement needs one.
const MOST_SIMULATED: usize = 8;
/// The most trials in the short simulation of a shell.
const TRIALS: usize = 64;
/// After a shell fails its simulation, the next must be this many times as large.
const SIZE_GROWTH: f64 = 1.15;

/// Adds a phased alternative and its note to the report, if the design has satellites at random and
/// a better shell is found.
pub fn add_phased_alternative(
    report: &mut Report,
    problem: &Problem,
    objective: Objective,
    progress: &Progress,
) -> Result<(), Error> {
    let is_random = |purchase: &Purchase| {
        problem.placement_of(purchase.option.candidate) == Placement::AtRandom
            && purchase.option.formations()[0].phasing == Phasing::Random
    };
    if !report.purchases.iter().any(is_random) || progress.cutoff.has_come() {
        return Ok(());
    }
    let Some(phased) = with_walker_searches(problem) else { return Ok(()) };
    let to_beat = price(problem, &report.purchases, objective);
    let Some(purchases) = search(report, &phased, objective, to_beat, progress)? else {
        return Ok(());
    };
    let saved = to_beat - price(&phased, &purchases, objective);
    let alternative = PhasedAlternative {
        satellites: design::satellites(&purchases),
        cost: total(&purchases, |purchase| purchase.option.cost(&phased)),
        mix: mix(&phased, &purchases),
    };
    let name = &phased.entry_of(purchases[0].option.candidate).name;
    if let Some(entry) = problem.entries.iter().find(|entry| entry.name == *name) {
        report.note(advice(&alternative, entry, objective, saved));
    }
    report.phased_alternative = Some(alternative);
    Ok(())
}

/// Looks for a shell that costs less than `to_beat` and meets every requirement. `phased` is the
/// problem from [`with_walker_searches`].
fn search(
    report: &Report,
    phased: &Problem,
    objective: Objective,
    to_beat: f64,
    progress: &Progress,
) -> Result<Option<Vec<Purchase>>, Error> {
    progress.begin("trying phased shells", 1);
    let estimator = Estimator::new(phased);
    let model = Model::unlisted(phased, objective, phased.mission_end_s());
    // The services with least to spare are the likeliest to rule a shell out.
    let by_margin = report
        .services
        .iter()
        .sorted_by(|a, b| a.margin.unwrap_or(0.0).total_cmp(&b.margin.unwrap_or(0.0)));
    let hardest = by_margin.map(|service| service.basis.target).take(RANKING_PLACES).collect_vec();
    let rated = estimator
        .meter
        .before(&progress.cutoff, || promising(&estimator, &model, &hardest))
        .unwrap_or_default();
    let candidates = rated.iter().map(|&(candidate, _)| candidate).collect_vec();
    let mut smallest = rated.iter().map(|&(_, fewest)| fewest as u32).min().unwrap_or(1);
    // Where launches cost most, a shell can be cheaper with more satellites than the design has.
    let largest = (2 * design::satellites(&report.purchases)).min(LARGEST_SHELL.into()) as u32;

    let mut optimizer = Optimizer::new(&estimator, model, progress);
    hardest.iter().rev().for_each(|&target| optimizer.record_hard_place(target));
    for _ in 0..MOST_SIMULATED {
        let Some(shell) = optimizer.shell_below(to_beat, &candidates, smallest..=largest)? else {
            break;
        };
        if phased.all_simulated_only().is_empty() || passes_trials(&estimator, &shell, progress) {
            return Ok(Some(shell));
        }
        smallest = (design::satellites(&shell) as f64 * SIZE_GROWTH) as u32 + 1;
    }
    Ok(None)
}

/// The note that says what the alternative saves, and how to change `entry` so that a search tries
/// such designs.
fn advice(
    alternative: &PhasedAlternative,
    entry: &Entry,
    objective: Objective,
    saved: f64,
) -> String {
    let saving = match objective {
        Objective::Satellites => format!("{saved} fewer"),
        Objective::Launches => format!("on {} fewer", counted(saved as u64, "launch")),
        Objective::Cost => {
            format!("costing {}, which is {} less", money(alternative.cost), money(saved))
        }
    };
    let place = match (entry.grouping, entry.flying.is_empty()) {
        (Grouping::Loose, true) => format!("to the [[orbit]] {}", entry.name),
        (_, true) => {
            format!(
                "to the [[orbit]] {}, in place of its per_plane, planes_per_group and phasing",
                entry.name
            )
        }
        (_, false) => {
            format!(
                "to a copy of the [[orbit]] {}, without its flying satellites and its planes",
                entry.name
            )
        }
    };
    format!(
        "a phased design does it with {}, {saving} ({}). To search such designs, add `walker = {{ \
         max_satellites = {} }}` {place}",
        counted(alternative.satellites, "satellite"),
        alternative.mix[0].orbit,
        alternative.satellites,
    )
}

/// A design's value on the objective.
fn price(problem: &Problem, purchases: &[Purchase], objective: Objective) -> f64 {
    total(purchases, |purchase| Column::of(problem, purchase.option.clone()).price(objective))
}

/// Returns the problem with a Walker search in place of each entry that is placed at random, and
/// with the other entries closed. It is `None` if one of those others must have satellites.
fn with_walker_searches(problem: &Problem) -> Option<Problem> {
    let mut phased = problem.clone();
    let mut left_behind = Vec::new();
    for entry in phased.entries.iter_mut().filter(|entry| entry.is_on_offer()) {
        let is_searched = matches!(entry.grouping, Grouping::Search(_));
        if is_searched
            || entry.is_optimized()
            || entry.has_local_times()
            || matches!(entry.family, Family::Slots { .. })
            || entry.formation().phasing != Phasing::Random
        {
            // One shell cannot stand in for satellites that another entry must have.
            if entry.bounds().0 > 0 {
                return None;
            }
            entry.close();
            continue;
        }
        left_behind.extend(entry.split_off_flying());
        entry.grouping = Grouping::Search(Patterns::deltas(LARGEST_SHELL));
        entry.plane_sizes.clear();
    }
    phased.entries.extend(left_behind);
    phased.expand_again().ok()?;
    Some(phased)
}

/// Returns the candidates that look cheapest. Each comes with the fewest satellites whose time in
/// view could add up to the availability that `places` lack.
fn promising(estimator: &Estimator, model: &Model, places: &[Target]) -> Vec<(usize, f64)> {
    let problem = estimator.problem;
    let is_required = |entry: usize| {
        problem
            .entries
            .iter()
            .positions(|other_entry| other_entry.bounds().0 > 0)
            .all(|other| other == entry)
    };
    let offered = problem
        .candidates
        .iter()
        .positions(|candidate| problem.offers(candidate) && is_required(candidate.entry));
    let needed = |candidate: usize, &target: &Target| {
        let service = &problem.services[target.service];
        let mut viewpoint = estimator.viewpoint(target, Aspect::Served);
        let given = 1.0 - service.outage(&viewpoint.design(&[], problem.mission_end_s()).share);
        let lacking = (service.availability - given).max(0.0);
        if lacking == 0.0 {
            0.0
        } else {
            lacking / viewpoint.formation(candidate, Formation::SINGLE).share_of(1)
        }
    };
    let fewest = |candidate: usize| {
        (candidate, places.iter().map(|target| needed(candidate, target)).fold(0.0, f64::max))
    };
    let rated: Vec<(usize, f64)> = offered.collect_vec().into_par_iter().map(fewest).collect();
    let price = |&(candidate, fewest): &(usize, f64)| {
        fewest * model.least_price_per_satellite(problem, candidate, model.objective)
    };
    let useful = rated.into_iter().filter(|rating| price(rating).is_finite());
    useful.k_smallest_by(MOST_CANDIDATES, |a, b| price(a).total_cmp(&price(b))).collect()
}

/// Whether a short simulation shows no shortfall in the requirements that only a simulation can
/// check.
fn passes_trials(estimator: &Estimator, shell: &[Purchase], progress: &Progress) -> bool {
    let problem = estimator.problem;
    let at_s = estimator.problem.mission_end_s();
    let Some(assessments) = assess_all(estimator, shell, at_s, progress) else { return false };
    let targets = assessments.iter().map(|assessment| assessment.target).collect_vec();
    let mut simulation = Simulation::new(&estimator.in_orbit, shell, &targets, at_s, 0)
        .until(progress.cutoff.clone());
    let trials = affordable_trials(simulation.work(), DEFAULT_WORK / MOST_SIMULATED as f64, TRIALS)
        .min(TRIALS);
    simulation.run_exactly(trials, &Progress::hidden());
    if simulation.is_cut_short {
        return false;
    }
    let mut shortfalls = Shortfalls::new(problem);
    shortfalls.add_step(&assessments, &simulation);
    shortfalls.is_empty()
}
