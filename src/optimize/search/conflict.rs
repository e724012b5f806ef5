//! Why a problem has no design: the fewest services and limits that conflict, and the best that can be had.

use itertools::Itertools;

use super::cheapest::{Aim, Found};
use crate::error::Error;
use crate::estimate::{Aspect, Assessment, Need};
use crate::optimize::model::{Check, Limit, Selection};
use crate::optimize::relaxation::Relaxation;
use crate::optimize::rows::Row;
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;
use crate::orbit::Formation;

/// After one conflict's services are set aside, the rest are searched for another, up to this many.
const MOST_CONFLICTS: usize = 8;
/// The shortest mean outage that can be had is found to within this share.
const LENGTH_RESOLUTION: f64 = 1e-3;

/// A service, with what the best design within all the limits gives it, if one was found.
type Reached = (usize, Option<Assessment>);

#[derive(Debug, Clone)]
pub struct Conflict {
    pub services: Vec<Reached>,
    pub is_best_proved: bool,
    pub limits: Vec<String>,
    /// Set where a service cannot be met even with no limit at all.
    pub hopeless: Option<Hopeless>,
    /// Where in its region a hopeless service is so.
    pub point: Option<crate::earth::Point>,
}

#[derive(Debug, Clone, Default)]
pub struct Conflicts {
    pub each: Vec<Conflict>,
    /// For a plan: the first step from which every service can be met. One that ends sooner is met in its last step.
    pub earliest_step: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hopeless {
    NeverInView,
    NothingUnbroken,
    EndlessOutages,
    TooManySatellites,
}

impl Relaxation<'_> {
    /// The terms must have been shown infeasible.
    pub fn conflicts(&mut self, terms: &Terms) -> Result<Conflicts, Error> {
        let (mut conflicts, mut rest) = (Vec::new(), terms.clone());
        loop {
            let conflict = self.conflict(&rest)?;
            let is_last = conflict.services.is_empty() || conflicts.len() + 1 == MOST_CONFLICTS;
            rest = self.with_services(&rest, |service| !conflict.services.iter().any(|(own, _)| *own == service));
            conflicts.push(conflict);
            if is_last || !self.is_infeasible(&rest)? {
                break;
            }
        }
        let may_wait = conflicts.iter().all(|conflict| conflict.hopeless.is_none());
        Ok(Conflicts { each: conflicts, earliest_step: if may_wait { self.earliest_step(terms)? } else { None } })
    }

    fn any_design(&mut self, terms: &Terms) -> Result<Found, Error> {
        self.cheapest(terms, Aim { objective: self.model.objective, gap: 1.0 }, None)
    }

    /// False also where time ran out before it could be shown.
    fn is_infeasible(&mut self, terms: &Terms) -> Result<bool, Error> {
        Ok(self.any_design(terms)?.is_infeasible())
    }

    fn with_services(&self, terms: &Terms, keep: impl Fn(usize) -> bool) -> Terms {
        let checks = terms.checks.iter().zip(&self.model.checks).map(|(due, check)| *due && keep(check.service));
        Terms { checks: checks.collect(), ..terms.clone() }
    }

    fn services(&self, terms: &Terms) -> Vec<usize> {
        self.rows.iter().filter(|row| terms.checks[row.check]).map(|row| row.target.service).unique().sorted().collect()
    }

    /// Drops each limit, then each service, that the rest stays infeasible without.
    fn conflict(&mut self, all: &Terms) -> Result<Conflict, Error> {
        let problem = self.estimator.problem;
        let names = |limits: &[Limit]| limits.iter().map(|limit| limit.name(problem)).unique().collect::<Vec<_>>();
        // Only services with a row can have had a part in the proof.
        let suspects = self.services(all);
        let mut terms = self.with_services(all, |service| suspects.contains(&service));
        for name in names(&all.limits) {
            let without = Terms {
                limits: terms.limits.iter().copied().filter(|limit| limit.name(problem) != name).collect(),
                ..terms.clone()
            };
            terms = if self.is_infeasible(&without)? { without } else { terms };
        }
        for &dropped in suspects.iter().rev() {
            let without = self.with_services(&terms, |service| service != dropped);
            terms = if self.is_infeasible(&without)? { without } else { terms };
        }
        let services = self.services(&terms);
        let unhelped = self
            .rows
            .iter()
            .filter(|row| terms.checks[row.check] && !row.is_helped_at_all())
            .min_by_key(|row| row.need == Need::MeanOutage);
        let is_unseen = |row: &Row| {
            let mut viewpoint = self.estimator.viewpoint(row.target, Aspect::Served);
            let mut offered = self.model.columns.iter().map(|column| column.option.candidate).unique();
            offered.all(|candidate| viewpoint.formation(candidate, Formation::SINGLE).share_of(1) == 0.0)
        };
        let hopeless = terms.limits.is_empty().then(|| match unhelped.map(|row| row.need) {
            Some(_) if unhelped.is_some_and(is_unseen) => Hopeless::NeverInView,
            Some(Need::NeverOut) => Hopeless::NothingUnbroken,
            Some(Need::MeanOutage) => Hopeless::EndlessOutages,
            Some(Need::Availability) => Hopeless::NeverInView,
            None => Hopeless::TooManySatellites,
        });
        let point = unhelped.and_then(|row| row.target.point);
        let (limits, within_all) = (names(&terms.limits), Terms { limits: all.limits.clone(), ..terms });
        let (services, is_best_proved) = self.best_reach(&within_all, &services)?;
        Ok(Conflict { services, is_best_proved, limits, hopeless, point })
    }

