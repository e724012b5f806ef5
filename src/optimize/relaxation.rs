//! The rows and cuts that have been generated so far, and the program that they make.

use std::collections::HashSet;

use itertools::Itertools;

use super::context::Context;
use super::envelope::Inequality;
use super::formulation::Formulation;
use super::hard_places::HardPlace;
use super::inspection::{Finding, Inspection};
use super::launch_cuts::LaunchCut;
use super::limit::{Bounded, Limit};
use super::model::Selection;
use super::objective::{Goal, Objective};
use super::pruning;
use super::requirements::Requirements;
use super::rows::Row;
use super::stop::reaches_bound;
use crate::estimate::{Allowance, Need};
use crate::limits;
use crate::problem::Shortcut;

/// Few rows bind, so few are added at a time, or half as many as there are. In a plan, about one
/// binds in each step.
const ROWS_ADDED: usize = 8;
const ROWS_ADDED_TO_PLAN: usize = 100;

/// A design that a row's inequality let through and the exact check did not. Where a further
/// satellite never harms the need, nothing smaller can pass either.
struct NoGood {
    row: usize,
    allowance: Allowance,
    selection: Selection,
    /// False if the design was set aside without being shown to fail.
    is_certain: bool,
}

#[derive(Default)]
pub struct Relaxation {
    pub rows: Vec<Row>,
    pub launch_cuts: Vec<LaunchCut>,
    no_goods: Vec<NoGood>,
    /// The limits that the solver has overstepped within its tolerance.
    overstepped: Vec<Limit>,
}

impl Relaxation {
    pub fn row_of(&self, place: impl Into<HardPlace>) -> Option<usize> {
        let place = place.into();
        self.rows.iter().position(|row| row.place == place)
    }

    /// Makes rows of the worst needs with a margin below `below`, and returns their places.
    pub fn add_rows(
        &mut self,
        context: &Context,
        inspection: &Inspection,
        below: f64,
    ) -> Vec<HardPlace> {
        let usual = if context.model.schedule.is_some() { ROWS_ADDED_TO_PLAN } else { ROWS_ADDED };
        // A row costs a Walker search dearly, so it takes one place of a region at a time.
        let is_search = context.model.has_search();
        let mut seen = HashSet::new();
        let places = inspection
            .below(below)
            .map(HardPlace::from)
            .filter(|&place| self.row_of(place).is_none());
        let places = places.filter(|place| seen.insert((place.check, place.need)) || !is_search);
        let places = places.take(usual.max(self.rows.len() / 2)).collect_vec();
        for &place in &places {
            if self.row_of(place).is_none() {
                self.rows.push(Row::new(context, place));
            }
        }
        places
    }

