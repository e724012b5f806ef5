//! Chooses the sources that a search for the cheapest plan needs.

use super::offered::as_listed;
use super::plan_shells::PlanShells;
use super::roll_outs::OrderedRollOuts;
use super::supply::Supply;
use super::top_ups::{TopUps, may_top_up};
use crate::optimize::context::Context;
use crate::optimize::master::Sources;
use crate::optimize::objective::Objective;
use crate::optimize::roll_out::RollOuts;
use crate::optimize::task::Task;

/// The sources for the listed plans, and for those with other shells, other orders of planes or
/// top-ups.
pub fn plan_sources(context: &Context, task: &Task, objective: Objective) -> Sources {
    let model = &context.model;
    let requirements = &task.requirements;
    let mut sources: Sources = Vec::new();
    sources.extend(PlanShells::new(context, requirements).map(|source| Box::new(source) as _));
    if model.roll_outs == RollOuts::Listed {
        sources.push(Box::new(OrderedRollOuts::new(model, objective)));
    }
    sources.extend(as_listed(context, task));
    if may_top_up(context, requirements) {
        sources.push(Box::new(TopUps::new()));
    }
    sources
        .extend(Supply::new(context, requirements, objective).map(|source| Box::new(source) as _));
    sources
}
