//! The predicted figures of a design for one service, as the report states them.

use super::figures::UNPROVED_OUTAGE;
use super::region_survey::WorstPlaces;
use crate::design::GroupOption;
use crate::earth::Point;
use crate::estimate::aspect::{Aspect, Need};
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator};
use crate::estimate::precision::Precision;
use crate::orbit::Placement;
use crate::problem::{GroupKind, LengthLimit, Service, Statistic, Target};

/// An outage below this may be only the allowance for a gap that was not found, so the proof is
/// asked whether there is a real one.
const MAY_BE_UNPROVED: f64 = 1e-3;

/// A statistic of the lengths of outages that a service limits.
#[derive(Debug, Clone, Copy)]
pub struct LengthFigure {
    pub limit: LengthLimit,
    /// The value that is compared with the limit: that of the worst point, or the region's mean.
    pub length_s: f64,
    /// The error of `length_s`, where it comes from flights.
    pub error_s: f64,
    /// The value at the worst point.
    pub worst_s: f64,
    /// The worst point, unless it is the assessment's target.
    pub worst_at: Option<Point>,
}

/// The predicted figures of one service. For a region, they are those of its worst point.
#[derive(Debug, Clone)]
pub struct Assessment {
    pub target: Target,
    /// The outage as the requirement counts it: within the wait if there is one, and as the mean
    /// across the region if that is asked for.
    pub outage: f64,
    /// The error of `outage`, where it comes from samples of DOP or of flows.
    pub sampling_error: f64,
    /// The outage at the target. It differs from `outage` only where that is a region's mean.
    pub worst_outage: f64,
    /// The outage at the target, without the wait.
    pub plain_outage: f64,
    /// The mean length of an outage. It is zero without outages, and infinite if none ends.
    pub mean_outage_s: f64,
    /// The mean time between outages: the share of time served, over the rate of outages (Rinehart
    /// and Robbins 1962, equation (9)).
    pub mean_uptime_s: f64,
    pub region_mean_outage: Option<f64>,
    /// The daily volume, if the service has one: as its requirement counts it, or else at the
    /// target.
    pub bytes_per_day: Option<f64>,
    /// One figure for each of the service's limits on lengths, in their order.
    pub lengths: Vec<LengthFigure>,
    /// Whether the service must never be out, and a gap could be neither found nor ruled out.
    pub unsettled: bool,
    /// The outage after a rare run of failures or lost launches; zero where there are none to be
    /// had.
    pub tail_risk_outage: f64,
    /// Whether the outage and all the lengths are within the service's limits.
    pub holds: bool,
}

impl Assessment {
    /// Returns an assessment whose figures were not worked out.
    pub fn unknown(target: Target) -> Self {
        Self {
            target,
            outage: f64::NAN,
            sampling_error: 0.0,
            worst_outage: f64::NAN,
            plain_outage: f64::NAN,
            mean_outage_s: f64::NAN,
            mean_uptime_s: f64::NAN,
            region_mean_outage: None,
            bytes_per_day: None,
            lengths: Vec::new(),
            unsettled: false,
            tail_risk_outage: f64::NAN,
            holds: false,
        }
    }

    pub fn length(&self, statistic: Statistic) -> Option<&LengthFigure> {
        self.lengths.iter().find(|figure| figure.limit.statistic == statistic)
    }

    /// Returns the place that a simulation should look at: the target, or the place with the
    /// longest outages or the least volume if the availability has nothing to show.
    pub fn to_fly(&self, service: &Service) -> Target {
        let strain = |figure: &&LengthFigure| figure.worst_s / figure.limit.most_s;
        let tightest = self.lengths.iter().max_by(|a, b| strain(a).total_cmp(&strain(b)));
        let is_never_out = self.outage == 0.0 && service.max_wait_s.is_none();
        let elsewhere = if service.availability == 0.0 || is_never_out {
            tightest.and_then(|figure| figure.worst_at)
        } else {
            None
        };
        Target { point: elsewhere.or(self.target.point), ..self.target }
    }
}

