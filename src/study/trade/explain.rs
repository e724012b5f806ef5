//! Prices each service and each unused orbit. An integer program has no true dual values, so each
//! figure comes from solving again.

use itertools::Itertools;

use crate::design::{self, Purchase};
use crate::error::{Error, InputError};
use crate::estimate::{Allowance, Depth, GroupCopies};
use crate::optimize::{Designed, Favoured, Objective, Optimizer, Outcome, Settings, TUNING};
use crate::problem::Problem;
use crate::setting::Setting;
use crate::study::assemble::figures::tidy;
use crate::study::results::{Explanation, Report, ServicePrice, UnusedOrbit};

/// The most services, and the most unused orbits, that are explained.
const MOST_EXPLAINED: usize = 30;

/// The largest rebate on a satellite, as a share of its cost. A satellite must keep some cost, or a
/// search could add any number of them.
const LARGEST_REBATE: f64 = 0.999;
/// The most rounds of Dinkelbach's method, which usually ends in three or four.
const MOST_ROUNDS: usize = 10;

/// Adds the explanation of the design `best` to the report. It is an error under a budget.
pub fn explain(
    optimizer: &mut Optimizer,
    best: &Designed,
    settings: Settings,
    report: &mut Report,
) -> Result<(), Error> {
    if settings.budget.is_some() {
        return Err(InputError::new(
            format!(
                "{} prices requirements, and under {} none is fixed",
                report.naming.of(Setting::Explain),
                report.naming.of(Setting::Budget)
            ),
            format!("use `sweep {} budget` instead", report.naming.of(Setting::Vary)),
        )
        .into());
    }
    let problem = optimizer.estimator().problem;
    let settings = Settings { share: Some(TUNING.explaining), breaks_ties: false, ..settings };
    let chosen = tightest_services(optimizer, best);
    let services = chosen
        .iter()
        .map(|&service| price_service(problem, optimizer, service, best, settings))
        .collect::<Result<_, _>>()?;

    let is_unused = |&entry: &usize| {
        satellites_in(problem, &best.purchases, entry) == 0
            && optimizer.model().columns.iter().any(|column| column.entry == entry)
    };
    let mut unused: Vec<usize> = (0..problem.entries.len()).filter(is_unused).collect();
    if problem.services.len() > MOST_EXPLAINED || unused.len() > MOST_EXPLAINED {
        report.note(format!(
            "only the {MOST_EXPLAINED} tightest services and the first {MOST_EXPLAINED} unused \
             orbits are explained"
        ));
    }
    if optimizer.model().objective != Objective::Cost && problem.has_prices() && !unused.is_empty()
    {
        report.note(
            "prices do not decide this objective, so no unused orbit can be made to enter by them",
        );
        unused.clear();
    }
    let unused = unused
        .iter()
        .take(MOST_EXPLAINED)
        .map(|&entry| price_entry(problem, optimizer, entry, best, settings))
        .collect::<Result<_, _>>()?;
    let leaves_out = problem.all_simulated_only();
    report.explanation =
        Some(Explanation { baseline: tidy(best.price), leaves_out, services, unused });
    Ok(())
}

/// The indices of the [`MOST_EXPLAINED`] services with the least margin, in the problem's order.
fn tightest_services(optimizer: &Optimizer, best: &Designed) -> Vec<usize> {
    let estimator = optimizer.estimator();
    let groups = GroupCopies::of(&best.purchases);
    let margin = |service: usize| {
        let allowance = Allowance { outage: optimizer.allowed[service], stretch: 1.0 };
        let slacks = estimator.slacks(
            service,
            &groups,
            estimator.problem.mission_end_s(),
            allowance,
            Depth::UntilMissed,
        );
        (service, slacks.iter().map(|slack| slack.margin).reduce(f64::min).unwrap_or(0.0))
    };
    let margins = || (0..estimator.problem.services.len()).map(margin).collect_vec();
    let margins = estimator.meter.before(&optimizer.progress().cutoff, margins).unwrap_or_default();
    let ranked = margins.into_iter().sorted_by(|a, b| a.1.total_cmp(&b.1));
    ranked.take(MOST_EXPLAINED).map(|(service, _)| service).sorted().collect()
}

