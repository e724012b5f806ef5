//! Where along a path a smooth condition holds. A bound on its curvature, not a step, rules short breaks out.

use super::crossings::{Crossings, ROOT_TOLERANCE_S};
use super::intervals::{Interval, append};
use super::track::Envelope;
use crate::numeric::{Vector, minus, norm};
use crate::view::{Observer, PathBounds, Smooth};

pub struct SmoothEdges<'a, S: ?Sized, P> {
    pub condition: &'a S,
    pub place: &'a Observer,
    pub envelope: &'a Envelope,
    /// Against the time.
    pub position_km: P,
}

#[derive(Clone, Copy)]
pub struct Probe {
    time_s: f64,
    range_km: f64,
    margin: f64,
}

impl<S: Smooth + ?Sized, P: Fn(f64) -> Vector> SmoothEdges<'_, S, P> {
    #[inline(always)]
    pub fn probe(&self, time_s: f64) -> Probe {
        let position_km = (self.position_km)(time_s);
        Probe {
            time_s,
            range_km: norm(minus(position_km, self.place.position_km)),
            margin: self.condition.margin(self.place, position_km),
        }
    }

    /// Secants, kept inside their bracket, until the curvature shows the next to be near enough.
    fn edge_s(&self, mut early: Probe, mut late: Probe, bend_per_s2: f64) -> f64 {
        // Halving alone would reach the tolerance in half as many.
        const MOST_STEPS: usize = 60;
        let (mut older, mut newer) = (early, late);
        for _ in 0..MOST_STEPS {
            let slope = (newer.margin - older.margin) / (newer.time_s - older.time_s);
            let next_s = newer.time_s - newer.margin / slope;
            let is_inside = (early.time_s..=late.time_s).contains(&next_s);
            if is_inside
                && bend_per_s2 * ((next_s - older.time_s) * (next_s - newer.time_s)).abs()
                    < 2.0 * ROOT_TOLERANCE_S * slope.abs()
            {
                return next_s;
            }
            if late.time_s - early.time_s < ROOT_TOLERANCE_S {
                break;
            }
            (older, newer) = (newer, self.probe(if is_inside { next_s } else { early.time_s.midpoint(late.time_s) }));
            *if (newer.margin >= 0.0) == (early.margin >= 0.0) { &mut early } else { &mut late } = newer;
        }
        early.time_s.midpoint(late.time_s)
    }

    pub fn keep_inside(&self, from: Probe, to: Probe, kept: &mut Vec<Interval>) {
        let (envelope, length_s) = (self.envelope, to.time_s - from.time_s);
        let nearest_km = (from.range_km + to.range_km - envelope.speed_km_s * length_s) / 2.0;
        let bend_per_s2 = self.condition.bend_per_s2(PathBounds {
            speed_km_s: envelope.speed_km_s,
            acceleration_km_s2: envelope.acceleration_km_s2,
            least_radius_km: envelope.lowest_radius_km,
            least_range_km: nearest_km.max(envelope.lowest_radius_km - norm(self.place.position_km)).max(1.0),
        });
        match Crossings::between([from.margin, to.margin], length_s, bend_per_s2) {
            Crossings::None if from.margin >= 0.0 => append(kept, Interval::new(from.time_s, to.time_s)),
            Crossings::None => {}
            Crossings::One => {
                let edge_s = self.edge_s(from, to, bend_per_s2);
                append(
                    kept,
                    if from.margin >= 0.0 {
                        Interval::new(from.time_s, edge_s)
                    } else {
                        Interval::new(edge_s, to.time_s)
                    },
                );
            }
            Crossings::Unsure => {
                let middle = self.probe(from.time_s + length_s / 2.0);
                self.keep_inside(from, middle, kept);
                self.keep_inside(middle, to, kept);
            }
        }
    }
}
