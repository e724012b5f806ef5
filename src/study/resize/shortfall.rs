//! Where a simulation falls short of requirements that no row can express, and what that asks of
//! the rows.

use std::collections::HashMap;

use itertools::Itertools;

use crate::estimate::Assessment;
use crate::limits;
use crate::numeric::{quantile, sorted};
use crate::optimize::{Check, LEAST_OUTAGE};
use crate::problem::{LengthLimit, Problem, Requirement, Service};
use crate::simulate::{Simulation, Trial};
use crate::study::results::Reason;
use crate::verdict::{CONFIDENCE, Judge, Judged};

/// One round asks for at least and at most this much more of a service, as a factor on its log
/// outage.
const STEP: (f64, f64) = (1.002, 1.6);
/// A service that is nearly always out says little of what it needs, so the guess starts from these
/// instead.
const LEAST_SERVED: f64 = 0.1;
const MOST_OUTAGE: f64 = 0.99;
/// Outages shorten about in proportion to the satellites and also grow rarer, so it takes less than
/// proportion.
const LENGTH_EXPONENT: f64 = 0.6;

/// What a design is sized for, in each check.
#[derive(Clone, PartialEq)]
pub struct Sizing {
    pub allowed: Vec<f64>,
    /// A service with continuous coverage on its own has no outage to cut, so it asks for more
    /// satellites in view instead.
    pub paths: Vec<u32>,
}

impl Sizing {
    /// So many times as far from a laxer one, in log outage, up to the largest step.
    pub fn stretched_from(mut self, lax: &Self, times: f64) -> Self {
        for (own, lax) in self
            .allowed
            .iter_mut()
            .zip(&lax.allowed)
            .filter(|(own, lax)| **own < **lax && **lax < 1.0)
        {
            *own = lax
                .powf((1.0 + (own.ln() / lax.ln() - 1.0) * times).min(STEP.1))
                .max(LEAST_OUTAGE)
                .min(*own);
        }
        self
    }

    /// Towards a laxer one, without reaching it.
    pub fn halfway_to(&self, lax: &Self) -> Self {
        let outage =
            |(&own, &lax): (&f64, &f64)| if lax > own { own.sqrt() * lax.sqrt() } else { own };
        Self {
            allowed: self.allowed.iter().zip(&lax.allowed).map(outage).collect(),
            paths: self
                .paths
                .iter()
                .zip(&lax.paths)
                .map(|(own, lax)| (own + lax).div_ceil(2))
                .collect(),
        }
    }
}

pub struct Demand {
    pub next: Sizing,
    pub reached: Sizing,
    pub reasons: Vec<Reason>,
}

/// A plan's steps are tightened together wherever the same services compete. One by one, each new
/// plan would move its weakest moment to a step that had not been tightened yet.
pub struct Shortfalls<'a> {
    problem: &'a Problem,
    /// For each step, the services that compete in it.
    rivals: Vec<Vec<bool>>,
    /// By service and the first step with those rivals: the outage reached, and the one to allow
    /// next.
    cuts: HashMap<(usize, usize), (f64, f64)>,
    /// Likewise: the least share of time served, where the service has continuous coverage on its
    /// own.
    crowded: HashMap<(usize, usize), f64>,
    reasons: Vec<Reason>,
}

