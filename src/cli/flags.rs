//! The flags that several commands share, and the options that they stand for.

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

/// Names each setting by its flag, for the messages that mention one.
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

/// Turns an error from one of the library's parsers into the text that clap expects.
pub fn for_clap<T>(parsed: Result<T, InputError>) -> Result<T, String> {
    parsed.map_err(|error| crate::text::printable(&format!("{}; {}", error.cause(), error.fix())))
}

/// Parses the value of a flag that takes a duration.
pub fn duration(text: &str) -> Result<Duration, String> {
    for_clap(parse::duration(text))
}

/// Parses the value of `--time-limit`.
fn time_limit(text: &str) -> Result<Duration, String> {
    for_clap(parse::time_limit(text))
}

/// The parser of `--objective`, which also lists the values for the help.
fn objective() -> impl TypedValueParser<Value = Objective> {
    PossibleValuesParser::new(Objective::ALL.map(Objective::word))
        .try_map(|word| for_clap(word.parse()))
}

#[derive(Args, Default)]
#[command(next_help_heading = "Simulation")]
pub struct WindowFlags {
    /// The span of time to simulate, such as 3d or "6 month" [default: the problem's, or 7 d]
    #[arg(long, value_parser = duration)]
    duration: Option<Duration>,
    /// The random seed; the same seed gives the same result [default: the problem's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl WindowFlags {
    /// The command line's options with these flags, for a job that does not simulate.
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
    /// The number of deployments to simulate [default: enough to settle each verdict, within a few
    /// seconds]
    #[arg(long, value_name = "N")]
    trials: Option<u32>,
}

impl SimulationFlags {
    /// The command line's options with these flags, for a job that simulates.
    pub fn options(&self) -> Options {
        Options { trials: self.trials, simulate: true, ..self.window.options() }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// What to minimise [default: cost if the problem has prices, otherwise satellites]
    #[arg(long, value_parser = objective())]
    objective: Option<Objective>,
    /// Find the best service that this budget buys, in the objective's unit. The result may fall
    /// short of the requirements
    #[arg(long, value_name = "AMOUNT", value_parser = |text: &str| for_clap(parse::number(text)))]
    budget: Option<f64>,
    /// Answer within this time, such as 30s or 5min [default: 60s for a search; for a sweep, 60s
    /// times the number of values]
    #[arg(long, value_name = "DURATION", value_parser = time_limit)]
    time_limit: Option<Duration>,
    /// Stop once the design is proved to be within this share of the best possible, such as 0.01 or
    /// 1% [default: 0]
    #[arg(long, value_name = "SHARE", value_parser = |text: &str| for_clap(parse::share(text)))]
    gap: Option<f64>,
}

impl SearchFlags {
    /// Returns the options with these flags applied, and starts the clock. From then on, one Ctrl-C
    /// ends the search and a second one ends the program.
    pub fn apply_to(&self, options: Options) -> Options {
        let time_limit = self.time_limit.unwrap_or(options.time_limit);
        let gap = self.gap.unwrap_or(options.gap);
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

    /// Returns the options with only the time limit applied, and starts the clock. It is for a run
    /// of the command that does not search.
    pub fn without_search(&self, options: Options) -> Options {
        TimeFlag { time_limit: self.time_limit }.apply_to(options)
    }

    /// The names of the flags that were given and that only a search can use.
    pub fn given_flags(&self) -> Vec<&'static str> {
        let flags = [
            ("--objective", self.objective.is_some()),
            ("--budget", self.budget.is_some()),
            ("--gap", self.gap.is_some()),
        ];
        flags.into_iter().filter(|(_, is_given)| *is_given).map(|(flag, _)| flag).collect()
    }
}

/// The time limit of a command that does not search.
#[derive(Args)]
#[command(next_help_heading = "Time")]
pub struct TimeFlag {
    /// Stop within this time, such as 30s or 5min [default: none]
    #[arg(long, value_name = "DURATION", value_parser = time_limit)]
    time_limit: Option<Duration>,
}

impl TimeFlag {
    /// Returns the options with the time limit applied, and starts the clock.
    pub fn apply_to(&self, options: Options) -> Options {
        Options { job_time_limit: self.time_limit, ..options }.job_started()
    }
}

/// Returns an error if any of `flags` was given, since it would have no effect. `why` ends the
/// sentence "… has no effect".
pub fn refuse_unused(flags: &[&str], why: &str) -> Result<(), InputError> {
    flags.first().map_or(Ok(()), |flag| {
        Err(InputError::new(format!("{flag} has no effect {why}"), "leave it out"))
    })
}

#[derive(Args)]
#[command(next_help_heading = "Design (default: the problem's count keys)")]
pub struct DesignFlags {
    /// The number of satellites in each orbit, such as polar=12,inclined=12
    #[arg(long, value_name = "ORBIT=N,...", conflicts_with = "design")]
    mix: Option<String>,
    /// A design file, as written by --save
    #[arg(long, value_name = "FILE")]
    pub design: Option<PathBuf>,
}

impl DesignFlags {
    /// The design that the flags give, or else the one that the problem's `count` keys give.
    pub fn design(&self, problem: &Problem) -> Result<Design, InputError> {
        self.named()?.map_or_else(|| Design::counted(problem, FLAGS), Ok)
    }

    /// The design that the flags give, or `None` if neither flag was given.
    pub fn named(&self) -> Result<Option<Design>, InputError> {
        self.mix.as_deref().map(mix).or_else(|| self.design.as_ref().map(Design::load)).transpose()
    }

    /// The names of the flags that were given.
    pub fn given_flags(&self) -> Vec<&'static str> {
        self.mix.iter().map(|_| "--mix").chain(self.design.iter().map(|_| "--design")).collect()
    }
}

/// Parses the value of `--mix`.
pub fn mix(text: &str) -> Result<Design, InputError> {
    parse::mix(text).map_err(|error| error.about("--mix"))
}
