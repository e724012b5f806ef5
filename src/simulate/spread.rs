//! One service flown past the places that stand for its region, and the means across them.

use rayon::prelude::*;

use super::flight::Flight;
use super::record::{Lengths, ServiceRecord, Trial};
use crate::orbit::Motion;
use crate::problem::{EDGE_WEIGHT, GridPoint, Statistic};

/// Each place with its record.
#[derive(Clone, Copy)]
pub struct Spread<'a> {
    pub places: &'a [GridPoint],
    pub records: &'a [ServiceRecord],
}

impl<'a> Spread<'a> {
    /// A flight cannot tell a rare pass from none, so the places at the edges have no part.
    fn weighted(self) -> impl Iterator<Item = (f64, &'a ServiceRecord)> {
        let weights = self.places.iter().map(|place| place.weight);
        weights.zip(self.records).filter(|(weight, _)| *weight != EDGE_WEIGHT)
    }

    pub fn mean_of(self, figure: impl Fn(&ServiceRecord) -> f64) -> f64 {
        self.weighted().map(|(weight, record)| weight * figure(record)).sum()
    }

    pub fn statistic(self, statistic: Statistic) -> Lengths {
        let mut mean = Lengths::default();
        for (weight, record) in self.weighted() {
            mean.add_scaled(weight, &record.statistic(statistic));
        }
        mean
    }

    /// One deployment's figures, each as its mean across the places.
    pub fn trial(self, number: usize) -> Trial {
        let mean = |figure: fn(&Trial) -> f64| self.mean_of(|own| figure(&own.trials[number]));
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
    /// The record of each target over so many deployments. `None` if the cutoff comes first.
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
