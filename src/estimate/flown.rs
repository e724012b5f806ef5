//! The satellites whose positions are known: fleets, planes with given phases, and a design's
//! optimised ones.
//!
//! They keep to one clock, so they are flown together over the window, as one group.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::aspect::Aspect;
use super::copies::GroupCopies;
use super::count::Count;
use super::estimator::{Estimator, FlownKey, key};
use super::groups::fixed::{self, Measured, Watch};
use super::groups::reliability::Reliability;
use super::moments::{ByMoment, Moments};
use super::precision::CountPrecision;
use crate::design::{Flying, InOrbit, PlaneLoad};
use crate::earth::Point;
use crate::orbit::{Clock, Motion};
use crate::problem::{Region, Shortcut, Target};
use crate::view::View;

/// So many share each propagation of the satellites; more would only take memory and leave a core
/// idle.
const TARGETS_PER_FLIGHT: usize = 1000;

fn optimized<'g>(
    in_orbit: &'g InOrbit,
    groups: &'g [GroupCopies<'g>],
    at_s: f64,
) -> impl Iterator<Item = (&'g GroupCopies<'g>, f64)> + Clone {
    let survivals = groups
        .iter()
        .filter(|each| each.is_flown() && each.copies > 0.0)
        .map(move |each| (each, each.survival(in_orbit, at_s)));
    survivals.filter(|(_, survival)| *survival > 0.0)
}

