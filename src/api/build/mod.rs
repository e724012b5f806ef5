//! Builds a [`Problem`](crate::Problem) in code, without a problem file.
//!
//! Each `…Spec` type stands for a table of the problem file, and its methods set the keys that they
//! are named after. The manual's page on the problem file (`docs/problem-file.md`) says what the
//! keys mean. Nothing is validated until [`ProblemSpec::build`], which makes the same checks as
//! reading a file does.
//!
//! ```
//! use orbitmix::build::{EarthModel, Length, OrbitSpec, ProblemSpec, ServiceSpec, StationSpec};
//!
//! let problem = ProblemSpec::default()
//!     .earth(EarthModel::Sphere)
//!     .min_elevation_deg(7.5)
//!     .station("Maine", StationSpec::new(45.0, -70.0))
//!     .station("London", StationSpec::new(51.0, -5.0))
//!     .orbit(OrbitSpec::new("polar").altitude(&[Length::nmi(6000.0)]).inclination_deg(&[90.0]))
//!     .service(ServiceSpec::default().stations(&["Maine", "London"]).availability(0.99))
//!     .build()?;
//! assert_eq!(orbitmix::optimize(&problem, &orbitmix::Options::default())?.satellites, Some(18));
//! # Ok::<(), orbitmix::Error>(())
//! ```

mod tables;

pub use crate::problem::read::specs::{
    AtAltitudeSpec, FixedModemSpec, FleetSpec, FlyingSpec, ImportSpec, InjectionSpec, LimitsSpec,
    MissionSpec, OrbitSpec, PerformanceSpec, PlaneSpec, ProblemSpec, RadioSpec, RainSpec,
    RegionSpec, SatelliteSpec, ServiceSpec, SheetSpec, SimulationSpec, StationSpec, StreetsSpec,
    VehicleSpec, WalkerSpec,
};
pub use crate::problem::read::values::{
    Across, AdaptiveModem, Angle, Area, DataRate, DataVolume, Decibels, EarthModel, FigureOfMerit,
    Frequency, Length, Mass, PathSharing, PlanePhasing, Power, RadarLook, RainRate, Speed,
    TimeSpan,
};
