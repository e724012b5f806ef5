//! A design with a part taken away.

use itertools::Itertools;

use super::assess::{Allowance, Depth, Need};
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

impl Estimator<'_> {
    /// A service's outage after the loss that hurts it most; for a region, at the point that is then worst. Groups
    /// that fly already can be lost too, but not fleets or placed planes.
    pub fn outage_after(&self, loss: Loss, target: Target, groups: &[GroupCopies], at_s: f64) -> Option<f64> {
        let ways = self.losable(groups, at_s).flat_map(|(group, rest)| {
            let formation = group.option.formations[0];
            let per_plane = formation.per_plane as usize;
            let lost = if let Loss::Plane = loss { per_plane } else { 1 };
            // The planes of a delta are all alike; those of a star differ by their distance from the seam.
            (0..if formation.is_star() { formation.planes as usize } else { 1 }).map(move |plane| {
                let (copies, first) = (f64::from(group.option.satellites() as usize > lost), plane * per_plane);
                [&rest[..], &[GroupCopies { copies, missing: first..first + lost, ..group.clone() }]].concat()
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
        self.measure(&probes, at_s);
        let probed = |damaged: &Vec<GroupCopies>| {
            probes.iter().map(|&probe| self.figure(probe, Need::Availability, damaged, at_s)).fold(0.0, f64::max)
        };
        let ranked = ways.iter().map(|damaged| (probed(damaged), damaged)).sorted_by(|a, b| b.0.total_cmp(&a.0));
        let mut worst = None;
        for (rank, (outage, damaged)) in ranked.enumerate() {
            // A slot's edge is sharp enough to hide between the probes, and continuous coverage must be shown for every loss.
            let is_searched = rank < SEARCHED_LOSSES || worst == Some(0.0) || self.is_tied_to_ground(damaged);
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
