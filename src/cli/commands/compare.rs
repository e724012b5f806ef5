//! `compare`.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::flags::{self, SearchFlags, SimulationFlags, refuse_unused};
use crate::cli::output::{Extras, ReportFlags};
use crate::design::Design;
use crate::error::Error;
use crate::problem::Problem;
use crate::report::html;
use crate::study::Options;
use crate::study::trade::compare::{rank_classes, side_by_side};
use crate::study::trade::vehicles::rank_vehicles;

#[derive(clap::Args)]
pub struct CompareCommand {
    /// The problem file
    problem: PathBuf,
    /// A design to set beside others, such as polar=12,inclined=12; may be repeated
    #[arg(long, value_name = "ORBIT=N,...")]
    mix: Vec<String>,
    /// A saved design to set beside others; may be repeated
    #[arg(long, value_name = "FILE")]
    design: Vec<PathBuf>,
    /// What to rank, if no designs are given
    #[arg(long, value_enum, conflicts_with_all = ["mix", "design"])]
    by: Option<RankedBy>,
    /// Give predictions alone; classes are never simulated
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
    /// Each orbit class alone, and their combinations (the default)
    Orbit,
    /// Each vehicle alone, and all of them
    Vehicle,
}

impl CompareCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let options = Options { simulate: !self.no_simulate, ..self.simulating.options() };
        let problem = options.applied(&Problem::load(&self.problem)?)?.into_owned();
        self.output.prepare(&problem, Extras::default())?;
        if self.mix.is_empty() && self.design.is_empty() {
            refuse_unused(options.trials.map(|_| "--trials").as_slice(), "on classes, which are not simulated")?;
            let rank = if self.by == Some(RankedBy::Vehicle) { rank_vehicles } else { rank_classes };
            let ranking = rank(&problem, &self.solving.onto(options))?;
            return self.output.show(&problem, &ranking, || html::of_ranking(&ranking));
        }
        refuse_unused(&self.solving.given(), "on designs that are given")?;
        let mixes = self.mix.iter().map(|text| Ok((text.clone(), flags::mix(text)?)));
        let saved =
            self.design.iter().map(|path| Design::load(path).map(|design| (path.display().to_string(), design)));
        let comparison = side_by_side(&problem, mixes.chain(saved).collect::<Result<_, _>>()?, &options)?;
        self.output.show(&problem, &comparison, || html::of_side_by_side(&comparison))
    }
}
