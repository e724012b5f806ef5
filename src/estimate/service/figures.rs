//! The figure of one need at one place.

use super::snapshots::Sampled;
use crate::estimate::aspect::{Aspect, Need};
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator};
use crate::estimate::precision::Precision;
use crate::problem::Target;

/// Stands for an outage that was not found and could not be ruled out.
pub const UNPROVED_OUTAGE: f64 = 1e-9;
/// The shares of all the moments may add up to this much less than one.
const SUM_ROUNDING: f64 = 1e-13;

impl Estimator<'_> {
    /// The outage, or the mean length of one. A figure of zero has been proved.
    pub fn figure(&self, target: Target, need: Need, groups: &[GroupCopies], at_s: f64) -> f64 {
        self.figure_to(Precision::Proved, target, need, groups, at_s)
    }

    pub(super) fn figure_to(
        &self,
        precision: Precision,
        target: Target,
        need: Need,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> f64 {
        if self.meter.must_give_up() {
            return 1.0;
        }
        let service = &self.problem.services[target.service];
        let count =
            |aspect| self.viewpoint(target, aspect).with_precision(precision).design(groups, at_s);
        if need == Need::MeanOutage {
            return count(Aspect::Timed).mean_outage_s(service.paths as usize);
        }
        let too_few = service.outage(&count(Aspect::Served).share);
        if too_few >= 1.0 - SUM_ROUNDING {
            return 1.0;
        }
        let Sampled { share, error } = self.poor_geometry(target, groups, at_s, precision);
        let is_unseen = share == 0.0
            && error > 0.0
            && match precision {
                Precision::Proved => self.continuity_at(target, groups, at_s) != Continuity::Shown,
                other => other == Precision::Unproved,
            };
        (too_few + if is_unseen { error / 4.0 } else { share }).min(1.0)
    }

    /// Too few usable satellites, or too high a DOP, for a map. Where only counts matter, an outage
    /// of zero has been proved.
    pub fn outage(
        &self,
        target: Target,
        groups: &[GroupCopies],
        at_s: f64,
        precision: Precision,
    ) -> f64 {
        let outage = self.figure_to(precision, target, Need::Availability, groups, at_s);
        let service = &self.problem.services[target.service];
        let may_be_unproved = outage == 0.0
            && service.properties().is_count
            && !precision.for_counts(service).proves_gaps;
        if may_be_unproved { self.figure(target, Need::Availability, groups, at_s) } else { outage }
    }

    pub(super) fn sampling_error(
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
}
