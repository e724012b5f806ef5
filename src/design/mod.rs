//! Designs: how many of which groups, launched how and when.

mod dispatch;
mod file;
mod flying;
mod group;
mod in_orbit;
mod logistics;
mod manifest;
mod naming;
mod optimized;
mod options;
mod reflight;
mod resolve;
mod rules;
mod saved_group;
mod shipment;
mod slot;
mod tally;
mod timing;

use serde::{Deserialize, Serialize};

use crate::problem::Problem;

pub(crate) use dispatch::{Dispatch, dispatches};
pub(crate) use flying::Flying;
pub(crate) use group::{GroupOption, Launch, Layout};
pub(crate) use in_orbit::{Cohort, InOrbit};
pub(crate) use logistics::Remnant;
pub(crate) use optimized::optimized_options;
pub(crate) use options::{LaunchPrice, enumerate_options, options_of_one};
pub(crate) use reflight::{Attempt, LaunchOutcome};
pub(crate) use shipment::{PlaneLoad, Shipment};
pub(crate) use slot::OrbitSlot;
pub(crate) use tally::{is_collision, planes, shared_planes};
pub(crate) use timing::Timing;

/// A constellation design: how many satellites fly in which orbits, and on which launches.
///
/// A design refers to orbits and vehicles by name, so it can be saved, and used with any problem
/// that has those names. Get one from [`Report::design`](crate::Report::design),
/// [`Design::from_mix`], [`Design::from_counts`] or [`Design::load`].
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Design {
    groups: Vec<NamedGroup>,
    /// Whether this is a plan that needs no launch, and so has no date to show that it is a plan.
    is_idle_plan: bool,
}

/// Identical groups in one orbit, as a design file has them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedGroup {
    /// The candidate's name, with the pattern at its end if a search chose one.
    orbit: String,
    /// The satellites of all the copies of the group together.
    satellites: u32,
    /// This field and the next five describe the orbit as it was when the design was saved. They
    /// show whether the problem file has changed since.
    #[serde(skip_serializing_if = "Option::is_none")]
    perigee_km: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    apogee_km: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inclination_deg: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    arg_of_perigee_deg: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    longitude_deg: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ltan_h: Option<f64>,
    /// The date of the launch, in a plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    date: Option<String>,
    /// The formations of one copy. If there are none, the problem decides them and the launches.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    formations: Vec<NamedFormation>,
    /// The launches of one copy, which fill its planes in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    launches: Vec<NamedLaunch>,
    #[serde(skip_serializing_if = "Option::is_none")]
    spares_per_plane: Option<u32>,
    /// Launches that name their planes and dates. A stocked group has these in place of `launches`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shipments: Vec<NamedShipment>,
    /// The instant at which optimised satellites are at their `places`.
    #[serde(skip_serializing_if = "Option::is_none")]
    epoch: Option<String>,
    /// The place of each optimised satellite, plane by plane.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    places: Vec<NamedPlace>,
}

/// An optimised satellite's place, as a design file has it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedPlace {
    node_deg: f64,
    mean_anomaly_deg: f64,
}

/// A formation, as a design file has it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedFormation {
    planes: u32,
    per_plane: u32,
    phasing: NamedPhasing,
    /// The phasing parameter F of a Walker pattern T/P/F.
    #[serde(skip_serializing_if = "Option::is_none")]
    walker_f: Option<u32>,
    /// The angle between neighbouring planes of streets of coverage.
    #[serde(skip_serializing_if = "Option::is_none")]
    spacing_deg: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum NamedPhasing {
    Random,
    Even,
    Delta,
    Star,
    Streets,
    Optimized,
}

/// A launch, as a design file has it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedLaunch {
    vehicle: String,
    satellites: u32,
}

/// A shipment, as a design file has it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedShipment {
    #[serde(skip_serializing_if = "Option::is_none")]
    vehicle: Option<String>,
    /// The date of the launch. Without it, the group's date holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    date: Option<String>,
    /// The planes that the shipment goes to, counted from 1.
    planes: Vec<u32>,
    /// The number of satellites for each of `planes`.
    satellites: Vec<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    top_up: bool,
}

impl Design {
    /// Creates a design from pairs of an orbit's name and its number of satellites.
    ///
    /// The names are not checked until the design is used with a problem. If that problem offers
    /// launch vehicles, the satellites go up on the cheapest launches.
    pub fn from_mix<N: Into<String>>(mix: impl IntoIterator<Item = (N, u32)>) -> Self {
        let group = |(orbit, satellites): (N, u32)| NamedGroup {
            orbit: orbit.into(),
            satellites,
            ..NamedGroup::default()
        };
        Self { groups: mix.into_iter().map(group).collect(), is_idle_plan: false }
    }

    /// Whether the design is a plan, which is judged at every step of the mission.
    pub(crate) fn is_plan(&self) -> bool {
        self.is_idle_plan || self.groups.iter().any(|group| group.date.is_some())
    }

    /// Makes sure that a design which came from a plan is known as one, even if it has no groups.
    pub(crate) fn mark_as_plan(&mut self) {
        self.is_idle_plan = self.groups.is_empty();
    }

    /// Returns the number of satellites in the design, including spares and top-ups.
    pub fn satellites(&self) -> u64 {
        self.groups.iter().map(|group| u64::from(group.satellites)).sum()
    }
}

/// Some identical copies of one group, and when they are launched.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Purchase {
    pub option: GroupOption,
    pub timing: Timing,
    pub copies: u32,
}

impl Purchase {
    pub fn satellites(&self) -> u64 {
        u64::from(self.copies) * u64::from(self.option.satellites())
    }

    /// Whether `shipment` is a top-up that refills planes which went up at an earlier time.
    pub fn is_top_up(&self, problem: &Problem, shipment: &Shipment) -> bool {
        let launch_s = |shipped: &Shipment| shipped.timing(problem, self.timing).launch_s;
        let is_before = |other: &Shipment| {
            launch_s(other) < launch_s(shipment)
                && other.planes().any(|plane| shipment.planes().any(|refilled| refilled == plane))
        };
        shipment.is_top_up && self.option.shipments.iter().any(is_before)
    }

    /// The groups that the problem says are flying already.
    pub fn flying(problem: &Problem) -> Vec<Self> {
        let entries = problem
            .candidates
            .iter()
            .enumerate()
            .map(|(candidate, _)| (candidate, problem.entry_of(candidate)));
        let groups = entries.flat_map(|(candidate, entry)| {
            entry.flying.iter().map(move |aged| Self {
                option: GroupOption::unlaunched(candidate, entry.formation()),
                timing: Timing { age_s: aged.age_s, ..Timing::default() },
                copies: aged.satellites / entry.formation().satellites(),
            })
        });
        groups.filter(|purchase| purchase.copies > 0).collect()
    }
}

/// The number of satellites in all of `purchases`.
pub(crate) fn satellites(purchases: &[Purchase]) -> u64 {
    purchases.iter().map(Purchase::satellites).sum()
}
