//! What `disperse` returns.

use serde::Serialize;

use super::drift::WorstDays;

#[derive(Debug, Clone, Serialize)]
pub struct Dispersal {
    pub format: u32,
    pub title: Option<String>,
    pub given: Spreading,
    pub searched: Option<Spreading>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Spreading {
    /// What the search lowers: the root mean square, over the mission, of the bunching of a family's planes together.
    pub bunching: f64,
    pub planes: Vec<PlaneSpreading>,
    pub services: Vec<ServiceSpreading>,
}

#[derive(Debug, Clone, Serialize)]
pub struct PlaneSpreading {
    pub name: String,
    pub launched: String,
    pub separation_speeds_m_s: Vec<f64>,
    /// Until it is first no more bunched than random satellites are.
    pub spread_after_s: Option<f64>,
    pub mean_bunching: f64,
    /// Once it has spread.
    pub worst_bunching: Option<f64>,
    pub random_bunching: f64,
    /// The mean in each year from the mission's start.
    pub bunching_by_year: Vec<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct ServiceSpreading {
    pub name: String,
    pub availability: f64,
    pub worst_ten_days: WorstDays,
}
