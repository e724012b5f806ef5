//! Picks out the gateways of a large network that can share a satellite with a place.

use itertools::Itertools;

use super::Problem;
use super::radius_bounds::cap_rad;
use crate::numeric::dot;
use crate::view::Site;

/// A service with no more gateways than this keeps them all.
const FEW_GATEWAYS: usize = 16;
/// A factor on the highest radius, which covers the swing of a real orbit about its mean orbit.
const RADIUS_SPARE: f64 = 1.02;
/// An addition to the angle between two sites, which covers the tilt of their verticals on the
/// ellipsoid.
const ANGLE_SPARE_RAD: f64 = 0.02;

impl Problem {
    /// A service's gateways, without those that could never see a satellite together with all of
    /// `ends`. Two sites can share a satellite only if their caps of view overlap.
    ///
    /// The gateways nearest to the last end come first, since a few of those often leave the rest
    /// nothing to add. A short list is returned as it is.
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
        let cap_rad = |mask_rad: f64| cap_rad(radius_km, mask_rad);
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
        let kept = all
            .iter()
            .copied()
            .filter(is_in_reach)
            .sorted_by(|a, b| nearness(b).total_cmp(&nearness(a)))
            .collect_vec();
        // A view without gateways would need none, so one that is out of reach stays.
        if kept.is_empty() { vec![all[0]] } else { kept }
    }
}
