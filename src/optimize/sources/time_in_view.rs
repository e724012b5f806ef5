//! A lower bound on every design of shells and groups, of any size. It is a linear program in which
//! the satellites' time in view must add up to what each place needs.
//!
//! With k paths and an availability q, the mean count of usable satellites is at least k·q. For a
//! mean outage of at most L, with each satellite in view for p of the time and rising ν times a
//! second, Σ (p + L·ν) is at least 1. That follows from m ≥ (1 − Σp) / Σν for the mean outage m,
//! which `length_tangent` derives.

use itertools::Itertools;
use rayon::prelude::*;

use super::rounded_bound;
use crate::design::GroupOption;
use crate::error::Error;
use crate::estimate::Need;
use crate::optimize::context::Context;
use crate::optimize::hard_places::HardPlace;
use crate::optimize::heuristics::shell_descent::first_places;
use crate::optimize::master::{Master, Source, Turn};
use crate::optimize::objective::Objective;
use crate::optimize::program::{Effort, Ending, Numbers, Program};
use crate::optimize::requirements::Requirements;
use crate::optimize::stop::Stop;
use crate::optimize::task::Task;
use crate::optimize::tuning::{SECOND, Work};
use crate::orbit::{Formation, Placement};
use crate::problem::{Problem, Shortcut};

/// The program has rows for about this many places.
const MOST_PLACES: usize = 16;
/// A satellite may be in view for up to this many times what is estimated.
pub const ESTIMATE_RATIO: f64 = 1.01;
/// A design's estimated availability may be too high by this much.
const ESTIMATE_ERROR: f64 = 2e-3;
/// The solver cannot take smaller coefficients, and raising one keeps the bound valid.
const LEAST_GAIN: f64 = 1e-7;
/// The bound is worked out at once if it takes less work than this.
const LITTLE_WORK: Work = SECOND / 10;
/// Otherwise, each of the other sources first does this many times the bound's work.
const DELAY_RATIO: Work = 3;
/// The work of the integral for the chance that one satellite is above the masks.
const INTEGRAL_US: f64 = 20.0;

/// The source that raises the master's floor to this bound. It proposes no design.
pub struct TimeInView {
    candidates: Vec<usize>,
    places: Vec<HardPlace>,
    /// The work that the bound is expected to take.
    work: Work,
    is_done: bool,
}

/// Whether the time above the masks stands in for the time in which a satellite serves. At a random
/// node it is no less, and far quicker to work out.
pub fn is_bounded_by_masks(problem: &Problem, candidate: usize, place: &HardPlace) -> bool {
    problem.placement_of(candidate) == Placement::AtRandom
        && !place.need.is_length()
        && Shortcut::ScreenByInstants.suits(&problem.services[place.target.service])
}

impl TimeInView {
    /// The source, or `None` if satellites are optimised or at a local time. Those may be put where
    /// they are in view for more than the mean.
    pub fn new(context: &Context, task: &Task, objective: Objective) -> Option<Self> {
        let problem = context.problem();
        if problem.has_optimized_entries() || problem.has_local_times() {
            return None;
        }
        let is_offered = |&candidate: &usize| {
            problem.entry_of(candidate).is_on_offer()
                && context
                    .model
                    .least_price_per_satellite(problem, candidate, objective)
                    .is_finite()
        };
        let candidates = (0..problem.candidates.len()).filter(is_offered).collect_vec();
        let is_linear = |place: &HardPlace| {
            let service = &problem.services[place.target.service];
            !place.need.is_length()
                || !problem.has_flying_satellites()
                    && service.paths == 1
                    && place.need.is_of_one_count(service)
        };
        let places = first_places(context, &task.requirements);
        let stride = places.len().div_ceil(MOST_PLACES).max(1);
        let places = places
            .into_iter()
            .enumerate()
            .filter(|(rank, _)| *rank < MOST_PLACES / 4 || rank % stride == 0);
        let places = places.map(|(_, place)| place).filter(is_linear).collect_vec();
        let nominal_us = |(&candidate, place): (&usize, &HardPlace)| {
            let points = context.estimator.places_of(place.target).len() as f64;
            if is_bounded_by_masks(problem, candidate, place) {
                return points * INTEGRAL_US;
            }
            let single = GroupOption::unlaunched(candidate, Formation::SINGLE);
            points * context.estimator.nominal_count_us(place.target.service, &single)
        };
        let work = itertools::iproduct!(&candidates, &places).map(nominal_us).sum::<f64>() as Work;
        Some(Self { candidates, places, work, is_done: false })
    }

