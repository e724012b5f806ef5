//! What is kept of one service over all the trials.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hdrhistogram::Histogram;

use super::tally::Tally;
use crate::problem::{Service, Statistic};
use crate::sky::Interval;
use crate::time::DAY_S;

/// The unit of the histogram of outage lengths, which keeps two significant digits.
const LENGTH_UNIT_S: f64 = 0.01;

/// What is kept of one service in one trial.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    /// The share of time out, as the requirement counts it.
    pub outage: f64,
    /// The time out of the last path.
    pub out_s: f64,
    /// The number of outages that begin in the window. As a mean across places it need not be
    /// whole.
    pub begun: f64,
    pub longest_s: f64,
    /// The median length of the whole outages, if the service limits it. If it does not, or no
    /// outage is whole, this is the time out.
    pub median_s: f64,
    /// The daily volume, if the service has one.
    pub bytes_per_day: f64,
    /// The daily volume as a share of the least that the service asks for.
    pub volume_share: f64,
}

impl Trial {
    /// This trial's own value of a statistic.
    pub fn length_s(&self, statistic: Statistic) -> f64 {
        match statistic {
            Statistic::Mean => self.out_s / self.begun.max(1.0),
            Statistic::Median => self.median_s,
            Statistic::Longest => self.longest_s,
            Statistic::Transfer => DAY_S / self.volume_share,
        }
    }
}

/// A statistic of the lengths of outages, over all the trials.
#[derive(Debug, Clone, Default)]
pub struct Lengths {
    /// The statistic's value. It is zero without outages, and infinite if the trials show no end to
    /// them.
    pub value_s: f64,
    /// How far each trial lies from the value, to first order. They give its error by the delta
    /// method.
    pub deviations_s: Vec<f64>,
}

impl Lengths {
    /// The time that the required daily volume takes at the mean rate of some trials. With each
    /// trial's share s of that volume, and their mean m, the value is a day / m, and a trial's
    /// deviation is a day · (m − s) / m².
    pub fn of_transfer(trials: &[Trial]) -> Self {
        let mean = trials.iter().map(|trial| trial.volume_share).sum::<f64>() / trials.len() as f64;
        let deviation_s = |trial: &Trial| DAY_S * (mean - trial.volume_share) / (mean * mean);
        Self { value_s: DAY_S / mean, deviations_s: trials.iter().map(deviation_s).collect() }
    }

    /// The standard error of the value, √(Σ d² / (n (n − 1))) over the n deviations d. It is zero
    /// from one trial.
    pub fn error_s(&self) -> f64 {
        let trials = self.deviations_s.len() as f64;
        let squares: f64 =
            self.deviations_s.iter().map(|deviation_s| deviation_s * deviation_s).sum();
        (squares / (trials * (trials - 1.0)).max(1.0)).sqrt()
    }

    /// Adds `weight` times another statistic of the same trials, as a term of a weighted mean.
    pub fn add_scaled(&mut self, weight: f64, other: &Self) {
        self.value_s += weight * other.value_s;
        self.deviations_s.resize(other.deviations_s.len(), 0.0);
        for (sum_s, deviation_s) in self.deviations_s.iter_mut().zip(&other.deviations_s) {
            *sum_s += weight * deviation_s;
        }
    }
}

/// The figures of one service at one place: trial by trial, and summed over the trials.
#[derive(Default)]
pub struct ServiceRecord {
    pub trials: Vec<Trial>,
    pub total: Tally,
    /// A histogram of the lengths of the outages that lie wholly inside the window. Counts add up
    /// the same in any order, so threads share it.
    lengths: Mutex<Option<Histogram<u32>>>,
}

impl ServiceRecord {
    fn lengths(&self) -> MutexGuard<'_, Option<Histogram<u32>>> {
        self.lengths.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add_trial(&mut self, service: &Service, tally: &Tally, window: Interval) {
        let outage = (tally.judged_s / window.end_s).min(1.0);
        self.trials.push(Trial {
            outage,
            out_s: tally.out_s,
            begun: tally.begun as f64,
            longest_s: tally.longest_s,
            median_s: tally.median_s.unwrap_or(tally.out_s),
            bytes_per_day: tally.bytes_per_day,
            volume_share: tally.bytes_per_day / service.min_daily_bytes.unwrap_or(f64::INFINITY),
        });
        self.total.add(tally);
    }

    /// Adds the outages that lie wholly inside the window to the histogram.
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

    /// The length that `share` of the whole outages do not exceed, or `None` if there are none.
    pub fn length_quantile_s(&self, share: f64) -> Option<f64> {
        let units = self
            .lengths()
            .as_ref()
            .map(|lengths| lengths.median_equivalent(lengths.value_at_quantile(share)))?;
        Some((units as f64 * LENGTH_UNIT_S).min(self.total.longest_s))
    }

    /// A statistic of the outages' lengths over all the trials.
    ///
    /// The mean is a ratio estimator: all the time out over all the outages begun. A trial's
    /// deviation is then (its time out − value · its outages begun) / the mean number begun. The
    /// median and the longest are means of the trials' own.
    pub fn statistic(&self, statistic: Statistic) -> Lengths {
        if statistic == Statistic::Transfer {
            return Lengths::of_transfer(&self.trials);
        }
        let total = &self.total;
        let count = self.trials.len() as f64;
        let lengths_s = self.trials.iter().map(|trial| trial.length_s(statistic));
        let mean_s = lengths_s.clone().sum::<f64>() / count;
        let has_no_end = total.begun == 0 && self.trials.iter().all(|trial| trial.outage > 0.999);
        let value_s = match statistic {
            _ if total.out_s == 0.0 => 0.0,
            _ if has_no_end => f64::INFINITY,
            Statistic::Mean => total.out_s / total.begun.max(1) as f64,
            _ => mean_s,
        };
        let deviations_s = if statistic == Statistic::Mean && total.begun > 0 {
            let begun = total.begun as f64 / count;
            self.trials.iter().map(|trial| (trial.out_s - value_s * trial.begun) / begun).collect()
        } else {
            lengths_s.map(|length_s| length_s - mean_s).collect()
        };
        Lengths { value_s, deviations_s }
    }

    /// The share of the whole outages that are longer than `length_s`, or `None` if there are none.
    pub fn share_longer_than(&self, length_s: f64) -> Option<f64> {
        self.lengths()
            .as_ref()
            .map(|lengths| 1.0 - lengths.quantile_below((length_s / LENGTH_UNIT_S) as u64))
    }
}
