//! Why a problem has no design: the fewest services and limits that conflict, and the best that can
//! be had.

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

/// After one conflict's services are set aside, the rest are searched for another, up to this many.
const MOST_CONFLICTS: usize = 8;
/// So many of the hard places are looked at for one that no orbit sees, for so long past the
/// cutoff.
const MOST_LOOKED_AT: usize = 8;
const CAUSE_GRACE: Duration = Duration::from_secs(1);

/// The shortest mean outage that can be had is found to within this share.
const LENGTH_RESOLUTION: f64 = 1e-3;

/// The best margin only goes into a message, so it is sought no further than this gap.
const REACH_GAP: f64 = 1e-4;

#[derive(Debug, Clone)]
pub struct Reached {
    pub service: usize,
    /// What the best design within all the limits gives it, if one was found.
    pub best: Option<Assessment>,
}

/// The design that comes nearest to requirements that cannot be met.
struct Nearest {
    selection: Option<Selection>,
    is_proved: bool,
}

#[derive(Debug, Clone)]
pub struct Conflict {
    pub services: Vec<Reached>,
    pub is_best_proved: bool,
    /// A yearly limit stands once for each year.
    pub limits: Vec<Limit>,
    /// Set where a service cannot be met even with no limit at all.
    pub hopeless: Option<Hopeless>,
    /// Where in its region a hopeless service is so.
    pub point: Option<Point>,
}

