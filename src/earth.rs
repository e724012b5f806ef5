//! The Earth's shape, gravity and rotation.

use std::f64::consts::TAU;

use chrono::NaiveDateTime;

use crate::time::{DAY_S, HOUR_S, seconds_between};

/// The Earth's gravitational parameter μ = GM, from WGS 84.
pub const MU_KM3_S2: f64 = 398_600.441_8;
/// The second zonal harmonic of the Earth's gravity field, which measures its oblateness.
pub const J2: f64 = 1.082_626_68e-3;
/// The rate at which the Earth turns against the stars.
pub const SPIN_RAD_S: f64 = 7.292_115_9e-5;
/// The semi-major axis of the WGS 84 ellipsoid.
pub const EQUATORIAL_RADIUS_KM: f64 = 6378.137;
/// The radius of the spherical model of the Earth.
const MEAN_RADIUS_KM: f64 = 6371.0;
/// The flattening f of the WGS 84 ellipsoid.
const FLATTENING: f64 = 1.0 / 298.257_223_563;

/// The model of the Earth's shape: the WGS 84 ellipsoid, or a sphere of the mean radius.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Earth {
    Wgs84,
    Sphere,
}

impl Earth {
    /// The radius that altitudes are measured from.
    pub fn radius_km(self) -> f64 {
        match self {
            Self::Wgs84 => EQUATORIAL_RADIUS_KM,
            Self::Sphere => MEAN_RADIUS_KM,
        }
    }

    /// The square of the eccentricity of a meridian: e² = f (2 − f), for a flattening f.
    pub fn eccentricity_squared(self) -> f64 {
        match self {
            Self::Wgs84 => FLATTENING * (2.0 - FLATTENING),
            Self::Sphere => 0.0,
        }
    }
}

/// The radius of the circular orbit that turns with the Earth. By Kepler's third law it is (μ /
/// ω²)^(1/3), where ω is the Earth's rate of rotation.
pub fn geostationary_radius_km() -> f64 {
    (MU_KM3_S2 / (SPIN_RAD_S * SPIN_RAD_S)).cbrt()
}

/// The days from the epoch J2000, taken as noon UTC on 1 January 2000, to `instant`.
pub fn days_since_j2000(instant: NaiveDateTime) -> f64 {
    const J2000_UNIX_S: f64 = 946_728_000.0;
    (instant.and_utc().timestamp_micros() as f64 / 1e6 - J2000_UNIX_S) / DAY_S
}

/// The Greenwich mean sidereal angle at `instant`.
pub fn sidereal_angle_rad(instant: NaiveDateTime) -> f64 {
    sidereal_angle_after_days_rad(days_since_j2000(instant))
}

/// The Greenwich mean sidereal angle (IAU 1982) at `days` after J2000, taking UT1 as UTC.
///
/// θ = 280.46061837° + 360.98564736629° d + 0.000387933° T², with d in days and T in Julian
/// centuries (Meeus, Astronomical Algorithms, equation 12.4). The term in T³ is left out.
pub fn sidereal_angle_after_days_rad(days: f64) -> f64 {
    let centuries = days / 36_525.0;
    (280.460_618_37 + 360.985_647_366_29 * days + 0.000_387_933 * centuries * centuries)
        .to_radians()
        .rem_euclid(TAU)
}

/// The right ascension of the meridian whose mean local time is `hour` at `instant`.
///
/// That meridian lies 15° east of Greenwich for each hour by which its time is ahead of UTC.
pub fn right_ascension_at_local_time_rad(instant: NaiveDateTime, hour: f64) -> f64 {
    let utc_s = seconds_between(instant.date().into(), instant);
    (sidereal_angle_rad(instant) + TAU * (hour * HOUR_S - utc_s) / DAY_S).rem_euclid(TAU)
}

/// A place on the Earth, by its latitude and longitude. North and east are positive.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub lat_deg: f64,
    pub lon_deg: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sidereal_angle_matches_the_textbook() {
        // Meeus, Astronomical Algorithms, example 12.b.
        let angle_deg =
            sidereal_angle_rad(crate::units::utc("1987-04-10T19:21:00").unwrap()).to_degrees();
        assert!((angle_deg - 128.737_873_4).abs() < 1e-6);
    }
}
