//! `passes`.

use std::path::PathBuf;

use super::Exit;
use super::flags::{Given, Window};
use super::output::Output;
use crate::error::Error;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::report::pages;
use crate::study::sample::Sample;

#[derive(clap::Args)]
pub struct Passes {
    /// The problem file
    problem: PathBuf,
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    output: Output,
}

impl Passes {
    pub fn run(self) -> Result<Exit, Error> {
        let (problem, progress) = (Problem::load(&self.problem)?, Progress::new(true));
        let problem = self.window.options().applied(&problem)?;
        let sample = Sample::of_design(&problem, &self.given.design(&problem)?, &progress)?;
        let passes = sample.passes(&progress)?;
        drop(progress);
        self.output.show(&pages::Passes::new(passes, sample.notes))
    }
}
