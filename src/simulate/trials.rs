//! Runs the trials of a simulation, each of which draws a deployment of the design and flies it.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use super::deployment::{Deployment, trial_rng};
use super::flight::Flight;
use super::record::{Lengths, ServiceRecord, Trial};
use super::spread::Spread;
use super::tally::Tally;
use super::traffic::Traffic;
use crate::cutoff::Cutoff;
use crate::design::{InOrbit, Purchase};
use crate::error::InputError;
use crate::problem::{GridPoint, Injection, Service, Statistic, Target};
use crate::progress::Progress;
use crate::sky::{AccessInterval, Interval};

/// Unless the number of trials is given, they stop at about this much of [`Flight::work`], which is
/// a second or two.
pub const DEFAULT_WORK: f64 = 2.5e8;
/// Fewer trials than this give a wide interval, so the default work is stretched to reach this
/// many.
const WANTED_TRIALS: usize = 16;
/// The greatest factor by which the default work is stretched.
const MOST_STRETCH: f64 = 4.0;
/// The fewest trials by default. One trial gives no interval at all.
const FEWEST_TRIALS: usize = 2;
const MOST_TRIALS: usize = 50_000;
/// The verdicts are first looked at after this many trials.
const FIRST_LOOK: usize = 200;
/// The verdicts are looked at again each time that the number of trials has grown by this factor.
const LOOK_GROWTH: usize = 4;
/// Trials are flown in batches that hold about this many tallies.
const TALLIES_IN_MEMORY: usize = 100_000;
/// The fewest and the most trials in a batch.
const BATCH_TRIALS: (usize, usize) = (4, 512);
/// The steps of progress that one trial makes.
pub const TICKS_PER_TRIAL: u64 = 100;

/// The default number of trials, if each takes `work` and there is `effort` to spend, in the same
/// unit. The effort is stretched by up to `MOST_STRETCH` to reach `wanted` trials.
pub fn affordable_trials(work: f64, effort: f64, wanted: usize) -> usize {
    let stretched = ((MOST_STRETCH * effort / work) as usize).clamp(FEWEST_TRIALS, wanted);
    ((effort / work) as usize).max(stretched)
}

/// The simulation of a design at one time of the mission, with the records of its trials so far.
pub struct Simulation<'a> {
    in_orbit: &'a InOrbit<'a>,
    purchases: &'a [Purchase],
    at_s: f64,
    flight: Flight<'a>,
    traffic: Option<Traffic>,
    /// The number of the first trial's random stream, so that another run can have streams of its
    /// own.
    first_trial: u64,
    /// Whether trials can differ. If they cannot, one is enough.
    pub is_random: bool,
    /// Whether the cutoff ended the trials early. There may then be no trials at all.
    pub is_cut_short: bool,
    pub targets: Vec<Target>,
    /// The record of each service at its target, followed by those of the places across regions.
    pub records: Vec<ServiceRecord>,
    /// For each service, the means across its region, if it is judged by those.
    means: Vec<Option<RegionMean>>,
}

/// The places across one service's region, and its mean figures in each trial.
struct RegionMean {
    places: Arc<[GridPoint]>,
    /// The index of the first place's record.
    first: usize,
    trials: Vec<Trial>,
}

impl RegionMean {
    fn spread<'s>(&'s self, records: &'s [ServiceRecord]) -> Spread<'s> {
        Spread { places: &self.places, records: &records[self.first..][..self.places.len()] }
    }
}

