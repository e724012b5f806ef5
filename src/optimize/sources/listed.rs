//! The source for the cheapest mix of the model's columns. It uses row generation: solve over the
//! rows so far, give the answer the exact check, add rows or cuts where it fails, and solve again.
//! A *near miss* is a failing design that only a no-good cut rules out.
//!
//! A Walker search has too many patterns to work out at once, so the price is capped, and the cap
//! is raised each time that no design lies below it.

use super::row_generation::{formulate, steer_clear_of_broken_limit};
use crate::error::Error;
use crate::numeric::sorted;
use crate::optimize::formulation::Formulation;
use crate::optimize::heuristics::repair::Repair;
use crate::optimize::heuristics::replanning::Replanning;
use crate::optimize::inspection::Inspection;
use crate::optimize::launch_cut_search::add_launch_cuts;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::model::{Model, Selection};
use crate::optimize::objective::Objective;
use crate::optimize::program::{Effort, Ending, Numbers};
use crate::optimize::relaxation::Cut;
use crate::optimize::requirements::Requirements;
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::{TUNING, Work};
use crate::problem::Shortcut;

/// A need with less margin than this tends to bind in a later answer, so it gets its row at once.
const NEARLY_BINDING: f64 = 0.02;

/// The relative gap of the rough stage. Until a design has passed the exact check, closing the gap
/// further would be wasted on the wrong rows.
const ROUGH_GAP: f64 = 0.01;

/// After this many near misses, it is worth looking for a sound design close above the bound.
const FEW_NEAR_MISSES: usize = 6;

/// The most rounds in which lot-sizing cuts are added to a fractional plan. Later rounds add next
/// to nothing to the bound.
const CUT_ROUNDS: usize = 4;

/// A fractional design that misses by less than this is as good as the rows can make it.
const FRACTIONAL_TOLERANCE: f64 = 1e-4;
/// A fractional design gets a tangent only where it misses by more than this. Tangents close in
/// ever more slowly, and each makes the program larger.
const TANGENT_TOLERANCE: f64 = 0.01;

/// The solver's bound may be this much too high, which must not be rounded up to the next whole
/// price.
const BOUND_TOLERANCE: f64 = 1e-6;

/// A Walker search of at most this many patterns needs no cap. In a larger one, about this many of
/// the cheapest are stacked into a first design.
const FEW_PATTERNS: usize = 60;

/// Each cap is at least this many times the one before. The first is the price of the cheapest
/// pattern, since a pattern that fails is far quicker to work out than one that must be proved.
const CAP_GROWTH: f64 = 1.2;

/// The relative gap for a stack of small shells, which is only a design to beat.
const STACKING_GAP: f64 = 0.05;

/// How exactly the program is solved.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// The linear relaxation is solved, which finds most rows for far less work.
    Fractional,
    /// The integer program is solved to a loose gap.
    Rough,
    /// The integer program is solved to the gap that the task asks for.
    Final,
}

/// What the source's bound is good for.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Its bound is a part of the search's proof.
    Proving,
    /// Its bound may be left out of the proof of a single shell; see [`Source::is_optional`].
    Optional,
    /// It stacks small shells into a first design. It has only some of the columns, so its bound is
    /// of no use.
    Stacking,
}

/// The source that minimises the price over columns of the model.
pub struct ListedColumns {
    /// The columns that it may buy, in ascending order.
    offered: Vec<usize>,
    role: Role,
    bound: f64,
    stage: Stage,
    /// The most that a design may cost for the present.
    cap: f64,
    /// The prices of the offered Walker patterns, in ascending order.
    pattern_prices: Vec<f64>,
    /// The number of near misses under the present cap.
    near_misses: usize,
    cut_rounds_left: usize,
    /// How often the solver has run out of work.
    stalls: u32,
    /// Whether annealing is still to be tried, when the solver runs out of work on a plan.
    may_replan: bool,
    /// The annealing that is under way. It takes the source's turns until it ends.
    replanning: Option<Replanning>,
}

