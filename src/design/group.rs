//! A group of satellites: its orbit, its layout and the shipments that bring it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::shipment::{PlaneLoad, Shipment};
use super::slot::OrbitSlot;
use super::timing::Timing;
use crate::orbit::{Formation, Kepler};
use crate::problem::Problem;

/// The formations of a group. There is usually one, but one launch may carry several.
pub type Formations = SmallVec<[Formation; 1]>;

/// A vehicle and its load of satellites, before the load is shared out among planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Launch {
    pub vehicle: usize,
    pub satellites: u32,
}

/// Where the satellites of a group are.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Layout {
    /// Each satellite has a slot of its own, and all arrive at one time.
    Filled { formations: Formations },
    /// Satellites take whichever slots of their planes are empty. That is so where planes have
    /// spares, are topped up, or are not all filled at one time.
    Stocked {
        formations: Formations,
        /// The number of spares that each plane is first launched with.
        spares: u32,
    },
    /// The optimiser has chosen each satellite's node and phase. Their positions at any time are
    /// known, so only their losses are independent of other groups.
    Optimized {
        /// A formation for each plane.
        planes: Formations,
        /// The place of each satellite, plane by plane.
        slots: Arc<[OrbitSlot]>,
    },
}

/// An option to buy: a group that is deployed, and lost, independently of all others.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GroupOption {
    pub candidate: usize,
    pub layout: Layout,
    /// The launches that bring the group, of which there is at least one. The many patterns of a
    /// search that fill their planes alike share one list.
    pub shipments: Arc<[Shipment]>,
}

/// The number of slots in each plane of some formations.
fn plane_sizes(formations: &[Formation]) -> impl Iterator<Item = u32> + Clone {
    formations
        .iter()
        .flat_map(|formation| std::iter::repeat_n(formation.per_plane, formation.planes as usize))
}

/// The shipments with which `launches` fill the planes, in order. If there are no launches, each
/// plane is a shipment of its own, without a vehicle.
fn filling(formations: &[Formation], launches: &[Launch]) -> Arc<[Shipment]> {
    let planes = (0..)
        .zip(plane_sizes(formations))
        .map(|(plane, satellites)| PlaneLoad { plane, satellites });
    let shipment = |vehicle, loads| Shipment { date: None, vehicle, loads, is_top_up: false };
    if launches.is_empty() {
        return planes.map(|load| shipment(None, [load].into())).collect();
    }
    let mut planes = planes.peekable();
    let loaded = |launch: &Launch| {
        let mut loads = SmallVec::new();
        let mut seats = launch.satellites;
        while seats > 0
            && let Some(next) = planes.peek_mut()
        {
            let satellites = seats.min(next.satellites);
            loads.push(PlaneLoad { satellites, ..*next });
            seats -= satellites;
            next.satellites -= satellites;
            planes.next_if(|next| next.satellites == 0);
        }
        shipment(Some(launch.vehicle), loads)
    };
    launches.iter().map(loaded).collect()
}

impl GroupOption {
    /// A group of one formation that needs no vehicle.
    pub fn unlaunched(candidate: usize, formation: Formation) -> Self {
        Self::new(candidate, [formation].into(), &[])
    }

    /// A group whose planes are filled in order by `launches`. Each launch must carry whole planes,
    /// or a part of one plane.
    pub fn new(candidate: usize, formations: Formations, launches: &[Launch]) -> Self {
        Self {
            candidate,
            shipments: filling(&formations, launches),
            layout: Layout::Filled { formations },
        }
    }

    /// Turns the group into an optimised one, with a satellite in each of `slots`. Its planes and
    /// shipments stay the same.
    pub fn in_slots(self, slots: impl Into<Arc<[OrbitSlot]>>) -> Self {
        Self {
            layout: Layout::Optimized { planes: self.formations().into(), slots: slots.into() },
            ..self
        }
    }

    /// A group with the same planes, stocked by `shipments`, with `spares` in each plane at first.
    pub fn stocked(&self, spares: u32, shipments: impl Into<Arc<[Shipment]>>) -> Self {
        let layout = Layout::Stocked { formations: self.formations().into(), spares };
        Self { candidate: self.candidate, layout, shipments: shipments.into() }
    }

