//! How a walk chooses the satellite that it adds: it tries a few dozen slots, and takes the one
//! that gains most for its price.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{SearchContext, Walk};
use crate::optimize::placement::family::TrackSlot;

/// The number of slots aimed at a gap that are tried for each satellite that is added.
const AIMED: usize = 40;
/// The number of slots that are tried near the satellite that was removed.
const NEARBY: usize = 8;
/// The number of slots that are tried at random.
const RANDOM: usize = 6;
/// The number of slots that are then tried near the best so far.
const REFINED: usize = 8;

impl Walk {
    /// Adds the satellite that gains most for its price, and returns the excess then. `None` if
    /// none can be afforded, or none gains anything. `miss` is the test point and the instant to
    /// aim at, and `taken` is the satellite that has just been removed.
    pub(super) fn fill(
        &mut self,
        context: &SearchContext,
        miss: Option<(usize, f64)>,
        taken: Option<TrackSlot>,
    ) -> Option<f64> {
        let family = context.family;
        let cost_model = context.cost_model;
        let room = context.cap - cost_model.price(family, &self.slots);
        self.work += cost_model.work(self.slots.len());
        if room < cost_model.least_price() || self.slots.len() >= cost_model.most_satellites {
            return None;
        }
        self.weigh(false);
        let mut best = (if cost_model.lacking(family, &self.slots) > 0 { -1.0 } else { 0.0 }, None);
        for slot in self.proposals(context, miss, taken) {
            self.consider(context, slot, room, taken, &mut best);
        }
        for _ in 0..REFINED {
            let slot = family.near(best.1?, &mut self.rng);
            let slot = self.maybe_in_a_plane(context, slot);
            self.consider(context, slot, room, taken, &mut best);
        }
        self.add(context, best.1?);
        Some(self.count(context))
    }

    /// The slots to try: some aimed at the gap of `miss`, some near the satellite that was `taken`,
    /// and some at random.
    fn proposals(
        &mut self,
        context: &SearchContext,
        miss: Option<(usize, f64)>,
        taken: Option<TrackSlot>,
    ) -> Vec<TrackSlot> {
        let family = context.family;
        let known = self.slots.iter().copied().chain(taken).collect_vec();
        let mut slots =
            if context.dop.rows.is_empty() { Vec::new() } else { Vec::from_iter(taken) };
        let aim = miss.and_then(|(place, time_s)| {
            Some((place, *self.states[place].gaps.iter().find(|gap| gap.end_s >= time_s)?))
        });
        for (place, gap) in aim.into_iter().cycle().take(AIMED) {
            slots.extend(family.aimed(
                &context.cover.places[place].passes,
                gap,
                self.states[place].spec,
                &known,
                &mut self.rng,
            ));
        }
        slots.extend(
            taken
                .into_iter()
                .cycle()
                .take(if self.is_strict(miss) { 0 } else { NEARBY })
                .map(|slot| family.near(slot, &mut self.rng)),
        );
        slots.extend((0..RANDOM).map(|_| family.random_slot(&mut self.rng)));
        slots.into_iter().map(|slot| self.maybe_in_a_plane(context, slot)).collect()
    }

    /// Whether the miss is at a place that must never be out. Putting a satellite back near where
    /// it was would then mend nothing.
    fn is_strict(&self, miss: Option<(usize, f64)>) -> bool {
        miss.is_some_and(|(place, _)| self.states[place].spec.spare_s > 0.0)
    }

    /// Where planes are priced or limited, moves half of the slots that are tried into the plane of
    /// another satellite of the same orbit.
    fn maybe_in_a_plane(&mut self, context: &SearchContext, slot: TrackSlot) -> TrackSlot {
        let family = context.family;
        if !context.cost_model.prices_planes() || self.rng.random_bool(0.5) {
            return slot;
        }
        let kin = self
            .slots
            .iter()
            .filter(|other| family.tracks[other.track].member == family.tracks[slot.track].member)
            .collect_vec();
        kin.choose(&mut self.rng).map_or(slot, |&&other| {
            family.allowed(family.in_plane(slot, family.node_lon_rad(other)))
        })
    }

    /// Scores a slot by its gain over the square root of its price, and makes it the `best` if it
    /// scores higher than that. `room` is the most that it may cost.
    fn consider(
        &mut self,
        context: &SearchContext,
        slot: TrackSlot,
        room: f64,
        taken: Option<TrackSlot>,
        best: &mut (f64, Option<TrackSlot>),
    ) {
        let family = context.family;
        let price = context.cost_model.added_price(context.family, &self.slots, slot);
        self.work += 12;
        let is_undoing = taken == Some(slot) && context.dop.rows.is_empty();
        if price > room || is_undoing || !context.cost_model.admits(family, &self.slots, slot) {
            return;
        }
        let mut gain = 0.0;
        for (place, state, worth) in
            itertools::izip!(&context.cover.places, &self.states, &self.worths)
                .filter(|(_, _, worth)| !worth.is_nothing())
        {
            self.work += place.test_point.windows(
                &place.passes[slot.track],
                family.recurrence(slot),
                state.spec,
                &mut self.windows,
            );
            gain += worth.of(&self.windows);
            self.work += 2 * self.windows.len();
        }
        // A slot in a plane that is paid for is cheaper, but not as much better as the prices say.
        // So the gain is divided only by the root of the price.
        let discount = price.sqrt();
        if !context.dop.rows.is_empty() {
            let (dop_gain, work) =
                self.dop.gain(context.dop, family.kepler(slot), best.0 * discount - gain);
            gain += dop_gain;
            self.work += work;
        }
        if gain / discount > best.0 {
            *best = (gain / discount, Some(slot));
        }
    }
}
