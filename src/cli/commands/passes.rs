//! The `passes` command, which lists when each satellite serves each service.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::flags::{DesignFlags, TimeFlag, WindowFlags};
use crate::cli::output::OutputFlags;
use crate::error::Error;
use crate::problem::Problem;
use crate::study::passes::passes;

#[derive(clap::Args)]
pub struct PassesCommand {
    /// The problem file
    problem: PathBuf,
    #[command(flatten)]
    design_flags: DesignFlags,
    #[command(flatten)]
    window: WindowFlags,
    #[command(flatten)]
    time: TimeFlag,
    #[command(flatten)]
    output: OutputFlags,
}

impl PassesCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let options = self.time.apply_to(self.window.options());
        let problem = Problem::load(&self.problem)?;
        self.output.show_or_nulls(
            passes(&problem, &self.design_flags.design(&problem)?, &options),
            &["count", "passes"],
        )
    }
}
