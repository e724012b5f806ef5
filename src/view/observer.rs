//! A place on the ground, and the line of sight from it to a satellite.

use crate::earth::{Earth, Point};
use crate::numeric::{Vector, dot, minus, norm};

/// A place and its vertical, in the frame that turns with the Earth.
///
/// Seen from the point where its vertical meets the Earth's axis (its *pivot*), a place on the
/// ellipsoid is a place on a sphere. That keeps its view in closed form on both Earth models.
#[derive(Debug, Clone)]
pub struct Observer {
    pub point: Point,
    pub height_km: f64,
    pub lon_rad: f64,
    lon_sin_cos: (f64, f64),
    pub sin_lat: f64,
    pub cos_lat: f64,
    /// The unit normal to the ellipsoid, which is the place's vertical.
    pub up: Vector,
    pub position_km: Vector,
    /// The pivot's height above the equator's plane. It is zero on the sphere.
    pub pivot_z_km: f64,
    /// The distance from the pivot to the place.
    pub pivot_distance_km: f64,
}

/// A satellite as an observer sees it.
#[derive(Debug, Clone, Copy)]
pub struct Sight<'a> {
    pub observer: &'a Observer,
    /// The vector from the observer to the satellite.
    pub line_km: Vector,
    pub range_km: f64,
    pub elevation_rad: f64,
    pub cos_elevation: f64,
}

impl Observer {
    /// The place at a geodetic latitude φ and longitude, and a height h above the ellipsoid.
    ///
    /// The radius of curvature in the prime vertical is N = R / √(1 − e² sin² φ), where R is the
    /// equatorial radius and e the ellipsoid's eccentricity (Vallado, Fundamentals of Astrodynamics
    /// and Applications). The pivot is at z = −N e² sin φ, and the place is N + h from it.
    pub fn new(earth: Earth, point: Point, height_km: f64) -> Self {
        let (sin_lat, cos_lat) = point.lat_deg.to_radians().sin_cos();
        let lon_rad = point.lon_deg.to_radians();
        let normal_km =
            earth.radius_km() / (1.0 - earth.eccentricity_squared() * sin_lat * sin_lat).sqrt();
        let pivot_z_km = -normal_km * earth.eccentricity_squared() * sin_lat;
        let pivot_distance_km = normal_km + height_km;
        let up = [cos_lat * lon_rad.cos(), cos_lat * lon_rad.sin(), sin_lat];
        let position_km = minus(up.map(|part| part * pivot_distance_km), [0.0, 0.0, -pivot_z_km]);
        let lon_sin_cos = lon_rad.sin_cos();
        Self {
            point,
            height_km,
            lon_rad,
            lon_sin_cos,
            sin_lat,
            cos_lat,
            up,
            position_km,
            pivot_z_km,
            pivot_distance_km,
        }
    }

    /// An observer at the same position, whose vertical points straight away from the Earth's
    /// centre.
    pub fn geocentric(&self) -> Self {
        let ground_km = norm(self.position_km);
        let lat_deg = self.position_km[2].atan2(self.pivot_distance_km * self.cos_lat).to_degrees();
        Self::new(
            Earth::Sphere,
            Point { lat_deg, ..self.point },
            ground_km - Earth::Sphere.radius_km(),
        )
    }

    /// The line of sight, range and elevation of a satellite at an Earth-fixed position.
    pub fn sight(&self, satellite_km: Vector) -> Sight<'_> {
        let line_km = minus(satellite_km, self.position_km);
        let range_km = norm(line_km);
        let sine = (dot(self.up, line_km) / range_km).clamp(-1.0, 1.0);
        Sight {
            observer: self,
            line_km,
            range_km,
            elevation_rad: sine.asin(),
            cos_elevation: (1.0 - sine * sine).sqrt(),
        }
    }

    /// The parts of an Earth-fixed vector that point east and north at this place.
    #[inline(always)]
    pub fn east_and_north(&self, [x, y, z]: Vector) -> [f64; 2] {
        let (sin_lon, cos_lon) = self.lon_sin_cos;
        [y * cos_lon - x * sin_lon, z * self.cos_lat - (x * cos_lon + y * sin_lon) * self.sin_lat]
    }

    /// A line of sight as a unit vector, in the axes of the place's meridian: away from the Earth's
    /// axis, east, and along the axis.
    #[inline(always)]
    pub fn direction_from_meridian(&self, line_km @ [x, y, z]: Vector) -> Vector {
        let ((sin_lon, cos_lon), per_km) = (self.lon_sin_cos, 1.0 / norm(line_km));
        [(x * cos_lon + y * sin_lon) * per_km, (y * cos_lon - x * sin_lon) * per_km, z * per_km]
    }

    /// The squared distance from the pivot to a satellite at this radius and height above the
    /// equator.
    #[inline(always)]
    pub fn pivot_range_squared(&self, radius_km: f64, z_km: f64) -> f64 {
        radius_km * radius_km + self.pivot_z_km * (self.pivot_z_km - 2.0 * z_km)
    }
}

impl Sight<'_> {
    /// The azimuth, clockwise from north, from −π to π.
    pub fn azimuth_rad(&self) -> f64 {
        let [east_km, north_km] = self.observer.east_and_north(self.line_km);
        east_km.atan2(north_km)
    }

    /// A bound on how fast the line of sight turns as the satellite moves.
    pub fn turn_rate(&self) -> RateBound {
        RateBound::of_line_of_sight(self.range_km)
    }
}

/// A local Lipschitz bound: an angle changes by at most `rad_per_km` for each kilometre that the
/// satellite moves, while it stays within `within_km` of where it is.
#[derive(Debug, Clone, Copy)]
pub struct RateBound {
    pub rad_per_km: f64,
    pub within_km: f64,
}

impl RateBound {
    /// The bound for the direction of a line of sight, which turns by at most 1 / range for each
    /// kilometre.
    pub fn of_line_of_sight(range_km: f64) -> Self {
        // The bound holds while the range is at least this share of its present value.
        const NEAREST: f64 = 0.8;
        Self { rad_per_km: 1.0 / (NEAREST * range_km), within_km: (1.0 - NEAREST) * range_km }
    }

    /// How far the satellite can move before the angle may have changed by `change_rad`.
    pub fn distance_km(self, change_rad: f64) -> f64 {
        (change_rad / self.rad_per_km).min(self.within_km)
    }
}
