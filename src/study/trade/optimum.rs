//! The outcome of one search in brief, as a line of a comparison or a sweep shows it.

use itertools::Itertools;
use serde::Serialize;

use crate::cutoff::Cutoff;
use crate::error::Error;
use crate::optimize::{Goal, Objective, Stop, StopReason};
use crate::problem::CONTINUOUS_STAND_IN;
use crate::study::options::Options;
use crate::study::results::{MixEntry, Report, Status};

/// The outcome of one search of a comparison or a sweep: the main figures of its [`Report`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Optimum {
    /// Whether a design was found, and what is proved about it.
    pub status: Status,
    /// The number of satellites in the design. It is `None` if there is no design.
    pub satellites: Option<u64>,
    /// The cost of the design's satellites and launches, without reflights and undiscounted.
    pub cost: Option<f64>,
    /// The cost including a plan's reflights, as a mean over missions. Without reflights it equals
    /// `cost`.
    pub expected_cost: Option<f64>,
    /// The expected cost, discounted to the mission's start. Only a plan with a discount rate has
    /// one, and it is then the cost that the search minimises.
    pub discounted_cost: Option<f64>,
    /// The number of launches in the design's manifest. It is `None` if the manifest is empty, as
    /// it is without vehicles.
    pub launches: Option<usize>,
    /// A proved limit on the objective: no design that was searched does better. Under a budget, it
    /// is an upper limit on the worst margin.
    pub bound: Option<f64>,
    /// Why the design is not proved best, or why none was found.
    pub stopped: Option<StopReason>,
    /// The least margin of the services that have one.
    pub worst_margin: Option<f64>,
    /// The least predicted availability of any service.
    pub worst_availability: Option<f64>,
    /// The design's satellites in each orbit that it uses.
    pub mix: Vec<MixEntry>,
    /// The names of the driving requirements: the services that would be missed with one group
    /// fewer.
    pub binding: Vec<String>,
    /// For an infeasible problem, the names of the services and limits that conflict.
    pub ruled_out_by: Vec<String>,
    /// Whether every service asks for an availability, so that the worst one measures the design.
    #[serde(skip)]
    pub(crate) is_judged_by_availability: bool,
}

impl Optimum {
    /// The outcome of a search that was never begun, because the cutoff had come.
    pub(crate) fn unsearched(cutoff: &Cutoff) -> Self {
        Self {
            status: Status::Unsolved,
            satellites: None,
            cost: None,
            expected_cost: None,
            discounted_cost: None,
            launches: None,
            bound: None,
            stopped: Some(Stop::by(cutoff).reason()),
            worst_margin: None,
            worst_availability: None,
            mix: Vec::new(),
            binding: Vec::new(),
            ruled_out_by: Vec::new(),
            is_judged_by_availability: false,
        }
    }

    /// Runs a search and returns its outcome, unless the job's cutoff has come.
    pub(crate) fn in_time(
        options: &Options,
        search: impl FnOnce() -> Result<Report, Error>,
    ) -> Result<Self, Error> {
        if options.cutoff.has_come() {
            Ok(Self::unsearched(&options.cutoff))
        } else {
            Ok(Self::of(&search()?))
        }
    }

    /// Takes the main figures from a search's report.
    pub(crate) fn of(report: &Report) -> Self {
        let conflicts = report.conflicts.iter().flat_map(|conflict| {
            conflict.services.iter().map(|service| &service.name).chain(&conflict.limits)
        });
        Self {
            status: report.status,
            satellites: report.satellites,
            cost: report.cost,
            expected_cost: report.expected_cost,
            discounted_cost: report.discounted_cost,
            launches: (!report.launches.is_empty()).then_some(report.launches.len()),
            bound: report.bound,
            stopped: report.stopped,
            worst_margin: report.worst_margin(),
            worst_availability: report
                .services
                .iter()
                .map(|service| service.predicted.availability)
                .filter(|availability| !availability.is_nan())
                .min_by(f64::total_cmp),
            mix: report.mix.clone(),
            binding: report
                .services
                .iter()
                .filter(|service| service.binding == Some(true))
                .map(|service| service.name.clone())
                .collect(),
            ruled_out_by: conflicts.unique().cloned().collect(),
            is_judged_by_availability: report.services.iter().all(|service| service.required > 0.0),
        }
    }

    /// The design's value on the objective, or its worst margin under a budget. It is `None` if
    /// there is no design.
    pub(crate) fn value(&self, goal: Goal) -> Option<f64> {
        match goal {
            Goal::Least(Objective::Satellites) => self.satellites.map(|count| count as f64),
            Goal::Least(Objective::Launches) => {
                self.satellites.map(|_| self.launches.unwrap_or(0) as f64)
            }
            Goal::Least(Objective::Cost) => self.discounted_cost.or(self.expected_cost),
            // A service that must never be out has no margin, so its margin is taken against a tiny
            // allowed outage instead.
            Goal::Margin => self.worst_margin.or(self
                .worst_availability
                .map(|worst| (1.0 - worst).ln() / CONTINUOUS_STAND_IN.ln() - 1.0)),
        }
    }

    /// A key for ranking, which is lower for a better design, and infinite if there is no design.
    pub(super) fn badness(&self, goal: Goal) -> f64 {
        self.value(goal)
            .map_or(f64::INFINITY, |value| if goal == Goal::Margin { -value } else { value })
    }
}
