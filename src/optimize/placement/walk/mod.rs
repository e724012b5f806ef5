//! The weighted local search for a placement. Each step removes the satellite that is missed least,
//! adds the one that best fills a gap, and raises the weights of what is still missed.

mod insertion;

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cost_model::CostModel;
use super::cover::{Cover, CoverPlace};
use super::dop::{DopSamples, DopState};
use super::family::{TrackFamily, TrackSlot};
use super::point_state::{PointState, Worth};
use super::task::Criterion;
use crate::cutoff::Cutoff;
use crate::sky::Interval;

/// The chance that a step removes a random satellite, and not the one that is missed least. A
/// chance of a tenth undoes a tight cover faster than the weights can complete it.
const ANY_CHANCE: f64 = 0.02;
/// The chance that a step removes a second satellite.
const SECOND_CHANCE: f64 = 0.03;
/// A walk restarts after this many steps for each satellite without a lower excess. Every second
/// restart waits at least twice as long, every fourth at least four times as long, and so on.
const FIRST_STALE_STEPS: usize = 60;
/// A restart takes the best of this many symmetric designs.
const SEEDS: usize = 48;
/// The work of a step that changes nothing.
const STEP_WORK: usize = 20;

/// What a walk reads, and must meet. It does not change during a run.
pub struct SearchContext<'a> {
    pub family: &'a TrackFamily,
    pub cover: &'a Cover,
    pub dop: &'a DopSamples,
    pub cost_model: &'a CostModel,
    pub criteria: &'a [Criterion],
    /// For each check, the number of satellites that must be in view at once.
    pub paths: &'a [usize],
    /// The most that a design may cost by the cost model.
    pub cap: f64,
}

/// One run of the local search, with its current design and its weights.
pub struct Walk {
    pub slots: Vec<TrackSlot>,
    /// The state of each test point.
    states: Vec<PointState>,
    dop: DopState,
    /// For each test point, what a satellite is worth there, as [`Self::weigh`] last found it.
    worths: Vec<Worth>,
    /// A buffer for the windows of a slot that is being tried.
    windows: Vec<Interval>,
    rng: ChaCha8Rng,
    /// Whether it restarts from symmetric designs when it is stuck. Otherwise it relies on its
    /// weights, and restarts only under a limit on DOP.
    restarts: bool,
    /// The steps since the excess last fell. `usize::MAX` asks for a restart at the next step.
    stale_steps: usize,
    /// The number of restarts since the walk was made or reseeded.
    fresh_starts: u32,
    /// The least excess since the walk last restarted or resumed.
    least_excess: f64,
    /// The work of the current run, in units of about ten nanoseconds.
    work: usize,
}

impl Walk {
    pub fn new(seed: u64, restarts: bool) -> Self {
        Self {
            slots: Vec::new(),
            states: Vec::new(),
            dop: DopState::default(),
            worths: Vec::new(),
            windows: Vec::new(),
            rng: ChaCha8Rng::seed_from_u64(seed),
            restarts,
            stale_steps: usize::MAX,
            fresh_starts: 0,
            least_excess: f64::INFINITY,
            work: 0,
        }
    }

    /// Has the walk go on from a design, with the weights that it has.
    pub fn resume(&mut self, slots: &[TrackSlot]) {
        self.slots = slots.to_vec();
        self.least_excess = f64::INFINITY;
    }

    /// Has the walk restart at its next step.
    pub fn reseed(&mut self) {
        self.stale_steps = usize::MAX;
        self.fresh_starts = 0;
    }

    /// Sets the walk up for the context's test points and criteria, with this design. Returns how
    /// far the design misses them, which is zero if it meets them.
    pub fn excess_of(&mut self, context: &SearchContext, slots: &[TrackSlot]) -> f64 {
        let mut learnt = std::mem::take(&mut self.states).into_iter();
        let state = |place: &CoverPlace| {
            PointState::new(
                place,
                context.criteria[place.test_point.check],
                context.family.horizon_s,
                context.paths[place.test_point.check],
                learnt.next(),
            )
        };
        self.states = context.cover.places.iter().map(state).collect();
        self.worths.resize_with(self.states.len(), Worth::default);
        self.load(context, slots)
    }

