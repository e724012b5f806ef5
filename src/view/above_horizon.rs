//! The condition that a satellite clears a skyline.

use std::f64::consts::{FRAC_PI_2, PI};

use super::condition::{Condition, EdgeForm, Properties};
use super::horizon::Horizon;
use super::observer::{RateBound, Sight};

impl Condition for Horizon {
    fn margin_rad(&self, sight: &Sight) -> f64 {
        sight.elevation_rad - self.elevation_rad(sight.azimuth_rad())
    }

    /// The azimuth turns faster near the zenith, so the bound holds only until the satellite is
    /// half as far from it.
    fn rate(&self, sight: &Sight) -> RateBound {
        const LEAST_COSINE: f64 = 1e-6;
        let turn = sight.turn_rate();
        RateBound {
            rad_per_km: turn.rad_per_km
                * (1.0 + self.steepest() * 2.0 / sight.cos_elevation.max(LEAST_COSINE)),
            within_km: turn.distance_km(sight.cos_elevation / 2.0),
        }
    }

    /// Raising a satellite moves it in azimuth a little on the ellipsoid, which can take it behind
    /// a cliff.
    fn properties(&self) -> Properties {
        Properties { favours_height: false, relative_work: 5.0 }
    }

    fn edge_form(&self) -> Option<EdgeForm<'_>> {
        Some(EdgeForm::Skyline(self))
    }

    /// Only the corners in reach count, so one cliff does not blur the whole skyline.
    fn margin_range_rad(&self, sight: &Sight, within_km: f64) -> [f64; 2] {
        let sin_spread = within_km / sight.range_km;
        if sin_spread >= 1.0 {
            return [-PI, PI];
        }
        let (elevation_rad, spread_rad) = (sight.elevation_rad, sin_spread.asin());
        if elevation_rad - spread_rad >= self.highest().elevation_rad {
            return [0.0, PI];
        }
        let reaches_zenith = elevation_rad.abs() + spread_rad >= FRAC_PI_2;
        let aside_rad =
            if reaches_zenith { PI } else { (sin_spread / sight.cos_elevation).min(1.0).asin() };
        let [lowest_rad, highest_rad] = self.range_rad(sight.azimuth_rad(), aside_rad);
        [elevation_rad - spread_rad - highest_rad, elevation_rad + spread_rad - lowest_rad]
    }
}
