//! A problem and a design in, outage statistics out. It works from positions and elevations, not from the estimates.

mod accumulator;
mod confidence;
mod contention;
mod deployment;
mod flight;
mod matching;
mod verdict;

use std::sync::{Mutex, PoisonError};

use hdrhistogram::Histogram;
use rayon::prelude::*;

use crate::design::Purchase;
use crate::error::InputError;
use crate::estimate::{Assessment, Estimator, Measured};
use crate::problem::{Injection, Target};
use crate::progress::Progress;
use crate::sky::Interval;

pub use accumulator::{BusyHours, Tally};
pub use confidence::CONFIDENCE;
pub use deployment::{Deployment, Origin, trial_rng};
pub use flight::Flight;
pub use verdict::{Judged, USUAL_DEPLOYMENT_SHARE, Verdict};

/// Unless the trials are given, they stop at about this much of [`Flight::work`], which is a second or two.
pub const DEFAULT_WORK: f64 = 2.5e8;
const FEWEST_TRIALS: usize = 16;
const FIRST_LOOK: usize = 200;
const MOST_TRIALS: usize = 50_000;
/// Looking at the result several times must not make a verdict easier to get, so stopping early takes more.
const STOPPING_CONFIDENCE: f64 = 0.999;
/// Outage lengths are counted in units of this, and to within 1%.
const LENGTH_UNIT_S: f64 = 0.01;

/// What is kept of one service in one trial.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    /// The share of time out, as the requirement counts it.
    pub outage: f64,
    pub out_s: f64,
    pub begun: f64,
    pub longest_s: f64,
}

type Lengths = Option<Histogram<u32>>;

/// One service over all the trials.
pub struct ServiceRecord {
    pub trials: Vec<Trial>,
    pub total: Tally,
    /// Of the outages that lie wholly inside the window.
    lengths: Lengths,
}

impl ServiceRecord {
    pub fn length_quantile_s(&self, share: f64) -> Option<f64> {
        let lengths = self.lengths.as_ref()?;
        Some(
            (lengths.median_equivalent(lengths.value_at_quantile(share)) as f64 * LENGTH_UNIT_S)
                .min(self.total.longest_s),
        )
    }

    pub fn share_longer_than(&self, length_s: f64) -> Option<f64> {
        self.lengths.as_ref().map(|lengths| 1.0 - lengths.quantile_below((length_s / LENGTH_UNIT_S) as u64))
    }
}

pub struct Simulation<'a> {
    estimator: &'a Estimator<'a>,
    purchases: &'a [Purchase],
    at_s: f64,
    flight: Flight<'a>,
    /// Trials are numbered from here, so that another run can have seeds of its own.
    first_trial: u64,
    pub is_random: bool,
    pub targets: Vec<Target>,
    pub records: Vec<ServiceRecord>,
}

impl<'a> Simulation<'a> {
    /// Flies the satellites that work `at_s` into the mission. Runs with different `series` share no trial.
    pub fn new(
        estimator: &'a Estimator<'a>,
        purchases: &'a [Purchase],
        targets: &[Target],
        at_s: f64,
        series: u32,
    ) -> Self {
        let record = |_| ServiceRecord { trials: Vec::new(), total: Tally::default(), lengths: None };
        Self {
            estimator,
            purchases,
            at_s,
            flight: Flight::new(estimator.problem, targets, estimator.problem.simulation.duration_s),
            first_trial: u64::from(series) << 32,
            is_random: Deployment::is_random(estimator, purchases, at_s),
            targets: targets.to_vec(),
            records: targets.iter().map(record).collect(),
        }
    }

    /// Leaves the other services out of the contention.
    pub fn with_due(mut self, is_due: Vec<bool>) -> Self {
        self.flight.is_due = is_due;
        self
    }

    pub fn trials(&self) -> usize {
        self.records[0].trials.len()
    }

