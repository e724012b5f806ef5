//! Plans whose planes may be topped up.
//!
//! No top-ups do more than keep every slot filled, so the plan in which that is free gives the bound. It also says which shells
//! to launch and when, and a local search then finds the top-ups that they really need.

use itertools::Itertools;

use super::found::{Aim, Found};
use super::margin::{RESOLUTION, Widest};
use crate::error::Error;
use crate::optimize::heuristics::top_ups::can_be_topped_up;
use crate::optimize::limit::{Bounded, Limit};
use crate::optimize::model::Selection;
use crate::optimize::relaxation::Relaxation;
use crate::optimize::rows::Row;
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;

/// A larger shell that is kept less full can be cheaper, so shells are also chosen for these shares of filled slots.
const LOOSER_UPKEEP: [f64; 2] = [0.95, 0.85];
/// The shares of the time left for the bound, for any other choice of shells, and for the top-ups of each choice.
const BOUND_TIME_SHARE: f64 = 0.3;
const CHOICE_TIME_SHARE: f64 = 0.15;
const TOP_UP_TIME_SHARE: f64 = 0.5;
const CHOICE_GAP: f64 = 0.02;
/// Under a budget, one plus the margin is raised by this share at first, and by half as much after each failure, down to that one.
const LEVEL_STEPS: (f64, f64) = (0.32, 0.005);
const LEVEL_PATIENCE_SHARE: f64 = 0.15;

