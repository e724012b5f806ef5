//! How each requirement is settled: by a proof, by an estimate, or by simulating the design.
//!
//! The search, the verdicts, the reports and the table in `docs/payloads.md` all follow this
//! module.

use itertools::Itertools;
use serde::Serialize;

use super::Problem;
use super::lengths::Statistic;
use super::orbits::Entry;
use super::requirement::Requirement;
use super::service::Service;

/// How a verdict on a requirement was reached.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// By a proof that holds at every place and every instant.
    Proved,
    /// By an analytic estimate, which a simulation can then check.
    Estimated,
    /// By simulating the design, because some requirement has no analytic estimate.
    Simulated,
}

/// What is known of where a group's satellites are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum GroupKind {
    /// Optimised satellites, fleets, and planes with given phases.
    AtKnownPlaces,
    /// Groups whose nodes or phases are left to chance. A proof must hold for every node and phase,
    /// at any time.
    Unplaced,
}

impl Method {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Estimated => "estimated",
            Self::Simulated => "simulated",
        }
    }
}

impl Service {
    /// Whether a group of this kind can be proved to serve the service at every instant.
    pub fn has_proof(&self, kind: GroupKind) -> bool {
        let properties = self.properties();
        kind == GroupKind::AtKnownPlaces
            || properties.follows_from_position && !properties.depends_on_time
    }

    /// The service's keys that rule out a proof for [`GroupKind::Unplaced`] groups.
    pub fn keys_without_proof(&self) -> Vec<&'static str> {
        let keys = [
            self.conditions.radar.map(|_| "incidence"),
            self.conditions.min_duration_s.map(|_| "min_duration"),
            (!self.deliver_to.is_empty()).then_some("deliver_to"),
        ];
        self.conditions.sun_keys().chain(keys.into_iter().flatten()).collect()
    }

    /// The requirements that the service's availability depends on, but that no prediction takes
    /// into account. The prediction is then too optimistic, so bounds still hold, and a design is
    /// enlarged until its simulation passes.
    pub fn left_out_of_prediction(&self) -> Vec<Requirement> {
        let dop_key = match self.dop_limits {
            Some(limits) if self.predicted_dop().is_none() => {
                Some(match (limits.position, limits.geometric) {
                    (Some(_), _) => "max_pdop",
                    (None, Some(_)) => "max_gdop",
                    (None, None) => "max_hdop",
                })
            }
            _ => None,
        };
        // The estimates count satellites that come within the wait, and not whether they come
        // together.
        let waits_for_several = self.max_wait_s.is_some() && self.paths > 1;
        let left_out = [
            self.guard_s.map(|_| Requirement::Guard),
            waits_for_several.then_some(Requirement::MaxWait),
            dop_key.map(Requirement::Dop),
        ];
        left_out.into_iter().flatten().collect()
    }

    /// How the availability from a group of this kind is settled. It is `None` if such a group adds
    /// nothing, because the service must never be out and there is no proof for the group.
    pub fn availability_method(&self, kind: GroupKind) -> Option<Method> {
        if self.must_never_be_out() && !self.has_proof(kind) {
            None
        } else if !self.left_out_of_prediction().is_empty() {
            Some(Method::Simulated)
        } else if self.must_never_be_out() {
            Some(Method::Proved)
        } else {
            Some(Method::Estimated)
        }
    }

    /// Whether the service's outages are exactly the times with too few usable satellites.
    pub fn are_outages_gaps(&self) -> bool {
        !self.is_store_and_forward() && self.dop_limits.is_none()
    }

    /// How a limit on this statistic is settled.
    pub fn length_method(&self, statistic: Statistic) -> Method {
        if statistic == Statistic::Transfer
            || statistic == Statistic::Mean && self.are_outages_gaps()
        {
            Method::Estimated
        } else {
            Method::Simulated
        }
    }

    /// Whether any of the service's limits on lengths can be settled only by simulation.
    pub fn has_simulated_lengths(&self) -> bool {
        let mut methods =
            self.length_limits.iter().map(|limit| self.length_method(limit.statistic));
        methods.contains(&Method::Simulated)
    }
}

