//! Families of orbits that keep in step, the ground tracks that they can fly, and the slots on
//! those tracks.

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

/// Orbits whose nodal days agree to within this share can be kept in step.
const IN_STEP: f64 = 1e-4;
/// The numbers of tracks that an orbit may get. Each divides evenly in many ways, which symmetric
/// designs need. The first is used only where the others would be too many.
const TRACK_COUNTS: [usize; 4] = [12, 24, 120, 360];
/// An orbit gets the fewest tracks that put this many across the narrowest half width of a view.
const TRACKS_PER_CAP: f64 = 12.0;
/// The most tracks of one family, unless even the smallest count for each orbit makes more.
const MOST_TRACKS: usize = 4000;

/// One orbit of a family.
pub struct Member {
    pub candidate: usize,
    pub orbit: Orbit,
    /// The time after which its ground track repeats.
    pub cycle_s: f64,
    /// Its nodal day: the time in which the Earth turns once under its plane.
    pub day_s: f64,
    /// The longitude between neighbouring northward crossings of the equator on one track.
    width_rad: f64,
    /// For a plane at a local time, the longitude of its node as the window starts.
    pub node_lon_rad: Option<f64>,
    /// The indices of its tracks among the family's.
    pub tracks: Range<usize>,
}

/// One repeating ground track, given by its orbit and a longitude at which it crosses the equator
/// northward.
#[derive(Clone, Copy)]
pub struct GroundTrack {
    pub member: usize,
    pub lon_rad: f64,
}

/// A satellite's place on a track: it crosses the equator northward at `lon_rad`, `shift_s` after
/// the window starts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TrackSlot {
    pub track: usize,
    /// The longitude of the track, unless the family lets slots lie between its tracks.
    pub lon_rad: f64,
    pub shift_s: f64,
}

/// Orbits that keep in step, with the tracks on which their satellites may be placed.
pub struct TrackFamily {
    pub members: Vec<Member>,
    pub tracks: Vec<GroundTrack>,
    /// The time that must be covered. It is one common cycle of all the orbits, or the simulation's
    /// window if the geometry does not repeat.
    pub horizon_s: f64,
    pub clock: Clock,
    /// Whether slots may lie between the tracks. That is so where no test point needs the tracks'
    /// passes.
    pub is_continuous: bool,
}

impl Member {
    /// The furthest in longitude that any track of this orbit lies from one that is listed.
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

/// Sorts candidates into families that keep in step: their nodal days agree, and they have a common
/// cycle that is short enough.
pub fn in_step(problem: &Problem, candidates: &[usize]) -> Vec<Vec<usize>> {
    let orbit = |candidate: usize| &problem.candidates[candidate].orbit;
    let mut families: Vec<Vec<usize>> = Vec::new();
    for &candidate in candidates
        .iter()
        .sorted_by(|&&a, &&b| orbit(a).nodal_day_s().total_cmp(&orbit(b).nodal_day_s()))
    {
        let fits = |family: &&mut Vec<usize>| {
            orbit(candidate).nodal_day_s() / orbit(family[0]).nodal_day_s() < 1.0 + IN_STEP
                && common_days(family.iter().chain([&candidate]).map(|&member| orbit(member)))
                    <= limits::OPTIMIZED_CYCLE_DAYS
        };
        match families.iter_mut().rev().find(fits) {
            Some(family) => family.push(candidate),
            None => families.push(vec![candidate]),
        }
    }
    families
}

/// The number of days after which the tracks of all these orbits repeat together.
fn common_days<'a>(orbits: impl Iterator<Item = &'a Orbit>) -> u32 {
    orbits.filter_map(|orbit| Some(orbit.repeat?.in_lowest_terms().1)).fold(1, num_integer::lcm)
}

impl TrackFamily {
    /// Lays out the tracks of some candidates that keep in step. The narrowest of `views` decides
    /// how finely they are spaced. `repeats` is false if something else in the problem does not
    /// keep their cycle.
    pub fn new(problem: &Problem, candidates: &[usize], views: &[&View], repeats: bool) -> Self {
        let clock = Clock::new(problem.simulation.start);
        let mut members = Vec::new();
        let mut tracks = Vec::new();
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
                Some(lon_deg) => tracks.push(GroundTrack { member, lon_rad: lon_deg.to_radians() }),
                None => tracks.extend((0..count).map(|step| GroundTrack {
                    member,
                    lon_rad: width_rad * step as f64 / count as f64,
                })),
            }
            let node_lon_rad =
                problem.shared_node_rad(&orbit).map(|node_rad| node_rad - clock.sidereal_rad(0.0));
            let cycle_s = orbit.cycle_s().unwrap_or(DAY_S);
            let day_s = orbit.nodal_day_s();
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

    /// The longitude of a slot's ascending node as the window starts. The Earth turns under the
    /// plane once in a nodal day, so it is λ + 2π · shift / day for a crossing at the longitude λ.
    pub fn node_lon_rad(&self, slot: TrackSlot) -> f64 {
        slot.lon_rad + TAU * slot.shift_s / self.member(slot).day_s
    }

    /// The orbital elements of a slot's satellite as the window starts.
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

    /// The slot of a track that has no shift, even if a local time does not allow that one.
    pub fn leader(&self, track: usize) -> TrackSlot {
        TrackSlot { track, lon_rad: self.tracks[track].lon_rad, shift_s: 0.0 }
    }

    /// The allowed slot on a track that is nearest to a shift.
    pub fn on_track(&self, track: usize, shift_s: f64) -> TrackSlot {
        self.allowed(TrackSlot { shift_s, ..self.leader(track) })
    }

    /// The nearest slot on the same track that keeps the orbit's local time, if it has one. Its
    /// shift is within one cycle.
    pub fn allowed(&self, slot: TrackSlot) -> TrackSlot {
        let member = self.member(slot);
        let slot =
            member.node_lon_rad.map_or(slot, |node_lon_rad| self.in_plane(slot, node_lon_rad));
        TrackSlot { shift_s: slot.shift_s.rem_euclid(member.cycle_s), ..slot }
    }

    /// The nearest slot on the same track whose node has this longitude as the window starts.
    pub fn in_plane(&self, slot: TrackSlot, node_lon_rad: f64) -> TrackSlot {
        TrackSlot {
            shift_s: slot.shift_s
                + signed_angle(node_lon_rad - self.node_lon_rad(slot)) / TAU
                    * self.member(slot).day_s,
            ..slot
        }
    }

    /// The allowed slot of a member that is nearest to a satellite with this node and phase as the
    /// window starts.
    pub fn nearest(&self, member: usize, node_lon_rad: f64, phase_rad: f64) -> TrackSlot {
        let Member { orbit, cycle_s, day_s, width_rad, tracks, .. } = &self.members[member];
        let period_s = TAU / orbit.rates().phase_rad_s;
        let first_rad = self.tracks[tracks.start].lon_rad;
        let step_rad = width_rad / tracks.len() as f64;
        // For each northward crossing in a cycle: how far east of the first track's strip it lies,
        // and when it comes. The one that is least far east falls among the listed tracks.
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
