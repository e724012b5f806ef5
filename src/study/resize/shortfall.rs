//! Finds where a simulation misses requirements that no analytic constraint can express, and works
//! out how far to tighten the constraints.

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

/// The least factor by which one round multiplies the logarithm of a service's outage.
const LEAST_FACTOR: f64 = 1.002;
/// The greatest factor by which one round multiplies the logarithm of a service's outage.
const MOST_FACTOR: f64 = 1.6;
/// The least share of time served from which the paths that a service needs are guessed. A service
/// that is nearly always out says little about what it needs.
const LEAST_SERVED: f64 = 0.1;
/// The greatest outage from which the tightening of a service is guessed, for the same reason as
/// [`LEAST_SERVED`].
const MOST_OUTAGE: f64 = 0.99;
/// If outages are too long by some ratio, the service is tightened by this power of the ratio. More
/// satellites make outages both shorter, about in proportion, and rarer, so the power is below 1.
const LENGTH_EXPONENT: f64 = 0.6;

/// What a design is sized for in each of the model's checks.
#[derive(Clone, PartialEq)]
pub struct Sizing {
    /// The outage that is allowed in each check.
    pub allowed: Vec<f64>,
    /// The number of paths that each check asks for. A service whose coverage is continuous apart
    /// from contention has no outage to cut, so it asks for more satellites in view instead.
    pub paths: Vec<u32>,
}

impl Sizing {
    /// Returns a sizing that is `times` as far from the laxer sizing `lax` as this one is, in the
    /// logarithm of the outage. It goes no further than [`MOST_FACTOR`] allows.
    pub fn stretched_from(mut self, lax: &Self, times: f64) -> Self {
        for (allowed, lax) in self
            .allowed
            .iter_mut()
            .zip(&lax.allowed)
            .filter(|(allowed, lax)| **allowed < **lax && **lax < 1.0)
        {
            *allowed = lax
                .powf((1.0 + (allowed.ln() / lax.ln() - 1.0) * times).min(MOST_FACTOR))
                .max(LEAST_OUTAGE)
                .min(*allowed);
        }
        self
    }

    /// Returns the sizing halfway to the laxer sizing `lax`: the geometric mean of the outages, and
    /// the mean of the paths rounded up.
    pub fn halfway_to(&self, lax: &Self) -> Self {
        let outage = |(&strict, &lax): (&f64, &f64)| {
            if lax > strict { strict.sqrt() * lax.sqrt() } else { strict }
        };
        Self {
            allowed: self.allowed.iter().zip(&lax.allowed).map(outage).collect(),
            paths: self
                .paths
                .iter()
                .zip(&lax.paths)
                .map(|(strict, lax)| (strict + lax).div_ceil(2))
                .collect(),
        }
    }
}

/// The tightening that a failed simulation calls for.
pub struct Correction {
    /// The sizing to solve for next.
    pub next: Sizing,
    /// The sizing that the failed design reaches, which is known to be too lax.
    pub reached: Sizing,
    /// The requirements that fell short.
    pub reasons: Vec<Reason>,
}

/// The shortfalls of one design, gathered from the simulation of each step.
///
/// A plan's steps are tightened together wherever the same services compete. If they were tightened
/// one by one, each new plan would move its weakest moment to a step that had not been tightened
/// yet.
pub struct Shortfalls<'a> {
    problem: &'a Problem,
    /// For each step, whether each service competes for satellites in it. The lists are empty if
    /// satellites have no capacity.
    rivals: Vec<Vec<bool>>,
    /// The predicted outage that was reached, and the outage to allow next. The key is the service,
    /// and the first step with the same rivals.
    cuts: HashMap<(usize, usize), (f64, f64)>,
    /// The least share of time served, for a service whose predicted coverage is continuous. The
    /// key is the service, and the first step with the same rivals.
    least_served: HashMap<(usize, usize), f64>,
    reasons: Vec<Reason>,
}