/// Whether there are so many Walker patterns that the price is capped.
fn is_capped(pattern_prices: &[f64]) -> bool {
    pattern_prices.len() > FEW_PATTERNS && Shortcut::CapPrice.is_on()
}

impl ListedColumns {
    /// A source over all the columns that may be mixed.
    pub fn new(model: &Model, objective: Objective) -> Self {
        Self::among(model, objective, model.mixable())
    }

    /// A source over some of the columns, which must be in ascending order.
    pub fn among(model: &Model, objective: Objective, offered: Vec<usize>) -> Self {
        let patterns = offered
            .iter()
            .map(|&column| &model.columns[column])
            .filter(|column| column.is_searched);
        let pattern_prices = sorted(patterns.map(|column| column.price(objective)));
        let is_plan = model.schedule.is_some();
        Self {
            offered,
            role: Role::Proving,
            bound: 0.0,
            // A Walker search pays too much for each row to look for them with fractions.
            stage: if pattern_prices.is_empty() { Stage::Fractional } else { Stage::Rough },
            cap: if is_capped(&pattern_prices) { pattern_prices[0] } else { f64::INFINITY },
            pattern_prices,
            near_misses: 0,
            cut_rounds_left: if is_plan { CUT_ROUNDS } else { 0 },
            stalls: 0,
            may_replan: is_plan,
            replanning: None,
        }
    }

    pub fn optional_if(self, is_optional: bool) -> Self {
        Self { role: if is_optional { Role::Optional } else { self.role }, ..self }
    }

    /// A source that stacks the cheapest patterns of a large Walker search into a first design,
    /// which is also the answer if the search is cut short. `None` if the patterns are few.
    pub fn of_small_shells(model: &Model, objective: Objective) -> Option<Self> {
        let mut all = Self::new(model, objective);
        let small_price = all.pattern_prices.get(FEW_PATTERNS).copied()?;
        all.offered.retain(|&column| {
            !model.columns[column].is_searched
                || model.columns[column].price(objective) <= small_price
        });
        Some(Self { role: Role::Stacking, cap: f64::INFINITY, may_replan: false, ..all })
    }

    /// The relative gap at which the source is content.
    fn gap(&self, master: &Master) -> f64 {
        master.task.gap.max(if self.role == Role::Stacking { STACKING_GAP } else { 0.0 })
    }

    /// How hard the solver is to try in the next turn.
    fn effort(&self, master: &Master) -> Effort {
        let turn_work = master.task.solver_turn(self.stalls);
        let whole = |most_work, relative_gap| Effort {
            most_work,
            relative_gap,
            nodes: None,
            numbers: Numbers::Whole,
        };
        match self.stage {
            Stage::Fractional => Effort::FRACTIONAL,
            Stage::Rough => whole(turn_work, self.gap(master).max(ROUGH_GAP)),
            // A solve cannot be resumed, so it is cut short only if something else is waiting.
            Stage::Final if self.may_replan => whole(turn_work, self.gap(master)),
            Stage::Final => {
                whole(master.work_for_last_source().unwrap_or(turn_work), self.gap(master))
            }
        }
    }

    /// Takes in the bound of a program whose price was capped. That program says nothing of dearer
    /// designs, so the bound rises to the cap at most.
    fn raise_bound(&mut self, master: &Master, bound: f64, cap: f64) -> Result<(), Error> {
        let model = &master.context.model;
        let are_whole = self
            .offered
            .iter()
            .all(|&column| model.columns[column].price(master.objective()).fract() == 0.0);
        let rounded = |price: f64| if are_whole { (price - BOUND_TOLERANCE).ceil() } else { price };
        let bound = rounded(bound);
        // If the best design is made of listed columns that were offered, it is a solution of the
        // program.
        let is_offered = |&(column, _): &(usize, f64)| {
            column < model.listed && self.offered.binary_search(&column).is_ok()
        };
        if let Some(best) =
            master.best().filter(|best| best.value <= cap && best.design.iter().all(is_offered))
        {
            master.task.guard_bound(bound, best.value)?;
        }
        self.bound = self.bound.max(bound.min(rounded(cap)));
        Ok(())
    }