    /// The row of a place: the gain of each candidate's variable, and what the gains must add up
    /// to.
    ///
    /// For a whole region it is the weighted mean of its places' rows. A limit L on the mean of
    /// their mean outages counts the time in view twice, since the mean outage at each place is at
    /// least 2L(1 − Σp) − L²Σν, as `length_tangent` shows.
    fn row(
        &self,
        context: &Context,
        requirements: &Requirements,
        place: HardPlace,
    ) -> (Vec<(usize, f64)>, f64) {
        let is_whole = context.problem().is_whole_region(place.target);
        let times_in_view = if is_whole && place.need.is_length() { 2.0 } else { 1.0 };
        let mut gains = (0..self.candidates.len()).map(|variable| (variable, 0.0)).collect_vec();
        let mut least = 0.0;
        for (target, weight) in context.estimator.places_of(place.target) {
            let (gains_at, least_at) =
                self.row_at(context, requirements, HardPlace { target, ..place }, times_in_view);
            gains.iter_mut().zip(gains_at).for_each(|(sum, gain)| sum.1 += weight * gain);
            least += weight * least_at;
        }
        (gains, least)
    }

    /// What one satellite of each candidate adds at a single place, and what the satellites must
    /// add up to there. The time in view is counted `times_in_view` times.
    fn row_at(
        &self,
        context: &Context,
        requirements: &Requirements,
        place: HardPlace,
        times_in_view: f64,
    ) -> (Vec<f64>, f64) {
        let problem = context.problem();
        let at_s = context.model.checks[place.check].at_s;
        let service = &problem.services[place.target.service];
        let allowance = requirements.allowance(place.check);
        let mut viewpoint = context.estimator.viewpoint(place.target, place.need.aspect());
        let limit_s = match place.need {
            Need::Length(_) => allowance.limit(service, place.need),
            Need::Availability | Need::NeverOut => 0.0,
        };
        let given = viewpoint.design(&[], at_s);
        let lacking: f64 = (1..=service.paths as usize).map(|path| given.short_of(path)).sum();
        let forgiven = if place.need == Need::Availability { allowance.outage } else { 0.0 };
        let surest = problem.vehicles.iter().map(|vehicle| vehicle.reliability).reduce(f64::max);
        let working = surest.unwrap_or(1.0) * problem.satellite.unfailed_share(at_s);
        let gain = |&candidate: &usize| {
            let serving = if is_bounded_by_masks(problem, candidate, &place) {
                viewpoint.chance_at_most(candidate)
            } else {
                let one = viewpoint.formation(candidate, Formation::SINGLE);
                times_in_view * one.share_of(1) + limit_s * one.rise_from(0)
            };
            ESTIMATE_RATIO * working * serving
        };
        let gains = self.candidates.iter().map(gain).map(|gain| gain.max(LEAST_GAIN)).collect();
        // The last satellite of a demand is only partly used.
        let unused = f64::from(service.paths) - service.satellites_needed();
        (gains, lacking - unused - f64::from(service.paths) * (forgiven + ESTIMATE_ERROR))
    }

    /// Solves the linear program, and gives its bound to the master.
    fn raise_floor(&mut self, master: &mut Master) -> Result<(), Error> {
        self.is_done = true;
        let context = &master.context;
        let objective = master.objective();
        context.spend(self.work);
        let row = |&place: &HardPlace| self.row(context, &master.task.requirements, place);
        let rows = context
            .estimator
            .meter
            .before(&context.cutoff, || self.places.par_iter().map(row).collect::<Vec<_>>());
        let mut program = Program::default();
        for &candidate in &self.candidates {
            let price =
                context.model.least_price_per_satellite(context.problem(), candidate, objective);
            program.add_variable(price, crate::limits::SATELLITES.into(), Numbers::Fractional);
        }
        for (gains, least) in rows.into_iter().flatten().filter(|(_, least)| *least > 0.0) {
            program.at_least(gains, least);
        }
        let answer = context.solve(&program, Effort::FRACTIONAL, None)?;
        if answer.ending == Ending::WithinGap && answer.bound.is_finite() {
            master.raise_floor(rounded_bound(answer.bound, objective))?;
        }
        Ok(())
    }
}

impl Source for TimeInView {
    fn delay(&self, _: &Task) -> Work {
        if self.work < LITTLE_WORK { 0 } else { DELAY_RATIO * self.work }
    }

    fn advance(&mut self, master: &mut Master) -> Result<Turn, Error> {
        self.raise_floor(master).map(|()| Turn::Done(Stop::Effort))
    }

    /// Works the bound out if the best design is a mix of large shells, for which no other bound
    /// holds.
    fn finish(&mut self, master: &mut Master) -> Result<(), Error> {
        if !self.is_done && master.has_large_mix() { self.raise_floor(master) } else { Ok(()) }
    }
}
