//! The mix and the manifest of a design.

use serde::Serialize;

/// The satellites in one orbit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MixEntry {
    /// The name that `--mix` and [`Design::from_mix`] take.
    pub orbit: String,
    /// How many.
    pub satellites: u64,
    pub(crate) groups: u64,
    /// `None` where the groups differ.
    pub(crate) planes_per_group: Option<u32>,
    pub(crate) per_plane: Option<u32>,
    pub(crate) phasing: &'static str,
    pub(crate) walker: Option<String>,
    /// `None` for an elliptical orbit.
    pub altitude_km: Option<f64>,
    pub(crate) perigee_km: f64,
    pub(crate) apogee_km: f64,
    /// For a sun-synchronous orbit, the inclination that makes it so.
    pub inclination_deg: f64,
    pub(crate) longitude_deg: Option<f64>,
    pub(crate) cost: f64,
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
    pub(crate) cost: f64,
}
