//! A program over some of a model's columns, and what its variables and constraints stand for.

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;

use super::context::Context;
use super::envelope::Inequality;
use super::limit::{Bounded, Limit};
use super::model::{Model, Selection};
use super::objective::Goal;
use super::program::{Constraint, Numbers, Program};
use crate::limits;

/// The solver drops smaller coefficients, which could cut off a sound design; they are raised to
/// this instead.
const SMALLEST_WEIGHT: f64 = 1e-8;

/// The solver's values are whole to within this.
const WHOLE_TOLERANCE: f64 = 1e-7;

/// The most that one solve may raise the margin by.
pub const MOST_RISE: f64 = 10.0;

/// A limit that the solver has overstepped is lowered by this share, which is well past its
/// tolerance.
const CLEARANCE: f64 = 2e-5;

/// The square root of the most satellites that a design may have.
const LINK_STEP: f64 = limits::SATELLITES.isqrt() as f64;

pub struct Formulation {
    pub program: Program,
    /// The columns behind the first variables, in order.
    pub columns: Vec<usize>,
    /// The rows behind the first constraints.
    pub rows: Vec<usize>,
    /// The variable of the margin gained, where that is the goal.
    pub rise: Option<usize>,
    /// The constraints that are limits. Those before are needs, and those after are cuts.
    pub limits: Range<usize>,
    /// The constraints from here on have variables of their own.
    pub first_with_helpers: usize,
    /// Whether every sound design satisfies it. If not, its bound proves nothing.
    pub is_relaxation: bool,
}

impl Formulation {
    /// With its variables, and no constraint yet.
    pub fn new(model: &Model, columns: Vec<usize>, rows: Vec<usize>, goal: Goal) -> Self {
        let mut program = Program::default();
        for column in columns.iter().map(|&column| &model.columns[column]) {
            let cost =
                if let Goal::Least(objective) = goal { column.price(objective) } else { 0.0 };
            program.add_variable(
                cost,
                (limits::SATELLITES / column.satellites).into(),
                Numbers::Whole,
            );
        }
        let rise = (goal == Goal::Margin)
            .then(|| program.add_variable(-1.0, MOST_RISE, Numbers::Fractional));
        Self {
            program,
            columns,
            rows,
            rise,
            limits: 0..0,
            first_with_helpers: 0,
            is_relaxation: true,
        }
    }

    /// With `rises`, the inequality must hold with the margin gained on top.
    pub fn require(&mut self, Inequality { weights, least }: Inequality, rises: bool) {
        let rise = self.rise.filter(|_| rises);
        // More than the whole row is of no use, and clipping there loses no whole-number design.
        let enough = least + if rise.is_some() { MOST_RISE } else { 0.0 };
        let useful =
            weights.into_iter().enumerate().filter(|&(_, weight)| weight > 0.0 && enough > 0.0);
        let weighted =
            useful.map(|(variable, weight)| (variable, weight.min(enough).max(SMALLEST_WEIGHT)));
        let requirements = weighted.chain(rise.map(|rise| (rise, -1.0))).collect();
        self.program.at_least(requirements, (least - 1e-12).max(-MOST_RISE));
    }

