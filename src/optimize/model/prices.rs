//! What a model's columns cost, with discounting, reflights and rebates.

use super::{Favoured, Model};
use crate::design::{GroupOption, Shipment};
use crate::optimize::column::{Column, Outlay};
use crate::optimize::objective::Objective;
use crate::problem::{Problem, Vehicle};

impl Model {
    /// Makes the column of a group at this model's prices, without adding it to the model.
    pub fn priced(&self, problem: &Problem, option: GroupOption) -> Column {
        self.repriced(problem, Column::of(problem, option))
    }

    /// Returns a column with the present cost of each part worked out anew.
    pub(super) fn repriced(&self, problem: &Problem, column: Column) -> Column {
        column.changed(&|part| Column { present_cost: self.present_cost(problem, &part), ..part })
    }

    /// Returns the expected cost of one part of a column, with its reflights, discounted to the
    /// mission's start and less any rebate.
    fn present_cost(&self, problem: &Problem, column: &Column) -> f64 {
        let expected = |(outlay, shipment): (&Outlay, &Shipment)| {
            let discount = |at_s: f64| problem.mission.discount(at_s);
            outlay.cost * shipment.expected_cost_factor(problem, column.timing, discount)
        };
        let cost = match column.outlays[..] {
            [] => column.cost,
            _ => column.outlays.iter().zip(column.option.shipments.iter()).map(expected).sum(),
        };
        cost - self.rebate(column.entry) * f64::from(column.satellites)
    }

    /// Reprices the columns with a rebate for one entry, or with `None`, without any rebate.
    pub fn favour(&mut self, problem: &Problem, favoured: Option<Favoured>) {
        self.favoured = favoured;
        self.columns = std::mem::take(&mut self.columns)
            .into_iter()
            .map(|column| self.repriced(problem, column))
            .collect();
    }

    /// Returns the rebate on each satellite of an entry, which is 0 unless the entry is favoured.
    pub fn rebate(&self, entry: usize) -> f64 {
        match self.favoured {
            Some(favoured) if favoured.entry == entry => favoured.rebate,
            _ => 0.0,
        }
    }

    /// Returns the least share of its price that a launch counts for. That is the discount factor
    /// of a plan's last step if the objective is cost, and otherwise 1.
    pub fn least_discount_factor(&self, problem: &Problem, objective: Objective) -> f64 {
        match &self.schedule {
            Some(schedule) if objective == Objective::Cost => {
                problem.mission.discount(schedule.elapsed_s(schedule.steps() - 1))
            }
            _ => 1.0,
        }
    }

    /// Returns the least that one satellite of a candidate can add to the price, which is when it
    /// has one seat on a full launch. It is infinite if the candidate breaks a rule or no vehicle
    /// reaches it.
    pub fn least_price_per_satellite(
        &self,
        problem: &Problem,
        candidate: usize,
        objective: Objective,
    ) -> f64 {
        let offered = &problem.candidates[candidate];
        if offered.spacecraft.broken_rule.is_some() {
            return f64::INFINITY;
        }
        let loads = problem
            .vehicles
            .iter()
            .filter_map(|vehicle| Some((problem.launch_load(vehicle, offered).ok()?, vehicle)));
        let unreached = if problem.vehicles.is_empty() { 0.0 } else { f64::INFINITY };
        let per_seat = |price: &dyn Fn(&Vehicle, u32) -> f64| {
            loads
                .clone()
                .map(|(load, vehicle)| price(vehicle, load) / f64::from(load))
                .reduce(f64::min)
                .unwrap_or(unreached)
        };
        match objective {
            Objective::Satellites => {
                if per_seat(&|_, _| 1.0).is_finite() {
                    1.0
                } else {
                    unreached
                }
            }
            Objective::Launches => per_seat(&|_, _| 1.0),
            Objective::Cost => {
                offered.spacecraft.cost - self.rebate(offered.entry)
                    + per_seat(&|vehicle, load| problem.launch_cost(vehicle, candidate, load))
            }
        }
    }
}
