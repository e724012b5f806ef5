//! Confidence intervals over trials. Outages within one deployment are far from independent, so a
//! trial is the unit.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// The two-sided confidence of the intervals. A report judges many services, so at 95% it would
/// wrongly call one missed too often.
pub const CONFIDENCE: f64 = 0.99;
/// Past this many degrees of freedom, Student's distribution is as good as normal, and its quantile
/// only gets slower to find.
const MOST_DEGREES_OF_FREEDOM: f64 = 1000.0;
/// With fewer outages than this, the spread that was seen is not trusted to give the error of their
/// mean.
const FEW_OUTAGES: f64 = 30.0;

/// A figure with its confidence interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    /// Returns a figure that has no uncertainty.
    pub fn exact(value: f64) -> Self {
        Self { value, low: value, high: value }
    }

    /// Returns the estimate of one minus this figure.
    pub fn complement(self) -> Self {
        Self { value: 1.0 - self.value, low: 1.0 - self.high, high: 1.0 - self.low }
    }
}

/// The upper quantiles of the normal and Student's distributions, for one level of confidence and
/// one number of trials.
#[derive(Debug, Clone, Copy)]
pub struct Quantiles {
    normal: f64,
    student: f64,
}

impl Quantiles {
    pub fn new(confidence: f64, trials: usize) -> Self {
        let upper = (1.0 + confidence) / 2.0;
        let student = StudentsT::new(0.0, 1.0, (trials as f64 - 1.0).min(MOST_DEGREES_OF_FREEDOM))
            .map_or(f64::INFINITY, |law| law.inverse_cdf(upper));
        Self { normal: Normal::standard().inverse_cdf(upper), student }
    }

    /// Returns the mean share of time out, from the share in each trial.
    ///
    /// The shares are skewed, and a run may see no bad deployment at all, so this is Fay and
    /// Feuer's gamma interval. The lower end is a quantile of the gamma distribution with the
    /// estimate's mean and variance. The upper end allows for one more trial that is worse than the
    /// mean by `unseen`, or as bad as the worst seen if that is worse. A mean above one half is
    /// handled through its complement.
    pub fn outage(&self, shares: &[f64], unseen: f64) -> Estimate {
        let trials = shares.len() as f64;
        let mean = shares.iter().sum::<f64>() / trials;
        if shares.len() < 2 {
            return Estimate { value: mean, low: 0.0, high: 1.0 };
        }
        if mean > 0.5 {
            return self
                .outage(
                    &shares.iter().map(|share| 1.0 - share).collect::<Vec<_>>(),
                    unseen.min(0.5),
                )
                .complement();
        }
        let spread =
            shares.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / (trials - 1.0);
        let variance = spread / trials * (self.student / self.normal).powi(2);
        let one_more =
            shares.iter().fold(unseen.min(1.0 - mean), |most, &share| most.max(share - mean))
                / trials;
        let low = gamma_quantile(mean, variance, -self.normal);
        Estimate {
            value: mean,
            low,
            high: gamma_quantile(mean + one_more, variance + one_more * one_more, self.normal)
                .min(1.0),
        }
    }

    /// Returns Student's interval, value ± t · error, from a standard error. It is cut off at zero,
    /// and has no upper end after a single trial.
    pub fn about(&self, value: f64, error: f64) -> Estimate {
        let half = if self.student.is_finite() { self.student * error } else { f64::INFINITY };
        Estimate { value, low: (value - half).max(0.0), high: value + half }
    }

    /// Returns the share of trials that pass, with Wilson's score interval. For a share p of n
    /// trials and the normal quantile z, that is
    /// (p + z²/2n ± z√(p(1 − p)/n + z²/4n²)) / (1 + z²/n).
    pub fn share(&self, passed: usize, trials: usize) -> Estimate {
        let value = passed as f64 / trials as f64;
        let z_squared = self.normal * self.normal / trials as f64;
        let centre = (value + z_squared / 2.0) / (1.0 + z_squared);
        let half = (z_squared * value * (1.0 - value) + z_squared * z_squared / 4.0).sqrt()
            / (1.0 + z_squared);
        Estimate {
            value,
            low: (centre - half).max(0.0),
            high: if passed == trials { 1.0 } else { centre + half },
        }
    }

    /// Returns the ratio r = Σx / Σy over the trials' pairs (x, y), or `None` if Σy is zero. By the
    /// delta method, its standard error over n trials is √(Σ(x − ry)² · n / (n − 1)) / Σy.
    pub fn ratio(&self, pairs: impl Iterator<Item = (f64, f64)> + Clone) -> Option<Estimate> {
        let (numerator, denominator, trials) = pairs
            .clone()
            .fold((0.0, 0.0, 0.0), |sum, pair| (sum.0 + pair.0, sum.1 + pair.1, sum.2 + 1.0));
        let value = numerator / denominator;
        let residual = pairs.map(|pair| (pair.0 - value * pair.1).powi(2)).sum::<f64>() * trials
            / (trials - 1.0);
        // A handful of outages can agree by chance. Their lengths are then taken to spread at least
        // as widely as their mean, as lengths of outages roughly do.
        let least_error = if denominator < FEW_OUTAGES { value / denominator.sqrt() } else { 0.0 };
        let half = if trials < 2.0 {
            f64::INFINITY
        } else {
            self.student * (residual.sqrt() / denominator).max(least_error)
        };
        (denominator > 0.0).then(|| Estimate {
            value,
            low: (value - half).max(0.0),
            high: value + half,
        })
    }
}

/// Returns the quantile of the gamma distribution with this mean and variance that matches the
/// normal quantile `z`. It uses Wilson and Hilferty's cube-root approximation,
/// mean · (1 − c + z√c)³ with c = variance / (9 · mean²), where c is capped at one half.
fn gamma_quantile(mean: f64, variance: f64, z: f64) -> f64 {
    if mean <= 0.0 {
        return 0.0;
    }
    let ninth = (variance / (9.0 * mean * mean)).min(0.5);
    mean * (1.0 - ninth + z * ninth.sqrt()).max(0.0).powi(3)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_interval_holds_the_mean_of_a_skewed_law_as_often_as_it_says() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(6);
        for trials in [10, 50, 400] {
            let quantiles = Quantiles::new(CONFIDENCE, trials);
            // Nine deployments in ten have no outage, and the rest an exponential share with mean
            // 0.01.
            let mut draw =
                || if rng.random_bool(0.1) { -0.01 * rng.random::<f64>().ln() } else { 0.0 };
            let mut holds = || {
                let estimate =
                    quantiles.outage(&(0..trials).map(|_| draw()).collect::<Vec<_>>(), 0.01);
                (estimate.low..=estimate.high).contains(&0.001)
            };
            assert!((0..2000).filter(|_| holds()).count() >= 1980, "{trials} trials");
        }
    }

    #[test]
    fn no_outage_at_all_gives_the_poisson_limit() {
        let high = Quantiles::new(0.99, 1000).outage(&[0.0; 1000], 1.0).high;
        assert!((high * 1000.0 / 200f64.ln() - 1.0).abs() < 0.01);
    }
}
