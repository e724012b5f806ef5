//! What each launch of a group brings to which of its planes, and when.

use std::borrow::Cow;
use std::ops::Range;

use chrono::NaiveDateTime;
use itertools::Itertools;
use smallvec::SmallVec;

use super::{GroupOption, Launch, Purchase, Timing};
use crate::orbit::Formation;
use crate::problem::{Parking, Problem};
use crate::time::seconds_between;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PlaneLoad {
    /// Counted through all the group's formations.
    pub plane: u32,
    pub satellites: u32,
}

/// One launch. Without vehicles, what one plane gets at one time.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shipment {
    /// The group's own, if there is none.
    pub date: Option<NaiveDateTime>,
    pub vehicle: Option<usize>,
    pub loads: SmallVec<[PlaneLoad; 1]>,
    pub is_top_up: bool,
}

impl Shipment {
    pub fn satellites(&self) -> u32 {
        self.loads.iter().map(|load| load.satellites).sum()
    }

    pub fn reliability(&self, problem: &Problem) -> f64 {
        self.vehicle.map_or(1.0, |vehicle| problem.vehicles[vehicle].reliability)
    }

    pub fn parking(&self, problem: &Problem) -> Option<Parking> {
        problem.vehicles[self.vehicle?].parking
    }

    /// Whether its loss would hit several planes at once.
    pub fn is_shared_risk(&self, problem: &Problem) -> bool {
        self.loads.len() > 1 && self.reliability(problem) < 1.0
    }

    /// Of its satellites, in a group that has this timing.
    pub fn timing(&self, problem: &Problem, group: Timing) -> Timing {
        Timing { launch_s: self.date.map(|date| seconds_between(problem.epoch(), date)).or(group.launch_s), ..group }
    }

    /// With its satellites.
    pub fn cost(&self, problem: &Problem, candidate: usize) -> f64 {
        let launch = self.vehicle.map_or(0.0, |vehicle| problem.vehicles[vehicle].launch_cost(self.satellites()));
        f64::from(self.satellites()) * problem.entry_of(candidate).cost + launch
    }
}

/// What is left of a group after a loss: an option, less some of its satellites, counted plane by plane.
pub struct Remnant {
    pub option: GroupOption,
    pub missing: Range<usize>,
}

impl GroupOption {
    pub fn is_stocked(&self) -> bool {
        !self.stock.is_empty()
    }

    /// The slots of each plane.
    pub fn plane_sizes(&self) -> impl Iterator<Item = u32> + Clone {
        self.formations.iter().flat_map(|each| std::iter::repeat_n(each.per_plane, each.planes as usize))
    }

