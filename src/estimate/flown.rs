//! The counts of the satellites whose positions are known: fleets, planes with given phases, and a
//! design's optimised satellites.
//!
//! They keep to one clock, so they are flown together over the window, as one group. The count of
//! the fixed planes with random phases is added to theirs here too.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::aspect::Aspect;
use super::copies::GroupCopies;
use super::count::Count;
use super::estimator::{Estimator, FlownKey, key};
use super::groups::fixed::{self, Measured};
use super::groups::flight::{Flight, FlightTarget, flight_work};
use super::groups::random_planes::{random_planes, random_planes_by_moment};
use super::groups::reliability::Reliability;
use super::moments::{ByMoment, Moments};
use super::precision::CountPrecision;
use crate::design::{Flying, InOrbit, PlaneLoad};
use crate::earth::Point;
use crate::orbit::{Clock, Motion};
use crate::problem::{Region, Shortcut, Target};
use crate::view::View;

/// The most targets that share one propagation of the satellites. More would only take memory and
/// leave a core idle.
const TARGETS_PER_FLIGHT: usize = 1000;

/// Returns the optimised groups that may serve at `at_s`, each with its survival.
fn optimized<'g>(
    in_orbit: &'g InOrbit,
    groups: &'g [GroupCopies<'g>],
    at_s: f64,
) -> impl Iterator<Item = (&'g GroupCopies<'g>, f64)> + Clone {
    let survivals = groups
        .iter()
        .filter(|group| group.is_flown() && group.copies > 0.0)
        .map(move |group| (group, group.survival(in_orbit, at_s)));
    survivals.filter(|(_, survival)| *survival > 0.0)
}

