//! The cheapest design: solve over the rows so far, check the answer exactly, learn from it, and solve again.

use crate::error::Error;
use crate::optimize::model::{Bounded, Limit, Objective, Selection};
use crate::optimize::program::{Effort, Ending};
use crate::optimize::relaxation::{Goal, Relaxation};
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;

/// Until a design has passed the exact check, closing the gap further than this would be wasted on the wrong rows.
const ROUGH_GAP: f64 = 0.01;
/// Past this many rejected designs, the programs grow faster than the bound does.
pub const MOST_REJECTIONS: usize = 200;
/// After so many, it is worth looking for a sound design close above the bound.
const PATIENCE: usize = 6;
/// A Walker search starts with about so many of its smallest patterns.
const FIRST_PATTERNS: usize = 60;

#[derive(Debug, Clone, Default)]
pub struct Found {
    /// It has passed the exact check.
    pub best: Option<Selection>,
    /// No design costs less; infinite if there is none.
    pub bound: f64,
    pub stop: Option<Stop>,
}

impl Found {
    pub fn is_infeasible(&self) -> bool {
        self.best.is_none() && self.bound.is_infinite()
    }
}

/// What is minimised, and how near is near enough.
#[derive(Debug, Clone, Copy)]
pub struct Aim {
    pub objective: Objective,
    pub gap: f64,
}

