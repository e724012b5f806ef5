//! The distribution of how many satellites are usable, and its algebra.

use smallvec::{SmallVec, smallvec};

type Series = SmallVec<[f64; 2]>;

/// Stands in for a chance that has underflowed, so that "almost never" cannot turn into "never".
const TINY: f64 = 1e-280;
/// An upper tail this thin changes no outage.
const NEGLIGIBLE: f64 = 1e-18;

#[derive(Debug, Default, PartialEq)]
pub struct Count {
    /// The share of time with k usable. It may be cut short where higher counts do not matter.
    pub share: Series,
    /// How often a second k becomes k + 1; empty where rates are not wanted.
    pub rise_per_s: Series,
}

/// The derived clone would push the numbers one by one.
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

/// Calls `term` with each count below `keep` and its chance, of `trials` that each succeed with
/// `chance`.
fn binomial(trials: usize, chance: f64, keep: usize, mut term: impl FnMut(usize, f64)) {
    if chance >= 1.0 {
        return if trials < keep {
            term(trials, 1.0)
        };
    }
    let (odds, mean) = (chance / (1.0 - chance), trials as f64 * chance);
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
        log_value = log_value.filter(|_| value < TINY);
    }
}

impl Count {
    pub fn exactly(usable: usize) -> Self {
        let mut count = Self::default();
        count.add_share(usable, 1.0);
        count
    }

    pub fn single(p: f64, passes_per_s: Option<f64>) -> Self {
        Self { share: smallvec![1.0 - p, p], rise_per_s: passes_per_s.into_iter().collect() }
    }

    /// One path without rates is by far the commonest case, and needs only this one number.
    fn only_none(&self) -> Option<f64> {
        self.share.first().copied().filter(|_| self.rise_per_s.is_empty())
    }

    fn of_none(share: f64) -> Self {
        Self { share: Series::from_buf_and_len([share, 0.0], 1), rise_per_s: Series::new() }
    }

    pub fn add_share(&mut self, usable: usize, share: f64) {
        add_at(&mut self.share, usable, share);
    }

    pub fn add_rise(&mut self, usable: usize, per_s: f64) {
        add_at(&mut self.rise_per_s, usable, per_s);
    }

    /// Adds `weight` times the count of satellites that are each in view with `chance`, rising
    /// `per_s` times a second.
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

    /// Adds a stretch of time with this count, whose rises are whole events. `per_s` turns both
    /// into shares of all the time.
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

    /// The count that is never undercut, as far as the shares reach.
    pub fn least(&self) -> Option<usize> {
        self.share.iter().position(|&share| share > 0.0)
    }

    /// The sum of two independent counts, for counts below `keep`.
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

    /// The same, but short of each count below `keep` at least as often as another is.
    pub fn no_better_than(&self, other: &Self, keep: usize) -> Self {
        let (mut count, mut below) = (Self::default(), 0.0);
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

    /// The sum of so many independent copies, for counts below `keep`.
    pub fn repeated(&self, copies: u32, keep: usize) -> Self {
        if copies <= 1 {
            return if copies == 0 { Self::exactly(0) } else { self.clone() };
        }
        let half = self.repeated(copies / 2, keep);
        let even = half.and(&half, keep);
        if copies.is_multiple_of(2) { even } else { even.and(self, keep) }
    }

    /// The same for a count of none alone, which must have some chance. The copies need not be
    /// whole.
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

    /// The count when each satellite works with chance `survival`, for counts below `keep`. Needs
    /// the whole distribution.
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

    /// The count when all the satellites are there with chance `reliability`, and otherwise none.
    pub fn if_launched(self, reliability: f64) -> Self {
        if reliability >= 1.0 {
            return self;
        }
        let mut mixed = Self::default();
        mixed.add_share(0, 1.0 - reliability);
        mixed.add_scaled(reliability, &self);
        mixed
    }

    /// Becomes the shares of launches that each bring so many satellites with some chance, and
    /// otherwise none.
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

    /// The share of time with fewer than `paths` usable.
    pub fn short_of(&self, paths: usize) -> f64 {
        self.share.iter().take(paths).sum()
    }

    /// Zero if there is no outage, infinite if none ever ends.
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
