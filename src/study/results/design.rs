//! The mix and the manifest of a design.

use serde::Serialize;

use super::spacecraft::SpacecraftReport;
use crate::orbit::{Phasing, Placement, Spread};

/// The satellites in one orbit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MixEntry {
    /// The name that [`Design::from_mix`](crate::Design::from_mix) takes.
    pub orbit: String,
    /// How many.
    pub satellites: u64,
    /// How many independent groups they make.
    pub groups: u64,
    /// `None` where the groups differ.
    pub planes_per_group: Option<u32>,
    /// The satellites in each plane of a group.
    pub per_plane: Option<u32>,
    /// That each plane first goes up with.
    pub spares_per_plane: Option<u32>,
    pub(crate) phasing: Arrangement,
    /// The pattern, as satellites/planes/phasing.
    pub walker: Option<String>,
    /// Between the planes of streets.
    pub spacing_deg: Option<f64>,
    /// Between two satellites of one shell; `None` where there is no shell.
    pub closest_approach_km: Option<f64>,
    /// `None` for an elliptical orbit.
    pub altitude_km: Option<f64>,
    /// The altitude of the lowest point.
    pub perigee_km: f64,
    /// The altitude of the highest point.
    pub apogee_km: f64,
    /// For a sun-synchronous orbit, the inclination that makes it so.
    pub inclination_deg: f64,
    /// Of a geostationary slot.
    pub longitude_deg: Option<f64>,
    /// The revolutions and days of a repeating track.
    pub repeat: Option<String>,
    /// Whichever of the two the problem gives.
    pub ltan: Option<String>,
    /// The local time of the descending node.
    pub ltdn: Option<String>,
    /// Of the satellites and their launches.
    pub cost: f64,
    /// Of one of them.
    pub spacecraft: SpacecraftReport,
}

/// One launch. In a plan without vehicles, all that goes to one orbit on one date.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LaunchEntry {
    /// ISO 8601; only a plan has dates.
    pub date: Option<String>,
    /// The vehicle's name.
    pub vehicle: Option<String>,
    /// The orbit's name.
    pub orbit: String,
    /// How many it carries.
    pub satellites: u64,
    /// Of the launch and its satellites.
    pub cost: f64,
    /// Which of the orbit's shells or kept planes it fills, counted from 1; `None` for other
    /// groups.
    pub group: Option<u64>,
    /// The planes that it fills, counted from 1 within that group or among the orbit's optimised
    /// satellites. None, if it makes planes of its own.
    pub planes: Vec<u32>,
    /// For each of those.
    pub satellites_by_plane: Vec<u32>,
    /// Whether it refills planes that are in service.
    pub top_up: bool,
    /// From a parking orbit: the longest wait there, and each satellite's change of speed to leave
    /// it.
    pub drift_s: Option<f64>,
    /// Each satellite's change of speed, from a parking orbit.
    pub raise_m_s: Option<f64>,
}

/// Where one optimised satellite is when the simulation's window starts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct OptimizedSatellite {
    /// The candidate's name.
    pub orbit: String,
    /// Of its launch, in a plan.
    pub date: Option<String>,
    /// The instant at which it has these angles.
    pub epoch: String,
    /// Right ascension.
    pub node_deg: f64,
    /// From the perigee, or on a circle from the node.
    pub mean_anomaly_deg: f64,
    /// Where it last crossed the equator northward.
    pub node_longitude_deg: f64,
}

/// How the satellites of one orbit are placed.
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

/// A Walker shell that costs less than a design at random. It is the best that a short search
/// found.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PhasedAlternative {
    /// How many it has.
    pub satellites: u64,
    /// With its launches.
    pub cost: f64,
    /// Its shell.
    pub mix: Vec<MixEntry>,
}

impl MixEntry {
    /// How its satellites are placed, in the word that the JSON has.
    pub fn phasing(&self) -> &'static str {
        self.phasing.into()
    }
}
