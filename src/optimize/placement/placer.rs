//! Runs the searches of the families of orbits in turn, drops the worse families by successive
//! halving, and gives their designs the exact check.

use std::collections::VecDeque;

use itertools::Itertools;

use super::family::{TrackSlot, in_step};
use super::family_search::{FamilySearch, MOST_LEARNT};
use super::places::Places;
use super::task::{Criterion, PlacementTask};
use crate::design::{OrbitSlot, optimized_options};
use crate::estimate::{Aspect, Depth, Estimator, GroupCopies};
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::inspection::Inspection;
use crate::optimize::limit::Limited;
use crate::optimize::master::{Master, Proposal};
use crate::optimize::objective::Objective;
use crate::optimize::requirements::Requirements;
use crate::optimize::tuning::{TUNING, Work};
use crate::problem::Target;

/// The work of one family's turn, in the unit in which a walk counts its work.
pub const TURN_STEPS: usize = 8_000_000;

/// The work that is charged for a turn that ends early with a design, which must still be
/// inspected.
pub const SHORT_TURN: Work = TUNING.family_turn / 8;

/// The most families that are searched. They are those whose satellites are in view most for their
/// price.
const MOST_FAMILIES: usize = 32;

/// A design that has passed the test points, and waits for the exact check.
#[derive(Clone)]
pub struct Pending {
    /// The index of the family search that found it.
    pub search: usize,
    pub slots: Vec<TrackSlot>,
    /// Its price by the cost model, or its level where a margin is sought.
    pub figure: f64,
}

/// What the searches for the cheapest and for the widest placement have in common.
pub struct Placer {
    pub task: PlacementTask,
    pub places: Places,
    /// One search for each family of orbits.
    pub searches: Vec<FamilySearch>,
    /// The designs that wait for the exact check. Each is better than the one before it.
    pub pending: Vec<Pending>,
    /// The work done since the last better design, or since families were last dropped.
    pub idle_work: Work,
    /// The indices of the searches that are still run, in the order of their turns.
    active: VecDeque<usize>,
    /// The number of turns so far.
    turns: usize,
    /// The work done since families were last dropped.
    round_work: Work,
}

/// The families that are worth searching, each as its candidates. If there are too many, they are
/// ranked by the least chance that one satellite at random is in view at the middle of a service,
/// over its price.
fn most_promising(context: &Context, task: &PlacementTask) -> Vec<Vec<usize>> {
    let problem = context.problem();
    let families = in_step(problem, &task.candidates);
    if families.len() <= MOST_FAMILIES {
        return families;
    }
    let middles = problem
        .services
        .iter()
        .map(|service| service.region.as_ref().map(|region| region.middle()));
    let targets =
        middles.enumerate().map(|(service, point)| Target { service, point }).take(MOST_FAMILIES);
    let worth = |&candidate: &usize| {
        let chances = targets.clone().map(|target| {
            context.estimator.viewpoint(target, Aspect::Served).chance_at_most(candidate)
        });
        chances.fold(1.0, f64::min)
            / context.model.least_price_per_satellite(problem, candidate, task.objective)
    };
    let rated =
        families.into_iter().map(|family| (family.iter().map(worth).fold(0.0, f64::max), family));
    rated
        .sorted_by(|a, b| b.0.total_cmp(&a.0))
        .take(MOST_FAMILIES)
        .map(|(_, family)| family)
        .collect()
}

impl Placer {
    /// Sets up a search for each family, which starts from the master's best design if there is
    /// one. `longest_waits` has the criteria with the longest waits that the search will ask for.
    pub fn new(master: &Master, task: PlacementTask, longest_waits: &[Criterion]) -> Self {
        let context = &master.context;
        context.progress.begin("placing satellites", 1);
        let places = Places::new(context, &task, longest_waits, false);
        let start = |candidates: Vec<usize>| {
            let mut search = FamilySearch::new(context, &task, &places, &candidates, longest_waits);
            search.caught_up_to = master.hard_places.mark();
            master.best().into_iter().for_each(|best| search.start_from(context, &best.design));
            search
        };
        let in_time =
            most_promising(context, &task).into_iter().take_while(|_| !context.cutoff.has_come());
        let searches = in_time.map(start).collect_vec();
        let active = (0..searches.len()).collect();
        Self {
            task,
            places,
            searches,
            pending: Vec::new(),
            idle_work: 0,
            active,
            turns: 0,
            round_work: 0,
        }
    }

    /// What the limits leave for optimised satellites, in the objective's unit.
    pub fn budget(&self, context: &Context) -> f64 {
        let PlacementTask { requirements, objective, base, .. } = &self.task;
        let totals =
            requirements.limits.iter().filter(|limit| limit.on == Limited::Total(*objective));
        // The cost model charges a little for seats even where only launches count.
        let seats = if *objective == Objective::Launches { 0.5 } else { 0.0 };
        totals.map(|limit| limit.ceiling() + seats).fold(f64::INFINITY, f64::min)
            - context.model.price(base, *objective)
    }

    /// Whether the search should end, because no family is left or its patience has run out.
    pub fn is_spent(&self, master: &Master) -> bool {
        self.active.is_empty() || self.idle_work >= master.task.placing_patience()
    }

