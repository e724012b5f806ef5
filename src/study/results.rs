//! What `optimize`, `evaluate`, `simulate` and `plan` return. Serialised, it is their JSON output.

use serde::Serialize;

use crate::design::{Design, Item};
use crate::problem::Target;
use crate::simulate::Verdict;

/// The version of the JSON outputs.
pub const FORMAT: u32 = 1;

/// What is known about a design.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Proved best.
    Optimal,
    /// It meets the requirements, but a better one may exist; see [`Report::bound`].
    Feasible,
    /// Proved not to exist.
    Infeasible,
    /// None was found in the time limit.
    Unsolved,
    /// It was handed in, not searched for.
    Given,
}

impl Status {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unsolved => "unsolved",
            Self::Given => "given",
        }
    }
}

/// A design and how well it serves.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// What is known about the design.
    pub status: Status,
    pub(crate) objective: Option<&'static str>,
    /// No design does better on the objective. Under a budget it bounds the worst margin from above.
    pub bound: Option<f64>,
    /// The share of the objective's value that the bound leaves open.
    pub(crate) gap: Option<f64>,
    /// Why the design is not proved best.
    pub(crate) stopped: Option<&'static str>,
    pub(crate) best_margin_proved: Option<bool>,
    /// How many satellites the design has; `None` if there is no design.
    pub satellites: Option<u64>,
    /// What its satellites and launches cost, undiscounted.
    pub cost: Option<f64>,
    pub(crate) satellite_cost: Option<f64>,
    pub(crate) launch_cost: Option<f64>,
    pub(crate) discounted_cost: Option<f64>,
    /// Satellites that fly already, and are not counted above.
    pub(crate) flying: u64,
    /// The time into the mission that the figures are for.
    pub(crate) mission_time_s: Option<f64>,
    /// The orbits that are used.
    pub mix: Vec<MixEntry>,
    /// The manifest.
    pub launches: Vec<LaunchEntry>,
    /// In the problem's order.
    pub services: Vec<ServiceReport>,
    pub(crate) simulation: Option<SimulationRun>,
    pub(crate) tightening: Option<Tightening>,
    pub(crate) conflicts: Vec<ConflictReport>,
    pub(crate) explanation: Option<super::explain::Explanation>,
    pub(crate) years: Vec<super::mission::Year>,
    pub(crate) steps: Vec<super::mission::Step>,
    /// What the user should know, beyond the figures. If there is no design, these say why.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(crate) design: Option<Design>,
    #[serde(skip)]
    pub(crate) items: Vec<Item>,
    #[serde(skip)]
    pub(crate) has_fixed_satellites: bool,
    /// Whether it comes from `plan`.
    #[serde(skip)]
    pub(crate) is_planned: bool,
    /// Where each service was judged.
    #[serde(skip)]
    pub(crate) targets: Vec<Target>,
}

impl Report {
    /// The design, to save or to simulate again; `None` if there is none.
    pub fn design(&self) -> Option<&Design> {
        self.design.as_ref()
    }

    /// The worst verdict of any service.
    pub(crate) fn verdict(&self) -> Option<Verdict> {
        self.services.iter().map(|service| service.verdict).max()
    }

    /// The mix as `--mix` takes it.
    pub(crate) fn mix_text(&self) -> String {
        self.mix.iter().map(|entry| format!("{}={}", entry.orbit, entry.satellites)).collect::<Vec<_>>().join(",")
    }

    pub(crate) fn worst_margin(&self) -> Option<f64> {
        self.services.iter().filter_map(|service| service.margin).min_by(f64::total_cmp)
    }
}

/// The satellites in one orbit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MixEntry {
    /// The name that `--mix` and [`Design::from_mix`] take.
    pub orbit: String,
    /// How many.
    pub satellites: u64,
    pub(crate) groups: u64,
    /// `None` where the groups differ.
    pub(crate) planes_per_group: Option<u32>,
    pub(crate) per_plane: Option<u32>,
    pub(crate) phasing: &'static str,
    pub(crate) walker: Option<String>,
    /// `None` for an elliptical orbit.
    pub altitude_km: Option<f64>,
    pub(crate) perigee_km: f64,
    pub(crate) apogee_km: f64,
    /// For a sun-synchronous orbit, the inclination that makes it so.
    pub inclination_deg: f64,
    pub(crate) longitude_deg: Option<f64>,
    pub(crate) cost: f64,
}

/// One launch. In a plan without vehicles, all that goes to one orbit on one date.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LaunchEntry {
    /// ISO 8601; only a plan has dates.
    pub date: Option<String>,
    /// The vehicle's name.
    pub vehicle: Option<String>,
    /// The orbit's name.
    pub orbit: String,
    /// How many it carries.
    pub satellites: u64,
    /// Of the launch and its satellites.
    pub(crate) cost: f64,
}

/// One service: what it asks for and what it gets.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServiceReport {
    /// The service's name.
    pub name: String,
    /// The availability that it requires.
    pub required: f64,
    /// log(predicted outage) / log(allowed outage) − 1; `None` if either outage is zero.
    pub margin: Option<f64>,
    /// Rests on the simulation, or without one on the prediction.
    pub verdict: Verdict,
    /// The keys whose requirements are missed.
    pub(crate) missed: Vec<&'static str>,
    /// Whether the design would miss it with one group fewer.
    pub(crate) binding: Option<bool>,
    pub(crate) paths: u32,
    pub(crate) max_wait_s: Option<f64>,
    pub(crate) guard_s: Option<f64>,
    pub(crate) max_mean_outage_s: Option<f64>,
    pub(crate) max_outage_s: Option<f64>,
    /// In a plan, the end of the step that these figures are for: the one with the worst verdict, or else the tightest.
    pub(crate) date: Option<String>,
    pub(crate) region: Option<RegionReport>,
    /// The mean over deployments, on the direct path and without contention.
    pub predicted: Predicted,
    /// `None` without a simulation.
    pub simulated: Option<Simulated>,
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
    /// As the requirement counts it. It is 1 only where that is proved.
    pub availability: f64,
    /// Without the allowance of `max_wait`.
    pub(crate) plain_availability: f64,
    /// `None` if there is no outage, or no end to it.
    pub mean_outage_s: Option<f64>,
    /// The mean time from the end of one outage to the next.
    pub mean_uptime_s: Option<f64>,
    pub(crate) after_satellite_loss: Option<f64>,
    pub(crate) after_plane_loss: Option<f64>,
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
    pub(crate) outage_lengths: Vec<LengthShare>,
    pub(crate) contention: Option<Contention>,
    pub(crate) relays: Vec<RelayShare>,
    pub(crate) busy_hours: Option<Busy>,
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

/// What a search added for requirements that only the simulation can check.
#[derive(Debug, Clone, Serialize)]
pub struct Tightening {
    pub rounds: usize,
    pub satellites_added: i64,
    pub cost_added: f64,
    pub reasons: Vec<Reason>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Reason {
    pub service: String,
    pub requirement: &'static str,
}

#[derive(Debug, Clone, Serialize)]
pub struct ConflictReport {
    pub message: String,
    pub services: Vec<Reach>,
    pub limits: Vec<String>,
    pub earliest_date: Option<String>,
}

/// The best that a service in conflict can have.
#[derive(Debug, Clone, Serialize)]
pub struct Reach {
    pub name: String,
    pub required: f64,
    pub best_availability: Option<f64>,
    pub best_mean_outage_s: Option<f64>,
}
