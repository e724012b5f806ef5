//! The parts of an orbit that clear a site's skyline. Stretches are halved until each is wholly above it or below, so
//! no mast or notch can hide between samples.

use std::f64::consts::{FRAC_PI_2, PI};

use super::arcs::{Arc, Arcs};
use crate::earth::{Horizon, Site};
use crate::numeric::{Vector, minus, norm};

/// Half the shortest stretch: where an edge is interpolated in it, and where it is given up.
const INTERPOLATED_RAD: f64 = 1e-3;
const FINEST_RAD: f64 = 1e-4;

pub struct Skyline<'a, F> {
    pub site: &'a Site,
    pub horizon: &'a Horizon,
    /// The satellite's position at a true anomaly.
    pub position_km: F,
    /// It moves no further than this for each radian of that.
    pub pace_km: f64,
    /// What is found stays clear if the orbit turns by this much about the Earth's centre. If it is negative, all that
    /// such a turn could clear is found.
    pub turn_rad: f64,
}

impl<F: Fn(f64) -> Vector> Skyline<'_, F> {
    pub fn clear_parts(&self, within: Arc) -> Arcs {
        let mut runs = Vec::new();
        self.add_clear(within.start, within.end(), &mut runs);
        // A hair over the end, so that the two halves of an arc across zero join.
        runs.iter()
            .map(|&[from, to]| Arc::new(from, to - from + if to == within.end() { 1e-12 } else { 0.0 }))
            .collect()
    }

    fn add_clear(&self, from: f64, to: f64, runs: &mut Vec<[f64; 2]>) {
        let (middle, half_rad) = ((from + to) / 2.0, (to - from) / 2.0);
        let position_km = (self.position_km)(middle);
        let (along_km, turned_km) = (half_rad * self.pace_km, self.turn_rad.abs() * norm(position_km));
        let is_finest = half_rad < FINEST_RAD.max(self.turn_rad.abs() / 4.0);
        let headroom = |within_km: f64| self.headroom_rad(position_km, within_km);
        let [least, most] = match self.turn_rad {
            0.0 => headroom(along_km),
            0.0.. => [headroom(along_km + turned_km)[0], headroom(along_km)[1]],
            _ => [headroom(along_km)[0], headroom(along_km + turned_km)[1]],
        };
        let clear = if least >= 0.0 || most < 0.0 {
            (least >= 0.0).then_some([from, to])
        } else if self.turn_rad == 0.0 && half_rad < INTERPOLATED_RAD {
            self.interpolated(from, to)
        } else if is_finest {
            (self.turn_rad < 0.0).then_some([from, to])
        } else {
            self.add_clear(from, middle, runs);
            return self.add_clear(middle, to, runs);
        };
        match (clear, runs.last_mut()) {
            (Some([from, to]), Some(last)) if last[1] == from => last[1] = to,
            _ => runs.extend(clear),
        }
    }

    fn interpolated(&self, from: f64, to: f64) -> Option<[f64; 2]> {
        let [before, after] = [from, to].map(|anomaly_rad| self.headroom_rad((self.position_km)(anomaly_rad), 0.0)[0]);
        let edge = from + (to - from) * before / (before - after);
        (before >= 0.0 || after >= 0.0)
            .then_some([if before >= 0.0 { from } else { edge }, if after >= 0.0 { to } else { edge }])
    }

    /// Bounds on the elevation above the skyline of anything this near to a position.
    fn headroom_rad(&self, position_km: Vector, within_km: f64) -> [f64; 2] {
        let sin_spread = within_km / norm(minus(position_km, self.site.position_km));
        if sin_spread >= 1.0 {
            return [-PI, PI];
        }
        let (elevation_rad, spread_rad) = (self.site.elevation_rad(position_km), sin_spread.asin());
        if elevation_rad - spread_rad >= self.horizon.highest_rad {
            return [0.0, PI];
        }
        let aside_rad = if elevation_rad.abs() + spread_rad < FRAC_PI_2 {
            (sin_spread / elevation_rad.cos()).min(1.0).asin()
        } else {
            PI
        };
        let [lowest_rad, highest_rad] = self.horizon.range_rad(self.site.azimuth_rad(position_km), aside_rad);
        [elevation_rad - spread_rad - highest_rad, elevation_rad + spread_rad - lowest_rad]
    }
}
