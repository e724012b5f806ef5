//! The options of a job: how it is run, as opposed to the problem that it solves.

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

/// How a job is run. Start from [`Options::default`], which is what the command does without flags.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// What a search minimises. By default it is the cost if the problem has prices, and otherwise
    /// the number of satellites.
    pub objective: Option<Objective>,
    /// The most that a design may spend, in the objective's unit. With a budget, a search finds the
    /// best service that the budget buys, by maximising the margin of the tightest service. The
    /// result may fall short of the requirements.
    pub budget: Option<f64>,
    /// The time limit for all the work of a search: finding the design, explaining it and checking
    /// it. It is a minute by default.
    pub time_limit: Duration,
    /// A time limit for any job, including one that is not a search. There is none by default. A
    /// [`Report`](crate::Report) lacks whatever is not worked out by then, and a job with any other
    /// result fails with [`Error::OutOfTime`](crate::Error::OutOfTime).
    pub job_time_limit: Option<Duration>,
    /// A search stops once its design is within this share of the bound. It is 0 by default.
    pub gap: f64,
    /// A design for [`optimize`](crate::optimize) or [`plan`](crate::plan) to beat. If it meets the
    /// requirements, the answer is never worse. No other job uses it.
    pub start: Option<Design>,
    /// Whether the design is simulated as well as predicted. It is on by default. If
    /// [`optimize`](crate::optimize) simulates a design that is placed at random, it also looks for
    /// a phased alternative.
    pub simulate: bool,
    /// The length of the simulation's window, in place of the problem's `simulation.duration`.
    pub duration: Option<Duration>,
    /// The number of trials, in place of the problem's `simulation.trials`.
    pub trials: Option<u32>,
    /// The seed of the random numbers, in place of the problem's `simulation.seed`.
    pub seed: Option<u64>,
    /// Whether a long run shows a progress bar, if standard error is a terminal.
    pub progress: bool,
    /// Whether [`optimize`](crate::optimize) also prices each service and each unused orbit.
    pub explain: bool,
    /// Whether a report gives each service's figures after a loss, its lowest elevation, and
    /// whether it drives the design. It is on by default, but these figures can take far longer
    /// than the verdicts. If it is off, a comparison or a sweep names no driving requirements.
    pub sensitivities: bool,
    /// A handle for watching or cancelling the job from another thread.
    pub monitor: Option<Monitor>,
    /// How messages name the settings: by the command's flags, or by the library's fields.
    pub(crate) naming: Naming,
    /// The cutoff of the job once its clock has started, or of the larger job that this is a part
    /// of.
    pub(crate) cutoff: Cutoff,
    /// Whether this is one of the searches of a comparison or a sweep, which shows only one line of
    /// its report.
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
    /// Returns the problem with these options' duration, trials and seed in place of its own.
    /// Values that are out of range are refused.
    pub(crate) fn applied<'p>(&self, problem: &'p Problem) -> Result<Cow<'p, Problem>, InputError> {
        let mut problem = Cow::Borrowed(problem);
        if let Some(duration_s) = self.duration.map(|duration| duration.as_secs_f64()) {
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
            simulation.duration_s = duration_s;
            simulation.is_duration_given = true;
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

    /// The job's progress display, with its monitor and its cutoff. A part does not report to the
    /// monitor.
    pub(crate) fn progress(&self) -> Progress {
        let progress = if self.progress { Progress::shown() } else { Progress::hidden() };
        let monitor = if self.is_part { None } else { self.monitor.clone() };
        progress.watched_by(monitor).until(self.cutoff_or_cancel())
    }

    /// The cutoff, brought forward to `job_time_limit` from now. It also comes if the monitor is
    /// cancelled.
    fn cutoff_or_cancel(&self) -> Cutoff {
        let cutoff = self.cutoff.within(self.job_time_limit.unwrap_or(Duration::MAX));
        self.monitor
            .as_ref()
            .map_or_else(|| cutoff.clone(), |monitor| cutoff.or_on(monitor.is_cancelled.clone()))
    }

    /// Returns these options with `job_time_limit` running from now.
    pub(crate) fn job_started(&self) -> Self {
        Self { cutoff: self.cutoff_or_cancel(), ..self.clone() }
    }

    /// Returns [`Self::started`] for a ranking. Its searches are not simulated, so a number of
    /// trials is refused.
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

    /// Returns these options with both time limits running from now.
    pub(crate) fn started(&self) -> Self {
        // A part has its deadline already, which includes time that earlier parts did not use.
        let time_limit = if self.is_part { Duration::MAX } else { self.time_limit };
        Self { cutoff: self.cutoff_or_cancel().within(time_limit), ..self.clone() }
    }

    /// Returns the options for one of a job's `parts` searches, of which `parts_left` are still to
    /// run. That search is not simulated, and shows no progress.
    ///
    /// The work that it is allowed depends only on `parts`, and not on the clock. Most parts end
    /// early, so each gets about twice its share of the work, and is aborted at about twice its
    /// share of the time that is left.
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

    /// Returns the optimiser's settings, and refuses a gap or a budget that is out of range.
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
        // The end of the time limit is reserved for checking the design, which takes longer with a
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
