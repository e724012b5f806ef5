//! The steps of the iterated local search for top-ups: repairing a plan, trimming it and perturbing
//! it.

use itertools::Itertools;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::moves::ShellPlan;
use super::plan::{Evaluator, Plan};
use crate::design::Shipment;

/// The score of each way to repair a plan is raised at random by up to this share, so that no two
/// rounds go alike.
const BLUR: f64 = 0.15;
/// The most top-ups that one perturbation takes away.
const MOST_TAKEN: usize = 3;

pub struct TopUpWalk<'a> {
    pub evaluator: Evaluator<'a>,
    rng: ChaCha8Rng,
    /// A cache of the columns without top-ups that have the same candidate and formation as some
    /// shell of the plan.
    alike: Vec<usize>,
}

impl<'a> TopUpWalk<'a> {
    pub fn new(evaluator: Evaluator<'a>) -> Self {
        let rng = ChaCha8Rng::seed_from_u64(evaluator.context.estimator.problem.simulation.seed);
        Self { evaluator, rng, alike: Vec::new() }
    }

    /// A random sample of other ways to launch a shell, which end at most `steps` earlier or later.
    fn siblings(&mut self, shell: &ShellPlan, steps: usize) -> Vec<ShellPlan> {
        let model = &self.evaluator.context.model;
        let option = &model.columns[shell.first].option;
        let is_alike = |&other: &usize| {
            (model.columns[other].option.candidate, model.columns[other].option.formations())
                == (option.candidate, option.formations())
        };
        if !self.alike.contains(&shell.first) {
            let known = self.alike.clone();
            let firsts = model.columns.iter().positions(|column| !column.option.has_top_ups());
            self.alike.extend(firsts.filter(is_alike).filter(|other| !known.contains(other)));
        }
        self.evaluator.moves.siblings(
            shell,
            &self.alike.iter().copied().filter(is_alike).collect_vec(),
            steps,
            &mut self.rng,
        )
    }

    /// Repairs a plan greedily, and then trims it. Each round makes the addition that removes most
    /// of the shortfall for its price. `None` if the limits or the cutoff leave no way to repair
    /// it.
    pub fn repaired(&mut self, mut plan: Plan) -> Option<Plan> {
        let last_step = self.evaluator.moves.schedule.steps() - 1;
        while let Some(step) = self
            .evaluator
            .first_short_step(&plan)
            .or(self.evaluator.lacks_satellites(&plan).then_some(last_step))
        {
            if self.evaluator.context.cutoff.has_come() {
                return None;
            }
            let additions = self.additions(&plan, step);
            let shortfall = plan.shortfall();
            let judged: Vec<Plan> = additions
                .into_par_iter()
                .filter_map(|shells| self.evaluator.judged(shells, Some(&plan), shortfall))
                .collect();
            let helps = |next: &Plan| {
                if shortfall > 0.0 {
                    next.shortfall() < shortfall
                } else {
                    satellites(next) > satellites(&plan)
                }
            };
            let rated = judged.into_iter().filter(helps).map(|next| {
                let gain = if shortfall > 0.0 {
                    shortfall - next.shortfall()
                } else {
                    f64::from(satellites(&next) - satellites(&plan))
                };
                (
                    gain / (next.price - plan.price).max(1e-6 * plan.price)
                        * (1.0 + self.rng.random_range(0.0..BLUR)),
                    next,
                )
            });
            plan = rated.max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        }
        Some(self.trimmed(plan))
    }

    /// Each way to help a step, as the shells of the changed plan: other first launches, a fuller
    /// top-up, or a new top-up that goes as late as the limits allow.
    fn additions(&mut self, plan: &Plan, step: usize) -> Vec<Vec<ShellPlan>> {
        let mut additions = Vec::new();
        for (index, (shell, column)) in plan.shells.iter().zip(&plan.columns).enumerate() {
            let changed =
                self.siblings(shell, 0).into_iter().chain(self.evaluator.moves.fuller(shell));
            additions.extend(changed.map(|variant| replaced(plan, index, variant)));
            let moves = &self.evaluator.moves;
            for top_up in moves.top_ups(column, step, &mut self.rng) {
                let launched_in = |step: usize| {
                    let dated =
                        Shipment { date: Some(moves.schedule.dates[step]), ..top_up.clone() };
                    replaced(
                        plan,
                        index,
                        ShellPlan {
                            top_ups: [&shell.top_ups[..], &[dated]].concat(),
                            ..shell.clone()
                        },
                    )
                };
                let steps = moves
                    .deadline(column, &top_up, step)
                    .into_iter()
                    .flat_map(|last| (0..=last).rev());
                additions.extend(
                    steps.map(launched_in).find(|shells| self.evaluator.columns(shells).is_some()),
                );
            }
        }
        additions
    }

