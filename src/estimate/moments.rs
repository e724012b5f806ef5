//! The instants of the window, sorted into classes by the sunlight that lies ahead of them.
//!
//! Night falls on all satellites at once, so groups are independent only at a given instant. Counts are therefore
//! combined moment by moment, and only then averaged.

use smallvec::{SmallVec, smallvec};

use super::count::Count;
use crate::numeric::GOLDEN_STEP;
use crate::sky::{self, Interval};

const INSTANTS: usize = 16_384;
/// A class holds at most this share of the lit instants, and their sunlight differs by at most this ratio.
const LARGEST_SHARE: f64 = 1.0 / 48.0;
const WIDEST_RATIO: f64 = 1.08;
/// Less sunlight than this share of the most is as good as none, so it needs no finer classes.
const FAINT_SHARE: f64 = 0.005;

/// Instants with about the same sunlight within the wait.
#[derive(Debug)]
pub struct Moment {
    /// Of the instants that have any.
    pub share: f64,
    /// For a typical one, counted from it. Empty without a wait.
    pub lit: Vec<Interval>,
}

#[derive(Debug)]
pub struct Moments {
    /// The share of instants that no satellite can serve, since the Sun rules out the whole wait.
    pub unlit_share: f64,
    dawns_per_s: f64,
    /// At least one.
    pub lit: Vec<Moment>,
}

impl Moments {
    /// `lit` must reach a wait past the window.
    pub fn new(lit: &[Interval], window: Interval, wait_s: Option<f64>) -> Self {
        let early = |each: &Interval| Interval::new((each.start_s - wait_s.unwrap_or(0.0)).max(0.0), each.end_s);
        let unlit = sky::without(window, &sky::union(lit.iter().map(early)));
        let classes = wait_s.map(|wait_s| classes(lit, window, wait_s)).filter(|classes| !classes.is_empty());
        Self {
            unlit_share: sky::total_s(&unlit) / window.end_s,
            dawns_per_s: unlit.iter().filter(|night| night.end_s < window.end_s).count() as f64 / window.end_s,
            lit: classes.unwrap_or_else(|| vec![Moment { share: 1.0, lit: Vec::new() }]),
        }
    }

    /// The count at a random instant of the window.
    pub fn mixed(&self, counts: &ByMoment) -> Count {
        let mut total = Count::default();
        total.add_share(0, self.unlit_share);
        for (index, moment) in self.lit.iter().enumerate() {
            total.add_scaled((1.0 - self.unlit_share) * moment.share, counts.at(index));
        }
        // At dawn the count jumps from none to whatever is in view.
        let count = counts.at(0);
        for usable in 0..count.rise_per_s.len() {
            total.add_rise(usable, self.dawns_per_s * (1.0 - count.short_of(usable + 1)).max(0.0));
        }
        total
    }
}

fn classes(lit: &[Interval], window: Interval, wait_s: f64) -> Vec<Moment> {
    let ahead_of = |now_s: f64| {
        let ahead = lit[lit.partition_point(|each| each.end_s <= now_s)..].iter();
        let within = ahead.take_while(move |each| each.start_s < now_s + wait_s);
        within.map(move |each| Interval::new((each.start_s - now_s).max(0.0), (each.end_s - now_s).min(wait_s)))
    };
    // Evenly spaced instants could keep step with the day.
    let instant_s = |k: usize| window.end_s * (k as f64 + (GOLDEN_STEP * k as f64).fract()) / INSTANTS as f64;
    let sunlight = |now_s: f64| (ahead_of(now_s).map(|each| each.length_s()).sum::<f64>(), now_s);
    let mut instants: Vec<(f64, f64)> =
        (0..INSTANTS).map(instant_s).map(sunlight).filter(|each| each.0 > 0.0).collect();
    instants.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut rest, mut classes) = (&instants[..], Vec::new());
    while let Some(&(least_s, _)) = rest.first() {
        let most_s = (WIDEST_RATIO * least_s).max(FAINT_SHARE * instants[instants.len() - 1].0);
        let size =
            rest.partition_point(|each| each.0 <= most_s).min((LARGEST_SHARE * instants.len() as f64).ceil() as usize);
        classes.push(Moment { share: size as f64 / instants.len() as f64, lit: ahead_of(rest[size / 2].1).collect() });
        rest = &rest[size..];
    }
    classes
}

/// A count for each lit moment, or one that holds for them all.
#[derive(Debug, Clone)]
pub struct ByMoment(SmallVec<[Count; 1]>);

impl From<Count> for ByMoment {
    fn from(count: Count) -> Self {
        Self(smallvec![count])
    }
}

impl FromIterator<Count> for ByMoment {
    fn from_iter<I: IntoIterator<Item = Count>>(counts: I) -> Self {
        Self(counts.into_iter().collect())
    }
}

impl ByMoment {
    pub fn at(&self, moment: usize) -> &Count {
        &self.0[moment.min(self.0.len() - 1)]
    }

    pub fn map(mut self, change: impl Fn(&Count) -> Count) -> Self {
        self.0.iter_mut().for_each(|count| *count = change(count));
        self
    }

    /// The sum of two independent groups, for counts below `keep`.
    pub fn and(&self, other: &Self, keep: usize) -> Self {
        (0..self.0.len().max(other.0.len())).map(|moment| self.at(moment).and(other.at(moment), keep)).collect()
    }
}
