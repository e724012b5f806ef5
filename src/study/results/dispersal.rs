//! The results of `disperse`.

use serde::Serialize;

use super::drift::WorstDays;

/// How satellites spread along their planes after launch. It is the result of
/// [`disperse`](crate::disperse).
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Dispersal {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// The outcome with the problem's own separation speeds and launch dates.
    pub given: Spreading,
    /// The outcome with the best speeds and dates that were found. It is `None` if no search was
    /// asked for.
    pub searched: Option<Spreading>,
    /// Remarks and warnings that go with the figures.
    pub notes: Vec<String>,
}

/// The outcome of one choice of separation speeds and launch dates.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Spreading {
    /// The score that the search minimises: the root mean square, over the mission, of the bunching
    /// that planes of similar orbits have at the same time. See [`PlaneSpreading`] for what
    /// bunching is.
    pub bunching: f64,
    /// How each plane spreads, in the problem's order.
    pub planes: Vec<PlaneSpreading>,
    /// How well each service is served, in the problem's order.
    pub services: Vec<ServiceSpreading>,
}

/// How the satellites of one launch spread along their plane.
///
/// A plane's bunching is the share of its orbit that is further than half an even spacing from
/// every satellite. It is 0 if the satellites are evenly spread.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PlaneSpreading {
    /// The plane's name.
    pub name: String,
    /// The date of the launch, in ISO 8601.
    pub launched: String,
    /// The speed along the track with which each satellite is released.
    pub separation_speeds_m_s: Vec<f64>,
    /// The time from launch until the plane is first no more bunched than satellites at random
    /// phases are on average. It is `None` if that does not happen within the mission.
    pub spread_after_s: Option<f64>,
    /// The plane's mean bunching over the mission.
    pub mean_bunching: f64,
    /// The plane's highest bunching once it has spread. It is `None` if the plane never spreads.
    pub worst_bunching: Option<f64>,
    /// The mean bunching of the same number of satellites at random phases.
    pub random_bunching: f64,
    /// The plane's mean bunching in each year, with years counted from the mission's start.
    pub bunching_by_year: Vec<f64>,
}

/// How well one service is served, from the last launch to the end of the mission.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServiceSpreading {
    /// The service's name.
    pub name: String,
    /// The simulated availability from the last launch to the end of the mission.
    pub availability: f64,
    /// The ten days in a row in which the service is served worst.
    pub worst_ten_days: WorstDays,
}
