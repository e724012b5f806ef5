//! A row of the integer program: one need of one service at one place and time, as linear
//! inequalities that every sound design satisfies.
//!
//! A row keeps a *cell* for each column: the few numbers, laid out as its [`Form`] says, that
//! describe what one copy of the column gives there. `cells` estimates and stores those,
//! `inequalities` turns them into constraints, and `cuts` tightens the row where a design has
//! failed. `single_satellites` has a cheaper, weaker inequality for pruning.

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

/// One need at one place, with what each column gives towards it.
pub struct Row {
    pub place: HardPlace,
    form: Form,
    /// The row's one place, or the places that stand for a whole region.
    row_places: Vec<RowPlace>,
    /// The limit on the mean outage that follows from the need; infinite unless the need is a limit
    /// on lengths.
    mean_limit_s: f64,
    /// The cell of the satellites that fly already.
    given: Vec<f64>,
    /// The cells that have been estimated, end to end. Each has as many numbers as `given`.
    cells: Vec<f64>,
    /// For each column of the model, the index of its cell in `cells`, once it has one.
    cell_indices: Vec<Option<u32>>,
    /// The last inequality that was made for several paths, with the allowed outage and the columns
    /// that it was made for.
    last_envelope: Option<(f64, Vec<usize>, Inequality)>,
    /// The tangents, if the form has them: an initial one, and then those at designs that have
    /// failed.
    tangents: Vec<RowTangent>,
    /// The daily volume that the service needs, as a share of what its top rate gives in a day.
    volume_share: f64,
    /// For a demand that needs a flow: its cuts, which take the place of tangents, and the
    /// candidate of each column.
    demand: Option<(DemandCuts, Vec<usize>)>,
    /// The share of its paths that the service needs. It is 1 unless a demand needs only a part of
    /// the last path.
    paths_share: f64,
    /// The cell of one satellite of each candidate, for [`Self::by_single_satellites`].
    singles: FxHashMap<usize, Vec<f64>>,
}

/// A tangent to a convex need: a mean outage over moments, or a mean length of outages over places.
enum RowTangent {
    Outage(Tangent),
    Length(LengthTangent),
}

/// A need in its true, convex form: Σ share · exp(−gain) over the moments is at most `allowed`.
pub struct GainsByMoment<'r> {
    /// The share of each moment of each place, among the instants that the Sun leaves open.
    pub shares: Vec<f64>,
    /// The gain at each moment from the satellites that fly already. Each copy of a column adds its
    /// cell to this.
    pub given: &'r [f64],
    /// The outage that is allowed at the instants that the Sun leaves open.
    pub allowed: f64,
}

/// A tangent must cut a design off by this much, or the solver's tolerance might let the design
/// through again. It is in nepers for an outage, and a share of the limit for a length.
const CLEAR_CUT: f64 = 1e-4;

/// Equal cells share their storage if they have more numbers than this.
const WIDE_CELL: usize = 16;

/// A few flights may show a longest outage that is too short by this factor.
const LUCKY_FLIGHTS: f64 = 1.25;
/// The estimate of a group may exceed the sum for its single satellites by this factor.
const SINGLES_SPARE: f64 = 1.01;
/// A bound from the time in view allows for an estimate that is off by this share.
const ESTIMATE_ERROR: f64 = 1e-4;

/// Returns the limit on the mean outage that a need implies, or infinity if it is no limit on
/// lengths.
///
/// A limit L on the longest outage gives L / (1 − L / window), widened by [`LUCKY_FLIGHTS`]. That
/// is because the longest outage in a window is at least the time out, divided by one more than the
/// number of outages that begin in the window.
fn mean_limit_s(service: &Service, need: Need, window_s: f64) -> f64 {
    let Need::Length(statistic) = need else { return f64::INFINITY };
    let limit_s = service.length_limit_s(statistic).unwrap_or(f64::INFINITY);
    match statistic {
        Statistic::Longest => LUCKY_FLIGHTS * limit_s / (1.0 - limit_s / window_s).max(1e-3),
        Statistic::Mean | Statistic::Median | Statistic::Transfer => limit_s,
    }
}

