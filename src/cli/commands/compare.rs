//! The `compare` command, which ranks orbits or vehicles, or shows given designs side by side.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::flags::{self, SearchFlags, SimulationFlags, refuse_unused};
use crate::cli::output::{Extras, ReportFlags};
use crate::design::Design;
use crate::error::Error;
use crate::problem::Problem;
use crate::study::Options;
use crate::study::trade::compare::compare_orbits;
use crate::study::trade::side_by_side::compare_designs;
use crate::study::trade::vehicles::compare_vehicles;

#[derive(clap::Args)]
pub struct CompareCommand {
    /// The problem file
    problem: PathBuf,
    /// A design to compare with others, such as polar=12,inclined=12; may be repeated
    #[arg(long, value_name = "ORBIT=N,...")]
    mix: Vec<String>,
    /// A saved design to compare with others; may be repeated
    #[arg(long, value_name = "FILE")]
    design: Vec<PathBuf>,
    /// What to rank, if no designs are given
    #[arg(long, value_enum, conflicts_with_all = ["mix", "design"])]
    by: Option<RankedBy>,
    /// Predict the given designs without simulating them; a ranking is never simulated
    #[arg(long)]
    no_simulate: bool,
    #[command(flatten)]
    solving: SearchFlags,
    #[command(flatten)]
    simulating: SimulationFlags,
    #[command(flatten)]
    output: ReportFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum RankedBy {
    /// Rank each [[orbit]] entry alone, and combinations of entries (the default)
    Orbit,
    /// Rank each vehicle alone, and all the vehicles together
    Vehicle,
}

impl CompareCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let options = Options { simulate: !self.no_simulate, ..self.simulating.options() };
        let problem = Problem::load(&self.problem)?;
        self.output.prepare(&problem, Extras::default())?;
        self.output.protect_designs(&self.design)?;
        if self.mix.is_empty() && self.design.is_empty() {
            let rank =
                if self.by == Some(RankedBy::Vehicle) { compare_vehicles } else { compare_orbits };
            let options = self.solving.apply_to(options);
            return self.output.show(&problem, &rank(&problem, &options)?, &options);
        }
        refuse_unused(&self.solving.given_flags(), "on designs that are given")?;
        let options = self.solving.without_search(options);
        let mixes = self.mix.iter().map(|text| Ok((text.clone(), flags::mix(text)?)));
        let saved = self
            .design
            .iter()
            .map(|path| Design::load(path).map(|design| (path.display().to_string(), design)));
        let designs = mixes.chain(saved).collect::<Result<Vec<_>, _>>()?;
        self.output.show(&problem, &compare_designs(&problem, &designs, &options)?, &options)
    }
}
