//! The results of `drift`.

use serde::Serialize;

/// How planes drift against each other over a mission, and what that does to service. It is the
/// result of [`drift`](crate::drift).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Drift {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// The number of missions that were simulated.
    pub trials: usize,
    /// The seed from which the random deployments were drawn.
    pub seed: u64,
    /// The planes of the first trial.
    pub planes: Vec<PlaneDrift>,
    /// The times at which planes of the first trial come close together.
    pub meetings: Vec<Meeting>,
    /// How each service fares over the mission, in the problem's order.
    pub services: Vec<ServiceDrift>,
    /// The best plane to add that was found. It is `None` if the design is not of a kind for which
    /// one is searched, and a note then says so.
    pub repair: Option<Repair>,
    /// Remarks and warnings that go with the figures.
    pub notes: Vec<String>,
}

/// One plane, as it lies when the simulated mission starts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PlaneDrift {
    /// The plane's name.
    pub name: String,
    /// The number of satellites in the plane.
    pub satellites: usize,
    /// The plane's mean altitude: its semi-major axis less the Earth's radius.
    pub altitude_km: f64,
    /// The plane's inclination.
    pub inclination_deg: f64,
    /// The right ascension of the plane's ascending node.
    pub node_deg: f64,
    /// The rate at which the node precesses. It is positive eastward.
    pub node_deg_per_year: f64,
}

/// The time at which some planes of similar size and inclination lie closest together.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Meeting {
    /// The names of the planes that meet.
    pub planes: Vec<String>,
    /// The date on which the planes are closest, in ISO 8601.
    pub date: String,
    /// The time from the mission's start until the planes are closest.
    pub after_years: f64,
    /// The largest angle between any two of the planes when they are closest.
    pub within_deg: f64,
    /// The largest angle between any two of the planes when the simulated mission starts.
    pub at_start_deg: f64,
}

/// How one service fares over the mission.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServiceDrift {
    /// The service's name.
    pub name: String,
    /// The availability that the service requires.
    pub required: f64,
    /// The service's simulated availability in each year.
    pub years: Vec<YearOfService>,
    /// The worst ten days of the median trial, where the trials are ranked by their worst ten days.
    pub worst_ten_days: WorstDays,
    /// The worst ten days that any trial had.
    pub worst_ten_days_of_any_trial: WorstDays,
}

/// The simulated availability of one service in one year.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct YearOfService {
    /// The year's first day, in ISO 8601.
    pub start: String,
    /// The availability in this year, as a mean over the trials.
    pub availability: f64,
    /// The lowest availability that any trial had in this year.
    pub worst_availability: f64,
}

/// The ten days in a row in which a service has its lowest availability.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WorstDays {
    /// The first of the ten days, in ISO 8601.
    pub start: String,
    /// The availability over the ten days.
    pub availability: f64,
}

/// A plane that is added to restore service once the other planes have bunched.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Repair {
    /// The date on which the plane is added, in ISO 8601.
    pub date: String,
    /// The number of satellites in the added plane.
    pub satellites: u32,
    /// The added plane's altitude, which is the median altitude of the other planes.
    pub altitude_km: f64,
    /// The added plane's inclination.
    pub inclination_deg: f64,
    /// The right ascension of the added plane's ascending node, on the date when it is added.
    pub node_deg: f64,
    /// What the added plane does for each service, in the problem's order.
    pub services: Vec<Repaired>,
}

/// One service's simulated availability over half a year, with and without an added plane.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Repaired {
    /// The service's name.
    pub name: String,
    /// The availability in the first half year of the simulated mission.
    pub at_start: f64,
    /// The availability in the half year from the repair's date, without the added plane.
    pub bunched: f64,
    /// The availability in the half year from the repair's date, with the added plane.
    pub repaired: f64,
}
