//! The rows found so far, the exact check that finds more, and the program that they make.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;
use rayon::prelude::*;

use super::envelope::Inequality;
use super::inspection::{Finding, Inspection};
use super::launch_cuts::LaunchCut;
use super::limit::{Bounded, Limit};
use super::model::{Model, Selection};
use super::objective::{Goal, Objective};
use super::program::{Constraint, Numbers, Program};
use super::rows::Row;
use super::terms::Terms;
use crate::cutoff::Cutoff;
use crate::design::Shipment;
use crate::estimate::{Allowance, Depth, Estimator, GroupCopies, Need};
use crate::limits;
use crate::progress::Progress;
use std::ops::Range;

/// The solver drops smaller coefficients, which could cut off a sound design; they are raised to this instead.
const SMALLEST_WEIGHT: f64 = 1e-8;
/// Fewer are left for the solver to thin out, so that a small program is exported whole.
const MANY_COLUMNS: usize = 100;
/// Few rows bind, so few are added at a time, or half as many as there are. In a plan, about one binds in each step.
const ROWS_ADDED: usize = 8;
const ROWS_ADDED_TO_PLAN: usize = 100;
/// A need with less margin than this tends to bind in a later answer, so it gets its row at once.
pub const NEARLY_BINDING: f64 = 0.02;
/// The solver's values are whole to within this.
const WHOLE_TOLERANCE: f64 = 1e-7;
const CHECK_GRACE: Duration = Duration::from_millis(500);
/// The most that one solve may raise the margin by.
pub const MOST_RISE: f64 = 10.0;

/// A design that a row's inequality let through and the exact check did not. Nothing smaller can pass either.
struct Rejected {
    row: usize,
    allowance: Allowance,
    selection: Selection,
}

/// A program, and what its first variables and constraints stand for.
pub struct Formulation {
    pub program: Program,
    pub columns: Vec<usize>,
    /// The rows behind the first constraints.
    pub rows: Vec<usize>,
    /// The margin gained, where that is the goal.
    pub rise: Option<usize>,
    /// The constraints that are limits. Those before are needs, and those after only cut off what the others would let through.
    pub limits: Range<usize>,
    /// The constraints from this one on exclude rejected designs.
    pub first_exclusion: usize,
}

pub struct Relaxation<'a> {
    pub estimator: &'a Estimator<'a>,
    pub model: Model,
    pub rows: Vec<Row>,
    pub(super) cuts: Vec<LaunchCut>,
    rejected: Vec<Rejected>,
    /// A design was set aside without being shown to fail, so later bounds prove nothing.
    pub is_unproved: bool,
    pub cutoff: Cutoff,
    /// How long a search for places goes on without finding better, in seconds of a usual core.
    pub patience_s: f64,
    /// Under a budget, the share of each `max_revisit` that the placed design is shown to keep.
    pub revisit_share: Option<f64>,
    /// The longest that an exact check has taken. The report needs a few more of them.
    slowest_check: Mutex<Duration>,
    pub progress: &'a Progress,
}

impl<'a> Relaxation<'a> {
    pub fn new(estimator: &'a Estimator<'a>, model: Model, progress: &'a Progress) -> Self {
        Self {
            estimator,
            model,
            rows: Vec::new(),
            cuts: Vec::new(),
            rejected: Vec::new(),
            is_unproved: false,
            cutoff: progress.cutoff.clone(),
            patience_s: 0.0,
            revisit_share: None,
            slowest_check: Mutex::default(),
            progress,
        }
    }

    /// Another search, with the same time and patience.
    pub fn for_model<'b>(&self, estimator: &'b Estimator<'b>, model: Model) -> Relaxation<'b>
    where
        'a: 'b,
    {
        Relaxation {
            cutoff: self.cutoff.clone(),
            patience_s: self.patience_s,
            ..Relaxation::new(estimator, model, self.progress)
        }
    }

    /// Runs a job with only a share of the time that is left.
    pub fn for_share<T>(&mut self, share: f64, job: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.cutoff.clone();
        self.cutoff = whole.share(share);
        let result = job(self);
        self.cutoff = whole;
        result
    }

    pub fn seconds_left(&self) -> f64 {
        self.cutoff.seconds_left()
    }

    pub fn rejections(&self) -> usize {
        self.rejected.len()
    }

    /// The designs that have been ruled out one by one, in either way.
    pub fn exclusions(&self) -> usize {
        self.rejected.len() + self.rows.iter().map(Row::tangents).sum::<usize>()
    }

