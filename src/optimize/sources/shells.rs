//! The source that proves the bound for shells that are tried alone: those too large to list,
//! streets of coverage, and any that must keep a limit on DOP.
//!
//! Their patterns are enumerated size by size. Going up from the smallest size raises the bound.

use std::collections::VecDeque;

use itertools::Itertools;

use super::shell_scan::SizeScan;
use crate::error::Error;
use crate::estimate::ShellScreen;
use crate::optimize::context::Context;
use crate::optimize::master::{Master, Proposal, Source, Turn};
use crate::optimize::objective::Goal;
use crate::optimize::shells_of_size::ShellOffer;
use crate::optimize::stop::Stop;
use crate::problem::Entry;

/// The candidates on offer that have shells which are tried only alone, and not in the listed
/// mixes.
pub fn lone_shell_candidates(context: &Context) -> Vec<usize> {
    let problem = context.problem();
    let has_lone_shells = |entry: &Entry| {
        let Some(patterns) = entry.patterns() else { return false };
        if !entry.is_on_offer() {
            return false;
        }
        let mixed = problem.mixed_shell_size(entry, context.model.schedule.is_some());
        patterns.most > mixed || mixed != u32::MAX && !problem.are_all_counts()
    };
    let entries = problem.entries.iter().map(has_lone_shells).collect_vec();
    problem
        .candidates
        .iter()
        .positions(|candidate| entries[candidate.entry] && problem.offers(candidate))
        .collect()
}

pub struct Shells {
    offer: ShellOffer,
    /// The sizes that may still have a better shell, smallest first.
    open: VecDeque<u32>,
    /// The scan of the size under way.
    scan: Option<SizeScan>,
    screen: ShellScreen,
    /// The least value of a shell that could be shown neither to hold nor to fail.
    unsettled: f64,
}

impl Shells {
    pub fn new(offer: ShellOffer) -> Self {
        Self {
            open: offer.sizes.clone().collect(),
            offer,
            scan: None,
            screen: ShellScreen::default(),
            unsettled: f64::INFINITY,
        }
    }

    /// Screens the shells of the size under way, and gives the next that passes the exact check.
    /// Returns whether that size is finished.
    fn try_one(&mut self, master: &mut Master, scan: &mut SizeScan) -> Result<bool, Error> {
        let is_for_margin = master.task.goal == Goal::Margin;
        let to_beat = if is_for_margin { f64::INFINITY } else { master.best_value() };
        if !scan.screen(master, &mut self.screen, to_beat) {
            return Ok(false);
        }
        let Some(shell) = scan.next(master) else { return Ok(true) };
        let value = if is_for_margin { f64::NEG_INFINITY } else { shell.price(master.objective()) };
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
        let of_open = self.open.front().map_or(f64::INFINITY, |&size| self.offer.floor(size));
        Some(of_open.min(self.unsettled))
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        self.open.retain(|&size| self.offer.is_open(size, master));
        // The largest shells tend to have the widest margin, which then rules the others out.
        let next =
            if master.task.goal == Goal::Margin { self.open.back() } else { self.open.front() };
        let scan = self
            .scan
            .take()
            .or_else(|| Some(SizeScan::new(master, &self.offer.candidates, *next?)));
        let Some(mut scan) = scan else { return Ok(Turn::Done(Stop::Unsettled)) };
        if self.try_one(master, &mut scan)? {
            self.open.retain(|&size| size != scan.size);
        } else {
            self.scan = Some(scan);
        }
        Ok(Turn::Continue)
    }
}
