//! The sources that find designs of shells by local search, long before a bound would reach them:
//! one shell, or a mix of shells of any size.
//!
//! A mix begins with the cheapest shell for a part of the requirements. That shell is fixed, and
//! another is sought for what is still missing. Each shell of a better design is then chosen again
//! beside the others.

use std::collections::VecDeque;

use itertools::Itertools;

use super::shells::lone_shell_candidates;
use crate::error::Error;
use crate::estimate::Glance;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::heuristics::shell_descent::{Part, ShellDescent};
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::shells_of_size::ShellOffer;
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::{TUNING, Work};

/// A mix has at most so many different shells.
const MOST_SHELLS: usize = 3;
/// The numbers of copies of one shell that are tried, for where no shell on offer is large enough.
const STACKS: [u32; 8] = [2, 3, 4, 6, 9, 14, 24, 48];

/// The candidates on offer whose entry has a Walker search.
pub fn shell_candidates(context: &Context) -> Vec<usize> {
    let problem = context.problem();
    let is_offered = |&candidate: &usize| {
        let entry = problem.entry_of(candidate);
        entry.patterns().is_some() && problem.offers(&problem.candidates[candidate])
    };
    (0..problem.candidates.len()).filter(is_offered).collect()
}

/// The source that runs a queue of [`ShellDescent`]s, each of which seeks one shell.
pub struct ShellSearch {
    offer: ShellOffer,
    glance: Glance,
    /// The descents that are still to be run. The one under way comes first.
    descents: VecDeque<ShellDescent>,
    is_for_mixes: bool,
    /// Whether some of its mixes lie outside every source's bound.
    has_large_mixes: bool,
    /// The work that it has done.
    work: Work,
}

impl ShellSearch {
    /// A search for a design of one shell.
    pub fn single(offer: ShellOffer) -> Self {
        Self {
            offer,
            glance: Glance::default(),
            descents: [ShellDescent::new(Part::Whole, Vec::new(), 1)].into(),
            is_for_mixes: false,
            has_large_mixes: false,
            work: 0,
        }
    }

    /// A search for designs of several shells: one for each part of the requirements, or copies of
    /// one.
    pub fn mixed(context: &Context, task: &Task, offer: ShellOffer) -> Self {
        let stacks = STACKS.map(|copies| ShellDescent::new(Part::Whole, Vec::new(), copies));
        let parts = Part::all(context, &task.requirements).into_iter();
        Self {
            descents: parts
                .map(|part| ShellDescent::new(part, Vec::new(), 1))
                .chain(stacks)
                .collect(),
            is_for_mixes: true,
            has_large_mixes: !lone_shell_candidates(context).is_empty(),
            ..Self::single(offer)
        }
    }

    /// Whether a descent cannot lead to anything that is still wanted.
    fn is_needless(&self, master: &Master, descent: &ShellDescent) -> bool {
        let largest = *self.offer.sizes.end();
        // Copies of one shell are for where fewer of the largest would not do.
        let is_needless_stack = descent.copies > 1
            && descent.found.is_none()
            && master.best_value() <= self.offer.floor(largest * descent.copies.div_ceil(2));
        is_needless_stack || !self.has_large_mixes && master.is_settled()
    }

    /// Queues the descents that follow from one that has ended with a shell. After a whole design,
    /// each of its other shells is chosen again. After a part, the rest is sought.
    fn follow(&mut self, master: &Master, ended: ShellDescent) {
        if !self.is_for_mixes || ended.copies != 1 {
            return;
        }
        let Some(found) = ended.found else { return };
        let shells: Vec<Column> = ended.base.into_iter().chain([found]).collect();
        if ended.part == Part::Whole {
            for left_out in 0..shells.len() - 1 {
                let others = [&shells[..left_out], &shells[left_out + 1..]].concat();
                self.descents.push_front(ShellDescent::new(Part::Whole, others, 1));
            }
            return;
        }
        let services = Part::all(&master.context, &master.task.requirements).into_iter();
        let services = services.filter(|part| matches!(part, Part::Check(_))).collect_vec();
        if services.len() >= MOST_SHELLS && shells.len() + 1 < MOST_SHELLS {
            let others = services.into_iter().filter(|part| *part != ended.part);
            self.descents.extend(others.map(|part| ShellDescent::new(part, shells.clone(), 1)));
        }
        self.descents.push_front(ShellDescent::new(Part::Whole, shells, 1));
    }
}

impl Source for ShellSearch {
    fn pace(&self) -> Work {
        TUNING.shell_search_pace
    }

    fn head_start(&self, task: &Task) -> Work {
        let share =
            if self.is_for_mixes { TUNING.mixing_head_start } else { TUNING.shell_head_start };
        share.of(task.allowance)
    }

    fn looks_past_bounds(&self, task: &Task) -> bool {
        self.has_large_mixes && self.work < TUNING.inner_search.of(task.allowance)
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        let Some(mut descent) = self.descents.pop_front() else {
            return Ok(Turn::Done(Stop::Effort));
        };
        if self.is_needless(master, &descent) {
            return Ok(Turn::Continue);
        }
        let before = master.context.work();
        let goes_on = descent.step(master, &self.offer, &mut self.glance)?;
        let is_stale = descent.idle_work > master.task.patience();
        if goes_on && !is_stale {
            self.descents.push_front(descent);
        } else {
            descent.check_pending(master)?;
            if goes_on && descent.part == Part::Whole {
                descent.idle_work = 0;
                self.descents.push_back(descent);
            } else {
                self.follow(master, descent);
            }
        }
        self.work += master.context.work() - before;
        Ok(Turn::Continue)
    }

    fn finish(&mut self, master: &mut Master) -> Result<(), Error> {
        match self.descents.front_mut() {
            Some(descent) if descent.part == Part::Whole && !master.is_settled() => {
                descent.check_pending(master)
            }
            _ => Ok(()),
        }
    }
}

/// The source that looks, under a budget, for a mix of large shells that meets the requirements
/// where the best design so far falls short.
pub struct AffordableMix;

impl Source for AffordableMix {
    fn looks_past_bounds(&self, _: &Task) -> bool {
        true
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        if master.best_value() > 0.0 && !lone_shell_candidates(&master.context).is_empty() {
            let requirements = master.task.requirements.clone();
            // With this gap, the search ends at its first design.
            let task = Task {
                gap: 1.0,
                ..master.task.inner(requirements, master.objective(), TUNING.mixing_head_start)
            };
            let offer = ShellOffer::new(&master.context, &task, shell_candidates(&master.context));
            let search = ShellSearch::mixed(&master.context, &task, offer);
            let most_work = task.most_work / TUNING.overrun_without_design;
            let found = master.solve(Task { most_work, ..task }, None, vec![Box::new(search)])?;
            found.design().map(|design| master.propose(design)).transpose()?;
        }
        Ok(Turn::Done(Stop::Effort))
    }
}
