//! Finds the cheapest shell that completes a design, by a glance at every pattern of a few sizes.
//!
//! It proves nothing. A pattern that passes the glance is worked out in full at the hardest places,
//! and gets the exact check only when the search has done as much work as that takes.

mod glancing;
mod places;
mod sizes;

use std::collections::HashSet;

use itertools::Itertools;

pub use self::places::{Part, first_places, ranked_places};
use self::sizes::SizeOrder;
use crate::error::Error;
use crate::estimate::{Depth, Glance, GlancePoint, GroupCopies};
use crate::optimize::column::Column;
use crate::optimize::hard_places::{HardPlace, Mark};
use crate::optimize::master::{Master, Proposal};
use crate::optimize::objective::Goal;
use crate::optimize::requirements::Requirements;
use crate::optimize::shells_of_size::{ShellOffer, ShellsOfSize};
use crate::optimize::tuning::Work;
use crate::orbit::Formation;

/// A size is given up once so many of its patterns have passed the glance and failed a closer look.
const MOST_FAILURES: usize = 4;
/// That look takes in so many of the places that have ruled shells out most lately.
const CLOSELY_SEEN: usize = 3;
/// So many of the latest hard places are taken in at a time.
const MOST_LEARNT: usize = 8;
/// A shell that has passed the closer look.
struct Pending {
    size: u32,
    shell: Column,
}

pub struct ShellDescent {
    pub part: Part,
    /// The shells that are there besides.
    pub base: Vec<Column>,
    pub copies: u32,
    /// The cheapest shell that has passed its check.
    pub found: Option<Column>,
    /// Since the last better shell.
    pub idle_work: Work,
    /// The latest to rule a shell out comes first.
    places: Vec<(HardPlace, GlancePoint)>,
    /// `None` before the first turn.
    caught_up_to: Option<Mark>,
    sizes: SizeOrder,
    pending: Option<Pending>,
    /// Since the last exact check.
    unchecked_work: Work,
    /// Each by its candidate, its pattern and the bits of its price.
    failed: HashSet<(usize, Formation, u64)>,
}

impl ShellDescent {
    pub fn new(part: Part, base: Vec<Column>, copies: u32) -> Self {
        Self {
            part,
            base,
            copies,
            found: None,
            idle_work: 0,
            places: Vec::new(),
            caught_up_to: None,
            sizes: SizeOrder::default(),
            pending: None,
            unchecked_work: 0,
            failed: HashSet::new(),
        }
    }

    /// Tries one more size. False once there is none left, and nothing to check.
    pub fn step(
        &mut self,
        master: &mut Master,
        offer: &ShellOffer,
        glance: &mut Glance,
    ) -> Result<bool, Error> {
        let before = master.context.work();
        self.catch_up(master);
        let size = self.sizes.next(self.open_sizes(master, offer), master.task.goal);
        if let Some(size) = size {
            self.try_size(master, offer, size, glance);
        }
        let work = master.context.work() - before;
        self.idle_work += work;
        self.unchecked_work += work;

        let has_pending = self.pending.is_some();
        let is_urgent =
            size.is_none() || master.best().is_none() || master.task.goal == Goal::Margin;
        if is_urgent || self.has_earned_check(master) {
            self.check_pending(master)?;
        }
        Ok(size.is_some() || has_pending)
    }

    /// What the shell must cost less than, for each of its copies.
    fn to_beat(&self, master: &Master) -> f64 {
        if master.task.goal == Goal::Margin {
            return f64::INFINITY;
        }
        let price = |column: &Column| column.price(master.objective());
        let left = (master.best_value() - self.base.iter().map(price).sum::<f64>())
            / f64::from(self.copies);
        let own = self.pending.iter().map(|pending| &pending.shell).chain(&self.found);
        // The rounding of a sum must not make a tie look like a gain.
        own.map(price).fold(left, f64::min) * (1.0 - 1e-9)
    }

    fn open_sizes(&self, master: &Master, offer: &ShellOffer) -> std::ops::RangeInclusive<u32> {
        let to_beat = self.to_beat(master);
        let largest = offer.sizes.clone().rfind(|&size| offer.floor(size) < to_beat);
        *offer.sizes.start()..=largest.filter(|_| !self.places.is_empty()).unwrap_or(0)
    }

    /// What the design must meet. A part of it need not have the satellites that the whole must.
    fn wanted(&self, master: &Master) -> Requirements {
        let mut wanted = master.wanted();
        if self.part != Part::Whole {
            wanted.limits.iter_mut().for_each(|limit| limit.least = f64::NEG_INFINITY);
            wanted
                .checks
                .iter_mut()
                .enumerate()
                .for_each(|(check, is_due)| *is_due &= self.part.has_check(check));
        }
        wanted
    }

