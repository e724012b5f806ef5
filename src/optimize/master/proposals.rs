//! How a design that a source proposes is checked, and kept if it is the best so far.

use itertools::Itertools;

use super::{Master, Standing};
use crate::error::Error;
use crate::estimate::{Depth, GroupCopies};
use crate::optimize::column::Column;
use crate::optimize::inspection::Inspection;
use crate::optimize::model::{Model, Selection};
use crate::optimize::objective::Goal;
use crate::optimize::requirements::Requirements;
use crate::optimize::task::Incumbent;
use crate::optimize::tuning::{TUNING, Work};

/// A miss at a place that has a row ends the exact check early only if its margin is below zero by
/// this much. A fractional design meets its rows only just, and rounding must not hide where else
/// it fails.
const PLAIN_MISS: f64 = 1e-4;

/// A design that a source puts forward. Its new columns join the model only if it is kept.
#[derive(Debug, Clone, Default)]
pub struct Proposal {
    /// Copies of columns that the model has.
    pub known: Selection,
    /// Columns that the model need not have yet, with one copy of each.
    pub new: Vec<Column>,
}

impl From<Selection> for Proposal {
    fn from(known: Selection) -> Self {
        Self { known, new: Vec::new() }
    }
}

impl Proposal {
    /// Returns each column of the design, with its copies.
    pub fn columns<'s>(
        &'s self,
        model: &'s Model,
    ) -> impl Iterator<Item = (&'s Column, f64)> + Clone {
        model.bought(&self.known).chain(self.new.iter().map(|column| (column, 1.0)))
    }

    /// Returns the design as the groups that the estimator takes.
    pub fn groups<'s>(&'s self, model: &'s Model) -> Vec<GroupCopies<'s>> {
        self.columns(model).flat_map(|(column, copies)| column.groups(copies)).collect()
    }
}

impl Master<'_> {
    /// Gives a design the exact check, and keeps it if it is the best so far.
    pub fn propose(&mut self, proposal: impl Into<Proposal>) -> Result<Inspection, Error> {
        let proposal = proposal.into();
        let wanted = self.wanted();
        let inspection = self.inspect(&proposal.groups(&self.context.model), &wanted);
        self.submit(proposal, &inspection, &wanted)?;
        Ok(inspection)
    }

    /// Runs the exact check. Where that takes far longer than a look at the places that have rows,
    /// those places come first, and a design that fails there is checked no further.
    pub fn inspect(&self, groups: &[GroupCopies], requirements: &Requirements) -> Inspection {
        let rows = self.relaxation.rows.iter().filter(|row| row.is_among(requirements));
        let places = rows.map(|row| row.place).collect_vec();
        let work: Work =
            places.iter().map(|&place| self.context.work_to_inspect_at(groups, place)).sum();
        let steps =
            self.context.model.schedule.as_ref().map_or(1, |schedule| schedule.steps() as Work);
        let whole_work = self.context.work_to_inspect(groups, requirements);
        let is_slow = whole_work > TUNING.slow_check && whole_work > 4 * work / steps;
        // A sampled figure can fail at one place by chance, so only counts may take this shortcut.
        if is_slow && self.context.problem().are_all_counts() {
            self.context.spend(work / steps);
            let inspection = self.context.inspect_at(groups, requirements, &places);
            if inspection.below(-PLAIN_MISS).next().is_some() {
                return inspection;
            }
        }
        let seeks_margin = self.task.goal == Goal::Margin;
        let depth = if seeks_margin { Depth::UntilMissed } else { Depth::UntilSettled };
        self.context.inspect_groups(groups, requirements, depth)
    }

    /// Takes a design that has had its exact check against `requirements`, and keeps it if it is
    /// the best so far. Returns whether it passed the check and keeps to the task's limits.
    pub fn submit(
        &mut self,
        proposal: Proposal,
        inspection: &Inspection,
        requirements: &Requirements,
    ) -> Result<bool, Error> {
        if let Some(worst) = inspection.missed().next() {
            self.hard_places.record(worst);
        }
        let columns = || proposal.columns(&self.context.model);
        if !inspection.holds()
            || self.task.requirements.broken_limit(self.context.problem(), columns()).is_some()
        {
            return Ok(false);
        }
        let value = match self.task.goal {
            Goal::Least(objective) => {
                columns().fold(0.0, |sum, (column, copies)| sum + copies * column.price(objective))
            }
            Goal::Margin => -requirements.margin_in(inspection),
        };
        self.accept(proposal, value, None).map(|()| true)
    }

    /// Keeps a sound design whose value is known, unless the best so far is better. It is an error
    /// if the design beats the bound.
    pub fn accept(
        &mut self,
        proposal: Proposal,
        value: f64,
        revisit_factor: Option<f64>,
    ) -> Result<(), Error> {
        if value > self.best_value() {
            return Ok(());
        }
        if value < self.best_value() {
            self.standing.improved_at = self.context.work();
        }
        let problem = self.context.problem();
        let model = &mut self.context.model;
        let design = model
            .with_included(proposal.known, proposal.new.into_iter().map(|column| (column, 1.0)));
        let Standing { bound, floor, .. } = self.standing;
        self.task
            .guard_bound(if model.is_large_mix(problem, &design) { floor } else { bound }, value)?;
        self.standing.bound = bound.min(value);
        self.standing.best = Some(Incumbent { design, value, revisit_factor });
        Ok(())
    }
}
