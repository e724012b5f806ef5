//! The places at which placements are judged: a few that the search covers from the start, and many
//! more at which its designs are inspected.

use itertools::Itertools;
use rayon::prelude::*;

use super::dop::DopPlace;
use super::family::TrackFamily;
use super::task::{Criterion, PlacementTask};
use super::test_point::TestPoint;
use crate::limits;
use crate::optimize::context::Context;
use crate::orbit::{Clock, Kepler, Motion};
use crate::problem::{Problem, Target};
use crate::time::DAY_S;

/// The number of points at which a region is inspected, for a count of satellites and for a limit
/// on DOP. It is divided by the number of checks that are due. The points that are furthest apart
/// come first.
const INSPECTED: (usize, usize) = (400, 100);

/// The number of a region's points that the search covers from the start.
const FIRST_PLACES: usize = 8;

/// The most services that the search covers from the start. The others are only inspected.
const FIRST_SERVICES: usize = 24;

/// The places of a problem, which all its families share.
pub struct Places {
    /// The places that need a count of satellites. Those that are covered from the start come
    /// first.
    pub test_points: Vec<TestPoint>,
    /// The number of test points that are covered from the start.
    pub first: usize,
    /// The places that have a limit on DOP.
    pub dop_places: Vec<DopPlace>,
    /// The satellites with known positions that every design has.
    pub given: Vec<Motion>,
    /// Whether everything in the problem keeps the cycle of the tracks.
    pub repeats: bool,
    /// The time from the start of the window for which sunlight and the given satellites' passes
    /// are known.
    reach_s: f64,
}

/// The motions of the geostationary satellites among the groups that every design has.
fn geostationary(context: &Context, task: &PlacementTask) -> Vec<Motion> {
    let problem = context.problem();
    let clock = Clock::new(problem.simulation.start);
    let mut motions = Vec::new();
    for group in context.model.groups(&task.base) {
        let orbit = problem.candidates[group.option.candidate].orbit;
        if let Some(kepler) = Kepler::in_slot(orbit, &clock) {
            let satellites = group.copies as usize * group.option.satellites() as usize;
            motions.extend(std::iter::repeat_n(Motion::Kepler(kepler), satellites));
        }
    }
    motions
}

impl Places {
    /// Chooses the places of the checks that are due. If `takes_dop_as_count`, a limit on DOP is
    /// relaxed to the number of satellites that it needs in view.
    pub fn new(
        context: &Context,
        task: &PlacementTask,
        longest_waits: &[Criterion],
        takes_dop_as_count: bool,
    ) -> Self {
        let estimator = context.estimator;
        let problem = context.estimator.problem;
        let due = context
            .model
            .checks
            .iter()
            .copied()
            .enumerate()
            .filter(|(index, _)| task.requirements.checks[*index])
            .collect_vec();

        let flying =
            estimator.flown_motions(&[], due.first().map_or(0.0, |(_, check)| check.at_s), false);
        let has_sun = due
            .iter()
            .any(|(_, check)| problem.services[check.service].properties().depends_on_time);
        let follows_cycle = !has_sun && !problem.has_fixed_satellites();
        let longest_cycle_s =
            if follows_cycle { f64::from(limits::OPTIMIZED_CYCLE_DAYS) * DAY_S } else { 0.0 };
        let longest_wait_s =
            longest_waits.iter().map(|criterion| criterion.wait_s).fold(0.0, f64::max);
        let mut places = Self {
            test_points: Vec::new(),
            first: 0,
            dop_places: Vec::new(),
            repeats: flying.is_empty() && !has_sun,
            given: flying.into_iter().chain(geostationary(context, task)).collect(),
            reach_s: problem.simulation.duration_s.max(longest_cycle_s) + longest_wait_s,
        };
        let mut first = Vec::new();
        let mut later = Vec::new();
        for (rank, &(index, check)) in due.iter().enumerate() {
            let service = &problem.services[check.service];
            let has_dop_limit = service.predicted_dop().is_some() && !takes_dop_as_count;
            let most = (if has_dop_limit { INSPECTED.1 } else { INSPECTED.0 } / due.len())
                .max(FIRST_PLACES);
            let points = service.region.as_ref().map_or(vec![None], |region| {
                let spread = region.spread_from(region.middle(), most).into_iter();
                // The places that the exact check averages over are inspected too, since one that
                // is never served makes a mean length infinite.
                let judged = problem.places_across(check.service);
                let is_judged = service.is_averaged() || service.has_simulated_lengths();
                let judged = if is_judged { &judged[..] } else { &[] };
                let judged = judged.iter().map(|place| place.point);
                spread.chain(judged).map(Some).collect()
            });
            for (order, target) in
                points.into_iter().map(|point| Target { service: check.service, point }).enumerate()
            {
                if has_dop_limit {
                    places.dop_places.extend(DopPlace::of(problem, index, target));
                } else if order < FIRST_PLACES && rank < FIRST_SERVICES {
                    first.push((index, target));
                } else {
                    later.push((index, target));
                }
            }
        }
        places.first = first.len();
        places.test_points = places.test_points_at(context, task, &[first, later].concat());
        places
    }

    /// Makes a test point for each pair of a check and a target, with the given satellites' passes.
    pub fn test_points_at(
        &self,
        context: &Context,
        task: &PlacementTask,
        targets: &[(usize, Target)],
    ) -> Vec<TestPoint> {
        let problem = context.estimator.problem;
        // Geostationary satellites are flown with the given ones, so they must not count here too.
        let base = context
            .model
            .groups(&task.base)
            .into_iter()
            .filter(|group| problem.placement_of(group.option.candidate).is_random())
            .collect_vec();
        let test_point = |&(index, target): &(usize, Target)| {
            TestPoint::new(
                context.estimator,
                (index, context.model.checks[index]),
                target,
                &base,
                self.reach_s,
            )
        };
        let mut test_points: Vec<TestPoint> = targets.par_iter().map(test_point).collect();
        TestPoint::add_given(
            &mut test_points,
            &self.given,
            &Clock::new(problem.simulation.start),
            self.reach_s,
        );
        test_points
    }

    /// The family of tracks of some candidates, spaced finely enough for the first test points.
    pub fn family(&self, problem: &Problem, candidates: &[usize]) -> TrackFamily {
        let views =
            self.test_points[..self.first].iter().map(|test_point| &test_point.view).collect_vec();
        let mut family = TrackFamily::new(problem, candidates, &views, self.repeats);
        family.is_continuous = self.test_points.is_empty();
        family
    }
}
