//! Orbits whose ground track repeats.

use std::fmt;

use super::shape::Orbit;
use crate::earth::{MU_KM3_S2, SPIN_RAD_S};
use crate::error::InputError;

/// Each round gains about two digits.
const ROUNDS: usize = 12;

/// So many revolutions, node to node, while the Earth turns so many times under the node.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RepeatCycle {
    revolutions: u32,
    days: u32,
}

impl RepeatCycle {
    pub fn parse(text: &str) -> Result<Self, InputError> {
        let whole = |part: &str| part.trim().parse().ok().filter(|&count| count > 0);
        let counts = text.split_once('/').and_then(|(revolutions, days)| whole(revolutions).zip(whole(days)));
        let fix = "write revolutions/days in whole numbers, such as \"143/10\"";
        counts
            .map(|(revolutions, days)| Self { revolutions, days })
            .ok_or_else(|| InputError::new(format!("`{text}` is no repeat cycle"), fix))
    }

    /// The semi-major axis that would repeat without J2.
    pub fn kepler_axis_km(self) -> f64 {
        (MU_KM3_S2 / (SPIN_RAD_S * self.revolutions_per_day()).powi(2)).cbrt()
    }

    fn revolutions_per_day(self) -> f64 {
        f64::from(self.revolutions) / f64::from(self.days)
    }

    /// The orbit that repeats, among those that `with_axis_km` makes. That may tilt it to suit its size, or have none.
    pub fn orbit(self, with_axis_km: impl Fn(f64) -> Option<Orbit>) -> Option<Orbit> {
        (0..ROUNDS).try_fold(with_axis_km(self.kepler_axis_km())?, |orbit, _| {
            let rates = orbit.rates();
            let per_day = (rates.phase_rad_s + rates.perigee_rad_s) / rates.ground_rad_s();
            with_axis_km(orbit.semi_major_km * (per_day / self.revolutions_per_day()).powf(2.0 / 3.0))
        })
    }
}

impl fmt::Display for RepeatCycle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}/{}", self.revolutions, self.days)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sentinel_2_and_landsat_have_their_published_sizes() {
        for (cycle, axis_km) in [("143/10", 7164.3), ("233/16", 7077.7)] {
            let orbit = RepeatCycle::parse(cycle).unwrap().orbit(|km| Orbit::circular(km, 0.0).sun_synchronous());
            assert!((orbit.unwrap().semi_major_km - axis_km).abs() < 0.06, "{orbit:?}");
        }
    }
}
