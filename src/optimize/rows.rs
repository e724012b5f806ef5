//! One need of one service at one place and time, as a linear inequality that every sound design satisfies.

use rayon::prelude::*;

use super::envelope::{self, Inequality};
use super::model::{Check, Model};
use super::terms::Terms;
use crate::cutoff::Cutoff;
use crate::estimate::{Aspect, Count, Estimator, Need};
use crate::problem::{Service, Target};
use crate::progress::Progress;

pub struct Row {
    pub check: usize,
    pub target: Target,
    pub need: Need,
    /// What flies already, in the same form as a cell.
    given: Vec<f64>,
    /// For each column, `width` numbers: what one copy adds, or for several paths its distribution. NaN until needed.
    cells: Vec<f64>,
    width: usize,
    /// The last inequality for several paths, with the outage and columns that it was made for.
    last: Option<(f64, Vec<usize>, Inequality)>,
}

fn aspect(need: Need) -> Aspect {
    if need == Need::MeanOutage { Aspect::Timed } else { Aspect::Served }
}

impl Row {
    pub fn new(estimator: &Estimator, model: &Model, check: usize, target: Target, need: Need) -> Self {
        let paths = estimator.problem.services[target.service].paths as usize;
        let width = if need == Need::Availability { paths } else { 1 };
        let mut row = Self {
            check,
            target,
            need,
            given: Vec::new(),
            cells: vec![f64::NAN; width * model.columns.len()],
            width,
            last: None,
        };
        let given = estimator.viewpoint(target, aspect(need)).design(&[], model.checks[check].at_s);
        row.given = match need {
            Need::NeverOut => vec![estimator.always_given(target, model.checks[check].at_s).into()],
            _ => row.cell(&given),
        };
        row
    }

    fn cell(&self, count: &Count) -> Vec<f64> {
        match self.need {
            Need::MeanOutage => vec![1.0 / count.mean_outage_s(1)],
            _ if self.width == 1 => vec![(-count.share_of(0).ln()).max(0.0)],
            _ => (0..self.width).map(|usable| count.share_of(usable)).collect(),
        }
    }

    pub fn is_among(&self, terms: &Terms) -> bool {
        terms.includes(self.check, self.need)
    }

    /// Whether the inequality is the need itself, and not a relaxation of it.
    pub fn is_exact(&self) -> bool {
        self.width == 1
    }

    /// The first number of a column's cell. Where the row is exact, more is better.
    pub fn gain(&self, column: usize) -> f64 {
        self.cells[column * self.width]
    }

    pub fn is_helped_by(&self, column: usize) -> bool {
        if self.is_exact() { self.gain(column) > 0.0 } else { self.gain(column) < 1.0 }
    }

    /// Whether any of the columns worked out so far helps.
    pub fn is_helped_at_all(&self) -> bool {
        (0..self.cells.len() / self.width).any(|column| self.is_helped_by(column))
    }

    /// Works out the cells of these columns. False if the cutoff came first.
    pub fn fill(
        &mut self,
        estimator: &Estimator,
        model: &Model,
        columns: &[usize],
        cutoff: &Cutoff,
        progress: &Progress,
    ) -> bool {
        let Check { service, at_s, .. } = model.checks[self.check];
        let mut missing: Vec<usize> = columns.iter().copied().filter(|&column| self.gain(column).is_nan()).collect();
        if missing.is_empty() {
            return true;
        }
        // Formations of one orbit with as many planes share their geometry.
        let geometry = |&column: &usize| {
            (model.columns[column].option.candidate, model.columns[column].option.formations[0].planes)
        };
        missing.sort_by_key(geometry);
        progress.begin(
            format!("estimating {}", crate::text::printable(&estimator.problem.services[service].name)),
            missing.len() as u64,
        );
        let runs: Vec<&[usize]> = missing.chunk_by(|a, b| geometry(a) == geometry(b)).collect();
        let fill_run = |viewpoint: &mut crate::estimate::Viewpoint, run: &&[usize]| {
            let cell = |&column: &usize| {
                let column = &model.columns[column];
                let survival = column.timing.survival(estimator.problem, at_s);
                match self.need {
                    Need::NeverOut => vec![viewpoint.least(&column.option, &(0..0), survival, 0.0).possible.into()],
                    _ => self.cell(&viewpoint.option(&column.option, survival)),
                }
            };
            let in_time = run.iter().take_while(|_| !cutoff.has_come());
            let cells = in_time.flat_map(cell).collect::<Vec<f64>>();
            progress.advance(run.len() as u64);
            cells
        };
        let fill =
            || runs.par_iter().map_init(|| estimator.viewpoint(self.target, aspect(self.need)), fill_run).collect();
        let filled: Vec<Vec<f64>> = estimator.meter.before(cutoff, fill).unwrap_or_default();
        for (run, cells) in runs.iter().zip(&filled) {
            for (&column, cell) in run.iter().zip(cells.chunks(self.width)) {
                self.cells[column * self.width..][..self.width].copy_from_slice(cell);
            }
        }
        missing.iter().all(|&column| !self.gain(column).is_nan())
    }

    pub fn inequality(&mut self, service: &Service, columns: &[usize], terms: &Terms) -> Inequality {
        let (allowed, level) = (terms.allowed[self.check], terms.level);
        if !self.is_exact() {
            return self.relaxed(service, columns, allowed.powf(1.0 + level), 1.0 + level);
        }
        let (whole, wanted) = match self.need {
            Need::Availability => (-allowed.ln(), 1.0 + level),
            Need::NeverOut => (service.paths.into(), 1.0),
            Need::MeanOutage => (1.0 / service.max_mean_outage_s.unwrap_or(f64::INFINITY) / terms.outage_stretch, 1.0),
        };
        Inequality {
            weights: columns.iter().map(|&column| self.gain(column) / whole).collect(),
            least: wanted - self.given[0] / whole,
        }
    }

    fn relaxed(&mut self, service: &Service, columns: &[usize], allowed: f64, scale: f64) -> Inequality {
        if let Some((_, _, known)) =
            self.last.as_ref().filter(|(outage, known, _)| *outage == allowed && known == columns)
        {
            return known.clone();
        }
        let groups: Vec<&[f64]> =
            columns.iter().map(|&column| &self.cells[column * self.width..][..self.width]).collect();
        let Inequality { weights, least } = envelope::inequality(service, &self.given, &groups, allowed);
        let scaled =
            Inequality { weights: weights.iter().map(|weight| weight * scale).collect(), least: least * scale };
        self.last = Some((allowed, columns.to_vec(), scaled.clone()));
        scaled
    }
}