impl Row {
    /// Makes the row for one need at one place. It has no cells until [`Self::fill`] is called.
    pub fn new(context: &Context, place: HardPlace) -> Self {
        let HardPlace { check, target, need } = place;
        let estimator = context.estimator;
        let at_s = context.model.checks[check].at_s;
        let problem = context.problem();
        let service = &context.problem().services[target.service];
        let (form, row_places) = Form::of(context, place);
        let given_at = |row_place: &RowPlace| match need {
            _ if form == Form::Satellites => vec![0.0],
            Need::NeverOut => vec![estimator.always_given(row_place.target, &[], at_s).into()],
            _ => {
                let counts = row_place.viewpoint(estimator).by_moment(&[], at_s);
                form.numbers(need, service.paths as usize, row_place, &counts)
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
            cell_indices: Vec::new(),
            last_envelope: None,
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

    /// Returns how many numbers a cell has.
    fn width(&self) -> usize {
        self.given.len()
    }

    /// Returns the weight of each of the row's places.
    fn weights(&self) -> Vec<f64> {
        self.row_places.iter().map(|place| place.weight).collect()
    }

    /// Returns the share of each moment of each place, among all the instants that the Sun leaves
    /// open.
    fn shares(&self) -> Vec<f64> {
        let lit = (1.0 - self.unlit_share()).max(f64::MIN_POSITIVE);
        let of_place = |place: &RowPlace| {
            let of_all = if self.row_places.len() == 1 {
                1.0
            } else {
                place.weight * (1.0 - place.unlit_share()) / lit
            };
            place.shares().into_iter().map(move |share| of_all * share)
        };
        self.row_places.iter().flat_map(of_place).collect()
    }

    /// Whether a further satellite never harms the need; see [`Form::is_monotone`].
    pub fn is_monotone(&self) -> bool {
        self.form.is_monotone(self.place.need)
    }

    /// Whether the row's weights say how much each column helps, and not just whether it does.
    pub fn is_guide(&self) -> bool {
        self.form != Form::Sighting
    }

    /// Whether the requirements include the row's need.
    pub fn is_among(&self, requirements: &Requirements) -> bool {
        requirements.includes(self.place.check, self.place.need)
    }

    /// Whether the inequality is the need itself, and not a relaxation of it.
    pub fn is_exact(&self) -> bool {
        self.form == Form::Exact
    }

    /// Returns the outage that the Sun alone causes. It is 0 unless the row is worked out by
    /// moments.
    fn unlit_share(&self) -> f64 {
        self.row_places.iter().map(|place| place.weight * place.unlit_share()).sum()
    }

    /// Returns the outage that the requirements allow at their level of margin. For a volume, it is
    /// the mean share of the top rate that may be missing.
    fn allowed(&self, requirements: &Requirements) -> f64 {
        let check = self.place.check;
        if self.place.need == Need::VOLUME {
            // A budget may leave a service with next to nothing, but not with nothing.
            return 1.0 - (self.volume_share / requirements.allowance(check).stretch).max(1e-12);
        }
        requirements.allowed[check].powf(1.0 + requirements.level)
    }

    /// Returns the outage that is allowed at the instants that the Sun leaves open, which is
    /// (allowed − unlit) / (1 − unlit). It is zero or less if the Sun leaves too few.
    fn allowed_when_lit(&self, requirements: &Requirements) -> f64 {
        let allowed = self.allowed(requirements);
        let unlit = self.unlit_share();
        if unlit < 1.0 { (allowed - unlit) / (1.0 - unlit) } else { 0.0 }
    }

    /// Returns the need in its convex form. `None` unless the row has the form [`Form::Gains`] and
    /// the Sun leaves it possible to meet.
    pub fn by_moment(&self, requirements: &Requirements) -> Option<GainsByMoment<'_>> {
        let allowed = self.allowed_when_lit(requirements);
        (self.form == Form::Gains && allowed > 0.0).then(|| GainsByMoment {
            shares: self.shares(),
            given: &self.given,
            allowed,
        })
    }

    /// Returns where a column's cell starts in `cells`, if it has been estimated.
    fn cell_start(&self, column: usize) -> Option<usize> {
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

    /// Returns a weaker inequality for a limit on lengths, which needs no cells of columns.
    ///
    /// It rests on the fact that no group gives more than its satellites do one by one. Where those
    /// seldom overlap, as an imager's do, it is nearly the row itself. `None` for a row that it
    /// does not suit, or if the cutoff comes first.
    pub fn by_single_satellites(
        &mut self,
        context: &Context,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Option<Inequality> {
        let estimator = context.estimator;
        let problem = context.problem();
        let HardPlace { target, need, .. } = self.place;
        let changes_orbit = context.model.schedule.is_some() && problem.satellite.sinks();
        if !matches!(self.form, Form::Exact | Form::Rates { .. })
            || !need.is_length()
            || problem.has_flying_satellites()
            || changes_orbit
        {
            return None;
        }
        let column_at = |&column: &usize| &context.model.columns[column];
        let candidates = columns.iter().map(|column| column_at(column).option.candidate).unique();
        let missing =
            candidates.filter(|candidate| !self.singles.contains_key(candidate)).collect_vec();
        let rates = |&candidate: &usize| {
            let single = GroupOption::unlaunched(candidate, Formation::SINGLE);
            let work_us = estimator.nominal_count_us(target.service, &single);
            context.spend((work_us * self.row_places.len() as f64) as Work);
            let group = GroupCopies::new(&single, Timing::default(), 1.0);
            let form = Form::ANY_RATES;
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
        let nothing = vec![0.0; 2 * self.row_places.len()];
        let limit_s = self.stretched_limit_s(requirements);
        let Inequality { weights, least } =
            tangent.inequality(&self.weights(), &nothing, cells.into_iter(), limit_s);
        let per_satellite: FxHashMap<usize, f64> = candidates.into_iter().zip(weights).collect();
        let weight = |column: &Column| match problem.placement_of(column.option.candidate) {
            Placement::AtRandom => {
                SINGLES_SPARE
                    * f64::from(column.satellites)
                    * per_satellite[&column.option.candidate]
            }
            // A satellite in a given plane or at a chosen place may do better than a random one.
            _ => f64::INFINITY,
        };
        Some(Inequality { weights: columns.iter().map(column_at).map(weight).collect(), least })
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

    /// Returns the row's latest inequality over some columns, whose cells must have been filled.
    ///
    /// Where the row is exact, a column's weight is its gain over the whole need. For an
    /// availability q that is log d(0) / log(1 − q), as under "Groups" in `docs/model.md`.
    pub fn inequality(
        &mut self,
        service: &Service,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Inequality {
        let allowed = requirements.allowed[self.place.check];
        let level = requirements.level;
        let HardPlace { check, need, .. } = self.place;
        if let Some(latest) = self.demand.as_ref().and_then(|(cuts, _)| cuts.cuts.last()) {
            return self.cut_inequality(latest, columns, requirements);
        }
        if matches!(need, Need::Availability | Need::VOLUME)
            && self.allowed_when_lit(requirements) <= 0.0
        {
            return Inequality { weights: vec![0.0; columns.len()], least: 1.0 };
        }
        if let Some(latest) = self.tangents.last() {
            return self.tangent_inequality(latest, columns, requirements);
        }
        let whole = match (self.form, need) {
            (Form::Distribution, _) => {
                let allowed = self.allowed_when_lit(requirements);
                return self.envelope_inequality(service, columns, allowed, 1.0 + level);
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

    /// Returns the limit on the mean outage, with the stretch and the margin that the requirements
    /// ask for.
    fn stretched_limit_s(&self, requirements: &Requirements) -> f64 {
        // A budget may leave a service with next to nothing, but the limit must stay finite.
        const MOST_STRETCH: f64 = 1e12;
        self.mean_limit_s * requirements.allowance(self.place.check).stretch.min(MOST_STRETCH)
    }

    /// Returns the inequality of one tangent over some columns, scaled so that the whole need is
    /// about 1.
    fn tangent_inequality(
        &self,
        tangent: &RowTangent,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Inequality {
        let tangent = match tangent {
            RowTangent::Outage(tangent) => tangent,
            RowTangent::Length(tangent) => {
                let cells = columns.iter().map(|&column| self.cell_of(column));
                let limit_s = self.stretched_limit_s(requirements);
                return tangent.inequality(&self.weights(), &self.given, cells, limit_s);
            }
        };
        let cells = columns.iter().map(|&column| self.cell_start(column)).collect_vec();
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

    /// Returns the inequality of one of a demand's cuts over some columns.
    fn cut_inequality(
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

    /// Returns the inequalities of all the tangents or cuts before the latest, which hold as well.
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
                .map(|cut| self.cut_inequality(cut, columns, requirements))
                .collect();
        }
        let can_be_met = self.form != Form::Gains || self.allowed_when_lit(requirements) > 0.0;
        if !can_be_met {
            return Vec::new();
        }
        let earlier = self.tangents.iter().rev().skip(1);
        earlier.map(|tangent| self.tangent_inequality(tangent, columns, requirements)).collect()
    }

    /// Adds the tangent at a design that has failed, or for a demand, the cuts that the design
    /// breaks. Returns whether that rules the design out, which it never does in a row of another
    /// form.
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
            let mix = mix
                .into_grouping_map()
                .sum()
                .into_iter()
                .sorted_by_key(|&(candidate, _)| candidate);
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

    /// Adds the tangent to the mean length of outages at a design, if it cuts the design off.
    /// Returns whether it does.
    fn add_length_tangent(&mut self, selection: &Selection, requirements: &Requirements) -> bool {
        let mut sums = self.given.clone();
        for &(column, copies) in selection {
            sums.iter_mut()
                .zip(self.cell_of(column))
                .for_each(|(sum, figure)| *sum += copies * figure);
        }
        let weights = self.weights();
        let limit_s = self.stretched_limit_s(requirements);
        let tangent = LengthTangent::at(&weights, &sums, limit_s);
        let lacking = tangent.inequality(&weights, &sums, std::iter::empty(), limit_s).least;
        // A tangent that does not cut its design off would only make the program larger.
        let cuts_off = lacking > CLEAR_CUT;
        if cuts_off {
            self.tangents.push(RowTangent::Length(tangent));
        }
        cuts_off
    }

    /// Returns the knapsack inequality for several paths, multiplied by `scale`. The last one is
    /// cached, since it is slow to make.
    fn envelope_inequality(
        &mut self,
        service: &Service,
        columns: &[usize],
        allowed: f64,
        scale: f64,
    ) -> Inequality {
        if let Some((last_allowed, last_columns, inequality)) = &self.last_envelope
            && *last_allowed == allowed
            && last_columns == columns
        {
            return inequality.clone();
        }
        let groups: Vec<&[f64]> = columns.iter().map(|&column| self.cell_of(column)).collect();
        let Inequality { weights, least } =
            envelope::inequality(service, &self.given, &groups, allowed);
        let scaled = Inequality {
            weights: weights.iter().map(|weight| weight * scale).collect(),
            least: least * scale,
        };
        self.last_envelope = Some((allowed, columns.to_vec(), scaled.clone()));
        scaled
    }
}