    fn due<'t>(&'t self, terms: &'t Terms) -> impl Iterator<Item = &'t Check> {
        self.model.checks.iter().zip(&terms.checks).filter(|(_, due)| **due).map(|(check, _)| check)
    }

    /// The first step such that a plan exists if each service waits for that step, or for its own last one.
    fn earliest_step(&mut self, terms: &Terms) -> Result<Option<usize>, Error> {
        let last_steps = self.due(terms).map(|check| (check.service, check.step)).into_grouping_map().max();
        let (mut late_enough, mut shown) = (self.due(terms).map(|check| check.step + 1).max().unwrap_or(0), None);
        let mut too_early = self.due(terms).map(|check| check.step).min().unwrap_or(0);
        while late_enough > too_early + 1 {
            let step = (too_early + late_enough) / 2;
            let checks = terms.checks.iter().zip(&self.model.checks);
            let checks = checks.map(|(due, check)| *due && check.step >= step.min(last_steps[&check.service]));
            let found = self.any_design(&Terms { checks: checks.collect(), ..terms.clone() })?;
            match found.best {
                Some(_) => (late_enough, shown) = (step, Some(step)),
                None if found.is_infeasible() => too_early = step,
                None => return Ok(None),
            }
        }
        Ok(shown)
    }

    /// What these services get, at their worst, from the design with the best worst margin; or, where availability
    /// can be had, from the one that has it with the shortest outages.
    fn best_reach(&mut self, terms: &Terms, services: &[usize]) -> Result<(Vec<Reached>, bool), Error> {
        // "Never out" has no margin to widen, so six nines stand in for it.
        let allowed = terms.allowed.iter().map(|&allowed| if allowed == 0.0 { 1e-6 } else { allowed }).collect();
        let any_length = Terms { allowed, outage_stretch: f64::INFINITY, ..terms.clone() };
        let widest = self.widest(&any_length, None, 1e-4, Some(2000))?;
        let is_known = widest.best.is_some() || widest.stop.is_none();
        let is_proved = matches!(widest.stop, None | Some(Stop::Gap));
        let (selection, is_proved) = match widest.best {
            Some(best) if widest.margin >= terms.level => self.shortest_outages(terms, best, is_proved)?,
            best => (best.unwrap_or_default(), is_proved),
        };
        let groups = self.model.groups(&selection);
        let worst = |&service: &usize| {
            let assessments = self
                .due(terms)
                .filter(|check| is_known && check.service == service)
                .map(|check| self.estimator.assess(service, &groups, check.at_s));
            // The longest outages can come in another step than the least availability.
            let worse = |a: Assessment, b: Assessment| Assessment {
                worst_mean_outage_s: a.worst_mean_outage_s.zip(b.worst_mean_outage_s).map(|(a, b)| a.max(b)),
                ..if b.outage > a.outage { b } else { a }
            };
            (service, assessments.reduce(worse))
        };
        Ok((services.iter().map(worst).collect(), is_proved))
    }

    /// The design that overruns the limits on mean outage least, and whether that is shown. `best` meets all else.
    fn shortest_outages(
        &mut self,
        terms: &Terms,
        mut best: Selection,
        is_proved: bool,
    ) -> Result<(Selection, bool), Error> {
        let stretch_of = |search: &Self, selection: &Selection| {
            let slacks = search.inspect(selection, terms, true);
            let lengths = slacks.iter().filter(|(_, slack)| slack.need == Need::MeanOutage);
            lengths.map(|(_, slack)| 1.0 / (1.0 + slack.margin)).fold(1.0, f64::max)
        };
        let (mut too_short, mut enough) = (1.0, stretch_of(self, &best));
        if enough == 1.0 || enough.is_infinite() {
            return Ok((best, is_proved));
        }
        while enough > too_short * (1.0 + LENGTH_RESOLUTION) {
            let outage_stretch = (too_short * enough).sqrt();
            let found = self.any_design(&Terms { outage_stretch, ..terms.clone() })?;
            match found.best {
                Some(better) => (enough, best) = (stretch_of(self, &better).min(outage_stretch), better),
                None if found.is_infeasible() => too_short = outage_stretch,
                None => return Ok((best, false)),
            }
        }
        Ok((best, true))
    }
}
