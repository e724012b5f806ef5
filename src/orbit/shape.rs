//! The size, shape and inclination of an orbit, and its secular rates under J2.
//!
//! The two-body formulas here are the standard ones (Vallado, Fundamentals of Astrodynamics and
//! Applications). In them, a is the semi-major axis, e the eccentricity, i the inclination, p the
//! semi-latus rectum, and ν, E and M are the true, eccentric and mean anomalies. A satellite's
//! *phase* is its mean anomaly, which on a circular orbit is counted from the ascending node.

use std::f64::consts::TAU;

use super::placement::Placement;
use super::repeat::RepeatCycle;
use crate::earth::{EQUATORIAL_RADIUS_KM, J2, MU_KM3_S2, SPIN_RAD_S, geostationary_radius_km};
use crate::numeric::{Vector, signed_angle};
use crate::time::DAY_S;

/// The time in which the mean Sun goes once round the equator.
const TROPICAL_YEAR_S: f64 = 365.242_189_7 * DAY_S;

/// The size, shape and inclination that a set of satellites share. It has no node and no phase.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Orbit {
    pub semi_major_km: f64,
    pub eccentricity: f64,
    pub inclination_rad: f64,
    /// The argument of perigee, if it is held at one value. `None` means that it is uniformly
    /// random, and drifts under J2. A circular orbit has `Some(0.0)`.
    pub perigee_argument_rad: Option<f64>,
    pub placement: Placement,
    /// The repeat cycle that the semi-major axis was solved for, if any.
    pub repeat: Option<RepeatCycle>,
}

/// The secular rates of an orbit's angles under J2.
#[derive(Debug, Clone, Copy)]
pub struct Rates {
    /// The rate of the mean anomaly. If the perigee is held, this includes the rate that J2 would
    /// have given the perigee.
    pub phase_rad_s: f64,
    /// The rate of the argument of perigee. It is zero if the perigee is held.
    pub perigee_rad_s: f64,
    /// The rate of the right ascension of the ascending node.
    pub node_rad_s: f64,
}

impl Rates {
    /// How fast the node moves west over the ground: the Earth's spin less the node's own rate.
    pub fn ground_rad_s(&self) -> f64 {
        SPIN_RAD_S - self.node_rad_s
    }
}

impl Orbit {
    pub fn circular(radius_km: f64, inclination_rad: f64) -> Self {
        Self {
            semi_major_km: radius_km,
            eccentricity: 0.0,
            inclination_rad,
            perigee_argument_rad: Some(0.0),
            placement: Placement::AtRandom,
            repeat: None,
        }
    }

    /// The orbit with these apsides, which is circular if they are equal. `argument_rad` is the
    /// argument of perigee, if that is held.
    pub fn elliptical(
        perigee_radius_km: f64,
        apogee_radius_km: f64,
        inclination_rad: f64,
        argument_rad: Option<f64>,
    ) -> Self {
        if perigee_radius_km == apogee_radius_km {
            return Self::circular(perigee_radius_km, inclination_rad);
        }
        Self {
            semi_major_km: (perigee_radius_km + apogee_radius_km) / 2.0,
            eccentricity: (apogee_radius_km - perigee_radius_km)
                / (apogee_radius_km + perigee_radius_km),
            inclination_rad,
            perigee_argument_rad: argument_rad,
            placement: Placement::AtRandom,
            repeat: None,
        }
    }

    /// This orbit with its perigee and apogee lowered by the given distances. The apogee goes no
    /// lower than the perigee. An orbit that is lowered at all loses its repeat cycle.
    pub fn lowered(self, perigee_by_km: f64, apogee_by_km: f64) -> Self {
        if perigee_by_km == 0.0 && apogee_by_km == 0.0 {
            return self;
        }
        let perigee_km = self.perigee_radius_km() - perigee_by_km;
        let apogee_km = (self.apogee_radius_km() - apogee_by_km).max(perigee_km);
        let lower = Self::elliptical(
            perigee_km,
            apogee_km,
            self.inclination_rad,
            self.perigee_argument_rad,
        );
        Self { placement: self.placement, ..lower }
    }

    /// The orbit whose ground track repeats with `cycle`. `with_axis_km` makes the orbit for a
    /// semi-major axis, and may choose an inclination to suit it. If it returns `None`, so does
    /// this.
    ///
    /// The track repeats when (dM/dt + dω/dt) / (ω_Earth − dΩ/dt) equals the cycle's revolutions
    /// per day. Each round rescales the axis towards that by Kepler's third law.
    pub fn repeating(
        cycle: RepeatCycle,
        with_axis_km: impl Fn(f64) -> Option<Self>,
    ) -> Option<Self> {
        // Each round gains about two digits.
        const ROUNDS: usize = 12;
        let solved = (0..ROUNDS).try_fold(with_axis_km(cycle.kepler_axis_km())?, |orbit, _| {
            let rates = orbit.rates();
            let per_day = (rates.phase_rad_s + rates.perigee_rad_s) / rates.ground_rad_s();
            with_axis_km(
                orbit.semi_major_km * (per_day / cycle.revolutions_per_day()).powf(2.0 / 3.0),
            )
        })?;
        Some(Self { repeat: Some(cycle), ..solved })
    }

