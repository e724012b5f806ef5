//! What every part of a search works with: the estimates, the model, the exact check, and the count
//! of work.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use itertools::Itertools;
use rayon::prelude::*;

use super::hard_places::HardPlace;
use super::inspection::{Finding, Inspection};
use super::model::{Check, Model, Selection};
use super::program::{Answer, Effort, Program};
use super::requirements::Requirements;
use super::tuning::Work;
use crate::cutoff::Cutoff;
use crate::error::Error;
use crate::estimate::{Depth, Estimator, GroupCopies, Need, UNPROVED_OUTAGE};
use crate::problem::{CONTINUOUS_STAND_IN, Problem, Shortcut};
use crate::progress::Progress;

/// The exact check may run this long after the cutoff, so that the solver's last answer is not
/// lost.
const CHECK_GRACE: Duration = Duration::from_millis(500);

/// Working out a design's figures for the report takes about as long as this many exact checks.
const CHECKS_TO_REPORT: u32 = 3;

/// Any outage of a service that must have none counts as at least this shortfall.
const LEAST_SHORTFALL: f64 = 0.01;

/// The estimator, the model and the clock of a search. It runs the solver and the exact check, and
/// counts their work.
pub struct Context<'a> {
    pub estimator: &'a Estimator<'a>,
    pub model: Model,
    pub progress: &'a Progress,
    /// When this search must end, which may be before the time limit.
    pub cutoff: Cutoff,
    /// The least and the most time that is kept back from the time limit for the report.
    reserve: Option<(Duration, Duration)>,
    /// The counts, which are shared with the searches of other models that this search starts.
    tally: Arc<Tally>,
}

/// The work done so far, and the time that the slowest exact check has taken.
#[derive(Default)]
struct Tally {
    work: AtomicU64,
    slowest_check_us: AtomicU64,
}

impl<'a> Context<'a> {
    pub fn new(estimator: &'a Estimator<'a>, model: Model, progress: &'a Progress) -> Self {
        Self {
            estimator,
            model,
            progress,
            cutoff: progress.cutoff.clone(),
            reserve: None,
            tally: Arc::default(),
        }
    }

    /// Makes a context for another model, whose work is added to this context's count.
    pub fn for_model<'b>(&self, estimator: &'b Estimator<'b>, model: Model) -> Context<'b>
    where
        'a: 'b,
    {
        Context {
            estimator,
            model,
            progress: self.progress,
            cutoff: self.cutoff.clone(),
            reserve: self.reserve,
            tally: self.tally.clone(),
        }
    }

