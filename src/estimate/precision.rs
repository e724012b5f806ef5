//! How closely a figure is worked out.

use crate::problem::Service;

/// From this allowed outage on, the little that is allowed for a gap between samples cannot decide
/// which place is the worst.
const LAX_OUTAGE: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Precision {
    /// Enough to draw a map, or to pass over places that are far from the worst. Planes are tried
    /// at fewer nodes.
    Sketch,
    /// Enough to rank places. DOP is tried at fewer instants.
    Rough,
    /// From all the samples.
    Fine,
    /// A limit on DOP that no sample breaks is allowed for, without a try at the slow proof.
    Unproved,
    /// A gap that no sample shows is also ruled out, or else allowed for. Only this gives an outage
    /// of zero that may be reported.
    Proved,
}

/// What a precision means for counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct CountPrecision {
    pub is_sketch: bool,
    pub proves_gaps: bool,
}

impl CountPrecision {
    pub const PROVED: Self = Self { is_sketch: false, proves_gaps: true };
}

impl Precision {
    pub fn for_counts(self, service: &Service) -> CountPrecision {
        // A service that must never be out is settled by its own proof, and not by its figures.
        let is_strict = !service.must_never_be_out() && service.allowed_outage() < LAX_OUTAGE;
        // The error of a rough sample of DOP is far larger than that of a sketched count.
        let is_sampled = !service.properties().is_count;
        CountPrecision {
            is_sketch: self == Self::Sketch || self == Self::Rough && is_sampled,
            proves_gaps: matches!(self, Self::Unproved | Self::Proved) || is_strict,
        }
    }

    /// What it takes to hold a figure against a limit. What is allowed for in place of a proof
    /// stays below a thousandth.
    pub fn for_limit(limit: f64) -> Self {
        const NEEDS_NO_PROOF: f64 = 1e-3;
        if (NEEDS_NO_PROOF..f64::INFINITY).contains(&limit) { Self::Unproved } else { Self::Proved }
    }
}
