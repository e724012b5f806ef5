//! Requirements that no row can express are met by simulating, asking the rows for more, and
//! solving again.

use std::collections::HashMap;

use itertools::Itertools;

use super::shortfall::{Demand, Shortfalls, Sizing};
use crate::design::{self, Purchase};
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::{
    Bound, Designed, Model, Optimizer, Outcome, Settings, Stop, TUNING, reaches_bound,
};
use crate::problem::{Problem, Service};
use crate::setting::{Naming, Setting};
use crate::study::assemble::describe::{design_notes, total};
use crate::study::assemble::figures::tidy;
use crate::study::assemble::notes::cutoff_name;
use crate::study::assemble::outcome;

use crate::study::results::{Reason, Report, Tightening};
use crate::study::verify::chosen::Chosen;
use crate::study::verify::deployments::predict_and_simulate;
use crate::text::counted;

const MOST_ROUNDS: usize = 12;

/// A design that passes its own trials and fails the fresh ones is sized again, at most twice.
const LAST_SERIES: u32 = 2;
/// Once so many guesses have fallen short, each further one reaches so many times as far. Overshoot
/// is eased off later.
const MODEST_GUESSES: i32 = 2;
const BOLDNESS: f64 = 3.0;
/// A step that asks for more than the limits allow is halved, and tried up to so many times.
const MOST_TRIES: usize = 4;
/// Two designs that are fewer satellites apart than this have none between them.
const NEXT_SIZE: f64 = 1.5;

/// The sizing of a design that failed its trials, and that design's price.
struct TooLax {
    sizing: Sizing,
    price: f64,
}

#[derive(Clone)]
struct Attempt {
    designed: Designed,
    sizing: Sizing,
}

struct Resizing<'a, 'o> {
    optimizer: &'o mut Optimizer<'a>,
    /// It judges the designs, and shares no remembered result with the search.
    fresh: &'o Estimator<'o>,
    settings: Settings,
    rounds: usize,
    is_blocked: bool,
    is_out_of_time: bool,
    reasons: Vec<Reason>,
}

pub fn is_needed(problem: &Problem) -> bool {
    !problem.all_simulated_only().is_empty()
}

/// Returns the design that it ends with.
pub fn close_the_loop(
    optimizer: &mut Optimizer,
    fresh: &Estimator,
    first: Designed,
    settings: Settings,
    report: &mut Report,
) -> Result<Designed, Error> {
    let (problem, progress) = (optimizer.estimator().problem, optimizer.progress());
    let sizing =
        Sizing { allowed: optimizer.allowed.clone(), paths: own_paths(problem, optimizer.model()) };
    let unresized = Attempt { designed: first.clone(), sizing };
    let mut attempt = unresized.clone();
    let each_round = Settings { share: Some(TUNING.resizing_round), ..settings };
    let mut search = Resizing {
        optimizer,
        fresh,
        settings: each_round,
        rounds: 0,
        is_blocked: false,
        is_out_of_time: false,
        reasons: Vec::new(),
    };
    // Designs are chosen on one series of trials and judged on the next, which had no part in the
    // choice.
    for series in 0.. {
        let mut has_passed = search.climb(&mut attempt, series)?;
        has_passed |= search.prefer_start(&mut attempt, has_passed, &unresized, series)?;
        let mut judged = report.clone();
        if attempt.designed.purchases != first.purchases {
            describe_enlarged(&mut judged, problem, &attempt.designed, first.bound, settings);
        }
        search.chosen(&attempt, series + 1).add_verified(&mut judged, progress)?;
        if !(judged.is_missed()
            && has_passed
            && !search.is_out_of_time
            && search.rounds < MOST_ROUNDS
            && series < LAST_SERIES)
        {
            *report = judged;
            break;
        }
    }
    if search.is_out_of_time {
        report.stopped = Some(Stop::by(&progress.cutoff).reason());
    }
    report.add_notes(report.is_missed().then(|| search.excuse(report.naming)));
    let [before, after] = [&first, &attempt.designed].map(|designed| &designed.purchases);
    let cost = |purchases: &[Purchase]| total(purchases, |purchase| purchase.option.cost(problem));
    report.tightening = Some(Tightening {
        rounds: search.rounds,
        satellites_added: design::satellites(after) as i64 - design::satellites(before) as i64,
        cost_added: tidy(cost(after) - cost(before)),
        reasons: search.reasons.into_iter().unique().collect(),
    });
    Ok(attempt.designed)
}

