//! The estimator of one problem: its settings, and the caches that all the estimates share.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use wide::f32x8;

use super::aspect::{Aspect, Need, SunlitTimes};
use super::cache::Cache;
use super::copies::{CopiesKey, GroupCopies};
use super::geometry::chain::NodeSweep;
use super::geometry::sweep::{Detail, Downlinks};
use super::groups::fixed::Measured;
use super::groups::slots_in_view::SlotsInView;
use super::meter::Meter;
use super::moments::{ByMoment, Moments};
use super::precision::CountPrecision;
use super::sampled::{Carried, FlownLengths, Presence};
use super::service::peaks::Scan;
use crate::design::{Cohort, GroupOption, InOrbit, Shipment};
use crate::orbit::Formation;
use crate::problem::{DemandMap, OrbitState, Problem, Radios, RateStep, Schedule, Target};
use crate::time::seconds_between;
use crate::view::{Mask, Site, View};

/// The most moments that the cached counts may hold in all. Each takes 50 to 100 bytes.
const MOST_KEPT_MOMENTS: usize = 2_000_000;

/// A target as a cache key: its service, and the bits of its point's latitude and longitude.
pub(super) type TargetKey = (usize, u64, u64);

pub(super) type CountsKey = (TargetKey, Aspect, CountPrecision);

/// Everything that decides a flight: the given satellites in service, each optimised group with
/// which of its satellites are present, and the instant if their chances of working differ.
pub(super) type FlownKey = (Cohort, Arc<[(CopiesKey, Vec<bool>)]>, Option<u64>);

pub(super) fn key(target: Target) -> TargetKey {
    let (lat_deg, lon_deg) =
        target.point.map_or((f64::NAN, f64::NAN), |point| (point.lat_deg, point.lon_deg));
    (target.service, lat_deg.to_bits(), lon_deg.to_bits())
}

/// An orbit and a formation, with the formation's shipments if there are several that may be lost.
type FormationKey = (OrbitState, Formation, Option<Arc<[Shipment]>>);

/// The counts of formations at one target. Each target has its own lock, so threads seldom contend.
pub type CountCache = Cache<FormationKey, ByMoment>;

/// The outcome of trying to prove continuous coverage.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Continuity {
    /// Coverage is proved to be continuous.
    Shown,
    /// The service is out at some instant at this target.
    Gap(Target),
    /// No gap was found, but one could not be ruled out at this target.
    Unsettled(Target),
}

/// A cache key made of a service, the bits of an instant, and the groups of a design.
pub type DesignKey = (usize, u64, Vec<CopiesKey>);

pub(super) fn design_key(service: usize, groups: &[GroupCopies], at_s: f64) -> DesignKey {
    (service, at_s.to_bits(), groups.iter().map(GroupCopies::key).collect())
}

/// The positions of one deployment's satellites at evenly spaced instants of the window.
pub struct Snapshots {
    /// The first of the instants.
    pub(super) first_s: f64,
    /// The number of batches of eight satellites that each instant has.
    pub(super) batches: usize,
    /// Instant by instant, the three coordinates of each batch. A lane without a satellite is NaN.
    pub(super) positions_km: Vec<[f32x8; 3]>,
}

/// The geometry of a stocked formation at one target, which is the same however its slots are
/// filled.
pub struct SlotGeometry {
    /// The slots in view, at each moment or in each class of sunlight.
    pub(super) in_view: Vec<SlotsInView>,
    /// The formation's count when every slot is filled.
    pub(super) full: ByMoment,
}

