//! Sets of time, as sorted lists of intervals that do not touch.

use std::borrow::Cow;
use std::hint::select_unpredictable;

use crate::view::Usable;

/// A stretch of time. It is empty if its end is not after its start.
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

    /// The part of the interval that lies within `bounds`. It has no length if there is none.
    pub fn within(&self, bounds: Self) -> Self {
        Self::new(self.start_s.max(bounds.start_s), self.end_s.min(bounds.end_s))
    }
}

/// Sorts items by time, with a bucket sort. Times are usually spread nearly evenly, so dealing them
/// into equal slots leaves little for a final insertion sort to do.
fn sort_by_time<T: Copy>(items: &mut Vec<T>, time_s: impl Fn(&T) -> f64) {
    // Fewer items than this are sorted by comparison alone.
    const FEWEST_DEALT: usize = 64;
    // If some slot gets more than this, each slot is sorted by comparison first.
    const MOST_IN_SLOT: u32 = 48;
    let compare = |items: &mut [T]| items.sort_unstable_by(|a, b| time_s(a).total_cmp(&time_s(b)));
    if items.len() < FEWEST_DEALT {
        return compare(items);
    }
    let (first_s, last_s) =
        items.iter().map(&time_s).fold((f64::MAX, f64::MIN), |(first_s, last_s), item_s| {
            (
                if item_s < first_s { item_s } else { first_s },
                if item_s > last_s { item_s } else { last_s },
            )
        });
    let slots = 2 * items.len();
    let slots_per_s = slots as f64 / (last_s - first_s + 1.0);
    let slot = |item: &T| (((time_s(item) - first_s) * slots_per_s) as u32 as usize).min(slots - 1);
    let mut places = vec![0u32; slots];
    let mut dealt = items.clone();
    let mut taken = 0;
    items.iter().for_each(|item| places[slot(item)] += 1);
    let is_crowded = places.iter().fold(0, |most, &count| count.max(most)) > MOST_IN_SLOT;
    for place in &mut places {
        (*place, taken) = (taken, taken + *place);
    }
    for item in items.iter() {
        let place = &mut places[slot(item)];
        dealt[*place as usize] = *item;
        *place += 1;
    }
    if is_crowded {
        let mut from = 0;
        places.iter().for_each(|&to| {
            compare(&mut dealt[std::mem::replace(&mut from, to as usize)..to as usize])
        });
    }
    for next in 1..dealt.len() {
        let mut at = next;
        while at > 0 && time_s(&dealt[at]) < time_s(&dealt[at - 1]) {
            dealt.swap(at, at - 1);
            at -= 1;
        }
    }
    *items = dealt;
}

/// Adds an interval to a set, joining it to the set's last if the two touch. It must start no
/// earlier than that one. An empty interval is dropped.
pub fn append(set: &mut Vec<Interval>, next: Interval) {
    match set.last_mut() {
        Some(last) if next.start_s <= last.end_s => last.end_s = last.end_s.max(next.end_s),
        _ if next.length_s() > 0.0 => set.push(next),
        _ => {}
    }
}

/// The parts of `span` that a set covers if it recurs before and after `cycle`, within which it
/// must lie. Intervals that meet where one cycle ends are joined.
pub fn repeated(set: &[Interval], cycle: Interval, span: Interval) -> Vec<Interval> {
    if set.is_empty() {
        return Vec::new();
    }
    let cycles_before = |time_s: f64| ((time_s - cycle.start_s) / cycle.length_s()).floor() as i64;
    let start_of_s = |index: i64| cycle.start_s + index as f64 * cycle.length_s();
    let indices = cycles_before(span.start_s) - 1..cycles_before(span.end_s) + 1;
    let mut all = Vec::with_capacity(set.len() * indices.clone().count());
    for index in indices {
        let start_s = start_of_s(index);
        // Rounding must not open a gap between one cycle's end and the next one's start.
        let shifted_s = |time_s: f64| match time_s < cycle.end_s {
            true => start_s + (time_s - cycle.start_s),
            false => start_of_s(index + 1),
        };
        for interval in set {
            let shifted = Interval::new(shifted_s(interval.start_s), shifted_s(interval.end_s));
            if shifted.end_s > span.start_s && shifted.start_s < span.end_s {
                append(&mut all, shifted.within(span));
            }
        }
    }
    all
}

pub fn total_s(set: &[Interval]) -> f64 {
    set.iter().map(Interval::length_s).sum()
}

