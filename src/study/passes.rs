//! `passes`: lists the intervals in which each satellite serves each service.

use serde::Serialize;

use super::options::Options;
use super::products::sample::{Pass, SampleDeployment};
use super::results::FORMAT;
use crate::design::Design;
use crate::error::Error;
use crate::problem::Problem;

/// The passes of one deployment in the simulation's window.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Passes {
    pub(crate) format: u32,
    /// The number of passes.
    pub count: usize,
    /// The passes, sorted by their start. A pass that runs over an end of the window is cut there.
    pub passes: Vec<Pass>,
    /// Remarks and warnings that go with the figures.
    pub notes: Vec<String>,
}

/// Lists the passes of a design and of the satellites that fly already, in the first deployment
/// that a simulation draws.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/iridium-like.toml")?;
/// let mut options = orbitmix::Options::default();
/// options.duration = Some(std::time::Duration::from_secs(3600));
/// let found = orbitmix::passes(&problem, &orbitmix::Design::from_counts(&problem)?, &options)?;
/// assert!(found.passes[0].start_s < found.passes[0].end_s);
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn passes(problem: &Problem, design: &Design, options: &Options) -> Result<Passes, Error> {
    let problem = Options { simulate: false, ..options.clone() }.applied(problem)?;
    let progress = options.progress();
    let sample = SampleDeployment::of_design(&problem, design, true, options.naming, &progress)?;
    let passes = sample.passes(&progress)?;
    progress.unless_cut_short(Passes {
        format: FORMAT,
        count: passes.len(),
        passes,
        notes: sample.notes,
    })
}
