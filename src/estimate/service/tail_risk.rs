//! How bad a deployment can be when its failures or lost launches are rarer than the trials can
//! show.

use statrs::distribution::{Binomial, DiscreteCDF};

use crate::estimate::aspect::Aspect;
use crate::estimate::copies::{GroupCopies, fewer_of};
use crate::estimate::estimator::Estimator;
use crate::problem::Target;

/// The range of the chance down to which runs of bad luck are followed, however strict or lax the
/// requirement is.
const RARITY: (f64, f64) = (1e-9, 1e-4);

/// Returns a binomial quantile: the smallest number of independent things lost that is passed with
/// a chance of no more than `rarity`. It is at least one, if there are any things.
fn most_lost(things: f64, chance_each: f64, rarity: f64) -> f64 {
    let Ok(law) = Binomial::new(chance_each.clamp(0.0, 1.0), things as u64) else { return things };
    let usual = ((things * chance_each) as u64).max(1);
    (usual..things as u64).find(|&lost| law.sf(lost) <= rarity).map_or(things, |lost| lost as f64)
}

impl Estimator<'_> {
    /// Returns the worst outage at a target after a rare run of lost launches, a rare run of
    /// failures, or the failure of one group or one given satellite. It is zero if nothing can fail
    /// or be lost.
    pub(super) fn tail_risk_outage(
        &self,
        target: Target,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> f64 {
        let problem = self.problem;
        let service = &self.problem.services[target.service];
        let is_mortal = problem.satellite.unfailed_share(at_s) < 1.0;
        if !is_mortal && !groups.iter().any(|group| group.option.may_be_lost(problem)) {
            return 0.0;
        }
        // Anything rarer could add a tenth of the allowed outage at most.
        let rarity = (service.allowed_outage() / 10.0).clamp(RARITY.0, RARITY.1);
        // At worst, the satellites that are left are shared among all the services.
        let own_share = problem.satellite.capacity.map_or(1.0, |capacity| {
            1.0 / problem.services.len().div_ceil(capacity as usize) as f64
        });
        let outage = |groups: &[GroupCopies], [fixed, others]: [f64; 2]| {
            let mut viewpoint = self.viewpoint(target, Aspect::Served);
            service
                .outage(
                    &viewpoint
                        .design_thinned(groups, at_s, own_share * fixed, own_share * others)
                        .share,
                )
                .min(1.0)
        };
        let after_launches = outage(
            &self.after_lost_launches(groups, at_s, rarity, |left| outage(left, [1.0; 2])),
            [1.0; 2],
        );
        if !is_mortal {
            return after_launches;
        }
        let after_failures = outage(groups, [self.tail_risk_survivors(groups, at_s, rarity); 2]);
        // One group can matter far more than its share of the satellites.
        let without_a_group = self.losable(groups, at_s).map(|(group, mut rest)| {
            rest.push(GroupCopies { copies: 0.0, ..group });
            outage(&rest, [1.0; 2])
        });
        let without_a_fixed_satellite = if self.in_orbit.fixed_satellites(at_s) > 0 {
            // The slope of the outage with their survival adds up what each of them is worth, so it
            // bounds any one.
            const STEP: f64 = 0.01;
            let [usual, worse] = [1.0, 1.0 - STEP].map(|fixed| outage(groups, [fixed, 1.0]));
            Some((usual + (worse - usual) / STEP).min(1.0))
        } else {
            None
        };
        without_a_group
            .chain(without_a_fixed_satellite)
            .fold(after_launches.max(after_failures), f64::max)
    }

    /// Returns the satellites that still work after a rare run of failures, as a share of the usual
    /// number.
    fn tail_risk_survivors(&self, groups: &[GroupCopies], at_s: f64, rarity: f64) -> f64 {
        let groups = self.flying_beside(groups).chain(groups.iter().cloned());
        let groups = groups.map(|group| {
            (
                group.copies * f64::from(group.option.plane_sizes().sum::<u32>()),
                group.survival(&self.in_orbit, at_s),
            )
        });
        let fixed = (
            self.in_orbit.fixed_satellites(at_s) as f64,
            self.problem.satellite.unfailed_share(at_s),
        );
        let serving = groups.chain([fixed]).filter(|(_, survival)| *survival > 0.0);
        let (all, working) = serving.fold((0.0, 0.0), |(all, working), (size, survival)| {
            (all + size, working + size * survival)
        });
        if working == 0.0 {
            0.0
        } else {
            ((all - most_lost(all, 1.0 - working / all, rarity)) / working).min(1.0)
        }
    }

    /// Returns the design without as many groups as a rare run of lost launches could hit. Those
    /// that are missed most are taken away first.
    fn after_lost_launches<'s>(
        &self,
        groups: &[GroupCopies<'s>],
        at_s: f64,
        rarity: f64,
        outage: impl Fn(&[GroupCopies]) -> f64,
    ) -> Vec<GroupCopies<'s>> {
        let risk = |group: &GroupCopies| {
            if group.survival(&self.in_orbit, at_s) > 0.0 {
                1.0 - group.reliability_by(&self.in_orbit, at_s)
            } else {
                0.0
            }
        };
        let at_risk = || groups.iter().filter(|group| risk(group) > 0.0);
        let (exposed, usually_hit) = at_risk().fold((0.0, 0.0), |(all, hit), group| {
            (all + group.copies, hit + group.copies * risk(group))
        });
        let mut left = groups.to_vec();
        let mut to_lose =
            if exposed > 0.0 { most_lost(exposed, usually_hit / exposed, rarity) } else { 0.0 };
        while to_lose > 0.0 {
            let exposed = (0..left.len())
                .filter(|&index| left[index].copies > 0.0 && risk(&left[index]) > 0.0);
            let missed = exposed.map(|index| (index, outage(&fewer_of(&left, index, 1.0))));
            let Some((index, _)) = missed.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            let lost = to_lose.min(left[index].copies);
            (left, to_lose) = (fewer_of(&left, index, lost), to_lose - lost);
        }
        left
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_lost_is_a_binomial_quantile() {
        // Of three at one in ten, two or more go with chance 0.028, and all with 0.001.
        assert_eq!(
            [0.03, 0.002, 0.0005].map(|rarity| most_lost(3.0, 0.1, rarity)),
            [1.0, 2.0, 3.0]
        );
    }
}
