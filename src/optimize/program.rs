//! A mixed-integer program as plain data, and the calls to HiGHS that solve it. Only this module
//! and `interrupt` name the solver.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use good_lp::{Expression, ProblemVariables, SolverModel, variable};
use highs::{HighsModelStatus, HighsSolutionStatus};
use itertools::Itertools;

use super::interrupt::{self, Latest, Running, Watch};
use super::tuning::Work;
use crate::cutoff::Cutoff;
use crate::error::{Error, InputError};

/// Presolve is turned off for a program with more terms than this. It does not watch the clock, and
/// on a larger dense program it can outlast the time limit.
const MOST_PRESOLVED_TERMS: usize = 400_000;

/// The work that is counted for one iteration of the simplex method, whatever the program's size.
const WORK_PER_ITERATION: f64 = 25.0;

/// The further work of an iteration for each term of a linear program.
const FRACTIONAL_WORK_PER_TERM: f64 = 0.001;
/// The further work of an iteration for each term of an integer program. It is larger because the
/// solver also looks for cuts between its iterations.
const WHOLE_WORK_PER_TERM: f64 = 0.03;

/// Setting a program up takes as long as this many iterations.
const SETUP_ITERATIONS: f64 = 100.0;

/// If the least cost is within this range, the solver's absolute tolerances do no harm, and the
/// costs need no scaling on its account.
const HANDY_COSTS: Range<f64> = 0.5..1e3;
/// HiGHS can fail on costs above this.
const LARGEST_HANDY_COST: f64 = 1e6;
/// How far the least cost may be scaled down to bring the largest below [`LARGEST_HANDY_COST`].
/// These are tried in turn, until the solver succeeds.
const LEAST_SCALED_COSTS: [f64; 3] = [0.03, 1e-3, 1e-4];
/// A constraint whose largest coefficient is within this range is not scaled.
const HANDY_COEFFICIENTS: Range<f64> = 1e-3..1e6;

/// A variable that ranges from 0 to `most`.
#[derive(Debug, Clone)]
pub struct Variable {
    pub cost: f64,
    pub most: f64,
    pub is_whole: bool,
}

/// The constraint `least` ≤ Σ coefficient · variable ≤ `most`.
#[derive(Debug, Clone)]
pub struct Constraint {
    /// Pairs of a variable's index and its coefficient.
    pub terms: Vec<(usize, f64)>,
    pub least: f64,
    pub most: f64,
}

/// A program that minimises the total cost of variables that are not negative.
#[derive(Debug, Clone, Default)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
}

/// How hard the solver tries.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// The most work that branch and bound may take. A linear program is solved to its end.
    pub most_work: Work,
    /// The solver stops once its solution is within this share of its bound.
    pub relative_gap: f64,
    /// The most branch-and-bound nodes, if they are limited.
    pub nodes: Option<i32>,
    /// With [`Numbers::Fractional`], only the linear relaxation is solved.
    pub numbers: Numbers,
}

impl Effort {
    /// Solves the linear relaxation to its optimum.
    pub const FRACTIONAL: Self =
        Self { most_work: Work::MAX, relative_gap: 0.0, nodes: None, numbers: Numbers::Fractional };
}

/// Whether a variable, or a solution, must be in whole numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Numbers {
    Whole,
    Fractional,
}

/// Why the solver stopped.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    WithinGap,
    Infeasible,
    OutOfTime,
    OutOfWork,
    OutOfNodes,
}

/// The result of one solve.
#[derive(Debug, Clone)]
pub struct Answer {
    pub ending: Ending,
    /// The value of each variable in the best solution, if one was found.
    pub values: Option<Vec<f64>>,
    /// No solution costs less.
    pub bound: f64,
    /// The reduced cost of each variable, if a linear program was solved; otherwise it is empty.
    pub reduced_costs: Vec<f64>,
    pub work: Work,
}

impl Answer {
    const INFEASIBLE: Self = Self::evident(Ending::Infeasible, None, f64::INFINITY);

