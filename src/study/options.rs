//! How a job is run, apart from the problem itself.

use std::borrow::Cow;
use std::time::Duration;

use crate::cutoff::Cutoff;
use crate::design::Design;
use crate::error::InputError;
use crate::limits;
use crate::monitor::Monitor;
use crate::optimize::{Objective, Settings};
use crate::problem::Problem;
use crate::progress::Progress;
use crate::setting::{Naming, Setting};
use crate::text::duration;
use crate::time::YEAR_S;

/// Start from [`Options::default`], which is what the command does without flags.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// What to minimise; by default the cost if the problem has prices, and otherwise the
    /// satellites.
    pub objective: Option<Objective>,
    /// With a budget, in the objective's unit, the worst margin is maximised instead.
    pub budget: Option<f64>,
    /// For all the work of a search: finding the design, explaining it and checking it. A minute by
    /// default.
    pub time_limit: Duration,
    /// Ends any job after so long, also one that is no search. There is none by default. What is
    /// not worked out by then is missing from a [`Report`](crate::Report), and any other job fails
    /// with [`Error::OutOfTime`](crate::Error::OutOfTime).
    pub job_time_limit: Option<Duration>,
    /// Stop once the design is within this share of the bound.
    pub gap: f64,
    /// A design for [`optimize`](crate::optimize) or [`plan`](crate::plan) to beat. If it meets the
    /// requirements, the answer is never worse. No other job uses it.
    pub start: Option<Design>,
    /// Whether a design that is found is simulated too. If it is placed at random, a phased one is
    /// then looked for.
    pub simulate: bool,
    /// In place of the problem's `simulation.duration`.
    pub duration: Option<Duration>,
    /// In place of the problem's `simulation.trials`.
    pub trials: Option<u32>,
    /// In place of the problem's `simulation.seed`.
    pub seed: Option<u64>,
    /// Whether a long run shows a progress bar, if standard error is a terminal.
    pub progress: bool,
    /// Whether [`optimize`](crate::optimize) also prices each service and each unused orbit.
    pub explain: bool,
    /// Whether a report gives each service's figures after a loss, its lowest elevation and whether
    /// it drives the design. They can take far longer than the verdicts. It is on by default.
    /// Without it, a comparison or a sweep names no driving requirements.
    pub sensitivities: bool,
    /// For watching or cancelling the job from another thread.
    pub monitor: Option<Monitor>,
    pub(crate) naming: Naming,
    /// Of the larger job that this is a part of.
    pub(crate) cutoff: Cutoff,
    /// Whether only a line of the report is shown, in a comparison or a sweep.
    pub(crate) is_part: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            objective: None,
            budget: None,
            time_limit: Duration::from_secs(60),
            job_time_limit: None,
            gap: 0.0,
            start: None,
            simulate: true,
            duration: None,
            trials: None,
            seed: None,
            progress: false,
            explain: false,
            sensitivities: true,
            monitor: None,
            naming: Naming::LIBRARY,
            cutoff: Cutoff::default(),
            is_part: false,
        }
    }
}

