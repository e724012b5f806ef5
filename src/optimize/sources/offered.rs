//! Chooses the sources that a search needs for what the problem offers.

use super::by_flights::ByFlights;
use super::for_demand::ForDemand;
use super::listed::ListedColumns;
use super::listed_margin::ListedForMargin;
use super::placement::{Placements, optimized_candidates};
use super::shell_search::{AffordableMix, ShellSearch, shell_candidates};
use super::shells::{Shells, lone_shell_candidates};
use super::time_in_view::TimeInView;
use crate::optimize::context::Context;
use crate::optimize::master::Sources;
use crate::optimize::objective::Goal;
use crate::optimize::shells_of_size::ShellOffer;
use crate::optimize::task::Task;

/// The sources for designs that have no top-ups, and no roll-outs but the listed ones. Outside a
/// plan, those are all the designs.
pub fn as_listed(context: &Context, task: &Task) -> Sources {
    let model = &context.model;
    let shells = lone_shell_candidates(context);
    // Rows know only counts, so mixes of shells under a limit on DOP can seldom all be ruled out.
    let are_counts = context.problem().are_all_counts();
    let are_mixes_optional = !are_counts
        && !shells.is_empty()
        && model.columns[..model.listed].iter().all(|column| column.is_searched);

    // A count says too little of what a shell carries, so a demand has its own search of shells.
    let has_searches = !shell_candidates(context).is_empty() && model.schedule.is_none();
    let mut sources: Sources = match ForDemand::new(context, task, has_searches, as_listed) {
        Some(for_demand) if has_searches => return vec![Box::new(for_demand)],
        Some(for_demand) => vec![Box::new(for_demand)],
        None => shell_searches(context, task),
    };
    if model.schedule.is_none() && !task.is_single_shell {
        sources.extend(ByFlights::new(context, task).map(|source| Box::new(source) as _));
    }
    match task.goal {
        _ if task.is_single_shell => {}
        Goal::Least(objective) => {
            sources.push(Box::new(
                ListedColumns::new(model, objective).optional_if(are_mixes_optional),
            ));
            sources.extend(
                ListedColumns::of_small_shells(model, objective)
                    .map(|source| Box::new(source) as _),
            );
        }
        Goal::Margin => {
            sources.push(Box::new(ListedForMargin::new(model).optional_if(are_mixes_optional)))
        }
    }
    if !shells.is_empty() {
        sources.push(Box::new(Shells::new(ShellOffer::new(context, task, shells))));
    }
    let optimized = optimized_candidates(context);
    if !optimized.is_empty() && !task.is_single_shell {
        sources.push(Box::new(Placements::new(task, optimized)));
    }
    sources
}

/// The local searches that find a design of shells before the bounds reach one, and the bound for
/// their mixes. There are none for a plan, whose shells need dates, or for breaking a tie, which
/// has a design already.
fn shell_searches(context: &Context, task: &Task) -> Sources {
    let candidates = shell_candidates(context);
    if candidates.is_empty() || context.model.schedule.is_some() || task.breaks_tie {
        return Vec::new();
    }
    let offer = ShellOffer::new(context, task, candidates);
    // A glance at the DOP takes in one shell only.
    let may_mix = context.problem().are_all_counts();
    let mut sources: Sources = Vec::new();
    if let Goal::Least(objective) = task.goal {
        sources
            .extend(TimeInView::new(context, task, objective).map(|source| Box::new(source) as _));
    }
    sources.push(Box::new(ShellSearch::single(offer.clone())));
    match task.goal {
        Goal::Least(_) if may_mix => {
            sources.push(Box::new(ShellSearch::mixed(context, task, offer)))
        }
        Goal::Margin if may_mix && task.nodes.is_none() => sources.push(Box::new(AffordableMix)),
        _ => {}
    }
    sources
}
