//! Why a search ends.

/// Why a search ended before it had proved its answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    TimeLimit,
    Gap,
    Nodes,
    /// Too many near misses had to be ruled out one by one.
    Rejections,
    /// A design could be shown neither to be unbroken nor to have a gap.
    Unsettled,
    /// The margin is too wide to be worth widening, or to be told from a wider one.
    Ample,
    /// The bound is for the rows alone, and the design meets more than those.
    Tightened,
}
