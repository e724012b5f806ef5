//! The phases that come into one view and then into another, both within a wait.

use std::f64::consts::TAU;

use super::arcs::{self, Arc, Arcs};
use super::chain::{Lookahead, NodeSweep, still};
use crate::view::Usable;

/// A turn of the Earth is cut into about so many parts. A pickup counts as made in the middle of its part, which puts
/// its order against a downlink in doubt by 40 s, as often one way as the other.
const PARTS: usize = 1024;

/// For each longitude of the node, before that has moved `ahead_rad` west.
pub fn sweep(pickups: &Lookahead, downlinks: &Lookahead, longitudes: usize, ahead_rad: f64) -> NodeSweep {
    let (step_rad, steps) = (TAU / longitudes as f64, (longitudes / PARTS).max(1).next_multiple_of(2));
    let part_rad = step_rad * steps as f64;
    let may_pick_up: Vec<bool> = (0..longitudes).map(|start| !pickups.within(start, part_rad).is_empty()).collect();
    let from = |start: usize| {
        let mut delivered: Arcs = pickups.within(start, 0.0).and(downlinks.within(start, ahead_rad));
        for part in 0..(ahead_rad / part_rad).ceil() as usize {
            if !may_pick_up[(start + longitudes - part * steps % longitudes) % longitudes] {
                continue;
            }
            let (from_rad, to_rad) = (part_rad * part as f64, ahead_rad.min(part_rad * (part + 1) as f64));
            let picked = pickups.during(start, std::iter::once([from_rad, to_rad]));
            if !arcs::covers(&delivered, &picked) {
                let landed = downlinks.during(start, std::iter::once([(from_rad + to_rad) / 2.0, ahead_rad]));
                delivered = arcs::union(picked.and(landed).into_iter().chain(delivered));
            }
            if delivered.first().is_some_and(Arc::is_full) {
                break;
            }
        }
        still(delivered)
    };
    (0..longitudes).map(from).collect()
}
