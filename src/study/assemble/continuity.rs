//! Works out the chance that coverage stays continuous. It takes the place of an availability of 1,
//! which no design has if satellites can fail.

use itertools::Itertools;

use crate::cutoff::Cutoff;
use crate::design::{GroupOption, Purchase};
use crate::estimate::{Continuity, Estimator, GroupCopies};
use crate::optimize::Check;
use crate::problem::Schedule;
use crate::study::results::Report;
use crate::text::percent_at_least;

/// Adds the chance of continuous coverage, and a note, for each service that asks for an
/// availability of 1 and would have it without failures. `plan` has a plan's steps and checks.
pub fn add_chances(
    report: &mut Report,
    estimator: &Estimator,
    plan: Option<(&Schedule, &[Check])>,
    cutoff: &Cutoff,
) {
    let problem = estimator.problem;
    let mut notes = Vec::new();
    for (index, service) in report
        .services
        .iter_mut()
        .enumerate()
        .filter(|(_, service)| service.required == 1.0 && service.predicted.availability < 1.0)
    {
        service.predicted.chance_continuous =
            chance_continuous(estimator, &report.purchases, index, plan, cutoff);
        let seen = match &service.simulated {
            Some(simulated) if plan.is_none() => {
                let percent = (100.0 * simulated.deployments.meeting).floor();
                format!("; {percent:.0}% of the simulated deployments had no outage")
            }
            _ => String::new(),
        };
        notes.extend(service.predicted.chance_continuous.map(|chance| {
            format!(
                "{}: with failures, an availability of 1 cannot be had. The chance that it is \
                 never out is at least {}, which is that no slot is ever empty{seen}",
                problem.services[index].name,
                percent_at_least(chance)
            )
        }));
    }
    report.add_notes(notes);
}

/// A lower bound on the chance that a service is never out: the chance that failures leave no slot
/// empty while it is due. It is `None` if nothing can fail, or if coverage is not shown to be
/// continuous with every slot filled.
pub fn chance_continuous(
    estimator: &Estimator,
    purchases: &[Purchase],
    service: usize,
    plan: Option<(&Schedule, &[Check])>,
    cutoff: &Cutoff,
) -> Option<f64> {
    let problem = estimator.problem;
    let groups = GroupCopies::of(purchases);
    let due = |(_, checks): (_, &[Check])| {
        checks.iter().filter(|check| check.service == service).map(|check| check.at_s).collect_vec()
    };
    let instants_s = plan.map_or(vec![problem.mission_end_s()], due);
    if !problem.has_failures() {
        return None;
    }
    let flawless = problem.without_failures();
    let ideal = Estimator::in_steps(&flawless, plan.map(|plan| plan.0));
    let is_shown = || {
        instants_s.iter().all(|&at_s| ideal.continuity(service, &groups, at_s) == Continuity::Shown)
    };
    ideal.meter.before(cutoff, is_shown).filter(|is_shown| *is_shown)?;
    // Each group's being full only gets likelier with a longer life or a successful launch. So all
    // are full together with at least the product of their chances (the Harris inequality).
    let all = groups.iter().cloned().chain(GroupCopies::of(&estimator.in_orbit.groups));
    let of_groups: f64 = all
        .map(|group| chance_full(estimator, &ideal, &group, &instants_s).powf(group.copies))
        .product();
    let fixed_at = |&at_s: &f64| estimator.in_orbit.fixed_satellites(at_s);
    let fixed_satellites = instants_s.iter().map(fixed_at).max().unwrap_or(0) as i32;
    Some(of_groups * problem.satellite.unfailed_share(*instants_s.last()?).powi(fixed_satellites))
}

/// The chance that each plane of one group is full at each of the instants at which it would be
/// full without failures. `ideal` is the estimator of the problem without failures.
fn chance_full(
    estimator: &Estimator,
    ideal: &Estimator,
    group: &GroupCopies,
    instants_s: &[f64],
) -> f64 {
    let in_orbit = &estimator.in_orbit;
    let problem = estimator.problem;
    let option: &GroupOption = group.option;
    if !option.is_stocked(problem, group.timing) {
        let needed_s = instants_s.iter().filter(|&&at_s| group.is_certain(&ideal.in_orbit, at_s));
        return needed_s.minmax().into_option().map_or(1.0, |(&first_s, &last_s)| {
            group.reliability_by(in_orbit, first_s)
                * group.timing.survival(problem, last_s).powi(option.satellites() as i32)
        });
    }
    let mut arrivals = Vec::new();
    for shipment in option.shipments.iter() {
        for attempt in shipment.attempts(problem, group.timing) {
            let planes = shipment.loads.iter().map(|load| load.plane as usize);
            arrivals.extend(planes.zip(in_orbit.arrivals_after_s(
                option,
                group.timing,
                shipment,
                attempt,
            )));
        }
    }
    // A plane only loses satellites until its next top-up or reflight, so it is enough that it is
    // full just before each of those, and at the end. The problem without failures has no
    // reflights, so the group may have no stock there.
    let needed = |at_s: f64| match group.stock(&ideal.in_orbit, at_s, 1.0) {
        Some(stock) => stock.full_planes(),
        None => vec![group.is_certain(&ideal.in_orbit, at_s); option.plane_sizes().count()],
    };
    let chance = |(index, &at_s): (usize, &f64)| {
        let next = instants_s.get(index + 1).map(|&next_s| (next_s, needed(next_s)));
        let is_implied = |plane: usize| {
            next.as_ref().is_some_and(|(next_s, needed_next)| {
                let tops_up = |&(filled, arrival_s): &(usize, f64)| {
                    filled == plane && (at_s..*next_s).contains(&arrival_s)
                };
                needed_next[plane] && !arrivals.iter().any(tops_up)
            })
        };
        let needed_now = needed(at_s);
        let stock = group.stock(in_orbit, at_s, 1.0);
        stock
            .map_or(1.0, |stock| stock.chance_full(|plane| needed_now[plane] && !is_implied(plane)))
    };
    instants_s.iter().enumerate().map(chance).product()
}
