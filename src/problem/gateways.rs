//! The gateways of a large network that can share a satellite with a place.

use itertools::Itertools;

use super::Problem;
use super::fleet::Fleet;
use crate::limits;
use crate::numeric::dot;
use crate::orbit::Orbit;
use crate::view::Site;

/// So few are not worth sorting out.
const FEW_GATEWAYS: usize = 16;
/// No station is nearer the Earth's centre.
const LOWEST_GROUND_KM: f64 = 6355.0;
/// These cover the swing of a real orbit about its mean, and the tilt of two verticals on the
/// ellipsoid.
const RADIUS_SPARE: f64 = 1.02;
const ANGLE_SPARE_RAD: f64 = 0.02;

impl Problem {
    /// Leaves out the gateways that no satellite on offer or in orbit could see together with all
    /// these ends. The nearest come first, since a few of those often leave the rest nothing to
    /// add.
    pub(super) fn gateways_in_reach(&self, service: usize, ends: &[Site]) -> Vec<&Site> {
        let all = self.services[service]
            .gateways
            .iter()
            .map(|&station| &self.stations[station].site)
            .collect_vec();
        if all.len() <= FEW_GATEWAYS || ends.is_empty() {
            return all;
        }
        let radius_km = self.highest_radius_km() * RADIUS_SPARE;
        let cap_rad = |mask_rad: f64| {
            (LOWEST_GROUND_KM * mask_rad.cos() / radius_km).min(1.0).acos() - mask_rad
        };
        let widest_rad =
            cap_rad(all.iter().map(|site| site.mask.elevation_rad).fold(f64::MAX, f64::min));
        let least_cosine = |end: &Site| {
            (cap_rad(end.mask.elevation_rad) + widest_rad + ANGLE_SPARE_RAD)
                .min(std::f64::consts::PI)
                .cos()
        };
        let reaches = ends.iter().map(|end| (end.observer.up, least_cosine(end))).collect_vec();
        let is_in_reach =
            |site: &&Site| reaches.iter().all(|&(up, cosine)| dot(up, site.observer.up) >= cosine);
        let nearness = |site: &Site| dot(ends[ends.len() - 1].observer.up, site.observer.up);
        match all
            .iter()
            .copied()
            .filter(is_in_reach)
            .sorted_by(|a, b| nearness(b).total_cmp(&nearness(a)))
            .collect_vec()
        {
            // A view without gateways would need none, so one that is out of reach stays.
            kept if kept.is_empty() => vec![all[0]],
            kept => kept,
        }
    }

    /// No satellite on offer or in orbit comes nearer the Earth's centre, but for the swing about its
    /// mean orbit.
    pub(super) fn lowest_radius_km(&self) -> f64 {
        let candidates = self.candidates.iter().map(|each| &each.orbit);
        let orbits = candidates.chain(self.fixed_planes.iter().map(|plane| &plane.orbit));
        let flying =
            self.fleet_shapes().map(|(axis_km, eccentricity)| axis_km * (1.0 - eccentricity));
        let lowest_km = orbits.map(Orbit::perigee_radius_km).chain(flying).fold(f64::MAX, f64::min);
        lowest_km.max(self.earth.radius_km() + limits::ALTITUDE_KM.start())
    }

    /// The semi-major axis in km and the eccentricity of each element set.
    fn fleet_shapes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.fleets
            .iter()
            .flat_map(Fleet::shapes)
            .map(|(_, axis_km, eccentricity)| (axis_km, eccentricity))
    }

    pub(crate) fn highest_radius_km(&self) -> f64 {
        let orbits = self
            .candidates
            .iter()
            .map(|each| &each.injected)
            .chain(self.fixed_planes.iter().map(|plane| &plane.injected));
        let designed =
            orbits.map(|orbit| orbit.apogee_radius_km() + self.injection.altitude_error_km);
        let flying =
            self.fleet_shapes().map(|(axis_km, eccentricity)| axis_km * (1.0 + eccentricity));
        designed.chain(flying).fold(LOWEST_GROUND_KM, f64::max)
    }
}
