//! A place at which placements are judged, and the windows in which a satellite serves it.

use itertools::Itertools;
use rayon::prelude::*;

use crate::earth::SPIN_RAD_S;
use crate::estimate::{Aspect, Count, Estimator, GroupCopies};
use crate::optimize::model::Check;
use crate::orbit::{Clock, Motion};
use crate::problem::Target;
use crate::sky::{self, AccessCalculator, Interval};
use crate::view::View;

/// Windows that are no further apart than this are joined, since they are one window that the end
/// of a cycle has cut.
const SEAM_S: f64 = 1e-3;

/// One place of one check, with what is needed to tell when a satellite serves it.
#[derive(Clone)]
pub struct TestPoint {
    pub check: usize,
    pub target: Target,
    /// The view from the place, without its limits on the Sun.
    pub view: View,
    /// The view from the stations to which the service's data must be delivered, if it has any.
    downlinks: Option<View>,
    /// The times at which the service's limits on the Sun are kept, if it has any.
    pub sunlit: Option<Vec<Interval>>,
    /// The passes of each satellite that is there already.
    given: Vec<Sightings>,
    /// The outage for each number of satellites in view, allowing for failures and for the groups
    /// at random nodes. The last holds for any larger number too.
    pub outages: Vec<f64>,
}

/// The passes of one satellite: over the place, and over the stations that it delivers to.
#[derive(Clone, Default)]
pub struct Sightings {
    pub pickups: Vec<Interval>,
    downlinks: Vec<Interval>,
}

/// How a track's passes recur for one satellite: shifted by `shift_s`, and repeated every
/// `cycle_s`.
#[derive(Clone, Copy)]
pub struct Recurrence {
    pub shift_s: f64,
    pub cycle_s: f64,
}

/// How passes are turned into windows.
#[derive(Clone, Copy)]
pub struct WindowSpec {
    /// Only the time from the start up to here counts.
    pub horizon_s: f64,
    /// An instant is served if service comes within this wait.
    pub wait_s: f64,
    /// The time at each end of a window that is not relied on.
    pub spare_s: f64,
}

impl Recurrence {
    /// The shifted and repeated passes that reach into the time from zero to `until_s`, in order.
    fn of(self, passes: &[Interval], until_s: f64) -> impl Iterator<Item = Interval> {
        let offsets_s = (-1..)
            .map(move |cycle| self.shift_s + self.cycle_s * f64::from(cycle))
            .take_while(move |&offset_s| offset_s < until_s);
        let shifted = offsets_s.flat_map(move |offset_s| {
            passes
                .iter()
                .map(move |pass| Interval::new(pass.start_s + offset_s, pass.end_s + offset_s))
        });
        shifted
            .filter(move |pass| pass.end_s > 0.0 && pass.start_s < until_s)
            .map(|pass| Interval::new(pass.start_s.max(0.0), pass.end_s))
    }
}

impl TestPoint {
    /// A test point beside the groups of `base`, with its sunlight known up to `reach_s`.
    /// Satellites with known positions are added by [`Self::add_given`].
    pub fn new(
        estimator: &Estimator,
        (index, check): (usize, Check),
        target: Target,
        base: &[GroupCopies],
        reach_s: f64,
    ) -> Self {
        // Where satellites can fail, any more in view than this many beyond the paths are taken to
        // add nothing.
        const MOST_SPARE: usize = 12;
        let problem = estimator.problem;
        let service = &estimator.problem.services[target.service];
        let mut ends = problem.ends(target);
        let paths = service.paths as usize;
        let sunlit = service.properties().depends_on_time.then(|| {
            sky::sunlit(&ends, &Clock::new(problem.simulation.start), Interval::new(0.0, reach_s))
        });
        // A track's passes repeat and the Sun's do not, so sunlight is applied separately.
        ends.iter_mut().for_each(|site| site.sun_elevations_deg = None);
        let reliability = problem
            .vehicles
            .iter()
            .map(|vehicle| vehicle.reliability)
            .reduce(f64::max)
            .unwrap_or(1.0);
        let survival = reliability * problem.satellite.unfailed_share(check.at_s);
        let others = estimator.viewpoint(target, Aspect::Served).random_groups(base, check.at_s);
        let outage = |usable: usize| {
            service
                .outage(&others.and(&Count::exactly(usable).thinned(survival, paths), paths).share)
        };
        let outages =
            (0..=paths + if survival < 1.0 { MOST_SPARE } else { 0 }).map(outage).collect();
        Self {
            check: index,
            target,
            view: problem.view_from(target.service, ends, service.conditions.radios),
            downlinks: problem.downlinks(service),
            sunlit,
            given: Vec::new(),
            outages,
        }
    }

    /// A relaxed test point, for a bound. A satellite serves it whenever that satellite, turned by
    /// up to `turn_rad` about the Earth's axis, would serve this one. The satellite must be no
    /// lower than `least_radius_km`.
    ///
    /// The result has no given satellites and needs no delivery. It keeps its limits on the Sun
    /// only if `keeps_sun`.
    pub fn widened(&self, turn_rad: f64, least_radius_km: f64, keeps_sun: bool) -> Self {
        // The turn comes with a shift in time, in which the Earth turns as far.
        let shift_s = turn_rad / SPIN_RAD_S;
        let longer =
            |lit: &Interval| Interval::new((lit.start_s - shift_s).max(0.0), lit.end_s + shift_s);
        let sunlit = match &self.sunlit {
            Some(sunlit) if keeps_sun => Some(sky::union(sunlit.iter().map(longer))),
            _ => None,
        };
        Self {
            view: self.view.map(|site| site.widened(turn_rad, least_radius_km)),
            downlinks: None,
            sunlit,
            given: Vec::new(),
            ..self.clone()
        }
    }

