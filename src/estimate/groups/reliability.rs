//! Satellites whose positions are known, and which may still be absent: each by itself, or with its
//! whole launch.

use std::ops::Range;

use itertools::Itertools;
use smallvec::smallvec;

use crate::design::LaunchOutcome;
use crate::estimate::count::Count;
use crate::sky::{AccessInterval, Interval};

/// Satellites that arrive on one launch or not at all.
#[derive(Debug, Clone)]
struct Batch {
    /// The batch's loads, as indices among the loads of all the batches.
    loads: Range<usize>,
    outcomes: Vec<LaunchOutcome>,
}

/// The end of a pass at which a change of the count is counted.
#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Rise,
    Set,
}

/// The chances that flown satellites work. They are grouped into loads, whose satellites have one
/// survival, and loads are grouped into launches.
#[derive(Debug, Clone, Default)]
pub struct Reliability {
    /// The index of each satellite's load.
    load_of: Vec<usize>,
    batches: Vec<Batch>,
}

impl Reliability {
    /// Returns the reliability of satellites that are in orbit, and each work with chance
    /// `survival`.
    pub fn in_orbit(satellites: usize, survival: f64) -> Self {
        let mut reliability = Self::default();
        let outcome = LaunchOutcome { chance: 1.0, survivals: smallvec![survival] };
        reliability.add(&[satellites], vec![outcome]);
        reliability
    }

    fn loads(&self) -> usize {
        self.batches.last().map_or(0, |batch| batch.loads.end)
    }

    /// Adds a launch, given the number of satellites in each of its loads and its possible
    /// outcomes.
    pub fn add(&mut self, loads: &[usize], outcomes: Vec<LaunchOutcome>) {
        let first = self.loads();
        for (load, &satellites) in (first..).zip(loads) {
            self.load_of.extend(std::iter::repeat_n(load, satellites));
        }
        self.batches.push(Batch { loads: first..first + loads.len(), outcomes });
    }

    /// Returns the count of working satellites, given how many of each load are in view. If a
    /// satellite of load `crossing` is rising or setting, each share is the joint chance of the
    /// others' count and of that satellite working.
    fn count(&self, in_view: &[usize], crossing: Option<usize>) -> Count {
        let matters = |batch: &&Batch| {
            batch.loads.clone().any(|load| in_view[load] > 0 || crossing == Some(load))
        };
        self.batches.iter().filter(matters).fold(Count::exactly(0), |sum, batch| {
            let mut of_batch = Count::default();
            for outcome in &batch.outcomes {
                let mut chance = outcome.chance;
                let mut working = Count::exactly(0);
                for (load, &survival) in batch.loads.clone().zip(&outcome.survivals) {
                    chance *= if crossing == Some(load) { survival } else { 1.0 };
                    if in_view[load] > 0 && survival > 0.0 {
                        let of_load = Count::exactly(in_view[load]).thinned(survival, usize::MAX);
                        working = working.and(&of_load, usize::MAX);
                    }
                }
                of_batch.add_scaled(chance, &working);
            }
            sum.and(&of_batch, usize::MAX)
        })
    }

    /// Calls `visit` for each stretch of a span between rises and sets, with its count. That
    /// count's rises hold the expected number of `counted` edges at the stretch's start.
    pub fn walk(
        &self,
        span: Interval,
        accesses: &[AccessInterval],
        counted: Edge,
        mut visit: impl FnMut(Interval, &Count),
    ) {
        let inside = accesses
            .iter()
            .map(|access| (access.during.within(span), self.load_of[access.satellite as usize]));
        let edges = inside
            .filter(|(during, _)| during.length_s() > 0.0)
            .flat_map(|(during, load)| [(during.start_s, false, load), (during.end_s, true, load)]);
        let mut edges = edges.sorted_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).peekable();
        let mut in_view = vec![0; self.loads()];
        let mut now_s = span.start_s;
        while now_s < span.end_s {
            let mut changes = Count::default();
            while let Some((at_s, sets, load)) = edges.next_if(|edge| edge.0 <= now_s) {
                in_view[load] -= usize::from(sets);
                // A satellite that is in view as the span starts has not risen then.
                if sets == (counted == Edge::Set) && at_s > span.start_s {
                    for (others, &share) in
                        self.count(&in_view, Some(load)).share.iter().enumerate()
                    {
                        changes.add_rise(others, share);
                    }
                }
                in_view[load] += usize::from(!sets);
            }
            let next_s = edges.peek().map_or(span.end_s, |edge| edge.0);
            visit(
                Interval::new(now_s, next_s),
                &Count { rise_per_s: changes.rise_per_s, ..self.count(&in_view, None) },
            );
            now_s = next_s;
        }
    }
}
