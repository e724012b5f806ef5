//! The counts of groups and of whole designs at a target, with their failures and lost launches.

use std::ops::Range;

use super::{Viewpoint, with_losses};
use crate::design::GroupOption;
use crate::estimate::copies::GroupCopies;
use crate::estimate::count::Count;
use crate::estimate::moments::ByMoment;
use crate::problem::OrbitState;

impl Viewpoint<'_> {
    /// Returns the count of one copy of a group at `at_s`, for counts below the service's paths.
    /// Its satellites have `share` of their usual survival.
    pub fn group(&mut self, group: &GroupCopies, at_s: f64, share: f64) -> ByMoment {
        if let Some(count) = self.stocked(group, at_s, share) {
            return count;
        }
        let option = group.option;
        let problem = self.estimator.problem;
        let state = self.state_of(group, at_s);
        if option.is_reflown(problem, group.timing) {
            // The group has one launch, since with more it would be stocked.
            return self.over_outcomes(group, at_s, |viewpoint, survival| {
                viewpoint.at_survival(option, state, share * survival, &group.missing)
            });
        }
        let survival = share * group.timing.survival(problem, at_s);
        let whole = self.at_survival(option, state, survival, &group.missing);
        match &option.shipments[..] {
            [only] if only.vehicle.is_some() && survival > 0.0 => {
                whole.map(|count| count.clone().if_launched(only.reliability(problem)))
            }
            _ => whole,
        }
    }

    /// Returns the count of one copy of a group at a random instant, without any other satellites.
    pub fn alone(&mut self, group: &GroupCopies, at_s: f64) -> Count {
        let counts = self.group(group, at_s, 1.0);
        self.mixed(&counts)
    }

    /// Returns the count of a group whose satellites all arrive together, as a mixture over the
    /// outcomes of its launch. `count` gives the group's count at a given survival.
    pub(super) fn over_outcomes(
        &mut self,
        group: &GroupCopies,
        at_s: f64,
        count: impl Fn(&mut Self, f64) -> ByMoment,
    ) -> ByMoment {
        let option = group.option;
        let in_orbit = &self.estimator.in_orbit;
        let outcomes = in_orbit.outcomes(option, group.timing, &option.shipments[0], at_s);
        ByMoment::mixture(
            outcomes.iter().map(|outcome| (outcome.chance, count(self, outcome.survivals[0]))),
        )
    }

    /// Returns the count of an option whose satellites each work with chance `survival`, and whose
    /// first formation lacks the `missing` ones. If it has only one launch, that is taken as
    /// arrived.
    pub(super) fn at_survival(
        &mut self,
        option: &GroupOption,
        state: OrbitState,
        survival: f64,
        missing: &Range<usize>,
    ) -> ByMoment {
        let keep = self.keep();
        if survival == 0.0 {
            return Count::exactly(0).into();
        }
        let parts = with_losses(option, missing).map(|(formation, missing)| {
            self.cached_count((option, state), formation, missing).thinned(survival, keep)
        });
        parts.reduce(|sum, part| sum.and(&part, keep)).unwrap_or_else(|| Count::default().into())
    }

    /// Returns the count of a design together with everything that flies already. A fraction of a
    /// copy counts in proportion for one path, if its group is ever out, and otherwise as a whole
    /// copy.
    pub fn design(&mut self, groups: &[GroupCopies], at_s: f64) -> Count {
        self.design_thinned(groups, at_s, 1.0, 1.0)
    }

    /// Returns the count of a design in which satellites have a share of their usual survival:
    /// `fixed_share` for those that are flown or in fixed planes, and `share` for all others.
    pub fn design_thinned(
        &mut self,
        groups: &[GroupCopies],
        at_s: f64,
        fixed_share: f64,
        share: f64,
    ) -> Count {
        let counts = self.design_by_moment(groups, at_s, fixed_share, share);
        self.mixed(&counts)
    }

    /// Returns the count of a design, with everything that flies already, at each moment.
    pub fn by_moment(&mut self, groups: &[GroupCopies], at_s: f64) -> ByMoment {
        self.design_by_moment(groups, at_s, 1.0, 1.0)
    }

    /// Returns the count of only the groups that are placed at random, among `groups` and those in
    /// orbit already, at a random one of the instants that the Sun leaves open.
    pub fn random_groups(&mut self, groups: &[GroupCopies], at_s: f64) -> Count {
        let counts = self.with_chance_groups(Count::exactly(0).into(), groups, at_s, 1.0);
        self.moments
            .as_ref()
            .map_or_else(|| counts.at(0).clone(), |moments| moments.mixed_when_lit(&counts))
    }

    fn design_by_moment(
        &mut self,
        groups: &[GroupCopies],
        at_s: f64,
        fixed_share: f64,
        share: f64,
    ) -> ByMoment {
        let fixed = self.estimator.fixed_count(
            self.target,
            &self.view,
            (self.aspect, self.precision),
            groups,
            at_s,
            fixed_share,
        );
        self.with_chance_groups(fixed, groups, at_s, share)
    }

    /// Adds to the count `start` every group that is not flown, among `groups` and those in orbit
    /// already. The groups are independent, so their counts are convolved (for one path, Rinehart
    /// and Robbins 1962, equation (6)).
    fn with_chance_groups(
        &mut self,
        start: ByMoment,
        groups: &[GroupCopies],
        at_s: f64,
        share: f64,
    ) -> ByMoment {
        let estimator = self.estimator;
        let keep = self.keep();
        let all = estimator
            .flying_beside(groups)
            .chain(groups.iter().filter(|group| group.copies > 0.0 && !group.is_flown()).cloned());
        all.fold(start, |sum, group| {
            let one = self.group(&group, at_s, share);
            let copies = group.copies;
            let all_copies = |one: &Count| {
                let is_partial = keep == 1 && one.share_of(0) > 0.0;
                if is_partial {
                    one.none_of(copies)
                } else {
                    one.repeated(copies.ceil() as u32, keep)
                }
            };
            sum.and(&one.map(all_copies), keep)
        })
    }
}
