//! A plan by year and by step.

use serde::Serialize;

use crate::numeric::{quantile, sorted};

/// One year of a plan.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Year {
    /// Its first day.
    pub start: String,
    /// How many are flown in it.
    pub launches: u64,
    /// How many they carry.
    pub satellites: u64,
    /// Of those satellites and launches.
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
    /// Its end, from the start of the mission.
    pub end_s: f64,
    /// The satellites that go up at its start.
    pub launched: u64,
    /// The mean number that work.
    pub expected_satellites: f64,
    /// How many work at its end, over the simulated missions.
    pub simulated_satellites: Option<Band>,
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
#[non_exhaustive]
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
#[non_exhaustive]
pub struct Risk {
    /// For each service; empty without a simulation.
    pub services: Vec<MissionShare>,
    /// The share of missions that meet every service.
    pub all_services: Option<MissionShare>,
    /// The launch whose loss does most harm.
    pub worst_launch: Option<WorstLaunch>,
    /// With reflights: what a mission costs in all, undiscounted.
    pub cost: Option<Band>,
    /// The longest shortfall after one lost launch.
    pub reflight_wait: Option<ReflightWait>,
}

/// The longest that a service falls short after one launch is lost, if its first reflight succeeds.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct ReflightWait {
    /// How long the service falls short.
    pub wait_s: f64,
    /// Its place in the manifest, from zero. `None`, as the service is, if nothing has to wait.
    pub launch: Option<usize>,
    /// Its name.
    pub service: Option<String>,
}

/// The share of the simulated missions that meet a service in every step in which it is due.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MissionShare {
    /// The share that meet it in every step in which it is due.
    pub missions_meeting: f64,
    /// Its 99% confidence interval.
    pub missions_meeting_ci: [f64; 2],
}

/// The launch whose loss leaves the least margin, with the service and the step's end at which it
/// does.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WorstLaunch {
    /// Its place in the manifest, from zero.
    pub launch: usize,
    /// The name of the service that suffers most.
    pub service: String,
    /// When it does.
    pub date: String,
    /// Its availability then, as planned.
    pub planned: f64,
    /// If it is lost.
    pub predicted: f64,
}
