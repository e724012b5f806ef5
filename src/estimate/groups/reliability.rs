//! Satellites whose positions are known, and which may still be absent: each by itself, or with its
//! whole launch.

use itertools::Itertools;

use crate::estimate::count::Count;
use crate::sky::{AccessInterval, Interval};

/// Satellites that arrive together or not at all.
#[derive(Debug, Clone, Copy)]
pub struct Batch {
    pub reliability: f64,
    /// Of each one that has arrived.
    pub survival: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Reliability {
    /// Of each satellite.
    batch_of: Vec<usize>,
    batches: Vec<Batch>,
}

impl Reliability {
    pub fn certain(satellites: usize) -> Self {
        Self {
            batch_of: vec![0; satellites],
            batches: vec![Batch { reliability: 1.0, survival: 1.0 }],
        }
    }

    pub fn add(&mut self, satellites: usize, batch: Batch) {
        self.batch_of.extend(std::iter::repeat_n(self.batches.len(), satellites));
        self.batches.push(batch);
    }

    /// The count with so many of each batch in view. The batch `arrived` is known to have.
    fn count(&self, in_view: &[usize], arrived: Option<usize>) -> Count {
        let present = in_view
            .iter()
            .zip(&self.batches)
            .enumerate()
            .filter(|(_, (satellites, _))| **satellites > 0);
        present.fold(Count::exactly(0), |sum, (index, (&satellites, batch))| {
            let own = Count::exactly(satellites).thinned(batch.survival, usize::MAX);
            sum.and(
                &if arrived == Some(index) { own } else { own.if_launched(batch.reliability) },
                usize::MAX,
            )
        })
    }

    /// Walks through a span. Each stretch comes with its count, whose rises are the expected falls
    /// at the stretch's start.
    pub fn walk(
        &self,
        span: Interval,
        accesses: &[AccessInterval],
        mut visit: impl FnMut(Interval, &Count),
    ) {
        let inside = accesses
            .iter()
            .map(|access| (access.during.within(span), self.batch_of[access.satellite as usize]));
        let edges =
            inside.filter(|(during, _)| during.length_s() > 0.0).flat_map(|(during, batch)| {
                [(during.start_s, false, batch), (during.end_s, true, batch)]
            });
        let mut edges = edges.sorted_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).peekable();
        let (mut in_view, mut now_s) = (vec![0; self.batches.len()], span.start_s);
        while now_s < span.end_s {
            let mut falls = Count::default();
            while let Some((_, sets, batch)) = edges.next_if(|edge| edge.0 <= now_s) {
                in_view[batch] = if sets { in_view[batch] - 1 } else { in_view[batch] + 1 };
                let Batch { reliability, survival } = self.batches[batch];
                let others =
                    if sets { self.count(&in_view, Some(batch)) } else { Count::default() };
                others
                    .share
                    .iter()
                    .enumerate()
                    .for_each(|(left, share)| falls.add_rise(left, share * reliability * survival));
            }
            let next_s = edges.peek().map_or(span.end_s, |edge| edge.0);
            visit(
                Interval::new(now_s, next_s),
                &Count { rise_per_s: falls.rise_per_s, ..self.count(&in_view, None) },
            );
            now_s = next_s;
        }
    }
}