/// The bound stays that of the rows alone.
fn describe_enlarged(
    report: &mut Report,
    problem: &Problem,
    designed: &Designed,
    bound: Bound,
    settings: Settings,
) {
    if report.explanation.take().is_some() {
        report.note(format!(
            "nothing is explained: the simulation changed this design, and prices from the \
             analytic constraints would be wrong for it; with {}, the design that meets those \
             alone is explained",
            report.naming.of(Setting::NoSimulate)
        ));
    }
    let outdated = design_notes(problem, &report.purchases);
    report.typed_notes.retain(|note| !outdated.contains(&note.text));
    let stop = (!reaches_bound(designed.price, bound.figure())).then_some(Stop::Tightened);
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

/// The same job with so many paths in each check. A service that needs different numbers becomes
/// several.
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

impl Resizing<'_, '_> {
    /// Tightens until the simulation passes, then eases off while it still does. False if it never
    /// passed.
    fn climb(&mut self, attempt: &mut Attempt, series: u32) -> Result<bool, Error> {
        let (mut failed, mut guesses) = (None, 0);
        while let Some(Demand { next, reached, reasons }) = self.demand(attempt, series)? {
            self.reasons.extend(reasons);
            let next = if guesses < MODEST_GUESSES {
                next
            } else {
                next.stretched_from(&reached, BOLDNESS.powi(guesses - 1))
            };
            guesses += 1;
            let asks_more = next != attempt.sizing;
            let Some(tighter) =
                asks_more.then(|| self.solve_towards(&reached, next)).transpose()?.flatten()
            else {
                return Ok(false);
            };
            (failed, *attempt) =
                (Some(TooLax { sizing: reached, price: attempt.designed.price }), tighter);
        }
        while let Some(too_lax) = failed {
            failed = self.ease_off(attempt, too_lax, series)?;
        }
        Ok(true)
    }

    /// Tighter rows may rule out a design to beat that the simulation passes. Takes that design, if
    /// it does pass and the attempt is no better, and says whether it did.
    fn prefer_start(
        &mut self,
        attempt: &mut Attempt,
        has_passed: bool,
        unresized: &Attempt,
        series: u32,
    ) -> Result<bool, Error> {
        let Some(Ok((purchases, price))) = self.optimizer.start() else { return Ok(false) };
        if has_passed && attempt.designed.price <= price {
            return Ok(false);
        }
        let designed = Designed { purchases, price, ..unresized.designed.clone() };
        let start = Attempt { designed, ..unresized.clone() };
        let passes = self.demand(&start, series)?.is_none();
        if passes {
            *attempt = start;
        }
        Ok(passes)
    }

    /// Tries halfway between a sizing that passed and one that failed. Returns the failure to go on
    /// from, if any.
    fn ease_off(
        &mut self,
        attempt: &mut Attempt,
        too_lax: TooLax,
        series: u32,
    ) -> Result<Option<TooLax>, Error> {
        let between = Some(attempt.sizing.halfway_to(&too_lax.sizing))
            .filter(|between| *between != attempt.sizing);
        let Some(middle) = between.map(|between| self.solve(between)).transpose()?.flatten() else {
            return Ok(None);
        };
        if middle.designed.price >= attempt.designed.price {
            let apart = design::satellites(&attempt.designed.purchases) as f64
                * (1.0 - too_lax.price / attempt.designed.price);
            attempt.sizing = middle.sizing;
            return Ok((apart >= NEXT_SIZE).then_some(too_lax));
        }
        if let Some(demand) = self.demand(&middle, series)? {
            return Ok(Some(TooLax { sizing: demand.reached, price: middle.designed.price }));
        }
        if self.is_out_of_time {
            return Ok(None);
        }
        *attempt = middle;
        Ok(Some(too_lax))
    }

    fn solve_towards(
        &mut self,
        reached: &Sizing,
        mut next: Sizing,
    ) -> Result<Option<Attempt>, Error> {
        for _ in 0..MOST_TRIES {
            if let Some(attempt) = self.solve(next.clone())? {
                return Ok(Some(attempt));
            }
            next = next.halfway_to(reached);
        }
        self.is_blocked = self.rounds < MOST_ROUNDS;
        Ok(None)
    }

    /// Why the loop ended with a requirement missed.
    fn excuse(&self, naming: Naming) -> String {
        if self.is_out_of_time {
            return format!(
                "{} ended the resizing before every requirement was met",
                cutoff_name(&self.optimizer.progress().cutoff, naming)
            );
        }
        if self.is_blocked {
            return "no design with more margin was found within the limits on satellites, orbits \
                    and launches"
                .into();
        }
        format!("{} of resizing did not meet every requirement", counted(self.rounds, "round"))
    }

    fn solve(&mut self, sizing: Sizing) -> Result<Option<Attempt>, Error> {
        if self.rounds == MOST_ROUNDS || self.is_out_of_time {
            return Ok(None);
        }
        self.rounds += 1;
        let problem = self.optimizer.estimator().problem;
        let outcome = if own_paths(problem, self.optimizer.model()) == sizing.paths {
            self.optimizer.allowed = sizing.allowed.clone();
            self.optimizer.solve_quietly(self.settings)?
        } else {
            let (crowded, model) = with_paths(problem, self.optimizer.model(), &sizing.paths);
            let estimator = Estimator::in_steps(&crowded, model.schedule.as_ref());
            let mut optimizer = Optimizer::new(&estimator, model, self.optimizer.progress());
            optimizer.allowed = sizing.allowed.clone();
            optimizer.solve_quietly(self.settings)?
        };
        self.is_out_of_time |= outcome.is_aborted();
        Ok(match outcome {
            Outcome::Designed(designed) => Some(Attempt { designed, sizing }),
            _ => None,
        })
    }

    /// `None` if the simulation's own figures meet every requirement, or if there was no time to
    /// simulate.
    fn demand(&mut self, attempt: &Attempt, series: u32) -> Result<Option<Demand>, Error> {
        let chosen = self.chosen(attempt, series);
        let progress = self.optimizer.progress();
        let mut shortfalls = Shortfalls::new(chosen.estimator.problem);
        let mut is_flown = false;
        if let Some(review) = chosen.as_plan() {
            if let Some(assessments) = review.assess(progress) {
                let mut is_cut_short = false;
                let missions = review.fly(&assessments, progress, |step, simulation| {
                    is_cut_short |= simulation.is_cut_short;
                    shortfalls.add_step(&assessments[step], simulation);
                })?;
                is_flown = missions.is_some() && !is_cut_short;
            }
        } else if let Some(checked) =
            predict_and_simulate(chosen.estimator, chosen.purchases, series, progress)?
            && let Some(simulation) = checked.simulation
        {
            shortfalls.add_step(&checked.assessments, &simulation);
            is_flown = !simulation.is_cut_short;
        }
        let demand =
            is_flown.then(|| shortfalls.demand(&chosen.model.checks, &attempt.sizing)).flatten();
        self.is_out_of_time |= !is_flown;
        Ok(demand)
    }

    fn chosen<'c>(&'c self, Attempt { designed, sizing }: &'c Attempt, series: u32) -> Chosen<'c> {
        let (estimator, model) = (self.fresh, self.optimizer.model());
        Chosen {
            estimator,
            model,
            purchases: &designed.purchases,
            allowed: &sizing.allowed,
            is_sized: true,
            series,
        }
    }
}