    pub fn add_limits<'l>(
        &mut self,
        Context { estimator, model, .. }: &Context,
        limits: impl Iterator<Item = &'l Limit>,
        overstepped: &[Limit],
    ) {
        let first = self.program.constraints.len();
        for limit in limits {
            let usages = self
                .columns
                .iter()
                .map(|&column| limit.usage(estimator.problem, &model.columns[column]));
            let terms = usages.enumerate().filter(|(_, usage)| *usage > 0.0).collect_vec();
            let mut most = limit.ceiling();
            if overstepped.contains(limit) {
                let reachable = largest_total(terms.iter().map(|term| term.1), most);
                self.is_relaxation &= reachable.is_some();
                most = reachable.unwrap_or(most * (1.0 - CLEARANCE));
            }
            self.program.constraints.push(Constraint { terms, least: limit.least, most });
        }
        self.limits = first..self.program.constraints.len();
    }

    /// A limit on planes, with a variable for each plane that columns share: whether it is used.
    pub fn limit_shared_planes(
        &mut self,
        Context { estimator, model, .. }: &Context,
        limits: &[Limit],
    ) {
        let problem = estimator.problem;
        let on_planes = limits.iter().filter(|limit| limit.on == Bounded::Planes);
        let Some(limit) = on_planes.min_by(|a, b| a.most.total_cmp(&b.most)) else { return };
        let (mut terms, mut users) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (variable, column) in
            self.columns.iter().map(|&column| &model.columns[column]).enumerate()
        {
            terms
                .extend(Some((variable, limit.usage(problem, column))).filter(|term| term.1 > 0.0));
            for plane in column.parts().flat_map(|part| part.option.shared_planes(problem)).unique()
            {
                users.entry(plane).or_default().push((variable, -1.0));
            }
        }
        if users.is_empty() {
            return;
        }
        for mut copies in users.into_values() {
            // In one step from a million copies to one plane, the solver's tolerance on whole numbers
            // would let a copy through.
            let thousands = self.program.add_variable(0.0, LINK_STEP, Numbers::Whole);
            let is_used = self.program.add_variable(0.0, 1.0, Numbers::Whole);
            copies.push((thousands, LINK_STEP));
            self.program.at_least(copies, 0.0);
            self.program.at_least(vec![(is_used, LINK_STEP), (thousands, -1.0)], 0.0);
            terms.push((is_used, 1.0));
        }
        self.program.constraints.push(Constraint {
            terms,
            least: f64::NEG_INFINITY,
            most: limit.most,
        });
    }

    /// A no-good cut: of some column that helps, a design must have more than this one has.
    pub fn exclude(&mut self, selection: &Selection, helps: impl Fn(usize) -> bool) {
        let mut ways = Vec::new();
        for (variable, &column) in
            self.columns.iter().enumerate().filter(|(_, column)| helps(**column))
        {
            let Some((_, copies)) = selection.iter().find(|(bought, _)| *bought == column) else {
                ways.push((variable, 1.0));
                continue;
            };
            let has_more = self.program.add_variable(0.0, 1.0, Numbers::Whole);
            self.program.at_least(vec![(variable, 1.0), (has_more, -(copies + 1.0))], 0.0);
            ways.push((has_more, 1.0));
        }
        self.program.at_least(ways, 1.0);
    }

    /// A no-good cut that leaves every other design: it must have a column more, or a copy fewer.
    pub fn exclude_alone(&mut self, selection: &Selection) {
        if selection.iter().any(|(bought, _)| self.columns.binary_search(bought).is_err()) {
            return;
        }
        let mut terms = Vec::new();
        for (variable, column) in self.columns.iter().enumerate() {
            let Some(&(_, copies)) = selection.iter().find(|(bought, _)| bought == column) else {
                terms.push((variable, 1.0));
                continue;
            };
            // Each whole multiple of one copy more outweighs the copies that it takes.
            let multiples =
                self.program.add_variable(0.0, limits::SATELLITES.into(), Numbers::Whole);
            self.program.at_least(vec![(variable, 1.0), (multiples, -(copies + 1.0))], 0.0);
            terms.extend([(variable, -1.0), (multiples, copies + 2.0)]);
        }
        self.program.at_least(terms, 1.0 - selection.iter().map(|own| own.1).sum::<f64>());
    }

    /// The purchase in a solver's values, rounded unless they are a relaxation's.
    pub fn selection(&self, values: &[f64], numbers: Numbers) -> Selection {
        let copies = values.iter().map(|&value| {
            let is_partial =
                numbers == Numbers::Fractional && (value - value.round()).abs() > WHOLE_TOLERANCE;
            if is_partial { value } else { value.round() }
        });
        self.columns.iter().copied().zip(copies).filter(|&(_, copies)| copies > 0.0).collect()
    }

    /// A purchase as a starting point, where the program has all its columns and no helper
    /// variables.
    pub fn start(&self, selection: &Selection) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.columns.len() + usize::from(self.rise.is_some())];
        for (column, copies) in selection {
            values[self.columns.binary_search(column).ok()?] = *copies;
        }
        (values.len() == self.program.variables.len()).then_some(values)
    }
}

/// If all the amounts have at most four decimals, so has any total, and this is the largest such
/// number within a limit.
fn largest_total(amounts: impl Iterator<Item = f64> + Clone, most: f64) -> Option<f64> {
    let is_whole = |value: f64| (value - value.round()).abs() <= 1e-13 * value;
    let scale = [1.0, 1e1, 1e2, 1e3, 1e4]
        .into_iter()
        .find(|scale| amounts.clone().all(|each| is_whole(each * scale)))?;
    Some((most * scale).floor() / scale)
}
