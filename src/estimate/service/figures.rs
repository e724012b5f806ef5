//! The figure of one need at one target: its outage, or a statistic of the lengths of its outages.

use crate::estimate::aspect::{Aspect, Need};
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Continuity, Estimator};
use crate::estimate::precision::Precision;
use crate::estimate::sampled::Sampled;
use crate::problem::Target;
use crate::time::DAY_S;

/// Stands for an outage that was not found and could not be ruled out.
pub const UNPROVED_OUTAGE: f64 = 1e-9;
/// The shares of all the moments may add up to this much less than one.
const SUM_ROUNDING: f64 = 1e-13;

impl Estimator<'_> {
    /// Returns the outage, or the statistic of outage lengths that the need limits. A figure of
    /// zero has been proved.
    pub fn figure(&self, target: Target, need: Need, groups: &[GroupCopies], at_s: f64) -> f64 {
        self.figure_to(Precision::Proved, target, need, groups, at_s)
    }

    /// Returns a need's figure to a given precision. For a volume, the figure is the time that the
    /// least daily volume takes at the mean rate.
    pub(in crate::estimate) fn figure_to(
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
        if let Need::Length(statistic) = need
            && need.is_flown(service)
        {
            return self.flown_length(precision, (target, statistic), groups, at_s).judged.value;
        }
        if need == Need::VOLUME {
            let bytes = self.bytes_per_day(precision, target, groups, at_s);
            return DAY_S * service.min_daily_bytes.unwrap_or(0.0) / bytes;
        }
        if service.needs_flow() && target.point.is_none() {
            // No sample proves that nothing is ever lacking.
            return self
                .lacking_share(precision, target.service, groups, at_s)
                .value
                .max(UNPROVED_OUTAGE);
        }
        if self.problem.is_whole_region(target) {
            return self.mean_figure(precision, target, need, groups, at_s);
        }
        let count =
            |aspect| self.viewpoint(target, aspect).with_precision(precision).design(groups, at_s);
        if need.is_length() {
            return count(Aspect::Timed).mean_outage_s(service.paths as usize);
        }
        let too_few = service.outage(&count(Aspect::Served).share);
        if too_few >= 1.0 - SUM_ROUNDING {
            return 1.0;
        }
        let Sampled { value: share, error } = self.poor_geometry(target, groups, at_s, precision);
        let is_unseen = share == 0.0
            && error > 0.0
            && match precision {
                Precision::Proved => self.continuity_at(target, groups, at_s) != Continuity::Shown,
                other => other == Precision::Unproved,
            };
        (too_few + if is_unseen { error / 4.0 } else { share }).min(1.0)
    }

    /// Returns the mean of a need's figure across a whole region.
    fn mean_figure(
        &self,
        precision: Precision,
        target: Target,
        need: Need,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> f64 {
        let places: Vec<Target> =
            self.places_of(target).iter().map(|weighted| weighted.0).collect();
        self.measure(&places, groups, at_s);
        self.prepare_snapshots(target.service, groups, at_s, precision);
        let figure = |place| self.figure_to(precision, place, need, groups, at_s);
        let mean = self.mean_across(target.service, figure);
        if need.is_length() {
            return mean;
        }
        // The places that stand for the region say nothing of those between them.
        let is_unproved = mean == 0.0
            && precision == Precision::Proved
            && self.continuity(target.service, groups, at_s) != Continuity::Shown;
        match mean {
            _ if is_unproved => UNPROVED_OUTAGE,
            mean if mean >= 1.0 - SUM_ROUNDING => 1.0,
            mean => mean,
        }
    }

    /// Returns the share of time with too few usable satellites or too high a DOP, for a map. Where
    /// only counts matter, an outage of zero has been proved.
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

    /// Returns the error of a need's figure at 99% confidence, or zero if the figure is not
    /// sampled.
    pub(super) fn sampling_error(
        &self,
        (target, need): (Target, Need),
        figure: f64,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> f64 {
        let service = &self.problem.services[target.service];
        let at = |place| self.poor_geometry(place, groups, at_s, Precision::Fine).error;
        match need {
            Need::Length(statistic) if need.is_flown(service) => {
                self.flown_length(Precision::Fine, (target, statistic), groups, at_s).judged.error
            }
            Need::Length(_) => 0.0,
            _ if service.needs_flow() => {
                self.lacking_share(Precision::Fine, target.service, groups, at_s).error
            }
            _ if figure == 0.0 || figure == 1.0 || service.properties().is_count => 0.0,
            _ if self.problem.is_whole_region(target) => self.mean_across(target.service, at),
            _ => at(target),
        }
    }
}
