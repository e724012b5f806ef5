//! The launches that the bound on a plan may buy, whichever planes they go to.

use itertools::Itertools;

use crate::design::{GroupOption, LaunchOutcome, PlaneLoad, Shipment, Timing};
use crate::limits;
use crate::optimize::column::Outlay;
use crate::optimize::context::Context;
use crate::optimize::limit::{Bounded, Limit};
use crate::optimize::objective::Objective;
use crate::optimize::program::{Numbers, Program};
use crate::orbit::Formation;
use crate::problem::{Problem, Schedule};

/// What one unit of a variable buys: a loaded launch, an empty one, or a seat with its satellite.
pub struct Bought {
    pub variable: usize,
    entry: usize,
    satellites: u32,
    outlay: Outlay,
    present_cost: f64,
    /// Its kind, if it is one of a shell's first launches.
    pub kind: Option<usize>,
    /// For each load, the first step in which it can serve.
    pub first_steps: Vec<usize>,
    /// For each step, how it may stand by its end. There is no outcome before it is launched.
    pub outcomes: Vec<Vec<LaunchOutcome>>,
}

/// First launches that differ only in which planes they go to. Those of one launch are neighbours.
pub struct LaunchKind {
    pub option: GroupOption,
    pub shipment: Shipment,
    /// How many of them each of a shell's options has.
    counts: Vec<usize>,
}

impl LaunchKind {
    pub fn all(problem: &Problem, options: &[GroupOption]) -> Vec<Self> {
        let key = |option: &GroupOption, shipment: &Shipment| {
            let waits =
                option.waits_s(problem, shipment).into_iter().map(|wait_s| wait_s.round() as u64);
            let loads = shipment.loads.iter().map(|load| load.satellites).zip(waits).collect_vec();
            (shipment.vehicle, option.spares(), loads)
        };
        let keys = options
            .iter()
            .map(|option| option.shipments.iter().map(|each| key(option, each)).counts())
            .collect_vec();
        let all = options
            .iter()
            .flat_map(|option| option.shipments.iter().map(move |each| (option, each)));
        let kind = |(option, shipment): (&GroupOption, &Shipment)| {
            let own = key(option, shipment);
            let counts = keys.iter().map(|counts| counts.get(&own).copied().unwrap_or(0)).collect();
            Self { option: option.clone(), shipment: shipment.clone(), counts }
        };
        all.unique_by(|&(option, shipment)| key(option, shipment)).map(kind).collect()
    }
}

impl Bought {
    pub fn step(&self) -> usize {
        self.outlay.step
    }

    /// The satellites that a seat or an empty launch is expected to have at work by the end of a
    /// step.
    pub fn working(&self, step: usize) -> f64 {
        let each = self.outcomes[step].iter().map(|outcome| outcome.chance * outcome.survivals[0]);
        f64::from(self.satellites) * each.sum::<f64>()
    }

    fn price(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Satellites => self.satellites.into(),
            Objective::Launches => self.outlay.vehicle.is_some().into(),
            Objective::Cost => self.present_cost,
        }
    }

    pub fn usage(&self, limit: &Limit) -> f64 {
        match limit.on {
            Bounded::Total(objective) => self.price(objective),
            Bounded::Entry(entry) if entry == self.entry => self.satellites.into(),
            _ => limit.usage_by(&self.outlay),
        }
    }
}

/// Adds the variables of launches to a program.
pub struct Buyer<'a> {
    pub context: &'a Context<'a>,
    pub schedule: &'a Schedule,
    pub objective: Objective,
    pub program: &'a mut Program,
}