    /// Flies the satellites that are there already past each test point, and stores their passes.
    pub fn add_given(test_points: &mut [Self], given: &[Motion], clock: &Clock, reach_s: f64) {
        let flown = Self::passes(
            test_points,
            &given.iter().map(|motion| (motion.clone(), reach_s)).collect_vec(),
            clock,
        );
        for passes in flown {
            test_points
                .iter_mut()
                .zip(passes)
                .filter(|(_, sightings)| !sightings.pickups.is_empty())
                .for_each(|(test_point, sightings)| test_point.given.push(sightings));
        }
    }

    /// For each satellite, its passes at each test point. A satellite is given as its motion and
    /// the time for which it is flown.
    pub fn passes(
        test_points: &[Self],
        satellites: &[(Motion, f64)],
        clock: &Clock,
    ) -> Vec<Vec<Sightings>> {
        let access = AccessCalculator::new(
            test_points
                .iter()
                .map(|test_point| &test_point.view)
                .chain(test_points.iter().flat_map(|test_point| &test_point.downlinks)),
        );
        let fly = |(motion, duration_s): &(Motion, f64)| {
            let accesses = access.accesses(
                std::slice::from_ref(motion),
                clock,
                Interval::new(0.0, *duration_s),
            );
            let mut times = accesses
                .iter()
                .map(|of_view| of_view.iter().map(|access| access.during).collect_vec());
            let pickups = times.by_ref().take(test_points.len()).collect_vec();
            let both = |(test_point, pickups): (&Self, _)| Sightings {
                pickups,
                downlinks: test_point
                    .downlinks
                    .as_ref()
                    .and_then(|_| times.next())
                    .unwrap_or_default(),
            };
            test_points.iter().zip(pickups).map(both).collect()
        };
        satellites.par_iter().map(fly).collect()
    }

    /// The windows of all the satellites that are there already.
    pub fn given_windows(&self, spec: WindowSpec) -> Vec<Interval> {
        let mut all = Vec::new();
        let mut of_one = Vec::new();
        for passes in &self.given {
            // These passes do not repeat, which a cycle far longer than any window stands for.
            self.windows(passes, Recurrence { shift_s: 0.0, cycle_s: 1e15 }, spec, &mut of_one);
            all.extend_from_slice(&of_one);
        }
        all
    }

    /// Replaces `windows` with the instants from which one satellite serves within the wait,
    /// trimmed at their ends as `spec` says. Returns the work that this took.
    pub fn windows(
        &self,
        passes: &Sightings,
        recurrence: Recurrence,
        spec: WindowSpec,
        windows: &mut Vec<Interval>,
    ) -> usize {
        let WindowSpec { horizon_s, wait_s, spare_s } = spec;
        windows.clear();
        if passes.pickups.is_empty() {
            return 1;
        }
        let mut add = |window: Interval| match windows.last_mut() {
            Some(last) if window.start_s <= last.end_s + SEAM_S => {
                last.end_s = last.end_s.max(window.end_s)
            }
            _ => windows.push(window),
        };
        let waited = |pass: Interval| Interval::new(pass.start_s - wait_s, pass.end_s);
        let pickups = recurrence.of(&passes.pickups, horizon_s + wait_s);
        match (&self.sunlit, &self.downlinks) {
            (None, None) => pickups.map(waited).for_each(add),
            (Some(sunlit), None) => sky::intersection(&pickups.collect_vec(), sunlit)
                .into_iter()
                .map(waited)
                .for_each(add),
            (sunlit, Some(_)) => {
                let pickups = pickups.collect_vec();
                let contacts = recurrence.of(&passes.downlinks, horizon_s + wait_s).collect_vec();
                let pickups = sunlit
                    .as_ref()
                    .map_or_else(|| pickups.clone(), |sunlit| sky::intersection(&pickups, sunlit));
                sky::union(
                    sky::deliveries(&pickups, &contacts, None)
                        .into_iter()
                        .map(|delivery| delivery.in_time_from(wait_s)),
                )
                .into_iter()
                .for_each(&mut add);
            }
        }
        windows.retain_mut(|window| {
            window.start_s = if window.start_s > 0.0 { window.start_s + spare_s } else { 0.0 };
            window.end_s =
                if window.end_s < horizon_s { window.end_s - spare_s } else { horizon_s };
            window.length_s() > 0.0
        });
        let handled = (passes.pickups.len() + passes.downlinks.len()) as f64
            * (2.0 + (horizon_s + wait_s) / recurrence.cycle_s);
        let is_plain = self.sunlit.is_none() && self.downlinks.is_none();
        2 + handled as usize / 2
            + if is_plain {
                0
            } else {
                20 + 2 * handled as usize + self.sunlit.as_ref().map_or(0, Vec::len) / 2
            }
    }
}
