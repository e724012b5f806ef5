//! From mean elements to the position and velocity that a numerical propagator must start from.
//!
//! The Earth's bulge makes a real orbit swing about its mean by some kilometres in each revolution.
//! A propagator that starts without that swing has another period, and is soon far off.

use super::motion::Kepler;
use super::placement::Placement;
use super::shape::{Orbit, Rates};
use crate::earth::{EQUATORIAL_RADIUS_KM, J2, MU_KM3_S2};
use crate::numeric::{Vector, dot, norm, signed_angle};

/// In the frame that the node's right ascension is counted in.
#[derive(Debug, Clone, Copy)]
pub struct State {
    pub position_km: Vector,
    pub velocity_km_s: Vector,
}

/// The size of orbit in which J2 gives a satellite its own rate along its track. That of an
/// uncontrolled or a geostationary satellite differs a little from its orbit's.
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

/// Newton's method on Kepler's equation, from the start that always converges (Charles and Tatum,
/// Celestial Mechanics and Dynamical Astronomy 69, 1998).
fn true_anomaly_rad(mean_rad: f64, eccentricity: f64) -> f64 {
    const ROUNDS: usize = 40;
    let mut eccentric_rad = std::f64::consts::PI.copysign(mean_rad);
    for _ in 0..ROUNDS {
        eccentric_rad -= (eccentric_rad - eccentricity * eccentric_rad.sin() - mean_rad)
            / (1.0 - eccentricity * eccentric_rad.cos());
    }
    let (sin, cos) = eccentric_rad.sin_cos();
    ((1.0 - eccentricity * eccentricity).sqrt() * sin).atan2(cos - eccentricity)
}

/// The energy of each kilogram, which J2 keeps: that of the mean orbit (Brouwer, Astronomical
/// Journal 64, 1959).
fn mean_energy_km2_s2(orbit: &Orbit) -> f64 {
    let (size_km, roundness) = (orbit.semi_major_km, (1.0 - orbit.eccentricity.powi(2)).sqrt());
    let bulge = J2 * (EQUATORIAL_RADIUS_KM / size_km).powi(2) / roundness.powi(3)
        * (1.0 - 1.5 * orbit.inclination_rad.sin().powi(2));
    -MU_KM3_S2 / (2.0 * size_km) * (1.0 + bulge)
}

fn potential_km2_s2(position_km: Vector) -> f64 {
    let radius_km = norm(position_km);
    let zonal = 1.5 * (position_km[2] / radius_km).powi(2) - 0.5;
    -MU_KM3_S2 / radius_km * (1.0 - J2 * (EQUATORIAL_RADIUS_KM / radius_km).powi(2) * zonal)
}

/// Whittaker's polar-nodal variables, which have no singularity on a circle.
struct Polar {
    radius_km: f64,
    from_node_rad: f64,
    node_rad: f64,
    climb_km_s: f64,
    /// The angular momentum of each kilogram, and its part along the Earth's axis.
    momentum_km2_s: f64,
    axial_km2_s: f64,
}

impl Polar {
    /// With Brouwer's short-period terms, to first order in J2 (Lara, Mathematical Problems in
    /// Engineering, 2015, "Efficient formulation of the periodic corrections in Brouwer's gravity
    /// solution").
    fn osculating(orbit: &Orbit, kepler: &Kepler) -> Self {
        let (e, mean_rad) = (orbit.eccentricity, signed_angle(kepler.phase_rad));
        let anomaly_rad = true_anomaly_rad(mean_rad, e);
        let (kappa, sigma, eta) =
            (e * anomaly_rad.cos(), e * anomaly_rad.sin(), (1.0 - e * e).sqrt());
        let (latus_km, centre_rad) = (orbit.semi_latus_km(), signed_angle(anomaly_rad - mean_rad));
        let (cos_tilt, s2) = (orbit.inclination_rad.cos(), orbit.inclination_rad.sin().powi(2));
        let from_node_rad = kepler.perigee_rad + anomaly_rad;
        let (sin, cos) = (2.0 * from_node_rad).sin_cos();
        let small = -J2 / 4.0 * (EQUATORIAL_RADIUS_KM / latus_km).powi(2);
        let momentum_km2_s = (MU_KM3_S2 * latus_km).sqrt();

        let of_radius =
            (2.0 - 3.0 * s2) * (kappa / (1.0 + eta) + 2.0 * eta / (1.0 + kappa) + 1.0) - s2 * cos;
        let of_angle = -3.0 * (4.0 - 5.0 * s2) * centre_rad
            + (3.0 - 3.5 * s2 + (4.0 - 6.0 * s2) * kappa) * sin
            - 2.0
                * sigma
                * (5.0 - 6.0 * s2
                    + (2.0 + kappa) / (1.0 + eta) * (1.0 - 1.5 * s2)
                    + (1.0 - 2.0 * s2) * cos);
        let of_node = 6.0 * centre_rad - (3.0 + 4.0 * kappa) * sin + 2.0 * sigma * (3.0 + cos);
        let nearness = (1.0 + kappa).powi(2);
        let of_climb =
            2.0 * nearness * s2 * sin - (2.0 - 3.0 * s2) * sigma * (eta + nearness / (1.0 + eta));
        let of_momentum = -s2 * ((3.0 + 4.0 * kappa) * cos + 2.0 * sigma * sin);
        Self {
            radius_km: latus_km * (1.0 / (1.0 + kappa) + small * of_radius),
            from_node_rad: from_node_rad + small * of_angle,
            node_rad: kepler.node_rad + small * cos_tilt * of_node,
            climb_km_s: momentum_km2_s / latus_km * (sigma + small * of_climb),
            momentum_km2_s: momentum_km2_s * (1.0 + small * of_momentum),
            axial_km2_s: momentum_km2_s * cos_tilt,
        }
    }

    fn state(&self) -> State {
        let cos_tilt = (self.axial_km2_s / self.momentum_km2_s).clamp(-1.0, 1.0);
        let (sin_tilt, (sin_node, cos_node)) =
            ((1.0 - cos_tilt * cos_tilt).sqrt(), self.node_rad.sin_cos());
        let in_plane = |along: f64, across: f64| {
            let level = across * cos_tilt;
            [
                along * cos_node - level * sin_node,
                along * sin_node + level * cos_node,
                across * sin_tilt,
            ]
        };
        let ((sin, cos), ahead_km_s) =
            (self.from_node_rad.sin_cos(), self.momentum_km2_s / self.radius_km);
        State {
            position_km: in_plane(self.radius_km * cos, self.radius_km * sin),
            velocity_km_s: in_plane(
                self.climb_km_s * cos - ahead_km_s * sin,
                self.climb_km_s * sin + ahead_km_s * cos,
            ),
        }
    }
}

impl Kepler {
    /// At time zero, under J2 alone.
    pub fn osculating(&self) -> State {
        let orbit = orbit_at_rate(self);
        let State { position_km, velocity_km_s } = Polar::osculating(&orbit, self).state();
        // First-order terms leave each satellite's period a little off, each in its own way. With the
        // mean orbit's energy they all have one period, so a shell keeps its pattern.
        let kinetic_km2_s2 = mean_energy_km2_s2(&orbit) - potential_km2_s2(position_km);
        let scale = (2.0 * kinetic_km2_s2 / dot(velocity_km_s, velocity_km_s)).sqrt();
        State { position_km, velocity_km_s: velocity_km_s.map(|part| part * scale) }
    }
}
