//! The lengths of outages that have no formula, from flying a few deployments of a design.

use std::sync::Arc;

use itertools::Itertools;

use crate::estimate::aspect::Need;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Estimator, design_key, key};
use crate::estimate::precision::Precision;
use crate::estimate::sampled::{FlownLength, FlownLengths, Sampled, student_t_factor};
use crate::orbit::Motion;
use crate::problem::{GridPoint, Injection, Statistic, Target, merged};
use crate::simulate::{Deployment, Flight, Lengths, Origin, ServiceRecord, Spread, trial_rng};
use crate::time::DAY_S;

/// The seed of these deployments. No simulation has it by default, so a simulation's trials are an
/// independent check on them.
const SEED: u64 = u64::MAX;
/// The number of deployments that are flown first.
pub const FIRST_DEPLOYMENTS: usize = 4;
/// The fewest and the most deployments that are flown if the first do not settle the figures.
const DEPLOYMENTS: [usize; 2] = [12, 128];
/// Within that range, as many are flown as take this much of [`Flight::work`].
const WORK: f64 = 4e7;
/// A figure is settled if its error is no more than this share of it.
const SMALL_ERROR: f64 = 0.015;
/// A figure is also settled if it misses its limit by this many times its error.
const CLEAR_MISS: f64 = 1.5;
/// This much of [`Flight::work`] is one unit of the meter's work.
const WORK_PER_LOOK: f64 = 20.0;
/// The most places that a sketch flies its one deployment past.
pub const SKETCHED_PLACES: usize = 6;
/// A sketch is flown for at least this long, if the window is as long.
const SKETCHED_S: f64 = 7.0 * DAY_S;
/// A sketch is also flown for at least this many times the service's longest limit, within the
/// window.
const SKETCHED_LIMITS: f64 = 20.0;

/// Returns a statistic with the half width of its Student's t interval over the deployments.
fn sampled(lengths: &Lengths) -> Sampled {
    let errors = student_t_factor(lengths.deviations_s.len());
    let error = if lengths.value_s.is_finite() { errors * lengths.error_s() } else { 0.0 };
    Sampled { value: lengths.value_s, error }
}

