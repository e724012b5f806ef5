//! What follows from a group's shipments: spares, drift to its planes, shared risks and losses.

use std::ops::Range;

use itertools::Itertools;

use super::group::{GroupOption, Layout};
use super::shipment::Shipment;
use super::slot::OrbitSlot;
use crate::orbit::Formation;
use crate::problem::Problem;

/// What is left of a group after a loss.
pub struct Remnant {
    pub option: GroupOption,
    /// The satellites of `option` that are lost, by their indices plane by plane. Only an optimised
    /// group has any; in another group, the lost shipments are taken out of `option`.
    pub missing: Range<usize>,
}

impl GroupOption {
    /// Turns `spares` of the satellites in each plane into spares. The group becomes
    /// [`Layout::Stocked`] if it has any spares, or if some of its satellites must wait in a
    /// parking orbit. A group that is not [`Layout::Filled`] is returned as it is.
    pub fn with_spares_set_aside(self, spares: u32, problem: &Problem) -> Self {
        let Layout::Filled { formations } = &self.layout else { return self };
        let drifts = |shipment: &Shipment| {
            shipment.parking(problem).is_some()
                && self.waits_s(problem, shipment).iter().any(|&wait_s| wait_s > 0.0)
        };
        if spares == 0 && !self.shipments.iter().any(drifts) {
            return self;
        }
        let smaller =
            |padded: &Formation| Formation { per_plane: padded.per_plane - spares, ..*padded };
        Self {
            layout: Layout::Stocked {
                formations: formations.iter().map(smaller).collect(),
                spares,
            },
            ..self
        }
    }

    /// For each load of a shipment, how long it waits in the parking orbit to reach its plane.
    pub fn waits_s(&self, problem: &Problem, shipment: &Shipment) -> Vec<f64> {
        let has_related_planes = self.chosen_slots().is_some() || self.formations().len() == 1;
        let parking = match shipment.parking(problem) {
            Some(parking) if has_related_planes => parking,
            _ => return vec![0.0; shipment.loads.len()],
        };
        let nodes_rad = shipment.loads.iter().map(|load| match self.first_slot(load.plane) {
            Some(slot) => slot.node_deg().to_radians(),
            None => self.formations()[0].node_step_rad() * f64::from(load.plane),
        });
        parking.waits_s(&problem.candidates[self.candidate].orbit, &nodes_rad.collect_vec())
    }

    /// The place of the first satellite in a plane, or `None` if the group is not optimised.
    pub fn first_slot(&self, plane: u32) -> Option<OrbitSlot> {
        Some(self.chosen_slots()?[self.plane_sizes().take(plane as usize).sum::<u32>() as usize])
    }

    /// Divides the planes into blocks whose launch losses are independent of each other. Two planes
    /// are in one block if a chain of shared launches that may be lost connects them. For each
    /// plane, the result holds the lowest plane of its block.
    pub fn risk_blocks(&self, problem: &Problem) -> Vec<usize> {
        let mut blocks = (0..self.plane_sizes().count()).collect_vec();
        for shipment in self.shipments.iter().filter(|shipment| shipment.is_shared_risk(problem)) {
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

    /// The most shared launches that may be lost in any one block, as a measure of the work of
    /// predicting it. The launch with the most outcomes counts as one. Each other launch counts as
    /// log₂ of its number of outcomes, which is more than one if it can be flown again.
    pub fn most_shared_risks(&self, problem: &Problem) -> usize {
        let blocks = self.risk_blocks(problem);
        let shared = self.shipments.iter().filter(|shipment| shipment.is_shared_risk(problem));
        let doublings = shared.map(|shipment| {
            (
                blocks[shipment.loads[0].plane as usize],
                (shipment.most_outcomes(problem) as f64).log2(),
            )
        });
        let of_block = |doublings: Vec<f64>| {
            let largest = doublings.iter().copied().fold(0.0, f64::max);
            1 + (doublings.iter().sum::<f64>() - largest).round() as usize
        };
        doublings.into_group_map().into_values().map(of_block).max().unwrap_or(0)
    }

    /// What is left of the group without the shipments whose indices `is_lost` picks, or `None` if
    /// nothing is left. In an optimised group, the lost shipments must be consecutive.
    pub fn without(&self, is_lost: impl Fn(usize) -> bool) -> Option<Remnant> {
        let shipments = &self.shipments;
        let kept = shipments
            .iter()
            .enumerate()
            .filter(|(index, _)| !is_lost(*index))
            .map(|(_, shipment)| shipment.clone())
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
