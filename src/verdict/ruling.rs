//! A verdict, and what it rests on.

use super::confidence::Estimate;
use crate::problem::Requirement;

/// How a service stands against its requirements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Shown to hold.
    Met,
    /// The confidence interval holds the requirement, so the simulation cannot tell.
    Consistent,
    /// Shown not to hold.
    Missed,
    /// The time limit came before it was worked out. It is `null` in JSON.
    #[serde(untagged)]
    Unknown,
}

impl Verdict {
    /// For a figure that must not pass a limit.
    pub(crate) fn at_most(estimate: Estimate, limit: f64) -> Self {
        match estimate {
            Estimate { high, .. } if high <= limit => Self::Met,
            Estimate { low, .. } if low > limit => Self::Missed,
            _ => Self::Consistent,
        }
    }
}

/// A reason why the evidence, however good, cannot show that a service is met.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Caveat {
    /// Only some points of the region were flown, and the verdict rests on flying.
    RegionSampled,
    /// The fixed planes will lie otherwise than they do in the simulation's window.
    PlanesDrift,
}

#[derive(Debug, Clone)]
pub struct Ruling {
    /// The worst verdict on any requirement, before the caveats.
    pub evidence: Verdict,
    pub missed: Vec<Requirement>,
    pub caveats: Vec<Caveat>,
}

impl Ruling {
    /// Nothing speaks against the service yet.
    pub(super) fn new() -> Self {
        Self { evidence: Verdict::Met, missed: Vec::new(), caveats: Vec::new() }
    }

    pub(super) fn add(&mut self, requirement: Requirement, verdict: Verdict) {
        self.evidence = self.evidence.max(verdict);
        self.missed.extend((verdict == Verdict::Missed).then_some(requirement));
    }

    pub fn verdict(&self) -> Verdict {
        if self.caveats.is_empty() { self.evidence } else { self.evidence.max(Verdict::Consistent) }
    }
}
