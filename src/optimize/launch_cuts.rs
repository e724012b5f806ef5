//! Cuts that make a fractional plan pay for whole launches.
//!
//! Such a plan buys, in every step, the sliver of a launch that just makes up for failures. But whatever met a service in the
//! step before a launch still gives some share of that later, so the launch can be credited with no more than the rest. A
//! sliver then earns next to nothing. These are the (l, S) inequalities of lot sizing, with decay.

use std::collections::HashMap;

use itertools::Itertools;

use super::envelope::Inequality;
use super::model::Selection;
use super::relaxation::Relaxation;
use super::terms::Terms;
use crate::estimate::Need;

/// A cut looks back over so many steps, and is kept if it takes this much from the fractional plan.
const MOST_STEPS_BACK: usize = 8;
const LEAST_VIOLATION: f64 = 5e-4;
/// Only a row with less to spare than this can give one.
const MOST_SLACK: f64 = 0.05;
const MOST_ADDED: usize = 60;

pub struct LaunchCut {
    row: usize,
    credits: Vec<Credit>,
}

/// What is carried over to the cut's row from the one of the same place in the step before some launches.
#[derive(Clone, Copy)]
struct Credit {
    earlier_row: usize,
    launch_step: usize,
    share: f64,
}

/// Take the earliest launch that is bought and that has its weight capped here. All that serves in the step before it is
/// uncapped, and so weighs at least that share of the earlier row; the cap is the rest. So any share gives a valid cut.
fn strengthened(mut own: Inequality, credits: &[(Credit, &Inequality)], first_steps: &[usize]) -> Inequality {
    for (credit, earlier) in credits {
        own.weights
            .iter_mut()
            .zip(&earlier.weights)
            .for_each(|(weight, earlier)| *weight = weight.max(credit.share * earlier));
    }
    for (credit, earlier) in credits {
        let rest = (own.least - credit.share * earlier.least).max(0.0);
        let launched = own.weights.iter_mut().zip(first_steps).filter(|(_, step)| **step == credit.launch_step);
        launched.for_each(|(weight, _)| *weight = weight.min(rest));
    }
    own
}

impl Relaxation<'_> {
    fn first_steps(&self, columns: &[usize]) -> Vec<usize> {
        let outlays = |column: usize| self.model.columns[column].parts().flat_map(|part| &part.outlays);
        columns.iter().map(|&column| outlays(column).map(|outlay| outlay.step).min().unwrap_or(0)).collect()
    }

    /// Those whose rows are all among the terms. `None` if the cutoff came first.
    pub(super) fn launch_cuts(&mut self, columns: &[usize], terms: &Terms) -> Option<Vec<Inequality>> {
        let rows = |cut: &LaunchCut| cut.credits.iter().map(|credit| credit.earlier_row).chain([cut.row]).collect_vec();
        let needed =
            self.cuts.iter().flat_map(rows).filter(|&row| self.rows[row].is_among(terms)).unique().collect_vec();
        let known: HashMap<usize, Inequality> =
            needed.into_iter().map(|row| Some((row, self.inequality(row, columns, terms)?))).collect::<Option<_>>()?;
        let first_steps = if self.cuts.is_empty() { Vec::new() } else { self.first_steps(columns) };
        let of = |cut: &LaunchCut| {
            let credits: Vec<_> = cut
                .credits
                .iter()
                .map(|credit| Some((*credit, known.get(&credit.earlier_row)?)))
                .collect::<Option<_>>()?;
            Some(strengthened(known.get(&cut.row)?.clone(), &credits, &first_steps))
        };
        Some(self.cuts.iter().filter_map(of).collect())
    }

    /// Adds the cuts that a fractional plan breaks most, and says whether there were any.
    pub fn add_launch_cuts(&mut self, plan: &Selection, terms: &Terms) -> bool {
        let (columns, copies): (Vec<usize>, Vec<f64>) = plan.iter().copied().unzip();
        let exact = self
            .rows
            .iter()
            .positions(|row| row.is_exact() && row.need == Need::Availability && row.is_among(terms))
            .collect_vec();
        let known: HashMap<usize, Inequality> =
            exact.iter().filter_map(|&row| Some((row, self.inequality(row, &columns, terms)?))).collect();
        let (first_steps, step_of) =
            (self.first_steps(&columns), |row: usize| self.model.checks[self.rows[row].check].step);
        let violation = |cut: &Inequality| {
            cut.least - cut.weights.iter().zip(&copies).map(|(weight, copies)| weight * copies).sum::<f64>()
        };
        let best_cut = |&row: &usize| {
            let own = known.get(&row).filter(|own| violation(own) > -MOST_SLACK)?;
            let (mut credits, mut most) = (Vec::new(), violation(own));
            let is_earlier = |other: &&usize| {
                self.rows[**other].target == self.rows[row].target
                    && (1..=MOST_STEPS_BACK).contains(&step_of(row).saturating_sub(step_of(**other)))
            };
            for &earlier_row in
                exact.iter().filter(is_earlier).sorted_by_key(|&&other| std::cmp::Reverse(step_of(other)))
            {
                let earlier = known.get(&earlier_row)?;
                let shares = own
                    .weights
                    .iter()
                    .zip(&earlier.weights)
                    .map(|(later, earlier)| later / earlier)
                    .filter(|share| share.is_normal());
                let with = |share: f64| {
                    [&credits[..], &[(Credit { earlier_row, launch_step: step_of(earlier_row) + 1, share }, earlier)]]
                        .concat()
                };
                let tried =
                    shares.map(with).map(|more| (violation(&strengthened(own.clone(), &more, &first_steps)), more));
                (most, credits) = tried
                    .filter(|each| each.0 > most + 1e-6)
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                    .unwrap_or((most, credits));
            }
            (most > LEAST_VIOLATION && !credits.is_empty())
                .then(|| (most, LaunchCut { row, credits: credits.into_iter().map(|each| each.0).collect() }))
        };
        let in_time = exact.iter().take_while(|_| !self.cutoff.has_come());
        let cuts = in_time
            .filter_map(best_cut)
            .k_largest_by(MOST_ADDED, |a, b| a.0.total_cmp(&b.0))
            .map(|each| each.1)
            .collect_vec();
        let has_any = !cuts.is_empty();
        self.cuts.extend(cuts);
        has_any
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn no_whole_plan_that_meets_the_rows_breaks_a_cut_and_slivers_do() {
        let (mut rng, first_steps, mut slivers_cut) =
            (rand_chacha::ChaCha8Rng::seed_from_u64(1), [0, 0, 1, 1, 2, 2], 0);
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
                (Credit { earlier_row: 0, launch_step: step, share: rng.random_range(0.3..1.1) }, &rows[step - 1])
            });
            let cut = strengthened(rows[2].clone(), &credits, &first_steps);
            for plan in std::iter::repeat_n([0.0, 0.3, 1.0, 2.0], 6).multi_cartesian_product() {
                let meets = |row: &Inequality| {
                    row.weights.iter().zip(&plan).map(|(weight, copies)| weight * copies).sum::<f64>()
                        >= row.least - 1e-12
                };
                let is_cut = rows.iter().all(meets) && !meets(&cut);
                assert!(!is_cut || plan.contains(&0.3), "{plan:?}");
                slivers_cut += usize::from(is_cut);
            }
        }
        assert!(slivers_cut > 100);
    }
}
