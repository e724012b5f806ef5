//! From one draft to the next.

use itertools::Itertools;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::changes::Kept;
use super::draft::{Bench, Draft};
use crate::design::Shipment;

/// The worth of each way to mend a draft is blurred by up to this share, so that no two rounds go alike.
const BLUR: f64 = 0.15;
/// An upset takes away up to so many top-ups.
const MOST_TAKEN: usize = 3;

pub struct TopUpWalk<'a> {
    pub bench: Bench<'a>,
    rng: ChaCha8Rng,
    /// The columns that launch each shell of the first draft, or another that is the same but for its launches.
    alike: Vec<usize>,
}

impl<'a> TopUpWalk<'a> {
    pub fn new(bench: Bench<'a>) -> Self {
        let rng = ChaCha8Rng::seed_from_u64(bench.search.estimator.problem.simulation.seed);
        Self { bench, rng, alike: Vec::new() }
    }

    fn siblings(&mut self, shell: &Kept, steps: usize) -> Vec<Kept> {
        let model = &self.bench.search.model;
        let own = &model.columns[shell.first].option;
        let is_alike = |&other: &usize| {
            (model.columns[other].option.candidate, &model.columns[other].option.formations)
                == (own.candidate, &own.formations)
        };
        if !self.alike.contains(&shell.first) {
            self.alike.extend((0..model.listed).filter(is_alike));
        }
        self.bench.workshop.siblings(
            shell,
            &self.alike.iter().copied().filter(is_alike).collect_vec(),
            steps,
            &mut self.rng,
        )
    }

    /// Mended and trimmed. `None` if the limits or the time leave no way to mend it.
    pub fn finished(&mut self, mut draft: Draft) -> Option<Draft> {
        let last_step = self.bench.workshop.schedule.steps() - 1;
        while let Some(step) =
            self.bench.first_short_step(&draft).or(self.bench.lacks_satellites(&draft).then_some(last_step))
        {
            (!self.bench.search.cutoff.has_come()).then_some(())?;
            let (additions, shortfall) = (self.additions(&draft, step), draft.shortfall());
            let judged: Vec<Draft> = additions
                .into_par_iter()
                .filter_map(|shells| self.bench.judged(shells, Some(&draft), shortfall))
                .collect();
            let helps = |next: &Draft| {
                if shortfall > 0.0 { next.shortfall() < shortfall } else { satellites(next) > satellites(&draft) }
            };
            let rated = judged.into_iter().filter(helps).map(|next| {
                let gain = if shortfall > 0.0 {
                    shortfall - next.shortfall()
                } else {
                    f64::from(satellites(&next) - satellites(&draft))
                };
                (
                    gain / (next.price - draft.price).max(1e-6 * draft.price)
                        * (1.0 + self.rng.random_range(0.0..BLUR)),
                    next,
                )
            });
            draft = rated.max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        }
        Some(self.trimmed(draft))
    }

    /// The shells of each way to help a step.
    fn additions(&mut self, draft: &Draft, step: usize) -> Vec<Vec<Kept>> {
        let mut additions = Vec::new();
        for (index, (shell, column)) in draft.shells.iter().zip(&draft.columns).enumerate() {
            let changed = self.siblings(shell, 0).into_iter().chain(self.bench.workshop.fuller(shell));
            additions.extend(changed.map(|own| replaced(draft, index, own)));
            let workshop = &self.bench.workshop;
            for top_up in workshop.top_ups(column, step, &mut self.rng) {
                let launched_in = |step: usize| {
                    let dated = Shipment { date: Some(workshop.schedule.dates[step]), ..top_up.clone() };
                    replaced(draft, index, Kept { top_ups: [&shell.top_ups[..], &[dated]].concat(), ..*shell })
                };
                let steps = workshop.deadline(column, &top_up, step).into_iter().flat_map(|last| (0..=last).rev());
                additions.extend(steps.map(launched_in).find(|shells| self.bench.columns(shells).is_some()));
            }
        }
        additions
    }

    /// Takes the first of some changes to a shell that costs less and still holds. Says whether there was one.
    fn cheapen(&self, draft: &mut Draft, index: usize, changes: impl IntoIterator<Item = Kept>) -> bool {
        let holding = |own: Kept| self.bench.judged(replaced(draft, index, own), Some(draft), 0.0);
        // Where only launches count, a satellite fewer is still the better plan.
        let is_cheaper = |next: &Draft| {
            (next.price, satellites(next)) < (draft.price, satellites(draft)) && !self.bench.lacks_satellites(next)
        };
        changes.into_iter().filter_map(holding).find(is_cheaper).map(|next| *draft = next).is_some()
    }

    /// Without the launches, satellites and spares that it can do without.
    fn trimmed(&mut self, mut draft: Draft) -> Draft {
        for index in 0..draft.shells.len() {
            for top_up in (0..draft.shells[index].top_ups.len()).rev() {
                let fewer = draft.shells[index].without(top_up);
                self.cheapen(&mut draft, index, [fewer]);
            }
            let mut open = draft.shells[index].loads().collect_vec();
            while !open.is_empty() && !self.bench.search.cutoff.has_come() {
                open.shuffle(&mut self.rng);
                let count = draft.shells[index].loads().count();
                open.retain(|&place| {
                    let is_intact = draft.shells[index].loads().count() == count;
                    is_intact && {
                        let lighter = draft.shells[index].with_load(place, |satellites| satellites - 1);
                        self.cheapen(&mut draft, index, [lighter])
                    }
                });
                if draft.shells[index].loads().count() < count {
                    open = draft.shells[index].loads().collect();
                }
            }
            let siblings = self.siblings(&draft.shells[index], 0);
            self.cheapen(&mut draft, index, siblings);
        }
        draft
    }

    /// Changed at random, and finished again.
    pub fn upset(&mut self, draft: &Draft) -> Option<Draft> {
        let index = (!draft.shells.is_empty()).then(|| self.rng.random_range(0..draft.shells.len()))?;
        let (mut shells, shell) = (draft.shells.clone(), &draft.shells[index]);
        match self.rng.random_range(0..10) {
            0 if shells.len() > 1 => drop(shells.remove(index)),
            0..=2 => {
                let steps = *[0, 1, usize::MAX].choose(&mut self.rng)?;
                shells[index] = self.siblings(shell, steps).pop()?;
                shells[index].top_ups.truncate(if self.rng.random_bool(0.3) { 0 } else { usize::MAX });
            }
            3..=5 => shells[index] = self.bench.workshop.shifted(shell, &mut self.rng)?,
            _ => {
                shells[index].top_ups.shuffle(&mut self.rng);
                shells[index].top_ups.truncate(shell.top_ups.len().checked_sub(self.rng.random_range(1..=MOST_TAKEN))?);
            }
        }
        self.finished(self.bench.judged(shells, Some(draft), f64::INFINITY)?)
    }
}

fn replaced(draft: &Draft, index: usize, shell: Kept) -> Vec<Kept> {
    let mut shells = draft.shells.clone();
    shells[index] = shell;
    shells
}

fn satellites(draft: &Draft) -> u32 {
    draft.columns.iter().map(|column| column.option.satellites()).sum()
}
