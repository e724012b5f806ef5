//! The results that only a search has: the prices of its requirements, its resizing and its
//! conflicts.

use itertools::Itertools;
use serde::Serialize;

use crate::problem::Requirement;
use crate::text::listed;

/// What each service costs, and how much cheaper each unused orbit must be to enter the design.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The design's value on the objective, from which the differences are counted.
    pub baseline: f64,
    /// The requirements that only a simulation can check. The baseline and all the prices leave
    /// them out.
    pub(crate) leaves_out: Vec<Requirement>,
    /// What each service costs, in the problem's order. Only the 30 tightest services are listed.
    pub services: Vec<ServicePrice>,
    /// The `[[orbit]]` entries that the design does not use. Only the first 30 are listed.
    pub unused: Vec<UnusedOrbit>,
}

/// What one service costs. The figures are differences in the objective, in its unit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServicePrice {
    /// The service's name.
    pub name: String,
    /// What it adds to allow the service only a tenth of its outage. It is `None` if no design was
    /// found for that, or if the service asks for an availability of 1 or for none.
    pub one_more_nine: Option<f64>,
    /// What is saved if the service is dropped. It is `None` if the search without it found no
    /// design.
    pub saved_if_dropped: Option<f64>,
    /// Whether every search behind these figures ended with a proof.
    pub proved: bool,
}

/// An `[[orbit]]` entry that is on offer, but that the design does not use.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct UnusedOrbit {
    /// The entry's name.
    pub orbit: String,
    /// The cost of one satellite in the entry's cheapest orbit.
    pub cost: f64,
    /// How much less a satellite of the entry must cost for the design to use it. It is `None` if
    /// no design was found that would use it even if it were nearly free.
    pub cheaper_by: Option<f64>,
    /// Whether every search behind `cheaper_by` ended with a proof.
    pub proved: bool,
}

/// What a search added to a design for requirements that only the simulation can check.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Tightening {
    /// The number of times that the problem was solved again.
    pub rounds: usize,
    /// How many more satellites the design has than the one that the predictions alone ask for.
    pub satellites_added: i64,
    /// How much more the design costs than the one that the predictions alone ask for.
    pub cost_added: f64,
    pub(crate) reasons: Vec<Reason>,
}

impl Tightening {
    /// Returns the requirements that the simulation found short, in words, such as "contention on A
    /// and B; guard on C".
    pub fn causes(&self) -> String {
        let requirements = self.reasons.iter().map(|reason| reason.requirement).unique();
        let services = |requirement| {
            self.reasons
                .iter()
                .filter(move |reason| reason.requirement == requirement)
                .map(|reason| &reason.service)
        };
        requirements
            .map(|requirement| {
                format!("{} on {}", cause(requirement), listed(services(requirement), 4))
            })
            .join("; ")
    }
}

/// A requirement of one service that the simulation found short.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Reason {
    pub service: String,
    #[serde(serialize_with = "as_cause")]
    pub requirement: Requirement,
}

/// The name of a requirement as a reason for resizing. A shortage of capacity is called contention.
fn cause(requirement: Requirement) -> &'static str {
    if requirement == Requirement::Capacity { "contention" } else { requirement.key() }
}

fn as_cause<S: serde::Serializer>(
    requirement: &Requirement,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(cause(*requirement))
}

/// A set of services and limits that cannot all hold.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ConflictReport {
    /// The conflict in words, with what would resolve it.
    pub message: String,
    /// The services in the conflict, each with the best that it can get.
    pub services: Vec<Reach>,
    /// The limits in the conflict, in words, such as "max = 10 of leo".
    pub limits: Vec<String>,
    /// In a plan, the first date from which every service could be met, in ISO 8601. It is `None`
    /// if no such date was found.
    pub earliest_date: Option<String>,
    /// If only failures rule out an availability of 1, a lower bound on the chance of no outage. It
    /// is for the design that would meet the requirements if nothing failed.
    pub chance_continuous: Option<f64>,
}

/// The best that a service in a conflict can get within the limits.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Reach {
    /// The service's name.
    pub name: String,
    /// The availability that the service requires.
    pub required: f64,
    /// The service's availability in the best design that was found within the limits. It is `None`
    /// if none was found.
    pub best_availability: Option<f64>,
    /// The service's mean outage in the best design that was found within the limits. It is `None`
    /// if none was found, or if outages never begin or never end.
    pub best_mean_outage_s: Option<f64>,
}
