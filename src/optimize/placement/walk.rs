//! The local search: take away the satellite that is missed least, add the one that mends a gap best, and weigh what is
//! still missed more heavily.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::brief::Ask;
use super::cover::{Account, Cover, CoverPlace, Worth};
use super::family::{Spot, TrackFamily};
use super::fixes::{FixAccount, Fixes};
use super::tariff::Tariff;
use crate::cutoff::Cutoff;
use crate::sky::Interval;

/// The places tried for each satellite that is added: aimed at a gap, near the one taken away, at random, and near the best.
const AIMED: usize = 40;
const NEARBY: usize = 8;
const RANDOM: usize = 6;
const REFINED: usize = 8;
/// The chances that the satellite taken away is any one, and that another goes with it.
const ANY_CHANCE: f64 = 0.1;
const SECOND_CHANCE: f64 = 0.03;
/// The search starts again after so many steps for each satellite without a better design, or twice as many as the last time.
const FIRST_STALE_STEPS: usize = 60;
/// It then takes the best of so many symmetric designs.
const SEEDS: usize = 48;

/// What the search works to. It does not change during a run.
pub struct Ground<'a> {
    pub family: &'a TrackFamily,
    pub cover: &'a Cover,
    pub fixes: &'a Fixes,
    pub tariff: &'a Tariff,
    pub asks: &'a [Ask],
    /// For each check.
    pub paths: &'a [usize],
    /// No design may cost more, by the tariff.
    pub cap: f64,
}

pub struct Walk {
    pub spots: Vec<Spot>,
    accounts: Vec<Account>,
    fixes: FixAccount,
    /// For each place.
    worths: Vec<Worth>,
    windows: Vec<Interval>,
    rng: ChaCha8Rng,
    /// Whether it starts again from symmetric designs when it is stuck. Without that, it relies on its weights.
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
            spots: Vec::new(),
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
    pub fn resume(&mut self, spots: &[Spot]) {
        (self.spots, self.least_excess) = (spots.to_vec(), f64::INFINITY);
    }

    /// Has a symmetric design tried at the next step.
    pub fn reseed(&mut self) {
        (self.stale_steps, self.fresh_starts) = (usize::MAX, 0);
    }

    /// By how much a design misses what is asked; zero if it does not.
    pub fn excess_of(&mut self, ground: &Ground, spots: &[Spot]) -> f64 {
        let mut learnt = std::mem::take(&mut self.accounts).into_iter();
        let account = |place: &CoverPlace| {
            Account::new(
                place,
                ground.asks[place.witness.check],
                ground.family.horizon_s,
                ground.paths[place.witness.check],
                learnt.next(),
            )
        };
        self.accounts = ground.cover.places.iter().map(account).collect();
        self.worths.resize_with(self.accounts.len(), Worth::default);
        self.load(ground, spots)
    }

    fn load(&mut self, ground: &Ground, spots: &[Spot]) -> f64 {
        self.spots.clear();
        self.fixes.directions.clear();
        self.accounts.iter_mut().for_each(|account| account.windows.clear());
        spots.iter().for_each(|&spot| self.add(ground, spot));
        self.count(ground)
    }

    /// Searches for so much work. Returns the least excess that it saw, which is zero if its design now meets everything.
    pub fn run(&mut self, ground: &Ground, work: usize, cutoff: &Cutoff) -> f64 {
        let (mut excess, mut least) = (self.excess_of(ground, &self.spots.clone()), f64::INFINITY);
        while ground.tariff.price(ground.family, &self.spots) > ground.cap {
            self.take_one(ground, None);
            excess = self.count(ground);
        }
        self.work = 0;
        while excess > 0.0 && self.work < work && !cutoff.has_come() {
            excess = self.step(ground);
            let patience = FIRST_STALE_STEPS * self.spots.len() * (1 << self.fresh_starts.trailing_zeros().min(10));
            self.stale_steps = if excess < self.least_excess && self.stale_steps != usize::MAX {
                0
            } else {
                self.stale_steps.saturating_add(1)
            };
            self.least_excess = self.least_excess.min(excess);
            if excess > 0.0 && (self.restarts || !ground.fixes.rows.is_empty()) && self.stale_steps > patience {
                excess = self.start_again(ground);
            }
            least = least.min(excess);
        }
        least.min(excess)
    }

