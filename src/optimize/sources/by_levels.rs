//! The source that seeks the widest margin under a budget among the plans that are not listed. It
//! searches for any plan within the limits at higher and higher levels of margin. It proves
//! nothing, unless there is no plan at all.

use super::offered_for_plan::plan_sources;
use super::top_ups::may_top_up;
use crate::error::Error;
use crate::optimize::context::Context;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::roll_out::RollOuts;
use crate::optimize::stop::Stop;
use crate::optimize::task::{MARGIN_RESOLUTION, Task};
use crate::optimize::tuning::{TUNING, Work};

/// The share by which one plus the margin is raised at first. It is halved after each failure.
const FIRST_LEVEL_STEP: f64 = 0.32;
/// The source ends once its step is below this.
const LAST_LEVEL_STEP: f64 = 0.005;

pub struct ByLevels {
    /// The roll-outs of which it has been shown that no plan exists.
    ruled_out: Option<RollOuts>,
    /// Whether the listed columns leave out more than other orders of planes: top-ups, or large
    /// shells.
    adds_to_listed_roll_outs: bool,
    /// The share by which one plus the margin is raised next.
    step: f64,
    /// The reason that it gives when it ends.
    stop: Stop,
}

impl ByLevels {
    /// The source, or `None` if every plan is listed.
    pub fn new(context: &Context, task: &Task) -> Option<Self> {
        let tops_up = may_top_up(context, &task.requirements);
        let adds_to_listed_roll_outs = tops_up
            || context
                .problem()
                .entries
                .iter()
                .any(|entry| context.model.has_unlisted_shells(entry));
        (adds_to_listed_roll_outs || context.model.roll_outs == RollOuts::Listed).then_some(Self {
            ruled_out: None,
            adds_to_listed_roll_outs,
            step: FIRST_LEVEL_STEP,
            stop: if tops_up { Stop::TopUps } else { Stop::RollOuts },
        })
    }
}

/// The bound on some plans: infinite if they are ruled out, and otherwise one that says nothing.
fn bound_if(is_ruled_out: bool) -> f64 {
    if is_ruled_out { f64::INFINITY } else { f64::NEG_INFINITY }
}

impl Source for ByLevels {
    fn bound(&self) -> Option<f64> {
        Some(bound_if(self.ruled_out == Some(RollOuts::Any)))
    }

    fn bound_for_listed_roll_outs(&self) -> Option<f64> {
        self.adds_to_listed_roll_outs.then(|| bound_if(self.ruled_out.is_some()))
    }

    /// Its steps are short, so it should start from the best plan that is listed.
    fn delay(&self, task: &Task) -> Work {
        task.patience()
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        let to_beat = master.best_value();
        let has_plan = master.best().is_some();
        if self.step < LAST_LEVEL_STEP || has_plan && master.task.nodes.is_some() {
            return Ok(Turn::Done(self.stop));
        }
        let mut requirements = master.wanted();
        // The requirements themselves are tried first, since a budget is most often near their
        // price.
        let is_first = self.step == FIRST_LEVEL_STEP && requirements.level < 0.0;
        if has_plan {
            let raised = (1.0 + requirements.level).max(self.step) * (1.0 + self.step) - 1.0;
            requirements.level = if is_first { 0.0 } else { raised + MARGIN_RESOLUTION };
        }
        let task = master.task.inner(requirements, master.objective(), TUNING.inner_search);
        let task = Task { gap: 1.0, allowance: TUNING.margin_level.of(task.allowance), ..task };
        let sources = plan_sources(&master.context, &task, master.objective());
        let found = master.solve(task, None, sources)?;
        if found.is_infeasible() && !has_plan {
            self.ruled_out = Some(found.roll_outs);
        }
        if let Some(design) = found.design() {
            master.propose(design)?;
        }
        if master.best_value() >= to_beat {
            self.step = if has_plan { self.step / 2.0 } else { 0.0 };
        }
        Ok(Turn::Continue)
    }
}