/// The estimates for one problem. Each is computed when it is first asked for, and many are cached.
pub struct Estimator<'p> {
    pub problem: &'p Problem,
    pub in_orbit: Arc<InOrbit<'p>>,
    /// If set, the mask of each of a service's own places is raised to at least this.
    least_mask: Option<Mask>,
    /// If set, a satellite is usable only where it gives the data rate of this step of the service.
    rate_step: Option<usize>,
    /// Each service's steps of data rate. A service without a volume has none.
    pub rate_steps: Arc<[Vec<RateStep>]>,
    /// One estimator for each step of data rate, with `rate_step` set to it.
    pub(super) at_rates: Vec<Estimator<'p>>,
    pub(super) demand: OnceLock<Arc<DemandMap>>,
    /// The demand that each design carries, keyed also by whether the figure is a sketch.
    pub(super) carried: Cache<(DesignKey, bool), Arc<Carried>, 1000>,
    /// The places of demand that one satellite serves, by candidate.
    pub(super) presences: Cache<usize, Arc<Presence>, 400>,
    pub meter: Arc<Meter>,
    /// The outcomes of proofs, which are cached because the search and the report ask for the same.
    pub(super) continuities: Cache<DesignKey, Continuity, 1000>,
    /// The scans of large regions' grids.
    pub(super) scans: Cache<(DesignKey, Need), Arc<Scan>, 100>,
    /// The snapshots for DOP, keyed also by the stride between the deployments that were drawn.
    pub(super) snapshots: Cache<(DesignKey, usize), Arc<Vec<Snapshots>>, 5>,
    pub(super) counts: Cache<CountsKey, Arc<CountCache>>,
    /// The number of moments that `counts` holds.
    kept_moments: AtomicUsize,
    pub(super) slots: Cache<(CountsKey, OrbitState, Formation), Arc<SlotGeometry>, 4000>,
    pub(super) moments: Cache<(TargetKey, Aspect), Arc<Moments>, 1500>,
    /// For each service, whether one day stands for every day of the window.
    pub(super) repeats_daily: Vec<bool>,
    /// The moments of services that repeat daily, by service, aspect and thinning.
    pub(super) days: Cache<(usize, Aspect, usize), Arc<Moments>, 1500>,
    pub(super) darkest: Cache<(usize, SunlitTimes), Option<(Target, f64)>>,
    downlinks: Cache<usize, Arc<Downlinks>, 4>,
    /// The outage lengths from flights, by design, target and whether they are a sketch.
    pub(super) flown_lengths: Cache<(DesignKey, TargetKey, bool), Arc<FlownLengths>, 1000>,
    /// The counts of the flown satellites over the whole window.
    pub(super) measured: Cache<(TargetKey, FlownKey), Arc<Measured>>,
    /// The counts of the fixed planes with random phases, keyed also by whether they are by moment
    /// and by which planes serve.
    pub(super) random_planes: Cache<(CountsKey, bool, Vec<bool>), Arc<ByMoment>, 4000>,
    /// The counts of the flown satellites moment by moment, where the clock matters.
    pub(super) clocked: Cache<(TargetKey, Aspect, FlownKey), Arc<ByMoment>, 1500>,
    /// The sweeps of a region's stations and gateways without its point, by service, orbit and
    /// number of longitudes. Each can take a megabyte.
    pub(super) anchors: Cache<(usize, OrbitState, usize), Arc<Vec<NodeSweep>>, 64>,
}

