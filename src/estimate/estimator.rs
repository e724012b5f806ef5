//! The estimates of one problem, and what they remember.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rayon::prelude::*;
use wide::f32x8;

use super::aspect::{Aspect, Need};
use super::cache::Cache;
use super::copies::{CopiesKey, GroupCopies};
use super::geometry::chain::NodeSweep;
use super::geometry::sweep::{Detail, Downlinks};
use super::groups::fixed::Measured;
use super::groups::slots_in_view::SlotsInView;
use super::meter::Meter;
use super::moments::{ByMoment, CLOCK_MOMENTS, Moments};
use super::precision::CountPrecision;
use super::sampled::{Carried, FlownLengths, Presence};
use super::service::peaks::Scan;
use crate::design::{Cohort, GroupOption, InOrbit, Shipment};
use crate::earth::Point;
use crate::orbit::{Clock, Formation};
use crate::problem::{DemandMap, OrbitState, Problem, Radios, RateStep, Schedule, Target};
use crate::sky::{self, Interval};
use crate::time::{DAY_S, seconds_between};
use crate::view::{Mask, Site, View};

/// A day that stands for all is looked at so many times within a wait, and no fewer times in all.
const TIMES_IN_A_WAIT: f64 = 20.0;
const FEWEST_TIMES_OF_DAY: usize = 240;

/// The counts that are kept have no more moments than this, which take 50 to 100 bytes each.
const MOST_KEPT_MOMENTS: usize = 2_000_000;

/// A target as a key: its service, and its point's bits.
pub(super) type TargetKey = (usize, u64, u64);

pub(super) type CountsKey = (TargetKey, Aspect, CountPrecision);

/// All that decides a flight: the given satellites in service, each optimised group with its
/// satellites that are present, and the instant if their chances of working differ.
pub(super) type FlownKey = (Cohort, Arc<[(CopiesKey, Vec<bool>)]>, Option<u64>);

pub(super) fn key(target: Target) -> TargetKey {
    let (lat_deg, lon_deg) =
        target.point.map_or((f64::NAN, f64::NAN), |point| (point.lat_deg, point.lon_deg));
    (target.service, lat_deg.to_bits(), lon_deg.to_bits())
}

/// An orbit and a formation, with its shipments where those split it and may fail.
type FormationKey = (OrbitState, Formation, Option<Arc<[Shipment]>>);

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

/// A service, an instant, and the groups of a design.
pub type DesignKey = (usize, u64, Vec<CopiesKey>);

pub(super) fn design_key(service: usize, groups: &[GroupCopies], at_s: f64) -> DesignKey {
    (service, at_s.to_bits(), groups.iter().map(GroupCopies::key).collect())
}

/// One deployment at evenly spread instants of the window.
pub struct Snapshots {
    pub(super) first_s: f64,
    /// In each instant.
    pub(super) batches: usize,
    /// Instant by instant, the three coordinates of eight satellites at a time. A place without a
    /// satellite is NaN.
    pub(super) positions_km: Vec<[f32x8; 3]>,
}

/// What a stocked formation offers a target: its slots at each moment or class of sunlight, and its
/// count when they are all filled.
pub struct SlotGeometry {
    pub(super) in_view: Vec<SlotsInView>,
    pub(super) full: ByMoment,
}