    /// A group with the same planes and first spares, stocked by other shipments.
    pub fn restocked(&self, shipments: Vec<Shipment>) -> Self {
        self.stocked(self.spares(), shipments)
    }

    /// A group with the same planes and a satellite in every slot, but no spares and no launch that
    /// could be lost.
    pub fn flawless(&self) -> Self {
        let filled = Self::new(self.candidate, self.formations().into(), &[]);
        match &self.layout {
            Layout::Optimized { slots, .. } => filled.in_slots(slots.clone()),
            Layout::Filled { .. } | Layout::Stocked { .. } => filled,
        }
    }

    pub fn formations(&self) -> &[Formation] {
        match &self.layout {
            Layout::Filled { formations } | Layout::Stocked { formations, .. } => formations,
            Layout::Optimized { planes, .. } => planes,
        }
    }

    /// The number of slots in each of the group's planes, without spares.
    pub fn plane_sizes(&self) -> impl Iterator<Item = u32> + Clone {
        plane_sizes(self.formations())
    }

    /// The number of spares that each plane is first launched with.
    pub fn spares(&self) -> u32 {
        if let Layout::Stocked { spares, .. } = self.layout { spares } else { 0 }
    }

    /// The places that the optimiser has chosen, or `None` if the group is not optimised.
    pub fn chosen_slots(&self) -> Option<&[OrbitSlot]> {
        if let Layout::Optimized { slots, .. } = &self.layout { Some(slots) } else { None }
    }

    /// The satellites of an optimised group at the start of the window. Other groups have none.
    pub fn keplers(&self, problem: &Problem) -> impl Iterator<Item = Kepler> {
        let orbit = problem.candidates[self.candidate].orbit;
        let slots = self.chosen_slots().into_iter().flatten();
        slots.map(move |slot| slot.kepler(orbit).advanced(problem.before_window_s()))
    }

    /// The group's shipments that go on a vehicle.
    pub fn launches(&self) -> impl Iterator<Item = Launch> + Clone {
        self.shipments.iter().filter_map(|shipment| {
            Some(Launch { vehicle: shipment.vehicle?, satellites: shipment.satellites() })
        })
    }

    /// The number of satellites that are bought for the group, with its spares and top-ups.
    pub fn satellites(&self) -> u32 {
        self.shipments.iter().map(Shipment::satellites).sum()
    }

    pub fn satellite_cost(&self, problem: &Problem) -> f64 {
        f64::from(self.satellites()) * problem.satellite_cost(self.candidate)
    }

    pub fn launch_cost(&self, problem: &Problem) -> f64 {
        let costs = self.launches().map(|launch| {
            problem.launch_cost(
                &problem.vehicles[launch.vehicle],
                self.candidate,
                launch.satellites,
            )
        });
        costs.fold(0.0, |sum, cost| sum + cost)
    }

    pub fn cost(&self, problem: &Problem) -> f64 {
        self.satellite_cost(problem) + self.launch_cost(problem)
    }

    /// The time at which all the group's shipments are launched, or `None` if their times differ.
    pub fn common_launch_s(&self, problem: &Problem, timing: Timing) -> Option<f64> {
        let launch_s =
            |shipment: &Shipment| shipment.timing(problem, timing).launch_s.unwrap_or(0.0);
        let first_s = self.shipments.first().map_or(0.0, launch_s);
        self.shipments.iter().all(|shipment| launch_s(shipment) == first_s).then_some(first_s)
    }

    pub fn has_top_ups(&self) -> bool {
        self.shipments.iter().any(|shipment| shipment.is_top_up)
    }

    /// Whether any of the group's launches may fail.
    pub fn may_be_lost(&self, problem: &Problem) -> bool {
        self.shipments.iter().any(|shipment| shipment.reliability(problem) < 1.0)
    }

    /// The candidate's name, with the pattern where a search chose it.
    pub fn orbit_name(&self, problem: &Problem) -> String {
        let name = &problem.candidates[self.candidate].name;
        let pattern = problem.entry_of(self.candidate).patterns().and(self.formations()[0].name());
        pattern.map_or_else(|| name.clone(), |pattern| format!("{name}@{pattern}"))
    }
}
