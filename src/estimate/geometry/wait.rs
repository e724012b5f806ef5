//! The phases that are served within a wait: those that come into view in its sunlight, and then
//! deliver if they must.
//!
//! Time goes in steps, in each of which the node moves one longitude west. Phases are counted in a
//! frame that moves with the satellites, so a satellite keeps its own through the wait.

use std::sync::Arc;

use super::arcs::{self, Arcs};
use super::chain::Chain;
use super::timeline::{Blocks, Piece, Timeline};
use crate::sky::Interval;

/// The fewest blocks in a turn. Blocks are otherwise as long as the wait, but a short spell of
/// sunlight inside one is walked step by step, so they must not be too long.
const FEWEST_BLOCKS: usize = 8;

/// The phases that one view sees in each step of a turn of the Earth, ready to be united over a
/// wait.
pub struct Sightings {
    chain: Chain,
    step_s: f64,
    wait_steps: f64,
    blocks: Blocks,
    timeline: Timeline,
}

impl Sightings {
    /// Builds the sightings of a chain. `turn_s` is the time in which the Earth turns once under
    /// the node.
    pub fn new(chain: Chain, turn_s: f64, wait_s: f64) -> Self {
        let steps_per_turn = chain.longitudes();
        let step_s = turn_s / steps_per_turn as f64;
        let wait_steps = wait_s / step_s;
        let steps_per_block = (wait_steps as usize).min(steps_per_turn / FEWEST_BLOCKS).max(1);
        let blocks = Blocks { steps_per_turn, steps_per_block };
        let steps = (0..steps_per_turn).map(|step| chain.swept_in(step, [0.0, 1.0])).collect();
        let timeline = Timeline::new(blocks, steps, |piece, steps, seen| {
            steps[piece.step()].iter().for_each(|&arc| arcs::include(seen, arc))
        });
        Self { chain, step_s, wait_steps, blocks, timeline }
    }

    /// Returns the phases that are seen within the wait, starting from any longitude of the node.
    pub fn within_wait(&self, node_rad: f64) -> Arcs {
        let start = self.chain.steps_until(node_rad);
        let step = start as usize;
        let end = start + self.wait_steps;
        let mut seen = self.chain.swept_in(step, [start.fract(), (end - step as f64).min(1.0)]);
        self.add_between(step + 1, end, &mut seen);
        let offset_rad = self.chain.phase_offset_rad(start);
        seen.iter().map(|arc| arc.turned(-offset_rad)).collect()
    }

    /// Adds phases that were worked out for the first turn to `all`, shifted to where they lie
    /// `turn` turns later.
    fn add_from_turn(&self, turn: usize, phases: &Arcs, all: &mut Arcs) {
        let offset_rad = |step: usize| self.chain.phase_offset_rad(step as f64);
        for &arc in phases {
            let later =
                || arc.turned(offset_rad(turn * self.blocks.steps_per_turn) - offset_rad(0));
            arcs::include(all, if turn == 0 { arc } else { later() });
        }
    }

    /// Returns the phases that are seen in the first `share` of a step, which may lie in any turn.
    fn early_in(&self, step: usize, share: f64) -> Arcs {
        let per_turn = self.blocks.steps_per_turn;
        let mut seen = Arcs::new();
        if !self.timeline.of(Piece::Step(step % per_turn)).is_empty() {
            self.add_from_turn(
                step / per_turn,
                &self.chain.swept_in(step % per_turn, [0.0, share]),
                &mut seen,
            );
        }
        seen
    }

    /// Adds the phases that are seen from the start of step `first` until a time, counted in steps.
    fn add_between(&self, first: usize, until: f64, seen: &mut Arcs) {
        let last = until as usize;
        for (turn, piece) in self.blocks.pieces(first..last) {
            self.add_from_turn(turn, self.timeline.of(piece), seen);
            if arcs::is_full(seen) {
                return;
            }
        }
        if last >= first {
            let rest = self.early_in(last, until - last as f64);
            rest.into_iter().for_each(|arc| arcs::include(seen, arc));
        }
    }
}

/// The downlinks' sightings, and for each piece of time the phases that both pick up and then
/// deliver within it.
struct Deliveries {
    downlinks: Arc<Sightings>,
    timeline: Timeline,
}

