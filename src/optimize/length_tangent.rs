//! Linear inequalities for a limit on the mean length of outages.
//!
//! At one place, let the groups' shares of time in view add up to S, and the rates at which they
//! come into view to V. However the groups depend on each other, the service is out for at least
//! 1 − S of the time, and its outages end at a rate of at most V. So their mean length is
//! m ≥ (1 − S) / V. Where the groups are independent, m is exactly 1 / V with S = 0, if each rate
//! is counted over the group's own time out of view.
//!
//! For any t > 0, the inequality of arithmetic and geometric means gives
//! m + t²V ≥ 2t√(mV) ≥ 2t(1 − S). That bound on m is linear in the copies, and so is its mean over
//! places. The tangent at a design has t = √(1 − S) / V, where the first of the two steps is tight.

use super::envelope::Inequality;

/// A place's t, times its weight, is at most this many times the limit. That keeps t finite at a
/// place that nothing serves.
const MOST_SHARE_OF_LIMIT: f64 = 4.0;
/// The least that t may be, as a share of the limit.
const LEAST_RATIO: f64 = 1e-6;

/// The pair V, S for each place, one pair after the other.
pub type Sums<'a> = &'a [f64];

/// A tangent, given by each place's t as a multiple of the limit.
pub struct LengthTangent(Vec<f64>);

impl LengthTangent {
    /// Returns the tangent at a design whose mean outage equals the limit at every place.
    pub fn even(places: usize) -> Self {
        Self(vec![1.0; places])
    }

    /// Returns the tangent at the design that has these sums. `weights` are those of the places.
    pub fn at(weights: &[f64], sums: Sums, limit_s: f64) -> Self {
        let ratio = |(weight, pair): (&f64, &[f64])| {
            let rate_per_s = pair[0];
            let in_view = pair[1];
            let ratio = (1.0 - in_view).max(0.0).sqrt() / (limit_s * rate_per_s);
            ratio.max(LEAST_RATIO).min(MOST_SHARE_OF_LIMIT / weight)
        };
        Self(weights.iter().zip(sums.chunks(2)).map(ratio).collect())
    }

    /// Returns the tangent's inequality in units of the limit, with a weight for each of `groups`.
    /// `given` holds the sums of what flies already.
    pub fn inequality<'a>(
        &self,
        weights: &[f64],
        given: Sums,
        groups: impl Iterator<Item = Sums<'a>>,
        limit_s: f64,
    ) -> Inequality {
        if let [_] = weights {
            // One place needs no tangent, since S + limit · V ≥ 1 is linear already.
            let gain = |pair: Sums| pair[1] + limit_s * pair[0];
            return Inequality { weights: groups.map(gain).collect(), least: 1.0 - gain(given) };
        }
        let gain = |sums: Sums| {
            let places = itertools::izip!(weights, &self.0, sums.chunks(2));
            places
                .map(|(weight, t, pair)| weight * t * (2.0 * pair[1] + t * limit_s * pair[0]))
                .sum()
        };
        let wanted: f64 = weights.iter().zip(&self.0).map(|(weight, t)| 2.0 * weight * t).sum();
        Inequality { weights: groups.map(gain).collect(), least: wanted - 1.0 - gain(given) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tangent_passes_every_sound_design_and_cuts_off_its_own() {
        let weights = [0.7, 0.3];
        let limit_s = 0.4;
        let groups: [Sums; 2] = [&[0.9, 0.0, 0.1, 0.0], &[0.3, 0.0, 0.8, 0.0]];
        let sums = |[a, b]: [f64; 2]| [0, 1, 2, 3].map(|k| a * groups[0][k] + b * groups[1][k]);
        let mean_s = |design| weights[0] / sums(design)[0] + weights[1] / sums(design)[2];
        let designs = || itertools::iproduct!(0..9, 0..9).map(|(a, b)| [a, b].map(f64::from));
        for design in designs() {
            let tangent = LengthTangent::at(&weights, &sums(design), limit_s);
            let row = tangent.inequality(&weights, &[0.0; 4], groups.into_iter(), limit_s);
            let passes = |[a, b]: [f64; 2]| a * row.weights[0] + b * row.weights[1] >= row.least;
            assert_eq!(passes(design), mean_s(design) <= limit_s, "{design:?}");
            assert!(designs().filter(|&design| mean_s(design) <= limit_s).all(passes));
        }
    }
}
