//! The mix of the model's columns with the widest worst margin: ask for a little more than the best
//! design has, until nothing is left.

use itertools::Itertools;

use crate::error::Error;
use crate::estimate::{Depth, Need};
use crate::optimize::formulation::{Formulation, MOST_RISE};
use crate::optimize::heuristics::exchange;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::model::Model;
use crate::optimize::objective::Goal;
use crate::optimize::program::{Effort, Ending, Numbers};
use crate::optimize::relaxation::Cut;
use crate::optimize::requirements::Requirements;
use crate::optimize::stop::Stop;
use crate::optimize::tuning::TUNING;

/// Where a margin of next to nothing is all that can be had, the search starts from this level.
const LOWEST_LEVEL: f64 = -1.0 + 1e-11;

/// The solver's figures are trusted to within this share.
const SOLVER_TOLERANCE: f64 = 1e-3;

/// From so many columns of one price and so many rows, swaps do better than a short branching.
const CROWDED_COLUMNS: usize = 12;
const CROWDED_ROWS: usize = 16;

pub struct ListedForMargin {
    offered: Vec<usize>,
    is_optional: bool,
    bound: f64,
    /// Fractional designs find most rows at a fraction of the cost, but not in a Walker search.
    may_use_fractions: bool,
    tries_lowest_level: bool,
    /// Once the solver has run out of nodes, only swaps are tried.
    is_swapping: bool,
    near_misses: usize,
    /// How often the solver has run out of work.
    stalls: u32,
}

impl ListedForMargin {
    pub fn new(model: &Model) -> Self {
        Self {
            offered: model.mixable(),
            is_optional: false,
            bound: f64::NEG_INFINITY,
            may_use_fractions: !model.has_search(),
            tries_lowest_level: false,
            is_swapping: false,
            near_misses: 0,
            stalls: 0,
        }
    }

    pub fn optional_if(self, is_optional: bool) -> Self {
        Self { is_optional, ..self }
    }

    fn effort(&self, master: &Master) -> Effort {
        if self.may_use_fractions && master.best().is_none() {
            return Effort::FRACTIONAL;
        }
        let turn_work = master.task.solver_turn(self.stalls);
        // The first design may well fail the exact check, so it must not take all the work.
        let most_work = master.best().and(master.work_for_last_source()).unwrap_or(turn_work);
        Effort {
            most_work,
            relative_gap: master.task.gap,
            nodes: master.task.nodes,
            numbers: Numbers::Whole,
        }
    }

    /// Checks a design exactly, and learns from it. Says whether that added a row or a cut.
    fn check(
        &mut self,
        master: &mut Master,
        program: &Formulation,
        values: &[f64],
        requirements: &Requirements,
    ) -> Result<bool, Error> {
        let design = program.selection(values, Numbers::Whole);
        if let Some(&limit) = requirements
            .broken_limit(master.context.problem(), master.context.model.bought(&design))
        {
            return Ok(master.relaxation.keep_clear_of(limit));
        }
        let inspection = master.context.inspect(&design, requirements, Depth::Thorough);
        let promised = promised(program, values, requirements);
        if master.submit(design.clone().into(), &inspection, requirements)? {
            return Ok(
                master.add_rows(&inspection.only(|slack| slack.need != Need::NeverOut), promised)
            );
        }
        let cut = if self.is_swapping {
            Cut::None
        } else {
            master.relaxation.cut_off(&design, &inspection, requirements)
        };
        self.near_misses += usize::from(cut == Cut::NoGood);
        Ok(master.add_rows(&inspection, promised) || cut != Cut::None)
    }

    /// Tries swaps on the best design, for as long as their checks find new rows.
    fn swap(
        &mut self,
        master: &mut Master,
        program: &Formulation,
        requirements: &Requirements,
    ) -> Result<Turn, Error> {
        let swapped = program.rise.zip(swappable(master, program));
        let Some(values) =
            swapped.and_then(|(rise, start)| exchange::widened(&program.program, rise, &start))
        else {
            return Ok(Turn::Done(Stop::Nodes));
        };
        Ok(if self.check(master, program, &values, requirements)? {
            Turn::Continue
        } else {
            Turn::Done(Stop::Nodes)
        })
    }
}

