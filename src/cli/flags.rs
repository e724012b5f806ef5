//! Flags that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::interrupt::watch_for_interrupt;
use crate::api::parse;
use crate::design::Design;
use crate::error::InputError;
use crate::optimize::Objective;
use crate::problem::Problem;
use crate::setting::{Naming, Setting};
use crate::study::Options;

/// The flag of each setting that a message can name.
pub const FLAGS: Naming = Naming(|setting| match setting {
    Setting::All => "--all",
    Setting::At => "--at",
    Setting::Budget => "--budget",
    Setting::Design => "--design",
    Setting::Duration => "--duration",
    Setting::Explain => "--explain",
    Setting::Gap => "--gap",
    Setting::MaxSpeed => "--max-speed",
    Setting::Mix => "--mix",
    Setting::NoSimulate => "--no-simulate",
    Setting::Only => "--only",
    Setting::Plan => "--plan",
    Setting::Seed => "--seed",
    Setting::SpreadWithin => "--spread-within",
    Setting::Start => "--start",
    Setting::TimeLimit => "--time-limit",
    Setting::Trials => "--trials",
    Setting::Vary => "--vary",
    Setting::Visibility => "--visibility",
});

/// Puts our own reading of a value to use in clap.
pub fn for_clap<T>(parsed: Result<T, InputError>) -> Result<T, String> {
    parsed.map_err(|error| crate::text::printable(&format!("{}; {}", error.cause(), error.fix())))
}

pub fn duration(text: &str) -> Result<Duration, String> {
    for_clap(parse::duration(text))
}

fn objective() -> impl TypedValueParser<Value = Objective> {
    PossibleValuesParser::new(Objective::ALL.map(Objective::word))
        .try_map(|word| for_clap(word.parse()))
}

#[derive(Args, Default)]
#[command(next_help_heading = "Simulation")]
pub struct WindowFlags {
    /// Length of the window, such as 3d or "6 month" [default: the problem's, or 7 d]
    #[arg(long, value_parser = duration)]
    duration: Option<Duration>,
    /// The same seed gives the same result [default: the problem's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl WindowFlags {
    pub fn options(&self) -> Options {
        Options {
            duration: self.duration,
            seed: self.seed,
            simulate: false,
            progress: true,
            naming: FLAGS,
            ..Options::default()
        }
    }
}

#[derive(Args, Default)]
#[command(next_help_heading = "Simulation")]
pub struct SimulationFlags {
    #[command(flatten)]
    window: WindowFlags,
    /// Deployments to draw [default: enough to settle each verdict, within a few seconds]
    #[arg(long, value_name = "N")]
    trials: Option<u32>,
}

impl SimulationFlags {
    pub fn options(&self) -> Options {
        Options { trials: self.trials, simulate: true, ..self.window.options() }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// What to minimise [default: cost if the problem has prices, else satellites]
    #[arg(long, value_parser = objective())]
    objective: Option<Objective>,
    /// Spend at most this much of the objective, on the best worst margin
    #[arg(long, value_name = "AMOUNT", value_parser = |text: &str| for_clap(parse::number(text)))]
    budget: Option<f64>,
    /// Answer within this time, such as 30s or 5min [default: 60s for a search; in a sweep, for
    /// each value]
    #[arg(long, value_name = "DURATION", value_parser = |text: &str| for_clap(parse::time_limit(text)))]
    time_limit: Option<Duration>,
    /// Stop within this share of the bound, such as 0.01 or 1% [default: 0]
    #[arg(long, value_name = "SHARE", value_parser = |text: &str| for_clap(parse::share(text)))]
    gap: Option<f64>,
}

impl SearchFlags {
    /// Starts the clock. From here on, one Ctrl-C ends the search and a second one the program.
    pub fn onto(&self, options: Options) -> Options {
        let (time_limit, gap) =
            (self.time_limit.unwrap_or(options.time_limit), self.gap.unwrap_or(options.gap));
        let monitor = Some(watch_for_interrupt());
        Options {
            objective: self.objective,
            budget: self.budget,
            time_limit,
            gap,
            monitor,
            ..options
        }
        .started()
    }

    /// The same for a run of the command that is no search, where only the time limit applies.
    pub fn without_search(&self, options: Options) -> Options {
        TimeFlag { time_limit: self.time_limit }.onto(options)
    }

    /// The flags that were given, and that only a search takes.
    pub fn given(&self) -> Vec<&'static str> {
        let flags = [
            ("--objective", self.objective.is_some()),
            ("--budget", self.budget.is_some()),
            ("--gap", self.gap.is_some()),
        ];
        flags.into_iter().filter(|(_, is_given)| *is_given).map(|(flag, _)| flag).collect()
    }
}

/// For a command that is no search.
#[derive(Args)]
#[command(next_help_heading = "Time")]
pub struct TimeFlag {
    /// End within this time, such as 30s or 5min [default: none]
    #[arg(long, value_name = "DURATION", value_parser = |text: &str| for_clap(parse::time_limit(text)))]
    time_limit: Option<Duration>,
}

impl TimeFlag {
    /// Starts the clock.
    pub fn onto(&self, options: Options) -> Options {
        Options { job_time_limit: self.time_limit, ..options }.job_started()
    }
}

/// Refuses flags that would have no effect.
pub fn refuse_unused(flags: &[&str], why: &str) -> Result<(), InputError> {
    flags.first().map_or(Ok(()), |flag| {
        Err(InputError::new(format!("{flag} has no effect {why}"), "leave it out"))
    })
}

#[derive(Args)]
#[command(next_help_heading = "Design (default: the problem's count keys)")]
pub struct DesignFlags {
    /// Satellites in each orbit, such as polar=12,inclined=12
    #[arg(long, value_name = "ORBIT=N,...", conflicts_with = "design")]
    mix: Option<String>,
    /// A file written by --save
    #[arg(long, value_name = "FILE")]
    pub design: Option<PathBuf>,
}

impl DesignFlags {
    pub fn design(&self, problem: &Problem) -> Result<Design, InputError> {
        self.named()?.map_or_else(|| Design::counted(problem, FLAGS), Ok)
    }

    pub fn named(&self) -> Result<Option<Design>, InputError> {
        self.mix.as_deref().map(mix).or_else(|| self.design.as_ref().map(Design::load)).transpose()
    }

    pub fn given(&self) -> Vec<&'static str> {
        self.mix.iter().map(|_| "--mix").chain(self.design.iter().map(|_| "--design")).collect()
    }
}

pub fn mix(text: &str) -> Result<Design, InputError> {
    parse::mix(text).map_err(|error| error.about("--mix"))
}
