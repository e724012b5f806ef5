//! The search loop: which source has the next turn, when the search ends, and what it has then
//! proved.

use itertools::Itertools;

use super::{Master, Source, Sources, Standing, Turn};
use crate::error::Error;
use crate::optimize::objective::Goal;
use crate::optimize::roll_out::RollOuts;
use crate::optimize::stop::Stop;
use crate::optimize::task::{Found, Mixes, Task};
use crate::optimize::tuning::{TUNING, Work};

/// A source in a running search.
struct Entrant {
    source: Box<dyn Source>,
    /// The work that its turns have taken.
    work: Work,
    /// How its last turn ended.
    turn: Turn,
}

impl Entrant {
    /// Returns the source's bound for plans with the given roll-outs.
    fn bound(&self, roll_outs: RollOuts) -> Option<f64> {
        match roll_outs {
            RollOuts::Listed => self.source.bound_for_listed_roll_outs(),
            RollOuts::Any => self.source.bound(),
        }
    }

    /// Returns the work that the source has had, adjusted by its delay, head start and pace. The
    /// source of the lowest rank goes next.
    fn rank(&self, task: &Task) -> Work {
        let source = &self.source;
        source.delay(task)
            + self.work.saturating_sub(source.head_start(task)).div_ceil(source.pace())
    }
}

