//! Converts mean elements to the position and velocity that a numerical propagator must start from.
//!
//! J2 makes a real orbit oscillate about its mean by some kilometres in each revolution. A
//! propagator that starts without those short-period terms has another period, and is soon far off.

use super::motion::{Kepler, eccentric_anomaly_rad};
use super::placement::Placement;
use super::shape::{Orbit, Rates};
use crate::earth::{EQUATORIAL_RADIUS_KM, J2, MU_KM3_S2};
use crate::numeric::{Vector, dot, norm, signed_angle};

/// A position and velocity, in the inertial frame that the node's right ascension is counted in.
#[derive(Debug, Clone, Copy)]
pub struct State {
    pub position_km: Vector,
    pub velocity_km_s: Vector,
}

/// The satellite's orbit, resized so that J2 gives it the satellite's own rate along the track,
/// dM/dt + dω/dt + cos i · dΩ/dt. The rate of an uncontrolled or a geostationary satellite differs
/// a little from its orbit's. Each round rescales the axis by Kepler's third law.
fn orbit_at_rate(kepler: &Kepler) -> Orbit {
    const ROUNDS: usize = 4;
    let along_rad_s = |rates: Rates| {
        rates.phase_rad_s
            + rates.perigee_rad_s
            + rates.node_rad_s * kepler.orbit.inclination_rad.cos()
    };
    let mut orbit = Orbit { placement: Placement::AtRandom, ..kepler.orbit };
    for _ in 0..ROUNDS {
        orbit.semi_major_km *=
            (along_rad_s(orbit.rates()) / along_rad_s(kepler.rates)).powf(2.0 / 3.0);
    }
    orbit
}

/// The true anomaly at a mean anomaly: tan ν = √(1 − e²) sin E / (cos E − e).
fn true_anomaly_rad(mean_rad: f64, eccentricity: f64) -> f64 {
    let (sin, cos) = eccentric_anomaly_rad(mean_rad, eccentricity).sin_cos();
    ((1.0 - eccentricity * eccentricity).sqrt() * sin).atan2(cos - eccentricity)
}

/// The specific energy of a mean orbit, which J2 conserves (Brouwer, Astronomical Journal 64,
/// 1959). With the Earth's equatorial radius R, it is
///
/// ```text
/// −μ/(2a) · (1 + J2 (R/a)² (1 − (3/2) sin² i) / (1 − e²)^(3/2))
/// ```
fn mean_energy_km2_s2(orbit: &Orbit) -> f64 {
    let size_km = orbit.semi_major_km;
    let roundness = (1.0 - orbit.eccentricity.powi(2)).sqrt();
    let j2_term = J2 * (EQUATORIAL_RADIUS_KM / size_km).powi(2) / roundness.powi(3)
        * (1.0 - 1.5 * orbit.inclination_rad.sin().powi(2));
    -MU_KM3_S2 / (2.0 * size_km) * (1.0 + j2_term)
}

/// The specific potential energy with J2, at a radius r and a geocentric latitude φ: −(μ/r) (1 − J2
/// (R/r)² (3 sin² φ − 1)/2) (Vallado, Fundamentals of Astrodynamics and Applications).
fn potential_km2_s2(position_km: Vector) -> f64 {
    let radius_km = norm(position_km);
    let zonal = 1.5 * (position_km[2] / radius_km).powi(2) - 0.5;
    -MU_KM3_S2 / radius_km * (1.0 - J2 * (EQUATORIAL_RADIUS_KM / radius_km).powi(2) * zonal)
}

/// Whittaker's polar-nodal variables, which have no singularity on a circle.
struct Polar {
    radius_km: f64,
    /// The argument of latitude.
    latitude_argument_rad: f64,
    node_rad: f64,
    /// The radial velocity.
    radial_km_s: f64,
    /// The specific angular momentum.
    momentum_km2_s: f64,
    /// The part of the specific angular momentum that lies along the Earth's axis.
    axial_km2_s: f64,
}

