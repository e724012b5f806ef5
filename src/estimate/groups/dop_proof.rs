//! Proofs that a limit on DOP always holds, for satellites that move as one body.
//!
//! A place has a fix when enough satellites are usable and their DOP is within the limits. A
//! further satellite never raises the DOP, and a bound says how far the lines of sight may turn
//! before a limit is reached. So a cell of the body's poses is settled by the satellites that are
//! usable throughout it. Other cells are split.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::ops::Range;

use itertools::Itertools;

use super::continuity::Least;
use crate::estimate::meter::Meter;
use crate::numeric::{Vector, even_point};
use crate::orbit::{Clock, Formation, Motion, Orbit};
use crate::sky::{Dop, DopLimits, Envelope};
use crate::view::Site;

/// A cell is not split once no satellite moves further than this within it.
const FINEST_KM: f64 = 0.05;
/// The most cells that one proof may look at.
const MOST_CELLS: usize = 400_000;
/// The most poses at which a shell is screened, for each place.
const SCREENED_POSES: usize = 2048;

/// Satellites whose positions all follow from a pose of up to three numbers.
pub enum Body<'a> {
    /// A shell that keeps station as one. Its pose is the longitude of its first node, its phase
    /// and its argument of perigee.
    Shell { orbit: Orbit, formation: Formation, missing: &'a Range<usize> },
    /// Satellites whose positions are known. Their pose is the time.
    Flown { satellites: &'a [Motion], clock: Clock, duration_s: f64 },
}

impl Body<'_> {
    /// Returns, for each number of the pose, its range from zero and how far a satellite can move
    /// for each unit of it.
    ///
    /// For the phase that is a √((1 + e) / (1 − e)): the speed at perigee over the mean motion, by
    /// the vis-viva equation.
    fn extent(&self) -> [(f64, f64); 3] {
        match *self {
            Self::Shell { orbit, formation, missing } => {
                let e = orbit.eccentricity;
                let apogee_km = orbit.apogee_radius_km();
                let spacing_rad =
                    TAU / f64::from(if missing.is_empty() { formation.per_plane } else { 1 });
                [
                    (if missing.is_empty() { formation.node_period_rad() } else { TAU }, apogee_km),
                    (spacing_rad, orbit.semi_major_km * ((1.0 + e) / (1.0 - e)).sqrt()),
                    (orbit.perigee_argument_rad.map_or(TAU, |_| 0.0), apogee_km),
                ]
            }
            Self::Flown { satellites, duration_s, .. } => [
                (
                    duration_s,
                    satellites
                        .iter()
                        .map(|motion| Envelope::of(motion).speed_km_s)
                        .fold(0.0, f64::max),
                ),
                (0.0, 0.0),
                (0.0, 0.0),
            ],
        }
    }

    /// Appends the positions at a pose. Satellites that are missing, or whose flight ends, are left
    /// out.
    fn add_positions(&self, pose: [f64; 3], positions_km: &mut Vec<Vector>) {
        match *self {
            Self::Shell { orbit, formation, missing } => {
                let first = positions_km.len();
                formation.add_positions(&orbit, pose, positions_km);
                positions_km.drain(first + missing.start..first + missing.end);
            }
            Self::Flown { satellites, ref clock, .. } => {
                let aloft = satellites.iter().filter(|motion| motion.end_s().is_infinite());
                positions_km.extend(aloft.map(|motion| motion.position_km(clock, pose[0])));
            }
        }
    }
}

/// Proves or samples whether a body gives one site a fix.
pub struct DopProof<'a> {
    pub site: &'a Site,
    pub limits: DopLimits,
    pub paths: u32,
    /// The positions of geostationary satellites, which help any body.
    pub geostationary_km: &'a [Vector],
    pub meter: &'a Meter,
}

/// Memory that is kept from one pose to the next.
#[derive(Default)]
struct Workspace {
    positions_km: Vec<Vector>,
    directions: Vec<Vector>,
}

