//! Bounds on how many satellites of one group are always usable.

use std::ops::Range;

use super::{Viewpoint, with_losses};
use crate::design::GroupOption;
use crate::estimate::copies::GroupCopies;
use crate::estimate::groups::continuity::{ContinuityProof, Least};
use crate::estimate::groups::stock::Stock;
use crate::orbit::{Formation, Orbit, Phasing};
use crate::problem::{GroupKind, OrbitState, Shortcut};

/// A computed mean count below this is truly below one, whatever the error of p.
const SURELY_BELOW_ONE: f64 = 0.999;

impl Viewpoint<'_> {
    /// Sets up a proof of continuous coverage for one formation at this target.
    pub(super) fn proof<'a>(
        &'a self,
        orbit: &'a Orbit,
        formation: Formation,
        missing: &'a Range<usize>,
        roam_rad: f64,
    ) -> ContinuityProof<'a> {
        ContinuityProof {
            view: &self.view,
            orbit,
            formation,
            places_rad: None,
            missing,
            planes_up: None,
            wait_s: self.aspect.wait_s(self.service),
            roam_rad,
            meter: &self.estimator.meter,
        }
    }

    /// Returns bounds on the fewest usable satellites that one copy of a group ever has, with the
    /// region's point anywhere within `roam_rad`.
    pub fn least(&mut self, group: &GroupCopies, at_s: f64, roam_rad: f64) -> Least {
        let in_orbit = &self.estimator.in_orbit;
        let state = self.state_of(group, at_s);
        if group.is_certain(in_orbit, at_s) {
            return self.least_of_whole(group.option, state, &group.missing, roam_rad);
        }
        let stock = group.stock(in_orbit, at_s, 1.0).filter(Stock::has_certain_satellites);
        let Some(stock) = stock else { return Least::default() };
        if !self.service.has_proof(GroupKind::Unplaced) {
            return Least::default();
        }
        let option = group.option;
        let paths = self.service.paths;
        let seen = if roam_rad == 0.0 { self.sampled_least(group, at_s) } else { paths };
        if seen == 0 {
            return Least::default();
        }
        // Any slot of a plane that is not full may be empty, so a proof counts on the full ones
        // alone.
        let full = stock.full_planes();
        let mut least = Least::default();
        if let [formation] = *option.formations()
            && full.contains(&true)
        {
            let orbit = self.orbit(state);
            let whole = self.proof(&orbit, formation, &(0..0), roam_rad);
            least = ContinuityProof { planes_up: Some(&full), ..whole }.least(seen);
            if stock.has_only_whole_planes() {
                return least;
            }
        }
        let whole = self.least_of_whole(option, state, &(0..0), roam_rad);
        let possible = whole.possible.min(seen);
        Least { shown: least.shown.min(possible), possible, effort: least.effort + whole.effort }
    }

    /// Returns bounds on the fewest usable satellites that an option ever has, if every slot but
    /// the missing ones is filled.
    pub fn least_of_whole(
        &mut self,
        option: &GroupOption,
        state: OrbitState,
        missing: &Range<usize>,
        roam_rad: f64,
    ) -> Least {
        let mut total = Least::default();
        if !self.service.has_proof(GroupKind::Unplaced) {
            return total;
        }
        let orbit = self.orbit(state);
        let is_at_random = orbit.placement.is_random();
        for (formation, missing) in with_losses(option, missing) {
            // The least count cannot pass the mean count, which costs next to nothing.
            let has_mean_bound = is_at_random
                && Shortcut::ScreenByInstants.suits(self.service)
                && formation.phasing != Phasing::Random;
            if has_mean_bound
                && self.chance_under_masks(state) * f64::from(formation.satellites())
                    < SURELY_BELOW_ONE
            {
                continue;
            }
            total =
                total + self.proof(&orbit, formation, &missing, roam_rad).least(self.service.paths);
        }
        total
    }
}
