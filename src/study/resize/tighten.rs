//! The resizing loop. It meets requirements that no analytic constraint can express by simulating
//! the design, tightening the constraints, and solving again.

use std::collections::HashMap;

use itertools::Itertools;

use super::shortfall::{Correction, Shortfalls, Sizing};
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

/// The most times that the problem is solved again.
const MOST_ROUNDS: usize = 12;

/// The last series of trials on which a design is sized. A design that passes its own trials and
/// fails the fresh ones is sized again, so at most twice.
const LAST_SERIES: u32 = 2;
/// The number of guesses at the tightening that are taken as they are. Later guesses are stretched,
/// and any overshoot is eased off afterwards.
const MODEST_GUESSES: i32 = 2;
/// Each guess after the modest ones is stretched this many times as far as the one before.
const STRETCH_GROWTH: f64 = 3.0;
/// The most tries at one tightening. It is halved after each try that finds no design within the
/// limits.
const MOST_TRIES: usize = 4;
/// Two designs whose prices differ by less than this many satellites have no design between them.
const NEXT_SIZE: f64 = 1.5;

/// The sizing of a design that failed its trials, and that design's price.
struct TooLax {
    sizing: Sizing,
    price: f64,
}

/// A design, with the sizing that it was solved for.
#[derive(Clone)]
struct Attempt {
    designed: Designed,
    sizing: Sizing,
}

/// The state of the resizing loop.
struct Resizing<'a, 'o> {
    optimizer: &'o mut Optimizer<'a>,
    /// The estimator that judges the designs. It shares no cached result with the search.
    fresh: &'o Estimator<'o>,
    settings: Settings,
    /// The number of times that the problem has been solved again.
    rounds: usize,
    /// Whether a tightening found no design, though rounds were left.
    is_blocked: bool,
    is_out_of_time: bool,
    /// The requirements that have fallen short so far.
    reasons: Vec<Reason>,
}

/// Whether the problem has requirements that only a simulation can check.
pub fn is_needed(problem: &Problem) -> bool {
    !problem.all_simulated_only().is_empty()
}

/// Resizes the design `first` until it passes the simulation, or until the rounds or the time run
/// out. It puts the final design and its simulation into the report, and returns that design.
pub fn resize_until_met(
    optimizer: &mut Optimizer,
    fresh: &Estimator,
    first: Designed,
    settings: Settings,
    report: &mut Report,
) -> Result<Designed, Error> {
    let problem = optimizer.estimator().problem;
    let progress = optimizer.progress();
    let sizing = Sizing {
        allowed: optimizer.allowed.clone(),
        paths: required_paths(problem, optimizer.model()),
    };
    let unresized = Attempt { designed: first.clone(), sizing };
    let mut attempt = unresized.clone();
    let each_round = Settings { share: Some(TUNING.resizing_round), ..settings };
    let mut resizing = Resizing {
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
        let mut has_passed = resizing.tighten_until_passing(&mut attempt, series)?;
        has_passed |= resizing.prefer_start(&mut attempt, has_passed, &unresized, series)?;
        let mut judged = report.clone();
        if attempt.designed.purchases != first.purchases {
            describe_enlarged(&mut judged, problem, &attempt.designed, first.bound, settings);
        }
        resizing.chosen(&attempt, series + 1).add_verified(&mut judged, progress)?;
        let may_go_on =
            !resizing.is_out_of_time && resizing.rounds < MOST_ROUNDS && series < LAST_SERIES;
        if !(judged.is_missed() && has_passed && may_go_on) {
            *report = judged;
            break;
        }
    }
    if resizing.is_out_of_time {
        report.stopped = Some(Stop::by(&progress.cutoff).reason());
    }
    if report.is_missed() {
        report.note(resizing.why_still_missed(report.naming));
    }
    let [before, after] = [&first, &attempt.designed].map(|designed| &designed.purchases);
    let cost = |purchases: &[Purchase]| total(purchases, |purchase| purchase.option.cost(problem));
    report.tightening = Some(Tightening {
        rounds: resizing.rounds,
        satellites_added: design::satellites(after) as i64 - design::satellites(before) as i64,
        cost_added: tidy(cost(after) - cost(before)),
        reasons: resizing.reasons.into_iter().unique().collect(),
    });
    Ok(attempt.designed)
}

/// Replaces the report's design with a resized one, and drops the notes and the explanation that no
/// longer hold. The bound stays that of the analytic constraints.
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

/// The number of paths that the service of each check itself requires.
fn required_paths(problem: &Problem, model: &Model) -> Vec<u32> {
    model.checks.iter().map(|check| problem.services[check.service].paths).collect()
}

