//! The `sweep` command, which varies one parameter.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::flags::{SearchFlags, SimulationFlags, for_clap, refuse_unused};
use crate::cli::output::{Extras, ReportFlags};
use crate::error::{Error, InputError};
use crate::problem::Problem;
use crate::study::Options;
use crate::study::trade::parameter::Parameter;
use crate::study::trade::sweep::sweep;
use crate::study::trade::variation::Variation;

#[derive(clap::Args)]
pub struct SweepCommand {
    /// The problem file
    problem: PathBuf,
    /// The parameter to vary: availability, altitude, inclination, elevation, budget, revisit,
    /// swath, off-nadir, or any numeric key of the file, such as max_gsd or satellite.cost
    #[arg(long, value_parser = |name: &str| for_clap(name.parse::<Parameter>()))]
    vary: Parameter,
    /// The values to try, such as 99%,99.9% or 500km,800km
    #[arg(
        long,
        value_delimiter = ',',
        required_unless_present = "from",
        conflicts_with = "from",
        allow_hyphen_values = true
    )]
    values: Vec<String>,
    /// The first value of a range to try
    #[arg(long, value_name = "VALUE", requires_all = ["to", "step"], allow_hyphen_values = true)]
    from: Option<String>,
    /// The last value of the range
    #[arg(long, value_name = "VALUE", requires = "from", allow_hyphen_values = true)]
    to: Option<String>,
    /// The step between the values of the range
    #[arg(long, value_name = "VALUE", requires = "from")]
    step: Option<String>,
    /// Vary the parameter only in the service, orbit or other table with this name; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// At each value, show the chance that one satellite is usable instead of the best design
    #[arg(long)]
    visibility: bool,
    #[command(flatten)]
    solving: SearchFlags,
    #[command(flatten)]
    output: ReportFlags,
}

impl SweepCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let variation = Variation {
            parameter: self.vary,
            values: self.values()?,
            only: self.only.clone(),
            visibility: self.visibility,
        };
        if self.visibility {
            refuse_unused(&self.solving.given_flags(), "on p")?;
        }
        let problem = Problem::load(&self.problem)?;
        self.output.prepare(&problem, Extras::default())?;
        let usual = Options {
            time_limit: variation.usual_time_limit(),
            ..SimulationFlags::default().options()
        };
        let options = self.solving.apply_to(usual);
        self.output.show(&problem, &sweep(&problem, &variation, &options)?, &options)
    }

    /// The values to try, from the range if one is given, and otherwise from the list.
    fn values(&self) -> Result<Vec<f64>, InputError> {
        match (&self.from, &self.to, &self.step) {
            (Some(from), Some(to), Some(step)) => self
                .vary
                .parse_range(from, to, step)
                .map_err(|error| error.about("--from, --to and --step")),
            _ => self
                .values
                .iter()
                .map(|text| self.vary.parse_value(text).map_err(|error| error.about("--values")))
                .collect(),
        }
    }
}
