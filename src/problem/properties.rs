//! What may be assumed of a service. Shortcuts and proofs ask for these properties, and never for
//! the keys behind them.

use super::conditions::Conditions;
use super::service::Service;
use crate::sky::DopLimits;

/// The properties of a service's predicted figures. Requirements that only a simulation can check
/// play no part in them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Properties {
    /// Raising a circular orbit never makes the service worse.
    pub is_better_with_height: bool,
    /// The number of usable satellites decides whether the service is met, wherever in the sky they
    /// are.
    pub is_count: bool,
    /// At some times no satellite can give the service, such as at night.
    pub depends_on_time: bool,
    /// A satellite's position alone says whether it is usable, without its velocity or its future.
    pub follows_from_position: bool,
    /// Each instant is judged by itself, with no wait for a satellite that comes later.
    pub is_instantaneous: bool,
    /// A station ties the service to a longitude.
    pub is_anchored: bool,
    /// The predicted figures never improve as satellites fail.
    pub is_worse_with_age: bool,
}

impl Properties {
    /// The properties of a region that needs some number of satellites above a mask, and nothing
    /// else.
    const PLAIN: Self = Self {
        is_better_with_height: true,
        is_count: true,
        depends_on_time: false,
        follows_from_position: true,
        is_instantaneous: true,
        is_anchored: false,
        is_worse_with_age: true,
    };
}

impl Conditions {
    /// The properties that these conditions leave a service with. Every field is named here, so a
    /// new field does not compile until its effect on them is decided.
    fn properties(&self) -> Properties {
        let Conditions {
            max_range_km,
            resolution,
            min_duration_s,
            gso_avoidance,
            radar,
            radios,
            min_sun_elevation_deg,
            max_sun_elevation_deg,
            // A cone and a swath reach at least as far from a higher orbit.
            max_off_nadir_deg: _,
            swath_km: _,
            // This comes with `deliver_to`.
            max_latency_s: _,
        } = self;

        let mut properties = Properties::PLAIN;
        if max_range_km.is_some()
            || resolution.is_some()
            || gso_avoidance.is_some()
            || radios.have_threshold()
        {
            properties.is_better_with_height = false;
        }
        if radar.is_some() || min_duration_s.is_some() {
            properties.is_better_with_height = false;
            properties.follows_from_position = false;
        }
        if min_sun_elevation_deg.is_some() || max_sun_elevation_deg.is_some() {
            properties.depends_on_time = true;
        }
        properties
    }
}

impl Service {
    /// The service's limits on DOP, if they can be predicted. They can be if the satellites'
    /// positions at one instant tell whether the limits are kept.
    pub fn predicted_dop(&self) -> Option<DopLimits> {
        let is_snapshot_enough = self.gateways.is_empty()
            && self.deliver_to.is_empty()
            && self.conditions.min_duration_s.is_none()
            && self.max_wait_s.is_none();
        if is_snapshot_enough { self.dop_limits } else { None }
    }

    /// What may be assumed of this service.
    ///
    /// Every field of a service is named here, so a new field does not compile until it is decided
    /// which properties it takes away. A station's skyline is not covered: it has properties of its
    /// own, through its `Condition`.
    pub fn properties(&self) -> Properties {
        let Service {
            stations,
            gateways,
            deliver_to,
            conditions,
            // These matter only if they are predicted, which `predicted_dop` says below.
            dop_limits: _,
            max_wait_s,
            length_limits,
            demand,
            // This comes with one of the limits on lengths.
            min_daily_bytes: _,
            // These say how many satellites are needed, how often and where.
            availability: _,
            paths: _,
            sharing: _,
            region: _,
            is_across_mean: _,
            from: _,
            until: _,
            // Only the simulation judges these.
            max_outage_s: _,
            guard_s: _,
            busy_hours: _,
            rank: _,
            relays: _,
            // These change only the words of a report.
            name: _,
            is_revisit: _,
        } = self;

        let mut properties = conditions.properties();
        properties.is_anchored =
            !(stations.is_empty() && gateways.is_empty() && deliver_to.is_empty());
        if !deliver_to.is_empty() {
            properties.is_better_with_height = false;
            properties.follows_from_position = false;
        }
        // A satellite that one place uses is lost to another.
        if demand.is_some_and(|demand| demand.needs_flow) {
            properties.is_count = false;
            // A wider view lets a service of a higher rank take more from this one.
            properties.is_better_with_height = false;
        }
        // Higher satellites may crowd the sky in a way that dilutes a fix more.
        if self.predicted_dop().is_some() {
            properties.is_better_with_height = false;
            properties.is_count = false;
        }
        // A higher orbit is slower, so its passes are rarer and the gaps between them longer.
        if max_wait_s.is_some() || !length_limits.is_empty() {
            properties.is_better_with_height = false;
        }
        if max_wait_s.is_some() {
            properties.is_instantaneous = false;
        }
        // Failures add short outages, which can shorten the mean one.
        if !length_limits.is_empty() {
            properties.is_worse_with_age = false;
        }
        properties
    }
}
