//! The `drift` command, which follows planes over the years and finds a plane to add.

use std::path::PathBuf;
use std::time::Duration;

use crate::api::parse;
use crate::cli::exit::Exit;
use crate::cli::flags::{self, DesignFlags, SimulationFlags, TimeFlag, for_clap};
use crate::cli::output::OutputFlags;
use crate::error::Error;
use crate::problem::Problem;
use crate::study::Options;
use crate::study::evolution::drift::drift;
use crate::study::evolution::repair::RepairOptions;

/// Parses the value of `--inclination`.
fn angle_deg(text: &str) -> Result<f64, String> {
    for_clap(parse::angle_deg(text))
}

#[derive(clap::Args)]
pub struct DriftCommand {
    /// The problem file, with a mission.duration
    problem: PathBuf,
    /// When to add the plane, counted from the mission's start, such as 6yr [default: when service
    /// is worst]
    #[arg(long, value_name = "DURATION", value_parser = flags::duration)]
    at: Option<Duration>,
    /// The number of satellites in the added plane [default: as many as in a typical plane of the
    /// design]
    #[arg(long, value_name = "N")]
    add: Option<u32>,
    /// Give the added plane this inclination, and search only for its node
    #[arg(long, value_name = "DEGREES", value_parser = angle_deg)]
    inclination: Option<f64>,
    /// The number of missions to simulate [default: as many as a few seconds allow]
    #[arg(long, value_name = "N")]
    trials: Option<u32>,
    /// The random seed; the same seed gives the same result [default: the problem's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    design_flags: DesignFlags,
    #[command(flatten)]
    time: TimeFlag,
    #[command(flatten)]
    output: OutputFlags,
}

impl DriftCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let problem = Problem::load(&self.problem)?;
        let repair =
            RepairOptions { at: self.at, satellites: self.add, inclination_deg: self.inclination };
        let options = Options {
            trials: self.trials,
            seed: self.seed,
            ..SimulationFlags::default().options()
        };
        let result = drift(
            &problem,
            &self.design_flags.design(&problem)?,
            &repair,
            &self.time.apply_to(options),
        );
        self.output.show_or_nulls(result, &["trials", "planes", "meetings", "services", "repair"])
    }
}
