//! Two launches of one vehicle on one day become one, wherever that serves as well.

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

/// No more than so many ways to join launches get the exact check.
const MOST_CHECKS: usize = 40;

/// Two columns of a design, or one twice, and what takes their place; or one column and the same
/// on fewer launches.
struct Joining {
    replaced: Vec<usize>,
    by: Column,
}

/// A design that holds, on as few launches as joining them pair by pair leaves. It costs no more.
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
                |column: usize| replaced.iter().filter(|&&own| own == column).count() as f64;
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

fn joinings(context: &Context, design: &Selection) -> Vec<Joining> {
    let (problem, model) = (context.problem(), &context.model);
    let flight = |column: &Column| match &column.option.shipments[..] {
        [only] if column.option.chosen_slots().is_none() => {
            Some((column.option.candidate, only.vehicle?, column.timing))
        }
        _ => None,
    };
    let mut joinings = Vec::new();
    for (index, &(first, copies)) in design.iter().enumerate() {
        let own = &model.columns[first];
        for &(second, _) in &design[if copies > 1.0 { index } else { index + 1 }..] {
            let other = &model.columns[second];
            if flight(own).is_none() || flight(own) != flight(other) {
                continue;
            }
            let carries_both = |column: &&Column| {
                column.satellites == own.satellites + other.satellites
                    && flight(column) == flight(own)
            };
            let by = model.columns.iter().find(carries_both).cloned();
            joinings.extend(by.map(|by| Joining { replaced: vec![first, second], by }));
        }
        joinings.extend(
            with_top_up_joined(problem, own).map(|column| Joining {
                replaced: vec![first],
                by: model.scheduled(problem, column),
            }),
        );
    }
    joinings
}

/// Each way to put a top-up of a shell on another of its launches. They are not priced yet.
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

/// `None` unless they go on one day, and one launch of their vehicle can carry both.
fn joined(problem: &Problem, column: &Column, a: &Shipment, b: &Shipment) -> Option<Shipment> {
    let flight = |each: &Shipment| (each.vehicle, each.timing(problem, column.timing));
    let vehicle = &problem.vehicles[a.vehicle.filter(|_| flight(a) == flight(b))?];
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