/// Returns the problem and the model with the given number of paths in each check. A service that
/// needs different numbers in different checks becomes several services.
fn with_paths(problem: &Problem, model: &Model, paths: &[u32]) -> (Problem, Model) {
    let mut model = model.clone();
    let mut services = Vec::new();
    let mut known = HashMap::new();
    for (check, &paths) in model.checks.iter_mut().zip(paths) {
        check.service = *known.entry((check.service, paths)).or_insert_with(|| {
            services.push(Service { paths, ..problem.services[check.service].clone() });
            services.len() - 1
        });
    }
    let mut changed = problem.clone();
    changed.services = services;
    (changed, model)
}

impl Resizing<'_, '_> {
    /// Tightens until the simulation passes, and then eases off for as long as it still passes. It
    /// returns false if no tighter design was found for one that failed.
    fn tighten_until_passing(&mut self, attempt: &mut Attempt, series: u32) -> Result<bool, Error> {
        let mut failed = None;
        let mut guesses = 0;
        while let Some(Correction { next, reached, reasons }) = self.correction(attempt, series)? {
            self.reasons.extend(reasons);
            let next = if guesses < MODEST_GUESSES {
                next
            } else {
                next.stretched_from(&reached, STRETCH_GROWTH.powi(guesses - 1))
            };
            guesses += 1;
            if next == attempt.sizing {
                return Ok(false);
            }
            let Some(tighter) = self.solve_towards(&reached, next)? else { return Ok(false) };
            failed = Some(TooLax { sizing: reached, price: attempt.designed.price });
            *attempt = tighter;
        }
        while let Some(too_lax) = failed {
            failed = self.ease_off(attempt, too_lax, series)?;
        }
        Ok(true)
    }

    /// Replaces the attempt with the design that the search was given to beat, if that passes the
    /// simulation and the attempt has failed or costs more. Tightened constraints may have ruled
    /// that design out. It returns whether the attempt was replaced.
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
        let passes = self.correction(&start, series)?.is_none();
        if passes {
            *attempt = start;
        }
        Ok(passes)
    }

    /// Makes one step of a bisection between the attempt's sizing, which passed, and one that
    /// failed. It returns the failed sizing for the next step, or `None` when the bisection is
    /// over.
    fn ease_off(
        &mut self,
        attempt: &mut Attempt,
        too_lax: TooLax,
        series: u32,
    ) -> Result<Option<TooLax>, Error> {
        let between = attempt.sizing.halfway_to(&too_lax.sizing);
        if between == attempt.sizing {
            return Ok(None);
        }
        let Some(middle) = self.solve(between)? else { return Ok(None) };
        if middle.designed.price >= attempt.designed.price {
            let satellites_apart = design::satellites(&attempt.designed.purchases) as f64
                * (1.0 - too_lax.price / attempt.designed.price);
            attempt.sizing = middle.sizing;
            return Ok((satellites_apart >= NEXT_SIZE).then_some(too_lax));
        }
        if let Some(correction) = self.correction(&middle, series)? {
            return Ok(Some(TooLax { sizing: correction.reached, price: middle.designed.price }));
        }
        if self.is_out_of_time {
            return Ok(None);
        }
        *attempt = middle;
        Ok(Some(too_lax))
    }

    /// Solves for the sizing `next`. If that finds no design, it backs off halfway to `reached` and
    /// tries again.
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

    /// Says why the loop ended with a requirement missed.
    fn why_still_missed(&self, naming: Naming) -> String {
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

    /// Solves the problem for a sizing, which takes one round. It returns `None` if no design is
    /// found, or if the rounds or the time have run out.
    fn solve(&mut self, sizing: Sizing) -> Result<Option<Attempt>, Error> {
        if self.rounds == MOST_ROUNDS || self.is_out_of_time {
            return Ok(None);
        }
        self.rounds += 1;
        let problem = self.optimizer.estimator().problem;
        let outcome = if required_paths(problem, self.optimizer.model()) == sizing.paths {
            self.optimizer.allowed = sizing.allowed.clone();
            self.optimizer.solve_quietly(self.settings)?
        } else {
            let (changed, model) = with_paths(problem, self.optimizer.model(), &sizing.paths);
            let estimator = Estimator::in_steps(&changed, model.schedule.as_ref());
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

    /// Simulates an attempt, and returns the tightening that it calls for. It is `None` if the
    /// simulated figures meet every requirement, or if there was no time to simulate.
    fn correction(&mut self, attempt: &Attempt, series: u32) -> Result<Option<Correction>, Error> {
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
        if !is_flown {
            self.is_out_of_time = true;
            return Ok(None);
        }
        Ok(shortfalls.correction(&chosen.model.checks, &attempt.sizing))
    }

    /// An attempt's design, ready to be checked on one series of trials.
    fn chosen<'c>(&'c self, Attempt { designed, sizing }: &'c Attempt, series: u32) -> Chosen<'c> {
        let estimator = self.fresh;
        let model = self.optimizer.model();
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
