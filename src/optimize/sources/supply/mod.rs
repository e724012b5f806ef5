//! A lower bound on the plans that are not listed: those with top-ups, with planes in any order, or
//! with the larger shells of a Walker search.
//!
//! Whatever its order, a plan must have enough working satellites in every step, and they come on
//! whole launches. The program has a variable for each kind of launch in each step, and two kinds
//! of row, which are both added by row generation. The *usual rows* are those of the listed
//! columns, and take every shell that has been begun as whole and flawless. The *supply rows* limit
//! what a shell gives by the satellites that it has.

mod cuts;
mod launches;
mod program;
mod rows;
mod shell_bounds;

use self::cuts::SupplyCuts;
use self::program::SupplyProgram;
use super::placement::optimized_candidates;
use super::rounded_bound;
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

/// Rows are added to the linear relaxation for about this many rounds at most, before whole numbers
/// are asked for.
const FRACTIONAL_ROUNDS: usize = 30;

/// The source that gives this bound. It proposes no design.
pub struct Supply {
    bound: f64,
    /// The lowest price that a plan can have with a shell that is too large to list. `None` if
    /// there is no such shell.
    unlisted_price: Option<f64>,
    /// Whether plans with such shells are the only ones that the listed columns leave out.
    is_for_unlisted_alone: bool,
    /// Whether it has had a short first turn, so that a search that is cut short still has a bound.
    has_begun: bool,
    /// The reason that it gives when it ends.
    stop: Stop,
}

impl Supply {
    /// The source, or `None` if every plan is listed.
    pub fn new(
        context: &Context,
        requirements: &Requirements,
        objective: Objective,
    ) -> Option<Self> {
        let problem = context.problem();
        let model = &context.model;
        let unlisted = (0..problem.candidates.len())
            .filter(|&candidate| model.has_unlisted_shells(problem.entry_of(candidate)));
        let least_price = |candidate: usize| {
            // Streets are listed at some of their spacings only.
            let are_streets = problem
                .entry_of(candidate)
                .patterns()
                .is_some_and(|patterns| patterns.kind == PatternKind::Streets);
            let fewest = if are_streets { 1 } else { model.largest_listed_shell + 1 };
            f64::from(fewest)
                * model.least_price_per_satellite(problem, candidate, objective)
                * model.least_discount_factor(problem, objective)
        };
        let unlisted_price = unlisted.map(least_price).reduce(f64::min);
        let tops_up = may_top_up(context, requirements);
        let is_for_unlisted_alone = !tops_up && model.roll_outs == RollOuts::Any;
        let stop = if tops_up { Stop::TopUps } else { Stop::RollOuts };
        (unlisted_price.is_some() || !is_for_unlisted_alone).then_some(Self {
            bound: 0.0,
            unlisted_price,
            is_for_unlisted_alone,
            has_begun: false,
            stop,
        })
    }

    /// Raises the bound by row generation: it solves the program and adds the rows that the answer
    /// breaks, until there are none or the work is spent.
    fn find_bound(&mut self, master: &Master, work: Work) -> Result<(), Error> {
        let context = &master.context;
        let requirements = &master.task.requirements;
        if context.problem().has_sinking() {
            // The rows take a satellite to give the same in every step, which one that sinks does
            // not.
            return Ok(());
        }
        let ends_at = context.work().saturating_add(work);
        let Some(mut supply) = SupplyProgram::new(master) else { return Ok(()) };
        let Some(cuts) = SupplyCuts::new(master, &supply) else { return Ok(()) };
        let mut numbers = Numbers::Fractional;
        for round in 0.. {
            let most_work = ends_at.saturating_sub(context.work()).max(TUNING.rough_solve);
            let effort = Effort { most_work, relative_gap: 0.0, nodes: None, numbers };
            let answer = context.solve(&supply.formulation.program, effort, None)?;
            self.bound = self.bound.max(rounded_bound(answer.bound, master.objective()));
            let goes_on = answer.ending == Ending::WithinGap
                && !master.is_closed_by(self.bound)
                && (numbers == Numbers::Fractional || context.work() < ends_at);
            if !goes_on {
                break;
            }
            let Some(values) = answer.values else { break };

            let broken = cuts.broken_by(&supply, &values);
            let is_cut_off = !broken.is_empty();
            supply.formulation.program.constraints.extend(broken);
            if numbers == Numbers::Fractional {
                numbers =
                    if is_cut_off && round < FRACTIONAL_ROUNDS { numbers } else { Numbers::Whole };
            } else if !is_cut_off && !add_usual_rows(&mut supply, &values, requirements) {
                break;
            }
        }
        Ok(())
    }
}

/// Checks a solution as if its shells were whole, and adds the usual rows that it misses even so.
/// Returns whether any was new. A solution with a shell of a Walker search is not checked.
fn add_usual_rows(supply: &mut SupplyProgram, values: &[f64], requirements: &Requirements) -> bool {
    if supply.uses_searches(values) {
        return false;
    }
    let design = supply.formulation.selection(values, Numbers::Whole);
    let inspection = supply.ideal.context.inspect(&design, requirements, Depth::UntilMissed);
    supply.ideal.add_rows(&inspection, 0.0) && supply.add_usual_rows(requirements).is_some()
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

    /// It waits a little, since the places at which plans have failed make its rows tighter.
    fn delay(&self, task: &Task) -> Work {
        TUNING.stacking_delay.min(task.patience())
    }

    fn follows_first_design(&self) -> bool {
        !self.has_begun
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        master.context.progress.begin("bounding the plan", 1);
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let work = TUNING.supply_bound.of(master.task.allowance);
        self.find_bound(master, if is_first { TUNING.rough_solve.min(work) } else { work })?;
        // The program has the listed columns too, and lacks only optimised satellites. Without
        // those, its bound holds for every plan.
        if optimized_candidates(&master.context).is_empty() {
            master.raise_floor(self.bound)?;
        }
        Ok(if is_first { Turn::Continue } else { Turn::Done(self.stop) })
    }
}