    /// Makes an answer for which no work is counted.
    const fn evident(ending: Ending, values: Option<Vec<f64>>, bound: f64) -> Self {
        Self { ending, values, bound, reduced_costs: Vec::new(), work: 0 }
    }
}

impl Program {
    /// Adds a variable that ranges from 0 to `most`, and returns its index.
    pub fn add_variable(&mut self, cost: f64, most: f64, numbers: Numbers) -> usize {
        let is_whole = numbers == Numbers::Whole;
        self.variables.push(Variable { cost, most, is_whole });
        self.variables.len() - 1
    }

    /// Adds the constraint that the terms sum to at least `least`.
    pub fn at_least(&mut self, terms: Vec<(usize, f64)>, least: f64) {
        self.constraints.push(Constraint { terms, least, most: f64::INFINITY });
    }

    /// Adds the constraint that the terms sum to `total`.
    pub fn exactly(&mut self, terms: Vec<(usize, f64)>, total: f64) {
        self.constraints.push(Constraint { terms, least: total, most: total });
    }

    /// Counts the terms of all the constraints.
    fn terms(&self) -> usize {
        self.constraints.iter().map(|row| row.terms.len()).sum()
    }

    /// Solves the program, from the solution `start` if one is given. If the cutoff comes first,
    /// the answer has the best solution and bound so far.
    pub fn solve(
        &self,
        effort: Effort,
        start: Option<&[f64]>,
        cutoff: &Cutoff,
    ) -> Result<Answer, Error> {
        if self
            .constraints
            .iter()
            .any(|row| row.terms.is_empty() && (row.least > 0.0 || row.most < 0.0))
        {
            return Ok(Answer::INFEASIBLE);
        }
        if self.constraints.iter().all(|row| row.least <= 0.0 && row.most >= 0.0)
            && self.variables.iter().all(|variable| variable.cost >= 0.0)
        {
            return Ok(Answer::evident(
                Ending::WithinGap,
                Some(vec![0.0; self.variables.len()]),
                0.0,
            ));
        }
        // HiGHS can go for many seconds without a look at the clock, so it has a thread of its own.
        let latest = Arc::new(Mutex::new(Latest::default()));
        let solve = {
            let program = self.clone();
            let start = start.map(<[f64]>::to_vec);
            let cutoff = cutoff.clone();
            let latest = latest.clone();
            let running = Running::new();
            move || {
                let _held = running;
                program.solve_scaled(effort, start.as_deref(), &cutoff, &latest)
            }
        };
        cutoff.wait_for(solve).map_err(failure)?.unwrap_or_else(|| {
            interrupt::wait_for_solves_at_exit();
            let Latest { values, bound } =
                std::mem::take(&mut *latest.lock().unwrap_or_else(PoisonError::into_inner));
            Ok(Answer::evident(Ending::OutOfTime, values, bound.unwrap_or(f64::NEG_INFINITY)))
        })
    }

    /// Solves the program with its costs scaled to suit the solver. If that fails and the costs lie
    /// far apart, it tries other scales.
    fn solve_scaled(
        &self,
        effort: Effort,
        start: Option<&[f64]>,
        cutoff: &Cutoff,
        latest: &Mutex<Latest>,
    ) -> Result<Answer, Error> {
        let Some((least, most)) = self
            .variables
            .iter()
            .map(|variable| variable.cost.abs())
            .filter(|&cost| cost > 0.0)
            .minmax()
            .into_option()
        else {
            return self.solve_in(1.0, effort, start, cutoff, latest);
        };
        let mut outcome = Err(Error::Solver(String::new()));
        for cost_unit in
            LEAST_SCALED_COSTS.map(|floor| unit_of(least, most, floor)).into_iter().dedup()
        {
            outcome = self.solve_in(cost_unit, effort, start, cutoff, latest);
            if outcome.is_ok() || most / least < LARGEST_HANDY_COST {
                return outcome;
            }
        }
        outcome.map_err(|_| {
            let cause = format!(
                "the prices are too far apart for the solver: one choice costs {:.0e} times \
                 another",
                most / least
            );
            InputError::new(
                cause,
                "give every cost in one currency and unit; a satellite without a cost has one of 1",
            )
            .into()
        })
    }

