//! What a user needs at some places, and how well.

use std::sync::Arc;

use chrono::NaiveDateTime;

use super::conditions::Conditions;
use super::lengths::{LengthLimit, Statistic};
use super::region::Region;
use super::requirement::Requirement;
use crate::sky::DopLimits;

/// The allowed outage that stands in for continuous coverage where a margin is needed, since an
/// allowed outage of zero has no logarithm.
pub const CONTINUOUS_STAND_IN: f64 = 1e-6;

/// One `[[service]]` table. Its lists of stations hold indices into the problem's stations.
#[derive(Debug, Clone)]
pub struct Service {
    pub name: String,
    /// The stations that must all see the same satellite.
    pub stations: Vec<usize>,
    /// If there are any gateways, at least one of them must see that satellite too.
    pub gateways: Vec<usize>,
    /// A satellite that has served the place must then reach one of these stations: within
    /// `max_latency` if that is given, and otherwise within `max_wait`.
    pub deliver_to: Vec<usize>,
    pub region: Option<Arc<Region>>,
    /// Whether the region is to be judged by its mean; see [`Self::is_averaged`].
    pub is_across_mean: bool,
    pub conditions: Conditions,
    pub dop_limits: Option<DopLimits>,
    /// A data rate that is wanted at all times. With it, the availability is the mean share of that
    /// rate which is carried.
    pub demand: Option<Demand>,
    /// The least mean volume of data a day. It is enforced by a [`Statistic::Transfer`] limit of
    /// one day in `length_limits`.
    pub min_daily_bytes: Option<f64>,
    /// The required share of time. It is zero if only `length_limits` are asked for.
    pub availability: f64,
    /// The number of satellites that are needed at once.
    pub paths: u32,
    pub sharing: Sharing,
    /// With a wait, an instant counts as served if service comes within this time.
    pub max_wait_s: Option<f64>,
    /// Whether the wait was asked for as a `max_revisit`, so that reports speak of looks and gaps.
    pub is_revisit: bool,
    /// The limits on lengths of time, with at most one for each statistic.
    pub length_limits: Vec<LengthLimit>,
    /// A limit on the longest outage in the simulation's window.
    pub max_outage_s: Option<f64>,
    /// The time before an outage in which no call starts. The simulation counts it as out.
    pub guard_s: Option<f64>,
    /// The stretches of the day that are reported apart, each from and to an hour in UTC. A stretch
    /// may run past midnight.
    pub busy_hours: Vec<(f64, f64)>,
    /// The priority in contention for satellites. A lower rank is served first.
    pub rank: u32,
    /// The stations through which a two-hop route may go while the direct path is out.
    pub relays: Vec<usize>,
    /// The date from which a plan must meet the service.
    pub from: Option<NaiveDateTime>,
    /// The date from which a plan no longer has to meet the service.
    pub until: Option<NaiveDateTime>,
}

/// The data rate that a service wants at all times, over all its places together.
#[derive(Debug, Clone, Copy)]
pub struct Demand {
    pub rate_bps: f64,
    /// Whether what is carried must be found by a maximum flow, as when places compete for
    /// satellites. Otherwise the count of usable satellites gives it.
    pub needs_flow: bool,
}

/// How much of a service counts as out while it has fewer usable satellites than paths.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sharing {
    /// All of it is out, so the last path is held to the requirement.
    Ordered,
    /// The share of paths without a satellite is out, so the mean over the paths is held to the
    /// requirement.
    Equal,
    /// The service is a demand that takes the throughput of `satellites`, and is carried in
    /// proportion to the number that are usable.
    Demand { satellites: f64 },
}

impl Service {
    /// Whether a plan must meet the service in a step that begins on this date.
    pub fn is_due_on(&self, date: NaiveDateTime) -> bool {
        self.from.is_none_or(|from| date >= from) && self.until.is_none_or(|until| date < until)
    }

    pub fn allowed_outage(&self) -> f64 {
        1.0 - self.availability
    }

    /// Whether the service asks for continuous coverage.
    pub fn must_never_be_out(&self) -> bool {
        self.availability == 1.0
    }

    /// The wait, if it was asked for as a `max_revisit`.
    pub fn max_revisit_s(&self) -> Option<f64> {
        if self.is_revisit { self.max_wait_s } else { None }
    }

    pub fn length_limit_s(&self, statistic: Statistic) -> Option<f64> {
        let found = self.length_limits.iter().find(|limit| limit.statistic == statistic);
        found.map(|limit| limit.most_s)
    }

    /// Whether the requirements hold for the mean across the service's region. A mean outage of
    /// zero is an outage of zero everywhere, so continuous coverage is never averaged.
    pub fn is_averaged(&self) -> bool {
        self.is_across_mean && !self.must_never_be_out()
    }