    pub fn slowest_check(&self) -> Duration {
        *self.slowest_check.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The exact check. It has a moment even after the cutoff, so that the solver's last answer is not lost.
    pub fn inspect(&self, selection: &Selection, terms: &Terms, depth: Depth) -> Inspection {
        self.inspect_groups(&self.model.groups(selection), terms, depth)
    }

    /// The same, for groups that need not be columns.
    pub fn inspect_groups(&self, groups: &[GroupCopies], terms: &Terms, depth: Depth) -> Inspection {
        let (begun, cutoff) = (Instant::now(), self.cutoff.with_grace(CHECK_GRACE));
        let findings = self.estimator.meter.before(&cutoff, || self.findings(groups, terms, depth));
        let slowest = self.slowest_check().max(begun.elapsed());
        *self.slowest_check.lock().unwrap_or_else(PoisonError::into_inner) = slowest;
        findings.map_or_else(Inspection::unfinished, Inspection::new)
    }

    fn findings(&self, groups: &[GroupCopies], terms: &Terms, depth: Depth) -> Vec<Finding> {
        let checks = &self.model.checks;
        let due: Vec<usize> = (0..checks.len()).filter(|&check| terms.checks[check]).collect();
        self.progress.begin("checking a design", due.len() as u64);
        due.iter()
            .map(|&check| checks[check].at_s.to_bits())
            .unique()
            .for_each(|at| self.estimator.measure_stations(groups, f64::from_bits(at)));
        let inspect_one = |&check: &usize| {
            let (service, at_s) = (checks[check].service, checks[check].at_s);
            let slacks = self.estimator.slacks(service, groups, at_s, terms.allowance(check), depth);
            self.progress.advance(1);
            slacks.into_iter().map(move |slack| Finding { check, slack })
        };
        due.par_iter().flat_map_iter(inspect_one).collect()
    }

    pub fn row_of(&self, &Finding { check, slack }: &Finding) -> Option<usize> {
        self.rows.iter().position(|row| (row.check, row.target, row.need) == (check, slack.target, slack.need))
    }

    /// Makes rows of the worst needs with a margin below `below`, and says whether any was new.
    pub fn add_rows(&mut self, inspection: &Inspection, below: f64) -> bool {
        let before = self.rows.len();
        // A row costs a search dearly, so it takes one place of a region at a time.
        let (is_search, mut seen) = (self.model.has_search(), HashSet::new());
        let most_added = if self.model.schedule.is_some() { ROWS_ADDED_TO_PLAN } else { ROWS_ADDED }.max(before / 2);
        for finding @ Finding { check, slack } in inspection.below(below) {
            if self.rows.len() < before + most_added
                && self.row_of(finding).is_none()
                && (seen.insert((*check, slack.need)) || !is_search)
            {
                self.rows.push(Row::new(self.estimator, &self.model, *check, slack.target, slack.need));
            }
        }
        self.rows.len() > before
    }

    /// Makes sure that a design which failed the exact check is not proposed again.
    pub fn learn(&mut self, selection: &Selection, inspection: &Inspection, terms: &Terms, below: f64) {
        let missed = inspection.missed().filter_map(|finding| Some((self.row_of(finding)?, finding))).collect_vec();
        let cuts = missed.iter().filter(|(row, _)| self.rows[*row].add_tangent(selection, terms)).count();
        if let Some(&(row, finding)) = missed.first().filter(|_| cuts == 0) {
            self.is_unproved |= !finding.slack.certain;
            self.rejected.push(Rejected {
                row,
                allowance: terms.allowance(self.rows[row].check),
                selection: selection.clone(),
            });
        }
        self.add_rows(inspection, below);
    }

    /// The first limit that a purchase breaks.
    pub fn broken_limit<'t>(&self, selection: &Selection, terms: &'t Terms) -> Option<&'t Limit> {
        terms.limits.iter().find(|limit| {
            !(limit.least..=limit.ceiling()).contains(&self.model.total(selection, |column| limit.usage(column)))
        })
    }

    pub fn is_sound(&self, selection: &Selection, inspection: &Inspection, terms: &Terms) -> bool {
        inspection.holds() && self.broken_limit(selection, terms).is_none()
    }

    /// Those whose rows are all among the terms. `None` if the cutoff came first.
    fn launch_cuts(&mut self, columns: &[usize], terms: &Terms) -> Option<Vec<Inequality>> {
        let rows = self.cuts.iter().flat_map(LaunchCut::rows);
        let needed = rows.filter(|&row| self.rows[row].is_among(terms)).unique().collect_vec();
        let known =
            needed.into_iter().map(|row| Some((row, self.inequality(row, columns, terms)?))).collect::<Option<_>>()?;
        let first_steps = if self.cuts.is_empty() { Vec::new() } else { self.model.first_steps(columns) };
        Some(self.cuts.iter().filter_map(|cut| cut.inequality(&known, &first_steps)).collect())
    }

    /// A row's inequality over some columns; `None` if the cutoff came first.
    pub fn inequality(&mut self, row: usize, columns: &[usize], terms: &Terms) -> Option<Inequality> {
        let row = &mut self.rows[row];
        let service = row.target.service;
        row.fill(self.estimator, &self.model, columns, &self.cutoff, self.progress)
            .then(|| row.inequality(&self.estimator.problem.services[service], columns, terms))
    }

    /// Drops the columns that no design under the cap can hold: such a design would also pay for the rest of each
    /// row at that row's best rate. Each row then has fewer columns to work out than the one before.
    fn affordable(&mut self, mut columns: Vec<usize>, rows: &[usize], terms: &Terms) -> Option<Vec<usize>> {
        let Some((objective, cap)) = terms.cap().map(|(objective, cap)| (objective, cap * (1.0 + 1e-9))) else {
            return Some(columns);
        };
        columns.retain(|&column| self.model.columns[column].price(objective) <= cap);
        for &row in rows {
            let Inequality { weights, least } = self.inequality(row, &columns, terms)?;
            let prices = columns.iter().map(|&column| self.model.columns[column].price(objective));
            let rate = prices
                .clone()
                .zip(&weights)
                .map(|(price, weight)| price / weight.min(least))
                .filter(|rate| !rate.is_nan())
                .fold(f64::INFINITY, f64::min);
            let fits =
                |price: f64, weight: f64| least <= 0.0 || weight >= least || price + (least - weight) * rate <= cap;
            columns = itertools::izip!(&columns, prices, weights)
                .filter(|&(_, price, weight)| fits(price, weight))
                .map(|kept| *kept.0)
                .collect();
        }
        Some(columns)
    }

    /// Leaves out each column that another of the same size, launches and date matches in every row and in cost.
    fn undominated(&self, columns: Vec<usize>, rows: &[usize], terms: &Terms) -> Vec<usize> {
        let has_placed = self.model.columns[self.model.listed..].iter().any(|column| column.option.is_placed());
        if columns.len() < MANY_COLUMNS
            || self.is_unproved
            || has_placed
            || !rows.iter().all(|&row| self.rows[row].is_exact())
        {
            return columns;
        }
        let matches = |a: usize, b: usize| {
            self.model.columns[a].present_cost <= self.model.columns[b].present_cost
                && rows.iter().all(|&row| self.rows[row].gain(a) >= self.rows[row].gain(b))
        };
        let limited: HashSet<usize> = terms
            .limits
            .iter()
            .filter_map(|limit| if let Bounded::Entry(entry) = limit.on { Some(entry) } else { None })
            .collect();
        let mut fronts: HashMap<_, Vec<usize>> = HashMap::new();
        for index in columns {
            let column = &self.model.columns[index];
            let kind = (
                limited.get(&column.entry),
                column.option.satellites(),
                &column.option.launches,
                column.outlays.iter().map(|outlay| (outlay.step, outlay.vehicle)).collect_vec(),
                column.option.stock.iter().map(Shipment::satellites).collect_vec(),
            );
            let front = fronts.entry(kind).or_default();
            if !front.iter().any(|&other| matches(other, index)) {
                front.retain(|&other| !matches(index, other));
                front.push(index);
            }
        }
        fronts.into_values().flatten().sorted().collect()
    }

    /// The program over the rows so far; `None` if the cutoff came first.
    pub fn formulate(&mut self, offered: &[usize], terms: &Terms, goal: Goal) -> Option<Formulation> {
        let rows: Vec<usize> = (0..self.rows.len()).filter(|&row| self.rows[row].is_among(terms)).collect();
        let columns = self.affordable(offered.to_vec(), &rows, terms)?;
        for &row in &rows {
            self.rows[row].fill(self.estimator, &self.model, &columns, &self.cutoff, self.progress).then_some(())?;
        }
        let columns = self.undominated(columns, &rows, terms);
        let mut program = Program::default();
        for column in columns.iter().map(|&column| &self.model.columns[column]) {
            let cost = if let Goal::Least(objective) = goal { column.price(objective) } else { 0.0 };
            program.add_variable(cost, (limits::SATELLITES / column.option.satellites()).into(), Numbers::Whole);
        }
        let rise = (goal == Goal::Margin).then(|| program.add_variable(-1.0, MOST_RISE, Numbers::Fractional));
        for &row in &rows {
            let inequality = self.inequality(row, &columns, terms)?;
            let rise = rise.filter(|_| {
                self.rows[row].need == Need::Availability && (inequality.least > 0.0 || self.rows[row].is_exact())
            });
            require(inequality, rise, &mut program);
        }
        for earlier in rows.iter().flat_map(|&row| self.rows[row].earlier_inequalities(&columns, terms)) {
            require(earlier, None, &mut program);
        }
        let first_limit = program.constraints.len();
        let largest = Limit::at_most(Bounded::Total(Objective::Satellites), limits::SATELLITES.into());
        for limit in terms.limits.iter().chain([&largest]) {
            let usages = columns.iter().map(|&column| limit.usage(&self.model.columns[column])).enumerate();
            program.constraints.push(Constraint {
                terms: usages.filter(|(_, usage)| *usage > 0.0).collect(),
                least: limit.least,
                most: limit.ceiling(),
            });
        }
        let limits = first_limit..program.constraints.len();
        if goal != Goal::Margin {
            self.launch_cuts(&columns, terms)?.into_iter().for_each(|cut| require(cut, None, &mut program));
        }
        let first_exclusion = program.constraints.len();
        let applies = |each: &&Rejected| {
            let (now, then) = (terms.allowance(self.rows[each.row].check), each.allowance);
            self.rows[each.row].is_among(terms) && now.outage <= then.outage && now.stretch <= then.stretch
        };
        self.rejected.iter().filter(applies).for_each(|rejected| self.exclude(rejected, &columns, &mut program));
        Some(Formulation { program, columns, rows, rise, limits, first_exclusion })
    }

    /// The same, and `None` also if no time is left to solve it.
    pub fn formulate_in_time(&mut self, offered: &[usize], terms: &Terms, goal: Goal) -> Option<Formulation> {
        self.formulate(offered, terms, goal).filter(|_| self.seconds_left() > 0.0)
    }

    /// Asks for more of some column that helps the row than the rejected design had.
    fn exclude(&self, rejected: &Rejected, columns: &[usize], program: &mut Program) {
        let mut ways = Vec::new();
        for (variable, &column) in
            columns.iter().enumerate().filter(|(_, column)| self.rows[rejected.row].is_helped_by(**column))
        {
            match rejected.selection.iter().find(|(bought, _)| *bought == column) {
                None => ways.push((variable, 1.0)),
                Some((_, copies)) => {
                    let has_more = program.add_variable(0.0, 1.0, Numbers::Whole);
                    program.at_least(vec![(variable, 1.0), (has_more, -(copies + 1.0))], 0.0);
                    ways.push((has_more, 1.0));
                }
            }
        }
        program.at_least(ways, 1.0);
    }
}

