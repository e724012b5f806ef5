//! The source of designs with satellites whose places are optimised. This is column generation:
//! each placement that the local search finds becomes a column, to which the program may add other
//! groups.

use std::borrow::Cow;
use std::collections::VecDeque;

use itertools::Itertools;

use super::listed::ListedColumns;
use super::listed_margin::ListedForMargin;
use crate::design::options_of_one;
use crate::error::Error;
use crate::estimate::Estimator;
use crate::optimize::context::Context;
use crate::optimize::limit::{Limit, Limited};
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::model::Selection;
use crate::optimize::objective::Goal;
use crate::optimize::placement::{
    CheapestPlacement, PlacementTask, WidestPlacement, in_step, time_in_view_bound,
};
use crate::optimize::requirements::Requirements;
use crate::optimize::stop::Stop;
use crate::optimize::task::{Found, Task};
use crate::optimize::tuning::{Share, TUNING, Work};
use crate::orbit::Formation;

/// Where designs can be mixed, each service gets a placement of its own if there are at most this
/// many. If there are more, each kind of service does, if the kinds are at most this many.
const MOST_SERVICES_APART: usize = 6;

/// The candidates on offer whose satellites are optimised, and can be launched.
pub fn optimized_candidates(context: &Context) -> Vec<usize> {
    let problem = context.problem();
    let model = &context.model;
    let is_offered = |&candidate: &usize| {
        let entry = problem.entry_of(candidate);
        entry.is_optimized()
            && entry.is_on_offer()
            && model.least_price_per_satellite(problem, candidate, model.objective).is_finite()
    };
    (0..problem.candidates.len()).filter(is_offered).collect()
}

/// The stages of the source's work.
enum Stage {
    /// Finds the groups that other entries must have, and the bound.
    Bound,
    /// Places satellites for each service by itself. One family of tracks may be best for one
    /// service, and another family or other groups for the rest.
    PlaceApart,
    /// For a plan, takes the first placement that is found, so that time is left to date it.
    PlaceFirst,
    /// Runs the main local search.
    Place,
    /// Solves the program again with the columns that have been generated.
    Mix,
}

/// The source that bounds, and searches for, all designs that have an optimised satellite.
pub struct Placements {
    candidates: Vec<usize>,
    bound: f64,
    /// The stages that are still to come.
    stages: VecDeque<Stage>,
    /// The groups that other entries must have, whatever the services need.
    base: Selection,
    /// The main local search, while it runs.
    local_search: Option<Box<dyn Source>>,
    /// The number of columns that the model had at the last mix, or at the start.
    mixed_columns: usize,
}

impl Placements {
    pub fn new(task: &Task, candidates: Vec<usize>) -> Self {
        Self {
            candidates,
            bound: task.trivial_bound(),
            stages: [
                Stage::Bound,
                Stage::PlaceApart,
                Stage::PlaceFirst,
                Stage::Mix,
                Stage::Place,
                Stage::Mix,
            ]
            .into(),
            base: Vec::new(),
            local_search: None,
            mixed_columns: 0,
        }
    }

    fn placement(&self, master: &Master) -> PlacementTask {
        let candidates = self.candidates.clone();
        let base = self.base.clone();
        PlacementTask {
            candidates,
            requirements: master.task.requirements.clone(),
            objective: master.objective(),
            base,
        }
    }

    /// Finds the groups that other entries must have, and the bound on designs with optimised
    /// satellites.
    fn find_bound(&mut self, master: &mut Master) -> Result<(), Error> {
        self.mixed_columns = master.context.model.columns.len();
        let required = required_groups(master)?;
        let is_possible = !required.is_infeasible() && self.affords_any(master, required.bound);
        self.base = required.design().unwrap_or_default();
        if !is_possible {
            self.bound = f64::INFINITY;
        } else if master.task.goal != Goal::Margin {
            let most_work = TUNING.placement_bound.of(master.task.allowance);
            self.bound = time_in_view_bound(&master.context, &self.placement(master), most_work)?;
        }
        Ok(())
    }

