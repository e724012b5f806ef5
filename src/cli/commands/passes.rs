//! `passes`.

use std::path::PathBuf;

use crate::cli::exit::Exit;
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
    output: OutputFlags,
}

impl PassesCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let problem = Problem::load(&self.problem)?;
        self.output.show(&passes(&problem, &self.given.design(&problem)?, &self.window.options())?)
    }
}
