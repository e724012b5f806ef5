//! How well a design serves after it loses a satellite, a plane or a group.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::slack::{Allowance, Depth};
use crate::design::{InOrbit, Layout, Remnant, Shipment};
use crate::estimate::aspect::{Aspect, Need};
use crate::estimate::copies::{GroupCopies, fewer_of};
use crate::estimate::estimator::Estimator;
use crate::estimate::precision::Precision;
use crate::orbit::Placement;
use crate::problem::{Shortcut, Target};

/// The number of points of a region at which the losses are ranked.
const PROBES: usize = 12;
/// The most points at which they are ranked where the region's weak places are known.
const WEAK_PROBES: usize = 6;
/// The number of the worst losses whose outage is then searched for all over the region.
const SEARCHED_LOSSES: usize = 2;

/// What a design loses one of.
#[derive(Debug, Clone, Copy)]
pub enum Loss {
    Satellite,
    Plane,
}

impl Loss {
    /// Returns the different remnants that this loss can leave of a group.
    fn ways(self, group: &GroupCopies, in_orbit: &InOrbit, at_s: f64) -> Vec<Remnant> {
        let option = group.option;
        let first = group.option.formations()[0];
        if let Layout::Stocked { .. } = option.layout {
            return self.ways_from_stock(group, in_orbit, at_s);
        }
        // The planes of a delta are all alike, unless they keep local times. Those of a star or of
        // streets differ by their distance from the seam.
        let has_local_time = in_orbit.problem.placement_of(option.candidate).local_time().is_some();
        let distinct = if group.is_flown() {
            usize::MAX
        } else if first.has_seam() || has_local_time {
            first.planes as usize
        } else {
            1
        };
        let planes = option.plane_sizes().take(distinct).scan(0, |next, slots| {
            *next += slots as usize;
            Some(*next - slots as usize..*next)
        });
        let missing: Vec<Range<usize>> = match self {
            Self::Plane => planes.collect(),
            Self::Satellite if group.is_flown() => {
                planes.flatten().map(|satellite| satellite..satellite + 1).collect()
            }
            Self::Satellite => planes.map(|plane| plane.start..plane.start + 1).collect(),
        };
        missing.into_iter().map(|missing| Remnant { option: option.clone(), missing }).collect()
    }

    /// Returns the remnants of a stocked group, one for each plane that the loss may hit. A lost
    /// satellite is the one that came last, since the plane misses that one most.
    fn ways_from_stock(self, group: &GroupCopies, in_orbit: &InOrbit, at_s: f64) -> Vec<Remnant> {
        let option = group.option;
        let has_come = |shipment: &Shipment, load: usize| {
            in_orbit.arrivals_s(option, group.timing, shipment)[load] < at_s
        };
        let remnant = |plane: u32| {
            let mut stock = option.shipments.to_vec();
            let arrived = option.shipments.iter().enumerate().filter_map(|(index, shipment)| {
                let load = shipment.loads.iter().position(|load| load.plane == plane)?;
                has_come(shipment, load).then_some((shipment.date, index, load))
            });
            for (_, index, load) in
                arrived.sorted().rev().take(if let Self::Plane = self { usize::MAX } else { 1 })
            {
                let left = &mut stock[index].loads[load].satellites;
                *left = if let Self::Plane = self { 0 } else { left.saturating_sub(1) };
            }
            Remnant { option: option.restocked(stock), missing: 0..0 }
        };
        (0..option.formations()[0].planes).map(remnant).collect()
    }
}

/// Returns the bought groups, less one copy of the one at `index` if there is such an index.
fn without_one_copy<'g>(groups: &[GroupCopies<'g>], index: Option<usize>) -> Vec<GroupCopies<'g>> {
    index.map_or_else(|| groups.to_vec(), |index| fewer_of(groups, index, 1.0))
}

