//! A place at which designs are tried, and the windows in which a satellite serves it.

use itertools::Itertools;
use rayon::prelude::*;

use crate::earth::SPIN_RAD_S;
use crate::estimate::{Aspect, Count, Estimator, GroupCopies};
use crate::optimize::model::Check;
use crate::orbit::{Clock, Motion};
use crate::problem::Target;
use crate::sky::{self, AccessCalculator, Interval};
use crate::view::View;

/// Windows that are no further apart than this are one, which a cycle's end has cut.
const SEAM_S: f64 = 1e-3;

#[derive(Clone)]
pub struct TestPoint {
    pub check: usize,
    pub target: Target,
    pub view: View,
    downlinks: Option<View>,
    pub sunlit: Option<Vec<Interval>>,
    /// Of each satellite that is there already.
    given: Vec<Sightings>,
    /// The outage with so many satellites in view. The last holds for more, too.
    pub outages: Vec<f64>,
}

/// Of one satellite: over the place, and over the stations that it delivers to.
#[derive(Clone, Default)]
pub struct Sightings {
    pub pickups: Vec<Interval>,
    downlinks: Vec<Interval>,
}

/// How a satellite's passes fall: once, or in every cycle after a shift.
#[derive(Clone, Copy)]
pub struct Recurrence {
    pub shift_s: f64,
    pub cycle_s: f64,
}

/// The time that counts, the wait, and how much of each end of a window is not relied on.
#[derive(Clone, Copy)]
pub struct WindowSpec {
    pub horizon_s: f64,
    pub wait_s: f64,
    pub spare_s: f64,
}

impl Recurrence {
    /// In order, as far as they reach into the time up to `until_s`.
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
    /// With `base` in orbit besides, and sunlight known up to `reach_s`. The given satellites are
    /// added by [`Self::meet`].
    pub fn new(
        estimator: &Estimator,
        (index, check): (usize, Check),
        target: Target,
        base: &[GroupCopies],
        reach_s: f64,
    ) -> Self {
        // Where satellites fail, more in view than so many past the paths are taken to add nothing.
        const MOST_SPARE: usize = 12;
        let (problem, service) = (estimator.problem, &estimator.problem.services[target.service]);
        let (mut ends, paths) = (problem.ends(target), service.paths as usize);
        let sunlit = service.properties().depends_on_time.then(|| {
            sky::sunlit(&ends, &Clock::new(problem.simulation.start), Interval::new(0.0, reach_s))
        });
        // A track's passes repeat, and the Sun does not.
        ends.iter_mut().for_each(|site| site.sun_elevations_deg = None);
        let reliability = problem
            .vehicles
            .iter()
            .map(|vehicle| vehicle.reliability)
            .reduce(f64::max)
            .unwrap_or(1.0);
        let survival = reliability * problem.satellite.unfailed(check.at_s);
        let others = estimator.viewpoint(target, Aspect::Served).by_chance(base, check.at_s);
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

    /// One that is served whenever this one would be by a satellite turned by up to an angle about
    /// the Earth's axis, and no lower than a radius. It has no given satellites, needs no delivery,
    /// and keeps its sunlight only if asked.
    pub fn widened(&self, turn_rad: f64, least_radius_km: f64, keeps_sun: bool) -> Self {
        // The turn comes with a shift in time, in which the Earth turns as far.
        let shift_s = turn_rad / SPIN_RAD_S;
        let longer =
            |lit: &Interval| Interval::new((lit.start_s - shift_s).max(0.0), lit.end_s + shift_s);
        let sunlit = self
            .sunlit
            .as_ref()
            .filter(|_| keeps_sun)
            .map(|sunlit| sky::union(sunlit.iter().map(longer)));
        Self {
            view: self.view.map(|site| site.widened(turn_rad, least_radius_km)),
            downlinks: None,
            sunlit,
            given: Vec::new(),
            ..self.clone()
        }
    }

    /// Flies the satellites that are there already past each test point.
    pub fn meet(test_points: &mut [Self], given: &[Motion], clock: &Clock, reach_s: f64) {
        let flown = Self::passes(
            test_points,
            &given.iter().map(|motion| (motion.clone(), reach_s)).collect_vec(),
            clock,
        );
        for passes in flown {
            test_points
                .iter_mut()
                .zip(passes)
                .filter(|(_, own)| !own.pickups.is_empty())
                .for_each(|(test_point, own)| test_point.given.push(own));
        }
    }

    /// For each satellite, flown for so long: its passes at each test point.
    pub fn passes(
        test_points: &[Self],
        satellites: &[(Motion, f64)],
        clock: &Clock,
    ) -> Vec<Vec<Sightings>> {
        let access = AccessCalculator::new(
            test_points
                .iter()
                .map(|each| &each.view)
                .chain(test_points.iter().flat_map(|each| &each.downlinks)),
        );
        let fly = |(motion, duration_s): &(Motion, f64)| {
            let accesses = access.accesses(
                std::slice::from_ref(motion),
                clock,
                Interval::new(0.0, *duration_s),
            );
            let mut times =
                accesses.iter().map(|own| own.iter().map(|access| access.during).collect_vec());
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
        let (mut all, mut own) = (Vec::new(), Vec::new());
        for passes in &self.given {
            self.windows(passes, Recurrence { shift_s: 0.0, cycle_s: 1e15 }, spec, &mut own);
            all.extend_from_slice(&own);
        }
        all
    }

    /// Replaces `windows` with the instants from which one satellite serves in time. Returns the
    /// work that this took.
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
                let (pickups, contacts) = (
                    pickups.collect_vec(),
                    recurrence.of(&passes.downlinks, horizon_s + wait_s).collect_vec(),
                );
                let pickups = sunlit
                    .as_ref()
                    .map_or_else(|| pickups.clone(), |sunlit| sky::intersection(&pickups, sunlit));
                sky::union(
                    sky::deliveries(&pickups, &contacts, None)
                        .into_iter()
                        .map(|each| each.in_time_from(wait_s)),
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
