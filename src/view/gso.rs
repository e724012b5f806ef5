//! The condition that a satellite appears clear of the geostationary arc, so that its link does not
//! interfere with the satellites there.

use std::sync::Arc;

use super::condition::{Condition, EdgeForm, PathBounds, Properties, Smooth};
use super::observer::{Observer, RateBound, Sight};
use crate::earth::geostationary_radius_km;
use crate::numeric::{Vector, minus};

/// Angles from the arc are capped at this. Towards the celestial poles, no one point of the arc is
/// clearly the nearest.
const WIDEST_RAD: f64 = 1.15;
/// A unit line of sight with less than this in the equator's plane is further than `WIDEST_RAD`
/// from the arc.
const LEAST_EQUATORIAL_PART: f64 = 0.2;
/// The steps of Newton's method towards the arc's nearest point. The angle is stationary there, so
/// these leave an error below 1e-9 in it.
const NEWTON_STEPS: usize = 2;
/// A bound on how far the arc shifts in a place's sky for each radian that the place moves. It is
/// the arc's radius over its least range, with some to spare.
const PARALLAX: f64 = 1.3;

/// The condition that a satellite is at least an angle from every visible point of the
/// geostationary arc, as seen from the place.
#[derive(Debug)]
pub struct GsoAvoidance {
    least_angle_rad: f64,
    least_sin_cos: (f64, f64),
    /// The arc counts down to this far below the place's horizontal plane.
    depth_km: f64,
    arc_radius_km: f64,
}

impl GsoAvoidance {
    pub fn new(least_angle_deg: f64) -> Self {
        Self::down_to(least_angle_deg.to_radians(), 0.0)
    }

    /// The condition for the part of the arc that is at most `depth_km` below the horizontal plane.
    fn down_to(least_angle_rad: f64, depth_km: f64) -> Self {
        Self {
            least_angle_rad,
            least_sin_cos: least_angle_rad.sin_cos(),
            depth_km,
            arc_radius_km: geostationary_radius_km(),
        }
    }

    /// The cosine of the angle from a line of sight to the nearest point of the arc that counts.
    /// Returns `None` if no part of the arc counts, or the line of sight is far from it.
    ///
    /// With the unit line of sight u, the place p and the arc's point g(θ) at a longitude θ from
    /// the place's, the cosine is u · (g − p) / |g − p|. Newton's method finds the θ at which that
    /// is greatest, and θ is then held to the part of the arc that counts.
    #[inline(always)]
    fn nearest_cosine(&self, at: &Observer, line_km: Vector) -> Option<f64> {
        // In axes through the place's meridian, a point of the arc is its radius times (cos, sin,
        // 0).
        let (radius_km, [x, y, z]) = (self.arc_radius_km, at.direction_from_meridian(line_km));
        let out_km = at.pivot_distance_km * at.cos_lat;
        let up_km = at.position_km[2];
        let horizon_km = out_km * at.cos_lat + up_km * at.sin_lat - self.depth_km;
        let end_cos = (horizon_km / (radius_km * at.cos_lat)).max(-1.0);
        let flat = x * x + y * y;

        let squares = radius_km * radius_km + out_km * out_km + up_km * up_km;
        let pull = 2.0 * radius_km * out_km;
        let along = |cos: f64, sin: f64| radius_km * (x * cos + y * sin) - (x * out_km + z * up_km);
        // The first guess is where the line of sight passes over or under the arc.
        let reach_km = (((x * out_km).powi(2) + flat * (radius_km * radius_km - out_km * out_km))
            .sqrt()
            - x * out_km)
            / flat;
        let mut cos = (out_km + x * reach_km) / radius_km;
        let mut sin = y * reach_km / radius_km;
        for _ in 0..NEWTON_STEPS {
            let projection = along(cos, sin);
            let slope = radius_km * (y * cos - x * sin);
            let range_squared = squares - pull * cos;
            let bend = -radius_km * (x * cos + y * sin) * range_squared
                + pull * (slope * sin - projection * cos) / 2.0;
            let step = (projection * pull * sin / 2.0 - slope * range_squared) / bend;
            let scale = 1.0 / (1.0 + step * step).sqrt();
            (cos, sin) = ((cos - sin * step) * scale, (sin + cos * step) * scale);
        }
        if cos < end_cos {
            (cos, sin) = (end_cos, (1.0 - end_cos * end_cos).sqrt().copysign(y));
        }
        // Testing these only at the end keeps the function free of branches.
        ((end_cos <= 1.0) & (flat >= LEAST_EQUATORIAL_PART.powi(2)))
            .then_some(along(cos, sin) / (squares - pull * cos).sqrt())
    }
}

impl Condition for GsoAvoidance {
    fn margin_rad(&self, sight: &Sight) -> f64 {
        let angle_rad = self
            .nearest_cosine(sight.observer, sight.line_km)
            .map_or(WIDEST_RAD, |cosine| cosine.clamp(-1.0, 1.0).acos());
        angle_rad.min(WIDEST_RAD) - self.least_angle_rad
    }

    fn rate(&self, sight: &Sight) -> RateBound {
        sight.turn_rate()
    }

    fn properties(&self) -> Properties {
        Properties { favours_height: false, relative_work: 4.0 }
    }

    fn over_cell(&self, roam_rad: f64) -> Option<Arc<dyn Condition>> {
        let spare_rad = PARALLAX * roam_rad;
        Some(Arc::new(Self::down_to(
            self.least_angle_rad + spare_rad,
            self.depth_km + spare_rad * self.arc_radius_km,
        )))
    }

    fn tightened(&self, spare_rad: f64) -> Option<Arc<dyn Condition>> {
        Some(Arc::new(Self::down_to(self.least_angle_rad + spare_rad, self.depth_km)))
    }

    fn edge_form(&self) -> Option<EdgeForm<'_>> {
        (0.0..WIDEST_RAD).contains(&self.least_angle_rad).then_some(EdgeForm::Smooth(self))
    }
}

/// The smooth margin is a difference of cosines, because the angle has a kink on the arc and its
/// cosine has none.
impl Smooth for GsoAvoidance {
    #[inline(always)]
    fn margin(&self, place: &Observer, satellite_km: Vector) -> f64 {
        self.least_sin_cos.1
            - self
                .nearest_cosine(place, minus(satellite_km, place.position_km))
                .unwrap_or(0.0)
                .max(WIDEST_RAD.cos())
    }

    fn bend_per_s2(&self, path: PathBounds) -> f64 {
        // Besides the acceleration's part, the second derivative of the unit line of sight is at
        // most 2/√3 (below 1.16) times (speed / range)². The last term is for the arc's own
        // curvature.
        let turn_rad_s = path.speed_km_s / path.least_range_km;
        path.acceleration_km_s2 / path.least_range_km
            + (1.16 + 3.0 * self.least_sin_cos.0.powi(2)) * turn_rad_s * turn_rad_s
    }
}
