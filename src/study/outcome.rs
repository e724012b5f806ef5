//! The optimiser's outcome, in a report's words.

use super::describe::{self, tidy};
use super::results::{ConflictReport, Reach, Report, Status};
use super::services::{availability, existing};
use crate::estimate::Estimator;
use crate::limits;
use crate::optimize::{Conflict, Designed, Hopeless, Model, Outcome, Settings, Stop};
use crate::problem::{Grouping, Problem, Schedule};
use crate::text::{amount, duration, exact_percent, listed, percent, place};
use crate::units::iso_date;

/// The report so far, and the design if there is one.
pub fn report(
    estimator: &Estimator,
    model: &Model,
    settings: Settings,
    outcome: Outcome,
) -> (Report, Option<Designed>) {
    let mut report = describe::blank(estimator, Status::Unsolved);
    report.objective = Some(if settings.budget.is_some() { "margin" } else { model.objective.word() });
    match outcome {
        Outcome::Infeasible(conflicts) => {
            report.status = Status::Infeasible;
            report.conflicts = conflicts
                .iter()
                .map(|conflict| conflict_report(estimator.problem, model.schedule.as_ref(), conflict))
                .collect();
            report.notes.extend(report.conflicts.iter().map(|conflict| conflict.message.clone()));
            (report, None)
        }
        Outcome::Unsolved { bound, stop } => {
            (report.bound, report.stopped) = (bound.is_finite().then(|| tidy(bound)), Some(stop_key(stop)));
            report.notes.push(format!("no design was found: {}", stop_reason(stop, settings)));
            (report, None)
        }
        Outcome::Designed(designed) => {
            set_design(&mut report, estimator.problem, &designed, settings);
            (report, Some(designed))
        }
    }
}

pub fn set_design(report: &mut Report, problem: &Problem, designed: &Designed, settings: Settings) {
    let Designed { value, bound, stop, .. } = *designed;
    describe::add_design(report, problem, &designed.items);
    report.status = if stop.is_none() { Status::Optimal } else { Status::Feasible };
    report.bound = bound.is_finite().then(|| tidy(bound));
    let open = if settings.budget.is_some() { (bound - value) / (1.0 + value) } else { (value - bound) / value };
    report.gap = if stop.is_none() { Some(0.0) } else { open.is_finite().then_some(open) };
    report.stopped = stop.map(stop_key);
    report.best_margin_proved = Some(designed.has_best_margin);
    if let Some(stop) = stop.filter(|stop| *stop != Stop::Tightened) {
        let bound = report.bound.map_or_else(String::new, |bound| format!("; the bound is {}", amount(bound)));
        report.notes.push(format!("this design is not proved best: {}{bound}", stop_reason(stop, settings)));
    }
}

fn stop_key(stop: Stop) -> &'static str {
    match stop {
        Stop::TimeLimit => "time_limit",
        Stop::Gap => "gap",
        Stop::Nodes | Stop::Rejections | Stop::Ample => "search_limit",
        Stop::Unsettled => "continuity_unsettled",
        Stop::Tightened => "tightened",
    }
}

fn stop_reason(stop: Stop, settings: Settings) -> String {
    match stop {
        Stop::TimeLimit => format!(
            "the search stopped at its time limit of {} (see --time-limit)",
            duration(settings.time_limit.as_secs_f64())
        ),
        Stop::Gap => format!("the search stopped within the --gap of {}", exact_percent(settings.gap)),
        Stop::Nodes | Stop::Rejections => "too many near misses had to be ruled out one by one".into(),
        Stop::Unsettled => "a cheaper design could be shown neither to be unbroken nor to have a gap".into(),
        Stop::Ample => "its outages are too small to compare with those of others".into(),
        Stop::Tightened => "the requirements were tightened by simulation".into(),
    }
}

fn way_to_unbroken(problem: &Problem) -> String {
    if problem.satellite.unfailed(problem.end_of_life_s()) < 1.0 {
        return "Any satellite with a mean_life can fail, so leave that out".into();
    }
    if !problem.vehicles.is_empty() && problem.vehicles.iter().all(|vehicle| vehicle.reliability < 1.0) {
        return "Any launch with a reliability below 1 can be lost, so leave that out".into();
    }
    let adrift = problem.candidates.iter().find(|candidate| candidate.orbit.perigee_argument_rad.is_none());
    let searched = problem.entries.iter().find(|entry| matches!(entry.grouping, Grouping::Search { .. }));
    match (adrift.map(|candidate| &problem.entries[candidate.entry]), searched) {
        (Some(entry), _) if entry.grouping != Grouping::Loose => format!("Give {} an arg_of_perigee", entry.name),
        (_, Some(entry)) => format!("Raise the max_satellites of {}", entry.name),
        _ => "That takes a geostationary slot, or a Walker shell or even plane of enough satellites".into(),
    }
}

fn conflict_report(problem: &Problem, schedule: Option<&Schedule>, conflict: &Conflict) -> ConflictReport {
    let (mut asks, mut bests, mut services) = (Vec::new(), Vec::new(), Vec::new());
    for (index, best) in &conflict.services {
        let service = &problem.services[*index];
        let mean_limit = service
            .max_mean_outage_s
            .map_or_else(String::new, |limit_s| format!(" with a max_mean_outage of {}", duration(limit_s)));
        asks.push(format!("{} at {}{mean_limit}", service.name, exact_percent(service.availability)));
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
    let date = |step: usize| schedule.map(|schedule| iso_date(schedule.dates[step]));
    if !bests.is_empty()
        && !matches!(conflict.hopeless, Some(Hopeless::NothingUnbroken | Hopeless::EndlessOutages))
        && services.iter().any(|each| each.best_availability > Some(0.0))
    {
        let how = if conflict.is_best_proved { "that can be reached" } else { "found" };
        message += &format!(". The best {how} is {}", listed(&bests, 12));
    }
    if conflict.services.iter().any(|(index, _)| !problem.services[*index].relays.is_empty()) {
        message += ". Relays are not counted in sizing";
    }
    let earliest_date = conflict.earliest_step.and_then(date);
    match (&earliest_date, schedule) {
        (Some(earliest), _) => {
            message += &format!(". The earliest date from which every service can be met is {earliest}")
        }
        (None, Some(_)) if conflict.hopeless.is_none() && !services.is_empty() => {
            message += ". No later start within the mission was found to work"
        }
        _ => {}
    }
    ConflictReport { message, services, limits: conflict.limits.clone(), earliest_date }
}
