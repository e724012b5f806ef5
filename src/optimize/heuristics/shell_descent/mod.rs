//! A local search for the cheapest shell that completes a design. It proves no bound.
//!
//! It tries a few sizes, and judges their patterns in three stages. Each first gets a glance, which
//! is a quick and rough estimate of its margin. One that passes is worked out in full at the
//! hardest places. The exact check is put off until the search has done as much work as that check
//! takes.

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

/// A size is given up once this many of its patterns have passed the glance and then failed.
const MOST_FAILURES: usize = 4;
/// A pattern that passes the glance is worked out in full at this many of the places that ruled
/// shells out most recently, and at its own tightest place.
const CLOSELY_SEEN: usize = 3;
/// The most hard places that one turn takes over from the master, the latest first.
const MOST_LEARNT: usize = 8;

/// A shell that has been worked out at the hardest places, and waits for the exact check.
struct Pending {
    size: u32,
    shell: Column,
}

/// The search for one shell, beside others that are fixed.
pub struct ShellDescent {
    /// The part of the requirements that the design must meet.
    pub part: Part,
    /// The fixed shells that the design has besides.
    pub base: Vec<Column>,
    /// How many copies of the new shell the design has.
    pub copies: u32,
    /// The cheapest shell that has passed its check.
    pub found: Option<Column>,
    /// The work done since the last better shell was found.
    pub idle_work: Work,
    /// The places at which patterns are glanced at. The latest to rule a shell out comes first.
    places: Vec<(HardPlace, GlancePoint)>,
    /// The master's hard places before this mark have been taken in. It is `None` before the first
    /// turn.
    caught_up_to: Option<Mark>,
    sizes: SizeOrder,
    pending: Option<Pending>,
    /// The work done since the last exact check.
    unchecked_work: Work,
    /// The shells that passed the glance and then failed, each as its candidate, its pattern and
    /// the bits of its price.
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

    /// Tries one more size, and checks the pending shell if that is due. Returns false once there
    /// is no size left to try, and no shell to check.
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

    /// The price that one copy of the shell must be below to be of use.
    fn to_beat(&self, master: &Master) -> f64 {
        if master.task.goal == Goal::Margin {
            return f64::INFINITY;
        }
        let price = |column: &Column| column.price(master.objective());
        let left = (master.best_value() - self.base.iter().map(price).sum::<f64>())
            / f64::from(self.copies);
        let known = self.pending.iter().map(|pending| &pending.shell).chain(&self.found);
        // The rounding of a sum must not make a tie look like a gain.
        known.map(price).fold(left, f64::min) * (1.0 - 1e-9)
    }

    /// The sizes at which a shell may still be cheap enough. There are none without a place to
    /// judge shells at.
    fn open_sizes(&self, master: &Master, offer: &ShellOffer) -> std::ops::RangeInclusive<u32> {
        if self.places.is_empty() {
            return *offer.sizes.start()..=0;
        }
        let to_beat = self.to_beat(master);
        let largest = offer.sizes.clone().rfind(|&size| offer.floor(size) < to_beat);
        *offer.sizes.start()..=largest.unwrap_or(0)
    }

    /// The requirements that the design must meet. A design for a part has only that part's checks,
    /// and is not held to the lower limits, which are for the whole design.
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

    /// The columns of the design with this shell, each with its copies.
    fn bought<'s>(&'s self, shell: &'s Column) -> impl Iterator<Item = (&'s Column, f64)> + Clone {
        self.base.iter().map(|column| (column, 1.0)).chain([(shell, f64::from(self.copies))])
    }

    fn groups<'s>(&'s self, shell: &'s Column) -> Vec<GroupCopies<'s>> {
        self.bought(shell).flat_map(|(column, copies)| column.groups(copies)).collect()
    }

    /// Takes in the hard places that are new to this search, but for those that the fixed shells
    /// serve well enough. The first turn also takes in places all over each service.
    fn catch_up(&mut self, master: &Master) {
        let context = &master.context;
        let wanted = self.wanted(master);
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
            if let Some(known) = self.places.iter().position(|(other, _)| *other == place) {
                self.places[..=known].rotate_right(1);
                continue;
            }
            let estimator = context.estimator;
            let at_s = context.model.checks[place.check].at_s;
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

    /// Looks for a shell of one size that passes the glance and holds at the hardest places. If
    /// there is one, it becomes the pending shell.
    fn try_size(&mut self, master: &Master, offer: &ShellOffer, size: u32, glance: &mut Glance) {
        let context = &master.context;
        let wanted = self.wanted(master);
        let to_beat = self.to_beat(master);
        let shells = ShellsOfSize::new(master, &offer.candidates, size, |shell| {
            shell.price(master.objective()) < to_beat
                && wanted
                    .broken_limit_ignoring_phasing(context.problem(), self.bought(shell))
                    .is_none()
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

    /// Whether the design with this shell holds at some of the places, given by their indices, when
    /// it is worked out in full. The first place at which it fails moves to the front.
    fn holds_at(&mut self, master: &Master, shell: &Column, places: Vec<usize>) -> bool {
        let groups = self.groups(shell);
        let wanted = self.wanted(master);
        let fails =
            |&index: &usize| !master.context.holds_at(&groups, &wanted, self.places[index].0);
        let Some(failed) = places.into_iter().find(fails) else { return true };
        self.places[..=failed].rotate_right(1);
        false
    }

    /// Notes that a shell has failed, so that it is not chosen again.
    fn reject(&mut self, master: &Master, shell: &Column) {
        let price = shell.price(master.objective());
        self.failed.insert((shell.option.candidate, shell.option.formations()[0], price.to_bits()));
    }

    /// Whether there is a pending shell, and the work since the last exact check is at least what
    /// its check would take.
    fn has_earned_check(&self, master: &Master) -> bool {
        self.pending.as_ref().is_some_and(|Pending { shell, .. }| {
            self.unchecked_work
                >= master.context.work_to_inspect(&self.groups(shell), &self.wanted(master))
        })
    }

    /// Gives the pending shell the exact check, if there is one. If it fails, its size is tried
    /// again.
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
            // The exact check cannot be limited to some latitudes, so all the known places stand in
            // for it. The whole design gets its check later.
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
