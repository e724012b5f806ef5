//! The slots that a walk tries for one satellite, and the symmetric designs that it may restart
//! from.

use std::f64::consts::{PI, TAU};

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::cover::LEAST_SPARE_S;
use super::family::{Member, TrackFamily, TrackSlot};
use super::test_point::{Sightings, WindowSpec};
use crate::sky::Interval;

/// The size of a move to a nearby slot is drawn log-uniformly, from half a turn down to this many
/// powers of ten less.
const DECADES: f64 = 3.5;
/// The most random tracks that are drawn to find one that passes a place at all.
const MOST_TRIES: usize = 32;

impl TrackFamily {
    /// A random slot near another, at any scale. It is moved along its track, along its plane, or
    /// in both node and phase.
    pub fn near(&self, slot: TrackSlot, rng: &mut ChaCha8Rng) -> TrackSlot {
        let member = self.member(slot);
        let scale_rad = PI * 0.1f64.powf(DECADES * rng.random::<f64>());
        let [east_rad, ahead_rad] = [(); 2].map(|()| scale_rad * rng.random_range(-1.0..1.0));
        if member.tracks.len() == 1 || rng.random_bool(0.3) {
            return self.allowed(TrackSlot {
                shift_s: slot.shift_s + ahead_rad / member.orbit.rates().phase_rad_s,
                ..slot
            });
        }
        let east_rad = if rng.random_bool(0.3) { 0.0 } else { east_rad };
        self.nearest(
            self.tracks[slot.track].member,
            self.node_lon_rad(slot) + east_rad,
            self.kepler(slot).phase_rad + ahead_rad,
        )
    }

    /// A random slot that has a window in a gap. The window begins just before the gap does, or
    /// ends just after it does, or lies somewhere between those two. `passes` has the passes of
    /// each track at the gap's place.
    ///
    /// The track of one of the `known` slots is tried first two times in five. `None` if no track
    /// is found that passes the place.
    pub fn aimed(
        &self,
        passes: &[Sightings],
        gap: Interval,
        spec: WindowSpec,
        known: &[TrackSlot],
        rng: &mut ChaCha8Rng,
    ) -> Option<TrackSlot> {
        let known_track = match known.choose(rng) {
            Some(slot) if rng.random_bool(0.4) => Some(slot.track),
            _ => None,
        };
        let others = std::iter::repeat_with(|| rng.random_range(0..passes.len())).take(MOST_TRIES);
        let track = known_track
            .into_iter()
            .chain(others)
            .find(|&track| !passes[track].pickups.is_empty())?;
        let pass = passes[track].pickups.choose(rng)?;
        let overlap_s = 2.0 * spec.spare_s + LEAST_SPARE_S;
        let flush_s = [
            gap.start_s - overlap_s - pass.start_s + spec.wait_s,
            gap.end_s + overlap_s - pass.end_s,
        ];
        let share = [0.0, 1.0, rng.random()][rng.random_range(0..3)];
        Some(self.on_track(track, flush_s[0] + share * (flush_s[1] - flush_s[0])))
    }

    /// Designs of `size` satellites in one orbit, whose tracks divide the space between
    /// neighbouring passes evenly. Their swaths therefore overlap alike everywhere. The satellites
    /// fly their tracks at the same time in the first design, and in turn in the second.
    pub fn interleaved(&self, member: &Member, size: usize) -> [Vec<TrackSlot>; 2] {
        [0.0, member.cycle_s / size as f64].map(|stagger_s| {
            let slot = |place: usize| {
                let steps = (place * member.tracks.len() + size / 2) / size % member.tracks.len();
                self.on_track(member.tracks.start + steps, stagger_s * place as f64)
            };
            (0..size).map(slot).collect()
        })
    }

    /// A symmetric design of `size` satellites in one orbit, at a random longitude and phase. They
    /// are spread evenly along one track, or are as near to a Walker delta as the tracks allow.
    pub fn symmetric(&self, size: usize, rng: &mut ChaCha8Rng) -> Vec<TrackSlot> {
        let first = self.random_slot(rng);
        let index = self.tracks[first.track].member;
        let member = self.member(first);
        if member.tracks.len() == 1 || rng.random_bool(0.25) {
            return (0..size)
                .map(|place| {
                    self.on_track(
                        first.track,
                        first.shift_s + member.cycle_s * place as f64 / size as f64,
                    )
                })
                .collect();
        }
        let choices = (1..=size)
            .filter(|&planes| {
                size.is_multiple_of(planes) && (planes == 1 || member.node_lon_rad.is_none())
            })
            .collect_vec();
        let planes = choices.choose(rng).copied().unwrap_or(1);
        let phasing = rng.random_range(0..planes);
        let node_lon_rad = self.node_lon_rad(first);
        let phase_rad = self.kepler(first).phase_rad;
        let place = |(plane, slot): (usize, usize)| {
            let ahead = (slot * planes + phasing * plane) as f64 / size as f64;
            self.nearest(
                index,
                node_lon_rad + TAU * plane as f64 / planes as f64,
                phase_rad + TAU * ahead,
            )
        };
        itertools::iproduct!(0..planes, 0..size / planes).map(place).collect()
    }
}
