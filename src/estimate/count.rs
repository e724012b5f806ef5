//! The distribution of the number of usable satellites, and its algebra.
//!
//! This generalises the binomial model of Rinehart and Robbins (1962), equations (3) to (7), from
//! single satellites to any independent groups. See "Groups" in docs/model.md.

use smallvec::{SmallVec, smallvec};

type Series = SmallVec<[f64; 2]>;

/// Stands in for a chance that has underflowed, so that "almost never" cannot turn into "never".
const TINY: f64 = 1e-280;
/// A chance this small in the upper tail changes no outage, so the tail is cut off there.
const NEGLIGIBLE: f64 = 1e-18;

/// The distribution of the number of satellites that are usable at a random instant.
#[derive(Debug, Default, PartialEq)]
pub struct Count {
    /// Entry k is the share of time in which exactly k are usable. The series may be cut short
    /// where higher counts do not matter.
    pub share: Series,
    /// Entry k is how many times a second the count rises from k to k + 1. The series is empty
    /// where rates are not wanted.
    pub rise_per_s: Series,
}

/// Copies each series in one piece, where the derived clone would push its numbers one by one.
impl Clone for Count {
    fn clone(&self) -> Self {
        Self {
            share: Series::from_slice(&self.share),
            rise_per_s: Series::from_slice(&self.rise_per_s),
        }
    }
}

fn add_at(series: &mut Series, index: usize, value: f64) {
    if series.len() <= index {
        series.resize(index + 1, 0.0);
    }
    series[index] += value;
}

/// Adds the first `keep` terms of the convolution of `a` and `b` to `sum`.
fn add_product(sum: &mut Series, a: &[f64], b: &[f64], keep: usize) {
    if a.is_empty() || b.is_empty() {
        return;
    }
    let length = (a.len() + b.len() - 1).min(keep);
    if sum.len() < length {
        sum.resize(length, 0.0);
    }
    for (i, x) in a.iter().enumerate().take(keep).filter(|(_, x)| **x != 0.0) {
        sum[i..].iter_mut().zip(b).for_each(|(term, y)| *term += x * y);
    }
}

/// Calls `term` with each k below `keep` and its binomial probability, C(n, k) pᵏ (1 − p)ⁿ⁻ᵏ, where
/// n is `trials` and p is `chance`. It stops early in a negligible upper tail.
fn binomial(trials: usize, chance: f64, keep: usize, mut term: impl FnMut(usize, f64)) {
    if chance >= 1.0 {
        if trials < keep {
            term(trials, 1.0);
        }
        return;
    }
    let odds = chance / (1.0 - chance);
    let mean = trials as f64 * chance;
    let mut value = (1.0 - chance).powi(trials as i32);
    // Far below the mean the terms underflow, so they are carried as logarithms until they no
    // longer do.
    let mut log_value = (value < TINY).then(|| trials as f64 * (-chance).ln_1p());
    for k in 0..keep.min(trials + 1) {
        term(k, if k == 0 { value.max(TINY) } else { value });
        if value < NEGLIGIBLE && k as f64 > mean {
            return;
        }
        let ratio = odds * (trials - k) as f64 / (k + 1) as f64;
        log_value = log_value.map(|log| log + ratio.ln());
        value = log_value.map_or(value * ratio, f64::exp);
        log_value = if value < TINY { log_value } else { None };
    }
}

impl Count {
    /// Returns the count of a group that always has this many satellites usable.
    pub fn exactly(usable: usize) -> Self {
        let mut count = Self::default();
        count.add_share(usable, 1.0);
        count
    }

    /// Returns the count of one satellite that is usable with chance `p`.
    pub fn single(p: f64, passes_per_s: Option<f64>) -> Self {
        Self { share: smallvec![1.0 - p, p], rise_per_s: passes_per_s.into_iter().collect() }
    }

    /// Returns the share of time with none usable, if the count has no rates. One path without
    /// rates is by far the commonest case, and needs only this number.
    fn only_none(&self) -> Option<f64> {
        if self.rise_per_s.is_empty() { self.share.first().copied() } else { None }
    }

    /// Returns a count that holds only the share of time with none usable.
    fn of_none(share: f64) -> Self {
        Self { share: Series::from_buf_and_len([share, 0.0], 1), rise_per_s: Series::new() }
    }

    pub fn add_share(&mut self, usable: usize, share: f64) {
        add_at(&mut self.share, usable, share);
    }

    pub fn add_rise(&mut self, usable: usize, per_s: f64) {
        add_at(&mut self.rise_per_s, usable, per_s);
    }

    /// Adds `weight` times the binomial count of independent satellites, each of which is in view
    /// with `chance` and rises `per_s` times a second.
    pub fn add_independent(&mut self, weight: f64, satellites: usize, chance: f64, per_s: f64) {
        binomial(satellites, chance, usize::MAX, |k, value| self.add_share(k, weight * value));
        if per_s > 0.0 {
            let any_per_s = weight * per_s * satellites as f64;
            binomial(satellites - 1, chance, usize::MAX, |k, value| {
                self.add_rise(k, any_per_s * value)
            });
        }
    }

