//! A first plan or a cheaper one by annealing, where the solver stalls. It proves nothing.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use rayon::prelude::*;

use super::annealing::{Annealer, Choice};
use super::moment_needs::MomentNeeds;
use crate::error::Error;
use crate::optimize::formulation::Formulation;
use crate::optimize::master::Master;
use crate::optimize::program::{Effort, Numbers};
use crate::optimize::requirements::Requirements;
use crate::optimize::tuning::{TUNING, Work};

/// The columns that the fractional plan finds least wasteful are annealed, and no more than so
/// many.
const MOST_COLUMNS: usize = 5000;

/// So many runs go side by side, and so many rounds of them may find nothing better.
const RUNS: u64 = 2;
const MOST_IDLE_ROUNDS: usize = 8;

/// A need with less margin than this gets its row, since annealing ranges widely.
const WATCHED_MARGIN: f64 = 0.1;

const FIRST_MARGIN: f64 = 0.1;

pub struct Replanning {
    /// For the best columns, the share of its price that the fractional plan finds each to be
    /// worth.
    promises: BTreeMap<usize, f64>,
    /// The launches and the price of the fractional plan.
    fractional: (usize, f64),
    /// Whether it ends with the first plan.
    seeks_first: bool,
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
        let (mut promises, mut fractional) = (BTreeMap::new(), (0, 0.0));
        if let Some(whole) = formulate(master, offered) {
            let answer = master.context.solve(&whole.program, Effort::FRACTIONAL, None)?;
            let plan = whole.selection(&answer.values.unwrap_or_default(), Numbers::Fractional);
            let launches = master.context.model.total(&plan, |_| 1.0).ceil() as usize;
            fractional = (launches, answer.bound);
            let price =
                |column: usize| master.context.model.columns[column].price(master.objective());
            let shares = whole.columns.iter().zip(answer.reduced_costs);
            let shares = shares.map(|(&column, waste)| {
                (column, 1.0 - waste / price(column).max(f64::MIN_POSITIVE))
            });
            promises.extend(shares.k_largest_by(MOST_COLUMNS, |a, b| a.1.total_cmp(&b.1)));
        }
        let ends_at =
            master.context.work().saturating_add(TUNING.annealing.of(master.task.allowance));
        let seeks_first = master.best().is_none();
        Ok(Self { promises, fractional, seeks_first, rounds: 0, idle_rounds: 0, ends_at })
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
        if self.seeks_first && plans.is_empty() {
            return Ok(false);
        }
        let priced = |plan: Vec<usize>| {
            let counted = plan.into_iter().sorted().dedup_with_count();
            let design =
                counted.map(|(copies, choice)| (columns[choice], copies as f64)).collect_vec();
            (master.context.model.price(&design, master.objective()), design)
        };
        for (price, design) in plans.into_iter().map(priced).sorted_by(|a, b| a.0.total_cmp(&b.0)) {
            let to_beat = master.best_value();
            if price < to_beat * (1.0 - 1e-9) {
                let inspection = master.propose(design)?;
                master.add_rows(&inspection, WATCHED_MARGIN);
            }
            if master.best_value() < to_beat {
                self.idle_rounds = 0;
            }
        }
        let goes_on = if self.seeks_first {
            master.best().is_none()
        } else {
            master.context.work() < self.ends_at
        };
        Ok(goes_on && self.idle_rounds < MOST_IDLE_ROUNDS)
    }

    /// A first plan is given some margin, so that it also holds at the places that have no rows
    /// yet.
    fn requirements(&self, master: &Master) -> Requirements {
        let own = &master.task.requirements;
        let level = own.level + if self.seeks_first { FIRST_MARGIN } else { 0.0 };
        Requirements { level, ..own.clone() }
    }

    /// Over the rows so far, with the column behind each of its choices.
    fn annealer(&self, master: &mut Master) -> Option<(Annealer, Vec<usize>)> {
        let formulation = formulate(master, &self.promises.keys().copied().collect_vec())?;
        let model = &master.context.model;
        let of_best =
            master.best().map(|best| (model.total(&best.design, |_| 1.0) as usize, best.value));
        let (launches, price) = of_best.unwrap_or(self.fractional);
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
        let requirements = &self.requirements(master);
        let rows = formulation.rows.iter().map(|&row| &master.relaxation.rows[row]);
        // The first constraints are the rows', and any others are earlier tangents.
        let linear =
            rows.clone().zip(needs).filter(|(row, _)| row.by_moment(requirements).is_none());
        let linear = linear.map(|(_, need)| need.clone()).collect_vec();
        let by_moment = MomentNeeds::new(rows, &formulation.columns, requirements);
        let annealer =
            Annealer::new(choices, &promises, [&linear, limits], by_moment, (launches, price));
        Some((annealer, formulation.columns))
    }
}
