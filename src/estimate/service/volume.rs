//! The data that one antenna takes in a day, as it follows the best satellite.

use crate::estimate::aspect::Aspect;
use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::Estimator;
use crate::estimate::precision::Precision;
use crate::problem::{Target, bytes_per_day};

impl Estimator<'_> {
    /// Returns the mean daily volume at one place, or its mean across a whole region.
    ///
    /// The mean rate is the sum, over the modem's steps, of each step's gain times the chance that
    /// some satellite gives that step's rate ("Groups" in docs/model.md).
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
        let steps = &self.rate_steps[target.service];
        let share_at_step = |step: usize| {
            let viewpoint = self.at_rate(Some(step)).viewpoint(target, aspect);
            1.0 - viewpoint.with_precision(precision).design(groups, at_s).share_of(0)
        };
        let shares = falling_series(steps.len(), &share_at_step);
        let rate_bps: f64 =
            steps.iter().zip(shares).map(|(step, share)| step.gain_bps * share).sum();
        bytes_per_day(rate_bps.max(0.0))
    }
}

/// Returns the first `length` values of a function that never rises. Between two equal values it is
/// level, so it is not worked out there. Most of a modem's steps are like that, since every pass
/// reaches them or none does.
fn falling_series(length: usize, value: &(impl Fn(usize) -> f64 + Sync)) -> Vec<f64> {
    let mut series = vec![0.0; length];
    if let [first, between @ .., last] = &mut series[..] {
        (*first, *last) = rayon::join(|| value(0), || value(length - 1));
        fill_between(between, 1, [*first, *last], value);
    } else {
        series.fill_with(|| value(0));
    }
    series
}

/// Fills `series` with the function's values from `start` on, by bisection. The values just
/// `before` and `after` it are known.
fn fill_between(
    series: &mut [f64],
    start: usize,
    [before, after]: [f64; 2],
    value: &(impl Fn(usize) -> f64 + Sync),
) {
    const ROUNDING: f64 = 1e-12;
    if (before - after).abs() <= ROUNDING * before {
        return series.fill(before);
    }
    let half = series.len() / 2;
    let (early, [middle, late @ ..]) = series.split_at_mut(half) else { return };
    *middle = value(start + half);
    rayon::join(
        || fill_between(early, start, [before, *middle], value),
        || fill_between(late, start + half + 1, [*middle, after], value),
    );
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    #[test]
    fn a_falling_series_is_worked_out_only_where_it_falls() {
        let value = |step: usize| (22.0 - step as f64).clamp(0.0, 3.0);
        for length in 0..42 {
            let calls = AtomicUsize::new(0);
            let counted = |step| {
                calls.fetch_add(1, Ordering::Relaxed);
                value(step)
            };
            assert_eq!(
                super::falling_series(length, &counted),
                Vec::from_iter((0..length).map(value))
            );
            assert!(calls.into_inner() <= 14);
        }
    }
}
