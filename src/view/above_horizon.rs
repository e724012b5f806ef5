//! The condition that a satellite clears a skyline.

use std::f64::consts::{FRAC_PI_2, PI};

use super::condition::{Condition, EdgeForm, Properties};
use super::horizon::Horizon;
use super::observer::{RateBound, Sight};

impl Condition for Horizon {
    fn margin_rad(&self, sight: &Sight) -> f64 {
        sight.elevation_rad - self.elevation_rad(sight.azimuth_rad())
    }

    /// The margin changes with the elevation, and with the azimuth times the skyline's slope. The
    /// azimuth turns 1 / cos(elevation) times as fast as the line of sight at most. The bound
    /// allows for twice that, so it holds until the cosine has halved.
    fn rate(&self, sight: &Sight) -> RateBound {
        const LEAST_COSINE: f64 = 1e-6;
        let turn = sight.turn_rate();
        RateBound {
            rad_per_km: turn.rad_per_km
                * (1.0 + self.steepest() * 2.0 / sight.cos_elevation.max(LEAST_COSINE)),
            within_km: turn.distance_km(sight.cos_elevation / 2.0),
        }
    }

    /// A skyline does not favour height. On the ellipsoid, raising a satellite moves it a little in
    /// azimuth, which can take it behind a cliff.
    fn properties(&self) -> Properties {
        Properties { favours_height: false, relative_work: 5.0 }
    }

    fn edge_form(&self) -> Option<EdgeForm<'_>> {
        Some(EdgeForm::Skyline(self))
    }

    /// The bounds use only the part of the skyline that the satellite can reach, so one cliff does
    /// not loosen them in every direction.
    ///
    /// A move of d at a range ρ turns the line of sight by asin(d/ρ) at most. By the spherical law
    /// of sines, the azimuth then changes by asin(d / (ρ cos(elevation))) at most.
    fn margin_range_rad(&self, sight: &Sight, within_km: f64) -> [f64; 2] {
        let sin_spread = within_km / sight.range_km;
        if sin_spread >= 1.0 {
            return [-PI, PI];
        }
        let elevation_rad = sight.elevation_rad;
        let spread_rad = sin_spread.asin();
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