/// Estimates for one problem, computed when first asked for.
pub struct Estimator<'p> {
    pub problem: &'p Problem,
    pub in_orbit: Arc<InOrbit<'p>>,
    /// Raises the masks of the services' own places.
    least_mask: Option<Mask>,
    /// Makes a satellite usable only where it gives the rate of this step of each service's.
    rate_step: Option<usize>,
    /// By service. They are empty where it has no volume.
    pub rate_steps: Arc<[Vec<RateStep>]>,
    /// One for each of those steps.
    pub(super) at_rates: Vec<Estimator<'p>>,
    pub(super) demand: OnceLock<Arc<DemandMap>>,
    /// With whether it is a sketch.
    pub(super) carried: Cache<(DesignKey, bool), Arc<Carried>, 1000>,
    pub(super) presences: Cache<usize, Arc<Presence>, 400>,
    pub meter: Arc<Meter>,
    /// Of the designs asked about, since the search and the report ask the same.
    pub(super) continuities: Cache<DesignKey, Continuity, 1000>,
    pub(super) scans: Cache<(DesignKey, Need), Arc<Scan>, 100>,
    /// With the stride of the deployments that were drawn.
    pub(super) snapshots: Cache<(DesignKey, usize), Arc<Vec<Snapshots>>, 5>,
    pub(super) counts: Cache<CountsKey, Arc<CountCache>>,
    /// Of those.
    kept_moments: AtomicUsize,
    pub(super) slots: Cache<(CountsKey, OrbitState, Formation), Arc<SlotGeometry>, 4000>,
    moments: Cache<(TargetKey, Aspect), Arc<Moments>, 1500>,
    /// By service.
    pub(super) repeats_daily: Vec<bool>,
    days: Cache<(usize, Aspect, usize), Arc<Moments>, 1500>,
    darkest: Cache<usize, Option<(Target, f64)>>,
    downlinks: Cache<usize, Arc<Downlinks>, 4>,
    /// Of a design, at a target, and whether it is a sketch.
    pub(super) flown_lengths: Cache<(DesignKey, TargetKey, bool), Arc<FlownLengths>, 1000>,
    pub(super) measured: Cache<(TargetKey, FlownKey), Arc<Measured>>,
    /// With whether they are by moment, and the planes that serve.
    pub(super) random_planes: Cache<(CountsKey, bool, Vec<bool>), Arc<ByMoment>, 4000>,
    /// What is measured, where the clock matters.
    pub(super) clocked: Cache<(TargetKey, Aspect, FlownKey), Arc<ByMoment>, 1500>,
    /// A region's stations and gateways alone, by service, orbit and longitudes. Each can take
    /// a megabyte.
    pub(super) anchors: Cache<(usize, OrbitState, usize), Arc<Vec<NodeSweep>>, 64>,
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

    /// The estimates in which a satellite must also give the rate of one of a service's steps.
    pub fn at_rate(&self, step: Option<usize>) -> &Self {
        step.map_or(self, |step| &self.at_rates[step])
    }

    pub(super) fn radios(&self, service: usize) -> Radios {
        let radios = self.problem.services[service].conditions.radios;
        let step = self.rate_step.and_then(|step| self.rate_steps[service].get(step));
        step.map_or(radios, |step| radios.at_rate(step.least_bps))
    }

    pub(super) fn ends(&self, target: Target) -> Vec<Site> {
        let mut ends = self.problem.ends_with(target, self.radios(target.service));
        self.least_mask
            .into_iter()
            .for_each(|least| ends.iter_mut().for_each(|site| site.raise_mask(least)));
        ends
    }

    pub(super) fn view(&self, target: Target) -> View {
        self.problem.view_from(target.service, self.ends(target), self.radios(target.service))
    }

    pub(super) fn detail(&self, service: usize, aspect: Aspect) -> Detail {
        let own = &self.problem.services[service];
        match (aspect, own.max_wait_s) {
            (Aspect::Timed, _) => Detail::Rates,
            (Aspect::Served, None) => Detail::Shares,
            (Aspect::Served, Some(wait_s)) => match self.downlinks(service) {
                Some(to) if own.is_store_and_forward() => Detail::Delivered { wait_s, to },
                _ => Detail::Within(wait_s),
            },
        }
    }

    /// `None` without a `deliver_to`.
    pub(super) fn downlinks(&self, service: usize) -> Option<Arc<Downlinks>> {
        let own = &self.problem.services[service];
        let downlinks = || Arc::new(Downlinks::new(self.problem.receivers(own)));
        (!own.deliver_to.is_empty()).then(|| self.downlinks.get_or(&self.meter, service, downlinks))
    }

    /// Of some places of a service, the one where the Sun alone causes most outage, and that
    /// outage; or its mean, where that counts. `None` if the time makes no difference to it.
    pub fn darkest(&self, service: usize) -> Option<(Target, f64)> {
        const SPREAD_POINTS: usize = 12;
        let own = &self.problem.services[service];
        let search = || {
            if own.is_averaged() {
                let unlit = |target| self.unlit_share(target);
                return Some((Target { service, point: None }, self.mean_across(service, unlit)));
            }
            let points = own.region.as_ref().map_or(vec![None], |region| {
                // The longest nights and days are at the highest latitudes.
                let extremes = region
                    .grid
                    .iter()
                    .map(|each| each.point)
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
        own.properties()
            .depends_on_time
            .then(|| self.darkest.get_or(&self.meter, service, search))
            .flatten()
    }

    /// Each place that stands for a target, with its weight: those of a whole region, or else itself.
    pub fn places_of(&self, target: Target) -> Vec<(Target, f64)> {
        if !self.problem.is_whole_region(target) {
            return vec![(target, 1.0)];
        }
        let places = self.problem.places_across(target.service);
        places.iter().map(|own| (Target { point: Some(own.point), ..target }, own.weight)).collect()
    }

    pub(super) fn mean_across(&self, service: usize, figure: impl Fn(Target) -> f64 + Sync) -> f64 {
        let places = self.places_of(Target { service, point: None });
        let parts: Vec<f64> =
            places.par_iter().map(|&(own, weight)| weight * figure(own)).collect();
        parts.iter().sum()
    }

    /// The share of instants from which the Sun rules out the whole wait.
    fn unlit_share(&self, target: Target) -> f64 {
        let (problem, service) = (self.problem, &self.problem.services[target.service]);
        Moments::unlit_share(
            &self.sunlit(target),
            Interval::new(0.0, problem.simulation.duration_s),
            service.max_wait_s,
        )
    }

    fn sunlit(&self, target: Target) -> Vec<Interval> {
        let (clock, span) = (
            Clock::new(self.problem.simulation.start),
            Interval::new(0.0, self.problem.flown_duration_s()),
        );
        sky::sunlit(&self.problem.ends(target), &clock, span)
    }

    /// `None` where the time makes no difference.
    pub(super) fn moments(&self, target: Target, aspect: Aspect) -> Option<Arc<Moments>> {
        let (problem, service) = (self.problem, &self.problem.services[target.service]);
        if self.repeats_daily[target.service] {
            return Some(self.times_of_day(target.service, aspect, 1));
        }
        let sort = || {
            let (window, wait_s) =
                (Interval::new(0.0, problem.simulation.duration_s), aspect.wait_s(service));

            Arc::new(Moments::new(
                self.sunlit(target),
                window,
                wait_s,
                problem.is_estimated_by_clock(service),
            ))
        };
        problem
            .is_estimated_by_moment(service)
            .then(|| self.moments.get_or(&self.meter, (key(target), aspect), sort))
    }

    /// Forgets all the counts, if keeping these too would take too much memory.
    pub(super) fn make_room_for(&self, counts: &ByMoment) {
        if self.kept_moments.fetch_add(counts.moments(), Relaxed) > MOST_KEPT_MOMENTS {
            self.kept_moments.store(0, Relaxed);
            self.counts.clear();
        }
    }

    /// The moments of a service that repeats daily, with so many times fewer in a sketch.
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

    fn of(in_orbit: Arc<InOrbit<'p>>, least_mask: Option<Mask>) -> Self {
        let problem = in_orbit.problem;
        let rate_steps: Arc<[_]> =
            problem.services.iter().map(|own| problem.rate_steps(own)).collect();
        let (meter, steps) = (Arc::new(Meter::default()), rate_steps.iter().map(Vec::len).max());
        let new = || Self::empty(in_orbit.clone(), least_mask, rate_steps.clone(), meter.clone());
        let at_rates = (0..steps.unwrap_or(0)).map(|step| Self { rate_step: Some(step), ..new() });
        Self { at_rates: at_rates.collect(), ..new() }
    }

    fn empty(
        in_orbit: Arc<InOrbit<'p>>,
        least_mask: Option<Mask>,
        rate_steps: Arc<[Vec<RateStep>]>,
        meter: Arc<Meter>,
    ) -> Self {
        Self {
            problem: in_orbit.problem,
            repeats_daily: in_orbit
                .problem
                .services
                .iter()
                .map(|own| in_orbit.problem.repeats_daily(own))
                .collect(),
            days: Cache::new(),
            kept_moments: AtomicUsize::new(0),
            in_orbit,
            least_mask,
            rate_step: None,
            rate_steps,
            at_rates: Vec::new(),
            demand: OnceLock::new(),
            carried: Cache::new(),
            presences: Cache::new(),
            meter,
            continuities: Cache::new(),
            scans: Cache::new(),
            snapshots: Cache::new(),
            counts: Cache::new(),
            slots: Cache::new(),
            moments: Cache::new(),
            darkest: Cache::new(),
            downlinks: Cache::new(),
            flown_lengths: Cache::new(),
            measured: Cache::new(),
            random_planes: Cache::new(),
            clocked: Cache::new(),
            anchors: Cache::new(),
        }
    }

    /// The groups that fly already, less the one that `groups` stands in for.
    pub(super) fn flying_beside(
        &self,
        groups: &[GroupCopies],
    ) -> impl Iterator<Item = GroupCopies<'_>> {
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

    /// Whether any satellite may serve at the end of a span of the mission, and not at its start.
    pub fn has_arrivals(&self, groups: &[GroupCopies], span_s: Range<f64>) -> bool {
        let in_orbit = &self.in_orbit;
        let is_new = |&age_s: &f64| {
            in_orbit.in_service(age_s, span_s.end) && !in_orbit.in_service(age_s, span_s.start)
        };
        let planes_s = self
            .problem
            .fixed_planes
            .iter()
            .map(|plane| seconds_between(plane.launched, self.problem.epoch()));
        let arrives = |GroupCopies { option, timing, .. }: &GroupCopies| {
            option.shipments.iter().any(|shipment| {
                let attempts = shipment.attempts(self.problem, *timing);
                let mut arrivals_s = attempts
                    .flat_map(|each| in_orbit.arrivals_after_s(option, *timing, shipment, each));
                arrivals_s.any(|arrival_s| span_s.contains(&arrival_s))
            })
        };
        in_orbit.flying.ages_s.iter().copied().chain(planes_s).any(|age_s| is_new(&age_s))
            || groups.iter().any(arrives)
    }

    /// Those of the groups, and those that fly already.
    pub fn options<'s>(
        &'s self,
        groups: &'s [GroupCopies],
    ) -> impl Iterator<Item = &'s GroupOption> {
        groups
            .iter()
            .map(|each| each.option)
            .chain(self.in_orbit.groups.iter().map(|purchase| &purchase.option))
    }
}
