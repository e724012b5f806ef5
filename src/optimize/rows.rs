//! One need of one service at one place and time, as a linear inequality that every sound design
//! satisfies.

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::column::Column;
use super::context::Context;
use super::demand_cuts::{DemandCut, DemandCuts};
use super::envelope::{self, Inequality};
use super::hard_places::HardPlace;
use super::length_tangent::LengthTangent;
use super::model::{Check, Selection};
use super::requirements::Requirements;
use super::row_form::{Form, RowPlace};
use super::tangent::Tangent;
use super::tuning::Work;
use crate::design::{GroupOption, Timing};
use crate::estimate::{GroupCopies, Need, Viewpoint};
use crate::orbit::{Formation, Placement};
use crate::problem::{Service, Statistic, bytes_per_day};
use crate::text::printable;

pub struct Row {
    pub place: HardPlace,
    form: Form,
    /// Its one place, or those that stand for a whole region.
    row_places: Vec<RowPlace>,
    /// The limit on the length of outages that the need sets, as a limit on their mean.
    mean_limit_s: f64,
    /// What flies already, in the same form as a cell.
    given: Vec<f64>,
    /// For each column that was asked about, as many numbers as `given` has.
    cells: Vec<f64>,
    /// Each column's place among those.
    places: Vec<Option<u32>>,
    /// The last inequality for several paths, with the outage and columns that it was made for.
    last: Option<(f64, Vec<usize>, Inequality)>,
    /// Where the form has tangents: the first, and one for each design that has failed.
    tangents: Vec<RowTangent>,
    /// For a volume, the least of it as a share of what the top rate would give.
    volume_share: f64,
    /// For a demand that needs a flow, in place of tangents; with the candidate of each column.
    demand: Option<(DemandCuts, Vec<usize>)>,
    /// The share of its paths that the service needs.
    paths_share: f64,
    /// By candidate, for [`Self::by_single_satellites`].
    singles: FxHashMap<usize, Vec<f64>>,
}

enum RowTangent {
    Outage(Tangent),
    Length(LengthTangent),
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

/// A few flights may show a longest outage that is so many times too short.
const LUCKY_FLIGHTS: f64 = 1.25;
/// A group's estimate may be so many times that of its satellites one by one.
const SINGLES_SPARE: f64 = 1.01;
/// A bound from the time in view allows for an estimate that is off by so much.
const ESTIMATE_ERROR: f64 = 1e-4;

/// The longest of a window's outages is no shorter than the time out over one more than those that
/// begin in it.
fn mean_limit_s(service: &Service, need: Need, window_s: f64) -> f64 {
    let Need::Length(statistic) = need else { return f64::INFINITY };
    let limit_s = service.length_limit_s(statistic).unwrap_or(f64::INFINITY);
    match statistic {
        Statistic::Longest => LUCKY_FLIGHTS * limit_s / (1.0 - limit_s / window_s).max(1e-3),
        Statistic::Mean | Statistic::Median | Statistic::Transfer => limit_s,
    }
}

impl Row {
    pub fn new(context: &Context, place: HardPlace) -> Self {
        let HardPlace { check, target, need } = place;
        let (estimator, at_s) = (context.estimator, context.model.checks[check].at_s);
        let (problem, service) = (context.problem(), &context.problem().services[target.service]);
        let (form, row_places) = Form::of(context, place);
        let given_at = |own: &RowPlace| match need {
            _ if form == Form::Satellites => vec![0.0],
            Need::NeverOut => vec![estimator.always_given(own.target, &[], at_s).into()],
            _ => {
                let counts = own.viewpoint(estimator).by_moment(&[], at_s);
                form.numbers(need, service.paths as usize, own, &counts)
            }
        };
        let given: Vec<_> = row_places.par_iter().map(given_at).collect();
        let top_bps = estimator.rate_steps[target.service].iter().map(|step| step.gain_bps).sum();
        let mut row = Self {
            place,
            volume_share: service
                .min_daily_bytes
                .map_or(0.0, |bytes| bytes / bytes_per_day(top_bps)),
            demand: (form == Form::Satellites)
                .then(|| (DemandCuts::new(context, check), Vec::new())),
            paths_share: service.satellites_needed() / f64::from(service.paths),
            form,
            mean_limit_s: mean_limit_s(service, need, problem.simulation.duration_s),
            given: form.cell(given.into_iter()),
            row_places,
            cells: Vec::new(),
            places: Vec::new(),
            last: None,
            tangents: Vec::new(),
            singles: FxHashMap::default(),
        };
        row.tangents.extend(match form {
            Form::Gains => {
                Some(RowTangent::Outage(Tangent::at(&row.shares(), std::iter::empty(), 1.0).0))
            }
            Form::Rates { .. } => {
                Some(RowTangent::Length(LengthTangent::even(row.row_places.len())))
            }
            _ => None,
        });
        row
    }

