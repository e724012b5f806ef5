//! `drift`.

use std::path::PathBuf;
use std::time::Duration;

use crate::api::parse;
use crate::cli::exit::Exit;
use crate::cli::flags::TimeFlag;
use crate::cli::flags::{self, DesignFlags, SimulationFlags, for_clap};
use crate::cli::output::OutputFlags;
use crate::error::Error;
use crate::problem::Problem;
use crate::study::Options;
use crate::study::evolution::drift::drift;
use crate::study::evolution::repair::RepairOptions;

#[derive(clap::Args)]
pub struct DriftCommand {
    /// The problem file, with a mission.duration
    problem: PathBuf,
    /// When to add the plane, such as 6yr from the mission's start [default: when service is worst]
    #[arg(long, value_name = "DURATION", value_parser = flags::duration)]
    at: Option<Duration>,
    /// Satellites in the added plane [default: as in the others]
    #[arg(long, value_name = "N")]
    add: Option<u32>,
    /// Hold the added plane to this inclination, and search its node alone
    #[arg(long, value_name = "DEGREES", value_parser = |text: &str| for_clap(parse::angle_deg(text)))]
    inclination: Option<f64>,
    /// Missions to draw [default: what a few seconds allow]
    #[arg(long, value_name = "N")]
    trials: Option<u32>,
    /// The same seed gives the same result [default: the problem's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    given: DesignFlags,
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
        let result =
            drift(&problem, &self.given.design(&problem)?, &repair, &self.time.onto(options));
        self.output.show_or_nulls(result, &["trials", "planes", "meetings", "services", "repair"])
    }
}
