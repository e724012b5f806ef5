//! A cheaper plan by annealing, where the solver stalls. It proves nothing.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use rayon::prelude::*;

use super::annealing::{Annealer, Choice};
use crate::error::Error;
use crate::optimize::formulation::Formulation;
use crate::optimize::master::Master;
use crate::optimize::program::Effort;
use crate::optimize::tuning::{TUNING, Work};

/// The columns that the fractional plan finds least wasteful are annealed, and no more than so
/// many.
const MOST_COLUMNS: usize = 5000;

/// So many runs go side by side, and so many rounds of them may find nothing better.
const RUNS: u64 = 2;
const MOST_IDLE_ROUNDS: usize = 8;

/// A need with less margin than this gets its row, since annealing ranges widely.
const WATCHED_MARGIN: f64 = 0.1;

pub struct Replanning {
    /// For the best columns, the share of its price that the fractional plan finds each to be
    /// worth.
    promises: BTreeMap<usize, f64>,
    rounds: u64,
    idle_rounds: usize,
    /// The count of work at which it ends.
    ends_at: Work,
}

fn formulate(master: &mut Master, columns: &[usize]) -> Option<Formulation> {
    master.relaxation.formulate(
        &master.context,
        columns,
        &master.task.requirements,
        master.task.goal,
    )
}

impl Replanning {
    pub fn new(master: &mut Master, offered: &[usize]) -> Result<Self, Error> {
        let mut promises = BTreeMap::new();
        if let Some(whole) = formulate(master, offered) {
            let wastes =
                master.context.solve(&whole.program, Effort::FRACTIONAL, None)?.reduced_costs;
            let price =
                |column: usize| master.context.model.columns[column].price(master.objective());
            let shares = whole.columns.iter().zip(wastes);
            let shares = shares.map(|(&column, waste)| {
                (column, 1.0 - waste / price(column).max(f64::MIN_POSITIVE))
            });
            promises.extend(shares.k_largest_by(MOST_COLUMNS, |a, b| a.1.total_cmp(&b.1)));
        }
        let ends_at =
            master.context.work().saturating_add(TUNING.annealing.of(master.task.allowance));
        Ok(Self { promises, rounds: 0, idle_rounds: 0, ends_at })
    }

    /// Proposes the plans of one round that beat the best. Says whether another round is worth its
    /// work.
    pub fn round(&mut self, master: &mut Master) -> Result<bool, Error> {
        let Some((annealer, columns)) = self.annealer(master) else { return Ok(false) };
        master.context.progress.begin("improving the plan", 1);
        let seeds = RUNS * self.rounds..RUNS * (self.rounds + 1);
        let cutoff = &master.context.cutoff;
        let plans: Vec<Vec<usize>> =
            seeds.into_par_iter().filter_map(|seed| annealer.run(seed, cutoff)).collect();
        master.context.spend(annealer.work());
        self.rounds += 1;
        self.idle_rounds += 1;
        for plan in plans {
            let counted = plan.into_iter().sorted().dedup_with_count();
            let design =
                counted.map(|(copies, choice)| (columns[choice], copies as f64)).collect_vec();
            let to_beat = master.best_value();
            if master.context.model.price(&design, master.objective()) < to_beat * (1.0 - 1e-9) {
                let inspection = master.propose(design)?;
                master.add_rows(&inspection, WATCHED_MARGIN);
            }
            if master.best_value() < to_beat {
                self.idle_rounds = 0;
            }
        }
        Ok(self.idle_rounds < MOST_IDLE_ROUNDS && master.context.work() < self.ends_at)
    }

    /// Over the rows so far, with the column behind each of its choices.
    fn annealer(&self, master: &mut Master) -> Option<(Annealer, Vec<usize>)> {
        let formulation = formulate(master, &self.promises.keys().copied().collect_vec())?;
        let model = &master.context.model;
        let launches = model.total(&master.best()?.design, |_| 1.0) as usize;
        if formulation.columns.is_empty() || launches == 0 {
            return None;
        }
        let mut kinds = HashMap::new();
        let choice = |&column: &usize| {
            let column = &model.columns[column];
            let known = kinds.len();
            let kind = *kinds.entry(&column.option).or_insert(known);
            Choice { price: column.price(master.objective()), step: column.last_step(), kind }
        };
        let choices = formulation.columns.iter().map(choice).collect();
        let promises = formulation.columns.iter().map(|column| self.promises[column]).collect_vec();
        let (needs, limits) = formulation.program.constraints[..formulation.limits.end]
            .split_at(formulation.limits.start);
        let annealer =
            Annealer::new(choices, &promises, [needs, limits], (launches, master.best_value()));
        Some((annealer, formulation.columns))
    }
}
