//! The shipments of a whole design, in the order in which they go.

use itertools::Itertools;

use super::{Purchase, Shipment, Timing};
use crate::problem::Problem;

/// A shipment of a design, which every copy of its purchase has.
pub struct Dispatch<'a> {
    pub purchase: &'a Purchase,
    /// The purchase's place in the design, and the shipment's in its group.
    pub position: (usize, usize),
    pub shipment: Shipment,
    pub timing: Timing,
}

impl Dispatch<'_> {
    /// From the mission's start.
    pub fn launch_s(&self) -> f64 {
        self.timing.launch_s.unwrap_or(0.0)
    }

    /// Of one copy.
    pub fn cost(&self, problem: &Problem) -> f64 {
        self.shipment.cost(problem, self.purchase.option.candidate)
    }

    /// Of all its copies, with their reflights. `worth` gives the share that a payment counts for,
    /// from its time.
    pub fn expected_cost(&self, problem: &Problem, worth: impl Fn(f64) -> f64) -> f64 {
        let share = self.shipment.expected_share(problem, self.purchase.timing, worth);
        f64::from(self.purchase.copies) * self.cost(problem) * share
    }

    pub fn is_top_up(&self, problem: &Problem) -> bool {
        self.purchase.is_top_up(problem, &self.shipment)
    }

    pub fn is_reflown(&self, problem: &Problem) -> bool {
        self.shipment.is_reflown(problem, self.purchase.timing)
    }

    pub fn longest_wait_s(&self, problem: &Problem) -> f64 {
        self.purchase.option.waits_s(problem, &self.shipment).into_iter().fold(0.0, f64::max)
    }
}

/// In the order in which they go.
pub fn dispatches<'a>(problem: &Problem, purchases: &'a [Purchase]) -> Vec<Dispatch<'a>> {
    let of_purchase = |(index, purchase): (usize, &'a Purchase)| {
        purchase.option.shipments.iter().cloned().enumerate().map(move |(own, shipment)| Dispatch {
            purchase,
            position: (index, own),
            timing: shipment.timing(problem, purchase.timing),
            shipment,
        })
    };
    purchases
        .iter()
        .enumerate()
        .flat_map(of_purchase)
        .sorted_by(|a, b| a.launch_s().total_cmp(&b.launch_s()))
        .collect()
}
