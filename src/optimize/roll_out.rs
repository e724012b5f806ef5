//! The roll-outs that a plan lists for one group: all in one step, or plane by plane in one order,
//! as late as the limits allow. Where the groups are few and small, every roll-out is listed.

use std::collections::HashMap;

use itertools::Itertools;

use super::column::{Column, Outlay};
use super::limit::Limit;
use crate::design::{Shipment, Timing};
use crate::problem::{Problem, Schedule, Vehicle};

/// A group is shared out among the dates on which services begin in no more than so many ways.
const MOST_STAGINGS: f64 = 300.0;

/// Every roll-out is listed if there are no more than so many of all the groups together.
const FEW_ROLL_OUTS: f64 = 600.0;

/// Which roll-outs a plan's columns hold, or a bound speaks of.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum RollOuts {
    /// Each group goes up in one step, or as late as it can in one order of its planes.
    Listed,
    /// Its launches go on any dates, and in any order.
    #[default]
    Any,
}

/// Whether a plan can gain by launching a part of a group later than the rest.
fn may_gain_by_waiting(problem: &Problem) -> bool {
    let is_held_back = |vehicle: &Vehicle| {
        vehicle.launches_per_year.is_some() || !vehicle.dates.is_empty() || vehicle.is_reflown()
    };
    problem.mission.discount_rate > 0.0
        || problem.mission.budget_per_year.is_some()
        || problem.vehicles.iter().any(is_held_back)
        || problem.satellite.mean_life_s.is_some()
        || problem.satellite.is_retired(problem.mission.end_s())
}

/// How many roll-outs some columns have that may be better than going up in one step.
fn roll_outs_that_matter(problem: &Problem, undated: &[Column], steps: usize) -> f64 {
    let lasting =
        undated.iter().filter(|own| !problem.sinks(&problem.candidates[own.option.candidate]));
    let launches = lasting.map(|column| column.option.shipments.len());
    let ways = launches.filter(|&count| count > 1).map(|count| (steps as f64).powi(count as i32));
    if steps > 1 && may_gain_by_waiting(problem) { ways.sum() } else { 0.0 }
}

/// Those that listing some columns in a plan of so many steps takes in.
pub fn listed_roll_outs(problem: &Problem, undated: &[Column], steps: usize) -> RollOuts {
    let are_few = roll_outs_that_matter(problem, undated, steps) <= FEW_ROLL_OUTS;
    if are_few { RollOuts::Any } else { RollOuts::Listed }
}

/// A shell whose shipments go in these steps. It is not priced yet.
pub fn dated_shell<'s>(
    schedule: &Schedule,
    column: &Column,
    shipments: impl Iterator<Item = (&'s Shipment, usize)>,
) -> Column {
    let shipments = shipments.sorted_by_key(|&(_, step)| step).collect_vec();
    let first_step = shipments.first().map_or(0, |&(_, step)| step);
    let dated = |(shipment, step): (&Shipment, usize)| Shipment {
        date: Some(schedule.dates[step]),
        ..shipment.clone()
    };
    Column {
        option: column.option.restocked(shipments.into_iter().map(dated).collect()),
        timing: Timing::launched(Some(schedule.elapsed_s(first_step))),
        ..column.clone()
    }
}

/// Launches that go in one step: one of a shell, or those of one part of an optimised design.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Tranche {
    /// Each vehicle, with the bits of that launch's cost.
    launches: Vec<(Option<usize>, u64)>,
    wait_s: u64,
}

pub struct RollOut<'a> {
    problem: &'a Problem,
    schedule: &'a Schedule,
    limits: &'a [Limit],
    years: Vec<usize>,
    /// The steps in which some service is first due.
    openings: Vec<usize>,
    lists_all: bool,
    /// The step of each tranche, in each way to spread them. The patterns of a search share these.
    known: HashMap<(Vec<Tranche>, bool), Vec<Vec<usize>>>,
}

impl<'a> RollOut<'a> {
    pub fn new(
        problem: &'a Problem,
        schedule: &'a Schedule,
        limits: &'a [Limit],
        openings: Vec<usize>,
        undated: &[Column],
    ) -> Self {
        let years = (0..schedule.steps()).map(|step| schedule.year(step)).collect();
        let ways = roll_outs_that_matter(problem, undated, schedule.steps());
        let lists_all = ways > 0.0 && ways <= FEW_ROLL_OUTS;
        Self { problem, schedule, limits, years, openings, lists_all, known: HashMap::new() }
    }

    fn timing(&self, step: usize) -> Timing {
        Timing::launched(Some(self.schedule.elapsed_s(step)))
    }