impl<'a> Shortfalls<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            rivals: Vec::new(),
            cuts: HashMap::new(),
            least_served: HashMap::new(),
            reasons: Vec::new(),
        }
    }

    /// The first step in which the same services compete as in `step`.
    fn first_alike(&self, step: usize) -> usize {
        self.rivals[..step].iter().position(|rivals| *rivals == self.rivals[step]).unwrap_or(step)
    }

    /// The number of satellites in view with which any service of a step gets its paths, whatever
    /// its rivals take.
    fn paths_for_all(&self, step: usize) -> u32 {
        let rivals =
            self.problem.services.iter().zip(&self.rivals[step]).filter(|(_, is_rival)| **is_rival);
        let (all, most) = rivals.fold((0, 0), |(all, most), (service, _)| {
            (all + service.paths, service.paths.max(most))
        });
        most + (all - most) / self.problem.satellite.capacity.unwrap_or(1)
    }

    /// Records the shortfalls in the simulation of the next step. Steps must be added in order, and
    /// a design that is launched at once has one.
    pub fn add_step(&mut self, assessments: &[Assessment], simulation: &Simulation) {
        let problem = self.problem;
        let is_due = simulation.is_due();
        let judgement = Judge::at_end(problem).by_trials(simulation, assessments, CONFIDENCE);
        self.rivals.push(problem.satellite.capacity.map_or_else(Vec::new, |_| is_due.to_vec()));
        let first_alike = self.first_alike(self.rivals.len() - 1);
        let due = is_due.iter().positions(|is_due| *is_due);
        // If too few deployments meet everything, the failures that are allowed are shared equally
        // among the services that fail.
        let failing =
            due.clone().filter(|&index| judgement.services[index].passing.value < 1.0).count()
                as f64;
        let wanted = problem
            .simulation
            .deployment_share
            .filter(|&wanted| judgement.all_passing.value < wanted);
        let share_per_service = wanted.map(|wanted| 1.0 - (1.0 - wanted) / failing);
        for index in due {
            let service = &problem.services[index];
            let judged = &judgement.services[index];
            let misses = misses(problem, service, (simulation, index), judged, share_per_service);
            let Some(factor) = misses.iter().map(|(_, factor)| *factor).reduce(f64::max) else {
                continue;
            };
            let outage = assessments[index].outage;
            if outage > 0.0 {
                let next = outage.powf(factor.clamp(LEAST_FACTOR, MOST_FACTOR)).max(LEAST_OUTAGE);
                let cut = self.cuts.entry((index, first_alike)).or_insert((outage, next));
                *cut = if next < cut.1 { (outage, next) } else { *cut };
            } else {
                let served = self.least_served.entry((index, first_alike)).or_insert(1.0);
                *served = served.min(1.0 - judged.outage.value).max(LEAST_SERVED);
            }
            let reason = |(requirement, _)| Reason { service: service.name.clone(), requirement };
            self.reasons.extend(misses.into_iter().map(reason));
        }
    }

    /// Whether nothing has fallen short.
    pub fn is_empty(&self) -> bool {
        self.reasons.is_empty()
    }

    /// Returns the tightening that the shortfalls call for, from the sizing that the design was
    /// solved for. It is `None` if nothing fell short.
    pub fn correction(
        self,
        checks: &[Check],
        Sizing { allowed, paths }: &Sizing,
    ) -> Option<Correction> {
        let first_alike = (0..self.rivals.len()).map(|step| self.first_alike(step)).collect_vec();
        let keys = checks.iter().map(|check| (check.service, first_alike[check.step]));
        let cut = |(key, &allowed)| self.cuts.get(&key).copied().unwrap_or((allowed, allowed));
        let (reached, next) = keys.clone().zip(allowed).map(cut).unzip();
        let more_paths = |(key, &paths): ((usize, usize), &u32)| {
            self.least_served.get(&key).map_or(paths, |served| {
                let in_proportion =
                    (f64::from(paths) * self.problem.services[key.0].availability / served) as u32;
                in_proportion.min(self.paths_for_all(key.1)).max(paths + 1).min(limits::PATHS)
            })
        };
        let next = Sizing { allowed: next, paths: keys.zip(paths).map(more_paths).collect() };
        let reached = Sizing { allowed: reached, paths: paths.clone() };
        (!self.is_empty()).then_some(Correction { next, reached, reasons: self.reasons })
    }
}

/// Returns the requirements that only a simulation can check and that a service misses. Each comes
/// with a guess at the factor on the logarithm of the outage that would mend it.
///
/// That logarithm is proportional to the number of satellites (Rinehart and Robbins 1962, equation
/// (3)), so the factor for an outage is log(allowed outage) / log(simulated outage).
/// `share_per_service` is the share of deployments that this service must pass, if too few pass
/// them all.
fn misses(
    problem: &Problem,
    service: &Service,
    (simulation, index): (&Simulation, usize),
    judged: &Judged,
    share_per_service: Option<f64>,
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
    if factor > 0.0 {
        if is_contended {
            found.push((Requirement::Capacity, factor));
        }
        let left_out = service.left_out_of_prediction().into_iter();
        found.extend(left_out.map(|requirement| (requirement, factor)));
    }
    for (limit, length_s) in service.length_limits.iter().zip(&judged.lengths_s) {
        if let Some(too_long) =
            length_s.filter(|length| is_contended && length.value > limit.most_s)
        {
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
    if let Some(share) = share_per_service.filter(|&share| judged.passing.value < share) {
        let longest = for_length(at_share(&|trial| trial.longest_s, share), service.max_outage_s);
        let of_limit = |limit: &LengthLimit| {
            for_length(
                at_share(&|trial| trial.length_s(limit.statistic), share),
                Some(limit.most_s),
            )
        };
        let for_limits = service.length_limits.iter().map(of_limit).fold(0.0, f64::max);
        found.push((
            Requirement::DeploymentShare,
            for_outage(at_share(&|trial| trial.outage, share)).max(longest).max(for_limits),
        ));
    }
    found
}
