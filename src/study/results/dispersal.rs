//! What `disperse` returns.

use serde::Serialize;

use super::drift::WorstDays;

/// How satellites spread along their planes after launch.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Dispersal {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// With the problem's speeds and dates.
    pub given: Spreading,
    /// With the best that were found, if they were searched.
    pub searched: Option<Spreading>,
    /// What the user should know, beyond the figures.
    pub notes: Vec<String>,
}

/// The outcome of one choice of speeds and dates.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Spreading {
    /// What the search lowers: the root mean square, over the mission, of the bunching of a
    /// family's planes together.
    pub bunching: f64,
    /// In the problem's order.
    pub planes: Vec<PlaneSpreading>,
    /// In the problem's order.
    pub services: Vec<ServiceSpreading>,
}

/// The satellites of one launch. Their bunching is 0 where they are evenly spread.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PlaneSpreading {
    /// The plane's name.
    pub name: String,
    /// ISO 8601.
    pub launched: String,
    /// The push along the track that each gets.
    pub separation_speeds_m_s: Vec<f64>,
    /// Until it is first no more bunched than random satellites are.
    pub spread_after_s: Option<f64>,
    /// Over the mission.
    pub mean_bunching: f64,
    /// Once it has spread.
    pub worst_bunching: Option<f64>,
    /// The mean for as many at random.
    pub random_bunching: f64,
    /// The mean in each year from the mission's start.
    pub bunching_by_year: Vec<f64>,
}

/// One service, from the last launch to the end of the mission.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServiceSpreading {
    /// The service's name.
    pub name: String,
    /// Over all that time.
    pub availability: f64,
    /// Its worst stretch.
    pub worst_ten_days: WorstDays,
}
