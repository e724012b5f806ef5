//! The `disperse` command, which follows satellites as they spread after launch.

use std::path::PathBuf;
use std::time::Duration;

use crate::api::parse;
use crate::cli::exit::Exit;
use crate::cli::flags::{self, SimulationFlags, TimeFlag, for_clap};
use crate::cli::output::OutputFlags;
use crate::error::Error;
use crate::problem::Problem;
use crate::study::Options;
use crate::study::evolution::dispersal::{ReleaseSearch, disperse};

/// Parses the value of `--max-speed`.
fn speed_m_s(text: &str) -> Result<f64, String> {
    for_clap(parse::speed_m_s(text))
}

#[derive(clap::Args)]
pub struct DisperseCommand {
    /// The problem file, with [[plane]] tables that have separation_speeds
    problem: PathBuf,
    /// Also search for better separation speeds and intervals between launches
    #[arg(long)]
    search: bool,
    /// The fastest separation speed that the search may choose, such as 1m/s [default: the fastest
    /// in the problem]
    #[arg(long, value_name = "SPEED", requires = "search", value_parser = speed_m_s)]
    max_speed: Option<f64>,
    /// The longest interval between two launches that the search may choose [default: 6 month]
    #[arg(long, value_name = "DURATION", requires = "search", value_parser = flags::duration)]
    max_interval: Option<Duration>,
    /// The time within which each plane's satellites must have spread out [default: 6 month]
    #[arg(long, value_name = "DURATION", requires = "search", value_parser = flags::duration)]
    spread_within: Option<Duration>,
    /// The random seed; the same seed gives the same result [default: the problem's, or 1]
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
        let search = ReleaseSearch {
            max_speed_m_s: self.max_speed,
            max_interval: self.max_interval.unwrap_or(usual.max_interval),
            spread_within: self.spread_within.unwrap_or(usual.spread_within),
        };
        let options = Options { seed: self.seed, ..SimulationFlags::default().options() };
        let options = self.time.apply_to(options);
        let result =
            disperse(&Problem::load(&self.problem)?, self.search.then_some(&search), &options);
        self.output.show_or_nulls(result, &["given", "searched"])
    }
}
