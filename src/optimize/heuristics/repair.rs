//! Sound designs made from ones that just fail. They give the search something to beat, and prove nothing.

use itertools::Itertools;

use crate::error::Error;
use crate::estimate::Depth;
use crate::limits;
use crate::optimize::envelope::Inequality;
use crate::optimize::inspection::Inspection;
use crate::optimize::limit::Limit;
use crate::optimize::model::Selection;
use crate::optimize::objective::Objective;
use crate::optimize::program::{Effort, Numbers};
use crate::optimize::relaxation::{Formulation, Relaxation};
use crate::optimize::terms::Terms;

/// Rows are raised so often, by at least this much, and each program is solved only roughly.
const MOST_RAISES: usize = 25;
const LEAST_RAISE: f64 = 1e-4;
const RAISED_GAP: f64 = 1e-3;
const RAISED_NODES: i32 = 500;
/// A repair is checked and resumed so often, and adds so many copies between two checks, before it is given up.
const MOST_REPAIRS: usize = 30;
const MOST_ADDED: usize = 1000;

impl Relaxation<'_> {
    /// Raises each row that lets a failing design through by what that design lacked, until the answer passes.
    pub fn overshot(&mut self, formulation: &Formulation, terms: &Terms) -> Result<Option<Selection>, Error> {
        let mut program = formulation.program.clone();
        program.constraints.truncate(formulation.first_exclusion);
        program.variables.truncate(formulation.columns.len());
        for _ in 0..MOST_RAISES {
            let effort = Effort {
                seconds: self.seconds_left() / (2 * MOST_RAISES) as f64,
                relative_gap: RAISED_GAP,
                nodes: Some(RAISED_NODES),
                numbers: Numbers::Whole,
            };
            if self.cutoff.has_come() {
                break;
            }
            let Some(values) = program.solve(effort, None, &self.cutoff)?.values else { break };
            let selection = formulation.selection(&values, Numbers::Whole);
            let inspection = self.inspect(&selection, terms, Depth::UntilMissed);
            let mut is_raised = false;
            for finding in inspection.missed() {
                if let Some(index) = formulation.rows.iter().position(|&row| Some(row) == self.row_of(finding)) {
                    let row = &mut program.constraints[index];
                    let reached: f64 = row.terms.iter().map(|&(variable, weight)| weight * values[variable]).sum();
                    (row.least, is_raised) = (reached + (-0.5 * finding.slack.margin).max(LEAST_RAISE), true);
                }
            }
            if !is_raised {
                return Ok(self.repaired(selection, inspection, &formulation.columns, terms, self.model.objective));
            }
        }
        Ok(None)
    }

    /// Sound designs that start from copies of one column. For several paths the rows are exact only for those.
    pub fn unmixed(&mut self, formulation: &Formulation, terms: &Terms, objective: Objective) -> Vec<Selection> {
        const TRIED: usize = 8;
        let (columns, mut copies) = (&formulation.columns, vec![0.0; formulation.columns.len()]);
        for &row in &formulation.rows {
            let Some(Inequality { weights, least }) = self.inequality(row, columns, terms) else { return Vec::new() };
            let whole = if self.rows[row].is_exact() { least } else { least.max(1.0) };
            for (copies, weight) in copies.iter_mut().zip(weights).filter(|_| least > 0.0) {
                *copies = (whole / weight).ceil().max(*copies);
            }
        }
        let price = |bought: &(usize, f64)| self.model.columns[bought.0].price(objective) * bought.1;
        let within_limits = columns.iter().copied().zip(copies).filter(|bought| {
            (1.0..=f64::from(limits::SATELLITES)).contains(&bought.1)
                && self.broken_limit(&vec![*bought], terms).is_none()
        });
        let cheapest = within_limits.k_smallest_by(TRIED, |a, b| price(a).total_cmp(&price(b))).collect_vec();
        let cutoff = self.cutoff.clone();
        let in_time = cheapest.into_iter().take_while(|_| !cutoff.has_come());
        in_time.filter_map(|bought| self.rounded(vec![bought], columns, terms, objective)).collect()
    }

    /// Rounds a fractional design down, and repairs that.
    pub fn rounded(
        &mut self,
        mut selection: Selection,
        columns: &[usize],
        terms: &Terms,
        objective: Objective,
    ) -> Option<Selection> {
        selection.iter_mut().for_each(|(_, copies)| *copies = (*copies + 1e-6).floor());
        selection.retain(|(_, copies)| *copies > 0.0);
        let inspection = self.inspect(&selection, terms, Depth::UntilMissed);
        self.repaired(selection, inspection, columns, terms, objective)
            .filter(|sound| self.broken_limit(sound, terms).is_none())
    }

    /// Adds to a design that falls short, each time what covers most of the shortfall for its price, until it passes.
    pub fn repaired(
        &mut self,
        mut selection: Selection,
        mut inspection: Inspection,
        columns: &[usize],
        terms: &Terms,
        objective: Objective,
    ) -> Option<Selection> {
        for _ in 0..MOST_REPAIRS {
            self.add_rows(&inspection, 0.0);
            let mut shortfalls = Vec::new();
            for finding in inspection.missed() {
                if let Some(row) = self.row_of(finding) {
                    shortfalls.push((-finding.slack.margin, self.inequality(row, columns, terms)?.weights));
                }
            }
            if shortfalls.is_empty() {
                return inspection.holds().then_some(selection);
            }
            if self.cutoff.has_come() {
                break;
            }
            self.cover(&mut selection, shortfalls, columns, terms, objective)?;
            inspection = self.inspect(&selection, terms, Depth::UntilMissed);
        }
        None
    }

    /// Adds copies until each shortfall is covered by its weights. `None` if the limits leave nothing that helps.
    fn cover(
        &self,
        selection: &mut Selection,
        mut shortfalls: Vec<(f64, Vec<f64>)>,
        columns: &[usize],
        terms: &Terms,
        objective: Objective,
    ) -> Option<()> {
        let spare = |limit: &Limit| limit.ceiling() - self.model.total(selection, |column| limit.usage(column));
        let mut spares: Vec<f64> = terms.limits.iter().map(spare).collect();
        for _ in 0..MOST_ADDED {
            let worth = |index: usize| {
                let covered: f64 = shortfalls.iter().map(|(short, weights)| weights[index].min(short.max(0.0))).sum();
                (index, covered / self.model.columns[columns[index]].price(objective).max(1e-9))
            };
            let fits = |&(index, _): &(usize, f64)| {
                terms
                    .limits
                    .iter()
                    .zip(&spares)
                    .all(|(limit, spare)| limit.usage(&self.model.columns[columns[index]]) <= *spare)
            };
            let (index, _) = (0..columns.len())
                .map(worth)
                .filter(|(_, worth)| *worth > 0.0)
                .filter(fits)
                .max_by(|a, b| a.1.total_cmp(&b.1))?;
            match selection.binary_search_by_key(&columns[index], |bought| bought.0) {
                Ok(at) => selection[at].1 += 1.0,
                Err(at) => selection.insert(at, (columns[index], 1.0)),
            }
            spares
                .iter_mut()
                .zip(&terms.limits)
                .for_each(|(spare, limit)| *spare -= limit.usage(&self.model.columns[columns[index]]));
            shortfalls.iter_mut().for_each(|(short, weights)| *short -= weights[index]);
            shortfalls.retain(|(short, _)| *short > 0.0);
            if shortfalls.is_empty() {
                break;
            }
        }
        Some(())
    }
}
