//! Why a search ends.

use serde::Serialize;

use crate::cutoff::Cutoff;

/// Why a search ended before it had proved its answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    TimeLimit,
    Interrupted,
    Gap,
    /// The search has done the work that it was given.
    Effort,
    Nodes,
    /// Too many near misses had to be ruled out one by one.
    Rejections,
    /// A design could be shown neither to be unbroken nor to have a gap.
    Unsettled,
    /// A local search for places found no better design, and its bound is not reached.
    Placement,
    /// The same for top-ups.
    TopUps,
    /// The same for the order in which planes go up.
    RollOuts,
    /// The same for mixes of shells that are too large to list.
    LargeMixes,
    /// The same for designs that follow a demand.
    Demand,
    /// The margin is too wide to be worth widening, or to be told from a wider one.
    Ample,
    /// The bound is for the rows alone, and the design meets more than those.
    Tightened,
}

/// Whether a price is no more than a bound, but for the rounding of sums.
pub fn reaches_bound(price: f64, bound: f64) -> bool {
    price <= bound * (1.0 + 1e-9)
}

/// Why a design is not proved best, or why another machine might have chosen another of its ties.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopReason {
    /// The time limit came.
    TimeLimit,
    /// The search was cancelled.
    Interrupted,
    /// The design is within the gap that was asked for.
    Gap,
    /// The search ran out of its own effort, as a local search does.
    SearchLimit,
    /// A cheaper design could be shown neither to be unbroken nor to have a gap.
    ContinuityUnsettled,
    /// The design was enlarged for requirements that only the simulation can check.
    Tightened,
}

impl Stop {
    /// That of a search which a cutoff has ended.
    pub fn by(cutoff: &Cutoff) -> Self {
        if cutoff.is_interrupted() { Self::Interrupted } else { Self::TimeLimit }
    }

    pub fn reason(self) -> StopReason {
        match self {
            Self::TimeLimit => StopReason::TimeLimit,
            Self::Interrupted => StopReason::Interrupted,
            Self::Gap => StopReason::Gap,
            Self::Effort
            | Self::Nodes
            | Self::Rejections
            | Self::Placement
            | Self::TopUps
            | Self::RollOuts
            | Self::LargeMixes
            | Self::Demand
            | Self::Ample => StopReason::SearchLimit,
            Self::Unsettled => StopReason::ContinuityUnsettled,
            Self::Tightened => StopReason::Tightened,
        }
    }
}
