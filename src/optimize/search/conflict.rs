//! Why a problem has no design: the fewest services and limits that conflict, and the best that can be had.

use itertools::Itertools;

use super::found::{Aim, Found};
use crate::error::Error;
use crate::estimate::{Aspect, Assessment, Depth, Need};
use crate::optimize::limit::Limit;
use crate::optimize::model::{Check, Selection};
use crate::optimize::relaxation::Relaxation;
use crate::optimize::rows::Row;
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;
use crate::orbit::Formation;
use crate::problem::CONTINUOUS_STAND_IN;

/// After one conflict's services are set aside, the rest are searched for another, up to this many.
const MOST_CONFLICTS: usize = 8;
/// The shortest mean outage that can be had is found to within this share.
const LENGTH_RESOLUTION: f64 = 1e-3;

/// The best margin only goes into a message, so it is sought no further than this gap and so many of the solver's nodes.
const REACH_GAP: f64 = 1e-4;
const REACH_NODES: i32 = 2000;

#[derive(Debug, Clone)]
pub struct Reached {
    pub service: usize,
    /// What the best design within all the limits gives it, if one was found.
    pub best: Option<Assessment>,
}

/// The design that comes nearest to terms that cannot be met.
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
    /// No shell of a search does it alone, and none is tried in a mix.
    NoShell,
    /// The Sun alone causes more outage than is allowed.
    Sunlight {
        unlit_share: f64,
    },
}