    /// A column with each set of dates that it may have. They are not priced yet.
    pub fn of(&mut self, column: &Column) -> Vec<Column> {
        let whole = |step: usize| {
            column.clone().changed(&|part| Column { timing: self.timing(step), ..part })
        };
        let mut columns = (0..self.schedule.steps()).map(whole).collect_vec();
        if self.problem.sinks(&self.problem.candidates[column.option.candidate]) {
            return columns;
        }
        let shipments = far_apart(&column.option.shipments);
        let tranche = |part: &Column, shipments: &[Shipment]| Tranche {
            launches: shipments
                .iter()
                .map(|each| {
                    (each.vehicle, each.cost(self.problem, part.option.candidate).to_bits())
                })
                .collect(),
            wait_s: shipments
                .iter()
                .flat_map(|each| part.option.waits_s(self.problem, each))
                .fold(0.0, f64::max)
                .ceil() as u64,
        };
        let tranches = match column.option.chosen_slots().is_some() {
            true => column.parts().map(|part| tranche(part, &part.option.shipments)).collect_vec(),
            false => shipments.chunks(1).map(|one| tranche(column, one)).collect(),
        };
        if tranches.len() > 1 && self.lists_all && column.option.chosen_slots().is_none() {
            let all = tranches.iter().map(|_| 0..self.schedule.steps()).multi_cartesian_product();
            let spreads = all.filter(|steps| !steps.iter().all_equal());
            columns.extend(spreads.map(|steps| self.dated(column, &shipments, &steps)));
        } else if tranches.len() > 1 {
            // A search has too many patterns to stage each in every way.
            let key = (tranches, !column.is_searched);
            let spreads = self.known.remove(&key).unwrap_or_else(|| self.spreads(&key.0, key.1));
            columns.extend(spreads.iter().map(|steps| self.dated(column, &shipments, steps)));
            self.known.insert(key, spreads);
        }
        columns
    }

    fn dated(&self, column: &Column, shipments: &[Shipment], steps: &[usize]) -> Column {
        if column.option.chosen_slots().is_some() {
            let mut parts = column.parts().zip(steps).map(|(part, &step)| Column {
                timing: self.timing(step),
                rest: Vec::new(),
                ..part.clone()
            });
            return parts
                .next()
                .map_or_else(|| column.clone(), |first| Column { rest: parts.collect(), ..first });
        }
        dated_shell(self.schedule, column, shipments.iter().zip(steps.iter().copied()))
    }

    /// Those that take more than one step: to be up by any one step, or with `is_staged`, partly by
    /// each opening.
    fn spreads(&self, tranches: &[Tranche], is_staged: bool) -> Vec<Vec<usize>> {
        let by_one_step = (0..self.schedule.steps()).map(|step| vec![step; tranches.len()]);
        let stagings =
            if is_staged && self.openings.len() > 1 { self.stagings(tranches) } else { Vec::new() };
        let spreads = by_one_step
            .chain(stagings)
            .filter_map(|deadlines| self.as_late_as_allowed(tranches, &deadlines));
        spreads.filter(|steps| !steps.iter().all_equal()).unique().collect()
    }

    /// For each tranche, the last step from which it arrives in time for one of the openings.
    fn stagings(&self, tranches: &[Tranche]) -> Vec<Vec<usize>> {
        let ways = |runs: usize| {
            (1..self.openings.len())
                .map(|index| (runs + index) as f64 / index as f64)
                .product::<f64>()
        };
        let runs = (1..=tranches.len())
            .take_while(|&runs| runs == 1 || ways(runs) <= MOST_STAGINGS)
            .count();
        let deadlines = |openings: Vec<&usize>| {
            let deadline = |(index, tranche): (usize, &Tranche)| {
                let latest_s = self.schedule.elapsed_s(*openings[index * runs / tranches.len()])
                    - tranche.wait_s as f64;
                (latest_s >= 0.0).then(|| self.schedule.step_at(latest_s))
            };
            tranches.iter().enumerate().map(deadline).collect::<Option<Vec<usize>>>()
        };
        self.openings.iter().combinations_with_replacement(runs).filter_map(deadlines).collect()
    }

    /// `None` if the limits leave no room for some tranche by its deadline.
    fn as_late_as_allowed(&self, tranches: &[Tranche], deadlines: &[usize]) -> Option<Vec<usize>> {
        let (mut room, mut steps) =
            (self.limits.iter().map(Limit::ceiling).collect_vec(), deadlines.to_vec());
        for (tranche, step) in tranches.iter().zip(&mut steps).rev() {
            let usage = |limit: &Limit, step: usize| {
                let outlay = |&(vehicle, cost): &(_, u64)| Outlay {
                    step,
                    year: self.years[step],
                    vehicle,
                    cost: f64::from_bits(cost),
                };
                tranche.launches.iter().map(|launch| limit.usage_by(&outlay(launch))).sum::<f64>()
            };
            *step = (0..=*step).rfind(|&step| {
                self.limits.iter().zip(&room).all(|(limit, room)| usage(limit, step) <= *room)
            })?;
            self.limits
                .iter()
                .zip(&mut room)
                .for_each(|(limit, room)| *room -= usage(limit, *step));
        }
        Some(steps)
    }
}

/// In an order that always fills the plane furthest from those that are up, so that a part of a
/// shell serves evenly.
fn far_apart(shipments: &[Shipment]) -> Vec<Shipment> {
    let runs = shipments.chunk_by(|a, b| a.loads[0].plane == b.loads[0].plane).collect_vec();
    let (mut distances, mut ordered) = (vec![usize::MAX; runs.len()], Vec::new());
    while let Some(next) =
        (0..runs.len()).rev().filter(|&run| distances[run] > 0).max_by_key(|&run| distances[run])
    {
        ordered.extend_from_slice(runs[next]);
        for (run, distance) in distances.iter_mut().enumerate() {
            *distance = (*distance).min(run.abs_diff(next)).min(runs.len() - run.abs_diff(next));
        }
    }
    ordered
}
