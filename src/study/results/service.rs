//! The results for one service: what it requires, its verdict, and its predicted figures.

use serde::Serialize;

use super::data::{DemandReport, LinkBudget};
use super::simulated::Simulated;
use crate::problem::{Method, Requirement, Statistic, Target};
use crate::verdict::{Ruling, Verdict};

/// One service: what it requires, and what the design gives it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServiceReport {
    /// The service's name.
    pub name: String,
    /// The availability that the service requires. It is 0 if the service only limits the lengths
    /// of its outages.
    pub required: f64,
    /// Roughly the share of satellites that the service has to spare, by the prediction. It is
    /// negative if the service is predicted to miss.
    ///
    /// The margin is log(predicted outage) / log(allowed outage) − 1. With a limit on the length of
    /// outages, it is limit / predicted length − 1 if that is less. It is `None` if the service
    /// must never be out, or if the formula gives no finite number.
    pub margin: Option<f64>,
    /// Whether the service is met. The verdict rests on the simulation, or without one on the
    /// prediction.
    pub verdict: Verdict,
    /// Whether the verdict comes from a proof, an estimate or a simulation.
    pub method: Method,
    /// The requirements that are shown not to hold.
    pub(crate) missed: Vec<Requirement>,
    /// The ruling from which `verdict` and `missed` are taken.
    #[serde(skip)]
    pub(crate) ruling: Ruling,
    #[serde(skip)]
    pub(crate) basis: Basis,
    /// Whether the service drives the design, which would miss it with one group fewer. It is
    /// `None` if that was not worked out.
    pub binding: Option<bool>,
    /// The number of satellites that the service needs at once.
    pub paths: u32,
    /// The longest wait for a satellite that still counts as served, if the service allows a wait.
    pub max_wait_s: Option<f64>,
    /// The longest gap between looks that is allowed, if the wait was asked for as a `max_revisit`.
    pub max_revisit_s: Option<f64>,
    /// The names of the stations to which the service's data is delivered.
    pub deliver_to: Vec<String>,
    /// The longest that the data of a look may take to reach a station, if the service limits that.
    pub max_latency_s: Option<f64>,
    /// The least daily volume of data that the service asks for, if it asks for one.
    pub min_bytes_per_day: Option<f64>,
    /// The service's demand, if it has one. Its availability is then the share of the demand that
    /// is carried.
    pub demand: Option<DemandReport>,
    /// The link budgets of each of the service's radios, at the design's lowest and highest apogee.
    pub link_budgets: Vec<LinkBudget>,
    /// The service's limits on the mean, the median or the longest outage, each with its figures.
    pub length_limits: Vec<LengthReport>,
    #[serde(skip)]
    pub(crate) pass_name: PassName,
    /// The requirements that the predicted availability leaves out.
    #[serde(skip)]
    pub(crate) unpredicted: Vec<Requirement>,
    pub(crate) has_dop_limit: bool,
    /// Whether the service is a radar's. Its looks are instants, so it has no instantaneous
    /// coverage to report.
    #[serde(skip)]
    pub(crate) is_radar: bool,
    /// The time before each outage that also counts as out, if the service has a `guard`.
    pub guard_s: Option<f64>,
    /// The service's limit on the mean outage or the mean revisit, if it has one.
    pub max_mean_outage_s: Option<f64>,
    /// The service's limit on the longest outage, if it has one.
    pub max_outage_s: Option<f64>,
    /// In a plan, the date that the figures are for, in ISO 8601. It is the end of the step with
    /// the worst verdict, or else of the tightest step.
    pub date: Option<String>,
    /// For a service over a region, where it is served worst and how well it is served as a whole.
    pub region: Option<RegionReport>,
    /// The lowest elevation at which a satellite ever has to be used. It is worked out only where
    /// coverage is continuous.
    pub lowest_elevation: Option<LowestElevation>,
    /// The predicted figures. They are means over deployments, without relays and without
    /// contention.
    pub predicted: Predicted,
    /// The simulated figures. They are `None` without a simulation.
    pub simulated: Option<Simulated>,
}

/// What a report calls the times in which a service is served.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PassName {
    /// The report speaks of outages or of waits, and not of the passes between them.
    None,
    /// The service is out most of the time, so the report speaks of its contacts.
    Contact,
    /// The service is an imager's, so the report speaks of its looks.
    Look,
}

/// A limit on the length of a service's outages, or of the gaps between its looks, with the figures
/// that must keep to it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LengthReport {
    /// The key that sets the limit, such as `max_mean_revisit`.
    pub key: &'static str,
    #[serde(skip)]
    pub(crate) statistic: Statistic,
    /// The greatest length that is allowed.
    pub limit_s: f64,
    /// The predicted length at the worst point, or its mean across the region if the service asks
    /// for that. It is `None` if an outage never ends.
    pub predicted_s: Option<f64>,
    /// The possible error of `predicted_s` at 99% confidence, if the prediction comes from sampled
    /// deployments.
    pub sampling_error_s: Option<f64>,
    /// The length in the simulation. It is `None` without a simulation, or if that showed no finite
    /// length.
    pub simulated_s: Option<f64>,
    /// The 99% confidence interval of `simulated_s`, as its lower and its upper limit.
    pub simulated_ci_s: Option<[f64; 2]>,
}