    fn deployment(&self, trial: usize) -> Deployment<'a> {
        let mut rng = trial_rng(self.estimator.problem.simulation.seed, self.first_trial + trial as u64);
        Deployment::draw(self.estimator, self.purchases, Injection::default(), &mut rng)
    }

    /// How many satellites work in a trial.
    pub fn working(&self, trial: usize) -> usize {
        self.deployment(trial).working(self.at_s).count()
    }

    /// Of one trial; see [`Flight::work`].
    pub fn work(&self) -> f64 {
        self.flight.work(&self.deployment(0).motions(self.at_s))
    }

    pub fn check_size(&self) -> Result<(), InputError> {
        let trials = self.estimator.problem.simulation.trials.map_or(FEWEST_TRIALS, |trials| trials as usize);
        self.flight.check_size(self.deployment(0).satellites.len(), if self.is_random { trials } else { 1 })
    }

    /// Runs the trials that the problem asks for, or else as many as settle every verdict within the usual effort.
    pub fn run(&mut self, predicted: &[Assessment], progress: &Progress) {
        let given = if self.is_random {
            self.estimator.problem.simulation.trials.map(|trials| trials as usize)
        } else {
            Some(1)
        };
        let affordable = || ((DEFAULT_WORK / self.work()) as usize).clamp(FEWEST_TRIALS, MOST_TRIALS);
        let most = given.unwrap_or_else(affordable);
        progress.begin("simulating", most as u64 * 100);
        let mut look = given.unwrap_or(FIRST_LOOK);
        while self.trials() < most {
            self.run_exactly(look.min(most), progress);
            if given.is_none()
                && self
                    .judge(predicted, STOPPING_CONFIDENCE)
                    .services
                    .iter()
                    .all(|judged| judged.verdict != Verdict::Consistent)
            {
                break;
            }
            look *= 4;
        }
    }

    /// Runs on until there are so many trials, or one if all would be alike.
    pub fn run_exactly(&mut self, trials: usize, progress: &Progress) {
        self.extend_to(if self.is_random { trials } else { 1 }, progress, None);
    }

    /// For satellites that are all given outright: runs the one trial, and returns the counts that the estimator
    /// would otherwise fly them again for.
    pub fn run_and_measure(&mut self, progress: &Progress) -> Vec<Measured> {
        progress.begin("simulating", 100);
        let totals = Mutex::new(vec![Measured::default(); self.records.len()]);
        self.extend_to(1, progress, Some(&totals));
        totals.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn extend_to(&mut self, trials: usize, progress: &Progress, measured: Option<&Mutex<Vec<Measured>>>) {
        // Counts of lengths add up the same in any order, so the threads may share them.
        let shared: Vec<Mutex<_>> = self.records.iter_mut().map(|record| Mutex::new(record.lengths.take())).collect();
        let batch = (100_000 / self.records.len()).clamp(4, 512);
        while self.trials() < trials {
            let numbers = self.trials()..trials.min(self.trials() + batch);
            let flown: Vec<Vec<Tally>> =
                numbers.into_par_iter().map(|trial| self.fly(trial, &shared, progress, measured)).collect();
            for (record, tally) in flown.iter().flat_map(|tallies| tallies.iter().enumerate()) {
                let (record, outage) =
                    (&mut self.records[record], (tally.judged_s / self.flight.window.end_s).min(1.0));
                record.trials.push(Trial {
                    outage,
                    out_s: tally.out_s,
                    begun: tally.begun as f64,
                    longest_s: tally.longest_s,
                });
                record.total.add(tally);
            }
        }
        for (record, shared) in self.records.iter_mut().zip(shared) {
            record.lengths = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn fly(
        &self,
        trial: usize,
        shared: &[Mutex<Lengths>],
        progress: &Progress,
        measured: Option<&Mutex<Vec<Measured>>>,
    ) -> Vec<Tally> {
        let (deployment, window) = (self.deployment(trial), self.flight.window);
        let keep = |service: usize, outages: &[Interval]| {
            if outages.is_empty() {
                return;
            }
            let mut lengths = shared[service].lock().unwrap_or_else(PoisonError::into_inner);
            for outage in outages.iter().filter(|outage| outage.start_s > window.start_s && outage.end_s < window.end_s)
            {
                let lengths =
                    lengths.get_or_insert_with(|| Histogram::new(2).expect("two digits are a valid precision"));
                lengths.record((outage.length_s() / LENGTH_UNIT_S).round() as u64).expect("the histogram grows to fit");
            }
        };
        let mut told = 0;
        let after_span = |done: f64, counts: Vec<Measured>| {
            let hundredths = (done * 100.0) as u64;
            progress.advance(hundredths - std::mem::replace(&mut told, hundredths));
            if let Some(totals) = measured {
                totals
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .iter_mut()
                    .zip(&counts)
                    .for_each(|(total, part)| total.add(part));
            }
        };
        self.flight.fly(&deployment.motions(self.at_s), deployment.seed, measured.is_some(), keep, after_span)
    }
}
