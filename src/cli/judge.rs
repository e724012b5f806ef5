//! `evaluate` and `simulate`.

use std::path::PathBuf;

use clap::Args;

use super::Exit;
use super::flags::{Given, Simulating};
use super::output::{self, Illustrated};
use crate::error::Error;
use crate::problem::Problem;
use crate::study::{Options, given};

#[derive(Args)]
pub struct Evaluate {
    /// The problem file
    problem: PathBuf,
    /// Exit with 4 if a requirement is missed
    #[arg(long)]
    check: bool,
    /// Write the design, for --design
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    output: Illustrated,
}

#[derive(Args)]
pub struct Simulate {
    #[command(flatten)]
    evaluate: Evaluate,
    /// Show a typical deployment's outages by day and hour
    #[arg(long)]
    calendar: bool,
    #[command(flatten)]
    simulating: Simulating,
}

impl Simulate {
    pub fn run(self) -> Result<Exit, Error> {
        self.evaluate.judge(&self.simulating.options(), self.calendar)
    }
}

impl Evaluate {
    pub fn run(self) -> Result<Exit, Error> {
        self.judge(&Options { simulate: false, ..Simulating::default().options() }, false)
    }

    fn judge(&self, options: &Options, has_calendar: bool) -> Result<Exit, Error> {
        let problem = Problem::load(&self.problem)?;
        self.output.prepare(&problem, has_calendar)?;
        output::protect(&problem, self.save.as_deref())?;
        let report = given::judge(&problem, &self.given.design(&problem)?, options)?;
        self.output.show_report(&problem, &report, options, has_calendar)?;
        self.save.as_ref().zip(report.design()).map_or(Ok(()), |(path, design)| design.save(path))?;
        Ok(if self.check { output::missed(&report) } else { Exit::Done })
    }
}