impl<'a> Simulation<'a> {
    /// Prepares to fly the satellites that work `at_s` into the mission. `targets` has one for each
    /// service. Runs with different `series` share no trial.
    pub fn new(
        in_orbit: &'a InOrbit<'a>,
        purchases: &'a [Purchase],
        targets: &[Target],
        at_s: f64,
        series: u32,
    ) -> Self {
        let problem = in_orbit.problem;
        let mut flown = targets.to_vec();
        let mean_of = |service: usize| {
            let asked = &problem.services[service];
            if !asked.is_averaged() || asked.demand.is_some() {
                return None;
            }
            let places = problem.places_across(service);
            let first = flown.len();
            flown.extend(places.iter().map(|place| Target { service, point: Some(place.point) }));
            Some(RegionMean { places, first, trials: Vec::new() })
        };
        let means = (0..targets.len()).map(mean_of).collect();
        let mut flight = Flight::new(problem, &flown, problem.simulation.duration_s);
        // Traffic is counted at random instants, so one trial never tells all of it.
        let is_sampled =
            |service: &Service| service.demand.is_some() || service.min_daily_bytes.is_some();
        let is_random = Deployment::is_random(in_orbit, purchases, at_s)
            || problem.services.iter().any(is_sampled);
        if is_random {
            flight.access.remember_fleets();
        }
        Self {
            in_orbit,
            purchases,
            at_s,
            flight,
            traffic: Traffic::new(problem, &flown),
            first_trial: u64::from(series) << 32,
            is_random,
            is_cut_short: false,
            targets: targets.to_vec(),
            records: flown.iter().map(|_| ServiceRecord::default()).collect(),
            means,
        }
    }

    /// Sets which services are in use. The others are left out of the contention.
    pub fn with_due(mut self, is_due: Vec<bool>) -> Self {
        self.flight.is_due = is_due;
        self
    }

    /// Sets the cutoff that ends the trials early.
    pub fn until(mut self, cutoff: Cutoff) -> Self {
        self.flight.cutoff = cutoff;
        self
    }

    pub fn is_due(&self) -> &[bool] {
        &self.flight.is_due
    }

    pub fn cutoff(&self) -> &Cutoff {
        &self.flight.cutoff
    }

    /// The number of trials so far.
    pub fn trials(&self) -> usize {
        self.records[0].trials.len()
    }

