//! The means of a service's simulated figures across the places that stand for its region.

use rayon::prelude::*;

use super::flight::Flight;
use super::record::{Lengths, ServiceRecord, Trial};
use crate::orbit::Motion;
use crate::problem::{EDGE_WEIGHT, GridPoint, Statistic};

/// The places that stand for a region, and the record of each, in the same order.
#[derive(Clone, Copy)]
pub struct Spread<'a> {
    pub places: &'a [GridPoint],
    pub records: &'a [ServiceRecord],
}

impl<'a> Spread<'a> {
    /// Each place's weight and record. The places at the region's edges are left out, because a
    /// flight cannot tell a rare pass from none.
    fn weighted(self) -> impl Iterator<Item = (f64, &'a ServiceRecord)> {
        let weights = self.places.iter().map(|place| place.weight);
        weights.zip(self.records).filter(|(weight, _)| *weight != EDGE_WEIGHT)
    }

    /// The weighted mean of a figure across the places.
    pub fn mean_of(self, figure: impl Fn(&ServiceRecord) -> f64) -> f64 {
        self.weighted().map(|(weight, record)| weight * figure(record)).sum()
    }

    /// The weighted mean across the places of a statistic of the outages' lengths.
    pub fn statistic(self, statistic: Statistic) -> Lengths {
        let mut mean = Lengths::default();
        for (weight, record) in self.weighted() {
            mean.add_scaled(weight, &record.statistic(statistic));
        }
        mean
    }

    /// The figures of the trial with this number, each as its mean across the places. The time out
    /// is set so that the mean length of an outage is the mean of the places' own.
    pub fn trial(self, number: usize) -> Trial {
        let mean =
            |figure: fn(&Trial) -> f64| self.mean_of(|record| figure(&record.trials[number]));
        let begun = mean(|trial| trial.begun);
        Trial {
            outage: mean(|trial| trial.outage).min(1.0),
            out_s: mean(|trial| trial.length_s(Statistic::Mean)) * begun.max(1.0),
            begun,
            longest_s: mean(|trial| trial.longest_s),
            median_s: mean(|trial| trial.median_s),
            bytes_per_day: mean(|trial| trial.bytes_per_day),
            volume_share: mean(|trial| trial.volume_share),
        }
    }
}

impl Flight<'_> {
    /// Flies a number of deployments, and returns the record of each target. `motions` gives the
    /// satellites of a deployment from its number. Returns `None` if the cutoff comes first.
    pub fn records(
        &self,
        deployments: usize,
        motions: impl Fn(usize) -> Vec<Motion> + Sync,
    ) -> Option<Vec<ServiceRecord>> {
        let mut records: Vec<_> = self.services.iter().map(|_| ServiceRecord::default()).collect();
        let fly = |number: usize| {
            let keep =
                |index: usize, outages: &[_]| records[index].add_lengths(outages, self.window);
            self.fly(&motions(number), 0, |_, _| (), |_, ()| (), keep)
        };
        let flown: Vec<_> = (0..deployments).into_par_iter().map(fly).collect::<Option<_>>()?;
        for tallies in flown {
            for (record, service, tally) in itertools::izip!(&mut records, &self.services, &tallies)
            {
                record.add_trial(service, tally, self.window);
            }
        }
        Some(records)
    }
}
