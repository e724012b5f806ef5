//! Shells that are tried alone: those too large to mix, streets, and any that must keep a limit on
//! DOP.
//!
//! Their patterns are made size by size, and never listed. Going up from the smallest size raises
//! the bound, and finds nothing until it ends. So a part of the work probes larger sizes for a
//! design.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::shell_scan::SizeScan;
use crate::error::Error;
use crate::estimate::ShellScreen;
use crate::optimize::context::Context;
use crate::optimize::limit::Bounded;
use crate::optimize::master::{Master, Proposal, Source, Turn};
use crate::optimize::objective::{Goal, Objective};
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::{TUNING, Work};
use crate::problem::Entry;

/// Without a design, each probe is so many times as large as the last.
const LEAP: f64 = 1.25;

/// Probes prefer multiples of these, which divide into planes in many ways.
const ROUND_SIZES: [u32; 3] = [12, 6, 1];

pub fn lone_shell_candidates(context: &Context) -> Vec<usize> {
    let problem = context.problem();
    let has_lone_shells = |entry: &Entry| {
        let Some(patterns) = entry.patterns().filter(|_| entry.is_on_offer()) else { return false };
        let mixed = problem.mixed_shell_size(entry, context.model.schedule.is_some());
        patterns.most > mixed || mixed != u32::MAX && !problem.are_all_counts()
    };
    let entries = problem.entries.iter().map(has_lone_shells).collect_vec();
    problem.candidates.iter().positions(|candidate| entries[candidate.entry]).collect()
}

pub struct Shells {
    candidates: Vec<usize>,
    most_planes: u32,
    goal: Goal,
    /// No shell costs less for each of its satellites.
    least_price_each: f64,
    /// The sizes that may still hold a better shell.
    open: BTreeSet<u32>,
    scan: Option<SizeScan>,
    screen: ShellScreen,
    is_probing: bool,
    /// The last probe that found nothing.
    too_few: u32,
    bounding_work: Work,
    probing_work: Work,
    /// The least value of a shell that could be shown neither to hold nor to fail.
    unsettled: f64,
}

impl Shells {
    pub fn new(context: &Context, task: &Task, candidates: Vec<usize>) -> Self {
        let problem = context.problem();
        let least_each = |objective| {
            let prices = candidates
                .iter()
                .map(|&candidate| context.model.least_price_each(problem, candidate, objective));
            prices.fold(f64::INFINITY, f64::min)
        };
        let patterns =
            candidates.iter().filter_map(|&candidate| problem.entry_of(candidate).patterns());
        let mut most = patterns.map(|patterns| patterns.most).max().unwrap_or(0);
        for limit in &task.requirements.limits {
            if let Bounded::Total(objective) = limit.on {
                most = most.min((limit.ceiling() / least_each(objective) + 1e-9) as u32);
            }
        }
        Self {
            least_price_each: if let Goal::Least(objective) = task.goal {
                least_each(objective)
            } else {
                0.0
            },
            candidates,
            most_planes: u32::MAX,
            goal: task.goal,
            open: (1..=most).collect(),
            scan: None,
            screen: ShellScreen::default(),
            is_probing: false,
            too_few: 0,
            bounding_work: 0,
            probing_work: 0,
            unsettled: f64::INFINITY,
        }
    }

    /// Only the shells of some sizes, in at most so many planes.
    pub fn within(mut self, sizes: std::ops::RangeInclusive<u32>, most_planes: u32) -> Self {
        self.open.retain(|size| sizes.contains(size));
        Self { most_planes, ..self }
    }

    /// No shell of this size or more has a lower value.
    fn floor(&self, size: u32) -> f64 {
        let price = f64::from(size) * self.least_price_each;
        match self.goal {
            Goal::Margin => f64::NEG_INFINITY,
            Goal::Least(Objective::Launches) => (price - 1e-9).ceil(),
            Goal::Least(_) => price,
        }
    }

    /// Drops the sizes that cannot beat the best design, and chooses one of the rest.
    fn next_size(&mut self, master: &Master) -> Option<u32> {
        while self.open.last().is_some_and(|&size| self.floor(size) >= master.best_value()) {
            self.open.pop_last();
        }
        let (&smallest, &largest) = self.open.first().zip(self.open.last())?;
        self.is_probing = self.bounding_work > TUNING.shell_bound_ratio * self.probing_work;
        if self.goal == Goal::Margin {
            return Some(largest);
        }
        if !self.is_probing {
            return Some(smallest);
        }
        // Fewer satellites can do what more cannot, so a probe that fails rules out its own size
        // alone.
        let too_few = self.too_few.max(smallest);
        let aim = match master.best() {
            Some(_) => u32::midpoint(too_few, largest),
            None => (f64::from(too_few) * LEAP) as u32,
        };
        let round = ROUND_SIZES.into_iter().map(|round| (aim + 1).next_multiple_of(round));
        round.filter(|size| *size > too_few).find(|size| self.open.contains(size)).or(Some(largest))
    }

    /// Checks one more shell of the size in hand. Says whether that size is finished.
    fn try_one(&mut self, master: &mut Master, scan: &mut SizeScan) -> Result<bool, Error> {
        let to_beat = if self.goal == Goal::Margin { f64::INFINITY } else { master.best_value() };
        if !scan.screen(master, &mut self.screen, to_beat) {
            return Ok(false);
        }
        let Some(shell) = scan.next(master) else {
            if self.is_probing && self.floor(scan.size) < to_beat {
                self.too_few = self.too_few.max(scan.size);
            }
            return Ok(true);
        };
        let value = if self.goal == Goal::Margin {
            f64::NEG_INFINITY
        } else {
            shell.price(master.objective())
        };
        let inspection = master.propose(Proposal { known: Vec::new(), new: vec![shell] })?;
        if inspection.holds() {
            scan.start_again();
        } else if !inspection.missed().any(|finding| finding.slack.certain) {
            self.unsettled = self.unsettled.min(value);
        }
        Ok(false)
    }
}

impl Source for Shells {
    fn bound(&self) -> Option<f64> {
        Some(self.open.first().map_or(f64::INFINITY, |&size| self.floor(size)).min(self.unsettled))
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        let before = master.context.work();
        let scan = self.scan.take().or_else(|| {
            let size = self.next_size(master)?;
            Some(SizeScan::new(master, &self.candidates, size, self.most_planes))
        });
        let Some(mut scan) = scan else { return Ok(Turn::Done(Stop::Unsettled)) };
        if self.try_one(master, &mut scan)? {
            self.open.remove(&scan.size);
        } else {
            self.scan = Some(scan);
        }
        let work = master.context.work() - before;
        *(if self.is_probing { &mut self.probing_work } else { &mut self.bounding_work }) += work;
        Ok(Turn::Continue)
    }
}
