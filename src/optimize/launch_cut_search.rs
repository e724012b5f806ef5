//! The separation of launch cuts: finding those that a fractional plan breaks.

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

/// A cut takes credit from at most this many earlier steps.
const MOST_STEPS_BACK: usize = 8;
/// A cut is kept if the fractional plan falls short of it by more than this.
const LEAST_VIOLATION: f64 = 5e-4;
/// A cut is sought only for a row that the plan meets with less than this to spare.
const MOST_SLACK: f64 = 0.05;
/// The most cuts that are added at a time.
const MOST_ADDED: usize = 60;

/// Returns by how much a plan with these copies of the columns falls short of a cut.
fn violation(cut: &Inequality, copies: &[f64]) -> f64 {
    cut.least - cut.weights.iter().zip(copies).map(|(weight, copies)| weight * copies).sum::<f64>()
}

/// Adds the cuts that a fractional plan breaks most, and returns whether there were any.
///
/// Each row's cut is built greedily. Going back a step at a time, it takes the credit from that
/// step's row that raises the violation most, if any does.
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
        let current = known.get(&row).filter(|current| violation(current) > -MOST_SLACK)?;
        let mut credits = Vec::new();
        let mut most_violation = violation(current);
        let is_earlier = |other: &&usize| {
            relaxation.rows[**other].place.target == relaxation.rows[row].place.target
                && (1..=MOST_STEPS_BACK).contains(&step_of(row).saturating_sub(step_of(**other)))
        };
        let earlier_rows = exact.iter().filter(is_earlier);
        for &earlier_row in earlier_rows.sorted_by_key(|&&other| Reverse(step_of(other))) {
            let earlier = known.get(&earlier_row)?;
            let weights = current.weights.iter().zip(&earlier.weights);
            let shares =
                weights.map(|(later, earlier)| later / earlier).filter(|share| share.is_normal());
            let with_credit = |share: f64| {
                let credit = Credit { earlier_row, launch_step: step_of(earlier_row) + 1, share };
                [&credits[..], &[(credit, earlier)]].concat()
            };
            let tried = shares
                .map(with_credit)
                .map(|more| (violation(&strengthened(current.clone(), &more, &first_steps)), more));
            (most_violation, credits) = tried
                .filter(|(violated_by, _)| *violated_by > most_violation + 1e-6)
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or((most_violation, credits));
        }
        if most_violation > LEAST_VIOLATION && !credits.is_empty() {
            let credits = credits.into_iter().map(|(credit, _)| credit).collect();
            Some((most_violation, LaunchCut { row, credits }))
        } else {
            None
        }
    };
    let in_time = exact.iter().take_while(|_| !context.cutoff.has_come());
    let cuts = in_time
        .filter_map(best_cut)
        .k_largest_by(MOST_ADDED, |a, b| a.0.total_cmp(&b.0))
        .map(|(_, cut)| cut)
        .collect_vec();
    let has_any = !cuts.is_empty();
    relaxation.launch_cuts.extend(cuts);
    has_any
}