    /// Gives the next family a turn to find a design that costs at most `cap`. Returns the index of
    /// its search, its design, and whether that meets the test points. `None` if no family has a
    /// satellite so cheap.
    pub fn turn(
        &mut self,
        master: &Master,
        criteria: &[Criterion],
        cap: f64,
    ) -> Option<(usize, Vec<TrackSlot>, bool)> {
        let is_affordable = |&search: &usize| self.searches[search].cost_model.least_price() <= cap;
        let Some(passed_over) = self.active.iter().position(is_affordable) else {
            // A design that is still to be checked may fail, and the cap then rises again.
            if self.pending.is_empty() {
                self.active.clear();
            }
            return None;
        };
        self.active.rotate_left(passed_over);
        let search = self.active[0];
        self.searches[search].catch_up(master, &self.task, &self.places);
        let (slots, meets) =
            self.searches[search].run(criteria, cap, TURN_STEPS, &master.context.cutoff);
        let work = if meets { SHORT_TURN } else { TUNING.family_turn };
        master.context.spend(work);
        self.idle_work += work;
        self.round_work += work;
        // A family that has met the test points goes again, but only once all have had a turn,
        // since another may need far fewer satellites.
        self.turns += 1;
        self.active.rotate_left(usize::from(!meets || self.turns < self.searches.len()));
        let round_work = (master.task.patience() / TUNING.family_rounds)
            .max(2 * TUNING.family_turn * self.active.len() as Work);
        if self.active.len() > 2 && self.round_work > round_work {
            let excess = |search: &usize| self.searches[*search].excess;
            let nearest =
                self.active.iter().copied().sorted_by(|a, b| excess(a).total_cmp(&excess(b)));
            self.active = nearest.take(self.active.len().div_ceil(2)).collect();
            self.round_work = 0;
            self.idle_work = 0;
        }
        Some((search, slots, meets))
    }

    /// Queues a design for the exact check, and has its family's search go on from it.
    pub fn keep(&mut self, pending: Pending) {
        self.searches[pending.search].resume(&pending.slots);
        self.searches[pending.search].reseed();
        self.pending.push(pending);
    }

    /// Builds the design with these slots, and gives it the exact check against some criteria.
    /// Where it fails, the family's search is tightened and the master learns the places. `None` if
    /// the design cannot be launched within the limits.
    pub fn check(
        &mut self,
        master: &mut Master,
        search: usize,
        slots: &[TrackSlot],
        criteria: &[Criterion],
    ) -> Option<(Proposal, Inspection)> {
        let context = &master.context;
        let task = &self.task;
        let problem = context.problem();
        let family = &self.searches[search].family;
        let orbit_slot = |&slot: &TrackSlot| {
            (
                family.member(slot).candidate,
                OrbitSlot::of(&family.kepler(slot).advanced(-problem.before_window_s())),
            )
        };
        let must_arrive = task.requirements.due().any(|check| criteria[check].allowed == 0.0);
        let orbit_slots = slots.iter().map(orbit_slot).collect_vec();
        let options =
            optimized_options(problem, &orbit_slots, task.objective.launch_price(), must_arrive)?;
        let mut parts = options.into_iter().map(|option| context.model.priced(problem, option));
        let column = parts.next().map(|first| Column { rest: parts.collect(), ..first });
        let design = Proposal { known: task.base.clone(), new: Vec::from_iter(column) };
        if task.requirements.broken_limit(problem, design.columns(&context.model)).is_some() {
            return None;
        }
        let inspection = self.inspect_exactly(context, &design.groups(&context.model), criteria);
        self.searches[search].tighten(problem, &inspection, criteria);
        inspection
            .missed()
            .take(MOST_LEARNT)
            .for_each(|finding| master.hard_places.record(finding));
        Some((design, inspection))
    }

    /// The exact check against some criteria. If their waits differ from the services' own, it is
    /// made on a copy of the problem that has those waits.
    fn inspect_exactly(
        &self,
        context: &Context,
        groups: &[GroupCopies],
        criteria: &[Criterion],
    ) -> Inspection {
        let problem = context.problem();
        let requirements = Requirements {
            allowed: criteria
                .iter()
                .map(|criterion| criterion.exact_outage.unwrap_or(criterion.allowed))
                .collect(),
            level: 0.0,
            ..self.task.requirements.clone()
        };
        let waits_s = || {
            let real = context
                .model
                .checks
                .iter()
                .zip(criteria)
                .filter(|(_, criterion)| criterion.exact_outage.is_none());
            real.map(|(check, criterion)| (check.service, criterion.wait_s))
        };
        if waits_s()
            .all(|(service, wait_s)| problem.services[service].max_wait_s.unwrap_or(0.0) == wait_s)
        {
            return context.inspect_groups(groups, &requirements, Depth::UntilMissed);
        }
        let mut adjusted = problem.clone();
        for (service, wait_s) in waits_s().filter(|(_, wait_s)| *wait_s > 0.0) {
            adjusted.services[service].max_wait_s = Some(wait_s);
        }
        let estimator = Estimator::new(&adjusted);
        let model = context.model.bare(&adjusted, context.model.checks[0].at_s);
        context.for_model(&estimator, model).inspect_groups(
            groups,
            &requirements,
            Depth::UntilMissed,
        )
    }
}
