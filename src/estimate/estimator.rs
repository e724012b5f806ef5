//! The estimates of one problem, and what they remember.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::aspect::Aspect;
use super::cache::Cache;
use super::copies::GroupCopies;
use super::count::Count;
use super::geometry::chain::NodeSweep;
use super::groups::fixed::{self, Measured, Watch};
use super::meter::Meter;
use super::moments::{ByMoment, Moments};
use crate::design::{Cohort, Flying, GroupOption, InOrbit, Launch};
use crate::orbit::{Clock, Formation, Motion};
use crate::problem::{Placed, Problem, Schedule, Target};
use crate::sky::{self, Interval};
use crate::view::{Mask, Site, View};

/// So many share each propagation of the satellites; more would only take memory and leave a core idle.
const TARGETS_PER_FLIGHT: usize = 1000;

/// A target as a key: its service, and its point's bits.
type TargetKey = (usize, u64, u64);

pub(super) fn key(target: Target) -> TargetKey {
    let (lat_deg, lon_deg) = target.point.map_or((0.0, 0.0), |point| (point.lat_deg, point.lon_deg));
    (target.service, lat_deg.to_bits(), lon_deg.to_bits())
}

/// The launches are part of the key only where they split the formation and may fail.
type FormationKey = (usize, Formation, SmallVec<[Launch; 1]>);

/// What is known for one target. Each has its own lock, so threads seldom meet.
pub type CountCache = Cache<FormationKey, ByMoment>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Continuity {
    Shown,
    /// The service is out at some instant here.
    Gap(Target),
    /// No gap was found, and none could be ruled out here.
    Unsettled(Target),
}

/// A service, an instant, and each group's option, survival, copies, missing satellites and the group that it replaces.
pub type DesignKey = (usize, u64, Vec<(GroupOption, u64, u64, Range<usize>, Option<usize>)>);

pub(super) fn design_key(problem: &Problem, service: usize, groups: &[GroupCopies], at_s: f64) -> DesignKey {
    let key = |each: &GroupCopies| {
        (
            each.option.clone(),
            each.timing.survival(problem, at_s).to_bits(),
            each.copies.to_bits(),
            each.missing.clone(),
            each.replaces,
        )
    };
    (service, at_s.to_bits(), groups.iter().map(key).collect())
}

/// One deployment at evenly spread instants of the window.
pub struct Snapshots {
    pub(super) first_s: f64,
    pub(super) satellites: usize,
    /// Instant by instant.
    pub(super) positions_km: Vec<[f32; 3]>,
}

/// Estimates for one problem, computed when first asked for.
pub struct Estimator<'p> {
    pub problem: &'p Problem,
    pub in_orbit: Arc<InOrbit<'p>>,
    /// Raises the masks of the services' own places.
    least_mask: Option<Mask>,
    pub meter: Meter,
    /// Of the designs asked about, since the search and the report ask the same.
    pub(super) continuities: Cache<DesignKey, Continuity, 1000>,
    pub(super) snapshots: Cache<DesignKey, Arc<Vec<Snapshots>>, 4>,
    pub(super) counts: Cache<(TargetKey, Aspect), Arc<CountCache>>,
    moments: Cache<(TargetKey, Aspect), Arc<Moments>, 1500>,
    measured: Cache<(TargetKey, Cohort), Arc<Measured>>,
    random_planes: Cache<(TargetKey, Aspect, Vec<bool>), Arc<Count>>,
    /// Both of those, where the clock matters.
    clocked: Cache<(TargetKey, Aspect, Cohort, Vec<bool>), Arc<ByMoment>, 1500>,
    /// A region's stations and gateways alone, by service, candidate and longitudes. Each can take a megabyte.
    pub(super) anchors: Cache<(usize, usize, usize), Arc<Vec<NodeSweep>>, 64>,
}

