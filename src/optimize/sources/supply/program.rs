//! The program whose optimum bounds every plan.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use super::launches::{Bought, Buyer, working};
use super::rows::{self, Tangent};
use crate::design::{GroupOption, Timing};
use crate::limits;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::formulation::Formulation;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::heuristics::shell_descent::ranked_places;
use crate::optimize::heuristics::top_ups::can_be_topped_up;
use crate::optimize::master::Master;
use crate::optimize::objective::{Goal, Objective};
use crate::optimize::program::{Constraint, Numbers, Program};
use crate::optimize::requirements::Requirements;
use crate::optimize::roll_out::RollOuts;
use crate::optimize::sources::shell_search::shell_candidates;
use crate::optimize::sources::top_ups::may_top_up;
use crate::optimize::tuning::Work;
use crate::orbit::Formation;
use crate::problem::Schedule;

/// The checks share so many rows of supply, and each gets a number within these. So many of the hard
/// places come on top.
const ALL_ROWS: usize = 200;
const ROWS: (usize, usize) = (1, 12);
const HARD_PLACES: usize = 4;
/// A program with about more terms than this is not made.
const MOST_TERMS: usize = 3_000_000;
/// The solver cannot take smaller coefficients, and raising one keeps the bound valid.
const LEAST_GAIN: f64 = 1e-7;

/// A pattern that the problem gives, with the ways to launch it.
struct Shell {
    candidate: usize,
    formation: Formation,
    options: Vec<GroupOption>,
    is_topped_up: bool,
    /// The ideal model's columns: the whole of it, from each step on.
    begun: Range<usize>,
}

/// What one place needs, and what each part of the offer can add there.
struct SupplyRow {
    step: usize,
    lacking: f64,
    /// By candidate. It is zero for those that are only shells.
    per_satellite: Vec<f64>,
    /// By shell.
    tangents: Vec<Vec<Tangent>>,
}

pub struct SupplyProgram<'a> {
    /// Its columns are those that stay as they are listed, and then the shells as if they were whole.
    pub ideal: Master<'a>,
    schedule: Schedule,
    listed: usize,
    shells: Vec<Shell>,
    /// The candidates of searches, whose satellites count for their time in view alone.
    searched: Vec<usize>,
    rows: Vec<SupplyRow>,
}

impl<'a> SupplyProgram<'a> {
    /// `None` if it would be too large, or the cutoff came first.
    pub fn new(master: &Master<'a>) -> Option<Self> {
        let (context, requirements) = (&master.context, &master.task.requirements);
        let (problem, model) = (context.problem(), &context.model);
        let schedule = model.schedule.clone()?;
        let steps = schedule.steps();
        let tops_up = may_top_up(context, requirements);
        let is_topped_up = |column: &Column| tops_up && can_be_topped_up(problem, column);
        let is_open = |column: &&Column| {
            is_topped_up(column)
                || model.roll_outs == RollOuts::Listed && column.option.shipments.len() > 1
        };
        let pattern =
            |column: &Column| (column.option.candidate, column.option.formations().to_vec());
        let open = model
            .undated_shells()
            .filter(is_open)
            .unique_by(|column| pattern(column))
            .collect_vec();
        let options = model.undated_shells().map(|column| (pattern(column), column.option.clone()));
        let mut options = options.into_group_map();
        let patterns: std::collections::HashSet<_> =
            open.iter().map(|column| pattern(column)).collect();

        let is_kept =
            |column: &&Column| !column.is_searched && !patterns.contains(&pattern(column));
        let mut columns =
            model.columns[..model.listed].iter().filter(is_kept).cloned().collect_vec();
        let listed = columns.len();
        let mut shells = Vec::new();
        for column in open {
            let whole =
                Column { assumed_fill: Some(1.0), ..Column::of(problem, column.option.flawless()) };
            let begun_in = |step| Column {
                timing: Timing::launched(Some(schedule.elapsed_s(step))),
                ..whole.clone()
            };
            shells.push(Shell {
                candidate: column.option.candidate,
                formation: column.option.formations()[0],
                options: options.remove(&pattern(column))?,
                is_topped_up: is_topped_up(column),
                begun: columns.len()..columns.len() + steps,
            });
            columns.extend((0..steps).map(begun_in));
        }
        let ideal = master.for_model(model.with_columns(columns));
        let mut supply = Self {
            ideal,
            schedule,
            listed,
            shells,
            searched: shell_candidates(context),
            rows: Vec::new(),
        };
        let places = places(master);
        let launches =
            (supply.shells.len() + supply.searched.len()) * steps * (problem.vehicles.len() + 1);
        if launches * steps
            + places.len() * (listed + supply.searched.len() + 20 * supply.shells.len())
            > MOST_TERMS
        {
            return None;
        }
        supply.rows = supply.supply_rows(&places, requirements)?;
        Some(supply)
    }