    /// Its stock; or else its launches, which fill its planes in order.
    pub fn shipments(&self) -> Cow<'_, [Shipment]> {
        if self.is_stocked() {
            return Cow::Borrowed(&self.stock);
        }
        let mut planes =
            (0..).zip(self.plane_sizes()).map(|(plane, satellites)| PlaneLoad { plane, satellites }).peekable();
        let shipment = |vehicle, loads| Shipment { date: None, vehicle, loads, is_top_up: false };
        if self.launches.is_empty() {
            return planes.map(|load| shipment(None, [load].into())).collect();
        }
        let loaded = |launch: &Launch| {
            let (mut loads, mut seats) = (SmallVec::new(), launch.satellites);
            while let Some(next) = planes.peek_mut().filter(|_| seats > 0) {
                let satellites = seats.min(next.satellites);
                loads.push(PlaneLoad { satellites, ..*next });
                (seats, next.satellites) = (seats - satellites, next.satellites - satellites);
                planes.next_if(|next| next.satellites == 0);
            }
            shipment(Some(launch.vehicle), loads)
        };
        self.launches.iter().map(loaded).collect()
    }

    /// The same planes, on these shipments.
    pub fn stocked(&self, stock: Vec<Shipment>) -> Self {
        let launch = |each: &Shipment| Some(Launch { vehicle: each.vehicle?, satellites: each.satellites() });
        Self { launches: stock.iter().filter_map(launch).collect(), stock, spares: self.spares, ..self.flawless() }
    }

    /// Its planes alone, with a satellite in every slot.
    pub fn flawless(&self) -> Self {
        Self { slots: self.slots.clone(), ..Self::new(self.candidate, self.formations.clone(), SmallVec::new()) }
    }

    /// So many of the satellites in each of its planes become spares. It is stocked if it has any, or if some must drift.
    pub fn setting_aside(self, spares: u32, problem: &Problem) -> Self {
        let drifts = |each: &Shipment| self.waits_s(problem, each).iter().any(|&wait_s| wait_s > 0.0);
        let is_parked = self.launches.iter().any(|launch| problem.vehicles[launch.vehicle].parking.is_some());
        if spares == 0 && (!is_parked || self.is_placed() || !self.shipments().iter().any(drifts)) {
            return self;
        }
        let smaller = |each: &Formation| Formation { per_plane: each.per_plane - spares, ..*each };
        Self {
            spares,
            formations: self.formations.iter().map(smaller).collect(),
            ..self.stocked(self.shipments().into_owned())
        }
    }

    /// For each load of a shipment, how long it drifts before it reaches its plane.
    pub fn waits_s(&self, problem: &Problem, shipment: &Shipment) -> Vec<f64> {
        let Some(parking) = shipment.parking(problem).filter(|_| self.is_placed() || self.formations.len() == 1) else {
            return vec![0.0; shipment.loads.len()];
        };
        let nodes_rad = shipment.loads.iter().map(|load| match self.first_slot(load.plane) {
            Some(slot) => slot.node_deg().to_radians(),
            None => self.formations[0].node_step_rad() * f64::from(load.plane),
        });
        parking.waits_s(&problem.candidates[self.candidate].orbit, &nodes_rad.collect_vec())
    }

    /// Of a plane of placed satellites.
    pub fn first_slot(&self, plane: u32) -> Option<super::slot::OrbitSlot> {
        self.is_placed().then(|| self.slots[self.plane_sizes().take(plane as usize).sum::<u32>() as usize])
    }

    /// For each plane, the first of those that it is tied to by launches which may be lost.
    pub fn risk_blocks(&self, problem: &Problem) -> Vec<usize> {
        let mut blocks = (0..self.plane_sizes().count()).collect_vec();
        for shipment in self.shipments().iter().filter(|each| each.is_shared_risk(problem)) {
            let joined = shipment.loads.iter().map(|load| blocks[load.plane as usize]).sorted().collect_vec();
            blocks.iter_mut().filter(|block| joined.contains(block)).for_each(|block| *block = joined[0]);
        }
        blocks
    }

    /// The most such launches in any one block.
    pub fn most_shared_risks(&self, problem: &Problem) -> usize {
        let (blocks, shipments) = (self.risk_blocks(problem), self.shipments());
        let shared = shipments.iter().filter(|each| each.is_shared_risk(problem));
        shared.counts_by(|each| blocks[each.loads[0].plane as usize]).into_values().max().unwrap_or(0)
    }

    /// Without some of its shipments, which must follow each other if it is placed. `None` if nothing is left.
    pub fn without(&self, is_lost: impl Fn(usize) -> bool) -> Option<Remnant> {
        let shipments = self.shipments();
        let kept = shipments
            .iter()
            .enumerate()
            .filter(|(index, _)| !is_lost(*index))
            .map(|(_, each)| each.clone())
            .collect_vec();
        let satellites = |shipments: &[Shipment]| shipments.iter().map(Shipment::satellites).sum::<u32>() as usize;
        match (0..shipments.len()).find(|&index| is_lost(index)) {
            _ if kept.is_empty() => None,
            None => Some(Remnant { option: self.clone(), missing: 0..0 }),
            Some(first) if self.is_placed() => {
                let start = satellites(&shipments[..first]);
                Some(Remnant {
                    option: self.clone(),
                    missing: start..start + satellites(&shipments) - satellites(&kept),
                })
            }
            Some(_) => Some(Remnant { option: self.stocked(kept), missing: 0..0 }),
        }
    }
}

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

    pub fn longest_wait_s(&self, problem: &Problem) -> f64 {
        self.purchase.option.waits_s(problem, &self.shipment).into_iter().fold(0.0, f64::max)
    }
}

/// In the order in which they go.
pub fn dispatches<'a>(problem: &Problem, purchases: &'a [Purchase]) -> Vec<Dispatch<'a>> {
    let of_purchase = |(index, purchase): (usize, &'a Purchase)| {
        purchase.option.shipments().into_owned().into_iter().enumerate().map(move |(own, shipment)| Dispatch {
            purchase,
            position: (index, own),
            timing: shipment.timing(problem, purchase.timing),
            shipment,
        })
    };
    purchases.iter().enumerate().flat_map(of_purchase).sorted_by(|a, b| a.launch_s().total_cmp(&b.launch_s())).collect()
}
