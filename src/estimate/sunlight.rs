//! How the Sun and the clock bear on a service: the moments of each target, and the place that the
//! Sun rules out most.

use std::f64::consts::TAU;
use std::sync::Arc;

use itertools::Itertools;

use super::aspect::{Aspect, SunlitTimes};
use super::estimator::{Estimator, key};
use super::geometry::plane::{Narrowing, TiltedOrbit};
use super::moments::{CLOCK_MOMENTS, Moments};
use crate::earth::Point;
use crate::orbit::{Clock, Orbit};
use crate::problem::{Candidate, Target};
use crate::sky::{self, Interval};
use crate::time::DAY_S;
use crate::view::View;

/// Where one day stands for all, it is sampled this many times within the length of a wait.
const TIMES_IN_A_WAIT: f64 = 20.0;

/// The fewest times at which such a day is sampled, however long the wait is.
const FEWEST_TIMES_OF_DAY: usize = 240;

/// A day is cut into this many steps, to find when a plane at a local time is over a place.
const OVERHEAD_STEPS: u32 = 720;
/// That is not tried if it takes more pairs of a place and a plane than this.
const MOST_OVERHEAD_PAIRS: usize = 5000;

/// The number of points, beside its northernmost and southernmost, at which a region is tried.
const SPREAD_POINTS: usize = 12;

impl Estimator<'_> {
    /// Returns the place, among a few of a service's, where the Sun causes the most outage whatever
    /// the number of satellites, and that outage. For a service that is judged by its mean, it
    /// returns the whole region and the mean. It is `None` if the service has no limits on the Sun,
    /// or if `times` asks for planes that are not all known.
    pub fn darkest(&self, service: usize, times: SunlitTimes) -> Option<(Target, f64)> {
        let spec = &self.problem.services[service];
        let search = || {
            if times == SunlitTimes::UnderPlanes && !self.can_follow_planes(service) {
                return None;
            }
            if spec.is_averaged() {
                let unlit = |target| self.unlit_share(target, times);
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
                .map(|target| (target, self.unlit_share(target, times)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
        };
        if spec.properties().depends_on_time {
            self.darkest.get_or(&self.meter, (service, times), search)
        } else {
            None
        }
    }

    /// Whether every satellite must lie in one of a few planes that keep their local times and
    /// their altitudes. That is so where only optimised satellites in such planes are on offer.
    fn can_follow_planes(&self, service: usize) -> bool {
        let problem = self.problem;
        let has_known_plane = |candidate: &Candidate| {
            problem.entries[candidate.entry].is_optimized()
                && candidate.sun_synchronous
                && candidate.orbit.placement.local_time().is_some()
                && candidate.orbit.perigee_argument_rad.is_some()
        };
        let places = match problem.services[service].is_averaged() {
            true => problem.places_across(service).len(),
            false => SPREAD_POINTS + 2,
        };
        problem.candidates.iter().all(has_known_plane)
            && (1..=MOST_OVERHEAD_PAIRS).contains(&(places * problem.candidates.len()))
            && !problem.has_flying_satellites()
            && !problem.satellite.sinks()
    }

    /// Returns the share of instants from which the Sun rules out service for the whole wait.
    fn unlit_share(&self, target: Target, times: SunlitTimes) -> f64 {
        let problem = self.problem;
        let mut sunlit = self.sunlit(target);
        if times == SunlitTimes::UnderPlanes {
            let view = self.view(target);
            let overhead = |candidate: &Candidate| self.overhead(&view, &candidate.orbit);
            let under_any = sky::union(problem.candidates.iter().flat_map(overhead));
            // A place that no plane ever reaches is left to the search, which names that cause.
            if !under_any.is_empty() {
                sunlit = sky::intersection(&sunlit, &under_any);
            }
        }
        let window = Interval::new(0.0, problem.simulation.duration_s);
        Moments::unlit_share(&sunlit, window, problem.services[target.service].max_wait_s)
    }

    /// Returns intervals that hold every instant at which a view can use some point of a plane at a
    /// local time. The middle of a step stands for all of it, since the view is widened by the
    /// Earth's turn in half a step.
    fn overhead(&self, view: &View, orbit: &Orbit) -> Vec<Interval> {
        let problem = self.problem;
        let span = Interval::new(0.0, problem.flown_duration_s());
        let Some(node_rad) = problem.shared_node_rad(orbit) else { return vec![span] };
        let first_lon_rad = node_rad - Clock::new(problem.simulation.start).sidereal_rad(0.0);
        let step_rad = TAU / f64::from(OVERHEAD_STEPS);
        let widened = view.map(|site| site.widened(step_rad / 2.0, orbit.perigee_radius_km()));
        let plane = TiltedOrbit::new(orbit);
        let is_in_view = |&step: &u32| {
            let lon_rad = first_lon_rad - step_rad * (f64::from(step) + 0.5);
            !plane.phases_in_view(&widened, lon_rad, Narrowing::default()).is_empty()
        };
        let day = Interval::new(0.0, orbit.nodal_day_s());
        let start_s = |step: u32| day.end_s * (f64::from(step) / f64::from(OVERHEAD_STEPS));
        let steps = (0..OVERHEAD_STEPS).filter(is_in_view);
        let in_day = sky::union(steps.map(|step| Interval::new(start_s(step), start_s(step + 1))));
        sky::repeated(&in_day, day, span)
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
