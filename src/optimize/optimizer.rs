//! The optimiser's entry point. It solves one model for the least price, or for the best margin
//! within a budget, and then breaks ties or explains why there is no design.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::conflict::{Conflicts, Diagnosis};
use super::context::Context;
use super::hard_places::{HardPlace, Mark};
use super::heuristics::fuller_launches::on_fuller_launches;
use super::limit::{Limit, Limited};
use super::long_gaps::with_shorter_long_gaps;
use super::master::Master;
use super::model::{Check, Favoured, Model, Selection};
use super::objective::{Goal, Objective};
use super::outcome::{Bound, Designed, Outcome};
use super::program::Program;
use super::requirements::Requirements;
use super::roll_out::RollOuts;
use super::shells_of_size::ShellOffer;
use super::sources::{self, ShellSearch};
use super::start::{Start, StartFault};
use super::stop::Stop;
use super::task::{Found, Incumbent, LEAST_OUTAGE, MARGIN_RESOLUTION, Mixes, Task};
use super::ties::{Tied, break_ties};
use super::tuning::{Share, TUNING, Work, allowance};
use crate::design::Purchase;
use crate::error::Error;
use crate::estimate::{Depth, Estimator, Need};
use crate::problem::Target;
use crate::progress::Progress;

/// A conflict that was proved at the last moment still gets this long to be narrowed down.
const CONFLICT_GRACE: Duration = Duration::from_millis(500);

/// An exported program has a row for every service, unless that takes more coefficients than this.
const MOST_EXPORTED_COEFFICIENTS: usize = 2_000_000;

/// The settings of one call to [`Optimizer::solve`].
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The time limit for the whole job, as the user gave it. The allowance of counted work follows
    /// from it.
    pub time_limit: Duration,
    /// This search's share of the job's work, where it is one of several. Without a share, no count
    /// of work ends the search.
    pub share: Option<Share>,
    /// The time before the time limit that is kept back for checking the design.
    pub reserve: Duration,
    /// A design within this share of the bound is good enough.
    pub gap: f64,
    /// The most that may be spent, in the objective's unit. If it is given, the worst margin is
    /// maximised instead.
    pub budget: Option<f64>,
    /// Whether to choose among the designs that do equally well on the objective.
    pub breaks_ties: bool,
}

impl Settings {
    fn task(self, requirements: Requirements, goal: Goal) -> Task {
        let allowance = self.share.unwrap_or(Share::WHOLE).of(allowance(self.time_limit));
        let most_work = if self.share.is_some() { allowance } else { Work::MAX };
        Task { gap: self.gap, most_work, ..Task::new(requirements, goal, allowance) }
    }
}

/// Solves one model, again and again if the requirements change, keeping what it has learnt.
pub struct Optimizer<'a> {
    master: Master<'a>,
    /// For each check, the outage that the design is sized for. Outside a plan, the checks are the
    /// services.
    pub allowed: Vec<f64>,
    /// A service whose requirements are left out.
    pub dropped: Option<usize>,
    /// An entry that must get satellites, at a rebate.
    pub favoured: Option<Favoured>,
    /// The user's design, which each search sets out to beat.
    start: Option<Start>,
}

/// The program that proves an answer, and what its first variables and constraints stand for.
pub struct ProvingProgram {
    pub program: Program,
    /// One copy of the group behind each of the first variables.
    pub columns: Vec<Purchase>,
    /// The check and the need behind each of the first constraints.
    pub rows: Vec<(Check, Need)>,
}

impl<'a> Optimizer<'a> {
    pub fn new(estimator: &'a Estimator<'a>, model: Model, progress: &'a Progress) -> Self {
        let master = Master::new(Context::new(estimator, model, progress));
        Self {
            allowed: master.task.requirements.allowed.clone(),
            master,
            dropped: None,
            favoured: None,
            start: None,
        }
    }