    /// Whether a message waits for a satellite and then for its downlink, all within the wait.
    pub fn is_store_and_forward(&self) -> bool {
        !self.deliver_to.is_empty() && self.conditions.max_latency_s.is_none()
    }

    /// Whether the service takes up links of a satellite's `capacity`.
    pub fn takes_link(&self) -> bool {
        !self.is_store_and_forward() && self.dop_limits.is_none() && self.demand.is_none()
    }

    /// Whether the service is a demand whose carried share comes from a maximum flow.
    pub fn needs_flow(&self) -> bool {
        self.demand.is_some_and(|demand| demand.needs_flow)
    }

    /// Removes the service's demand, if it has one. The service then needs just one satellite in
    /// view, and each of its places is judged by itself.
    pub fn drop_demand(&mut self) {
        if self.demand.take().is_some() {
            (self.paths, self.sharing, self.is_across_mean) = (1, Sharing::Ordered, false);
        }
    }

    /// The limits on the lengths of outages, without the limit on the time for a daily volume.
    pub fn gap_limits(&self) -> impl Iterator<Item = &LengthLimit> {
        self.length_limits.iter().filter(|limit| limit.statistic != Statistic::Transfer)
    }

    /// Whether the service was stated in an imager's terms, so that a pass is called a look.
    pub fn has_looks(&self) -> bool {
        let is_of_revisit = |limit: &LengthLimit| limit.requirement != Requirement::MaxMeanOutage;
        self.is_revisit
            || self.gap_limits().any(is_of_revisit)
            || self.conditions.radar.is_some()
            || self.conditions.resolution.is_some()
    }

    /// The time within which a message must be picked up and delivered, if the service is
    /// store-and-forward.
    pub fn delivery_wait_s(&self) -> Option<f64> {
        if self.is_store_and_forward() { self.max_wait_s } else { None }
    }

    /// The time at the end of each outage that does not count, because service comes within the
    /// wait. It is `None` for a store-and-forward service, whose outages are the times from which a
    /// message is late, and count in full.
    pub fn forgiven_s(&self) -> Option<f64> {
        if self.is_store_and_forward() { None } else { self.max_wait_s }
    }

    /// Every station that has a part in the service.
    pub fn all_stations(&self) -> impl Iterator<Item = &usize> + Clone {
        [&self.stations, &self.gateways, &self.relays, &self.deliver_to].into_iter().flatten()
    }

    /// The number of satellites that are needed at once. For a demand it may be fractional.
    pub fn satellites_needed(&self) -> f64 {
        if let Sharing::Demand { satellites } = self.sharing {
            satellites
        } else {
            self.paths.into()
        }
    }

    /// The share of the service that is out while it has `usable` satellites.
    pub fn shortfall(&self, usable: usize) -> f64 {
        let missing = (self.paths as usize).saturating_sub(usable);
        match self.sharing {
            Sharing::Ordered => missing.min(1) as f64,
            Sharing::Equal => missing as f64 / f64::from(self.paths),
            Sharing::Demand { satellites } => (1.0 - usable as f64 / satellites).max(0.0),
        }
    }

    /// The expected share of the service that is out, where `shares[k]` is the chance that k
    /// satellites are usable.
    pub fn outage(&self, shares: &[f64]) -> f64 {
        shares
            .iter()
            .enumerate()
            .take(self.paths as usize)
            .map(|(usable, share)| share * self.shortfall(usable))
            .sum()
    }

    /// The number of the service's stations, plus one if it has a region.
    pub fn places(&self) -> usize {
        self.stations.len() + usize::from(self.region.is_some())
    }

    /// The service's margin, which is about the share of its satellites that it has to spare.
    /// `lengths_s` has a length for each of `length_limits`, in their order.
    ///
    /// It is the least of log(outage) / log(allowed outage) − 1, which is infinite if there is no
    /// outage, and of limit / length − 1 for each limit. See "Margin" in `docs/glossary.md`.
    pub fn margin(&self, outage: f64, lengths_s: impl Iterator<Item = f64>) -> f64 {
        let on_availability = if outage == 0.0 || self.availability == 0.0 {
            f64::INFINITY
        } else {
            outage.ln() / self.allowed_outage().ln() - 1.0
        };
        let limited = self.length_limits.iter().zip(lengths_s);
        limited
            .map(|(limit, length_s)| limit.most_s / length_s - 1.0)
            .fold(on_availability, f64::min)
    }
}

/// A score for ranking services by how well they are met: log(outage) / log(allowed outage), for a
/// `required` availability. More is better, and 1 is just met. The score is finite even if the
/// requirement is 0 or 1.
pub fn outage_score(outage: f64, required: f64) -> f64 {
    let allowed = if required == 1.0 { CONTINUOUS_STAND_IN } else { 1.0 - required };
    outage.max(f64::MIN_POSITIVE).ln() / allowed.min(1.0 - CONTINUOUS_STAND_IN).ln()
}
