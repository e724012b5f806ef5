//! Why a search ends.

use serde::Serialize;

use crate::cutoff::Cutoff;

/// Why a search ended before it had proved its answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    TimeLimit,
    Interrupted,
    /// The design is within the gap that was asked for.
    Gap,
    /// The search has done the work that it was given.
    Effort,
    /// The solver has used up its branch-and-bound nodes.
    Nodes,
    /// Too many near misses had to be ruled out one by one, with no-good cuts.
    Rejections,
    /// A design could be shown neither to give continuous coverage nor to have a gap.
    Unsettled,
    /// The local search for optimised satellites found no better design, and its bound is not
    /// reached.
    Placement,
    /// The local search for top-ups gave up short of its bound.
    TopUps,
    /// The local search for the order in which planes go up gave up short of its bound.
    RollOuts,
    /// The design mixes shells that are too large to list, and does not reach the bound on such
    /// mixes.
    LargeMixes,
    /// The local search for designs that follow a demand gave up short of its bound.
    Demand,
    /// The margin is too wide to be worth widening, or to be told from a wider one.
    Ample,
    /// The bound is for the analytic constraints alone, and the design was enlarged beyond those
    /// until its simulation passed.
    Tightened,
}

/// Whether a price is at most a bound, allowing for the rounding of sums.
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
    /// A cheaper design could be shown neither to give continuous coverage nor to have a gap.
    ContinuityUnsettled,
    /// The design was enlarged for requirements that only the simulation can check.
    Tightened,
}

impl Stop {
    /// Returns the reason for a search that this cutoff has ended.
    pub fn by(cutoff: &Cutoff) -> Self {
        if cutoff.is_interrupted() { Self::Interrupted } else { Self::TimeLimit }
    }

    /// Returns the coarser reason that is reported to the user.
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
