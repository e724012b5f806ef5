//! Orbits whose ground track repeats.

use std::fmt;

use crate::earth::{MU_KM3_S2, SPIN_RAD_S};
use crate::error::InputError;

/// A repeat cycle: the satellite makes `revolutions` revolutions, from node to node, while the
/// Earth turns `days` times under the node.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RepeatCycle {
    revolutions: u32,
    days: u32,
}

impl RepeatCycle {
    /// Parses revolutions/days, such as "143/10".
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

    /// The cycles of up to `most_days` days, in lowest terms, whose semi-major axis may lie within
    /// `axes_km`. The highest orbit comes first.
    ///
    /// The range is widened a little, because J2 moves the axis by up to a few percent, depending
    /// on the inclination.
    pub fn near_axes(axes_km: [f64; 2], most_days: u32) -> Vec<Self> {
        const SPARE: f64 = 1.04;
        let per_day = |axis_km: f64| (MU_KM3_S2 / axis_km.powi(3)).sqrt() / SPIN_RAD_S;
        let fewest = per_day(axes_km[1] * SPARE);
        let most = per_day(axes_km[0] / SPARE);
        let of_days = |days: u32| {
            let revolutions =
                (fewest * f64::from(days)).ceil() as u32..=(most * f64::from(days)) as u32;
            revolutions.map(move |revolutions| Self { revolutions, days })
        };
        let mut cycles: Vec<Self> = (1..=most_days).flat_map(of_days).collect();
        cycles.retain(|cycle| cycle.in_lowest_terms().1 == cycle.days);
        cycles.sort_by(|a, b| a.revolutions_per_day().total_cmp(&b.revolutions_per_day()));
        cycles
    }

    /// The revolutions and days of the shortest cycle: "30/2" repeats after 15 and 1.
    pub fn in_lowest_terms(self) -> (u32, u32) {
        let common = num_integer::gcd(self.revolutions, self.days);
        (self.revolutions / common, self.days / common)
    }

    /// The semi-major axis at which the track would repeat without J2. By Kepler's third law it is
    /// ∛(μ/n²), where n is the Earth's spin times the revolutions per day.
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
