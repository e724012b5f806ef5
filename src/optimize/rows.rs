//! One need of one service at one place and time, as a linear inequality that every sound design
//! satisfies.

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::context::Context;
use super::envelope::{self, Inequality};
use super::hard_places::HardPlace;
use super::model::{Check, Selection};
use super::requirements::Requirements;
use super::tangent::{self, Tangent};
use super::tuning::Work;
use crate::estimate::{ByMoment, GroupCopies, Moments, Need, Viewpoint};
use crate::problem::Service;
use crate::text::printable;

pub struct Row {
    pub place: HardPlace,
    /// What flies already, in the same form as a cell.
    given: Vec<f64>,
    /// For each column that was asked about, `width` numbers: what one copy adds; or its
    /// distribution, for several paths; or its gain at each moment, where the Sun or
    /// the clock matters.
    cells: Vec<f64>,
    /// Each column's place among those.
    places: Vec<Option<u32>>,
    width: usize,
    /// The last inequality for several paths, with the outage and columns that it was made for.
    last: Option<(f64, Vec<usize>, Inequality)>,
    moments: Option<Arc<Moments>>,
    /// With moments and one path: the first, and one for each design that has failed.
    tangents: Vec<Tangent>,
}

/// A need as it is: the mean over its moments of e^−gain is at most the outage that is allowed.
pub struct GainsByMoment<'r> {
    pub shares: Vec<f64>,
    /// Of what flies already. Each column adds its cell.
    pub given: &'r [f64],
    pub allowed: f64,
}

/// A tangent must cut a design off by this many nepers, or the solver's tolerance might let it
/// through again.
const CLEAR_CUT: f64 = 1e-4;

/// Cells of more numbers than this are kept only once, where they are equal.
const WIDE_CELL: usize = 16;

fn shares(moments: &Moments) -> Vec<f64> {
    moments.lit.iter().map(|moment| moment.share).collect()
}

impl Row {
    pub fn new(Context { estimator, model, .. }: &Context, place: HardPlace) -> Self {
        let HardPlace { check, target, need } = place;
        let paths = estimator.problem.services[target.service].paths as usize;
        let mut viewpoint = estimator.viewpoint(target, need.aspect());
        let moments = viewpoint.moments.clone();
        let width = match &moments {
            _ if need != Need::Availability => 1,
            Some(moments) if paths == 1 => moments.lit.len(),
            _ => paths,
        };
        let tangents = moments
            .iter()
            .filter(|_| paths == 1)
            .map(|moments| Tangent::at(&shares(moments), std::iter::empty(), 1.0).0)
            .collect();
        let mut row = Self {
            place,
            given: Vec::new(),
            cells: Vec::new(),
            places: Vec::new(),
            width,
            last: None,
            moments,
            tangents,
        };
        let given = viewpoint.by_moment(&[], model.checks[check].at_s);
        row.given = match need {
            Need::NeverOut => {
                vec![estimator.always_given(target, &[], model.checks[check].at_s).into()]
            }
            _ => row.cell(&given),
        };
        row
    }

    fn cell(&self, counts: &ByMoment) -> Vec<f64> {
        // With several paths only what flies already can differ between moments, so mixing those
        // loses nothing.
        let mixed = self
            .moments
            .as_ref()
            .filter(|_| self.tangents.is_empty())
            .map(|moments| moments.mixed_when_lit(counts));
        let count = mixed.as_ref().unwrap_or(counts.at(0));
        match self.place.need {
            Need::MeanOutage => vec![1.0 / count.mean_outage_s(1)],
            _ if !self.tangents.is_empty() => {
                (0..self.width).map(|moment| tangent::gain(counts.at(moment).share_of(0))).collect()
            }
            _ if self.is_exact() => vec![tangent::gain(count.share_of(0))],
            _ => (0..self.width).map(|usable| count.share_of(usable)).collect(),
        }
    }

    pub fn is_among(&self, requirements: &Requirements) -> bool {
        requirements.includes(self.place.check, self.place.need)
    }

    /// Whether the inequality is the need itself, and not a relaxation of it.
    pub fn is_exact(&self) -> bool {
        self.width == 1 && self.moments.is_none()
    }

    /// The outage that the Sun alone causes, where the row is worked out by moments.
    fn unlit_share(&self) -> f64 {
        self.moments.as_ref().map_or(0.0, |moments| moments.unlit_share)
    }

    /// The outage that is allowed at the instants which the Sun leaves open; not above zero if it
    /// leaves too few.
    fn allowed_when_lit(&self, requirements: &Requirements) -> f64 {
        let (allowed, unlit) = (
            requirements.allowed[self.place.check].powf(1.0 + requirements.level),
            self.unlit_share(),
        );
        if unlit < 1.0 { (allowed - unlit) / (1.0 - unlit) } else { 0.0 }
    }

