//! The design with the best worst margin under some limits: ask for a little more than the best so far, until none is left.

use std::ops::ControlFlow::{self, Break, Continue};

use itertools::Itertools;

use super::cheapest::MOST_REJECTIONS;
use crate::error::Error;
use crate::estimate::{Depth, Need};
use crate::optimize::heuristics::exchange;
use crate::optimize::inspection::Inspection;
use crate::optimize::model::Selection;
use crate::optimize::objective::Goal;
use crate::optimize::program::{Effort, Ending, Numbers};
use crate::optimize::relaxation::{Formulation, MOST_RISE, Relaxation};
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;

/// Margins closer than this count as equal.
pub const RESOLUTION: f64 = 1e-5;
/// No tie is worth breaking above this margin.
pub const AMPLE_FOR_TIES: f64 = 20.0;
/// Smaller outages cannot be told apart.
pub const LEAST_OUTAGE: f64 = 1e-200;
/// Where a margin of next to nothing is all that can be had, the search starts from this step instead.
const LEAST_STEP: f64 = 1e-11;
/// A search whose solves are bounded in nodes gives up after so many near misses.
const BRIEF_REJECTIONS: usize = 40;
/// The shares of the time left that one solve may take. The first leaves room for its design to fail the exact check.
const FIRST_TIME_SHARE: f64 = 0.3;
const LATER_TIME_SHARE: f64 = 0.9;
/// Shells that are tried alone get this share, where there are mixes to try too.
const LONE_SHELL_TIME_SHARE: f64 = 0.5;
/// The solver's figures are trusted to within this share.
const SOLVER_TOLERANCE: f64 = 1e-3;
/// From so many columns of one price and so many rows, swaps do better than a short branching.
const CROWDED_COLUMNS: usize = 12;
const CROWDED_ROWS: usize = 16;

#[derive(Debug, Clone)]
pub struct Widest {
    pub best: Option<Selection>,
    pub margin: f64,
    /// No design has a wider margin.
    pub bound: f64,
    pub stop: Option<Stop>,
}

impl Widest {
    fn standing(&self) -> String {
        let figures = [("best margin", self.best.as_ref().map(|_| self.margin)), ("bound", Some(self.bound))];
        let known =
            figures.into_iter().filter_map(|(name, margin)| Some((name, margin.filter(|each| each.is_finite())?)));
        known.map(|(name, margin)| format!("{name} {:+.1}%", 100.0 * margin)).join(", ")
    }
}

struct Widening<'r, 'a> {
    relaxation: &'r mut Relaxation<'a>,
    columns: Vec<usize>,
    /// Their level is the margin that is asked for next.
    terms: Terms,
    gap: f64,
    nodes: Option<i32>,
    numbers: Numbers,
    /// How much more than the best so far is asked for.
    step: f64,
    last_rejection: usize,
    widest: Widest,
}

