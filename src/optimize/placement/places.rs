//! The places at which a problem's designs are tried and inspected.

use itertools::Itertools;
use rayon::prelude::*;

use super::family::TrackFamily;
use super::fixes::FixPlace;
use super::task::{Ask, PlacementTask};
use super::test_point::TestPoint;
use crate::limits;
use crate::optimize::context::Context;
use crate::orbit::{Clock, Kepler, Motion};
use crate::problem::{Problem, Target};
use crate::time::DAY_S;

/// A region is inspected at so many points, for a count and for DOP. The first of them are those
/// furthest apart.
const INSPECTED: (usize, usize) = (400, 100);

const FIRST_PLACES: usize = 8;

/// Of many services, so many are tried at first. The others are inspected.
const FIRST_SERVICES: usize = 24;

/// The places of a problem, which all its families share.
pub struct Places {
    /// Those that are tried from the start come first.
    pub test_points: Vec<TestPoint>,
    pub first: usize,
    pub fixes: Vec<FixPlace>,
    /// The satellites with known positions that every design has.
    pub given: Vec<Motion>,
    /// Whether everything in the problem keeps the cycle of the tracks.
    pub repeats: bool,
    reach_s: f64,
}

/// The satellites in the slots that every design has.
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
    /// With `counts_fixes`, a limit on DOP is taken as the count of satellites that it needs.
    pub fn new(
        context: &Context,
        task: &PlacementTask,
        longest_waits: &[Ask],
        counts_fixes: bool,
    ) -> Self {
        let (estimator, problem) = (context.estimator, context.estimator.problem);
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
        let longest_wait_s = longest_waits.iter().map(|ask| ask.wait_s).fold(0.0, f64::max);
        let mut places = Self {
            test_points: Vec::new(),
            first: 0,
            fixes: Vec::new(),
            repeats: flying.is_empty() && !has_sun,
            given: flying.into_iter().chain(geostationary(context, task)).collect(),
            reach_s: problem.simulation.duration_s.max(longest_cycle_s) + longest_wait_s,
        };
        let (mut first, mut later) = (Vec::new(), Vec::new());
        for (rank, &(index, check)) in due.iter().enumerate() {
            let service = &problem.services[check.service];
            let is_fix = service.predicted_dop().is_some() && !counts_fixes;
            let most =
                (if is_fix { INSPECTED.1 } else { INSPECTED.0 } / due.len()).max(FIRST_PLACES);
            let points = service.region.as_ref().map_or(vec![None], |region| {
                let spread = region.spread_from(region.middle(), most).into_iter();
                // One place that is never served makes a mean length endless.
                let judged = problem.places_across(check.service);
                let is_judged = service.is_averaged() || service.has_simulated_lengths();
                let judged = judged.iter().filter(|_| is_judged).map(|own| own.point);
                spread.chain(judged).map(Some).collect()
            });
            for (order, target) in
                points.into_iter().map(|point| Target { service: check.service, point }).enumerate()
            {
                if is_fix {
                    places.fixes.extend(FixPlace::of(problem, index, target));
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

    pub fn test_points_at(
        &self,
        context: &Context,
        task: &PlacementTask,
        targets: &[(usize, Target)],
    ) -> Vec<TestPoint> {
        let problem = context.estimator.problem;
        // Slots are flown with the given satellites, so they must not count twice.
        let base = context
            .model
            .groups(&task.base)
            .into_iter()
            .filter(|each| problem.placement_of(each.option.candidate).is_random())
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
        TestPoint::meet(
            &mut test_points,
            &self.given,
            &Clock::new(problem.simulation.start),
            self.reach_s,
        );
        test_points
    }

    pub fn family(&self, problem: &Problem, candidates: &[usize]) -> TrackFamily {
        let views =
            self.test_points[..self.first].iter().map(|test_point| &test_point.view).collect_vec();
        let mut family = TrackFamily::new(problem, candidates, &views, self.repeats);
        family.is_continuous = self.test_points.is_empty();
        family
    }
}