fn require(Inequality { weights, least }: Inequality, rise: Option<usize>, program: &mut Program) {
    // More than the whole row is of no use, and clipping there loses no whole-number design.
    let enough = least + if rise.is_some() { MOST_RISE } else { 0.0 };
    let useful = weights.into_iter().enumerate().filter(|&(_, weight)| weight > 0.0 && enough > 0.0);
    let weighted = useful.map(|(variable, weight)| (variable, weight.min(enough).max(SMALLEST_WEIGHT)));
    program.at_least(weighted.chain(rise.map(|rise| (rise, -1.0))).collect(), (least - 1e-12).max(-MOST_RISE));
}

impl Formulation {
    /// The purchase in a solver's values, rounded unless they are a relaxation's.
    pub fn selection(&self, values: &[f64], numbers: Numbers) -> Selection {
        let copies = values.iter().map(|&value| {
            if numbers == Numbers::Fractional && (value - value.round()).abs() > WHOLE_TOLERANCE {
                value
            } else {
                value.round()
            }
        });
        self.columns.iter().copied().zip(copies).filter(|&(_, copies)| copies > 0.0).collect()
    }

    /// A purchase as a starting point, where the program has all its columns and no helper variables.
    pub fn start(&self, selection: &Selection) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.columns.len() + usize::from(self.rise.is_some())];
        for (column, copies) in selection {
            values[self.columns.binary_search(column).ok()?] = *copies;
        }
        (values.len() == self.program.variables.len()).then_some(values)
    }
}
