//! A local search for the order in which the planes of some shells go up, so that the part which is
//! up serves the early needs and the rest can wait. It proves no bound.
//!
//! A roll-out is judged at a few watched places, and then gets the exact check. Any place at which
//! that check fails is watched from then on.

mod choice;
mod stager;

use itertools::Itertools;

use self::stager::Stager;
use super::shell_descent::ranked_places;
use super::top_ups::{can_be_topped_up, top_up};
use crate::design::{Shipment, Timing};
use crate::error::Error;
use crate::optimize::column::Column;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::master::{Master, Proposal};
use crate::optimize::model::Selection;

/// A region is watched at about this many points from the start.
const FIRST_POINTS: usize = 2;
/// The most hard places at which one service is watched besides.
const HARD_PLACES: usize = 8;
/// The most roll-outs of the same shells that get the exact check.
const MOST_CHECKS: usize = 10;

/// How hard the search for an order tries.
#[derive(Clone, Copy, PartialEq)]
pub enum Thoroughness {
    /// It tries only planes that are spread evenly, or that are neighbours.
    Quick,
    /// It then also swaps launches, for as long as that lets one more of them wait.
    Swapping,
}

/// Shells whose launches are to be dated, beside groups that keep their dates.
#[derive(Clone, Default)]
pub struct Staging {
    others: Selection,
    shells: Vec<Column>,
}

impl Staging {
    /// A staging of shells that have no dates yet, with no other groups.
    pub fn of(shells: Vec<Column>) -> Self {
        Self { others: Vec::new(), shells }
    }

    /// A staging that dates anew those groups of a plan which take several launches, and are
    /// neither optimised nor topped up. `None` if the plan has no such group.
    pub fn of_plan(master: &Master, plan: &Selection) -> Option<Self> {
        let model = &master.context.model;
        let is_staged = |column: &Column| {
            let option = &column.option;
            option.shipments.len() > 1 && option.chosen_slots().is_none() && !option.has_top_ups()
        };
        let (staged, others): (Selection, Selection) =
            plan.iter().partition(|&&(column, _)| is_staged(&model.columns[column]));
        let in_order = model.bought(&staged).sorted_by_key(|(column, _)| column.last_step());
        let shells = in_order.flat_map(|(column, copies)| vec![undated(column); copies as usize]);
        (!staged.is_empty()).then(|| Self { others, shells: shells.collect() })
    }

    /// Proposes the cheapest roll-out that is found, unless it costs no less than the best plan.
    /// Returns whether the shells may be able to meet every need: false if no roll-out was found,
    /// or the cutoff ended its check.
    pub fn propose(&self, master: &mut Master, thoroughness: Thoroughness) -> Result<bool, Error> {
        // Pairs of a step and the fewest launches that must be up by it. A pair is added where the
        // exact check fails and watching the place would not show why.
        let mut fewest = Vec::new();
        for _ in 0..MOST_CHECKS {
            let watched = watched_places(master);
            let Some(proposal) = self.staged(master, &watched, &fewest, thoroughness) else {
                return Ok(false);
            };
            let objective = master.objective();
            let columns = proposal.columns(&master.context.model);
            let price: f64 = columns.map(|(column, copies)| copies * column.price(objective)).sum();
            if price >= master.best_value() * (1.0 - 1e-9) {
                return Ok(true);
            }
            let steps = proposal.new.iter().flat_map(|column| &column.outlays);
            let steps = steps.map(|outlay| outlay.step).collect_vec();
            let inspection = master.propose(proposal)?;
            if inspection.missed().next().is_none() {
                return Ok(inspection.holds());
            }
            for finding in inspection.missed().unique_by(|finding| finding.slack.target.service) {
                master.hard_places.record(finding);
                if !finding.slack.certain || watched.contains(&finding.into()) {
                    let step = master.context.model.checks[finding.check].step;
                    fewest.push((
                        step,
                        1 + steps.iter().filter(|&&launched| launched <= step).count(),
                    ));
                }
            }
        }
        Ok(true)
    }

    /// Dates the shells as if each slot stayed filled with the chance `fill`, and then proposes
    /// that plan with the top-ups that it needs. The plan `otherwise` is topped up instead, if no
    /// cheaper roll-out is found.
    pub fn propose_with_top_ups(
        &self,
        master: &mut Master,
        fill: f64,
        otherwise: Option<&Selection>,
    ) -> Result<(), Error> {
        let mut kept_up = self.clone();
        for shell in &mut kept_up.shells {
            shell.assumed_fill = can_be_topped_up(master.context.problem(), shell).then_some(fill);
        }
        let staged = kept_up.staged(master, &watched_places(master), &[], Thoroughness::Swapping);
        let objective = master.objective();
        let model = &mut master.context.model;
        let staged = staged.map(|Proposal { known, new }| {
            model.with_included(known, new.into_iter().map(|column| (column, 1.0)))
        });
        let plans = otherwise.into_iter().chain(&staged);
        let cheapest =
            plans.min_by(|a, b| model.price(a, objective).total_cmp(&model.price(b, objective)));
        cheapest.map_or(Ok(()), |plan| top_up(master, plan))
    }

    /// The cheapest roll-out that is found to hold at the watched places. It has not had the exact
    /// check.
    fn staged(
        &self,
        master: &Master,
        watched: &[HardPlace],
        fewest: &[(usize, usize)],
        thoroughness: Thoroughness,
    ) -> Option<Proposal> {
        let context = &master.context;
        context.progress.begin("ordering the planes", 1);
        let stager = Stager::new(context, &master.task.requirements, self, watched)?;
        let most_work = match thoroughness {
            Thoroughness::Quick => 0,
            Thoroughness::Swapping => master.task.patience(),
        };
        let dated = || choice::roll_out(&stager, fewest, most_work);
        let steps = context.estimator.meter.before(&context.cutoff, dated)??;
        Some(Proposal { known: self.others.clone(), new: stager.priced_columns(&steps) })
    }
}

/// A column without its launch dates, and with its shipments in the order of their planes.
fn undated(column: &Column) -> Column {
    let mut option = column.option.clone();
    let shipments =
        option.shipments.iter().map(|shipment| Shipment { date: None, ..shipment.clone() });
    option.shipments = shipments.sorted_by_key(|shipment| shipment.loads[0].plane).collect();
    Column { option, timing: Timing::default(), ..column.clone() }
}

/// The places at which roll-outs are judged in each step: the latest hard places of each service,
/// and a few fixed points.
fn watched_places(master: &Master) -> Vec<HardPlace> {
    let context = &master.context;
    let requirements = &master.task.requirements;
    let hard = master.hard_places.dated_columns(&context.model, requirements, HARD_PLACES);
    let first = requirements
        .due()
        .flat_map(|check| ranked_places(context, requirements, check, FIRST_POINTS));
    hard.into_iter().chain(first.map(|(_, place)| place)).unique_by(HardPlace::key).collect()
}
