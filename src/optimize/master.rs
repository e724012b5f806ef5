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

/// A miss at a place that has a row ends the exact check early only if its margin is below zero by
/// this much. A fractional design meets its rows only just, and rounding must not hide where else
/// it fails.
const PLAIN_MISS: f64 = 1e-4;

/// A method that finds designs, or a bound on them, or both. Its values are the task's: prices, or
/// margins with their signs changed.
pub trait Source {
    /// Returns a value that no design in the source's part is below, unless the master's best
    /// design is below it too. It is infinite if the part has no design, and `None` for a source
    /// that proves nothing.
    fn bound(&self) -> Option<f64> {
        None
    }

    /// Returns the bound that holds if a plan keeps to the roll-outs that are listed.
    fn bound_for_listed_roll_outs(&self) -> Option<f64> {
        self.bound()
    }

    /// Takes one turn: does one piece of work, and proposes the designs that it finds.
    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error>;

    /// Is called once when the search ends, for the source to hand in or refine what it still
    /// holds.
    fn finish(&mut self, _master: &mut Master) -> Result<(), Error> {
        Ok(())
    }

    /// Returns the work that each other source does before this one's first turn.
    fn delay(&self, _task: &Task) -> Work {
        0
    }

    /// Returns the work that this source does before any that is listed after it has a turn.
    fn head_start(&self, _task: &Task) -> Work {
        0
    }

    /// Whether the source goes before all others, once there is a design.
    fn follows_first_design(&self) -> bool {
        false
    }

    /// Returns how many times the work of an ordinary source this one gets, after its head start.
    fn pace(&self) -> Work {
        1
    }

    /// Whether the source has designs to try that no bound rules out, so that a proof does not end
    /// its search.
    fn looks_past_bounds(&self, _task: &Task) -> bool {
        false
    }

    /// Whether the source's part may be left out of the proof that a single shell is best. The
    /// report then says so.
    fn is_optional(&self) -> bool {
        false
    }
}

/// The sources of one search. Of two with the same claim to a turn, the earlier goes first.
pub type Sources = Vec<Box<dyn Source>>;

/// How a source's turn has ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Turn {
    /// The source has more to do.
    Continue,
    /// The source can do no more. If its bound is not reached, this is the reason that is reported.
    Done(Stop),
}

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

/// A design that a source puts forward. Its new columns join the model only if it is kept.
#[derive(Debug, Clone, Default)]
pub struct Proposal {
    /// Copies of columns that the model has.
    pub known: Selection,
    /// Columns that the model need not have yet, with one copy of each.
    pub new: Vec<Column>,
}

impl From<Selection> for Proposal {
    fn from(known: Selection) -> Self {
        Self { known, new: Vec::new() }
    }
}

impl Proposal {
    /// Returns each column of the design, with its copies.
    pub fn columns<'s>(
        &'s self,
        model: &'s Model,
    ) -> impl Iterator<Item = (&'s Column, f64)> + Clone {
        let known = self.known.iter().map(|&(column, copies)| (&model.columns[column], copies));
        known.chain(self.new.iter().map(|column| (column, 1.0)))
    }

    /// Returns the design as the groups that the estimator takes.
    pub fn groups<'s>(&'s self, model: &'s Model) -> Vec<GroupCopies<'s>> {
        self.columns(model).flat_map(|(column, copies)| column.groups(copies)).collect()
    }
}

/// Where the running search stands.
#[derive(Default)]
struct Standing {
    best: Option<Incumbent>,
    /// The highest bound so far on the designs that the sources answer for.
    bound: f64,
    /// A bound that holds for mixes of large shells too.
    floor: f64,
    /// The count of work when the search began.
    begun_at: Work,
    /// The count of work when the search last found a better design.
    improved_at: Work,
    /// Whether only one source is still active.
    has_one_source: bool,
    /// The designs that local searches have set out from.
    starts: Vec<Selection>,
}

