//! A verdict, and what it rests on.

use super::confidence::Estimate;
use crate::problem::Requirement;

/// How a service stands against its requirements.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The requirements are shown to hold.
    Met,
    /// The evidence cannot tell, as when a confidence interval contains the required figure.
    Consistent,
    /// A requirement is shown not to hold.
    Missed,
    /// The time limit came before the verdict was worked out. It is `null` in JSON.
    #[serde(untagged)]
    Unknown,
}

impl Verdict {
    /// Returns the verdict on a figure that must not exceed a limit, from its confidence interval.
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

/// The verdict on one service, with the reasons for it.
#[derive(Debug, Clone)]
pub struct Ruling {
    /// The worst verdict on any requirement, before the caveats.
    pub evidence: Verdict,
    /// The requirements that are shown not to hold.
    pub missed: Vec<Requirement>,
    pub caveats: Vec<Caveat>,
}

impl Ruling {
    /// Returns a ruling in which nothing speaks against the service yet.
    pub(super) fn new() -> Self {
        Self { evidence: Verdict::Met, missed: Vec::new(), caveats: Vec::new() }
    }

    /// Takes in the verdict on one requirement.
    pub(super) fn add(&mut self, requirement: Requirement, verdict: Verdict) {
        self.evidence = self.evidence.max(verdict);
        if verdict == Verdict::Missed {
            self.missed.push(requirement);
        }
    }

    /// Returns the final verdict. With any caveat, it is at best [`Verdict::Consistent`].
    pub fn verdict(&self) -> Verdict {
        if self.caveats.is_empty() { self.evidence } else { self.evidence.max(Verdict::Consistent) }
    }
}
