//! The command line: parses the arguments, runs one command, and turns its outcome into an exit
//! code.

mod commands;
mod exit;
mod flags;
mod interrupt;
mod output;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Error;
use commands::{compare, disperse, drift, export, init, judge, passes, search, sweep, visibility};
use exit::Exit;

/// Designs satellite constellations: the cheapest mix of orbits that gives your places the service
/// they need, checked by simulation.
#[derive(Parser)]
#[command(name = "orbitmix", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Example:
  orbitmix init problem.toml
  orbitmix optimize problem.toml

Exit codes: 0 done, 1 failed or out of time, 2 bad input, 3 infeasible, 4 a requirement is missed.";

#[derive(Subcommand)]
enum Command {
    /// Find the cheapest design, and check it by simulation
    #[command(
        alias = "optimise",
        after_help = "Example:\n  orbitmix optimize problems/worldwide.toml --save design.toml \
                      --html report.html"
    )]
    Optimize(search::OptimizeCommand),
    /// Show how often one satellite of each orbit is usable for each service
    #[command(after_help = "Example:\n  orbitmix visibility problems/worldwide.toml --format csv")]
    Visibility(visibility::VisibilityCommand),
    /// Predict the service of a given design
    #[command(after_help = "Example:\n  orbitmix evaluate problems/worldwide.toml --mix \
                            polar=12,inclined=12")]
    /// Predict the service that a given design provides
    Evaluate(judge::EvaluateCommand),
    /// Simulate a given design or a real fleet, beside the prediction
    #[command(after_help = "Example:\n  orbitmix simulate problems/maine-london.toml --mix \
                            polar=18 --duration 30d --trials 500")]
    /// Simulate a given design or a real fleet, and show the result beside the prediction
    Simulate(judge::SimulateCommand),
    /// List the intervals in which each satellite serves each service
    #[command(after_help = "Example:\n  orbitmix passes problems/iridium-like.toml --duration 2h")]
    Passes(passes::PassesCommand),
    /// Rank the orbit classes and their mixes, or set designs side by side
    #[command(after_help = "Examples:\n  orbitmix compare problems/worldwide.toml\n  orbitmix \
                            compare problems/worldwide.toml --mix polar=45 --mix \
                            polar=30,equatorial=15")]
    /// Rank the [[orbit]] entries or the vehicles, or show given designs side by side
    Compare(compare::CompareCommand),
    /// Vary one parameter, and give the optimum or p at each value
    #[command(after_help = "Examples:\n  orbitmix sweep problems/worldwide.toml --vary \
                            availability --values 90%,99%,99.9%\n  orbitmix sweep \
                            problems/maine-london.toml --vary elevation --from 0 --to 20 --step \
                            5 --visibility")]
    /// Vary one parameter, and find the best design or the visibility at each value
    Sweep(sweep::SweepCommand),
    /// Schedule the launches that build the constellation and keep it in service
    #[command(after_help = "Example:\n  orbitmix plan problems/programme.toml --gap 1%")]
    Plan(search::SearchCommand),
    /// Follow planes as they drift over the years, and find the best plane to add
    #[command(after_help = "Example:\n  orbitmix drift problems/bunched.toml --at 6yr --add 4")]
    Drift(drift::DriftCommand),
    /// Follow satellites as they spread after launch, and search for better release speeds
    #[command(after_help = "Example:\n  orbitmix disperse problems/dispersal.toml --search")]
    Disperse(disperse::DisperseCommand),
    /// Write element sets, CZML, coverage, outages, the MIP or the schema, for other tools
    #[command(after_help = "Examples:\n  orbitmix export problems/galileo-like.toml --to tle\n  \
                            orbitmix export --to schema --output orbitmix.schema.json")]
    /// Write files for other tools, such as element sets, CZML, coverage maps or outages
    Export(export::ExportCommand),
    /// Write a starter problem file, with comments
    #[command(after_help = "Example:\n  orbitmix init problem.toml")]
    Init(init::InitCommand),
    /// Write a completion script for a shell
    #[command(after_help = "Example:\n  orbitmix completions bash > \
                            ~/.local/share/bash-completion/completions/orbitmix")]
    /// Write a completion script for a shell
    Completions {
        /// The shell that the script is for
        shell: clap_complete::Shell,
    },
}

/// Runs the `orbitmix` command on the process's arguments.
pub fn run() -> ExitCode {
    run_with(std::env::args_os().skip(1)).into()
}

/// Runs the `orbitmix` command on the arguments that follow its name, and returns the exit code. It
/// is for running the command inside another program, such as Python.
pub fn run_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    keep_freed_memory();
    let words: Vec<OsString> = std::iter::once("orbitmix".into()).chain(arguments).collect();
    output::remember_command_line(&words);
    let outcome = match Arguments::parse_from(words).command {
        Command::Optimize(command) => command.run(),
        Command::Visibility(command) => command.run(),
        Command::Evaluate(command) => command.run(),
        Command::Simulate(command) => command.run(),
        Command::Passes(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Sweep(command) => command.run(),
        Command::Plan(command) => command.plan(),
        Command::Drift(command) => command.run(),
        Command::Disperse(command) => command.run(),
        Command::Export(command) => command.run(),
        Command::Init(command) => command.run(),
        Command::Completions { shell } => completions(shell),
    };
    let exit = outcome.unwrap_or_else(|error| {
        output::to_stderr(&format!("error: {error}"));
        if matches!(error, Error::Input(_)) { Exit::BadInput } else { Exit::Failed }
    });
    exit as u8
}

/// Allocates and frees one large block. After that, glibc stops handing smaller blocks back to the
/// system, only to fault them in again for the simulation's next span. That would be a sixth of a
/// short simulation's time.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(8 << 20)));
}

/// Writes the completion script for a shell to standard output.
fn completions(shell: clap_complete::Shell) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "orbitmix", &mut script);
    output::to_stdout(|out| out.write_all(&script)).map(|()| Exit::Done)
}
