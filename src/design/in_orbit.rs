//! What is in orbit besides the design, and when each satellite is in service.

use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::Purchase;
use super::flying::Flying;
use super::shipment::Shipment;
use super::{GroupOption, Timing};
use crate::problem::{FixedPlane, OrbitState, Problem, Schedule, Service};
use crate::time::{after, seconds_between};

/// The satellites that a problem gives, and the calendar by which they and a design's satellites
/// enter service. Times count from the problem's epoch.
pub struct InOrbit<'p> {
    pub problem: &'p Problem,
    /// The satellites of the fleets, and of the fixed planes whose phases are known.
    pub flying: Flying,
    /// The groups that `[[orbit]]` entries say are flying.
    pub groups: Vec<Purchase>,
    /// The start of each step of a plan. It is empty outside a plan. A satellite that arrives
    /// within a step serves from the next.
    step_starts_s: Vec<f64>,
    /// A cache for [`Self::state`], by the candidate and the bits of the launch time and of the
    /// instant.
    states: RwLock<FxHashMap<(usize, u64, u64), OrbitState>>,
}

/// The numbers of given satellites that are in service and retired at some time. They identify the
/// set that is in service, so times with equal cohorts have the same satellites.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Cohort {
    serving: usize,
    retired: usize,
}

impl<'p> InOrbit<'p> {
    /// Gathers what is in orbit. With a schedule, services are judged at the end of each of its
    /// steps.
    pub fn new(problem: &'p Problem, schedule: Option<&Schedule>) -> Self {
        let starts_s = schedule
            .iter()
            .flat_map(|schedule| (0..schedule.steps()).map(|step| schedule.elapsed_s(step)));
        Self {
            problem,
            flying: Flying::new(problem),
            groups: Purchase::flying(problem),
            step_starts_s: starts_s.collect(),
            states: RwLock::default(),
        }
    }

    /// How far a group's satellites have sunk at `at_s` in a plan, or outside a plan at the end of
    /// their life. A reflight is taken to be as low as the planned launch would have been.
    pub fn state(&self, option: &GroupOption, timing: Timing, at_s: f64) -> OrbitState {
        let problem = self.problem;
        let candidate = option.candidate;
        if self.step_starts_s.is_empty() || !problem.satellite.sinks() {
            return problem.final_state(candidate);
        }
        let launch_s = option.common_launch_s(problem, timing).unwrap_or(0.0);
        let key = (candidate, launch_s.to_bits(), at_s.to_bits());
        let known = self.states.read().unwrap_or_else(PoisonError::into_inner).get(&key).copied();
        known.unwrap_or_else(|| {
            let state = problem.state_at(candidate, launch_s, at_s);
            self.states.write().unwrap_or_else(PoisonError::into_inner).insert(key, state);
            state
        })
    }

    /// Whether a service must be met in the step that ends at `at_s`. Outside a plan, every service
    /// must.
    pub fn is_due(&self, service: &Service, at_s: f64) -> bool {
        let begun = self.step_starts_s.partition_point(|&start_s| start_s < at_s);
        let start = |&start_s: &f64| after(self.problem.epoch(), start_s);
        self.step_starts_s[..begun].last().map(start).is_none_or(|start| service.is_due_on(start))
    }

    /// Whether a given satellite, whose age at the epoch is `age_s`, has been launched and has not
    /// retired at `at_s`. In a plan, it must have been launched by the start of the step.
    pub fn in_service(&self, age_s: f64, at_s: f64) -> bool {
        let window_s = self.problem.before_window_s();
        let begun = self.step_starts_s.partition_point(|&start_s| start_s < at_s);
        let launched_by_s =
            self.step_starts_s[..begun].last().copied().unwrap_or(at_s.max(window_s).max(0.0));
        age_s + launched_by_s >= 0.0 && !self.problem.satellite.is_retired(age_s + at_s)
    }

    /// The time after which a new satellite serves, if it first waits for `wait_s` after its
    /// launch. In a plan, a wait is rounded up to the start of a step.
    ///
    /// The time is infinite if the satellite arrives too late to serve. Otherwise, for a satellite
    /// without a launch date it is negative, so that the satellite serves from time zero.
    pub fn arrival_s(&self, timing: Timing, wait_s: f64) -> f64 {
        let mission_s = self.problem.mission.duration_s;
        match timing.launch_s {
            None if mission_s.is_some_and(|mission_s| wait_s > mission_s) => f64::INFINITY,
            None => -1.0,
            Some(launch_s) if wait_s == 0.0 || self.step_starts_s.is_empty() => launch_s + wait_s,
            Some(launch_s) => self
                .step_starts_s
                .iter()
                .copied()
                .find(|&start_s| start_s >= launch_s + wait_s)
                .unwrap_or(f64::INFINITY),
        }
    }

    /// The time after which each load of a group's shipment serves; see [`Self::arrival_s`].
    pub fn arrivals_s(
        &self,
        option: &GroupOption,
        timing: Timing,
        shipment: &Shipment,
    ) -> Vec<f64> {
        let of_shipment = shipment.timing(self.problem, timing);
        option
            .waits_s(self.problem, shipment)
            .into_iter()
            .map(|wait_s| self.arrival_s(of_shipment, wait_s))
            .collect()
    }

    /// The time after which each satellite of a group serves, in the order of its shipments.
    pub fn satellite_arrivals_s(&self, option: &GroupOption, timing: Timing) -> Vec<f64> {
        let of_shipment = |shipment: &Shipment| {
            let loads =
                shipment.loads.clone().into_iter().zip(self.arrivals_s(option, timing, shipment));
            loads.flat_map(|(load, arrival_s)| {
                std::iter::repeat_n(arrival_s, load.satellites as usize)
            })
        };
        option.shipments.iter().flat_map(of_shipment).collect()
    }

    /// How many satellites the fleets and fixed planes have in service, before failures.
    pub fn fixed_satellites(&self, at_s: f64) -> usize {
        self.cohort(at_s).serving
            + self
                .problem
                .fixed_planes
                .iter()
                .filter(|plane| self.is_random_and_serving(plane, at_s))
                .map(|plane| plane.satellites() as usize)
                .sum::<usize>()
    }

    /// Whether a fixed plane has random phases and is in service at `at_s`.
    pub fn is_random_and_serving(&self, plane: &FixedPlane, at_s: f64) -> bool {
        plane.has_random_phases()
            && self.in_service(seconds_between(plane.launched, self.problem.epoch()), at_s)
    }

    /// Counts the satellites of `flying` that are in service, and those that are retired, at
    /// `at_s`.
    pub fn cohort(&self, at_s: f64) -> Cohort {
        let runs = self.flying.ages_s.chunk_by(|a, b| a == b);
        runs.fold(Cohort::default(), |Cohort { serving, retired }, run| {
            let count = |holds: bool| if holds { run.len() } else { 0 };
            Cohort {
                serving: serving + count(self.in_service(run[0], at_s)),
                retired: retired + count(self.problem.satellite.is_retired(run[0] + at_s)),
            }
        })
    }
}