    pub fn problem(&self) -> &'a Problem {
        self.estimator.problem
    }

    /// Returns all the work that has been counted so far.
    pub fn work(&self) -> Work {
        self.tally.work.load(Relaxed)
    }

    /// Adds to the count of work.
    pub fn spend(&self, work: Work) {
        self.tally.work.fetch_add(work, Relaxed);
    }

    /// Gives up the reserve, and lets the search run until `grace` after the time limit.
    pub fn overrun_by(&mut self, grace: Duration) {
        self.reserve = None;
        self.cutoff = self.progress.cutoff.with_grace(grace);
    }

    /// Moves the cutoff forward, to leave time for checking the design afresh. At least `least` is
    /// kept back, and at most `most` however slow the checks are.
    pub fn keep_back(&mut self, least: Duration, most: Duration) {
        self.reserve = Some((least, most));
        self.update_cutoff();
    }

    /// Sets the cutoff anew, so that the reserve allows for the slowest exact check so far.
    pub fn update_cutoff(&mut self) {
        if let Some((least, most)) = self.reserve {
            let for_checks =
                CHECKS_TO_REPORT * Duration::from_micros(self.tally.slowest_check_us.load(Relaxed));
            self.cutoff = self.progress.cutoff.sooner_by(for_checks.min(most).max(least));
        }
    }

    /// Solves a program before the cutoff, and counts the solver's work.
    pub fn solve(
        &self,
        program: &Program,
        effort: Effort,
        start: Option<&[f64]>,
    ) -> Result<Answer, Error> {
        program.solve(effort, start, &self.cutoff).inspect(|answer| self.spend(answer.work))
    }

    /// Runs the exact check on a selection of the model's columns.
    pub fn inspect(
        &self,
        selection: &Selection,
        requirements: &Requirements,
        depth: Depth,
    ) -> Inspection {
        self.inspect_groups(&self.model.groups(selection), requirements, depth)
    }

    /// Runs the exact check on groups, which need not be columns of the model.
    pub fn inspect_groups(
        &self,
        groups: &[GroupCopies],
        requirements: &Requirements,
        depth: Depth,
    ) -> Inspection {
        let begun = Instant::now();
        let cutoff = self.cutoff.with_grace(CHECK_GRACE);
        let findings =
            self.estimator.meter.before(&cutoff, || self.findings(groups, requirements, depth));
        self.tally.slowest_check_us.fetch_max(begun.elapsed().as_micros() as u64, Relaxed);
        findings.map_or_else(Inspection::unfinished, Inspection::new)
    }

    /// Runs the exact check at the given places only. The result says nothing about other places.
    pub fn inspect_at(
        &self,
        groups: &[GroupCopies],
        requirements: &Requirements,
        places: &[HardPlace],
    ) -> Inspection {
        let finding = |&HardPlace { check, target, need }: &HardPlace| {
            let at_s = self.model.checks[check].at_s;
            let allowance = requirements.allowance(check);
            Some(Finding {
                check,
                slack: self.estimator.slack_at((target, need), groups, at_s, allowance)?,
            })
        };
        let findings = self
            .estimator
            .meter
            .before(&self.cutoff, || places.par_iter().filter_map(finding).collect());
        findings.map_or_else(Inspection::unfinished, Inspection::new)
    }

    /// Whether a design meets one need at one place. It is also false if the cutoff came first.
    pub fn holds_at(
        &self,
        groups: &[GroupCopies],
        requirements: &Requirements,
        place: HardPlace,
    ) -> bool {
        self.spend(self.work_to_inspect_at(groups, place));
        let at_s = self.model.checks[place.check].at_s;
        let allowance = requirements.allowance(place.check);
        let slack = || self.estimator.slack_at((place.target, place.need), groups, at_s, allowance);
        let found = self.estimator.meter.before(&self.cutoff, slack);
        found.is_some_and(|slack| slack.is_none_or(|slack| slack.margin >= 0.0))
    }

    /// Returns how far a design falls short at one place, as the share of the needed satellites
    /// that it lacks. That is 1 − log(outage) / log(allowed) for an availability, and 1 − limit /
    /// length for a limit on lengths.
    ///
    /// A gap that no sample shows counts as no shortfall, so a design with none must still pass the
    /// exact check.
    pub fn shortfall(
        &self,
        groups: &[GroupCopies],
        requirements: &Requirements,
        HardPlace { check, target, need }: HardPlace,
    ) -> f64 {
        let service = &self.problem().services[target.service];
        let work_us = if need.is_flown(service) {
            self.estimator.nominal_figure_us((target, need), groups)
        } else {
            self.estimator.nominal_recount_us(groups)
                * self.estimator.places_of(target).len() as f64
        };
        self.spend(work_us as Work);
        let allowance = requirements.allowance(check);
        let figure = self.estimator.figure(target, need, groups, self.model.checks[check].at_s);
        let longest_s = allowance.limit(service, need);
        match need {
            Need::Availability if figure > allowance.outage => {
                (1.0 - figure.ln() / allowance.outage.ln()).max(f64::EPSILON)
            }
            Need::NeverOut if figure > UNPROVED_OUTAGE => {
                (1.0 - figure.ln() / CONTINUOUS_STAND_IN.ln()).max(0.0) + LEAST_SHORTFALL
            }
            Need::Length(_) if figure > longest_s => 1.0 - longest_s / figure,
            _ => 0.0,
        }
    }

    /// Returns the work that is counted for checking one need at one place.
    pub fn work_to_inspect_at(&self, groups: &[GroupCopies], place: HardPlace) -> Work {
        self.estimator.nominal_figure_us((place.target, place.need), groups) as Work
    }

    /// Returns the work that is counted for a whole exact check.
    pub fn work_to_inspect(&self, groups: &[GroupCopies], requirements: &Requirements) -> Work {
        let services = requirements.due().map(|check| self.model.checks[check].service);
        let of_service = |(instants, service)| {
            self.estimator.nominal_check_us(service, groups, instants) as Work
        };
        services.dedup_with_count().map(of_service).sum()
    }

    /// Whether a region's check in a plan can be skipped, because it holds whenever the next step's
    /// does. That is so if nothing arrives between them, so that the satellites only age.
    fn is_implied(
        &self,
        groups: &[GroupCopies],
        requirements: &Requirements,
        check: usize,
    ) -> bool {
        let current = self.model.checks[check];
        let next = self.model.checks.get(check + 1);
        let service = &self.problem().services[current.service];
        let is_followed = next
            .is_some_and(|next| (next.service, next.step) == (current.service, current.step + 1))
            && requirements.checks[check + 1]
            && requirements.allowed[check + 1] <= requirements.allowed[check];
        is_followed
            && service.region.as_ref().is_some_and(|region| region.has_extent())
            && Shortcut::SkipYoungerSteps.suits(service)
            && !self.problem().satellite.sinks()
            && next
                .is_some_and(|next| !self.estimator.has_arrivals(groups, current.at_s..next.at_s))
    }

    /// Returns the misses that a quick look at a few places of each large region finds. They spare
    /// the full scan of one region for a design that plainly fails in another, or in another step.
    fn plain_misses(
        &self,
        groups: &[GroupCopies],
        requirements: &Requirements,
        checks: &[usize],
    ) -> Vec<Finding> {
        let miss = |&check: &usize| {
            let Check { service, at_s, .. } = self.model.checks[check];
            let allowance = requirements.allowance(check);
            let slack = self.estimator.quick_miss(service, groups, at_s, allowance)?;
            let work_us = self.estimator.nominal_figure_us((slack.target, slack.need), groups);
            self.spend(work_us as Work);
            Some(Finding { check, slack })
        };
        checks.iter().filter_map(miss).collect()
    }

    /// Works out the margin of each need in each check that is due. With [`Depth::UntilSettled`],
    /// it returns only the plain misses if there are any.
    fn findings(
        &self,
        groups: &[GroupCopies],
        requirements: &Requirements,
        depth: Depth,
    ) -> Vec<Finding> {
        let checks = &self.model.checks;
        let is_needed = |&check: &usize| {
            depth == Depth::Thorough || !self.is_implied(groups, requirements, check)
        };
        let due = requirements.due().filter(is_needed).collect_vec();
        self.progress.begin("checking a design", due.len() as u64);
        if depth == Depth::UntilSettled && due.len() > 1 {
            let missed = self.plain_misses(groups, requirements, &due);
            if !missed.is_empty() {
                return missed;
            }
        }
        self.spend(self.work_to_inspect(groups, requirements));
        for at in due.iter().map(|&check| checks[check].at_s.to_bits()).unique() {
            self.estimator.measure_stations(groups, f64::from_bits(at));
        }
        let inspect_one = |&check: &usize| {
            let Check { service, at_s, .. } = checks[check];
            let allowance = requirements.allowance(check);
            let slacks = self.estimator.slacks(service, groups, at_s, allowance, depth);
            self.progress.advance(1);
            slacks.into_iter().map(move |slack| Finding { check, slack })
        };
        due.par_iter().flat_map_iter(inspect_one).collect()
    }
}
