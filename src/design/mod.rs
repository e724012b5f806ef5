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

/// A constellation, by the names of a problem's orbits and vehicles.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Design {
    groups: Vec<NamedGroup>,
    /// A plan that needs no launch has no date to show that it is a plan.
    is_idle_plan: bool,
}

/// Identical groups in one orbit, as a design file has them.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedGroup {
    orbit: String,
    satellites: u32,
    /// The orbit when the design was saved, to notice a problem file that has changed since.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    date: Option<String>,
    /// Of one group; if there are none, the problem decides them and the launches.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    formations: Vec<NamedFormation>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    launches: Vec<NamedLaunch>,
    #[serde(skip_serializing_if = "Option::is_none")]
    spares_per_plane: Option<u32>,
    /// In place of `launches`, where those name their planes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shipments: Vec<NamedShipment>,
    /// Of optimised satellites: the instant of their places, and those, plane by plane.
    #[serde(skip_serializing_if = "Option::is_none")]
    epoch: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    places: Vec<NamedPlace>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedPlace {
    node_deg: f64,
    mean_anomaly_deg: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedFormation {
    planes: u32,
    per_plane: u32,
    phasing: NamedPhasing,
    #[serde(skip_serializing_if = "Option::is_none")]
    walker_f: Option<u32>,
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

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedLaunch {
    vehicle: String,
    satellites: u32,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct NamedShipment {
    #[serde(skip_serializing_if = "Option::is_none")]
    vehicle: Option<String>,
    /// The group's own, if there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    date: Option<String>,
    /// Counted from 1.
    planes: Vec<u32>,
    /// For each of those.
    satellites: Vec<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    top_up: bool,
}

impl Design {
    /// So many satellites in each named orbit. With vehicles on offer, they go up on the cheapest
    /// launches.
    pub fn from_mix<N: Into<String>>(mix: impl IntoIterator<Item = (N, u32)>) -> Self {
        let group = |(orbit, satellites): (N, u32)| NamedGroup {
            orbit: orbit.into(),
            satellites,
            ..NamedGroup::default()
        };
        Self { groups: mix.into_iter().map(group).collect(), is_idle_plan: false }
    }

    pub(crate) fn is_plan(&self) -> bool {
        self.is_idle_plan || self.groups.iter().any(|group| group.date.is_some())
    }

    pub(crate) fn mark_as_plan(&mut self) {
        self.is_idle_plan = self.groups.is_empty();
    }

    /// How many satellites it has.
    pub fn satellites(&self) -> u64 {
        self.groups.iter().map(|group| u64::from(group.satellites)).sum()
    }
}

/// The count bought of one option.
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

    /// Whether one of its shipments refills planes that went up on an earlier day.
    pub fn is_top_up(&self, problem: &Problem, shipment: &Shipment) -> bool {
        let launch_s = |each: &Shipment| each.timing(problem, self.timing).launch_s;
        let is_before = |other: &Shipment| {
            launch_s(other) < launch_s(shipment)
                && other.planes().any(|plane| shipment.planes().any(|own| own == plane))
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

pub(crate) fn satellites(purchases: &[Purchase]) -> u64 {
    purchases.iter().map(Purchase::satellites).sum()
}