impl Estimator<'_> {
    /// Returns a service's outage after the loss that hurts it most; for a region, at the point
    /// that is then worst. Groups that fly already can be hit too, but not fleets or fixed planes.
    /// It is `None` if there is nothing to lose.
    pub fn outage_after<'a>(
        &'a self,
        loss: Loss,
        target: Target,
        groups: &'a [GroupCopies],
        at_s: f64,
    ) -> Option<f64> {
        let mut losable = self.losable_groups(groups, at_s).collect_vec();
        if let Some(most_missed) = self.most_missed_lone_satellite(target, &losable, at_s) {
            losable = vec![losable.swap_remove(most_missed)];
        }
        let with_remnants = |(index, group): (Option<usize>, GroupCopies<'a>)| {
            (loss.ways(&group, &self.in_orbit, at_s), group, without_one_copy(groups, index))
        };
        let losable = losable.into_iter().map(with_remnants).collect_vec();
        let ways = losable.iter().flat_map(|(remnants, group, rest): &(_, _, Vec<GroupCopies>)| {
            remnants.iter().map(move |remnant| {
                let copies =
                    f64::from(remnant.option.satellites() as usize > remnant.missing.len());
                [&rest[..], &[GroupCopies { copies, ..group.reduced_to(remnant) }]].concat()
            })
        });
        self.worst_loss(&ways.collect_vec(), groups, target, at_s).map(|(_, outage)| outage)
    }

    /// Returns the index of the group that a target misses most, if all are lone satellites at
    /// random. They are then independent, so the count is lowest without the one with the highest p.
    fn most_missed_lone_satellite(
        &self,
        target: Target,
        losable: &[(Option<usize>, GroupCopies)],
        at_s: f64,
    ) -> Option<usize> {
        let service = &self.problem.services[target.service];
        let is_lone = |(_, group): &(_, GroupCopies)| {
            group.option.satellites() == 1
                && !group.is_flown()
                && self.problem.placement_of(group.option.candidate) == Placement::AtRandom
        };
        let applies = Shortcut::LoseMostUsable.suits(service)
            && service.region.is_none()
            && losable.iter().all(is_lone);
        let viewpoint = applies.then(|| self.viewpoint(target, Aspect::Served));
        let mut viewpoint = viewpoint.filter(|viewpoint| viewpoint.moments.is_none())?;
        let shares_unusable =
            losable.iter().map(|(_, group)| viewpoint.alone(group, at_s).share_of(0));
        shares_unusable.position_min_by(f64::total_cmp)
    }

    /// Returns the index of the damaged design in `ways` that leaves a service the highest outage,
    /// and that outage. `whole` is the undamaged design, and `target` is the likeliest place for
    /// the outage.
    pub fn worst_loss(
        &self,
        ways: &[Vec<GroupCopies>],
        whole: &[GroupCopies],
        target: Target,
        at_s: f64,
    ) -> Option<(usize, f64)> {
        let target = Need::Availability.judged_at(self.problem, target);
        let region = self.problem.services[target.service].region.as_ref();
        let weak_places = self.weak_places(target.service, whole, at_s);
        let points = match (&weak_places, region.zip(target.point)) {
            (_, None) => vec![None],
            (Some(weak), Some(_)) => {
                weak.iter().step_by(weak.len().div_ceil(WEAK_PROBES)).copied().map(Some).collect()
            }
            (None, Some((region, first))) => {
                region.spread_from(first, PROBES).into_iter().map(Some).collect()
            }
        };
        let probes = points.into_iter().map(|point| Target { point, ..target }).collect_vec();
        // Over a region the probes only rank the designs, and the worst are then searched in full.
        let precision = if region.is_some() { Precision::Sketch } else { Precision::Proved };
        let probed = |damaged: &Vec<GroupCopies>| {
            if !self.problem.is_whole_region(target) {
                self.measure(&probes, damaged, at_s);
            }
            probes
                .iter()
                .map(|&probe| self.figure_to(precision, probe, Need::Availability, damaged, at_s))
                .fold(0.0, f64::max)
        };
        // So few losses are all searched in full, and need no ranking.
        let is_ranked = region.is_none() || ways.len() > SEARCHED_LOSSES;
        let figures = ways.iter().map(|damaged| if is_ranked { probed(damaged) } else { 0.0 });
        let ranked = figures.enumerate().sorted_by(|a, b| b.1.total_cmp(&a.1));
        let anywhere = |damaged: &[GroupCopies]| {
            let near_weak = weak_places
                .as_ref()
                .and_then(|places| self.worst_outage_near(places, target.service, damaged, at_s));
            near_weak.unwrap_or_else(|| self.worst_outage(target.service, damaged, at_s).outage)
        };
        let mut worst: Option<(usize, f64)> = None;
        for (rank, (way, outage)) in ranked.enumerate() {
            // Continuous coverage must be shown for every loss.
            let is_searched = rank < SEARCHED_LOSSES
                || worst.is_some_and(|worst| worst.1 == 0.0)
                || self.has_slots(&ways[way]);
            let outage = match region {
                None => outage,
                Some(_) if is_searched => anywhere(&ways[way]),
                Some(_) => continue,
            };
            worst = worst.filter(|worst| worst.1 >= outage).or(Some((way, outage)));
        }
        worst
    }

    /// Returns each kind of group, bought or flying, with the bought groups that are left without
    /// one copy of it. A flying group is marked as replacing a copy of itself instead.
    pub(super) fn losable<'s>(
        &'s self,
        groups: &'s [GroupCopies],
        at_s: f64,
    ) -> impl Iterator<Item = (GroupCopies<'s>, Vec<GroupCopies<'s>>)> {
        self.losable_groups(groups, at_s)
            .map(|(index, group)| (group, without_one_copy(groups, index)))
    }

    /// Returns each kind of group, with its index in `groups` if it is bought.
    fn losable_groups<'s>(
        &'s self,
        groups: &'s [GroupCopies],
        at_s: f64,
    ) -> impl Iterator<Item = (Option<usize>, GroupCopies<'s>)> {
        let bought = groups.iter().cloned().enumerate().map(|(index, group)| (Some(index), group));
        let flying = self
            .flying_beside(&[])
            .enumerate()
            .map(|(index, group)| (None, GroupCopies { replaces: Some(index), ..group }));
        self.likeliest_to_work(bought.chain(flying), at_s)
    }

    /// Returns the groups that may serve. Of those that have the same option, it keeps only the one
    /// most likely to work, since that is missed most.
    fn likeliest_to_work<'s, T>(
        &self,
        groups: impl Iterator<Item = (T, GroupCopies<'s>)>,
        at_s: f64,
    ) -> impl Iterator<Item = (T, GroupCopies<'s>)> {
        let survival = |(_, copies): &(T, GroupCopies)| copies.survival(&self.in_orbit, at_s);
        let mut seen = FxHashSet::default();
        let serving = groups.filter(|group| survival(group) > 0.0);
        serving
            .sorted_by(|a, b| survival(b).total_cmp(&survival(a)))
            .filter(move |(_, copies)| seen.insert(copies.option))
    }

    /// Whether the service is a driving requirement: the design would miss it with one group fewer.
    /// `target` is the likeliest place for that miss.
    pub fn binds(&self, target: Target, groups: &[GroupCopies], at_s: f64, allowed: f64) -> bool {
        let service = &self.problem.services[target.service];
        let fewer = self
            .likeliest_to_work(groups.iter().cloned().enumerate(), at_s)
            .map(|(index, _)| fewer_of(groups, index, 1.0))
            .collect_vec();
        let misses_there = |fewer: &Vec<GroupCopies>| {
            let figure =
                |need: Need| self.figure(need.judged_at(self.problem, target), need, fewer, at_s);
            let mut limits = service.length_limits.iter();
            figure(Need::Availability) > allowed
                || limits.any(|limit| figure(Need::Length(limit.statistic)) > limit.most_s)
        };
        let misses_anywhere = |fewer: &Vec<GroupCopies>| {
            let slacks = self.slacks(
                target.service,
                fewer,
                at_s,
                Allowance { outage: allowed, stretch: 1.0 },
                Depth::UntilMissed,
            );
            slacks.iter().any(|slack| slack.margin < 0.0)
        };
        fewer.iter().any(misses_there)
            || (target.point.is_some() && fewer.iter().any(misses_anywhere))
    }
}
