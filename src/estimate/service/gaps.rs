//! Whether a design gives a service without a break: at one place, or everywhere in a region.

use itertools::Itertools;
use rayon::prelude::*;

use crate::design::Timing;
use crate::earth::Point;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator, design_key};
use crate::orbit::Motion;
use crate::problem::Target;

/// The share of a proof's effort that the search for a hole gets where satellites are flown or DOP
/// is limited, which makes each cell slow.
const HOLE_EFFORT_SHARE: f64 = 0.125;

impl Estimator<'_> {
    /// Tries to prove that a design, with what flies already, covers a service continuously: first
    /// at its single places, and then over its areas.
    pub fn continuity(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> Continuity {
        let groups = &self.flying_beside(groups).chain(groups.iter().cloned()).collect_vec();
        self.continuities.get_or(&self.meter, design_key(service, groups, at_s), || {
            let flown = self.flown_motions(groups, at_s, true);
            let prover = self.prover(service, groups, at_s, &flown);
            let region = self.problem.services[service].region.as_deref();
            let spots = region
                .map_or(vec![None], |region| region.spots.iter().copied().map(Some).collect());
            let spots = spots.into_iter().map(|point| Target { service, point }).collect_vec();
            self.measure(&spots, groups, at_s);
            let spots: Vec<Continuity> =
                spots.par_iter().map(|&target| prover.at_point(target)).collect();
            worst_loss(&spots).unwrap_or_else(|| {
                region.map_or(Continuity::Shown, |region| prover.over_areas(region, 1.0))
            })
        })
    }

    /// Tries to prove that a design, with what flies already, covers one place continuously.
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

    /// Returns a point of a region's areas at which continuous coverage could not be proved even if
    /// no satellite failed, if there is one.
    pub(super) fn hole(&self, service: usize, groups: &[GroupCopies], at_s: f64) -> Option<Point> {
        let spec = &self.problem.services[service];
        let flying = self.flying_beside(groups).collect_vec();
        let present =
            groups.iter().chain(&flying).filter(|group| group.survival(&self.in_orbit, at_s) > 0.0);
        let certain = present.clone().map(|group| group.option.flawless()).collect_vec();
        let new = present
            .zip(&certain)
            .map(|(group, option)| GroupCopies {
                option,
                timing: Timing::default(),
                assumed_fill: None,
                ..group.clone()
            })
            .collect_vec();
        // Real fleets take too long to fly past every cell, unless the service asks for that.
        let mut flown = self.flown_motions(groups, at_s, false);
        flown.retain(|motion| matches!(motion, Motion::Kepler(_)) || spec.must_never_be_out());
        let effort_share = if flown.is_empty() && spec.predicted_dop().is_none() {
            1.0
        } else {
            HOLE_EFFORT_SHARE
        };
        match self
            .prover(service, &new, 0.0, &flown)
            .over_areas(spec.region.as_ref()?, effort_share)
        {
            Continuity::Shown => None,
            Continuity::Gap(target) | Continuity::Unsettled(target) => target.point,
        }
    }

    /// Returns an upper bound on how many are always usable, of the satellites that fly already and
    /// of some optimised ones.
    pub fn most_always_usable(&self, target: Target, optimized: &[GroupCopies], at_s: f64) -> u32 {
        let groups = GroupCopies::of(&self.in_orbit.groups);
        self.fixed_least(target, optimized, at_s)
            + self.prover(target.service, &groups, at_s, &[]).of_groups(target, 0.0).possible
    }
}

/// Returns the first gap, or else the first unsettled outcome. It is `None` if all are proved.
fn worst_loss(outcomes: &[Continuity]) -> Option<Continuity> {
    let gap = outcomes.iter().find(|outcome| matches!(outcome, Continuity::Gap(_)));
    gap.or_else(|| outcomes.iter().find(|outcome| **outcome != Continuity::Shown)).copied()
}
