//! Row generation: the rows and cuts that have been generated so far, and the program that they
//! make.

use std::collections::HashSet;

use itertools::Itertools;

use super::context::Context;
use super::envelope::Inequality;
use super::formulation::Formulation;
use super::hard_places::HardPlace;
use super::inspection::{Finding, Inspection};
use super::launch_cuts::LaunchCut;
use super::limit::{Limit, Limited};
use super::model::Selection;
use super::objective::{Goal, Objective};
use super::pruning;
use super::requirements::Requirements;
use super::rows::Row;
use super::stop::reaches_bound;
use crate::estimate::{Allowance, Need};
use crate::limits;
use crate::problem::Shortcut;

/// The most rows that are added at a time, or half as many as there are if that is more. It is
/// small because few rows bind.
const ROWS_ADDED: usize = 8;
/// What takes the place of [`ROWS_ADDED`] in a plan, where about one row binds in each step.
const ROWS_ADDED_TO_PLAN: usize = 100;

/// A no-good cut: a design that a row's inequality let through and the exact check did not. Where a
/// further satellite never harms the need, nothing smaller can pass either.
struct NoGood {
    row: usize,
    /// What the design was held to. The cut holds for any requirements that are as strict.
    allowance: Allowance,
    selection: Selection,
    /// Whether the design was shown to fail. If not, it was only set aside, and a program with this
    /// cut is no relaxation.
    is_certain: bool,
}

/// All the constraints that searches of one model have generated.
#[derive(Default)]
pub struct Relaxation {
    pub rows: Vec<Row>,
    pub launch_cuts: Vec<LaunchCut>,
    no_goods: Vec<NoGood>,
    /// The limits that the solver has overstepped within its tolerance.
    overstepped: Vec<Limit>,
}

impl Relaxation {
    /// Returns the index of the row for a need at a place, if there is one.
    pub fn row_of(&self, place: impl Into<HardPlace>) -> Option<usize> {
        let place = place.into();
        self.rows.iter().position(|row| row.place == place)
    }

    /// Generates rows for the worst needs whose margin is below `below` and that have no row yet.
    /// Returns their places, worst first.
    pub fn add_rows(
        &mut self,
        context: &Context,
        inspection: &Inspection,
        below: f64,
    ) -> Vec<HardPlace> {
        let usual = if context.model.schedule.is_some() { ROWS_ADDED_TO_PLAN } else { ROWS_ADDED };
        // A row is slow to fill for a Walker search, so a region then gets one new row at a time.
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

    /// Adds tangents at a design to the rows of the needs that it has missed. Returns whether any
    /// of them rules the design out.
    pub fn add_tangents<'f>(
        &mut self,
        selection: &Selection,
        missed: impl Iterator<Item = &'f Finding>,
        requirements: &Requirements,
    ) -> bool {
        let rows = missed.filter_map(|finding| self.row_of(finding)).collect_vec();
        let mut is_cut_off = false;
        for row in rows {
            is_cut_off |= self.rows[row].add_tangent(selection, requirements);
        }
        is_cut_off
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
            missed.iter().find(|(_, finding)| finding.slack.certain).or(missed.first())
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

    /// Keeps the solver well clear of a limit that it has overstepped. Returns false if that had
    /// been asked for before.
    pub fn keep_clear_of(&mut self, limit: Limit) -> bool {
        let is_new = !self.overstepped.contains(&limit);
        self.overstepped.push(limit);
        is_new
    }

    /// Returns a row's inequality over some columns, estimating their cells as needed. `None` if
    /// the cutoff came first.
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

    /// Returns the no-good cuts that hold under some requirements: those that were made under
    /// requirements that were no stricter.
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

    /// Returns the offered columns that an optimum of the program may need, and estimates their
    /// cells. `None` if the cutoff came first.
    fn pruned(
        &mut self,
        context: &Context,
        offered: &[usize],
        rows: &[usize],
        requirements: &Requirements,
    ) -> Option<Vec<usize>> {
        let may_prune = Shortcut::PruneColumns.is_on();
        let cap = if may_prune { requirements.cap() } else { None };
        let mut columns = offered.to_vec();
        if let Some((objective, cap)) = cap {
            columns.retain(|&column| {
                reaches_bound(context.model.columns[column].price(objective), cap)
            });
        }
        // Under a cap, each row leaves the next one fewer columns to work out.
        for &row in rows {
            if let Some(cap) = cap
                && context.model.has_search()
                && let Some(weaker) =
                    self.rows[row].by_single_satellites(context, &columns, requirements)
            {
                columns = pruning::affordable(&context.model, columns, &weaker, cap);
            }
            if !self.rows[row].fill(context, &columns) {
                return None;
            }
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

    /// Builds the program over the offered columns, from the rows, limits and cuts that apply.
    /// `None` if the cutoff came first.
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
            let inequality = self.inequality(context, row, &columns, requirements)?;
            if context.cutoff.has_come() {
                return None;
            }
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
            Limit::at_most(Limited::Total(Objective::Satellites), limits::SATELLITES.into());
        formulation.add_limits(
            context,
            requirements.limits.iter().chain([&largest]),
            &self.overstepped,
        );
        if goal != Goal::Margin {
            for cut in self.launch_cuts_in(context, &columns, requirements)? {
                formulation.require(cut, false);
            }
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

    /// Returns the inequalities of the launch cuts whose rows are all among the requirements.
    /// `None` if the cutoff came first.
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
    /// The design was not ruled out. It failed only at places without rows, and new rows there may
    /// rule it out.
    None,
    /// A new tangent, or a new cut of a demand, rules the design out.
    Tangent,
    /// A no-good cut rules the design out.
    NoGood,
}