/// Runs the searches of one model, and keeps the rows and the hard places from one to the next.
pub struct Master<'a> {
    pub context: Context<'a>,
    pub relaxation: Relaxation,
    pub hard_places: HardPlaces,
    /// The task of the running search.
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

    /// Makes a master for another model of the same problem, whose work is added to this one's
    /// count.
    pub fn for_model(&self, model: Model) -> Self {
        Self::new(self.context.for_model(self.context.estimator, model))
    }

    /// Runs a search with the given sources. `start` is a design that is known to meet the task.
    ///
    /// A source may call this for a question of its own. The search that it serves then goes on as
    /// it was.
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

    /// Gives the sources turns until the search ends.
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

    pub fn best(&self) -> Option<&Incumbent> {
        self.standing.best.as_ref()
    }

    /// Returns the value of the best design so far, which is infinite if there is none.
    pub fn best_value(&self) -> f64 {
        self.best().map_or(f64::INFINITY, |best| best.value)
    }

    /// Returns the objective that prices are counted in, even where the goal is the margin.
    pub fn objective(&self) -> Objective {
        if let Goal::Least(objective) = self.task.goal {
            objective
        } else {
            self.context.model.objective
        }
    }

    /// Whether a bound shows that its designs cannot beat the best by more than the task's gap.
    pub fn is_closed_by(&self, bound: f64) -> bool {
        self.task.is_within_gap(bound, self.best_value())
    }

    /// Whether none of the designs that the sources' bounds hold for can beat the best by more than
    /// the task's gap.
    pub fn is_settled(&self) -> bool {
        self.is_closed_by(self.standing.bound)
    }

    /// Returns a value that no design at all is below, not even a mix of large shells.
    pub fn floor(&self) -> f64 {
        self.standing.floor
    }

    /// Whether the best design mixes a shell that is too large to list with something else.
    pub fn has_large_mix(&self) -> bool {
        self.best().is_some_and(|best| {
            self.context.model.is_large_mix(self.context.problem(), &best.design)
        })
    }

    /// Takes in a bound that holds for every design. It is an error if the best design beats it.
    pub fn raise_floor(&mut self, floor: f64) -> Result<(), Error> {
        self.task.guard_bound(floor, self.best_value())?;
        self.standing.floor = self.standing.floor.max(floor);
        self.standing.bound = self.standing.bound.max(floor.min(self.best_value()));
        Ok(())
    }

    /// Records that a local search sets out from a design, and returns whether it is the first to.
    pub fn is_new_start(&mut self, design: &Selection) -> bool {
        let is_new = !self.standing.starts.contains(design);
        if is_new {
            self.standing.starts.push(design.clone());
        }
        is_new
    }

    /// Whether a design of this value would end the search.
    pub fn would_settle_for(&self, value: f64) -> bool {
        self.task.is_within_gap(self.standing.bound, value)
    }

    /// Whether the search has spent its work. One that has no design yet may take several times
    /// what it was given.
    pub fn is_out_of_work(&self) -> bool {
        let overrun = if self.best().is_some() { 1 } else { TUNING.overrun_without_design };
        self.context.work() - self.standing.begun_at > self.task.most_work.saturating_mul(overrun)
    }

    /// Returns the work that the search may still take, or `None` if another source is waiting for
    /// a turn.
    pub fn work_for_last_source(&self) -> Option<Work> {
        let spent = self.context.work() - self.standing.begun_at;
        self.standing.has_one_source.then(|| self.task.most_work.saturating_sub(spent))
    }

    /// Returns what a design must meet to be of use now. Where the goal is the margin, that is a
    /// wider margin than the best design has.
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

    /// Runs the exact check. Where that takes far longer than a look at the places that have rows,
    /// those places come first, and a design that fails there is checked no further.
    pub fn inspect(&self, groups: &[GroupCopies], requirements: &Requirements) -> Inspection {
        let rows = self.relaxation.rows.iter().filter(|row| row.is_among(requirements));
        let places = rows.map(|row| row.place).collect_vec();
        let work: Work =
            places.iter().map(|&place| self.context.work_to_inspect_at(groups, place)).sum();
        let steps =
            self.context.model.schedule.as_ref().map_or(1, |schedule| schedule.steps() as Work);
        let whole_work = self.context.work_to_inspect(groups, requirements);
        let is_slow = whole_work > TUNING.slow_check && whole_work > 4 * work / steps;
        // A sampled figure can fail at one place by chance, so only counts may take this shortcut.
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

    /// Takes a design that has had its exact check against `requirements`, and keeps it if it is
    /// the best so far. Returns whether it passed the check and keeps to the task's limits.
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

    /// Keeps a sound design whose value is known, unless the best so far is better. It is an error
    /// if the design beats the bound.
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
        let problem = self.context.problem();
        let model = &mut self.context.model;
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

    /// Generates rows for the worst needs whose margin is below `below`, and records their places
    /// as hard. Returns whether any row was new.
    pub fn add_rows(&mut self, inspection: &Inspection, below: f64) -> bool {
        let places = self.relaxation.add_rows(&self.context, inspection, below);
        places.iter().rev().for_each(|&place| self.hard_places.record(place));
        !places.is_empty()
    }
}

/// Returns the least of the sources' bounds, or −∞ if none of them gives one.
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

    /// A source that claims a bound, and then proposes some copies of the model's first column.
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

    /// Runs a scripted source for each pair of a bound and a number of copies. The problem is
    /// Rinehart and Robbins's link, which needs 18 polar satellites for 99%.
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
