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

/// One limit on a payload's footprint.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FootprintLimit {
    /// The place must be within a cone round the satellite's geocentric nadir. The fields are the
    /// sine and cosine of the cone's half angle.
    OffNadir { sin: f64, cos: f64 },
    /// The angle between the satellite and the place, at the Earth's centre, must be at most the
    /// one with this cosine.
    Swath { cos: f64 },
    /// The satellite must be within this distance of the place.
    SlantRange { km: f64 },
}

impl FootprintLimit {
    pub fn off_nadir(half_angle_rad: f64) -> Self {
        let (sin, cos) = half_angle_rad.sin_cos();
        Self::OffNadir { sin, cos }
    }

    /// The limit for a swath of a given full width, whose half angle at the Earth's centre is width
    /// / 2R.
    pub fn swath(width_km: f64, earth_radius_km: f64) -> Self {
        Self::Swath { cos: (width_km / (2.0 * earth_radius_km)).cos() }
    }

    /// The limit's margin, straight from its definition. It is not negative where the limit holds.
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

    /// The limit in closed form: how far a satellite at `radius_km` must be along the direction of
    /// a place at `ground_km`. All three are counted from the Earth's centre.
    ///
    /// With those radii r and R, the result is r cos λ, where λ is the cap's half angle. A cone of
    /// half angle η meets the ground at an elevation ε with cos ε = (r/R) sin η, and λ = 90° − η −
    /// ε (Wertz and Larson, Space Mission Analysis and Design). A cone that takes in the whole
    /// Earth is no limit. For a slant range ρ, the law of cosines gives r cos λ = (r² + R² − ρ²) /
    /// 2R.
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

    /// Whether a satellite that meets the limit still does when it is raised.
    pub fn favours_height(self) -> bool {
        !matches!(self, Self::SlantRange { .. })
    }

    /// A stricter limit, which implies this one for a place that is up to `height_km` higher or
    /// lower.
    pub fn at_any_height_within(self, height_km: f64) -> Self {
        match self {
            Self::OffNadir { sin, cos } => Self::off_nadir(
                (sin.atan2(cos) - (height_km / LEAST_RANGE_KM).min(1.0).asin()).max(0.0),
            ),
            Self::Swath { .. } => self,
            Self::SlantRange { km } => Self::SlantRange { km: (km - height_km).max(0.0) },
        }
    }

    /// A stricter limit, which implies this one for any place that is up to `moved_km` away. The
    /// place is `ground_km` from the Earth's centre, and no satellite is nearer to it than
    /// `least_range_km`. Returns `None` if that leaves nothing.
    ///
    /// A negative `moved_km` gives a laxer limit, which this one implies.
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

    /// A hashable value that tells limits apart.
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
        // The second derivative of the distance d from a fixed point is at most acceleration +
        // speed² / d.
        let of_distance =
            |least_km: f64| path.acceleration_km_s2 + path.speed_km_s * path.speed_km_s / least_km;
        let of_radius = of_distance(path.least_radius_km);
        let of_range = of_distance(path.least_range_km);
        match *self {
            // The margin's first term is the satellite's radius less the place's height in the
            // satellite's direction. That height bends up to twice as much as the radius.
            Self::OffNadir { cos, .. } => 3.0 * of_radius + cos * of_range,
            Self::Swath { .. } => path.acceleration_km_s2 + of_radius,
            Self::SlantRange { .. } => of_range,
        }
    }
}
