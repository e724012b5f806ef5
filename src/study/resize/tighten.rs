//! Requirements that no row can express are met by simulating, asking the rows for more, and solving again.

use std::collections::HashMap;

use itertools::Itertools;

use super::shortfall::{Demand, Shortfalls, Sizing};
use crate::design;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{Designed, Model, Optimizer, Outcome, Settings, Stop};
use crate::problem::{Problem, Service};
use crate::progress::Progress;
use crate::simulate::Verdict;
use crate::study::assemble::describe::total;
use crate::study::assemble::figures::tidy;
use crate::study::assemble::outcome;
use crate::study::assemble::predicted::{add_predictions, all_simulated_only};
use crate::study::assemble::simulated::add_simulation;
use crate::study::results::{Reason, Report, Tightening};
use crate::study::verify::deployments::predict_and_simulate;
use crate::study::verify::plan_review::PlanReview;
use crate::text::counted;

const MOST_ROUNDS: usize = 12;

#[derive(Clone)]
struct Attempt {
    designed: Designed,
    sizing: Sizing,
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

pub fn is_needed(problem: &Problem) -> bool {
    !all_simulated_only(problem).is_empty()
}

/// Returns the objective's value for the design that it ends with.
pub fn close_the_loop<'a>(
    estimator: &'a Estimator<'a>,
    optimizer: &mut Optimizer<'a>,
    first: Designed,
    settings: Settings,
    progress: &'a Progress,
    report: &mut Report,
) -> Result<f64, Error> {
    let problem = estimator.problem;
    let sizing = Sizing { allowed: optimizer.allowed.clone(), paths: own_paths(problem, optimizer.model()) };
    let mut attempt = Attempt { designed: first.clone(), sizing };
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
        let mut judged = report.clone();
        if attempt.designed.purchases != first.purchases {
            describe_enlarged(&mut judged, problem, &attempt.designed, first.bound, settings);
        }
        search.judge(&attempt, series + 1, &mut judged)?;
        let is_missed = judged.services.iter().any(|service| service.verdict == Verdict::Missed);
        if is_missed && is_reached && search.rounds < MOST_ROUNDS && series < 2 {
            continue;
        }
        *report = judged;
        if is_missed {
            report.notes.push(search.excuse());
        }
        break;
    }
    let cost = |designed: &Designed| total(&designed.purchases, |purchase| purchase.option.cost(problem));
    let satellites_added =
        design::satellites(&attempt.designed.purchases) as i64 - design::satellites(&first.purchases) as i64;
    let cost_added = tidy(cost(&attempt.designed) - cost(&first));
    let reasons = search.reasons.into_iter().unique().collect();
    report.tightening = Some(Tightening { rounds: search.rounds, satellites_added, cost_added, reasons });
    Ok(attempt.designed.value)
}

/// The bound stays that of the rows alone.
fn describe_enlarged(report: &mut Report, problem: &Problem, designed: &Designed, bound: f64, settings: Settings) {
    if report.explanation.take().is_some() {
        report.notes.push(
            "nothing is explained: the simulation changed this design, and prices from the rows would be wrong for it; \
             with --no-simulate, the design of the rows alone is explained"
                .into(),
        );
    }
    let stop = (designed.value > bound * (1.0 + 1e-9)).then_some(Stop::Tightened);
    outcome::set_design(
        report,
        problem,
        &Designed { bound, stop, has_best_margin: false, may_be_dearer: false, ..designed.clone() },
        settings,
    );
}

fn own_paths(problem: &Problem, model: &Model) -> Vec<u32> {
    model.checks.iter().map(|check| problem.services[check.service].paths).collect()
}

/// The same job with so many paths in each check. A service that needs different numbers becomes several.
fn with_paths(problem: &Problem, model: &Model, paths: &[u32]) -> (Problem, Model) {
    let (mut model, mut services, mut known) = (model.clone(), Vec::new(), HashMap::new());
    for (check, &paths) in model.checks.iter_mut().zip(paths) {
        check.service = *known.entry((check.service, paths)).or_insert_with(|| {
            services.push(Service { paths, ..problem.services[check.service].clone() });
            services.len() - 1
        });
    }
    let mut crowded = problem.clone();
    crowded.services = services;
    (crowded, model)
}

