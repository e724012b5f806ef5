//! The places at which designs have failed, or nearly so. Every source tries these first.

use itertools::Itertools;

use super::inspection::Finding;
use super::model::Model;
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

impl HardPlace {
    /// Returns a key that is the same for this place and need in every step of a plan.
    pub fn in_any_step(&self) -> (usize, Need, Option<[u64; 2]>) {
        let point = self.target.point.map(|point| [point.lat_deg, point.lon_deg].map(f64::to_bits));
        (self.target.service, self.need, point)
    }

    /// Returns a key that tells this place apart from every other, for hashing.
    pub fn key(&self) -> impl Clone + Eq + std::hash::Hash + use<> {
        (self.check, self.in_any_step())
    }
}

impl From<&Finding> for HardPlace {
    fn from(finding: &Finding) -> Self {
        Self { check: finding.check, target: finding.slack.target, need: finding.slack.need }
    }
}

/// A position in the record of hard places, so that a source can ask for those that came after it.
/// The default is the start.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mark(usize);

/// The record of hard places, in the order of the failures. A place may appear more than once.
#[derive(Debug, Clone, Default)]
pub struct HardPlaces(Vec<HardPlace>);

impl HardPlaces {
    pub fn record(&mut self, place: impl Into<HardPlace>) {
        self.0.push(place.into());
    }

    /// Returns the present end of the record.
    pub fn mark(&self) -> Mark {
        Mark(self.0.len())
    }

    /// Returns, for each check that is due, up to `most` of the latest hard places of its service,
    /// in whichever step they were hard.
    pub fn dated_columns(
        &self,
        model: &Model,
        requirements: &Requirements,
        most: usize,
    ) -> Vec<HardPlace> {
        let latest = self.since(Mark::default(), requirements);
        let by_service = latest
            .unique_by(HardPlace::in_any_step)
            .into_group_map_by(|place| place.target.service);
        let of_check = |check: usize| {
            let places = by_service.get(&model.checks[check].service).into_iter().flatten();
            let due = places.filter(move |place| requirements.includes(check, place.need));
            due.take(most).map(move |&place| HardPlace { check, ..place })
        };
        requirements.due().flat_map(of_check).collect()
    }

    /// Returns the places recorded since a mark whose checks are due: each once, and the latest
    /// first.
    pub fn since<'s>(
        &'s self,
        mark: Mark,
        requirements: &'s Requirements,
    ) -> impl Iterator<Item = HardPlace> + 's {
        self.0[mark.0..]
            .iter()
            .rev()
            .copied()
            .filter(|place| requirements.checks[place.check])
            .unique_by(HardPlace::key)
    }
}
