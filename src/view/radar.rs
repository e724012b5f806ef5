//! A side-looking radar. It has a look at the instant of closest approach, and at no other.

use super::mask::Mask;
use super::observer::Observer;
use crate::numeric::{Vector, cross, dot, minus, norm};

/// A satellite that is slower than this over the ground is taken to stand still. Its range then
/// changes only by rounding, so it makes no approach.
const LEAST_SPEED_KM_S: f64 = 1e-6;

/// The side of the ground track that a radar looks to, facing in the direction of flight.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum LookSide {
    Left,
    Right,
    Both,
}

/// The geometry in which a side-looking radar can image a place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Radar {
    /// The least and the greatest angle of incidence, counted from the place's vertical.
    pub incidence_deg: [f64; 2],
    pub side: LookSide,
}

impl Radar {
    /// A look is given this length, so that it can be handled as any pass is.
    pub const LOOK_S: f64 = 0.01;

    /// The elevation mask that the greatest angle of incidence amounts to.
    pub fn mask(self) -> Mask {
        Mask::new(90.0 - self.incidence_deg[1])
    }

    /// The range times the range rate, which rises through zero at closest approach (zero Doppler).
    /// The velocity is relative to the ground.
    pub fn receding_km2_s(place: &Observer, position_km: Vector, velocity_km_s: Vector) -> f64 {
        dot(minus(position_km, place.position_km), velocity_km_s)
    }

    /// Whether a closest approach above the mask is a look. The satellite must be moving, have at
    /// least the least incidence, and have the place on a side that the radar looks to.
    pub fn looks(self, place: &Observer, position_km: Vector, velocity_km_s: Vector) -> bool {
        let is_on_right = dot(cross(velocity_km_s, position_km), place.position_km) > 0.0;
        let is_oblique =
            place.sight(position_km).elevation_rad.to_degrees() <= 90.0 - self.incidence_deg[0];
        let is_moving = norm(velocity_km_s) > LEAST_SPEED_KM_S;
        is_moving
            && is_oblique
            && self.side != if is_on_right { LookSide::Left } else { LookSide::Right }
    }
}
