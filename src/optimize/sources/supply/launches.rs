//! The variables for the launches that the bound on a plan may buy, without saying to which planes
//! they go.

use itertools::Itertools;

use crate::design::{GroupOption, LaunchOutcome, PlaneLoad, Shipment, Timing};
use crate::limits;
use crate::optimize::column::Outlay;
use crate::optimize::context::Context;
use crate::optimize::limit::{Limit, Limited};
use crate::optimize::objective::Objective;
use crate::optimize::program::{Numbers, Program};
use crate::orbit::Formation;
use crate::problem::{Problem, Schedule};

/// A variable of the program, and what one unit of it buys: a loaded launch, an empty launch, or a
/// seat with its satellite.
pub struct LaunchVariable {
    pub variable: usize,
    entry: usize,
    satellites: u32,
    outlay: Outlay,
    present_cost: f64,
    /// The index of its [`LaunchKind`], if it is one of a shell's first launches.
    pub kind: Option<usize>,
    /// For each load, the first step in which it can serve.
    pub first_steps: Vec<usize>,
    /// For each step, the outcomes that it may have had by the end of that step. There are none
    /// before it is launched.
    pub outcomes: Vec<Vec<LaunchOutcome>>,
}

/// The first launches of a shell that differ only in which planes they go to. The planes of one
/// launch are neighbours.
pub struct LaunchKind {
    /// One of the options that have such a launch, of which `shipment` is an example.
    pub option: GroupOption,
    pub shipment: Shipment,
    /// For each of the shell's options, how many such launches it has.
    counts: Vec<usize>,
}

impl LaunchKind {
    /// The kinds of launch among a shell's options. Launches are of one kind if they have the same
    /// vehicle, spares, loads and drift times.
    pub fn all(problem: &Problem, options: &[GroupOption]) -> Vec<Self> {
        let key = |option: &GroupOption, shipment: &Shipment| {
            let waits =
                option.waits_s(problem, shipment).into_iter().map(|wait_s| wait_s.round() as u64);
            let loads = shipment.loads.iter().map(|load| load.satellites).zip(waits).collect_vec();
            (shipment.vehicle, option.spares(), loads)
        };
        let keys = options
            .iter()
            .map(|option| option.shipments.iter().map(|shipment| key(option, shipment)).counts())
            .collect_vec();
        let all = options
            .iter()
            .flat_map(|option| option.shipments.iter().map(move |shipment| (option, shipment)));
        let kind = |(option, shipment): (&GroupOption, &Shipment)| {
            let its_key = key(option, shipment);
            let counts =
                keys.iter().map(|counts| counts.get(&its_key).copied().unwrap_or(0)).collect();
            Self { option: option.clone(), shipment: shipment.clone(), counts }
        };
        all.unique_by(|&(option, shipment)| key(option, shipment)).map(kind).collect()
    }
}

impl LaunchVariable {
    /// The step in which it is launched.
    pub fn step(&self) -> usize {
        self.outlay.step
    }

    /// For a seat or an empty launch, the expected number of its satellites that work at the end of
    /// a step.
    pub fn working(&self, step: usize) -> f64 {
        let chances =
            self.outcomes[step].iter().map(|outcome| outcome.chance * outcome.survivals[0]);
        f64::from(self.satellites) * chances.sum::<f64>()
    }

    fn price(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Satellites => self.satellites.into(),
            Objective::Launches => self.outlay.vehicle.is_some().into(),
            Objective::Cost => self.present_cost,
        }
    }

    /// How much of a limit one unit of the variable uses.
    pub fn usage(&self, limit: &Limit) -> f64 {
        match limit.on {
            Limited::Total(objective) => self.price(objective),
            Limited::Entry(entry) if entry == self.entry => self.satellites.into(),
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
    /// Adds the variable for a shipment of an option in one step. `cost` is its planned cost,
    /// without reflights or discounting. `is_launch` is false for a seat.
    fn buy(
        &mut self,
        option: &GroupOption,
        shipment: &Shipment,
        step: usize,
        (cost, is_launch): (f64, bool),
    ) -> LaunchVariable {
        let problem = self.context.problem();
        let schedule = self.schedule;
        let timing = Timing::launched(Some(schedule.elapsed_s(step)));
        let entry = problem.candidates[option.candidate].entry;
        let share =
            shipment.expected_cost_factor(problem, timing, |at_s| problem.mission.discount(at_s));
        let by_end = |later: usize| {
            let in_orbit = &self.context.estimator.in_orbit;
            let outcomes =
                || in_orbit.outcomes(option, timing, shipment, schedule.elapsed_s(later + 1));
            if later < step { Vec::new() } else { outcomes().into_vec() }
        };
        let satellites = shipment.satellites();
        let first_step = |arrival_s: f64| {
            (step..schedule.steps())
                .find(|&later| arrival_s < schedule.elapsed_s(later + 1))
                .unwrap_or(usize::MAX)
        };
        let arrivals_s = self.context.estimator.in_orbit.arrivals_s(option, timing, shipment);
        let mut bought = LaunchVariable {
            variable: 0,
            entry,
            satellites,
            outlay: Outlay {
                step,
                year: schedule.year(step),
                vehicle: if is_launch { shipment.vehicle } else { None },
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

    /// Adds a variable for each kind of a shell's first launches in each step. The launches of a
    /// kind must add up to what the shell's copies need. `copies` has the variable for the copies
    /// of each of its options.
    pub fn first_launches(
        &mut self,
        kinds: &[LaunchKind],
        copies: &[usize],
    ) -> Vec<LaunchVariable> {
        let mut bought = Vec::new();
        let steps = self.schedule.steps();
        for (kind, LaunchKind { option, shipment, counts }) in kinds.iter().enumerate() {
            let price = (shipment.cost(self.context.problem(), option.candidate), true);
            let first = bought.len();
            let in_step = |step| LaunchVariable {
                kind: Some(kind),
                ..self.buy(option, shipment, step, price)
            };
            bought.extend((0..steps).map(in_step));
            let needed = copies.iter().zip(counts).filter(|(_, count)| **count > 0);
            let needed = needed.map(|(&copies, &count)| (copies, -(count as f64)));
            let flown = bought[first..].iter().map(|launch| (launch.variable, 1.0));
            self.program.exactly(flown.chain(needed).collect(), 0.0);
        }
        bought
    }

    /// Adds variables for launches to a candidate on any vehicle, in any step and with any load.
    /// Empty launches and seats are bought separately, and the seats must fit on the launches.
    pub fn any_launches(&mut self, candidate: usize) -> Vec<LaunchVariable> {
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