#[derive(Debug, Clone, Default)]
pub struct Conflicts {
    pub each: Vec<Conflict>,
    /// For a plan: the first step from which every service can be met. One that ends sooner is met
    /// in its last step.
    pub earliest_step: Option<usize>,
    /// Those that have been ruled out.
    pub roll_outs: RollOuts,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hopeless {
    NeverInView,
    NothingUnbroken,
    /// It must never be out, and no group on offer has a proof of that.
    Unprovable,
    EndlessOutages,
    /// No satellite gives its radio any rate.
    WeakLink,
    TooManySatellites,
    /// No shell of a search does it alone, and none is tried in a mix.
    NoShell,
    /// The Sun alone causes more outage than is allowed.
    Sunlight {
        unlit_share: f64,
    },
}

/// Asks the master one question after another about requirements that cannot be met.
pub struct Diagnosis<'d, 'a> {
    pub master: &'d mut Master<'a>,
    /// The work of each question.
    pub allowance: Work,
    /// Those that all its answers hold for.
    pub roll_outs: RollOuts,
}

impl Diagnosis<'_, '_> {
    /// The requirements must have been shown infeasible.
    pub fn conflicts(&mut self, requirements: &Requirements) -> Result<Conflicts, Error> {
        let (mut conflicts, mut rest) = (Vec::new(), requirements.clone());
        loop {
            let conflict = self.conflict(&rest)?;
            let is_last = conflict.services.is_empty() || conflicts.len() + 1 == MOST_CONFLICTS;
            rest = self.with_services(&rest, |service| {
                !conflict.services.iter().any(|own| own.service == service)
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

    fn task(&self, requirements: &Requirements, goal: Goal, gap: f64) -> Task {
        Task {
            gap,
            most_work: self.allowance,
            ..Task::new(requirements.clone(), goal, self.allowance)
        }
    }

    fn any_design(&mut self, requirements: &Requirements) -> Result<Found, Error> {
        let task = self.task(requirements, Goal::Least(self.master.context.model.objective), 1.0);
        // It ends at its first design, so all its work is an overrun.
        let most_work = task.most_work / TUNING.overrun_without_design;
        let found = sources::search(self.master, Task { most_work, ..task }, None)?;
        if found.is_infeasible() && found.roll_outs == RollOuts::Listed {
            self.roll_outs = RollOuts::Listed;
        }
        Ok(found)
    }

    /// False also where time ran out before it could be shown.
    fn is_infeasible(&mut self, requirements: &Requirements) -> Result<bool, Error> {
        Ok(self.any_design(requirements)?.is_infeasible())
    }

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

    fn services(&self, requirements: &Requirements) -> Vec<usize> {
        self.due(requirements).map(|check| check.service).unique().sorted().collect()
    }

    /// Drops each limit, then each service, that the rest stays infeasible without.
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
            requirements = if self.is_infeasible(&without)? { without } else { requirements };
        }
        // Rows know only counts, so any other service is slow to settle, and is dropped first.
        let services = &self.master.context.problem().services;
        let is_count = |&&service: &&usize| services[service].properties().is_count;
        for &dropped in suspects.iter().rev().sorted_by_key(is_count) {
            let without = self.with_services(&requirements, |service| service != dropped);
            requirements = if self.is_infeasible(&without)? { without } else { requirements };
        }
        Ok(requirements)
    }

    /// Why requirements that no limit has a part in cannot be met, and where.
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
        // One such place makes a mean length endless. A mean availability can make up for some.
        let unseen_at = |HardPlace { target, need, .. }| {
            let mut places = context.estimator.places_of(target).into_iter().map(|own| own.0);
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

    fn conflict(&mut self, all: &Requirements) -> Result<Conflict, Error> {
        let requirements = self.irreducible(all)?;
        let services = self.services(&requirements);
        let (hopeless, point) = self.hopelessness(&requirements).unzip();
        let point = point.flatten();
        let (limits, within_all) = (
            requirements.limits.clone(),
            Requirements { limits: all.limits.clone(), ..requirements },
        );
        // The best that could be had says nothing of what is missing, which is a proof.
        let nearest = match hopeless {
            Some(Hopeless::Unprovable) => Nearest { selection: None, is_proved: false },
            _ => self.nearest(&within_all)?,
        };
        let reached = |service: usize| Reached {
            service,
            best: self
                .master
                .context
                .estimator
                .meter
                .before(&self.master.context.cutoff, || {
                    self.at_worst(service, nearest.selection.as_ref()?, &within_all)
                })
                .flatten(),
        };
        Ok(Conflict {
            services: services.into_iter().map(reached).collect(),
            is_best_proved: nearest.is_proved && !self.master.context.cutoff.has_come(),
            limits,
            hopeless,
            point,
        })
    }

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

    /// The first step such that a plan exists if each service waits for that step, or for its own
    /// last one.
    fn earliest_step(&mut self, requirements: &Requirements) -> Result<Option<usize>, Error> {
        let last_steps = self
            .due(requirements)
            .map(|check| (check.service, check.step))
            .into_grouping_map()
            .max();
        let (mut late_enough, mut shown) =
            (self.due(requirements).map(|check| check.step + 1).max().unwrap_or(0), None);
        let mut too_early = self.due(requirements).map(|check| check.step).min().unwrap_or(0);
        while late_enough > too_early + 1 {
            let step = (too_early + late_enough) / 2;
            let checks = requirements.checks.iter().zip(&self.master.context.model.checks);
            let checks = checks
                .map(|(due, check)| *due && check.step >= step.min(last_steps[&check.service]));
            let found = self
                .any_design(&Requirements { checks: checks.collect(), ..requirements.clone() })?;
            match found.best {
                Some(_) => (late_enough, shown) = (step, Some(step)),
                None if found.is_infeasible() => too_early = step,
                None => return Ok(None),
            }
        }
        Ok(shown)
    }

    /// The design with the best worst margin; or, where availability can be had, the one that has
    /// it with the shortest outages.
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

    /// What a design gives a service in its worst checks.
    fn at_worst(
        &self,
        service: usize,
        selection: &Selection,
        requirements: &Requirements,
    ) -> Option<Assessment> {
        let (groups, checks) = (
            self.master.context.model.groups(selection),
            self.due(requirements).filter(|check| check.service == service),
        );
        // The longest outages can come in another step than the least availability.
        let worse = |a: Assessment, b: Assessment| {
            let longer = |(own, other): (&LengthFigure, &LengthFigure)| {
                if other.length_s > own.length_s { *other } else { *own }
            };
            let lengths = a.lengths.iter().zip(&b.lengths).map(longer).collect();
            Assessment { lengths, ..if b.outage > a.outage { b } else { a } }
        };
        checks
            .map(|check| self.master.context.estimator.assess(service, &groups, check.at_s))
            .reduce(worse)
    }

    /// The design that overruns the limits on mean outage least, if `start` overruns any and meets
    /// all else.
    fn shortest_outages(
        &mut self,
        requirements: &Requirements,
        start: &Selection,
    ) -> Result<Option<Nearest>, Error> {
        let stretch_of = |search: &Self, selection: &Selection| {
            let worst = search
                .master
                .context
                .inspect(selection, requirements, Depth::Thorough)
                .only(|slack| slack.need.is_length())
                .least(|finding| finding.slack.margin);
            (1.0 / (1.0 + worst)).max(1.0)
        };
        let (mut best, mut too_short, mut enough) = (start.clone(), 1.0, stretch_of(self, start));
        if enough == 1.0 || enough.is_infinite() {
            return Ok(None);
        }
        while enough > too_short * (1.0 + LENGTH_RESOLUTION) {
            let outage_stretch = (too_short * enough).sqrt();
            let found =
                self.any_design(&Requirements { outage_stretch, ..requirements.clone() })?;
            match found.best.clone() {
                Some(better) => {
                    (enough, best) =
                        (stretch_of(self, &better.design).min(outage_stretch), better.design)
                }
                None if found.is_infeasible() => too_short = outage_stretch,
                None => return Ok(Some(Nearest { selection: Some(best), is_proved: false })),
            }
        }
        Ok(Some(Nearest { selection: Some(best), is_proved: true }))
    }
}
