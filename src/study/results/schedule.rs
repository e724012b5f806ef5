//! The results that only a plan has: its years, its steps and its risks.

use serde::Serialize;

use crate::numeric::{quantile, sorted};

/// What a plan launches and spends in one year of the mission.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Year {
    /// The year's first day, in ISO 8601.
    pub start: String,
    /// The number of launches in the year. It is 0 in a problem without vehicles.
    pub launches: u64,
    /// The number of satellites that are launched in the year.
    pub satellites: u64,
    /// The cost of the year's satellites and launches.
    pub cost: f64,
}

/// One step of a plan. Its figures are for the end of the step, when the system is weakest.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The date on which the step starts, in ISO 8601.
    pub start: String,
    /// The date on which the step ends, in ISO 8601. The figures are for this date.
    pub end: String,
    /// The time from the start of the mission to the end of the step.
    pub end_s: f64,
    /// The number of satellites that are launched at the start of the step.
    pub launched: u64,
    /// The mean number of satellites that work at the end of the step, including spares and
    /// satellites that were in orbit already.
    pub expected_satellites: f64,
    /// The number of satellites that work at the end of the step, over the simulated missions. It
    /// is `None` without a simulation.
    pub simulated_satellites: Option<Band>,
    /// Each service at the end of the step, in the problem's order.
    pub services: Vec<StepService>,
}

/// One service at the end of a step.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct StepService {
    /// The service's name.
    pub name: String,
    /// The availability that the service requires. It is `None` if the service is not due in this
    /// step.
    pub required: Option<f64>,
    /// The predicted availability.
    pub predicted: f64,
    /// The availability over the simulated missions. It is `None` without a simulation.
    pub simulated: Option<Band>,
}

/// The mean and the spread of a figure over the simulated missions.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Band {
    /// The mean over the missions.
    pub mean: f64,
    /// The 5th percentile: one mission in twenty has a lower figure.
    pub p05: f64,
    /// The median over the missions.
    pub median: f64,
    /// The 95th percentile: one mission in twenty has a higher figure.
    pub p95: f64,
}

impl Band {
    pub(crate) fn of(values: impl Iterator<Item = f64>) -> Self {
        let values = sorted(values);
        let [p05, median, p95] = [0.05, 0.5, 0.95].map(|share| quantile(&values, share));
        Self { mean: values.iter().sum::<f64>() / values.len() as f64, p05, median, p95 }
    }
}

/// The service that a plan gives once one launch is up, without any of the later launches.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Growth {
    /// The launch's index in [`Report::launches`](crate::Report::launches).
    pub launch: usize,
    /// The number of satellites that have been launched so far, including those of this launch.
    pub satellites: u64,
    /// The date that the figures are for, in ISO 8601. It is the end of the first step throughout
    /// which all the launch's satellites serve.
    pub date: String,
    /// The predicted availability of each service on that date, in the problem's order.
    pub predicted: Vec<f64>,
}

/// How a single mission can turn out. A plan meets its requirements only as a mean over missions.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Risk {
    /// The share of missions that meet each service, in the problem's order. The list is empty
    /// without a simulation.
    pub services: Vec<MissionShare>,
    /// The share of missions that meet every service. It is `None` without a simulation.
    pub all_services: Option<MissionShare>,
    /// The launch whose loss does most harm. It is `None` without vehicles, if no loss does harm,
    /// or if it was not worked out.
    pub worst_launch: Option<WorstLaunch>,
    /// What a mission costs with its reflights, undiscounted. It is `None` for a plan without
    /// reflights.
    pub cost: Option<Band>,
    /// The longest that a service falls short after one lost launch. It is `None` for a plan
    /// without reflights, or if it was not worked out.
    pub reflight_wait: Option<ReflightWait>,
}

/// The longest that a service falls short after one launch is lost, if its first reflight succeeds.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct ReflightWait {
    /// The total length of the steps in which the service falls short.
    pub wait_s: f64,
    /// The lost launch's index in [`Report::launches`](crate::Report::launches). It is `None` if no
    /// loss makes any service fall short.
    pub launch: Option<usize>,
    /// The name of the service that falls short. It is `None` if no loss makes any service fall
    /// short.
    pub service: Option<String>,
}

/// The share of the simulated missions that meet a service, or all the services.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MissionShare {
    /// The share of missions that meet the requirements in every step in which they are due.
    pub missions_meeting: f64,
    /// The 99% confidence interval of `missions_meeting`, as its lower and its upper limit.
    pub missions_meeting_ci: [f64; 2],
}

/// The launch whose loss leaves the least margin, with the service and the date at which the margin
/// is least.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WorstLaunch {
    /// The launch's index in [`Report::launches`](crate::Report::launches).
    pub launch: usize,
    /// The name of the service that suffers most.
    pub service: String,
    /// The end of the step in which the service suffers most, in ISO 8601.
    pub date: String,
    /// The service's predicted availability on that date, as planned.
    pub planned: f64,
    /// The service's predicted availability on that date, if the launch is lost.
    pub predicted: f64,
}