    /// The time after which the ground track repeats, or `None` if the orbit has no repeat cycle.
    pub fn cycle_s(&self) -> Option<f64> {
        Some(f64::from(self.repeat?.in_lowest_terms().1) * self.nodal_day_s())
    }

    pub fn geostationary(lon_deg: f64) -> Self {
        Self {
            placement: Placement::Slot { lon_deg },
            ..Self::circular(geostationary_radius_km(), 0.0)
        }
    }

    /// This orbit at the inclination at which its node follows the mean Sun, or `None` if it is too
    /// high for that.
    ///
    /// The node's rate is proportional to cos i (see [`Self::rates`]). So cos i is the Sun's rate
    /// over the rate that the node would have at zero inclination.
    pub fn sun_synchronous(self) -> Option<Self> {
        let sun_rad_s = TAU / TROPICAL_YEAR_S;
        let cos_inclination = sun_rad_s / Self { inclination_rad: 0.0, ..self }.rates().node_rad_s;
        (cos_inclination >= -1.0).then(|| Self { inclination_rad: cos_inclination.acos(), ..self })
    }

    /// How fast the node's mean local time moves. It is zero if the orbit is sun-synchronous.
    pub fn local_time_drift_rad_s(&self) -> f64 {
        self.rates().node_rad_s - TAU / TROPICAL_YEAR_S
    }

    /// Whether the node's local time moves by less than a quarter of an hour a year.
    pub fn keeps_local_time(&self) -> bool {
        self.local_time_drift_rad_s().abs() * TROPICAL_YEAR_S < TAU / 96.0
    }

    /// The mean anomaly at the ascending node. The perigee must be held.
    pub fn phase_at_node_rad(&self) -> f64 {
        self.mean_anomaly_rad(-self.perigee_argument_rad.unwrap_or(0.0))
    }

    /// Whether the orbit is circular and lies over the equator. Its node then means nothing, and
    /// all its satellites are in one plane.
    pub fn is_equatorial_ring(&self) -> bool {
        self.is_circular() && self.inclination_rad.sin().abs() < 1e-12
    }

    /// The time in which the Earth turns once under the orbit's node.
    pub fn nodal_day_s(&self) -> f64 {
        TAU / self.rates().ground_rad_s()
    }

    /// The longitude of the ascending node at the instant when a satellite has `phase_rad`, given
    /// that it last crossed the equator northwards at `track_lon_rad`. The perigee must be held.
    pub fn node_lon_on_track_rad(&self, track_lon_rad: f64, phase_rad: f64) -> f64 {
        let rates = self.rates();
        let at_node_rad = self.phase_at_node_rad();
        track_lon_rad
            - rates.ground_rad_s() * (phase_rad - at_node_rad).rem_euclid(TAU) / rates.phase_rad_s
    }

    /// The position of a geostationary satellite, in the frame that turns with the Earth. It is
    /// `None` for any other orbit.
    pub fn slot_position_km(&self) -> Option<Vector> {
        let (sin, cos) = self.placement.longitude_deg()?.to_radians().sin_cos();
        Some([cos, sin, 0.0].map(|part| part * self.semi_major_km))
    }

    pub fn is_circular(&self) -> bool {
        self.eccentricity == 0.0
    }

    pub fn perigee_radius_km(&self) -> f64 {
        self.semi_major_km * (1.0 - self.eccentricity)
    }

    pub fn apogee_radius_km(&self) -> f64 {
        self.semi_major_km * (1.0 + self.eccentricity)
    }

    /// The semi-latus rectum, p = a(1 − e²).
    pub(super) fn semi_latus_km(&self) -> f64 {
        self.semi_major_km * (1.0 - self.eccentricity * self.eccentricity)
    }

    pub fn radius_km(&self, true_anomaly_rad: f64) -> f64 {
        self.radius_at_cosine_km(true_anomaly_rad.cos())
    }

    /// The distance from the Earth's centre, r = p / (1 + e cos ν), given cos ν.
    pub fn radius_at_cosine_km(&self, cosine: f64) -> f64 {
        self.semi_latus_km() / (1.0 + self.eccentricity * cosine)
    }

