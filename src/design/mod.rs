//! Designs: how many of which groups, launched how and when.

mod file;
mod flying;
mod in_orbit;
mod manifest;
mod naming;
mod options;
mod placed;
mod resolve;
mod shipment;
mod slot;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::orbit::{Formation, Kepler};
use crate::problem::Problem;

pub(crate) use flying::Flying;
pub(crate) use in_orbit::{Cohort, InOrbit};
pub(crate) use options::{LaunchPrice, cheapest_options, enumerate_options, options_of_one};
pub(crate) use placed::placed_options;
pub(crate) use shipment::{Dispatch, PlaneLoad, Remnant, Shipment, dispatches};
pub(crate) use slot::OrbitSlot;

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
    /// Where the satellites are placed: the instant of their places, and those, plane by plane.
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
    /// So many satellites in each named orbit. With vehicles on offer, they go up on the cheapest launches.
    pub fn from_mix<N: Into<String>>(mix: impl IntoIterator<Item = (N, u32)>) -> Self {
        let group =
            |(orbit, satellites): (N, u32)| NamedGroup { orbit: orbit.into(), satellites, ..NamedGroup::default() };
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Launch {
    pub vehicle: usize,
    pub satellites: u32,
}

/// An option to buy: a group that is placed, and lost, independently of all others.
///
/// One launch may carry several formations. One formation may take several launches, which then fill it plane by
/// plane, each carrying whole planes or a part of one.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct GroupOption {
    pub candidate: usize,
    pub formations: SmallVec<[Formation; 1]>,
    pub launches: SmallVec<[Launch; 1]>,
    /// Of satellites that are placed, plane by plane. They keep to the clock, so only their losses are independent.
    pub slots: Vec<OrbitSlot>,
    /// That each plane first goes up with.
    pub spares: u32,
    /// Where planes have spares, are topped up, or are not all filled at one time: what each launch brings to which plane.
    /// Such a group is stocked, and its satellites take whichever slots of their planes are empty.
    pub stock: Vec<Shipment>,
}

impl GroupOption {
    pub fn unlaunched(candidate: usize, formation: Formation) -> Self {
        Self::new(candidate, [formation].into(), SmallVec::new())
    }

    pub fn new(candidate: usize, formations: SmallVec<[Formation; 1]>, launches: SmallVec<[Launch; 1]>) -> Self {
        Self { candidate, formations, launches, slots: Vec::new(), spares: 0, stock: Vec::new() }
    }

    pub fn is_placed(&self) -> bool {
        !self.slots.is_empty()
    }

    /// The satellites that are placed, as the window starts.
    pub fn keplers(&self, problem: &Problem) -> impl Iterator<Item = Kepler> {
        self.slots
            .iter()
            .map(|slot| slot.kepler(problem.candidates[self.candidate].orbit).advanced(problem.before_window_s()))
    }

    /// With its spares and top-ups.
    pub fn satellites(&self) -> u32 {
        if self.is_stocked() {
            self.stock.iter().map(Shipment::satellites).sum()
        } else {
            self.formations.iter().map(Formation::satellites).sum()
        }
    }

    pub fn satellite_cost(&self, problem: &Problem) -> f64 {
        f64::from(self.satellites()) * problem.entry_of(self.candidate).cost
    }

    pub fn launch_cost(&self, problem: &Problem) -> f64 {
        self.launches
            .iter()
            .map(|launch| problem.vehicles[launch.vehicle].launch_cost(launch.satellites))
            .fold(0.0, |sum, cost| sum + cost)
    }

    pub fn cost(&self, problem: &Problem) -> f64 {
        self.satellite_cost(problem) + self.launch_cost(problem)
    }

    pub fn may_be_lost(&self, problem: &Problem) -> bool {
        self.launches.iter().any(|launch| problem.vehicles[launch.vehicle].reliability < 1.0)
    }

    /// The candidate's name, with the pattern where a search chose it.
    pub fn orbit_name(&self, problem: &Problem) -> String {
        let name = &problem.candidates[self.candidate].name;
        problem
            .entry_of(self.candidate)
            .patterns()
            .and(self.formations[0].name())
            .map_or_else(|| name.clone(), |pattern| format!("{name}@{pattern}"))
    }
}

/// When a group enters service.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Timing {
    /// From the mission's start; `None` outside a plan, where everything is there at the start.
    pub launch_s: Option<f64>,
    /// Of satellites that were flying before the start.
    pub age_s: f64,
    /// A search's stand-in for top-ups, which no design has: each slot that has been filled stays so with this chance.
    pub kept: Option<f64>,
}

impl Timing {
    pub fn launched(launch_s: Option<f64>) -> Self {
        Self { launch_s, ..Self::default() }
    }

    /// The chance that a satellite works `at_s` into the mission. One launched at that very instant does not yet.
    pub fn survival(&self, problem: &Problem, at_s: f64) -> f64 {
        let aloft_s = at_s - self.launch_s.unwrap_or(0.0);
        let is_absent = self.launch_s.is_some() && aloft_s <= 0.0;
        match self.kept {
            _ if is_absent => 0.0,
            Some(kept) => kept,
            None if problem.satellite.is_retired(self.age_s + aloft_s) => 0.0,
            None => problem.satellite.unfailed(aloft_s),
        }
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

    /// The groups that the problem says are flying already.
    pub fn flying(problem: &Problem) -> Vec<Self> {
        let entries =
            problem.candidates.iter().enumerate().map(|(candidate, _)| (candidate, problem.entry_of(candidate)));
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
