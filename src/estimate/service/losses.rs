//! A design with a part taken away.

use std::ops::Range;

use itertools::Itertools;

use super::assess::{Allowance, Depth, Need};
use crate::design::GroupOption;
use crate::estimate::copies::{GroupCopies, fewer_of};
use crate::estimate::estimator::Estimator;
use crate::problem::Target;

/// The losses are ranked at so many points of a region, and it is searched in full for the worst few.
const PROBES: usize = 12;
const SEARCHED_LOSSES: usize = 2;

#[derive(Debug, Clone, Copy)]
pub enum Loss {
    Satellite,
    Plane,
}

impl Loss {
    /// The different sets of satellites that a group can lose so.
    fn ways(self, option: &GroupOption) -> Vec<Range<usize>> {
        let first = option.formations[0];
        // The planes of a delta are all alike; those of a star or of streets differ by their distance from the seam.
        let planes = if option.is_placed() {
            option.formations.to_vec()
        } else {
            vec![first; if first.has_seam() { first.planes as usize } else { 1 }]
        };
        let planes = planes.iter().scan(0, |next, plane| {
            *next += plane.per_plane as usize;
            Some(*next - plane.per_plane as usize..*next)
        });
        match self {
            Self::Plane => planes.collect(),
            Self::Satellite if option.is_placed() => planes.flatten().map(|each| each..each + 1).collect(),
            Self::Satellite => planes.map(|plane| plane.start..plane.start + 1).collect(),
        }
    }
}

impl Estimator<'_> {
    /// A service's outage after the loss that hurts it most; for a region, at the point that is then worst. Groups
    /// that fly already can be lost too, but not fleets or placed planes.
    pub fn outage_after(&self, loss: Loss, target: Target, groups: &[GroupCopies], at_s: f64) -> Option<f64> {
        let ways = self.losable(groups, at_s).flat_map(|(group, rest)| {
            loss.ways(group.option).into_iter().map(move |missing| {
                let copies = f64::from(group.option.satellites() as usize > missing.len());
                [&rest[..], &[GroupCopies { copies, missing, ..group.clone() }]].concat()
            })
        });
        let (ways, region) = (ways.collect_vec(), &self.problem.services[target.service].region);
        let points = region.as_ref().zip(target.point).filter(|_| ways.len() > SEARCHED_LOSSES);
        let probes = points.map_or_else(
            || vec![target],
            |(region, first)| {
                let spread = region.spread_from(first, PROBES);
                spread.into_iter().map(|point| Target { point: Some(point), ..target }).collect()
            },
        );
        let probed = |damaged: &Vec<GroupCopies>| {
            self.measure(&probes, damaged, at_s);
            probes.iter().map(|&probe| self.figure(probe, Need::Availability, damaged, at_s)).fold(0.0, f64::max)
        };
        let ranked = ways.iter().map(|damaged| (probed(damaged), damaged)).sorted_by(|a, b| b.0.total_cmp(&a.0));
        let mut worst = None;
        for (rank, (outage, damaged)) in ranked.enumerate() {
            // Continuous coverage must be shown for every loss.
            let is_searched = rank < SEARCHED_LOSSES || worst == Some(0.0) || self.has_slots(damaged);
            let anywhere =
                (region.is_some() && is_searched).then(|| self.worst_outage(target.service, damaged, at_s).outage);
            worst = [worst, Some(outage), anywhere].into_iter().flatten().reduce(f64::max);
        }
        worst
    }

    /// Each kind of group, bought or flying, and what is left without one of it.
    pub(super) fn losable<'s>(
        &'s self,
        groups: &'s [GroupCopies],
        at_s: f64,
    ) -> impl Iterator<Item = (GroupCopies<'s>, Vec<GroupCopies<'s>>)> {
        let bought = groups.iter().cloned().enumerate().map(|(index, each)| (Some(index), each));
        let flying = self
            .flying_beside(&[])
            .enumerate()
            .map(|(index, each)| (None, GroupCopies { replaces: Some(index), ..each }));
        let with_rest = |(index, group): (Option<usize>, GroupCopies<'s>)| {
            (group, index.map_or_else(|| groups.to_vec(), |index| fewer_of(groups, index, 1.0)))
        };
        self.fittest(bought.chain(flying), at_s).map(with_rest)
    }

    /// Of groups that differ in age alone, the one most likely to work is missed most.
    fn fittest<'s, T>(
        &self,
        groups: impl Iterator<Item = (T, GroupCopies<'s>)>,
        at_s: f64,
    ) -> impl Iterator<Item = (T, GroupCopies<'s>)> {
        let survival = |(_, each): &(T, GroupCopies)| each.timing.survival(self.problem, at_s);
        let serving = groups.filter(|group| survival(group) > 0.0);
        serving.sorted_by(|a, b| survival(b).total_cmp(&survival(a))).unique_by(|(_, each)| each.option)
    }

    /// Whether the design would miss the service without one of its groups. `target` is the likeliest place for that.
    pub fn binds(&self, target: Target, groups: &[GroupCopies], at_s: f64, allowed: f64) -> bool {
        let limit_s = self.problem.services[target.service].max_mean_outage_s;
        let fewer = self
            .fittest(groups.iter().cloned().enumerate(), at_s)
            .map(|(index, _)| fewer_of(groups, index, 1.0))
            .collect_vec();
        let misses_there = |fewer: &Vec<GroupCopies>| {
            let figure = |need| self.figure(target, need, fewer, at_s);
            figure(Need::Availability) > allowed || limit_s.is_some_and(|limit_s| figure(Need::MeanOutage) > limit_s)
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
        fewer.iter().any(misses_there) || (target.point.is_some() && fewer.iter().any(misses_anywhere))
    }
}
