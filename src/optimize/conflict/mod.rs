//! Explains why a problem has no design, by finding sets of services and limits that conflict and
//! from which nothing can be left out.
//!
//! `hopeless` names the cause where no limit takes part, and `nearest` finds the best service that
//! can be had.

mod hopeless;
mod nearest;

use itertools::Itertools;

use super::hard_places::Mark;
use super::limit::Limit;
use super::master::Master;
use super::model::{Check, Selection};
use super::objective::Goal;
use super::requirements::Requirements;
use super::roll_out::RollOuts;
use super::sources;
use super::task::{Found, Task};
use super::tuning::{TUNING, Work};
use crate::earth::Point;
use crate::error::Error;
use crate::estimate::Assessment;

pub use hopeless::Hopeless;

/// The most conflicts that are reported. After one conflict's services are set aside, the rest are
/// searched for another.
const MOST_CONFLICTS: usize = 8;

/// A service in a conflict, and how near a design comes to meeting it.
#[derive(Debug, Clone)]
pub struct Reached {
    pub service: usize,
    /// What the best design within all the limits gives the service, if one was found.
    pub best: Option<Assessment>,
}

/// Services and limits that cannot all be met together.
#[derive(Debug, Clone)]
pub struct Conflict {
    pub services: Vec<Reached>,
    /// Whether it is proved that no design comes nearer than the one that `services` describes.
    pub is_best_proved: bool,
    /// The limits that take part. A yearly limit appears once for each year.
    pub limits: Vec<Limit>,
    /// The cause, where a service cannot be met even with no limit at all.
    pub hopeless: Option<Hopeless>,
    /// The point of its region at which a hopeless service cannot be met.
    pub point: Option<Point>,
}

/// All that is known about why a problem is infeasible.
#[derive(Debug, Clone, Default)]
pub struct Conflicts {
    /// The conflicts that were found. No two have a service in common.
    pub each: Vec<Conflict>,
    /// For a plan, the first step from which every service can be met. A service that ends before
    /// then is met in its last step.
    pub earliest_step: Option<usize>,
    /// The roll-outs that have been ruled out.
    pub roll_outs: RollOuts,
}

/// The design that comes nearest to requirements that cannot be met.
struct Nearest {
    /// The design, if one was found.
    selection: Option<Selection>,
    /// Whether it is proved that no design comes nearer.
    is_proved: bool,
}

/// Asks the master one question after another about requirements that cannot be met.
pub struct Diagnosis<'d, 'a> {
    pub master: &'d mut Master<'a>,
    /// The work that each question may take.
    pub allowance: Work,
    /// The roll-outs that all the answers so far hold for.
    pub roll_outs: RollOuts,
}

impl Diagnosis<'_, '_> {
    /// Finds the conflicts among requirements that have been shown to be infeasible.
    pub fn conflicts(&mut self, requirements: &Requirements) -> Result<Conflicts, Error> {
        let mut conflicts = Vec::new();
        let mut rest = requirements.clone();
        loop {
            let conflict = self.conflict(&rest)?;
            let is_last = conflict.services.is_empty() || conflicts.len() + 1 == MOST_CONFLICTS;
            rest = self.with_services(&rest, |service| {
                !conflict.services.iter().any(|reached| reached.service == service)
            });
            conflicts.push(conflict);
            if is_last || !self.is_infeasible(&rest)? {
                break;
            }
        }
        let may_wait = conflicts.iter().all(|conflict| conflict.hopeless.is_none());
        Ok(Conflicts {
            each: conflicts,
            earliest_step: if may_wait { self.earliest_step(requirements)? } else { None },
            roll_outs: self.roll_outs,
        })
    }

    /// Makes the task for one question.
    fn task(&self, requirements: &Requirements, goal: Goal, gap: f64) -> Task {
        Task {
            gap,
            most_work: self.allowance,
            ..Task::new(requirements.clone(), goal, self.allowance)
        }
    }

    /// Searches for any design that meets the requirements, and stops at the first.
    fn any_design(&mut self, requirements: &Requirements) -> Result<Found, Error> {
        let task = self.task(requirements, Goal::Least(self.master.context.model.objective), 1.0);
        // This search ends at its first design. Until then it may overrun its work, so that work is
        // divided by the overrun.
        let most_work = task.most_work / TUNING.overrun_without_design;
        let found = sources::search(self.master, Task { most_work, ..task }, None)?;
        if found.is_infeasible() && found.roll_outs == RollOuts::Listed {
            self.roll_outs = RollOuts::Listed;
        }
        Ok(found)
    }

    /// Whether the requirements are proved infeasible. It is false if time or work ran out first.
    fn is_infeasible(&mut self, requirements: &Requirements) -> Result<bool, Error> {
        Ok(self.any_design(requirements)?.is_infeasible())
    }

    /// Returns the requirements with only the services that `keep` accepts.
    fn with_services(
        &self,
        requirements: &Requirements,
        keep: impl Fn(usize) -> bool,
    ) -> Requirements {
        let checks = requirements
            .checks
            .iter()
            .zip(&self.master.context.model.checks)
            .map(|(due, check)| *due && keep(check.service));
        Requirements { checks: checks.collect(), ..requirements.clone() }
    }

