//! Merges two launches of one vehicle on one day into one, wherever the design still holds.

use itertools::Itertools;

use crate::design::{PlaneLoad, Shipment};
use crate::estimate::Depth;
use crate::limits;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::model::Selection;
use crate::optimize::objective::Objective;
use crate::optimize::requirements::Requirements;
use crate::problem::Problem;

/// The most merged designs that get the exact check.
const MOST_CHECKS: usize = 40;

/// One way to save a launch. Either two single launches give way to a column that carries the
/// satellites of both, or a shell gives way to the same shell with two of its launches merged.
struct Joining {
    /// The columns that each lose one copy. A column that is listed twice loses two.
    replaced: Vec<usize>,
    /// The column that takes their place.
    by: Column,
}

/// Merges the launches of a design that holds, pair by pair, for as long as it still holds. The
/// result is no dearer than the design, either in cost or by the objective.
pub fn on_fuller_launches(
    context: &mut Context,
    requirements: &Requirements,
    objective: Objective,
    mut design: Selection,
) -> Selection {
    let mut tried: Vec<Selection> = Vec::new();
    'joined: loop {
        let capped = [objective, Objective::Cost]
            .into_iter()
            .fold(requirements.clone(), |all, by| all.capped(by, context.model.price(&design, by)));
        for Joining { replaced, by } in joinings(context, &design) {
            let taken =
                |column: usize| replaced.iter().filter(|&&other| other == column).count() as f64;
            let rest = design.iter().map(|&(column, copies)| (column, copies - taken(column)));
            let rest = rest.filter(|&(_, copies)| copies > 0.0).collect();
            let joined = context.model.with_included(rest, [(by, 1.0)]);
            let breaks = capped.broken_limit(context.problem(), context.model.bought(&joined));
            if breaks.is_some() || tried.contains(&joined) || tried.len() >= MOST_CHECKS {
                continue;
            }
            tried.push(joined.clone());
            if context.inspect(&joined, requirements, Depth::UntilSettled).holds() {
                design = joined;
                continue 'joined;
            }
        }
        return design;
    }
}

/// Every way that is found to save one launch of a design.
fn joinings(context: &Context, design: &Selection) -> Vec<Joining> {
    let problem = context.problem();
    let model = &context.model;
    let flight = |column: &Column| match &column.option.shipments[..] {
        [only] if column.option.chosen_slots().is_none() => {
            Some((column.option.candidate, only.vehicle?, column.timing))
        }
        _ => None,
    };
    let mut joinings = Vec::new();
    for (index, &(first, copies)) in design.iter().enumerate() {
        let one = &model.columns[first];
        for &(second, _) in &design[if copies > 1.0 { index } else { index + 1 }..] {
            let other = &model.columns[second];
            if flight(one).is_none() || flight(one) != flight(other) {
                continue;
            }
            let carries_both = |column: &&Column| {
                column.satellites == one.satellites + other.satellites
                    && flight(column) == flight(one)
            };
            let by = model.columns.iter().find(carries_both).cloned();
            joinings.extend(by.map(|by| Joining { replaced: vec![first, second], by }));
        }
        joinings.extend(
            with_top_up_joined(problem, one).map(|column| Joining {
                replaced: vec![first],
                by: model.scheduled(problem, column),
            }),
        );
    }
    joinings
}

/// Each way to merge a top-up of a shell into a launch that is listed before it. The columns are
/// not priced yet.
fn with_top_up_joined<'c>(
    problem: &'c Problem,
    column: &'c Column,
) -> impl Iterator<Item = Column> + 'c {
    let shipments = &column.option.shipments;
    let top_ups = shipments.iter().positions(|shipment| shipment.is_top_up);
    top_ups.flat_map(|later| (0..later).map(move |earlier| (earlier, later))).filter_map(
        move |(earlier, later)| {
            let mut all = shipments.to_vec();
            all[earlier] = joined(problem, column, &shipments[earlier], &shipments[later])?;
            all.remove(later);
            let option = column.option.restocked(all);
            (option.most_shared_risks(problem) <= limits::SHARED_RISKS / 2)
                .then(|| Column { option, ..column.clone() })
        },
    )
}

/// One shipment that carries the loads of two. `None` unless they go on the same vehicle on the
/// same day, and one launch of it can carry both.
fn joined(problem: &Problem, column: &Column, a: &Shipment, b: &Shipment) -> Option<Shipment> {
    let flight = |shipment: &Shipment| (shipment.vehicle, shipment.timing(problem, column.timing));
    if flight(a) != flight(b) {
        return None;
    }
    let vehicle = &problem.vehicles[a.vehicle?];
    let candidate = column.option.candidate;
    let by_plane = a.loads.iter().chain(&b.loads).map(|load| (load.plane, load.satellites));
    let loads = by_plane.into_grouping_map().sum().into_iter().sorted();
    let loads = loads.map(|(plane, satellites)| PlaneLoad { plane, satellites }).collect();
    let both = Shipment { loads, ..a.clone() };
    let fits = both.satellites()
        <= problem.launch_load(vehicle, &problem.candidates[candidate]).ok()?
        && both.loads.len() as u32 <= problem.planes_per_launch(vehicle, candidate);
    fits.then_some(both)
}
