//! Cuts that make a fractional plan pay for whole launches.
//!
//! A fractional plan buys, in every step, the sliver of a launch that just makes up for failures.
//! But whatever met a service in the step before a launch still gives some share of that later, so
//! the launch can be credited with no more than the rest. A sliver then earns next to nothing.
//! These are the (l, S) inequalities of lot sizing, with decay.

use std::collections::HashMap;

use super::envelope::Inequality;

/// A row of a plan, strengthened by what the rows of earlier steps at the same place carry over.
pub struct LaunchCut {
    pub row: usize,
    pub credits: Vec<Credit>,
}

/// What is carried over to a cut's row from the row of the same place in the step before some
/// launches.
#[derive(Clone, Copy)]
pub struct Credit {
    pub earlier_row: usize,
    /// The step after the earlier row's. The columns that are first launched in it have their
    /// weights capped.
    pub launch_step: usize,
    /// The share of the earlier row that is carried over.
    pub share: f64,
}

/// Returns a row's inequality, strengthened by credits from earlier rows. `first_steps` has the
/// step of each column's first launch.
///
/// Each weight is first raised to at least its share of the earlier row's weight. The weights of
/// the columns launched in a credit's step are then capped at what that credit leaves of the row.
///
/// Any share gives a valid cut. To see that, take the earliest launch that a plan buys and whose
/// weight is capped. All that serves in the step before it is uncapped, and so weighs at least that
/// share of the earlier row. The capped launch makes up the rest.
pub fn strengthened(
    mut cut: Inequality,
    credits: &[(Credit, &Inequality)],
    first_steps: &[usize],
) -> Inequality {
    for (credit, earlier) in credits {
        cut.weights
            .iter_mut()
            .zip(&earlier.weights)
            .for_each(|(weight, earlier)| *weight = weight.max(credit.share * earlier));
    }
    for (credit, earlier) in credits {
        let rest = (cut.least - credit.share * earlier.least).max(0.0);
        let launched = cut
            .weights
            .iter_mut()
            .zip(first_steps)
            .filter(|(_, step)| **step == credit.launch_step);
        launched.for_each(|(weight, _)| *weight = weight.min(rest));
    }
    cut
}

impl LaunchCut {
    /// Returns the indices of all the rows that the cut is made from.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.credits.iter().map(|credit| credit.earlier_row).chain([self.row])
    }

    /// Builds the cut from the inequalities of its rows. `None` unless `known` has them all.
    pub fn inequality(
        &self,
        known: &HashMap<usize, Inequality>,
        first_steps: &[usize],
    ) -> Option<Inequality> {
        let credits =
            self.credits.iter().map(|credit| Some((*credit, known.get(&credit.earlier_row)?)));
        Some(strengthened(
            known.get(&self.row)?.clone(),
            &credits.collect::<Option<Vec<_>>>()?,
            first_steps,
        ))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Where a tenth fails in a step, a tenth of a launch meets the row, and only a whole one the
    /// cut.
    #[test]
    fn a_sliver_of_a_launch_earns_next_to_nothing() {
        let [earlier, later] = [[1.0, 0.0], [0.9, 1.0]]
            .map(|weights| Inequality { weights: weights.into(), least: 1.0 });
        let cut = strengthened(
            later,
            &[(Credit { earlier_row: 0, launch_step: 1, share: 0.9 }, &earlier)],
            &[0, 1],
        );
        assert_eq!((cut.weights, cut.least), (vec![0.9, 1.0 - 0.9], 1.0));
    }

    #[test]
    fn no_whole_plan_that_meets_the_rows_breaks_a_cut() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let first_steps = [0, 0, 1, 1, 2, 2];
        let mut whole_plans = 0;
        for _ in 0..300 {
            let mut row = |step: usize| Inequality {
                weights: first_steps
                    .iter()
                    .map(|&first| if first <= step { rng.random_range(0.0..0.7) } else { 0.0 })
                    .collect(),
                least: rng.random_range(0.5..1.0),
            };
            let rows = [row(0), row(1), row(2)];
            let credits = [1, 2].map(|step| {
                (
                    Credit { earlier_row: 0, launch_step: step, share: rng.random_range(0.3..1.1) },
                    &rows[step - 1],
                )
            });
            let cut = strengthened(rows[2].clone(), &credits, &first_steps);
            for plan in std::iter::repeat_n([0.0, 1.0, 2.0], 6).multi_cartesian_product() {
                let meets = |row: &Inequality| {
                    row.weights
                        .iter()
                        .zip(&plan)
                        .map(|(weight, copies)| weight * copies)
                        .sum::<f64>()
                        >= row.least - 1e-12
                };
                if rows.iter().all(meets) {
                    assert!(meets(&cut), "{plan:?}");
                    whole_plans += 1;
                }
            }
        }
        assert!(whole_plans > 0);
    }
}