impl Relaxation<'_> {
    /// No top-up makes a satellite that can fail certain, which a service that must never be out needs.
    pub(super) fn may_top_up(&self, terms: &Terms) -> bool {
        let problem = self.estimator.problem;
        let needs_certainty =
            terms.checks.iter().zip(&terms.allowed).any(|(&is_due, &allowed)| is_due && allowed == 0.0);
        let can_all_fail = problem.satellite.mean_life_s.is_some()
            || problem.vehicles.iter().map(|each| each.reliability).reduce(f64::max) < Some(1.0)
                && !problem.vehicles.is_empty();
        self.model.schedule.is_some() && problem.has_top_ups() && !(needs_certainty && can_all_fail)
    }

    pub(super) fn cheapest_with_top_ups(
        &mut self,
        terms: &Terms,
        aim: Aim,
        start: Option<Selection>,
    ) -> Result<Found, Error> {
        let ideal = self.for_share(BOUND_TIME_SHARE, |search| search.with_free_upkeep(1.0, terms, aim))?;
        if ideal.is_infeasible() {
            // A conflict is told in terms of the rows, which this works out.
            return Ok(Found { best: self.cheapest_as_offered(terms, aim, start)?.best, ..ideal });
        }
        let (mut found, mut tried) = (Found { best: start, bound: ideal.bound, stop: None }, Vec::new());
        self.try_shells(ideal.best, terms, aim, &mut tried, &mut found);
        let rough = Aim { gap: aim.gap.max(CHOICE_GAP), ..aim };
        for kept in LOOSER_UPKEEP {
            if !found.settle(&self.model, aim) {
                let shells =
                    self.for_share(CHOICE_TIME_SHARE, |search| search.with_free_upkeep(kept, terms, rough))?.best;
                self.try_shells(shells, terms, aim, &mut tried, &mut found);
            }
        }
        if !found.settle(&self.model, aim) {
            // The shells that have been topped up are columns by now, so the other groups can adapt to them.
            let before = found.best.clone();
            found.best = self
                .for_share(TOP_UP_TIME_SHARE, |search| search.cheapest_as_offered(terms, aim, before.clone()))?
                .best;
            self.try_shells(
                found.best.clone().filter(|best| Some(best) != before.as_ref()),
                terms,
                aim,
                &mut tried,
                &mut found,
            );
        }
        found.stop = Some(if self.cutoff.has_come() { Stop::TimeLimit } else { Stop::TopUps });
        found.settle(&self.model, aim);
        Ok(found)
    }

    /// Tops up a choice of shells, unless the same ones have been tried.
    fn try_shells(
        &mut self,
        shells: Option<Selection>,
        terms: &Terms,
        aim: Aim,
        tried: &mut Vec<Vec<String>>,
        found: &mut Found,
    ) {
        let name = |&(column, copies): &(usize, f64)| {
            format!("{copies} {}", self.model.columns[column].option.orbit_name(self.estimator.problem))
        };
        let Some((names, shells)) = shells.map(|shells| (shells.iter().map(name).sorted().collect_vec(), shells))
        else {
            return;
        };
        if !tried.contains(&names) && !found.settle(&self.model, aim) {
            tried.push(names);
            let enough = if aim.gap < 1.0 { found.bound / (1.0 - aim.gap) } else { f64::INFINITY };
            let topped_up =
                self.for_share(TOP_UP_TIME_SHARE, |search| search.topped_up(&shells, terms, aim.objective, enough));
            topped_up.into_iter().for_each(|design| found.keep_if_better(design, &self.model, aim));
        }
    }

    /// The cheapest plan if the slots of planes that can be topped up stayed filled with this chance, for nothing.
    fn with_free_upkeep(&mut self, kept: f64, terms: &Terms, aim: Aim) -> Result<Found, Error> {
        let (problem, mut model) = (self.estimator.problem, self.model.clone());
        model.columns.truncate(model.listed);
        model
            .columns
            .iter_mut()
            .filter(|column| can_be_topped_up(problem, column))
            .for_each(|column| column.timing.kept = Some(kept));
        // Top-ups count towards the satellites that an entry must have.
        let is_made_up =
            |limit: &Limit| matches!(limit.on, Bounded::Entry(entry) if problem.entries[entry].spares.is_some());
        let loosened =
            |limit: &Limit| if is_made_up(limit) { Limit { least: limit.least.min(1.0), ..*limit } } else { *limit };
        let terms = Terms { limits: terms.limits.iter().map(loosened).collect(), ..terms.clone() };
        let mut ideal = self.for_model(self.estimator, model);
        let mut found = ideal.cheapest_as_offered(&terms, aim, None)?;
        for (column, _) in found.best.iter_mut().flatten().filter(|(column, _)| *column >= ideal.model.listed) {
            *column = self.model.include(ideal.model.columns[*column].clone());
        }
        for row in ideal.rows.iter().filter(|_| found.is_infeasible()) {
            if !self.rows.iter().any(|own| (own.check, own.target, own.need) == (row.check, row.target, row.need)) {
                self.rows.push(Row::new(self.estimator, &self.model, row.check, row.target, row.need));
            }
        }
        Ok(found)
    }

    /// With `is_sought`, asks for more and more margin within the limits. Either way nothing is proved.
    pub(super) fn widened_by_top_ups(
        &mut self,
        mut widest: Widest,
        terms: &Terms,
        is_sought: bool,
    ) -> Result<Widest, Error> {
        let (mut step, patience_s) = (LEVEL_STEPS.0, self.patience_s);
        self.patience_s *= LEVEL_PATIENCE_SHARE;
        while is_sought && step >= LEVEL_STEPS.1 && !self.cutoff.has_come() && widest.margin.is_finite() {
            let level = (1.0 + widest.margin).max(step) * (1.0 + step) - 1.0 + RESOLUTION;
            let any = Aim { objective: self.model.objective, gap: 1.0 };
            match self
                .for_share(TOP_UP_TIME_SHARE, |search| {
                    search.cheapest_with_top_ups(&Terms { level, ..terms.clone() }, any, None)
                })?
                .best
            {
                Some(better) => {
                    (widest.margin, widest.best) = (self.margin_of(Some(&better), terms).max(level), Some(better))
                }
                None => step /= 2.0,
            }
        }
        self.patience_s = patience_s;
        // Top-ups add nothing where no plane can be had to begin with.
        let stop = if widest.best.is_some() { Some(Stop::TopUps) } else { widest.stop };
        Ok(Widest { bound: f64::INFINITY, stop, ..widest })
    }
}
