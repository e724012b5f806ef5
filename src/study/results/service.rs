//! What a service asks for and what it gets.

use serde::Serialize;

use super::data::{DemandReport, LinkBudget};
use crate::problem::{Method, Requirement, Statistic, Target};
use crate::verdict::{Ruling, Verdict};

/// One service: what it asks for and what it gets.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServiceReport {
    /// The service's name.
    pub name: String,
    /// The availability that it requires; 0 if it only limits the lengths of outages.
    pub required: f64,
    /// The share of satellites to spare: log(predicted outage) / log(allowed outage) − 1, or else
    /// a limit on their length over that length − 1 if that is less. `None` if either outage is zero.
    pub margin: Option<f64>,
    /// Rests on the simulation, or without one on the prediction.
    pub verdict: Verdict,
    /// What stands behind the verdict.
    pub method: Method,
    pub(crate) missed: Vec<Requirement>,
    /// What the two above are made from.
    #[serde(skip)]
    pub(crate) ruling: Ruling,
    #[serde(skip)]
    pub(crate) basis: Basis,
    /// Whether the design would miss it with one group fewer.
    pub binding: Option<bool>,
    /// The satellites that it needs at once.
    pub paths: u32,
    /// The wait that it allows.
    pub max_wait_s: Option<f64>,
    /// The same, if it was asked for as a revisit.
    pub max_revisit_s: Option<f64>,
    /// The stations that take its data.
    pub deliver_to: Vec<String>,
    /// The time that a look may take to reach one.
    pub max_latency_s: Option<f64>,
    /// The least volume that it asks for.
    pub min_bytes_per_day: Option<f64>,
    /// With a demand, its availability is the share of that which is carried.
    pub demand: Option<DemandReport>,
    /// For each of its radios and each of the design's altitudes.
    pub link_budgets: Vec<LinkBudget>,
    /// Its limits on the mean, the median or the longest outage, with their figures.
    pub length_limits: Vec<LengthReport>,
    #[serde(skip)]
    pub(crate) pass_name: PassName,
    /// The keys that its predicted availability leaves out.
    #[serde(skip)]
    pub(crate) unpredicted: Vec<Requirement>,
    pub(crate) has_dop_limit: bool,
    /// Its looks are instants, so it has no instantaneous coverage to speak of.
    #[serde(skip)]
    pub(crate) is_radar: bool,
    /// The time before an outage that counts as out.
    pub guard_s: Option<f64>,
    /// Its limit on the mean outage or revisit.
    pub max_mean_outage_s: Option<f64>,
    /// Its limit on the longest outage.
    pub max_outage_s: Option<f64>,
    /// In a plan, the end of the step that these figures are for: the one with the worst verdict,
    /// or else the tightest.
    pub date: Option<String>,
    /// Where its region is served worst, and how well as a whole.
    pub region: Option<RegionReport>,
    /// Where coverage is continuous.
    pub lowest_elevation: Option<LowestElevation>,
    /// The mean over deployments, on the direct path and without contention.
    pub predicted: Predicted,
    /// `None` without a simulation.
    pub simulated: Option<Simulated>,
}

/// What a report calls the times in which a service is served.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PassName {
    /// It is served most of the time, or waits, so the report speaks of outages or of waits.
    None,
    Contact,
    Look,
}

/// A limit on how long a service's outages, or the gaps between its looks, are.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LengthReport {
    /// The key that sets it, such as `max_mean_revisit`.
    pub key: &'static str,
    #[serde(skip)]
    pub(crate) statistic: Statistic,
    /// The most that is allowed.
    pub limit_s: f64,
    /// At the worst point, or as the mean across the region if that is asked for. `None` if it is
    /// endless.
    pub predicted_s: Option<f64>,
    /// Where the prediction comes from flights, it may be this far off, at 99% confidence.
    pub sampling_error_s: Option<f64>,
    /// The same in the simulation.
    pub simulated_s: Option<f64>,
    /// Its 99% confidence interval.
    pub simulated_ci_s: Option<[f64; 2]>,
}

/// The gaps between looks or contacts. Each figure is the mean, across a region, of its places' own.
/// It is `None` if some place had no gap that shows it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct GapsAcross {
    /// How many begin in a day.
    pub per_day: f64,
    /// The time out over the gaps begun.
    pub mean_s: Option<f64>,
    /// Half of the gaps are no longer.
    pub median_s: Option<f64>,
    /// Nineteen in twenty are no longer.
    pub p95_s: Option<f64>,
    /// The longest of a deployment, as a mean over deployments.
    pub longest_s: Option<f64>,
}

impl ServiceReport {
    /// The keys of the requirements that it misses.
    pub fn missed(&self) -> Vec<&'static str> {
        self.missed.iter().map(|requirement| requirement.key()).collect()
    }

    /// Whether it is judged by the mean across its region.
    pub(crate) fn is_averaged(&self) -> bool {
        self.region.as_ref().is_some_and(|region| region.across == "mean")
    }

    /// The one with least to spare, if nothing else is asked for.
    pub(crate) fn deciding_limit(&self) -> Option<&LengthReport> {
        let strain = |own: &&LengthReport| own.predicted_s.unwrap_or(f64::INFINITY) / own.limit_s;
        let limits = self.length_limits.iter().filter(|_| self.required == 0.0);
        limits.max_by(|a, b| strain(a).total_cmp(&strain(b)))
    }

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
#[non_exhaustive]
pub struct LowestElevation {
    /// Proved, at every instant and every point.
    pub at_least_deg: f64,
    /// A gap opens with the mask at this.
    pub below_deg: f64,
}

