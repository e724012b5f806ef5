//! Columns that can be left out of a program without changing its optimum.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::column::Column;
use super::context::Context;
use super::envelope::Inequality;
use super::limit::{Limit, Limited};
use super::model::Model;
use super::objective::Objective;
use super::requirements::Requirements;
use super::rows::Row;
use super::stop::reaches_bound;

/// Dominated columns are dropped only if there are at least this many columns. Fewer are left for
/// the solver to thin out, so that a small program is exported whole.
const MANY_COLUMNS: usize = 100;

/// Drops the columns that no design within a cap on the price can include. Such a design would pay
/// for the column and also for the rest of the row, at no less than the row's best price per
/// weight.
pub fn affordable(
    model: &Model,
    columns: Vec<usize>,
    row: &Inequality,
    (objective, cap): (Objective, f64),
) -> Vec<usize> {
    let price = |column: usize| model.columns[column].price(objective);
    let weighted = || columns.iter().copied().zip(row.weights.iter().copied());
    let rates = weighted().map(|(column, weight)| price(column) / weight.min(row.least));
    let best_rate = rates.filter(|rate| !rate.is_nan()).fold(f64::INFINITY, f64::min);
    let fits = |&(column, weight): &(usize, f64)| {
        row.least <= 0.0
            || weight >= row.least
            || reaches_bound(price(column) + (row.least - weight) * best_rate, cap)
    };
    weighted().filter(fits).map(|(column, _)| column).collect()
}

/// Drops each dominated column: one that another matches or beats in every row and in cost, and
/// that the limits cannot otherwise tell from it. The rows must be exact.
pub fn undominated(
    Context { estimator, model, .. }: &Context,
    columns: Vec<usize>,
    rows: &[&Row],
    requirements: &Requirements,
) -> Vec<usize> {
    if columns.len() < MANY_COLUMNS {
        return columns;
    }
    let dominates = |a: usize, b: usize| {
        let [first, other] = [a, b].map(|column| &model.columns[column]);
        first.present_cost <= other.present_cost
            && first.cost <= other.cost
            && rows.iter().all(|row| row.gain(a) >= row.gain(b))
    };
    let entry_of = |on: Limited| if let Limited::Entry(entry) = on { Some(entry) } else { None };
    let limited: HashSet<usize> =
        requirements.limits.iter().filter_map(|limit| entry_of(limit.on)).collect();
    let on_layout = requirements.limits.iter().filter(|limit| limit.is_on_layout()).collect_vec();
    let layout_of = |column: &Column| {
        let usage = |limit: &&Limit| limit.usage(estimator.problem, column).to_bits();
        (on_layout.iter().map(usage).collect_vec(), column.option.shared_planes(estimator.problem))
    };
    let mut fronts: HashMap<_, Vec<usize>> = HashMap::new();
    for index in columns {
        let column = &model.columns[index];
        let loads = column.outlays.iter().zip(column.option.shipments.iter());
        let kind = (
            // A column of several parts is like no other.
            (!column.rest.is_empty()).then_some(index),
            limited.get(&column.entry),
            (column.satellites, column.launches),
            (!on_layout.is_empty()).then(|| layout_of(column)),
            loads
                .map(|(outlay, shipment)| (outlay.step, outlay.vehicle, shipment.satellites()))
                .collect_vec(),
        );
        let front = fronts.entry(kind).or_default();
        if !front.iter().any(|&other| dominates(other, index)) {
            front.retain(|&other| !dominates(index, other));
            front.push(index);
        }
    }
    fronts.into_values().flatten().sorted().collect()
}
