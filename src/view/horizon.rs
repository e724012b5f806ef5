//! A skyline that a satellite must clear.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::condition::{Condition, Properties};
use super::observer::{RateBound, Sight};

/// A skyline: elevations by azimuth, joined by straight lines all the way round.
#[derive(Debug)]
pub struct Horizon {
    /// Azimuth and elevation, sorted, with one more at each end to close the circle.
    corners_rad: Vec<(f64, f64)>,
    highest_rad: f64,
    /// The largest change of elevation for a change of azimuth.
    steepest: f64,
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
    fn range_rad(&self, azimuth_rad: f64, aside_rad: f64) -> [f64; 2] {
        let (from_rad, corners) =
            ((azimuth_rad - aside_rad).rem_euclid(TAU), &self.corners_rad[1..self.corners_rad.len() - 1]);
        let (before, onwards) = corners.split_at(corners.partition_point(|corner| corner.0 < from_rad));
        let in_turn = onwards.iter().copied().chain(before.iter().map(|corner| (corner.0 + TAU, corner.1)));
        let inside = in_turn.take_while(|corner| corner.0 <= from_rad + 2.0 * aside_rad).map(|corner| corner.1);
        let ends = [from_rad, from_rad + 2.0 * aside_rad].map(|end_rad| self.elevation_rad(end_rad));
        inside.chain(ends).fold([f64::MAX, f64::MIN], |[lowest, highest], each| [lowest.min(each), highest.max(each)])
    }

    fn elevation_rad(&self, azimuth_rad: f64) -> f64 {
        let azimuth = azimuth_rad - TAU * (azimuth_rad / TAU).floor();
        let next = self.corners_rad.partition_point(|corner| corner.0 <= azimuth).clamp(1, self.corners_rad.len() - 1);
        let (a, b) = (self.corners_rad[next - 1], self.corners_rad[next]);
        a.1 + (b.1 - a.1) * (azimuth - a.0) / (b.0 - a.0)
    }
}

impl Condition for Horizon {
    fn margin_rad(&self, sight: &Sight) -> f64 {
        sight.elevation_rad - self.elevation_rad(sight.azimuth_rad())
    }

    /// The azimuth turns faster near the zenith, so the bound holds only until the satellite is half as far from it.
    fn rate(&self, sight: &Sight) -> RateBound {
        const LEAST_COSINE: f64 = 1e-6;
        let turn = sight.turn_rate();
        RateBound {
            rad_per_km: turn.rad_per_km * (1.0 + self.steepest * 2.0 / sight.cos_elevation.max(LEAST_COSINE)),
            within_km: turn.distance_km(sight.cos_elevation / 2.0),
        }
    }

    /// Raising a satellite moves it in azimuth a little on the ellipsoid, which can take it behind a cliff.
    fn properties(&self) -> Properties {
        Properties { favours_height: false, relative_work: 50.0 }
    }

    /// Above the highest corner, the azimuth does not matter.
    fn steady_km(&self, sight: &Sight, margin_rad: f64) -> f64 {
        let above_all_km = sight.turn_rate().distance_km(sight.elevation_rad - self.highest_rad);
        self.rate(sight).distance_km(margin_rad.abs()).max(above_all_km)
    }

    /// Only the corners in reach count, so one cliff does not blur the whole skyline.
    fn margin_range_rad(&self, sight: &Sight, within_km: f64) -> [f64; 2] {
        let sin_spread = within_km / sight.range_km;
        if sin_spread >= 1.0 {
            return [-PI, PI];
        }
        let (elevation_rad, spread_rad) = (sight.elevation_rad, sin_spread.asin());
        if elevation_rad - spread_rad >= self.highest_rad {
            return [0.0, PI];
        }
        let reaches_zenith = elevation_rad.abs() + spread_rad >= FRAC_PI_2;
        let aside_rad = if reaches_zenith { PI } else { (sin_spread / sight.cos_elevation).min(1.0).asin() };
        let [lowest_rad, highest_rad] = self.range_rad(sight.azimuth_rad(), aside_rad);
        [elevation_rad - spread_rad - highest_rad, elevation_rad + spread_rad - lowest_rad]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_horizon_closes_across_north() {
        let horizon = Horizon::new(&[(10.0, 20.0), (350.0, 0.0)]);
        assert!((horizon.elevation_rad(0.0).to_degrees() - 10.0).abs() < 1e-12);
    }
}
