//! Repair heuristics, which turn a design that just fails into one that passes the exact check.
//! They give the search a design to beat, and prove no bound.

use itertools::Itertools;

use crate::error::Error;
use crate::limits;
use crate::optimize::envelope::Inequality;
use crate::optimize::formulation::Formulation;
use crate::optimize::inspection::Inspection;
use crate::optimize::limit::Limit;
use crate::optimize::master::Master;
use crate::optimize::model::Selection;
use crate::optimize::program::{Effort, Numbers};
use crate::optimize::requirements::Requirements;
use crate::optimize::tuning::TUNING;

/// The most times that [`Repair::overshoot`] tightens the rows and solves again.
const MOST_RAISES: usize = 25;
/// The least by which one such round tightens a row.
const LEAST_RAISE: f64 = 1e-4;
/// The effort for each tightened program, which need only be solved roughly.
const RAISED_EFFORT: Effort = Effort {
    most_work: TUNING.rough_solve,
    relative_gap: 1e-3,
    nodes: Some(500),
    numbers: Numbers::Whole,
};

/// The most rounds of adding copies and checking again before a repair is given up.
const MOST_REPAIRS: usize = 30;
/// The most copies that a repair adds between two exact checks.
const MOST_ADDED: usize = 1000;

/// The most designs of a single column that [`Repair::try_unmixed`] tries.
const MOST_UNMIXED: usize = 8;

/// The repair heuristics. Each of them proposes the designs that it makes to the master.
pub struct Repair<'r, 'a> {
    pub master: &'r mut Master<'a>,
    /// The columns that a repair may add, in ascending order.
    pub columns: &'r [usize],
    pub requirements: &'r Requirements,
}

impl Repair<'_, '_> {
    /// The inequality of one row over the columns that may be added. `None` if the cutoff came
    /// first.
    fn inequality(&mut self, row: usize) -> Option<Inequality> {
        self.master.relaxation.inequality(
            &self.master.context,
            row,
            self.columns,
            self.requirements,
        )
    }

    fn must_stop(&self) -> bool {
        self.master.is_out_of_work() || self.master.context.cutoff.has_come()
    }

    /// Solves a copy of the program again and again. Each time, the rows that let a failing design
    /// through are tightened past what that design reached, by half of the margin that it lacked.
    /// If no row can be tightened, or the work runs out, the last design is repaired by adding to
    /// it.
    pub fn overshoot(&mut self, formulation: &Formulation) -> Result<(), Error> {
        let mut program = formulation.program.clone();
        program.constraints.truncate(formulation.first_with_helpers);
        program.variables.truncate(formulation.columns.len());
        for _ in 0..MOST_RAISES {
            let Some(values) = self.master.context.solve(&program, RAISED_EFFORT, None)?.values
            else {
                break;
            };
            let design = formulation.selection(&values, Numbers::Whole);
            let inspection = self.master.propose(design.clone())?;
            let mut is_raised = false;
            for finding in inspection.missed() {
                let row = self.master.relaxation.row_of(finding);
                if let Some(index) = formulation.rows.iter().position(|&known| Some(known) == row) {
                    let row = &mut program.constraints[index];
                    let reached: f64 =
                        row.terms.iter().map(|&(variable, weight)| weight * values[variable]).sum();
                    row.least = reached + (-0.5 * finding.slack.margin).max(LEAST_RAISE);
                    is_raised = true;
                }
            }
            if !is_raised || self.must_stop() {
                return self.add_until_sound(design, inspection);
            }
        }
        Ok(())
    }

