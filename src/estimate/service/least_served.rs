//! The point that stands for a region in which no point is ever out. The availability cannot choose
//! it, so the figure that the report will show there does.

use itertools::Itertools;
use rayon::prelude::*;

use crate::earth::Point;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::Estimator;
use crate::estimate::precision::Precision;
use crate::problem::{Region, Target};
use crate::simulate::DEFAULT_WORK;
use crate::time::DAY_S;

/// So many points are tried. They are as far apart as can be, so they include the region's ends.
const POINTS_FOR_WAIT: usize = 32;
const POINTS_FOR_VOLUME: usize = 12;
/// The flight that compares their waits is no longer than this, and takes about this much work.
const LONGEST_FLIGHT_S: f64 = 7.0 * DAY_S;
const FLIGHT_WORK: f64 = DEFAULT_WORK / 16.0;
const DEPLOYMENTS: [usize; 2] = [1, 4];

impl Estimator<'_> {
    /// Returns the point, among a few, that waits longest. For a service that cannot wait, it is
    /// the one with the least daily volume, or else the middle.
    pub(super) fn least_served(
        &self,
        service: usize,
        region: &Region,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Point {
        let targets = |count: usize| {
            let points = region.spread_from(region.middle(), count).into_iter();
            points.map(|point| Target { service, point: Some(point) }).collect_vec()
        };
        let point = match self.problem.services[service].max_wait_s {
            Some(wait_s) => {
                self.longest_waiting(service, region, groups, wait_s, at_s).or_else(|| {
                    self.longest_waiting_in_trials(&targets(POINTS_FOR_WAIT), groups, at_s)
                })
            }
            None if self.problem.services[service].has_volume() => {
                self.least_volume(&targets(POINTS_FOR_VOLUME), groups, at_s)
            }
            None => None,
        };
        point.unwrap_or_else(|| region.middle())
    }

    fn longest_waiting_in_trials(
        &self,
        targets: &[Target],
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Option<Point> {
        let duration_s = self.problem.simulation.duration_s.min(LONGEST_FLIGHT_S);
        let records =
            self.fly_past(targets, (groups, at_s), duration_s, (FLIGHT_WORK, DEPLOYMENTS))?;
        let waits_s = records.iter().map(|record| record.total.waits.longest_s);
        targets[waits_s.position_max_by(f64::total_cmp)?].point
    }

    fn least_volume(&self, targets: &[Target], groups: &[GroupCopies], at_s: f64) -> Option<Point> {
        let bytes = |&target: &Target| self.bytes_per_day(Precision::Sketch, target, groups, at_s);
        let volumes: Vec<f64> = targets.par_iter().map(bytes).collect();
        targets[volumes.into_iter().position_min_by(f64::total_cmp)?].point
    }
}