impl Relaxation<'_> {
    /// The terms must have been shown infeasible.
    pub fn conflicts(&mut self, terms: &Terms) -> Result<Conflicts, Error> {
        let (mut conflicts, mut rest) = (Vec::new(), terms.clone());
        loop {
            let conflict = self.conflict(&rest)?;
            let is_last = conflict.services.is_empty() || conflicts.len() + 1 == MOST_CONFLICTS;
            rest = self.with_services(&rest, |service| !conflict.services.iter().any(|own| own.service == service));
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
    fn irreducible(&mut self, all: &Terms) -> Result<Terms, Error> {
        // Only services with a row can have had a part in the proof.
        let suspects = self.services(all);
        let mut terms = self.with_services(all, |service| suspects.contains(&service));
        for limit in &all.limits {
            let is_same = |other: &Limit| other.is_set_with(limit, self.estimator.problem);
            if all.limits.iter().find(|other| is_same(other)) != Some(limit) {
                continue;
            }
            let without = Terms {
                limits: terms.limits.iter().copied().filter(|other| !is_same(other)).collect(),
                ..terms.clone()
            };
            terms = if self.is_infeasible(&without)? { without } else { terms };
        }
        for &dropped in suspects.iter().rev() {
            let without = self.with_services(&terms, |service| service != dropped);
            terms = if self.is_infeasible(&without)? { without } else { terms };
        }
        Ok(terms)
    }

    fn conflict(&mut self, all: &Terms) -> Result<Conflict, Error> {
        let terms = self.irreducible(all)?;
        let services = self.services(&terms);
        let unhelped = self
            .rows
            .iter()
            .filter(|row| terms.checks[row.check] && !row.is_helped_at_all())
            .min_by_key(|row| row.need == Need::MeanOutage);
        let is_unseen = |row: &Row| {
            let mut viewpoint = self.estimator.viewpoint(row.target, Aspect::Served);
            let mut offered = self
                .model
                .columns
                .iter()
                .map(|column| column.option.candidate)
                .chain(self.lone_shell_candidates())
                .chain(self.placed_candidates())
                .unique();
            offered.all(|candidate| viewpoint.formation(candidate, Formation::SINGLE).share_of(1) == 0.0)
        };
        let unlit = self
            .rows
            .iter()
            .filter(|row| terms.checks[row.check])
            .map(|row| (row, self.estimator.unlit_share(row.target)));
        let darkest = unlit
            .filter(|&(row, share)| share > 0.0 && share >= terms.allowed[row.check])
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let hopeless = terms.limits.is_empty().then(|| match unhelped.map(|row| row.need) {
            Some(_) if unhelped.is_some_and(is_unseen) => Hopeless::NeverInView,
            _ if !self.lone_shell_candidates().is_empty() && self.model.listed == 0 => Hopeless::NoShell,
            Some(Need::NeverOut) => Hopeless::NothingUnbroken,
            Some(Need::MeanOutage) => Hopeless::EndlessOutages,
            Some(Need::Availability) => Hopeless::NeverInView,
            None => Hopeless::TooManySatellites,
        });
        let hopeless = darkest.map(|(_, unlit_share)| Hopeless::Sunlight { unlit_share }).or(hopeless);
        let point = darkest.map(|(row, _)| row).or(unhelped).and_then(|row| row.target.point);
        let (limits, within_all) = (terms.limits.clone(), Terms { limits: all.limits.clone(), ..terms });
        let nearest = self.nearest(&within_all)?;
        let reached = |service: usize| Reached {
            service,
            best: self
                .estimator
                .meter
                .before(&self.cutoff, || self.at_worst(service, nearest.selection.as_ref()?, &within_all))
                .flatten(),
        };
        Ok(Conflict {
            services: services.into_iter().map(reached).collect(),
            is_best_proved: nearest.is_proved && !self.cutoff.has_come(),
            limits,
            hopeless,
            point,
        })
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

    /// The design with the best worst margin; or, where availability can be had, the one that has it with the
    /// shortest outages.
    fn nearest(&mut self, terms: &Terms) -> Result<Nearest, Error> {
        let finite = |&allowed: &f64| if allowed == 0.0 { CONTINUOUS_STAND_IN } else { allowed };
        let allowed = terms.allowed.iter().map(finite).collect();
        let any_length = Terms { allowed, outage_stretch: f64::INFINITY, ..terms.clone() };
        let widest = self.widest(&any_length, None, REACH_GAP, Some(REACH_NODES))?;
        let is_proved = matches!(widest.stop, None | Some(Stop::Gap));
        Ok(match widest.best {
            Some(best) if widest.margin >= terms.level => match self.shortest_outages(terms, &best)? {
                Some(shortest) => shortest,
                None => Nearest { selection: Some(best), is_proved },
            },
            // Where it is shown that nothing helps, the nearest design is the empty one.
            best => Nearest { selection: best.or(widest.stop.is_none().then(Selection::new)), is_proved },
        })
    }

    /// What a design gives a service in its worst checks.
    fn at_worst(&self, service: usize, selection: &Selection, terms: &Terms) -> Option<Assessment> {
        let (groups, checks) = (self.model.groups(selection), self.due(terms).filter(|check| check.service == service));
        // The longest outages can come in another step than the least availability.
        let worse = |a: Assessment, b: Assessment| Assessment {
            worst_mean_outage_s: a.worst_mean_outage_s.zip(b.worst_mean_outage_s).map(|(a, b)| a.max(b)),
            ..if b.outage > a.outage { b } else { a }
        };
        checks.map(|check| self.estimator.assess(service, &groups, check.at_s)).reduce(worse)
    }

    /// The design that overruns the limits on mean outage least, if `start` overruns any and meets all else.
    fn shortest_outages(&mut self, terms: &Terms, start: &Selection) -> Result<Option<Nearest>, Error> {
        let stretch_of = |search: &Self, selection: &Selection| {
            let worst = search.inspect(selection, terms, Depth::Thorough).worst_margin(Need::MeanOutage);
            (1.0 / (1.0 + worst)).max(1.0)
        };
        let (mut best, mut too_short, mut enough) = (start.clone(), 1.0, stretch_of(self, start));
        if enough == 1.0 || enough.is_infinite() {
            return Ok(None);
        }
        while enough > too_short * (1.0 + LENGTH_RESOLUTION) {
            let outage_stretch = (too_short * enough).sqrt();
            let found = self.any_design(&Terms { outage_stretch, ..terms.clone() })?;
            match found.best {
                Some(better) => (enough, best) = (stretch_of(self, &better).min(outage_stretch), better),
                None if found.is_infeasible() => too_short = outage_stretch,
                None => return Ok(Some(Nearest { selection: Some(best), is_proved: false })),
            }
        }
        Ok(Some(Nearest { selection: Some(best), is_proved: true }))
    }
}
