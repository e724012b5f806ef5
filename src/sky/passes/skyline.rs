//! A satellite's elevation above a skyline, and bounds on how fast that changes.
//!
//! A straight path would cross the sky on a great circle, along which the rates of azimuth and
//! elevation have closed forms. Over a time t, an acceleration of at most A takes the real path no
//! further than A t² / 8 from its chord. Interval arithmetic carries that into the bounds.

use super::cutting::{Between, PathInstant, PathMargin, Probe, Trend};
use crate::numeric::{Vector, dot, minus, signed_angle, trig};
use crate::sky::track::Envelope;
use crate::view::{Horizon, Observer};

/// Angles are worked out this many at a time, in vector instructions.
const LANES: usize = 8;

/// The elevation above a place's skyline, along the path that `position_km` gives.
pub struct SkylineMargin<'a, P> {
    pub horizon: &'a Horizon,
    pub place: &'a Observer,
    pub envelope: &'a Envelope,
    pub position_km: P,
}

/// Where the satellite is, in the place's local axes.
#[derive(Clone, Copy)]
pub struct Bearing {
    /// The line of sight's parts to the east, to the north and upwards.
    line_km: Vector,
    /// The length of its horizontal part.
    flat_km: f64,
    range_km: f64,
    azimuth_rad: f64,
}

impl<P: Fn(PathInstant) -> Vector> PathMargin for SkylineMargin<'_, P> {
    type Detail = Bearing;

    #[inline(always)]
    fn add_probes(&self, wanted: &[PathInstant], probes: &mut Vec<Probe<Bearing>>) {
        for wanted in wanted.chunks(LANES) {
            let [mut east, mut north, mut up, mut flat, mut range, mut azimuth, mut elevation] =
                [[1.0; LANES]; 7];
            for (k, &instant) in wanted.iter().enumerate() {
                let line_km = minus((self.position_km)(instant), self.place.position_km);
                ([east[k], north[k]], up[k]) =
                    (self.place.east_and_north(line_km), dot(self.place.up, line_km));
            }
            for k in 0..LANES {
                let flat_squared = east[k] * east[k] + north[k] * north[k];
                (flat[k], range[k]) = (flat_squared.sqrt(), (flat_squared + up[k] * up[k]).sqrt());
                (azimuth[k], elevation[k]) =
                    (trig::atan2(east[k], north[k]), trig::atan2(up[k], flat[k]));
            }
            for (k, &(_, time_s)) in wanted.iter().enumerate() {
                let line_km = [east[k], north[k], up[k]];
                let detail = Bearing {
                    line_km,
                    flat_km: flat[k],
                    range_km: range[k],
                    azimuth_rad: azimuth[k],
                };
                probes.push(Probe {
                    time_s,
                    margin: elevation[k] - self.horizon.elevation_rad(azimuth[k]),
                    detail,
                });
            }
        }
    }

    #[inline(always)]
    fn trend(&self, from: &Probe<Bearing>, to: &Probe<Bearing>) -> Trend {
        let length_s = to.time_s - from.time_s;
        match margin_rates_rad_s(&from.detail, &to.detail, length_s, self.horizon, self.envelope) {
            Some([least, most]) if least > 0.0 => Trend::Steady([least, most]),
            Some([least, most]) if most < 0.0 => Trend::Steady([-most, -least]),
            Some([least, most]) => {
                let (towards, away) =
                    if from.margin >= 0.0 { (-least, most) } else { (most, -least) };
                // At these rates, can the margin reach zero from one end and return to the other in
                // the time between them?
                let has_time = from.margin.abs() * away + to.margin.abs() * towards
                    <= length_s * towards * away;
                if has_time { Trend::Unknown } else { Trend::KeepsSign }
            }
            None => Trend::Unknown,
        }
    }
}

/// The interval between two numbers.
#[inline(always)]
fn ordered(a: f64, b: f64) -> Between {
    [if a < b { a } else { b }, if a < b { b } else { a }]
}

