//! The local search: take away the satellite that is missed least, add the one that mends a gap
//! best, and weigh what is still missed more heavily.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cost_model::CostModel;
use super::cover::{Account, Cover, CoverPlace, Worth};
use super::family::{TrackFamily, TrackSlot};
use super::fixes::{FixAccount, Fixes};
use super::task::Ask;
use crate::cutoff::Cutoff;
use crate::sky::Interval;

/// The places tried for each satellite that is added: aimed at a gap, near the one taken away, at
/// random, and near the best.
const AIMED: usize = 40;
const NEARBY: usize = 8;
const RANDOM: usize = 6;
const REFINED: usize = 8;
/// The chances that the satellite taken away is any one, and that another goes with it. A chance
/// of a tenth for the first undoes a tight cover faster than the weights can complete it.
const ANY_CHANCE: f64 = 0.02;
const SECOND_CHANCE: f64 = 0.03;
/// The search starts again after so many steps for each satellite without a better design, or twice
/// as many as the last time.
const FIRST_STALE_STEPS: usize = 60;
/// It then takes the best of so many symmetric designs.
const SEEDS: usize = 48;
/// The work of a step that changes nothing.
const STEP_WORK: usize = 20;

/// What the search works to. It does not change during a run.
pub struct SearchContext<'a> {
    pub family: &'a TrackFamily,
    pub cover: &'a Cover,
    pub fixes: &'a Fixes,
    pub cost_model: &'a CostModel,
    pub asks: &'a [Ask],
    /// For each check.
    pub paths: &'a [usize],
    /// No design may cost more, by the cost model.
    pub cap: f64,
}

pub struct Walk {
    pub slots: Vec<TrackSlot>,
    accounts: Vec<Account>,
    fixes: FixAccount,
    /// For each place.
    worths: Vec<Worth>,
    windows: Vec<Interval>,
    rng: ChaCha8Rng,
    /// Whether it starts again from symmetric designs when it is stuck. Without that, it relies on
    /// its weights.
    restarts: bool,
    stale_steps: usize,
    fresh_starts: u32,
    /// Since it last started.
    least_excess: f64,
    /// In about ten nanoseconds each.
    work: usize,
}

