//! What a user needs at some places, and how well.

use std::sync::Arc;

use chrono::NaiveDateTime;

use super::conditions::Conditions;
use super::region::Region;
use crate::sky::DopLimits;

/// Continuous coverage has no margin, so where one is needed, six nines stand in for it.
pub const CONTINUOUS_STAND_IN: f64 = 1e-6;

#[derive(Debug, Clone)]
pub struct Service {
    pub name: String,
    pub stations: Vec<usize>,
    pub gateways: Vec<usize>,
    /// A satellite that has served the place must then reach one of these, within the wait.
    pub deliver_to: Vec<usize>,
    pub region: Option<Arc<Region>>,
    pub conditions: Conditions,
    pub dop_limits: Option<DopLimits>,
    /// Zero where only a limit on the mean outage is asked for.
    pub availability: f64,
    pub paths: u32,
    pub sharing: Sharing,
    pub max_wait_s: Option<f64>,
    /// Whether the wait was asked for as a `max_revisit`, so that reports speak of looks and gaps.
    pub is_revisit: bool,
    pub max_mean_outage_s: Option<f64>,
    pub max_outage_s: Option<f64>,
    pub guard_s: Option<f64>,
    /// From and to, in UTC hours; a stretch may run past midnight.
    pub busy_hours: Vec<(f64, f64)>,
    pub rank: u32,
    pub relays: Vec<usize>,
    pub from: Option<NaiveDateTime>,
    pub until: Option<NaiveDateTime>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// The last path is held to the requirement.
    Ordered,
    /// The mean over the paths is.
    Equal,
}

impl Service {
    pub fn allowed_outage(&self) -> f64 {
        1.0 - self.availability
    }

    pub fn must_never_be_out(&self) -> bool {
        self.availability == 1.0
    }

    pub fn max_revisit_s(&self) -> Option<f64> {
        self.max_wait_s.filter(|_| self.is_revisit)
    }

    pub fn delivery_wait_s(&self) -> Option<f64> {
        self.max_wait_s.filter(|_| !self.deliver_to.is_empty())
    }

    /// The end of each outage that does not count. A delivery's outages are those of lateness, so
    /// they count whole.
    pub fn forgiven_s(&self) -> Option<f64> {
        self.max_wait_s.filter(|_| self.deliver_to.is_empty())
    }

    /// Every station that has a part in it.
    pub fn all_stations(&self) -> impl Iterator<Item = &usize> + Clone {
        [&self.stations, &self.gateways, &self.relays, &self.deliver_to].into_iter().flatten()
    }

    /// The share of the service that is out while `usable` satellites are.
    pub fn shortfall(&self, usable: usize) -> f64 {
        let missing = (self.paths as usize).saturating_sub(usable);
        match self.sharing {
            Sharing::Ordered => missing.min(1) as f64,
            Sharing::Equal => missing as f64 / f64::from(self.paths),
        }
    }

    /// The outage, given the chance of each number of usable satellites.
    pub fn outage(&self, shares: &[f64]) -> f64 {
        shares
            .iter()
            .enumerate()
            .take(self.paths as usize)
            .map(|(usable, share)| share * self.shortfall(usable))
            .sum()
    }

    /// Its stations, and its region as one more.
    pub fn places(&self) -> usize {
        self.stations.len() + usize::from(self.region.is_some())
    }

    /// The least share of satellites to spare, on its availability and on its mean outage. It is
    /// infinite if there is no outage at all.
    pub fn margin(&self, outage: f64, mean_outage_s: Option<f64>) -> f64 {
        let on_availability = if outage == 0.0 || self.availability == 0.0 {
            f64::INFINITY
        } else {
            outage.ln() / self.allowed_outage().ln() - 1.0
        };
        let lengths_s = self.max_mean_outage_s.zip(mean_outage_s);
        lengths_s.map_or(on_availability, |(limit_s, mean_s)| {
            on_availability.min(limit_s / mean_s - 1.0)
        })
    }
}

/// An outage against a required availability, in logarithms, for ranking services. More is better.
/// It is finite also where the requirement is 0 or 1.
pub fn outage_rank(outage: f64, required: f64) -> f64 {
    let allowed = if required == 1.0 { CONTINUOUS_STAND_IN } else { 1.0 - required };
    outage.max(f64::MIN_POSITIVE).ln() / allowed.min(1.0 - CONTINUOUS_STAND_IN).ln()
}