/// A service's outage as its requirement counts it, and the target that has it.
#[derive(Debug, Clone, Copy)]
pub struct WorstOutage {
    pub target: Target,
    pub outage: f64,
    pub region_mean_outage: Option<f64>,
    unsettled: bool,
}

impl Estimator<'_> {
    /// Flies the satellites with known positions past every service that has no region, and caches
    /// the counts.
    pub fn measure_stations(&self, groups: &[GroupCopies], at_s: f64) {
        let plain = itertools::Itertools::positions(self.problem.services.iter(), |service| {
            service.region.is_none()
        });
        self.measure(
            &plain.map(|service| Target { service, point: None }).collect::<Vec<_>>(),
            groups,
            at_s,
        );
    }

    /// Whether a design has groups whose least counts may together be more than a proof finds.
    fn has_unproved_groups(&self, service: &Service, groups: &[GroupCopies]) -> bool {
        let at_local_time = |option: &GroupOption| {
            matches!(self.problem.placement_of(option.candidate), Placement::AtLocalTime(_))
        };
        !service.has_proof(GroupKind::Unplaced) || self.options(groups).any(at_local_time)
    }

    /// Returns a service's outage as its requirement counts it. An outage of zero has been proved,
    /// between grid points too.
    pub fn worst_outage(&self, index: usize, groups: &[GroupCopies], at_s: f64) -> WorstOutage {
        let service = &self.problem.services[index];
        if service.must_never_be_out() && self.continuity(index, groups, at_s) == Continuity::Shown
        {
            let point = service.region.as_ref().map(|region| region.middle());
            return WorstOutage {
                target: Target { service: index, point },
                outage: 0.0,
                region_mean_outage: point.map(|_| 0.0),
                unsettled: false,
            };
        }
        let WorstPlaces { peaks, region_mean: region_mean_outage } =
            self.worst(index, Need::Availability, groups, at_s);
        let (mut target, mut outage) = peaks[0];
        let mut unsettled = false;
        if service.must_never_be_out()
            && outage > 0.0
            && outage < MAY_BE_UNPROVED
            && let outcome @ (Continuity::Gap(open) | Continuity::Unsettled(open)) =
                self.continuity(index, groups, at_s)
        {
            let is_unseen =
                |at| self.figure_to(Precision::Fine, at, Need::Availability, groups, at_s) == 0.0;
            let lacks_proof =
                self.has_unproved_groups(service, groups) && is_unseen(target) && is_unseen(open);
            unsettled = (outcome == Continuity::Unsettled(open) || lacks_proof)
                && self.poor_geometry(target, groups, at_s, Precision::Fine).value == 0.0;
            let there = self.figure(open, Need::Availability, groups, at_s).max(UNPROVED_OUTAGE);
            (target, outage) = if there > outage { (open, there) } else { (target, outage) };
        }
        WorstOutage { target, outage, region_mean_outage, unsettled }
    }

    /// Returns the figure for one limit on lengths, given the assessment's target and the mean
    /// outage there.
    fn length_figure(
        &self,
        limit: LengthLimit,
        (target, mean_outage_s): (Target, f64),
        groups: &[GroupCopies],
        at_s: f64,
    ) -> LengthFigure {
        let service = &self.problem.services[target.service];
        let need = Need::Length(limit.statistic);
        let judged = need.judged_at(self.problem, target);
        let (length_s, error_s, (worst, worst_s)) = if need.is_flown(service) {
            let flown = self.flown_length(Precision::Fine, (judged, limit.statistic), groups, at_s);
            (flown.judged.value, flown.judged.error, (flown.worst.0, flown.worst.1.value))
        } else if service.is_averaged() {
            let worst = self.worst_of_sample((target.service, need), groups, at_s);
            (self.figure(judged, need, groups, at_s), 0.0, worst)
        } else if need == Need::VOLUME {
            let worst = self.worst(target.service, need, groups, at_s).peaks[0];
            (worst.1, 0.0, worst)
        } else {
            let is_never_out = mean_outage_s == 0.0;
            let mut worst = (target, mean_outage_s);
            if target.point.is_some() && !is_never_out {
                let elsewhere = self.worst(target.service, need, groups, at_s).peaks[0];
                if elsewhere.1 > mean_outage_s {
                    worst = elsewhere;
                }
            }
            (worst.1, 0.0, worst)
        };
        let worst_at = if worst == target { None } else { worst.point };
        LengthFigure { limit, length_s, error_s, worst_s, worst_at }
    }

    /// Returns a service's daily volume, if it has one. With a least volume it follows from the
    /// time that the transfer takes. Otherwise it is worked out at the worst place, or as the
    /// region's mean.
    fn judged_bytes(
        &self,
        (judged, worst): (Target, Target),
        lengths: &[LengthFigure],
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Option<f64> {
        let service = &self.problem.services[worst.service];
        let transfer = lengths.iter().find(|figure| figure.limit.statistic == Statistic::Transfer);
        if let Some((transfer, least_bytes)) = transfer.zip(service.min_daily_bytes) {
            return Some(least_bytes * transfer.limit.most_s / transfer.length_s);
        }
        let target = if service.is_averaged() { judged } else { worst };
        service.has_volume().then(|| self.bytes_per_day(Precision::Fine, target, groups, at_s))
    }

    /// Works out all the predicted figures of the service at `index`, for a design at `at_s`.
    pub fn assess(&self, index: usize, groups: &[GroupCopies], at_s: f64) -> Assessment {
        let service = &self.problem.services[index];
        let WorstOutage { target: judged, outage, mut region_mean_outage, unsettled } =
            self.worst_outage(index, groups, at_s);
        let mut target = judged;
        let mut worst_outage = outage;
        if service.needs_flow() {
            // Its simulation follows one place for the times without any satellite: the busiest.
            let map = self.demand_map();
            let demand = if service.region.is_some() { map.of(index) } else { None };
            let places = demand.map(|demand| demand.places.clone());
            let by_demand =
                |&a: &usize, &b: &usize| map.demands_bps[a].total_cmp(&map.demands_bps[b]);
            target.point =
                places.and_then(|places| places.max_by(by_demand)).map(|place| map.points[place]);
            region_mean_outage = target.point.map(|_| outage);
        } else if service.is_averaged() {
            (target, worst_outage) =
                self.worst_of_sample((index, Need::Availability), groups, at_s);
            (worst_outage, region_mean_outage) = (worst_outage.max(outage), Some(outage));
        } else if let Some(region) = service.region.as_deref()
            && outage == 0.0
            && (service.max_wait_s.is_some() || service.has_volume())
        {
            target.point = Some(self.least_served(index, region, groups, at_s));
        }
        let timed = self.viewpoint(target, Aspect::Timed).design(groups, at_s);
        let paths = if service.demand.is_some() { 1 } else { service.paths as usize };
        let is_never_out = outage == 0.0 && service.max_wait_s.is_none();
        let mean_outage_s = if is_never_out { 0.0 } else { timed.mean_outage_s(paths) };
        let length = |&limit| self.length_figure(limit, (target, mean_outage_s), groups, at_s);
        let lengths: Vec<_> = service.length_limits.iter().map(length).collect();
        Assessment {
            bytes_per_day: self.judged_bytes((judged, target), &lengths, groups, at_s),
            target,
            outage,
            sampling_error: self.sampling_error((judged, Need::Availability), outage, groups, at_s),
            worst_outage,
            plain_outage: if service.max_wait_s.is_some() {
                service.outage(&timed.share).min(1.0)
            } else {
                worst_outage
            },
            mean_outage_s,
            mean_uptime_s: match is_never_out {
                true => f64::INFINITY,
                false => (1.0 - timed.short_of(paths)).max(0.0) / timed.rise_from(paths - 1),
            },
            region_mean_outage,
            unsettled,
            // What a rare run adds at the worst place stands for what it adds to a mean.
            tail_risk_outage: (self.tail_risk_outage(target, groups, at_s)
                - (worst_outage - outage))
                .max(0.0),
            holds: outage <= service.allowed_outage()
                && lengths.iter().all(|figure| figure.length_s <= figure.limit.most_s),
            lengths,
        }
    }
}
