//! A payload's limits on how far a place may be from under the satellite.
//!
//! At any one radius, each limit leaves a cap round the place's direction from the Earth's centre.
//! So it shares the mask's closed forms, however narrow it is.

use std::f64::consts::FRAC_PI_2;

use super::condition::{PathBounds, Smooth};
use super::observer::Observer;
use crate::numeric::{Vector, dot, minus, norm};

/// No satellite comes nearer to a place than this.
const LEAST_RANGE_KM: f64 = 90.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FootprintLimit {
    /// Of the half angle, at the satellite, from the geocentric nadir.
    OffNadir {
        sin: f64,
        cos: f64,
    },
    /// Of the angle at the Earth's centre between satellite and place.
    Swath {
        cos: f64,
    },
    SlantRange {
        km: f64,
    },
}

impl FootprintLimit {
    pub fn off_nadir(half_angle_rad: f64) -> Self {
        let (sin, cos) = half_angle_rad.sin_cos();
        Self::OffNadir { sin, cos }
    }

    pub fn swath(width_km: f64, earth_radius_km: f64) -> Self {
        Self::Swath { cos: (width_km / (2.0 * earth_radius_km)).cos() }
    }

    /// The limit by its definition: it holds where this is not negative.
    #[inline(always)]
    pub fn margin_km(self, place_km: Vector, satellite_km: Vector) -> f64 {
        let line_km = minus(satellite_km, place_km);
        match self {
            Self::OffNadir { cos, .. } => {
                dot(line_km, satellite_km) / norm(satellite_km) - cos * norm(line_km)
            }
            Self::Swath { cos } => {
                dot(place_km, satellite_km) / norm(place_km) - cos * norm(satellite_km)
            }
            Self::SlantRange { km } => km - norm(line_km),
        }
    }

    /// The closed form: how far along the place's direction a satellite must be. Both are counted
    /// from the centre.
    #[inline]
    pub fn clearance_km(self, ground_km: f64, radius_km: f64) -> f64 {
        match self {
            Self::OffNadir { sin, .. } if radius_km * sin >= ground_km => -radius_km,
            Self::OffNadir { sin, cos } => {
                let cos_elevation = radius_km * sin / ground_km;
                radius_km
                    * ((1.0 - cos_elevation * cos_elevation).sqrt() * cos + cos_elevation * sin)
            }
            Self::Swath { cos } => radius_km * cos,
            Self::SlantRange { km } => {
                (radius_km * radius_km + ground_km * ground_km - km * km) / (2.0 * ground_km)
            }
        }
    }

    pub fn favours_height(self) -> bool {
        !matches!(self, Self::SlantRange { .. })
    }

    /// A stricter limit, which implies this one for a place that is up to so much higher or lower.
    pub fn at_any_height_within(self, height_km: f64) -> Self {
        match self {
            Self::OffNadir { sin, cos } => Self::off_nadir(
                (sin.atan2(cos) - (height_km / LEAST_RANGE_KM).min(1.0).asin()).max(0.0),
            ),
            Self::Swath { .. } => self,
            Self::SlantRange { km } => Self::SlantRange { km: (km - height_km).max(0.0) },
        }
    }

    /// A stricter limit, which implies this one for a place that is up to `moved_km` away, where no
    /// satellite is nearer than `least_range_km`. `None` if that leaves nothing. A negative
    /// distance gives the laxer limit that this one implies.
    pub fn narrowed(self, moved_km: f64, ground_km: f64, least_range_km: f64) -> Option<Self> {
        let (left, narrowed) = match self {
            Self::OffNadir { sin, cos } => {
                let left_rad = (sin.atan2(cos)
                    - (moved_km / least_range_km).clamp(-1.0, 1.0).asin())
                .min(FRAC_PI_2);
                (left_rad, Self::off_nadir(left_rad))
            }
            Self::Swath { cos } => {
                let left_rad = cos.acos() - moved_km / ground_km;
                (left_rad, Self::Swath { cos: left_rad.cos() })
            }
            Self::SlantRange { km } => (km - moved_km, Self::SlantRange { km: km - moved_km }),
        };
        (left > 0.0).then_some(narrowed)
    }

    /// Tells limits apart.
    pub fn key(self) -> (u8, u64) {
        match self {
            Self::OffNadir { sin, .. } => (0, sin.to_bits()),
            Self::Swath { cos } => (1, cos.to_bits()),
            Self::SlantRange { km } => (2, km.to_bits()),
        }
    }
}

impl Smooth for FootprintLimit {
    #[inline(always)]
    fn margin(&self, place: &Observer, satellite_km: Vector) -> f64 {
        self.margin_km(place.position_km, satellite_km)
    }

    #[inline]
    fn bend_per_s2(&self, path: PathBounds) -> f64 {
        let of_distance =
            |least_km: f64| path.acceleration_km_s2 + path.speed_km_s * path.speed_km_s / least_km;
        let (of_radius, of_range) =
            (of_distance(path.least_radius_km), of_distance(path.least_range_km));
        match *self {
            // The first term is the radius less the place's height towards the satellite, which
            // bends up to twice as much.
            Self::OffNadir { cos, .. } => 3.0 * of_radius + cos * of_range,
            Self::Swath { .. } => path.acceleration_km_s2 + of_radius,
            Self::SlantRange { .. } => of_range,
        }
    }
}
