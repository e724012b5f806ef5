//! A linear inequality that is valid for a need of several paths, whatever the groups'
//! distributions are.
//!
//! Each group gets a whole weight, in inverse proportion to the copies of it that would meet the
//! need alone. A knapsack recursion then bounds from below, for each total weight, the chance of k
//! or fewer satellites under *any* design of that weight. No design lighter than the first weight
//! whose bound meets the need can meet it. That holds for any weights; good ones only make it
//! tight.

use std::collections::BTreeMap;

use crate::estimate::Count;
use crate::limits;
use crate::problem::Service;

/// About this many multiplications are spent on one recursion.
const WORK: f64 = 6e7;
/// One recursion keeps no more than twice this many numbers in order to reach [`COARSE_WEIGHT`].
const MOST_CELLS: f64 = 8e6;
/// However many groups there are, they seldom have more distinct weights than this.
const DISTINCT_GROUPS: usize = 500;
/// The weight of one copy of the best group, where the work allows it. Rounding a weight up then
/// loses about one part in this many.
const FINE_WEIGHT: f64 = 500.0;
/// The least weight of one copy of the best group that still gives a useful inequality.
const COARSE_WEIGHT: f64 = 4.0;
/// Reaching the coarse weight may take this many times the usual work.
const MOST_OVERRUN: f64 = 10.0;

/// The inequality Σ weight · copies ≥ `least`, as a rule on a scale where the whole need is 1. The
/// weights are not clipped to `least`.
#[derive(Debug, Clone)]
pub struct Inequality {
    /// A weight for each of the columns that were asked about.
    pub weights: Vec<f64>,
    pub least: f64,
}

/// Returns an inequality, with a weight for each of `groups`, that every design with at most the
/// allowed outage satisfies.
///
/// Each of `groups`, and `given` for what flies already, holds the chances of 0 up to `paths` − 1
/// usable satellites.
pub fn inequality(service: &Service, given: &[f64], groups: &[&[f64]], allowed: f64) -> Inequality {
    if service.outage(given) <= allowed {
        return Inequality { weights: vec![0.0; groups.len()], least: 0.0 };
    }
    let paths = given.len();
    let alone: Vec<f64> =
        groups.iter().map(|group| copies_needed(service, given, group, allowed)).collect();
    let fewest = alone.iter().copied().fold(f64::INFINITY, f64::min);
    if fewest.is_infinite() {
        return Inequality { weights: vec![0.0; groups.len()], least: 1.0 };
    }
    let affordable = WORK / (groups.len().min(DISTINCT_GROUPS) * paths * paths) as f64;
    let whole = (FINE_WEIGHT * fewest)
        .min(affordable)
        .max((COARSE_WEIGHT * fewest).min(MOST_CELLS / paths as f64).min(MOST_OVERRUN * affordable))
        .max(FINE_WEIGHT)
        .round();
    let weights: Vec<usize> = alone.iter().map(|copies| (whole / copies).ceil() as usize).collect();

    // Groups of one weight are replaced by one that is at least as good as each.
    let mut best_of: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
    for (&weight, group) in weights.iter().zip(groups).filter(|(weight, _)| **weight > 0) {
        let best = best_of.entry(weight).or_insert_with(|| vec![1.0; paths]);
        best.iter_mut().zip(cumulative(group)).for_each(|(best, chance)| *best = best.min(chance));
    }
    let differenced = |below: &[f64]| {
        (0..paths).map(|k| below[k] - if k > 0 { below[k - 1] } else { 0.0 }).collect::<Vec<f64>>()
    };
    let steps: Vec<(usize, Vec<f64>)> =
        best_of.iter().map(|(&weight, below)| (weight, differenced(below))).collect();

    // For each total weight in turn, `bounds` has the least chances of k or fewer satellites.
    let mut bounds: Vec<f64> = cumulative(given).collect();
    let mut weight: usize = 0;
    while weight < 2 * whole as usize
        && service.outage(&differenced(&bounds[weight * paths..])) > allowed * (1.0 + 1e-9)
    {
        weight += 1;
        bounds.extend_from_within((weight - 1) * paths..);
        let (lighter, now) = bounds.split_at_mut(weight * paths);
        for (step, shares) in steps.iter().take_while(|(step, _)| *step <= weight) {
            let before = &lighter[(weight - step) * paths..][..paths];
            for (k, bound) in now.iter_mut().enumerate() {
                *bound = bound.min(
                    shares[..=k]
                        .iter()
                        .zip(before[..=k].iter().rev())
                        .map(|(share, below)| share * below)
                        .sum(),
                );
            }
        }
    }
    Inequality {
        weights: weights.iter().map(|&weight| weight as f64 / whole).collect(),
        least: weight as f64 / whole,
    }
}

