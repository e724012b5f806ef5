//! Designs satellite constellations. Given some places and the service that they need, orbitmix
//! finds the cheapest mix of orbits that provides it, and checks the design by simulation.
//!
//! ```
//! use orbitmix::{Options, Problem, Status};
//!
//! let problem = Problem::from_toml(r#"
//!     earth = "sphere"
//!     min_elevation = 7.5
//!     stations = { Maine = { lat = 45, lon = -70 }, London = { lat = 51, lon = -5 } }
//!     orbit = [{ name = "polar", altitude = "6000 nmi", inclination = 90 }]
//!     service = [{ stations = ["Maine", "London"], availability = "99%" }]
//! "#)?;
//! let mut options = Options::default();
//! options.trials = Some(100);
//!
//! let report = orbitmix::optimize(&problem, &options)?;
//! assert_eq!((report.status, report.satellites), (Status::Optimal, Some(18)));
//! # Ok::<(), orbitmix::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | State a problem | [`Problem::load`], [`Problem::from_toml`], or the types of [`build`] |
//! | Find a design | [`optimize`], [`plan`] |
//! | Judge a design | [`evaluate`], [`simulate`], [`passes`], [`drift`], [`disperse`] |
//! | Study trade-offs | [`visibility`], [`sweep`], [`compare_orbits`], [`compare_vehicles`], [`compare_designs`] |
//! | Write a result | [`Output`], [`export`], [`Design::save`] |
//! | Watch or cancel a job | [`Monitor`] |
//!
//! Every result implements `serde::Serialize`, and serialises to the JSON that the `orbitmix`
//! command prints. Each figure in that JSON is a public field of the same name.

mod api;
mod cli;
mod cutoff;
mod design;
mod drag;
mod earth;
mod error;
mod estimate;
mod files;
mod flow;
mod limits;
mod monitor;
mod numeric;
mod optimize;
mod orbit;
mod problem;
mod progress;
mod radio;
mod report;
mod setting;
mod simulate;
mod sky;
mod study;
mod sun;
mod text;
mod time;
mod units;
mod verdict;
mod view;

pub use api::export::{ExportKind, ExportRequest, Exported, STARTER_PROBLEM, export, schema};
pub use api::output::Output;
pub use api::{build, parse};
#[doc(hidden)]
pub use cli::{run as run_command_line, run_with as run_command_line_with};
pub use design::Design;
pub use error::{Error, InputError};
pub use monitor::{JobProgress, Monitor};
pub use optimize::{Objective, StopReason};
pub use problem::read::key_change::NumericKey;
pub use problem::{Method, Problem};
pub use study::Options;
pub use study::evaluate::{evaluate, judge, simulate};
pub use study::evolution::dispersal::{ReleaseSearch, disperse};
pub use study::evolution::drift::drift;
pub use study::evolution::repair::RepairOptions;
pub use study::optimize::optimize;
pub use study::passes::{Passes, passes};
pub use study::plan::plan;
pub use study::products::sample::Pass;
pub use study::results::{
    Band, BudgetLine, Busy, CandidateReport, ConflictReport, Contention, DemandReport, Deployments,
    Dispersal, Drift, Explanation, GapsAcross, Growth, LaunchEntry, LengthReport, LengthShare,
    LinkBudget, LowestElevation, Meeting, MissionShare, MixEntry, OptimizedSatellite,
    PhasedAlternative, PlaneDrift, PlaneSpreading, Predicted, Reach, ReflightWait, RegionReport,
    RelayShare, Repair, Repaired, Report, Risk, ServiceDrift, ServicePrice, ServiceReport,
    ServiceSpreading, Simulated, SimulationRun, SpacecraftReport, Spreading, Status, Step,
    StepService, Tightening, UnusedOrbit, Wait, WorstDays, WorstLaunch, Year, YearOfService,
};
pub use study::trade::compare::{Ranked, Ranking, compare_orbits};
pub use study::trade::optimum::Optimum;
pub use study::trade::parameter::Parameter;
pub use study::trade::side_by_side::{Labelled, SideBySide, compare_designs};
pub use study::trade::sweep::{Sweep, SweepPoint, sweep};
pub use study::trade::variation::Variation;
pub use study::trade::vehicles::compare_vehicles;
pub use study::visibility::{Visibilities, Visibility, visibility, visibility_table};
pub use verdict::Verdict;
