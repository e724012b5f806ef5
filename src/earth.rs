//! The Earth's figure and spin, and what a place on it can see.

use std::f64::consts::TAU;
use std::sync::Arc;

use chrono::NaiveDateTime;

use crate::numeric::{Vector, dot, minus, norm};
use crate::time::DAY_S;

pub const MU_KM3_S2: f64 = 398_600.441_8;
pub const J2: f64 = 1.082_626_68e-3;
pub const SPIN_RAD_S: f64 = 7.292_115_9e-5;
pub const EQUATORIAL_RADIUS_KM: f64 = 6378.137;
const MEAN_RADIUS_KM: f64 = 6371.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;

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

    fn eccentricity_squared(self) -> f64 {
        match self {
            Self::Wgs84 => FLATTENING * (2.0 - FLATTENING),
            Self::Sphere => 0.0,
        }
    }
}

/// Greenwich mean sidereal angle (IAU 1982), taking UT1 as UTC.
pub fn sidereal_angle_rad(instant: NaiveDateTime) -> f64 {
    const J2000_UNIX_S: f64 = 946_728_000.0;
    let days = (instant.and_utc().timestamp_micros() as f64 / 1e6 - J2000_UNIX_S) / DAY_S;
    let centuries = days / 36_525.0;
    (280.460_618_37 + 360.985_647_366_29 * days + 0.000_387_933 * centuries * centuries).to_radians().rem_euclid(TAU)
}

/// A place in degrees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub lat_deg: f64,
    pub lon_deg: f64,
}

/// A skyline: elevations by azimuth, joined by straight lines all the way round.
#[derive(Debug)]
pub struct Horizon {
    /// Azimuth and elevation, sorted, with one more at each end to close the circle.
    corners_rad: Vec<(f64, f64)>,
    pub highest_rad: f64,
    /// The largest change of elevation for a change of azimuth.
    pub steepest: f64,
}

impl Horizon {
    /// Takes at least one corner, with distinct azimuths from 0 up to 360.
    pub fn new(corners_deg: &[(f64, f64)]) -> Self {
        let mut corners: Vec<_> = corners_deg.iter().map(|(az, el)| (az.to_radians(), el.to_radians())).collect();
        corners.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (first, last) = (corners[0], corners[corners.len() - 1]);
        corners.insert(0, (last.0 - TAU, last.1));
        corners.push((first.0 + TAU, first.1));
        let slopes = corners.windows(2).map(|pair| ((pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0)).abs());
        Self {
            highest_rad: corners.iter().map(|corner| corner.1).fold(f64::MIN, f64::max),
            steepest: slopes.fold(0.0, f64::max),
            corners_rad: corners,
        }
    }

    /// The lowest and highest elevation within so much of an azimuth.
    pub fn range_rad(&self, azimuth_rad: f64, aside_rad: f64) -> [f64; 2] {
        let (from_rad, corners) =
            ((azimuth_rad - aside_rad).rem_euclid(TAU), &self.corners_rad[1..self.corners_rad.len() - 1]);
        let (before, onwards) = corners.split_at(corners.partition_point(|corner| corner.0 < from_rad));
        let in_turn = onwards.iter().copied().chain(before.iter().map(|corner| (corner.0 + TAU, corner.1)));
        let inside = in_turn.take_while(|corner| corner.0 <= from_rad + 2.0 * aside_rad).map(|corner| corner.1);
        let ends = [from_rad, from_rad + 2.0 * aside_rad].map(|end_rad| self.elevation_rad(end_rad));
        inside.chain(ends).fold([f64::MAX, f64::MIN], |[lowest, highest], each| [lowest.min(each), highest.max(each)])
    }

    pub fn elevation_rad(&self, azimuth_rad: f64) -> f64 {
        let azimuth = azimuth_rad - TAU * (azimuth_rad / TAU).floor();
        let next = self.corners_rad.partition_point(|corner| corner.0 <= azimuth).clamp(1, self.corners_rad.len() - 1);
        let (a, b) = (self.corners_rad[next - 1], self.corners_rad[next]);
        a.1 + (b.1 - a.1) * (azimuth - a.0) / (b.0 - a.0)
    }
}

/// An antenna's place and mask, in the frame that turns with the Earth.
///
/// Seen from the point where its vertical meets the Earth's axis (its *pivot*), a site on the ellipsoid is a site on
/// a sphere. That keeps its view in closed form on both Earth models.
#[derive(Debug, Clone)]
pub struct Site {
    pub point: Point,
    pub height_km: f64,
    pub lon_rad: f64,
    lon_sin_cos: (f64, f64),
    pub sin_lat: f64,
    pub cos_lat: f64,
    pub up: Vector,
    pub position_km: Vector,
    pub pivot_z_km: f64,
    pub pivot_distance_km: f64,
    pub mask_rad: f64,
    pub sin_mask: f64,
    cos_mask: f64,
    pub horizon: Option<Arc<Horizon>>,
}

