//! The integer program whose optimum is a lower bound on the price of every plan.

use std::collections::HashSet;
use std::ops::Range;

use itertools::Itertools;

use super::launches::{Buyer, LaunchKind, LaunchVariable};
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

/// A shell that the problem gives, whose launches the program may put in any steps.
pub struct Shell {
    /// The shell with every slot filled, and a shipment for each plane.
    pub whole: GroupOption,
    /// The kinds of its first launches.
    pub kinds: Vec<LaunchKind>,
    /// For each step, the variable for the number of its copies that are begun in that step.
    pub begun: Range<usize>,
    /// The variables of its first launches, and then those of its top-ups.
    pub launches: Vec<LaunchVariable>,
    /// The ways to launch it.
    options: Vec<GroupOption>,
    is_topped_up: bool,
}

/// The program, and what its variables stand for.
pub struct SupplyProgram<'a> {
    /// The master of an idealised model, which makes the usual rows. Its columns are those that
    /// stay as they are listed, and then each shell as if it were whole from each step on.
    pub ideal: Master<'a>,
    /// The number of those columns that stay as they are listed.
    pub listed: usize,
    pub shells: Vec<Shell>,
    /// The candidates of Walker searches, each with its launches. Their satellites count only for
    /// their time in view.
    pub searched: Vec<(usize, Vec<LaunchVariable>)>,
    pub formulation: Formulation,
    /// The number of the idealised model's rows that are in the program.
    rows: usize,
}

impl<'a> SupplyProgram<'a> {
    /// The program with its variables and limits, and no row for a need yet. `None` if it would be
    /// too large.
    pub fn new(master: &Master<'a>) -> Option<Self> {
        let context = &master.context;
        let requirements = &master.task.requirements;
        let problem = context.problem();
        let objective = master.objective();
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
            searched.iter().flat_map(|(_, launches)| launches).map(|launch| (launch.variable, 1.0));
        program.at_least(any.chain([(uses_searches, -1.0)]).collect(), 0.0);
        let mut supply = Self { ideal, listed, shells, searched, formulation, rows: 0 };
        supply.add_limits(requirements);
        Some(supply)
    }

    /// Adds a constraint for each limit. A shell counts by its copies for a limit on the layout,
    /// and by its launches for any other.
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
                terms.chain(launches.clone().map(|launch| (launch.variable, launch.usage(limit))));
            let terms = terms.filter(|(_, usage)| *usage > 0.0).collect();
            let constraint = Constraint { terms, least: limit.least, most: limit.ceiling() };
            self.formulation.program.constraints.push(constraint);
        }
    }

    /// Whether a solution has any shell of a Walker search. The variable that says so comes just
    /// after those of the columns.
    pub fn uses_searches(&self, values: &[f64]) -> bool {
        values[self.formulation.columns.len()] > 0.5
    }

    /// Adds the idealised model's new rows to the program. Any shell of a Walker search is taken to
    /// meet them by itself. `None` if the cutoff came first.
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

/// The idealised model's columns, and the shells whose launches are left open.
fn columns_and_shells(master: &Master) -> Option<(Vec<Column>, Vec<Shell>)> {
    let problem = master.context.problem();
    let model = &master.context.model;
    let schedule = model.schedule.as_ref()?;
    let tops_up = may_top_up(&master.context, &master.task.requirements);
    let is_topped_up = |column: &Column| tops_up && can_be_topped_up(problem, column);
    let is_open = |column: &&Column| {
        is_topped_up(column)
            || model.roll_outs == RollOuts::Listed && column.option.shipments.len() > 1
    };
    let pattern = |column: &Column| (column.option.candidate, column.option.formations().to_vec());
    let open =
        model.first_step_shells().filter(is_open).unique_by(|column| pattern(column)).collect_vec();
    let patterns: HashSet<_> = open.iter().map(|column| pattern(column)).collect();
    let options = model.first_step_shells().map(|column| (pattern(column), column.option.clone()));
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
    /// Adds the variables of the shell's first launches and top-ups. By each step, there must have
    /// been at least one first launch for each copy that has been begun.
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
        buyer.program.exactly(
            copies.iter().map(|&variable| (variable, 1.0)).chain(all_begun).collect(),
            0.0,
        );
        self.launches = buyer.first_launches(&self.kinds, &copies);
        for step in 0..self.begun.len() {
            let flown = self
                .launches
                .iter()
                .filter(|launch| launch.step() <= step)
                .map(|launch| (launch.variable, 1.0));
            buyer.program.at_least(flown.chain(begun_by(step)).collect(), 0.0);
        }
        if self.is_topped_up {
            self.launches.extend(buyer.any_launches(self.whole.candidate));
        }
    }
}
