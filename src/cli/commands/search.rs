//! The `optimize` and `plan` commands, which search for a design.

use std::path::PathBuf;

use clap::Args;

use crate::cli::exit::Exit;
use crate::cli::flags::{SearchFlags, SimulationFlags};
use crate::cli::output::{self, Extras, ReportFlags};
use crate::design::Design;
use crate::error::{Error, InputError};
use crate::problem::Problem;
use crate::study::results::Report;
use crate::study::{self, Options};

#[derive(Args)]
pub struct SearchCommand {
    /// The problem file
    problem: PathBuf,
    /// Predict the design's service without simulating it
    #[arg(long)]
    no_simulate: bool,
    /// Save the design for --design to read, as TOML, or as JSON if the name ends in .json
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// A saved design to beat. If it meets the requirements, the answer is never worse than it
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    #[command(flatten)]
    solving: SearchFlags,
    #[command(flatten)]
    simulating: SimulationFlags,
    #[command(flatten)]
    output: ReportFlags,
}

#[derive(Args)]
pub struct OptimizeCommand {
    #[command(flatten)]
    search: SearchCommand,
    /// Show what each service costs, and how much cheaper each unused [[orbit]] entry must be to
    /// enter the design
    #[arg(long)]
    explain: bool,
    /// Show a typical deployment's outages by day and hour
    #[arg(long, conflicts_with = "no_simulate")]
    calendar: bool,
}

impl OptimizeCommand {
    pub fn run(self) -> Result<Exit, Error> {
        if self.explain && self.search.output.is_csv() {
            return Err(InputError::new(
                "CSV has no place for what --explain finds",
                "use --format json, or the table",
            )
            .into());
        }
        self.search.run(
            |problem, options| {
                study::optimize::optimize(
                    problem,
                    &Options { explain: self.explain, ..options.clone() },
                )
            },
            Extras { calendar: self.calendar },
        )
    }
}

impl SearchCommand {
    /// Runs the `plan` command, which has no flags beyond these.
    pub fn plan(self) -> Result<Exit, Error> {
        self.run(study::plan::plan, Extras::default())
    }

    /// Runs a search, saves its design and shows its report.
    fn run(
        &self,
        search: impl Fn(&Problem, &Options) -> Result<Report, Error>,
        extras: Extras,
    ) -> Result<Exit, Error> {
        let problem = Problem::load(&self.problem)?;
        self.output.prepare(&problem, extras)?;
        output::protect(&problem, self.save.as_deref())?;
        self.output.protect_designs(&self.save)?;
        self.output.protect_designs(&self.start)?;
        let start = self.start.as_ref().map(Design::load).transpose()?;
        let options = self.solving.apply_to(Options {
            simulate: !self.no_simulate,
            start,
            ..self.simulating.options()
        });
        let report = search(&problem, &options)?;
        // The design is saved first, but a failure to save is returned last. So neither a failure
        // to save nor a failure to show loses the other output.
        let saved = self
            .save
            .as_ref()
            .zip(report.design())
            .map_or(Ok(()), |(path, design)| design.save(path));
        let exit = self.output.show_report(&problem, &report, &options, extras)?;
        saved?;
        Ok(if report.simulation.is_some() { output::print_missed(&report) } else { exit })
    }
}
