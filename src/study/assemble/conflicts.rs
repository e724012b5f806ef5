//! Why a problem has no design, in words.

use itertools::Itertools;

use super::altitude_notes::nothing_left;
use super::figures::{availability, existing};
use super::notes::why_unprovable;
use crate::earth::Point;
use crate::estimate::LengthFigure;
use crate::limits;
use crate::optimize::{
    Check, Conflict, Conflicts, Goal, Hopeless, Limit, Model, Reached, most_launches_by,
};
use crate::problem::{Entry, Grouping, LengthLimit, Problem, Service, Statistic, Target, Vehicle};
use crate::setting::{Naming, Setting};
use crate::study::results::{ConflictReport, Reach};
use crate::text::{
    bytes_at_least, counted, duration_against, exact_bytes, exact_duration, exact_percent, listed,
    percent, place,
};
use crate::time::iso_date;

/// Where fewer satellites than this share live until they are judged, their life is the cause of a
/// conflict.
const HARDLY_ANY: f64 = 1e-4;
/// So many services or limits are named in one message.
const MOST_NAMED: usize = 12;

pub struct ConflictWriter<'a> {
    pub problem: &'a Problem,
    pub model: &'a Model,
    pub goal: Goal,
    pub naming: Naming,
}

impl ConflictWriter<'_> {
    /// For a plan, the last one also says what a later start would do for them all.
    pub fn reports(&self, conflicts: &Conflicts) -> Vec<ConflictReport> {
        let earliest = self.model.schedule.as_ref().zip(conflicts.earliest_step);
        let earliest_date = earliest.map(|(schedule, step)| iso_date(schedule.dates[step]));
        let report = |conflict: &Conflict| {
            let mut limits = conflict
                .limits
                .iter()
                .map(|limit| limit.name(self.problem, self.naming))
                .unique()
                .collect_vec();
            let is_capped = matches!(conflict.hopeless, Some(Hopeless::NothingUnbroken));
            limits.extend(
                capped_search(self.problem)
                    .filter(|_| is_capped)
                    .map(|entry| format!("the max_satellites of {}", entry.name)),
            );
            let services =
                conflict.services.iter().map(|reached| self.reach(reached)).collect_vec();
            let message = self.cause(conflict, &limits) + &self.consolation(conflict, &services);
            ConflictReport {
                message,
                services,
                limits,
                earliest_date: earliest_date.clone(),
                chance_continuous: None,
            }
        };
        let mut reports = conflicts.each.iter().map(report).collect_vec();
        if let Some(message) = nothing_left(self.problem) {
            reports.truncate(1);
            reports.iter_mut().for_each(|only| only.message = message.clone());
            return reports;
        }
        let may_wait = conflicts
            .each
            .iter()
            .all(|conflict| conflict.hopeless.is_none() && !conflict.services.is_empty());
        let mut advice = match earliest_date.zip(conflicts.earliest_step) {
            Some((date, step)) => self.later_start(&date, step),
            None if may_wait && self.model.schedule.is_some() => {
                ". No later start was found to work".into()
            }
            None => String::new(),
        };
        if may_wait && self.model.schedule.is_some() {
            let later = if conflicts.earliest_step.is_some() {
                "Wait until then, loosen"
            } else {
                "Loosen"
            };
            advice += &format!(
                "{}. {}",
                self.too_few_launches().unwrap_or_default(),
                self.way_to_a_plan(later)
            );
        }
        reports.last_mut().into_iter().for_each(|last| last.message += &advice);
        reports
    }

    /// Where the designs that were tried fell short, and what to do next, if a search has ended
    /// with neither a design nor a proof that there is none.
    pub fn after_no_find(&self, (check, target): (Check, Target)) -> String {
        let schedule = self.model.schedule.as_ref();
        let at = target.point.map(|point| format!(" at {}", place(point.lat_deg, point.lon_deg)));
        let by = schedule.map(|own| format!(" by {}", iso_date(own.dates[check.step + 1])));
        let next = if schedule.is_some() && self.model.limits.iter().any(Limit::is_on_calendar) {
            format!(
                "If more time finds none either, {}",
                self.way_to_a_plan("begin a service later, loosen")
            )
        } else {
            format!(
                "Offer fewer orbits, or begin from a design of your own with {}",
                self.naming.of(Setting::Start)
            )
        };
        format!(
            ". The last that was tried fell short for {}{}{}. {next}",
            self.problem.services[target.service].name,
            at.unwrap_or_default(),
            by.unwrap_or_default()
        )
    }

    /// Says so if the whole mission has no room for any of the groups.
    fn too_few_launches(&self) -> Option<String> {
        let (model, schedule) = (self.model, self.model.schedule.as_ref()?);
        let is_all_listed = self.problem.entries.iter().all(|entry| !entry.is_optimized());
        let allowed =
            most_launches_by(self.problem, &model.limits, schedule, schedule.steps() - 1)?;
        let fewest = model.columns.iter().map(|column| column.launches).min()?;
        (is_all_listed && f64::from(fewest) > allowed).then(|| {
            format!(
                ". A shell that is begun is always completed, and the smallest takes {}, where the \
                 limits allow {allowed} in the whole mission",
                counted(fewest, "launch")
            )
        })
    }

    fn way_to_a_plan(&self, opening: &str) -> String {
        let may_be_lost = |vehicle: &&Vehicle| vehicle.reliability < 1.0 && !vehicle.is_reflown();
        let names = self.problem.vehicles.iter().filter(may_be_lost).map(|vehicle| &vehicle.name);
        let names = names.collect_vec();
        let reflight = if names.is_empty() {
            String::new()
        } else {
            format!(
                ". A lost launch of {} is never made good, unless its [[vehicle]] has a reflight",
                listed(names, MOST_NAMED)
            )
        };
        format!("{opening} a limit, or ask for less{reflight}")
    }

    fn later_start(&self, date: &str, step: usize) -> String {
        let goes_on = |service: usize| {
            self.model.checks.iter().any(|check| check.service == service && check.step >= step)
        };
        let ended = self.problem.services.iter().enumerate().filter(|(index, _)| !goes_on(*index));
        let ended = ended.map(|(_, service)| &service.name).collect_vec();
        let but = if ended.is_empty() {
            String::new()
        } else {
            format!(", counting only the last step of those that end sooner ({})", listed(ended, 5))
        };
        format!(". The earliest date from which every service can be met is {date}{but}")
    }

    fn reach(&self, Reached { service, best }: &Reached) -> Reach {
        let (service, best) = (&self.problem.services[*service], best.as_ref());
        Reach {
            name: service.name.clone(),
            required: service.availability,
            best_availability: best.map(|best| availability(best.outage)),
            best_mean_outage_s: best.and_then(|best| {
                existing(
                    best.length(Statistic::Mean).map_or(best.mean_outage_s, |own| own.length_s),
                )
            }),
        }
    }

    fn asks(&self, reached: &Reached) -> String {
        let service = &self.problem.services[reached.service];
        let named = |own: &LengthLimit| {
            let least = service.min_daily_bytes.filter(|_| own.statistic == Statistic::Transfer);
            format!(
                "a {} of {}",
                own.requirement.key(),
                least.map_or(exact_duration(own.most_s), exact_bytes)
            )
        };
        let mean_limit = match service.length_limits[..] {
            [] => String::new(),
            _ => format!(" with {}", listed(service.length_limits.iter().map(named), 3)),
        };
        if service.availability == 0.0 {
            let limit = if self.goal == Goal::Margin { " above 0%" } else { &mean_limit };
            return format!("{}{limit}", service.name);
        }
        // A budget may miss an availability, short of leaving the service with nothing.
        if self.goal == Goal::Margin && !service.must_never_be_out() {
            return format!("{} above 0%{mean_limit}", service.name);
        }
        match service.max_revisit_s() {
            Some(limit_s) => {
                format!(
                    "{} with a max_revisit of {}{mean_limit}",
                    service.name,
                    exact_duration(limit_s)
                )
            }
            None => {
                format!("{} at {}{mean_limit}", service.name, exact_percent(service.availability))
            }
        }
    }

    /// Whether hardly a satellite lives until it is first judged.
    fn is_short_lived(&self) -> bool {
        let (problem, schedule) = (self.problem, self.model.schedule.as_ref());
        let judged_after_s =
            schedule.map_or(problem.mission_end_s(), |schedule| schedule.elapsed_s(1));
        problem.satellite.is_retired(judged_after_s)
            || problem.satellite.unfailed_share(judged_after_s) < HARDLY_ANY
    }

    /// Says so if no satellite can be bought, or none lasts until it is judged.
    fn nothing_to_add(&self, at: &str) -> Option<String> {
        let problem = self.problem;
        if problem.candidates.is_empty() {
            return Some(format!("what flies falls short{at}, and no [[orbit]] offers more"));
        }
        let is_retired = problem.satellite.is_retired(problem.mission_end_s());
        (self.model.schedule.is_none() && is_retired).then(|| {
            "every satellite reaches its design_life before the mission ends. Use `plan`, which \
             replaces them"
                .into()
        })
    }

    /// Why some `asks` cannot be met even with no limit at all.
    fn hopeless_cause(&self, conflict: &Conflict, hopeless: Hopeless, asks: &str) -> String {
        let problem = self.problem;
        let at = |point: Point| format!(" at {}", place(point.lat_deg, point.lon_deg));
        let at = conflict.point.map_or_else(String::new, at);
        if let Some(cause) = self.nothing_to_add(&at) {
            return format!("{asks} cannot be met: {cause}");
        }
        let services =
            || conflict.services.iter().map(|reached| &problem.services[reached.service]);
        match hopeless {
            Hopeless::NeverInView | Hopeless::TooManySatellites if self.is_short_lived() => {
                format!(
                    "{asks} cannot be met: hardly a satellite lives until it is judged. Check \
                 mean_life and design_life against the mission's duration and step"
                )
            }
            Hopeless::NeverInView => format!(
                "{asks} cannot be met: no candidate orbit can ever serve it{at}. {}",
                way_into_view(problem, services())
            ),
            Hopeless::Unprovable => {
                format!(
                    "{asks} cannot be shown to be met: {}",
                    services().map(why_unprovable).join(". ")
                )
            }
            Hopeless::NothingUnbroken if services().all(|service| service.max_wait_s.is_some()) => {
                format!(
                    "{asks} cannot be met: no candidate is shown to come back in time, every \
                     time{at}. {}; or write max_wait with an availability such as 99%",
                    way_to_unbroken(problem)
                )
            }
            Hopeless::NothingUnbroken => format!(
                "{asks} cannot be met: no candidate is shown to give continuous coverage{at}. {}; \
                 or ask for less, such as 99.99%",
                way_to_unbroken(problem)
            ),
            Hopeless::Sunlight { unlit_share } => format!(
                "{asks} cannot be met: the Sun alone holds it to {}{at}, whatever the satellites. \
                 Ask for less, lengthen its max_wait, or loosen its limits on the Sun",
                percent(1.0 - unlit_share)
            ),
            Hopeless::EndlessOutages => format!(
                "{asks} cannot be met: no candidate orbit comes and goes{at}, so an outage never \
                 ends. A slot that fails or is out of view stays so"
            ),
            Hopeless::WeakLink => format!(
                "{asks} cannot be met: its link closes from no candidate orbit{at}. Offer lower \
                 orbits, or strengthen its radio"
            ),
            Hopeless::NoShell => format!(
                "{asks} cannot be met by any one shell of the search. Raise its max_satellites, \
                 offer other orbits, or ask for less"
            ),
            Hopeless::TooManySatellites => {
                format!("{asks} cannot be met {}", within_largest_design())
            }
        }
    }

    fn cause(&self, conflict: &Conflict, limits: &[String]) -> String {
        let limits = listed(limits, MOST_NAMED);
        if conflict.services.is_empty() {
            return format!("no whole number of groups keeps to {limits}");
        }
        let asks = listed(conflict.services.iter().map(|reached| self.asks(reached)), MOST_NAMED);
        if let Some(hopeless) = conflict.hopeless {
            return self.hopeless_cause(conflict, hopeless, &asks);
        }
        let together = if conflict.services.len() > 1 { " together" } else { "" };
        format!("{asks} cannot be met{together} within {limits}")
    }

    /// The best that can be had, and what the sizing left out.
    fn consolation(&self, conflict: &Conflict, reaches: &[Reach]) -> String {
        let services =
            || conflict.services.iter().map(|reached| &self.problem.services[reached.service]);
        let best = |(reached, reach): (&Reached, &Reach)| {
            let service = &self.problem.services[reached.service];
            let what = if service.has_looks() { "gap" } else { "outage" };
            let length = |own: &LengthFigure| {
                if own.limit.statistic == Statistic::Transfer {
                    return Some(format!(
                        "daily volume of {}",
                        bytes_at_least(reached.best.as_ref()?.bytes_per_day?)
                    ));
                }
                Some(format!(
                    "{} {what} {}",
                    own.limit.statistic.word(),
                    duration_against(existing(own.length_s)?, Some(own.limit.most_s))
                ))
            };
            let lengths = reached.best.as_ref()?.lengths.iter().filter_map(length).join(", ");
            let share = percent(reach.best_availability?);
            Some(match lengths.is_empty() {
                true => format!("{share} for {}", service.name),
                false if service.availability == 0.0 => format!("a {lengths} for {}", service.name),
                false => format!("{share} ({lengths}) for {}", service.name),
            })
        };
        let (bests, mut text) =
            (conflict.services.iter().zip(reaches).filter_map(best).collect_vec(), String::new());
        if !matches!(conflict.hopeless, Some(Hopeless::NothingUnbroken | Hopeless::EndlessOutages))
            && reaches.iter().any(|each| each.best_availability > Some(0.0))
        {
            let how = if conflict.is_best_proved { "that can be reached" } else { "found" };
            let at_once = if bests.len() > 1 { " for all at once" } else { "" };
            text += &format!(". The best {how}{at_once} is {}", listed(&bests, MOST_NAMED));
        }
        if services().any(|service| !service.relays.is_empty()) {
            text += ". Relays are not counted in sizing";
        }
        text
    }
}

