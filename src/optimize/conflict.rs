//! Explains why a problem has no design. It finds sets of services and limits that conflict, from
//! which nothing can be left out, and the best service that can be had.

use std::time::Duration;

use itertools::Itertools;

use super::hard_places::{HardPlace, Mark};
use super::limit::Limit;
use super::master::Master;
use super::model::{Check, Selection};
use super::objective::Goal;
use super::requirements::Requirements;
use super::roll_out::RollOuts;
use super::sources::{self, lone_shell_candidates, optimized_candidates};
use super::stop::Stop;
use super::task::{Found, Mixes, Task};
use super::tuning::{TUNING, Work};
use crate::earth::Point;
use crate::error::Error;
use crate::estimate::{Aspect, Assessment, Depth, LengthFigure, Need};
use crate::orbit::Formation;
use crate::problem::{CONTINUOUS_STAND_IN, Target};

/// The most conflicts that are reported. After one conflict's services are set aside, the rest are
/// searched for another.
const MOST_CONFLICTS: usize = 8;
/// The most hard places that are looked at, in search of one that no orbit sees.
const MOST_LOOKED_AT: usize = 8;
/// The search for a place that no orbit sees may run this long past the cutoff.
const CAUSE_GRACE: Duration = Duration::from_secs(1);

/// The shortest mean outage that can be had is found to within this share.
const LENGTH_RESOLUTION: f64 = 1e-3;

/// The best margin only goes into a message, so it is sought no further than this gap.
const REACH_GAP: f64 = 1e-4;

/// A service in a conflict, and how near a design comes to meeting it.
#[derive(Debug, Clone)]
pub struct Reached {
    pub service: usize,
    /// What the best design within all the limits gives the service, if one was found.
    pub best: Option<Assessment>,
}

/// The design that comes nearest to requirements that cannot be met.
struct Nearest {
    /// The design, if one was found.
    selection: Option<Selection>,
    /// Whether it is proved that no design comes nearer.
    is_proved: bool,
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
    pub each: Vec<Conflict>,
    /// For a plan, the first step from which every service can be met. A service that ends before
    /// then is met in its last step.
    pub earliest_step: Option<usize>,
    /// The roll-outs that have been ruled out.
    pub roll_outs: RollOuts,
}

