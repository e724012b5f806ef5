//! Runs simulated annealing on a plan's program where the solver stalls, to find a first plan or a
//! cheaper one. It proves no bound.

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

/// The most columns that annealing chooses among. It takes those with the least reduced cost for
/// their price in the linear relaxation.
const MOST_COLUMNS: usize = 5000;

/// The number of annealing runs in one round. They go in parallel.
const RUNS: u64 = 2;
/// Annealing ends after this many rounds in a row without a better plan.
const MOST_IDLE_ROUNDS: usize = 8;

/// A need with less margin than this gets a row even if it holds, since annealing may move far from
/// the plan that was checked.
const WATCHED_MARGIN: f64 = 0.1;

/// The extra margin that is asked of a first plan; see [`Replanning::requirements`].
const FIRST_MARGIN: f64 = 0.1;

/// The state of annealing between its rounds.
pub struct Replanning {
    /// For each column that annealing may choose, one minus its reduced cost over its price in the
    /// linear relaxation. The higher that is, the more promising the column.
    promises: BTreeMap<usize, f64>,
    /// The number of launches and the price of the linear relaxation's plan.
    fractional: (usize, f64),
    /// Whether there was no plan at the start. Annealing then ends with the first that it finds.
    seeks_first: bool,
    rounds: u64,
    idle_rounds: usize,
    /// The count of work at which the search for a cheaper plan ends.
    ends_at: Work,
}

/// The program of the master's task over some columns. `None` if the cutoff came first.
fn formulate(master: &mut Master, columns: &[usize]) -> Option<Formulation> {
    master.relaxation.formulate(
        &master.context,
        columns,
        &master.task.requirements,
        master.task.goal,
    )
}

impl Replanning {
    /// Solves the linear relaxation over the offered columns, in order to rank them.
    pub fn new(master: &mut Master, offered: &[usize]) -> Result<Self, Error> {
        let mut promises = BTreeMap::new();
        let mut fractional = (0, 0.0);
        if let Some(whole) = formulate(master, offered) {
            let answer = master.context.solve(&whole.program, Effort::FRACTIONAL, None)?;
            let plan = whole.selection(&answer.values.unwrap_or_default(), Numbers::Fractional);
            let launches = master.context.model.total(&plan, |_| 1.0).ceil() as usize;
            fractional = (launches, answer.bound);
            let price =
                |column: usize| master.context.model.columns[column].price(master.objective());
            let shares = whole.columns.iter().zip(answer.reduced_costs);
            let shares = shares.map(|(&column, reduced_cost)| {
                (column, 1.0 - reduced_cost / price(column).max(f64::MIN_POSITIVE))
            });
            promises.extend(shares.k_largest_by(MOST_COLUMNS, |a, b| a.1.total_cmp(&b.1)));
        }
        let ends_at =
            master.context.work().saturating_add(TUNING.annealing.of(master.task.allowance));
        let seeks_first = master.best().is_none();
        Ok(Self { promises, fractional, seeks_first, rounds: 0, idle_rounds: 0, ends_at })
    }

    /// Runs one round, and proposes those of its plans that are cheaper than the best. Returns
    /// whether another round is worth its work.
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

    /// The requirements to which the needs that are worked out by moment are held. A first plan is
    /// given some extra margin, so that it also holds at the places that have no rows yet.
    fn requirements(&self, master: &Master) -> Requirements {
        let required = &master.task.requirements;
        let level = required.level + if self.seeks_first { FIRST_MARGIN } else { 0.0 };
        Requirements { level, ..required.clone() }
    }

    /// An annealer over the rows so far, and the column behind each of its choices. `None` if there
    /// is nothing to choose, or the cutoff came first.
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
