//! What is kept of one service over all the trials.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hdrhistogram::Histogram;

use super::accumulator::Tally;
use crate::sky::Interval;

/// Outage lengths are counted in units of this, and to two digits.
const LENGTH_UNIT_S: f64 = 0.01;

/// What is kept of one service in one trial.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    /// The share of time out, as the requirement counts it.
    pub outage: f64,
    pub out_s: f64,
    pub begun: f64,
    pub longest_s: f64,
}

#[derive(Default)]
pub struct ServiceRecord {
    pub trials: Vec<Trial>,
    pub total: Tally,
    /// Of the outages that lie wholly inside the window. Counts add up the same in any order, so
    /// threads share them.
    lengths: Mutex<Option<Histogram<u32>>>,
}

impl ServiceRecord {
    fn lengths(&self) -> MutexGuard<'_, Option<Histogram<u32>>> {
        self.lengths.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add_trial(&mut self, tally: &Tally, window: Interval) {
        let outage = (tally.judged_s / window.end_s).min(1.0);
        self.trials.push(Trial {
            outage,
            out_s: tally.out_s,
            begun: tally.begun as f64,
            longest_s: tally.longest_s,
        });
        self.total.add(tally);
    }

    pub fn add_lengths(&self, outages: &[Interval], window: Interval) {
        if outages.is_empty() {
            return;
        }
        let mut lengths = self.lengths();
        for outage in outages
            .iter()
            .filter(|outage| outage.start_s > window.start_s && outage.end_s < window.end_s)
        {
            let lengths = lengths.get_or_insert_with(|| {
                Histogram::new(2).expect("two digits are a valid precision")
            });
            lengths
                .record((outage.length_s() / LENGTH_UNIT_S).round() as u64)
                .expect("the histogram grows to fit");
        }
    }

    pub fn length_quantile_s(&self, share: f64) -> Option<f64> {
        let units = self
            .lengths()
            .as_ref()
            .map(|lengths| lengths.median_equivalent(lengths.value_at_quantile(share)))?;
        Some((units as f64 * LENGTH_UNIT_S).min(self.total.longest_s))
    }

    pub fn share_longer_than(&self, length_s: f64) -> Option<f64> {
        self.lengths()
            .as_ref()
            .map(|lengths| 1.0 - lengths.quantile_below((length_s / LENGTH_UNIT_S) as u64))
    }
}
