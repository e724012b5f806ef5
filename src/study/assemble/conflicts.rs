//! Why a problem has no design, in words.

use itertools::Itertools;

use super::figures::{availability, existing};
use crate::limits;
use crate::optimize::{Conflict, Conflicts, Hopeless, Model};
use crate::problem::{Grouping, Problem, Schedule};
use crate::study::results::{ConflictReport, Reach};
use crate::text::{duration, exact_percent, listed, percent, place};
use crate::time::iso_date;

/// For a plan, the last one also says what a later start would do for them all.
pub fn conflict_reports(
    problem: &Problem,
    model: &Model,
    conflicts: &Conflicts,
    has_budget: bool,
) -> Vec<ConflictReport> {
    let schedule = model.schedule.as_ref();
    let earliest_date = schedule.zip(conflicts.earliest_step).map(|(schedule, step)| iso_date(schedule.dates[step]));
    let report = |conflict| ConflictReport {
        earliest_date: earliest_date.clone(),
        ..conflict_report(problem, schedule, conflict, has_budget)
    };
    let mut reports = conflicts.each.iter().map(report).collect_vec();
    let may_wait = conflicts.each.iter().all(|conflict| conflict.hopeless.is_none() && !conflict.services.is_empty());
    let advice = match earliest_date.zip(conflicts.earliest_step) {
        Some((date, step)) => {
            let goes_on =
                |service: usize| model.checks.iter().any(|check| check.service == service && check.step >= step);
            let ended = (0..problem.services.len()).filter(|&service| !goes_on(service));
            let ended = ended.map(|service| &problem.services[service].name).collect_vec();
            let but = if ended.is_empty() {
                String::new()
            } else {
                format!(", counting only the last step of those that end sooner ({})", listed(ended, 5))
            };
            format!(". The earliest date from which every service can be met is {date}{but}")
        }
        None if may_wait && schedule.is_some() => ". No later start was found to work".into(),
        None => String::new(),
    };
    reports.last_mut().into_iter().for_each(|last| last.message += &advice);
    reports
}

fn way_to_unbroken(problem: &Problem) -> String {
    if problem.satellite.unfailed(problem.end_of_life_s()) < 1.0 {
        return "Any satellite with a mean_life can fail, so leave that out".into();
    }
    if !problem.vehicles.is_empty() && problem.vehicles.iter().all(|vehicle| vehicle.reliability < 1.0) {
        return "Any launch with a reliability below 1 can be lost, so leave that out".into();
    }
    match problem.entries.iter().find(|entry| matches!(entry.grouping, Grouping::Search { .. })) {
        Some(entry) => format!("Raise the max_satellites of {}", entry.name),
        None => "That takes a geostationary slot, or a Walker shell or even plane of enough satellites".into(),
    }
}

fn conflict_report(
    problem: &Problem,
    schedule: Option<&Schedule>,
    conflict: &Conflict,
    has_budget: bool,
) -> ConflictReport {
    let (mut asks, mut bests, mut services) = (Vec::new(), Vec::new(), Vec::new());
    for (index, best) in &conflict.services {
        let service = &problem.services[*index];
        let mean_limit = service
            .max_mean_outage_s
            .map_or_else(String::new, |limit_s| format!(" with a max_mean_outage of {}", duration(limit_s)));
        // A budget may miss an availability, short of leaving the service with nothing.
        let level = match has_budget && !service.must_never_be_out() {
            true => "above 0%".to_owned(),
            false => format!("at {}", exact_percent(service.availability)),
        };
        asks.push(format!("{} {level}{mean_limit}", service.name));
        let best_mean_outage_s =
            best.as_ref().and_then(|best| existing(best.worst_mean_outage_s.unwrap_or(best.mean_outage_s)));
        if let Some(best) = best {
            let mean = best_mean_outage_s
                .filter(|_| !mean_limit.is_empty())
                .map_or_else(String::new, |mean_s| format!(" (mean outage {})", duration(mean_s)));
            bests.push(format!("{}{mean} for {}", percent(availability(best.outage)), service.name));
        }
        let best_availability = best.as_ref().map(|best| availability(best.outage));
        services.push(Reach {
            name: service.name.clone(),
            required: service.availability,
            best_availability,
            best_mean_outage_s,
        });
    }
    let (asks, limits) = (listed(&asks, 12), listed(&conflict.limits, 12));
    let at = conflict.point.map_or_else(String::new, |point| format!(" at {}", place(point.lat_deg, point.lon_deg)));
    let together = if services.len() > 1 { " together" } else { "" };
    let judged_after_s = schedule.map_or(problem.end_of_life_s(), |schedule| schedule.elapsed_s(1));
    let is_short_lived =
        problem.satellite.is_retired(judged_after_s) || problem.satellite.unfailed(judged_after_s) < 1e-4;
    let mut message = match conflict.hopeless {
        _ if services.is_empty() => format!("no whole number of groups keeps to {limits}"),
        Some(_) if problem.candidates.is_empty() => {
            format!("{asks} cannot be met: what flies falls short{at}, and no [[orbit]] offers more")
        }
        Some(_) if schedule.is_none() && problem.satellite.is_retired(problem.end_of_life_s()) => format!(
            "{asks} cannot be met: every satellite reaches its design_life before the mission ends. Use `plan`, which replaces them"
        ),
        Some(Hopeless::NeverInView | Hopeless::TooManySatellites) if is_short_lived => format!(
            "{asks} cannot be met: hardly a satellite lives until it is judged. Check mean_life and design_life against the mission's duration and step"
        ),
        Some(Hopeless::NeverInView) => format!(
            "{asks} cannot be met: no satellite on offer can ever serve it{at}. Offer a higher or more inclined orbit, or lower min_elevation"
        ),
        Some(Hopeless::NothingUnbroken) => format!(
            "{asks} cannot be met: no group on offer is shown to be never out{at}. {}; or ask for less, such as 99.99%",
            way_to_unbroken(problem)
        ),
        Some(Hopeless::EndlessOutages) => format!(
            "{asks} cannot be met: no satellite on offer comes and goes{at}, so an outage never ends. A slot that fails or is out of view stays so"
        ),
        Some(Hopeless::TooManySatellites) => {
            format!("{asks} cannot be met within the limit of {} satellites", limits::SATELLITES)
        }
        None => format!("{asks} cannot be met{together} within {limits}"),
    };
    if !bests.is_empty()
        && !matches!(conflict.hopeless, Some(Hopeless::NothingUnbroken | Hopeless::EndlessOutages))
        && services.iter().any(|each| each.best_availability > Some(0.0))
    {
        let how = if conflict.is_best_proved { "that can be reached" } else { "found" };
        let at_once = if bests.len() > 1 { " for all at once" } else { "" };
        message += &format!(". The best {how}{at_once} is {}", listed(&bests, 12));
    }
    if conflict.services.iter().any(|(index, _)| !problem.services[*index].relays.is_empty()) {
        message += ". Relays are not counted in sizing";
    }
    ConflictReport { message, services, limits: conflict.limits.clone(), earliest_date: None }
}