    /// Raises the cap after no design was found under it. The source ends if the cap has reached
    /// the best price already.
    fn raise_cap(&mut self, master: &Master) -> Turn {
        if self.cap >= master.best_value() {
            return Turn::Done(Stop::Unsettled);
        }
        let next = self.pattern_prices.iter().find(|&&price| price > self.cap);
        self.cap = next.map_or(f64::INFINITY, |next| next.max(CAP_GROWTH * self.cap));
        self.near_misses = 0;
        self.stage = Stage::Rough;
        Turn::Continue
    }

    /// Checks a fractional design, and adds the rows, tangents or lot-sizing cuts that it breaks.
    /// Once there are none, the source goes on to whole numbers.
    fn learn_from_fractions(
        &mut self,
        master: &mut Master,
        design: Selection,
        columns: &[usize],
        requirements: &Requirements,
    ) -> Result<(), Error> {
        let inspection = master.inspect(&master.context.model.groups(&design), requirements);
        let missed = inspection.below(-TANGENT_TOLERANCE);
        let is_cut_off = master.relaxation.add_tangents(&design, missed, requirements);
        if inspection.below(-FRACTIONAL_TOLERANCE).next().is_some()
            && master.add_rows(&inspection, 0.0)
            || is_cut_off
        {
            return Ok(());
        }
        master.add_rows(&inspection, NEARLY_BINDING);
        if self.cut_rounds_left > 0
            && add_launch_cuts(&mut master.relaxation, &master.context, &design, requirements)
        {
            self.cut_rounds_left -= 1;
        } else {
            self.stage = Stage::Rough;
        }
        // On a long plan the solver can take long to find any design at all.
        if master.context.model.schedule.is_some() && master.best().is_none() {
            Repair { master, columns, requirements }.round_down(design)?;
            if master.best().is_none() && self.stage == Stage::Rough {
                self.replanning = Some(Replanning::new(master, &self.offered)?);
            }
        }
        Ok(())
    }

    /// Gives a design in whole numbers the exact check. If it holds and the program `is_solved` to
    /// the task's gap, the source is done.
    fn check(
        &mut self,
        master: &mut Master,
        design: Selection,
        formulation: &Formulation,
        requirements: &Requirements,
        is_solved: bool,
    ) -> Result<Turn, Error> {
        if let Some(is_new) = steer_clear_of_broken_limit(master, &design) {
            return Ok(if is_new { Turn::Continue } else { Turn::Done(Stop::Unsettled) });
        }
        let is_known = master.best().is_some_and(|best| best.design == design);
        if !is_known {
            let inspection = master.propose(design.clone())?;
            if !inspection.holds() {
                let repair = Repair { master, columns: &formulation.columns, requirements };
                return self.reject(repair, design, inspection, formulation);
            }
        }
        if is_solved {
            return Ok(Turn::Done(if formulation.is_relaxation {
                Stop::Gap
            } else {
                Stop::Unsettled
            }));
        }
        self.stage = Stage::Final;
        Ok(Turn::Continue)
    }

