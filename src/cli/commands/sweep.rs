//! `sweep`.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::flags::{SearchFlags, SimulationFlags, refuse_unused};
use crate::cli::output::ReportFlags;
use crate::error::{Error, InputError};
use crate::limits;
use crate::problem::Problem;
use crate::report::html;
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
    /// Vary only this service's availability, or this orbit; may be repeated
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
        self.output.prepare(&problem, false)?;
        let sweep = sweep(&problem, &variation, &self.solving.onto(SimulationFlags::default().options()))?;
        self.output.show(&problem, &sweep, || html::of_sweep(&sweep))
    }

    fn values(&self) -> Result<Vec<f64>, InputError> {
        let read = |flag: &str, text: &str| self.vary.parse(text, flag == "--step").map_err(|error| error.about(flag));
        let within_limit =
            |count: f64| limits::at_most(count, limits::SWEEP_VALUES as f64, "values", "use a larger --step");
        let (Some(from), Some(to), Some(step)) = (&self.from, &self.to, &self.step) else {
            within_limit(self.values.len() as f64)?;
            return self.values.iter().map(|text| read("--values", text)).collect();
        };
        let range = crate::numeric::Steps::new(read("--from", from)?, read("--to", to)?, read("--step", step)?);
        let range = range.ok_or_else(|| InputError::new("--to is below --from", "swap the two"))?;
        within_limit(range.count())?;
        Ok(range.values())
    }
}
