//! The places at which designs have failed, or nearly so. Every source tries these first.

use itertools::Itertools;

use super::inspection::Finding;
use super::requirements::Requirements;
use crate::estimate::Need;
use crate::problem::Target;

/// One need of one of the model's checks, at one place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct HardPlace {
    pub check: usize,
    pub target: Target,
    pub need: Need,
}

impl From<&Finding> for HardPlace {
    fn from(finding: &Finding) -> Self {
        Self { check: finding.check, target: finding.slack.target, need: finding.slack.need }
    }
}

/// A point in the record, from which a source asks what is new to it. The default is the start.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mark(usize);

/// In the order of the failures, so a place may stand more than once.
#[derive(Debug, Clone, Default)]
pub struct HardPlaces(Vec<HardPlace>);

impl HardPlaces {
    pub fn record(&mut self, place: impl Into<HardPlace>) {
        self.0.push(place.into());
    }

    pub fn mark(&self) -> Mark {
        Mark(self.0.len())
    }

    /// Those of some requirements that were recorded since a mark: each once, and the latest first.
    pub fn since<'s>(
        &'s self,
        mark: Mark,
        requirements: &'s Requirements,
    ) -> impl Iterator<Item = HardPlace> + 's {
        let key = |place: &HardPlace| {
            let point =
                place.target.point.map(|point| [point.lat_deg, point.lon_deg].map(f64::to_bits));
            (place.check, place.need, point)
        };
        self.0[mark.0..]
            .iter()
            .rev()
            .copied()
            .filter(|place| requirements.checks[place.check])
            .unique_by(key)
    }
}
