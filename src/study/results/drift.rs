//! What `drift` returns.

use serde::Serialize;

/// How planes drift apart over a mission, and what that does to service.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Drift {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// The missions that were flown.
    pub trials: usize,
    /// Of its random deployments.
    pub seed: u64,
    /// In the first trial.
    pub planes: Vec<PlaneDrift>,
    /// Where planes come together.
    pub meetings: Vec<Meeting>,
    /// In the problem's order.
    pub services: Vec<ServiceDrift>,
    /// The best plane to add that was found; `None` where none is searched for.
    pub repair: Option<Repair>,
    /// What the user should know, beyond the figures.
    pub notes: Vec<String>,
}

/// One plane, as the mission starts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PlaneDrift {
    /// Its name.
    pub name: String,
    /// How many it holds.
    pub satellites: usize,
    /// Its mean altitude.
    pub altitude_km: f64,
    /// Its inclination.
    pub inclination_deg: f64,
    /// The right ascension of its node.
    pub node_deg: f64,
    /// How fast that moves, eastward.
    pub node_deg_per_year: f64,
}

/// When the planes of a family lie closest together.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Meeting {
    /// Their names.
    pub planes: Vec<String>,
    /// ISO 8601.
    pub date: String,
    /// From the mission's start.
    pub after_years: f64,
    /// The largest angle between any two of them then.
    pub within_deg: f64,
    /// The same at the start.
    pub at_start_deg: f64,
}

/// One service through the mission.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServiceDrift {
    /// The service's name.
    pub name: String,
    /// The availability that it requires.
    pub required: f64,
    /// Year by year.
    pub years: Vec<YearOfService>,
    /// Of the trial whose worst ten days are the median.
    pub worst_ten_days: WorstDays,
    /// Of the worst trial.
    pub worst_ten_days_of_any_trial: WorstDays,
}

/// One year of one service.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct YearOfService {
    /// ISO 8601.
    pub start: String,
    /// The mean over trials.
    pub availability: f64,
    /// In the worst trial.
    pub worst_availability: f64,
}

/// The ten days in a row with the least service.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WorstDays {
    /// ISO 8601.
    pub start: String,
    /// Over those days.
    pub availability: f64,
}

/// A plane that is added once the others have bunched.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Repair {
    /// ISO 8601.
    pub date: String,
    /// How many it holds.
    pub satellites: u32,
    /// That of the other planes.
    pub altitude_km: f64,
    /// Its inclination.
    pub inclination_deg: f64,
    /// Right ascension on that date.
    pub node_deg: f64,
    /// In the problem's order.
    pub services: Vec<Repaired>,
}

/// Simulated availabilities over half a year.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Repaired {
    /// The service's name.
    pub name: String,
    /// From the mission's start.
    pub at_start: f64,
    /// From the repair's date, without it.
    pub bunched: f64,
    /// With it.
    pub repaired: f64,
}