/// The number of satellites that a design has in the orbits of one entry.
fn satellites_in(problem: &Problem, purchases: &[Purchase], entry: usize) -> u64 {
    design::satellites(
        &purchases
            .iter()
            .filter(|purchase| problem.candidates[purchase.option.candidate].entry == entry)
            .cloned()
            .collect::<Vec<_>>(),
    )
}

/// Solves again, and returns the design if there is one, and whether the answer is proved.
fn solve(optimizer: &mut Optimizer, settings: Settings) -> Result<(Option<Designed>, bool), Error> {
    Ok(match optimizer.solve_quietly(settings)? {
        Outcome::Designed(designed) => (Some(designed.clone()), designed.stop.is_none()),
        other => (None, matches!(other, Outcome::Infeasible(_))),
    })
}

/// Prices a service by solving twice: with a tenth of its allowed outage, and without it.
fn price_service(
    problem: &Problem,
    optimizer: &mut Optimizer,
    service: usize,
    best: &Designed,
    settings: Settings,
) -> Result<ServicePrice, Error> {
    let allowed = optimizer.allowed[service];
    optimizer.allowed[service] = allowed / 10.0;
    let (stricter, is_stricter_proved) =
        if allowed > 0.0 && allowed < 1.0 { solve(optimizer, settings)? } else { (None, true) };
    optimizer.allowed[service] = allowed;
    optimizer.dropped = Some(service);
    let (without, is_without_proved) = solve(optimizer, settings)?;
    optimizer.dropped = None;
    Ok(ServicePrice {
        name: problem.services[service].name.clone(),
        one_more_nine: stricter
            .map(|stricter| tidy(tidy(stricter.price) - tidy(best.price)).max(0.0)),
        saved_if_dropped: without
            .map(|without| tidy(tidy(best.price) - tidy(without.price)).max(0.0)),
        proved: is_stricter_proved && is_without_proved && best.stop.is_none(),
    })
}

/// Finds the least rebate on each satellite at which an unused entry enters the design, by
/// Dinkelbach's method for minimising a ratio.
///
/// A design with n satellites of the entry breaks even at a rebate of (its price − the best price)
/// / n. Solving at that rebate either finds a design that breaks even at a smaller one, or shows
/// that none does.
fn price_entry(
    problem: &Problem,
    optimizer: &mut Optimizer,
    entry: usize,
    best: &Designed,
    settings: Settings,
) -> Result<UnusedOrbit, Error> {
    // No rebate may make any of the entry's candidates free, so the cheapest sets the limit.
    let offered = problem
        .candidates
        .iter()
        .filter(|candidate| candidate.entry == entry && problem.offers(candidate));
    let cost = offered.map(|candidate| candidate.spacecraft.cost).reduce(f64::min).unwrap_or(0.0);
    let mut rebate = cost * LARGEST_REBATE;
    let mut cheaper_by = None;
    let mut proved = best.stop.is_none();
    for round in 1..=MOST_ROUNDS {
        optimizer.favoured = Some(Favoured { entry, rebate });
        let (found, is_proved) = solve(optimizer, settings)?;
        proved &= is_proved && round < MOST_ROUNDS;
        let Some(found) = found else { break };
        let break_even = (rebate
            + (found.price - best.price) / satellites_in(problem, &found.purchases, entry) as f64)
            .max(0.0);
        if break_even >= rebate - 1e-9 * cost {
            break;
        }
        rebate = break_even;
        cheaper_by = Some((break_even / cost * 1e9).round() * cost / 1e9);
    }
    optimizer.favoured = None;
    Ok(UnusedOrbit { orbit: problem.entries[entry].name.clone(), cost, cheaper_by, proved })
}
