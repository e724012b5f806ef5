//! The model of a plan, whose columns have dates and whose services are checked in every step.

use itertools::Itertools;

use super::{Check, Model};
use crate::cutoff::Cutoff;
use crate::design::Shipment;
use crate::error::InputError;
use crate::limits;
use crate::optimize::column::{Column, Outlay, columns, largest_listed_shell, too_many_choices};
use crate::optimize::limit::calendar_limits;
use crate::optimize::limit::design_limits;
use crate::optimize::objective::Objective;
use crate::optimize::roll_out::{RollOut, listed_roll_outs};
use crate::problem::{Entry, Problem, Schedule};
use crate::time::iso_date;

impl Model {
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
            model.dated_columns(problem, &undated, cutoff).ok_or_else(too_many_choices)?;
        Ok(Self { listed: model.columns.len(), ..model })
    }

    /// Returns the listed ways to date some columns in a plan, in the order of their last launches.
    /// `None` if there are too many, or if the model is not a plan's.
    pub fn dated_columns(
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

    /// Returns the steps in which some service is first due, in order.
    pub fn openings(&self) -> Vec<usize> {
        let first_due = self.checks.iter().unique_by(|check| check.service).map(|check| check.step);
        first_due.sorted().dedup().collect()
    }

    /// Returns one listed column for each group of a single formation that a plan's problem gives:
    /// the one that is launched whole in the first step. The patterns of Walker searches are left
    /// out.
    pub fn first_step_shells(&self) -> impl Iterator<Item = &Column> {
        self.columns[..self.listed].iter().filter(|column| {
            !column.is_searched
                && column.option.formations().len() == 1
                && column.timing.launch_s == Some(0.0)
                && column.option.shipments.iter().all(|shipment| shipment.date.is_none())
        })
    }

    /// Whether an entry's Walker search has shells that are too large for a plan to list.
    pub fn has_unlisted_shells(&self, entry: &Entry) -> bool {
        entry.is_on_offer()
            && entry.patterns().is_some_and(|patterns| patterns.most > self.largest_listed_shell)
    }

    /// Returns the step of the first launch of each of the given columns.
    pub fn first_steps(&self, columns: &[usize]) -> Vec<usize> {
        let outlays = |column: usize| self.columns[column].parts().flat_map(|part| &part.outlays);
        columns
            .iter()
            .map(|&column| outlays(column).map(|outlay| outlay.step).min().unwrap_or(0))
            .collect()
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
