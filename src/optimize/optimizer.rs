//! One model, solved for the least price or for the best margin within a budget.

use std::time::Duration;

use super::limit::{Bounded, Limit};
use super::model::{Check, Favoured, Model, Selection};
use super::objective::{Goal, Objective};
use super::outcome::{Bound, Designed, Outcome};
use super::program::Program;
use super::relaxation::Relaxation;
use super::search::conflict::Conflicts;
use super::search::found::Aim;
use super::search::margin::RESOLUTION;
use super::stop::{Stop, reaches_bound};
use super::terms::Terms;
use crate::design::Purchase;
use crate::error::Error;
use crate::estimate::{Depth, Estimator, Need};
use crate::progress::Progress;

/// Ties are broken within so many of the solver's nodes, since proving the best of them can cost far more than the optimum.
const TIE_NODES: i32 = 300;
/// For the same reason they get a small part of the time limit.
const TIE_TIME_DIVISOR: u32 = 6;
/// A search for places gives up after this share of its time without a better design, counted in work.
const PATIENCE_SHARE: f64 = 0.1;
/// A conflict that was proved at the last moment still gets this long to be narrowed down.
const CONFLICT_GRACE: Duration = Duration::from_secs(1);
/// Working out a design's figures takes about as long as so many exact checks of it.
const CHECKS_TO_REPORT: u32 = 3;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// For all the work, as the user gave it.
    pub time_limit: Duration,
    /// The share of that which one search may take.
    pub time_share: f64,
    /// The end of the time limit, which no search may use.
    pub reserve: Duration,
    pub gap: f64,
    /// In the objective's unit. With one, the margin is maximised instead.
    pub budget: Option<f64>,
    pub breaks_ties: bool,
}

/// Solves one model, again and again if the requirements change, keeping what it has learnt.
pub struct Optimizer<'a> {
    relaxation: Relaxation<'a>,
    /// For each check, the outage that the design is sized for. Outside a plan, the checks are the services.
    pub allowed: Vec<f64>,
    /// A service that is left out.
    pub dropped: Option<usize>,
    pub favoured: Option<Favoured>,
}

/// The program that proves an answer, and what its first variables and constraints stand for.
pub struct ProvingProgram {
    pub program: Program,
    pub columns: Vec<Purchase>,
    pub rows: Vec<(Check, Need)>,
}

impl<'a> Optimizer<'a> {
    pub fn new(estimator: &'a Estimator<'a>, model: Model, progress: &'a Progress) -> Self {
        let allowed = Terms::of(estimator.problem, &model).allowed;
        Self { relaxation: Relaxation::new(estimator, model, progress), allowed, dropped: None, favoured: None }
    }

    pub fn model(&self) -> &Model {
        &self.relaxation.model
    }

    pub fn estimator(&self) -> &'a Estimator<'a> {
        self.relaxation.estimator
    }

