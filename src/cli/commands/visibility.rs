//! The `visibility` command, which shows how often one satellite of each orbit is usable.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::flags::{TimeFlag, WindowFlags};
use crate::cli::output::OutputFlags;
use crate::error::Error;
use crate::problem::Problem;
use crate::study::visibility::visibility_table;

#[derive(clap::Args)]
pub struct VisibilityCommand {
    /// The problem file
    problem: PathBuf,
    #[command(flatten)]
    time: TimeFlag,
    #[command(flatten)]
    output: OutputFlags,
}

impl VisibilityCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let options = self.time.apply_to(WindowFlags::default().options());
        self.output.show_or_nulls(
            visibility_table(&Problem::load(&self.problem)?, &options),
            &["visibility"],
        )
    }
}