    /// Whether the limits allow even one optimised satellite, beside other groups that cost at
    /// least `others`.
    fn affords_any(&self, master: &Master, others: f64) -> bool {
        let problem = master.context.problem();
        let model = &master.context.model;
        let by = master.objective().launch_price();
        // A plan may pay less, by launching later.
        let is_plan = model.schedule.is_some();
        let mut options = self
            .candidates
            .iter()
            .flat_map(|&candidate| options_of_one(problem, candidate, Formation::SINGLE, by));
        is_plan
            || options.any(|option| {
                let one = model.priced(problem, option);
                let taken = |limit: &Limit| {
                    if limit.on == Limited::Total(master.objective()) { others } else { 0.0 }
                };
                master
                    .task
                    .requirements
                    .limits
                    .iter()
                    .all(|limit| taken(limit) + limit.usage(problem, &one) <= limit.ceiling())
            })
    }

    /// Generates a column for each service, or each kind of service, by itself. It does so only
    /// where the price of a single design is minimised, and such columns could be mixed.
    fn place_apart(&self, master: &mut Master) -> Result<(), Error> {
        let problem = master.context.problem();
        let model = &master.context.model;
        let requirements = master.task.requirements.clone();
        let are_few = requirements.due().count() <= MOST_SERVICES_APART;
        let kind = |&check: &usize| {
            let service = &problem.services[model.checks[check].service];
            (
                are_few.then_some(check),
                service.max_wait_s.map(f64::to_bits),
                service.paths,
                service.must_never_be_out(),
            )
        };
        let parts = requirements.due().into_group_map_by(kind).into_values().sorted().collect_vec();
        let may_mix = model.listed > 0 || in_step(problem, &self.candidates).len() > 1;
        let is_priced_at_once = master.task.goal != Goal::Margin && model.schedule.is_none();
        if !(may_mix && is_priced_at_once && (2..=MOST_SERVICES_APART).contains(&parts.len())) {
            return Ok(());
        }
        let allowance = TUNING.placing_apart.of(master.task.allowance) / parts.len() as Work;
        // A part of the design cannot have more of an entry than the whole may, and need have none.
        let of_entries =
            requirements.limits.iter().filter(|limit| matches!(limit.on, Limited::Entry(_)));
        let limits = of_entries.map(|limit| Limit::at_most(limit.on, limit.most)).collect_vec();
        for part in parts {
            let checks =
                (0..requirements.checks.len()).map(|check| part.contains(&check)).collect();
            self.place_alone(
                master,
                Requirements { checks, limits: limits.clone(), ..requirements.clone() },
                allowance,
                0.0,
            )?;
        }
        Ok(())
    }

    /// Searches for the cheapest design of optimised satellites alone that meets some requirements.
    /// What it finds becomes a column of the master's model.
    fn place_alone(
        &self,
        master: &mut Master,
        requirements: Requirements,
        allowance: Work,
        gap: f64,
    ) -> Result<Option<Selection>, Error> {
        let placement = PlacementTask {
            requirements: requirements.clone(),
            base: Vec::new(),
            ..self.placement(master)
        };
        let task =
            Task { gap, ..Task::new(requirements, Goal::Least(master.objective()), allowance) };
        let search = Box::new(CheapestPlacement::new(master, placement));
        Ok(master.solve(task, None, vec![search])?.design())
    }

    /// Generates the columns of a plan. It places satellites that still serve at the greatest age
    /// that they reach in the plan, and offers that design in every step, so that the plan can
    /// launch it at any time and replace it.
    fn place_in_every_step(&self, master: &mut Master, gap: f64) -> Result<(), Error> {
        let problem = master.context.problem();
        let model = &master.context.model;
        if master.task.nodes.is_some() {
            return Ok(());
        }
        let ages_s = model
            .schedule
            .iter()
            .flat_map(|schedule| (1..=schedule.steps()).map(|step| schedule.elapsed_s(step)));
        let Some(age_s) = ages_s.take_while(|&age_s| !problem.satellite.is_retired(age_s)).last()
        else {
            return Ok(());
        };
        let made_good =
            problem.with_losses_made_good(master.task.requirements.first_due_s(model), false);
        let own_estimator = matches!(made_good, Cow::Owned(_))
            .then(|| Estimator::in_steps(&made_good, model.schedule.as_ref()));
        let estimator = own_estimator.as_ref().unwrap_or(master.context.estimator);
        let mut at_once =
            Master::new(master.context.for_model(estimator, model.bare(problem, age_s)));
        at_once.task.goal = Goal::Least(master.objective());
        let design = self.place_alone(
            &mut at_once,
            master.task.requirements.by_service(problem, model),
            TUNING.placing_for_plan.of(master.task.allowance),
            gap,
        )?;
        let undated = design
            .iter()
            .flatten()
            .map(|&(column, _)| at_once.context.model.columns[column].clone());
        let dated = model.dated_columns(problem, &undated.collect_vec(), &master.context.cutoff);
        for column in dated.into_iter().flatten() {
            master.context.model.include(column);
        }
        Ok(())
    }