impl Walk {
    pub fn new(seed: u64, restarts: bool) -> Self {
        Self {
            slots: Vec::new(),
            accounts: Vec::new(),
            fixes: FixAccount::default(),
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

    /// Goes on from a design.
    pub fn resume(&mut self, slots: &[TrackSlot]) {
        (self.slots, self.least_excess) = (slots.to_vec(), f64::INFINITY);
    }

    /// Has a symmetric design tried at the next step.
    pub fn reseed(&mut self) {
        (self.stale_steps, self.fresh_starts) = (usize::MAX, 0);
    }

    /// By how much a design misses what is asked; zero if it does not.
    pub fn excess_of(&mut self, context: &SearchContext, slots: &[TrackSlot]) -> f64 {
        let mut learnt = std::mem::take(&mut self.accounts).into_iter();
        let account = |place: &CoverPlace| {
            Account::new(
                place,
                context.asks[place.test_point.check],
                context.family.horizon_s,
                context.paths[place.test_point.check],
                learnt.next(),
            )
        };
        self.accounts = context.cover.places.iter().map(account).collect();
        self.worths.resize_with(self.accounts.len(), Worth::default);
        self.load(context, slots)
    }

    fn load(&mut self, context: &SearchContext, slots: &[TrackSlot]) -> f64 {
        self.slots.clear();
        self.fixes.directions.clear();
        self.accounts.iter_mut().for_each(|account| account.windows.clear());
        slots.iter().for_each(|&slot| self.add(context, slot));
        self.count(context)
    }

    /// Searches for so much work. Returns the least excess that it saw, which is zero if its design
    /// now meets everything.
    pub fn run(&mut self, context: &SearchContext, work: usize, cutoff: &Cutoff) -> f64 {
        let (mut excess, mut least) = (self.excess_of(context, &self.slots.clone()), f64::INFINITY);
        while context.cost_model.price(context.family, &self.slots) > context.cap {
            self.take_one(context, None);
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
                && (self.restarts || !context.fixes.rows.is_empty())
                && self.stale_steps > patience
            {
                excess = self.start_again(context);
            }
            least = least.min(excess);
        }
        least.min(excess)
    }

    fn start_again(&mut self, context: &SearchContext) -> f64 {
        let (family, size, mut best) =
            (context.family, self.slots.len(), (f64::INFINITY, self.slots.clone()));
        for _ in 0..if self.restarts { SEEDS } else { 0 } {
            // A symmetric design can do with fewer what no other can with more.
            let size = if self.rng.random_bool(0.7) {
                size
            } else {
                self.rng.random_range(size.div_ceil(2)..=size)
            };
            let seed = family.symmetric(size.max(1), &mut self.rng);
            if (0..seed.len())
                .all(|known| context.cost_model.admits(family, &seed[..known], seed[known]))
                && context.cost_model.price(family, &seed) <= context.cap
            {
                let excess = self.load(context, &seed);
                best = if excess < best.0 { (excess, seed) } else { best };
            }
        }
        if best.0.is_infinite() {
            best.1.retain(|_| self.rng.random_bool(0.4));
        }
        self.accounts.iter_mut().for_each(Account::forget);
        self.fixes.forget();
        (self.stale_steps, self.fresh_starts, self.least_excess) =
            (0, self.fresh_starts + 1, f64::INFINITY);
        self.load(context, &best.1)
    }

    fn add(&mut self, context: &SearchContext, slot: TrackSlot) {
        for (account, place) in self.accounts.iter_mut().zip(&context.cover.places) {
            let mut windows = Vec::new();
            self.work += 4 + place.test_point.windows(
                &place.passes[slot.track],
                context.family.recurrence(slot),
                account.spec,
                &mut windows,
            );
            account.windows.push(windows);
        }
        self.fixes.add(context.fixes, context.family.kepler(slot));
        self.slots.push(slot);
    }

    fn count(&mut self, context: &SearchContext) -> f64 {
        let counted = self
            .accounts
            .iter_mut()
            .zip(&context.cover.places)
            .map(|(account, place)| account.count(&place.test_point.outages));
        self.work += counted.sum::<usize>() + self.fixes.count(context.fixes, context.asks);
        self.accounts.iter().map(|account| account.excess).sum::<f64>()
            + self.fixes.excess
            + context.cost_model.lacking(context.family, &self.slots) as f64
    }

    fn weigh(&mut self, of_last: bool) {
        self.work += self
            .accounts
            .iter()
            .zip(&mut self.worths)
            .map(|(account, worth)| account.worth(of_last, worth))
            .sum::<usize>();
    }

    /// Takes away the satellite that is missed least, but not the one to `keep`. The count must be
    /// up to date.
    fn take_one(&mut self, context: &SearchContext, keep: Option<usize>) -> Option<TrackSlot> {
        let choices = (0..self.slots.len())
            .filter(|&index| Some(index) != keep || self.slots.len() == 1)
            .collect_vec();
        let index = if !context.fixes.rows.is_empty()
            || keep.is_some() && self.rng.random_bool(ANY_CHANCE)
        {
            *choices.choose(&mut self.rng)?
        } else {
            self.weigh(true);
            let loss = |index: usize| {
                let others = [&self.slots[..index], &self.slots[index + 1..]].concat();
                let loss: f64 = self
                    .accounts
                    .iter()
                    .zip(&self.worths)
                    .map(|(account, worth)| worth.of(&account.windows[index]))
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
                .accounts
                .iter()
                .flat_map(|account| &account.windows)
                .map(|own| 1 + 3 * own.len())
                .sum::<usize>();
            choices.into_iter().map(loss).min_by(|a, b| a.0.total_cmp(&b.0))?.1
        };
        self.accounts.iter_mut().for_each(|account| drop(account.windows.remove(index)));
        self.fixes.directions.remove(index);
        Some(self.slots.remove(index))
    }

    /// A place that is missed, and an instant of one of its gaps.
    fn some_miss(&mut self) -> Option<(usize, f64)> {
        let place = *self
            .accounts
            .iter()
            .positions(|account| account.excess > 0.0)
            .collect_vec()
            .choose(&mut self.rng)?;
        let gap = self.accounts[place].gaps.choose(&mut self.rng)?;
        Some((place, gap.start_s + gap.length_s() * self.rng.random::<f64>()))
    }

    /// One exchange. The count must be up to date, and is so again afterwards.
    fn step(&mut self, context: &SearchContext) -> f64 {
        let (mut miss, mut taken) = (self.some_miss(), None);
        let mut excess = self.fill(context, miss, None);
        if excess.is_none() {
            taken = self.take_one(context, self.slots.len().checked_sub(1));
            excess = Some(self.count(context));
            if self.rng.random_bool(SECOND_CHANCE) {
                self.take_one(context, Some(usize::MAX));
                excess = Some(self.count(context));
            }
        }
        while let Some(after) = excess
            .filter(|&excess| excess > 0.0 || taken.is_some())
            .and_then(|_| self.fill(context, miss, taken.take()))
        {
            (excess, miss) = (Some(after), self.some_miss());
        }
        self.work += STEP_WORK + self.accounts.iter_mut().map(Account::press).sum::<usize>();
        self.fixes.press();
        excess.unwrap_or(f64::INFINITY)
    }

    /// Adds the satellite that gains most for its price, if one can be afforded and gains anything.
    /// Returns the excess then.
    fn fill(
        &mut self,
        context: &SearchContext,
        miss: Option<(usize, f64)>,
        taken: Option<TrackSlot>,
    ) -> Option<f64> {
        let (family, cost_model) = (context.family, context.cost_model);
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

    fn proposals(
        &mut self,
        context: &SearchContext,
        miss: Option<(usize, f64)>,
        taken: Option<TrackSlot>,
    ) -> Vec<TrackSlot> {
        let (family, known) =
            (context.family, self.slots.iter().copied().chain(taken).collect_vec());
        let mut slots = Vec::from_iter(taken.filter(|_| !context.fixes.rows.is_empty()));
        let aim = miss.and_then(|(place, time_s)| {
            Some((place, *self.accounts[place].gaps.iter().find(|gap| gap.end_s >= time_s)?))
        });
        for (place, gap) in aim.into_iter().cycle().take(AIMED) {
            slots.extend(family.aimed(
                &context.cover.places[place].passes,
                gap,
                self.accounts[place].spec,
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

    /// Whether the miss is at a place that must never be out. Going back to where it was would then
    /// mend nothing.
    fn is_strict(&self, miss: Option<(usize, f64)>) -> bool {
        miss.is_some_and(|(place, _)| self.accounts[place].spec.spare_s > 0.0)
    }

    /// Where launches are priced, half of the places tried are moved into the plane of another
    /// satellite.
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

    /// Keeps a place as the best, with its gain for its price, if it is.
    fn consider(
        &mut self,
        context: &SearchContext,
        slot: TrackSlot,
        room: f64,
        taken: Option<TrackSlot>,
        best: &mut (f64, Option<TrackSlot>),
    ) {
        let (family, price) =
            (context.family, context.cost_model.added_price(context.family, &self.slots, slot));
        self.work += 12;
        let is_undoing = taken == Some(slot) && context.fixes.rows.is_empty();
        if price > room || is_undoing || !context.cost_model.admits(family, &self.slots, slot) {
            return;
        }
        let mut gain = 0.0;
        for (place, account, worth) in
            itertools::izip!(&context.cover.places, &self.accounts, &self.worths)
                .filter(|each| !each.2.is_nothing())
        {
            self.work += place.test_point.windows(
                &place.passes[slot.track],
                family.recurrence(slot),
                account.spec,
                &mut self.windows,
            );
            gain += worth.of(&self.windows);
            self.work += 2 * self.windows.len();
        }
        // A place in a plane that is paid for is cheaper, though not so much better as the prices
        // say.
        let discount = price.sqrt();
        if !context.fixes.rows.is_empty() {
            let (own, work) =
                self.fixes.gain(context.fixes, family.kepler(slot), best.0 * discount - gain);
            (gain, self.work) = (gain + own, self.work + work);
        }
        if gain / discount > best.0 {
            *best = (gain / discount, Some(slot));
        }
    }
}