impl Options {
    /// The problem with these options' simulation settings in place of its own.
    pub(crate) fn applied<'p>(&self, problem: &'p Problem) -> Result<Cow<'p, Problem>, InputError> {
        let mut problem = Cow::Borrowed(problem);
        if let Some(duration_s) = self.duration.map(|each| each.as_secs_f64()) {
            if !(1.0..=limits::DURATION_YEARS * YEAR_S).contains(&duration_s) {
                let fix = format!("the limits are 1 s and {} yr", limits::DURATION_YEARS);
                return Err(InputError::new(
                    format!("a duration of {} is out of range", duration(duration_s)),
                    fix,
                ));
            }
            if let Some(service) = problem
                .services
                .iter()
                .find(|service| self.simulate && service.max_outage_s >= Some(duration_s))
            {
                let cause = format!(
                    "a simulation of {} is too short to break the max_outage of {}",
                    duration(duration_s),
                    service.name
                );
                return Err(InputError::new(cause, "make the duration several times as long"));
            }
            let simulation = &mut problem.to_mut().simulation;
            (simulation.duration_s, simulation.is_duration_given) = (duration_s, true);
        }
        if let Some(trials) = self.trials {
            if !(1..=limits::TRIALS).contains(&trials) {
                return Err(InputError::new(
                    format!("{trials} trials is out of range"),
                    format!("the limits are 1 and {}", limits::TRIALS),
                ));
            }
            problem.to_mut().simulation.trials = Some(trials);
        }
        if let Some(seed) = self.seed {
            problem.to_mut().simulation.seed = seed;
        }
        Ok(problem)
    }

    pub(crate) fn progress(&self) -> Progress {
        let progress = if self.progress { Progress::shown() } else { Progress::hidden() };
        progress
            .watched_by(self.monitor.clone().filter(|_| !self.is_part))
            .until(self.cutoff_or_cancel())
    }

    fn cutoff_or_cancel(&self) -> Cutoff {
        let cutoff = self.cutoff.within(self.job_time_limit.unwrap_or(Duration::MAX));
        self.monitor
            .as_ref()
            .map_or_else(|| cutoff.clone(), |monitor| cutoff.or_on(monitor.is_cancelled.clone()))
    }

    /// The same options, with the limit on the whole job running from now.
    pub(crate) fn job_started(&self) -> Self {
        Self { cutoff: self.cutoff_or_cancel(), ..self.clone() }
    }

    /// Started, for searches that are ranked and not simulated.
    pub(crate) fn for_ranking(&self) -> Result<Self, InputError> {
        if self.trials.is_some() {
            let cause = format!(
                "{} has no effect on classes, which are not simulated",
                self.naming.of(Setting::Trials)
            );
            return Err(InputError::new(cause, "leave it out"));
        }
        Ok(self.started())
    }

    /// The same options, with the time limit running from now.
    pub(crate) fn started(&self) -> Self {
        // A part has its deadline already, which gains from the parts that have ended early.
        let own = if self.is_part { Duration::MAX } else { self.time_limit };
        Self { cutoff: self.cutoff_or_cancel().within(own), ..self.clone() }
    }

    /// For one of a job's searches, of which so many are left. It is neither simulated nor shown.
    ///
    /// Its work follows from the number of parts alone. Most parts end early, so each gets twice
    /// its share, and is aborted at twice its share of the time that is left.
    pub(crate) fn for_part(&self, parts: usize, parts_left: usize) -> Self {
        let twice_share = |parts: usize| 2.0 / (parts + 1) as f64;
        let time_limit =
            Duration::try_from_secs_f64(self.time_limit.as_secs_f64() * twice_share(parts));
        let cutoff = self.cutoff.share(twice_share(parts_left));
        let time_limit = time_limit.unwrap_or(self.time_limit);
        Self {
            simulate: false,
            progress: false,
            explain: false,
            start: None,
            is_part: true,
            cutoff,
            time_limit,
            ..self.clone()
        }
    }

    pub(crate) fn settings(&self) -> Result<Settings, InputError> {
        if !(0.0..=1.0).contains(&self.gap) {
            return Err(InputError::new(
                format!("a gap of {} is not between 0 and 1", self.gap),
                "for 1% give 0.01",
            ));
        }
        if let Some(budget) = self.budget.filter(|budget| !(*budget > 0.0 && budget.is_finite())) {
            return Err(InputError::new(
                format!("a budget of {budget} buys nothing"),
                "give an amount above zero",
            ));
        }
        // The rest of the time limit is kept for checking the design, which takes longer with a
        // simulation.
        let reserve = self.time_limit / if self.simulate { 8 } else { 25 };
        Ok(Settings {
            time_limit: self.time_limit,
            share: None,
            reserve,
            gap: self.gap,
            budget: self.budget,
            breaks_ties: true,
        })
    }
}
