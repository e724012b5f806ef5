//! One search over some columns: solve over the rows so far, check the answer exactly, learn from it, and solve again.

use std::ops::ControlFlow::{self, Break, Continue};

use itertools::Itertools;

use super::found::{Aim, Found};
use crate::error::Error;
use crate::estimate::Depth;
use crate::optimize::inspection::Inspection;
use crate::optimize::model::Selection;
use crate::optimize::objective::Goal;
use crate::optimize::program::{Effort, Ending, Numbers};
use crate::optimize::relaxation::{Formulation, NEARLY_BINDING, Relaxation};
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;
use crate::setting::Naming;
use crate::text::money;

/// Until a design has passed the exact check, closing the gap further than this would be wasted on the wrong rows.
const ROUGH_GAP: f64 = 0.01;
/// After so many, it is worth looking for a sound design close above the bound.
pub const PATIENCE: usize = 6;
/// The shares of the time left that one solve may take: a last one, one that may be rejected, and one of a plan that
/// gains more from annealing if it does not yield at once.
const FINAL_TIME_SHARE: f64 = 0.9;
const ROUGH_TIME_SHARE: f64 = 0.6;
const STALLING_TIME_SHARE: f64 = 0.1;
/// A fractional plan is cut and solved again so often. Later rounds add next to nothing to the bound.
const CUT_ROUNDS: usize = 4;
/// A fractional design that misses by less is as good as the rows can make it.
const FRACTIONAL_TOLERANCE: f64 = 1e-4;
/// The solver's bound may be this much too high, which must not be rounded up to the next whole price.
const BOUND_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// Fractional designs find most rows at a fraction of the cost.
    Fractional,
    /// Whole numbers, to a loose gap.
    Rough,
    Final,
}

struct Descent<'r, 'a> {
    relaxation: &'r mut Relaxation<'a>,
    offered: &'r [usize],
    terms: &'r Terms,
    aim: Aim,
    found: &'r mut Found,
    stage: Stage,
    /// The rejections that there were at the start, and how many more are allowed.
    first_rejection: usize,
    most_rejections: usize,
    may_replan: bool,
    cut_rounds_left: usize,
    /// Whether the last solve used up its share of the time.
    has_stalled: bool,
}

impl Relaxation<'_> {
    /// Searches the offered columns. If none of their designs meets the terms, the bound becomes infinite.
    pub(super) fn descend(
        &mut self,
        offered: &[usize],
        terms: &Terms,
        aim: Aim,
        most_rejections: usize,
        found: &mut Found,
    ) -> Result<(), Error> {
        found.stop = None;
        let mut descent = Descent {
            // A Walker search pays too much for each row to look for them with fractions.
            stage: if self.model.has_search() { Stage::Rough } else { Stage::Fractional },
            first_rejection: self.rejections(),
            may_replan: self.model.schedule.is_some(),
            has_stalled: false,
            cut_rounds_left: if self.model.schedule.is_some() { CUT_ROUNDS } else { 0 },
            relaxation: self,
            offered,
            terms,
            aim,
            found,
            most_rejections,
        };
        while !descent.is_settled() && descent.step()?.is_continue() {}
        Ok(())
    }
}

impl Descent<'_, '_> {
    fn is_settled(&mut self) -> bool {
        self.found.settle(&self.relaxation.model, self.aim)
    }

    fn keep_if_better(&mut self, sound: impl IntoIterator<Item = Selection>) {
        sound.into_iter().for_each(|each| self.found.keep_if_better(each, &self.relaxation.model, self.aim));
    }

    fn end(&mut self, stop: Option<Stop>) -> ControlFlow<()> {
        self.found.stop = stop;
        Break(())
    }

    /// Why a search that can go no further has ended, unless the solver's answer is all that there is to say.
    fn hindrance(&self) -> Option<Stop> {
        if self.is_out_of_time() {
            Some(Stop::TimeLimit)
        } else {
            self.relaxation.is_unproved.then_some(Stop::Unsettled)
        }
    }

    /// A rough solve leaves time for more.
    fn is_out_of_time(&self) -> bool {
        self.has_stalled && self.stage != Stage::Rough
    }

    /// The size being tried, the best so far and the bound.
    fn standing(&self) -> String {
        let (model, objective) = (&self.relaxation.model, self.aim.objective);
        let searched = self.offered.iter().map(|&column| &model.columns[column]).filter(|column| column.is_searched);
        let affordable = searched.filter(|column| self.terms.cap().is_none_or(|(on, cap)| column.price(on) <= cap));
        // The bound so far holds only for the offered columns, and under the cap.
        let left_out = (0..model.columns.len()).filter(|column| self.offered.binary_search(column).is_err());
        let cap = self.terms.cap().filter(|(on, _)| *on == objective).map_or(f64::INFINITY, |(_, cap)| cap);
        let beyond = left_out.map(|column| model.columns[column].price(objective)).fold(cap, f64::min);
        let figures = [
            ("shells to", affordable.map(|column| f64::from(column.option.satellites())).reduce(f64::max)),
            ("best", self.found.best.as_ref().map(|best| model.price(best, objective))),
            ("bound", Some(self.found.bound.min(beyond)).filter(|&bound| bound > 0.0)),
        ];
        figures.into_iter().filter_map(|(name, figure)| Some(format!("{name} {}", money(figure?)))).join(", ")
    }

