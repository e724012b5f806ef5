//! The `evaluate` and `simulate` commands, which judge a given design.

use std::path::PathBuf;

use clap::Args;

use crate::cli::exit::Exit;
use crate::cli::flags::{DesignFlags, SimulationFlags, TimeFlag};
use crate::cli::output::{self, Extras, ReportFlags};
use crate::error::Error;
use crate::problem::Problem;
use crate::study::Options;
use crate::study::evaluate::judge;

#[derive(Args)]
pub struct EvaluateCommand {
    /// The problem file
    problem: PathBuf,
    /// Exit with code 4 if a requirement is missed
    #[arg(long)]
    check: bool,
    /// Save the design for --design to read, as TOML, or as JSON if the name ends in .json
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    design_flags: DesignFlags,
    #[command(flatten)]
    time: TimeFlag,
    #[command(flatten)]
    output: ReportFlags,
}

#[derive(Args)]
pub struct SimulateCommand {
    #[command(flatten)]
    evaluate: EvaluateCommand,
    /// Show a typical deployment's outages by day and hour
    #[arg(long)]
    calendar: bool,
    #[command(flatten)]
    simulating: SimulationFlags,
}

impl SimulateCommand {
    pub fn run(self) -> Result<Exit, Error> {
        self.evaluate.judge(&self.simulating.options(), Extras { calendar: self.calendar })
    }
}

impl EvaluateCommand {
    pub fn run(self) -> Result<Exit, Error> {
        self.judge(
            &Options { simulate: false, ..SimulationFlags::default().options() },
            Extras::default(),
        )
    }

    /// Judges the design, shows its report and saves it. Both commands run this, with their own
    /// options.
    fn judge(&self, options: &Options, extras: Extras) -> Result<Exit, Error> {
        let options = &self.time.apply_to(options.clone());
        let problem = Problem::load(&self.problem)?;
        self.output.prepare(&problem, extras)?;
        output::protect(&problem, self.save.as_deref())?;
        self.output.protect_designs(self.save.iter().chain(&self.design_flags.design))?;
        let report = judge(&problem, &self.design_flags.design(&problem)?, options)?;
        self.output.show_report(&problem, &report, options, extras)?;
        if let Some((path, design)) = self.save.as_ref().zip(report.design()) {
            design.save(path)?;
        }
        if !report.is_predicted() {
            return Ok(Exit::Failed);
        }
        Ok(if self.check { output::print_missed(&report) } else { Exit::Done })
    }
}