impl Deliveries {
    /// Finds the phases that pick up and deliver within each piece of time.
    ///
    /// Within one step the order of a pickup and a downlink is unknown. Such a pair counts in every
    /// second step, so that the doubt goes as often one way as the other.
    fn new(pickups: &Sightings, downlinks: Arc<Sightings>) -> Self {
        let blocks = pickups.blocks;
        let picked = &pickups.timeline;
        let landed = &downlinks.timeline;
        let add_common = |pickup: Piece, downlink: Piece, delivered: &mut Arcs| {
            arcs::for_each_common(picked.of(pickup), landed.of(downlink), |arc| {
                arcs::include(delivered, arc)
            })
        };
        let within_step = |step: usize| {
            let mut delivered = Arcs::new();
            if step % 2 == 1 {
                add_common(Piece::Step(step), Piece::Step(step), &mut delivered);
            }
            delivered
        };
        let starts_block = |step: usize| {
            step.is_multiple_of(blocks.steps_per_block) || step == blocks.steps_per_turn
        };
        let steps = (0..blocks.steps_per_turn).map(within_step).collect();
        let timeline = Timeline::new(blocks, steps, |piece, steps, delivered| {
            steps[piece.step()].iter().for_each(|&arc| arcs::include(delivered, arc));
            match piece {
                Piece::UpTo(step) if !starts_block(step) => {
                    add_common(Piece::UpTo(step - 1), Piece::Step(step), delivered)
                }
                Piece::From(step) if !starts_block(step + 1) => {
                    add_common(Piece::Step(step), Piece::From(step + 1), delivered)
                }
                _ => {}
            }
        });
        Self { downlinks, timeline }
    }
}

/// Gives the phases that serve a view within its wait, with their delivery if one is needed.
pub struct WaitAhead {
    pickups: Sightings,
    deliveries: Option<Deliveries>,
}

/// A spell of sunlight: its first step, and the time at which it ends, counted in steps.
type Spell = (usize, f64);

impl WaitAhead {
    /// Combines pickups and downlinks, which must have the same orbit, longitudes and wait.
    pub fn new(pickups: Sightings, downlinks: Option<Arc<Sightings>>) -> Self {
        Self {
            deliveries: downlinks.map(|downlinks| Deliveries::new(&pickups, downlinks)),
            pickups,
        }
    }

    /// Returns the phases that are served within the wait from one longitude of the node, where the
    /// Sun does not matter.
    pub fn served(&self, longitude: usize) -> Arcs {
        self.served_in(longitude, &[Interval::new(0.0, f64::INFINITY)])
    }

    /// Returns the phases that are served within the wait from one longitude of the node, counting
    /// only what comes into view during `sunlight`. Each of its intervals begins at the nearest
    /// step.
    pub fn served_in(&self, longitude: usize, sunlight: &[Interval]) -> Arcs {
        let Sightings { chain, step_s, wait_steps, blocks, .. } = &self.pickups;
        let start =
            (blocks.steps_per_turn - longitude % blocks.steps_per_turn) % blocks.steps_per_turn;
        let end = start as f64 + wait_steps;
        let spells = sunlight.iter().map(|lit| {
            let first = (start + (lit.start_s / step_s + 0.5) as usize).min(end as usize);
            (first, (start as f64 + lit.end_s / step_s).clamp(first as f64, end))
        });
        let mut served = Arcs::new();
        match &self.deliveries {
            None => spells
                .for_each(|(first, until)| self.pickups.add_between(first, until, &mut served)),
            Some(deliveries) => self.add_delivered(deliveries, spells.rev(), end, &mut served),
        }
        let offset_rad = chain.phase_offset_rad(start as f64);
        served.iter_mut().for_each(|arc| *arc = arc.turned(-offset_rad));
        served
    }

    /// Adds the phases that pick up in some spell and then deliver. It goes backwards through the
    /// wait from its `end`, so that each downlink is gathered only once.
    fn add_delivered(
        &self,
        deliveries: &Deliveries,
        latest_first: impl Iterator<Item = Spell>,
        end: f64,
        delivered: &mut Arcs,
    ) {
        let pickups = &self.pickups;
        let downlinks = &deliveries.downlinks;
        let mut landed = Arcs::new();
        let mut gathered_from = end;
        let land = |picked: &Arcs, landed: &Arcs, delivered: &mut Arcs| {
            arcs::for_each_common(picked, landed, |arc| arcs::include(delivered, arc))
        };
        for (first, until) in latest_first {
            let last = until as usize;
            downlinks.add_between(last, gathered_from, &mut landed);
            land(&pickups.early_in(last, until - last as f64), &landed, delivered);
            for (turn, piece) in pickups.blocks.pieces(first..last) {
                let mut picked = Arcs::new();
                pickups.add_from_turn(turn, pickups.timeline.of(piece), &mut picked);
                land(&picked, &landed, delivered);
                pickups.add_from_turn(turn, deliveries.timeline.of(piece), delivered);
                if arcs::is_full(delivered) {
                    return;
                }
                downlinks.add_from_turn(turn, downlinks.timeline.of(piece), &mut landed);
            }
            // What is in view as the spell begins is picked up before any downlink of that step.
            land(&pickups.early_in(first, 0.0), &landed, delivered);
            gathered_from = first as f64;
        }
    }
}
