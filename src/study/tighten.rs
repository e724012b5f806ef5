//! Requirements that no row can express are met by simulating, asking the rows for more, and solving again.

use itertools::Itertools;

use super::describe::{tidy, total};
use super::given::predict_and_simulate;
use super::results::{Reason, Report, Tightening};
use super::{outcome, services};
use crate::design;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::limits;
use crate::numeric::{quantile, sorted};
use crate::optimize::{Designed, Model, Optimizer, Outcome, Settings, Stop};
use crate::problem::{Problem, Service};
use crate::progress::Progress;
use crate::simulate::{CONFIDENCE, Judged, Record, Trial, Verdict};
use crate::text::{counted, listed};

const MOST_ROUNDS: usize = 12;
/// One round asks for at least and at most this much more of a service, as a factor on its log outage.
const STEP: (f64, f64) = (1.002, 1.6);

/// A design, and the outages and paths that it was sized for.
#[derive(Clone)]
struct Attempt {
    designed: Designed,
    allowed: Vec<f64>,
    paths: Vec<u32>,
}

struct Loop<'a, 'o> {
    estimator: &'a Estimator<'a>,
    optimizer: &'o mut Optimizer<'a>,
    settings: Settings,
    progress: &'a Progress,
    rounds: usize,
    is_blocked: bool,
    reasons: Vec<Reason>,
}

/// What a simulation that fell short asks for: each service's next allowed outage, and the one just reached.
struct Demand {
    next: Vec<f64>,
    reached: Vec<f64>,
    /// A service that is never out on its own has no outage to cut, so it asks for more satellites in view instead.
    paths: Vec<u32>,
}

pub fn close_the_loop<'a>(
    estimator: &'a Estimator<'a>,
    optimizer: &mut Optimizer<'a>,
    first: Designed,
    settings: Settings,
    progress: &'a Progress,
    report: &mut Report,
) -> Result<(), Error> {
    let problem = estimator.problem;
    let mut attempt = Attempt {
        designed: first.clone(),
        allowed: optimizer.allowed.clone(),
        paths: problem.services.iter().map(|service| service.paths).collect(),
    };
    let mut search = Loop {
        estimator,
        optimizer,
        settings: Settings { time_limit: settings.time_limit / 4, ..settings },
        progress,
        rounds: 0,
        is_blocked: false,
        reasons: Vec::new(),
    };
    // Designs are chosen on one series of trials and judged on the next, which had no part in the choice.
    for series in 0.. {
        let is_reached;
        (attempt, is_reached) = search.climb(attempt, series)?;
        let (assessments, simulation) = predict_and_simulate(estimator, &attempt.designed.items, series + 1, progress)?;
        let is_missed =
            simulation.judge(&assessments, CONFIDENCE).services.iter().any(|judged| judged.verdict == Verdict::Missed);
        if is_missed && is_reached && search.rounds < MOST_ROUNDS && series < 2 {
            continue;
        }
        if attempt.designed.items != first.items {
            if report.explanation.take().is_some() {
                report.notes.push(
                    "nothing is explained: the simulation changed this design, and prices from the rows would be wrong \
                     for it; with --no-simulate, the design of the rows alone is explained"
                        .into(),
                );
            }
            let stop = (attempt.designed.value > first.bound * (1.0 + 1e-9)).then_some(Stop::Tightened);
            outcome::set_design(
                report,
                problem,
                &Designed { bound: first.bound, stop, has_best_margin: false, ..attempt.designed.clone() },
                settings,
            );
        }
        services::add_predictions(report, estimator, &assessments, problem.end_of_life_s(), Some(&attempt.allowed));
        services::add_simulation(report, problem, &simulation, &assessments);
        if is_missed {
            report.notes.push(search.excuse());
        }
        break;
    }
    let cost = |designed: &Designed| total(&designed.items, |item| item.batch.cost(problem));
    let satellites_added = design::satellites(&attempt.designed.items) as i64 - design::satellites(&first.items) as i64;
    let cost_added = tidy(cost(&attempt.designed) - cost(&first));
    report.tightening =
        Some(Tightening { rounds: search.rounds, satellites_added, cost_added, reasons: search.reasons });
    Ok(())
}