    fn start_again(&mut self, ground: &Ground) -> f64 {
        let (family, size, mut best) = (ground.family, self.spots.len(), (f64::INFINITY, self.spots.clone()));
        for _ in 0..if self.restarts { SEEDS } else { 0 } {
            // A symmetric design can do with fewer what no other can with more.
            let size = if self.rng.random_bool(0.7) { size } else { self.rng.random_range(size.div_ceil(2)..=size) };
            let seed = family.symmetric(size.max(1), &mut self.rng);
            if (0..seed.len()).all(|known| ground.tariff.admits(family, &seed[..known], seed[known]))
                && ground.tariff.price(family, &seed) <= ground.cap
            {
                let excess = self.load(ground, &seed);
                best = if excess < best.0 { (excess, seed) } else { best };
            }
        }
        if best.0.is_infinite() {
            best.1.retain(|_| self.rng.random_bool(0.4));
        }
        self.accounts.iter_mut().for_each(Account::forget);
        self.fixes.forget();
        (self.stale_steps, self.fresh_starts, self.least_excess) = (0, self.fresh_starts + 1, f64::INFINITY);
        self.load(ground, &best.1)
    }

    fn add(&mut self, ground: &Ground, spot: Spot) {
        for (account, place) in self.accounts.iter_mut().zip(&ground.cover.places) {
            let mut windows = Vec::new();
            self.work += 4 + place.witness.windows(
                &place.passes[spot.track],
                ground.family.recurrence(spot),
                account.reckoning,
                &mut windows,
            );
            account.windows.push(windows);
        }
        self.fixes.add(ground.fixes, ground.family.kepler(spot));
        self.spots.push(spot);
    }

    fn count(&mut self, ground: &Ground) -> f64 {
        let counted = self
            .accounts
            .iter_mut()
            .zip(&ground.cover.places)
            .map(|(account, place)| account.count(&place.witness.outages));
        self.work += counted.sum::<usize>() + self.fixes.count(ground.fixes, ground.asks);
        self.accounts.iter().map(|account| account.excess).sum::<f64>()
            + self.fixes.excess
            + ground.tariff.lacking(ground.family, &self.spots) as f64
    }

    fn weigh(&mut self, of_last: bool) {
        self.work += self
            .accounts
            .iter()
            .zip(&mut self.worths)
            .map(|(account, worth)| account.worth(of_last, worth))
            .sum::<usize>();
    }

    /// Takes away the satellite that is missed least, but not the one to `keep`. The count must be up to date.
    fn take_one(&mut self, ground: &Ground, keep: Option<usize>) -> Option<Spot> {
        let choices = (0..self.spots.len()).filter(|&index| Some(index) != keep || self.spots.len() == 1).collect_vec();
        let index = if !ground.fixes.rows.is_empty() || keep.is_some() && self.rng.random_bool(ANY_CHANCE) {
            *choices.choose(&mut self.rng)?
        } else {
            self.weigh(true);
            let loss = |index: usize| {
                let others = [&self.spots[..index], &self.spots[index + 1..]].concat();
                let loss: f64 = self
                    .accounts
                    .iter()
                    .zip(&self.worths)
                    .map(|(account, worth)| worth.of(&account.windows[index]))
                    .sum();
                (loss / ground.tariff.added_price(ground.family, &others, self.spots[index]), index)
            };
            self.work +=
                self.accounts.iter().flat_map(|account| &account.windows).map(|own| 1 + 3 * own.len()).sum::<usize>();
            choices.into_iter().map(loss).min_by(|a, b| a.0.total_cmp(&b.0))?.1
        };
        self.accounts.iter_mut().for_each(|account| drop(account.windows.remove(index)));
        self.fixes.directions.remove(index);
        Some(self.spots.remove(index))
    }

    /// A place that is missed, and an instant of one of its gaps.
    fn some_miss(&mut self) -> Option<(usize, f64)> {
        let place =
            *self.accounts.iter().positions(|account| account.excess > 0.0).collect_vec().choose(&mut self.rng)?;
        let gap = self.accounts[place].gaps.choose(&mut self.rng)?;
        Some((place, gap.start_s + gap.length_s() * self.rng.random::<f64>()))
    }

    /// One exchange. The count must be up to date, and is so again afterwards.
    fn step(&mut self, ground: &Ground) -> f64 {
        let (mut miss, mut taken) = (self.some_miss(), None);
        let mut excess = self.fill(ground, miss, None);
        if excess.is_none() {
            taken = self.take_one(ground, self.spots.len().checked_sub(1));
            excess = Some(self.count(ground));
            if self.rng.random_bool(SECOND_CHANCE) {
                self.take_one(ground, Some(usize::MAX));
                excess = Some(self.count(ground));
            }
        }
        while let Some(after) =
            excess.filter(|&excess| excess > 0.0 || taken.is_some()).and_then(|_| self.fill(ground, miss, taken.take()))
        {
            (excess, miss) = (Some(after), self.some_miss());
        }
        self.accounts.iter_mut().for_each(Account::press);
        self.fixes.press();
        excess.unwrap_or(f64::INFINITY)
    }

