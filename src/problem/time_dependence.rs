//! How the Sun and the planes at local times make a service's estimates depend on the time.

use super::Problem;
use super::fleet::FixedPlane;
use super::orbits::Entry;
use super::service::Service;
use crate::earth::right_ascension_at_local_time_rad;
use crate::orbit::{Orbit, Placement};
use crate::time::DAY_S;

impl Problem {
    /// Whether a service's estimates must be conditioned on the time. Groups that are left to
    /// chance are independent only at a given time if they share a plane at a local time, or if the
    /// Sun limits them all. Satellites at known places are flown, and need no conditioning.
    pub(crate) fn is_estimated_by_moment(&self, service: &Service) -> bool {
        let has_chance = self.has_unoptimized_entries()
            || self.fixed_planes.iter().any(FixedPlane::has_random_phases);
        self.has_local_times() || service.properties().depends_on_time && has_chance
    }

    /// Whether a service's estimates must be conditioned on the time of day as well, because some
    /// satellites have nodes or places that are set at a given time.
    pub(crate) fn is_estimated_by_clock(&self, service: &Service) -> bool {
        self.is_estimated_by_moment(service)
            && (self.has_local_times()
                || self.has_fixed_satellites()
                || self.has_optimized_entries())
    }

    /// Whether every day of the window is the same to a service that is estimated by the clock.
    /// That is so if the only satellites tied to the clock are in sun-synchronous planes at local
    /// times, the Sun plays no part, and the window is a whole number of days.
    pub(crate) fn repeats_daily(&self, service: &Service) -> bool {
        self.has_local_times()
            && !service.properties().depends_on_time
            && !self.has_fixed_satellites()
            && !self.has_optimized_entries()
            && self.simulation.duration_s % DAY_S == 0.0
            && self.local_time_orbits().all(Orbit::keeps_local_time)
    }

    /// Whether the Sun and the planes at local times treat every longitude alike over the window. A
    /// window that ends in a part of a day favours some longitudes, and so does a plane whose local
    /// time drifts.
    pub(crate) fn has_even_sun(&self, service: &Service) -> bool {
        // In a longer window, a part of a day changes no figure by more than the estimates' error.
        const MANY_DAYS: f64 = 300.0;
        let days = self.simulation.duration_s / DAY_S;
        !self.is_estimated_by_moment(service)
            || (days.fract() == 0.0 || days > MANY_DAYS)
                && self.local_time_orbits().all(Orbit::keeps_local_time)
                && self.fixed_planes.iter().all(|plane| plane.orbit.keeps_local_time())
    }

    pub(crate) fn has_local_times(&self) -> bool {
        self.entries.iter().any(Entry::has_local_times)
    }

    /// The orbits of the candidates that are at a local time.
    pub(crate) fn local_time_orbits(&self) -> impl Iterator<Item = &Orbit> {
        let candidates = if self.has_local_times() { &self.candidates[..] } else { &[] };
        candidates
            .iter()
            .map(|candidate| &candidate.orbit)
            .filter(|orbit| matches!(orbit.placement, Placement::AtLocalTime(_)))
    }

    /// The right ascension of an orbit's node when the window starts, or `None` unless the orbit is
    /// at a local time.
    pub(crate) fn shared_node_rad(&self, orbit: &Orbit) -> Option<f64> {
        let at_epoch_rad = right_ascension_at_local_time_rad(
            self.epoch(),
            orbit.placement.local_time()?.ascending_h(),
        );
        Some(at_epoch_rad + orbit.rates().node_rad_s * self.before_window_s())
    }
}
