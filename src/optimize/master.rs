//! The one search loop. The master owns the best design, the bound and the hard places, and its
//! sources take turns to raise the bound and to propose designs.
//!
//! Each source that gives a bound answers for its own part of the designs, and together those parts
//! are all that the problem offers. So the bound of the search is the least of theirs. Mixes of
//! large shells are in no such part, and only a floor under every design holds for them.

use itertools::Itertools;

use super::column::Column;
use super::context::Context;
use super::hard_places::HardPlaces;
use super::inspection::Inspection;
use super::model::{Model, Selection};
use super::objective::{Goal, Objective};
use super::relaxation::Relaxation;
use super::requirements::Requirements;
use super::roll_out::RollOuts;
use super::stop::Stop;
use super::task::{Found, Incumbent, Mixes, Task};
use super::tuning::{TUNING, Work};
use crate::error::Error;
use crate::estimate::{Depth, GroupCopies};

/// A fractional design meets its rows only just, and rounding must not hide where else it fails.
const PLAIN_MISS: f64 = 1e-4;

/// A way to find designs. Values are the task's: prices, or margins with their signs changed.
pub trait Source {
    /// No design of its part has a lower value, unless the master's best does too. It is infinite
    /// if there is no such design, and `None` for a source that proves nothing.
    fn bound(&self) -> Option<f64> {
        None
    }

    /// The same if a plan keeps to the roll-outs that are listed.
    fn bound_for_listed_roll_outs(&self) -> Option<f64> {
        self.bound()
    }

    /// Does one piece of work, and proposes what that finds.
    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error>;

    /// Called once when the search ends, for whatever must not be lost or left rough.
    fn finish(&mut self, _master: &mut Master) -> Result<(), Error> {
        Ok(())
    }

    /// The work that the others do before its first turn.
    fn delay(&self, _task: &Task) -> Work {
        0
    }

    /// The work that it does before a source that is listed after it has a turn.
    fn head_start(&self, _task: &Task) -> Work {
        0
    }

    /// Whether it goes before all others, once there is a design.
    fn follows_first_design(&self) -> bool {
        false
    }

    /// From then on it gets so many times the work of another.
    fn pace(&self) -> Work {
        1
    }

    /// Whether it has designs to try that no bound rules out, so that a proof does not end its
    /// search.
    fn looks_past_bounds(&self, _task: &Task) -> bool {
        false
    }

    /// Whether its part may be left out of the proof of a single shell, with the report saying so.
    fn is_optional(&self) -> bool {
        false
    }
}

pub type Sources = Vec<Box<dyn Source>>;

/// How a source's turn has ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Turn {
    Continue,
    /// It can do no more. If its bound is not reached, this is why.
    Done(Stop),
}

/// A source in a running search.
struct Entrant {
    source: Box<dyn Source>,
    work: Work,
    turn: Turn,
}

impl Entrant {
    fn bound(&self, roll_outs: RollOuts) -> Option<f64> {
        match roll_outs {
            RollOuts::Listed => self.source.bound_for_listed_roll_outs(),
            RollOuts::Any => self.source.bound(),
        }
    }

    /// The lowest goes next: that is the one which has had the least work, as its own terms count
    /// it.
    fn rank(&self, task: &Task) -> Work {
        let source = &self.source;
        source.delay(task)
            + self.work.saturating_sub(source.head_start(task)).div_ceil(source.pace())
    }
}

/// Copies of the model's columns, and one each of some that the model does not have yet.
#[derive(Debug, Clone, Default)]
pub struct Proposal {
    pub known: Selection,
    pub new: Vec<Column>,
}

impl From<Selection> for Proposal {
    fn from(known: Selection) -> Self {
        Self { known, new: Vec::new() }
    }
}

impl Proposal {
    pub fn columns<'s>(
        &'s self,
        model: &'s Model,
    ) -> impl Iterator<Item = (&'s Column, f64)> + Clone {
        let known = self.known.iter().map(|&(column, copies)| (&model.columns[column], copies));
        known.chain(self.new.iter().map(|column| (column, 1.0)))
    }

    pub fn groups<'s>(&'s self, model: &'s Model) -> Vec<GroupCopies<'s>> {
        self.columns(model).flat_map(|(column, copies)| column.groups(copies)).collect()
    }
}

