//! `passes`.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::flags::TimeFlag;
use crate::cli::flags::{DesignFlags, WindowFlags};
use crate::cli::output::OutputFlags;
use crate::error::Error;
use crate::problem::Problem;
use crate::study::passes::passes;

#[derive(clap::Args)]
pub struct PassesCommand {
    /// The problem file
    problem: PathBuf,
    #[command(flatten)]
    given: DesignFlags,
    #[command(flatten)]
    window: WindowFlags,
    #[command(flatten)]
    time: TimeFlag,
    #[command(flatten)]
    output: OutputFlags,
}

impl PassesCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let options = self.time.onto(self.window.options());
        let problem = Problem::load(&self.problem)?;
        self.output.show_or_nulls(
            passes(&problem, &self.given.design(&problem)?, &options),
            &["count", "passes"],
        )
    }
}