    /// Makes a design the current one, and returns its excess.
    fn load(&mut self, context: &SearchContext, slots: &[TrackSlot]) -> f64 {
        self.slots.clear();
        self.dop.directions.clear();
        self.states.iter_mut().for_each(|state| state.windows.clear());
        slots.iter().for_each(|&slot| self.add(context, slot));
        self.count(context)
    }

    /// Searches until the design meets the test points, or so much work is done. Returns the least
    /// excess that it saw, which is zero if the current design meets everything.
    pub fn run(&mut self, context: &SearchContext, work: usize, cutoff: &Cutoff) -> f64 {
        let mut excess = self.excess_of(context, &self.slots.clone());
        let mut least = f64::INFINITY;
        while context.cost_model.price(context.family, &self.slots) > context.cap {
            self.remove_one(context, None);
            excess = self.count(context);
        }
        self.work = 0;
        while excess > 0.0 && self.work < work && !cutoff.has_come() {
            excess = self.step(context);
            let patience = FIRST_STALE_STEPS
                * self.slots.len()
                * (1 << self.fresh_starts.trailing_zeros().min(10));
            self.stale_steps = if excess < self.least_excess && self.stale_steps != usize::MAX {
                0
            } else {
                self.stale_steps.saturating_add(1)
            };
            self.least_excess = self.least_excess.min(excess);
            if excess > 0.0
                && (self.restarts || !context.dop.rows.is_empty())
                && self.stale_steps > patience
            {
                excess = self.restart(context);
            }
            least = least.min(excess);
        }
        least.min(excess)
    }

    /// Restarts with fresh weights, from the best of some symmetric designs. Without one, it keeps
    /// a random part of the current design. Returns the new excess.
    fn restart(&mut self, context: &SearchContext) -> f64 {
        let family = context.family;
        let size = self.slots.len();
        let mut best = (f64::INFINITY, self.slots.clone());
        for _ in 0..if self.restarts { SEEDS } else { 0 } {
            // A symmetric design can succeed with fewer satellites than any other needs, so smaller
            // ones are tried too.
            let size = if self.rng.random_bool(0.7) {
                size
            } else {
                self.rng.random_range(size.div_ceil(2)..=size)
            };
            let seed = family.symmetric(size.max(1), &mut self.rng);
            if context.cost_model.allows(family, &seed, context.cap) {
                let excess = self.load(context, &seed);
                best = if excess < best.0 { (excess, seed) } else { best };
            }
        }
        if best.0.is_infinite() {
            best.1.retain(|_| self.rng.random_bool(0.4));
        }
        self.states.iter_mut().for_each(PointState::reset_weights);
        self.dop.reset_weights();
        self.stale_steps = 0;
        self.fresh_starts += 1;
        self.least_excess = f64::INFINITY;
        self.load(context, &best.1)
    }

    /// Adds a satellite to the design. The count is then out of date.
    fn add(&mut self, context: &SearchContext, slot: TrackSlot) {
        for (state, place) in self.states.iter_mut().zip(&context.cover.places) {
            let mut windows = Vec::new();
            self.work += 4 + place.test_point.windows(
                &place.passes[slot.track],
                context.family.recurrence(slot),
                state.spec,
                &mut windows,
            );
            state.windows.push(windows);
        }
        self.dop.add(context.dop, context.family.kepler(slot));
        self.slots.push(slot);
    }