impl Relaxation<'_> {
    /// `start` is a design known to meet the terms.
    pub fn cheapest(&mut self, terms: &Terms, aim: Aim, start: Option<Selection>) -> Result<Found, Error> {
        let mut found = Found { best: start, ..Found::default() };
        let all: Vec<usize> = (0..self.model.columns.len()).collect();
        let prices = crate::numeric::sorted(
            self.model.columns.iter().filter(|column| column.is_searched).map(|column| column.price(aim.objective)),
        );
        let (Some(&first_cap), Some(&dearest)) = (prices.get(FIRST_PATTERNS), prices.last()) else {
            self.descend(&all, terms, aim, MOST_REJECTIONS, &mut found)?;
            return Ok(found);
        };

        // A search is deepened by price. Small patterns first give a design to beat, which says nothing of the bound.
        let is_small = |&column: &usize| {
            !self.model.columns[column].is_searched || self.model.columns[column].price(aim.objective) <= first_cap
        };
        let small: Vec<usize> = all.iter().copied().filter(is_small).collect();
        self.descend(&small, terms, Aim { gap: aim.gap.max(0.05), ..aim }, PATIENCE, &mut found)?;
        found.bound = 0.0;
        let mut cap = first_cap;
        while !self.is_settled(&mut found, aim) && found.stop != Some(Stop::TimeLimit) {
            let to_beat = found.best.as_ref().map_or(f64::INFINITY, |best| self.model.price(best, aim.objective));
            cap = if cap > dearest { to_beat } else { cap.min(to_beat) };
            let mut capped = terms.clone();
            capped.limits.extend(cap.is_finite().then(|| Limit::at_most(Bounded::Total(aim.objective), cap)));
            let mut stage = Found { best: found.best.clone(), bound: found.bound, stop: None };
            self.descend(&all, &capped, aim, MOST_REJECTIONS, &mut stage)?;
            let has_design = stage.best.as_ref().is_some_and(|best| self.model.price(best, aim.objective) <= cap);
            let is_exhausted = !has_design && (stage.bound.is_infinite() || stage.stop == Some(Stop::Unsettled));
            let is_last = !is_exhausted || cap >= to_beat;
            found = Found { bound: stage.bound.min(cap), ..stage };
            if is_last {
                self.is_settled(&mut found, aim);
                break;
            }
            cap = prices.iter().find(|&&price| price > cap).map_or(f64::INFINITY, |next| next.max(1.2 * cap));
        }
        Ok(found)
    }

    /// Whether the best design is within the gap of the bound. If so, the stop is set to match.
    fn is_settled(&self, found: &mut Found, aim: Aim) -> bool {
        let Some(price) = found.best.as_ref().map(|best| self.model.price(best, aim.objective)) else {
            return found.bound.is_infinite();
        };
        let is_proved = price <= found.bound * (1.0 + 1e-9);
        let is_near = is_proved || price - found.bound <= aim.gap * price;
        if is_near {
            found.stop = (!is_proved).then_some(Stop::Gap);
        }
        is_near
    }

    /// Searches the offered columns. If none of their designs meets the terms, the bound becomes infinite.
    fn descend(
        &mut self,
        offered: &[usize],
        terms: &Terms,
        aim: Aim,
        most_rejections: usize,
        found: &mut Found,
    ) -> Result<(), Error> {
        let prices_are_whole =
            offered.iter().all(|&column| self.model.columns[column].price(aim.objective).fract() == 0.0);
        // The relaxation finds most rows at a fraction of the cost, but a search pays too much for each row it finds.
        let mut relaxed = !self.model.columns.iter().any(|column| column.is_searched);
        let (mut is_rough, rejections_before) = (true, self.rejections());
        let (mut may_search_neighbourhoods, mut has_stalled) = (self.model.schedule.is_some(), false);
        found.stop = None;
        while !self.is_settled(found, aim) {
            if let Some(best) = found.best.take_if(|_| may_search_neighbourhoods && has_stalled) {
                (found.best, may_search_neighbourhoods) =
                    (Some(self.improved_by_neighbourhoods(best, offered, terms, aim.objective)?), false);
                continue;
            }
            let Some(formulation) =
                self.formulate(offered, terms, Goal::Least(aim.objective)).filter(|_| self.seconds_left() > 0.0)
            else {
                found.stop = Some(Stop::TimeLimit);
                break;
            };
            // A plan that does not yield at once gains more from being revised.
            let rough_share = if may_search_neighbourhoods && found.best.is_some() { 0.1 } else { 0.6 };
            let effort = Effort {
                seconds: self.seconds_left() * if is_rough && !relaxed { rough_share } else { 0.9 },
                relative_gap: if is_rough { aim.gap.max(ROUGH_GAP) } else { aim.gap },
                nodes: None,
                relaxed,
            };
            self.progress.begin("solving", 1);
            let answer = formulation
                .program
                .solve(effort, found.best.as_ref().and_then(|best| formulation.start(best)).as_deref())?;
            if !self.is_unproved {
                found.bound =
                    found.bound.max(if prices_are_whole { (answer.bound - 1e-6).ceil() } else { answer.bound });
            }
            has_stalled = answer.ending == Ending::OutOfTime;
            let is_out_of_time = answer.ending == Ending::OutOfTime && (relaxed || !is_rough);
            let Some(selection) = answer.values.map(|values| formulation.selection(&values, relaxed)) else {
                if answer.ending == Ending::Infeasible || is_out_of_time {
                    found.stop = if is_out_of_time {
                        Some(Stop::TimeLimit)
                    } else {
                        self.is_unproved.then_some(Stop::Unsettled)
                    };
                    break;
                }
                is_rough = false;
                continue;
            };
            if self.is_settled(found, aim) {
                break;
            }
            let slacks = self.inspect(&selection, terms, false);
            if relaxed {
                // Rows that are nearly binding here tend to bind once the numbers are whole.
                relaxed = slacks.first().is_some_and(|(_, slack)| slack.margin < -1e-4) && self.add_rows(&slacks, 0.0);
                if !relaxed {
                    self.add_rows(&slacks, 0.02);
                    // On a long plan the solver can use up its time before it has any design at all.
                    if self.model.schedule.is_some() && found.best.is_none() {
                        found.best = self.rounded(selection, &formulation.columns, terms, aim.objective);
                    }
                }
                continue;
            }
            if let Some(limit) = self.broken_limit(&selection, terms) {
                return Err(Error::Solver(format!(
                    "its answer breaks {}; round that limit",
                    limit.name(self.estimator.problem)
                )));
            }
            let is_sound = slacks.first().is_none_or(|(_, slack)| slack.margin >= 0.0);
            if is_sound {
                self.keep_if_better(selection, aim, found);
                if !is_rough && !self.is_settled(found, aim) {
                    found.stop = Some(if is_out_of_time {
                        Stop::TimeLimit
                    } else if self.is_unproved {
                        Stop::Unsettled
                    } else {
                        Stop::Gap
                    });
                    break;
                }
                is_rough = false;
                continue;
            }
            let rejections = self.rejections();
            self.learn(&selection, &slacks, terms, 0.02);
            let is_hard =
                answer.ending == Ending::OutOfTime || self.rejections() > rejections || self.model.schedule.is_some();
            if let Some(repaired) =
                is_hard.then(|| self.repaired(selection, slacks, &formulation.columns, terms, aim.objective)).flatten()
            {
                self.keep_if_better(repaired, aim, found);
            }
            let sound = match (self.rejections() > rejections).then_some(rejections - rejections_before) {
                Some(0) => self.unmixed(&formulation, terms, aim.objective),
                Some(PATIENCE) => self.overshot(&formulation, terms)?.into_iter().collect(),
                _ => Vec::new(),
            };
            sound.into_iter().for_each(|sound| self.keep_if_better(sound, aim, found));
            if (is_out_of_time || self.rejections() > rejections_before + most_rejections)
                && !self.is_settled(found, aim)
            {
                found.stop = Some(if is_out_of_time { Stop::TimeLimit } else { Stop::Rejections });
                break;
            }
        }
        Ok(())
    }

    fn keep_if_better(&self, selection: Selection, aim: Aim, found: &mut Found) {
        let price = |selection: &Selection| self.model.price(selection, aim.objective);
        if found.best.as_ref().is_none_or(|best| price(&selection) < price(best)) {
            found.best = Some(selection);
        }
    }
}