    /// Makes the first of some changes to the shell at `index` after which the plan costs less and
    /// still holds. Returns whether there was one.
    fn cheapen(
        &self,
        plan: &mut Plan,
        index: usize,
        changes: impl IntoIterator<Item = ShellPlan>,
    ) -> bool {
        let holding = |changed: ShellPlan| {
            if self.evaluator.context.cutoff.has_come() {
                return None;
            }
            self.evaluator.judged(replaced(plan, index, changed), Some(plan), 0.0)
        };
        // Where only launches count, a satellite fewer is still the better plan.
        let is_cheaper = |next: &Plan| {
            (next.price, satellites(next)) < (plan.price, satellites(plan))
                && !self.evaluator.lacks_satellites(next)
        };
        changes.into_iter().filter_map(holding).find(is_cheaper).map(|next| *plan = next).is_some()
    }

    /// Makes a plan that holds cheaper. It puts first launches off, and drops the top-ups,
    /// satellites and spares that the plan can do without.
    fn trimmed(&mut self, mut plan: Plan) -> Plan {
        for index in 0..plan.shells.len() {
            let mut later = self.evaluator.moves.later(&plan.shells[index]);
            while self.cheapen(&mut plan, index, later) {
                later = self.evaluator.moves.later(&plan.shells[index]);
            }
            for top_up in (0..plan.shells[index].top_ups.len()).rev() {
                let fewer = plan.shells[index].without(top_up);
                self.cheapen(&mut plan, index, [fewer]);
            }
            let mut open = plan.shells[index].loads().collect_vec();
            while !open.is_empty() && !self.evaluator.context.cutoff.has_come() {
                open.shuffle(&mut self.rng);
                let count = plan.shells[index].loads().count();
                open.retain(|&place| {
                    let is_intact = plan.shells[index].loads().count() == count;
                    is_intact && {
                        let lighter =
                            plan.shells[index].with_load(place, |satellites| satellites - 1);
                        self.cheapen(&mut plan, index, [lighter])
                    }
                });
                if plan.shells[index].loads().count() < count {
                    open = plan.shells[index].loads().collect();
                }
            }
            let siblings = self.siblings(&plan.shells[index], 0);
            self.cheapen(&mut plan, index, siblings);
        }
        plan
    }

    /// Changes one shell of a plan at random, and repairs the result. The shell is dropped,
    /// launched in another way or later, or has a top-up shifted or a few removed. `None` if the
    /// change cannot be made or repaired.
    pub fn perturbed(&mut self, plan: &Plan) -> Option<Plan> {
        if plan.shells.is_empty() {
            return None;
        }
        let index = self.rng.random_range(0..plan.shells.len());
        let mut shells = plan.shells.clone();
        let shell = &plan.shells[index];
        match self.rng.random_range(0..11) {
            0 if shells.len() > 1 => drop(shells.remove(index)),
            0..=2 => {
                let steps = *[0, 1, usize::MAX].choose(&mut self.rng)?;
                shells[index] = self.siblings(shell, steps).pop()?;
                if self.rng.random_bool(0.3) {
                    shells[index].top_ups.clear();
                }
            }
            3 => {
                let later = self.evaluator.moves.later(shell);
                shells[index] = later.choose(&mut self.rng)?.clone();
            }
            4..=6 => shells[index] = self.evaluator.moves.shifted(shell, &mut self.rng)?,
            _ => {
                shells[index].top_ups.shuffle(&mut self.rng);
                shells[index].top_ups.truncate(
                    shell.top_ups.len().checked_sub(self.rng.random_range(1..=MOST_TAKEN))?,
                );
            }
        }
        self.repaired(self.evaluator.judged(shells, Some(plan), f64::INFINITY)?)
    }
}

/// The shells of a plan, with the one at `index` replaced.
fn replaced(plan: &Plan, index: usize, shell: ShellPlan) -> Vec<ShellPlan> {
    let mut shells = plan.shells.clone();
    shells[index] = shell;
    shells
}

fn satellites(plan: &Plan) -> u32 {
    plan.columns.iter().map(|column| column.option.satellites()).sum()
}
