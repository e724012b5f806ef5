//! A design against a service: its predicted figures, and where it falls short.

use rayon::prelude::*;

use super::figures::{Need, UNPROVED_OUTAGE};
use super::worst_places::WorstPlaces;
use crate::earth::Point;
use crate::estimate::aspect::Aspect;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator};
use crate::estimate::precision::Precision;
use crate::problem::{Region, Target};

/// A smaller outage may be only the allowance for a gap that was not found, so the proof is asked
/// which it is.
const MAY_BE_UNPROVED: f64 = 1e-3;

/// What a service is held to.
#[derive(Debug, Clone, Copy)]
pub struct Allowance {
    pub outage: f64,
    /// The mean outage may be so many times the service's limit on it.
    pub stretch: f64,
}

/// When a region is searched between its grid points.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Depth {
    /// Only while the design may still pass.
    UntilMissed,
    Thorough,
}

/// How one need stands at one place.
#[derive(Debug, Clone, Copy)]
pub struct Slack {
    pub target: Target,
    pub need: Need,
    /// The share of satellites to spare; the need is missed if this is negative.
    pub margin: f64,
    /// False where a need is neither shown to hold nor shown to fail.
    pub certain: bool,
}

/// The predicted service, at the worst point of a region.
#[derive(Debug, Clone)]
pub struct Assessment {
    pub target: Target,
    /// As the requirement counts it, so within the wait if there is one.
    pub outage: f64,
    /// How far off that may be, where DOP is sampled.
    pub sampling_error: f64,
    pub plain_outage: f64,
    /// Zero without outages, infinite if none ends.
    pub mean_outage_s: f64,
    pub mean_uptime_s: f64,
    pub region_mean_outage: Option<f64>,
    /// Over the region, where the service limits it.
    pub worst_mean_outage_s: Option<f64>,
    /// Where that is, unless it is at the target.
    pub longest_at: Option<Point>,
    /// No gap was found in a service that must never be out, but none could be ruled out.
    pub unsettled: bool,
    /// The outage after a rare run of failures or lost launches; zero where there are none to be
    /// had.
    pub tail_risk_outage: f64,
    pub holds: bool,
}