impl Site {
    pub fn new(earth: Earth, point: Point, height_km: f64, mask_deg: f64) -> Self {
        let (sin_lat, cos_lat) = point.lat_deg.to_radians().sin_cos();
        let lon_rad = point.lon_deg.to_radians();
        let normal_km = earth.radius_km() / (1.0 - earth.eccentricity_squared() * sin_lat * sin_lat).sqrt();
        let pivot_z_km = -normal_km * earth.eccentricity_squared() * sin_lat;
        let pivot_distance_km = normal_km + height_km;
        let up = [cos_lat * lon_rad.cos(), cos_lat * lon_rad.sin(), sin_lat];
        let position_km = minus(up.map(|part| part * pivot_distance_km), [0.0, 0.0, -pivot_z_km]);
        let mask_rad = mask_deg.to_radians();
        let (sin_mask, cos_mask) = mask_rad.sin_cos();
        Self {
            point,
            height_km,
            lon_rad,
            lon_sin_cos: lon_rad.sin_cos(),
            sin_lat,
            cos_lat,
            up,
            position_km,
            pivot_z_km,
            pivot_distance_km,
            mask_rad,
            sin_mask,
            cos_mask,
            horizon: None,
        }
    }

    pub fn with_mask(&self, mask_rad: f64) -> Self {
        Self { mask_rad, sin_mask: mask_rad.sin(), cos_mask: mask_rad.cos(), ..self.clone() }
    }

    /// The squared distance from the pivot to a satellite at this radius and height above the equator.
    pub fn pivot_range_squared(&self, radius_km: f64, z_km: f64) -> f64 {
        radius_km * radius_km + self.pivot_z_km * (self.pivot_z_km - 2.0 * z_km)
    }

    /// How far up the vertical, from the pivot, a satellite at that range must be to clear the mask; and how fast
    /// that grows with the squared range.
    #[inline(always)]
    pub fn clearance_km(&self, pivot_range_squared: f64) -> (f64, f64) {
        let level_km = self.pivot_distance_km * self.cos_mask;
        let slant_km = (pivot_range_squared - level_km * level_km).max(1e-6).sqrt();
        (level_km * self.cos_mask + self.sin_mask * slant_km, self.sin_mask / (2.0 * slant_km))
    }

    pub fn elevation_rad(&self, satellite_km: Vector) -> f64 {
        let sight = minus(satellite_km, self.position_km);
        (dot(self.up, sight) / norm(sight)).clamp(-1.0, 1.0).asin()
    }

    pub fn azimuth_rad(&self, satellite_km: Vector) -> f64 {
        let sight = minus(satellite_km, self.position_km);
        let (sin_lon, cos_lon) = self.lon_sin_cos;
        let east = dot([-sin_lon, cos_lon, 0.0], sight);
        east.atan2(dot([-self.sin_lat * cos_lon, -self.sin_lat * sin_lon, self.cos_lat], sight))
    }

    /// Elevation above the mask and the skyline.
    pub fn headroom_rad(&self, satellite_km: Vector) -> f64 {
        let skyline_rad = self
            .horizon
            .as_ref()
            .map_or(self.mask_rad, |horizon| horizon.elevation_rad(self.azimuth_rad(satellite_km)));
        self.elevation_rad(satellite_km) - skyline_rad.max(self.mask_rad)
    }
}

/// Who must see a satellite for it to be of use: all of some sites, and at least one of the others if there are any.
#[derive(Debug, Clone)]
pub struct View {
    pub sites: Vec<Site>,
    /// The sites before this index are all needed; the rest are alternatives.
    pub needed: usize,
}

impl View {
    pub fn sees(&self, satellite_km: Vector) -> bool {
        let sees = |site: &Site| site.headroom_rad(satellite_km) >= 0.0;
        let (needed, alternatives) = self.sites.split_at(self.needed);
        needed.iter().all(sees) && (alternatives.is_empty() || alternatives.iter().any(sees))
    }

    pub fn has_horizon(&self) -> bool {
        self.sites.iter().any(|site| site.horizon.is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pole_lies_at_the_polar_radius() {
        let pole = Site::new(Earth::Wgs84, Point { lat_deg: 90.0, lon_deg: 0.0 }, 0.0, 0.0);
        assert!((pole.position_km[2] - 6_356.752_314).abs() < 1e-6);
    }

    #[test]
    fn sidereal_angle_matches_the_textbook() {
        // Meeus, Astronomical Algorithms, example 12.b.
        let angle_deg = sidereal_angle_rad(crate::units::utc("1987-04-10T19:21:00").unwrap()).to_degrees();
        assert!((angle_deg - 128.737_873_4).abs() < 1e-6);
    }

    #[test]
    fn a_horizon_closes_across_north() {
        let horizon = Horizon::new(&[(10.0, 20.0), (350.0, 0.0)]);
        assert!((horizon.elevation_rad(0.0).to_degrees() - 10.0).abs() < 1e-12);
    }
}