    pub fn add_scaled(&mut self, weight: f64, other: &Self) {
        add_product(&mut self.share, &[weight], &other.share, usize::MAX);
        add_product(&mut self.rise_per_s, &[weight], &other.rise_per_s, usize::MAX);
    }

    /// Adds a stretch of a flight that lasts `length_s` and has the count `other`, whose rises are
    /// numbers of events and not rates. `per_s` is one over the whole time, and turns the length
    /// into a share and the events into rates.
    pub fn add_stretch(&mut self, length_s: f64, per_s: f64, other: &Self, with_rises: bool) {
        add_product(&mut self.share, &[length_s * per_s], &other.share, usize::MAX);
        add_product(
            &mut self.rise_per_s,
            &[per_s],
            if with_rises { &other.rise_per_s } else { &[] },
            usize::MAX,
        );
    }

    pub fn share_of(&self, usable: usize) -> f64 {
        self.share.get(usable).copied().unwrap_or(0.0)
    }

    pub fn rise_from(&self, usable: usize) -> f64 {
        self.rise_per_s.get(usable).copied().unwrap_or(0.0)
    }

    /// Returns the smallest count that ever occurs, or `None` if the series has no share above
    /// zero.
    pub fn least(&self) -> Option<usize> {
        self.share.iter().position(|&share| share > 0.0)
    }

    /// Returns the distribution of the sum of two independent counts, for counts below `keep`.
    ///
    /// The shares are convolved. The sum rises when either part does, so its rates are the
    /// convolution of each part's rates with the other's shares, added together.
    pub fn and(&self, other: &Self, keep: usize) -> Self {
        if let Some(none) = self
            .only_none()
            .zip(other.only_none())
            .map(|(a, b)| a * b)
            .filter(|&none| keep == 1 && none >= TINY)
        {
            return Self::of_none(none);
        }
        let mut sum = Self::default();
        add_product(&mut sum.share, &self.share, &other.share, keep);
        add_product(&mut sum.rise_per_s, &self.rise_per_s, &other.share, keep);
        add_product(&mut sum.rise_per_s, &self.share, &other.rise_per_s, keep);
        if let Some((a, b)) = self
            .least()
            .zip(other.least())
            .filter(|(a, b)| sum.share.get(a + b).is_some_and(|&share| share < TINY))
        {
            // The rate keeps its ratio to the share, which is what the mean outage is made of.
            sum.share[a + b] = TINY;
            if let Some(per_s) = sum.rise_per_s.get_mut(a + b) {
                *per_s = TINY
                    * (self.rise_from(a) / self.share[a] + other.rise_from(b) / other.share[b]);
            }
        }
        if keep == usize::MAX {
            let used =
                sum.share.iter().rposition(|&share| share > NEGLIGIBLE).map_or(1, |last| last + 1);
            sum.share.truncate(used);
            sum.rise_per_s.truncate(used);
        }
        sum
    }

    /// Returns this count, lowered where needed so that it falls short of each number up to `keep`
    /// at least as often as `other` does. That is the larger of the two cumulative distributions.
    pub fn no_better_than(&self, other: &Self, keep: usize) -> Self {
        let mut count = Self::default();
        let mut below = 0.0;
        for usable in 0..keep {
            let is_worse = other.short_of(usable + 1) > self.short_of(usable + 1);
            let worse = if is_worse { other } else { self };
            count.add_share(usable, worse.short_of(usable + 1) - below);
            below = worse.short_of(usable + 1);
            if !self.rise_per_s.is_empty() {
                count.add_rise(usable, worse.rise_from(usable));
            }
        }
        count
    }

    /// Returns the sum of `copies` independent copies, for counts below `keep`, by repeated
    /// squaring.
    pub fn repeated(&self, copies: u32, keep: usize) -> Self {
        if copies <= 1 {
            return if copies == 0 { Self::exactly(0) } else { self.clone() };
        }
        let half = self.repeated(copies / 2, keep);
        let even = half.and(&half, keep);
        if copies.is_multiple_of(2) { even } else { even.and(self, keep) }
    }

    /// Returns the chance that none is usable in any of `copies` independent copies, d(0)ⁿ, with
    /// its rate of rising. For single satellites this is the outage in Rinehart and Robbins (1962),
    /// equation (3). The number of copies need not be whole, and d(0) must be above zero.
    pub fn none_of(&self, copies: f64) -> Self {
        let one = self.share[0];
        let none = if copies.fract() == 0.0 { one.powi(copies as i32) } else { one.powf(copies) }
            .max(TINY);
        let mut count = Self::of_none(none);
        if let Some(per_s) = self.rise_per_s.first() {
            count.rise_per_s.push(none * copies * per_s / one);
        }
        count
    }

