//! The sources of designs, and which of them a search needs.

mod listed;
mod listed_margin;
mod offered;
mod placement;
mod shell_scan;
mod shell_search;
mod shells;
mod time_in_view;
mod top_ups;

pub use placement::optimized_candidates;
pub use shell_search::ShellSearch;
pub use shells::lone_shell_candidates;

use super::hard_places::HardPlace;
use super::master::Master;
use super::model::Selection;
use super::objective::Goal;
use super::requirements::Requirements;
use super::task::{Found, Incumbent, Task};
use crate::error::Error;
use crate::estimate::{Depth, Need};
use crate::problem::Shortcut;
use top_ups::{TopUps, TopUpsForMargin, may_top_up};

/// Searches all that the problem offers. `start` is a design that is known to meet the task.
pub fn search(master: &mut Master, task: Task, start: Option<Selection>) -> Result<Found, Error> {
    if task.goal != Goal::Margin
        && Shortcut::RuleOutBySun.is_on()
        && let Some((place, _)) = too_dark(master, &task.requirements)
    {
        master.hard_places.record(place);
        return Ok(Found::INFEASIBLE);
    }
    let context = &master.context;
    let mut sources = offered::sources(context, &task);
    if may_top_up(context, &task.requirements) {
        sources.push(if task.goal == Goal::Margin {
            Box::new(TopUpsForMargin::new())
        } else {
            Box::new(TopUps::new())
        });
    }
    let start = start.map(|design| {
        let value = match task.goal {
            Goal::Least(objective) => context.model.price(&design, objective),
            Goal::Margin => -task.requirements.margin_in(&context.inspect(
                &design,
                &task.requirements,
                Depth::Thorough,
            )),
        };
        Incumbent { design, value, revisit_share: None }
    });
    master.solve(task, start, sources)
}

/// The place, if any, where the Sun alone causes more outage than is allowed, and that outage.
pub fn too_dark(master: &Master, requirements: &Requirements) -> Option<(HardPlace, f64)> {
    let context = &master.context;
    let in_time = requirements.due().take_while(|_| !context.cutoff.has_come());
    let dark = in_time.filter_map(|check| {
        let (target, unlit_share) =
            context.estimator.darkest(context.model.checks[check].service)?;
        let place = HardPlace { check, target, need: Need::Availability };
        (unlit_share > requirements.allowance(check).outage).then_some((place, unlit_share))
    });
    dark.max_by(|a, b| a.1.total_cmp(&b.1))
}
