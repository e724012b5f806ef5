//! Orbits that keep in step, the ground tracks that they can fly, and the places on those.

use std::f64::consts::TAU;
use std::ops::Range;

use itertools::Itertools;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::limits;
use crate::numeric::signed_angle;
use crate::orbit::{Clock, Kepler, Orbit};
use crate::problem::Problem;
use crate::time::DAY_S;
use crate::view::View;

/// Orbits whose days agree to within this share can be kept in step.
const IN_STEP: f64 = 1e-4;
/// An orbit gets the fewest of these tracks that puts so many across the narrowest half width of a
/// view. Each count divides evenly in many ways, which symmetric designs need.
const TRACK_COUNTS: [usize; 4] = [12, 24, 120, 360];
const TRACKS_PER_CAP: f64 = 12.0;
const MOST_TRACKS: usize = 4000;

pub struct Member {
    pub candidate: usize,
    pub orbit: Orbit,
    pub cycle_s: f64,
    pub day_s: f64,
    /// The longitude between one crossing of the equator and the next on the same track.
    width_rad: f64,
    /// At a local time, the longitude that its plane's node has as the window starts.
    pub node_lon_rad: Option<f64>,
    pub tracks: Range<usize>,
}

#[derive(Clone, Copy)]
pub struct SearchContextTrack {
    pub member: usize,
    pub lon_rad: f64,
}

/// A satellite that crosses the equator northward at a longitude, so long after the window starts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TrackSlot {
    pub track: usize,
    /// That of the track, unless no windows are kept for the tracks.
    pub lon_rad: f64,
    pub shift_s: f64,
}

pub struct TrackFamily {
    pub members: Vec<Member>,
    pub tracks: Vec<SearchContextTrack>,
    /// The time that must be covered: one cycle of all, or the window where that does not repeat.
    pub horizon_s: f64,
    pub clock: Clock,
    /// Whether slots may lie between the tracks.
    pub is_continuous: bool,
}

impl Member {
    /// No track of this orbit is further in longitude from one that is listed.
    pub fn half_step_rad(&self) -> f64 {
        // A ring that moves over the equator has only one track.
        let is_moving = self.orbit.repeat.is_some_and(|cycle| cycle.revolutions_per_day() != 1.0);
        let has_one_track =
            is_moving && self.orbit.is_equatorial_ring() && self.node_lon_rad.is_none();
        if has_one_track || self.orbit.placement.track_lon_deg().is_some() {
            0.0
        } else {
            self.width_rad / self.tracks.len() as f64 / 2.0
        }
    }
}

/// The candidates, sorted into those that keep in step.
pub fn in_step(problem: &Problem, candidates: &[usize]) -> Vec<Vec<usize>> {
    let orbit = |candidate: usize| &problem.candidates[candidate].orbit;
    let mut families: Vec<Vec<usize>> = Vec::new();
    for &candidate in candidates
        .iter()
        .sorted_by(|&&a, &&b| orbit(a).nodal_day_s().total_cmp(&orbit(b).nodal_day_s()))
    {
        let fits = |family: &&mut Vec<usize>| {
            orbit(candidate).nodal_day_s() / orbit(family[0]).nodal_day_s() < 1.0 + IN_STEP
                && common_days(family.iter().chain([&candidate]).map(|&each| orbit(each)))
                    <= limits::OPTIMIZED_CYCLE_DAYS
        };
        match families.iter_mut().rev().find(fits) {
            Some(family) => family.push(candidate),
            None => families.push(vec![candidate]),
        }
    }
    families
}

fn common_days<'a>(orbits: impl Iterator<Item = &'a Orbit>) -> u32 {
    orbits.filter_map(|orbit| Some(orbit.repeat?.in_lowest_terms().1)).fold(1, num_integer::lcm)
}

impl TrackFamily {
    /// `views` tell how fine the tracks must be. Unless `repeats`, something else in the problem
    /// does not keep their cycle.
    pub fn new(problem: &Problem, candidates: &[usize], views: &[&View], repeats: bool) -> Self {
        let (clock, mut members, mut tracks) =
            (Clock::new(problem.simulation.start), Vec::new(), Vec::new());
        for (member, &candidate) in candidates.iter().enumerate() {
            let orbit = problem.candidates[candidate].orbit;
            let width_rad =
                TAU / f64::from(orbit.repeat.map_or(1, |cycle| cycle.in_lowest_terms().0));
            let caps_rad = views
                .iter()
                .flat_map(|view| view.all())
                .map(|site| site.narrowest_rad(orbit.semi_major_km));
            let wanted = (TRACKS_PER_CAP * width_rad / caps_rad.fold(TAU, f64::min)) as usize;
            let affordable = TRACK_COUNTS
                .into_iter()
                .filter(|count| count * candidates.len() <= MOST_TRACKS)
                .collect_vec();
            let count = affordable
                .iter()
                .find(|&&count| count >= wanted.max(TRACK_COUNTS[1]))
                .or(affordable.last())
                .copied()
                .unwrap_or(TRACK_COUNTS[0]);
            let first = tracks.len();
            match orbit.placement.track_lon_deg() {
                Some(lon_deg) => {
                    tracks.push(SearchContextTrack { member, lon_rad: lon_deg.to_radians() })
                }
                None => tracks.extend((0..count).map(|step| SearchContextTrack {
                    member,
                    lon_rad: width_rad * step as f64 / count as f64,
                })),
            }
            let node_lon_rad =
                problem.shared_node_rad(&orbit).map(|node_rad| node_rad - clock.sidereal_rad(0.0));
            let (cycle_s, day_s) = (orbit.cycle_s().unwrap_or(DAY_S), orbit.nodal_day_s());
            members.push(Member {
                candidate,
                orbit,
                cycle_s,
                day_s,
                width_rad,
                node_lon_rad,
                tracks: first..tracks.len(),
            });
        }
        let cycle_s =
            members[0].day_s * f64::from(common_days(members.iter().map(|member| &member.orbit)));
        let repeats =
            repeats && members.iter().all(|member| (member.day_s - members[0].day_s).abs() < 0.01);
        let horizon_s = if repeats { cycle_s } else { problem.simulation.duration_s };
        Self { members, tracks, horizon_s, clock, is_continuous: false }
    }

