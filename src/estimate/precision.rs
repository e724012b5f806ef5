//! How closely a figure is worked out.

use crate::problem::Service;

/// A service that allows less outage than this has its gaps proved at every precision. At this
/// outage and above, the small allowance for a gap between samples cannot decide which place is the
/// worst.
const LAX_OUTAGE: f64 = 1e-4;

/// The levels of precision, from the quickest to the most exact.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Precision {
    /// Enough to draw a map, or to pass over places that are far from the worst. Planes are tried
    /// at fewer nodes.
    Sketch,
    /// Enough to rank places. DOP is tried at fewer instants.
    Rough,
    /// Every sample is used, but no proof is asked for.
    Fine,
    /// Counts are proved as in `Proved`. Where no sample breaks a limit on DOP, a small outage is
    /// allowed for, and the slow proof of that limit is not tried.
    Unproved,
    /// A gap that no sample shows is either ruled out by a proof or allowed for. Only this
    /// precision gives an outage of zero that may be reported.
    Proved,
}

/// What a precision means for counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct CountPrecision {
    /// Whether planes are swept at fewer longitudes of their node.
    pub is_sketch: bool,
    /// Whether a gap between the sampled longitudes is ruled out, or else allowed for.
    pub proves_gaps: bool,
}

impl CountPrecision {
    pub const PROVED: Self = Self { is_sketch: false, proves_gaps: true };
}

impl Precision {
    /// Returns how closely a service's counts are worked out at this precision.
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

    /// Returns the precision that is needed to compare an outage with `limit`. The allowance that
    /// stands in for a proof stays below a thousandth, so a finite limit of that or more needs no
    /// proof.
    pub fn for_limit(limit: f64) -> Self {
        const NEEDS_NO_PROOF: f64 = 1e-3;
        if (NEEDS_NO_PROOF..f64::INFINITY).contains(&limit) { Self::Unproved } else { Self::Proved }
    }
}
