//! `disperse`.

use std::path::PathBuf;
use std::time::Duration;

use crate::api::parse;
use crate::cli::exit::Exit;
use crate::cli::flags::TimeFlag;
use crate::cli::flags::{self, SimulationFlags, for_clap};
use crate::cli::output::OutputFlags;
use crate::error::Error;
use crate::problem::Problem;
use crate::study::Options;
use crate::study::evolution::dispersal::{ReleaseSearch, disperse};

#[derive(clap::Args)]
pub struct DisperseCommand {
    /// The problem file, with [[plane]] tables that have separation_speeds
    problem: PathBuf,
    /// Also search the speeds and the intervals between launches
    #[arg(long)]
    search: bool,
    /// The fastest push on offer, such as 1m/s [default: the fastest given]
    #[arg(long, value_name = "SPEED", requires = "search", value_parser = |text: &str| for_clap(parse::speed_m_s(text)))]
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
    time: TimeFlag,
    #[command(flatten)]
    output: OutputFlags,
}

impl DisperseCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let usual = ReleaseSearch::default();
        let range = ReleaseSearch {
            max_speed_m_s: self.max_speed,
            max_interval: self.max_interval.unwrap_or(usual.max_interval),
            spread_within: self.spread_within.unwrap_or(usual.spread_within),
        };
        let options = Options { seed: self.seed, ..SimulationFlags::default().options() };
        let options = self.time.onto(options);
        let result =
            disperse(&Problem::load(&self.problem)?, self.search.then_some(&range), &options);
        self.output.show_or_nulls(result, &["given", "searched"])
    }
}