    /// Runs HiGHS on the program with its costs divided by `cost_unit`. The answer is in the
    /// program's own costs.
    fn solve_in(
        &self,
        cost_unit: f64,
        effort: Effort,
        start: Option<&[f64]>,
        cutoff: &Cutoff,
        latest: &Mutex<Latest>,
    ) -> Result<Answer, Error> {
        let mut model = self.for_highs(cost_unit, effort.numbers)?;
        let is_mip = effort.numbers == Numbers::Whole
            && self.variables.iter().any(|variable| variable.is_whole);
        self.set_options(&mut model, effort, cutoff);
        if is_mip && let Some(start) = start {
            model.try_set_solution(Some(start), None, None, None).map_err(failure)?;
        }
        let per_term = if is_mip { WHOLE_WORK_PER_TERM } else { FRACTIONAL_WORK_PER_TERM };
        let work_per_iteration = WORK_PER_ITERATION + per_term * self.terms() as f64;
        let watch = Watch {
            cutoff,
            work_per_iteration,
            most_work: effort.most_work,
            work: 0.into(),
            variables: self.variables.len(),
            cost_unit,
            latest,
        };
        let solved = interrupt::solve(model, &watch).map_err(failure)?;
        let work = watch.work.get() + (SETUP_ITERATIONS * work_per_iteration) as Work;
        let ending = ending_of(solved.status(), &watch)?;
        if ending == Ending::Infeasible {
            return Ok(Answer { work, ..Answer::INFEASIBLE });
        }
        let bound = match ending {
            Ending::WithinGap if !is_mip || effort.relative_gap == 0.0 => solved.objective_value(),
            _ if is_mip => solved.double_info_value(c"mip_dual_bound").map_err(failure)?,
            _ => f64::NEG_INFINITY,
        };
        let is_usable = ending == Ending::WithinGap
            || (is_mip && solved.primal_solution_status() == HighsSolutionStatus::Feasible);
        let solution = is_usable.then(|| solved.get_solution());
        // HiGHS 1.16.0 prices a start without the columns that presolve took out, and then searches
        // only below that price. Such a solve is repeated without the start.
        let is_underpriced = |values: &[f64]| {
            let cost: f64 = self
                .variables
                .iter()
                .zip(values)
                .map(|(variable, value)| variable.cost / cost_unit * value)
                .sum();
            solved.objective_value() < cost - 1e-7 * (1.0 + cost.abs())
        };

        if start.is_some()
            && !cutoff.has_come()
            && solution.as_ref().is_some_and(|found| is_underpriced(found.columns()))
        {
            return self.solve_in(cost_unit, effort, None, cutoff, latest);
        }
        let duals = match &solution {
            Some(solution) if !is_mip => solution.dual_columns(),
            _ => &[],
        };
        Ok(Answer {
            ending,
            reduced_costs: duals.iter().map(|dual| dual * cost_unit).collect(),
            values: solution.map(|solution| solution.columns().to_vec()),
            bound: bound * cost_unit,
            work,
        })
    }

    fn set_options(&self, model: &mut highs::Model, effort: Effort, cutoff: &Cutoff) {
        model.make_quiet();
        model.set_option("threads", 1);
        model.set_option("time_limit", cutoff.seconds_left().max(1e-3));
        model.set_option("mip_rel_gap", effort.relative_gap);
        model.set_option("mip_abs_gap", 0.0);
        if self.terms() > MOST_PRESOLVED_TERMS {
            model.set_option("presolve", "off");
        }
        // On programs this small, the feasibility jump costs more than it finds. An installed HiGHS
        // may be too old to have the option.
        model.try_set_option("mip_heuristic_run_feasibility_jump", false).ok();
        if let Some(nodes) = effort.nodes {
            model.set_option("mip_max_nodes", nodes);
            // A short search is better spent on nodes than on preparing for a long one.
            model.set_option("mip_pscost_minreliable", 0);
            for heuristic in ["rins", "rens", "root_reduced_cost"] {
                model.try_set_option(format!("mip_heuristic_run_{heuristic}"), false).ok();
            }
        }
    }

