//! What a user needs at some places, and how well.

use std::sync::Arc;

use chrono::NaiveDateTime;

use super::conditions::Conditions;
use super::lengths::{LengthLimit, Statistic};
use super::region::Region;
use super::requirement::Requirement;
use crate::sky::DopLimits;

/// Continuous coverage has no margin, so where one is needed, six nines stand in for it.
pub const CONTINUOUS_STAND_IN: f64 = 1e-6;

#[derive(Debug, Clone)]
pub struct Service {
    pub name: String,
    pub stations: Vec<usize>,
    pub gateways: Vec<usize>,
    /// A satellite that has served the place must then reach one of these: within the latency if
    /// there is one, and otherwise within the wait.
    pub deliver_to: Vec<usize>,
    pub region: Option<Arc<Region>>,
    /// Whether the region is to be judged by its mean; see [`Self::is_averaged`].
    pub is_across_mean: bool,
    pub conditions: Conditions,
    pub dop_limits: Option<DopLimits>,
    /// Its availability is then the mean share of this that is carried.
    pub demand: Option<Demand>,
    /// One of its limits on lengths then gives this a day to be sent in.
    pub min_daily_bytes: Option<f64>,
    /// Zero where only limits on the lengths of outages are asked for.
    pub availability: f64,
    pub paths: u32,
    pub sharing: Sharing,
    pub max_wait_s: Option<f64>,
    /// Whether the wait was asked for as a `max_revisit`, so that reports speak of looks and gaps.
    pub is_revisit: bool,
    /// At most one for each statistic.
    pub length_limits: Vec<LengthLimit>,
    pub max_outage_s: Option<f64>,
    pub guard_s: Option<f64>,
    /// From and to, in UTC hours; a stretch may run past midnight.
    pub busy_hours: Vec<(f64, f64)>,
    pub rank: u32,
    pub relays: Vec<usize>,
    pub from: Option<NaiveDateTime>,
    pub until: Option<NaiveDateTime>,
}

#[derive(Debug, Clone, Copy)]
pub struct Demand {
    pub rate_bps: f64,
    /// Whether places compete for satellites, so that no count tells what is carried.
    pub needs_flow: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sharing {
    /// The last path is held to the requirement.
    Ordered,
    /// The mean over the paths is.
    Equal,
    /// A demand that takes so many satellites' throughput is carried in proportion to them.
    Demand { satellites: f64 },
}

impl Service {
    /// Whether a plan must meet it in a step that begins on this date.
    pub fn is_due_on(&self, date: NaiveDateTime) -> bool {
        self.from.is_none_or(|from| date >= from) && self.until.is_none_or(|until| date < until)
    }

    pub fn allowed_outage(&self) -> f64 {
        1.0 - self.availability
    }

    pub fn must_never_be_out(&self) -> bool {
        self.availability == 1.0
    }

    pub fn max_revisit_s(&self) -> Option<f64> {
        self.max_wait_s.filter(|_| self.is_revisit)
    }

    pub fn length_limit_s(&self, statistic: Statistic) -> Option<f64> {
        let own = self.length_limits.iter().find(|limit| limit.statistic == statistic);
        own.map(|limit| limit.most_s)
    }

    /// Whether its requirements hold for the mean across its region. A mean outage of zero is one
    /// of zero everywhere, so that needs no mean.
    pub fn is_averaged(&self) -> bool {
        self.is_across_mean && !self.must_never_be_out()
    }

    /// Whether a message waits for a satellite and then for its downlink, all within the wait.
    pub fn is_store_and_forward(&self) -> bool {
        !self.deliver_to.is_empty() && self.conditions.max_latency_s.is_none()
    }

    /// Whether it takes a share of a satellite's capacity.
    pub fn takes_link(&self) -> bool {
        !self.is_store_and_forward() && self.dop_limits.is_none() && self.demand.is_none()
    }

    /// Whether what it gets comes from a maximum flow.
    pub fn needs_flow(&self) -> bool {
        self.demand.is_some_and(|demand| demand.needs_flow)
    }

    /// The same with one satellite in view as its only need, at each place by itself.
    pub fn drop_demand(&mut self) {
        if self.demand.take().is_some() {
            (self.paths, self.sharing, self.is_across_mean) = (1, Sharing::Ordered, false);
        }
    }

    /// Its limits on the lengths of outages, without that on the time for its daily volume.
    pub fn gap_limits(&self) -> impl Iterator<Item = &LengthLimit> {
        self.length_limits.iter().filter(|limit| limit.statistic != Statistic::Transfer)
    }

    /// Whether it was stated in an imager's terms, so that a pass is a look.
    pub fn has_looks(&self) -> bool {
        let is_of_revisit = |limit: &LengthLimit| limit.requirement != Requirement::MaxMeanOutage;
        self.is_revisit
            || self.gap_limits().any(is_of_revisit)
            || self.conditions.radar.is_some()
            || self.conditions.resolution.is_some()
    }

    pub fn delivery_wait_s(&self) -> Option<f64> {
        self.max_wait_s.filter(|_| self.is_store_and_forward())
    }

    /// The end of each outage that does not count. A delivery's outages are those of lateness, so
    /// they count whole.
    pub fn forgiven_s(&self) -> Option<f64> {
        self.max_wait_s.filter(|_| !self.is_store_and_forward())
    }

    /// Every station that has a part in it.
    pub fn all_stations(&self) -> impl Iterator<Item = &usize> + Clone {
        [&self.stations, &self.gateways, &self.relays, &self.deliver_to].into_iter().flatten()
    }

    /// Its paths, of which a demand may need only a part of the last.
    pub fn satellites_needed(&self) -> f64 {
        if let Sharing::Demand { satellites } = self.sharing {
            satellites
        } else {
            self.paths.into()
        }
    }

    /// The share of the service that is out while `usable` satellites are.
    pub fn shortfall(&self, usable: usize) -> f64 {
        let missing = (self.paths as usize).saturating_sub(usable);
        match self.sharing {
            Sharing::Ordered => missing.min(1) as f64,
            Sharing::Equal => missing as f64 / f64::from(self.paths),
            Sharing::Demand { satellites } => (1.0 - usable as f64 / satellites).max(0.0),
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

    /// The least share of satellites to spare, on its availability and on the lengths of its
    /// outages, which come in the order of their limits. It is infinite if there is no outage.
    pub fn margin(&self, outage: f64, lengths_s: impl Iterator<Item = f64>) -> f64 {
        let on_availability = if outage == 0.0 || self.availability == 0.0 {
            f64::INFINITY
        } else {
            outage.ln() / self.allowed_outage().ln() - 1.0
        };
        let limited = self.length_limits.iter().zip(lengths_s);
        limited.map(|(limit, own_s)| limit.most_s / own_s - 1.0).fold(on_availability, f64::min)
    }
}

/// An outage against a required availability, in logarithms, for ranking services. More is better.
/// It is finite also where the requirement is 0 or 1.
pub fn outage_rank(outage: f64, required: f64) -> f64 {
    let allowed = if required == 1.0 { CONTINUOUS_STAND_IN } else { 1.0 - required };
    outage.max(f64::MIN_POSITIVE).ln() / allowed.min(1.0 - CONTINUOUS_STAND_IN).ln()
}
