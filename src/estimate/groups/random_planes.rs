//! The count of the fixed planes whose satellites have random phases. Their nodes are known against
//! each other, so the planes are one group, averaged over the Earth's turn under them.

use std::f64::consts::TAU;

use super::formation::{FirstNode, add_random_plane, formation_count};
use super::phase_histogram::Losses;
use crate::earth::sidereal_angle_rad;
use crate::estimate::count::Count;
use crate::estimate::geometry::chain::{NodeSweep, Stretches};
use crate::estimate::geometry::sweep::{self, Detail};
use crate::estimate::meter::Meter;
use crate::estimate::moments::{ByMoment, Moments};
use crate::orbit::{Formation, Orbit};
use crate::problem::{FixedPlane, Problem};
use crate::view::View;

/// Planes drift against each other, so the window is sampled once for each step of this much drift
/// (two degrees), with at most a whole turn's worth of samples.
const DRIFT_STEP_RAD: f64 = 0.035;

/// One plane's count at each longitude of its node.
pub struct PlaneCounts(Vec<Count>);

impl PlaneCounts {
    /// Sweeps a plane of `satellites` at random phases. The orbit's perigee must be held.
    pub fn new(
        view: &View,
        orbit: &Orbit,
        satellites: u32,
        longitudes: usize,
        detail: &Detail,
        meter: &Meter,
    ) -> Self {
        let sweep: NodeSweep = sweep::sweeps(view, orbit, longitudes, detail, meter).swap_remove(0);
        let count = |stretches: &Stretches| {
            let mut count = Count::default();
            add_random_plane(&mut count, 1.0, satellites, stretches);
            count
        };
        Self(sweep.iter().map(count).collect())
    }

    /// Returns the count of a plane whose node is `turn` longitudes east of `node_rad`.
    pub fn at(&self, turn: usize, node_rad: f64) -> &Count {
        &self.0[(turn + (node_rad.rem_euclid(TAU) / TAU * self.0.len() as f64).round() as usize)
            % self.0.len()]
    }
}

/// Returns the count of some fixed planes together, averaged over the Earth's turn under their
/// nodes and over their drift against each other during the window.
pub fn random_planes(
    problem: &Problem,
    planes: &[&FixedPlane],
    view: &View,
    detail: &Detail,
    is_sketch: bool,
    meter: &Meter,
) -> Count {
    let thinning = if is_sketch { detail.sketch_thinning() } else { 1 };
    let longitudes = planes
        .iter()
        .map(|plane| sweep::longitudes(view, &plane.orbit, 1, thinning))
        .max()
        .unwrap_or(1);
    let counts: Vec<_> = planes
        .iter()
        .map(|plane| {
            PlaneCounts::new(view, &plane.orbit, plane.satellites(), longitudes, detail, meter)
        })
        .collect();

    let rates: Vec<f64> = planes.iter().map(|plane| plane.orbit.rates().node_rad_s).collect();
    let spread_rad_s = rates.iter().fold(f64::MIN, |a, &b| a.max(b))
        - rates.iter().fold(f64::MAX, |a, &b| a.min(b));
    let instants = (spread_rad_s * problem.simulation.duration_s / DRIFT_STEP_RAD)
        .ceil()
        .clamp(1.0, (TAU / DRIFT_STEP_RAD).ceil());
    let mut total = Count::default();
    for instant in (0..instants as usize).take_while(|_| !meter.must_give_up()) {
        let into_window_s = problem.simulation.duration_s * (instant as f64 + 0.5) / instants;
        let since_epoch_s = problem.before_window_s() + into_window_s;
        for turn in 0..longitudes {
            let plane_counts =
                itertools::izip!(planes, &counts, &rates).map(|(plane, counts, rate)| {
                    counts.at(turn, plane.node_rad + rate * since_epoch_s)
                });
            total.add_scaled(
                1.0 / (instants * longitudes as f64),
                &plane_counts.fold(Count::exactly(0), |sum, count| sum.and(count, usize::MAX)),
            );
        }
    }
    total
}

/// Returns the count of some fixed planes together at each moment, with their nodes where they are
/// then.
pub fn random_planes_by_moment(
    problem: &Problem,
    planes: &[&FixedPlane],
    view: &View,
    detail: &Detail,
    moments: &Moments,
    meter: &Meter,
) -> ByMoment {
    let sweeper =
        sweep::Sweeper { view, detail, meter, kept: &sweep::KeptWaits::new(), shared: None };
    planes.iter().fold(Count::exactly(0).into(), |sum, plane| {
        let node_rad = plane.node_rad + plane.orbit.rates().node_rad_s * problem.before_window_s();
        let node_lon_rad = node_rad - sidereal_angle_rad(problem.simulation.start);
        let by_moment = sweeper.clocked(&plane.orbit, node_lon_rad, [1, 1], moments);
        let count = |sweeps: &Vec<NodeSweep>| {
            let formation = Formation::random_plane(plane.satellites());
            formation_count(sweeps, formation, &Losses::default(), FirstNode::Held)
        };
        sum.and(&by_moment.iter().map(count).collect(), usize::MAX)
    })
}
