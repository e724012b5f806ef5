//! A limit on the ground sample distance: the size of a pixel on the ground.
//!
//! A pixel's longer side is ifov × range / sin(elevation) (Wertz and Larson, Space Mission Analysis
//! and Design, section 9.3). The limit is therefore range ≤ ρ₀ sin(elevation), where ρ₀ is the
//! greatest range that is allowed at the zenith. The margin is sin(elevation) − range / ρ₀.

use std::sync::Arc;

use super::condition::{Condition, EdgeForm, PathBounds, Properties, Smooth};
use super::footprint::FootprintLimit;
use super::observer::{Observer, RateBound, Sight};
use crate::numeric::{Vector, dot, minus, norm};

/// A bound on the change of the margin for each radian that a place moves on the ellipsoid. It
/// covers the tilt of the place's vertical, and a change of height of up to 22 km for each radian,
/// as seen from 90 km, which is the least range there is.
const MARGIN_PER_ROAM: f64 = 0.5;
/// The condition is tightened only by angles below this. Beyond it, the change of range is no
/// longer small.
const MOST_SPARE_RAD: f64 = 0.3;

/// The condition that a pixel on the ground is no larger than a limit.
#[derive(Debug, Clone, Copy)]
pub struct Resolution {
    /// The range at which a pixel has the greatest size that is allowed, with the satellite at the
    /// zenith.
    zenith_range_km: f64,
    /// An amount that is taken off the margin, to make the condition stricter for a proof.
    spare: f64,
}

impl Resolution {
    pub fn new(max_gsd_km: f64, ifov_rad: f64) -> Self {
        Self { zenith_range_km: max_gsd_km / ifov_rad, spare: 0.0 }
    }

    /// A limit on the slant range that this condition implies, and that has a closed form. Its cap
    /// is at most about √2 times as wide as this condition's.
    pub fn enclosing(self) -> FootprintLimit {
        FootprintLimit::SlantRange { km: self.zenith_range_km }
    }

    /// A copy of the condition with `more` taken off its margin.
    fn sparing(self, more: f64) -> Arc<dyn Condition> {
        Arc::new(Self { spare: self.spare + more, ..self })
    }
}

impl Condition for Resolution {
    fn margin_rad(&self, sight: &Sight) -> f64 {
        sight.elevation_rad.sin() - sight.range_km / self.zenith_range_km - self.spare
    }

    fn rate(&self, sight: &Sight) -> RateBound {
        let turn = sight.turn_rate();
        RateBound { rad_per_km: turn.rad_per_km + 1.0 / self.zenith_range_km, ..turn }
    }

    fn properties(&self) -> Properties {
        Properties { favours_height: false, relative_work: 3.0 }
    }

    fn over_cell(&self, roam_rad: f64) -> Option<Arc<dyn Condition>> {
        Some(self.sparing(MARGIN_PER_ROAM * roam_rad))
    }

    /// A move that can turn the line of sight by δ changes the range by a share of sin δ at most.
    /// The margin must cover that, and the change of up to δ in the sine of the elevation.
    fn tightened(&self, spare_rad: f64) -> Option<Arc<dyn Condition>> {
        let turn_rad = spare_rad.abs();
        let change = turn_rad + turn_rad.sin() / (1.0 - turn_rad.sin());
        (turn_rad < MOST_SPARE_RAD).then(|| self.sparing(change.copysign(spare_rad)))
    }

    fn edge_form(&self) -> Option<EdgeForm<'_>> {
        Some(EdgeForm::Smooth(self))
    }
}

impl Smooth for Resolution {
    #[inline(always)]
    fn margin(&self, place: &Observer, satellite_km: Vector) -> f64 {
        let line_km = minus(satellite_km, place.position_km);
        let range_km = norm(line_km);
        dot(place.up, line_km) / range_km - range_km / self.zenith_range_km - self.spare
    }

    fn bend_per_s2(&self, path: PathBounds) -> f64 {
        // Besides the acceleration's part, the second derivative of the unit line of sight is at
        // most 2/√3 (below 1.16) times (speed / range)².
        let turn_rad_s = path.speed_km_s / path.least_range_km;
        let of_sine = path.acceleration_km_s2 / path.least_range_km + 1.16 * turn_rad_s.powi(2);
        of_sine + (path.acceleration_km_s2 + path.speed_km_s * turn_rad_s) / self.zenith_range_km
    }
}