impl Estimator<'_> {
    /// Returns a function from a deployment's number to its satellites. They are the same in every
    /// run.
    pub fn deployments<'s>(
        &'s self,
        groups: &'s [GroupCopies],
        at_s: f64,
    ) -> impl Fn(usize) -> Vec<Motion> + Sync + 's {
        let purchases = groups.iter().map(|group| group.as_purchase(at_s)).collect_vec();
        move |number| {
            let mut rng = trial_rng(SEED, number as u64);
            let mut deployment =
                Deployment::draw(&self.in_orbit, &purchases, Injection::default(), &mut rng);
            for (index, group) in groups.iter().enumerate() {
                deployment.lose(Origin::Bought(index), group.missing.clone());
                if let Some(flying) = group.replaces {
                    let all = 0..group.option.satellites() as usize;
                    deployment.lose(Origin::Bought(groups.len() + flying), all);
                }
            }
            deployment.motions(at_s)
        }
    }

    /// Flies deployments past some targets, and returns each target's record, or `None` if the
    /// meter gives up. It flies as many as take `work`, between `fewest` and `most`, or only one if
    /// nothing in the design is random.
    pub fn fly_past(
        &self,
        targets: &[Target],
        (groups, at_s): (&[GroupCopies], f64),
        duration_s: f64,
        (work, [fewest, most]): (f64, [usize; 2]),
    ) -> Option<Vec<ServiceRecord>> {
        let mut flight = Flight::uncontended(self.problem, targets, duration_s);
        flight.cutoff = self.meter.cutoff();
        let motions = self.deployments(groups, at_s);
        let purchases = groups.iter().map(|group| group.as_purchase(at_s)).collect_vec();
        let work_each = flight.work(&motions(0));
        let deployments = match Deployment::is_random(&self.in_orbit, &purchases, at_s) {
            true => ((work / work_each) as usize).clamp(fewest, most),
            false => 1,
        };
        self.meter.spend((deployments as f64 * work_each / WORK_PER_LOOK) as usize);
        if self.meter.must_give_up() {
            return None;
        }
        // A flight that the cutoff ends must reach the meter too, or it would be kept as a miss.
        let records = flight.records(deployments, motions);
        if self.meter.must_give_up() { None } else { records }
    }

    /// Returns how long a sketch of a service is flown for.
    pub(in crate::estimate) fn sketched_s(&self, service: usize) -> f64 {
        let limits = self.problem.services[service].length_limits.iter();
        let wanted_s =
            limits.map(|limit| SKETCHED_LIMITS * limit.most_s).fold(SKETCHED_S, f64::max);
        wanted_s.min(self.problem.simulation.duration_s)
    }

    /// Flies a design past a place or a whole region, and returns the mean, median and longest
    /// outage. It flies more deployments if the first leave a limit unsettled. It is `None` if the
    /// meter gives up.
    fn lengths_by_flight(
        &self,
        is_sketch: bool,
        target: Target,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Option<FlownLengths> {
        let is_whole = self.problem.is_whole_region(target);
        let mut places: Vec<GridPoint> = Vec::new();
        if is_whole {
            let all = self.problem.places_across(target.service);
            places = if is_sketch { merged(&all, SKETCHED_PLACES, false) } else { all.to_vec() };
        }
        let mut targets =
            places.iter().map(|place| Target { point: Some(place.point), ..target }).collect_vec();
        if !is_whole {
            targets.push(target);
        }
        let service = &self.problem.services[target.service];
        let is_averaged = is_whole && service.is_averaged();
        let length = |records: &[ServiceRecord], statistic: Statistic| {
            let figures = records.iter().map(|record| sampled(&record.statistic(statistic)));
            let at_most = |(_, figure): &(Target, Sampled)| figure.value + figure.error;
            let worst = targets.iter().copied().zip(figures);
            let worst = worst.max_by(|a, b| at_most(a).total_cmp(&at_most(b)))?;
            let spread = Spread { places: &places, records };
            let judged = if is_averaged { sampled(&spread.statistic(statistic)) } else { worst.1 };
            Some(FlownLength { statistic, judged, worst })
        };
        let fly = |duration_s: f64, deployments: [usize; 2]| {
            let records =
                self.fly_past(&targets, (groups, at_s), duration_s, (WORK, deployments))?;
            let all = [Statistic::Mean, Statistic::Median, Statistic::Longest];
            Some(FlownLengths {
                by_statistic: all
                    .into_iter()
                    .filter_map(|statistic| length(&records, statistic))
                    .collect(),
            })
        };
        if is_sketch {
            return fly(self.sketched_s(target.service), [1, 1]);
        }
        let window_s = self.problem.simulation.duration_s;
        let first = fly(window_s, [FIRST_DEPLOYMENTS; 2])?;
        let is_open =
            |&FlownLength { statistic, judged: Sampled { value, error }, .. }: &FlownLength| {
                let is_near = |limit_s: f64| value - CLEAR_MISS * error <= limit_s;
                Need::Length(statistic).is_flown(service)
                    && service.length_limit_s(statistic).is_some_and(is_near)
                    && error > SMALL_ERROR * value
            };
        if first.by_statistic.iter().any(is_open) {
            fly(window_s, DEPLOYMENTS)
        } else {
            Some(first)
        }
    }

    /// Returns one statistic of outage lengths from flights, at a place or over a whole region. It
    /// is infinite if the meter gives up.
    pub(in crate::estimate) fn flown_length(
        &self,
        precision: Precision,
        (target, statistic): (Target, Statistic),
        groups: &[GroupCopies],
        at_s: f64,
    ) -> FlownLength {
        let is_sketch = precision == Precision::Sketch;
        let lengths_key = (design_key(target.service, groups, at_s), key(target), is_sketch);
        let fly = || {
            Arc::new(self.lengths_by_flight(is_sketch, target, groups, at_s).unwrap_or_default())
        };
        let flown = self.flown_lengths.get_or(&self.meter, lengths_key, fly);
        let endless = Sampled { value: f64::INFINITY, error: 0.0 };
        let found = flown.by_statistic.iter().find(|length| length.statistic == statistic).copied();
        found.unwrap_or(FlownLength { statistic, judged: endless, worst: (target, endless) })
    }

    /// Returns the longest gap of one short flight, at a service's worst place or as the mean
    /// across its region. It is good for ranking designs, and proves nothing.
    pub fn sketched_longest_s(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> f64 {
        let asked = (Target { service, point: None }, Statistic::Longest);
        self.flown_length(Precision::Sketch, asked, groups, at_s).judged.value
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::cutoff::Cutoff;
    use crate::problem::Problem;

    /// The flight takes seconds, so the cutoff comes in the middle of it.
    #[test]
    fn a_flight_that_the_cutoff_ends_is_no_result() {
        let problem = Problem::from_toml(
            "stations.site = { lat = 40, lon = 0 }\nsimulation.duration = '1 yr'
            service = [{ stations = 'site', swath = '100 km', max_median_revisit = '1 h' }]
            [[orbit]]\nname = 'o'\naltitude = '500 km'\ninclination = 50
            flying = [{ satellites = 2000, age = '1 d' }]",
        )
        .unwrap();
        let estimator = Estimator::new(&problem);
        let median = (Target { service: 0, point: None }, Statistic::Median);
        let cutoff = Cutoff::default().within(Duration::from_millis(100));
        let fly = || estimator.flown_length(Precision::Fine, median, &[], 0.0);
        assert!(estimator.meter.before(&cutoff, fly).is_none());
    }
}
