//! Reflights: the attempts that a shipment may take if lost launches are flown again, and the
//! outcomes that it may have at an instant.
//!
//! With a reliability r, attempt k (from 0) is flown with chance (1 − r)^k, and is the one that
//! arrives with chance r·(1 − r)^k. That is the geometric distribution.

use smallvec::SmallVec;

use super::{GroupOption, InOrbit, Layout, Shipment, Timing};
use crate::problem::Problem;

/// An attempt that is less likely than this is never flown.
const NEVER_FLOWN: f64 = 1e-16;

/// An attempt that is less likely than this is taken to be as old as the one before it. That
/// overstates an outage by less than this.
const POOLED_BELOW: f64 = 1e-7;

/// One try at flying a shipment.
#[derive(Debug, Clone, Copy)]
pub struct Attempt {
    pub timing: Timing,
    /// The time from the planned launch to this attempt.
    pub delay_s: f64,
    /// The chance that this attempt is flown, which is the chance that all before it were lost.
    pub chance_flown: f64,
}

/// One state that a shipment may be in at an instant, and its chance.
#[derive(Debug, Clone)]
pub struct LaunchOutcome {
    pub chance: f64,
    /// For each load, the chance that one of its satellites works. It is zero if the load has not
    /// arrived.
    pub survivals: SmallVec<[f64; 2]>,
}

impl LaunchOutcome {
    /// Whether any of the shipment's satellites may be serving in this outcome.
    pub fn has_satellites(&self) -> bool {
        self.survivals.iter().any(|&survival| survival > 0.0)
    }
}

impl Shipment {
    /// Whether the shipment may be lost and is then flown again, in a group that has this timing.
    /// Only a plan has reflights.
    pub fn is_reflown(&self, problem: &Problem, group: Timing) -> bool {
        group.launch_s.is_some()
            && self.vehicle.is_some_and(|vehicle| problem.vehicles[vehicle].is_reflown())
    }

    /// The launch as it is planned, and then each reflight before the mission ends.
    pub fn attempts<'p>(
        &self,
        problem: &'p Problem,
        group: Timing,
    ) -> impl Iterator<Item = Attempt> + use<'p> {
        let planned = self.timing(problem, group);
        let chance_lost = 1.0 - self.reliability(problem);
        let reflight_s = self.vehicle.and_then(|vehicle| problem.vehicles[vehicle].reflight_s);
        (0..).map_while(move |number: i32| {
            if number == 0 {
                return Some(Attempt { timing: planned, delay_s: 0.0, chance_flown: 1.0 });
            }
            let planned_s = planned.launch_s?;
            let launch_s = problem.mission.later_s(planned_s, f64::from(number) * reflight_s?);
            let chance_flown = chance_lost.powi(number);
            (chance_flown > NEVER_FLOWN && launch_s < problem.mission.end_s()).then_some(Attempt {
                timing: Timing::launched(Some(launch_s)),
                delay_s: launch_s - planned_s,
                chance_flown,
            })
        })
    }

    /// The shipment's expected cost with its reflights, as a multiple of the cost of one attempt.
    /// `worth` gives the discount factor of a payment from its time.
    pub fn expected_cost_factor(
        &self,
        problem: &Problem,
        group: Timing,
        worth: impl Fn(f64) -> f64,
    ) -> f64 {
        let weight =
            |attempt: Attempt| attempt.chance_flown * worth(attempt.timing.launch_s.unwrap_or(0.0));
        self.attempts(problem, group).map(weight).sum()
    }

    /// Roughly the most outcomes that the shipment can have at one instant.
    pub fn most_outcomes(&self, problem: &Problem) -> usize {
        let attempts = self.attempts(problem, Timing::launched(Some(0.0)));
        1 + attempts.take_while(|attempt| attempt.chance_flown >= POOLED_BELOW).count()
    }
}

impl GroupOption {
    pub fn is_reflown(&self, problem: &Problem, timing: Timing) -> bool {
        self.shipments.iter().any(|shipment| shipment.is_reflown(problem, timing))
    }

