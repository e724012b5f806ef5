//! The parts of a path that clear a skyline. Stretches are cut until each is shown to hold no edge or one, all of them
//! round by round, so that the trigonometry runs in vectors.

use super::bearing::{Bearing, Between, margin_rates_rad_s};
use super::crossings::{ROOT_TOLERANCE_S, SHORTEST_S};
use super::intervals::{Interval, append};
use super::track::Envelope;
use crate::numeric::{Vector, dot, minus, trig, with_widest_instructions};
use crate::view::{Horizon, Observer};

const LANES: usize = 8;
/// Secants usually end within so many rounds. After those every other round halves.
const PATIENT_ROUNDS: usize = 8;

pub struct SkylineEdges<'a, P> {
    pub place: &'a Observer,
    pub horizon: &'a Horizon,
    pub envelope: &'a Envelope,
    /// Against the part of the path, and the time.
    pub position_km: P,
}

#[derive(Clone, Copy)]
struct OpenStretch {
    part: usize,
    /// Places among the bearings.
    ends: [usize; 2],
    /// The margin's rate, once that is known to keep its sign.
    steady_rad_s: Option<Between>,
}

enum Finding {
    NoEdge,
    Edge(f64),
    CutAt(f64),
}

impl<P: Fn(usize, f64) -> Vector> SkylineEdges<'_, P> {
    /// The parts must be in order.
    pub fn clear_within(&self, parts: &[Interval]) -> Vec<Interval> {
        let mut edges_s = with_widest_instructions(
            #[inline(always)]
            || self.edges_s(parts),
        );
        edges_s.sort_unstable_by(f64::total_cmp);
        let mut clear = Vec::with_capacity(edges_s.len() / 2);
        edges_s.as_chunks().0.iter().for_each(|&[from_s, to_s]| append(&mut clear, Interval::new(from_s, to_s)));
        clear
    }

    /// With the ends of the parts, where those are clear.
    #[inline(always)]
    fn edges_s(&self, parts: &[Interval]) -> Vec<f64> {
        let mut wanted: Vec<_> = (0..2 * parts.len())
            .map(|end| (end / 2, [parts[end / 2].start_s, parts[end / 2].end_s][end % 2]))
            .collect();
        let (mut bearings, mut edges_s) = (Vec::with_capacity(8 * parts.len()), Vec::with_capacity(4 * parts.len()));
        self.add_bearings(&wanted, &mut bearings);
        edges_s.extend(bearings.iter().filter(|end| end.margin_rad >= 0.0).map(|end| end.time_s));
        let whole = |part: usize| OpenStretch { part, ends: [2 * part, 2 * part + 1], steady_rad_s: None };
        let (mut open, mut next, mut round) =
            ((0..parts.len()).map(whole).collect::<Vec<_>>(), Vec::with_capacity(2 * parts.len()), 0);
        while !open.is_empty() {
            wanted.clear();
            for mut stretch in open.drain(..) {
                let ([from, to], cut) = (stretch.ends, bearings.len() + wanted.len());
                match self.examine(&bearings[from], &bearings[to], &mut stretch.steady_rad_s, round) {
                    Finding::NoEdge => {}
                    Finding::Edge(time_s) => edges_s.push(time_s),
                    Finding::CutAt(time_s) => {
                        wanted.push((stretch.part, time_s));
                        next.push(OpenStretch { ends: [from, cut], ..stretch });
                        next.push(OpenStretch { ends: [cut, to], ..stretch });
                    }
                }
            }
            self.add_bearings(&wanted, &mut bearings);
            std::mem::swap(&mut open, &mut next);
            round += 1;
        }
        edges_s
    }

    #[inline(always)]
    fn examine(&self, from: &Bearing, to: &Bearing, steady_rad_s: &mut Option<Between>, round: usize) -> Finding {
        let (is_above, length_s) = (from.margin_rad >= 0.0, to.time_s - from.time_s);
        let (crosses, is_short) = (is_above != (to.margin_rad >= 0.0), length_s < SHORTEST_S);
        let (before_rad, after_rad, middle_s) =
            (from.margin_rad.abs(), to.margin_rad.abs(), from.time_s + length_s / 2.0);
        if steady_rad_s.is_none() && !is_short {
            let Some([least, most]) = margin_rates_rad_s(from, to, self.horizon, self.envelope) else {
                return Finding::CutAt(middle_s);
            };
            if least <= 0.0 && most >= 0.0 {
                let (towards, away) = if is_above { (-least, most) } else { (most, -least) };
                let has_time = before_rad * away + after_rad * towards <= length_s * towards * away;
                return if crosses || has_time { Finding::CutAt(middle_s) } else { Finding::NoEdge };
            }
            *steady_rad_s = Some(if least > 0.0 { [least, most] } else { [-most, -least] });
        }
        if !crosses {
            return Finding::NoEdge;
        }
        // The secant's rate and the true one both lie between these, which bounds its error from the nearer end.
        let secant_s = from.time_s + length_s * before_rad / (before_rad + after_rad);
        let is_close =
            |[least, most]: Between| before_rad.min(after_rad) * (most - least) < ROOT_TOLERANCE_S * least * most;
        match *steady_rad_s {
            _ if length_s < ROOT_TOLERANCE_S => Finding::Edge(middle_s),
            Some(rates) if is_close(rates) => Finding::Edge(secant_s.min(to.time_s)),
            Some(_) if round < PATIENT_ROUNDS || round.is_multiple_of(2) => Finding::CutAt(secant_s.min(to.time_s)),
            _ => Finding::CutAt(middle_s),
        }
    }

    #[inline(always)]
    fn add_bearings(&self, wanted: &[(usize, f64)], bearings: &mut Vec<Bearing>) {
        for wanted in wanted.chunks(LANES) {
            let [mut east, mut north, mut up, mut flat, mut range, mut azimuth, mut elevation] = [[1.0; LANES]; 7];
            for (k, &(part, time_s)) in wanted.iter().enumerate() {
                let line_km = minus((self.position_km)(part, time_s), self.place.position_km);
                ([east[k], north[k]], up[k]) = (self.place.east_and_north(line_km), dot(self.place.up, line_km));
            }
            for k in 0..LANES {
                let flat_squared = east[k] * east[k] + north[k] * north[k];
                (flat[k], range[k]) = (flat_squared.sqrt(), (flat_squared + up[k] * up[k]).sqrt());
                (azimuth[k], elevation[k]) = (trig::atan2(east[k], north[k]), trig::atan2(up[k], flat[k]));
            }
            for (k, &(_, time_s)) in wanted.iter().enumerate() {
                bearings.push(Bearing {
                    time_s,
                    line_km: [east[k], north[k], up[k]],
                    flat_km: flat[k],
                    range_km: range[k],
                    azimuth_rad: azimuth[k],
                    margin_rad: elevation[k] - self.horizon.elevation_rad(azimuth[k]),
                });
            }
        }
    }
}