/// A service's region.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RegionReport {
    /// `"worst"` or `"mean"`: what the requirements hold for.
    pub across: &'static str,
    /// The predicted availability at the worst point.
    pub worst_availability: f64,
    /// The point with the least availability.
    pub worst_lat_deg: f64,
    /// Its longitude.
    pub worst_lon_deg: f64,
    /// By area, or by the region's weights.
    pub mean_availability: Option<f64>,
    /// The longest mean outage anywhere, where the service limits that.
    pub worst_mean_outage_s: Option<f64>,
    /// Where the mean outage is longest, if that is not at the worst point.
    pub longest_outage_lat_deg: Option<f64>,
    /// Its longitude.
    pub longest_outage_lon_deg: Option<f64>,
    /// The point that the simulation flies past.
    pub simulated_lat_deg: Option<f64>,
    /// Its longitude.
    pub simulated_lon_deg: Option<f64>,
    /// Of its grid.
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
    pub sampling_error: Option<f64>,
    /// Without the allowance of `max_wait`.
    pub plain_availability: f64,
    /// `None` if there is no outage, or no end to it.
    pub mean_outage_s: Option<f64>,
    /// The mean time from the end of one outage to the next.
    pub mean_uptime_s: Option<f64>,
    /// The availability after the worst loss of one satellite.
    pub after_satellite_loss: Option<f64>,
    /// The same for one plane.
    pub after_plane_loss: Option<f64>,
    /// Where failures rule out an availability of 1: a lower bound on the chance that there is
    /// still no outage.
    pub chance_continuous: Option<f64>,
    /// Through one antenna that follows the best satellite, if the service's radios have modems.
    pub bytes_per_day: Option<f64>,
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
    pub plain_availability: f64,
    /// How single deployments differ.
    pub deployments: Deployments,
    /// How many began, in all the trials together.
    pub outages: u64,
    /// How many begin in a day.
    pub outages_per_day: f64,
    /// Time out over outages begun; `None` if none began.
    pub mean_outage_s: Option<f64>,
    /// Its 99% confidence interval.
    pub mean_outage_ci_s: Option<[f64; 2]>,
    /// Half of the whole outages are no longer.
    pub median_outage_s: Option<f64>,
    /// Nineteen in twenty are no longer.
    pub p95_outage_s: Option<f64>,
    /// The longest in any trial.
    pub max_outage_s: f64,
    /// The mean time from the end of one outage to the next.
    pub mean_uptime_s: Option<f64>,
    /// For a region. The other lengths are those at one point of it.
    pub across_region: Option<GapsAcross>,
    /// Where the service has a `max_wait`.
    pub wait: Option<Wait>,
    /// Where the service has a limit on DOP, and a fix for that much of the time.
    pub median_pdop: Option<f64>,
    /// It is no higher for 95% of the time.
    pub p95_pdop: Option<f64>,
    /// The distribution of their lengths.
    pub outage_lengths: Vec<LengthShare>,
    /// Where satellites have a capacity.
    pub contention: Option<Contention>,
    /// What each relay saves.
    pub relays: Vec<RelayShare>,
    /// Where the service has such.
    pub busy_hours: Option<Busy>,
    /// Through one antenna that follows the best satellite, if the service's radios have modems.
    pub bytes_per_day: Option<f64>,
    /// The standard error of that.
    pub bytes_per_day_error: Option<f64>,
}

/// For service, from a random instant.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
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
#[non_exhaustive]
pub struct Deployments {
    /// The lowest of any.
    pub worst: f64,
    /// One in twenty has this or less.
    pub p05: f64,
    /// Half have this or less.
    pub median: f64,
    /// Nineteen in twenty have this or less.
    pub p95: f64,
    /// The highest of any.
    pub best: f64,
    /// The share that meet all of the service's requirements.
    pub meeting: f64,
    /// The share that keep to `max_outage`.
    pub within_max_outage: Option<f64>,
}

/// One point of the distribution of the lengths of outages.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LengthShare {
    /// A length.
    pub longer_than_s: f64,
    /// Of the outages that are longer.
    pub share: f64,
    /// By the exponential law with the simulated mean.
    pub exponential: f64,
}

/// What a service loses to the others.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Contention {
    /// With the sky to itself.
    pub availability_alone: f64,
    /// The share of time that the others take from it.
    pub lost: f64,
    /// From one satellite to another.
    pub handovers_per_day: f64,
}

/// What one relay saves.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RelayShare {
    /// Its name.
    pub station: String,
    /// Of the direct outages: those that it bridges from end to end, and no relay before it does.
    pub outages_saved: Option<f64>,
    /// Of the time that the direct path is out: what it would bridge alone.
    pub time_saved: Option<f64>,
}

/// A service in its busy hours.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Busy {
    /// From and to, UTC.
    pub hours: Vec<(f64, f64)>,
    /// Within those hours.
    pub availability: Option<f64>,
    /// Of those that begin in them.
    pub outages_per_day: f64,
}

/// How a design was simulated.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SimulationRun {
    /// Of the window, in UTC.
    pub start: String,
    /// Of the window.
    pub duration_s: f64,
    /// The deployments that were flown.
    pub trials: usize,
    /// The same seed gives the same result.
    pub seed: u64,
    /// Of its intervals.
    pub confidence: f64,
    /// False where nothing is left to chance, so that one trial tells all.
    pub random: bool,
    /// The share of deployments that must meet every requirement.
    pub deployment_share: Option<f64>,
    /// The share that do.
    pub deployments_meeting_all: Option<f64>,
}