    /// Brings the count up to date at every place, and returns the design's excess. Each satellite
    /// that an entry still lacks adds one to that.
    fn count(&mut self, context: &SearchContext) -> f64 {
        let counted = self
            .states
            .iter_mut()
            .zip(&context.cover.places)
            .map(|(state, place)| state.count(&place.test_point.outages));
        self.work += counted.sum::<usize>() + self.dop.count(context.dop, context.criteria);
        self.states.iter().map(|state| state.excess).sum::<f64>()
            + self.dop.excess
            + context.cost_model.lacking(context.family, &self.slots) as f64
    }

    /// Works out at each test point what one more satellite would gain or, if `of_last`, what one
    /// fewer would lose.
    fn weigh(&mut self, of_last: bool) {
        self.work += self
            .states
            .iter()
            .zip(&mut self.worths)
            .map(|(state, worth)| state.worth(of_last, worth))
            .sum::<usize>();
    }

    /// Removes the satellite that is missed least for its price, and returns it. The one at index
    /// `keep` stays, unless it is the only one. The choice is random now and then, and always under
    /// a limit on DOP. The count must be up to date.
    fn remove_one(&mut self, context: &SearchContext, keep: Option<usize>) -> Option<TrackSlot> {
        let choices = (0..self.slots.len())
            .filter(|&index| Some(index) != keep || self.slots.len() == 1)
            .collect_vec();
        let index =
            if !context.dop.rows.is_empty() || keep.is_some() && self.rng.random_bool(ANY_CHANCE) {
                *choices.choose(&mut self.rng)?
            } else {
                self.weigh(true);
                let loss = |index: usize| {
                    let others = [&self.slots[..index], &self.slots[index + 1..]].concat();
                    let loss: f64 = self
                        .states
                        .iter()
                        .zip(&self.worths)
                        .map(|(state, worth)| worth.of(&state.windows[index]))
                        .sum();
                    (
                        loss / context.cost_model.added_price(
                            context.family,
                            &others,
                            self.slots[index],
                        ),
                        index,
                    )
                };
                self.work += self
                    .states
                    .iter()
                    .flat_map(|state| &state.windows)
                    .map(|windows| 1 + 3 * windows.len())
                    .sum::<usize>();
                choices.into_iter().map(loss).min_by(|a, b| a.0.total_cmp(&b.0))?.1
            };
        self.states.iter_mut().for_each(|state| drop(state.windows.remove(index)));
        self.dop.directions.remove(index);
        Some(self.slots.remove(index))
    }

    /// A random test point that is missed, and a random instant in one of its gaps.
    fn some_miss(&mut self) -> Option<(usize, f64)> {
        let place = *self
            .states
            .iter()
            .positions(|state| state.excess > 0.0)
            .collect_vec()
            .choose(&mut self.rng)?;
        let gap = self.states[place].gaps.choose(&mut self.rng)?;
        Some((place, gap.start_s + gap.length_s() * self.rng.random::<f64>()))
    }

    /// Makes one step, and returns the excess after it. Unless a satellite can simply be added, one
    /// or two are removed first. Then satellites are added for as long as they help and can be
    /// afforded. The count must be up to date, and is so again afterwards.
    fn step(&mut self, context: &SearchContext) -> f64 {
        let mut miss = self.some_miss();
        let mut taken = None;
        let mut excess = self.fill(context, miss, None);
        if excess.is_none() {
            taken = self.remove_one(context, self.slots.len().checked_sub(1));
            excess = Some(self.count(context));
            if self.rng.random_bool(SECOND_CHANCE) {
                // No index matches this `keep`, so any satellite may go, and the choice may be
                // random.
                self.remove_one(context, Some(usize::MAX));
                excess = Some(self.count(context));
            }
        }
        while let Some(after) = excess
            .filter(|&excess| excess > 0.0 || taken.is_some())
            .and_then(|_| self.fill(context, miss, taken.take()))
        {
            excess = Some(after);
            miss = self.some_miss();
        }
        self.work +=
            STEP_WORK + self.states.iter_mut().map(PointState::raise_weights).sum::<usize>();
        self.dop.raise_weights();
        excess.unwrap_or(f64::INFINITY)
    }
}
