//! The roll-outs that a plan lists for one group: all in one step, or plane by plane in one order,
//! as late as the limits allow. Where the groups are few and small, every roll-out is listed.

use std::collections::HashMap;

use itertools::Itertools;

use super::column::{Column, Outlay};
use super::limit::Limit;
use crate::design::{Shipment, Timing};
use crate::problem::{Problem, Schedule, Vehicle};

/// The most ways in which a group is shared out among the dates on which services begin.
const MOST_STAGINGS: f64 = 300.0;

/// Every roll-out is listed if all the groups together have no more than this many.
const FEW_ROLL_OUTS: f64 = 600.0;

/// Which roll-outs a plan's columns cover, or a bound holds for.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum RollOuts {
    /// Each group goes up in one step, or as late as it can in one order of its planes.
    Listed,
    /// A group's launches go on any dates, and in any order.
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

/// Counts the roll-outs of some columns that may be better than going up in one step. A group of n
/// launches has steps^n of them, and none if it sinks or nothing can be gained by waiting.
fn roll_outs_that_matter(problem: &Problem, undated: &[Column], steps: usize) -> f64 {
    let lasting = undated
        .iter()
        .filter(|column| !problem.sinks(&problem.candidates[column.option.candidate]));
    let launches = lasting.map(|column| column.option.shipments.len());
    let ways = launches.filter(|&count| count > 1).map(|count| (steps as f64).powi(count as i32));
    if steps > 1 && may_gain_by_waiting(problem) { ways.sum() } else { 0.0 }
}

/// Returns which roll-outs are covered when these columns are listed in a plan of `steps` steps.
pub fn listed_roll_outs(problem: &Problem, undated: &[Column], steps: usize) -> RollOuts {
    let are_few = roll_outs_that_matter(problem, undated, steps) <= FEW_ROLL_OUTS;
    if are_few { RollOuts::Any } else { RollOuts::Listed }
}

/// Returns a shell's column with each shipment dated to the step that comes with it. The column is
/// not priced yet.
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

/// Launches that go in the same step: one launch of a shell, or all those of one part of an
/// optimised design.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Tranche {
    /// The vehicle of each launch, with the bits of that launch's cost.
    launches: Vec<(Option<usize>, u64)>,
    /// The longest time that any of its satellites drifts before it reaches its plane.
    wait_s: u64,
}

/// Lists the dates on which a plan may launch each group.
pub struct RollOut<'a> {
    problem: &'a Problem,
    schedule: &'a Schedule,
    limits: &'a [Limit],
    /// The year of each step.
    years: Vec<usize>,
    /// The steps in which some service is first due.
    openings: Vec<usize>,
    /// Whether the roll-outs are so few that every one is listed.
    lists_all: bool,
    /// A cache of [`Self::spreads`], by its arguments. The patterns of a Walker search share
    /// entries.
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

    /// Returns the timing of a launch at the start of a step.
    fn timing(&self, step: usize) -> Timing {
        Timing::launched(Some(self.schedule.elapsed_s(step)))
    }

    /// Returns a copy of a column for each set of dates that is listed for it. The copies are not
    /// priced yet.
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
                .map(|shipment| {
                    (shipment.vehicle, shipment.cost(self.problem, part.option.candidate).to_bits())
                })
                .collect(),
            wait_s: shipments
                .iter()
                .flat_map(|shipment| part.option.waits_s(self.problem, shipment))
                .fold(0.0, f64::max)
                .ceil() as u64,
        };
        let is_optimized = column.option.chosen_slots().is_some();
        let tranches = if is_optimized {
            column.parts().map(|part| tranche(part, &part.option.shipments)).collect_vec()
        } else {
            shipments.chunks(1).map(|one| tranche(column, one)).collect()
        };
        if tranches.len() > 1 && self.lists_all && !is_optimized {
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

    /// Returns a column with its tranches dated to the given steps.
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

    /// Returns the roll-outs that take more than one step, each as the step of every tranche. They
    /// are as late as the limits allow for the whole group to be launched by some step, or with
    /// `is_staged`, for a part of it to arrive by each opening.
    fn spreads(&self, tranches: &[Tranche], is_staged: bool) -> Vec<Vec<usize>> {
        let by_one_step = (0..self.schedule.steps()).map(|step| vec![step; tranches.len()]);
        let stagings =
            if is_staged && self.openings.len() > 1 { self.stagings(tranches) } else { Vec::new() };
        let spreads = by_one_step
            .chain(stagings)
            .filter_map(|deadlines| self.as_late_as_allowed(tranches, &deadlines));
        spreads.filter(|steps| !steps.iter().all_equal()).unique().collect()
    }

    /// Returns the ways to share the tranches out, in order, among the openings. Each way gives
    /// every tranche a deadline: the last step from which it arrives in time for its opening.
    fn stagings(&self, tranches: &[Tranche]) -> Vec<Vec<usize>> {
        // The ways to share runs of tranches among n openings: runs + n − 1 choose n − 1.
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

    /// Returns the latest step for each tranche that meets its deadline and the limits, placing the
    /// last tranche first. `None` if the limits leave no room for one of them.
    fn as_late_as_allowed(&self, tranches: &[Tranche], deadlines: &[usize]) -> Option<Vec<usize>> {
        let mut room = self.limits.iter().map(Limit::ceiling).collect_vec();
        let mut steps = deadlines.to_vec();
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

/// Orders a shell's shipments so that each fills the plane furthest from those that are up already.
/// A part of the shell then serves evenly.
fn far_apart(shipments: &[Shipment]) -> Vec<Shipment> {
    let runs = shipments.chunk_by(|a, b| a.loads[0].plane == b.loads[0].plane).collect_vec();
    let mut distances = vec![usize::MAX; runs.len()];
    let mut ordered = Vec::new();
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