    /// Rules out a design that failed the exact check. Where the solver has trouble finding a sound
    /// design, it also tries to repair this one.
    fn reject(
        &mut self,
        mut repair: Repair,
        design: Selection,
        inspection: Inspection,
        formulation: &Formulation,
    ) -> Result<Turn, Error> {
        let is_near_miss =
            repair.master.relaxation.cut_off(&design, &inspection, repair.requirements)
                == Cut::NoGood;
        repair.master.add_rows(&inspection, NEARLY_BINDING);
        // Where a row's weights do not say how much each column helps, a repair adds at random.
        // That is worth it only for a first design.
        let rows = &repair.master.relaxation;
        let is_guided = inspection
            .missed()
            .filter_map(|finding| rows.row_of(finding))
            .all(|row| rows.rows[row].is_guide());
        let may_repair =
            is_guided || repair.master.best().is_none() && self.near_misses < FEW_NEAR_MISSES;
        if may_repair
            && (self.stalls > 0 || is_near_miss || repair.master.context.model.schedule.is_some())
        {
            repair.add_until_sound(design, inspection)?;
        }
        if !is_near_miss {
            return Ok(Turn::Continue);
        }
        match self.near_misses {
            _ if !is_guided => {}
            0 => repair.try_unmixed(formulation)?,
            FEW_NEAR_MISSES => repair.overshoot(formulation)?,
            _ => {}
        }
        self.near_misses += 1;
        // Flying one design after another is worth it only while that raises the bound.
        if !is_guided && !formulation.is_relaxation && repair.master.best().is_some() {
            return Ok(Turn::Done(Stop::Rejections));
        }
        let most =
            if self.role == Role::Stacking { FEW_NEAR_MISSES } else { TUNING.most_near_misses };
        Ok(if self.near_misses > most { Turn::Done(Stop::Rejections) } else { Turn::Continue })
    }
}

impl Source for ListedColumns {
    fn bound(&self) -> Option<f64> {
        (self.role != Role::Stacking).then_some(self.bound)
    }

    fn is_optional(&self) -> bool {
        self.role == Role::Optional
    }

    /// Stacking waits a little, since a small search is over before a stack would be of use.
    fn delay(&self, task: &Task) -> Work {
        if self.role == Role::Stacking { TUNING.stacking_delay.min(task.patience()) } else { 0 }
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        let has_whole_shell = master.best().is_some_and(|best| best.design.len() == 1);
        if self.role == Role::Stacking && has_whole_shell && master.context.model.schedule.is_none()
        {
            return Ok(Turn::Done(Stop::Effort));
        }
        if let Some(replanning) = &mut self.replanning {
            if !replanning.round(master)? {
                self.replanning = None;
            }
            return Ok(Turn::Continue);
        }
        let cap = if is_capped(&self.pattern_prices) {
            self.cap.min(master.best_value())
        } else {
            f64::INFINITY
        };
        let requirements = if cap.is_finite() {
            master.task.requirements.capped(master.objective(), cap)
        } else {
            master.wanted()
        };
        let Some(formulation) = formulate(master, &self.offered, &requirements) else {
            return Ok(Turn::Done(Stop::TimeLimit));
        };
        let effort = self.effort(master);
        let start = master.best().and_then(|best| formulation.start(&best.design));
        master.context.progress.begin("solving", 1);
        let answer = master.context.solve(&formulation.program, effort, start.as_deref())?;
        if formulation.is_relaxation {
            self.raise_bound(master, answer.bound, cap)?;
        }
        if master.is_closed_by(self.bound) {
            return Ok(Turn::Done(Stop::Gap));
        }
        if answer.ending == Ending::Infeasible {
            return Ok(self.raise_cap(master));
        }
        if answer.ending == Ending::OutOfWork {
            self.stalls += 1;
            if self.may_replan && master.best().is_some() {
                self.may_replan = false;
                self.replanning = Some(Replanning::new(master, &self.offered)?);
            }
        }
        let Some(values) = answer.values else { return Ok(Turn::Continue) };
        let design = formulation.selection(&values, effort.numbers);
        if self.stage == Stage::Fractional {
            return self
                .learn_from_fractions(master, design, &formulation.columns, &requirements)
                .map(|()| Turn::Continue);
        }
        let is_solved =
            answer.ending == Ending::WithinGap && effort.relative_gap == self.gap(master);
        self.check(master, design, &formulation, &requirements, is_solved)
    }
}
