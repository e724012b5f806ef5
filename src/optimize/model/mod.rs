//! The model that a search solves: what may be bought, what must hold, and the limits on buying. It
//! knows groups by their prices and launches, and nothing of the service that they give.
//!
//! `plan` gives the columns and checks their dates, and `prices` works out what columns cost.

mod plan;
mod prices;

use itertools::Itertools;

use super::column::{Column, columns};
use super::limit::{Limit, design_limits};
use super::objective::Objective;
use super::roll_out::RollOuts;
use crate::cutoff::Cutoff;
use crate::design::Purchase;
use crate::error::InputError;
use crate::estimate::GroupCopies;
use crate::problem::{Problem, Schedule};
use crate::text::duration;

pub use plan::dated_checks;

/// A service that must hold at an instant.
#[derive(Debug, Clone, Copy)]
pub struct Check {
    pub service: usize,
    /// The instant, counted from the start of the mission.
    pub at_s: f64,
    /// The plan's step that ends at that instant, or 0 outside a plan.
    pub step: usize,
}

/// A design, as pairs of a column's index in the model and its number of copies. The copies are
/// whole numbers, except in the answer to a linear relaxation.
pub type Selection = Vec<(usize, f64)>;

/// An entry that must get satellites, at a rebate on the cost of each.
#[derive(Clone, Copy)]
pub struct Favoured {
    pub entry: usize,
    pub rebate: f64,
}

/// The columns, checks and limits of one problem.
///
/// Listing the columns stops at the cutoff, which leaves the model incomplete. Such a model is
/// never searched.
#[derive(Clone)]
pub struct Model {
    pub columns: Vec<Column>,
    /// The number of columns that were listed in advance. They come first, and the rest are those
    /// that searches have generated.
    pub listed: usize,
    /// In a plan, the roll-outs that the listed columns cover.
    pub roll_outs: RollOuts,
    /// In a plan, the size up to which the shells of Walker searches are listed.
    pub largest_listed_shell: u32,
    favoured: Option<Favoured>,
    pub checks: Vec<Check>,
    pub limits: Vec<Limit>,
    pub objective: Objective,
    /// The steps of a plan; `None` if everything is launched at once.
    pub schedule: Option<Schedule>,
}

impl Model {
    /// Makes the model in which everything is launched at once, and the services must hold at the
    /// end of the mission.
    pub fn at_once(
        problem: &Problem,
        objective: Objective,
        cutoff: &Cutoff,
    ) -> Result<Self, InputError> {
        let at_s = problem.mission_end_s();
        if let Some(life_s) = problem.satellite.design_life_s
            && problem.satellite.is_retired(at_s)
        {
            return Err(InputError::new(
                format!(
                    "every satellite retires at its design_life of {}, before the \
                     mission.duration of {} ends",
                    duration(life_s),
                    duration(at_s)
                ),
                "shorten the mission, or use `plan`, which replaces satellites",
            ));
        }
        let columns = columns(problem, objective, None, cutoff)?;
        Ok(Self { listed: columns.len(), columns, ..Self::unlisted(problem, objective, at_s) })
    }

    /// Makes a model with no columns, in which everything is launched at the start and each service
    /// must hold at `at_s`.
    pub fn unlisted(problem: &Problem, objective: Objective, at_s: f64) -> Self {
        Self {
            columns: Vec::new(),
            listed: 0,
            roll_outs: RollOuts::Any,
            largest_listed_shell: u32::MAX,
            favoured: None,
            checks: (0..problem.services.len())
                .map(|service| Check { service, at_s, step: 0 })
                .collect(),
            limits: design_limits(problem),
            objective,
            schedule: None,
        }
    }

    /// Returns a copy of the model with other columns, which all count as listed.
    pub fn with_columns(&self, columns: Vec<Column>) -> Self {
        Self {
            listed: columns.len(),
            columns,
            checks: self.checks.clone(),
            limits: self.limits.clone(),
            schedule: self.schedule.clone(),
            ..*self
        }
    }

    /// Makes a model like [`Self::unlisted`], with this model's objective and rebate.
    pub fn bare(&self, problem: &Problem, at_s: f64) -> Self {
        Self { favoured: self.favoured, ..Self::unlisted(problem, self.objective, at_s) }
    }

    /// Adds a column to the model unless it is there already, and returns its index.
    pub fn include(&mut self, column: Column) -> usize {
        self.columns
            .iter()
            .position(|known| {
                known
                    .parts()
                    .map(|part| (part.timing, &part.option))
                    .eq(column.parts().map(|part| (part.timing, &part.option)))
            })
            .unwrap_or_else(|| {
                self.columns.push(column);
                self.columns.len() - 1
            })
    }

