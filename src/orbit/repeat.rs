//! Orbits whose ground track repeats.

use std::fmt;

use crate::earth::{MU_KM3_S2, SPIN_RAD_S};
use crate::error::InputError;

/// So many revolutions, node to node, while the Earth turns so many times under the node.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RepeatCycle {
    revolutions: u32,
    days: u32,
}

impl RepeatCycle {
    pub fn parse(text: &str) -> Result<Self, InputError> {
        let whole = |part: &str| part.trim().parse().ok().filter(|&count| count > 0);
        let counts = text
            .split_once('/')
            .and_then(|(revolutions, days)| whole(revolutions).zip(whole(days)));
        let fix = "write revolutions/days in whole numbers, such as \"143/10\"";
        counts
            .map(|(revolutions, days)| Self { revolutions, days })
            .ok_or_else(|| InputError::new(format!("`{text}` is no repeat cycle"), fix))
    }

    /// The revolutions and days of the shortest cycle: "30/2" repeats after 15 and 1.
    pub fn in_lowest_terms(self) -> (u32, u32) {
        let common = num_integer::gcd(self.revolutions, self.days);
        (self.revolutions / common, self.days / common)
    }

    /// The semi-major axis that would repeat without J2.
    pub fn kepler_axis_km(self) -> f64 {
        (MU_KM3_S2 / (SPIN_RAD_S * self.revolutions_per_day()).powi(2)).cbrt()
    }

    pub fn revolutions_per_day(self) -> f64 {
        f64::from(self.revolutions) / f64::from(self.days)
    }
}

impl fmt::Display for RepeatCycle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}/{}", self.revolutions, self.days)
    }
}
