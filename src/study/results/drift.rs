//! What `drift` returns.

use serde::Serialize;

#[derive(Debug, Clone, Serialize)]
pub struct Drift {
    pub format: u32,
    pub title: Option<String>,
    pub trials: usize,
    pub seed: u64,
    /// In the first trial.
    pub planes: Vec<PlaneDrift>,
    pub meetings: Vec<Meeting>,
    pub services: Vec<ServiceDrift>,
    pub repair: Option<Repair>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct PlaneDrift {
    pub name: String,
    pub satellites: usize,
    pub altitude_km: f64,
    pub inclination_deg: f64,
    pub node_deg: f64,
    pub node_deg_per_year: f64,
}

/// When the planes of a family lie closest together.
#[derive(Debug, Clone, Serialize)]
pub struct Meeting {
    pub planes: Vec<String>,
    pub date: String,
    pub after_years: f64,
    /// The largest angle between any two of them then, and at the start.
    pub within_deg: f64,
    pub at_start_deg: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct ServiceDrift {
    pub name: String,
    pub required: f64,
    pub years: Vec<YearOfService>,
    /// Of the trial whose worst ten days are the median.
    pub worst_ten_days: WorstDays,
    pub worst_ten_days_of_any_trial: WorstDays,
}

#[derive(Debug, Clone, Serialize)]
pub struct YearOfService {
    pub start: String,
    /// The mean over trials, and the worst trial.
    pub availability: f64,
    pub worst_availability: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct WorstDays {
    pub start: String,
    pub availability: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Repair {
    pub date: String,
    pub satellites: u32,
    pub altitude_km: f64,
    pub inclination_deg: f64,
    /// Right ascension on that date.
    pub node_deg: f64,
    pub services: Vec<Repaired>,
}

/// Simulated availabilities over half a year.
#[derive(Debug, Clone, Serialize)]
pub struct Repaired {
    pub name: String,
    pub at_start: f64,
    pub bunched: f64,
    pub repaired: f64,
}