    /// To the rows that have them, at places where a design has failed. Says whether any rules it
    /// out.
    pub fn add_tangents<'f>(
        &mut self,
        selection: &Selection,
        missed: impl Iterator<Item = &'f Finding>,
        requirements: &Requirements,
    ) -> bool {
        let rows = missed.filter_map(|finding| self.row_of(finding)).collect_vec();
        rows.into_iter().filter(|&row| self.rows[row].add_tangent(selection, requirements)).count()
            > 0
    }

    /// Rules out a design that failed at a place that has a row already: by a tangent where that
    /// is enough, and otherwise by a no-good cut.
    pub fn cut_off(
        &mut self,
        selection: &Selection,
        inspection: &Inspection,
        requirements: &Requirements,
    ) -> Cut {
        if self.add_tangents(selection, inspection.missed(), requirements) {
            return Cut::Tangent;
        }
        let missed = inspection
            .missed()
            .filter_map(|finding| Some((self.row_of(finding)?, finding)))
            .collect_vec();
        let Some(&(row, finding)) =
            missed.iter().find(|(_, each)| each.slack.certain).or(missed.first())
        else {
            return Cut::None;
        };
        let allowance = requirements.allowance(finding.check);
        self.no_goods.push(NoGood {
            row,
            allowance,
            selection: selection.clone(),
            is_certain: finding.slack.certain,
        });
        Cut::NoGood
    }

    /// Keeps the solver well clear of a limit from now on. False if it was meant to be so already.
    pub fn keep_clear_of(&mut self, limit: Limit) -> bool {
        let is_new = !self.overstepped.contains(&limit);
        self.overstepped.push(limit);
        is_new
    }

    /// A row's inequality over some columns; `None` if the cutoff came first.
    pub fn inequality(
        &mut self,
        context: &Context,
        row: usize,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Option<Inequality> {
        let row = &mut self.rows[row];
        let service = &context.problem().services[row.place.target.service];
        row.fill(context, columns).then(|| row.inequality(service, columns, requirements))
    }

    fn no_goods_in<'s>(
        &'s self,
        requirements: &'s Requirements,
    ) -> impl Iterator<Item = &'s NoGood> {
        self.no_goods.iter().filter(|no_good| {
            let row = &self.rows[no_good.row];
            let now = requirements.allowance(row.place.check);
            row.is_among(requirements)
                && now.outage <= no_good.allowance.outage
                && now.stretch <= no_good.allowance.stretch
        })
    }

    /// The offered columns that an optimum of the program may need, with their cells worked out.
    fn pruned(
        &mut self,
        context: &Context,
        offered: &[usize],
        rows: &[usize],
        requirements: &Requirements,
    ) -> Option<Vec<usize>> {
        let may_prune = Shortcut::PruneColumns.is_on();
        let cap = requirements.cap().filter(|_| may_prune);
        let mut columns = offered.to_vec();
        if let Some((objective, cap)) = cap {
            columns.retain(|&column| {
                reaches_bound(context.model.columns[column].price(objective), cap)
            });
        }
        // Under a cap, each row leaves the next one fewer columns to work out.
        for &row in rows {
            let own = &mut self.rows[row];
            if let Some(cap) = cap.filter(|_| context.model.has_search())
                && let Some(laxer) = own.by_single_satellites(context, &columns, requirements)
            {
                columns = pruning::affordable(&context.model, columns, &laxer, cap);
            }
            own.fill(context, &columns).then_some(())?;
            if let Some(cap) = cap {
                let inequality = self.inequality(context, row, &columns, requirements)?;
                columns = pruning::affordable(&context.model, columns, &inequality, cap);
            }
        }
        // One column can stand in for another only if the rows are all that tells them apart.
        let is_linear = rows.iter().all(|&row| self.rows[row].is_exact())
            && self.no_goods_in(requirements).next().is_none();
        if may_prune && is_linear {
            let rows = rows.iter().map(|&row| &self.rows[row]).collect_vec();
            columns = pruning::undominated(context, columns, &rows, requirements);
        }
        Some(columns)
    }

    /// The program over the rows so far; `None` if the cutoff came first.
    pub fn formulate(
        &mut self,
        context: &Context,
        offered: &[usize],
        requirements: &Requirements,
        goal: Goal,
    ) -> Option<Formulation> {
        let rows = self.rows.iter().positions(|row| row.is_among(requirements)).collect_vec();
        let columns = self.pruned(context, offered, &rows, requirements)?;
        context.spend((offered.len() * (1 + rows.len() + requirements.limits.len()) / 20) as u64);
        let mut formulation = Formulation::new(&context.model, columns.clone(), rows.clone(), goal);
        for &row in &rows {
            let inequality = self
                .inequality(context, row, &columns, requirements)
                .filter(|_| !context.cutoff.has_come())?;
            let row = &self.rows[row];
            let HardPlace { check, need, .. } = row.place;
            let follows_level =
                need != Need::NeverOut && requirements.level_of(check, need) == requirements.level;
            let rises = follows_level && (inequality.least > 0.0 || row.is_exact());
            formulation.require(inequality, rises);
        }
        for earlier in
            rows.iter().flat_map(|&row| self.rows[row].earlier_inequalities(&columns, requirements))
        {
            formulation.require(earlier, false);
        }
        let largest =
            Limit::at_most(Bounded::Total(Objective::Satellites), limits::SATELLITES.into());
        formulation.add_limits(
            context,
            requirements.limits.iter().chain([&largest]),
            &self.overstepped,
        );
        if goal != Goal::Margin {
            self.launch_cuts_in(context, &columns, requirements)?
                .into_iter()
                .for_each(|cut| formulation.require(cut, false));
        }

        formulation.first_with_helpers = formulation.program.constraints.len();
        formulation.limit_shared_planes(context, &requirements.limits);
        for no_good in self.no_goods_in(requirements) {
            let row = &self.rows[no_good.row];
            if row.is_monotone() {
                formulation.exclude(&no_good.selection, |column| row.is_helped_by(column));
            } else {
                formulation.exclude_alone(&no_good.selection);
            }
            formulation.is_relaxation &= no_good.is_certain;
        }
        Some(formulation)
    }

    /// Those whose rows are all among the requirements. `None` if the cutoff came first.
    fn launch_cuts_in(
        &mut self,
        context: &Context,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Option<Vec<Inequality>> {
        if self.launch_cuts.is_empty() {
            return Some(Vec::new());
        }
        let rows = self.launch_cuts.iter().flat_map(LaunchCut::rows);
        let needed =
            rows.filter(|&row| self.rows[row].is_among(requirements)).unique().collect_vec();
        let known = needed
            .into_iter()
            .map(|row| Some((row, self.inequality(context, row, columns, requirements)?)));
        let known = known.collect::<Option<_>>()?;
        let first_steps = context.model.first_steps(columns);
        Some(
            self.launch_cuts
                .iter()
                .filter_map(|cut| cut.inequality(&known, &first_steps))
                .collect(),
        )
    }
}

/// How a design that failed was ruled out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cut {
    /// It failed only at new places, whose rows may do that.
    None,
    Tangent,
    NoGood,
}