    /// Builds the model for HiGHS, with costs and constraints scaled. good_lp's own solution drops
    /// the bound and folds distinct stops together, so this returns its inner model, to be solved
    /// directly.
    fn for_highs(&self, cost_unit: f64, numbers: Numbers) -> Result<highs::Model, Error> {
        let mut variables = ProblemVariables::new();
        let define = |declared: &Variable| {
            let bounded = variable().clamp(0.0, declared.most);
            variables.add(if declared.is_whole && numbers == Numbers::Whole {
                bounded.integer()
            } else {
                bounded
            })
        };
        let handles: Vec<_> = self.variables.iter().map(define).collect();
        let cost: Expression = self
            .variables
            .iter()
            .zip(&handles)
            .map(|(declared, &handle)| declared.cost / cost_unit * handle)
            .sum();
        let mut model = variables.minimise(cost).using(good_lp::highs);
        for Constraint { terms, least, most } in
            self.constraints.iter().filter(|row| !row.terms.is_empty())
        {
            let largest = terms.iter().fold(0.0f64, |largest, term| largest.max(term.1.abs()));
            let unit = if HANDY_COEFFICIENTS.contains(&largest) { 1.0 } else { largest };
            let mut sum = Expression::with_capacity(terms.len());
            terms
                .iter()
                .for_each(|&(index, coefficient)| sum.add_mul(coefficient / unit, handles[index]));
            if most.is_finite() {
                model.add_constraint(sum.clone().leq(most / unit));
            }
            if least.is_finite() {
                model.add_constraint(sum.geq(least / unit));
            }
        }
        model.try_into_inner().map_err(failure)
    }
}

/// Returns the power of two to divide costs by, given the least and the largest of them. The
/// solver's tolerances are absolute, so the least cost is brought near to one. Where the costs lie
/// far apart, it may go down to `floor`.
fn unit_of(least: f64, most: f64, floor: f64) -> f64 {
    let power_below = |value: f64| value.log2().floor().exp2();
    let for_least = if HANDY_COSTS.contains(&least) { 1.0 } else { power_below(least) };
    for_least.max(power_below((2.0 * most / LARGEST_HANDY_COST).min(least / floor)))
}

/// Translates HiGHS's status. One that no sound solve ends with is an error.
fn ending_of(status: HighsModelStatus, watch: &Watch) -> Result<Ending, Error> {
    Ok(match status {
        HighsModelStatus::Optimal => Ending::WithinGap,
        // Every variable is bounded, so the program cannot be unbounded.
        HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => {
            Ending::Infeasible
        }
        HighsModelStatus::ReachedInterrupt if watch.is_spent() => Ending::OutOfWork,
        HighsModelStatus::ReachedTimeLimit | HighsModelStatus::ReachedInterrupt => {
            Ending::OutOfTime
        }
        HighsModelStatus::ReachedSolutionLimit => Ending::OutOfNodes,
        other => return Err(failure(other)),
    })
}

fn failure(status: impl std::fmt::Debug) -> Error {
    Error::Solver(format!("HiGHS reported {status:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By enumeration the optimum is four of the third column.
    #[test]
    fn a_start_that_uses_a_dominated_column_does_not_hide_the_optimum() {
        let columns = [(10.0, 0.0704), (13.0, 0.1351), (16.0, 0.1937), (10.0, 0.0242)];
        let mut program = Program::default();
        let terms =
            columns.map(|(cost, weight)| (program.add_variable(cost, 1e6, Numbers::Whole), weight));
        program.at_least(terms.into(), 0.7209);
        let effort = Effort {
            most_work: Work::MAX,
            relative_gap: 0.0,
            nodes: None,
            numbers: Numbers::Whole,
        };
        let answer =
            program.solve(effort, Some(&[0.0, 1.0, 3.0, 1.0]), &Cutoff::default()).unwrap();
        assert_eq!((answer.values.unwrap()[2].round(), answer.bound.round()), (4.0, 64.0));
    }
}
