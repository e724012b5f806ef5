//! The order in which the sizes of shell are tried.
//!
//! A ladder of growing sizes finds a first shell. A smaller shell can succeed where a larger one
//! fails, so every size somewhat below the best is then tried, the round ones first. Going upwards
//! through those finds the best of them with one exact check.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::optimize::objective::Goal;

/// Each rung of the ladder is about this many times the one before, or more.
const RUNG_RATIO: f64 = 1.2;
/// Sizes are tried down to this share of the best size.
const LOWEST_SHARE: f64 = 0.7;
/// If the best size is no more than this, all smaller sizes are tried.
const FEW: u32 = 32;
/// From this size on, trying every size takes too long. The sizes are then tried downwards, since
/// those just below the best are likeliest to hold.
const SLOW_SIZE: u32 = 600;

#[derive(Default)]
pub struct SizeOrder {
    /// The size at the latest rung of the ladder.
    rung: u32,
    /// The size of the latest shell that was found.
    found: Option<u32>,
    /// For each size that has been tried: how often that was, and whether it is to be tried again.
    tried: HashMap<u32, (usize, bool)>,
}

/// The step between the round sizes near this one. A round size is a multiple of the step, and so
/// divides into planes in many ways.
fn round_step(size: u32) -> u32 {
    match size {
        ..4 => 1,
        4..12 => 2,
        12..36 => 6,
        36..SLOW_SIZE => 12,
        SLOW_SIZE.. => 60,
    }
}

impl SizeOrder {
    /// The next of the open sizes to try, or `None` if none is left that is worth trying. Where a
    /// margin is sought, that is the largest which has not been tried.
    pub fn next(&mut self, open: RangeInclusive<u32>, goal: Goal) -> Option<u32> {
        let (smallest, largest) = open.into_inner();
        let best = self.found.unwrap_or(largest).min(largest);
        let lowest =
            smallest.max(if best <= FEW { 1 } else { (LOWEST_SHARE * f64::from(best)) as u32 });
        let is_open = |size: &u32| self.tried.get(size).is_none_or(|&(_, again)| again);
        let near = (lowest..=largest).filter(is_open);

        let higher = ((RUNG_RATIO * f64::from(self.rung)) as u32).max(self.rung + 1).max(smallest);
        let rung = higher.next_multiple_of(round_step(higher));
        let again = self.tried.iter().filter(|(size, (_, again))| *again && **size <= largest);
        let size = if goal == Goal::Margin {
            near.max()?
        } else if let Some(size) = again.map(|(&size, _)| size).min() {
            size
        } else if self.rung < lowest && rung <= largest {
            self.rung = rung;
            rung
        } else {
            let round = near.clone().find(|size| size.is_multiple_of(round_step(best)));
            round.or(if best < SLOW_SIZE { near.min() } else { near.max() })?
        };
        let (tries, again) = self.tried.entry(size).or_default();
        *tries += 1;
        *again = false;
        Some(size)
    }

    /// Notes that a shell of this size has been found.
    pub fn found(&mut self, size: u32) {
        self.found = Some(size);
    }

    /// Notes that the shell which was found at a size has failed after all. That size is tried
    /// again, unless it has had `most_tries`.
    pub fn try_again(&mut self, size: u32, most_tries: usize) {
        self.found = None;
        self.tried.entry(size).and_modify(|(tries, again)| *again = *tries < most_tries);
    }
}