    /// Returns the columns that may be mixed. A shell that a Walker search has generated is tried
    /// only alone, except in a plan.
    pub fn mixable(&self) -> Vec<usize> {
        let may_mix = |&index: &usize| {
            index < self.listed || self.schedule.is_some() || !self.columns[index].is_searched
        };
        (0..self.columns.len()).filter(may_mix).collect()
    }

    /// Whether a design is one copy of a Walker search's shell, and nothing else.
    pub fn is_one_shell(&self, design: &Selection) -> bool {
        matches!(design[..], [(column, 1.0)] if self.columns[column].is_searched)
    }

    /// Whether a design has a shell that is too large to list, and something else besides.
    pub fn is_large_mix(&self, problem: &Problem, design: &Selection) -> bool {
        let is_large = |(column, _): (&Column, f64)| {
            let entry = &problem.entries[column.entry];
            column.is_searched
                && column.option.formations()[0].satellites()
                    > problem.mixed_shell_size(entry, self.schedule.is_some())
        };
        !self.is_one_shell(design) && self.bought(design).any(is_large)
    }

    /// Turns purchases into a selection, adding their columns to the model as needed. All the
    /// optimised satellites become one column, since they are bought together.
    pub fn selection_of(&mut self, problem: &Problem, purchases: &[Purchase]) -> Selection {
        let column = |purchase: &Purchase| {
            let undated = Column {
                timing: purchase.timing,
                has_own_order: purchase
                    .option
                    .shipments
                    .iter()
                    .any(|shipment| shipment.date.is_some()),
                ..Column::of(problem, purchase.option.clone())
            };
            self.scheduled(problem, undated)
        };
        let (optimized, others): (Vec<_>, Vec<_>) =
            purchases.iter().partition(|purchase| purchase.option.chosen_slots().is_some());
        let mut bought = others
            .into_iter()
            .map(|purchase| (column(purchase), f64::from(purchase.copies)))
            .collect_vec();
        let mut parts = optimized
            .into_iter()
            .flat_map(|purchase| std::iter::repeat_n(column(purchase), purchase.copies as usize));
        bought.extend(parts.next().map(|first| (Column { rest: parts.collect(), ..first }, 1.0)));
        self.with_included(Vec::new(), bought)
    }

    /// Returns a design with copies of further columns added to it. Those columns are added to the
    /// model as needed.
    pub fn with_included(
        &mut self,
        mut design: Selection,
        bought: impl IntoIterator<Item = (Column, f64)>,
    ) -> Selection {
        for (column, more) in bought {
            let index = self.include(column);
            match design.iter_mut().find(|(known, _)| *known == index) {
                Some((_, copies)) => *copies += more,
                None => design.push((index, more)),
            }
        }
        design
    }

    /// Returns each column of a selection, with its copies.
    pub fn bought<'s>(
        &'s self,
        selection: &'s Selection,
    ) -> impl Iterator<Item = (&'s Column, f64)> + Clone {
        selection.iter().map(|&(column, copies)| (&self.columns[column], copies))
    }

    /// Whether any columns are the patterns of a Walker search.
    pub fn has_search(&self) -> bool {
        self.columns.iter().any(|column| column.is_searched)
    }

    /// Returns a selection as the groups that the estimator takes.
    pub fn groups(&self, selection: &Selection) -> Vec<GroupCopies<'_>> {
        selection.iter().flat_map(|&(column, copies)| self.columns[column].groups(copies)).collect()
    }

    /// Returns a selection as purchases. Its copies must be whole numbers.
    pub fn purchases(&self, selection: &Selection) -> Vec<Purchase> {
        let purchase = |groups: GroupCopies| Purchase {
            option: groups.option.clone(),
            timing: groups.timing,
            copies: groups.copies as u32,
        };
        self.groups(selection).into_iter().map(purchase).collect()
    }

    /// Sums a figure over all the copies in a selection.
    pub fn total(&self, selection: &Selection, per_copy: impl Fn(&Column) -> f64) -> f64 {
        selection
            .iter()
            .fold(0.0, |sum, &(column, copies)| sum + copies * per_copy(&self.columns[column]))
    }

    pub fn price(&self, selection: &Selection, objective: Objective) -> f64 {
        self.total(selection, |column| column.price(objective))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::view::Horizon;

    #[test]
    fn lower_altitudes_are_dropped_only_where_every_condition_favours_height() {
        let text = "stations.a = { lat = 45, lon = 0 }
            orbit = [{ name = 'o', altitude = ['500 km', '900 km'], inclination = 60 }]
            service = [{ stations = ['a'], availability = 0.9 }]";
        let mut problem = Problem::from_toml(text).unwrap();
        let offered = |problem: &Problem| {
            Model::at_once(problem, Objective::Satellites, &Cutoff::default())
                .unwrap()
                .columns
                .len()
        };
        assert_eq!(offered(&problem), 1);
        problem.stations[0].site.further.push(Arc::new(Horizon::new(&[(0.0, 20.0)])));
        assert_eq!(offered(&problem), 2);
    }
}
