//! What follows from a group's shipments: spares, drift to its planes, shared risks and losses.

use std::ops::Range;

use itertools::Itertools;

use super::group::{GroupOption, Layout};
use super::shipment::Shipment;
use super::slot::OrbitSlot;
use crate::orbit::Formation;
use crate::problem::Problem;

/// What is left of a group after a loss: an option, less some of its satellites, counted plane by
/// plane.
pub struct Remnant {
    pub option: GroupOption,
    pub missing: Range<usize>,
}

impl GroupOption {
    /// So many of the satellites in each of its planes become spares. It is stocked if it has any,
    /// or if some must drift.
    pub fn setting_aside(self, spares: u32, problem: &Problem) -> Self {
        let Layout::Filled { formations } = &self.layout else { return self };
        let drifts = |each: &Shipment| {
            each.parking(problem).is_some()
                && self.waits_s(problem, each).iter().any(|&wait_s| wait_s > 0.0)
        };
        if spares == 0 && !self.shipments.iter().any(drifts) {
            return self;
        }
        let smaller = |each: &Formation| Formation { per_plane: each.per_plane - spares, ..*each };
        Self {
            layout: Layout::Stocked {
                formations: formations.iter().map(smaller).collect(),
                spares,
            },
            ..self
        }
    }

    /// For each load of a shipment, how long it drifts before it reaches its plane.
    pub fn waits_s(&self, problem: &Problem, shipment: &Shipment) -> Vec<f64> {
        let has_related_planes = self.chosen_slots().is_some() || self.formations().len() == 1;
        let Some(parking) = shipment.parking(problem).filter(|_| has_related_planes) else {
            return vec![0.0; shipment.loads.len()];
        };
        let nodes_rad = shipment.loads.iter().map(|load| match self.first_slot(load.plane) {
            Some(slot) => slot.node_deg().to_radians(),
            None => self.formations()[0].node_step_rad() * f64::from(load.plane),
        });
        parking.waits_s(&problem.candidates[self.candidate].orbit, &nodes_rad.collect_vec())
    }

    /// Of a plane of optimised satellites.
    pub fn first_slot(&self, plane: u32) -> Option<OrbitSlot> {
        Some(self.chosen_slots()?[self.plane_sizes().take(plane as usize).sum::<u32>() as usize])
    }

    /// For each plane, the first of those that it is tied to by launches which may be lost.
    pub fn risk_blocks(&self, problem: &Problem) -> Vec<usize> {
        let mut blocks = (0..self.plane_sizes().count()).collect_vec();
        for shipment in self.shipments.iter().filter(|each| each.is_shared_risk(problem)) {
            let joined = shipment
                .loads
                .iter()
                .map(|load| blocks[load.plane as usize])
                .sorted()
                .collect_vec();
            blocks
                .iter_mut()
                .filter(|block| joined.contains(block))
                .for_each(|block| *block = joined[0]);
        }
        blocks
    }

    /// The most such launches in any one block. Beside the first, one that is flown again counts
    /// as so many as would have its number of outcomes.
    pub fn most_shared_risks(&self, problem: &Problem) -> usize {
        let blocks = self.risk_blocks(problem);
        let shared = self.shipments.iter().filter(|each| each.is_shared_risk(problem));
        let doublings = shared.map(|each| {
            (blocks[each.loads[0].plane as usize], (each.most_outcomes(problem) as f64).log2())
        });
        let of_block = |doublings: Vec<f64>| {
            let largest = doublings.iter().copied().fold(0.0, f64::max);
            1 + (doublings.iter().sum::<f64>() - largest).round() as usize
        };
        doublings.into_group_map().into_values().map(of_block).max().unwrap_or(0)
    }

    /// Without some of its shipments, which must follow each other if it is optimised. `None` if
    /// nothing is left.
    pub fn without(&self, is_lost: impl Fn(usize) -> bool) -> Option<Remnant> {
        let shipments = &self.shipments;
        let kept = shipments
            .iter()
            .enumerate()
            .filter(|(index, _)| !is_lost(*index))
            .map(|(_, each)| each.clone())
            .collect_vec();
        let satellites = |shipments: &[Shipment]| {
            shipments.iter().map(Shipment::satellites).sum::<u32>() as usize
        };
        match (0..shipments.len()).find(|&index| is_lost(index)) {
            _ if kept.is_empty() => None,
            None => Some(Remnant { option: self.clone(), missing: 0..0 }),
            Some(first) if self.chosen_slots().is_some() => {
                let start = satellites(&shipments[..first]);
                Some(Remnant {
                    option: self.clone(),
                    missing: start..start + satellites(shipments) - satellites(&kept),
                })
            }
            Some(_) => Some(Remnant { option: self.restocked(kept), missing: 0..0 }),
        }
    }
}
