//! The program whose optimum bounds every plan.

use std::collections::HashSet;
use std::ops::Range;

use itertools::Itertools;

use super::launches::{Bought, Buyer, LaunchKind};
use crate::design::{GroupOption, Timing};
use crate::limits;
use crate::optimize::column::Column;
use crate::optimize::formulation::Formulation;
use crate::optimize::heuristics::top_ups::can_be_topped_up;
use crate::optimize::master::Master;
use crate::optimize::objective::Goal;
use crate::optimize::program::{Constraint, Numbers};
use crate::optimize::requirements::Requirements;
use crate::optimize::roll_out::RollOuts;
use crate::optimize::sources::shell_search::shell_candidates;
use crate::optimize::sources::top_ups::may_top_up;

/// No program is made whose launches have more outcomes than this, over all the steps.
const MOST_OUTCOMES: usize = 1_000_000;

/// A pattern that the problem gives, with the ways to launch it.
pub struct Shell {
    /// With every slot filled, and a shipment for each plane.
    pub whole: GroupOption,
    pub kinds: Vec<LaunchKind>,
    /// The variables of its copies, by the step in which they are begun.
    pub begun: Range<usize>,
    /// Its first launches, and then its top-ups.
    pub launches: Vec<Bought>,
    options: Vec<GroupOption>,
    is_topped_up: bool,
}

pub struct SupplyProgram<'a> {
    /// Its columns are those that stay as they are listed, and then each shell as if it were whole
    /// from each step on.
    pub ideal: Master<'a>,
    pub listed: usize,
    pub shells: Vec<Shell>,
    /// The candidates of searches, with their launches. Their satellites count for their time in
    /// view.
    pub searched: Vec<(usize, Vec<Bought>)>,
    pub formulation: Formulation,
    /// So many of the ideal model's rows are in the program.
    rows: usize,
}

impl<'a> SupplyProgram<'a> {
    /// With its variables and limits, and no need yet. `None` if it would be too large.
    pub fn new(master: &Master<'a>) -> Option<Self> {
        let (context, requirements) = (&master.context, &master.task.requirements);
        let (problem, objective) = (context.problem(), master.objective());
        let schedule = context.model.schedule.as_ref()?;
        let (columns, mut shells) = columns_and_shells(master)?;
        let searched = shell_candidates(context);
        let kinds = shells.iter().map(|shell| shell.kinds.len()).sum::<usize>()
            + (shells.len() + searched.len()) * 2 * problem.vehicles.len().max(1);
        if kinds * schedule.steps().pow(2) / 2 > MOST_OUTCOMES {
            return None;
        }
        let listed = shells.first().map_or(columns.len(), |shell| shell.begun.start);
        let ideal = master.for_model(context.model.with_columns(columns));
        let all = (0..ideal.context.model.columns.len()).collect();
        let mut formulation =
            Formulation::new(&ideal.context.model, all, Vec::new(), Goal::Least(objective));
        let program = &mut formulation.program;
        // A shell is paid for launch by launch.
        program.variables[listed..].iter_mut().for_each(|begun| begun.cost = 0.0);
        let uses_searches =
            program.add_variable(0.0, f64::from(!searched.is_empty()), Numbers::Whole);

        let mut buyer = Buyer { context, schedule, objective, program };
        shells.iter_mut().for_each(|shell| shell.add_launches(&mut buyer));
        let searched = searched
            .into_iter()
            .map(|candidate| (candidate, buyer.any_launches(candidate)))
            .collect_vec();
        let any =
            searched.iter().flat_map(|(_, launches)| launches).map(|each| (each.variable, 1.0));
        program.at_least(any.chain([(uses_searches, -1.0)]).collect(), 0.0);
        let mut supply = Self { ideal, listed, shells, searched, formulation, rows: 0 };
        supply.add_limits(requirements);
        Some(supply)
    }

    fn add_limits(&mut self, requirements: &Requirements) {
        let context = &self.ideal.context;
        let of_shells = self.shells.iter().flat_map(|shell| &shell.launches);
        let launches = of_shells.chain(self.searched.iter().flat_map(|(_, launches)| launches));
        for limit in &requirements.limits {
            let columns = &context.model.columns;
            let counted = if limit.is_on_layout() { columns } else { &columns[..self.listed] };
            let terms =
                counted.iter().map(|column| limit.usage(context.problem(), column)).enumerate();
            let terms =
                terms.chain(launches.clone().map(|each| (each.variable, each.usage(limit))));
            let terms = terms.filter(|(_, usage)| *usage > 0.0).collect();
            let constraint = Constraint { terms, least: limit.least, most: limit.ceiling() };
            self.formulation.program.constraints.push(constraint);
        }
    }

