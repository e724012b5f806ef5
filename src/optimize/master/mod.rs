//! The one search loop. The master owns the best design, the bound and the hard places, and its
//! sources take turns to raise the bound and to propose designs.
//!
//! Each source that gives a bound answers for its own part of the designs, and together those parts
//! are all that the problem offers. So the bound of the search is the least of theirs. Mixes of
//! large shells are in no such part, and only a floor under every design holds for them.
//!
//! `source` says what a source is, `turns` has the loop, and `proposals` checks and keeps designs.

mod proposals;
mod source;
mod turns;

use super::context::Context;
use super::hard_places::HardPlaces;
use super::inspection::Inspection;
use super::model::{Model, Selection};
use super::objective::{Goal, Objective};
use super::relaxation::Relaxation;
use super::requirements::Requirements;
use super::task::{Found, Incumbent, Task};
use super::tuning::{TUNING, Work};
use crate::error::Error;

pub use proposals::Proposal;
pub use source::{Source, Sources, Turn};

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

    /// Lets another source try to beat the best design, in a search of its own whose bound is not
    /// used.
    pub fn delegate(
        &mut self,
        source: impl Source + 'static,
        most_work: Work,
    ) -> Result<(), Error> {
        let task = Task { most_work, ..self.task.clone() };
        match self.solve(task, self.best().cloned(), vec![Box::new(source)])?.best {
            Some(best) => self.accept(best.design.into(), best.value, best.revisit_factor),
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cutoff::Cutoff;
    use crate::estimate::Estimator;
    use crate::optimize::stop::Stop;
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
        let estimator = Estimator::new(&problem);
        let progress = Progress::hidden();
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