    /// Gives every search a design to beat, wherever that meets the search's requirements.
    pub fn start_from(&mut self, purchases: &[Purchase]) {
        let problem = self.estimator().problem;
        self.start = Some(Start::new(self.master.context.model.selection_of(problem, purchases)));
    }

    /// Returns the design given to [`Self::start_from`] with its price, or why the first search
    /// could not use it. `None` if none was given.
    pub fn start(&self) -> Option<Result<(Vec<Purchase>, f64), StartFault>> {
        let start = self.start.as_ref()?;
        let model = self.model();
        let priced =
            |()| (model.purchases(&start.design), model.price(&start.design, model.objective));
        Some(start.first_verdict.unwrap_or(Err(StartFault::Unchecked)).map(priced))
    }

    pub fn model(&self) -> &Model {
        &self.master.context.model
    }

    pub fn estimator(&self) -> &'a Estimator<'a> {
        self.master.context.estimator
    }

    pub fn progress(&self) -> &'a Progress {
        self.master.context.progress
    }

    /// Returns the requirements that follow from `allowed`, `dropped`, `favoured` and a budget.
    fn requirements(&self, budget: Option<f64>) -> Requirements {
        let model = self.model();
        let mut limits = model.limits.clone();
        let at_least_one = |Favoured { entry, .. }| Limit {
            on: Limited::Entry(entry),
            least: 1.0,
            most: f64::INFINITY,
        };
        limits.extend(self.favoured.map(at_least_one));
        limits.extend(budget.map(|budget| Limit::at_most(Limited::Total(model.objective), budget)));
        let checks = model.checks.iter().map(|check| self.dropped != Some(check.service)).collect();
        Requirements {
            checks,
            limits,
            allowed: self.allowed.clone(),
            level: 0.0,
            outage_stretch: 1.0,
        }
    }

    /// Searches for the best design. If there is none, it finds the requirements that conflict.
    pub fn solve(&mut self, settings: Settings) -> Result<Outcome, Error> {
        let outcome = self.solve_quietly(settings)?;
        let Outcome::Infeasible(Conflicts { roll_outs, .. }) = outcome else { return Ok(outcome) };
        self.master.context.overrun_by(CONFLICT_GRACE);
        // A budget is infeasible only if it leaves some service with nothing at all.
        let level = if settings.budget.is_some() { MARGIN_RESOLUTION - 1.0 } else { 0.0 };
        let requirements = Requirements { level, ..self.requirements(settings.budget) };
        let allowance = TUNING.side_question.of(allowance(settings.time_limit));
        Diagnosis { master: &mut self.master, allowance, roll_outs }
            .conflicts(&requirements)
            .map(Outcome::Infeasible)
    }

    /// Searches for the best design, without finding out why a problem is infeasible.
    pub fn solve_quietly(&mut self, settings: Settings) -> Result<Outcome, Error> {
        // The cutoff may have cut the model's columns short.
        let cutoff = &self.progress().cutoff;
        if cutoff.has_come() {
            let unbounded = Bound::Margin { reached: -1.0, most: f64::INFINITY };
            let bound = if settings.budget.is_some() { unbounded } else { Bound::Price(0.0) };
            return Ok(Outcome::Unsolved { bound, stop: Stop::by(cutoff), last_miss: None });
        }
        self.master.context.keep_back(settings.reserve, settings.time_limit / 2);
        let problem = self.estimator().problem;
        let goal = match (settings.budget, self.favoured) {
            (Some(_), _) => Goal::Margin,
            (None, Some(_)) => Goal::Least(Objective::Cost),
            (None, None) => Goal::Least(self.model().objective),
        };
        let task = settings.task(self.requirements(settings.budget), goal);
        if self.favoured.is_some() {
            self.master.context.model.favour(problem, self.favoured);
        }
        let start =
            self.start.as_mut().and_then(|start| start.for_task(&self.master.context, &task));
        let outcome = sources::search(&mut self.master, task.clone(), start)
            .and_then(|found| self.outcome(&task, found, settings));
        if self.favoured.is_some() {
            self.master.context.model.favour(problem, None);
        }
        self.progress().set_standing(String::new);
        outcome
    }

    /// Breaks the ties of the design that a search has found, and assembles the outcome.
    fn outcome(&mut self, task: &Task, found: Found, settings: Settings) -> Result<Outcome, Error> {
        self.master.context.update_cutoff();
        let stop = found.stop.map(|stop| {
            if found.is_cut_by_clock { Stop::by(&self.progress().cutoff) } else { stop }
        });
        let bound = Bound::of(task.goal, &found);
        let Some(Incumbent { design, value, revisit_factor }) = found.best else {
            return Ok(self.without_design(task, (bound, stop), found.roll_outs));
        };
        // Going through the ties among shells takes about as long as the proof, which the user has
        // chosen to skip by allowing a gap.
        let has_skipped_proof = found.stop == Some(Stop::Gap) && self.model().has_search();
        let breaks_ties = settings.breaks_ties
            && !found.is_cut_by_clock
            && found.mixes != Mixes::All
            && !has_skipped_proof;
        let design = match task.goal {
            Goal::Least(objective) if settings.breaks_ties => {
                on_fuller_launches(&mut self.master.context, &task.requirements, objective, design)
            }
            _ => design,
        };
        let mut tied = match task.goal {
            Goal::Least(objective) if breaks_ties => {
                let fewest_satellites =
                    if objective == Objective::Satellites { found.bound as u32 } else { 0 };
                let task = Task {
                    is_single_shell: found.mixes == Mixes::None,
                    fewest_satellites,
                    ..task.clone()
                };
                break_ties(&mut self.master, &task, objective, design)?
            }
            Goal::Least(_) => Tied::unbroken(design, false),
            Goal::Margin if value.is_finite() => Tied::unbroken(design, stop.is_none()),
            Goal::Margin => self.cheapest_without_outage(task, design)?,
        };
        if settings.breaks_ties {
            let chosen = with_shorter_long_gaps(&mut self.master, task, &tied.design);
            tied.has_best_margin &= chosen.is_none() || task.goal == Goal::Margin;
            tied.design = chosen.unwrap_or(tied.design);
        }
        let objective =
            if let Goal::Least(objective) = task.goal { objective } else { self.model().objective };
        let price = self.model().price(&tied.design, objective);
        // Breaking ties may find a cheaper design, which no proof may stand against.
        if let Bound::Price(bound) = bound {
            task.guard_bound(bound, price)?;
        }
        let is_large_mix = self.model().is_large_mix(self.estimator().problem, &tied.design);
        Ok(Outcome::Designed(Designed {
            purchases: self.model().purchases(&tied.design),
            price,
            bound,
            stop,
            aborted: (found.is_cut_by_clock || tied.is_cut_by_clock)
                .then(|| Stop::by(&self.progress().cutoff)),
            mixes: if is_large_mix { Mixes::All } else { found.mixes },
            roll_outs: found.roll_outs,
            // Ties are searched only among the roll-outs that are listed.
            has_best_margin: tied.has_best_margin && found.roll_outs == self.model().roll_outs,
            may_be_dearer: tied.may_be_dearer,
            revisit_factor,
        }))
    }

    /// Returns the outcome of a search that found no design. If `stop` is `None`, the search has
    /// proved that there is none.
    fn without_design(
        &self,
        task: &Task,
        (bound, stop): (Bound, Option<Stop>),
        roll_outs: RollOuts,
    ) -> Outcome {
        let Some(stop) = stop else {
            return Outcome::Infeasible(Conflicts { roll_outs, ..Conflicts::default() });
        };
        let latest = self.master.hard_places.since(Mark::default(), &task.requirements).next();
        let last_miss = latest.map(|place| (self.model().checks[place.check], place.target));
        Outcome::Unsolved { bound, stop, last_miss }
    }

    /// Where a budget buys a design that is never out, finds the cheapest such design, so that the
    /// rest of the budget is left unspent.
    fn cheapest_without_outage(&mut self, task: &Task, design: Selection) -> Result<Tied, Error> {
        let allowing = |outage: f64| Requirements {
            allowed: vec![outage; task.requirements.allowed.len()],
            ..task.requirements.clone()
        };
        // A figure can be exactly zero where no proof of continuity applies, as for a delivery by
        // a geostationary satellite. Such a design is held to the least outage that can be told.
        let holds = |requirements: &Requirements| {
            self.master.context.inspect(&design, requirements, Depth::UntilMissed).holds()
        };
        let Some(unbroken) = [0.0, LEAST_OUTAGE].map(allowing).into_iter().find(holds) else {
            let is_cut_by_clock = self.master.context.cutoff.has_come();
            return Ok(Tied { is_cut_by_clock, ..Tied::unbroken(design, true) });
        };
        let task = Task {
            requirements: unbroken,
            goal: Goal::Least(self.model().objective),
            gap: 0.0,
            ..task.clone()
        };
        let cheapest = sources::search(&mut self.master, task, Some(design.clone()))?;
        let is_cut_by_clock = cheapest.is_cut_by_clock;
        Ok(Tied { is_cut_by_clock, ..Tied::unbroken(cheapest.design().unwrap_or(design), true) })
    }

    /// Records a place as hard, so that shells are tried there first. It is for models outside a
    /// plan, where a service's index is also that of its check.
    pub fn record_hard_place(&mut self, target: Target) {
        let need = Need::Availability;
        let target = need.judged_at(self.estimator().problem, target);
        self.master.hard_places.record(HardPlace { check: target.service, target, need });
    }

    /// Returns the cheapest single shell below `price` that a short search finds among the given
    /// candidates and sizes.
    pub fn shell_below(
        &mut self,
        price: f64,
        candidates: &[usize],
        sizes: RangeInclusive<u32>,
    ) -> Result<Option<Vec<Purchase>>, Error> {
        let objective = self.model().objective;
        let requirements = self.requirements(None).capped(objective, price * (1.0 - 1e-9));
        let most_work = TUNING.phased_alternative.saturating_sub(self.master.context.work());
        let task = Task { most_work, ..Task::new(requirements, Goal::Least(objective), most_work) };
        let offer = ShellOffer::new(&self.master.context, &task, candidates.to_vec()).within(sizes);
        let found = self.master.solve(task, None, vec![Box::new(ShellSearch::single(offer))])?;
        Ok(found.design().map(|design| self.model().purchases(&design)))
    }

    /// Returns the integer program behind the last answer, for export. `cap` is that answer's
    /// price, by which the shells of a Walker search are pruned. `None` if time ran out.
    pub fn proof(&mut self, cap: f64) -> Option<ProvingProgram> {
        self.master.context.overrun_by(Duration::ZERO);
        let is_search = self.model().has_search();
        let requirements = self.requirements(is_search.then_some(cap));
        let master = &mut self.master;
        let columns = master.context.model.columns.len();
        if !is_search && requirements.checks.len() * columns <= MOST_EXPORTED_COEFFICIENTS {
            let inspection = master.context.inspect(&Vec::new(), &requirements, Depth::UntilMissed);
            while master.add_rows(&inspection, 0.0) {}
        }
        let model = &master.context.model;
        let all: Vec<usize> = (0..columns).collect();
        let formulation = master.relaxation.formulate(
            &master.context,
            &all,
            &requirements,
            Goal::Least(model.objective),
        )?;
        let places = formulation.rows.iter().map(|&row| master.relaxation.rows[row].place);
        Some(ProvingProgram {
            rows: places.map(|place| (model.checks[place.check], place.need)).collect(),
            columns: model
                .purchases(&formulation.columns.iter().map(|&column| (column, 1.0)).collect()),
            program: formulation.program,
        })
    }
}