    fn width(&self) -> usize {
        self.given.len()
    }

    fn weights(&self) -> Vec<f64> {
        self.row_places.iter().map(|place| place.weight).collect()
    }

    /// Of each moment of each place, among all that the Sun leaves open.
    fn shares(&self) -> Vec<f64> {
        let lit = (1.0 - self.unlit_share()).max(f64::MIN_POSITIVE);
        let of_place = |place: &RowPlace| {
            let own = if self.row_places.len() == 1 {
                1.0
            } else {
                place.weight * (1.0 - place.unlit_share()) / lit
            };
            place.shares().into_iter().map(move |share| own * share)
        };
        self.row_places.iter().flat_map(of_place).collect()
    }

    /// See [`Form::is_monotone`].
    pub fn is_monotone(&self) -> bool {
        self.form.is_monotone(self.place.need)
    }

    /// Whether its weights say how much each column helps.
    pub fn is_guide(&self) -> bool {
        self.form != Form::Sighting
    }

    pub fn is_among(&self, requirements: &Requirements) -> bool {
        requirements.includes(self.place.check, self.place.need)
    }

    /// Whether the inequality is the need itself, and not a relaxation of it.
    pub fn is_exact(&self) -> bool {
        self.form == Form::Exact
    }

    /// The outage that the Sun alone causes, where the row is worked out by moments.
    fn unlit_share(&self) -> f64 {
        self.row_places.iter().map(|place| place.weight * place.unlit_share()).sum()
    }

    /// For a volume, that is the mean share of the top rate that may be missing.
    fn allowed(&self, requirements: &Requirements) -> f64 {
        let check = self.place.check;
        if self.place.need == Need::VOLUME {
            // A budget may leave a service with next to nothing, but not with nothing.
            return 1.0 - (self.volume_share / requirements.allowance(check).stretch).max(1e-12);
        }
        requirements.allowed[check].powf(1.0 + requirements.level)
    }

    /// The outage that is allowed at the instants which the Sun leaves open; not above zero if it
    /// leaves too few.
    fn allowed_when_lit(&self, requirements: &Requirements) -> f64 {
        let (allowed, unlit) = (self.allowed(requirements), self.unlit_share());
        if unlit < 1.0 { (allowed - unlit) / (1.0 - unlit) } else { 0.0 }
    }

    /// `None` unless the row is made of tangents, and can be met.
    pub fn by_moment(&self, requirements: &Requirements) -> Option<GainsByMoment<'_>> {
        let allowed = self.allowed_when_lit(requirements);
        (self.form == Form::Gains && allowed > 0.0).then(|| GainsByMoment {
            shares: self.shares(),
            given: &self.given,
            allowed,
        })
    }

    fn place_of(&self, column: usize) -> Option<usize> {
        Some((*self.places.get(column)?)? as usize * self.width())
    }