/// The margin that the program sees in its answer, counted from the level as an inspection's are.
fn promised(program: &Formulation, values: &[f64], requirements: &Requirements) -> f64 {
    program.rise.map_or(0.0, |rise| values[rise]) / (1.0 + requirements.level)
}

fn is_exact(master: &Master, program: &Formulation) -> bool {
    program.rows.iter().all(|&row| master.relaxation.rows[row].is_exact())
}

/// The best design as a start for swaps, which need rows that are exact.
fn swappable(master: &Master, program: &Formulation) -> Option<Vec<f64>> {
    program.start(&master.best()?.design).filter(|_| is_exact(master, program))
}

fn is_better_swapped(master: &Master, program: &Formulation) -> bool {
    let columns = program.columns.iter().map(|&column| &master.context.model.columns[column]);
    (CROWDED_COLUMNS..exchange::MOST_PAIRED).contains(&program.columns.len())
        && program.rows.len() >= CROWDED_ROWS
        && columns.map(|column| (column.present_cost, column.satellites)).all_equal()
        && swappable(master, program).is_some()
}

impl Source for ListedForMargin {
    fn bound(&self) -> Option<f64> {
        Some(self.bound)
    }

    fn is_optional(&self) -> bool {
        self.is_optional
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        let mut requirements = master.wanted();
        let has_design = master.best().is_some();
        if self.tries_lowest_level && !has_design {
            requirements.level = LOWEST_LEVEL;
        }
        let Some(program) = master.relaxation.formulate(
            &master.context,
            &self.offered,
            &requirements,
            Goal::Margin,
        ) else {
            return Ok(Turn::Done(Stop::TimeLimit));
        };
        let is_brief = master.task.nodes.is_some();
        self.is_swapping |= is_brief && is_better_swapped(master, &program);
        if self.is_swapping {
            return self.swap(master, &program, &requirements);
        }
        let effort = self.effort(master);
        master.context.progress.begin("widening the margin", 1);
        let answer = master.context.solve(&program.program, effort, None)?;
        if answer.ending == Ending::Infeasible {
            if !has_design && !std::mem::replace(&mut self.tries_lowest_level, true) {
                return Ok(Turn::Continue);
            }
            if program.is_relaxation {
                self.bound = self.bound.max(master.best_value());
            }
            return Ok(Turn::Done(Stop::Unsettled));
        }
        if program.is_relaxation
            && is_exact(master, &program)
            && -answer.bound < MOST_RISE - SOLVER_TOLERANCE
        {
            self.bound = self.bound.max(answer.bound - requirements.level);
        }
        self.stalls += u32::from(answer.ending == Ending::OutOfWork);
        let is_out_of_nodes = answer.ending == Ending::OutOfNodes;
        let Some(values) = answer.values else {
            self.is_swapping = is_out_of_nodes;
            return Ok(Turn::Continue);
        };
        if effort.numbers == Numbers::Fractional {
            let design = program.selection(&values, effort.numbers);
            let inspection = master.context.inspect(&design, &requirements, Depth::Thorough);
            let below = promised(&program, &values, &requirements) * (1.0 - SOLVER_TOLERANCE);
            self.may_use_fractions = master.add_rows(&inspection, below);
            return Ok(Turn::Continue);
        }
        let (rows, to_beat) = (master.relaxation.rows.len(), master.best_value());
        let has_progressed =
            self.check(master, &program, &values, &requirements)? || master.best_value() < to_beat;
        self.is_swapping = is_out_of_nodes && master.relaxation.rows.len() == rows;
        let most = if is_brief { TUNING.brief_near_misses } else { TUNING.most_near_misses };
        let goes_on = has_progressed && self.near_misses <= most;
        Ok(if goes_on { Turn::Continue } else { Turn::Done(Stop::Rejections) })
    }
}
