//! The source for the mix of the model's columns with the widest worst margin. It uses row
//! generation, and asks for a little more margin than the best design has until no design is left.

use itertools::Itertools;

use super::row_generation::{formulate, steer_clear_of_broken_limit};
use crate::error::Error;
use crate::estimate::{Depth, Need};
use crate::optimize::formulation::{Formulation, MOST_RISE};
use crate::optimize::heuristics::exchange;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::model::Model;
use crate::optimize::program::{Effort, Ending, Numbers};
use crate::optimize::relaxation::Cut;
use crate::optimize::requirements::Requirements;
use crate::optimize::stop::Stop;
use crate::optimize::tuning::TUNING;

/// The level that is tried if no design reaches the first one. It asks for next to no service.
const LOWEST_LEVEL: f64 = -1.0 + 1e-11;

/// The solver's figures are trusted to within this share.
const SOLVER_TOLERANCE: f64 = 1e-3;

/// With at least this many columns of one price and size, swaps do better than a short branch and
/// bound, if the rows are many too.
const CROWDED_COLUMNS: usize = 12;
/// The fewest rows at which swaps do better.
const CROWDED_ROWS: usize = 16;

/// The source that maximises the worst margin over the model's columns. The task's goal must be the
/// margin.
pub struct ListedForMargin {
    /// The columns that it may buy.
    offered: Vec<usize>,
    is_optional: bool,
    bound: f64,
    /// Whether the linear relaxation is solved while there is no design. That finds most rows for
    /// far less work, but not in a Walker search.
    may_use_fractions: bool,
    /// Whether the first program was infeasible, so that [`LOWEST_LEVEL`] is tried.
    tries_lowest_level: bool,
    /// Whether only swaps are tried, because the solver has run out of nodes or would do worse.
    is_swapping: bool,
    /// The number of failing designs that only a no-good cut has ruled out.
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

    /// How hard the solver is to try in the next turn.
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

    /// Gives the design with these values the exact check, and learns from it. Returns whether that
    /// changed the program: by a row, a cut or a tighter limit.
    fn check(
        &mut self,
        master: &mut Master,
        formulation: &Formulation,
        values: &[f64],
        requirements: &Requirements,
    ) -> Result<bool, Error> {
        let design = formulation.selection(values, Numbers::Whole);
        if let Some(is_new) = steer_clear_of_broken_limit(master, &design) {
            return Ok(is_new);
        }
        let inspection = master.context.inspect(&design, requirements, Depth::Thorough);
        let promised = promised(formulation, values, requirements);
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

    /// Tries to widen the best design's margin by swaps. The source goes on for as long as the
    /// checks of their results change the program.
    fn swap(
        &mut self,
        master: &mut Master,
        formulation: &Formulation,
        requirements: &Requirements,
    ) -> Result<Turn, Error> {
        let swapped = formulation.rise.zip(swappable(master, formulation));
        let Some(values) =
            swapped.and_then(|(rise, start)| exchange::widened(&formulation.program, rise, &start))
        else {
            return Ok(Turn::Done(Stop::Nodes));
        };
        Ok(if self.check(master, formulation, &values, requirements)? {
            Turn::Continue
        } else {
            Turn::Done(Stop::Nodes)
        })
    }
}

/// The margin that the program claims for its answer. It is counted from the requirements' level,
/// as the margins of an inspection are.
fn promised(formulation: &Formulation, values: &[f64], requirements: &Requirements) -> f64 {
    formulation.rise.map_or(0.0, |rise| values[rise]) / (1.0 + requirements.level)
}

/// Whether every row of a program is its need itself, and not a relaxation of it.
fn is_exact(master: &Master, formulation: &Formulation) -> bool {
    formulation.rows.iter().all(|&row| master.relaxation.rows[row].is_exact())
}

/// The values of the best design, as a start for swaps. `None` unless the program has that design's
/// columns and all its rows are exact.
fn swappable(master: &Master, formulation: &Formulation) -> Option<Vec<f64>> {
    let start = formulation.start(&master.best()?.design)?;
    is_exact(master, formulation).then_some(start)
}

/// Whether swaps are likely to do better on a program than a short branch and bound.
fn is_better_swapped(master: &Master, formulation: &Formulation) -> bool {
    let columns = formulation.columns.iter().map(|&column| &master.context.model.columns[column]);
    (CROWDED_COLUMNS..exchange::MOST_PAIRED).contains(&formulation.columns.len())
        && formulation.rows.len() >= CROWDED_ROWS
        && columns.map(|column| (column.present_cost, column.satellites)).all_equal()
        && swappable(master, formulation).is_some()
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
        let Some(formulation) = formulate(master, &self.offered, &requirements) else {
            return Ok(Turn::Done(Stop::TimeLimit));
        };
        let is_brief = master.task.nodes.is_some();
        self.is_swapping |= is_brief && is_better_swapped(master, &formulation);
        if self.is_swapping {
            return self.swap(master, &formulation, &requirements);
        }
        let effort = self.effort(master);
        master.context.progress.begin("widening the margin", 1);
        let answer = master.context.solve(&formulation.program, effort, None)?;
        if answer.ending == Ending::Infeasible {
            if !has_design && !std::mem::replace(&mut self.tries_lowest_level, true) {
                return Ok(Turn::Continue);
            }
            if formulation.is_relaxation {
                self.bound = self.bound.max(master.best_value());
            }
            return Ok(Turn::Done(Stop::Unsettled));
        }
        if formulation.is_relaxation
            && is_exact(master, &formulation)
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
            let design = formulation.selection(&values, effort.numbers);
            let inspection = master.context.inspect(&design, &requirements, Depth::Thorough);
            let below = promised(&formulation, &values, &requirements) * (1.0 - SOLVER_TOLERANCE);
            self.may_use_fractions = master.add_rows(&inspection, below);
            return Ok(Turn::Continue);
        }
        let rows = master.relaxation.rows.len();
        let to_beat = master.best_value();
        let has_progressed = self.check(master, &formulation, &values, &requirements)?
            || master.best_value() < to_beat;
        self.is_swapping = is_out_of_nodes && master.relaxation.rows.len() == rows;
        let most = if is_brief { TUNING.brief_near_misses } else { TUNING.most_near_misses };
        let goes_on = has_progressed && self.near_misses <= most;
        Ok(if goes_on { Turn::Continue } else { Turn::Done(Stop::Rejections) })
    }
}
