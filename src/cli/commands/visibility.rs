//! `visibility`.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::flags::TimeFlag;
use crate::cli::flags::WindowFlags;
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
        let options = self.time.onto(WindowFlags::default().options());
        self.output.show_or_nulls(
            visibility_table(&Problem::load(&self.problem)?, &options),
            &["visibility"],
        )
    }
}
