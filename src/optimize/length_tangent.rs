//! Linear inequalities for a limit on the mean outage.
//!
//! At one place, let the groups' shares of time in view add up to S, and the rates at which they
//! come into view to V. However they depend on each other, the service is out for 1 − S of the time
//! at least, and its outages end at a rate of V at most. So their mean is m ≥ (1 − S) / V. Where the
//! groups are independent, m is exactly 1 / V with S = 0, if each rate is counted over the group's
//! own time out of view.
//!
//! For any t, m + t²V ≥ 2t√(mV) ≥ 2t(1 − S). That is linear in the copies, also as a mean over
//! places, and it touches m at t = √(1 − S) / V.

use super::envelope::Inequality;

/// A place that nothing serves has its t cut off where it alone asks for so many times the limit.
const MOST_SHARE_OF_LIMIT: f64 = 4.0;
const LEAST_RATIO: f64 = 1e-6;

/// V and S at each place, one after the other.
pub type Sums<'a> = &'a [f64];

/// For each place, t over the limit that it was made for.
pub struct LengthTangent(Vec<f64>);

impl LengthTangent {
    /// At a design whose mean outage is the limit everywhere.
    pub fn even(places: usize) -> Self {
        Self(vec![1.0; places])
    }

    /// At the design that has these sums.
    pub fn at(weights: &[f64], sums: Sums, limit_s: f64) -> Self {
        let ratio = |(weight, own): (&f64, &[f64])| {
            let ratio = (1.0 - own[1]).max(0.0).sqrt() / (limit_s * own[0]);
            ratio.max(LEAST_RATIO).min(MOST_SHARE_OF_LIMIT / weight)
        };
        Self(weights.iter().zip(sums.chunks(2)).map(ratio).collect())
    }

    /// In units of the limit.
    pub fn inequality<'a>(
        &self,
        weights: &[f64],
        given: Sums,
        groups: impl Iterator<Item = Sums<'a>>,
        limit_s: f64,
    ) -> Inequality {
        if let [_] = weights {
            // One place needs no tangent, since S + limit · V ≥ 1 is linear already.
            let gain = |own: Sums| own[1] + limit_s * own[0];
            return Inequality { weights: groups.map(gain).collect(), least: 1.0 - gain(given) };
        }
        let gain = |sums: Sums| {
            let places = itertools::izip!(weights, &self.0, sums.chunks(2));
            places.map(|(weight, t, own)| weight * t * (2.0 * own[1] + t * limit_s * own[0])).sum()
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
        let (weights, limit_s) = ([0.7, 0.3], 0.4);
        let groups: [Sums; 2] = [&[0.9, 0.0, 0.1, 0.0], &[0.3, 0.0, 0.8, 0.0]];
        let sums = |[a, b]: [f64; 2]| [0, 1, 2, 3].map(|k| a * groups[0][k] + b * groups[1][k]);
        let mean_s = |design| weights[0] / sums(design)[0] + weights[1] / sums(design)[2];
        let designs = || itertools::iproduct!(0..9, 0..9).map(|(a, b)| [a, b].map(f64::from));
        for own in designs() {
            let tangent = LengthTangent::at(&weights, &sums(own), limit_s);
            let row = tangent.inequality(&weights, &[0.0; 4], groups.into_iter(), limit_s);
            let passes = |[a, b]: [f64; 2]| a * row.weights[0] + b * row.weights[1] >= row.least;
            assert_eq!(passes(own), mean_s(own) <= limit_s, "{own:?}");
            assert!(designs().filter(|&design| mean_s(design) <= limit_s).all(passes));
        }
    }
}
