//! `visibility`.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::output::OutputFlags;
use crate::error::{Error, InputError};
use crate::problem::Problem;
use crate::progress::Progress;
use crate::report::pages::Visibilities;
use crate::study::visibility;

#[derive(clap::Args)]
pub struct VisibilityCommand {
    /// The problem file
    problem: PathBuf,
    #[command(flatten)]
    output: OutputFlags,
}

impl VisibilityCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let problem = Problem::load(&self.problem)?;
        if problem.candidates.is_empty() {
            return Err(InputError::new(
                "p is for the orbits on offer, and there is no [[orbit]]",
                "for a fleet, use `evaluate` or `passes`",
            )
            .into());
        }
        let rows = visibility::tabulate(&problem, &Progress::shown())?;
        self.output.show(&Visibilities::new(rows, visibility::notes(&problem)))
    }
}