impl<'p> Estimator<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        Self::in_steps(problem, None)
    }

    /// Makes an estimator for a plan. With a schedule, services are judged at the end of each step.
    pub fn in_steps(problem: &'p Problem, schedule: Option<&Schedule>) -> Self {
        Self::of(Arc::new(InOrbit::new(problem, schedule)), None)
    }

    /// Returns a fresh estimator in which the services' own places have masks of at least
    /// `mask_deg`. It is used to find how high a mask a design would still serve.
    pub fn with_least_mask(&self, mask_deg: f64) -> Self {
        Self::of(self.in_orbit.clone(), Some(Mask::new(mask_deg)))
    }

    /// Returns the estimator in which a satellite must also give the data rate of a step, or this
    /// one if `step` is `None`.
    pub fn at_rate(&self, step: Option<usize>) -> &Self {
        step.map_or(self, |step| &self.at_rates[step])
    }

    /// Returns a service's radios, held to this estimator's step of data rate if it has one.
    pub(super) fn radios(&self, service: usize) -> Radios {
        let radios = self.problem.services[service].conditions.radios;
        let step = self.rate_step.and_then(|step| self.rate_steps[service].get(step));
        step.map_or(radios, |step| radios.at_rate(step.least_bps))
    }

    /// Returns the sites that must all see a satellite for it to serve a target, with this
    /// estimator's radios and least mask.
    pub(super) fn ends(&self, target: Target) -> Vec<Site> {
        let mut ends = self.problem.ends_with(target, self.radios(target.service));
        if let Some(least) = self.least_mask {
            ends.iter_mut().for_each(|site| site.raise_mask(least));
        }
        ends
    }

    pub(super) fn view(&self, target: Target) -> View {
        self.problem.view_from(target.service, self.ends(target), self.radios(target.service))
    }

    /// Returns what a sweep must work out for an aspect of a service.
    pub(super) fn detail(&self, service: usize, aspect: Aspect) -> Detail {
        let spec = &self.problem.services[service];
        match (aspect, spec.max_wait_s) {
            (Aspect::Timed, _) => Detail::Rates,
            (Aspect::Served, None) => Detail::Shares,
            (Aspect::Served, Some(wait_s)) => match self.downlinks(service) {
                Some(to) if spec.is_store_and_forward() => Detail::Delivered { wait_s, to },
                _ => Detail::Within(wait_s),
            },
        }
    }

    /// Returns the stations that a service delivers to, or `None` if it has no `deliver_to`.
    pub(super) fn downlinks(&self, service: usize) -> Option<Arc<Downlinks>> {
        let spec = &self.problem.services[service];
        if spec.deliver_to.is_empty() {
            return None;
        }
        let downlinks = || Arc::new(Downlinks::new(self.problem.receivers(spec)));
        Some(self.downlinks.get_or(&self.meter, service, downlinks))
    }

    /// Returns the places that stand for a target, each with its weight: a sample of the region if
    /// the target is a whole region, and otherwise the target itself.
    pub fn places_of(&self, target: Target) -> Vec<(Target, f64)> {
        if !self.problem.is_whole_region(target) {
            return vec![(target, 1.0)];
        }
        let places = self.problem.places_across(target.service);
        places
            .iter()
            .map(|place| (Target { point: Some(place.point), ..target }, place.weight))
            .collect()
    }

    /// Returns the weighted mean of a figure over the places that stand for a service.
    pub(super) fn mean_across(&self, service: usize, figure: impl Fn(Target) -> f64 + Sync) -> f64 {
        let places = self.places_of(Target { service, point: None });
        let parts: Vec<f64> =
            places.par_iter().map(|&(place, weight)| weight * figure(place)).collect();
        parts.iter().sum()
    }

    /// Accounts for counts that are about to be cached. It empties the cache of counts if that has
    /// grown too large.
    pub(super) fn make_room_for(&self, counts: &ByMoment) {
        if self.kept_moments.fetch_add(counts.moments(), Relaxed) > MOST_KEPT_MOMENTS {
            self.kept_moments.store(0, Relaxed);
            self.counts.clear();
        }
    }

    /// Makes an estimator, with a further one for each step of data rate. They share one meter.
    fn of(in_orbit: Arc<InOrbit<'p>>, least_mask: Option<Mask>) -> Self {
        let problem = in_orbit.problem;
        let rate_steps: Arc<[_]> =
            problem.services.iter().map(|service| problem.rate_steps(service)).collect();
        let meter = Arc::new(Meter::default());
        let steps = rate_steps.iter().map(Vec::len).max();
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
                .map(|service| in_orbit.problem.repeats_daily(service))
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

    /// Returns the groups that are in orbit already, less the copy that the last of `groups`
    /// replaces.
    pub(super) fn flying_beside(
        &self,
        groups: &[GroupCopies],
    ) -> impl Iterator<Item = GroupCopies<'_>> {
        let replaced = groups.last().and_then(|group| group.replaces);
        let left = self.in_orbit.groups.iter().enumerate().map(move |(index, purchase)| {
            GroupCopies::new(
                &purchase.option,
                purchase.timing,
                f64::from(purchase.copies - u32::from(replaced == Some(index))),
            )
        });
        left.filter(|group| group.copies > 0.0)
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
                let mut arrivals_s = attempts.flat_map(|attempt| {
                    in_orbit.arrivals_after_s(option, *timing, shipment, attempt)
                });
                arrivals_s.any(|arrival_s| span_s.contains(&arrival_s))
            })
        };
        in_orbit.flying.ages_s.iter().copied().chain(planes_s).any(|age_s| is_new(&age_s))
            || groups.iter().any(arrives)
    }

    /// Returns the options of `groups`, and then those of the groups that are in orbit already.
    pub fn options<'s>(
        &'s self,
        groups: &'s [GroupCopies],
    ) -> impl Iterator<Item = &'s GroupOption> {
        groups
            .iter()
            .map(|group| group.option)
            .chain(self.in_orbit.groups.iter().map(|purchase| &purchase.option))
    }
}
