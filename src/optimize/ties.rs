//! The choice among designs that do equally well on the objective: the cheapest, then the one with
//! the widest worst margin, and then the shell with the fewest planes.

use super::master::Master;
use super::model::Selection;
use super::objective::{Goal, Objective};
use super::sources::{self, Shells};
use super::task::{AMPLE_FOR_TIES, Found, MARGIN_RESOLUTION, Task};
use super::tuning::TUNING;
use crate::error::Error;

pub struct Tied {
    pub design: Selection,
    /// Whether no design of the same cost has a better worst margin.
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

    fn take(&mut self, found: Found) {
        self.is_cut_by_clock |= found.is_cut_by_clock;
        if let Some(design) = found.design() {
            self.design = design;
        }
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
    let mut task = Task { requirements, gap: 0.0, allowance, most_work: allowance, ..task.clone() };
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

    let by_margin = Task { goal: Goal::Margin, nodes: Some(TUNING.tie_nodes), ..task.clone() };
    let widest = sources::search(master, by_margin, Some(tied.design.clone()))?;
    tied.has_best_margin = widest.stop.is_none();
    let margin = widest.best.as_ref().map_or(0.0, |best| -best.value);
    tied.take(widest);

    task.requirements.level = (margin - MARGIN_RESOLUTION).clamp(0.0, AMPLE_FOR_TIES);
    if let Some(found) = with_fewer_planes(master, task, &tied.design)? {
        tied.take(found);
    }
    Ok(tied)
}

/// Where a design is one listed shell, looks for another of its size in fewer planes. The search of
/// single shells has tried those first already.
fn with_fewer_planes(
    master: &mut Master,
    task: Task,
    design: &Selection,
) -> Result<Option<Found>, Error> {
    let (problem, model) = (master.context.problem(), &master.context.model);
    if !model.is_one_shell(design) || design[0].0 >= model.listed || model.schedule.is_some() {
        return Ok(None);
    }
    let &[shell] = model.columns[design[0].0].option.formations() else { return Ok(None) };
    let offered = (0..problem.candidates.len())
        .filter(|&candidate| problem.entry_of(candidate).is_on_offer());
    let size = shell.satellites();
    let shells = Shells::new(&master.context, &task, offered.collect())
        .within(size..=size, shell.planes - 1);
    master.solve(task, None, vec![Box::new(shells)]).map(Some)
}
