//! The choice among designs that do equally well on the objective: the cheapest; then the fewest
//! launches; then one whose satellites do not collide; then the fewest planes and shells; and then
//! the widest worst margin.

use super::limit::{Limit, Limited};
use super::master::Master;
use super::model::Selection;
use super::objective::{Goal, Objective};
use super::sources;
use super::task::{Found, Task};
use super::tuning::TUNING;
use crate::error::Error;
use crate::orbit::COLLISION_KM;

/// The features of a layout that break ties, in the order in which they decide. Each comes with the
/// least of it that a design with a shell can have.
const LAYOUT_ORDER: [(Limited, f64); 3] = [
    (Limited::Crowded { least_km: COLLISION_KM }, 0.0),
    (Limited::Planes, 1.0),
    (Limited::Shells, 1.0),
];

/// The design that was chosen among ties, and what is proved about the choice.
pub struct Tied {
    pub design: Selection,
    /// Whether no design of the same cost, launches, planes and shells has a better worst margin.
    pub has_best_margin: bool,
    /// Whether a tie may cost less: the objective is not cost, and the search for the cheapest of
    /// the ties was cut short.
    pub may_be_dearer: bool,
    /// Whether the cutoff ended one of the searches among the ties.
    pub is_cut_by_clock: bool,
}

impl Tied {
    /// Takes a design as it was found, without breaking its ties.
    pub fn unbroken(design: Selection, has_best_margin: bool) -> Self {
        Self { design, has_best_margin, may_be_dearer: false, is_cut_by_clock: false }
    }

    /// Adopts the design that a search has found, and returns whether there was one.
    fn take(&mut self, found: Found) -> bool {
        self.is_cut_by_clock |= found.is_cut_by_clock;
        found.design().map(|design| self.design = design).is_some()
    }
}

/// Chooses among the designs that cost no more of `objective` than `design`, which is the answer to
/// `task`. Each criterion has a search of its own, whose result becomes a limit on the next.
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

/// Whether ties are broken by layout. Satellites at random have no layout to choose, and plans and
/// optimised satellites take too long to search again for one.
fn has_choice_of_layout(master: &Master, design: &Selection) -> bool {
    let model = &master.context.model;
    model.schedule.is_none()
        && model.bought(design).any(|(column, _)| column.option.shells() > 0)
        && !master.context.problem().has_optimized_entries()
}

/// Searches again and again for a design that uses less of the quantity `on`, down to `least`.
/// Returns the limit that holds later searches to the usage that was reached.
fn lower_usage(
    master: &mut Master,
    task: &Task,
    (on, least): (Limited, f64),
    tied: &mut Tied,
) -> Result<Limit, Error> {
    let ends_at = master.context.work() + task.most_work / 2;
    loop {
        let bought = master.context.model.bought(&tied.design);
        let usage = Limit::at_most(on, 0.0).total(master.context.problem(), bought);
        // This search ends at its first design. Until then it may overrun its work, so that work is
        // divided by the overrun.
        let most_work =
            ends_at.saturating_sub(master.context.work()) / TUNING.overrun_without_design;
        let mut less = Task { gap: 1.0, most_work, ..task.clone() };
        less.requirements.limits.push(Limit::at_most(on, usage - 1.0));
        if usage <= least || most_work == 0 || !tied.take(sources::search(master, less, None)?) {
            return Ok(Limit::at_most(on, usage));
        }
    }
}