    /// The eccentric anomaly at a true anomaly, from tan E = √(1 − e²) sin ν / (e + cos ν). The
    /// result is in the same turn as ν, so it is continuous over any number of turns.
    pub fn eccentric_anomaly_rad(&self, true_anomaly_rad: f64) -> f64 {
        let e = self.eccentricity;
        let (sin, cos) = true_anomaly_rad.sin_cos();
        let wrapped = ((1.0 - e * e).sqrt() * sin).atan2(e + cos);
        true_anomaly_rad + signed_angle(wrapped - true_anomaly_rad)
    }

    /// The mean anomaly at an eccentric anomaly, by Kepler's equation: M = E − e sin E.
    pub fn mean_of_eccentric_rad(&self, eccentric_anomaly_rad: f64) -> f64 {
        eccentric_anomaly_rad - self.eccentricity * eccentric_anomaly_rad.sin()
    }

    /// The mean anomaly at a true anomaly. It is continuous over any number of turns.
    pub fn mean_anomaly_rad(&self, true_anomaly_rad: f64) -> f64 {
        self.mean_of_eccentric_rad(self.eccentric_anomaly_rad(true_anomaly_rad))
    }

    /// The mean anomaly that passes for each radian of true anomaly at this radius. By Kepler's
    /// second law, that is dM/dν = (r/a)² / √(1 − e²).
    pub fn dwell(&self, radius_km: f64) -> f64 {
        (radius_km / self.semi_major_km).powi(2)
            / (1.0 - self.eccentricity * self.eccentricity).sqrt()
    }

    /// The secular rates, to first order in J2 (Vallado, section 9.6, up to equation 9-41). With
    /// the mean motion n = √(μ/a³), the Earth's equatorial radius R, and k = (3/2) J2 (R/p)² n:
    ///
    /// ```text
    /// dΩ/dt = −k cos i
    /// dω/dt = k (2 − (5/2) sin² i)
    /// dM/dt = n + k √(1 − e²) (1 − (3/2) sin² i)
    /// ```
    ///
    /// A geostationary satellite keeps station, so it simply turns with the Earth.
    pub fn rates(&self) -> Rates {
        if let Placement::Slot { .. } = self.placement {
            return Rates { phase_rad_s: SPIN_RAD_S, perigee_rad_s: 0.0, node_rad_s: 0.0 };
        }
        let mean_motion_rad_s = (MU_KM3_S2 / self.semi_major_km.powi(3)).sqrt();
        let j2_rad_s =
            1.5 * J2 * (EQUATORIAL_RADIUS_KM / self.semi_latus_km()).powi(2) * mean_motion_rad_s;
        let (sin, cos) = self.inclination_rad.sin_cos();
        let anomaly_rad_s = mean_motion_rad_s
            + j2_rad_s * (1.0 - self.eccentricity.powi(2)).sqrt() * (1.0 - 1.5 * sin * sin);
        let perigee_rad_s = j2_rad_s * (2.0 - 2.5 * sin * sin);
        // Holding the perigee stops the ellipse from turning, and does not slow the satellite. So
        // the perigee's share of the motion from node to node goes to the anomaly.
        let is_held = self.perigee_argument_rad.is_some();
        Rates {
            phase_rad_s: anomaly_rad_s + if is_held { perigee_rad_s } else { 0.0 },
            perigee_rad_s: if is_held { 0.0 } else { perigee_rad_s },
            node_rad_s: -j2_rad_s * cos,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::YEAR_S;

    #[test]
    fn the_papers_inclined_plane_drifts_94_degrees_a_year() {
        let rates = Orbit::circular(6371.0 + 11_112.0, 28f64.to_radians()).rates();
        assert!(((rates.node_rad_s * YEAR_S).to_degrees() + 94.0).abs() < 0.5);
    }

    #[test]
    fn landsat_is_sun_synchronous_at_98_2_degrees() {
        let orbit = Orbit::circular(EQUATORIAL_RADIUS_KM + 705.0, 0.0).sun_synchronous().unwrap();
        assert!((orbit.inclination_rad.to_degrees() - 98.2).abs() < 0.02);
        assert!(Orbit::circular(EQUATORIAL_RADIUS_KM + 6100.0, 0.0).sun_synchronous().is_none());
    }

    #[test]
    fn sentinel_2_and_landsat_have_their_published_sizes() {
        for (cycle, axis_km) in [("143/10", 7164.3), ("233/16", 7077.7)] {
            let orbit = Orbit::repeating(RepeatCycle::parse(cycle).unwrap(), |km| {
                Orbit::circular(km, 0.0).sun_synchronous()
            });
            assert!((orbit.unwrap().semi_major_km - axis_km).abs() < 0.06, "{orbit:?}");
        }
    }
}
