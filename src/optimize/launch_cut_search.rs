//! Finding the launch cuts that a fractional plan breaks.

use std::cmp::Reverse;
use std::collections::HashMap;

use itertools::Itertools;

use super::context::Context;
use super::envelope::Inequality;
use super::launch_cuts::{Credit, LaunchCut, strengthened};
use super::model::Selection;
use super::relaxation::Relaxation;
use super::requirements::Requirements;
use crate::estimate::Need;

/// A cut looks back over so many steps, and is kept if it takes this much from the fractional plan.
const MOST_STEPS_BACK: usize = 8;
const LEAST_VIOLATION: f64 = 5e-4;
/// Only a row with less to spare than this can give one.
const MOST_SLACK: f64 = 0.05;
const MOST_ADDED: usize = 60;

/// By how much a plan with these copies of the columns falls short of a cut.
fn violation(cut: &Inequality, copies: &[f64]) -> f64 {
    cut.least - cut.weights.iter().zip(copies).map(|(weight, copies)| weight * copies).sum::<f64>()
}

/// Adds the cuts that a fractional plan breaks most, and says whether there were any.
pub fn add_launch_cuts(
    relaxation: &mut Relaxation,
    context: &Context,
    plan: &Selection,
    requirements: &Requirements,
) -> bool {
    let (columns, copies): (Vec<usize>, Vec<f64>) = plan.iter().copied().unzip();
    let exact = relaxation
        .rows
        .iter()
        .positions(|row| {
            row.is_exact() && row.place.need == Need::Availability && row.is_among(requirements)
        })
        .collect_vec();
    let known: HashMap<usize, Inequality> = exact
        .iter()
        .filter_map(|&row| {
            Some((row, relaxation.inequality(context, row, &columns, requirements)?))
        })
        .collect();
    let first_steps = context.model.first_steps(&columns);
    let step_of = |row: usize| context.model.checks[relaxation.rows[row].place.check].step;
    let violation = |cut: &Inequality| violation(cut, &copies);
    let best_cut = |&row: &usize| {
        let own = known.get(&row).filter(|own| violation(own) > -MOST_SLACK)?;
        let (mut credits, mut most) = (Vec::new(), violation(own));
        let is_earlier = |other: &&usize| {
            relaxation.rows[**other].place.target == relaxation.rows[row].place.target
                && (1..=MOST_STEPS_BACK).contains(&step_of(row).saturating_sub(step_of(**other)))
        };
        let earlier_rows = exact.iter().filter(is_earlier);
        for &earlier_row in earlier_rows.sorted_by_key(|&&other| Reverse(step_of(other))) {
            let earlier = known.get(&earlier_row)?;
            let weights = own.weights.iter().zip(&earlier.weights);
            let shares =
                weights.map(|(later, earlier)| later / earlier).filter(|share| share.is_normal());
            let with = |share: f64| {
                let credit = Credit { earlier_row, launch_step: step_of(earlier_row) + 1, share };
                [&credits[..], &[(credit, earlier)]].concat()
            };
            let tried = shares
                .map(with)
                .map(|more| (violation(&strengthened(own.clone(), &more, &first_steps)), more));
            (most, credits) = tried
                .filter(|each| each.0 > most + 1e-6)
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or((most, credits));
        }
        (most > LEAST_VIOLATION && !credits.is_empty()).then(|| {
            (most, LaunchCut { row, credits: credits.into_iter().map(|each| each.0).collect() })
        })
    };
    let in_time = exact.iter().take_while(|_| !context.cutoff.has_come());
    let cuts = in_time
        .filter_map(best_cut)
        .k_largest_by(MOST_ADDED, |a, b| a.0.total_cmp(&b.0))
        .map(|each| each.1)
        .collect_vec();
    let has_any = !cuts.is_empty();
    relaxation.launch_cuts.extend(cuts);
    has_any
}