    fn supply_rows(
        &self,
        places: &[HardPlace],
        requirements: &Requirements,
    ) -> Option<Vec<SupplyRow>> {
        let context = &self.ideal.context;
        let problem = context.problem();
        let listed =
            context.model.columns[..self.listed].iter().map(|column| column.option.candidate);
        let by_time_in_view = listed.chain(self.searched.iter().copied()).unique().collect_vec();
        // A place has the same geometry in every step.
        let of_place = |places: &Vec<&HardPlace>| {
            let first = places[0];
            let mut viewpoint = context.estimator.viewpoint(first.target, first.need.aspect());
            let paths = viewpoint.service.paths as usize;
            let mut per_satellite = vec![0.0; problem.candidates.len()];
            for &candidate in &by_time_in_view {
                per_satellite[candidate] =
                    rows::per_satellite(problem, &mut viewpoint, candidate, first).max(LEAST_GAIN);
            }
            let tangents = self.shells.iter().map(|&Shell { candidate, formation, .. }| {
                let has_random_node = problem.placement_of(candidate).local_time().is_none();
                rows::tangents(
                    &viewpoint.formation(candidate, formation),
                    formation,
                    paths,
                    has_random_node,
                )
            });
            let tangents = tangents.collect_vec();
            let row = |&&place: &&HardPlace| {
                Some(SupplyRow {
                    step: context.model.checks[place.check].step,
                    lacking: rows::lacking(context, requirements, &mut viewpoint, place)?,
                    per_satellite: per_satellite.clone(),
                    tangents: tangents.clone(),
                })
            };
            places.iter().filter_map(row).collect_vec()
        };
        let alike = places.iter().into_group_map_by(|place| place.in_any_step());
        let alike = places
            .iter()
            .unique_by(|place| place.in_any_step())
            .map(|place| &alike[&place.in_any_step()])
            .collect_vec();
        for places in &alike {
            let one = |&candidate: &usize| GroupOption::unlaunched(candidate, Formation::SINGLE);
            let options = by_time_in_view
                .iter()
                .map(one)
                .chain(self.shells.iter().map(|shell| shell.options[0].clone()));
            let nominal_us = options.map(|option| {
                context.estimator.nominal_count_us(places[0].target.service, &option)
            });
            context.spend(nominal_us.sum::<f64>() as Work);
        }
        context.estimator.meter.before(&context.cutoff, || {
            alike.par_iter().flat_map_iter(|places| of_place(places)).collect()
        })
    }

    /// The variable that is 1 if a plan has any shell of a search. It follows the columns'.
    fn searches_variable(&self) -> usize {
        self.ideal.context.model.columns.len()
    }

    pub fn uses_searches(&self, values: &[f64]) -> bool {
        values[self.searches_variable()] > 0.5
    }

    /// Over the usual rows that have been found so far. `None` if the cutoff came first.
    pub fn formulate(
        &mut self,
        requirements: &Requirements,
        objective: Objective,
    ) -> Option<Formulation> {
        let columns = (0..self.searches_variable()).collect_vec();
        let Master { context, relaxation, .. } = &mut self.ideal;
        let mut formulation =
            Formulation::new(&context.model, columns.clone(), Vec::new(), Goal::Least(objective));
        // A shell is paid for launch by launch.
        formulation.program.variables[self.listed..].iter_mut().for_each(|begun| begun.cost = 0.0);
        formulation.program.add_variable(0.0, f64::from(!self.searched.is_empty()), Numbers::Whole);
        for row in 0..relaxation.rows.len() {
            let mut inequality = relaxation.inequality(context, row, &columns, requirements)?;
            inequality.weights.push(inequality.least);
            formulation.require(inequality, false);
        }

        let context = &self.ideal.context;
        let mut buyer = Buyer {
            context,
            schedule: &self.schedule,
            objective,
            program: &mut formulation.program,
        };
        let of_shells = self.shells.iter().map(|shell| shell.launches(&mut buyer)).collect_vec();
        let of_searches =
            self.searched.iter().map(|&candidate| buyer.any_launches(candidate)).collect_vec();
        let program = &mut formulation.program;
        let any = of_searches.iter().flatten().map(|each| (each.variable, 1.0));
        program.at_least(any.chain([(self.searches_variable(), -1.0)]).collect(), 0.0);
        self.add_supply_rows(program, &of_shells, &of_searches);
        let launches = of_shells.iter().chain(&of_searches).flatten().collect_vec();
        for limit in &requirements.limits {
            let counted = &context.model.columns
                [..if limit.is_on_layout() { columns.len() } else { self.listed }];
            let terms =
                counted.iter().map(|column| limit.usage(context.problem(), column)).enumerate();
            let terms = terms.chain(launches.iter().map(|each| (each.variable, each.usage(limit))));
            let terms = terms.filter(|(_, usage)| *usage > 0.0).collect();
            program.constraints.push(Constraint {
                terms,
                least: limit.least,
                most: limit.ceiling(),
            });
        }
        (!context.cutoff.has_come()).then_some(formulation)
    }

