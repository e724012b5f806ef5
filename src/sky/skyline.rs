//! The parts of a pass that clear a skyline. Over a short stretch, azimuth and elevation change at nearly steady rates,
//! so the slopes of the skyline there bound how fast the margin changes.

use std::f64::consts::{PI, TAU};

use super::crossings::{Crossings, ROOT_TOLERANCE_S, SHORTEST_S};
use super::intervals::{Interval, append};
use super::track::{Envelope, Piece, Track};
use super::trimming::pieces;
use crate::numeric::{bracketed_root, dot, minus, trig};
use crate::view::{Horizon, Observer};

#[derive(Clone, Copy)]
struct Bearing {
    time_s: f64,
    range_km: f64,
    azimuth_rad: f64,
    elevation_rad: f64,
    cos_elevation: f64,
    margin_rad: f64,
}

struct SkyPath<'a> {
    place: &'a Observer,
    horizon: &'a Horizon,
    envelope: &'a Envelope,
    piece: &'a Piece,
}

pub fn keep_above_skyline(
    track: &Track,
    place: &Observer,
    horizon: &Horizon,
    pass: Interval,
    kept: &mut Vec<Interval>,
) {
    let mut last = None;
    for (piece, part) in pieces(track, pass) {
        let path = SkyPath { place, horizon, envelope: &track.envelope, piece: &piece };
        let (from, to) = (last.unwrap_or_else(|| path.bearing(part.start_s)), path.bearing(part.end_s));
        path.keep_above(&from, &to, kept);
        last = Some(to);
    }
}

impl SkyPath<'_> {
    #[inline(always)]
    fn bearing(&self, time_s: f64) -> Bearing {
        let line_km = minus(self.piece.position_km(time_s), self.place.position_km);
        let ([east_km, north_km], up_km) = (self.place.east_and_north(line_km), dot(self.place.up, line_km));
        let (range_km, flat_km) = (dot(line_km, line_km).sqrt(), (east_km * east_km + north_km * north_km).sqrt());
        let (azimuth_rad, elevation_rad) = (trig::atan2(east_km, north_km), trig::atan2(up_km, flat_km));
        let margin_rad = elevation_rad - self.horizon.elevation_rad(azimuth_rad);
        Bearing { time_s, range_km, azimuth_rad, elevation_rad, cos_elevation: flat_km / range_km, margin_rad }
    }

    /// The least and greatest rate of the margin; `None` where the path may come too near the zenith or the place.
    fn rates_rad_s(&self, from: &Bearing, to: &Bearing) -> Option<[f64; 2]> {
        let (Envelope { speed_km_s, acceleration_km_s2, .. }, length_s) = (*self.envelope, to.time_s - from.time_s);
        let per_km = 2.0 / (from.range_km + to.range_km - speed_km_s * length_s);
        let (turn_rad_s, per_s) = (speed_km_s * per_km, 1.0 / length_s);
        let most_sin = (from.elevation_rad.abs() + to.elevation_rad.abs() + turn_rad_s * length_s).min(2.0) / 2.0;
        let least_cos = (from.cos_elevation + to.cos_elevation - most_sin * turn_rad_s * length_s) / 2.0;
        if per_km < 0.0 || turn_rad_s * length_s >= PI * least_cos {
            return None;
        }
        // Either angle bends with the line of sight, and with the meridians of the sky as they close towards the zenith.
        let secant = 1.0 / least_cos;
        let bend_rad_s2 = acceleration_km_s2 * per_km + turn_rad_s * turn_rad_s * (1.0 + most_sin * secant);
        let (climb_spread_rad_s, swing_spread_rad_s) =
            (bend_rad_s2 * length_s / 2.0, bend_rad_s2 * length_s / 2.0 * secant);
        let swing_rad = to.azimuth_rad - from.azimuth_rad;
        let swing_rad = if swing_rad.abs() > PI { swing_rad - TAU.copysign(swing_rad) } else { swing_rad };
        let aside_rad = swing_rad.abs() / 2.0 + swing_spread_rad_s * length_s / 4.0;
        let [least_slope, most_slope] = self.horizon.slopes(from.azimuth_rad + swing_rad / 2.0, aside_rad);
        let (climb_rad_s, swing_rad_s) = ((to.elevation_rad - from.elevation_rad) * per_s, swing_rad * per_s);
        let (slope, slope_spread) = ((most_slope + least_slope) / 2.0, (most_slope - least_slope) / 2.0);
        let spread_rad_s =
            climb_spread_rad_s + slope_spread * swing_rad_s.abs() + (slope.abs() + slope_spread) * swing_spread_rad_s;
        Some([-spread_rad_s, spread_rad_s].map(|off| climb_rad_s - slope * swing_rad_s + off))
    }

    /// With the least steepness of the margin, where it crosses once.
    fn judge(&self, from: &Bearing, to: &Bearing) -> (Crossings, f64) {
        let (is_above, length_s) = (from.margin_rad >= 0.0, to.time_s - from.time_s);
        let by_signs = if is_above == (to.margin_rad >= 0.0) { Crossings::None } else { Crossings::One };
        if length_s < SHORTEST_S {
            return (by_signs, 0.0);
        }
        let Some([least, most]) = self.rates_rad_s(from, to) else { return (Crossings::Unsure, 0.0) };
        if least > 0.0 || most < 0.0 {
            return (by_signs, least.abs().min(most.abs()));
        }
        let (towards, away) = if is_above { (-least, most) } else { (most, -least) };
        let has_time = from.margin_rad.abs() * away + to.margin_rad.abs() * towards <= length_s * towards * away;
        (if matches!(by_signs, Crossings::None) && !has_time { Crossings::None } else { Crossings::Unsure }, 0.0)
    }

    fn keep_above(&self, from: &Bearing, to: &Bearing, kept: &mut Vec<Interval>) {
        match self.judge(from, to) {
            (Crossings::None, _) if from.margin_rad >= 0.0 => append(kept, Interval::new(from.time_s, to.time_s)),
            (Crossings::None, _) => {}
            (Crossings::One, least_rad_s) => {
                // A margin that is gone within the tolerance counts as none, which ends the search.
                let margin_rad = |time_s: f64| {
                    Some(self.bearing(time_s).margin_rad)
                        .filter(|own| own.abs() > ROOT_TOLERANCE_S * least_rad_s)
                        .unwrap_or(0.0)
                };
                let ends = [from, to].map(|end| (end.time_s, end.margin_rad));
                let edge_s = bracketed_root(&margin_rad, ends[0], ends[1], ROOT_TOLERANCE_S);
                let (start_s, end_s) = if from.margin_rad >= 0.0 { (from.time_s, edge_s) } else { (edge_s, to.time_s) };
                append(kept, Interval::new(start_s, end_s));
            }
            (Crossings::Unsure, _) => {
                let middle = self.bearing(from.time_s.midpoint(to.time_s));
                self.keep_above(from, &middle, kept);
                self.keep_above(&middle, to, kept);
            }
        }
    }
}
