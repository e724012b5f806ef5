//! Figures that come from samples, with their errors.

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::problem::{Statistic, Target};

const CONFIDENCE: f64 = 0.99;

/// Returns the half width of the 99% confidence interval of a mean of `samples`, in standard
/// errors: a quantile of Student's t with one degree of freedom fewer. It is zero for one sample.
pub fn student_t_factor(samples: usize) -> f64 {
    let law = StudentsT::new(0.0, 1.0, samples as f64 - 1.0);
    law.map_or(0.0, |law| law.inverse_cdf((1.0 + CONFIDENCE) / 2.0))
}

/// An estimate from a sample, with its error at 99% confidence.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sampled {
    pub value: f64,
    pub error: f64,
}

/// The statistics of outage lengths that flights of a design give.
#[derive(Default)]
pub struct FlownLengths {
    pub by_statistic: Vec<FlownLength>,
}

/// One statistic of outage lengths, in seconds, from flights of a design.
#[derive(Clone, Copy)]
pub struct FlownLength {
    pub statistic: Statistic,
    /// The value that is compared with the limit: that of the worst place, or the region's mean.
    pub judged: Sampled,
    /// The worst of the places that were flown past, and its value.
    pub worst: (Target, Sampled),
}

/// How much of the demand a design carries, as a mean over random instants of random deployments.
#[derive(Debug, Clone, Default)]
pub struct Carried {
    /// The share of its demand that each service lacks, in the order of the demand map's services.
    pub lacking: Vec<Sampled>,
    /// The share of the working satellites' throughput that is in use.
    pub load: f64,
    /// The share of the throughput that is in use, among the satellites with some demand in view.
    pub load_in_view: f64,
    /// The rate that each place lacks. It is empty unless that was asked for.
    pub by_place_bps: Vec<f64>,
    /// The nominal time that the sample took.
    pub nominal_us: f64,
}

/// An evenly spread sample of satellite positions, each with the places of demand that it serves.
#[derive(Debug, Default)]
pub struct Presence {
    pub reach: crate::flow::Reach,
    /// The mean number of satellites that each position stands for.
    pub weight: f64,
}

impl Presence {
    /// Returns the mean number of satellites that serve at least one place of a set.
    pub fn serving(&self, is_in_set: &[bool]) -> f64 {
        let serves = |&position: &usize| {
            self.reach.places_of(position).iter().any(|&place| is_in_set[place as usize])
        };
        self.weight * (0..self.reach.satellites()).filter(serves).count() as f64
    }
}
