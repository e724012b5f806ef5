//! What each launch of a group brings to which of its planes, and when.

use chrono::NaiveDateTime;
use smallvec::SmallVec;

use super::timing::Timing;
use crate::problem::{Parking, Problem};
use crate::time::seconds_between;

/// The satellites that a shipment brings to one plane.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PlaneLoad {
    /// The plane's index, counted from zero through all the group's formations.
    pub plane: u32,
    pub satellites: u32,
}

/// One launch of a group. In a problem without vehicles, it is what one plane gets at one time.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shipment {
    /// The date of the launch. Without it, the group's timing holds.
    pub date: Option<NaiveDateTime>,
    pub vehicle: Option<usize>,
    pub loads: SmallVec<[PlaneLoad; 1]>,
    /// Whether the shipment comes on top of the launches that first fill its planes.
    pub is_top_up: bool,
}

impl Shipment {
    pub fn satellites(&self) -> u32 {
        self.loads.iter().map(|load| load.satellites).sum()
    }

    pub fn planes(&self) -> impl Iterator<Item = u32> + Clone {
        self.loads.iter().map(|load| load.plane)
    }

    pub fn reliability(&self, problem: &Problem) -> f64 {
        self.vehicle.map_or(1.0, |vehicle| problem.vehicles[vehicle].reliability)
    }

    pub fn parking(&self, problem: &Problem) -> Option<Parking> {
        problem.vehicles[self.vehicle?].parking
    }

    /// Whether the launch may be lost, and its loss would hit several planes at once.
    pub fn is_shared_risk(&self, problem: &Problem) -> bool {
        self.loads.len() > 1 && self.reliability(problem) < 1.0
    }

    /// The timing of the shipment's satellites, in a group whose timing is `group`.
    pub fn timing(&self, problem: &Problem, group: Timing) -> Timing {
        Timing {
            launch_s: self
                .date
                .map(|date| seconds_between(problem.epoch(), date))
                .or(group.launch_s),
            ..group
        }
    }

    /// The cost of the launch and of the satellites on it.
    pub fn cost(&self, problem: &Problem, candidate: usize) -> f64 {
        let launch = self.vehicle.map_or(0.0, |vehicle| {
            problem.launch_cost(&problem.vehicles[vehicle], candidate, self.satellites())
        });
        f64::from(self.satellites()) * problem.satellite_cost(candidate) + launch
    }
}
