//! The source of plans whose shells go up in an order that is chosen for the needs, and not listed
//! in advance.

use std::collections::VecDeque;

use itertools::Itertools;

use super::top_ups::may_top_up;
use crate::error::Error;
use crate::optimize::column::Column;
use crate::optimize::heuristics::staging::{Staging, Thoroughness};
use crate::optimize::heuristics::top_ups::can_be_topped_up;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::model::{Model, Selection};
use crate::optimize::objective::Objective;
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::{TUNING, Work};

/// The most shells that the problem gives which are each tried alone, the cheapest first.
const MOST_ALONE: usize = 200;

pub struct OrderedRollOuts {
    /// The shells that are still to be tried alone, and how thoroughly.
    alone: VecDeque<(Column, Thoroughness)>,
    /// The plan that was last put in order.
    reordered: Option<Selection>,
}

impl OrderedRollOuts {
    pub fn new(model: &Model, objective: Objective) -> Self {
        let given = model.first_step_shells().filter(|column| column.option.shipments.len() > 1);
        let cheapest = given
            .k_smallest_by(MOST_ALONE, |a, b| a.price(objective).total_cmp(&b.price(objective)));
        let alone = cheapest.map(|column| (column.clone(), Thoroughness::Quick)).collect();
        Self { alone, reordered: None }
    }

    /// Searches for a roll-out of one shell by itself. After a quick try that leaves hope, the
    /// shell is queued again for a thorough one.
    fn try_alone(
        &mut self,
        master: &mut Master,
        shell: Column,
        thoroughness: Thoroughness,
    ) -> Result<(), Error> {
        let context = &master.context;
        let requirements = &master.task.requirements;
        let least_price = shell.price(master.objective())
            * context.model.least_discount_factor(context.problem(), master.objective());
        let is_allowed = requirements
            .limits
            .iter()
            .filter(|limit| limit.is_on_layout())
            .all(|limit| limit.is_kept_by(context.problem(), [(&shell, 1.0)].into_iter()));
        if least_price >= master.best_value() || !is_allowed {
            return Ok(());
        }
        let staging = Staging::of(vec![shell.clone()]);
        let may_hold = staging.propose(master, thoroughness)?;
        // The launches that the limits allow may serve only in an order that takes swaps to find.
        let is_held_back =
            master.task.requirements.limits.iter().any(|limit| limit.is_on_calendar());
        let is_topped_up = may_top_up(&master.context, &master.task.requirements)
            && can_be_topped_up(master.context.problem(), &shell);
        match thoroughness {
            Thoroughness::Quick if may_hold || is_held_back => {
                self.alone.push_back((shell, Thoroughness::Swapping))
            }
            Thoroughness::Swapping if is_topped_up && master.best().is_none() => {
                staging.propose_with_top_ups(master, 1.0, None)?
            }
            _ => {}
        }
        Ok(())
    }

    /// Searches for a better order for the shells of the best plan. Returns false if there is no
    /// plan, or this one has been put in order already.
    fn reorder_best(&mut self, master: &mut Master) -> Result<bool, Error> {
        let best = master.best().map(|best| best.design.clone());
        let Some(plan) = best.filter(|plan| self.reordered.as_ref() != Some(plan)) else {
            return Ok(false);
        };
        if let Some(staging) = Staging::of_plan(master, &plan) {
            staging.propose(master, Thoroughness::Swapping)?;
        }
        self.reordered = master.best().map(|best| best.design.clone());
        Ok(true)
    }
}

impl Source for OrderedRollOuts {
    fn head_start(&self, task: &Task) -> Work {
        TUNING.roll_out_head_start.of(task.allowance)
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        match self.alone.pop_front() {
            Some((shell, thoroughness)) => self.try_alone(master, shell, thoroughness)?,
            None if self.reorder_best(master)? => {}
            None => return Ok(Turn::Done(Stop::RollOuts)),
        }
        Ok(Turn::Continue)
    }

    fn finish(&mut self, master: &mut Master) -> Result<(), Error> {
        if !master.is_settled() && !master.context.cutoff.has_come() {
            self.reorder_best(master)?;
        }
        Ok(())
    }
}