impl Relaxation<'_> {
    /// `start` is a design known to meet the terms. `nodes` bounds each solve, and then the number of solves is bounded too.
    pub fn widest(
        &mut self,
        terms: &Terms,
        start: Option<Selection>,
        gap: f64,
        nodes: Option<i32>,
    ) -> Result<Widest, Error> {
        let widest = match self.placed_candidates().is_empty() {
            true => self.widest_unplaced(terms, start, gap, nodes)?,
            false => self.widest_with_placed(terms, start, gap, nodes)?,
        };
        if self.may_top_up(terms) && widest.margin.is_finite() {
            self.widened_by_top_ups(widest, terms, nodes.is_none())
        } else {
            Ok(widest)
        }
    }

    /// Among the model's columns, and the shells that are tried alone.
    pub(super) fn widest_unplaced(
        &mut self,
        terms: &Terms,
        start: Option<Selection>,
        gap: f64,
        nodes: Option<i32>,
    ) -> Result<Widest, Error> {
        if self.lone_shell_candidates().is_empty() {
            return self.widest_mix(terms, start, gap, nodes);
        }
        let share = if self.model.listed == 0 { LATER_TIME_SHARE } else { LONE_SHELL_TIME_SHARE };
        let (start, stop) = self.for_share(share, |search| search.widest_shell(terms, start));
        let mixed = if self.model.listed > 0 {
            self.widest_mix(terms, start, gap, nodes)?
        } else {
            let margin = self.margin_of(start.as_ref(), terms);
            Widest { best: start, margin, bound: margin, stop: None }
        };
        Ok(if stop.is_some() { Widest { bound: f64::INFINITY, stop, ..mixed } } else { mixed })
    }

    pub fn margin_of(&self, design: Option<&Selection>, terms: &Terms) -> f64 {
        design.map_or(-1.0, |design| worst_margin(&self.inspect(design, terms, Depth::Thorough), terms))
    }

    /// Among the model's columns.
    fn widest_mix(
        &mut self,
        terms: &Terms,
        start: Option<Selection>,
        gap: f64,
        nodes: Option<i32>,
    ) -> Result<Widest, Error> {
        let margin = self.margin_of(start.as_ref(), terms);
        let mut widening = Widening {
            columns: (0..self.model.columns.len()).collect(),
            terms: terms.clone(),
            gap,
            nodes,
            numbers: if start.is_none() && !self.model.has_search() { Numbers::Fractional } else { Numbers::Whole },
            step: RESOLUTION,
            last_rejection: self.rejections() + if nodes.is_some() { BRIEF_REJECTIONS } else { MOST_REJECTIONS },
            widest: Widest { best: start, margin, bound: f64::INFINITY, stop: None },
            relaxation: self,
        };
        while widening.widest.bound > widening.widest.margin + widening.step {
            if let Break(stop) = widening.advance()? {
                widening.widest.stop = stop;
                break;
            }
        }
        if widening.widest.stop == Some(Stop::Nodes) {
            while widening.swap() == Some(true) {}
        }
        Ok(widening.widest)
    }
}

/// The worst margin on availability, counted from the requirement and not from the level of the terms.
fn worst_margin(inspection: &Inspection, terms: &Terms) -> f64 {
    (1.0 + inspection.worst_margin(Need::Availability)) * (1.0 + terms.level) - 1.0
}

impl Widening<'_, '_> {
    /// Why the margin so far is not worth widening, if it is not.
    fn sufficiency(&self) -> Option<Stop> {
        let Widest { margin, bound, .. } = self.widest;
        let is_unresolved =
            self.terms.allowed.iter().any(|&allowed| allowed > 0.0 && allowed.powf(1.0 + margin) < LEAST_OUTAGE);
        if is_unresolved || self.nodes.is_some() && margin > AMPLE_FOR_TIES {
            return Some(Stop::Ample);
        }
        (self.widest.best.is_some() && bound - margin <= self.gap * (1.0 + margin)).then_some(Stop::Gap)
    }

    fn advance(&mut self) -> Result<ControlFlow<Option<Stop>>, Error> {
        if let Some(stop) = self.sufficiency() {
            return Ok(Break(Some(stop)));
        }
        self.terms.level = self.widest.margin + self.step;
        if self.nodes.is_none() {
            self.relaxation.progress.set_standing(|| self.widest.standing());
        }
        let Some(formulation) = self.relaxation.formulate_in_time(&self.columns, &self.terms, Goal::Margin) else {
            return Ok(Break(Some(Stop::TimeLimit)));
        };
        if self.nodes.is_some() && self.is_better_swapped(&formulation) {
            return Ok(Break(Some(Stop::Nodes)));
        }
        self.relaxation.progress.begin("widening the margin", 1);
        let seconds = self.relaxation.seconds_left()
            * if self.widest.best.is_none() { FIRST_TIME_SHARE } else { LATER_TIME_SHARE };
        let effort = Effort { seconds, relative_gap: self.gap, nodes: self.nodes, numbers: self.numbers };
        let answer = formulation.program.solve(effort, None, &self.relaxation.cutoff)?;
        let is_infeasible = answer.ending == Ending::Infeasible;
        if is_infeasible && self.widest.best.is_none() && self.step == RESOLUTION {
            self.step = LEAST_STEP;
            return Ok(Continue(()));
        }
        let is_bounded = is_infeasible || self.is_exact(&formulation) && -answer.bound < MOST_RISE - SOLVER_TOLERANCE;
        if is_bounded && !self.relaxation.is_unproved {
            self.widest.bound = self.widest.bound.min((self.terms.level - answer.bound).max(self.widest.margin));
        }
        let stop = match answer.ending {
            Ending::OutOfTime => Some(Stop::TimeLimit),
            Ending::OutOfNodes => Some(Stop::Nodes),
            Ending::Infeasible => self.relaxation.is_unproved.then_some(Stop::Unsettled),
            Ending::WithinGap => None,
        };
        Ok(answer.values.map_or(Break(stop), |values| self.follow_up(&formulation, &values, stop)))
    }