    /// Starts the local search that suits the goal. For a plan, it runs the whole search at once.
    fn place(&mut self, master: &mut Master) -> Result<(), Error> {
        let is_brief = master.task.nodes.is_some();
        match master.task.goal {
            _ if master.context.model.schedule.is_some() => {
                self.place_in_every_step(master, 0.0)?
            }
            Goal::Least(_) => {
                self.local_search =
                    Some(Box::new(CheapestPlacement::new(master, self.placement(master))))
            }
            // Without a limit on the total, more satellites would always widen the margin.
            Goal::Margin if master.task.requirements.cap().is_none() => {}
            Goal::Margin => {
                self.local_search =
                    Some(Box::new(WidestPlacement::new(master, self.placement(master), !is_brief)))
            }
        }
        Ok(())
    }

    /// Solves the program over the model's columns, if there are new ones that could be mixed or
    /// dated.
    fn mix(&mut self, master: &mut Master) -> Result<(), Error> {
        let model = &master.context.model;
        let has_new =
            std::mem::replace(&mut self.mixed_columns, model.columns.len()) < model.columns.len();
        let is_plan = model.schedule.is_some();
        let has_others = model.listed > 0 || is_plan || !self.stages.is_empty();
        // In a plan, this is the search for the dates.
        let is_last = is_plan && self.stages.is_empty();
        let most_work =
            if is_last { Share::WHOLE } else { TUNING.inner_search }.of(master.task.allowance);
        match master.task.goal {
            _ if !has_new || !has_others => Ok(()),
            Goal::Least(objective) => {
                master.delegate(ListedColumns::new(model, objective), most_work)
            }
            Goal::Margin if is_plan => master.delegate(ListedForMargin::new(model), most_work),
            Goal::Margin => Ok(()),
        }
    }
}

/// Searches for the cheapest groups that other entries must have, whatever the services need.
fn required_groups(master: &mut Master) -> Result<Found, Error> {
    let problem = master.context.problem();
    let requirements = &master.task.requirements;
    let is_of_others = |limit: &&Limit| match limit.on {
        Limited::Entry(entry) => !problem.entries[entry].is_optimized(),
        _ => false,
    };
    let limits = requirements.limits.iter().filter(is_of_others).copied().collect();
    let bare = Requirements {
        checks: vec![false; requirements.checks.len()],
        limits,
        ..requirements.clone()
    };
    let task = master.task.inner(bare, master.objective(), TUNING.inner_search);
    let listed = Box::new(ListedColumns::new(&master.context.model, master.objective()));
    master.solve(task, None, vec![listed])
}

impl Source for Placements {
    fn bound(&self) -> Option<f64> {
        Some(self.bound)
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        if let Some(search) = &mut self.local_search {
            if search.advance(master)? != Turn::Continue {
                self.finish(master)?;
            }
            return Ok(Turn::Continue);
        }
        match self.stages.pop_front() {
            Some(Stage::Bound) => self.find_bound(master)?,
            Some(Stage::PlaceApart) => self.place_apart(master)?,
            Some(Stage::PlaceFirst) => self.place_in_every_step(master, 1.0)?,
            Some(Stage::Place) => self.place(master)?,
            Some(Stage::Mix) => self.mix(master)?,
            None => return Ok(Turn::Done(Stop::Placement)),
        }
        Ok(Turn::Continue)
    }

    fn finish(&mut self, master: &mut Master) -> Result<(), Error> {
        self.local_search.take().map_or(Ok(()), |mut search| search.finish(master))
    }
}
