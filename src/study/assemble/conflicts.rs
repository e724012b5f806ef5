//! Puts into words why a problem has no design, and what would give it one.

use itertools::Itertools;

use super::altitude_notes::nothing_left;
use super::figures::{availability, positive_finite};
use super::hopeless::{capped_search, hopeless_cause};
use crate::estimate::LengthFigure;
use crate::optimize::{
    Check, Conflict, Conflicts, Goal, Hopeless, Limit, Model, Reached, most_launches_by,
};
use crate::problem::{LengthLimit, Problem, Statistic, Target, Vehicle};
use crate::setting::{Naming, Setting};
use crate::study::results::{ConflictReport, Reach};
use crate::text::{
    bytes_at_least, counted, duration_against, exact_bytes, exact_duration, exact_percent, listed,
    percent, place,
};
use crate::time::iso_date;

/// The most services, limits or vehicles that one list in a message names.
const MOST_NAMED: usize = 12;

/// Writes the messages of a search that ended without a design.
pub struct ConflictWriter<'a> {
    pub problem: &'a Problem,
    pub model: &'a Model,
    pub goal: Goal,
    pub naming: Naming,
}

impl ConflictWriter<'_> {
    /// Returns a report for each conflict. In a plan, the last report also says what a later start
    /// would do for all of them.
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
            if matches!(conflict.hopeless, Some(Hopeless::NothingUnbroken))
                && let Some(entry) = capped_search(self.problem)
            {
                limits.push(format!("the max_satellites of {}", entry.name));
            }
            let services =
                conflict.services.iter().map(|reached| self.reach(reached)).collect_vec();
            let message = self.cause(conflict, &limits) + &self.best_reachable(conflict, &services);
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
                self.advice_for_plan(later)
            );
        }
        reports.last_mut().into_iter().for_each(|last| last.message += &advice);
        reports
    }

    /// Says where the last design that was tried fell short, and what to try next. It is for a
    /// search that ended with neither a design nor a proof that there is none.
    pub fn advice_if_unsolved(&self, (check, target): (Check, Target)) -> String {
        let schedule = self.model.schedule.as_ref();
        let at = target.point.map(|point| format!(" at {}", place(point.lat_deg, point.lon_deg)));
        let by = schedule.map(|steps| format!(" by {}", iso_date(steps.dates[check.step + 1])));
        let next = if schedule.is_some() && self.model.limits.iter().any(Limit::is_on_calendar) {
            format!(
                "If more time finds none either, {}",
                self.advice_for_plan("begin a service later, loosen")
            )
        } else {
            format!(
                "Offer fewer orbits, or have `{}` begin from a design of your own with {}",
                if schedule.is_some() { "plan" } else { "optimize" },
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

    /// Returns a sentence if the limits allow fewer launches in the whole mission than the smallest
    /// group takes.
    fn too_few_launches(&self) -> Option<String> {
        let model = self.model;
        let schedule = self.model.schedule.as_ref()?;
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

    /// Returns advice on how to make a plan possible. `opening` is its first words, which end in
    /// "loosen".
    fn advice_for_plan(&self, opening: &str) -> String {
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

    /// Returns a sentence that gives the earliest date from which every service can be met, which
    /// is the start of `step`.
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

    /// The best that a service in a conflict was found to get, as a report gives it.
    fn reach(&self, Reached { service, best }: &Reached) -> Reach {
        let service = &self.problem.services[*service];
        let best = best.as_ref();
        Reach {
            name: service.name.clone(),
            required: service.availability,
            best_availability: best.map(|best| availability(best.outage)),
            best_mean_outage_s: best.and_then(|best| {
                positive_finite(
                    best.length(Statistic::Mean).map_or(best.mean_outage_s, |mean| mean.length_s),
                )
            }),
        }
    }

    /// A service's name with its requirements, such as "Maine at 99%".
    fn with_requirements(&self, reached: &Reached) -> String {
        let service = &self.problem.services[reached.service];
        let named = |limit: &LengthLimit| {
            let amount = match service.min_daily_bytes {
                Some(bytes) if limit.statistic == Statistic::Transfer => exact_bytes(bytes),
                _ => exact_duration(limit.most_s),
            };
            format!("a {} of {amount}", limit.requirement.key())
        };
        let with_limits = match service.length_limits[..] {
            [] => String::new(),
            _ => format!(" with {}", listed(service.length_limits.iter().map(named), 3)),
        };
        if service.availability == 0.0 {
            let limit = if self.goal == Goal::Margin { " above 0%" } else { &with_limits };
            return format!("{}{limit}", service.name);
        }
        // A budget may miss an availability, short of leaving the service with nothing.
        if self.goal == Goal::Margin && !service.must_never_be_out() {
            return format!("{} above 0%{with_limits}", service.name);
        }
        match service.max_revisit_s() {
            Some(limit_s) => {
                format!(
                    "{} with a max_revisit of {}{with_limits}",
                    service.name,
                    exact_duration(limit_s)
                )
            }
            None => {
                format!("{} at {}{with_limits}", service.name, exact_percent(service.availability))
            }
        }
    }

    /// The first sentence of a conflict's message, which says what cannot be met. `limits` has the
    /// names of the conflict's limits.
    fn cause(&self, conflict: &Conflict, limits: &[String]) -> String {
        let limits = listed(limits, MOST_NAMED);
        if conflict.services.is_empty() {
            return format!("no whole number of groups keeps to {limits}");
        }
        let asks = listed(
            conflict.services.iter().map(|reached| self.with_requirements(reached)),
            MOST_NAMED,
        );
        if let Some(hopeless) = conflict.hopeless {
            return hopeless_cause(
                self.problem,
                self.model.schedule.as_ref(),
                conflict,
                hopeless,
                &asks,
            );
        }
        let together = if conflict.services.len() > 1 { " together" } else { "" };
        format!("{asks} cannot be met{together} within {limits}")
    }

    /// Returns sentences that give the best that the services of a conflict can get, and that say
    /// if their relays were not counted.
    fn best_reachable(&self, conflict: &Conflict, reaches: &[Reach]) -> String {
        let services =
            || conflict.services.iter().map(|reached| &self.problem.services[reached.service]);
        let best = |(reached, reach): (&Reached, &Reach)| {
            let service = &self.problem.services[reached.service];
            let what = if service.has_looks() { "gap" } else { "outage" };
            let length = |figure: &LengthFigure| {
                if figure.limit.statistic == Statistic::Transfer {
                    return Some(format!(
                        "daily volume of {}",
                        bytes_at_least(reached.best.as_ref()?.bytes_per_day?)
                    ));
                }
                Some(format!(
                    "{} {what} {}",
                    figure.limit.statistic.word(),
                    duration_against(positive_finite(figure.length_s)?, Some(figure.limit.most_s))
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
        let bests = conflict.services.iter().zip(reaches).filter_map(best).collect_vec();
        let mut text = String::new();
        if !matches!(conflict.hopeless, Some(Hopeless::NothingUnbroken | Hopeless::EndlessOutages))
            && reaches.iter().any(|reach| reach.best_availability > Some(0.0))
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
