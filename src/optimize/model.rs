//! The model that a search solves: what may be bought, what must hold, and the limits on buying. It
//! knows groups by their prices and launches, and nothing of the service that they give.

use itertools::Itertools;

use super::column::{Column, Outlay, columns, largest_listed_shell, too_many_choices};
use super::limit::calendar_limits;
use super::limit::{Limit, design_limits};
use super::objective::Objective;
use super::roll_out::{RollOut, RollOuts, listed_roll_outs};
use crate::cutoff::Cutoff;
use crate::design::{GroupOption, Purchase, Shipment};
use crate::error::InputError;
use crate::estimate::GroupCopies;
use crate::limits;
use crate::problem::{Entry, Problem, Schedule, Vehicle};
use crate::text::duration;
use crate::time::iso_date;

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
        let at_s = problem.end_of_life_s();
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

    /// Makes the model of a plan, in which launches go at the start of a step and the services must
    /// hold at its end.
    pub fn over_time(
        problem: &Problem,
        objective: Objective,
        cutoff: &Cutoff,
    ) -> Result<Self, InputError> {
        let schedule = problem.schedule()?;
        let undated = columns(problem, objective, Some(schedule.steps()), cutoff)?;
        let mut model = Self {
            columns: Vec::new(),
            listed: 0,
            roll_outs: listed_roll_outs(problem, &undated, schedule.steps()),
            largest_listed_shell: largest_listed_shell(problem, schedule.steps()),
            favoured: None,
            checks: dated_checks(problem, &schedule)?,
            limits: [design_limits(problem), calendar_limits(problem, &schedule)].concat(),
            objective,
            schedule: Some(schedule),
        };
        model.columns =
            model.in_every_step(problem, &undated, cutoff).ok_or_else(too_many_choices)?;
        Ok(Self { listed: model.columns.len(), ..model })
    }

    /// Returns the listed ways to date some columns in a plan, in the order of their last launches.
    /// `None` if there are too many, or if the model is not a plan's.
    pub fn in_every_step(
        &self,
        problem: &Problem,
        undated: &[Column],
        cutoff: &Cutoff,
    ) -> Option<Vec<Column>> {
        let schedule = self.schedule.as_ref()?;
        let mut roll_out = RollOut::new(problem, schedule, &self.limits, self.openings(), undated);
        let in_time = undated.iter().take_while(|_| !cutoff.has_come());
        let dated = in_time.flat_map(|column| roll_out.of(column));
        let dated = dated.filter(|column| column.can_fly(problem)).take(limits::CHOICES + 1);
        let dated = dated
            .map(|column| self.scheduled(problem, column))
            .sorted_by_key(Column::last_step)
            .collect_vec();
        (dated.len() <= limits::CHOICES).then_some(dated)
    }

    /// Returns the steps in which some service is first due, in order.
    pub fn openings(&self) -> Vec<usize> {
        let first_due = self.checks.iter().unique_by(|check| check.service).map(|check| check.step);
        first_due.sorted().dedup().collect()
    }

    /// Returns one listed column for each group of a single formation that a plan's problem gives:
    /// the one that is launched whole in the first step. The patterns of Walker searches are left
    /// out.
    pub fn undated_shells(&self) -> impl Iterator<Item = &Column> {
        self.columns[..self.listed].iter().filter(|column| {
            !column.is_searched
                && column.option.formations().len() == 1
                && column.timing.launch_s == Some(0.0)
                && column.option.shipments.iter().all(|shipment| shipment.date.is_none())
        })
    }

    /// Returns the least share of its price that a launch counts for. That is the discount factor
    /// of a plan's last step if the objective is cost, and otherwise 1.
    pub fn latest_share(&self, problem: &Problem, objective: Objective) -> f64 {
        match &self.schedule {
            Some(schedule) if objective == Objective::Cost => {
                problem.mission.discount(schedule.elapsed_s(schedule.steps() - 1))
            }
            _ => 1.0,
        }
    }

    /// Whether an entry's Walker search has shells that are too large for a plan to list.
    pub fn has_unlisted_shells(&self, entry: &Entry) -> bool {
        entry.is_on_offer()
            && entry.patterns().is_some_and(|patterns| patterns.most > self.largest_listed_shell)
    }

    /// Reprices the columns with a rebate for one entry, or with `None`, without any rebate.
    pub fn favour(&mut self, problem: &Problem, favoured: Option<Favoured>) {
        self.favoured = favoured;
        self.columns = std::mem::take(&mut self.columns)
            .into_iter()
            .map(|column| self.repriced(problem, column))
            .collect();
    }

    /// Returns a column with the present cost of each part worked out anew.
    fn repriced(&self, problem: &Problem, column: Column) -> Column {
        column.changed(&|part| Column { present_cost: self.present_cost(problem, &part), ..part })
    }

    /// Completes a column that has been given its dates, with the outlays and the present cost that
    /// follow from those.
    pub fn scheduled(&self, problem: &Problem, column: Column) -> Column {
        let with_outlays = |part: Column| {
            let outlay = |shipment: &Shipment| {
                let schedule = self.schedule.as_ref()?;
                let step = schedule.step_at(shipment.timing(problem, part.timing).launch_s?);
                Some(Outlay {
                    step,
                    year: schedule.year(step),
                    vehicle: shipment.vehicle,
                    cost: shipment.cost(problem, part.option.candidate),
                })
            };
            let outlays = part.option.shipments.iter().filter_map(outlay).collect();
            let Column { timing, has_own_order, .. } = part;
            Column { outlays, timing, has_own_order, ..Column::of(problem, part.option) }
        };
        self.repriced(problem, column.changed(&with_outlays))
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

    /// Returns the expected cost of one part of a column, with its reflights, discounted to the
    /// mission's start and less any rebate.
    fn present_cost(&self, problem: &Problem, column: &Column) -> f64 {
        let expected = |(outlay, shipment): (&Outlay, &Shipment)| {
            let discount = |at_s: f64| problem.mission.discount(at_s);
            outlay.cost * shipment.expected_share(problem, column.timing, discount)
        };
        let cost = match column.outlays[..] {
            [] => column.cost,
            _ => column.outlays.iter().zip(column.option.shipments.iter()).map(expected).sum(),
        };
        cost - self.rebate(column.entry) * f64::from(column.satellites)
    }

    /// Returns the rebate on each satellite of an entry, which is 0 unless the entry is favoured.
    pub fn rebate(&self, entry: usize) -> f64 {
        match self.favoured {
            Some(favoured) if favoured.entry == entry => favoured.rebate,
            _ => 0.0,
        }
    }

    /// Returns the least that one satellite of a candidate can add to the price, which is when it
    /// has one seat on a full launch. It is infinite if the candidate breaks a rule or no vehicle
    /// reaches it.
    pub fn least_price_each(
        &self,
        problem: &Problem,
        candidate: usize,
        objective: Objective,
    ) -> f64 {
        let offered = &problem.candidates[candidate];
        if offered.spacecraft.broken_rule.is_some() {
            return f64::INFINITY;
        }
        let loads = problem
            .vehicles
            .iter()
            .filter_map(|vehicle| Some((problem.launch_load(vehicle, offered).ok()?, vehicle)));
        let unreached = if problem.vehicles.is_empty() { 0.0 } else { f64::INFINITY };
        let per_seat = |price: &dyn Fn(&Vehicle, u32) -> f64| {
            loads
                .clone()
                .map(|(load, vehicle)| price(vehicle, load) / f64::from(load))
                .reduce(f64::min)
                .unwrap_or(unreached)
        };
        match objective {
            Objective::Satellites => {
                if per_seat(&|_, _| 1.0).is_finite() {
                    1.0
                } else {
                    unreached
                }
            }
            Objective::Launches => per_seat(&|_, _| 1.0),
            Objective::Cost => {
                offered.spacecraft.cost - self.rebate(offered.entry)
                    + per_seat(&|vehicle, load| problem.launch_cost(vehicle, candidate, load))
            }
        }
    }

    /// Makes the column of a group at this model's prices, without adding it to the model.
    pub fn priced(&self, problem: &Problem, option: GroupOption) -> Column {
        self.repriced(problem, Column::of(problem, option))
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
            let mixed =
                problem.mixed_shell_size(&problem.entries[column.entry], self.schedule.is_some());
            column.is_searched && column.option.formations()[0].satellites() > mixed
        };
        !self.is_one_shell(design) && self.bought(design).any(is_large)
    }

    /// Turns purchases into a selection, adding their columns to the model as needed. All the
    /// optimised satellites become one column, since they are bought together.
    pub fn selection_of(&mut self, problem: &Problem, purchases: &[Purchase]) -> Selection {
        let column = |purchase: &Purchase| {
            let undated = Column {
                timing: purchase.timing,
                has_own_order: purchase.option.shipments.iter().any(|each| each.date.is_some()),
                ..Column::of(problem, purchase.option.clone())
            };
            self.scheduled(problem, undated)
        };
        let (optimized, others): (Vec<_>, Vec<_>) =
            purchases.iter().partition(|purchase| purchase.option.chosen_slots().is_some());
        let mut bought =
            others.into_iter().map(|each| (column(each), f64::from(each.copies))).collect_vec();
        let mut parts = optimized
            .into_iter()
            .flat_map(|each| std::iter::repeat_n(column(each), each.copies as usize));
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

    /// Returns the step of the first launch of each of the given columns.
    pub fn first_steps(&self, columns: &[usize]) -> Vec<usize> {
        let outlays = |column: usize| self.columns[column].parts().flat_map(|part| &part.outlays);
        columns
            .iter()
            .map(|&column| outlays(column).map(|outlay| outlay.step).min().unwrap_or(0))
            .collect()
    }

    pub fn price(&self, selection: &Selection, objective: Objective) -> f64 {
        self.total(selection, |column| column.price(objective))
    }
}

/// Returns the checks of a plan, by service and then by step. A service is due in every step that
/// starts on or after its `from` and before its `until`, and it is an error if there is no such
/// step.
pub fn dated_checks(problem: &Problem, schedule: &Schedule) -> Result<Vec<Check>, InputError> {
    let mut checks = Vec::new();
    for (index, service) in problem.services.iter().enumerate() {
        let is_due = |&step: &usize| service.is_due_on(schedule.dates[step]);
        let before = checks.len();
        checks.extend((0..schedule.steps()).filter(is_due).map(|step| Check {
            service: index,
            at_s: schedule.elapsed_s(step + 1),
            step,
        }));
        if checks.len() == before {
            let first = iso_date(schedule.dates[0]);
            let last = iso_date(schedule.dates[schedule.steps() - 1]);
            let cause = format!(
                "{} is due in no step: the steps start from {first} to {last}",
                service.name
            );
            return Err(InputError::new(
                cause,
                "move its from and until dates, or lengthen the mission",
            ));
        }
    }
    limits::at_most(
        checks.len() as f64,
        limits::CHOICES as f64,
        "services times steps",
        "use a longer step",
    )?;
    Ok(checks)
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
