//! A plan with top-ups, and its evaluation: its price, and how far it falls short at the watched
//! places.

use itertools::Itertools;

use super::moves::{Moves, ShellPlan, can_be_topped_up};
use crate::design::Shipment;
use crate::estimate::GroupCopies;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::limit::{Limit, Limited};
use crate::optimize::model::Selection;
use crate::optimize::objective::Objective;
use crate::optimize::requirements::Requirements;

/// The shells of a plan with their top-ups, as the [`Evaluator`] has judged them.
#[derive(Clone)]
pub struct Plan {
    pub shells: Vec<ShellPlan>,
    /// The column of each of those shells.
    pub columns: Vec<Column>,
    /// The price of the whole plan, with the groups that stay as they are.
    pub price: f64,
    /// The shortfall at each watched place.
    shortfalls: Vec<f64>,
}

impl Plan {
    pub fn shortfall(&self) -> f64 {
        self.shortfalls.iter().sum()
    }
}

/// Prices plans, holds them to the limits, and judges them at the watched places.
pub struct Evaluator<'a> {
    pub context: &'a Context<'a>,
    pub moves: Moves<'a>,
    requirements: &'a Requirements,
    objective: Objective,
    /// The groups that stay as they are.
    pub others: Selection,
    /// The places at which plans are judged, in the order of their steps.
    watched: Vec<HardPlace>,
}

impl<'a> Evaluator<'a> {
    /// An evaluator for plans that begin as `start`. The groups of it that cannot be topped up, or
    /// that have top-ups already, stay as they are. `None` if the model is not a plan.
    pub fn new(
        context: &'a Context<'a>,
        requirements: &'a Requirements,
        objective: Objective,
        start: &Selection,
    ) -> Option<Self> {
        let model = &context.model;
        let moves = Moves {
            in_orbit: &context.estimator.in_orbit,
            model,
            schedule: model.schedule.as_ref()?,
        };
        let is_shell = |column: usize| {
            let column = &model.columns[column];
            !column.option.has_top_ups() && can_be_topped_up(context.problem(), column)
        };
        let others = start.iter().copied().filter(|&(column, _)| !is_shell(column)).collect();
        Some(Self { context, moves, requirements, objective, others, watched: Vec::new() })
    }

    /// The plan that the search begins with: the shells of `start`, with no top-ups.
    pub fn first_plan(&self, start: &Selection) -> Option<Plan> {
        let shells = start.iter().filter(|bought| !self.others.contains(bought));
        let shells = shells.flat_map(|&(first, copies)| {
            vec![ShellPlan { first, postponed: Vec::new(), top_ups: Vec::new() }; copies as usize]
        });
        self.judged(shells.collect(), None, f64::INFINITY)
    }

    /// All the groups of the plan whose shells have these columns.
    pub fn groups<'g>(&'g self, columns: &'g [Column]) -> Vec<GroupCopies<'g>> {
        self.context
            .model
            .groups(&self.others)
            .into_iter()
            .chain(columns.iter().flat_map(|column| column.groups(1.0)))
            .collect()
    }

    /// How much of a limit the plan whose shells have these columns uses.
    fn usage(&self, limit: &Limit, columns: &[Column]) -> f64 {
        let bought = self
            .context
            .model
            .bought(&self.others)
            .chain(columns.iter().map(|column| (column, 1.0)));
        limit.total(self.context.problem(), bought)
    }

    /// Whether a plan keeps every limit. On the way to one that does, the search may pass through
    /// plans that break a limit on a total, or that lack satellites which an entry must have.
    pub fn keeps_totals(&self, plan: &Plan) -> bool {
        self.requirements.limits.iter().all(|limit| {
            (limit.least..=limit.ceiling()).contains(&self.usage(limit, &plan.columns))
        })
    }

    /// Whether an entry has fewer satellites than it must.
    pub fn lacks_satellites(&self, plan: &Plan) -> bool {
        self.requirements.limits.iter().any(|limit| self.usage(limit, &plan.columns) < limit.least)
    }

    /// The column of each shell. `None` if a shell's launches are not valid, or if together they
    /// exceed a limit other than one on a total.
    pub fn columns(&self, shells: &[ShellPlan]) -> Option<Vec<Column>> {
        let columns: Vec<Column> =
            shells.iter().map(|shell| self.moves.column(shell)).collect::<Option<_>>()?;
        let is_kept = |limit: &Limit| {
            matches!(limit.on, Limited::Total(_)) || self.usage(limit, &columns) <= limit.ceiling()
        };
        self.requirements.limits.iter().all(is_kept).then_some(columns)
    }

    /// Prices and judges a plan of these shells. `None` if they have no valid columns, or as soon
    /// as their shortfall passes `most`. The shortfalls of a `known` plan are reused for the steps
    /// before the two differ.
    pub fn judged(&self, shells: Vec<ShellPlan>, known: Option<&Plan>, most: f64) -> Option<Plan> {
        let model = &self.context.model;
        let columns = self.columns(&shells)?;
        let groups = self.groups(&columns);
        let mut shortfalls = Vec::new();
        let known = known.filter(|known| known.shortfalls.len() == self.watched.len());
        let same_until = known.map_or(0, |known| self.first_difference(&known.shells, &shells));
        for (index, need) in self.watched.iter().enumerate() {
            let same = if model.checks[need.check].step < same_until { known } else { None };
            shortfalls.push(same.map_or_else(
                || self.context.shortfall(&groups, self.requirements, *need),
                |known| known.shortfalls[index],
            ));
            let is_tolerable = shortfalls[index] == 0.0 || shortfalls.iter().sum::<f64>() <= most;
            if !is_tolerable {
                return None;
            }
        }
        let price = model.price(&self.others, self.objective)
            + columns.iter().map(|column| column.price(self.objective)).sum::<f64>();
        Some(Plan { shells, columns, price, shortfalls })
    }

    /// The first step in which two plans may differ, or `usize::MAX` if they are the same.
    fn first_difference(&self, before: &[ShellPlan], after: &[ShellPlan]) -> usize {
        let begins_alike =
            |(a, b): (&ShellPlan, &ShellPlan)| a.first == b.first && a.postponed == b.postponed;
        if before.len() != after.len() || !before.iter().zip(after).all(begins_alike) {
            return 0;
        }
        let first_of = |(a, b): (&ShellPlan, &ShellPlan)| {
            let differing = a
                .top_ups
                .iter()
                .sorted()
                .zip_longest(b.top_ups.iter().sorted())
                .find(|pair| pair.left() != pair.right())?;
            differing
                .map_any(|top_up: &Shipment| top_up.date, |top_up| top_up.date)
                .reduce(Ord::min)
        };
        let schedule = self.moves.schedule;
        let date = before.iter().zip(after).filter_map(first_of).min();
        date.map_or(usize::MAX, |date| schedule.dates.partition_point(|&start| start < date))
    }

    /// The first step in which a plan falls short at a watched place.
    pub fn first_short_step(&self, plan: &Plan) -> Option<usize> {
        let first = plan.shortfalls.iter().position(|&shortfall| shortfall > 0.0)?;
        Some(self.context.model.checks[self.watched[first].check].step)
    }

    /// Sets the places at which plans are judged.
    pub fn watch(&mut self, mut places: Vec<HardPlace>) {
        places.sort_by_key(|place| self.context.model.checks[place.check].step);
        self.watched = places;
    }
}
