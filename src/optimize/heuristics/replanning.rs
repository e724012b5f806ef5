//! A cheaper plan by annealing, where the solver stalls. It proves nothing.

use std::collections::HashMap;

use itertools::Itertools;
use rayon::prelude::*;

use super::annealing::{Annealer, Choice};
use crate::error::Error;
use crate::estimate::Depth;
use crate::optimize::model::Selection;
use crate::optimize::objective::{Goal, Objective};
use crate::optimize::program::{Effort, Numbers};
use crate::optimize::relaxation::Relaxation;
use crate::optimize::terms::Terms;

/// The columns that the fractional plan finds least wasteful are annealed, and no more than so many.
const MOST_COLUMNS: usize = 5000;
/// So many runs go side by side, and so many rounds of them may find nothing better.
const RUNS: u64 = 2;
const MOST_IDLE_ROUNDS: usize = 8;
/// A need with less margin than this gets its row, since annealing ranges widely.
const WATCHED_MARGIN: f64 = 0.1;
const TIME_SHARE: f64 = 0.75;

impl Relaxation<'_> {
    /// A sound plan that costs no more than `best`.
    pub fn replanned(
        &mut self,
        mut best: Selection,
        offered: &[usize],
        terms: &Terms,
        objective: Objective,
    ) -> Result<Selection, Error> {
        self.progress.begin("improving the plan", 1);
        let (cutoff, promises) = (self.cutoff.share(TIME_SHARE), self.promises(offered, terms, objective)?);
        let (columns, mut idle_rounds) = (promises.keys().copied().sorted().collect_vec(), 0);
        for round in (0..).take_while(|_| !cutoff.has_come()) {
            let Some((annealer, columns)) =
                self.annealer(&columns, &promises, &best, terms, objective).filter(|_| idle_rounds < MOST_IDLE_ROUNDS)
            else {
                break;
            };
            let plans: Vec<Vec<usize>> = (RUNS * round..RUNS * (round + 1))
                .into_par_iter()
                .filter_map(|seed| annealer.run(seed, &cutoff))
                .collect();
            idle_rounds += 1;
            for plan in plans {
                let selection = plan
                    .into_iter()
                    .sorted()
                    .dedup_with_count()
                    .map(|(copies, choice)| (columns[choice], copies as f64))
                    .collect_vec();
                if self.model.price(&selection, objective) < self.model.price(&best, objective) * (1.0 - 1e-9) {
                    let inspection = self.inspect(&selection, terms, Depth::UntilMissed);
                    self.add_rows(&inspection, WATCHED_MARGIN);
                    (best, idle_rounds) = if self.is_sound(&selection, &inspection, terms) {
                        (selection, 0)
                    } else {
                        (best, idle_rounds)
                    };
                }
            }
        }
        Ok(best)
    }

    /// For the best columns, the share of its price that the fractional plan finds each to be worth.
    fn promises(
        &mut self,
        offered: &[usize],
        terms: &Terms,
        objective: Objective,
    ) -> Result<HashMap<usize, f64>, Error> {
        let Some(whole) = self.formulate(offered, terms, Goal::Least(objective)) else { return Ok(HashMap::new()) };
        let effort = Effort {
            seconds: self.seconds_left() * (1.0 - TIME_SHARE),
            relative_gap: 0.0,
            nodes: None,
            numbers: Numbers::Fractional,
        };
        let share = |(&column, waste): (&usize, f64)| {
            (column, 1.0 - waste / self.model.columns[column].price(objective).max(f64::MIN_POSITIVE))
        };
        let shares =
            whole.columns.iter().zip(whole.program.solve(effort, None, &self.cutoff)?.reduced_costs).map(share);
        Ok(shares.k_largest_by(MOST_COLUMNS, |a, b| a.1.total_cmp(&b.1)).collect())
    }

    /// Over the rows so far, with the column behind each of its choices.
    fn annealer(
        &mut self,
        columns: &[usize],
        promises: &HashMap<usize, f64>,
        best: &Selection,
        terms: &Terms,
        objective: Objective,
    ) -> Option<(Annealer, Vec<usize>)> {
        let formulation = self
            .formulate(columns, terms, Goal::Least(objective))
            .filter(|each| !each.columns.is_empty() && !best.is_empty())?;
        let (model, mut kinds) = (&self.model, HashMap::new());
        let choice = |&column: &usize| {
            let (column, known) = (&model.columns[column], kinds.len());
            Choice {
                price: column.price(objective),
                step: column.last_step(),
                kind: *kinds.entry(&column.option).or_insert(known),
            }
        };
        let promise = formulation.columns.iter().map(|column| promises[column]).collect_vec();
        let (needs, limits) =
            formulation.program.constraints[..formulation.limits.end].split_at(formulation.limits.start);
        let to_beat = (model.total(best, |_| 1.0) as usize, model.price(best, objective));
        let annealer =
            Annealer::new(formulation.columns.iter().map(choice).collect(), &promise, [needs, limits], to_beat);
        Some((annealer, formulation.columns))
    }
}
