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
        CountPrecision {
            is_sketch: self == Self::Sketch,
            proves_gaps: self == Self::Proved || is_strict,
        }
    }
}