    pub fn member(&self, slot: TrackSlot) -> &Member {
        &self.members[self.tracks[slot.track].member]
    }

    /// As the window starts.
    pub fn node_lon_rad(&self, slot: TrackSlot) -> f64 {
        slot.lon_rad + TAU * slot.shift_s / self.member(slot).day_s
    }

    /// As the window starts.
    pub fn kepler(&self, slot: TrackSlot) -> Kepler {
        let orbit = self.member(slot).orbit;
        let phase_rad = orbit.phase_at_node_rad() - orbit.rates().phase_rad_s * slot.shift_s;
        Kepler::new(
            orbit,
            self.node_lon_rad(slot) + self.clock.sidereal_rad(0.0),
            signed_angle(phase_rad),
        )
    }

    pub fn share_plane(&self, a: TrackSlot, b: TrackSlot) -> bool {
        self.tracks[a.track].member == self.tracks[b.track].member
            && (self.member(a).orbit.is_equatorial_ring()
                || signed_angle(self.node_lon_rad(a) - self.node_lon_rad(b)).abs() < 1e-8)
    }

    /// The first satellite of a track, whatever its local time.
    pub fn leader(&self, track: usize) -> TrackSlot {
        TrackSlot { track, lon_rad: self.tracks[track].lon_rad, shift_s: 0.0 }
    }

    /// The place on a track that is nearest to a shift, and allowed.
    pub fn on_track(&self, track: usize, shift_s: f64) -> TrackSlot {
        self.allowed(TrackSlot { shift_s, ..self.leader(track) })
    }

    pub fn allowed(&self, slot: TrackSlot) -> TrackSlot {
        let member = self.member(slot);
        let slot =
            member.node_lon_rad.map_or(slot, |node_lon_rad| self.in_plane(slot, node_lon_rad));
        TrackSlot { shift_s: slot.shift_s.rem_euclid(member.cycle_s), ..slot }
    }

    /// The nearest place on the same track whose node has this longitude as the window starts.
    pub fn in_plane(&self, slot: TrackSlot, node_lon_rad: f64) -> TrackSlot {
        TrackSlot {
            shift_s: slot.shift_s
                + signed_angle(node_lon_rad - self.node_lon_rad(slot)) / TAU
                    * self.member(slot).day_s,
            ..slot
        }
    }

    /// The allowed place that is nearest to a satellite with this node and phase, as the window
    /// starts.
    pub fn nearest(&self, member: usize, node_lon_rad: f64, phase_rad: f64) -> TrackSlot {
        let Member { orbit, cycle_s, day_s, width_rad, tracks, .. } = &self.members[member];
        let (period_s, first_rad) =
            (TAU / orbit.rates().phase_rad_s, self.tracks[tracks.start].lon_rad);
        let step_rad = width_rad / tracks.len() as f64;
        let crossing = |revolution: u32| {
            let shift_s = period_s
                * ((orbit.phase_at_node_rad() - phase_rad).rem_euclid(TAU) / TAU
                    + f64::from(revolution));
            (
                (node_lon_rad - TAU * shift_s / day_s - first_rad + step_rad / 2.0).rem_euclid(TAU),
                shift_s,
            )
        };
        let crossings = (0..(cycle_s / period_s).round() as u32).map(crossing);
        let (east_rad, shift_s) = crossings.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let track = (tracks.start + (east_rad / step_rad) as usize).min(tracks.end - 1);
        let lon_rad = if self.is_continuous && tracks.len() > 1 {
            first_rad + east_rad - step_rad / 2.0
        } else {
            self.tracks[track].lon_rad
        };
        self.allowed(self.in_plane(TrackSlot { track, lon_rad, shift_s }, node_lon_rad))
    }

    pub fn random_slot(&self, rng: &mut ChaCha8Rng) -> TrackSlot {
        let member = &self.members[rng.random_range(0..self.members.len())];
        self.on_track(rng.random_range(member.tracks.clone()), member.cycle_s * rng.random::<f64>())
    }
}