impl Estimator<'_> {
    /// Returns whether each satellite of an optimised group is present: neither missing nor still
    /// drifting to its plane.
    fn presence(&self, group: &GroupCopies, at_s: f64) -> Vec<bool> {
        let arrivals_s =
            self.in_orbit.satellite_arrivals_s(group.option, group.timing).into_iter().enumerate();
        arrivals_s
            .map(|(index, arrival_s)| arrival_s < at_s && !group.missing.contains(&index))
            .collect()
    }

    /// Returns the motions of the flown satellites that are in service at `at_s`. With
    /// `only_certain`, those that may have failed or been lost are left out.
    pub fn flown_motions(
        &self,
        groups: &[GroupCopies],
        at_s: f64,
        only_certain: bool,
    ) -> Vec<Motion> {
        let Flying { motions, ages_s, .. } = &self.in_orbit.flying;
        let are_given_wanted = !only_certain || self.problem.satellite.unfailed_share(at_s) == 1.0;
        let serving = motions
            .iter()
            .zip(ages_s)
            .filter(|(_, age_s)| are_given_wanted && self.in_orbit.in_service(**age_s, at_s));
        let mut flown: Vec<Motion> = serving.map(|(motion, _)| motion.clone()).collect();
        for (group, survival) in optimized(&self.in_orbit, groups, at_s) {
            let is_wanted =
                !only_certain || survival == 1.0 && !group.option.may_be_lost(self.problem);
            let present = group
                .option
                .keplers(self.problem)
                .zip(self.presence(group, at_s))
                .filter(|(_, is_there)| is_wanted && *is_there);
            let present = present.map(|(kepler, _)| Motion::Kepler(kepler)).collect_vec();
            flown.extend(std::iter::repeat_n(present, group.copies.ceil() as usize).flatten());
        }
        flown
    }

    /// Whether every flown satellite works with the same chance, independently of the others. Their
    /// count can then be thinned after the flight.
    fn are_alike(&self, groups: &[GroupCopies], at_s: f64) -> bool {
        optimized(&self.in_orbit, groups, at_s).all(|(group, survival)| {
            survival == self.problem.satellite.unfailed_share(at_s)
                && !group.option.may_be_lost(self.problem)
        })
    }

    /// Returns the chances that the flown satellites work, in the order of their motions. It is
    /// `None` if they all work independently with the same chance.
    fn reliability(&self, groups: &[GroupCopies], at_s: f64) -> Option<Reliability> {
        if self.are_alike(groups, at_s) {
            return None;
        }
        let given = self.flown_motions(&[], at_s, false).len();
        let mut reliability =
            Reliability::in_orbit(given, self.problem.satellite.unfailed_share(at_s));
        for (group, _) in optimized(&self.in_orbit, groups, at_s)
            .flat_map(|serving| std::iter::repeat_n(serving, serving.0.copies.ceil() as usize))
        {
            let mut presence = self.presence(group, at_s).into_iter();
            for shipment in group.option.shipments.iter() {
                let present = |load: &PlaneLoad| {
                    let of_load = presence.by_ref().take(load.satellites as usize);
                    of_load.filter(|is_there| *is_there).count()
                };
                let outcomes = self.in_orbit.outcomes(group.option, group.timing, shipment, at_s);
                reliability
                    .add(&shipment.loads.iter().map(present).collect_vec(), outcomes.into_vec());
            }
        }
        Some(reliability)
    }

    fn flown_key(&self, groups: &[GroupCopies], at_s: f64) -> FlownKey {
        let optimized = optimized(&self.in_orbit, groups, at_s)
            .map(|(group, _)| (group.key(), self.presence(group, at_s)));
        let instant = (!self.are_alike(groups, at_s)).then_some(at_s.to_bits());
        (self.in_orbit.cohort(at_s), optimized.collect(), instant)
    }

    /// Whether the problem or the design has any satellites with known positions.
    pub(super) fn has_flown(&self, groups: &[GroupCopies]) -> bool {
        !self.in_orbit.flying.motions.is_empty() || groups.iter().any(|group| group.is_flown())
    }

    /// Flies the satellites past all of these targets at once and caches the counts, which is far
    /// cheaper than flying for one target at a time.
    pub fn measure(&self, targets: &[Target], groups: &[GroupCopies], at_s: f64) {
        if !self.has_flown(groups) || !Shortcut::Remember.is_on() {
            return;
        }
        let flown = self.flown_key(groups, at_s);
        let is_missing = |target: &Target| {
            !self.problem.is_estimated_by_clock(&self.problem.services[target.service])
                && self.measured.get(&(key(*target), flown.clone())).is_none()
        };
        let missing: Vec<Target> = targets.iter().copied().filter(is_missing).collect();
        missing
            .par_chunks(TARGETS_PER_FLIGHT)
            .for_each(|targets| drop(self.fly(targets, groups, at_s)));
    }

    /// Returns the satellites to fly, and charges the meter for flying them past a number of
    /// targets. The list is empty if the meter gives up.
    fn motions_for_flight(&self, targets: usize, groups: &[GroupCopies], at_s: f64) -> Vec<Motion> {
        let satellites = if self.meter.must_give_up() {
            Vec::new()
        } else {
            self.flown_motions(groups, at_s, false)
        };
        self.meter.spend(targets * flight_work(&satellites, self.problem.flown_duration_s()));
        satellites
    }

    /// Returns a flight over the simulation's window, in which no satellite fails.
    pub(super) fn flight<'a>(&'a self, satellites: &'a [Motion]) -> Flight<'a> {
        let simulation = &self.problem.simulation;
        Flight {
            satellites,
            reliability: None,
            clock: Clock::new(simulation.start),
            duration_s: simulation.duration_s,
            meter: &self.meter,
        }
    }

    /// Flies the satellites past some targets, and caches and returns the count of each.
    fn fly(&self, targets: &[Target], groups: &[GroupCopies], at_s: f64) -> Vec<Arc<Measured>> {
        let satellites = self.motions_for_flight(targets.len(), groups, at_s);
        if self.meter.has_given_up() {
            let nothing = Arc::new(Measured { plain: Count::exactly(0), ..Measured::default() });
            return vec![nothing; targets.len()];
        }
        let flight_targets = targets
            .iter()
            .map(|&target| FlightTarget::of(self.problem, target.service, self.view(target)))
            .collect_vec();
        let reliability = self.reliability(groups, at_s);
        let flight = Flight { reliability: reliability.as_ref(), ..self.flight(&satellites) };
        let measured = flight.measure(&flight_targets);
        let flown = self.flown_key(groups, at_s);
        let keep = |(&target, measured): (&Target, Measured)| {
            let measured = Arc::new(measured);
            if !self.meter.has_given_up() {
                self.measured.insert((key(target), flown.clone()), measured.clone());
            }
            measured
        };
        targets.iter().zip(measured).map(keep).collect()
    }

    /// Returns the point, among a sample of a region's, at which the flown satellites alone leave
    /// about the longest wait. It bisects on the wait, up to `wait_s`. It is `None` if nothing is
    /// flown.
    pub(super) fn longest_waiting(
        &self,
        service: usize,
        region: &Region,
        groups: &[GroupCopies],
        wait_s: f64,
        at_s: f64,
    ) -> Option<Point> {
        const TRIED: usize = 60;
        const HALVINGS: usize = 7;
        if !self.has_flown(groups) {
            return None;
        }
        let mut points = region.spread_from(region.middle(), TRIED);
        let satellites = self.motions_for_flight(2 * TRIED, groups, at_s);
        let mut exceeded_s = 0.0;
        let mut enough_s = wait_s;
        for _ in 0..HALVINGS {
            let tried_s = f64::midpoint(exceeded_s, enough_s);
            let flight_target = |&point: &Point| FlightTarget {
                wait_s: Some(tried_s),
                ..FlightTarget::of(
                    self.problem,
                    service,
                    self.view(Target { service, point: Some(point) }),
                )
            };
            let measured =
                self.flight(&satellites).measure(&points.iter().map(flight_target).collect_vec());
            let waiting = points
                .iter()
                .zip(measured)
                .filter(|(_, counts)| counts.count(Aspect::Served).share_of(0) > 0.0)
                .map(|(&point, _)| point)
                .collect_vec();
            if waiting.is_empty() {
                enough_s = tried_s
            } else {
                (points, exceeded_s) = (waiting, tried_s)
            }
        }
        points.first().copied()
    }

    /// Caches a measurement that was made elsewhere, of the given satellites that are in service at
    /// `at_s`.
    pub fn remember(&self, target: Target, at_s: f64, measured: Measured) {
        self.measured.insert((key(target), self.flown_key(&[], at_s)), Arc::new(measured));
    }

    /// Returns the count of the flown satellites, by moment if `moments` are given. If they are all
    /// alike, their failures are not yet counted.
    fn flown_count(
        &self,
        target: Target,
        aspect: Aspect,
        moments: Option<&Moments>,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> ByMoment {
        let flown = self.flown_key(groups, at_s);
        let Some(moments) = moments else {
            let known = self.measured.get(&(key(target), flown));
            let measured =
                known.unwrap_or_else(|| self.fly(&[target], groups, at_s).swap_remove(0));
            return measured.count(aspect).clone().into();
        };
        let measure = || {
            let satellites = self.motions_for_flight(1, groups, at_s);
            let reliability = self
                .reliability(groups, at_s)
                .unwrap_or_else(|| Reliability::in_orbit(satellites.len(), 1.0));
            Arc::new(fixed::measure_by_moment(
                self.problem,
                &satellites,
                &reliability,
                (target, self.view(target)),
                aspect,
                moments,
                &self.meter,
            ))
        };
        ByMoment::clone(&self.clocked.get_or(&self.meter, (key(target), aspect, flown), measure))
    }

    /// Returns the count of the flown satellites together with the fixed planes at random phases,
    /// for counts below the service's paths. Each satellite has `share` of its usual survival.
    pub(super) fn fixed_count(
        &self,
        target: Target,
        view: &View,
        (aspect, precision): (Aspect, CountPrecision),
        groups: &[GroupCopies],
        at_s: f64,
        share: f64,
    ) -> ByMoment {
        if !self.has_flown(groups) && self.problem.fixed_planes.is_empty() {
            return Count::exactly(0).into();
        }
        let moments = self.moments(target, aspect);
        let moments = moments.as_deref();
        let planes = self.planes_count(target, view, (aspect, precision), moments, at_s, share);
        let keep = self.problem.services[target.service].paths as usize;
        self.flown_working(target, aspect, moments, groups, at_s, share).and(&planes, keep)
    }

    /// Returns the count of the flown satellites that work, for counts below the service's paths.
    /// Each has `share` of its usual survival.
    pub(super) fn flown_working(
        &self,
        target: Target,
        aspect: Aspect,
        moments: Option<&Moments>,
        groups: &[GroupCopies],
        at_s: f64,
        share: f64,
    ) -> ByMoment {
        if !self.has_flown(groups) {
            return Count::exactly(0).into();
        }
        let survival = share * self.problem.satellite.unfailed_share(at_s);
        let thinning = if self.are_alike(groups, at_s) { survival } else { share };
        let keep = self.problem.services[target.service].paths as usize;
        self.flown_count(target, aspect, moments, groups, at_s).thinned(thinning, keep)
    }

    /// Returns the count of the working satellites in the fixed planes at random phases, for counts
    /// below the service's paths. Each has `share` of its usual survival.
    pub(super) fn planes_count(
        &self,
        target: Target,
        view: &View,
        (aspect, precision): (Aspect, CountPrecision),
        moments: Option<&Moments>,
        at_s: f64,
        share: f64,
    ) -> ByMoment {
        let problem = self.problem;
        let used = problem
            .fixed_planes
            .iter()
            .map(|plane| self.in_orbit.is_random_and_serving(plane, at_s))
            .collect_vec();
        let planes = problem
            .fixed_planes
            .iter()
            .zip(&used)
            .filter(|(_, is_used)| **is_used)
            .map(|(plane, _)| plane)
            .collect_vec();
        if planes.is_empty() {
            return Count::exactly(0).into();
        }
        let detail = self.detail(target.service, aspect);
        let count_planes = || {
            Arc::new(match moments {
                Some(moments) => {
                    random_planes_by_moment(problem, &planes, view, &detail, moments, &self.meter)
                }
                None => {
                    random_planes(problem, &planes, view, &detail, precision.is_sketch, &self.meter)
                        .into()
                }
            })
        };
        let planes = ByMoment::clone(&self.random_planes.get_or(
            &self.meter,
            ((key(target), aspect, precision), moments.is_some(), used),
            count_planes,
        ));
        let keep = problem.services[target.service].paths as usize;
        planes.thinned(share * problem.satellite.unfailed_share(at_s), keep)
    }
}
