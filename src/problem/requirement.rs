//! The kinds of thing that a problem can ask of a service.

use serde::Serialize;

/// A kind of requirement, named after its key in the problem file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Requirement {
    Availability,
    MaxMeanOutage,
    MaxMeanRevisit,
    MaxMedianRevisit,
    /// A limit on the longest gap, as a mean across a region. At a region's worst point, the same
    /// key is stated as a wait with an availability of 1 instead.
    MaxRevisit,
    MaxOutage,
    MinDailyVolume,
    Guard,
    MaxWait,
    /// A limit on the dilution of precision, with its key, such as `max_pdop`.
    Dop(&'static str),
    DeploymentShare,
    /// Getting a satellite in contention with the other services.
    Capacity,
}

impl Requirement {
    /// The requirement's key in the problem file.
    pub fn key(self) -> &'static str {
        match self {
            Self::Availability => "availability",
            Self::MaxMeanOutage => "max_mean_outage",
            Self::MaxOutage => "max_outage",
            Self::MaxMeanRevisit => "max_mean_revisit",
            Self::MaxMedianRevisit => "max_median_revisit",
            Self::MaxRevisit => "max_revisit",
            Self::MinDailyVolume => "min_daily_volume",
            Self::Guard => "guard",
            Self::MaxWait => "max_wait",
            Self::Dop(key) => key,
            Self::DeploymentShare => "deployment_share",
            Self::Capacity => "capacity",
        }
    }
}

impl AsRef<str> for Requirement {
    fn as_ref(&self) -> &str {
        self.key()
    }
}

impl Serialize for Requirement {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.key())
    }
}
