//! Why a search ends.

use serde::Serialize;

/// Why a search ended before it had proved its answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    TimeLimit,
    Interrupted,
    Gap,
    Nodes,
    /// Too many near misses had to be ruled out one by one.
    Rejections,
    /// A design could be shown neither to be unbroken nor to have a gap.
    Unsettled,
    /// A local search for places found no better design, and its bound is not reached.
    Placement,
    /// The same for top-ups.
    TopUps,
    /// The margin is too wide to be worth widening, or to be told from a wider one.
    Ample,
    /// The bound is for the rows alone, and the design meets more than those.
    Tightened,
}

/// Whether a price is no more than a bound, but for the rounding of sums.
pub fn reaches_bound(price: f64, bound: f64) -> bool {
    price <= bound * (1.0 + 1e-9)
}

impl Serialize for Stop {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(match self {
            Self::TimeLimit => "time_limit",
            Self::Interrupted => "interrupted",
            Self::Gap => "gap",
            Self::Nodes | Self::Rejections | Self::Placement | Self::TopUps | Self::Ample => "search_limit",
            Self::Unsettled => "continuity_unsettled",
            Self::Tightened => "tightened",
        })
    }
}
