//! The source of plans whose planes are topped up.
//!
//! Top-ups can do no more than keep every slot filled. So the cheapest plan in which that is free
//! gives a bound, and says which shells to launch. A local search then finds the top-ups that those
//! shells really need.

use std::collections::VecDeque;

use itertools::Itertools;

use super::listed::ListedColumns;
use super::offered;
use crate::error::Error;
use crate::optimize::column::Column;
use crate::optimize::context::Context;
use crate::optimize::heuristics::staging::Staging;
use crate::optimize::heuristics::top_ups::{can_be_topped_up, top_up};
use crate::optimize::limit::Limited;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::model::Selection;
use crate::optimize::requirements::Requirements;
use crate::optimize::roll_out::RollOuts;
use crate::optimize::stop::Stop;
use crate::optimize::task::{Found, Task};
use crate::optimize::tuning::TUNING;

/// Shells are also chosen for these shares of filled slots, since a larger shell that is kept less
/// full can be cheaper.
const LOOSER_FILLS: [f64; 2] = [0.95, 0.85];
/// The relative gap to which those shells are chosen.
const CHOICE_GAP: f64 = 0.02;

/// Whether top-ups are on offer in a plan, and could help. They cannot if a service must never be
/// out and every satellite may fail, since no top-up makes such a satellite certain.
pub fn may_top_up(context: &Context, requirements: &Requirements) -> bool {
    let problem = context.problem();
    let needs_certainty = requirements.due().any(|check| requirements.allowed[check] == 0.0);
    let may_lose_every_launch = !problem.vehicles.is_empty()
        && problem.vehicles.iter().all(|vehicle| vehicle.reliability < 1.0);
    let can_all_fail = problem.satellite.mean_life_s.is_some() || may_lose_every_launch;
    context.model.schedule.is_some() && problem.has_top_ups() && !(needs_certainty && can_all_fail)
}

enum Stage {
    /// Chooses the shells as if every slot stayed filled, which gives the bound.
    Bound,
    /// Chooses the shells for this chance that a slot is filled.
    Choose(f64),
    /// Solves the program again. The shells that have been topped up are columns by then, so the
    /// other groups can adapt to them.
    Adapt,
}

pub struct TopUps {
    /// The bound on the plans with listed roll-outs, if keeping their slots filled were free.
    bound: f64,
    stages: VecDeque<Stage>,
    /// A choice of shells that is still to be topped up, with the share of filled slots it is for.
    chosen: Option<(Selection, f64)>,
    /// The choices of shells that have been topped up, each as the copies and names of its orbits.
    tried: Vec<Vec<String>>,
}

impl TopUps {
    pub fn new() -> Self {
        let stages =
            [Stage::Bound].into_iter().chain(LOOSER_FILLS.map(Stage::Choose)).chain([Stage::Adapt]);
        Self { bound: 0.0, stages: stages.collect(), chosen: None, tried: Vec::new() }
    }

    /// Tops up a choice of shells, unless the same ones have been tried.
    fn try_shells(
        &mut self,
        master: &mut Master,
        shells: &Selection,
        fill: f64,
    ) -> Result<(), Error> {
        let context = &master.context;
        let names = context.model.bought(shells).map(|(column, copies)| {
            format!("{copies} {}", column.option.orbit_name(context.problem()))
        });
        let names = names.sorted().collect_vec();
        if self.tried.contains(&names) {
            return Ok(());
        }
        self.tried.push(names);
        match Staging::of_plan(master, shells) {
            Some(staging) if context.model.roll_outs == RollOuts::Listed => {
                staging.propose_with_top_ups(master, fill, Some(shells))
            }
            _ => top_up(master, shells),
        }
    }
}

/// Searches for the cheapest plan if, at no cost, each slot of the planes that can be topped up
/// stayed filled with the chance `fill`. Any new columns of that plan are added to the master's
/// model.
fn with_free_upkeep(master: &mut Master, fill: f64, gap: f64) -> Result<Found, Error> {
    let problem = master.context.problem();
    let mut model = master.context.model.clone();
    let known = model.columns.len();
    let is_kept_up =
        |column: &&mut Column| can_be_topped_up(problem, column) && !column.option.has_top_ups();
    for column in model.columns.iter_mut().filter(is_kept_up) {
        column.assumed_fill = Some(fill);
    }
    // Top-ups count towards the satellites that an entry must have.
    let mut requirements = master.task.requirements.clone();
    for limit in &mut requirements.limits {
        if matches!(limit.on, Limited::Entry(entry) if problem.entries[entry].spares.is_some()) {
            limit.least = limit.least.min(1.0);
        }
    }
    let task =
        Task { gap, ..master.task.inner(requirements, master.objective(), TUNING.inner_search) };
    let mut ideal = master.for_model(model);
    let sources = offered::as_listed(&ideal.context, &task);
    let mut found = ideal.solve(task, None, sources)?;
    let ideal = ideal.context.model;
    for (column, _) in found
        .best
        .iter_mut()
        .flat_map(|best| &mut best.design)
        .filter(|(column, _)| *column >= known)
    {
        *column = master.context.model.include(ideal.columns[*column].clone());
    }
    Ok(found)
}

impl Source for TopUps {
    fn bound_for_listed_roll_outs(&self) -> Option<f64> {
        Some(self.bound)
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        if let Some((shells, fill)) = self.chosen.take() {
            return self.try_shells(master, &shells, fill).map(|()| Turn::Continue);
        }
        let gap = master.task.gap;
        self.chosen = match self.stages.pop_front() {
            Some(Stage::Bound) => {
                let ideal = with_free_upkeep(master, 1.0, gap)?;
                self.bound = ideal.bound;
                ideal.design().map(|shells| (shells, 1.0))
            }
            Some(Stage::Choose(fill)) => with_free_upkeep(master, fill, gap.max(CHOICE_GAP))?
                .design()
                .map(|shells| (shells, fill)),
            Some(Stage::Adapt) => {
                let mixes = ListedColumns::new(&master.context.model, master.objective());
                master.delegate(mixes, TUNING.inner_search.of(master.task.allowance))?;
                master.best().map(|best| (best.design.clone(), 1.0))
            }
            None => return Ok(Turn::Done(Stop::TopUps)),
        };
        Ok(Turn::Continue)
    }

    /// Tries top-ups once if a proof has ended the search before any were tried. That proof may be
    /// for a plan that replaces whole shells, and one that refills their planes for the same price
    /// is better.
    fn finish(&mut self, master: &mut Master) -> Result<(), Error> {
        let is_proved = master.best().is_some() && master.task.gap == 0.0 && master.is_settled();
        while is_proved
            && self.tried.is_empty()
            && !master.context.cutoff.has_come()
            && self.advance(master)? == Turn::Continue
        {}
        Ok(())
    }
}
