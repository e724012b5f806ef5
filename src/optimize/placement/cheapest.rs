//! The cheapest placement: each time that a design meets the test points, ask for a cheaper one.

use super::placer::{Pending, Placer, TURN_STEPS};
use super::task::{Ask, PlacementTask};
use crate::error::Error;
use crate::optimize::inspection::Inspection;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::stop::Stop;

/// Of the designs that have passed the test points, the exact check gets so many at a time,
/// cheapest first.
const MOST_CHECKED: usize = 3;

pub struct CheapestPlacement {
    placer: Placer,
    asks: Vec<Ask>,
    /// For each ask that stands in for a need: outages that were strict enough, and too lax.
    brackets: Vec<[f64; 2]>,
    /// By the cost model, no design may cost more.
    cap: f64,
    /// The last design that was the master's best, with its real price.
    best: Option<(Pending, f64)>,
}

fn just_below(price: f64) -> f64 {
    price * (1.0 - 1e-9)
}

impl CheapestPlacement {
    /// The task's requirements must be the master's own while it runs.
    pub fn new(master: &Master, task: PlacementTask) -> Self {
        let context = &master.context;
        let asks = Ask::of_each(
            context.problem(),
            &context.model,
            &task.requirements,
            task.requirements.level,
            false,
        );
        let placer = Placer::new(master, task, &asks);
        Self {
            cap: placer.budget(context),
            placer,
            brackets: vec![[0.0, 1.0]; asks.len()],
            asks,
            best: None,
        }
    }

    /// Gives a design the exact check, and to the master if it passes. The cheapest design that
    /// meets the asks also shows whether they are strict enough.
    fn submit(
        &mut self,
        master: &mut Master,
        pending: &Pending,
        is_cheapest: bool,
    ) -> Result<bool, Error> {
        let checked = self.placer.check(master, pending.search, &pending.slots, &self.asks);
        let Some((design, inspection)) = checked else { return Ok(false) };
        if is_cheapest {
            self.adjust_asks(&inspection);
        }
        Ok(inspection.holds() && master.submit(design, &inspection, &master.wanted())?)
    }

    /// Halves the bracket of each ask that stands in for a need.
    fn adjust_asks(&mut self, inspection: &Inspection) {
        const NARROW: f64 = 0.02;
        for (check, (ask, bracket)) in self.asks.iter_mut().zip(&mut self.brackets).enumerate() {
            let has_missed = inspection.missed().any(|finding| finding.check == check);
            if ask.exactly.is_none() || !has_missed && !inspection.holds() {
                continue;
            }
            bracket[usize::from(has_missed)] = ask.allowed;
            ask.allowed = bracket[0].midpoint(bracket[1]);
            if bracket[1] - bracket[0] > NARROW {
                self.placer.idle_work = 0;
            }
        }
    }

    fn check_pending(&mut self, master: &mut Master) -> Result<(), Error> {
        let pending = std::mem::take(&mut self.placer.pending);
        let to_beat = master.best_value();
        for (rank, each) in pending.iter().rev().take(MOST_CHECKED).enumerate() {
            if self.submit(master, each, rank == 0)? {
                self.cap = just_below(each.figure);
                if master.best_value() < to_beat {
                    self.best = Some((each.clone(), master.best_value()));
                    self.placer.idle_work = 0;
                }
                break;
            }
        }
        if let Some(cheapest) = pending.last() {
            self.placer.searches[cheapest.search].resume(&cheapest.slots);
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
            && let Some((search, slots, true)) = placer.turn(master, &self.asks, cap)
        {
            let own = &mut placer.searches[search];
            let figure = own.cost_model.price(&own.family, &slots);
            if own.inspect(&placer.places, &slots, &self.asks) {
                placer.keep(Pending { search, slots, figure });
            } else {
                own.resume(&slots);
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
            &self.asks,
            TURN_STEPS,
            &master.context.cutoff,
        );
        eased.map_or(Ok(()), |slots| {
            self.submit(master, &Pending { slots, ..best }, false).map(drop)
        })
    }
}