    fn bought<'s>(&'s self, shell: &'s Column) -> impl Iterator<Item = (&'s Column, f64)> + Clone {
        self.base.iter().map(|column| (column, 1.0)).chain([(shell, f64::from(self.copies))])
    }

    fn groups<'s>(&'s self, shell: &'s Column) -> Vec<GroupCopies<'s>> {
        self.bought(shell).flat_map(|(column, copies)| column.groups(copies)).collect()
    }

    /// Takes in the places that are new to it, unless the other shells serve them well enough.
    fn catch_up(&mut self, master: &Master) {
        let (context, wanted) = (&master.context, self.wanted(master));
        let mark = self.caught_up_to.replace(master.hard_places.mark());
        let mut new = master
            .hard_places
            .since(mark.unwrap_or_default(), &wanted)
            .take(MOST_LEARNT)
            .collect_vec();
        if mark.is_none() {
            new.extend(first_places(context, &wanted));
        }
        let others = self.base.iter().flat_map(|column| column.groups(1.0)).collect_vec();
        for place in new.into_iter().rev().filter(|place| self.part.has(place)) {
            if let Some(known) = self.places.iter().position(|(own, _)| *own == place) {
                self.places[..=known].rotate_right(1);
                continue;
            }
            let (estimator, at_s) = (context.estimator, context.model.checks[place.check].at_s);
            context.spend(context.work_to_inspect_at(&others, place));
            let point = estimator.meter.before(&context.cutoff, || {
                GlancePoint::new(estimator, (place.target, place.need), &others, at_s)
            });
            let is_needed = |point: &GlancePoint| {
                master.task.goal == Goal::Margin
                    || !point.is_met(estimator, wanted.allowance(place.check))
            };
            self.places.splice(0..0, point.filter(is_needed).map(|point| (place, point)));
        }
    }

    fn try_size(&mut self, master: &Master, offer: &ShellOffer, size: u32, glance: &mut Glance) {
        let (context, wanted, to_beat) =
            (&master.context, self.wanted(master), self.to_beat(master));
        let shells = ShellsOfSize::new(master, &offer.candidates, size, |shell| {
            shell.price(master.objective()) < to_beat
                && wanted.broken_limit_on_layout(context.problem(), self.bought(shell)).is_none()
        });
        for _ in 0..MOST_FAILURES {
            let chosen = context
                .estimator
                .meter
                .before(&context.cutoff, || self.choose(master, &shells, &wanted, glance));
            context.spend(std::mem::take(&mut glance.nominal_us) as Work);
            let Some((shell, tightest)) = chosen.flatten() else { return };
            let seen = (0..CLOSELY_SEEN.min(self.places.len())).chain([tightest]).unique();
            if self.holds_at(master, &shell, seen.collect()) {
                self.sizes.found(size);
                self.pending = Some(Pending { size, shell });
                return;
            }
            self.reject(master, &shell);
        }
    }

    /// Works the design out in full at some of the places. The first at which it fails moves to
    /// the front.
    fn holds_at(&mut self, master: &Master, shell: &Column, places: Vec<usize>) -> bool {
        let (groups, wanted) = (self.groups(shell), self.wanted(master));
        let fails =
            |&index: &usize| !master.context.holds_at(&groups, &wanted, self.places[index].0);
        let Some(failed) = places.into_iter().find(fails) else { return true };
        self.places[..=failed].rotate_right(1);
        false
    }

    fn reject(&mut self, master: &Master, shell: &Column) {
        let price = shell.price(master.objective());
        self.failed.insert((shell.option.candidate, shell.option.formations()[0], price.to_bits()));
    }

    fn has_earned_check(&self, master: &Master) -> bool {
        self.pending.as_ref().is_some_and(|Pending { shell, .. }| {
            self.unchecked_work
                >= master.context.work_to_inspect(&self.groups(shell), &self.wanted(master))
        })
    }

    /// Gives the latest shell the exact check. If it fails, its size is tried again.
    pub fn check_pending(&mut self, master: &mut Master) -> Result<(), Error> {
        let Some(Pending { size, shell }) = self.pending.take() else { return Ok(()) };
        self.unchecked_work = 0;
        let holds = match self.part {
            Part::Whole => {
                let copies = std::iter::repeat_n(&shell, self.copies as usize);
                let new = self.base.iter().chain(copies).cloned().collect();
                master.propose(Proposal { known: Vec::new(), new })?.holds()
            }
            Part::Check(_) => {
                let inspection = master.context.inspect_groups(
                    &self.groups(&shell),
                    &self.wanted(master),
                    Depth::UntilMissed,
                );
                inspection.missed().take(1).for_each(|worst| master.hard_places.record(worst));
                inspection.holds()
            }
            // No exact check takes in only some latitudes. The one of the whole design comes later.
            Part::Latitudes { .. } => {
                self.holds_at(master, &shell, (0..self.places.len()).collect())
            }
        };
        if holds {
            self.found = Some(shell);
            self.idle_work = 0;
        } else {
            self.reject(master, &shell);
            self.sizes.try_again(size, MOST_FAILURES);
        }
        Ok(())
    }
}
