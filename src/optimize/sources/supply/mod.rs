//! A bound on the plans that are not listed: those with top-ups, with planes in any order, or with
//! the larger shells of a search.
//!
//! Whatever its order, a plan must have enough working satellites in every step, and they come on
//! whole launches. The program has a variable for each kind of launch in each step, and two kinds
//! of row. The usual rows take every shell that has been begun as whole and flawless. The rows of
//! supply, in `rows`, limit what a shell gives by the satellites that it has.

mod launches;
mod program;
mod rows;

use self::program::SupplyProgram;
use super::top_ups::may_top_up;
use crate::error::Error;
use crate::estimate::Depth;
use crate::optimize::context::Context;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::objective::Objective;
use crate::optimize::program::{Effort, Ending, Numbers};
use crate::optimize::requirements::Requirements;
use crate::optimize::roll_out::RollOuts;
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::{TUNING, Work};
use crate::orbit::PatternKind;

/// The program is solved again with more of the usual rows so often.
const MOST_ROUNDS: usize = 6;

pub struct Supply {
    bound: f64,
    /// No plan with a shell that is too large to list costs less. `None` if there is no such shell.
    unlisted_price: Option<f64>,
    /// Whether those are the only plans that the listed columns leave out.
    is_for_unlisted_alone: bool,
    stop: Stop,
}

impl Supply {
    /// `None` if every plan is listed.
    pub fn new(
        context: &Context,
        requirements: &Requirements,
        objective: Objective,
    ) -> Option<Self> {
        let (problem, model) = (context.problem(), &context.model);
        let unlisted = (0..problem.candidates.len())
            .filter(|&candidate| model.has_unlisted_shells(problem.entry_of(candidate)));
        let least_price = |candidate: usize| {
            // Streets are listed at some of their spacings only.
            let are_streets = problem
                .entry_of(candidate)
                .patterns()
                .is_some_and(|own| own.kind == PatternKind::Streets);
            let fewest = if are_streets { 1 } else { model.largest_listed_shell + 1 };
            f64::from(fewest)
                * model.least_price_each(problem, candidate, objective)
                * model.latest_share(problem, objective)
        };
        let unlisted_price = unlisted.map(least_price).reduce(f64::min);
        let tops_up = may_top_up(context, requirements);
        let is_for_unlisted_alone = !tops_up && model.roll_outs == RollOuts::Any;
        let stop = if tops_up { Stop::TopUps } else { Stop::RollOuts };
        (unlisted_price.is_some() || !is_for_unlisted_alone).then_some(Self {
            bound: 0.0,
            unlisted_price,
            is_for_unlisted_alone,
            stop,
        })
    }

    fn find_bound(&mut self, master: &Master) -> Result<(), Error> {
        let (requirements, objective) = (&master.task.requirements, master.objective());
        let Some(mut supply) = SupplyProgram::new(master) else { return Ok(()) };
        let ends_at =
            master.context.work().saturating_add(TUNING.inner_search.of(master.task.allowance));
        for _ in 0..MOST_ROUNDS {
            let Some(formulation) = supply.formulate(requirements, objective) else { break };
            let most_work = ends_at.saturating_sub(master.context.work()) / 2;
            let effort =
                Effort { most_work, relative_gap: 0.0, nodes: None, numbers: Numbers::Whole };
            let answer = master.context.solve(&formulation.program, effort, None)?;
            let is_whole = objective != Objective::Cost;
            self.bound =
                self.bound.max(if is_whole { (answer.bound - 1e-6).ceil() } else { answer.bound });
            let is_open = answer.ending == Ending::WithinGap && !master.is_closed_by(self.bound);
            let Some(values) =
                answer.values.filter(|values| is_open && !supply.uses_searches(values))
            else {
                break;
            };
            let design = formulation.selection(&values, Numbers::Whole);
            let inspection =
                supply.ideal.context.inspect(&design, requirements, Depth::UntilMissed);
            if !supply.ideal.add_rows(&inspection, 0.0) {
                break;
            }
        }
        Ok(())
    }
}

impl Source for Supply {
    fn bound(&self) -> Option<f64> {
        if self.is_for_unlisted_alone {
            self.bound_for_listed_roll_outs()
        } else {
            Some(self.bound)
        }
    }

    fn bound_for_listed_roll_outs(&self) -> Option<f64> {
        self.unlisted_price.map(|price| price.max(self.bound))
    }

    /// The places at which plans have failed make its rows tighter.
    fn delay(&self, task: &Task) -> Work {
        TUNING.stacking_delay.min(task.patience())
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        master.context.progress.begin("bounding the plan", 1);
        self.find_bound(master).map(|()| Turn::Done(self.stop))
    }
}