    /// `None` unless the row is made of tangents, and can be met.
    pub fn by_moment(&self, requirements: &Requirements) -> Option<GainsByMoment<'_>> {
        let moments = self.moments.as_deref().filter(|_| !self.tangents.is_empty())?;
        let allowed = self.allowed_when_lit(requirements);
        (allowed > 0.0).then(|| GainsByMoment {
            shares: shares(moments),
            given: &self.given,
            allowed,
        })
    }

    fn place_of(&self, column: usize) -> Option<usize> {
        Some((*self.places.get(column)?)? as usize * self.width)
    }

    /// Empty until it is worked out.
    pub fn cell_of(&self, column: usize) -> &[f64] {
        self.place_of(column).map_or(&[], |first| &self.cells[first..first + self.width])
    }

    /// The first number of a column's cell, or NaN without one. Where the row is exact, more is
    /// better.
    pub fn gain(&self, column: usize) -> f64 {
        self.place_of(column).map_or(f64::NAN, |first| self.cells[first])
    }

    pub fn is_helped_by(&self, column: usize) -> bool {
        if self.is_exact() || !self.tangents.is_empty() {
            self.cell_of(column).iter().any(|&gain| gain > 0.0)
        } else {
            self.gain(column) < 1.0
        }
    }

    /// Whether any of the columns worked out so far helps.
    pub fn is_helped_at_all(&self) -> bool {
        (0..self.places.len()).any(|column| self.is_helped_by(column))
    }

    fn estimate_cell(
        &self,
        context: &Context,
        viewpoint: &mut Viewpoint,
        column: usize,
    ) -> Vec<f64> {
        let Check { at_s, .. } = context.model.checks[self.place.check];
        let groups: SmallVec<[GroupCopies; 1]> =
            context.model.columns[column].groups(1.0).collect();
        // Optimised satellites are flown with those that are given, which overstates what they add.
        // The exact check sees to that.
        match (self.place.need, groups[0].is_flown()) {
            (Need::NeverOut, true) => {
                vec![context.estimator.always_given(self.place.target, &groups, at_s).into()]
            }
            (Need::NeverOut, false) => vec![viewpoint.least(&groups[0], at_s, 0.0).possible.into()],
            (_, true) => self.cell(&viewpoint.by_moment(&groups, at_s)),
            (_, false) => self.cell(&viewpoint.group(&groups[0], at_s, 1.0)),
        }
    }

    /// Works out the cells of these columns. False if the cutoff came first.
    pub fn fill(&mut self, context: &Context, columns: &[usize]) -> bool {
        let Context { estimator, model, cutoff, progress, .. } = context;
        let service = model.checks[self.place.check].service;
        let mut missing: Vec<usize> =
            columns.iter().copied().filter(|&column| self.gain(column).is_nan()).collect();
        if missing.is_empty() {
            return true;
        }
        // Formations of one orbit with as many planes share their geometry.
        let geometry = |&column: &usize| {
            let option = &model.columns[column].option;
            (option.candidate, option.formations()[0].planes)
        };
        missing.sort_by_key(geometry);
        let nominal_us =
            |&column: &usize| estimator.nominal_count_us(service, &model.columns[column].option);
        // The steps of a plan share their counts.
        let steps =
            model.schedule.as_ref().map_or(1, |schedule| schedule.steps() * schedule.steps());
        context.spend(
            missing.len() as Work
                + missing.iter().map(nominal_us).sum::<f64>() as Work / steps as Work,
        );
        let name = printable(&estimator.problem.services[service].name);
        progress.begin(format!("estimating {name}"), missing.len() as u64);
        let runs: Vec<&[usize]> = missing.chunk_by(|a, b| geometry(a) == geometry(b)).collect();
        let fill_run = |viewpoint: &mut Viewpoint, run: &&[usize]| {
            let cell = |&column: &usize| self.estimate_cell(context, viewpoint, column);
            let in_time = run.iter().take_while(|_| !cutoff.has_come());
            let cells = in_time.flat_map(cell).collect::<Vec<f64>>();
            progress.advance(run.len() as u64);
            cells
        };
        let fill = || {
            runs.par_iter()
                .map_init(
                    || estimator.viewpoint(self.place.target, self.place.need.aspect()),
                    fill_run,
                )
                .collect()
        };
        let filled: Vec<Vec<f64>> = estimator.meter.before(cutoff, fill).unwrap_or_default();
        self.places.resize(model.columns.len(), None);
        // Many columns of a plan are alike in one step, if only by not being launched yet.
        let mut known = FxHashMap::default();
        for (run, cells) in runs.iter().zip(&filled) {
            for (&column, cell) in run.iter().zip(cells.chunks(self.width)) {
                let next = (self.cells.len() / self.width) as u32;
                let bits = || cell.iter().map(|figure| figure.to_bits()).collect::<Vec<_>>();
                let place = if self.width > WIDE_CELL {
                    *known.entry(bits()).or_insert(next)
                } else {
                    next
                };
                if place == next {
                    self.cells.extend_from_slice(cell);
                }
                self.places[column] = Some(place);
            }
        }
        missing.iter().all(|&column| !self.gain(column).is_nan())
    }

    pub fn inequality(
        &mut self,
        service: &Service,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Inequality {
        let (allowed, level) = (requirements.allowed[self.place.check], requirements.level);
        if self.moments.is_some() && self.allowed_when_lit(requirements) <= 0.0 {
            return Inequality { weights: vec![0.0; columns.len()], least: 1.0 };
        }
        if let Some(latest) = self.tangents.last() {
            return self.along(latest, columns, requirements);
        }
        if !self.is_exact() {
            return self.relaxed(
                service,
                columns,
                self.allowed_when_lit(requirements),
                1.0 + level,
            );
        }
        let HardPlace { check, need, .. } = self.place;
        let whole = match need {
            Need::Availability => -allowed.ln(),
            Need::NeverOut => service.paths.into(),
            Need::MeanOutage => {
                let limit_s = service.max_mean_outage_s.unwrap_or(f64::INFINITY);
                1.0 / (limit_s * requirements.stretch_of(check))
            }
        };
        let wanted = 1.0 + requirements.level_of(check, need);
        Inequality {
            weights: columns.iter().map(|&column| self.gain(column) / whole).collect(),
            least: wanted - self.given[0] / whole,
        }
    }

    fn along(
        &self,
        tangent: &Tangent,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Inequality {
        let cells = columns.iter().map(|&column| self.place_of(column)).collect_vec();
        let distinct = cells.iter().copied().sorted_unstable().dedup().collect_vec();
        let groups = distinct
            .iter()
            .map(|first| first.map_or(&[][..], |first| &self.cells[first..][..self.width]));
        let shares = self.moments.as_deref().map(shares).unwrap_or_default();
        let Inequality { weights, least } = tangent.inequality(
            &shares,
            &self.given,
            &groups.collect_vec(),
            self.allowed_when_lit(requirements),
        );
        let whole = -requirements.allowed[self.place.check].ln();
        Inequality {
            weights: cells
                .iter()
                .map(|cell| weights[distinct.partition_point(|other| other < cell)] / whole)
                .collect(),
            least: least / whole,
        }
    }

    /// The inequalities that hold besides the latest.
    pub fn earlier_inequalities(
        &self,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Vec<Inequality> {
        let earlier = self
            .tangents
            .iter()
            .rev()
            .skip(1)
            .filter(|_| self.allowed_when_lit(requirements) > 0.0);
        earlier.map(|tangent| self.along(tangent, columns, requirements)).collect()
    }

    /// Adds the tangent at a design that has failed, if the row has such, and says whether that
    /// rules the design out.
    pub fn add_tangent(&mut self, selection: &Selection, requirements: &Requirements) -> bool {
        let Some(GainsByMoment { shares, given, allowed }) = self.by_moment(requirements) else {
            return false;
        };
        if selection.iter().any(|&(column, _)| self.gain(column).is_nan()) {
            return false;
        }
        let groups = selection.iter().map(|&(column, copies)| (self.cell_of(column), copies));
        let (tangent, log_outage) = Tangent::at(&shares, groups.chain([(given, 1.0)]), allowed);
        self.tangents.push(tangent);
        log_outage > allowed.ln() + CLEAR_CUT
    }

    fn relaxed(
        &mut self,
        service: &Service,
        columns: &[usize],
        allowed: f64,
        scale: f64,
    ) -> Inequality {
        if let Some((_, _, known)) =
            self.last.as_ref().filter(|(outage, known, _)| *outage == allowed && known == columns)
        {
            return known.clone();
        }
        let groups: Vec<&[f64]> = columns.iter().map(|&column| self.cell_of(column)).collect();
        let Inequality { weights, least } =
            envelope::inequality(service, &self.given, &groups, allowed);
        let scaled = Inequality {
            weights: weights.iter().map(|weight| weight * scale).collect(),
            least: least * scale,
        };
        self.last = Some((allowed, columns.to_vec(), scaled.clone()));
        scaled
    }
}
