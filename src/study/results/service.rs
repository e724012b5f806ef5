//! What a service asks for and what it gets.

use serde::Serialize;

use crate::problem::{Requirement, Target};
use crate::verdict::{Ruling, Verdict};

/// One service: what it asks for and what it gets.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServiceReport {
    /// The service's name.
    pub name: String,
    /// The availability that it requires; 0 if it only limits the mean outage.
    pub required: f64,
    /// The share of satellites to spare: log(predicted outage) / log(allowed outage) − 1, or else
    /// `max_mean_outage` / mean outage − 1 if that is less. `None` if either outage is zero.
    pub margin: Option<f64>,
    /// Rests on the simulation, or without one on the prediction.
    pub verdict: Verdict,
    pub(crate) missed: Vec<Requirement>,
    /// What the two above are made from.
    #[serde(skip)]
    pub(crate) ruling: Ruling,
    #[serde(skip)]
    pub(crate) basis: Basis,
    /// Whether the design would miss it with one group fewer.
    pub(crate) binding: Option<bool>,
    pub(crate) paths: u32,
    pub(crate) max_wait_s: Option<f64>,
    pub(crate) max_revisit_s: Option<f64>,
    pub(crate) deliver_to: Vec<String>,

    pub(crate) has_dop_limit: bool,
    /// Its looks are instants, so it has no instantaneous coverage to speak of.
    #[serde(skip)]
    pub(crate) is_radar: bool,
    pub(crate) guard_s: Option<f64>,
    pub(crate) max_mean_outage_s: Option<f64>,
    pub(crate) max_outage_s: Option<f64>,
    /// In a plan, the end of the step that these figures are for: the one with the worst verdict,
    /// or else the tightest.
    pub(crate) date: Option<String>,
    pub(crate) region: Option<RegionReport>,
    /// Where coverage is continuous.
    pub(crate) lowest_elevation: Option<LowestElevation>,
    /// The mean over deployments, on the direct path and without contention.
    pub predicted: Predicted,
    /// `None` without a simulation.
    pub simulated: Option<Simulated>,
}

impl ServiceReport {
    pub(crate) fn set_ruling(&mut self, ruling: &Ruling) {
        (self.verdict, self.missed, self.ruling) =
            (ruling.verdict(), ruling.missed.clone(), ruling.clone());
    }
}

/// Where and when a service's figures hold.
#[derive(Debug, Clone, Copy)]
pub struct Basis {
    pub target: Target,
    pub at_s: f64,
    /// The outage that the design was sized for, if it was.
    pub allowed: Option<f64>,
    /// Whatever a simulation then shows.
    pub is_predicted_to_miss: bool,
}

/// The lowest elevation at which a place ever has to use a satellite, if it always takes the
/// highest.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct LowestElevation {
    /// Proved, at every instant and every point.
    pub at_least_deg: f64,
    /// A gap opens with the mask at this.
    pub below_deg: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct RegionReport {
    pub worst_lat_deg: f64,
    pub worst_lon_deg: f64,
    pub mean_availability: Option<f64>,
    pub worst_mean_outage_s: Option<f64>,
    /// Where the mean outage is longest, if that is not at the worst point.
    pub longest_outage_lat_deg: Option<f64>,
    pub longest_outage_lon_deg: Option<f64>,
    pub simulated_lat_deg: Option<f64>,
    pub simulated_lon_deg: Option<f64>,
    pub spacing_deg: f64,
}

/// A service by the model.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Predicted {
    /// As the requirement counts it. It is 1 only where that is proved, and NaN (`null` in JSON)
    /// where the time limit came first.
    pub availability: f64,
    /// With limits on DOP it is sampled, and may be this far off, at 99% confidence.
    pub(crate) sampling_error: Option<f64>,
    /// Without the allowance of `max_wait`.
    pub(crate) plain_availability: f64,
    /// `None` if there is no outage, or no end to it.
    pub mean_outage_s: Option<f64>,
    /// The mean time from the end of one outage to the next.
    pub mean_uptime_s: Option<f64>,
    pub(crate) after_satellite_loss: Option<f64>,
    pub(crate) after_plane_loss: Option<f64>,
    /// Where failures rule out an availability of 1: a lower bound on the chance that there is
    /// still no outage.
    pub(crate) chance_continuous: Option<f64>,
}

/// A service in the simulation.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Simulated {
    /// The mean over trials, as the requirement counts it.
    pub availability: f64,
    /// Its 99% confidence interval; `None` from a single random trial.
    pub availability_ci: Option<[f64; 2]>,
    /// Without `max_wait` or `guard`.
    pub(crate) plain_availability: f64,
    pub(crate) deployments: Deployments,
    /// How many began, in all the trials together.
    pub outages: u64,
    pub(crate) outages_per_day: f64,
    /// Time out over outages begun; `None` if none began.
    pub mean_outage_s: Option<f64>,
    pub(crate) mean_outage_ci_s: Option<[f64; 2]>,
    pub(crate) median_outage_s: Option<f64>,
    pub(crate) p95_outage_s: Option<f64>,
    /// The longest in any trial.
    pub max_outage_s: f64,
    pub(crate) mean_uptime_s: Option<f64>,
    /// Where the service has a `max_wait`.
    pub(crate) wait: Option<Wait>,
    /// Where the service has a limit on DOP, and a fix for that much of the time.
    pub(crate) median_pdop: Option<f64>,
    pub(crate) p95_pdop: Option<f64>,
    pub(crate) outage_lengths: Vec<LengthShare>,
    pub(crate) contention: Option<Contention>,
    pub(crate) relays: Vec<RelayShare>,
    pub(crate) busy_hours: Option<Busy>,
}

/// For service, from a random instant.
#[derive(Debug, Clone, Serialize)]
pub struct Wait {
    /// `None` if some deployment was never in service.
    pub mean_s: Option<f64>,
    /// `None` if one in twenty was not.
    pub p95_s: Option<f64>,
    /// The longest seen; one that the flight's end cuts counts up to there.
    pub longest_s: f64,
}

/// The availability of single deployments.
#[derive(Debug, Clone, Serialize)]
pub struct Deployments {
    pub worst: f64,
    pub p05: f64,
    pub median: f64,
    pub p95: f64,
    pub best: f64,
    /// The share that meet all of the service's requirements.
    pub meeting: f64,
    pub within_max_outage: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct LengthShare {
    pub longer_than_s: f64,
    pub share: f64,
    /// By the exponential law with the simulated mean.
    pub exponential: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Contention {
    pub availability_alone: f64,
    pub lost: f64,
    pub handovers_per_day: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct RelayShare {
    pub station: String,
    /// Of the direct outages: those that it bridges from end to end, and no relay before it does.
    pub outages_saved: Option<f64>,
    /// Of the time that the direct path is out: what it would bridge alone.
    pub time_saved: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Busy {
    /// From and to, UTC.
    pub hours: Vec<(f64, f64)>,
    pub availability: Option<f64>,
    pub outages_per_day: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct SimulationRun {
    pub start: String,
    pub duration_s: f64,
    pub trials: usize,
    pub seed: u64,
    pub confidence: f64,
    /// False where nothing is left to chance, so that one trial tells all.
    pub random: bool,
    pub deployment_share: Option<f64>,
    pub deployments_meeting_all: Option<f64>,
}