    fn add_supply_rows(
        &self,
        program: &mut Program,
        of_shells: &[Vec<Bought>],
        of_searches: &[Vec<Bought>],
    ) {
        let context = &self.ideal.context;
        let listed = &context.model.columns[..self.listed];
        for (step, rows) in &self.rows.iter().sorted_by_key(|row| row.step).chunk_by(|row| row.step)
        {
            let at_s = self.schedule.elapsed_s(step + 1);
            let of_column = |column: &Column| {
                working(context, &column.option, column.timing, &column.option.shipments, at_s)
            };
            let in_listed = listed.iter().map(of_column).collect_vec();
            let in_shells =
                of_shells.iter().map(|own| add_working(program, own, step)).collect_vec();
            let in_searches =
                of_searches.iter().map(|own| add_working(program, own, step)).collect_vec();
            for row in rows {
                let listed = listed
                    .iter()
                    .zip(&in_listed)
                    .enumerate()
                    .filter(|(_, (_, working))| **working > 0.0);
                let listed = listed.map(|(variable, (column, working))| {
                    (
                        variable,
                        (working * row.per_satellite[column.option.candidate])
                            .clamp(LEAST_GAIN, row.lacking.max(LEAST_GAIN)),
                    )
                });
                let searched = in_searches
                    .iter()
                    .zip(&self.searched)
                    .map(|(&variable, &candidate)| (variable, row.per_satellite[candidate]));
                let mut terms = listed.chain(searched).collect_vec();
                for ((shell, tangents), &working) in
                    self.shells.iter().zip(&row.tangents).zip(&in_shells)
                {
                    let added = program.add_variable(0.0, row.lacking, Numbers::Fractional);
                    for &Tangent { per_copy, per_satellite } in tangents {
                        let begun =
                            shell.begun.clone().take(step + 1).map(|begun| (begun, per_copy));
                        let most =
                            begun.chain([(working, per_satellite)]).filter(|(_, gain)| *gain > 0.0);
                        let most = most.map(|(variable, gain)| (variable, gain.max(LEAST_GAIN)));
                        program.at_least(most.chain([(added, -1.0)]).collect(), 0.0);
                    }
                    terms.push((added, 1.0));
                }
                program.at_least(terms, row.lacking);
            }
        }
    }
}

/// A variable for the satellites that some launches have at work by the end of a step.
fn add_working(program: &mut Program, launches: &[Bought], step: usize) -> usize {
    let total = program.add_variable(0.0, limits::SATELLITES.into(), Numbers::Fractional);
    let each = launches.iter().filter(|each| each.working[step] > 0.0);
    let each = each.map(|each| (each.variable, each.working[step].max(LEAST_GAIN)));
    program.at_least(each.chain([(total, -1.0)]).collect(), 0.0);
    total
}

impl Shell {
    /// Adds its first launches and its top-ups, and ties those to the copies that are begun.
    fn launches(&self, buyer: &mut Buyer) -> Vec<Bought> {
        let most = f64::from(limits::SATELLITES / self.formation.satellites());
        let copies = self
            .options
            .iter()
            .map(|_| buyer.program.add_variable(0.0, most, Numbers::Whole))
            .collect_vec();
        let begun = self.begun.clone().map(|variable| (variable, -1.0));
        buyer.program.exactly(copies.iter().map(|&own| (own, 1.0)).chain(begun).collect(), 0.0);
        let mut launches = buyer.first_launches(&self.options.iter().collect_vec(), &copies);
        for step in 0..self.begun.len() {
            let flown =
                launches.iter().filter(|each| each.step() <= step).map(|each| (each.variable, 1.0));
            let begun = self.begun.clone().take(step + 1).map(|variable| (variable, -1.0));
            buyer.program.at_least(flown.chain(begun).collect(), 0.0);
        }
        if self.is_topped_up {
            launches.extend(buyer.any_launches(self.candidate));
        }
        launches
    }
}

fn places(master: &Master) -> Vec<HardPlace> {
    let (context, requirements): (&Context, _) = (&master.context, &master.task.requirements);
    let most = (ALL_ROWS / requirements.due().count().max(1)).clamp(ROWS.0, ROWS.1);
    let spread =
        requirements.due().flat_map(|check| ranked_places(context, requirements, check, most));
    let hard = master.hard_places.in_every_step(&context.model, requirements, HARD_PLACES);
    hard.into_iter().chain(spread.map(|(_, place)| place)).unique_by(HardPlace::key).collect()
}
