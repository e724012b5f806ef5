//! The design with the best worst margin under some limits: ask for a little more than the best so far, until none is left.

use itertools::Itertools;

use super::cheapest::MOST_REJECTIONS;
use crate::error::Error;
use crate::estimate::{Need, Slack};
use crate::optimize::heuristics::exchange;
use crate::optimize::model::Selection;
use crate::optimize::program::{Effort, Ending};
use crate::optimize::relaxation::{Formulation, Goal, MOST_RISE, Relaxation};
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;

/// Margins closer than this count as equal.
pub const RESOLUTION: f64 = 1e-5;
/// No tie is worth breaking above this margin.
const AMPLE_FOR_TIES: f64 = 20.0;
/// Smaller outages cannot be told apart.
const LEAST_OUTAGE: f64 = 1e-200;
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

/// The worst margin on availability, from faults whose margins count from `level`.
fn worst_margin(slacks: &[(usize, Slack)], level: f64) -> f64 {
    let worst = slacks.iter().find(|(_, slack)| slack.need == Need::Availability);
    worst.map_or(f64::INFINITY, |(_, slack)| (1.0 + slack.margin) * (1.0 + level) - 1.0)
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
        let mut widest = Widest { best: None, margin: -1.0, bound: f64::INFINITY, stop: None };
        if let Some(start) = start {
            widest.margin = worst_margin(&self.inspect(&start, terms, true), terms.level);
            widest.best = Some(start);
        }
        let (all, mut terms): (Vec<usize>, Terms) = ((0..self.model.columns.len()).collect(), terms.clone());
        let (rejections_before, most_rejections) =
            (self.rejections(), if nodes.is_some() { 40 } else { MOST_REJECTIONS });
        let mut relaxed = widest.best.is_none() && !self.model.columns.iter().any(|column| column.is_searched);
        let mut step = RESOLUTION;
        while widest.bound > widest.margin + step {
            let is_unresolved =
                terms.allowed.iter().any(|&allowed| allowed > 0.0 && allowed.powf(1.0 + widest.margin) < LEAST_OUTAGE);
            if is_unresolved || nodes.is_some() && widest.margin > AMPLE_FOR_TIES {
                widest.stop = Some(Stop::Ample);
                break;
            }
            if widest.best.is_some() && widest.bound - widest.margin <= gap * (1.0 + widest.margin) {
                widest.stop = Some(Stop::Gap);
                break;
            }
            terms.level = widest.margin + step;
            let Some(formulation) = self.formulate(&all, &terms, Goal::Margin).filter(|_| self.seconds_left() > 0.0)
            else {
                widest.stop = Some(Stop::TimeLimit);
                break;
            };
            if nodes.is_some() && self.is_better_swapped(&formulation, &widest) {
                widest.stop = Some(Stop::Nodes);
                break;
            }
            self.progress.begin("widening the margin", 1);
            // Only part of the time, so that a design which fails the exact check can still be followed by one that passes.
            let seconds = self.seconds_left() * if widest.best.is_none() { 0.3 } else { 0.9 };
            let answer = formulation.program.solve(Effort { seconds, relative_gap: gap, nodes, relaxed }, None)?;
            if answer.ending == Ending::Infeasible && widest.best.is_none() && step == RESOLUTION {
                // The best that can be had may be next to nothing, and that is still an answer.
                step = 1e-11;
                continue;
            }
            let is_exact = formulation.rows.iter().all(|&row| self.rows[row].is_exact());
            if !self.is_unproved
                && (answer.ending == Ending::Infeasible || is_exact && -answer.bound < MOST_RISE - 1e-3)
            {
                widest.bound = widest.bound.min((terms.level - answer.bound).max(widest.margin));
            }
            let stop = match answer.ending {
                Ending::OutOfTime => Some(Stop::TimeLimit),
                Ending::OutOfNodes => Some(Stop::Nodes),
                Ending::Infeasible => self.is_unproved.then_some(Stop::Unsettled),
                Ending::WithinGap => None,
            };
            let Some(values) = answer.values else {
                widest.stop = stop;
                break;
            };
            let (selection, rise) =
                (formulation.selection(&values, relaxed), formulation.rise.map_or(0.0, |rise| values[rise]));
            // The faults' margins count from the level, which may be close to -1.
            let promised = rise / (1.0 + terms.level);
            let slacks = self.inspect(&selection, &terms, true);
            let known_rows = self.rows.len();
            if relaxed {
                relaxed = self.add_rows(&slacks, promised * (1.0 - 1e-3));
                continue;
            }
            if self.is_sound(&selection, &slacks, &terms) {
                (widest.margin, widest.best, step) = (worst_margin(&slacks, terms.level), Some(selection), RESOLUTION);
                let on_availability: Vec<_> =
                    slacks.into_iter().filter(|(_, slack)| slack.need == Need::Availability).collect();
                self.add_rows(&on_availability, promised);
            } else {
                let rejections = self.rejections();
                self.learn(&selection, &slacks, &terms, promised);
                if (rejections, known_rows) == (self.rejections(), self.rows.len())
                    || self.rejections() > rejections_before + most_rejections
                {
                    widest.stop = Some(Stop::Rejections);
                    break;
                }
            }
            if stop == Some(Stop::Nodes) && self.rows.len() == known_rows {
                widest.stop = stop;
                break;
            }
        }
        if widest.stop == Some(Stop::Nodes) {
            while self.swap(&all, &mut terms, &mut widest) == Some(true) {}
        }
        Ok(widest)
    }

    /// The best design as a start for swaps, which need rows that are exact.
    fn swappable(&self, formulation: &Formulation, widest: &Widest) -> Option<Vec<f64>> {
        let is_exact = formulation.rows.iter().all(|&row| self.rows[row].is_exact());
        formulation.start(widest.best.as_ref().filter(|_| is_exact)?)
    }

    /// Among many rows and columns of one price, a short branching proves nothing and finds less than swaps do.
    fn is_better_swapped(&self, formulation: &Formulation, widest: &Widest) -> bool {
        let Formulation { columns, rows, .. } = formulation;
        let sizes = columns.iter().map(|&column| &self.model.columns[column]);
        (CROWDED_COLUMNS..exchange::MOST_PAIRED).contains(&columns.len())
            && rows.len() >= CROWDED_ROWS
            && sizes.map(|column| (column.present_cost, column.option.satellites())).all_equal()
            && self.swappable(formulation, widest).is_some()
    }

    /// Tries swaps on the best design, and says whether the check of the result found new rows.
    fn swap(&mut self, all: &[usize], terms: &mut Terms, widest: &mut Widest) -> Option<bool> {
        terms.level = widest.margin + RESOLUTION;
        let formulation = self.formulate(all, terms, Goal::Margin).filter(|_| self.seconds_left() > 0.0)?;
        let rise = formulation.rise?;
        let values = exchange::widened(&formulation.program, rise, &self.swappable(&formulation, widest)?)?;
        let selection = formulation.selection(&values, false);
        let mut slacks = self.inspect(&selection, terms, true);
        if self.is_sound(&selection, &slacks, terms) {
            (widest.margin, widest.best) = (worst_margin(&slacks, terms.level), Some(selection));
        }
        slacks.retain(|(_, slack)| slack.need == Need::Availability || slack.margin < 0.0);
        Some(self.add_rows(&slacks, values[rise] / (1.0 + terms.level)))
    }
}