    /// Adds the satellite that gains most for its price, if one can be afforded and gains anything. Returns the excess then.
    fn fill(&mut self, ground: &Ground, miss: Option<(usize, f64)>, taken: Option<Spot>) -> Option<f64> {
        let (family, tariff) = (ground.family, ground.tariff);
        let room = ground.cap - tariff.price(family, &self.spots);
        self.work += self.spots.len();
        if room < tariff.least_price() || self.spots.len() >= tariff.most_satellites {
            return None;
        }
        self.weigh(false);
        let mut best = (if tariff.lacking(family, &self.spots) > 0 { -1.0 } else { 0.0 }, None);
        for spot in self.proposals(ground, miss, taken) {
            self.consider(ground, spot, room, taken, &mut best);
        }
        for _ in 0..REFINED {
            let spot = family.near(best.1?, &mut self.rng);
            let spot = self.maybe_in_a_plane(ground, spot);
            self.consider(ground, spot, room, taken, &mut best);
        }
        self.add(ground, best.1?);
        Some(self.count(ground))
    }

    fn proposals(&mut self, ground: &Ground, miss: Option<(usize, f64)>, taken: Option<Spot>) -> Vec<Spot> {
        let (family, known) = (ground.family, self.spots.iter().copied().chain(taken).collect_vec());
        let mut spots = Vec::from_iter(taken.filter(|_| !ground.fixes.rows.is_empty()));
        let aim = miss.and_then(|(place, time_s)| {
            Some((place, *self.accounts[place].gaps.iter().find(|gap| gap.end_s >= time_s)?))
        });
        for (place, gap) in aim.into_iter().cycle().take(AIMED) {
            spots.extend(family.aimed(
                &ground.cover.places[place].passes,
                gap,
                self.accounts[place].reckoning,
                &known,
                &mut self.rng,
            ));
        }
        spots.extend(
            taken
                .into_iter()
                .cycle()
                .take(if self.is_strict(miss) { 0 } else { NEARBY })
                .map(|spot| family.near(spot, &mut self.rng)),
        );
        spots.extend((0..RANDOM).map(|_| family.random_spot(&mut self.rng)));
        spots.into_iter().map(|spot| self.maybe_in_a_plane(ground, spot)).collect()
    }

    /// Whether the miss is at a place that must never be out. Going back to where it was would then mend nothing.
    fn is_strict(&self, miss: Option<(usize, f64)>) -> bool {
        miss.is_some_and(|(place, _)| self.accounts[place].reckoning.spare_s > 0.0)
    }

    /// Where launches are priced, half of the places tried are moved into the plane of another satellite.
    fn maybe_in_a_plane(&mut self, ground: &Ground, spot: Spot) -> Spot {
        let family = ground.family;
        if !ground.tariff.prices_planes() || self.rng.random_bool(0.5) {
            return spot;
        }
        let kin = self
            .spots
            .iter()
            .filter(|other| family.tracks[other.track].member == family.tracks[spot.track].member)
            .collect_vec();
        kin.choose(&mut self.rng)
            .map_or(spot, |&&other| family.allowed(family.in_plane(spot, family.node_lon_rad(other))))
    }

    /// Keeps a place as the best, with its gain for its price, if it is.
    fn consider(
        &mut self,
        ground: &Ground,
        spot: Spot,
        room: f64,
        taken: Option<Spot>,
        best: &mut (f64, Option<Spot>),
    ) {
        let (family, price) = (ground.family, ground.tariff.added_price(ground.family, &self.spots, spot));
        self.work += 12;
        let is_undoing = taken == Some(spot) && ground.fixes.rows.is_empty();
        if price > room || is_undoing || !ground.tariff.admits(family, &self.spots, spot) {
            return;
        }
        let mut gain = 0.0;
        for (place, account, worth) in
            itertools::izip!(&ground.cover.places, &self.accounts, &self.worths).filter(|each| !each.2.is_nothing())
        {
            self.work += place.witness.windows(
                &place.passes[spot.track],
                family.recurrence(spot),
                account.reckoning,
                &mut self.windows,
            );
            gain += worth.of(&self.windows);
            self.work += 2 * self.windows.len();
        }
        // A place in a plane that is paid for is cheaper, though not so much better as the prices say.
        let discount = price.sqrt();
        if !ground.fixes.rows.is_empty() {
            let (own, work) = self.fixes.gain(ground.fixes, family.kepler(spot), best.0 * discount - gain);
            (gain, self.work) = (gain + own, self.work + work);
        }
        if gain / discount > best.0 {
            *best = (gain / discount, Some(spot));
        }
    }
}
