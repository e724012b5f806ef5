//! Deployments of a design, drawn and flown trial by trial.

use std::sync::Arc;

use rand::RngExt;
use rayon::prelude::*;

use super::accumulator::Tally;
use super::deployment::{Deployment, trial_rng};
use super::flight::Flight;
use super::record::{Lengths, ServiceRecord, Trial};
use super::spread::Spread;
use super::traffic::Traffic;
use crate::cutoff::Cutoff;
use crate::design::{InOrbit, Purchase};
use crate::error::InputError;
use crate::problem::{GridPoint, Injection, Service, Statistic, Target};
use crate::progress::Progress;
use crate::sky::{AccessInterval, Interval};

/// Unless the trials are given, they stop at about this much of [`Flight::work`], which is a second
/// or two.
pub const DEFAULT_WORK: f64 = 2.5e8;
/// Fewer trials give a wide interval, so the default effort is stretched to reach so many, up to
/// this many times.
const WANTED_TRIALS: usize = 16;
const MOST_STRETCH: f64 = 4.0;
/// One trial gives no interval at all.
const FEWEST_TRIALS: usize = 2;
const MOST_TRIALS: usize = 50_000;
/// The verdicts are first looked at after so many trials, and then each time that their number has
/// grown so much.
const FIRST_LOOK: usize = 200;
const LOOK_GROWTH: usize = 4;
/// Trials are flown in batches that hold about so many tallies, within these numbers of trials.
const TALLIES_IN_MEMORY: usize = 100_000;
const BATCH_TRIALS: (usize, usize) = (4, 512);
/// The steps of progress that one trial makes.
pub const TICKS_PER_TRIAL: u64 = 100;

/// The default number of trials, where each takes so much of an `effort` that is in the same unit.
pub fn affordable_trials(work: f64, effort: f64, wanted: usize) -> usize {
    let stretched = ((MOST_STRETCH * effort / work) as usize).clamp(FEWEST_TRIALS, wanted);
    ((effort / work) as usize).max(stretched)
}

pub struct Simulation<'a> {
    in_orbit: &'a InOrbit<'a>,
    purchases: &'a [Purchase],
    at_s: f64,
    flight: Flight<'a>,
    traffic: Option<Traffic>,
    /// Trials are numbered from here, so that another run can have seeds of its own.
    first_trial: u64,
    pub is_random: bool,
    /// Whether the cutoff ended the trials early. There may then be none.
    pub is_cut_short: bool,
    pub targets: Vec<Target>,
    /// Of each service at its target, and then of the further places.
    pub records: Vec<ServiceRecord>,
    /// For each service that is judged by its region's mean.
    means: Vec<Option<RegionMean>>,
}

struct RegionMean {
    places: Arc<[GridPoint]>,
    /// Where their records begin.
    first: usize,
    trials: Vec<Trial>,
}

impl RegionMean {
    fn spread<'s>(&'s self, records: &'s [ServiceRecord]) -> Spread<'s> {
        Spread { places: &self.places, records: &records[self.first..][..self.places.len()] }
    }
}

impl<'a> Simulation<'a> {
    /// Flies the satellites that work `at_s` into the mission. Runs with different `series` share
    /// no trial.
    pub fn new(
        in_orbit: &'a InOrbit<'a>,
        purchases: &'a [Purchase],
        targets: &[Target],
        at_s: f64,
        series: u32,
    ) -> Self {
        let (problem, mut flown) = (in_orbit.problem, targets.to_vec());
        let mean_of = |service: usize| {
            let own = &problem.services[service];
            (own.is_averaged() && own.demand.is_none()).then(|| {
                let (places, first) = (problem.places_across(service), flown.len());
                flown.extend(places.iter().map(|own| Target { service, point: Some(own.point) }));
                RegionMean { places, first, trials: Vec::new() }
            })
        };
        let means = (0..targets.len()).map(mean_of).collect();
        let mut flight = Flight::new(problem, &flown, problem.simulation.duration_s);
        // Traffic is counted at random instants, so one trial never tells all of it.
        let is_sampled = |own: &Service| own.demand.is_some() || own.min_daily_bytes.is_some();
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

    /// Leaves the other services out of the contention.
    pub fn with_due(mut self, is_due: Vec<bool>) -> Self {
        self.flight.is_due = is_due;
        self
    }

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

    pub fn trials(&self) -> usize {
        self.records[0].trials.len()
    }

    /// The places of a service that is judged by its region's mean.
    pub fn spread(&self, service: usize) -> Option<Spread<'_>> {
        self.means[service].as_ref().map(|mean| mean.spread(&self.records))
    }