    /// Checks the solver's answer exactly, and acts on what that finds.
    fn follow_up(
        &mut self,
        formulation: &Formulation,
        values: &[f64],
        stop: Option<Stop>,
    ) -> ControlFlow<Option<Stop>> {
        let (search, terms) = (&mut *self.relaxation, &self.terms);
        let selection = formulation.selection(values, self.numbers);
        // The inspection's margins count from the level, which may be close to -1.
        let promised = formulation.rise.map_or(0.0, |rise| values[rise]) / (1.0 + terms.level);
        let inspection = search.inspect(&selection, terms, Depth::Thorough);
        let (known_rows, exclusions) = (search.rows.len(), search.exclusions());
        if self.numbers == Numbers::Fractional {
            if !search.add_rows(&inspection, promised * (1.0 - SOLVER_TOLERANCE)) {
                self.numbers = Numbers::Whole;
            }
            return Continue(());
        }
        if search.is_sound(&selection, &inspection, terms) {
            (self.widest.margin, self.widest.best, self.step) =
                (worst_margin(&inspection, terms), Some(selection), RESOLUTION);
            search.add_rows(&inspection.only(|slack| slack.need == Need::Availability), promised);
        } else {
            search.learn(&selection, &inspection, terms, promised);
            let has_learnt = search.exclusions() > exclusions || search.rows.len() > known_rows;
            if !has_learnt || search.rejections() > self.last_rejection {
                return Break(Some(if search.cutoff.has_come() { Stop::TimeLimit } else { Stop::Rejections }));
            }
        }
        if stop == Some(Stop::Nodes) && search.rows.len() == known_rows { Break(stop) } else { Continue(()) }
    }

    fn is_exact(&self, formulation: &Formulation) -> bool {
        formulation.rows.iter().all(|&row| self.relaxation.rows[row].is_exact())
    }

    /// The best design as a start for swaps, which need rows that are exact.
    fn swappable(&self, formulation: &Formulation) -> Option<Vec<f64>> {
        formulation.start(self.widest.best.as_ref().filter(|_| self.is_exact(formulation))?)
    }

    fn is_better_swapped(&self, formulation: &Formulation) -> bool {
        let Formulation { columns, rows, .. } = formulation;
        let sizes = columns.iter().map(|&column| &self.relaxation.model.columns[column]);
        (CROWDED_COLUMNS..exchange::MOST_PAIRED).contains(&columns.len())
            && rows.len() >= CROWDED_ROWS
            && sizes.map(|column| (column.present_cost, column.option.satellites())).all_equal()
            && self.swappable(formulation).is_some()
    }

    /// Tries swaps on the best design, and says whether the check of the result found new rows.
    fn swap(&mut self) -> Option<bool> {
        self.terms.level = self.widest.margin + RESOLUTION;
        let formulation = self.relaxation.formulate_in_time(&self.columns, &self.terms, Goal::Margin)?;
        let (rise, terms) = (formulation.rise?, &self.terms);
        let values = exchange::widened(&formulation.program, rise, &self.swappable(&formulation)?)?;
        let selection = formulation.selection(&values, Numbers::Whole);
        let inspection = self.relaxation.inspect(&selection, terms, Depth::Thorough);
        if self.relaxation.is_sound(&selection, &inspection, terms) {
            (self.widest.margin, self.widest.best) = (worst_margin(&inspection, terms), Some(selection));
        }
        let telling = inspection.only(|slack| slack.need == Need::Availability || slack.margin < 0.0);
        Some(self.relaxation.add_rows(&telling, values[rise] / (1.0 + terms.level)))
    }
}