    /// The places and records across a service's region, or `None` unless it is judged by their
    /// mean.
    pub fn spread(&self, service: usize) -> Option<Spread<'_>> {
        self.means[service].as_ref().map(|mean| mean.spread(&self.records))
    }

    /// A service's figures in each trial, as its requirements count them: at its target, or as
    /// means across its region.
    pub fn trials_of(&self, service: usize) -> &[Trial] {
        self.means[service].as_ref().map_or(&self.records[service].trials, |mean| &mean.trials)
    }

    /// A statistic of the lengths of a service's outages, as its requirements count it: at its
    /// target, or as the mean across its region.
    pub fn lengths(&self, service: usize, statistic: Statistic) -> Lengths {
        match self.spread(service) {
            _ if statistic == Statistic::Transfer => Lengths::of_transfer(self.trials_of(service)),
            Some(spread) => spread.statistic(statistic),
            None => self.records[service].statistic(statistic),
        }
    }

    /// Draws the deployment of a trial. The same number always gives the same one.
    fn deployment(&self, trial: usize) -> Deployment<'a> {
        let mut rng =
            trial_rng(self.in_orbit.problem.simulation.seed, self.first_trial + trial as u64);
        Deployment::draw(self.in_orbit, self.purchases, Injection::default(), &mut rng)
    }

    /// How many satellites work in a trial, spares included.
    pub fn working(&self, trial: usize) -> usize {
        self.deployment(trial).alive(self.at_s).count()
    }

    /// The work of one trial, in the unit of [`Flight::work`].
    pub fn work(&self) -> f64 {
        let motions = self.deployment(0).motions(self.at_s);
        self.flight.work(&motions)
            + self.traffic.as_ref().map_or(0.0, |traffic| traffic.work(motions.len()))
    }

    /// Refuses a simulation that would take too long, or give too many results.
    pub fn check_size(&self) -> Result<(), InputError> {
        let trials =
            self.in_orbit.problem.simulation.trials.map_or(FEWEST_TRIALS, |trials| trials as usize);
        self.flight.check_size(
            self.deployment(0).satellites.len(),
            if self.is_random { trials } else { 1 },
        )
    }

    /// Runs the number of trials that the problem asks for. If it gives none, trials go on until
    /// `is_settled` says that they are enough, or the default work is spent.
    pub fn run(&mut self, progress: &Progress, is_settled: impl Fn(&Self) -> bool) {
        let given = if self.is_random {
            self.in_orbit.problem.simulation.trials.map(|trials| trials as usize)
        } else {
            Some(1)
        };
        let affordable =
            || affordable_trials(self.work(), DEFAULT_WORK, WANTED_TRIALS).min(MOST_TRIALS);
        let most = given.unwrap_or_else(affordable);
        progress.begin("simulating", most as u64 * TICKS_PER_TRIAL);
        let mut look = given.unwrap_or(FIRST_LOOK);
        while self.trials() < most && !self.is_cut_short {
            self.run_exactly(look.min(most), progress);
            if given.is_none() && !self.is_cut_short && is_settled(self) {
                break;
            }
            look *= LOOK_GROWTH;
        }
    }

    /// Runs on until there are `trials` trials in all, or one if all would be alike. The cutoff may
    /// end them sooner.
    pub fn run_exactly(&mut self, trials: usize, progress: &Progress) {
        let trials = if self.is_random { trials } else { 1 };
        let batch = (TALLIES_IN_MEMORY / self.records.len()).clamp(BATCH_TRIALS.0, BATCH_TRIALS.1);
        while self.trials() < trials && !self.is_cut_short {
            let numbers = self.trials()..trials.min(self.trials() + batch);
            // Each thread takes the next trial in order, so those that are flown before a cutoff
            // are the first ones.
            let mut flown: Vec<_> = numbers
                .par_bridge()
                .map(|trial| (trial, self.fly(trial, progress, |_, _| (), |()| ())))
                .collect();
            flown.sort_unstable_by_key(|(trial, _)| *trial);
            flown.into_iter().for_each(|(_, tallies)| self.record(tallies));
        }
    }

    /// Runs one trial, and shows its access intervals as [`Flight::fly`] does.
    pub fn run_inspected<T: Send>(
        &mut self,
        progress: &Progress,
        inspect: impl Fn(&[Vec<AccessInterval>], Interval) -> T + Sync,
        take: impl FnMut(T) + Send,
    ) {
        progress.begin("simulating", TICKS_PER_TRIAL);
        let tallies = self.fly(self.trials(), progress, inspect, take);
        self.record(tallies);
    }

    /// Adds the next trial's tallies to the records. `None` stands for a trial that the cutoff
    /// ended, and no trial is recorded after such a one.
    fn record(&mut self, tallies: Option<Vec<Tally>>) {
        self.is_cut_short |= tallies.is_none();
        if self.is_cut_short {
            return;
        }
        let tallies = tallies.unwrap_or_default();
        for (record, service, tally) in
            itertools::izip!(&mut self.records, &self.flight.services, &tallies)
        {
            record.add_trial(service, tally, self.flight.window);
        }
        for mean in self.means.iter_mut().flatten() {
            let trial = mean.spread(&self.records).trial(mean.trials.len());
            mean.trials.push(trial);
        }
    }

    /// Draws and flies one trial, and returns each target's tally, or `None` if the cutoff comes
    /// first.
    fn fly<T: Send>(
        &self,
        trial: usize,
        progress: &Progress,
        inspect: impl Fn(&[Vec<AccessInterval>], Interval) -> T + Sync,
        mut take: impl FnMut(T) + Send,
    ) -> Option<Vec<Tally>> {
        if self.flight.cutoff.has_come() {
            return None;
        }
        let deployment = self.deployment(trial);
        let mut ticks_reported = 0;
        let after_span = |done: f64, inspected: T| {
            let ticks = (done * TICKS_PER_TRIAL as f64) as u64;
            progress.advance(ticks - std::mem::replace(&mut ticks_reported, ticks));
            take(inspected);
        };
        let keep = |service: usize, outages: &[Interval]| {
            self.records[service].add_lengths(outages, self.flight.window)
        };
        let motions = deployment.motions(self.at_s);
        let mut tallies = self.flight.fly(&motions, deployment.seed, inspect, after_span, keep)?;
        if let Some(traffic) = &self.traffic {
            let mut rng = trial_rng(deployment.seed, 0);
            traffic.add_to(&mut tallies, &motions, &self.flight.is_due, || rng.random());
        }
        Some(tallies)
    }
}
