//! An iterated local search for top-ups. It repairs the first step that falls short until none
//! does, trims what is not needed, and then perturbs the plan and does both again.
//!
//! Plans are judged at a few watched places, and the exact check adds more. It proves no bound.

mod moves;
mod plan;
mod walk;

use itertools::Itertools;

use crate::error::Error;
use crate::estimate::Depth;
use crate::optimize::hard_places::{HardPlace, HardPlaces};
use crate::optimize::inspection::Inspection;
use crate::optimize::master::{Master, Proposal};
use crate::optimize::model::Selection;
use crate::text::money;
pub use moves::can_be_topped_up;
use plan::{Evaluator, Plan};
use walk::TopUpWalk;

/// A need that has more margin than this without any top-up is watched only once it has failed.
const SAFE_MARGIN: f64 = 0.1;

/// The search ends after this many rounds without a better plan. By then, a small plan has been
/// perturbed in every way.
const MOST_IDLE_ROUNDS: usize = 250;

/// The search also moves on to a plan that costs up to this share more than the best, so that it
/// can leave a local optimum.
const TOLERATED: f64 = 0.004;

/// Searches for the top-ups that the shells of `start` need, and proposes the cheapest plan that
/// passes the exact check. It does nothing if a local search has set out from that design before.
pub fn top_up(master: &mut Master, start: &Selection) -> Result<(), Error> {
    if !master.is_new_start(start) {
        return Ok(());
    }
    master.context.progress.begin("topping up", 1);
    let mut hard_places = std::mem::take(&mut master.hard_places);
    let found = search(master, &mut hard_places, start);
    master.hard_places = hard_places;
    let Some((plan, inspection)) = found else { return Ok(()) };
    master.submit(plan, &inspection, &master.wanted()).map(drop)
}

/// The cheapest plan that is found from a start, with its exact check. The places at which plans
/// fail, or nearly fail, are added to `hard_places`.
fn search(
    master: &Master,
    hard_places: &mut HardPlaces,
    start: &Selection,
) -> Option<(Proposal, Inspection)> {
    let context = &master.context;
    let requirements = &master.task.requirements;
    let mark = hard_places.mark();
    let mut watched_after = |inspection: &Inspection, below: f64| -> Vec<HardPlace> {
        let worst = inspection.below(below).unique_by(|found| (found.check, found.slack.need));
        worst.for_each(|finding| hard_places.record(finding));
        hard_places.since(mark, requirements).collect()
    };
    let mut walk =
        TopUpWalk::new(Evaluator::new(context, requirements, master.objective(), start)?);
    walk.evaluator
        .watch(watched_after(&context.inspect(start, requirements, Depth::Thorough), SAFE_MARGIN));
    let mut current = walk.repaired(walk.evaluator.first_plan(start)?);
    let mut best: Option<(Plan, Inspection)> = None;
    let mut idle_rounds = 0;
    let mut improved_at = context.work();
    while let Some(plan) = current.take() {
        let least = best.as_ref().map_or(f64::INFINITY, |(best, _)| best.price);
        if plan.price < least * (1.0 - 1e-9) && walk.evaluator.keeps_totals(&plan) {
            let inspection = context.inspect_groups(
                &walk.evaluator.groups(&plan.columns),
                requirements,
                Depth::UntilMissed,
            );
            if !inspection.holds() {
                walk.evaluator.watch(watched_after(&inspection, 0.0));
                let judged = walk.evaluator.judged(plan.shells, None, f64::INFINITY);
                current = judged
                    .filter(|plan| plan.shortfall() > 0.0)
                    .and_then(|plan| walk.repaired(plan));
                continue;
            }
            context
                .progress
                .set_standing(|| format!("best {}", money(plan.price.min(master.best_value()))));
            best = Some((plan.clone(), inspection));
            (idle_rounds, improved_at) = (0, context.work());
        }
        let is_spent = idle_rounds >= MOST_IDLE_ROUNDS
            || context.work() - improved_at >= master.task.patience();
        let is_enough = best.as_ref().is_some_and(|(best, _)| master.would_settle_for(best.price));
        if is_spent || is_enough || context.cutoff.has_come() {
            break;
        }
        idle_rounds += 1;
        let tolerated =
            best.as_ref().map_or(plan.price, |(best, _)| best.price) * (1.0 + TOLERATED);
        current = walk.perturbed(&plan).filter(|next| next.price <= tolerated).or(Some(plan));
    }
    best.map(|(best, inspection)| {
        (Proposal { known: walk.evaluator.others, new: best.columns }, inspection)
    })
}