    /// Whether the group's satellites take whichever slots of their planes are empty. Reflights
    /// make the launches of a group arrive at different times, as a roll-out does.
    pub fn is_stocked(&self, problem: &Problem, timing: Timing) -> bool {
        match self.layout {
            Layout::Stocked { .. } => true,
            Layout::Filled { .. } => self.shipments.len() > 1 && self.is_reflown(problem, timing),
            Layout::Optimized { .. } => false,
        }
    }
}

impl InOrbit<'_> {
    /// For each load of a shipment, the instant after which it serves if this attempt succeeds.
    pub fn arrivals_after_s(
        &self,
        option: &GroupOption,
        timing: Timing,
        shipment: &Shipment,
        attempt: Attempt,
    ) -> SmallVec<[f64; 2]> {
        let planned = shipment.timing(self.problem, timing);
        let waits_s = option.waits_s(self.problem, shipment).into_iter();
        waits_s.map(|wait_s| self.arrival_s(planned, attempt.delay_s + wait_s)).collect()
    }

    /// The states that a shipment may be in at `at_s`. Their chances add up to one.
    pub fn outcomes(
        &self,
        option: &GroupOption,
        timing: Timing,
        shipment: &Shipment,
        at_s: f64,
    ) -> SmallVec<[LaunchOutcome; 2]> {
        let reliability = shipment.reliability(self.problem);
        let mut outcomes = SmallVec::new();
        let mut chance_all_lost = 1.0;
        let attempts = shipment.attempts(self.problem, timing);
        for attempt in attempts.take_while(|attempt| attempt.timing.is_launched(at_s)) {
            let survival = attempt.timing.survival(self.problem, at_s);
            let arrivals_s = self.arrivals_after_s(option, timing, shipment, attempt);
            let if_there = |&arrival_s: &f64| if arrival_s < at_s { survival } else { 0.0 };
            let outcome = LaunchOutcome {
                chance: attempt.chance_flown * reliability,
                survivals: arrivals_s.iter().map(if_there).collect(),
            };
            add_outcome(&mut outcomes, outcome, attempt.chance_flown < POOLED_BELOW);
            chance_all_lost = attempt.chance_flown * (1.0 - reliability);
        }
        if chance_all_lost > 0.0 {
            let survivals = SmallVec::from_elem(0.0, shipment.loads.len());
            add_outcome(&mut outcomes, LaunchOutcome { chance: chance_all_lost, survivals }, false);
        }
        outcomes
    }

    /// The chance that a shipment is not lost, counting the reflights whose loads all serve at
    /// `at_s`. Reflights never make it exactly 1.
    pub fn reliability_by(
        &self,
        option: &GroupOption,
        timing: Timing,
        shipment: &Shipment,
        at_s: f64,
    ) -> f64 {
        let serves = |&attempt: &Attempt| {
            let arrivals_s = self.arrivals_after_s(option, timing, shipment, attempt);
            arrivals_s.iter().all(|&arrival_s| arrival_s < at_s)
        };
        let last = shipment.attempts(self.problem, timing).skip(1).take_while(serves).last();
        let reliability = shipment.reliability(self.problem);
        last.map_or(reliability, |last| {
            (1.0 - last.chance_flown * (1.0 - reliability)).min(1.0 - f64::EPSILON)
        })
    }
}

/// Adds `new` to `outcomes`, merging it into the latest one with the same survivals if there is
/// one. With `is_pooled`, it is enough that the same loads are serving in both.
fn add_outcome(outcomes: &mut SmallVec<[LaunchOutcome; 2]>, new: LaunchOutcome, is_pooled: bool) {
    let is_alike = |(known, new): (&f64, &f64)| {
        if is_pooled { (*known > 0.0) == (*new > 0.0) } else { known == new }
    };
    let mut latest_first = outcomes.iter_mut().rev();
    match latest_first.find(|known| known.survivals.iter().zip(&new.survivals).all(is_alike)) {
        Some(known) => known.chance += new.chance,
        None => outcomes.push(new),
    }
}
