//! How the Sun and the clock bear on a service: the moments of each target, and the place that the
//! Sun rules out most.

use std::sync::Arc;

use itertools::Itertools;

use super::aspect::Aspect;
use super::estimator::{Estimator, key};
use super::moments::{CLOCK_MOMENTS, Moments};
use crate::earth::Point;
use crate::orbit::Clock;
use crate::problem::Target;
use crate::sky::{self, Interval};
use crate::time::DAY_S;

/// Where one day stands for all, it is sampled this many times within the length of a wait.
const TIMES_IN_A_WAIT: f64 = 20.0;

/// The fewest times at which such a day is sampled, however long the wait is.
const FEWEST_TIMES_OF_DAY: usize = 240;

impl Estimator<'_> {
    /// Returns the place, among a few of a service's, where the Sun alone causes the most outage,
    /// and that outage. For a service that is judged by its mean, it returns the whole region and
    /// the mean. It is `None` if the service has no limits on the Sun.
    pub fn darkest(&self, service: usize) -> Option<(Target, f64)> {
        const SPREAD_POINTS: usize = 12;
        let spec = &self.problem.services[service];
        let search = || {
            if spec.is_averaged() {
                let unlit = |target| self.unlit_share(target);
                return Some((Target { service, point: None }, self.mean_across(service, unlit)));
            }
            let points = spec.region.as_ref().map_or(vec![None], |region| {
                // The longest nights and days are at the highest latitudes.
                let extremes = region
                    .grid
                    .iter()
                    .map(|grid_point| grid_point.point)
                    .minmax_by(|a, b| a.lat_deg.total_cmp(&b.lat_deg));
                let extremes = extremes.into_option().into_iter().flat_map(<[Point; 2]>::from);
                extremes
                    .chain(region.spread_from(region.middle(), SPREAD_POINTS))
                    .map(Some)
                    .collect()
            });
            let targets = points.into_iter().map(|point| Target { service, point });
            targets
                .map(|target| (target, self.unlit_share(target)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
        };
        if spec.properties().depends_on_time {
            self.darkest.get_or(&self.meter, service, search)
        } else {
            None
        }
    }

    /// Returns the share of instants from which the Sun rules out service for the whole wait.
    fn unlit_share(&self, target: Target) -> f64 {
        let problem = self.problem;
        let service = &self.problem.services[target.service];
        Moments::unlit_share(
            &self.sunlit(target),
            Interval::new(0.0, problem.simulation.duration_s),
            service.max_wait_s,
        )
    }

    /// Returns the intervals in which the Sun is within its limits at all of a target's ends.
    fn sunlit(&self, target: Target) -> Vec<Interval> {
        let clock = Clock::new(self.problem.simulation.start);
        let span = Interval::new(0.0, self.problem.flown_duration_s());
        sky::sunlit(&self.problem.ends(target), &clock, span)
    }

    /// Returns the moments at which a target's counts are combined, or `None` where the time makes
    /// no difference.
    pub(super) fn moments(&self, target: Target, aspect: Aspect) -> Option<Arc<Moments>> {
        let problem = self.problem;
        let service = &self.problem.services[target.service];
        if self.repeats_daily[target.service] {
            return Some(self.times_of_day(target.service, aspect, 1));
        }
        if !problem.is_estimated_by_moment(service) {
            return None;
        }
        let sort = || {
            let window = Interval::new(0.0, problem.simulation.duration_s);
            let wait_s = aspect.wait_s(service);

            Arc::new(Moments::new(
                self.sunlit(target),
                window,
                wait_s,
                problem.is_estimated_by_clock(service),
            ))
        };
        Some(self.moments.get_or(&self.meter, (key(target), aspect), sort))
    }

    /// Returns the moments of a service that repeats daily. Their usual number is divided by
    /// `thinning`.
    pub(super) fn times_of_day(
        &self,
        service: usize,
        aspect: Aspect,
        thinning: usize,
    ) -> Arc<Moments> {
        let wait_s = aspect.wait_s(&self.problem.services[service]);
        // A wait smooths the count over its own length.
        let times = wait_s.map_or(CLOCK_MOMENTS, |wait_s| {
            ((TIMES_IN_A_WAIT * DAY_S / wait_s) as usize).clamp(FEWEST_TIMES_OF_DAY, CLOCK_MOMENTS)
        });
        let moments = || Arc::new(Moments::of_any_day(times / thinning, wait_s));
        self.days.get_or(&self.meter, (service, aspect, thinning), moments)
    }
}