    /// Repairs the cheapest designs that consist of copies of a single column. Where a service
    /// needs several paths, the rows are exact only for such designs.
    pub fn try_unmixed(&mut self, formulation: &Formulation) -> Result<(), Error> {
        let mut copies = vec![0.0; self.columns.len()];
        for &row in &formulation.rows {
            let Some(Inequality { weights, least }) = self.inequality(row) else { return Ok(()) };
            let is_exact = self.master.relaxation.rows[row].is_exact();
            let needed = if is_exact { least } else { least.max(1.0) };
            if least > 0.0 {
                for (copies, weight) in copies.iter_mut().zip(weights) {
                    *copies = (needed / weight).ceil().max(*copies);
                }
            }
        }
        let model = &self.master.context.model;
        let designs =
            self.columns.iter().copied().zip(copies).map(|bought| vec![bought]).filter(|design| {
                (1.0..=f64::from(limits::SATELLITES)).contains(&design[0].1)
                    && self
                        .requirements
                        .broken_limit(self.master.context.problem(), model.bought(design))
                        .is_none()
            });
        let price = |design: &Selection| model.price(design, self.master.objective());
        for design in
            designs.k_smallest_by(MOST_UNMIXED, |a, b| price(a).total_cmp(&price(b))).collect_vec()
        {
            let context = &self.master.context;
            let work = context.work_to_inspect(&context.model.groups(&design), self.requirements);
            // A column that hardly helps makes a design so large that its check would take all the
            // work.
            if work <= self.master.task.allowance && !self.must_stop() {
                self.round_down(design)?;
            }
        }
        Ok(())
    }

    /// Rounds the copies of a fractional design down, and then adds to it until it passes.
    pub fn round_down(&mut self, mut design: Selection) -> Result<(), Error> {
        design.iter_mut().for_each(|(_, copies)| *copies = (*copies + 1e-6).floor());
        design.retain(|(_, copies)| *copies > 0.0);
        let inspection = self.master.propose(design.clone())?;
        self.add_until_sound(design, inspection)
    }

    /// Adds copies to a design that falls short, and checks it again, until it passes the exact
    /// check or the repair is given up. `inspection` is the exact check of the design as it is
    /// given.
    pub fn add_until_sound(
        &mut self,
        mut design: Selection,
        mut inspection: Inspection,
    ) -> Result<(), Error> {
        for _ in 0..MOST_REPAIRS {
            self.master.add_rows(&inspection, 0.0);
            let mut shortfalls = Vec::new();
            for finding in inspection.missed() {
                if let Some(row) = self.master.relaxation.row_of(finding) {
                    let Some(inequality) = self.inequality(row) else { return Ok(()) };
                    shortfalls.push((-finding.slack.margin, inequality.weights));
                }
            }
            if shortfalls.is_empty() || self.must_stop() || !self.cover(&mut design, shortfalls) {
                break;
            }
            inspection = self.master.propose(design.clone())?;
        }
        Ok(())
    }

    /// Covers the shortfalls greedily: each copy that is added is of the column that covers most
    /// for its price. A shortfall is the amount that one row lacks, with that row's weight for each
    /// column. Returns false if the limits leave no column that helps.
    fn cover(&self, design: &mut Selection, mut shortfalls: Vec<(f64, Vec<f64>)>) -> bool {
        let model = &self.master.context.model;
        let column = |index: usize| &model.columns[self.columns[index]];
        let room = |limit: &Limit| {
            limit.ceiling()
                - model.total(design, |column| limit.usage(self.master.context.problem(), column))
        };
        let mut rooms =
            self.requirements.limits.iter().map(|limit| (limit, room(limit))).collect_vec();
        for _ in 0..MOST_ADDED {
            self.master
                .context
                .spend((self.columns.len() * (shortfalls.len() + rooms.len()) / 100) as u64);
            let worth = |index: usize| {
                let covered: f64 =
                    shortfalls.iter().map(|(short, weights)| weights[index].min(*short)).sum();
                (index, covered / column(index).price(self.master.objective()).max(1e-9))
            };
            let fits = |&(index, _): &(usize, f64)| {
                rooms.iter().all(|(limit, room)| {
                    limit.usage(self.master.context.problem(), column(index)) <= *room
                })
            };
            let helpful =
                (0..self.columns.len()).map(worth).filter(|(_, worth)| *worth > 0.0).filter(fits);
            let Some((index, _)) = helpful.max_by(|a, b| a.1.total_cmp(&b.1)) else { return false };
            match design.binary_search_by_key(&self.columns[index], |bought| bought.0) {
                Ok(at) => design[at].1 += 1.0,
                Err(at) => design.insert(at, (self.columns[index], 1.0)),
            }
            rooms.iter_mut().for_each(|(limit, room)| {
                *room -= limit.usage(self.master.context.problem(), column(index))
            });
            shortfalls.iter_mut().for_each(|(short, weights)| *short -= weights[index]);
            shortfalls.retain(|(short, _)| *short > 0.0);
            if shortfalls.is_empty() || self.must_stop() {
                break;
            }
        }
        true
    }
}
