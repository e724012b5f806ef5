//! The sources of designs and bounds that the master draws on, and the start of a search with those
//! that it needs.

mod by_flights;
mod by_levels;
mod demand_bound;
mod even_shell;
mod for_demand;
mod listed;
mod listed_margin;
mod offered;
mod offered_for_plan;
mod placement;
mod plan_shells;
mod roll_outs;
mod row_generation;
mod shell_scan;
mod shell_search;
mod shells;
mod supply;
mod time_in_view;
mod top_ups;

pub use placement::optimized_candidates;
pub use shell_search::{ShellSearch, shell_candidates};
pub use shells::lone_shell_candidates;

use self::by_levels::ByLevels;
use self::listed::ListedColumns;
use self::offered::as_listed;
use self::offered_for_plan::plan_sources;
use super::context::Context;
use super::hard_places::HardPlace;
use super::master::{Master, Sources};
use super::model::Selection;
use super::objective::{Goal, Objective};
use super::requirements::Requirements;
use super::task::{Found, Incumbent, Task};
use crate::error::Error;
use crate::estimate::{Depth, Need, SunlitTimes};
use crate::problem::{GroupKind, Shortcut};

/// Searches all that the problem offers. `start` is a design that is known to meet the task.
pub fn search(master: &mut Master, task: Task, start: Option<Selection>) -> Result<Found, Error> {
    if task.goal != Goal::Margin
        && start.is_none()
        && Shortcut::RuleOutBySun.is_on()
        && let Some(Darkness { place, .. }) = darkest_failing_place(master, &task.requirements)
    {
        master.hard_places.record(place);
        return Ok(Found::INFEASIBLE);
    }
    if let Some(place) = unprovable(master, &task.requirements) {
        master.hard_places.record(place);
        return Ok(Found::INFEASIBLE);
    }
    let sources = sources(&master.context, &task);
    let start = start.map(|design| incumbent(master, &task, design));
    master.solve(task, start, sources)
}

/// The sources that a task needs, for a single design or for a plan.
fn sources(context: &Context, task: &Task) -> Sources {
    match task.goal {
        _ if context.model.schedule.is_none() => as_listed(context, task),
        Goal::Least(objective) => plan_sources(context, task, objective),
        Goal::Margin => {
            let mut sources = as_listed(context, task);
            sources.extend(ByLevels::new(context, task).map(|source| Box::new(source) as _));
            sources
        }
    }
}

/// Searches only the model's columns for a design that is cheaper than `start`, which must meet the
/// task. A search for a margin takes in all that the problem offers.
pub fn search_columns(master: &mut Master, task: Task, start: Selection) -> Result<Found, Error> {
    let Goal::Least(objective) = task.goal else { return search(master, task, Some(start)) };
    let listed = Box::new(ListedColumns::new(&master.context.model, objective));
    let start = incumbent(master, &task, start);
    master.solve(task, Some(start), vec![listed])
}

/// A design that meets a task, with its value.
fn incumbent(master: &Master, task: &Task, design: Selection) -> Incumbent {
    let context = &master.context;
    let requirements = &task.requirements;
    let value = match task.goal {
        Goal::Least(objective) => context.model.price(&design, objective),
        Goal::Margin => {
            -requirements.margin_in(&context.inspect(&design, requirements, Depth::Thorough))
        }
    };
    Incumbent { design, value, revisit_factor: None }
}

/// Rounds a solver's bound up to a whole number, if the objective counts satellites or launches.
/// The bound may be slightly too high, and that much is not rounded up.
fn rounded_bound(bound: f64, objective: Objective) -> f64 {
    if objective == Objective::Cost { bound } else { (bound - 1e-6).ceil() }
}

/// A place at which the limits on the Sun cause more outage than is allowed, in every design.
pub struct Darkness {
    pub place: HardPlace,
    /// The least outage that any design has there.
    pub unlit_share: f64,
    /// The sunlight that was counted.
    pub times: SunlitTimes,
}

/// The darkest place that fails by the Sun alone, or else by the Sun at the local times on offer.
pub fn darkest_failing_place(master: &Master, requirements: &Requirements) -> Option<Darkness> {
    let context = &master.context;
    let failing = |check: usize, times: SunlitTimes| {
        let service = context.model.checks[check].service;
        let (target, unlit_share) = context.estimator.darkest(service, times)?;
        let place = HardPlace { check, target, need: Need::Availability };
        let fails = unlit_share > requirements.allowance(check).outage;
        fails.then_some(Darkness { place, unlit_share, times })
    };
    [SunlitTimes::Any, SunlitTimes::UnderPlanes].into_iter().find_map(|times| {
        let in_time = requirements.due().take_while(|_| !context.cutoff.has_come());
        let dark = in_time.filter_map(|check| failing(check, times));
        dark.max_by(|a, b| a.unlit_share.total_cmp(&b.unlit_share))
    })
}

/// A place that must never be out, for which no design can be shown to hold: nothing on offer has a
/// proof of continuous coverage there, and what flies already leaves a gap.
pub fn unprovable(master: &Master, requirements: &Requirements) -> Option<HardPlace> {
    let context = &master.context;
    let lacks_proof = |(check, is_due): (usize, &bool)| {
        let service = &context.problem().services[context.model.checks[check].service];
        *is_due && requirements.allowed[check] == 0.0 && !service.has_proof(GroupKind::Unplaced)
    };
    let checks: Vec<bool> = requirements.checks.iter().enumerate().map(lacks_proof).collect();
    if !checks.contains(&true) || !optimized_candidates(context).is_empty() {
        return None;
    }
    let unproved = Requirements { checks, ..requirements.clone() };
    let inspection = context.inspect(&Selection::new(), &unproved, Depth::UntilMissed);
    let mut gaps = inspection
        .missed()
        .filter(|missed| missed.slack.need == Need::NeverOut && missed.slack.certain);
    gaps.next().map(HardPlace::from)
}
