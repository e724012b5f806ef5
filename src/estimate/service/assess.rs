//! A design against a service: its predicted figures, and where it falls short.

use itertools::Itertools;
use rayon::prelude::*;

use super::snapshots::{Precision, Sampled};
use super::worst::{PeakSearch, Scored, sharp_where_worst};
use crate::earth::Point;
use crate::estimate::aspect::Aspect;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator};
use crate::estimate::viewpoint::MOST_INTEGRATED_SITES;
use crate::orbit::Orbit;
use crate::problem::{Region, Shortcut, Target};
use crate::time::DAY_S;

/// Stands for an outage that was not found and could not be ruled out.
const UNPROVED_OUTAGE: f64 = 1e-9;
/// A smaller outage may be only the allowance for a gap that was not found, so the proof is asked
/// which it is.
const MAY_BE_UNPROVED: f64 = 1e-3;

/// In a longer window, a part of a day changes no figure by more than the estimates are good to.
const MANY_DAYS: f64 = 300.0;

/// One of the things that a service asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    Availability,
    NeverOut,
    MeanOutage,
}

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

/// The figure of one need over a region.
struct WorstPlaces {
    /// Each with its figure, worst first.
    peaks: Vec<(Target, f64)>,
    region_mean: Option<f64>,
}

impl Estimator<'_> {
    fn is_tied_to_ground(&self, groups: &[GroupCopies]) -> bool {
        self.options(groups)
            .any(|option| self.problem.placement_of(option.candidate).is_tied_to_ground())
    }

    /// A slot's edge is sharp enough to hide between any points that are sampled.
    pub(super) fn has_slots(&self, groups: &[GroupCopies]) -> bool {
        self.options(groups)
            .any(|option| self.problem.placement_of(option.candidate).longitude_deg().is_some())
    }

    /// Whether a figure takes sweeps of planes, and not only single integrals or flights.
    fn has_sweeps(&self, service: usize, groups: &[GroupCopies]) -> bool {
        let service = &self.problem.services[service];
        let is_swept =
            service.max_wait_s.is_some() || service.gateways.len() >= MOST_INTEGRATED_SITES;
        self.options(groups).any(|option| {
            option.chosen_slots().is_none() && (is_swept || option.formations()[0].satellites() > 1)
        })
    }

    /// Whether a region's service is the same at every longitude.
    pub fn by_latitude(&self, service: usize, groups: &[GroupCopies]) -> bool {
        self.is_zonal(service, groups) && self.in_orbit.flying.motions.is_empty()
    }

    /// The same, were no satellites flown.
    pub(super) fn is_zonal(&self, service: usize, groups: &[GroupCopies]) -> bool {
        let (service, days) =
            (&self.problem.services[service], self.problem.simulation.duration_s / DAY_S);
        // A part of a day favours the longitudes that have the Sun or a plane then, and so does a
        // plane that slips past the Sun.
        let has_even_sun = !self.problem.is_estimated_by_moment(service)
            || (days.fract() == 0.0 || days > MANY_DAYS)
                && self.problem.local_time_orbits().all(Orbit::keeps_local_time)
                && self.problem.fixed_planes.iter().all(|plane| plane.orbit.keeps_local_time());
        has_even_sun && Shortcut::FoldLongitudes.suits(service) && !self.is_tied_to_ground(groups)
    }

    /// The outage, or the mean length of one.
    pub fn figure(&self, target: Target, need: Need, groups: &[GroupCopies], at_s: f64) -> f64 {
        let service = &self.problem.services[target.service];
        match need {
            _ if self.meter.must_give_up() => 1.0,
            Need::MeanOutage => self
                .viewpoint(target, Aspect::Timed)
                .design(groups, at_s)
                .mean_outage_s(service.paths as usize),
            _ => self.outage(target, groups, at_s, Precision::Fine),
        }
    }

    /// Too few usable satellites, or too high a DOP. A fine figure of zero has been proved.
    pub fn outage(
        &self,
        target: Target,
        groups: &[GroupCopies],
        at_s: f64,
        precision: Precision,
    ) -> f64 {
        if self.meter.must_give_up() {
            return 1.0;
        }
        let mut viewpoint =
            self.viewpoint(target, Aspect::Served).sketched(precision == Precision::Sketch);
        let too_few = viewpoint.service.outage(&viewpoint.design(groups, at_s).share);
        let Sampled { share, error } = if too_few < 1.0 {
            self.poor_geometry(target, groups, at_s, precision)
        } else {
            Sampled::default()
        };
        let is_unseen = share == 0.0
            && error > 0.0
            && precision == Precision::Fine
            && self.continuity_at(target, groups, at_s) != Continuity::Shown;
        (too_few + if is_unseen { error / 4.0 } else { share }).min(1.0)
    }

    fn sampling_error(
        &self,
        target: Target,
        outage: f64,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> f64 {
        if outage == 0.0 || outage == 1.0 {
            0.0
        } else {
            self.poor_geometry(target, groups, at_s, Precision::Fine).error
        }
    }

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

    /// Peaks are refined unless `is_enough`
    /// says that the grid's worst figure already tells what is wanted.
    fn worst(
        &self,
        service: usize,
        need: Need,
        groups: &[GroupCopies],
        at_s: f64,
        is_enough: impl Fn(f64) -> bool,
    ) -> WorstPlaces {
        let Some(region) = &self.problem.services[service].region else {
            let target = Target { service, point: None };
            let peaks = vec![(target, self.figure(target, need, groups, at_s))];
            return WorstPlaces { peaks, region_mean: None };
        };
        let at = |point: Point| Target { service, point: Some(point) };
        let is_sampled = !self.problem.services[service].properties().is_count;
        self.prepare_snapshots(service, groups, at_s);
        let figures = |points: &[Point], precision: Precision| -> Vec<f64> {
            let targets: Vec<Target> = points.iter().copied().map(at).collect();
            self.measure(&targets, groups, at_s);
            let is_outage = is_sampled || precision == Precision::Sketch;
            let figure = |&target: &Target| match is_outage {
                true => self.outage(target, groups, at_s, precision),
                false => self.figure(target, need, groups, at_s),
            };
            targets.par_iter().map(figure).collect()
        };
        let badness = |points: &[Point]| figures(points, Precision::Fine);
        let search = PeakSearch {
            region,
            by_latitude: self.by_latitude(service, groups),
            badness: |points: &[Point]| {
                let rough = |points: &[Point]| figures(points, Precision::Rough);
                let may_sketch = need == Need::Availability
                    && Shortcut::SketchRegion.suits(&self.problem.services[service])
                    && self.has_sweeps(service, groups);
                if may_sketch {
                    sharp_where_worst(points, |points| figures(points, Precision::Sketch), rough)
                } else {
                    rough(points)
                }
            },
        };
        let (mut peaks, mean) = search.scan();
        if is_sampled {
            // The worst of many rough figures is too bad by luck, and climbing them would follow
            // that luck.
            let finer = badness(&peaks.iter().map(|peak| peak.point).collect_vec());
            peaks.iter_mut().zip(finer).for_each(|(peak, badness)| peak.badness = badness);
            peaks.sort_by(|a, b| b.badness.total_cmp(&a.badness));
        }
        if need == Need::Availability
            && region.has_extent()
            && (self.problem.has_proofs(&self.problem.services[service])
                || !self.problem.has_listed_entries())
            && (peaks[0].badness == 0.0 || self.has_slots(groups))
        {
            // Where the grid is flat there is nothing to climb, so the geometry is asked for a
            // hole.
            if let Some(point) = self.hole(service, groups, at_s) {
                peaks.push(Scored { point, badness: badness(&[point])[0].max(UNPROVED_OUTAGE) });
                peaks.sort_by(|a, b| b.badness.total_cmp(&a.badness));
            }
        }
        if peaks[0].badness != 0.0 && !is_sampled && !is_enough(peaks[0].badness) {
            peaks = search.refine(peaks);
        }
        let peaks =
            peaks.into_iter().map(|Scored { point, badness }| (at(point), badness)).collect();
        WorstPlaces { peaks, region_mean: Some(mean) }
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
