//! Changes of speed between orbits, by the vis-viva equation, and the propellant that they take.

use crate::earth::MU_KM3_S2;
use crate::orbit::Orbit;

const STANDARD_GRAVITY_M_S2: f64 = 9.806_65;

#[derive(Debug, Clone, Copy)]
pub struct Engine {
    exhaust_m_s: f64,
}

impl Engine {
    pub fn new(isp_s: f64) -> Self {
        Self { exhaust_m_s: isp_s * STANDARD_GRAVITY_M_S2 }
    }

    /// The mass before a burn over that after it, by the rocket equation.
    pub fn mass_ratio(self, change_m_s: f64) -> f64 {
        (change_m_s / self.exhaust_m_s).exp()
    }

    /// The change of speed between two masses.
    pub fn change_m_s(self, before_kg: f64, after_kg: f64) -> f64 {
        self.exhaust_m_s * (before_kg / after_kg).ln()
    }

    pub fn propellant_kg(self, impulse_newton_s: f64) -> f64 {
        impulse_newton_s / self.exhaust_m_s
    }
}

fn speed_m_s(radius_km: f64, semi_major_km: f64) -> f64 {
    1e3 * (MU_KM3_S2 * (2.0 / radius_km - 1.0 / semi_major_km)).sqrt()
}

/// The two burns of a Hohmann transfer from a circular orbit to another orbit's apogee.
pub fn transfer_m_s(from_radius_km: f64, to: &Orbit) -> f64 {
    let apogee_km = to.apogee_radius_km();
    let axis_km = from_radius_km.midpoint(apogee_km);
    let first_m_s = speed_m_s(from_radius_km, axis_km) - speed_m_s(from_radius_km, from_radius_km);
    let second_m_s = speed_m_s(apogee_km, to.semi_major_km) - speed_m_s(apogee_km, axis_km);
    first_m_s.abs() + second_m_s.abs()
}

/// One burn at an orbit's apogee that lowers its perigee by so much.
pub fn lowering_m_s(orbit: &Orbit, by_km: f64) -> f64 {
    let (apogee_km, axis_km) = (orbit.apogee_radius_km(), orbit.semi_major_km);
    speed_m_s(apogee_km, axis_km) - speed_m_s(apogee_km, axis_km - by_km / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Vallado, Fundamentals of Astrodynamics and Applications, example 6-1.
    #[test]
    fn a_transfer_to_the_geostationary_orbit_is_the_textbooks() {
        let geostationary = Orbit::circular(42_159.485, 0.0);
        assert!((transfer_m_s(6569.481, &geostationary) - 3935.224).abs() < 0.01);
        assert!((lowering_m_s(&geostationary, 42_159.485 - 6569.481) - 1478.187).abs() < 0.01);
    }
}
