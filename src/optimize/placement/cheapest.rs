//! The search for the cheapest placement. Each time that a design meets the test points, it asks
//! for a cheaper one.

use super::family::TrackSlot;
use super::placer::{Pending, Placer, SHORT_TURN, TURN_STEPS};
use super::task::{Criterion, PlacementTask};
use crate::error::Error;
use crate::optimize::inspection::Inspection;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::stop::Stop;

/// The most pending designs that get the exact check at a time, the cheapest first.
const MOST_CHECKED: usize = 3;
/// Interleaved designs are tried up to this many times the size of a design that has failed.
const MOST_INTERLEAVED_GROWTH: usize = 4;

/// A source that proposes ever cheaper designs of optimised satellites.
pub struct CheapestPlacement {
    placer: Placer,
    criteria: Vec<Criterion>,
    /// For each criterion that is a stand-in, the bracket in which its outage is bisected: one that
    /// was strict enough, and one that was too lax.
    brackets: Vec<[f64; 2]>,
    /// The most that a design may cost by the cost model.
    cap: f64,
    /// The last design of this search that became the master's best, with its real price.
    best: Option<(Pending, f64)>,
    /// The cheapest of the designs that were last checked, if it failed.
    last_failed: Option<Vec<TrackSlot>>,
}

fn just_below(price: f64) -> f64 {
    price * (1.0 - 1e-9)
}

impl CheapestPlacement {
    /// Sets up the search. The task's requirements must be the master's own while it runs.
    pub fn new(master: &Master, task: PlacementTask) -> Self {
        let context = &master.context;
        let criteria = Criterion::of_each_check(
            context.problem(),
            &context.model,
            &task.requirements,
            task.requirements.level,
            false,
        );
        let placer = Placer::new(master, task, &criteria);
        Self {
            cap: placer.budget(context),
            placer,
            brackets: vec![[0.0, 1.0]; criteria.len()],
            criteria,
            best: None,
            last_failed: None,
        }
    }

    /// Gives a design the exact check, and submits it to the master if it passes. Returns whether
    /// the master found it sound. If it `is_cheapest` of the pending designs, its check also shows
    /// whether the stand-ins are strict enough.
    fn submit(
        &mut self,
        master: &mut Master,
        pending: &Pending,
        is_cheapest: bool,
    ) -> Result<bool, Error> {
        let checked = self.placer.check(master, pending.search, &pending.slots, &self.criteria);
        let Some((design, inspection)) = checked else { return Ok(false) };
        if is_cheapest {
            self.adjust_asks(&inspection);
        }
        Ok(inspection.holds() && master.submit(design, &inspection, &master.wanted())?)
    }

    /// Makes one step of bisection on the outage of each stand-in. It gets stricter if its check
    /// was missed, and laxer if the whole design holds.
    fn adjust_asks(&mut self, inspection: &Inspection) {
        // The search does not count as idle while a bracket is wider than this.
        const NARROW: f64 = 0.02;
        for (check, (criterion, bracket)) in
            self.criteria.iter_mut().zip(&mut self.brackets).enumerate()
        {
            let has_missed = inspection.missed().any(|finding| finding.check == check);
            if criterion.exact_outage.is_none() || !has_missed && !inspection.holds() {
                continue;
            }
            bracket[usize::from(has_missed)] = criterion.allowed;
            criterion.allowed = bracket[0].midpoint(bracket[1]);
            if bracket[1] - bracket[0] > NARROW {
                self.placer.idle_work = 0;
            }
        }
    }

    /// Submits a design, and lowers the cap to just below it if it is sound. Returns whether it is.
    fn try_design(
        &mut self,
        master: &mut Master,
        design: &Pending,
        is_cheapest: bool,
    ) -> Result<bool, Error> {
        let to_beat = master.best_value();
        if !self.submit(master, design, is_cheapest)? {
            return Ok(false);
        }
        self.cap = just_below(design.figure);
        if master.best_value() < to_beat {
            self.best = Some((design.clone(), master.best_value()));
            self.placer.idle_work = 0;
        }
        Ok(true)
    }