impl DopProof<'_> {
    /// Fills the workspace with the geostationary satellites' positions, and then the body's at a
    /// pose.
    fn pose(&self, body: &Body, pose: [f64; 3], space: &mut Workspace) {
        space.positions_km.clear();
        space.positions_km.extend(self.geostationary_km);
        body.add_positions(pose, &mut space.positions_km);
    }

    /// Whether the positions in the workspace give a fix.
    fn has_fix(&self, Workspace { positions_km, directions }: &mut Workspace) -> bool {
        directions.clear();
        directions.extend(positions_km.iter().filter_map(|&at| self.site.direction_if_usable(at)));
        directions.len() >= self.paths as usize
            && Dop::of(directions, self.site.observer.up).standing(self.limits).0
    }

    /// Whether there is sure to be a fix while the body's satellites move by up to `moved_km` and
    /// the place by up to `roam_rad`. `site` must come from `Site::over_cell` for that angle.
    fn keeps_fix(
        &self,
        site: &Site,
        Workspace { positions_km, directions }: &mut Workspace,
        moved_km: f64,
        roam_rad: f64,
    ) -> bool {
        // The horizontal turns with the place.
        let level_rad = self.limits.horizontal.map_or(0.0, |_| roam_rad);
        let mut turns_squared = 0.0;
        directions.clear();
        for (index, &at) in positions_km.iter().enumerate() {
            if let Some(turn_rad) = site.turn_while_usable_rad(
                at,
                if index < self.geostationary_km.len() { 0.0 } else { moved_km },
                roam_rad,
            ) {
                directions.extend(site.direction_if_usable(at));
                turns_squared += (turn_rad + level_rad).powi(2);
            }
        }
        if directions.len() < self.paths as usize {
            return false;
        }
        let (holds, reach) = Dop::of(directions, site.observer.up).standing(self.limits);
        holds && reach * reach >= turns_squared
    }

    /// Tries to prove a fix at every pose, with the place moved by up to `roam_rad`. Each bound
    /// that it returns is the service's paths or zero: `shown` is the paths if the proof succeeds,
    /// and `possible` is zero if a pose without a fix was found.
    pub fn least(&self, body: &Body, roam_rad: f64) -> Least {
        let extent = body.extent();
        let mut space = Workspace::default();
        let mut effort = 0;
        let Some(over_cell) = self.site.over_cell(roam_rad) else {
            return Least { shown: 0, possible: self.paths, effort: 1 };
        };
        let finest_km = FINEST_KM.max(roam_rad * self.site.observer.pivot_distance_km / 2.0);
        let mut cells = VecDeque::from([(
            extent.map(|(range, _)| range / 2.0),
            extent.map(|(range, _)| range / 2.0),
        )]);
        let (shown, possible) = loop {
            let Some((centre, half)) = cells.pop_front() else { break (self.paths, self.paths) };
            let moves_km: [f64; 3] = std::array::from_fn(|axis| half[axis] * extent[axis].1);
            effort += 1;
            self.pose(body, centre, &mut space);
            if self.keeps_fix(&over_cell, &mut space, moves_km.iter().sum(), roam_rad) {
                continue;
            }
            if !self.keeps_fix(&over_cell, &mut space, 0.0, roam_rad) {
                break (0, if self.has_fix(&mut space) { self.paths } else { 0 });
            }
            if moves_km.iter().sum::<f64>() < finest_km
                || effort > MOST_CELLS
                || (effort % 1024 == 0 && self.meter.must_give_up())
            {
                break (0, self.paths);
            }
            let widest = moves_km.iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or(0);
            for side in [-0.5, 0.5] {
                let mut centre = centre;
                let mut half = half;
                (centre[widest], half[widest]) =
                    (centre[widest] + side * half[widest], half[widest] / 2.0);
                cells.push_back((centre, half));
            }
        };
        self.meter.spend(effort * space.positions_km.len() / 2);
        Least { shown, possible, effort: effort / 3 + 1 }
    }

    /// Returns how many of an even sample of the body's poses have no fix, and how many were tried.
    /// It stops early once the share without a fix is clearly more than `allowed`.
    pub fn sample(&self, body: &Body, allowed: f64, most_poses: usize) -> (usize, usize) {
        let extent = body.extent();
        let mut space = Workspace::default();
        let mut misses = 0;
        let most_poses = most_poses.min(SCREENED_POSES);
        for poses in 1..=most_poses {
            let shares = even_point(poses - 1);
            self.pose(body, std::array::from_fn(|axis| shares[axis] * extent[axis].0), &mut space);
            misses += usize::from(!self.has_fix(&mut space));
            if are_too_many(misses, poses, allowed) {
                return (misses, poses);
            }
        }
        (misses, most_poses)
    }

    /// Whether a sample of poses shows that the body gives no fix for more than the `allowed` share
    /// of the time.
    pub fn clearly_misses(&self, body: &Body, allowed: f64) -> bool {
        if self.meter.must_give_up() {
            return false;
        }
        let (misses, poses) = self.sample(body, allowed, SCREENED_POSES);
        are_too_many(misses, poses, allowed)
    }
}

/// Whether the misses are clearly more than the allowed share of the poses. The standard error of a
/// random count is about the square root of its mean (Poisson). An even sample is off by less, so
/// four such errors are safe.
fn are_too_many(misses: usize, poses: usize, allowed: f64) -> bool {
    let expected = allowed * poses as f64;
    misses > if allowed == 0.0 { 0 } else { (expected + 4.0 * expected.sqrt()) as usize + 4 }
}
