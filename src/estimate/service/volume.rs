//! The data that one antenna takes in a day, as it follows the best satellite.

use rayon::prelude::*;

use crate::estimate::aspect::Aspect;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::Estimator;
use crate::estimate::precision::Precision;
use crate::problem::{RateStep, Target, bytes_per_day};

impl Estimator<'_> {
    /// At one place, or as the mean across a whole region.
    pub fn bytes_per_day(
        &self,
        precision: Precision,
        target: Target,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> f64 {
        if self.problem.is_whole_region(target) {
            let at = |place| self.bytes_per_day(precision, place, groups, at_s);
            return self.mean_across(target.service, at);
        }
        let aspect = Aspect::instant(&self.problem.services[target.service]);
        // A gap too short to be sampled takes nothing from a volume, so it needs no proof.
        let precision = if precision == Precision::Sketch { precision } else { Precision::Fine };
        let of_step = |(index, step): (usize, &RateStep)| {
            let viewpoint = self.at_rate(Some(index)).viewpoint(target, aspect);
            step.gain_bps
                * (1.0 - viewpoint.with_precision(precision).design(groups, at_s).share_of(0))
        };
        let parts_bps: Vec<f64> =
            self.rate_steps[target.service].par_iter().enumerate().map(of_step).collect();
        bytes_per_day(parts_bps.iter().sum::<f64>().max(0.0))
    }
}