/// Why a service cannot be met, even with no limits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hopeless {
    /// No orbit on offer ever serves the place.
    NeverInView,
    /// The service must never be out, and no group on offer always has a satellite in view.
    NothingUnbroken,
    /// The service must never be out, and that cannot be proved for any group on offer.
    Unprovable,
    /// No group on offer ever ends an outage, so a limit on their length cannot be met.
    EndlessOutages,
    /// No satellite gives the service's radio any rate.
    WeakLink,
    /// The groups on offer help, but no design within the limit on satellites is enough.
    TooManySatellites,
    /// No shell of a Walker search meets the service alone, and none is tried in a mix.
    NoShell,
    /// The Sun alone causes more outage than is allowed.
    Sunlight { unlit_share: f64 },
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
        let dark = sources::too_dark(self.master, all).map(|(place, _)| place);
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

    /// Returns why, and at which point, irreducible requirements cannot be met whatever the limits.
    /// `None` if a limit takes part in the conflict.
    fn hopelessness(&mut self, requirements: &Requirements) -> Option<(Hopeless, Option<Point>)> {
        if let Some((place, unlit_share)) = sources::too_dark(self.master, requirements) {
            return Some((Hopeless::Sunlight { unlit_share }, place.target.point));
        }
        if sources::unprovable(self.master, requirements).is_some() {
            return Some((Hopeless::Unprovable, None));
        }
        if !requirements.limits.is_empty() {
            return None;
        }
        let context = &self.master.context;
        let rows = self
            .master
            .relaxation
            .rows
            .iter()
            .filter(|row| row.is_among(requirements) && !row.is_helped_at_all());
        let unhelped = rows.map(|row| row.place).min_by_key(|place| place.need.is_length());
        let shells = lone_shell_candidates(context);
        let listed = context.model.columns.iter().map(|column| column.option.candidate);
        let offered = listed
            .chain(shells.iter().copied())
            .chain(optimized_candidates(context))
            .unique()
            .collect_vec();
        let is_unseen = |target: Target| {
            let mut viewpoint = context.estimator.viewpoint(target, Aspect::Served);
            offered.iter().all(|&candidate| {
                viewpoint.formation(candidate, Formation::SINGLE).share_of(1) == 0.0
            })
        };
        // One unseen place makes a mean length endless, but a mean availability can make up for
        // some such places.
        let unseen_at = |HardPlace { target, need, .. }| {
            let mut places =
                context.estimator.places_of(target).into_iter().map(|(place, _)| place);
            match need {
                Need::Length(_) => places.find(|&place| is_unseen(place)),
                _ => places.all(is_unseen).then_some(target),
            }
        };
        let cutoff = context.cutoff.with_grace(CAUSE_GRACE);
        let mut places = unhelped.into_iter().chain(
            self.master.hard_places.since(Mark::default(), requirements).take(MOST_LOOKED_AT),
        );
        let unseen = context.estimator.meter.before(&cutoff, || places.find_map(unseen_at));
        if let Some(target) = unseen.flatten() {
            return Some((Hopeless::NeverInView, target.point));
        }
        let cause = match unhelped.map(|place| place.need) {
            _ if !shells.is_empty() && context.model.listed == 0 => Hopeless::NoShell,
            Some(Need::NeverOut) => Hopeless::NothingUnbroken,
            Some(Need::VOLUME) => Hopeless::WeakLink,
            Some(Need::Length(_)) => Hopeless::EndlessOutages,
            Some(Need::Availability) => Hopeless::NeverInView,
            None => Hopeless::TooManySatellites,
        };
        Some((cause, unhelped.and_then(|place| place.target.point)))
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

    /// Finds the design with the best worst margin. If that design meets every availability, it
    /// finds the one that does so with the shortest outages instead.
    fn nearest(&mut self, requirements: &Requirements) -> Result<Nearest, Error> {
        let finite = |&allowed: &f64| if allowed == 0.0 { CONTINUOUS_STAND_IN } else { allowed };
        let allowed = requirements.allowed.iter().map(finite).collect();
        let any_length =
            Requirements { allowed, outage_stretch: f64::INFINITY, ..requirements.clone() };
        let task = Task {
            nodes: Some(TUNING.conflict_nodes),
            ..self.task(&any_length, Goal::Margin, REACH_GAP)
        };
        let widest = sources::search(self.master, task, None)?;
        let is_proved = matches!(widest.stop, None | Some(Stop::Gap))
            && widest.mixes != Mixes::None
            && (widest.roll_outs == RollOuts::Any || self.roll_outs == RollOuts::Listed);
        let Some(best) = widest.best else {
            // Where it is shown that nothing helps, the nearest design is the empty one.
            return Ok(Nearest { selection: is_proved.then(Selection::new), is_proved });
        };
        let shortest = if -best.value >= requirements.level {
            self.shortest_outages(requirements, &best.design)?
        } else {
            None
        };
        Ok(shortest.unwrap_or(Nearest { selection: Some(best.design), is_proved }))
    }

    /// Returns what a design gives a service in its worst check, with the longest outages of any
    /// check.
    fn at_worst(
        &self,
        service: usize,
        selection: &Selection,
        requirements: &Requirements,
    ) -> Option<Assessment> {
        let groups = self.master.context.model.groups(selection);
        let checks = self.due(requirements).filter(|check| check.service == service);
        // The longest outages can come in another step than the least availability.
        let worse = |a: Assessment, b: Assessment| {
            let longer = |(first, second): (&LengthFigure, &LengthFigure)| {
                if second.length_s > first.length_s { *second } else { *first }
            };
            let lengths = a.lengths.iter().zip(&b.lengths).map(longer).collect();
            Assessment { lengths, ..if b.outage > a.outage { b } else { a } }
        };
        checks
            .map(|check| self.master.context.estimator.assess(service, &groups, check.at_s))
            .reduce(worse)
    }

    /// Finds, by bisection, the design that exceeds the limits on the lengths of outages by the
    /// least factor. `start` must meet all else. `None` if `start` exceeds no such limit, or has
    /// outages that never end.
    fn shortest_outages(
        &mut self,
        requirements: &Requirements,
        start: &Selection,
    ) -> Result<Option<Nearest>, Error> {
        let stretch_of = |diagnosis: &Self, selection: &Selection| {
            let worst = diagnosis
                .master
                .context
                .inspect(selection, requirements, Depth::Thorough)
                .only(|slack| slack.need.is_length())
                .least(|finding| finding.slack.margin);
            (1.0 / (1.0 + worst)).max(1.0)
        };
        let mut best = start.clone();
        let mut too_short = 1.0;
        let mut enough = stretch_of(self, start);
        if enough == 1.0 || enough.is_infinite() {
            return Ok(None);
        }
        while enough > too_short * (1.0 + LENGTH_RESOLUTION) {
            let outage_stretch = (too_short * enough).sqrt();
            let found =
                self.any_design(&Requirements { outage_stretch, ..requirements.clone() })?;
            match found.best.clone() {
                Some(better) => {
                    enough = stretch_of(self, &better.design).min(outage_stretch);
                    best = better.design;
                }
                None if found.is_infeasible() => too_short = outage_stretch,
                None => return Ok(Some(Nearest { selection: Some(best), is_proved: false })),
            }
        }
        Ok(Some(Nearest { selection: Some(best), is_proved: true }))
    }
}
