//! Sets of time, as sorted lists of intervals that do not touch.

use std::borrow::Cow;

use crate::view::Usable;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    pub start_s: f64,
    pub end_s: f64,
}

impl Interval {
    pub fn new(start_s: f64, end_s: f64) -> Self {
        Self { start_s, end_s }
    }

    pub fn length_s(&self) -> f64 {
        (self.end_s - self.start_s).max(0.0)
    }

    /// The part within `bounds`; it has no length if there is none.
    pub fn within(&self, bounds: Self) -> Self {
        Self::new(self.start_s.max(bounds.start_s), self.end_s.min(bounds.end_s))
    }
}

/// Sorts as the times do, at the cost of comparing integers. No time is negative.
fn order(time_s: f64) -> i64 {
    time_s.to_bits() as i64
}

/// Adds an interval that starts no earlier than the last, joining the two if they touch.
pub fn append(set: &mut Vec<Interval>, next: Interval) {
    match set.last_mut() {
        Some(last) if next.start_s <= last.end_s => last.end_s = last.end_s.max(next.end_s),
        _ if next.length_s() > 0.0 => set.push(next),
        _ => {}
    }
}

pub fn total_s(set: &[Interval]) -> f64 {
    set.iter().map(Interval::length_s).sum()
}

/// The set that any of these intervals cover, in whatever order they come.
pub fn union(intervals: impl IntoIterator<Item = Interval>) -> Vec<Interval> {
    let mut intervals: Vec<Interval> = intervals.into_iter().collect();
    intervals.sort_unstable_by_key(|interval| order(interval.start_s));
    let mut set = Vec::new();
    intervals.into_iter().for_each(|interval| append(&mut set, interval));
    set
}

pub fn intersection(a: &[Interval], b: &[Interval]) -> Vec<Interval> {
    let (mut i, mut j, mut both) = (0, 0, Vec::with_capacity(a.len().min(b.len())));
    while i < a.len() && j < b.len() {
        append(&mut both, a[i].within(b[j]));
        *(if a[i].end_s < b[j].end_s { &mut i } else { &mut j }) += 1;
    }
    both
}

/// A site's own passes are borrowed, since most views need nothing else.
impl Usable for Cow<'_, [Interval]> {
    fn and(self, other: Self) -> Self {
        intersection(&self, &other).into()
    }

    fn any(alternatives: impl Iterator<Item = Self>) -> Self {
        let mut all = Vec::new();
        alternatives.for_each(|set| all.extend_from_slice(&set));
        union(all).into()
    }

    fn is_nowhere(&self) -> bool {
        self.is_empty()
    }
}

/// What is left of `span` once a set is taken out of it.
pub fn without(span: Interval, set: &[Interval]) -> Vec<Interval> {
    let (mut from_s, mut rest) = (span.start_s, Vec::with_capacity(set.len() + 1));
    for interval in set {
        append(&mut rest, Interval::new(from_s, interval.start_s).within(span));
        from_s = interval.end_s;
    }
    append(&mut rest, Interval::new(from_s, span.end_s).within(span));
    rest
}

/// A stretch of time in which the number of open intervals does not change.
#[derive(Clone, Copy)]
pub struct Level {
    pub during: Interval,
    pub open: usize,
}

/// Walks through `span`, telling how many of the intervals are open. They must lie within it.
pub fn levels(span: Interval, intervals: impl Iterator<Item = Interval>, mut visit: impl FnMut(Level)) {
    let (mut starts, mut ends): (Vec<f64>, Vec<f64>) = intervals.map(|each| (each.start_s, each.end_s)).unzip();
    starts.sort_unstable_by_key(|&time_s| order(time_s));
    ends.sort_unstable_by_key(|&time_s| order(time_s));
    let (mut opened, mut closed, mut now_s) = (0, 0, span.start_s);
    while now_s < span.end_s {
        opened += starts[opened..].iter().take_while(|&&start_s| start_s <= now_s).count();
        closed += ends[closed..].iter().take_while(|&&end_s| end_s <= now_s).count();
        let next = |times: &[f64], index: usize| times.get(index).copied().unwrap_or(span.end_s);
        let next_s = next(&starts, opened).min(next(&ends, closed));
        visit(Level { during: Interval::new(now_s, next_s), open: opened - closed });
        now_s = next_s;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(pairs: &[(f64, f64)]) -> Vec<Interval> {
        pairs.iter().map(|&(start, end)| Interval::new(start, end)).collect()
    }

    #[test]
    fn sets_combine() {
        let (a, b) = (set(&[(0.0, 2.0), (5.0, 9.0)]), set(&[(1.0, 6.0), (9.0, 10.0)]));
        assert_eq!(intersection(&a, &b), set(&[(1.0, 2.0), (5.0, 6.0)]));
        assert_eq!(union(a.iter().chain(&b).copied()), set(&[(0.0, 10.0)]));
        assert_eq!(without(Interval::new(0.0, 10.0), &a), set(&[(2.0, 5.0), (9.0, 10.0)]));
        let mut counts = Vec::new();
        levels(Interval::new(0.0, 11.0), a.into_iter().chain(b), |level| counts.push(level.open));
        assert_eq!(counts, [1, 2, 1, 2, 1, 1, 0]);
    }
}
