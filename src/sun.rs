//! The Sun's direction, which is good to 0.01° in this century.

use chrono::NaiveDateTime;

use crate::earth::{SPIN_RAD_S, days_since_j2000, sidereal_angle_after_days_rad};
use crate::numeric::{Vector, minus, trig};
use crate::time::DAY_S;

/// The Sun's direction at one mean local time changes no faster than this. Its declination changes
/// by up to 0.40° a day, and the equation of time by up to 0.13°.
pub const SEASON_RAD_S: f64 = 0.43 * std::f64::consts::PI / 180.0 / DAY_S;

/// The Sun's direction from the Earth's centre through one day, in the frame that turns with the
/// Earth.
pub struct Sun {
    /// The coefficients of 1, t and t² in a parabola that gives the inertial direction, where t is
    /// the fraction of the day that has passed. The parabola is good to 1e-7.
    terms: [Vector; 3],
    /// The Greenwich sidereal angle at the start of the day.
    first_sidereal_rad: f64,
}

impl Sun {
    /// The Sun during the day that begins `day` days after `start`. The parabola passes through its
    /// directions at the start, the middle and the end of that day.
    pub fn through_day(start: NaiveDateTime, day: f64) -> Self {
        let days = days_since_j2000(start) + day;
        let [first, middle, last] = [0.0, 0.5, 1.0].map(|part| inertial_direction(days + part));
        let bend: Vector =
            std::array::from_fn(|axis| 2.0 * (first[axis] + last[axis]) - 4.0 * middle[axis]);
        Self {
            terms: [first, minus(minus(last, first), bend), bend],
            first_sidereal_rad: sidereal_angle_after_days_rad(days),
        }
    }

    /// The Sun's Earth-fixed direction when the fraction `part` of the day has passed.
    pub fn direction(&self, part: f64) -> Vector {
        let [first, slope, bend] = self.terms;
        let inertial =
            std::array::from_fn(|axis| first[axis] + part * (slope[axis] + part * bend[axis]));
        earth_fixed(inertial, self.first_sidereal_rad + SPIN_RAD_S * DAY_S * part)
    }
}

/// The Sun's Earth-fixed direction at `days` after J2000.
pub fn direction(days: f64) -> Vector {
    earth_fixed(inertial_direction(days), sidereal_angle_after_days_rad(days))
}

fn earth_fixed([x, y, z]: Vector, sidereal_rad: f64) -> Vector {
    let (sin, cos) = trig::sin_cos(sidereal_rad);
    [x * cos + y * sin, y * cos - x * sin, z]
}

/// The unit vector towards the Sun at `days` after J2000, in the inertial frame of the equator and
/// equinox of the date.
///
/// These are the Astronomical Almanac's low-precision formulas for the Sun, with d in days:
///
/// - mean anomaly g = 357.528° + 0.9856003° d
/// - ecliptic longitude λ = 280.460° + 0.9856474° d + 1.915° sin g + 0.020° sin 2g
/// - obliquity ε = 23.439° − 0.0000004° d
/// - direction = (cos λ, sin λ cos ε, sin λ sin ε)
pub fn inertial_direction(days: f64) -> Vector {
    let (sin_anomaly, cos_anomaly) = (357.528 + 0.985_600_3 * days).to_radians().sin_cos();
    let longitude_deg = 280.460 + 0.985_647_4 * days + sin_anomaly * (1.915 + 0.040 * cos_anomaly);
    let (sin, cos) = longitude_deg.to_radians().sin_cos();
    let (sin_tilt, cos_tilt) = (23.439 - 4e-7 * days).to_radians().sin_cos();
    [cos, sin * cos_tilt, sin * sin_tilt]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sun_is_where_the_textbook_has_it() {
        // Meeus, Astronomical Algorithms, example 25.b: 13h 13m 30.749s, −7° 47′ 01.74″.
        let [x, y, z] =
            inertial_direction(days_since_j2000(crate::units::utc("1992-10-12T23:59:01").unwrap()));
        assert!((y.atan2(x).to_degrees() + 360.0 - 198.378_12).abs() < 0.01);
        assert!((z.asin().to_degrees() + 7.783_82).abs() < 0.01);
    }
}