    /// Empty until it is worked out.
    pub fn cell_of(&self, column: usize) -> &[f64] {
        self.place_of(column).map_or(&[], |first| &self.cells[first..first + self.width()])
    }

    /// The first number of a column's cell, or NaN without one. Where the row is exact, more is
    /// better.
    pub fn gain(&self, column: usize) -> f64 {
        self.place_of(column).map_or(f64::NAN, |first| self.cells[first])
    }

    pub fn is_helped_by(&self, column: usize) -> bool {
        match self.form {
            Form::Distribution => self.gain(column) < 1.0,
            _ => self.cell_of(column).iter().any(|&gain| gain > 0.0),
        }
    }

    /// Whether any of the columns worked out so far helps.
    pub fn is_helped_at_all(&self) -> bool {
        (0..self.places.len()).any(|column| self.is_helped_by(column))
    }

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
                groups.iter().map(|own| own.most_working(&context.estimator.in_orbit, at_s)).sum(),
            ];
        }
        // Optimised satellites are flown with those that are given, which overstates what they add.
        // The exact check sees to that.
        let counts = match (self.place.need, groups[0].is_flown()) {
            (Need::NeverOut, true) => {
                return vec![context.estimator.always_given(place.target, &groups, at_s).into()];
            }
            (Need::NeverOut, false) => {
                return vec![viewpoint.least(&groups[0], at_s, 0.0).possible.into()];
            }
            (_, true) => viewpoint.by_moment(&groups, at_s),
            (_, false) => viewpoint.group(&groups[0], at_s, 1.0),
        };
        self.form.numbers(self.place.need, viewpoint.service.paths as usize, place, &counts)
    }

    /// The cells of some runs of columns, in order, as far as they are done before the cutoff.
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

    /// A laxer inequality that needs no cells, for a limit on lengths: no group gives more than its
    /// satellites do one by one. Where they seldom overlap, as an imager's do, it is nearly the row
    /// itself. `None` for other rows, and if the cutoff comes first.
    pub fn by_single_satellites(
        &mut self,
        context: &Context,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Option<Inequality> {
        let (estimator, problem) = (context.estimator, context.problem());
        let HardPlace { target, need, .. } = self.place;
        let changes_orbit = context.model.schedule.is_some() && problem.satellite.sinks();
        if !matches!(self.form, Form::Exact | Form::Rates { .. })
            || !need.is_length()
            || problem.has_flying_satellites()
            || changes_orbit
        {
            return None;
        }
        let own = |&column: &usize| &context.model.columns[column];
        let candidates = columns.iter().map(|column| own(column).option.candidate).unique();
        let missing = candidates.filter(|own| !self.singles.contains_key(own)).collect_vec();
        let rates = |&candidate: &usize| {
            let single = GroupOption::unlaunched(candidate, Formation::SINGLE);
            let work_us = estimator.nominal_count_us(target.service, &single);
            context.spend((work_us * self.row_places.len() as f64) as Work);
            let (group, form) =
                (GroupCopies::new(&single, Timing::default(), 1.0), Form::ANY_RATES);
            let at = |place: &RowPlace| {
                let counts =
                    estimator.viewpoint(place.target, need.aspect()).group(&group, 0.0, 1.0);
                form.numbers(need, 1, place, &counts)
            };
            (candidate, form.cell(self.row_places.iter().map(at)))
        };
        let found = || missing.par_iter().map(rates).collect::<Vec<_>>();
        let found = estimator.meter.before(&context.cutoff, found)?;
        self.singles.extend(found);

        let even = LengthTangent::even(self.row_places.len());
        let tangent = if let Some(RowTangent::Length(latest)) = self.tangents.last() {
            latest
        } else {
            &even
        };
        let (candidates, cells): (Vec<usize>, Vec<&[f64]>) =
            self.singles.iter().map(|(candidate, cell)| (*candidate, &cell[..])).unzip();
        let (nothing, limit_s) =
            (vec![0.0; 2 * self.row_places.len()], self.stretched_limit_s(requirements));
        let Inequality { weights, least } =
            tangent.inequality(&self.weights(), &nothing, cells.into_iter(), limit_s);
        let each: FxHashMap<usize, f64> = candidates.into_iter().zip(weights).collect();
        let weight = |column: &Column| match problem.placement_of(column.option.candidate) {
            Placement::AtRandom => {
                SINGLES_SPARE * f64::from(column.satellites) * each[&column.option.candidate]
            }
            // Another plane or a chosen place may do better than the mean.
            _ => f64::INFINITY,
        };
        Some(Inequality { weights: columns.iter().map(own).map(weight).collect(), least })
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
        self.places.resize(model.columns.len(), None);
        // Many columns of a plan are alike in one step, if only by not being launched yet.
        let mut known = FxHashMap::default();
        for (run, cells) in runs.iter().zip(&filled) {
            for (&column, cell) in run.iter().zip(cells) {
                let next = (self.cells.len() / self.width()) as u32;
                let bits = || cell.iter().map(|figure| figure.to_bits()).collect::<Vec<_>>();
                let place = if self.width() > WIDE_CELL {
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
        let HardPlace { check, need, .. } = self.place;
        if let Some(latest) = self.demand.as_ref().and_then(|own| own.0.cuts.last()) {
            return self.of_cut(latest, columns, requirements);
        }
        if matches!(need, Need::Availability | Need::VOLUME)
            && self.allowed_when_lit(requirements) <= 0.0
        {
            return Inequality { weights: vec![0.0; columns.len()], least: 1.0 };
        }
        if let Some(latest) = self.tangents.last() {
            return self.along(latest, columns, requirements);
        }
        let whole = match (self.form, need) {
            (Form::Distribution, _) => {
                let allowed = self.allowed_when_lit(requirements);
                return self.relaxed(service, columns, allowed, 1.0 + level);
            }
            (Form::TimeInView | Form::Sighting, _) => {
                let needed = match self.form {
                    Form::Sighting => 1.0,
                    _ if need == Need::VOLUME => {
                        (1.0 - self.allowed(requirements)) * (1.0 - ESTIMATE_ERROR)
                    }
                    _ => {
                        (1.0 - requirements.allowance(check).outage)
                            * self.paths_share
                            * (1.0 - ESTIMATE_ERROR)
                    }
                };
                let weights = columns.iter().map(|&column| self.gain(column) / needed).collect();
                return Inequality { weights, least: 1.0 - self.given[0] / needed };
            }
            (_, Need::Availability) => -allowed.ln(),
            (_, Need::NeverOut) => service.paths.into(),
            (_, Need::Length(_)) => 1.0 / (self.mean_limit_s * requirements.stretch_of(check)),
        };
        let wanted = 1.0 + requirements.level_of(check, need);
        Inequality {
            weights: columns.iter().map(|&column| self.gain(column) / whole).collect(),
            least: wanted - self.given[0] / whole,
        }
    }

    /// With the stretch and the margin that some requirements ask for.
    fn stretched_limit_s(&self, requirements: &Requirements) -> f64 {
        // A budget may leave a service with next to nothing, but no limit is endless.
        const MOST_STRETCH: f64 = 1e12;
        self.mean_limit_s * requirements.allowance(self.place.check).stretch.min(MOST_STRETCH)
    }

    fn along(
        &self,
        tangent: &RowTangent,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Inequality {
        let tangent = match tangent {
            RowTangent::Outage(tangent) => tangent,
            RowTangent::Length(tangent) => {
                let (cells, limit_s) = (
                    columns.iter().map(|&own| self.cell_of(own)),
                    self.stretched_limit_s(requirements),
                );
                return tangent.inequality(&self.weights(), &self.given, cells, limit_s);
            }
        };
        let cells = columns.iter().map(|&column| self.place_of(column)).collect_vec();
        let distinct = cells.iter().copied().sorted_unstable().dedup().collect_vec();
        let groups = distinct
            .iter()
            .map(|first| first.map_or(&[][..], |first| &self.cells[first..][..self.width()]));
        let shares = self.shares();
        let Inequality { weights, least } = tangent.inequality(
            &shares,
            &self.given,
            &groups.collect_vec(),
            self.allowed_when_lit(requirements),
        );
        let whole = match self.place.need {
            Need::VOLUME => -(1.0 - self.volume_share.min(0.99)).ln(),
            _ => -requirements.allowed[self.place.check].ln(),
        };
        Inequality {
            weights: cells
                .iter()
                .map(|cell| weights[distinct.partition_point(|other| other < cell)] / whole)
                .collect(),
            least: least / whole,
        }
    }

    fn of_cut(
        &self,
        cut: &DemandCut,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Inequality {
        let Some((cuts, candidates)) = &self.demand else {
            return Inequality { weights: Vec::new(), least: 0.0 };
        };
        let weight = |&column: &usize| self.gain(column) * cuts.gain(cut, candidates[column]);
        Inequality {
            weights: columns.iter().map(weight).collect(),
            least: cuts.least(cut, requirements),
        }
    }

    /// The inequalities that hold besides the latest.
    pub fn earlier_inequalities(
        &self,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Vec<Inequality> {
        if let Some((cuts, _)) = &self.demand {
            return cuts
                .cuts
                .iter()
                .rev()
                .skip(1)
                .map(|cut| self.of_cut(cut, columns, requirements))
                .collect();
        }
        let earlier = self
            .tangents
            .iter()
            .rev()
            .skip(1)
            .filter(|_| self.form != Form::Gains || self.allowed_when_lit(requirements) > 0.0);
        earlier.map(|tangent| self.along(tangent, columns, requirements)).collect()
    }

    /// Adds the tangent at a design that has failed, if the row has such, and says whether that
    /// rules the design out.
    pub fn add_tangent(&mut self, selection: &Selection, requirements: &Requirements) -> bool {
        if selection.iter().any(|&(column, _)| self.gain(column).is_nan()) {
            return false;
        }
        let working = selection
            .iter()
            .map(|&(column, copies)| (column, copies * self.gain(column)))
            .collect_vec();
        if let Some((cuts, candidates)) = &mut self.demand {
            let mix = working.into_iter().map(|(column, count)| (candidates[column], count));
            let mix = mix.into_grouping_map().sum().into_iter().sorted_by_key(|own| own.0);
            return cuts.add_missed_by(&mix.collect_vec(), requirements);
        }
        if matches!(self.form, Form::Rates { .. }) && self.row_places.len() > 1 {
            return self.add_length_tangent(selection, requirements);
        }
        let Some(GainsByMoment { shares, given, allowed }) = self.by_moment(requirements) else {
            return false;
        };
        let groups = selection.iter().map(|&(column, copies)| (self.cell_of(column), copies));
        let (tangent, log_outage) = Tangent::at(&shares, groups.chain([(given, 1.0)]), allowed);
        self.tangents.push(RowTangent::Outage(tangent));
        log_outage > allowed.ln() + CLEAR_CUT
    }

    fn add_length_tangent(&mut self, selection: &Selection, requirements: &Requirements) -> bool {
        let mut sums = self.given.clone();
        for &(column, copies) in selection {
            sums.iter_mut().zip(self.cell_of(column)).for_each(|(sum, own)| *sum += copies * own);
        }
        let (weights, limit_s) = (self.weights(), self.stretched_limit_s(requirements));
        let tangent = LengthTangent::at(&weights, &sums, limit_s);
        let lacking = tangent.inequality(&weights, &sums, std::iter::empty(), limit_s).least;
        // One that does not cut its design off would only make the program larger.
        self.tangents.extend((lacking > CLEAR_CUT).then_some(RowTangent::Length(tangent)));
        lacking > CLEAR_CUT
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
