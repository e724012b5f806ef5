//! The shipments of a whole design, in the order in which they are launched.

use itertools::Itertools;

use super::{Purchase, Shipment, Timing};
use crate::problem::Problem;

/// One shipment of a design, with its purchase and its timing. Every copy of the purchase has this
/// shipment.
pub struct Dispatch<'a> {
    pub purchase: &'a Purchase,
    /// The index of the purchase in the design, and the index of the shipment in its group.
    pub position: (usize, usize),
    pub shipment: Shipment,
    pub timing: Timing,
}

impl Dispatch<'_> {
    /// The time of the launch, from the mission's start.
    pub fn launch_s(&self) -> f64 {
        self.timing.launch_s.unwrap_or(0.0)
    }

    /// The cost of the shipment for one copy of the purchase, with its satellites.
    pub fn cost(&self, problem: &Problem) -> f64 {
        self.shipment.cost(problem, self.purchase.option.candidate)
    }

    /// The expected cost of the shipment for all the copies, with their reflights. `worth` gives
    /// the discount factor of a payment from its time.
    pub fn expected_cost(&self, problem: &Problem, worth: impl Fn(f64) -> f64) -> f64 {
        let share = self.shipment.expected_cost_factor(problem, self.purchase.timing, worth);
        f64::from(self.purchase.copies) * self.cost(problem) * share
    }

    pub fn is_top_up(&self, problem: &Problem) -> bool {
        self.purchase.is_top_up(problem, &self.shipment)
    }

    pub fn is_reflown(&self, problem: &Problem) -> bool {
        self.shipment.is_reflown(problem, self.purchase.timing)
    }

    /// The longest time that any of the shipment's satellites waits in a parking orbit.
    pub fn longest_wait_s(&self, problem: &Problem) -> f64 {
        self.purchase.option.waits_s(problem, &self.shipment).into_iter().fold(0.0, f64::max)
    }
}

/// Every shipment of `purchases`, sorted by the time of its launch.
pub fn dispatches<'a>(problem: &Problem, purchases: &'a [Purchase]) -> Vec<Dispatch<'a>> {
    let of_purchase = |(index, purchase): (usize, &'a Purchase)| {
        purchase.option.shipments.iter().cloned().enumerate().map(move |(in_group, shipment)| {
            Dispatch {
                purchase,
                position: (index, in_group),
                timing: shipment.timing(problem, purchase.timing),
                shipment,
            }
        })
    };
    purchases
        .iter()
        .enumerate()
        .flat_map(of_purchase)
        .sorted_by(|a, b| a.launch_s().total_cmp(&b.launch_s()))
        .collect()
}