impl Loop<'_, '_> {
    /// Tightens until the simulation passes, then eases off while it still does. False if it never passed.
    fn climb(&mut self, mut attempt: Attempt, series: u32) -> Result<(Attempt, bool), Error> {
        let mut failed: Option<(Vec<f64>, f64)> = None;
        while let Some(Demand { next, reached, paths }) = self.demand(&attempt, series, true)? {
            failed = (next != attempt.allowed).then(|| (reached.clone(), attempt.designed.value));
            let asks_more = next != attempt.allowed || paths != attempt.paths;
            match asks_more.then(|| self.solve_towards(&reached, next, &paths)).transpose()?.flatten() {
                Some(next) => attempt = next,
                None => return Ok((attempt, false)),
            }
        }
        while let Some((too_lax, too_cheap)) = failed.take() {
            let between = too_lax.iter().zip(&attempt.allowed).map(|(lax, strict)| (lax * strict).sqrt().max(*strict));
            let Some(middle) = self.solve(between.collect(), &attempt.paths)? else { break };
            if middle.designed.value >= attempt.designed.value {
                let is_next_step = design::satellites(&attempt.designed.items) as f64
                    * (1.0 - too_cheap / attempt.designed.value)
                    < 1.5;
                (attempt.allowed, failed) = (middle.allowed, (!is_next_step).then_some((too_lax, too_cheap)));
            } else if let Some(demand) = self.demand(&middle, series, false)? {
                failed = Some((demand.reached, middle.designed.value));
            } else {
                (attempt, failed) = (middle, Some((too_lax, too_cheap)));
            }
        }
        Ok((attempt, true))
    }

    /// A step can ask for more than the limits allow, and is then halved.
    fn solve_towards(&mut self, reached: &[f64], mut next: Vec<f64>, paths: &[u32]) -> Result<Option<Attempt>, Error> {
        for _ in 0..4 {
            if let Some(attempt) = self.solve(next.clone(), paths)? {
                return Ok(Some(attempt));
            }
            next.iter_mut().zip(reached).for_each(|(next, reached)| *next = next.sqrt() * reached.sqrt());
        }
        self.is_blocked = self.rounds < MOST_ROUNDS;
        Ok(None)
    }

    /// Why the loop ended with a requirement missed.
    fn excuse(&self) -> String {
        if self.is_blocked {
            return "no design with more margin was found within the limits on satellites, orbits and launches".into();
        }
        format!("{} of tightening did not meet every requirement", counted(self.rounds, "round"))
    }

    fn solve(&mut self, allowed: Vec<f64>, paths: &[u32]) -> Result<Option<Attempt>, Error> {
        if self.rounds == MOST_ROUNDS {
            return Ok(None);
        }
        self.rounds += 1;
        let problem = self.estimator.problem;
        let outcome = if problem.services.iter().map(|service| &service.paths).eq(paths) {
            self.optimizer.allowed = allowed.clone();
            self.optimizer.solve_quietly(self.settings)?
        } else {
            let mut crowded = problem.clone();
            crowded.services.iter_mut().zip(paths).for_each(|(service, &paths)| service.paths = paths);
            let (estimator, model) =
                (Estimator::new(&crowded), Model::at_once(&crowded, self.optimizer.model().objective)?);
            let mut optimizer = Optimizer::new(&estimator, model, self.progress);
            optimizer.allowed = allowed.clone();
            optimizer.solve_quietly(self.settings)?
        };
        Ok(match outcome {
            Outcome::Designed(designed) => Some(Attempt { designed, allowed, paths: paths.to_vec() }),
            _ => None,
        })
    }

