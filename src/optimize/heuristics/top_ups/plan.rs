//! A plan in the making, and how far it falls short at the places that are watched.

use itertools::Itertools;

use super::moves::{Moves, ShellPlan, can_be_topped_up};
use crate::design::Shipment;
use crate::estimate::GroupCopies;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::limit::{Bounded, Limit};
use crate::optimize::model::Selection;
use crate::optimize::objective::Objective;
use crate::optimize::requirements::Requirements;

#[derive(Clone)]
pub struct Plan {
    pub shells: Vec<ShellPlan>,
    /// For each of those.
    pub columns: Vec<Column>,
    pub price: f64,
    /// For each need that is watched.
    shortfalls: Vec<f64>,
}

impl Plan {
    pub fn shortfall(&self) -> f64 {
        self.shortfalls.iter().sum()
    }
}

/// Where plans are judged.
pub struct Evaluator<'a> {
    pub context: &'a Context<'a>,
    pub moves: Moves<'a>,
    requirements: &'a Requirements,
    objective: Objective,
    /// The groups that stay as they are.
    pub others: Selection,
    /// In the order of their steps.
    watched: Vec<HardPlace>,
}

impl<'a> Evaluator<'a> {
    /// It keeps those of a plan's groups that cannot be topped up. `None` outside a plan.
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

    /// The shells of that plan, with no top-ups.
    pub fn first_plan(&self, start: &Selection) -> Option<Plan> {
        let shells = start.iter().filter(|bought| !self.others.contains(bought));
        let shells = shells.flat_map(|&(first, copies)| {
            vec![ShellPlan { first, postponed: Vec::new(), top_ups: Vec::new() }; copies as usize]
        });
        self.judged(shells.collect(), None, f64::INFINITY)
    }

    pub fn groups<'g>(&'g self, columns: &'g [Column]) -> Vec<GroupCopies<'g>> {
        self.context
            .model
            .groups(&self.others)
            .into_iter()
            .chain(columns.iter().flat_map(|column| column.groups(1.0)))
            .collect()
    }

    fn usage(&self, limit: &Limit, columns: &[Column]) -> f64 {
        let bought =
            self.context.model.bought(&self.others).chain(columns.iter().map(|own| (own, 1.0)));
        limit.total(self.context.problem(), bought)
    }

    /// A plan may break a limit on the total, or lack satellites that an entry must have, on its
    /// way to one that does not.
    pub fn keeps_totals(&self, plan: &Plan) -> bool {
        self.requirements.limits.iter().all(|limit| {
            (limit.least..=limit.ceiling()).contains(&self.usage(limit, &plan.columns))
        })
    }

    /// Whether an entry has fewer satellites than it must.
    pub fn lacks_satellites(&self, plan: &Plan) -> bool {
        self.requirements.limits.iter().any(|limit| self.usage(limit, &plan.columns) < limit.least)
    }

    /// `None` if they break a limit on a year, a date or an entry.
    pub fn columns(&self, shells: &[ShellPlan]) -> Option<Vec<Column>> {
        let columns: Vec<Column> =
            shells.iter().map(|shell| self.moves.column(shell)).collect::<Option<_>>()?;
        let is_kept = |limit: &Limit| {
            matches!(limit.on, Bounded::Total(_)) || self.usage(limit, &columns) <= limit.ceiling()
        };
        self.requirements.limits.iter().all(is_kept).then_some(columns)
    }

    /// `None` also as soon as their shortfall passes `most`. The steps before they differ from a
    /// `known` plan are not looked at again.
    pub fn judged(&self, shells: Vec<ShellPlan>, known: Option<&Plan>, most: f64) -> Option<Plan> {
        let (model, columns) = (&self.context.model, self.columns(&shells)?);
        let (groups, mut shortfalls) = (self.groups(&columns), Vec::new());
        let known = known.filter(|known| known.shortfalls.len() == self.watched.len());
        let same_until = known.map_or(0, |known| self.first_difference(&known.shells, &shells));
        for (index, need) in self.watched.iter().enumerate() {
            let same = known.filter(|_| model.checks[need.check].step < same_until);
            shortfalls.push(same.map_or_else(
                || self.context.shortfall(&groups, self.requirements, *need),
                |known| known.shortfalls[index],
            ));
            (shortfalls[index] == 0.0 || shortfalls.iter().sum::<f64>() <= most).then_some(())?;
        }
        let price = model.price(&self.others, self.objective)
            + columns.iter().map(|column| column.price(self.objective)).sum::<f64>();
        Some(Plan { shells, columns, price, shortfalls })
    }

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
            differing.map_any(|each: &Shipment| each.date, |each| each.date).reduce(Ord::min)
        };
        let (schedule, date) =
            (self.moves.schedule, before.iter().zip(after).filter_map(first_of).min());
        date.map_or(usize::MAX, |date| schedule.dates.partition_point(|&start| start < date))
    }

    pub fn first_short_step(&self, plan: &Plan) -> Option<usize> {
        let first = plan.shortfalls.iter().position(|&shortfall| shortfall > 0.0)?;
        Some(self.context.model.checks[self.watched[first].check].step)
    }

    /// Drafts are judged at these places from now on.
    pub fn watch(&mut self, mut places: Vec<HardPlace>) {
        places.sort_by_key(|place| self.context.model.checks[place.check].step);
        self.watched = places;
    }
}