    fn step(&mut self) -> Result<ControlFlow<()>, Error> {
        let (terms, objective) = (self.terms, self.aim.objective);
        self.relaxation.progress.set_standing(|| self.standing());
        if let Some(best) = self.found.best.take_if(|_| self.may_replan && self.has_stalled) {
            self.found.best = Some(self.relaxation.replanned(best, self.offered, terms, objective)?);
            self.may_replan = false;
            return Ok(Continue(()));
        }
        let Some(formulation) = self.relaxation.formulate_in_time(self.offered, terms, Goal::Least(objective)) else {
            return Ok(self.end(Some(Stop::TimeLimit)));
        };
        let (effort, start) = (self.effort(), self.found.best.as_ref().and_then(|best| formulation.start(best)));
        self.relaxation.progress.begin("solving", 1);
        let answer = formulation.program.solve(effort, start.as_deref(), &self.relaxation.cutoff)?;
        self.raise_bound(answer.bound);
        self.has_stalled = answer.ending == Ending::OutOfTime;
        let Some(values) = answer.values else {
            if answer.ending == Ending::Infeasible || self.is_out_of_time() {
                return Ok(self.end(self.hindrance()));
            }
            self.stage = Stage::Final;
            return Ok(Continue(()));
        };
        if self.is_settled() {
            return Ok(Break(()));
        }
        self.follow_up(formulation.selection(&values, effort.numbers), &formulation)
    }

    fn effort(&self) -> Effort {
        let rough_gap = self.aim.gap.max(ROUGH_GAP);
        let may_stall = self.may_replan && self.found.best.is_some();
        let (time_share, relative_gap, numbers) = match self.stage {
            Stage::Fractional => (FINAL_TIME_SHARE, rough_gap, Numbers::Fractional),
            Stage::Rough if may_stall => (STALLING_TIME_SHARE, rough_gap, Numbers::Whole),
            Stage::Rough => (ROUGH_TIME_SHARE, rough_gap, Numbers::Whole),
            Stage::Final => (FINAL_TIME_SHARE, self.aim.gap, Numbers::Whole),
        };
        Effort { seconds: self.relaxation.seconds_left() * time_share, relative_gap, nodes: None, numbers }
    }

    fn raise_bound(&mut self, bound: f64) {
        let mut prices =
            self.offered.iter().map(|&column| self.relaxation.model.columns[column].price(self.aim.objective));
        let bound = if prices.all(|price| price.fract() == 0.0) { (bound - BOUND_TOLERANCE).ceil() } else { bound };
        if !self.relaxation.is_unproved {
            self.found.bound = self.found.bound.max(bound);
        }
    }

    /// Checks the solver's answer exactly, and acts on what that finds.
    fn follow_up(&mut self, selection: Selection, formulation: &Formulation) -> Result<ControlFlow<()>, Error> {
        let inspection = self.relaxation.inspect(&selection, self.terms, Depth::UntilMissed);
        if self.stage == Stage::Fractional {
            self.learn_from_fractions(selection, &inspection, formulation);
            return Ok(Continue(()));
        }
        if let Some(limit) = self.relaxation.broken_limit(&selection, self.terms) {
            let name = limit.name(self.relaxation.estimator.problem, Naming::LIBRARY);
            return Err(Error::Solver(format!("its answer breaks {name}; round that limit")));
        }
        if !inspection.holds() {
            return self.reject(selection, inspection, formulation);
        }
        self.keep_if_better([selection]);
        if self.stage == Stage::Final && !self.is_settled() {
            return Ok(self.end(self.hindrance().or(Some(Stop::Gap))));
        }
        self.stage = Stage::Final;
        Ok(Continue(()))
    }

    fn learn_from_fractions(&mut self, selection: Selection, inspection: &Inspection, formulation: &Formulation) {
        if inspection.below(-FRACTIONAL_TOLERANCE).next().is_some() && self.relaxation.add_rows(inspection, 0.0) {
            return;
        }
        self.relaxation.add_rows(inspection, NEARLY_BINDING);
        if self.cut_rounds_left > 0 && self.relaxation.add_launch_cuts(&selection, self.terms) {
            self.cut_rounds_left -= 1;
        } else {
            self.stage = Stage::Rough;
        }
        // On a long plan the solver can use up its time before it has any design at all.
        if self.relaxation.model.schedule.is_some() && self.found.best.is_none() {
            self.found.best = self.relaxation.rounded(selection, &formulation.columns, self.terms, self.aim.objective);
        }
    }

    /// Rules out a design that failed the exact check. Where the search looks hard, sound ones are made from it.
    fn reject(
        &mut self,
        selection: Selection,
        inspection: Inspection,
        formulation: &Formulation,
    ) -> Result<ControlFlow<()>, Error> {
        let (terms, objective, before) = (self.terms, self.aim.objective, self.relaxation.rejections());
        self.relaxation.learn(&selection, &inspection, terms, NEARLY_BINDING);
        let is_near_miss = self.relaxation.rejections() > before;
        if self.has_stalled || is_near_miss || self.relaxation.model.schedule.is_some() {
            let repaired = self.relaxation.repaired(selection, inspection, &formulation.columns, terms, objective);
            self.keep_if_better(repaired);
        }
        let sound = match is_near_miss.then_some(before - self.first_rejection) {
            Some(0) => self.relaxation.unmixed(formulation, terms, objective),
            Some(PATIENCE) => Vec::from_iter(self.relaxation.overshot(formulation, terms)?),
            _ => Vec::new(),
        };
        self.keep_if_better(sound);
        let has_too_many = self.relaxation.rejections() > self.first_rejection + self.most_rejections;
        if (self.is_out_of_time() || has_too_many) && !self.is_settled() {
            return Ok(self.end(Some(if self.is_out_of_time() { Stop::TimeLimit } else { Stop::Rejections })));
        }
        Ok(Continue(()))
    }
}