impl Assessment {
    /// One whose figures were not worked out.
    pub fn unknown(target: Target) -> Self {
        Self {
            target,
            outage: f64::NAN,
            sampling_error: 0.0,
            plain_outage: f64::NAN,
            mean_outage_s: f64::NAN,
            mean_uptime_s: f64::NAN,
            region_mean_outage: None,
            worst_mean_outage_s: None,
            longest_at: None,
            unsettled: false,
            tail_risk_outage: f64::NAN,
            holds: false,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct WorstOutage {
    pub target: Target,
    pub outage: f64,
    pub region_mean_outage: Option<f64>,
    unsettled: bool,
}

impl Estimator<'_> {
    /// Flies the given satellites for every service that has no region.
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

    /// Each of a service's needs at its worst places.
    pub fn slacks(
        &self,
        service: usize,
        groups: &[GroupCopies],
        at_s: f64,
        allowance: Allowance,
        depth: Depth,
    ) -> Vec<Slack> {
        let (allowed, mut slacks) = (allowance.outage, Vec::new());
        if allowed == 0.0 {
            if let outcome @ (Continuity::Gap(target) | Continuity::Unsettled(target)) =
                self.continuity(service, groups, at_s)
            {
                slacks.push(Slack {
                    target,
                    need: Need::NeverOut,
                    margin: -1.0,
                    certain: outcome == Continuity::Gap(target)
                        || self.poor_geometry(target, groups, at_s, Precision::Fine).share > 0.0,
                });
            }
            return slacks;
        }
        for (target, outage) in self
            .worst(service, Need::Availability, groups, at_s, |outage| {
                depth == Depth::UntilMissed && outage > allowed
            })
            .peaks
        {
            // A sampled figure must hold with its error, and is known to miss only by more than
            // that.
            let error = self.sampling_error(target, outage, groups, at_s);
            let (certain, outage) =
                (error == 0.0 || outage - error > allowed, (outage + error).min(1.0));
            let margin = outage.ln() / allowed.ln() - 1.0;
            // The comparison decides; the logarithms could round a miss to zero.
            let margin =
                if outage > allowed { margin.min(-f64::MIN_POSITIVE) } else { margin.max(0.0) };
            slacks.push(Slack { target, need: Need::Availability, margin, certain });
        }
        let limit_s = self.problem.services[service]
            .max_mean_outage_s
            .map(|limit_s| limit_s * allowance.stretch);
        if let Some(limit_s) = limit_s.filter(|limit_s| limit_s.is_finite()) {
            let worst = self
                .worst(service, Need::MeanOutage, groups, at_s, |mean_s| {
                    depth == Depth::UntilMissed && mean_s > limit_s
                })
                .peaks;
            slacks.extend(worst.into_iter().map(|(target, mean_s)| Slack {
                target,
                need: Need::MeanOutage,
                margin: limit_s / mean_s - 1.0,
                certain: true,
            }));
        }
        slacks
    }

    /// Where no point is ever out, the middle of a region stands for all. With a wait, it is the
    /// point among a few that has a satellite in view least often, since that tends to wait
    /// longest.
    fn least_covered(
        &self,
        service: usize,
        region: &Region,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Point {
        const TRIED: usize = 12;
        let Some(wait_s) = self.problem.services[service].max_wait_s else {
            return region.middle();
        };
        if let Some(point) = self.longest_waiting(service, region, groups, wait_s, at_s) {
            return point;
        }
        let outage = |point: Point| {
            (
                point,
                self.viewpoint(Target { service, point: Some(point) }, Aspect::Timed)
                    .design(groups, at_s)
                    .share_of(0),
            )
        };
        let outages: Vec<_> =
            region.spread_from(region.middle(), TRIED).into_par_iter().map(outage).collect();
        outages
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(region.middle(), |(point, _)| point)
    }

    /// An outage of zero has been proved, between grid points too.
    pub fn worst_outage(&self, index: usize, groups: &[GroupCopies], at_s: f64) -> WorstOutage {
        let service = &self.problem.services[index];
        if service.must_never_be_out() && self.continuity(index, groups, at_s) == Continuity::Shown
        {
            let point = service
                .region
                .as_ref()
                .map(|region| self.least_covered(index, region, groups, at_s));
            return WorstOutage {
                target: Target { service: index, point },
                outage: 0.0,
                region_mean_outage: point.map(|_| 0.0),
                unsettled: false,
            };
        }
        let WorstPlaces { peaks, region_mean: region_mean_outage } =
            self.worst(index, Need::Availability, groups, at_s, |outage| outage == 1.0);
        let ((mut target, mut outage), mut unsettled) = (peaks[0], false);
        if service.must_never_be_out()
            && outage > 0.0
            && outage < MAY_BE_UNPROVED
            && let outcome @ (Continuity::Gap(open) | Continuity::Unsettled(open)) =
                self.continuity(index, groups, at_s)
        {
            unsettled = outcome == Continuity::Unsettled(open)
                && self.poor_geometry(target, groups, at_s, Precision::Fine).share == 0.0;
            let there = self.figure(open, Need::Availability, groups, at_s).max(UNPROVED_OUTAGE);
            (target, outage) = if there > outage { (open, there) } else { (target, outage) };
        }
        WorstOutage { target, outage, region_mean_outage, unsettled }
    }

    pub fn assess(&self, index: usize, groups: &[GroupCopies], at_s: f64) -> Assessment {
        let service = &self.problem.services[index];
        let WorstOutage { target, outage, region_mean_outage, unsettled } =
            self.worst_outage(index, groups, at_s);
        let (timed, paths) =
            (self.viewpoint(target, Aspect::Timed).design(groups, at_s), service.paths as usize);
        let mean_outage_s = timed.mean_outage_s(paths);
        let longer_elsewhere = service
            .max_mean_outage_s
            .and(target.point)
            .map(|_| self.worst(index, Need::MeanOutage, groups, at_s, |_| false).peaks[0])
            .filter(|(_, longest_s)| *longest_s > mean_outage_s);
        let worst_mean_outage_s = service
            .max_mean_outage_s
            .map(|_| longer_elsewhere.map_or(mean_outage_s, |(_, longest_s)| longest_s));
        Assessment {
            target,
            outage,
            sampling_error: self.sampling_error(target, outage, groups, at_s),
            plain_outage: if service.max_wait_s.is_some() {
                service.outage(&timed.share).min(1.0)
            } else {
                outage
            },
            mean_outage_s,
            mean_uptime_s: (1.0 - timed.short_of(paths)).max(0.0) / timed.rise_from(paths - 1),
            region_mean_outage,
            worst_mean_outage_s,
            longest_at: longer_elsewhere.and_then(|(there, _)| there.point),
            unsettled,
            tail_risk_outage: self.tail_risk_outage(target, groups, at_s),
            holds: outage <= service.allowed_outage()
                && worst_mean_outage_s <= service.max_mean_outage_s,
        }
    }
}