impl Problem {
    /// The requirements of a service that only the simulation of a whole design checks.
    pub(crate) fn simulated_only(&self, service: &Service) -> Vec<Requirement> {
        let is_contended = service.takes_link()
            && self.satellite.capacity.is_some_and(|links| (links as usize) < self.services.len());
        let mut requirements = Vec::from_iter(is_contended.then_some(Requirement::Capacity));
        requirements.extend(service.left_out_of_prediction());
        requirements.extend(service.max_outage_s.map(|_| Requirement::MaxOutage));
        requirements.extend(self.simulation.deployment_share.map(|_| Requirement::DeploymentShare));
        requirements
    }

    /// The requirements of any service that only a simulation checks, each listed once.
    pub(crate) fn all_simulated_only(&self) -> Vec<Requirement> {
        self.services.iter().flat_map(|service| self.simulated_only(service)).unique().collect()
    }

    /// The services to which some group on offer or in orbit adds nothing, because its continuous
    /// coverage cannot be proved.
    pub(crate) fn unprovable_services(&self) -> impl Iterator<Item = &Service> {
        let is_unplaced = |entry: &Entry| {
            !entry.is_optimized() && (entry.is_on_offer() || !entry.flying.is_empty())
        };
        let has_unplaced = self.entries.iter().any(is_unplaced)
            || self.fixed_planes.iter().any(|plane| plane.has_random_phases());
        self.services.iter().filter(move |service| {
            has_unplaced && service.availability_method(GroupKind::Unplaced).is_none()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FEATURES: [(&str, &str); 11] = [
        ("Masks, links, gateways, a wait", "max_wait = '1 h'"),
        ("Cone, swath, range, `max_gsd`, the arc", "max_gsd = '1 m', gso_avoidance = 10"),
        ("Several paths", "paths = 2"),
        ("Limits on the Sun", "min_sun_elevation = 10"),
        ("Radar", "incidence = [20, 40], max_wait = '1 h'"),
        ("`min_duration`, `max_latency`", "deliver_to = 'b', max_latency = '1 h'"),
        ("A message to `deliver_to`", "deliver_to = 'b', max_wait = '1 h'"),
        ("Limits on DOP", "max_pdop = 6"),
        ("DOP with gateways or a wait", "max_pdop = 6, gateways = 'b'"),
        ("Several paths with a wait", "paths = 2, max_wait = '1 h'"),
        ("`guard`", "guard = '1 min'"),
    ];

    fn service(keys: &str, availability: f64) -> Service {
        let text = format!(
            "stations = {{ a = {{ lat = 0, lon = 0 }}, b = {{ lat = 9, lon = 0 }} }}
            satellite = {{ ifov = '1 urad' }}
            orbit = [{{ name = 'o', altitude = '500 km', inclination = 50 }}]
            service = [{{ stations = 'a', availability = {availability}, {keys} }}]"
        );
        Problem::from_toml(&text).unwrap().services.swap_remove(0)
    }

    #[test]
    fn the_manuals_table_of_methods_is_this_mechanism() {
        let row = |(name, keys): (&str, &str)| {
            let always = service(keys, 1.0);
            let mostly = service(keys, 0.9);
            let methods = [
                always.availability_method(GroupKind::AtKnownPlaces),
                always.availability_method(GroupKind::Unplaced),
                mostly.availability_method(GroupKind::Unplaced),
                Some(mostly.length_method(Statistic::Mean)),
                Some(mostly.length_method(Statistic::Median)),
            ];
            let words = methods.map(|method| method.map_or("adds nothing", Method::word));
            format!("| {name} | {} |\n", words.join(" | "))
        };
        let table: String = FEATURES.into_iter().map(row).collect();
        let manual = include_str!("../../docs/payloads.md");
        assert!(manual.contains(&format!("---|\n{table}\n")), "docs/payloads.md needs:\n{table}");
    }

    #[test]
    fn every_service_without_a_proof_can_say_why() {
        for (name, keys) in FEATURES {
            let continuous = service(keys, 1.0);
            let has_proof = continuous.has_proof(GroupKind::Unplaced);
            assert_eq!(continuous.keys_without_proof().is_empty(), has_proof, "{name}");
        }
    }
}
