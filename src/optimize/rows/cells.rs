//! Estimates, stores and looks up a row's cells: what one copy of each column gives towards the
//! need.

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Row;
use crate::estimate::{GroupCopies, Need, Viewpoint};
use crate::optimize::context::Context;
use crate::optimize::model::Check;
use crate::optimize::row_form::{Form, RowPlace};
use crate::optimize::tuning::Work;
use crate::text::printable;

/// Equal cells share their storage if they have more numbers than this.
const WIDE_CELL: usize = 16;

impl Row {
    /// Returns how many numbers a cell has.
    pub(super) fn width(&self) -> usize {
        self.given.len()
    }

    /// Returns where a column's cell starts in `cells`, if it has been estimated.
    pub(super) fn cell_start(&self, column: usize) -> Option<usize> {
        Some((*self.cell_indices.get(column)?)? as usize * self.width())
    }

    /// Returns a column's cell, which is empty until it has been estimated.
    pub fn cell_of(&self, column: usize) -> &[f64] {
        self.cell_start(column).map_or(&[], |first| &self.cells[first..first + self.width()])
    }

    /// Returns the first number of a column's cell, or NaN if it has none yet. Where the row is
    /// exact, that is all that the column gives, and more is better.
    pub fn gain(&self, column: usize) -> f64 {
        self.cell_start(column).map_or(f64::NAN, |first| self.cells[first])
    }

    /// Whether a column has been estimated, and gives anything at all towards the need.
    pub fn is_helped_by(&self, column: usize) -> bool {
        match self.form {
            Form::Distribution => self.gain(column) < 1.0,
            _ => self.cell_of(column).iter().any(|&gain| gain > 0.0),
        }
    }

    /// Whether any of the columns that have been estimated so far helps.
    pub fn is_helped_at_all(&self) -> bool {
        (0..self.cell_indices.len()).any(|column| self.is_helped_by(column))
    }

    /// Estimates the cells that these columns still lack. Returns false if the cutoff came first.
    pub fn fill(&mut self, context: &Context, columns: &[usize]) -> bool {
        let Context { estimator, model, cutoff, progress, .. } = context;
        let service = model.checks[self.place.check].service;
        let mut missing: Vec<usize> =
            columns.iter().copied().filter(|&column| self.gain(column).is_nan()).collect();
        if missing.is_empty() {
            return true;
        }
        if let Some((cuts, candidates)) = &mut self.demand {
            *candidates = model.columns.iter().map(|column| column.option.candidate).collect();
            let parts = missing.iter().flat_map(|&column| model.columns[column].parts());
            if !cuts.include(context, parts.map(|part| part.option.candidate)) {
                return false;
            }
        }
        // Formations of one orbit with as many planes share their geometry.
        let geometry = |&column: &usize| {
            let option = &model.columns[column].option;
            (option.candidate, option.formations()[0].planes)
        };
        missing.sort_by_key(geometry);
        let nominal_us =
            |&column: &usize| estimator.nominal_count_us(service, &model.columns[column].option);
        let places = if self.demand.is_some() { 0 } else { self.row_places.len() };
        // The steps of a plan share their counts.
        let steps =
            model.schedule.as_ref().map_or(1, |schedule| schedule.steps() * schedule.steps());
        context.spend(
            missing.len() as Work
                + places as Work * missing.iter().map(nominal_us).sum::<f64>() as Work
                    / steps as Work,
        );
        let name = printable(&estimator.problem.services[service].name);
        progress.begin(format!("estimating {name}"), (places * missing.len()) as u64);
        let runs: Vec<&[usize]> = missing.chunk_by(|a, b| geometry(a) == geometry(b)).collect();
        let fill = || self.estimate_cells(context, &runs);
        let filled = estimator.meter.before(cutoff, fill).unwrap_or_default();
        self.cell_indices.resize(model.columns.len(), None);
        // Many columns of a plan are alike in one step, if only by not being launched yet.
        let mut known = FxHashMap::default();
        for (run, cells) in runs.iter().zip(&filled) {
            for (&column, cell) in run.iter().zip(cells) {
                let next = (self.cells.len() / self.width()) as u32;
                let bits = || cell.iter().map(|figure| figure.to_bits()).collect::<Vec<_>>();
                let index = if self.width() > WIDE_CELL {
                    *known.entry(bits()).or_insert(next)
                } else {
                    next
                };
                if index == next {
                    self.cells.extend_from_slice(cell);
                }
                self.cell_indices[column] = Some(index);
            }
        }
        missing.iter().all(|&column| !self.gain(column).is_nan())
    }

    /// Estimates the cells of some runs of columns, in parallel. Returns the cells of each run in
    /// order, as far as they were done before the cutoff.
    fn estimate_cells(&self, context: &Context, runs: &[&[usize]]) -> Vec<Vec<Vec<f64>>> {
        let at_place = |place: &RowPlace| {
            let fill_run = |viewpoint: &mut Viewpoint, run: &&[usize]| {
                let numbers = |&column| self.estimate_numbers(context, (place, viewpoint), column);
                let in_time = run.iter().take_while(|_| !context.cutoff.has_come());
                let numbers = in_time.map(numbers).collect_vec();
                context.progress.advance(run.len() as u64);
                numbers.into_iter()
            };
            let viewpoint = || place.viewpoint(context.estimator);
            runs.par_iter().map_init(viewpoint, fill_run).collect::<Vec<_>>()
        };
        let mut by_place: Vec<_> = self.row_places.par_iter().map(at_place).collect();
        let of_run = |run: usize| {
            let done = by_place.iter().map(|runs| runs[run].len()).min().unwrap_or(0);
            let cell = |_| self.form.cell(by_place.iter_mut().flat_map(|runs| runs[run].next()));
            (0..done).map(cell).collect()
        };
        (0..runs.len()).map(of_run).collect()
    }

    /// Estimates the part of a column's cell that belongs to one of the row's places.
    fn estimate_numbers(
        &self,
        context: &Context,
        (place, viewpoint): (&RowPlace, &mut Viewpoint),
        column: usize,
    ) -> Vec<f64> {
        let Check { at_s, .. } = context.model.checks[self.place.check];
        let groups: SmallVec<[GroupCopies; 1]> =
            context.model.columns[column].groups(1.0).collect();
        if self.form == Form::Satellites {
            return vec![
                groups
                    .iter()
                    .map(|group| group.most_working(&context.estimator.in_orbit, at_s))
                    .sum(),
            ];
        }
        // Optimised satellites are flown with those that are given, which overstates what they add.
        // The exact check sees to that.
        let counts = match (self.place.need, groups[0].is_flown()) {
            (Need::NeverOut, true) => {
                return vec![
                    context.estimator.most_always_usable(place.target, &groups, at_s).into(),
                ];
            }
            (Need::NeverOut, false) => {
                return vec![viewpoint.least(&groups[0], at_s, 0.0).possible.into()];
            }
            (_, true) => viewpoint.by_moment(&groups, at_s),
            (_, false) => viewpoint.group(&groups[0], at_s, 1.0),
        };
        self.form.numbers(self.place.need, viewpoint.service.paths as usize, place, &counts)
    }
}