impl Polar {
    /// The osculating variables of a satellite with a given mean orbit. They add Brouwer's
    /// short-period terms, to first order in J2 (Lara, Mathematical Problems in Engineering, 2015,
    /// "Efficient formulation of the periodic corrections in Brouwer's gravity solution").
    fn osculating(orbit: &Orbit, kepler: &Kepler) -> Self {
        let e = orbit.eccentricity;
        let mean_rad = signed_angle(kepler.phase_rad);
        let anomaly_rad = true_anomaly_rad(mean_rad, e);
        let kappa = e * anomaly_rad.cos();
        let sigma = e * anomaly_rad.sin();
        let eta = (1.0 - e * e).sqrt();
        let latus_km = orbit.semi_latus_km();
        let centre_rad = signed_angle(anomaly_rad - mean_rad);
        let cos_tilt = orbit.inclination_rad.cos();
        let s2 = orbit.inclination_rad.sin().powi(2);
        let latitude_argument_rad = kepler.perigee_rad + anomaly_rad;
        let (sin, cos) = (2.0 * latitude_argument_rad).sin_cos();
        let small = -J2 / 4.0 * (EQUATORIAL_RADIUS_KM / latus_km).powi(2);
        let momentum_km2_s = (MU_KM3_S2 * latus_km).sqrt();

        let radius_term =
            (2.0 - 3.0 * s2) * (kappa / (1.0 + eta) + 2.0 * eta / (1.0 + kappa) + 1.0) - s2 * cos;
        let angle_term = -3.0 * (4.0 - 5.0 * s2) * centre_rad
            + (3.0 - 3.5 * s2 + (4.0 - 6.0 * s2) * kappa) * sin
            - 2.0
                * sigma
                * (5.0 - 6.0 * s2
                    + (2.0 + kappa) / (1.0 + eta) * (1.0 - 1.5 * s2)
                    + (1.0 - 2.0 * s2) * cos);
        let node_term = 6.0 * centre_rad - (3.0 + 4.0 * kappa) * sin + 2.0 * sigma * (3.0 + cos);
        let nearness = (1.0 + kappa).powi(2);
        let radial_term =
            2.0 * nearness * s2 * sin - (2.0 - 3.0 * s2) * sigma * (eta + nearness / (1.0 + eta));
        let momentum_term = -s2 * ((3.0 + 4.0 * kappa) * cos + 2.0 * sigma * sin);
        Self {
            radius_km: latus_km * (1.0 / (1.0 + kappa) + small * radius_term),
            latitude_argument_rad: latitude_argument_rad + small * angle_term,
            node_rad: kepler.node_rad + small * cos_tilt * node_term,
            radial_km_s: momentum_km2_s / latus_km * (sigma + small * radial_term),
            momentum_km2_s: momentum_km2_s * (1.0 + small * momentum_term),
            axial_km2_s: momentum_km2_s * cos_tilt,
        }
    }

    /// Converts the variables to a Cartesian position and velocity.
    fn state(&self) -> State {
        let cos_tilt = (self.axial_km2_s / self.momentum_km2_s).clamp(-1.0, 1.0);
        let sin_tilt = (1.0 - cos_tilt * cos_tilt).sqrt();
        let (sin_node, cos_node) = self.node_rad.sin_cos();
        let in_plane = |along: f64, across: f64| {
            let level = across * cos_tilt;
            [
                along * cos_node - level * sin_node,
                along * sin_node + level * cos_node,
                across * sin_tilt,
            ]
        };
        let (sin, cos) = self.latitude_argument_rad.sin_cos();
        let transverse_km_s = self.momentum_km2_s / self.radius_km;
        State {
            position_km: in_plane(self.radius_km * cos, self.radius_km * sin),
            velocity_km_s: in_plane(
                self.radial_km_s * cos - transverse_km_s * sin,
                self.radial_km_s * sin + transverse_km_s * cos,
            ),
        }
    }
}

impl Kepler {
    /// The satellite's osculating position and velocity at time zero, under J2 alone.
    pub fn osculating(&self) -> State {
        let orbit = orbit_at_rate(self);
        let State { position_km, velocity_km_s } = Polar::osculating(&orbit, self).state();
        // First-order terms leave each satellite's period a little off, each in its own way.
        // Scaling the speed to the mean orbit's energy gives them all one period, so a shell keeps
        // its pattern.
        let kinetic_km2_s2 = mean_energy_km2_s2(&orbit) - potential_km2_s2(position_km);
        let scale = (2.0 * kinetic_km2_s2 / dot(velocity_km_s, velocity_km_s)).sqrt();
        State { position_km, velocity_km_s: velocity_km_s.map(|part| part * scale) }
    }
}