impl Loop<'_, '_> {
    /// Tightens until the simulation passes, then eases off while it still does. False if it never passed.
    fn climb(&mut self, mut attempt: Attempt, series: u32) -> Result<(Attempt, bool), Error> {
        let mut failed: Option<(Sizing, f64)> = None;
        let mut guesses = 0;
        while let Some(Demand { next, reached, reasons }) = self.demand(&attempt, series)? {
            self.reasons.extend(reasons);
            // Where two guesses have fallen short, each further one is tripled; the overshoot is eased off below.
            let next = if guesses < 2 { next } else { next.stretched_from(&reached, 3f64.powi(guesses - 1)) };
            guesses += 1;
            let asks_more = next != attempt.sizing;
            let Some(tighter) = asks_more.then(|| self.solve_towards(&reached, next)).transpose()?.flatten() else {
                return Ok((attempt, false));
            };
            (failed, attempt) = (Some((reached, attempt.designed.value)), tighter);
        }
        while let Some((too_lax, too_cheap)) = failed.take() {
            let between = Some(attempt.sizing.halfway_to(&too_lax)).filter(|between| *between != attempt.sizing);
            let Some(middle) = between.map(|between| self.solve(between)).transpose()?.flatten() else { break };
            if middle.designed.value >= attempt.designed.value {
                let is_next_step = design::satellites(&attempt.designed.purchases) as f64
                    * (1.0 - too_cheap / attempt.designed.value)
                    < 1.5;
                (attempt.sizing, failed) = (middle.sizing, (!is_next_step).then_some((too_lax, too_cheap)));
            } else if let Some(demand) = self.demand(&middle, series)? {
                failed = Some((demand.reached, middle.designed.value));
            } else {
                (attempt, failed) = (middle, Some((too_lax, too_cheap)));
            }
        }
        Ok((attempt, true))
    }

    /// A step can ask for more than the limits allow, and is then halved.
    fn solve_towards(&mut self, reached: &Sizing, mut next: Sizing) -> Result<Option<Attempt>, Error> {
        for _ in 0..4 {
            if let Some(attempt) = self.solve(next.clone())? {
                return Ok(Some(attempt));
            }
            next = next.halfway_to(reached);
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

    fn solve(&mut self, sizing: Sizing) -> Result<Option<Attempt>, Error> {
        if self.rounds == MOST_ROUNDS {
            return Ok(None);
        }
        self.rounds += 1;
        let problem = self.estimator.problem;
        let outcome = if own_paths(problem, self.optimizer.model()) == sizing.paths {
            self.optimizer.allowed = sizing.allowed.clone();
            self.optimizer.solve_quietly(self.settings)?
        } else {
            let (crowded, model) = with_paths(problem, self.optimizer.model(), &sizing.paths);
            let estimator = match &model.schedule {
                Some(schedule) => Estimator::in_steps(&crowded, schedule),
                None => Estimator::new(&crowded),
            };
            let mut optimizer = Optimizer::new(&estimator, model, self.progress);
            optimizer.allowed = sizing.allowed.clone();
            optimizer.solve_quietly(self.settings)?
        };
        Ok(match outcome {
            Outcome::Designed(designed) => Some(Attempt { designed, sizing }),
            _ => None,
        })
    }

    /// `None` if the simulation's own figures meet every requirement.
    fn demand(&self, attempt: &Attempt, series: u32) -> Result<Option<Demand>, Error> {
        let (problem, purchases) = (self.estimator.problem, &attempt.designed.purchases);
        let mut shortfalls = Shortfalls::new(problem);
        if let Some(review) = self.review(attempt, series) {
            let assessments = review.assess(self.progress);
            review.fly(&assessments, self.progress, |step, simulation| {
                shortfalls.add_step(&review.due_in(step), &assessments[step], simulation);
            })?;
        } else {
            let (assessments, simulation) = predict_and_simulate(self.estimator, purchases, series, self.progress)?;
            shortfalls.add_step(&vec![true; problem.services.len()], &assessments, &simulation);
        }
        Ok(shortfalls.demand(&self.optimizer.model().checks, &attempt.sizing))
    }

    /// `None` unless the design is a plan.
    fn review<'m>(&'m self, attempt: &'m Attempt, series: u32) -> Option<PlanReview<'m>> {
        let (Model { schedule, checks, .. }, purchases) = (self.optimizer.model(), &attempt.designed.purchases);
        let (estimator, allowed) = (self.estimator, Some(&attempt.sizing.allowed[..]));
        Some(PlanReview { estimator, schedule: schedule.as_ref()?, checks, purchases, allowed, series })
    }

    /// Adds the design's figures and verdicts to a report that describes it.
    fn judge(&self, attempt: &Attempt, series: u32, report: &mut Report) -> Result<(), Error> {
        if let Some(review) = self.review(attempt, series) {
            return Ok(review.judge(report, true, self.progress)?);
        }
        let (estimator, problem) = (self.estimator, self.estimator.problem);
        let (assessments, simulation) =
            predict_and_simulate(estimator, &attempt.designed.purchases, series, self.progress)?;
        add_predictions(report, estimator, &assessments, problem.end_of_life_s(), Some(&attempt.sizing.allowed));
        add_simulation(report, problem, &simulation, &assessments);
        Ok(())
    }
}
