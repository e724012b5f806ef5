//! What a search adds to a report: its prices, its resizing and its conflicts.

use itertools::Itertools;
use serde::Serialize;

use crate::problem::Requirement;
use crate::text::listed;

#[derive(Debug, Clone, Serialize)]
pub struct Explanation {
    /// The objective's value that the differences count from.
    pub baseline: f64,
    /// Requirements that only a simulation can meet, and that the baseline and every figure leave out.
    pub leaves_out: Vec<Requirement>,
    pub services: Vec<ServicePrice>,
    pub unused: Vec<UnusedOrbit>,
}

/// Differences in the objective.
#[derive(Debug, Clone, Serialize)]
pub struct ServicePrice {
    pub name: String,
    /// `None` if no design was found that gives it.
    pub one_more_nine: Option<f64>,
    pub saved_if_dropped: Option<f64>,
    /// Whether every solve behind these figures was proved.
    pub proved: bool,
}

#[derive(Debug, Clone, Serialize)]
pub struct UnusedOrbit {
    pub orbit: String,
    pub cost: f64,
    /// How much less a satellite there must cost to enter; `None` if it would not enter even for nothing.
    pub cheaper_by: Option<f64>,
    pub proved: bool,
}

/// What a search added for requirements that only the simulation can check.
#[derive(Debug, Clone, Serialize)]
pub struct Tightening {
    pub rounds: usize,
    pub satellites_added: i64,
    pub cost_added: f64,
    pub reasons: Vec<Reason>,
}

impl Tightening {
    /// "contention on A and B; guard on C".
    pub fn causes(&self) -> String {
        let requirements = self.reasons.iter().map(|reason| reason.requirement).unique();
        let services = |requirement| {
            self.reasons.iter().filter(move |reason| reason.requirement == requirement).map(|reason| &reason.service)
        };
        requirements
            .map(|requirement| format!("{} on {}", cause(requirement), listed(services(requirement), 4)))
            .join("; ")
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Reason {
    pub service: String,
    #[serde(serialize_with = "as_cause")]
    pub requirement: Requirement,
}

/// What a requirement is called where it has made a design grow.
fn cause(requirement: Requirement) -> &'static str {
    if requirement == Requirement::Capacity { "contention" } else { requirement.key() }
}

fn as_cause<S: serde::Serializer>(requirement: &Requirement, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(cause(*requirement))
}

#[derive(Debug, Clone, Serialize)]
pub struct ConflictReport {
    pub message: String,
    pub services: Vec<Reach>,
    pub limits: Vec<String>,
    pub earliest_date: Option<String>,
    /// Where only failures stand in the way: a lower bound on the chance of no outage, for the design that would do without them.
    pub chance_continuous: Option<f64>,
}

/// The best that a service in conflict can have.
#[derive(Debug, Clone, Serialize)]
pub struct Reach {
    pub name: String,
    pub required: f64,
    pub best_availability: Option<f64>,
    pub best_mean_outage_s: Option<f64>,
}