#[inline(always)]
fn widened([least, most]: Between, by: f64) -> Between {
    [least - by, most + by]
}

/// The interval that holds every product of a number from each of two intervals.
#[inline(always)]
fn product(a: Between, b: Between) -> Between {
    let first = ordered(a[0] * b[0], a[0] * b[1]);
    let second = ordered(a[1] * b[0], a[1] * b[1]);
    [ordered(first[0], second[0])[0], ordered(first[1], second[1])[1]]
}

/// The least and greatest rate of the margin between two bearings that are `length_s` apart. That
/// rate is the elevation's, less the skyline's slope times the azimuth's. Returns `None` if the
/// path may come too near the zenith.
#[inline(always)]
fn margin_rates_rad_s(
    from: &Bearing,
    to: &Bearing,
    length_s: f64,
    horizon: &Horizon,
    envelope: &Envelope,
) -> Option<Between> {
    let off_chord_km = envelope.acceleration_km_s2 * length_s * length_s / 8.0;
    let travel_km = envelope.speed_km_s * length_s;
    let swing_rad = signed_angle(to.azimuth_rad - from.azimuth_rad);
    // A lower bound on the cosine of half the swing in azimuth. Between the ends, a sinusoid in the
    // azimuth exceeds its values at them by at most the inverse of this.
    let sag = 1.0 - swing_rad * swing_rad / 8.0;
    let least_flat_km = ordered(from.flat_km, to.flat_km)[0] * sag - off_chord_km;
    if least_flat_km <= off_chord_km {
        return None;
    }
    let bulge = 1.0 / sag;
    let per_flat_km = 1.0 / least_flat_km;
    let most_range_km = ordered(from.range_km, to.range_km)[1] + off_chord_km;
    let least_range_km = ordered(least_flat_km, (from.range_km + to.range_km - travel_km) / 2.0)[1];
    let off_azimuth_rad = off_chord_km * per_flat_km;

    // On a straight path, the cross product of the line of sight with its velocity, times the
    // duration, equals the cross product of the two ends. This bounds the real path's difference.
    let off_area_km2 = off_chord_km * (4.0 * most_range_km + travel_km);
    let ([east, north, up], [next_east, next_north, next_up]) = (from.line_km, to.line_km);
    let by_east = east * next_up - up * next_east;
    let by_north = north * next_up - up * next_north;
    let per_km = 1.0 / from.flat_km;
    let next_per_km = 1.0 / to.flat_km;

    // `climb` and `swing` bound the rates of elevation and azimuth, each times the duration and the
    // squared range.
    let climb = ordered(
        (east * by_east + north * by_north) * per_km,
        (next_east * by_east + next_north * by_north) * next_per_km,
    );
    let off_climb = ordered(-climb[0], climb[1])[1] * (bulge - 1.0)
        + (by_east.abs() + by_north.abs()) * off_azimuth_rad;
    let climb = widened(climb, off_climb + off_area_km2);
    let [least_tan, most_tan] = ordered((up * per_km).abs(), (next_up * next_per_km).abs());
    let tans = widened(
        [if up * next_up > 0.0 { least_tan } else { 0.0 }, most_tan * bulge],
        off_azimuth_rad * most_range_km * per_flat_km,
    );
    let secants_squared = [1.0 + ordered(0.0, tans[0])[1] * tans[0], 1.0 + tans[1] * tans[1]];
    let swing =
        product(widened([north * next_east - east * next_north; 2], off_area_km2), secants_squared);

    let slopes =
        horizon.slopes(from.azimuth_rad + swing_rad / 2.0, swing_rad.abs() / 2.0 + off_azimuth_rad);
    let skyline = product(slopes, swing);
    let scales = [
        1.0 / (most_range_km * most_range_km * length_s),
        1.0 / (least_range_km * least_range_km * length_s),
    ];
    Some(product([climb[0] - skyline[1], climb[1] - skyline[0]], scales))
}