impl ServiceReport {
    /// Returns the keys of the requirements that the service misses.
    pub fn missed(&self) -> Vec<&'static str> {
        self.missed.iter().map(|requirement| requirement.key()).collect()
    }

    /// Whether the service is judged by the mean across its region.
    pub(crate) fn is_averaged(&self) -> bool {
        self.region.as_ref().is_some_and(|region| region.across == "mean")
    }

    /// The limit on lengths that has least to spare. It is `None` if the service also requires an
    /// availability.
    pub(crate) fn deciding_limit(&self) -> Option<&LengthReport> {
        if self.required != 0.0 {
            return None;
        }
        let share_of_limit =
            |limit: &LengthReport| limit.predicted_s.unwrap_or(f64::INFINITY) / limit.limit_s;
        self.length_limits.iter().max_by(|a, b| share_of_limit(a).total_cmp(&share_of_limit(b)))
    }

    /// Sets the ruling, and with it the verdict and the missed requirements.
    pub(crate) fn set_ruling(&mut self, ruling: &Ruling) {
        self.verdict = ruling.verdict();
        self.missed = ruling.missed.clone();
        self.ruling = ruling.clone();
    }
}

/// The place and the time that a service's figures are for, and what it was sized for.
#[derive(Debug, Clone, Copy)]
pub struct Basis {
    pub target: Target,
    /// The time from the start of the mission.
    pub at_s: f64,
    /// The outage that the design was sized for. Outside a plan, it is `None` for a design that was
    /// handed in.
    pub allowed: Option<f64>,
    /// Whether the prediction misses a requirement, whatever a simulation then shows.
    pub is_predicted_to_miss: bool,
}

/// Bounds on the lowest elevation at which a place ever has to use a satellite, if it always takes
/// the highest.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct LowestElevation {
    /// The lower bound. Coverage is proved continuous with the mask at this elevation, at every
    /// instant and every point.
    pub at_least_deg: f64,
    /// The upper bound. A gap opens with the mask at this elevation. It is 90 if no gap was found.
    pub below_deg: f64,
}

/// Where a service's region is served worst, and how well it is served as a whole.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RegionReport {
    /// Whether the requirements hold for the region's `"worst"` point or for its `"mean"`.
    pub across: &'static str,
    /// The predicted availability at the worst point.
    pub worst_availability: f64,
    /// The latitude of the point with the least predicted availability.
    pub worst_lat_deg: f64,
    /// The longitude of the point with the least predicted availability.
    pub worst_lon_deg: f64,
    /// The predicted availability as a mean across the region, weighted by area or by the region's
    /// own weights.
    pub mean_availability: Option<f64>,
    /// The longest mean outage at any point, if the service limits the mean outage.
    pub worst_mean_outage_s: Option<f64>,
    /// The latitude at which the mean outage is longest, if that is not at the worst point.
    pub longest_outage_lat_deg: Option<f64>,
    /// The longitude at which the mean outage is longest, if that is not at the worst point.
    pub longest_outage_lon_deg: Option<f64>,
    /// The latitude of the point that was simulated. It is `None` without a simulation.
    pub simulated_lat_deg: Option<f64>,
    /// The longitude of the point that was simulated. It is `None` without a simulation.
    pub simulated_lon_deg: Option<f64>,
    /// The spacing of the grid of points that covers the region.
    pub spacing_deg: f64,
}

/// The predicted figures of one service, as means over deployments.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Predicted {
    /// The availability as the requirement counts it, so with any allowance of `max_wait`. It is 1
    /// only if that is proved. It is NaN (`null` in JSON) if the time limit came first.
    pub availability: f64,
    /// The possible error of `availability` at 99% confidence, if that comes from a sample. It does
    /// for a limit on DOP, and for a demand that shares satellites.
    pub sampling_error: Option<f64>,
    /// The instantaneous coverage: the availability without the allowance of `max_wait`.
    pub plain_availability: f64,
    /// The mean length of an outage. It is `None` if there is no outage, if an outage never ends,
    /// or if the outages are not simply gaps in coverage, as those of a delivery are not.
    pub mean_outage_s: Option<f64>,
    /// The mean time from the end of one outage to the start of the next.
    pub mean_uptime_s: Option<f64>,
    /// The availability after the most harmful loss of one satellite. It is `None` if there is none
    /// to lose, or if it was not worked out.
    pub after_satellite_loss: Option<f64>,
    /// The availability after the most harmful loss of one plane. It is `None` if there is none to
    /// lose, or if it was not worked out.
    pub after_plane_loss: Option<f64>,
    /// If failures rule out an availability of 1, a lower bound on the chance that there is still
    /// no outage.
    pub chance_continuous: Option<f64>,
    /// The daily volume of data through one antenna that follows the best satellite, if the
    /// service's radios have modems.
    pub bytes_per_day: Option<f64>,
}