    pub fn progress(&self) -> &'a Progress {
        self.relaxation.progress
    }

    fn terms(&self, budget: Option<f64>) -> Terms {
        let model = self.model();
        let mut limits = model.limits.clone();
        limits.extend(self.favoured.map(|Favoured { entry, .. }| Limit {
            on: Bounded::Entry(entry),
            least: 1.0,
            most: f64::INFINITY,
        }));
        limits.extend(budget.map(|budget| Limit::at_most(Bounded::Total(model.objective), budget)));
        let checks = model.checks.iter().map(|check| self.dropped != Some(check.service)).collect();
        Terms { checks, limits, allowed: self.allowed.clone(), level: 0.0, outage_stretch: 1.0 }
    }

    /// Lets the next search take so long, short of the time that checking and reporting its design will need.
    fn allow(&mut self, time: Duration, settings: Settings) {
        let for_checks = (CHECKS_TO_REPORT * self.relaxation.slowest_check()).min(settings.time_limit / 2);
        self.relaxation.cutoff = self.progress().cutoff.sooner_by(settings.reserve.max(for_checks)).within(time);
        self.relaxation.patience_s = time.as_secs_f64() * PATIENCE_SHARE;
    }

    pub fn solve(&mut self, settings: Settings) -> Result<Outcome, Error> {
        let outcome = self.solve_quietly(settings)?;
        if !matches!(outcome, Outcome::Infeasible(_)) {
            return Ok(outcome);
        }
        self.relaxation.cutoff = self.progress().cutoff.with_grace(CONFLICT_GRACE);
        self.relaxation.patience_s /= f64::from(TIE_TIME_DIVISOR);
        // A budget is infeasible only if it leaves some service with nothing at all.
        let level = if settings.budget.is_some() { RESOLUTION - 1.0 } else { 0.0 };
        self.relaxation.conflicts(&Terms { level, ..self.terms(settings.budget) }).map(Outcome::Infeasible)
    }

    /// The same, without finding out why a problem is infeasible.
    pub fn solve_quietly(&mut self, settings: Settings) -> Result<Outcome, Error> {
        self.allow(share_of(settings.time_limit, settings.time_share), settings);
        let (terms, objective) = (self.terms(settings.budget), self.model().objective);
        let outcome = match (settings.budget, self.favoured) {
            (Some(_), _) => self.within_budget(&terms, settings),
            (None, None) => self.least_priced(&terms, objective, settings),
            (None, favoured) => {
                let problem = self.estimator().problem;
                self.relaxation.model.favour(problem, favoured);
                let outcome = self.least_priced(&terms, Objective::Cost, settings);
                self.relaxation.model.favour(problem, None);
                outcome
            }
        };
        self.progress().set_standing(String::new);
        let mut outcome = outcome?.unwrap_or(Outcome::Infeasible(Conflicts::default()));
        if let Outcome::Designed(Designed { stop: Some(stop), .. }) | Outcome::Unsolved { stop, .. } = &mut outcome
            && *stop == Stop::TimeLimit
            && self.progress().cutoff.is_interrupted()
        {
            *stop = Stop::Interrupted;
        }
        Ok(outcome)
    }

    /// `None` if the terms are infeasible.
    fn least_priced(
        &mut self,
        terms: &Terms,
        objective: Objective,
        settings: Settings,
    ) -> Result<Option<Outcome>, Error> {
        let found = self.relaxation.cheapest(terms, Aim { objective, gap: settings.gap }, None)?;
        let Some(mut best) = found.best.clone() else {
            let stop = found.stop.unwrap_or(Stop::TimeLimit);
            return Ok((!found.is_infeasible()).then_some(Outcome::Unsolved { bound: Bound::Price(found.bound), stop }));
        };
        let (mut has_best_margin, mut may_be_dearer) = (false, false);
        if settings.breaks_ties && found.stop != Some(Stop::TimeLimit) {
            self.relaxation.cutoff = self.relaxation.cutoff.within(settings.time_limit / TIE_TIME_DIVISOR);
            self.relaxation.patience_s /= f64::from(TIE_TIME_DIVISOR);
            // Among designs as good as this, the cheapest; and among those, the one with the best worst margin.
            let mut tied = self.no_worse_than(terms, &best, objective);
            if objective != Objective::Cost && self.relaxation.estimator.problem.has_prices() {
                let aim = Aim { objective: Objective::Cost, gap: 0.0 };
                let cheapest = self.relaxation.cheapest(&tied, aim, Some(best.clone()))?;
                (best, may_be_dearer) = (cheapest.best.unwrap_or(best), cheapest.stop.is_some());
                tied = self.no_worse_than(&tied, &best, Objective::Cost);
            }
            let widest = self.relaxation.widest(&tied, Some(best.clone()), 0.0, Some(TIE_NODES))?;
            (best, has_best_margin) = (widest.best.unwrap_or(best), widest.stop.is_none());
            best = self.relaxation.with_fewest_planes(best, &tied);
        }
        let (purchases, price) = (self.model().purchases(&best), self.model().price(&best, objective));
        let stop = found.stop.filter(|_| !reaches_bound(price, found.bound));
        let bound = Bound::Price(if stop.is_none() { price } else { found.bound });
        Ok(Some(Outcome::Designed(Designed {
            purchases,
            price,
            bound,
            stop,
            has_best_margin,
            may_be_dearer,
            revisit_share: None,
        })))
    }

    fn no_worse_than(&self, terms: &Terms, selection: &Selection, objective: Objective) -> Terms {
        let mut terms = terms.clone();
        terms.limits.push(Limit::at_most(Bounded::Total(objective), self.model().price(selection, objective)));
        terms
    }

    fn within_budget(&mut self, terms: &Terms, settings: Settings) -> Result<Option<Outcome>, Error> {
        let widest = self.relaxation.widest(terms, None, settings.gap, None)?;
        let most = if widest.stop.is_none() { widest.margin } else { widest.bound };
        let bound = Bound::Margin { reached: widest.margin, most };
        let Some(mut best) = widest.best else {
            return Ok(widest.stop.map(|stop| Outcome::Unsolved { bound, stop }));
        };
        if widest.stop.is_none() && widest.margin.is_infinite() {
            // Nothing is ever out, so whatever is not needed for that is left unspent.
            let unbroken = Terms { allowed: vec![0.0; terms.allowed.len()], ..terms.clone() };
            let cheapest = self.relaxation.cheapest(
                &unbroken,
                Aim { objective: self.model().objective, gap: 0.0 },
                Some(best.clone()),
            )?;
            best = cheapest.best.unwrap_or(best);
        }

        let designed = Designed {
            purchases: self.model().purchases(&best),
            price: self.model().price(&best, self.model().objective),
            bound,
            stop: widest.stop,
            has_best_margin: widest.stop.is_none(),
            may_be_dearer: false,
            revisit_share: self.relaxation.revisit_share.take(),
        };
        Ok(Some(Outcome::Designed(designed)))
    }

    /// The program behind the last answer, whose objective came to `cap`. Every service gets a row, while those stay
    /// few enough to write out. `None` if time ran out.
    pub fn proof(&mut self, cap: f64) -> Option<ProvingProgram> {
        const MOST_COEFFICIENTS: usize = 2_000_000;
        self.relaxation.cutoff = self.progress().cutoff.clone();
        let is_search = self.model().has_search();
        let terms = self.terms(is_search.then_some(cap));
        if !is_search && self.model().checks.len() * self.model().columns.len() <= MOST_COEFFICIENTS {
            let inspection = self.relaxation.inspect(&Vec::new(), &terms, Depth::UntilMissed);
            while self.relaxation.add_rows(&inspection, 0.0) {}
        }
        let all: Vec<usize> = (0..self.model().columns.len()).collect();
        let formulation = self.relaxation.formulate(&all, &terms, Goal::Least(self.model().objective))?;
        let rows = formulation
            .rows
            .iter()
            .map(|&row| &self.relaxation.rows[row])
            .map(|row| (self.model().checks[row.check], row.need));
        let columns = self.model().purchases(&formulation.columns.iter().map(|&column| (column, 1.0)).collect());
        Some(ProvingProgram { program: formulation.program, columns, rows: rows.collect() })
    }
}

fn share_of(time: Duration, share: f64) -> Duration {
    Duration::try_from_secs_f64(time.as_secs_f64() * share).unwrap_or(time)
}