    /// As a service's requirements count them: at its target, or as means across its region.
    pub fn trials_of(&self, service: usize) -> &[Trial] {
        self.means[service].as_ref().map_or(&self.records[service].trials, |mean| &mean.trials)
    }

    /// Likewise.
    pub fn lengths(&self, service: usize, statistic: Statistic) -> Lengths {
        match self.spread(service) {
            _ if statistic == Statistic::Transfer => Lengths::of_transfer(self.trials_of(service)),
            Some(spread) => spread.statistic(statistic),
            None => self.records[service].statistic(statistic),
        }
    }

    fn deployment(&self, trial: usize) -> Deployment<'a> {
        let mut rng =
            trial_rng(self.in_orbit.problem.simulation.seed, self.first_trial + trial as u64);
        Deployment::draw(self.in_orbit, self.purchases, Injection::default(), &mut rng)
    }

    /// How many satellites work in a trial, spares included.
    pub fn working(&self, trial: usize) -> usize {
        self.deployment(trial).alive(self.at_s).count()
    }

    /// Of one trial; see [`Flight::work`].
    pub fn work(&self) -> f64 {
        let motions = self.deployment(0).motions(self.at_s);
        self.flight.work(&motions)
            + self.traffic.as_ref().map_or(0.0, |own| own.work(motions.len()))
    }

    pub fn check_size(&self) -> Result<(), InputError> {
        let trials =
            self.in_orbit.problem.simulation.trials.map_or(FEWEST_TRIALS, |trials| trials as usize);
        self.flight.check_size(
            self.deployment(0).satellites.len(),
            if self.is_random { trials } else { 1 },
        )
    }

    /// Runs the trials that the problem asks for, or else as many as settle the matter within the
    /// usual effort.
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

    /// Runs on until there are so many trials, or one if all would be alike.
    pub fn run_exactly(&mut self, trials: usize, progress: &Progress) {
        let trials = if self.is_random { trials } else { 1 };
        let batch = (TALLIES_IN_MEMORY / self.records.len()).clamp(BATCH_TRIALS.0, BATCH_TRIALS.1);
        while self.trials() < trials && !self.is_cut_short {
            let numbers = self.trials()..trials.min(self.trials() + batch);
            // Each thread takes the next trial, so that those flown before a cutoff are the first.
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

    fn record(&mut self, tallies: Option<Vec<Tally>>) {
        self.is_cut_short |= tallies.is_none();
        let tallies = tallies.filter(|_| !self.is_cut_short).unwrap_or_default();
        for (record, service, tally) in
            itertools::izip!(&mut self.records, &self.flight.services, &tallies)
        {
            record.add_trial(service, tally, self.flight.window);
        }
        for mean in self.means.iter_mut().flatten().filter(|_| !self.is_cut_short) {
            let trial = mean.spread(&self.records).trial(mean.trials.len());
            mean.trials.push(trial);
        }
    }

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
        let (deployment, mut told) = (self.deployment(trial), 0);
        let after_span = |done: f64, inspected: T| {
            let ticks = (done * TICKS_PER_TRIAL as f64) as u64;
            progress.advance(ticks - std::mem::replace(&mut told, ticks));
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
