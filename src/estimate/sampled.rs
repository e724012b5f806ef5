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