/// A Walker search whose larger shells might give continuous coverage, since nothing in them can
/// fail.
fn capped_search(problem: &Problem) -> Option<&Entry> {
    let may_launch_surely = problem.vehicles.is_empty()
        || problem.vehicles.iter().any(|vehicle| vehicle.reliability == 1.0);
    let mut offered = problem.candidates.iter().map(|candidate| &problem.entries[candidate.entry]);
    offered
        .find(|entry| entry.is_on_offer() && matches!(entry.grouping, Grouping::Search(_)))
        .filter(|_| {
            may_launch_surely && problem.satellite.unfailed_share(problem.mission_end_s()) == 1.0
        })
}

fn within_largest_design() -> String {
    format!("within the limit of {} satellites", limits::SATELLITES)
}

fn way_into_view<'a>(problem: &Problem, services: impl Iterator<Item = &'a Service>) -> String {
    let keys = services.flat_map(|service| service.conditions.keys()).unique().collect_vec();
    if !keys.is_empty() {
        return format!(
            "Offer other orbits, lower min_elevation, or loosen its {}",
            listed(keys, 9)
        );
    }
    let has_only_slots =
        problem.candidates.iter().all(|each| each.orbit.placement.longitude_deg().is_some());
    let offer = if has_only_slots {
        "a longitude nearer to it or an inclined orbit"
    } else {
        "a higher or more inclined orbit"
    };
    format!("Offer {offer}, or lower min_elevation")
}

fn way_to_unbroken(problem: &Problem) -> String {
    if problem.satellite.unfailed_share(problem.mission_end_s()) < 1.0 {
        return "Any satellite with a mean_life can fail, and so can any spare, so leave that out"
            .into();
    }
    if !problem.vehicles.is_empty()
        && problem.vehicles.iter().all(|vehicle| vehicle.reliability < 1.0)
    {
        return "Any launch with a reliability below 1 can be lost, so leave that out".into();
    }
    match capped_search(problem) {
        Some(entry) => format!("Raise the max_satellites of {}", entry.name),
        None => "That takes a geostationary slot, or enough satellites that are phased".into(),
    }
}
