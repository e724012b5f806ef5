//! The results of a simulation: each service's simulated figures, and how the trials were run.

use serde::Serialize;

/// The simulated figures of one service.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Simulated {
    /// The availability as the requirement counts it, as a mean over the trials.
    pub availability: f64,
    /// The 99% confidence interval of `availability`, as its lower and its upper limit. It is
    /// `None` after a single random trial.
    pub availability_ci: Option<[f64; 2]>,
    /// The instantaneous coverage: the availability without `max_wait` or `guard`.
    pub plain_availability: f64,
    /// How the availability differs from one deployment to another.
    pub deployments: Deployments,
    /// The number of outages that began, in all the trials together.
    pub outages: u64,
    /// The mean number of outages that begin in a day.
    pub outages_per_day: f64,
    /// The mean length of an outage: the time out, divided by the number of outages that began. It
    /// is `None` if none began.
    pub mean_outage_s: Option<f64>,
    /// The 99% confidence interval of `mean_outage_s`, as its lower and its upper limit.
    pub mean_outage_ci_s: Option<[f64; 2]>,
    /// The median length of the outages that lie wholly inside the window. It is `None` if there
    /// are none.
    pub median_outage_s: Option<f64>,
    /// The 95th percentile of the length of the outages that lie wholly inside the window. It is
    /// `None` if there are none.
    pub p95_outage_s: Option<f64>,
    /// The longest outage in any trial, as far as it lies inside the window.
    pub max_outage_s: f64,
    /// The mean time from the end of one outage to the start of the next.
    pub mean_uptime_s: Option<f64>,
    /// The figures of the gaps as means across a region. The other lengths here are for one point
    /// of the region.
    pub across_region: Option<GapsAcross>,
    /// The wait for service, if the service has a `max_wait`.
    pub wait: Option<Wait>,
    /// The median position dilution of precision (PDOP). It is `None` unless the service has a
    /// limit on DOP, and a position fix for half of the time.
    pub median_pdop: Option<f64>,
    /// The PDOP that is not exceeded for 95% of the time. It is `None` unless the service has a
    /// limit on DOP, and a position fix for that share of the time.
    pub p95_pdop: Option<f64>,
    /// The distribution of the lengths of outages, at several multiples of their mean.
    pub outage_lengths: Vec<LengthShare>,
    /// What the service loses to other services, if satellites have a `capacity`.
    pub contention: Option<Contention>,
    /// What each of the service's relays saves.
    pub relays: Vec<RelayShare>,
    /// The figures within the service's `busy_hours`, if it has any.
    pub busy_hours: Option<Busy>,
    /// The daily volume of data through one antenna that follows the best satellite, if the
    /// service's radios have modems.
    pub bytes_per_day: Option<f64>,
    /// The standard error of `bytes_per_day`.
    pub bytes_per_day_error: Option<f64>,
}

/// The simulated gaps between a region's looks or contacts.
///
/// Each figure is worked out place by place, and then averaged across the region. A length is
/// `None` if there were no gaps, or if some place had none from which it can be measured.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct GapsAcross {
    /// The number of gaps that begin in a day.
    pub per_day: f64,
    /// The mean length of a gap: the time out, divided by the number of gaps that began.
    pub mean_s: Option<f64>,
    /// The median length of a gap.
    pub median_s: Option<f64>,
    /// The 95th percentile of a gap's length.
    pub p95_s: Option<f64>,
    /// The longest gap of a deployment, as a mean over deployments.
    pub longest_s: Option<f64>,
}

/// The simulated wait for service, counted from a random instant.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Wait {
    /// The mean wait. It is `None` if some deployment never gave service.
    pub mean_s: Option<f64>,
    /// The 95th percentile of the wait. It is `None` if more than one wait in twenty did not end
    /// within its trial.
    pub p95_s: Option<f64>,
    /// The longest wait that was seen. A wait that the end of its trial cuts short counts up to
    /// there.
    pub longest_s: f64,
}

/// How a service's availability differs from one simulated deployment to another.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Deployments {
    /// The lowest availability of any deployment.
    pub worst: f64,
    /// The 5th percentile: one deployment in twenty has this availability or less.
    pub p05: f64,
    /// The median availability of the deployments.
    pub median: f64,
    /// The 95th percentile: nineteen deployments in twenty have this availability or less.
    pub p95: f64,
    /// The highest availability of any deployment.
    pub best: f64,
    /// The share of deployments that meet all of the service's requirements.
    pub meeting: f64,
    /// The share of deployments that keep to `max_outage`, if the service has one.
    pub within_max_outage: Option<f64>,
}

/// One point of the distribution of the lengths of outages.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LengthShare {
    /// The length that the outages are compared with.
    pub longer_than_s: f64,
    /// The share of the simulated outages that last longer than `longer_than_s`.
    pub share: f64,
    /// The share that an exponential distribution with the simulated mean would give: exp(−length /
    /// mean). Rinehart and Robbins (1962, section 4.3) give this approximation for random orbits.
    pub exponential: f64,
}

/// What a service loses to other services that compete for the same satellites.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Contention {
    /// The availability that the service would have with the satellites to itself, and without
    /// relays.
    pub availability_alone: f64,
    /// The share of time in which the service is out only because other services hold the
    /// satellites.
    pub lost: f64,
    /// The mean number of times a day that the service is moved from one satellite to another.
    pub handovers_per_day: f64,
}

/// What one relay station saves a service. The shares are `None` if the direct path had no outage.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RelayShare {
    /// The name of the relay station.
    pub station: String,
    /// The share of the direct path's outages that this relay bridges from end to end, and that no
    /// relay listed before it does.
    pub outages_saved: Option<f64>,
    /// The share of the direct path's time out that this relay would bridge by itself.
    pub time_saved: Option<f64>,
}

/// The simulated figures of a service within its busy hours.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Busy {
    /// The start and the end of each busy period, in hours of the day, UTC.
    pub hours: Vec<(f64, f64)>,
    /// The availability within the busy hours. It is `None` if the window contains none of them.
    pub availability: Option<f64>,
    /// The mean number of outages a day that begin within the busy hours.
    pub outages_per_day: f64,
}

/// How a design was simulated.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SimulationRun {
    /// The start of the simulation's window, in ISO 8601 and UTC.
    pub start: String,
    /// The length of the window that each trial simulates.
    pub duration_s: f64,
    /// The number of deployments that were simulated.
    pub trials: usize,
    /// The seed of the random numbers. The same seed gives the same result.
    pub seed: u64,
    /// The confidence level of the intervals in the report.
    pub confidence: f64,
    /// Whether the trials differ. It is false if nothing is left to chance, and one trial is then
    /// enough.
    pub random: bool,
    /// The share of deployments that must meet every requirement, if the problem sets one.
    pub deployment_share: Option<f64>,
    /// The share of the simulated deployments that meet every requirement. It is `None` for a plan.
    pub deployments_meeting_all: Option<f64>,
}