    /// Checks the cheapest pending designs until one passes. The search then goes on from the
    /// cheapest, whether or not it passed.
    fn check_pending(&mut self, master: &mut Master) -> Result<(), Error> {
        let pending = std::mem::take(&mut self.placer.pending);
        let Some(cheapest) = pending.last() else { return Ok(()) };
        let has_failed = !self.try_design(master, cheapest, true)?;
        if has_failed {
            self.try_interleaved(master, cheapest)?;
            for design in pending.iter().rev().take(MOST_CHECKED).skip(1) {
                if design.figure > self.cap || self.try_design(master, design, false)? {
                    break;
                }
            }
        }
        let search = &mut self.placer.searches[cheapest.search];
        search.resume(&cheapest.slots);
        // If failing twice has not made the design miss a test point, the walks would only come
        // back with it.
        let has_failed_before = self.last_failed.as_ref() == Some(&cheapest.slots);
        if has_failed_before && search.excess_of(&cheapest.slots, &self.criteria) == 0.0 {
            search.resume(&[]);
            search.reseed();
        }
        self.last_failed = has_failed.then(|| cheapest.slots.clone());
        Ok(())
    }

    /// Tries the interleaved designs of a failed design's family, from its size upwards, until one
    /// is sound. It does so once for each family, and only for a limit on the revisit.
    ///
    /// A walk leaves slivers between narrow swaths wherever it has no test point, and each exact
    /// check finds only one of those. Interleaved tracks leave none.
    fn try_interleaved(&mut self, master: &mut Master, failed: &Pending) -> Result<(), Error> {
        let is_revisit = |criterion: &Criterion| criterion.allowed == 0.0 && criterion.wait_s > 0.0;
        let has_tried = &mut self.placer.searches[failed.search].has_tried_interleaved;
        if !self.criteria.iter().any(is_revisit) || std::mem::replace(has_tried, true) {
            return Ok(());
        }
        let mut size = failed.slots.len();
        while size <= MOST_INTERLEAVED_GROWTH * failed.slots.len()
            && !master.context.cutoff.has_come()
        {
            master.context.spend(SHORT_TURN);
            let Placer { searches, places, .. } = &mut self.placer;
            let search = &mut searches[failed.search];
            let Some(slots) = search.interleaved(places, &self.criteria, size, self.cap) else {
                size += 1 + size / 32;
                continue;
            };
            let figure = search.cost_model.price(&search.family, &slots);
            if self.try_design(master, &Pending { search: failed.search, slots, figure }, false)? {
                break;
            }
            // An exact check is slow, so the next design gets swaths that overlap by much more.
            size += 1 + size / 8;
        }
        Ok(())
    }
}

impl Source for CheapestPlacement {
    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        let placer = &mut self.placer;
        let base_price = master.context.model.price(&placer.task.base, placer.task.objective);
        let cheapest_pending = placer.pending.last().map(|pending| pending.figure);
        let is_enough =
            cheapest_pending.is_some_and(|figure| master.would_settle_for(base_price + figure));
        let cap = cheapest_pending
            .map_or(self.cap, just_below)
            .min(just_below(master.best_value() - base_price));
        if !is_enough
            && !placer.is_spent(master)
            && let Some((search, slots, true)) = placer.turn(master, &self.criteria, cap)
        {
            let family_search = &mut placer.searches[search];
            let figure = family_search.cost_model.price(&family_search.family, &slots);
            if family_search.inspect(&placer.places, &slots, &self.criteria) {
                placer.keep(Pending { search, slots, figure });
            } else {
                family_search.resume(&slots);
            }
            return Ok(Turn::Continue);
        }
        self.check_pending(master)?;
        Ok(if self.placer.is_spent(master) { Turn::Done(Stop::Placement) } else { Turn::Continue })
    }

    /// Gives the best design more overlap between its windows, at no more than its price.
    fn finish(&mut self, master: &mut Master) -> Result<(), Error> {
        self.check_pending(master)?;
        let Some((best, _)) = self.best.take().filter(|(_, price)| *price == master.best_value())
        else {
            return Ok(());
        };
        let Placer { searches, places, .. } = &mut self.placer;
        let eased = searches[best.search].eased(
            places,
            &best.slots,
            &self.criteria,
            TURN_STEPS,
            &master.context.cutoff,
        );
        eased.map_or(Ok(()), |slots| {
            self.submit(master, &Pending { slots, ..best }, false).map(drop)
        })
    }
}