/// Turns the chances of exactly k satellites into those of k or fewer.
fn cumulative(shares: &[f64]) -> impl Iterator<Item = f64> {
    shares.iter().scan(0.0, |sum, share| {
        *sum += share;
        Some(*sum)
    })
}

/// Returns how many copies of one group meet the need, interpolated between whole numbers in the
/// logarithm of the outage. It is infinite if the group is of no use.
fn copies_needed(service: &Service, given: &[f64], group: &[f64], allowed: f64) -> f64 {
    if group[0] >= 1.0 {
        return f64::INFINITY;
    }
    let [given, group] =
        [given, group].map(|shares| Count { share: shares.into(), ..Count::default() });
    let paths = service.paths as usize;
    let outage =
        |copies: u32| service.outage(&given.and(&group.repeated(copies, paths), paths).share);
    let mut enough = 1;
    while outage(enough) > allowed {
        if enough > limits::SATELLITES {
            return enough.into();
        }
        enough *= 2;
    }
    let mut too_few = enough / 2;
    while enough - too_few > 1 {
        let middle = (enough + too_few) / 2;
        if outage(middle) > allowed {
            too_few = middle;
        } else {
            enough = middle;
        }
    }
    let before = outage(too_few).ln();
    let after = outage(enough).ln();
    let part = if after.is_finite() { (before - allowed.ln()) / (before - after) } else { 1.0 };
    (f64::from(too_few) + part).max(1.0)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::problem::Problem;

    #[test]
    fn no_sound_design_is_cut_off_whatever_the_distributions() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(4);
        let mut sound = 0;
        for case in 0..40 {
            let paths = 2 + case % 3;
            let sharing = ["ordered", "equal"][case % 2];
            let text = format!(
                "orbit = [{{ name = 'o', altitude = '500 km', inclination = 0 }}]\nservice = [{{ \
                 region = {{ lat = [0, 0] }}, availability = 0.99, paths = {paths}, path_sharing \
                 = '{sharing}' }}]"
            );
            let service = &Problem::from_toml(&text).unwrap().services[0];
            let lumpy = |_| {
                let raw: Vec<f64> = (0..=paths).map(|_| rng.random::<f64>().powi(4)).collect();
                raw[..paths].iter().map(|each| each / raw.iter().sum::<f64>()).collect::<Vec<f64>>()
            };
            let groups: [Vec<f64>; 3] = std::array::from_fn(lumpy);
            let none: Vec<f64> = (0..paths).map(|k| f64::from(k == 0)).collect();
            let cut = inequality(service, &none, &groups.each_ref().map(Vec::as_slice), 0.01);
            for (a, b, c) in itertools::iproduct!(0..9, 0..9, 0..9) {
                let each = groups.iter().zip([a, b, c]).map(|(group, copies)| {
                    Count { share: group[..].into(), ..Count::default() }.repeated(copies, paths)
                });
                if service.outage(
                    &each.fold(Count::exactly(0), |sum, count| sum.and(&count, paths)).share,
                ) <= 0.01
                {
                    sound += 1;
                    assert!(
                        cut.weights
                            .iter()
                            .zip([a, b, c])
                            .map(|(weight, copies)| weight * f64::from(copies))
                            .sum::<f64>()
                            >= cut.least - 1e-12
                    );
                }
            }
        }
        assert!(sound > 1000);
    }
}