impl Estimator<'_> {
    /// For each satellite of an optimised group, whether it is neither missing nor still drifting
    /// to its plane.
    fn presence(&self, group: &GroupCopies, at_s: f64) -> Vec<bool> {
        let arrivals_s =
            self.in_orbit.satellite_arrivals_s(group.option, group.timing).into_iter().enumerate();
        arrivals_s
            .map(|(index, arrival_s)| arrival_s < at_s && !group.missing.contains(&index))
            .collect()
    }

    /// Those in service. With `only_certain`, those that may be absent are left out.
    pub fn flown_motions(
        &self,
        groups: &[GroupCopies],
        at_s: f64,
        only_certain: bool,
    ) -> Vec<Motion> {
        let Flying { motions, ages_s, .. } = &self.in_orbit.flying;
        let are_given_wanted = !only_certain || self.problem.satellite.unfailed(at_s) == 1.0;
        let serving = motions
            .iter()
            .zip(ages_s)
            .filter(|(_, age_s)| are_given_wanted && self.in_orbit.in_service(**age_s, at_s));
        let mut flown: Vec<Motion> = serving.map(|(motion, _)| motion.clone()).collect();
        for (each, survival) in optimized(&self.in_orbit, groups, at_s) {
            let is_wanted =
                !only_certain || survival == 1.0 && !each.option.may_be_lost(self.problem);
            let present = each
                .option
                .keplers(self.problem)
                .zip(self.presence(each, at_s))
                .filter(|(_, is_there)| is_wanted && *is_there);
            let present = present.map(|(kepler, _)| Motion::Kepler(kepler)).collect_vec();
            flown.extend(std::iter::repeat_n(present, each.copies.ceil() as usize).flatten());
        }
        flown
    }

    /// Whether each works with the same chance, and by itself. Their count can then be thinned
    /// afterwards.
    fn are_alike(&self, groups: &[GroupCopies], at_s: f64) -> bool {
        optimized(&self.in_orbit, groups, at_s).all(|(each, survival)| {
            survival == self.problem.satellite.unfailed(at_s)
                && !each.option.may_be_lost(self.problem)
        })
    }

    /// In the order of the motions; `None` if they are alike.
    fn reliability(&self, groups: &[GroupCopies], at_s: f64) -> Option<Reliability> {
        if self.are_alike(groups, at_s) {
            return None;
        }
        let given = self.flown_motions(&[], at_s, false).len();
        let mut reliability = Reliability::in_orbit(given, self.problem.satellite.unfailed(at_s));
        for (each, _) in optimized(&self.in_orbit, groups, at_s)
            .flat_map(|own| std::iter::repeat_n(own, own.0.copies.ceil() as usize))
        {
            let mut presence = self.presence(each, at_s).into_iter();
            for shipment in each.option.shipments.iter() {
                let present = |load: &PlaneLoad| {
                    let own = presence.by_ref().take(load.satellites as usize);
                    own.filter(|is_there| *is_there).count()
                };
                let outcomes = self.in_orbit.outcomes(each.option, each.timing, shipment, at_s);
                reliability
                    .add(&shipment.loads.iter().map(present).collect_vec(), outcomes.into_vec());
            }
        }
        Some(reliability)
    }

    fn flown_key(&self, groups: &[GroupCopies], at_s: f64) -> FlownKey {
        let optimized = optimized(&self.in_orbit, groups, at_s)
            .map(|(each, _)| (each.key(), self.presence(each, at_s)));
        let instant = (!self.are_alike(groups, at_s)).then_some(at_s.to_bits());
        (self.in_orbit.cohort(at_s), optimized.collect(), instant)
    }

    pub(super) fn has_flown(&self, groups: &[GroupCopies]) -> bool {
        !self.in_orbit.flying.motions.is_empty() || groups.iter().any(|each| each.is_flown())
    }

    /// Flies them for all of these targets at once, which is far cheaper than one at a time.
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

    /// None, if the meter has given up.
    fn motions_for_flight(&self, targets: usize, groups: &[GroupCopies], at_s: f64) -> Vec<Motion> {
        let satellites = if self.meter.must_give_up() {
            Vec::new()
        } else {
            self.flown_motions(groups, at_s, false)
        };
        self.meter
            .spend(targets * fixed::flight_work(&satellites, self.problem.flown_duration_s()));
        satellites
    }

    fn fly(&self, targets: &[Target], groups: &[GroupCopies], at_s: f64) -> Vec<Arc<Measured>> {
        let (simulation, satellites) =
            (&self.problem.simulation, self.motions_for_flight(targets.len(), groups, at_s));
        if self.meter.has_given_up() {
            let nothing = Arc::new(Measured { plain: Count::exactly(0), waited: None });
            return vec![nothing; targets.len()];
        }
        let watches = targets
            .iter()
            .map(|&target| Watch::of(self.problem, target.service, self.view(target)))
            .collect_vec();
        let measured = fixed::measure(
            &satellites,
            self.reliability(groups, at_s).as_ref(),
            Clock::new(simulation.start),
            simulation.duration_s,
            &watches,
            &self.meter,
        );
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

    /// Of some points of a region, one at which these satellites alone leave about the longest
    /// wait, up to `wait_s`.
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
        let (simulation, mut points) = (
            &self.problem.simulation,
            self.has_flown(groups).then(|| region.spread_from(region.middle(), TRIED))?,
        );
        let (satellites, mut passed_s, mut kept_s) =
            (self.motions_for_flight(2 * TRIED, groups, at_s), 0.0, wait_s);
        for _ in 0..HALVINGS {
            let tried_s = f64::midpoint(passed_s, kept_s);
            let watch = |&point: &Point| Watch {
                wait_s: Some(tried_s),
                ..Watch::of(
                    self.problem,
                    service,
                    self.view(Target { service, point: Some(point) }),
                )
            };
            let measured = fixed::measure(
                &satellites,
                None,
                Clock::new(simulation.start),
                simulation.duration_s,
                &points.iter().map(watch).collect_vec(),
                &self.meter,
            );
            let waiting = points
                .iter()
                .zip(measured)
                .filter(|(_, own)| own.count(Aspect::Served).share_of(0) > 0.0)
                .map(|(&point, _)| point)
                .collect_vec();
            if waiting.is_empty() {
                kept_s = tried_s
            } else {
                (points, passed_s) = (waiting, tried_s)
            }
        }
        points.first().copied()
    }

    /// Takes a measurement that was made elsewhere, of the given satellites in service `at_s`.
    pub fn remember(&self, target: Target, at_s: f64, measured: Measured) {
        self.measured.insert((key(target), self.flown_key(&[], at_s)), Arc::new(measured));
    }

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

    /// Their count with that of the planes at random phases, for counts below the service's paths.
    /// Each satellite has this share of its usual survival.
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

    /// The same of the satellites that are flown, alone.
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
        let survival = share * self.problem.satellite.unfailed(at_s);
        let left = if self.are_alike(groups, at_s) { survival } else { share };
        let keep = self.problem.services[target.service].paths as usize;
        self.flown_count(target, aspect, moments, groups, at_s).thinned(left, keep)
    }

    /// And of the planes at random phases, alone.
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
                Some(moments) => fixed::random_planes_by_moment(
                    problem,
                    &planes,
                    view,
                    &detail,
                    moments,
                    &self.meter,
                ),
                None => fixed::random_planes(
                    problem,
                    &planes,
                    view,
                    &detail,
                    precision.is_sketch,
                    &self.meter,
                )
                .into(),
            })
        };
        let planes = ByMoment::clone(&self.random_planes.get_or(
            &self.meter,
            ((key(target), aspect, precision), moments.is_some(), used),
            count_planes,
        ));
        let keep = problem.services[target.service].paths as usize;
        planes.thinned(share * problem.satellite.unfailed(at_s), keep)
    }
}
