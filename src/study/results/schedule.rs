//! A plan by year and by step.

use serde::Serialize;

use crate::numeric::{quantile, sorted};

#[derive(Debug, Clone, Serialize)]
pub struct Year {
    pub start: String,
    pub launches: u64,
    pub satellites: u64,
    pub cost: f64,
}

/// The system at the end of a step, when it is weakest.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// ISO 8601.
    pub start: String,
    /// The date that the figures are for.
    pub end: String,
    pub(crate) end_s: f64,
    /// The satellites that go up at its start.
    pub launched: u64,
    /// The mean number that work.
    pub expected_satellites: f64,
    pub(crate) simulated_satellites: Option<Band>,
    /// In the problem's order.
    pub services: Vec<StepService>,
}

/// One service at the end of a step.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct StepService {
    /// The service's name.
    pub name: String,
    /// `None` where the service is not due.
    pub required: Option<f64>,
    /// Its availability by the model.
    pub predicted: f64,
    /// `None` without a simulation.
    pub simulated: Option<Band>,
}

/// A figure over the simulated missions.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Band {
    /// The mean.
    pub mean: f64,
    /// One mission in twenty is lower.
    pub p05: f64,
    /// The median.
    pub median: f64,
    /// One in twenty is higher.
    pub p95: f64,
}

impl Band {
    pub(crate) fn of(values: impl Iterator<Item = f64>) -> Self {
        let values = sorted(values);
        let [p05, median, p95] = [0.05, 0.5, 0.95].map(|share| quantile(&values, share));
        Self { mean: values.iter().sum::<f64>() / values.len() as f64, p05, median, p95 }
    }
}

/// The service once a launch is up, without any that come after it.
#[derive(Debug, Clone, Serialize)]
pub struct Growth {
    /// Its place in the manifest, from zero.
    pub launch: usize,
    /// That have been launched so far.
    pub satellites: u64,
    /// The end of the first step in which all its satellites serve.
    pub date: String,
    /// The availability of each service then.
    pub predicted: Vec<f64>,
}

/// How a single mission can go, where the plan holds as a mean over missions.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Risk {
    /// For each service; empty without a simulation.
    pub services: Vec<MissionShare>,
    pub all_services: Option<MissionShare>,
    pub worst_launch: Option<WorstLaunch>,
    /// With reflights: what a mission costs in all, undiscounted.
    pub cost: Option<Band>,
    pub reflight_wait: Option<ReflightWait>,
}

/// The longest that a service falls short after one launch is lost, if its first reflight succeeds.
#[derive(Debug, Clone, Default, Serialize)]
pub struct ReflightWait {
    pub wait_s: f64,
    /// Its place in the manifest, from zero. `None`, as the service is, if nothing has to wait.
    pub launch: Option<usize>,
    pub service: Option<String>,
}

/// The share of the simulated missions that meet a service in every step in which it is due.
#[derive(Debug, Clone, Serialize)]
pub struct MissionShare {
    pub missions_meeting: f64,
    pub missions_meeting_ci: [f64; 2],
}

/// The launch whose loss leaves the least margin, with the service and the step's end at which it
/// does.
#[derive(Debug, Clone, Serialize)]
pub struct WorstLaunch {
    /// Its place in the manifest, from zero.
    pub launch: usize,
    pub service: String,
    pub date: String,
    pub planned: f64,
    /// If it is lost.
    pub predicted: f64,
}