impl Buyer<'_> {
    /// A shipment of an option in one step, at a cost as planned. `is_launch` is false for a seat.
    fn buy(
        &mut self,
        option: &GroupOption,
        shipment: &Shipment,
        step: usize,
        (cost, is_launch): (f64, bool),
    ) -> Bought {
        let (problem, schedule) = (self.context.problem(), self.schedule);
        let timing = Timing::launched(Some(schedule.elapsed_s(step)));
        let entry = problem.candidates[option.candidate].entry;
        let share = shipment.expected_share(problem, timing, |at_s| problem.mission.discount(at_s));
        let by_end = |later: usize| {
            let in_orbit = &self.context.estimator.in_orbit;
            let outcomes =
                || in_orbit.outcomes(option, timing, shipment, schedule.elapsed_s(later + 1));
            if later < step { Vec::new() } else { outcomes().into_vec() }
        };
        let satellites = shipment.satellites();
        let first_step = |arrival_s: f64| {
            (step..schedule.steps())
                .find(|&own| arrival_s < schedule.elapsed_s(own + 1))
                .unwrap_or(usize::MAX)
        };
        let arrivals_s = self.context.estimator.in_orbit.arrivals_s(option, timing, shipment);
        let mut bought = Bought {
            variable: 0,
            entry,
            satellites,
            outlay: Outlay {
                step,
                year: schedule.year(step),
                vehicle: shipment.vehicle.filter(|_| is_launch),
                cost,
            },
            present_cost: cost * share - self.context.model.rebate(entry) * f64::from(satellites),
            kind: None,
            first_steps: arrivals_s.into_iter().map(first_step).collect(),
            outcomes: (0..schedule.steps()).map(by_end).collect(),
        };
        bought.variable = self.program.add_variable(
            bought.price(self.objective),
            limits::SATELLITES.into(),
            Numbers::Whole,
        );
        bought
    }

    /// The launches that first fill the planes of a shell, in any steps. `copies` has the variable
    /// of each of its options.
    pub fn first_launches(&mut self, kinds: &[LaunchKind], copies: &[usize]) -> Vec<Bought> {
        let (mut bought, steps) = (Vec::new(), self.schedule.steps());
        for (kind, LaunchKind { option, shipment, counts }) in kinds.iter().enumerate() {
            let price = (shipment.cost(self.context.problem(), option.candidate), true);
            let first = bought.len();
            let in_step =
                |step| Bought { kind: Some(kind), ..self.buy(option, shipment, step, price) };
            bought.extend((0..steps).map(in_step));
            let needed = copies.iter().zip(counts).filter(|(_, count)| **count > 0);
            let needed = needed.map(|(&copies, &count)| (copies, -(count as f64)));
            let flown = bought[first..].iter().map(|each| (each.variable, 1.0));
            self.program.exactly(flown.chain(needed).collect(), 0.0);
        }
        bought
    }

    /// Launches to a candidate on any vehicle, in any step and with any load.
    pub fn any_launches(&mut self, candidate: usize) -> Vec<Bought> {
        let problem = self.context.problem();
        let option = GroupOption::unlaunched(candidate, Formation::SINGLE);
        let carrying = |vehicle, satellites| Shipment {
            vehicle,
            loads: [PlaneLoad { plane: 0, satellites }].into(),
            ..option.shipments[0].clone()
        };
        let satellite_cost = problem.satellite_cost(candidate);
        let mut bought = Vec::new();
        for step in 0..self.schedule.steps() {
            if problem.vehicles.is_empty() {
                bought.push(self.buy(&option, &carrying(None, 1), step, (satellite_cost, false)));
            }
            for (index, vehicle) in problem.vehicles.iter().enumerate() {
                let Ok(load) = problem.launch_load(vehicle, &problem.candidates[candidate]) else {
                    continue;
                };
                let launch =
                    self.buy(&option, &carrying(Some(index), 0), step, (vehicle.cost, true));
                let seat = self.buy(
                    &option,
                    &carrying(Some(index), 1),
                    step,
                    (satellite_cost + problem.seat_cost(vehicle, candidate), false),
                );
                self.program
                    .at_least(vec![(launch.variable, load.into()), (seat.variable, -1.0)], 0.0);
                bought.extend([launch, seat]);
            }
        }
        bought
    }
}
