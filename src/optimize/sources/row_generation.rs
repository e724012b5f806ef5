//! The steps of row generation that the searches for the least price and for the widest margin
//! share.

use crate::optimize::formulation::Formulation;
use crate::optimize::master::Master;
use crate::optimize::model::Selection;
use crate::optimize::requirements::Requirements;

/// The program for the goal of the master's task, over the rows so far and the offered columns.
/// `None` if the cutoff came first.
pub fn formulate(
    master: &mut Master,
    offered: &[usize],
    requirements: &Requirements,
) -> Option<Formulation> {
    master.relaxation.formulate(&master.context, offered, requirements, master.task.goal)
}

/// Deals with an answer that breaks one of the task's limits, as the solver's tolerance allows, by
/// having later programs keep well clear of that limit.
///
/// Returns `None` if the design keeps every limit, and otherwise whether that precaution is new.
pub fn steer_clear_of_broken_limit(master: &mut Master, design: &Selection) -> Option<bool> {
    let bought = master.context.model.bought(design);
    let &limit = master.task.requirements.broken_limit(master.context.problem(), bought)?;
    Some(master.relaxation.keep_clear_of(limit))
}
