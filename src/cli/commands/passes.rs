//! `passes`.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::flags::{DesignFlags, FLAGS, WindowFlags};
use crate::cli::output::OutputFlags;
use crate::error::Error;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::report::pages;
use crate::study::products::sample::SampleDeployment;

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
        let (problem, progress) = (Problem::load(&self.problem)?, Progress::shown());
        let problem = self.window.options().applied(&problem)?;
        let sample = SampleDeployment::of_design(&problem, &self.given.design(&problem)?, true, FLAGS, &progress)?;
        let passes = sample.passes(&progress)?;
        drop(progress);
        self.output.show(&pages::Passes::new(passes, sample.notes))
    }
}
