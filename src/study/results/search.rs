//! What a search adds to a report: its prices, its resizing and its conflicts.

use itertools::Itertools;
use serde::Serialize;

use crate::problem::Requirement;
use crate::text::listed;

/// What each service costs, and what keeps each unused orbit out.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The objective's value that the differences count from.
    pub baseline: f64,
    /// Requirements that only a simulation can meet, and that the baseline and every figure leave
    /// out.
    pub(crate) leaves_out: Vec<Requirement>,
    /// In the problem's order.
    pub services: Vec<ServicePrice>,
    /// The orbits that the design does not use.
    pub unused: Vec<UnusedOrbit>,
}

/// Differences in the objective.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ServicePrice {
    /// The service's name.
    pub name: String,
    /// What a tenth of its allowed outage adds; `None` if no design was found that gives it.
    pub one_more_nine: Option<f64>,
    /// What the design would save without it.
    pub saved_if_dropped: Option<f64>,
    /// Whether every solve behind these figures was proved.
    pub proved: bool,
}

/// An orbit that is on offer, and not in the design.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct UnusedOrbit {
    /// Its name.
    pub orbit: String,
    /// Of one satellite there.
    pub cost: f64,
    /// How much less a satellite there must cost to enter; `None` if it would not enter even for
    /// nothing.
    pub cheaper_by: Option<f64>,
    /// Whether every solve behind that figure was proved.
    pub proved: bool,
}

/// What a search added for requirements that only the simulation can check.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Tightening {
    /// How often the problem was solved again.
    pub rounds: usize,
    /// Over the design that the predictions alone ask for.
    pub satellites_added: i64,
    /// Likewise.
    pub cost_added: f64,
    pub(crate) reasons: Vec<Reason>,
}

impl Tightening {
    /// "contention on A and B; guard on C".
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

fn as_cause<S: serde::Serializer>(
    requirement: &Requirement,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(cause(*requirement))
}

/// Services and limits that cannot all hold.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ConflictReport {
    /// The conflict in words, with what would resolve it.
    pub message: String,
    /// The services in it.
    pub services: Vec<Reach>,
    /// The limits in it, such as "max = 10 of leo".
    pub limits: Vec<String>,
    /// In a plan, the first date from which the services could be met.
    pub earliest_date: Option<String>,
    /// Where only failures stand in the way: a lower bound on the chance of no outage, for the
    /// design that would do without them.
    pub chance_continuous: Option<f64>,
}

/// The best that a service in conflict can have.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Reach {
    /// The service's name.
    pub name: String,
    /// The availability that it requires.
    pub required: f64,
    /// The best that was found within the limits.
    pub best_availability: Option<f64>,
    /// The shortest that was found, where that is the requirement at fault.
    pub best_mean_outage_s: Option<f64>,
}