    /// `None` if the simulation's own figures meet every requirement.
    fn demand(&mut self, attempt: &Attempt, series: u32, gives_reasons: bool) -> Result<Option<Demand>, Error> {
        let problem = self.estimator.problem;
        let (assessments, simulation) =
            predict_and_simulate(self.estimator, &attempt.designed.items, series, self.progress)?;
        let judgement = simulation.judge(&assessments, CONFIDENCE);
        // Where too few deployments meet everything, the failures allowed are shared among the services that fail.
        let failing = judgement.services.iter().filter(|judged| judged.passing.value < 1.0).count() as f64;
        let wanted = problem.simulation.deployment_share.filter(|&wanted| judgement.all_passing.value < wanted);
        let own_share = wanted.map(|wanted| 1.0 - (1.0 - wanted) / failing);
        let (mut demand, mut falls_short) = (
            Demand { next: attempt.allowed.clone(), reached: attempt.allowed.clone(), paths: attempt.paths.clone() },
            false,
        );
        for (index, service) in problem.services.iter().enumerate() {
            let shortfalls =
                shortfalls(problem, service, &simulation.records[index], &judgement.services[index], own_share);
            let Some(factor) = shortfalls.iter().map(|(_, factor)| *factor).reduce(f64::max) else { continue };
            falls_short = true;
            let outage = assessments[index].outage;
            if outage > 0.0 {
                (demand.reached[index], demand.next[index]) =
                    (outage, outage.powf(factor.clamp(STEP.0, STEP.1)).max(1e-200));
            } else {
                let served = (1.0 - judgement.services[index].outage.value).max(0.1);
                let in_proportion = (f64::from(attempt.paths[index]) * service.availability / served) as u32;
                demand.paths[index] = in_proportion.max(attempt.paths[index] + 1).min(limits::PATHS);
            }
            let reasons =
                shortfalls.into_iter().map(|(requirement, _)| Reason { service: service.name.clone(), requirement });
            self.reasons.extend(reasons.filter(|reason| gives_reasons && !self.reasons.contains(reason)).collect_vec());
        }
        Ok(falls_short.then_some(demand))
    }
}

/// The simulated-only requirements that a service misses, each with a guess at the factor on log outage that mends it.
fn shortfalls(
    problem: &Problem,
    service: &Service,
    record: &Record,
    judged: &Judged,
    own_share: Option<f64>,
) -> Vec<(&'static str, f64)> {
    let at_share = |figure: fn(&Trial) -> f64, share: f64| quantile(&sorted(record.trials.iter().map(figure)), share);
    let for_outage = |outage: f64| {
        if outage > service.allowed_outage() { service.allowed_outage().ln() / outage.min(0.99).ln() } else { 0.0 }
    };
    // Outages shorten about in proportion to the satellites, and also grow rarer.
    let for_length =
        |length_s: f64, limit_s: Option<f64>| limit_s.map_or(0.0, |limit_s| (length_s / limit_s).powf(0.6));
    let mut found = Vec::new();
    let keys = services::simulated_only(problem, service);
    let is_contended = keys.contains(&"capacity") && record.total.contended_s > record.total.alone_s * (1.0 + 1e-9);
    let factor = for_outage(judged.outage.value);
    found.extend((factor > 0.0 && is_contended).then_some(("contention", factor)));
    found.extend((factor > 0.0 && keys.contains(&"guard")).then_some(("guard", factor)));
    let mean_s = judged
        .mean_outage_s
        .map(|mean| mean.value)
        .filter(|&mean_s| is_contended && service.max_mean_outage_s.is_some_and(|limit_s| mean_s > limit_s));
    found.extend(mean_s.map(|mean_s| ("contention", for_length(mean_s, service.max_mean_outage_s))));
    if let Some((_, wanted)) = judged.within_max_outage.filter(|(within, wanted)| within.value < *wanted) {
        found.push(("max_outage", for_length(at_share(|trial| trial.longest_s, wanted), service.max_outage_s)));
    }
    if let Some(share) = own_share.filter(|&share| judged.passing.value < share) {
        let longest = for_length(at_share(|trial| trial.longest_s, share), service.max_outage_s);
        let mean = for_length(at_share(|trial| trial.out_s / trial.begun.max(1.0), share), service.max_mean_outage_s);
        found.push(("deployment_share", for_outage(at_share(|trial| trial.outage, share)).max(longest).max(mean)));
    }
    found
}

impl Tightening {
    /// "contention on A and B; guard on C".
    pub fn causes(&self) -> String {
        let requirements = self.reasons.iter().map(|reason| reason.requirement).unique();
        let services = |requirement| {
            self.reasons.iter().filter(move |reason| reason.requirement == requirement).map(|reason| &reason.service)
        };
        requirements.map(|requirement| format!("{requirement} on {}", listed(services(requirement), 4))).join("; ")
    }
}