    /// Returns the services that are due in some check, in order.
    fn services(&self, requirements: &Requirements) -> Vec<usize> {
        self.due(requirements).map(|check| check.service).unique().sorted().collect()
    }

    /// Narrows infeasible requirements down to an irreducible infeasible subset, by a deletion
    /// filter. It drops each limit, and then each service, without which the rest is still proved
    /// infeasible.
    fn irreducible(&mut self, all: &Requirements) -> Result<Requirements, Error> {
        let dark = sources::darkest_failing_place(self.master, all).map(|dark| dark.place);
        if let Some(place) = dark.or_else(|| sources::unprovable(self.master, all)) {
            return Ok(Requirements {
                limits: Vec::new(),
                ..self.with_services(all, |service| service == place.target.service)
            });
        }
        // The services at which designs have failed are nearly always enough, and far fewer.
        let failed = self
            .master
            .hard_places
            .since(Mark::default(), all)
            .map(|place| place.target.service)
            .collect_vec();
        let mut requirements = self.with_services(all, |service| failed.contains(&service));
        if requirements.checks != all.checks
            && !self.is_infeasible(&requirements)?
            && !self.master.context.cutoff.has_come()
        {
            requirements = all.clone();
        }
        let suspects = self.services(&requirements);
        for limit in &all.limits {
            let is_same =
                |other: &Limit| other.is_set_with(limit, self.master.context.estimator.problem);
            if all.limits.iter().find(|other| is_same(other)) != Some(limit) {
                continue;
            }
            let without = Requirements {
                limits: requirements
                    .limits
                    .iter()
                    .copied()
                    .filter(|other| !is_same(other))
                    .collect(),
                ..requirements.clone()
            };
            if self.is_infeasible(&without)? {
                requirements = without;
            }
        }
        // Rows know only counts of satellites. A service that depends on more is slow to settle, so
        // it is dropped first.
        let services = &self.master.context.problem().services;
        let is_count = |&&service: &&usize| services[service].properties().is_count;
        for &dropped in suspects.iter().rev().sorted_by_key(is_count) {
            let without = self.with_services(&requirements, |service| service != dropped);
            if self.is_infeasible(&without)? {
                requirements = without;
            }
        }
        Ok(requirements)
    }

    /// Finds one conflict among infeasible requirements, and the best that its services can get
    /// within all the limits.
    fn conflict(&mut self, all: &Requirements) -> Result<Conflict, Error> {
        let requirements = self.irreducible(all)?;
        let services = self.services(&requirements);
        let (hopeless, point) = self.hopelessness(&requirements).unzip();
        let point = point.flatten();
        let limits = requirements.limits.clone();
        let within_all = Requirements { limits: all.limits.clone(), ..requirements };
        // Where only a proof is missing, the best figures that can be had explain nothing.
        let nearest = match hopeless {
            Some(Hopeless::Unprovable) => Nearest { selection: None, is_proved: false },
            _ => self.nearest(&within_all)?,
        };
        let context = &self.master.context;
        let reached = |service: usize| {
            let assess = || self.at_worst(service, nearest.selection.as_ref()?, &within_all);
            let best = context.estimator.meter.before(&context.cutoff, assess).flatten();
            Reached { service, best }
        };
        Ok(Conflict {
            services: services.into_iter().map(reached).collect(),
            is_best_proved: nearest.is_proved && !context.cutoff.has_come(),
            limits,
            hopeless,
            point,
        })
    }

    /// Returns the checks that apply.
    fn due<'t>(&'t self, requirements: &'t Requirements) -> impl Iterator<Item = &'t Check> {
        self.master
            .context
            .model
            .checks
            .iter()
            .zip(&requirements.checks)
            .filter(|(_, due)| **due)
            .map(|(check, _)| check)
    }

    /// Finds, by bisection, the first step such that a plan exists if each service waits for that
    /// step, or for its own last one. `None` if there is no such step, or a search could not tell.
    fn earliest_step(&mut self, requirements: &Requirements) -> Result<Option<usize>, Error> {
        let last_steps = self
            .due(requirements)
            .map(|check| (check.service, check.step))
            .into_grouping_map()
            .max();
        let mut late_enough = self.due(requirements).map(|check| check.step + 1).max().unwrap_or(0);
        let mut shown = None;
        let mut too_early = self.due(requirements).map(|check| check.step).min().unwrap_or(0);
        while late_enough > too_early + 1 {
            let step = (too_early + late_enough) / 2;
            let checks = requirements.checks.iter().zip(&self.master.context.model.checks);
            let checks = checks
                .map(|(due, check)| *due && check.step >= step.min(last_steps[&check.service]));
            let found = self
                .any_design(&Requirements { checks: checks.collect(), ..requirements.clone() })?;
            match found.best {
                Some(_) => {
                    late_enough = step;
                    shown = Some(step);
                }
                None if found.is_infeasible() => too_early = step,
                None => return Ok(None),
            }
        }
        Ok(shown)
    }
}
