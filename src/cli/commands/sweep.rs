//! `sweep`.

use std::path::PathBuf;

use clap::builder::PossibleValue;

use crate::cli::exit::Exit;
use crate::cli::flags::{SearchFlags, SimulationFlags, refuse_unused};
use crate::cli::output::{Extras, ReportFlags};
use crate::error::{Error, InputError};
use crate::limits;
use crate::numeric::Steps;
use crate::problem::Problem;
use crate::report::html;
use crate::study::Options;
use crate::study::trade::sweep::sweep;
use crate::study::trade::variation::{Parameter, Variation};

#[derive(clap::Args)]
pub struct SweepCommand {
    /// The problem file
    problem: PathBuf,
    /// What to vary
    #[arg(long)]
    vary: Parameter,
    /// The values, such as 99%,99.9% or 500km,800km
    #[arg(
        long,
        value_delimiter = ',',
        required_unless_present = "from",
        conflicts_with = "from",
        allow_hyphen_values = true
    )]
    values: Vec<String>,
    /// The first value of a range
    #[arg(long, value_name = "VALUE", requires_all = ["to", "step"], allow_hyphen_values = true)]
    from: Option<String>,
    /// Its last value
    #[arg(long, value_name = "VALUE", requires = "from", allow_hyphen_values = true)]
    to: Option<String>,
    /// Its step
    #[arg(long, value_name = "VALUE", requires = "from")]
    step: Option<String>,
    /// Vary only this service or this orbit; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Give p at each value instead of the optimum
    #[arg(long)]
    visibility: bool,
    #[command(flatten)]
    solving: SearchFlags,
    #[command(flatten)]
    output: ReportFlags,
}

impl clap::ValueEnum for Parameter {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            Self::Availability,
            Self::Altitude,
            Self::Inclination,
            Self::Elevation,
            Self::Budget,
            Self::Revisit,
            Self::Swath,
            Self::OffNadir,
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Availability => "availability".into(),
            Self::Altitude => "altitude".into(),
            Self::Inclination => "inclination".into(),
            Self::Elevation => PossibleValue::new("elevation").aliases(["min_elevation", "min-elevation", "mask"]),
            Self::Budget => "budget".into(),
            Self::Revisit => PossibleValue::new("revisit").aliases(["max_revisit", "wait", "max_wait"]),
            Self::Swath => "swath".into(),
            Self::OffNadir => PossibleValue::new("off-nadir").aliases(["off_nadir", "max_off_nadir"]),
        })
    }
}

impl SweepCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let variation = Variation {
            parameter: self.vary,
            values: self.values()?,
            only: self.only.clone(),
            p_alone: self.visibility,
        };
        refuse_unused(&if self.visibility { self.solving.given() } else { Vec::new() }, "on p")?;
        let problem = Problem::load(&self.problem)?;
        self.output.prepare(&problem, Extras::default())?;
        let usual = SimulationFlags::default().options();
        let options = Options { time_limit: usual.time_limit * variation.values.len() as u32, ..usual };
        let sweep = sweep(&problem, &variation, &if self.visibility { options } else { self.solving.onto(options) })?;
        self.output.show(&problem, &sweep, || html::of_sweep(&sweep))
    }

    fn values(&self) -> Result<Vec<f64>, InputError> {
        let read = |flag: &str, text: &str| self.vary.parse_value(text).map_err(|error| error.about(flag));
        let within_limit =
            |count: f64| limits::at_most(count, limits::SWEEP_VALUES as f64, "values", "use a larger --step");
        let (Some(from), Some(to), Some(step)) = (&self.from, &self.to, &self.step) else {
            within_limit(self.values.len() as f64)?;
            return self.values.iter().map(|text| read("--values", text)).collect();
        };
        let (from, to) = (read("--from", from)?, read("--to", to)?);
        let range = Steps::new(from, to, self.vary.parse_step(step).map_err(|error| error.about("--step"))?);
        let range = range.ok_or_else(|| InputError::new("--to is below --from", "swap the two"))?;
        within_limit(range.count())?;
        Ok(range.values())
    }
}