    /// Whether a solution has any shell of a search. That variable follows the columns'.
    pub fn uses_searches(&self, values: &[f64]) -> bool {
        values[self.formulation.columns.len()] > 0.5
    }

    /// Takes in the ideal model's new rows, which any shell of a search is taken to meet. `None` if
    /// the cutoff came first.
    pub fn add_usual_rows(&mut self, requirements: &Requirements) -> Option<()> {
        let Master { context, relaxation, .. } = &mut self.ideal;
        for row in std::mem::replace(&mut self.rows, relaxation.rows.len())..self.rows {
            let mut inequality =
                relaxation.inequality(context, row, &self.formulation.columns, requirements)?;
            inequality.weights.push(inequality.least);
            self.formulation.require(inequality, false);
        }
        Some(())
    }
}

/// The ideal model's columns, and the shells whose launches are left open.
fn columns_and_shells(master: &Master) -> Option<(Vec<Column>, Vec<Shell>)> {
    let (problem, model) = (master.context.problem(), &master.context.model);
    let schedule = model.schedule.as_ref()?;
    let tops_up = may_top_up(&master.context, &master.task.requirements);
    let is_topped_up = |column: &Column| tops_up && can_be_topped_up(problem, column);
    let is_open = |column: &&Column| {
        is_topped_up(column)
            || model.roll_outs == RollOuts::Listed && column.option.shipments.len() > 1
    };
    let pattern = |column: &Column| (column.option.candidate, column.option.formations().to_vec());
    let open =
        model.undated_shells().filter(is_open).unique_by(|column| pattern(column)).collect_vec();
    let patterns: HashSet<_> = open.iter().map(|column| pattern(column)).collect();
    let options = model.undated_shells().map(|column| (pattern(column), column.option.clone()));
    let mut options = options.into_group_map();

    let is_kept = |column: &&Column| !column.is_searched && !patterns.contains(&pattern(column));
    let mut columns = model.columns[..model.listed].iter().filter(is_kept).cloned().collect_vec();
    let mut shells = Vec::new();
    for column in open {
        let options = options.remove(&pattern(column))?;
        let whole =
            Column { assumed_fill: Some(1.0), ..Column::of(problem, column.option.flawless()) };
        shells.push(Shell {
            whole: whole.option.clone(),
            kinds: LaunchKind::all(problem, &options),
            begun: columns.len()..columns.len() + schedule.steps(),
            launches: Vec::new(),
            options,
            is_topped_up: is_topped_up(column),
        });
        let begun_in = |step| Column {
            timing: Timing::launched(Some(schedule.elapsed_s(step))),
            ..whole.clone()
        };
        columns.extend((0..schedule.steps()).map(begun_in));
    }
    Some((columns, shells))
}

impl Shell {
    /// Adds its first launches and its top-ups, and ties those to the copies that are begun.
    fn add_launches(&mut self, buyer: &mut Buyer) {
        let most = f64::from(limits::SATELLITES / self.whole.satellites());
        let copies = self
            .options
            .iter()
            .map(|_| buyer.program.add_variable(0.0, most, Numbers::Whole))
            .collect_vec();
        let begun_by =
            |step: usize| self.begun.clone().take(step + 1).map(|variable| (variable, -1.0));
        let all_begun = begun_by(self.begun.len());
        buyer.program.exactly(copies.iter().map(|&own| (own, 1.0)).chain(all_begun).collect(), 0.0);
        self.launches = buyer.first_launches(&self.kinds, &copies);
        for step in 0..self.begun.len() {
            let flown = self
                .launches
                .iter()
                .filter(|each| each.step() <= step)
                .map(|each| (each.variable, 1.0));
            buyer.program.at_least(flown.chain(begun_by(step)).collect(), 0.0);
        }
        if self.is_topped_up {
            self.launches.extend(buyer.any_launches(self.whole.candidate));
        }
    }
}
