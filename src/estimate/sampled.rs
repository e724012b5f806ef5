//! Figures that come from samples, with how far off they may be.

use crate::problem::{Statistic, Target};

/// At 99% confidence.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sampled {
    pub value: f64,
    pub error: f64,
}

/// What flights of a design show of each length that a service limits.
#[derive(Default)]
pub struct FlownLengths {
    pub each: Vec<FlownLength>,
}

#[derive(Clone, Copy)]
pub struct FlownLength {
    pub statistic: Statistic,
    /// As the limit counts it, in seconds.
    pub judged: Sampled,
    /// Of the places that were flown past.
    pub worst: (Target, Sampled),
}

/// What a design carries, as a mean over random instants of random deployments.
#[derive(Debug, Clone, Default)]
pub struct Carried {
    /// The share of its demand that each service lacks, in the order of the map's.
    pub lacking: Vec<Sampled>,
    /// The share of the working satellites' throughput that is in use, and that share among those
    /// which have some demand in view.
    pub load: f64,
    pub load_in_view: f64,
    /// What each place lacks, if that was asked for.
    pub by_place_bps: Vec<f64>,
    pub nominal_us: f64,
}

/// Evenly spread positions from which satellites serve some demand.
#[derive(Debug, Default)]
pub struct Presence {
    pub reach: crate::flow::Reach,
    /// The mean number of satellites that each position stands for.
    pub weight: f64,
}

impl Presence {
    /// The mean number of satellites that serve any of some places.
    pub fn serving(&self, is_in_set: &[bool]) -> f64 {
        let serves =
            |&own: &usize| self.reach.places_of(own).iter().any(|&k| is_in_set[k as usize]);
        self.weight * (0..self.reach.satellites()).filter(serves).count() as f64
    }
}
