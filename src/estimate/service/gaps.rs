//! Whether a design gives a service without a break: at one place, or everywhere in a region.

use itertools::Itertools;
use rayon::prelude::*;

use crate::design::Timing;
use crate::earth::Point;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator, design_key};
use crate::orbit::Motion;
use crate::problem::Target;

/// Where a service may have outages, the search for one is a courtesy, and gets this share of a
/// proof's effort.
const HOLE_EFFORT_SHARE: f64 = 0.125;

impl Estimator<'_> {
    pub fn continuity(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> Continuity {
        let groups = &self.flying_beside(groups).chain(groups.iter().cloned()).collect_vec();
        self.continuities.get_or(&self.meter, design_key(service, groups, at_s), || {
            let flown = self.flown_motions(groups, at_s, true);
            let (prover, region) = (
                self.prover(service, groups, at_s, &flown),
                self.problem.services[service].region.as_deref(),
            );
            let spots = region
                .map_or(vec![None], |region| region.spots.iter().copied().map(Some).collect());
            let spots = spots.into_iter().map(|point| Target { service, point }).collect_vec();
            self.measure(&spots, groups, at_s);
            let spots: Vec<Continuity> =
                spots.par_iter().map(|&target| prover.at_point(target)).collect();
            worst_of(&spots).unwrap_or_else(|| {
                region.map_or(Continuity::Shown, |region| prover.over_areas(region, 1.0))
            })
        })
    }

    /// The same for one place.
    pub(super) fn continuity_at(
        &self,
        target: Target,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Continuity {
        let groups = self.flying_beside(groups).chain(groups.iter().cloned()).collect_vec();
        self.prover(target.service, &groups, at_s, &self.flown_motions(&groups, at_s, true))
            .at_point(target)
    }

    /// A point of a region's areas that would not be shown unbroken even if no satellite failed.
    pub(super) fn hole(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> Option<Point> {
        let (own, flying) =
            (&self.problem.services[service], self.flying_beside(groups).collect_vec());
        let present =
            groups.iter().chain(&flying).filter(|each| each.survival(&self.in_orbit, at_s) > 0.0);
        let certain = present.clone().map(|each| each.option.flawless()).collect_vec();
        let new = present
            .zip(&certain)
            .map(|(each, option)| GroupCopies {
                option,
                timing: Timing::default(),
                assumed_fill: None,
                ..each.clone()
            })
            .collect_vec();
        // Real fleets take too long to fly past every cell, unless the service asks for that.
        let mut flown = self.flown_motions(groups, at_s, false);
        flown.retain(|motion| matches!(motion, Motion::Kepler(_)) || own.must_never_be_out());
        let effort_share =
            if flown.is_empty() && own.predicted_dop().is_none() { 1.0 } else { HOLE_EFFORT_SHARE };
        match self.prover(service, &new, 0.0, &flown).over_areas(own.region.as_ref()?, effort_share)
        {
            Continuity::Shown => None,
            Continuity::Gap(target) | Continuity::Unsettled(target) => target.point,
        }
    }

    /// An upper bound on how many are always usable, of the satellites that fly already and of some
    /// optimised ones.
    pub fn always_given(&self, target: Target, optimized: &[GroupCopies], at_s: f64) -> u32 {
        let groups = GroupCopies::of(&self.in_orbit.groups);
        self.fixed_least(target, optimized, at_s)
            + self.prover(target.service, &groups, at_s, &[]).of_groups(target, 0.0).possible
    }
}

fn worst_of(outcomes: &[Continuity]) -> Option<Continuity> {
    let gap = outcomes.iter().find(|outcome| matches!(outcome, Continuity::Gap(_)));
    gap.or_else(|| outcomes.iter().find(|outcome| **outcome != Continuity::Shown)).copied()
}
