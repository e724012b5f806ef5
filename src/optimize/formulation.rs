//! A program over some of a model's columns, and what its variables and constraints stand for.

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;

use super::context::Context;
use super::envelope::Inequality;
use super::limit::{Limit, Limited};
use super::model::{Model, Selection};
use super::objective::Goal;
use super::program::{Constraint, Numbers, Program};
use crate::limits;

/// Smaller weights are raised to this. The solver would drop them, which could cut off a sound
/// design.
const SMALLEST_WEIGHT: f64 = 1e-8;

/// A value from the solver that is this near to a whole number counts as whole.
const WHOLE_TOLERANCE: f64 = 1e-7;

/// The most that one solve may raise the margin by.
pub const MOST_RISE: f64 = 10.0;

/// A limit that the solver has overstepped is lowered by this share, which is well beyond the
/// solver's tolerance.
const CLEARANCE: f64 = 2e-5;

/// The factor of each of the two constraints that link copies to a shared plane. It is the square
/// root of the most satellites that a design may have.
const LINK_STEP: f64 = limits::SATELLITES.isqrt() as f64;

/// A program for the solver, and the way back from its variables and constraints to the model.
pub struct Formulation {
    pub program: Program,
    /// The columns behind the first variables, in order.
    pub columns: Vec<usize>,
    /// The rows behind the first constraints.
    pub rows: Vec<usize>,
    /// The variable for the margin that is gained above the requirements' level, where the goal is
    /// the margin.
    pub rise: Option<usize>,
    /// The range of the constraints that are limits. Those before it are needs, and those after it
    /// are cuts.
    pub limits: Range<usize>,
    /// The index from which constraints may use helper variables, which stand for no column.
    pub first_with_helpers: usize,
    /// Whether every sound design satisfies the program. If not, its bound proves nothing.
    pub is_relaxation: bool,
}

impl Formulation {
    /// Makes a program with a variable for each column, one for the rise if the goal is the margin,
    /// and no constraints yet.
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

    /// Adds an inequality as a constraint. With `rises`, it must hold with the gain in margin added
    /// to its right-hand side.
    pub fn require(&mut self, Inequality { weights, least }: Inequality, rises: bool) {
        let rise = if rises { self.rise } else { None };
        // A weight above the right-hand side is of no use, and clipping it loses no integer design.
        let enough = least + if rise.is_some() { MOST_RISE } else { 0.0 };
        let useful =
            weights.into_iter().enumerate().filter(|&(_, weight)| weight > 0.0 && enough > 0.0);
        let weighted =
            useful.map(|(variable, weight)| (variable, weight.min(enough).max(SMALLEST_WEIGHT)));
        let terms = weighted.chain(rise.map(|rise| (rise, -1.0))).collect();
        self.program.at_least(terms, (least - 1e-12).max(-MOST_RISE));
    }

    /// Adds a constraint for each limit. A limit in `overstepped` is lowered, so that the solver's
    /// tolerance cannot carry a design past it again. That may leave the program no relaxation.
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

    /// Adds the tightest limit on planes once more, with a binary variable for each plane that
    /// columns share, which says whether the plane is used. It adds nothing if no plane is shared.
    pub fn limit_shared_planes(
        &mut self,
        Context { estimator, model, .. }: &Context,
        limits: &[Limit],
    ) {
        let problem = estimator.problem;
        let on_planes = limits.iter().filter(|limit| limit.on == Limited::Planes);
        let Some(limit) = on_planes.min_by(|a, b| a.most.total_cmp(&b.most)) else { return };
        let mut terms = Vec::new();
        let mut users = BTreeMap::<_, Vec<_>>::new();
        for (variable, column) in
            self.columns.iter().map(|&column| &model.columns[column]).enumerate()
        {
            let usage = limit.usage(problem, column);
            if usage > 0.0 {
                terms.push((variable, usage));
            }
            for plane in column.parts().flat_map(|part| part.option.shared_planes(problem)).unique()
            {
                users.entry(plane).or_default().push((variable, -1.0));
            }
        }
        if users.is_empty() {
            return;
        }
        for mut copies in users.into_values() {
            // The link takes two constraints. With a single factor of a million, the solver's
            // tolerance on whole numbers would let a copy into a plane that counts as unused.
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

    /// Adds a no-good cut that rules out a failed design and everything smaller. A design must then
    /// have more copies than `selection` of some column that `helps`.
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

    /// Adds a no-good cut that rules out `selection` and no other design. A design must then differ
    /// from it in the copies of some column.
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
            // Each copy counts −1, and each full set of `copies` + 1 earns `copies` + 2 back. So
            // the column's terms can exceed −`copies` unless it has exactly `copies`.
            let multiples =
                self.program.add_variable(0.0, limits::SATELLITES.into(), Numbers::Whole);
            self.program.at_least(vec![(variable, 1.0), (multiples, -(copies + 1.0))], 0.0);
            terms.extend([(variable, -1.0), (multiples, copies + 2.0)]);
        }
        let all_copies: f64 = selection.iter().map(|&(_, copies)| copies).sum();
        self.program.at_least(terms, 1.0 - all_copies);
    }

    /// Returns the design that the solver's values stand for. Copies are rounded to whole numbers,
    /// except for the true fractions in the answer to a linear relaxation.
    pub fn selection(&self, values: &[f64], numbers: Numbers) -> Selection {
        let copies = values.iter().map(|&value| {
            let is_partial =
                numbers == Numbers::Fractional && (value - value.round()).abs() > WHOLE_TOLERANCE;
            if is_partial { value } else { value.round() }
        });
        self.columns.iter().copied().zip(copies).filter(|&(_, copies)| copies > 0.0).collect()
    }

    /// Returns a design as a starting solution for the solver. `None` if the program lacks one of
    /// its columns, or has helper variables.
    pub fn start(&self, selection: &Selection) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.columns.len() + usize::from(self.rise.is_some())];
        for (column, copies) in selection {
            values[self.columns.binary_search(column).ok()?] = *copies;
        }
        (values.len() == self.program.variables.len()).then_some(values)
    }
}

/// Returns a number up to `most` that no total of the amounts within `most` exceeds. If every
/// amount has at most four decimals, so has any total, and `most` is rounded down to as many
/// decimals. Otherwise it returns `None`.
fn largest_total(amounts: impl Iterator<Item = f64> + Clone, most: f64) -> Option<f64> {
    let is_whole = |value: f64| (value - value.round()).abs() <= 1e-13 * value;
    let scale = [1.0, 1e1, 1e2, 1e3, 1e4]
        .into_iter()
        .find(|scale| amounts.clone().all(|amount| is_whole(amount * scale)))?;
    Some((most * scale).floor() / scale)
}