/// The set that any of these intervals cover. They may come in any order.
pub fn union(intervals: impl IntoIterator<Item = Interval>) -> Vec<Interval> {
    let mut set: Vec<Interval> =
        intervals.into_iter().filter(|interval| interval.end_s > interval.start_s).collect();
    sort_by_time(&mut set, |interval| interval.start_s);
    let Some(&(mut open)) = set.first() else { return set };
    // The processor cannot predict whether the next interval touches, so the loop has no branch on
    // it.
    let mut closed = 0;
    for index in 1..set.len() {
        let next = set[index];
        let is_apart = next.start_s > open.end_s;
        set[closed] = open;
        closed += usize::from(is_apart);
        open.start_s = f64::from_bits(select_unpredictable(
            is_apart,
            next.start_s.to_bits(),
            open.start_s.to_bits(),
        ));
        open.end_s = if next.end_s > open.end_s { next.end_s } else { open.end_s };
    }
    set[closed] = open;
    set.truncate(closed + 1);
    set
}

pub fn intersection(a: &[Interval], b: &[Interval]) -> Vec<Interval> {
    let mut i = 0;
    let mut j = 0;
    let mut both = Vec::with_capacity(a.len().min(b.len()));
    while i < a.len() && j < b.len() {
        append(&mut both, a[i].within(b[j]));
        *(if a[i].end_s < b[j].end_s { &mut i } else { &mut j }) += 1;
    }
    both
}

/// A set is a `Cow` so that a site's own passes can be borrowed, since most views need nothing
/// else.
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
    let mut from_s = span.start_s;
    let mut rest = Vec::with_capacity(set.len() + 1);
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

/// Sweeps through `span`, and calls `visit` for each stretch between two starts or ends of the
/// intervals, with how many are open in it. The intervals must lie within the span.
pub fn levels(
    span: Interval,
    intervals: impl Iterator<Item = Interval>,
    mut visit: impl FnMut(Level),
) {
    // Many callers cannot tell their number in advance, and growing from nothing is slow.
    const USUAL_INTERVALS: usize = 127;
    let mut edges =
        (Vec::with_capacity(USUAL_INTERVALS + 1), Vec::with_capacity(USUAL_INTERVALS + 1));
    edges.extend(intervals.map(|interval| (interval.start_s, interval.end_s)));
    let (mut starts, mut ends): (Vec<f64>, Vec<f64>) = edges;
    sort_by_time(&mut starts, |&time_s| time_s);
    sort_by_time(&mut ends, |&time_s| time_s);
    starts.push(f64::INFINITY);
    ends.push(f64::INFINITY);
    let mut opened = 0;
    let mut closed = 0;
    let mut now_s = span.start_s;
    while now_s < span.end_s {
        let is_start = starts[opened] <= ends[closed];
        let next_s = starts[opened].min(ends[closed]).min(span.end_s);
        if next_s > now_s {
            visit(Level { during: Interval::new(now_s, next_s), open: opened - closed });
            now_s = next_s;
        }
        (opened, closed) = (opened + usize::from(is_start), closed + usize::from(!is_start));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(pairs: &[(f64, f64)]) -> Vec<Interval> {
        pairs.iter().map(|&(start, end)| Interval::new(start, end)).collect()
    }

    #[test]
    fn times_sort_however_they_bunch() {
        for power in [0, 1, 30] {
            let mut times_s: Vec<f64> =
                (0..1000).map(|k| 9e4 * crate::numeric::even_point(k)[0].powi(power)).collect();
            let expected_s = crate::numeric::sorted(times_s.clone());
            sort_by_time(&mut times_s, |&time_s| time_s);
            assert_eq!(times_s, expected_s);
        }
    }

    #[test]
    fn a_repeated_set_is_joined_where_its_cycles_meet() {
        let one = set(&[(1.0, 2.0), (4.0, 5.0), (10.0, 11.0)]);
        assert_eq!(
            repeated(&one, Interval::new(1.0, 11.0), Interval::new(-5.5, 14.5)),
            set(&[(-5.5, -5.0), (0.0, 2.0), (4.0, 5.0), (10.0, 12.0), (14.0, 14.5)])
        );
        let cycle = Interval::new(0.382 * 86_163.9, 1.382 * 86_163.9);
        let year = Interval::new(0.0, 3.2e7);
        assert_eq!(repeated(&[cycle], cycle, year), [year]);
    }

    #[test]
    fn sets_combine() {
        let a = set(&[(0.0, 2.0), (5.0, 9.0)]);
        let b = set(&[(1.0, 6.0), (9.0, 10.0)]);
        assert_eq!(intersection(&a, &b), set(&[(1.0, 2.0), (5.0, 6.0)]));
        assert_eq!(union(a.iter().chain(&b).copied()), set(&[(0.0, 10.0)]));
        assert_eq!(without(Interval::new(0.0, 10.0), &a), set(&[(2.0, 5.0), (9.0, 10.0)]));
        let mut counts = Vec::new();
        levels(Interval::new(0.0, 11.0), a.into_iter().chain(b), |level| counts.push(level.open));
        assert_eq!(counts, [1, 2, 1, 2, 1, 1, 0]);
    }
}