impl Master<'_> {
    /// Gives the sources turns until the search ends.
    pub(super) fn run(&mut self, sources: Sources) -> Result<Found, Error> {
        let enter = |source: Box<dyn Source>| Entrant { work: 0, source, turn: Turn::Continue };
        let mut entrants = sources.into_iter().map(enter).collect_vec();
        let stop = loop {
            // Until there is a design, there is no report to keep time for.
            if self.best().is_some() {
                self.context.update_cutoff();
            }
            self.raise_bound(&entrants);
            let active = entrants.iter().positions(|entrant| self.is_active(entrant)).collect_vec();
            if let Some(ending) = self.ending(&entrants, &active) {
                break ending;
            }
            self.standing.has_one_source = active.len() == 1;
            self.context
                .progress
                .set_standing(|| self.task.standing(self.best(), self.standing.bound));

            let order = |&index: &usize| {
                let is_urgent =
                    self.best().is_some() && entrants[index].source.follows_first_design();
                (!is_urgent, entrants[index].rank(&self.task))
            };
            let next = active.into_iter().min_by_key(order).unwrap_or(0);
            let entrant = &mut entrants[next];
            let before = self.context.work();
            entrant.turn = entrant.source.advance(self)?;
            entrant.work += (self.context.work() - before).max(1);
        };
        entrants.iter_mut().try_for_each(|entrant| entrant.source.finish(self))?;
        Ok(self.conclude(&entrants, stop))
    }

    /// Raises the search's bound to the least of the sources' bounds, but not above the best
    /// design.
    fn raise_bound(&mut self, entrants: &[Entrant]) {
        let least = least_bound(entrants.iter(), RollOuts::Any).min(self.best_value());
        self.standing.bound = self.standing.bound.max(least);
    }

    /// Whether a source has more to do, and its bound leaves room for a design worth finding.
    fn is_active(&self, entrant: &Entrant) -> bool {
        entrant.turn == Turn::Continue
            && !entrant.source.bound().is_some_and(|bound| self.is_closed_by(bound))
    }

    /// Returns why the search ends now, or `None` if it goes on. `active` lists the entrants that
    /// can take a turn.
    fn ending(&self, entrants: &[Entrant], active: &[usize]) -> Option<Stop> {
        let Standing { improved_at, floor, .. } = self.standing;
        let wants_better =
            self.task.gap == 0.0 && !self.is_closed_by(floor) || self.best().is_none();
        let looks_further = |&index: &usize| entrants[index].source.looks_past_bounds(&self.task);
        if self.is_settled() && !(wants_better && active.iter().any(looks_further)) {
            return Some(Stop::Gap);
        }
        if self.task.is_ample(self.best_value()) {
            return Some(Stop::Ample);
        }
        if self.context.cutoff.has_come() {
            return Some(Stop::TimeLimit);
        }

        let has_tried_mixes = entrants
            .iter()
            .any(|entrant| entrant.source.is_optional() && entrant.work > TUNING.optional_mixes);
        if self.is_out_of_work() || has_tried_mixes && self.is_best_single_shell(entrants) {
            return Some(Stop::Effort);
        }
        // Once the source with the lowest bound has given up, there will be no proof, and the
        // others go on only while they find better designs.
        let roll_outs =
            if self.may_keep_to_listed_roll_outs() { RollOuts::Listed } else { RollOuts::Any };
        let bounds =
            entrants.iter().filter_map(|entrant| Some((entrant.bound(roll_outs)?, entrant.turn)));
        let is_idle =
            self.best().is_some() && self.context.work() - improved_at > 2 * self.task.patience();
        match bounds.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, Turn::Done(stop))) if active.is_empty() || is_idle => Some(stop),
            _ => active.is_empty().then_some(Stop::Effort),
        }
    }

    /// Whether the best design is one shell, which only the optional sources could still beat.
    fn is_best_single_shell(&self, entrants: &[Entrant]) -> bool {
        let is_one_shell =
            self.best().is_some_and(|best| self.context.model.is_one_shell(&best.design));
        let required = least_bound(
            entrants.iter().filter(|entrant| !entrant.source.is_optional()),
            RollOuts::Any,
        );
        is_one_shell && self.task.proves(required, self.best_value())
    }

    /// Whether the answer may be stated for the listed roll-outs alone. The bound on all roll-outs
    /// says little about a Walker search's shells or about a margin, and nothing about why there is
    /// no plan.
    fn may_keep_to_listed_roll_outs(&self) -> bool {
        let model = &self.context.model;
        model.schedule.is_some()
            && self.best().is_none_or(|best| {
                (self.task.goal == Goal::Margin || model.has_search())
                    && model.bought(&best.design).all(|(column, _)| !column.has_own_order)
            })
    }

    /// Assembles the result of a search that has ended, with the bound that suits its design and
    /// the mixes and roll-outs that this bound holds for.
    fn conclude(&mut self, entrants: &[Entrant], mut stop: Stop) -> Found {
        let value = self.best_value();
        let mut bound = self.standing.bound;
        let mut mixes = Mixes::Listed;
        if self.has_large_mix() {
            (bound, mixes) = (self.standing.floor, Mixes::All);
            stop = if self.is_closed_by(bound) { Stop::Gap } else { Stop::LargeMixes };
        } else if !self.task.proves(bound, value) && self.is_best_single_shell(entrants) {
            (bound, mixes) = (value, Mixes::None);
        }
        let mut roll_outs = RollOuts::Any;
        let for_listed = least_bound(entrants.iter(), RollOuts::Listed).min(value);
        let says_more =
            !self.task.proves(bound, for_listed) && (value.is_finite() || for_listed == value);
        if says_more && self.may_keep_to_listed_roll_outs() {
            (bound, roll_outs) = (for_listed, self.context.model.roll_outs);
            stop = if self.is_closed_by(bound) { Stop::Gap } else { stop };
        }
        let is_proved = self.task.proves(bound, value);
        Found {
            best: self.standing.best.take(),
            bound: if is_proved { value } else { bound },
            stop: (!is_proved).then_some(stop),
            mixes,
            roll_outs,
            is_cut_by_clock: self.context.cutoff.has_come() && (value.is_finite() || !is_proved),
        }
    }
}

/// Returns the least of the sources' bounds, or −∞ if none of them gives one.
fn least_bound<'e>(entrants: impl Iterator<Item = &'e Entrant>, roll_outs: RollOuts) -> f64 {
    let bounds = entrants.filter_map(|entrant| entrant.bound(roll_outs));
    bounds.reduce(f64::min).unwrap_or(f64::NEG_INFINITY)
}
