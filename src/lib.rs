//! Designs satellite constellations: the cheapest mix of orbits that gives some places the service they need, checked
//! by simulation.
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
//! A [`Report`] implements `serde::Serialize`, and serialises to the command's JSON output, which has more detail than
//! its public fields.

mod cli;
mod cutoff;
mod design;
mod earth;
mod error;
mod estimate;
mod files;
mod limits;
mod numeric;
mod optimize;
mod orbit;
mod problem;
mod progress;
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

#[doc(hidden)]
pub use cli::run as run_command_line;
pub use design::Design;
pub use error::{Error, InputError};
pub use optimize::Objective;
pub use problem::Problem;
pub use study::Options;
pub use study::evaluate::{evaluate, simulate};
pub use study::optimize::optimize;
pub use study::plan::plan;
pub use study::results::{LaunchEntry, MixEntry, Predicted, Report, ServiceReport, Simulated, Status};
pub use study::visibility::{Visibility, visibility};
pub use verdict::Verdict;