    pub fn keep_below(&mut self, keep: usize) {
        self.share.truncate(keep);
        self.rise_per_s.truncate(keep);
    }

    /// Returns the count when each satellite works independently with chance `survival` (binomial
    /// thinning), for counts below `keep`. `self` must hold the whole distribution.
    pub fn thinned(&self, survival: f64, keep: usize) -> Self {
        if survival >= 1.0 {
            let mut kept = self.clone();
            kept.keep_below(keep);
            return kept;
        }
        let mut thinned = Self { share: smallvec![TINY], rise_per_s: Series::new() };
        for (usable, &share) in self.share.iter().enumerate() {
            binomial(usable, survival, keep, |k, value| thinned.add_share(k, share * value));
        }
        for (usable, &per_s) in self.rise_per_s.iter().enumerate() {
            binomial(usable, survival, keep, |k, value| {
                thinned.add_rise(k, per_s * survival * value)
            });
        }
        thinned
    }

    /// Returns the count when all the satellites are there with chance `reliability`, and otherwise
    /// none is.
    pub fn if_launched(self, reliability: f64) -> Self {
        if reliability >= 1.0 {
            return self;
        }
        let mut mixed = Self::default();
        mixed.add_share(0, 1.0 - reliability);
        mixed.add_scaled(reliability, &self);
        mixed
    }

    /// Sets the shares to the distribution of the number of satellites that some independent
    /// launches bring. Each launch is given as its satellites and its reliability, and brings all
    /// or none.
    pub fn set_to_launches(&mut self, launches: impl Iterator<Item = (usize, f64)>) {
        self.share.clear();
        self.share.push(1.0);
        for (satellites, reliability) in launches {
            let before = self.share.len();
            self.share.extend(std::iter::repeat_n(0.0, satellites));
            let shares = &mut self.share[..];
            for usable in (0..before).rev() {
                let share = shares[usable];
                shares[usable] = if share > 0.0 && reliability < 1.0 {
                    (share * (1.0 - reliability)).max(TINY)
                } else {
                    0.0
                };
                shares[usable + satellites] += share * reliability;
            }
        }
    }

    /// Returns the share of time with fewer than `paths` usable.
    pub fn short_of(&self, paths: usize) -> f64 {
        self.share.iter().take(paths).sum()
    }

    /// Returns the mean length of an outage: the share of time out, over the rate at which outages
    /// end. It is zero if there is no outage, and infinite if none ever ends.
    ///
    /// For n like satellites and one path this is (1 − p) T / n, where T is the mean time between
    /// one satellite's passes (Rinehart and Robbins 1962, equation (7)).
    pub fn mean_outage_s(&self, paths: usize) -> f64 {
        match self.short_of(paths) {
            0.0 => 0.0,
            out => out / self.rise_from(paths - 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_of_one_satellite_are_binomial_with_the_papers_mean_outage() {
        let count = Count::single(0.25, Some(1e-4)).repeated(5, 3);
        assert!((count.share[2] - 10.0 * 0.25f64.powi(2) * 0.75f64.powi(3)).abs() < 1e-15);
        assert!((count.mean_outage_s(1) - 0.75 * 1e4 / 5.0).abs() < 1e-9);
    }

    #[test]
    fn thinning_a_binomial_scales_its_chance() {
        let thinned = Count::single(0.4, Some(2.0)).repeated(6, usize::MAX).thinned(0.5, 4);
        let direct = Count::single(0.2, Some(1.0)).repeated(6, 4);
        for k in 0..4 {
            assert!((thinned.share[k] - direct.share[k]).abs() < 1e-15);
            assert!((thinned.rise_per_s[k] - direct.rise_per_s[k]).abs() < 1e-14);
        }
    }

    #[test]
    fn launches_are_lost_whole_and_independently() {
        let mut count = Count::default();
        count.set_to_launches([(2, 0.75), (1, 1.0), (2, 0.5)].into_iter());
        assert_eq!(count.share[..], [0.0, 0.125, 0.0, 0.5, 0.0, 0.375]);
        count.set_to_launches(std::iter::repeat_n((1, 0.99), 300));
        assert!(count.share[0] > 0.0 && (count.share[300] - 0.99f64.powi(300)).abs() < 1e-14);
    }

    #[test]
    fn a_chance_that_underflows_is_still_not_never() {
        assert!(Count::single(0.5, None).repeated(100_000, 1).share[0] > 0.0);
        let crowd = Count::single(0.5, Some(1e-3)).none_of(2000.0);
        assert!((crowd.and(&crowd, 1).mean_outage_s(1) - 0.5 / 1e-3 / 4000.0).abs() < 1e-12);
        let mut large = Count::default();
        large.add_independent(1.0, 5000, 0.4, 0.0);
        assert!((large.share.iter().sum::<f64>() - 1.0).abs() < 1e-9 && large.share[0] > 0.0);
    }
}
