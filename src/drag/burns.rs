//! The changes of speed (Δv) that take a satellite between orbits, and the propellant for them.

use crate::earth::MU_KM3_S2;
use crate::orbit::Orbit;

const STANDARD_GRAVITY_M_S2: f64 = 9.806_65;

/// A rocket engine, described by its effective exhaust speed c.
#[derive(Debug, Clone, Copy)]
pub struct Engine {
    exhaust_m_s: f64,
}

impl Engine {
    /// The engine with a specific impulse of `isp_s`. Its exhaust speed is c = Isp · g₀.
    pub fn new(isp_s: f64) -> Self {
        Self { exhaust_m_s: isp_s * STANDARD_GRAVITY_M_S2 }
    }

    /// The mass before a burn divided by the mass after it. By Tsiolkovsky's rocket equation, that
    /// is exp(Δv / c).
    pub fn mass_ratio(self, change_m_s: f64) -> f64 {
        (change_m_s / self.exhaust_m_s).exp()
    }

    /// The change of speed from a burn that takes the mass from `before_kg` to `after_kg`. By the
    /// rocket equation, Δv = c ln(before / after).
    pub fn change_m_s(self, before_kg: f64, after_kg: f64) -> f64 {
        self.exhaust_m_s * (before_kg / after_kg).ln()
    }

    /// The mass of propellant that gives a total impulse I, which is I / c.
    pub fn propellant_kg(self, impulse_newton_s: f64) -> f64 {
        impulse_newton_s / self.exhaust_m_s
    }
}

/// The speed at a radius r in an orbit of semi-major axis a, by the vis-viva equation: v = √(μ (2/r
/// − 1/a)).
fn speed_m_s(radius_km: f64, semi_major_km: f64) -> f64 {
    1e3 * (MU_KM3_S2 * (2.0 / radius_km - 1.0 / semi_major_km)).sqrt()
}

/// The total Δv of a Hohmann transfer from a circular orbit to the apogee of the orbit `to`
/// (Vallado, Fundamentals of Astrodynamics and Applications, chapter 6).
pub fn transfer_m_s(from_radius_km: f64, to: &Orbit) -> f64 {
    let apogee_km = to.apogee_radius_km();
    let axis_km = from_radius_km.midpoint(apogee_km);
    let first_m_s = speed_m_s(from_radius_km, axis_km) - speed_m_s(from_radius_km, from_radius_km);
    let second_m_s = speed_m_s(apogee_km, to.semi_major_km) - speed_m_s(apogee_km, axis_km);
    first_m_s.abs() + second_m_s.abs()
}

/// The Δv of one burn at an orbit's apogee that lowers its perigee by `by_km`.
pub fn lowering_m_s(orbit: &Orbit, by_km: f64) -> f64 {
    let apogee_km = orbit.apogee_radius_km();
    let axis_km = orbit.semi_major_km;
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
