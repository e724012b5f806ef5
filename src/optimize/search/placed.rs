//! Placed designs beside the other groups. Each that is found becomes a column, which the program may add others to.

use itertools::Itertools;

use super::found::{Aim, Found};
use super::margin::Widest;
use crate::design::options_of_one;
use crate::error::Error;
use crate::estimate::Depth;
use crate::optimize::limit::{Bounded, Limit};
use crate::optimize::model::Selection;
use crate::optimize::objective::Objective;
use crate::optimize::placement::in_step;
use crate::optimize::placement::{Brief, LOWEST_LEVEL};
use crate::optimize::relaxation::Relaxation;
use crate::optimize::stop::Stop;
use crate::optimize::terms::Terms;
use crate::orbit::Formation;

/// The share of the time that the other groups first get by themselves, and that of the rest which placing gets.
const UNPLACED_TIME_SHARE: f64 = 0.3;
const PLACING_TIME_SHARE: f64 = 0.8;
/// Where designs can be mixed, each of so few services or kinds of service also gets one of its own, with less patience.
const MOST_SERVICES_APART: usize = 6;
const APART_TIME_SHARE: f64 = 0.3;

impl Relaxation<'_> {
    pub(super) fn placed_candidates(&self) -> Vec<usize> {
        let problem = self.estimator.problem;
        let is_offered = |candidate: usize| {
            let entry = problem.entry_of(candidate);
            entry.is_placed()
                && entry.is_on_offer()
                && self.model.least_price_each(problem, candidate, self.model.objective).is_finite()
        };
        (0..if problem.has_placed_entries() { problem.candidates.len() } else { 0 })
            .filter(|&candidate| is_offered(candidate))
            .collect()
    }

    fn has_unplaced_offers(&self) -> bool {
        self.model.listed > 0 || !self.lone_shell_candidates().is_empty()
    }

    /// The cheapest groups that other entries must have, whatever the services need. `None` if the limits allow none.
    fn required_groups(&mut self, terms: &Terms, objective: Objective) -> Result<Option<Selection>, Error> {
        let problem = self.estimator.problem;
        let is_of_others =
            |limit: &&Limit| matches!(limit.on, Bounded::Entry(entry) if !problem.entries[entry].is_placed());
        let bare = Terms {
            checks: vec![false; terms.checks.len()],
            limits: terms.limits.iter().filter(is_of_others).copied().collect(),
            ..terms.clone()
        };
        Ok(self.cheapest_mix(&bare, Aim { objective, gap: 0.0 }, None)?.best)
    }

    pub(super) fn cheapest_with_placed(
        &mut self,
        terms: &Terms,
        aim: Aim,
        start: Option<Selection>,
    ) -> Result<Found, Error> {
        let unserved = self.inspect(&Vec::new(), terms, Depth::UntilMissed);
        // A conflict is told in terms of the rows.
        self.add_rows(&unserved, 0.0);
        if self.is_sound(&Vec::new(), &unserved, terms) {
            return Ok(Found { best: Some(Vec::new()), bound: 0.0, stop: None });
        }
        let Some(base) = self.required_groups(terms, aim.objective)? else {
            return Ok(Found { best: start, bound: f64::INFINITY, stop: None });
        };
        let (candidates, is_plan) = (self.placed_candidates(), self.model.schedule.is_some());
        let mut found =
            Found { best: start, bound: self.time_in_view_bound(&candidates, terms, aim.objective)?, stop: None };
        let (listed, may_mix) =
            (self.model.columns.len(), self.model.listed > 0 || in_step(self.estimator.problem, &candidates).len() > 1);
        if may_mix && !found.settle(&self.model, aim) {
            self.for_share(APART_TIME_SHARE, |search| {
                search.offer_placed_for_each_service(&candidates, terms, aim.objective)
            });
        }
        if (self.has_unplaced_offers() || self.model.columns.len() > listed) && !found.settle(&self.model, aim) {
            found.best = self
                .for_share(UNPLACED_TIME_SHARE, |search| search.cheapest_unplaced(terms, aim, found.best.clone()))?
                .best;
        }
        if found.settle(&self.model, aim) {
            return Ok(found);
        }
        let (known, share) =
            (self.model.columns.len(), if self.model.listed > 0 || is_plan { PLACING_TIME_SHARE } else { 1.0 });
        let brief = Brief {
            candidates: &candidates,
            terms,
            objective: aim.objective,
            base: &base,
            start: found.best.as_ref(),
            enough: found.bound / (1.0 - aim.gap),
        };
        if is_plan {
            self.for_share(share, |search| search.offer_placed_at_every_step(&brief));
        } else if let Some(best) = self.for_share(share, |search| search.place_cheapest(&brief)) {
            found.best = Some(best);
        }
        if !found.settle(&self.model, aim) && (self.model.listed > 0 || is_plan) && self.model.columns.len() > known {
            found.best = self.cheapest_mix(terms, aim, found.best.take())?.best;
        }
        found.stop = Some(if self.cutoff.has_come() { Stop::TimeLimit } else { Stop::Placement });
        found.settle(&self.model, aim);
        Ok(found)
    }

    /// One family of tracks may be best for one service, and another family or other groups for the rest.
    fn offer_placed_for_each_service(&mut self, candidates: &[usize], terms: &Terms, objective: Objective) {
        let due = terms.checks.iter().positions(|is_due| *is_due).collect_vec();
        let kind = |&check: &usize| {
            let service = &self.estimator.problem.services[self.model.checks[check].service];
            let own = (due.len() <= MOST_SERVICES_APART).then_some(check);
            (own, service.max_wait_s.map(f64::to_bits), service.paths, service.must_never_be_out())
        };
        let kinds = due.iter().map(kind).unique().collect_vec();
        if self.model.schedule.is_some() || !(2..=MOST_SERVICES_APART).contains(&kinds.len()) {
            return;
        }
        let checks_of = |own| (0..terms.checks.len()).map(|check| terms.checks[check] && kind(&check) == own).collect();
        let (parts, patience_s) = (kinds.into_iter().map(checks_of).collect_vec(), self.patience_s);
        self.patience_s /= 4.0 * parts.len() as f64;
        for (parts_left, checks) in (1..=parts.len()).rev().zip(parts) {
            let alone = Terms { checks, limits: Vec::new(), ..terms.clone() };
            let brief = Brief { candidates, terms: &alone, objective, base: &Vec::new(), start: None, enough: 0.0 };
            self.for_share(1.0 / parts_left as f64, |search| search.place_cheapest(&brief));
        }
        self.patience_s = patience_s;
    }

    /// Whether the limits allow even one placed satellite.
    fn affords_any(&self, candidates: &[usize], terms: &Terms) -> bool {
        let (problem, by) = (self.estimator.problem, self.model.objective.launch_price());
        let options =
            candidates.iter().flat_map(|&candidate| options_of_one(problem, candidate, Formation::SINGLE, by));
        options
            .map(|option| self.model.priced(problem, option))
            .any(|one| terms.limits.iter().all(|limit| limit.usage(&one) <= limit.ceiling()))
    }

    /// A plan may launch the design that lasts as long as its satellites can at any step, and again.
    fn offer_placed_at_every_step(&mut self, brief: &Brief) {
        let (problem, Some(schedule)) = (self.estimator.problem, self.model.schedule.clone()) else { return };
        let ages_s = (1..=schedule.steps()).map(|step| schedule.elapsed_s(step));
        let Some(age_s) = ages_s.take_while(|&age_s| !problem.satellite.is_retired(age_s)).last() else { return };
        let mut at_once = self.for_model(self.estimator, self.model.bare(problem, age_s));
        let terms = brief.terms.by_service(problem, &self.model);
        let Some(design) =
            at_once.place_cheapest(&Brief { terms: &terms, base: &Vec::new(), start: None, enough: 0.0, ..*brief })
        else {
            return;
        };
        let undated = design.iter().map(|&(column, _)| at_once.model.columns[column].clone()).collect_vec();
        self.model
            .in_every_step(problem, &undated)
            .into_iter()
            .flatten()
            .for_each(|column| _ = self.model.include(column));
    }

    pub(super) fn widest_with_placed(
        &mut self,
        terms: &Terms,
        start: Option<Selection>,
        gap: f64,
        nodes: Option<i32>,
    ) -> Result<Widest, Error> {
        let (objective, candidates, is_plan) =
            (self.model.objective, self.placed_candidates(), self.model.schedule.is_some());
        if !is_plan && !self.affords_any(&candidates, terms) {
            return self.widest_unplaced(terms, start, gap, nodes);
        }
        let mut widest =
            Widest { margin: self.margin_of(start.as_ref(), terms), best: start, bound: f64::INFINITY, stop: None };
        let base = self.required_groups(terms, objective)?.filter(|_| widest.margin.is_finite());
        let Some(base) = base else { return Ok(widest) };
        let brief = Brief { candidates: &candidates, terms, objective, base: &base, start: None, enough: 0.0 };
        if is_plan && nodes.is_none() {
            self.for_share(UNPLACED_TIME_SHARE, |search| search.offer_placed_at_every_step(&brief));
        }
        if self.has_unplaced_offers() || is_plan {
            widest = self.for_share(if is_plan { 1.0 } else { UNPLACED_TIME_SHARE }, |search| {
                search.widest_unplaced(terms, widest.best, gap, nodes)
            })?;
        }
        let has_revisit = self.estimator.problem.services.iter().any(|service| service.is_revisit);
        let brief = Brief { start: widest.best.as_ref(), ..brief };
        let placed = (!is_plan && widest.margin.is_finite() && terms.cap().is_some())
            .then(|| self.place_widest(&brief, nodes.is_none()))
            .flatten();
        if let Some(reached) = placed.filter(|reached| widest.best.is_none() || reached.level > widest.margin) {
            self.revisit_share = reached.is_shown.then(|| 1.0 / (1.0 + reached.level.max(LOWEST_LEVEL)));
            (widest.best, widest.margin) = (Some(reached.design), reached.level);
        }
        let stop = if self.cutoff.has_come() { Stop::TimeLimit } else { Stop::Placement };
        Ok(Widest {
            bound: f64::INFINITY,
            stop: (widest.margin.is_finite() || has_revisit && nodes.is_none()).then_some(stop),
            ..widest
        })
    }
}
