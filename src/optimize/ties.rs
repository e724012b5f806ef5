//! The choice among designs that do equally well on the objective: the cheapest; then the fewest
//! launches; then one whose satellites do not collide; then the fewest planes and shells; and then
//! the widest worst margin.

use super::limit::{Bounded, Limit};
use super::master::Master;
use super::model::Selection;
use super::objective::{Goal, Objective};
use super::sources;
use super::task::{Found, Task};
use super::tuning::TUNING;
use crate::error::Error;
use crate::orbit::COLLISION_KM;

/// In the order in which they decide, each with the least that a design with a shell can have.
const LAYOUT_ORDER: [(Bounded, f64); 3] = [
    (Bounded::Crowded { least_km: COLLISION_KM }, 0.0),
    (Bounded::Planes, 1.0),
    (Bounded::Shells, 1.0),
];

pub struct Tied {
    pub design: Selection,
    /// Whether no design of the same cost, launches, planes and shells has a better worst margin.
    pub has_best_margin: bool,
    /// The objective is not cost, and the search for the cheapest of the ties was cut short.
    pub may_be_dearer: bool,
    pub is_cut_by_clock: bool,
}

impl Tied {
    /// A design that is taken as it was found.
    pub fn unbroken(design: Selection, has_best_margin: bool) -> Self {
        Self { design, has_best_margin, may_be_dearer: false, is_cut_by_clock: false }
    }

    /// Says whether there was a design to take.
    fn take(&mut self, found: Found) -> bool {
        self.is_cut_by_clock |= found.is_cut_by_clock;
        found.design().map(|design| self.design = design).is_some()
    }
}

/// `design` is the answer to a task, which minimised the objective.
pub fn break_ties(
    master: &mut Master,
    task: &Task,
    objective: Objective,
    design: Selection,
) -> Result<Tied, Error> {
    let allowance = TUNING.side_question.of(task.allowance);
    let requirements =
        task.requirements.capped(objective, master.context.model.price(&design, objective));
    let mut task = Task {
        requirements,
        gap: 0.0,
        allowance,
        most_work: allowance,
        breaks_tie: true,
        ..task.clone()
    };
    let mut tied = Tied::unbroken(design, false);

    if objective != Objective::Cost && master.context.problem().has_prices() {
        let by_cost = Task { goal: Goal::Least(Objective::Cost), ..task.clone() };
        let cheapest = sources::search(master, by_cost, Some(tied.design.clone()))?;
        tied.may_be_dearer = cheapest.stop.is_some();
        tied.take(cheapest);
        task.requirements = task
            .requirements
            .capped(Objective::Cost, master.context.model.price(&tied.design, Objective::Cost));
    }
    if objective != Objective::Launches
        && !master.context.problem().vehicles.is_empty()
        && !task.is_single_shell
    {
        let by_launches = Task { goal: Goal::Least(Objective::Launches), ..task.clone() };
        tied.take(sources::search_columns(master, by_launches, tied.design.clone())?);
        let launches = master.context.model.price(&tied.design, Objective::Launches);
        task.requirements = task.requirements.capped(Objective::Launches, launches);
    }
    if has_choice_of_layout(master, &tied.design) {
        for (on, least) in LAYOUT_ORDER {
            let limit = lower_usage(master, &task, (on, least), &mut tied)?;
            task.requirements.limits.push(limit);
        }
    }

    let by_margin = Task { goal: Goal::Margin, nodes: Some(TUNING.tie_nodes), ..task };
    let widest = sources::search(master, by_margin, Some(tied.design.clone()))?;
    tied.has_best_margin = widest.stop.is_none();
    tied.take(widest);
    Ok(tied)
}

/// Satellites at random have no layout to choose. Plans and optimised satellites take too long to
/// search again for one.
fn has_choice_of_layout(master: &Master, design: &Selection) -> bool {
    let model = &master.context.model;
    model.schedule.is_none()
        && model.bought(design).any(|(column, _)| column.option.shells() > 0)
        && !master.context.problem().has_optimized_entries()
}

/// Asks for a design that uses less and less of something, and returns the limit that it ends with.
fn lower_usage(
    master: &mut Master,
    task: &Task,
    (on, least): (Bounded, f64),
    tied: &mut Tied,
) -> Result<Limit, Error> {
    let ends_at = master.context.work() + task.most_work / 2;
    loop {
        let bought = master.context.model.bought(&tied.design);
        let usage = Limit::at_most(on, 0.0).total(master.context.problem(), bought);
        // Such a search ends at its first design, so all its work is an overrun.
        let most_work =
            ends_at.saturating_sub(master.context.work()) / TUNING.overrun_without_design;
        let mut less = Task { gap: 1.0, most_work, ..task.clone() };
        less.requirements.limits.push(Limit::at_most(on, usage - 1.0));
        if usage <= least || most_work == 0 || !tied.take(sources::search(master, less, None)?) {
            return Ok(Limit::at_most(on, usage));
        }
    }
}
