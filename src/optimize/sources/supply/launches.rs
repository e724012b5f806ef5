//! The launches that the bound on a plan may buy, whichever planes they go to.

use itertools::Itertools;

use crate::design::{GroupOption, PlaneLoad, Shipment, Timing};
use crate::limits;
use crate::optimize::column::Outlay;
use crate::optimize::context::Context;
use crate::optimize::limit::{Bounded, Limit};
use crate::optimize::objective::Objective;
use crate::optimize::program::{Numbers, Program};
use crate::orbit::Formation;
use crate::problem::Schedule;

/// What one unit of a variable buys: a loaded launch, an empty one, or a seat with its satellite.
pub struct Bought {
    pub variable: usize,
    entry: usize,
    satellites: u32,
    outlay: Outlay,
    present_cost: f64,
    /// For each step, the satellites that it is expected to have at work by its end.
    pub working: Vec<f64>,
}

impl Bought {
    pub fn step(&self) -> usize {
        self.outlay.step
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

/// The satellites of some shipments that are expected to be at work in their planes at an instant.
pub fn working(
    context: &Context,
    option: &GroupOption,
    timing: Timing,
    shipments: &[Shipment],
    at_s: f64,
) -> f64 {
    let of_shipment = |shipment: &Shipment| -> f64 {
        let outcomes = context.estimator.in_orbit.outcomes(option, timing, shipment, at_s);
        let loads = outcomes.iter().flat_map(|outcome| {
            let loads = shipment.loads.iter().zip(&outcome.survivals);
            loads.map(|(load, survival)| outcome.chance * survival * f64::from(load.satellites))
        });
        loads.sum()
    };
    shipments.iter().map(of_shipment).sum()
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
            working(
                self.context,
                option,
                timing,
                std::slice::from_ref(shipment),
                schedule.elapsed_s(later + 1),
            )
        };
        let satellites = shipment.satellites();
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
            working: (0..schedule.steps())
                .map(|later| if later < step { 0.0 } else { by_end(later) })
                .collect(),
        };
        let numbers = if is_launch { Numbers::Whole } else { Numbers::Fractional };
        bought.variable = self.program.add_variable(
            bought.price(self.objective),
            limits::SATELLITES.into(),
            numbers,
        );
        bought
    }

    /// The launches that first fill the planes of some options, in any steps. `copies` has the
    /// variable of each option.
    pub fn first_launches(&mut self, options: &[&GroupOption], copies: &[usize]) -> Vec<Bought> {
        let problem = self.context.problem();
        // Launches are alike if they differ only in the numbers of their planes.
        let kind = |option: &GroupOption, shipment: &Shipment| {
            let waits =
                option.waits_s(problem, shipment).into_iter().map(|wait_s| wait_s.round() as u64);
            (
                shipment.vehicle,
                shipment.loads.iter().map(|load| load.satellites).zip(waits).collect_vec(),
            )
        };
        let all = options
            .iter()
            .flat_map(|&option| option.shipments.iter().map(move |each| (option, each)));
        let mut bought = Vec::new();
        for (option, shipment) in all.unique_by(|&(option, shipment)| kind(option, shipment)) {
            let price = (shipment.cost(problem, option.candidate), true);
            let first = bought.len();
            bought.extend(
                (0..self.schedule.steps()).map(|step| self.buy(option, shipment, step, price)),
            );
            let own = kind(option, shipment);
            let needed = options.iter().zip(copies).map(|(other, &copies)| {
                (
                    copies,
                    -(other.shipments.iter().filter(|each| kind(other, each) == own).count()
                        as f64),
                )
            });
            let flown = bought[first..].iter().map(|each| (each.variable, 1.0));
            self.program.exactly(flown.chain(needed.filter(|term| term.1 != 0.0)).collect(), 0.0);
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
        let satellite_cost = problem.entry_of(candidate).cost;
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
                    (satellite_cost + vehicle.seat_cost, false),
                );
                self.program
                    .at_least(vec![(launch.variable, load.into()), (seat.variable, -1.0)], 0.0);
                bought.extend([launch, seat]);
            }
        }
        bought
    }
}
