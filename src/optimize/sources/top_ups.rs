//! Plans whose planes are topped up.
//!
//! No top-ups do more than keep every slot filled, so the plan in which that is free gives the
//! bound. It also says which shells to launch and when, and a local search then finds the top-ups
//! that they really need.

use std::collections::VecDeque;

use itertools::Itertools;

use super::listed::ListedColumns;
use super::offered;
use crate::error::Error;
use crate::optimize::context::Context;
use crate::optimize::heuristics::top_ups::{can_be_topped_up, top_up};
use crate::optimize::limit::Bounded;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::model::Selection;
use crate::optimize::requirements::Requirements;
use crate::optimize::stop::Stop;
use crate::optimize::task::{Found, MARGIN_RESOLUTION, Task};
use crate::optimize::tuning::{TUNING, Work};

/// A larger shell that is kept less full can be cheaper, so shells are also chosen for these shares
/// of filled slots, to within this gap.
const LOOSER_FILLS: [f64; 2] = [0.95, 0.85];
const CHOICE_GAP: f64 = 0.02;

/// Under a budget, one plus the margin is raised by this share at first, and by half as much after
/// each failure, down to that one.
const FIRST_LEVEL_STEP: f64 = 0.32;
const LAST_LEVEL_STEP: f64 = 0.005;

/// No top-up makes a satellite that can fail certain, which a service that must never be out needs.
pub fn may_top_up(context: &Context, requirements: &Requirements) -> bool {
    let problem = context.problem();
    let needs_certainty = requirements.due().any(|check| requirements.allowed[check] == 0.0);
    let may_lose_every_launch =
        !problem.vehicles.is_empty() && problem.vehicles.iter().all(|each| each.reliability < 1.0);
    let can_all_fail = problem.satellite.mean_life_s.is_some() || may_lose_every_launch;
    context.model.schedule.is_some() && problem.has_top_ups() && !(needs_certainty && can_all_fail)
}

enum Stage {
    Bound,
    /// Chooses the shells for this chance that a slot is filled.
    Choose(f64),
    /// The shells that have been topped up are columns by then, so the other groups can adapt to
    /// them.
    Adapt,
}

pub struct TopUps {
    bound: f64,
    stages: VecDeque<Stage>,
    /// A choice of shells that is still to be topped up.
    chosen: Option<Selection>,
    /// Each choice so far, by the names of its orbits.
    tried: Vec<Vec<String>>,
}

impl TopUps {
    pub fn new() -> Self {
        let stages =
            [Stage::Bound].into_iter().chain(LOOSER_FILLS.map(Stage::Choose)).chain([Stage::Adapt]);
        Self { bound: 0.0, stages: stages.collect(), chosen: None, tried: Vec::new() }
    }

    /// Tops up a choice of shells, unless the same ones have been tried.
    fn try_shells(&mut self, master: &mut Master, shells: &Selection) -> Result<(), Error> {
        let context = &master.context;
        let names = context.model.bought(shells).map(|(column, copies)| {
            format!("{copies} {}", column.option.orbit_name(context.problem()))
        });
        let names = names.sorted().collect_vec();
        if self.tried.contains(&names) {
            return Ok(());
        }
        self.tried.push(names);
        top_up(master, shells)
    }
}

/// The cheapest plan if the slots of planes that can be topped up stayed filled with this chance,
/// for nothing.
fn with_free_upkeep(master: &mut Master, fill: f64, gap: f64) -> Result<Found, Error> {
    let problem = master.context.problem();
    let mut model = master.context.model.clone();
    model.columns.truncate(model.listed);
    for column in model.columns.iter_mut().filter(|column| can_be_topped_up(problem, column)) {
        column.assumed_fill = Some(fill);
    }
    // Top-ups count towards the satellites that an entry must have.
    let mut requirements = master.task.requirements.clone();
    for limit in &mut requirements.limits {
        if matches!(limit.on, Bounded::Entry(entry) if problem.entries[entry].spares.is_some()) {
            limit.least = limit.least.min(1.0);
        }
    }
    let task =
        Task { gap, ..master.task.inner(requirements, master.objective(), TUNING.inner_search) };
    let mut ideal = master.for_model(model);
    let sources = offered::sources(&ideal.context, &task);
    let mut found = ideal.solve(task, None, sources)?;
    let ideal = ideal.context.model;
    for (column, _) in found
        .best
        .iter_mut()
        .flat_map(|best| &mut best.design)
        .filter(|(column, _)| *column >= ideal.listed)
    {
        *column = master.context.model.include(ideal.columns[*column].clone());
    }
    Ok(found)
}

impl Source for TopUps {
    fn bound(&self) -> Option<f64> {
        Some(self.bound)
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        if let Some(shells) = self.chosen.take() {
            return self.try_shells(master, &shells).map(|()| Turn::Continue);
        }
        let gap = master.task.gap;
        self.chosen = match self.stages.pop_front() {
            Some(Stage::Bound) => {
                let ideal = with_free_upkeep(master, 1.0, gap)?;
                self.bound = ideal.bound;
                ideal.design()
            }
            Some(Stage::Choose(fill)) => {
                with_free_upkeep(master, fill, gap.max(CHOICE_GAP))?.design()
            }
            Some(Stage::Adapt) => {
                let mixes = ListedColumns::new(&master.context.model, master.objective());
                master.delegate(mixes, TUNING.inner_search.of(master.task.allowance))?;
                master.best().map(|best| best.design.clone())
            }
            None => return Ok(Turn::Done(Stop::TopUps)),
        };
        Ok(Turn::Continue)
    }
}

/// Asks for more and more margin within the limits. It proves nothing, unless there is no plan at
/// all.
pub struct TopUpsForMargin {
    bound: f64,
    step: f64,
}

impl TopUpsForMargin {
    pub fn new() -> Self {
        Self { bound: f64::NEG_INFINITY, step: FIRST_LEVEL_STEP }
    }
}

impl Source for TopUpsForMargin {
    fn bound(&self) -> Option<f64> {
        Some(self.bound)
    }

    /// Its steps are short, so it should start from the best plan without top-ups.
    fn delay(&self, task: &Task) -> Work {
        task.patience()
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        let has_plan = master.best().is_some();
        if self.step < LAST_LEVEL_STEP || has_plan && master.task.nodes.is_some() {
            return Ok(Turn::Done(Stop::TopUps));
        }
        let mut requirements = master.wanted();
        if has_plan {
            requirements.level = (1.0 + requirements.level).max(self.step) * (1.0 + self.step)
                - 1.0
                + MARGIN_RESOLUTION;
        }
        let task = master.task.inner(requirements, master.objective(), TUNING.inner_search);
        let task = Task { gap: 1.0, allowance: TUNING.margin_level.of(task.allowance), ..task };
        let mut sources = offered::sources(&master.context, &task);
        sources.push(Box::new(TopUps::new()));
        let found = master.solve(task, None, sources)?;
        if found.is_infeasible() && !has_plan {
            self.bound = f64::INFINITY;
        }
        let to_beat = master.best_value();
        if let Some(design) = found.design() {
            master.propose(design)?;
        }
        if master.best_value() >= to_beat {
            self.step = if has_plan { self.step / 2.0 } else { 0.0 };
        }
        Ok(Turn::Continue)
    }
}