/// Where the running search stands.
#[derive(Default)]
struct Standing {
    best: Option<Incumbent>,
    bound: f64,
    /// A bound that holds for mixes of large shells too.
    floor: f64,
    /// The count of work when the search began, and when it last found a better design.
    begun_at: Work,
    improved_at: Work,
    has_one_source: bool,
    /// The designs that local searches have set out from.
    starts: Vec<Selection>,
}

/// It keeps the rows and the hard places from one search of its model to the next.
pub struct Master<'a> {
    pub context: Context<'a>,
    pub relaxation: Relaxation,
    pub hard_places: HardPlaces,
    /// Of the running search.
    pub task: Task,
    standing: Standing,
}

impl<'a> Master<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let requirements = Requirements::of(context.problem(), &context.model);
        Self {
            task: Task::new(requirements, Goal::Least(context.model.objective), 0),
            context,
            relaxation: Relaxation::default(),
            hard_places: HardPlaces::default(),
            standing: Standing::default(),
        }
    }

    /// A master of another model of the same problem, whose work counts as this one's.
    pub fn for_model(&self, model: Model) -> Self {
        Self::new(self.context.for_model(self.context.estimator, model))
    }

    /// Searches from a design that is known to meet the task, if there is one. A source may call
    /// this for a question of its own, and the search that it serves then goes on as it was.
    pub fn solve(
        &mut self,
        task: Task,
        start: Option<Incumbent>,
        sources: Sources,
    ) -> Result<Found, Error> {
        let now = self.context.work();
        let standing = Standing {
            best: start,
            bound: task.trivial_bound(),
            floor: task.trivial_bound(),
            begun_at: now,
            improved_at: now,
            ..Standing::default()
        };
        let outer_task = std::mem::replace(&mut self.task, task);
        let outer_standing = std::mem::replace(&mut self.standing, standing);
        let outer_cutoff = self.context.cutoff.clone();
        let found = self.run(sources);
        self.context.cutoff = outer_cutoff;
        self.task = outer_task;
        self.standing = outer_standing;
        found
    }

    fn run(&mut self, sources: Sources) -> Result<Found, Error> {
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

    fn raise_bound(&mut self, entrants: &[Entrant]) {
        let least = least_bound(entrants.iter(), RollOuts::Any).min(self.best_value());
        self.standing.bound = self.standing.bound.max(least);
    }

    fn is_active(&self, entrant: &Entrant) -> bool {
        entrant.turn == Turn::Continue
            && !entrant.source.bound().is_some_and(|bound| self.is_closed_by(bound))
    }

    /// Why the search ends now, if it does.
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
            .any(|each| each.source.is_optional() && each.work > TUNING.optional_mixes);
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

    /// Whether the answer may speak of the listed roll-outs alone. The bound on all of them says
    /// little of a search's shells or of a margin, and nothing of why there is no plan.
    fn may_keep_to_listed_roll_outs(&self) -> bool {
        let model = &self.context.model;
        model.schedule.is_some()
            && self.best().is_none_or(|best| {
                (self.task.goal == Goal::Margin || model.has_search())
                    && model.bought(&best.design).all(|(column, _)| !column.has_own_order)
            })
    }

    fn conclude(&mut self, entrants: &[Entrant], mut stop: Stop) -> Found {
        let (value, mut bound, mut mixes) = (self.best_value(), self.standing.bound, Mixes::Listed);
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

    pub fn best(&self) -> Option<&Incumbent> {
        self.standing.best.as_ref()
    }

    /// Infinite without a design.
    pub fn best_value(&self) -> f64 {
        self.best().map_or(f64::INFINITY, |best| best.value)
    }

    /// What prices are counted in, also where a margin is sought.
    pub fn objective(&self) -> Objective {
        if let Goal::Least(objective) = self.task.goal {
            objective
        } else {
            self.context.model.objective
        }
    }

    /// Whether nothing worth finding is left among designs with this bound.
    pub fn is_closed_by(&self, bound: f64) -> bool {
        self.task.is_within_gap(bound, self.best_value())
    }

    /// Whether that is so of all the designs that the sources' bounds speak of.
    pub fn is_settled(&self) -> bool {
        self.is_closed_by(self.standing.bound)
    }

    /// No design at all has a lower value.
    pub fn floor(&self) -> f64 {
        self.standing.floor
    }

    pub fn has_large_mix(&self) -> bool {
        self.best().is_some_and(|best| {
            self.context.model.is_large_mix(self.context.problem(), &best.design)
        })
    }

    /// Takes in a bound that holds for every design.
    pub fn raise_floor(&mut self, floor: f64) -> Result<(), Error> {
        self.task.guard_bound(floor, self.best_value())?;
        self.standing.floor = self.standing.floor.max(floor);
        self.standing.bound = self.standing.bound.max(floor.min(self.best_value()));
        Ok(())
    }

    /// Notes that a local search sets out from a design, and says whether none has yet.
    pub fn is_new_start(&mut self, design: &Selection) -> bool {
        let is_new = !self.standing.starts.contains(design);
        self.standing.starts.extend(is_new.then(|| design.clone()));
        is_new
    }

    /// Whether a design of this value would end the search.
    pub fn would_settle_for(&self, value: f64) -> bool {
        self.task.is_within_gap(self.standing.bound, value)
    }

    /// A search that has no design yet may take more than it was given.
    pub fn is_out_of_work(&self) -> bool {
        let overrun = if self.best().is_some() { 1 } else { TUNING.overrun_without_design };
        self.context.work() - self.standing.begun_at > self.task.most_work.saturating_mul(overrun)
    }

    /// The work that the search may still take, if no other source is waiting for a turn.
    pub fn work_for_last_source(&self) -> Option<Work> {
        let spent = self.context.work() - self.standing.begun_at;
        self.standing.has_one_source.then(|| self.task.most_work.saturating_sub(spent))
    }

    /// What a design must meet to be of use now. Where a margin is sought, that is more than the
    /// best has.
    pub fn wanted(&self) -> Requirements {
        self.task.requirements_to_beat(self.best_value())
    }

    /// Gives a design the exact check, and keeps it if it is the best so far.
    pub fn propose(&mut self, proposal: impl Into<Proposal>) -> Result<Inspection, Error> {
        let proposal = proposal.into();
        let wanted = self.wanted();
        let inspection = self.inspect(&proposal.groups(&self.context.model), &wanted);
        self.submit(proposal, &inspection, &wanted)?;
        Ok(inspection)
    }

    /// The exact check. Where that takes far longer than a look at the places that have rows, a
    /// design that fails at those is checked no further.
    pub fn inspect(&self, groups: &[GroupCopies], requirements: &Requirements) -> Inspection {
        let rows = self.relaxation.rows.iter().filter(|row| row.is_among(requirements));
        let places = rows.map(|row| row.place).collect_vec();
        let work: Work =
            places.iter().map(|&place| self.context.work_to_inspect_at(groups, place)).sum();
        let steps =
            self.context.model.schedule.as_ref().map_or(1, |schedule| schedule.steps() as Work);
        let whole_work = self.context.work_to_inspect(groups, requirements);
        let is_slow = whole_work > TUNING.slow_check && whole_work > 4 * work / steps;
        // A figure that is sampled can fail at one place by chance.
        if is_slow && self.context.problem().are_all_counts() {
            self.context.spend(work / steps);
            let inspection = self.context.inspect_at(groups, requirements, &places);
            if inspection.below(-PLAIN_MISS).next().is_some() {
                return inspection;
            }
        }
        let seeks_margin = self.task.goal == Goal::Margin;
        let depth = if seeks_margin { Depth::UntilMissed } else { Depth::UntilSettled };
        self.context.inspect_groups(groups, requirements, depth)
    }

    /// The same for a design that has had its exact check against these requirements. Says whether
    /// it is sound.
    pub fn submit(
        &mut self,
        proposal: Proposal,
        inspection: &Inspection,
        requirements: &Requirements,
    ) -> Result<bool, Error> {
        if let Some(worst) = inspection.missed().next() {
            self.hard_places.record(worst);
        }
        let columns = || proposal.columns(&self.context.model);
        if !inspection.holds()
            || self.task.requirements.broken_limit(self.context.problem(), columns()).is_some()
        {
            return Ok(false);
        }
        let value = match self.task.goal {
            Goal::Least(objective) => {
                columns().fold(0.0, |sum, (column, copies)| sum + copies * column.price(objective))
            }
            Goal::Margin => -requirements.margin_in(inspection),
        };
        self.accept(proposal, value, None).map(|()| true)
    }

    /// Keeps a design whose value is known, unless the best is better.
    pub fn accept(
        &mut self,
        proposal: Proposal,
        value: f64,
        revisit_share: Option<f64>,
    ) -> Result<(), Error> {
        if value > self.best_value() {
            return Ok(());
        }
        if value < self.best_value() {
            self.standing.improved_at = self.context.work();
        }
        let (problem, model) = (self.context.problem(), &mut self.context.model);
        let design = model
            .with_included(proposal.known, proposal.new.into_iter().map(|column| (column, 1.0)));
        let Standing { bound, floor, .. } = self.standing;
        self.task
            .guard_bound(if model.is_large_mix(problem, &design) { floor } else { bound }, value)?;
        self.standing.bound = bound.min(value);
        self.standing.best = Some(Incumbent { design, value, revisit_share });
        Ok(())
    }

    /// Lets another source try to beat the best design, in a search of its own whose bound is not
    /// used.
    pub fn delegate(
        &mut self,
        source: impl Source + 'static,
        most_work: Work,
    ) -> Result<(), Error> {
        let task = Task { most_work, ..self.task.clone() };
        match self.solve(task, self.best().cloned(), vec![Box::new(source)])?.best {
            Some(best) => self.accept(best.design.into(), best.value, best.revisit_share),
            None => Ok(()),
        }
    }

    /// Makes rows of the worst needs with a margin below `below`, and says whether any was new.
    pub fn add_rows(&mut self, inspection: &Inspection, below: f64) -> bool {
        let places = self.relaxation.add_rows(&self.context, inspection, below);
        places.iter().rev().for_each(|&place| self.hard_places.record(place));
        !places.is_empty()
    }
}

/// Without any source that gives a bound, there is none.
fn least_bound<'e>(entrants: impl Iterator<Item = &'e Entrant>, roll_outs: RollOuts) -> f64 {
    let bounds = entrants.filter_map(|entrant| entrant.bound(roll_outs));
    bounds.reduce(f64::min).unwrap_or(f64::NEG_INFINITY)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cutoff::Cutoff;
    use crate::estimate::Estimator;
    use crate::problem::Problem;
    use crate::progress::Progress;

    /// Claims a bound, and then proposes so many of the model's first column.
    struct Scripted {
        bound: f64,
        copies: f64,
    }

    impl Source for Scripted {
        fn bound(&self) -> Option<f64> {
            Some(self.bound)
        }

        fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
            master.propose(vec![(0, self.copies)])?;
            Ok(Turn::Done(Stop::Placement))
        }
    }

    /// The paper's link needs 18 polar satellites for 99%.
    fn solve(scripts: &[(f64, f64)]) -> Result<Found, Error> {
        let text = "earth = 'sphere'\nmin_elevation = 7.5
            stations = { Maine = { lat = 45, lon = -70 }, London = { lat = 51, lon = -5 } }
            orbit = [{ name = 'polar', altitude = '6000 nmi', inclination = 90 }]
            service = [{ stations = ['Maine', 'London'], availability = 0.99 }]";
        let problem = Problem::from_toml(text).unwrap();
        let (estimator, progress) = (Estimator::new(&problem), Progress::hidden());
        let model = Model::at_once(&problem, Objective::Satellites, &Cutoff::default()).unwrap();
        let mut master = Master::new(Context::new(&estimator, model, &progress));
        let sources = scripts
            .iter()
            .map(|&(bound, copies)| Box::new(Scripted { bound, copies }) as _)
            .collect();
        master.solve(master.task.clone(), None, sources)
    }

    #[test]
    fn a_bound_above_the_price_of_a_checked_design_is_an_error_and_no_proof() {
        assert!(matches!(solve(&[(25.0, 18.0)]), Err(Error::Internal(_))));
    }

    #[test]
    fn the_bound_is_the_least_of_the_sources_and_a_design_that_fails_is_not_kept() {
        let found = solve(&[(18.0, 20.0), (12.0, 17.0)]).unwrap();
        assert_eq!(
            (found.best.unwrap().value, found.bound, found.stop),
            (20.0, 12.0, Some(Stop::Placement))
        );
    }
}