impl<'a> Shortfalls<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            rivals: Vec::new(),
            cuts: HashMap::new(),
            crowded: HashMap::new(),
            reasons: Vec::new(),
        }
    }

    fn first_alike(&self, step: usize) -> usize {
        self.rivals[..step].iter().position(|rivals| *rivals == self.rivals[step]).unwrap_or(step)
    }

    /// With so many satellites in view, a service gets its paths whatever its rivals take.
    fn paths_for_all(&self, step: usize) -> u32 {
        let rivals =
            self.problem.services.iter().zip(&self.rivals[step]).filter(|(_, is_rival)| **is_rival);
        let (all, most) = rivals.fold((0, 0), |(all, most), (service, _)| {
            (all + service.paths, service.paths.max(most))
        });
        most + (all - most) / self.problem.satellite.capacity.unwrap_or(1)
    }

    /// Steps come in order; a design that is launched at once has one.
    pub fn add_step(&mut self, assessments: &[Assessment], simulation: &Simulation) {
        let (problem, is_due) = (self.problem, simulation.is_due());
        let judgement = Judge::at_end(problem).by_trials(simulation, assessments, CONFIDENCE);
        self.rivals.push(problem.satellite.capacity.map_or_else(Vec::new, |_| is_due.to_vec()));
        let (first_alike, due) =
            (self.first_alike(self.rivals.len() - 1), is_due.iter().positions(|is_due| *is_due));
        // Where too few deployments meet everything, the failures allowed are shared among the
        // services that fail.
        let failing =
            due.clone().filter(|&index| judgement.services[index].passing.value < 1.0).count()
                as f64;
        let wanted = problem
            .simulation
            .deployment_share
            .filter(|&wanted| judgement.all_passing.value < wanted);
        let own_share = wanted.map(|wanted| 1.0 - (1.0 - wanted) / failing);
        for index in due {
            let (service, judged) = (&problem.services[index], &judgement.services[index]);
            let misses = misses(problem, service, (simulation, index), judged, own_share);
            let Some(factor) = misses.iter().map(|(_, factor)| *factor).reduce(f64::max) else {
                continue;
            };
            let outage = assessments[index].outage;
            if outage > 0.0 {
                let next = outage.powf(factor.clamp(STEP.0, STEP.1)).max(LEAST_OUTAGE);
                let cut = self.cuts.entry((index, first_alike)).or_insert((outage, next));
                *cut = if next < cut.1 { (outage, next) } else { *cut };
            } else {
                let served = self.crowded.entry((index, first_alike)).or_insert(1.0);
                *served = served.min(1.0 - judged.outage.value).max(LEAST_SERVED);
            }
            let reason = |(requirement, _)| Reason { service: service.name.clone(), requirement };
            self.reasons.extend(misses.into_iter().map(reason));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.reasons.is_empty()
    }

    /// `None` if nothing fell short.
    pub fn demand(self, checks: &[Check], Sizing { allowed, paths }: &Sizing) -> Option<Demand> {
        let first_alike = (0..self.rivals.len()).map(|step| self.first_alike(step)).collect_vec();
        let keys = checks.iter().map(|check| (check.service, first_alike[check.step]));
        let cut = |(key, &allowed)| self.cuts.get(&key).copied().unwrap_or((allowed, allowed));
        let (reached, next) = keys.clone().zip(allowed).map(cut).unzip();
        let more_paths = |(key, &paths): ((usize, usize), &u32)| {
            self.crowded.get(&key).map_or(paths, |served| {
                let in_proportion =
                    (f64::from(paths) * self.problem.services[key.0].availability / served) as u32;
                in_proportion.min(self.paths_for_all(key.1)).max(paths + 1).min(limits::PATHS)
            })
        };
        let next = Sizing { allowed: next, paths: keys.zip(paths).map(more_paths).collect() };
        let reached = Sizing { allowed: reached, paths: paths.clone() };
        (!self.is_empty()).then_some(Demand { next, reached, reasons: self.reasons })
    }
}

/// The simulated-only requirements that a service misses, each with a guess at the factor on log
/// outage that mends it.
fn misses(
    problem: &Problem,
    service: &Service,
    (simulation, index): (&Simulation, usize),
    judged: &Judged,
    own_share: Option<f64>,
) -> Vec<(Requirement, f64)> {
    let record = &simulation.records[index];
    let at_share = |figure: &dyn Fn(&Trial) -> f64, share: f64| {
        quantile(&sorted(simulation.trials_of(index).iter().map(figure)), share)
    };
    let for_outage = |outage: f64| {
        if outage > service.allowed_outage() {
            service.allowed_outage().ln() / outage.min(MOST_OUTAGE).ln()
        } else {
            0.0
        }
    };

    let for_length = |length_s: f64, limit_s: Option<f64>| {
        limit_s.map_or(0.0, |limit_s| (length_s / limit_s).powf(LENGTH_EXPONENT))
    };
    let mut found = Vec::new();
    let keys = problem.simulated_only(service);
    let is_contended = keys.contains(&Requirement::Capacity)
        && record.total.contended_s > record.total.alone_s * (1.0 + 1e-9);
    let factor = for_outage(judged.outage.value);
    found.extend((factor > 0.0 && is_contended).then_some((Requirement::Capacity, factor)));
    let left_out = service.left_out_of_prediction().into_iter().filter(|_| factor > 0.0);
    found.extend(left_out.map(|requirement| (requirement, factor)));
    for (limit, length_s) in service.length_limits.iter().zip(&judged.lengths_s) {
        if let Some(too_long) = length_s.filter(|own| is_contended && own.value > limit.most_s) {
            found.push((Requirement::Capacity, for_length(too_long.value, Some(limit.most_s))));
        }
    }
    let wanted = Judge::at_end(problem).wanted_share();
    if judged.within_max_outage.is_some_and(|within| within.value < wanted) {
        found.push((
            Requirement::MaxOutage,
            for_length(at_share(&|trial| trial.longest_s, wanted), service.max_outage_s),
        ));
    }
    if let Some(share) = own_share.filter(|&share| judged.passing.value < share) {
        let longest = for_length(at_share(&|trial| trial.longest_s, share), service.max_outage_s);
        let of_limit = |limit: &LengthLimit| {
            for_length(
                at_share(&|trial| trial.length_s(limit.statistic), share),
                Some(limit.most_s),
            )
        };
        let mean = service.length_limits.iter().map(of_limit).fold(0.0, f64::max);
        found.push((
            Requirement::DeploymentShare,
            for_outage(at_share(&|trial| trial.outage, share)).max(longest).max(mean),
        ));
    }
    found
}
