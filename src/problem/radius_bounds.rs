//! Bounds on how far a problem's satellites are from the Earth's centre, and how far they can see.

use super::Problem;
use super::fleet::Fleet;
use crate::limits;
use crate::orbit::Orbit;

/// No place on the ground is nearer the Earth's centre than this.
const LOWEST_GROUND_KM: f64 = 6355.0;

/// The Earth central angle within which a satellite at a radius r is above an elevation ε, as seen
/// from the lowest ground, at a radius R. By the law of sines in the triangle of the centre, the
/// place and the satellite, it is acos(R cos ε / r) − ε.
pub(super) fn cap_rad(radius_km: f64, mask_rad: f64) -> f64 {
    (LOWEST_GROUND_KM * mask_rad.cos() / radius_km).min(1.0).acos() - mask_rad
}

impl Problem {
    /// The lowest perigee radius of any satellite on offer or in orbit, but at least that of the
    /// lowest altitude allowed. It leaves out the swing of a real orbit about its mean.
    pub(super) fn lowest_radius_km(&self) -> f64 {
        let candidates = self.candidates.iter().map(|candidate| &candidate.orbit);
        let orbits = candidates.chain(self.fixed_planes.iter().map(|plane| &plane.orbit));
        let flying =
            self.fleet_shapes().map(|(axis_km, eccentricity)| axis_km * (1.0 - eccentricity));
        let lowest_km = orbits.map(Orbit::perigee_radius_km).chain(flying).fold(f64::MAX, f64::min);
        lowest_km.max(self.earth.radius_km() + limits::ALTITUDE_KM.start())
    }

    /// The highest apogee radius of any satellite on offer or in orbit, with the injection error of
    /// those that are launched. It leaves out the swing of a real orbit about its mean.
    pub(crate) fn highest_radius_km(&self) -> f64 {
        let orbits = self
            .candidates
            .iter()
            .map(|candidate| &candidate.injected)
            .chain(self.fixed_planes.iter().map(|plane| &plane.injected));
        let designed =
            orbits.map(|orbit| orbit.apogee_radius_km() + self.injection.altitude_error_km);
        let flying =
            self.fleet_shapes().map(|(axis_km, eccentricity)| axis_km * (1.0 + eccentricity));
        designed.chain(flying).fold(LOWEST_GROUND_KM, f64::max)
    }

    /// The semi-major axis in km and the eccentricity of each satellite of the fleets.
    fn fleet_shapes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.fleets
            .iter()
            .flat_map(Fleet::shapes)
            .map(|(_, axis_km, eccentricity)| (axis_km, eccentricity))
    }
}