impl<'p> Estimator<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        Self::in_steps(problem, None)
    }

    /// With a schedule, services are judged at the end of each of its steps.
    pub fn in_steps(problem: &'p Problem, schedule: Option<&Schedule>) -> Self {
        Self::of(Arc::new(InOrbit::new(problem, schedule)), None)
    }

    /// For asking how high a mask a design would still serve.
    pub fn with_least_mask(&self, mask_deg: f64) -> Self {
        Self::of(self.in_orbit.clone(), Some(Mask::new(mask_deg)))
    }

    pub(super) fn ends(&self, target: Target) -> Vec<Site> {
        let mut ends = self.problem.ends(target);
        self.least_mask.into_iter().for_each(|least| ends.iter_mut().for_each(|site| site.raise_mask(least)));
        ends
    }

    pub(super) fn view(&self, target: Target) -> View {
        self.problem.view_from(target.service, self.ends(target))
    }

    /// `None` where the time makes no difference.
    pub(super) fn moments(&self, target: Target, aspect: Aspect) -> Option<Arc<Moments>> {
        let (problem, service) = (self.problem, &self.problem.services[target.service]);
        let sort = || {
            let (window, wait_s) = (Interval::new(0.0, problem.simulation.duration_s), aspect.wait_s(service));
            let (clock, span) = (Clock::new(problem.simulation.start), Interval::new(0.0, problem.flown_duration_s()));
            Arc::new(Moments::new(
                sky::sunlit(&problem.ends(target), &clock, span),
                window,
                wait_s,
                problem.is_estimated_by_clock(service),
            ))
        };
        problem.is_estimated_by_moment(service).then(|| self.moments.get_or(&self.meter, (key(target), aspect), sort))
    }

    fn of(in_orbit: Arc<InOrbit<'p>>, least_mask: Option<Mask>) -> Self {
        Self {
            problem: in_orbit.problem,
            in_orbit,
            least_mask,
            meter: Meter::default(),
            continuities: Cache::new(),
            snapshots: Cache::new(),
            counts: Cache::new(),
            moments: Cache::new(),
            measured: Cache::new(),
            random_planes: Cache::new(),
            clocked: Cache::new(),
            anchors: Cache::new(),
        }
    }

    /// The groups that fly already, less the one that `groups` stands in for.
    pub(super) fn flying_beside(&self, groups: &[GroupCopies]) -> impl Iterator<Item = GroupCopies<'_>> {
        let replaced = groups.last().and_then(|each| each.replaces);
        let left = self.in_orbit.groups.iter().enumerate().map(move |(index, purchase)| {
            GroupCopies::new(
                &purchase.option,
                purchase.timing,
                f64::from(purchase.copies - u32::from(replaced == Some(index))),
            )
        });
        left.filter(|each| each.copies > 0.0)
    }

    /// Those of the groups, and those that fly already.
    pub fn options<'s>(&'s self, groups: &'s [GroupCopies]) -> impl Iterator<Item = &'s GroupOption> {
        groups.iter().map(|each| each.option).chain(self.in_orbit.groups.iter().map(|purchase| &purchase.option))
    }

    /// Flies the given satellites for all of these targets at once, which is far cheaper than one at a time.
    pub fn measure(&self, targets: &[Target], at_s: f64) {
        if self.in_orbit.flying.motions.is_empty() {
            return;
        }
        let cohort = self.in_orbit.cohort(at_s);
        let is_missing = |target: &Target| {
            !self.problem.is_estimated_by_clock(&self.problem.services[target.service])
                && self.measured.get(&(key(*target), cohort)).is_none()
        };
        let missing: Vec<Target> = targets.iter().copied().filter(is_missing).collect();
        missing.par_chunks(TARGETS_PER_FLIGHT).for_each(|targets| drop(self.fly(targets, at_s)));
    }

    fn fly(&self, targets: &[Target], at_s: f64) -> Vec<Arc<Measured>> {
        if self.meter.must_give_up() {
            let discarded = Arc::new(Measured { plain: Count::exactly(0), waited: None });
            return vec![discarded; targets.len()];
        }
        let (simulation, watches) = (
            &self.problem.simulation,
            targets.iter().map(|&target| Watch::of(self.problem, target.service, self.view(target))),
        );
        let measured = fixed::measure(
            &self.flown(targets.len(), at_s),
            Clock::new(simulation.start),
            simulation.duration_s,
            &watches.collect_vec(),
        );
        targets.iter().zip(measured).map(|(&target, measured)| self.remember(target, at_s, measured)).collect()
    }

    /// The given satellites that are in service.
    pub(super) fn given_motions(&self, at_s: f64) -> Vec<Motion> {
        let Flying { motions, ages_s, .. } = &self.in_orbit.flying;
        let serving = motions.iter().zip(ages_s).filter(|(_, age_s)| self.in_orbit.in_service(**age_s, at_s));
        serving.map(|(motion, _)| motion.clone()).collect()
    }

    /// The same, for a flight past so many targets.
    fn flown(&self, targets: usize, at_s: f64) -> Vec<Motion> {
        let satellites = self.given_motions(at_s);
        self.meter.spend(targets * fixed::flight_work(&satellites, self.problem.flown_duration_s()));
        satellites
    }

    /// Takes a measurement that was made elsewhere, of the satellites in service `at_s`.
    pub fn remember(&self, target: Target, at_s: f64, measured: Measured) -> Arc<Measured> {
        let measured = Arc::new(measured);
        self.measured.insert((key(target), self.in_orbit.cohort(at_s)), measured.clone());
        measured
    }

    /// The count of the fleets and placed planes, each working with chance `survival`, for counts below the service's paths.
    pub(super) fn fixed_count(
        &self,
        target: Target,
        view: &View,
        aspect: Aspect,
        at_s: f64,
        survival: f64,
    ) -> ByMoment {
        let (problem, service) = (self.problem, &self.problem.services[target.service]);
        let (mut count, keep) = (Count::exactly(0), service.paths as usize);
        let is_used = |plane: &&Placed| self.in_orbit.is_random_and_serving(plane, at_s);
        let (used, planes) = (
            problem.placed.iter().map(|plane| is_used(&plane)).collect(),
            problem.placed.iter().filter(is_used).collect_vec(),
        );
        if let Some(moments) = problem.has_fixed_satellites().then(|| self.moments(target, aspect)).flatten() {
            let by_moment = || {
                let satellites = if self.meter.must_give_up() { Vec::new() } else { self.flown(1, at_s) };
                let flown = fixed::measure_by_moment(problem, &satellites, target, aspect, &moments);
                Arc::new(flown.and(
                    &fixed::random_planes_by_moment(problem, &planes, view, &aspect.detail(problem, service), &moments),
                    usize::MAX,
                ))
            };
            let counts =
                self.clocked.get_or(&self.meter, (key(target), aspect, self.in_orbit.cohort(at_s), used), by_moment);
            return ByMoment::clone(&counts).map(|count| count.thinned(survival, keep));
        }
        if !self.in_orbit.flying.motions.is_empty() {
            let known = self.measured.get(&(key(target), self.in_orbit.cohort(at_s)));
            let measured = known.unwrap_or_else(|| self.fly(&[target], at_s).swap_remove(0));
            count = measured.count(aspect).thinned(survival, keep);
        }
        if !planes.is_empty() {
            let count_planes =
                || Arc::new(fixed::random_planes(problem, &planes, view, &aspect.detail(problem, service)));
            let planes = self.random_planes.get_or(&self.meter, (key(target), aspect, used), count_planes);
            count = count.and(&planes.thinned(survival, keep), keep);
        }
        count.into()
    }
}
