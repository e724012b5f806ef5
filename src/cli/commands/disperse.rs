//! `disperse`.

use std::path::PathBuf;
use std::time::Duration;

use crate::cli::exit::Exit;
use crate::cli::flags::{self, SimulationFlags, for_clap};
use crate::cli::output::OutputFlags;
use crate::error::Error;
use crate::problem::Problem;
use crate::study::Options;
use crate::study::evolution::dispersal::{SearchRange, disperse};
use crate::time::YEAR_S;
use crate::units::SPEED_M_S;

#[derive(clap::Args)]
pub struct DisperseCommand {
    /// The problem file, with [[plane]] tables that have separation_speeds
    problem: PathBuf,
    /// Also search the speeds and the intervals between launches
    #[arg(long)]
    search: bool,
    /// The fastest push on offer, such as 1m/s [default: the fastest given]
    #[arg(long, value_name = "SPEED", requires = "search", value_parser = speed)]
    max_speed: Option<f64>,
    /// The longest wait between two launches [default: 6 month]
    #[arg(long, value_name = "DURATION", requires = "search", value_parser = flags::duration)]
    max_interval: Option<Duration>,
    /// How soon a plane must have spread [default: 6 month]
    #[arg(long, value_name = "DURATION", requires = "search", value_parser = flags::duration)]
    spread_within: Option<Duration>,
    /// The same seed gives the same result [default: the problem's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    output: OutputFlags,
}

fn speed(text: &str) -> Result<f64, String> {
    Some(for_clap(SPEED_M_S.parse(text))?)
        .filter(|speed| (0.001..=20.0).contains(speed))
        .ok_or_else(|| "the limits are 0.001 m/s and 20 m/s".to_owned())
}

impl DisperseCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let [max_interval_s, spread_within_s] =
            [self.max_interval, self.spread_within].map(|given| given.map_or(YEAR_S / 2.0, |each| each.as_secs_f64()));
        let range = SearchRange { max_speed_m_s: self.max_speed, max_interval_s, spread_within_s };
        let options = Options { seed: self.seed, ..SimulationFlags::default().options() };
        self.output.show(&disperse(&Problem::load(&self.problem)?, self.search.then_some(&range), &options)?)
    }
}
