//! From one plan to the next.

use itertools::Itertools;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::moves::ShellPlan;
use super::plan::{Evaluator, Plan};
use crate::design::Shipment;

/// The worth of each way to mend a plan is blurred by up to this share, so that no two rounds go
/// alike.
const BLUR: f64 = 0.15;
/// An upset takes away up to so many top-ups.
const MOST_TAKEN: usize = 3;

pub struct TopUpWalk<'a> {
    pub evaluator: Evaluator<'a>,
    rng: ChaCha8Rng,
    /// The columns that launch each shell of the first plan, or another that is the same but for
    /// its launches.
    alike: Vec<usize>,
}

impl<'a> TopUpWalk<'a> {
    pub fn new(evaluator: Evaluator<'a>) -> Self {
        let rng = ChaCha8Rng::seed_from_u64(evaluator.context.estimator.problem.simulation.seed);
        Self { evaluator, rng, alike: Vec::new() }
    }

    fn siblings(&mut self, shell: &ShellPlan, steps: usize) -> Vec<ShellPlan> {
        let model = &self.evaluator.context.model;
        let own = &model.columns[shell.first].option;
        let is_alike = |&other: &usize| {
            (model.columns[other].option.candidate, model.columns[other].option.formations())
                == (own.candidate, own.formations())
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

    /// Mended and trimmed. `None` if the limits or the time leave no way to mend it.
    pub fn finished(&mut self, mut plan: Plan) -> Option<Plan> {
        let last_step = self.evaluator.moves.schedule.steps() - 1;
        while let Some(step) = self
            .evaluator
            .first_short_step(&plan)
            .or(self.evaluator.lacks_satellites(&plan).then_some(last_step))
        {
            (!self.evaluator.context.cutoff.has_come()).then_some(())?;
            let (additions, shortfall) = (self.additions(&plan, step), plan.shortfall());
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

    /// The shells of each way to help a step.
    fn additions(&mut self, plan: &Plan, step: usize) -> Vec<Vec<ShellPlan>> {
        let mut additions = Vec::new();
        for (index, (shell, column)) in plan.shells.iter().zip(&plan.columns).enumerate() {
            let changed =
                self.siblings(shell, 0).into_iter().chain(self.evaluator.moves.fuller(shell));
            additions.extend(changed.map(|own| replaced(plan, index, own)));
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

    /// Takes the first of some changes to a shell that costs less and still holds. Says whether
    /// there was one.
    fn cheapen(
        &self,
        plan: &mut Plan,
        index: usize,
        changes: impl IntoIterator<Item = ShellPlan>,
    ) -> bool {
        let holding = |own: ShellPlan| {
            (!self.evaluator.context.cutoff.has_come()).then_some(())?;
            self.evaluator.judged(replaced(plan, index, own), Some(plan), 0.0)
        };
        // Where only launches count, a satellite fewer is still the better plan.
        let is_cheaper = |next: &Plan| {
            (next.price, satellites(next)) < (plan.price, satellites(plan))
                && !self.evaluator.lacks_satellites(next)
        };
        changes.into_iter().filter_map(holding).find(is_cheaper).map(|next| *plan = next).is_some()
    }

    /// As late as it can begin, and without the launches, satellites and spares that it can do
    /// without.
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

    /// Changed at random, and finished again.
    pub fn upset(&mut self, plan: &Plan) -> Option<Plan> {
        let index =
            (!plan.shells.is_empty()).then(|| self.rng.random_range(0..plan.shells.len()))?;
        let (mut shells, shell) = (plan.shells.clone(), &plan.shells[index]);
        match self.rng.random_range(0..11) {
            0 if shells.len() > 1 => drop(shells.remove(index)),
            0..=2 => {
                let steps = *[0, 1, usize::MAX].choose(&mut self.rng)?;
                shells[index] = self.siblings(shell, steps).pop()?;
                shells[index].top_ups.truncate(if self.rng.random_bool(0.3) {
                    0
                } else {
                    usize::MAX
                });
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
        self.finished(self.evaluator.judged(shells, Some(plan), f64::INFINITY)?)
    }
}

fn replaced(plan: &Plan, index: usize, shell: ShellPlan) -> Vec<ShellPlan> {
    let mut shells = plan.shells.clone();
    shells[index] = shell;
    shells
}

fn satellites(plan: &Plan) -> u32 {
    plan.columns.iter().map(|column| column.option.satellites()).sum()
}
