//! What shapes the optimum. A MIP has no true duals, so each figure comes from solving again.

use crate::design::{self, Purchase};
use crate::error::{Error, InputError};
use crate::estimate::{Allowance, Estimator, GroupCopies};
use crate::optimize::{Designed, Objective, Optimizer, Outcome, Settings};
use crate::problem::Problem;
use crate::study::assemble::figures::tidy;
use crate::study::assemble::predicted::all_simulated_only;
use crate::study::results::{Explanation, ServicePrice, UnusedOrbit};

/// Only so many of the tightest services, and of the unused orbits, are explained.
const MOST_EXPLAINED: usize = 30;

pub fn explain(
    estimator: &Estimator,
    optimizer: &mut Optimizer,
    best: &Designed,
    settings: Settings,
    notes: &mut Vec<String>,
) -> Result<Explanation, Error> {
    if settings.budget.is_some() {
        return Err(InputError::new(
            "--explain prices requirements, and under --budget none is fixed",
            "use `sweep --vary budget` instead",
        )
        .into());
    }
    let (problem, groups) = (estimator.problem, GroupCopies::of(&best.purchases));
    let settings = Settings { time_limit: settings.time_limit / 10, breaks_ties: false, ..settings };
    let tightness = |service: usize| {
        let allowance = Allowance { outage: optimizer.allowed[service], stretch: 1.0 };
        let slacks = estimator.slacks(service, &groups, problem.end_of_life_s(), allowance, false);
        slacks.iter().map(|slack| slack.margin).reduce(f64::min).unwrap_or(0.0)
    };
    let mut tightest: Vec<(usize, f64)> =
        (0..problem.services.len()).map(|service| (service, tightness(service))).collect();
    tightest.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut chosen: Vec<usize> = tightest.iter().take(MOST_EXPLAINED).map(|(service, _)| *service).collect();
    chosen.sort_unstable();
    let services = chosen
        .iter()
        .map(|&service| price_service(problem, optimizer, service, best, settings))
        .collect::<Result<_, _>>()?;

    let is_unused = |&entry: &usize| {
        satellites_in(problem, &best.purchases, entry) == 0
            && optimizer.model().columns.iter().any(|column| column.entry == entry)
    };
    let mut unused: Vec<usize> = (0..problem.entries.len()).filter(is_unused).collect();
    if tightest.len() > MOST_EXPLAINED || unused.len() > MOST_EXPLAINED {
        notes.push(format!(
            "only the {MOST_EXPLAINED} tightest services and the first {MOST_EXPLAINED} unused orbits are explained"
        ));
    }
    if optimizer.model().objective != Objective::Cost && problem.has_prices() && !unused.is_empty() {
        notes.push("prices do not decide this objective, so no unused orbit can be made to enter by them".into());
        unused.clear();
    }
    let unused = unused
        .iter()
        .take(MOST_EXPLAINED)
        .map(|&entry| price_entry(problem, optimizer, entry, best, settings))
        .collect::<Result<_, _>>()?;
    let leaves_out = all_simulated_only(problem);
    Ok(Explanation { baseline: tidy(best.value), leaves_out, services, unused })
}

fn satellites_in(problem: &Problem, purchases: &[Purchase], entry: usize) -> u64 {
    design::satellites(
        &purchases
            .iter()
            .filter(|purchase| problem.candidates[purchase.option.candidate].entry == entry)
            .cloned()
            .collect::<Vec<_>>(),
    )
}

/// The design if there is one, and whether the answer is proved.
fn solve(optimizer: &mut Optimizer, settings: Settings) -> Result<(Option<Designed>, bool), Error> {
    Ok(match optimizer.solve_quietly(settings)? {
        Outcome::Designed(designed) => (Some(designed.clone()), designed.stop.is_none()),
        other => (None, matches!(other, Outcome::Infeasible(_))),
    })
}

fn price_service(
    problem: &Problem,
    optimizer: &mut Optimizer,
    service: usize,
    best: &Designed,
    settings: Settings,
) -> Result<ServicePrice, Error> {
    let allowed = optimizer.allowed[service];
    optimizer.allowed[service] = allowed / 10.0;
    let (stricter, is_stricter_proved) = if allowed > 0.0 { solve(optimizer, settings)? } else { (None, true) };
    optimizer.allowed[service] = allowed;
    optimizer.dropped = Some(service);
    let (without, is_without_proved) = solve(optimizer, settings)?;
    optimizer.dropped = None;
    Ok(ServicePrice {
        name: problem.services[service].name.clone(),
        one_more_nine: stricter.map(|stricter| tidy(tidy(stricter.value) - tidy(best.value)).max(0.0)),
        saved_if_dropped: without.map(|without| tidy(tidy(best.value) - tidy(without.value)).max(0.0)),
        proved: is_stricter_proved && is_without_proved && best.stop.is_none(),
    })
}

/// Dinkelbach's method: a design that uses the entry breaks even at some rebate; solving at that rebate either finds
/// one that breaks even sooner, or shows that none does.
fn price_entry(
    problem: &Problem,
    optimizer: &mut Optimizer,
    entry: usize,
    best: &Designed,
    settings: Settings,
) -> Result<UnusedOrbit, Error> {
    let cost = problem.entries[entry].cost;
    let (mut rebate, mut cheaper_by, mut proved) = (cost * 0.999, None, best.stop.is_none());
    for round in 0..10 {
        optimizer.favoured = Some((entry, rebate));
        let (found, is_proved) = solve(optimizer, settings)?;
        proved &= is_proved && round < 9;
        let Some(found) = found else { break };
        let break_even =
            (rebate + (found.value - best.value) / satellites_in(problem, &found.purchases, entry) as f64).max(0.0);
        if break_even >= rebate - 1e-9 * cost {
            break;
        }
        (rebate, cheaper_by) = (break_even, Some((break_even / cost * 1e9).round() * cost / 1e9));
    }
    optimizer.favoured = None;
    Ok(UnusedOrbit { orbit: problem.entries[entry].name.clone(), cost, cheaper_by, proved })
}
