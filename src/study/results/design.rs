//! The results that describe a design: its satellites in each orbit, and its launches.

use serde::Serialize;

use super::spacecraft::SpacecraftReport;
use crate::orbit::{Phasing, Placement, Spread};

/// The satellites that a design has in one orbit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MixEntry {
    /// The orbit's name, as [`Design::from_mix`](crate::Design::from_mix) takes it.
    pub orbit: String,
    /// The number of satellites in this orbit.
    pub satellites: u64,
    /// The number of independent groups that the satellites form. For optimised satellites it is
    /// the number of planes.
    pub groups: u64,
    /// The number of planes in each group. It is `None` if the groups differ in that.
    pub planes_per_group: Option<u32>,
    /// The number of satellites in each plane, without spares. It is `None` if the groups differ in
    /// that.
    pub per_plane: Option<u32>,
    /// The number of spares that each plane is first launched with. It is `None` if the groups
    /// differ in that.
    pub spares_per_plane: Option<u32>,
    pub(crate) phasing: Arrangement,
    /// The pattern of a Walker shell, written as satellites/planes/phasing (T/P/F).
    pub walker: Option<String>,
    /// For streets of coverage, the angle between the nodes of neighbouring planes.
    pub spacing_deg: Option<f64>,
    /// The least distance between two satellites of one shell, rounded down to the metre. It is
    /// `None` if there is no shell.
    pub closest_approach_km: Option<f64>,
    /// The altitude of a circular orbit. It is `None` for an elliptical orbit.
    pub altitude_km: Option<f64>,
    /// The altitude of the orbit's lowest point, at launch.
    pub perigee_km: f64,
    /// The altitude of the orbit's highest point, at launch.
    pub apogee_km: f64,
    /// The orbit's inclination. For a sun-synchronous orbit, it is the inclination that makes it
    /// so.
    pub inclination_deg: f64,
    /// The longitude of a geostationary slot. It is `None` for any other orbit.
    pub longitude_deg: Option<f64>,
    /// For a repeating ground track, the revolutions and days after which it repeats.
    pub repeat: Option<String>,
    /// The local time of the ascending node, if the problem places the orbit by that.
    pub ltan: Option<String>,
    /// The local time of the descending node, if the problem places the orbit by that.
    pub ltdn: Option<String>,
    /// The cost of these satellites and their launches.
    pub cost: f64,
    /// The figures of one of these satellites, such as its mass and its propellant.
    pub spacecraft: SpacecraftReport,
}

/// One launch of a design. In a plan without vehicles, it stands for a batch of satellites that go
/// to one orbit on one date.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LaunchEntry {
    /// The date of the launch, in ISO 8601. Only a plan has dates.
    pub date: Option<String>,
    /// The name of the launch vehicle. It is `None` in a problem without vehicles.
    pub vehicle: Option<String>,
    /// The name of the orbit that the launch goes to.
    pub orbit: String,
    /// The number of satellites that the launch carries.
    pub satellites: u64,
    /// The cost of the launch and its satellites.
    pub cost: f64,
    /// Which of the orbit's shells or station-kept planes the launch fills, counted from 1. It is
    /// `None` for other kinds of group, and for a batch that fills several.
    pub group: Option<u64>,
    /// The planes that the launch fills, counted from 1 within its group or among the orbit's
    /// optimised satellites. The list is empty if the launch makes planes of its own.
    pub planes: Vec<u32>,
    /// The number of satellites that go to each plane in `planes`.
    pub satellites_by_plane: Vec<u32>,
    /// Whether the launch refills planes that are in service already.
    pub top_up: bool,
    /// The longest that any of the satellites waits in a parking orbit for its plane. It is `None`
    /// without a parking orbit.
    pub drift_s: Option<f64>,
    /// The change of speed that each satellite needs to climb from the parking orbit. It is `None`
    /// without a parking orbit.
    pub raise_m_s: Option<f64>,
}

/// Where one optimised satellite is when the simulation's window starts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct OptimizedSatellite {
    /// The name of the satellite's orbit.
    pub orbit: String,
    /// The date of the satellite's launch, in ISO 8601. Only a plan has dates.
    pub date: Option<String>,
    /// The instant at which the satellite has these angles, in ISO 8601.
    pub epoch: String,
    /// The right ascension of the ascending node.
    pub node_deg: f64,
    /// The mean anomaly. It counts from the perigee, or in a circular orbit from the ascending
    /// node.
    pub mean_anomaly_deg: f64,
    /// The longitude at which the satellite last crossed the equator northward.
    pub node_longitude_deg: f64,
}

/// How the satellites of one orbit are arranged. It is the `phasing` of the JSON.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(into = "&str")]
pub enum Arrangement {
    Slot,
    Random,
    Even,
    Walker(Spread),
    Streets,
    Optimized,
}

impl Arrangement {
    pub fn of(placement: Placement, phasing: Phasing) -> Self {
        match (placement, phasing) {
            (Placement::Slot { .. }, _) => Self::Slot,
            (_, Phasing::Random) => Self::Random,
            (_, Phasing::Even) => Self::Even,
            (_, Phasing::Streets { .. }) => Self::Streets,
            (_, Phasing::Chosen) => Self::Optimized,
            (_, Phasing::Walker { spread, .. }) => Self::Walker(spread),
        }
    }
}

impl From<Arrangement> for &str {
    fn from(arrangement: Arrangement) -> Self {
        match arrangement {
            Arrangement::Slot => "slot",
            Arrangement::Random => "random",
            Arrangement::Even => "even",
            Arrangement::Streets => "streets",
            Arrangement::Optimized => "optimized",
            Arrangement::Walker(Spread::Delta) => "delta",
            Arrangement::Walker(Spread::Star) => "star",
        }
    }
}

/// A Walker shell that does better on the objective than a design whose satellites are placed at
/// random. It is the best that a short search found.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PhasedAlternative {
    /// The number of satellites in the shell.
    pub satellites: u64,
    /// The cost of the shell's satellites and their launches.
    pub cost: f64,
    /// The shell's orbit and pattern, in the form of [`Report::mix`](crate::Report::mix).
    pub mix: Vec<MixEntry>,
}

impl MixEntry {
    /// Returns how the satellites are arranged, as the JSON names it: `random`, `even`, `delta`,
    /// `star`, `streets`, `optimized` or `slot`.
    pub fn phasing(&self) -> &'static str {
        self.phasing.into()
    }
}
