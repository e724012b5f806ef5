//! The parts of a pass above the mask in which a site's other conditions hold.

use super::crossings::{Crossings, ROOT_TOLERANCE_S, SHORTEST_S};
use super::intervals::{Interval, append};
use super::track::{Piece, Track};
use crate::numeric::{Vector, bracketed_root, minus, norm};
use crate::view::{FootprintLimit, PathBounds, Radar, Site, Standing};

/// `spare` is working space.
pub fn trim(track: &Track, site: &Site, passes: &mut Vec<Interval>, spare: &mut Vec<Interval>) {
    for &limit in &site.footprint {
        std::mem::swap(passes, spare);
        spare.drain(..).for_each(|pass| keep_in_footprint(track, site, limit, pass, passes));
    }
    if let Some(radar) = site.radar {
        std::mem::swap(passes, spare);
        spare.drain(..).for_each(|pass| keep_looks(track, site, radar, pass, passes));
    }
    if !site.further.is_empty() {
        std::mem::swap(passes, spare);
        spare.drain(..).for_each(|pass| keep_where_further_hold(track, site, pass, passes));
    }
}

fn keep_in_footprint(track: &Track, site: &Site, limit: FootprintLimit, pass: Interval, kept: &mut Vec<Interval>) {
    for (piece, part) in pieces(track, pass) {
        let edge = FootprintEdge { track, piece, place_km: site.observer.position_km, limit };
        edge.keep_inside(edge.sight(part.start_s), edge.sight(part.end_s), kept);
    }
}

/// The range has at most one turning point in a step, since a step is a twentieth of a turn or less.
fn keep_looks(track: &Track, site: &Site, radar: Radar, pass: Interval, kept: &mut Vec<Interval>) {
    for (piece, part) in pieces(track, pass) {
        let receding =
            |time_s: f64| Radar::receding_km2_s(&site.observer, piece.position_km(time_s), piece.velocity_km_s(time_s));
        let [from, to] = [part.start_s, part.end_s].map(|time_s| (time_s, receding(time_s)));
        if from.1 < 0.0 && to.1 >= 0.0 {
            let closest_s = bracketed_root(&receding, from, to, ROOT_TOLERANCE_S);
            if radar.looks(&site.observer, piece.position_km(closest_s), piece.velocity_km_s(closest_s)) {
                append(kept, Interval::new(closest_s, closest_s + Radar::LOOK_S).within(pass));
            }
        }
    }
}

/// A pass, step by step.
fn pieces(track: &Track, pass: Interval) -> impl Iterator<Item = (Piece, Interval)> {
    let part = move |step: usize| pass.within(Interval::new(track.time_s(step), track.time_s(step + 1)));
    (track.step_at(pass.start_s)..=track.step_at(pass.end_s)).map(move |step| (track.piece(step), part(step)))
}

/// One limit over one step of a track.
struct FootprintEdge<'a> {
    track: &'a Track,
    piece: Piece,
    place_km: Vector,
    limit: FootprintLimit,
}

#[derive(Clone, Copy)]
struct FootprintSight {
    time_s: f64,
    range_km: f64,
    margin_km: f64,
}

impl FootprintEdge<'_> {
    #[inline(always)]
    fn sight(&self, time_s: f64) -> FootprintSight {
        let position_km = self.piece.position_km(time_s);
        let margin_km = self.limit.margin_km(self.place_km, position_km);
        FootprintSight { time_s, range_km: norm(minus(position_km, self.place_km)), margin_km }
    }

    fn keep_inside(&self, from: FootprintSight, to: FootprintSight, kept: &mut Vec<Interval>) {
        let (envelope, length_s) = (&self.track.envelope, to.time_s - from.time_s);
        let nearest_km = (from.range_km + to.range_km - envelope.speed_km_s * length_s) / 2.0;
        let bend_km_s2 = self.limit.bend_km_s2(PathBounds {
            speed_km_s: envelope.speed_km_s,
            acceleration_km_s2: envelope.acceleration_km_s2,
            least_radius_km: envelope.lowest_radius_km,
            least_range_km: nearest_km.max(envelope.lowest_radius_km - norm(self.place_km)).max(1.0),
        });
        match Crossings::between([from.margin_km, to.margin_km], length_s, bend_km_s2) {
            Crossings::None if from.margin_km >= 0.0 => append(kept, Interval::new(from.time_s, to.time_s)),
            Crossings::None => {}
            Crossings::One => {
                let [before, after] = [from, to].map(|end| (end.time_s, end.margin_km));
                let edge_s = bracketed_root(&|time_s| self.sight(time_s).margin_km, before, after, ROOT_TOLERANCE_S);
                let is_leaving = from.margin_km >= 0.0;
                append(
                    kept,
                    if is_leaving { Interval::new(from.time_s, edge_s) } else { Interval::new(edge_s, to.time_s) },
                );
            }
            Crossings::Unsure => {
                let middle = self.sight(from.time_s + length_s / 2.0);
                self.keep_inside(from, middle, kept);
                self.keep_inside(middle, to, kept);
            }
        }
    }
}

/// Steps no further than the conditions can change.
fn keep_where_further_hold(track: &Track, site: &Site, pass: Interval, passes: &mut Vec<Interval>) {
    let (mut time_s, mut step) = (pass.start_s, track.step_at(pass.start_s));
    let mut piece = track.piece(step);
    while time_s < pass.end_s {
        if step != track.step_at(time_s) {
            step = track.step_at(time_s);
            piece = track.piece(step);
        }
        let Standing { holds, steady_km } = site.further_standing(piece.position_km(time_s));
        let next_s = (time_s + (steady_km / track.envelope.speed_km_s).max(SHORTEST_S)).min(pass.end_s);
        if holds {
            append(passes, Interval::new(time_s, next_s));
        }
        time_s = next_s;
    }
}
