//! A validated problem, and the questions that the rest of the program asks of it. Only `read`
//! handles raw input.

mod change;
mod conditions;
mod data_rate;
mod demand;
mod design_limits;
mod fleet;
mod gateways;
mod lengths;
mod method;
mod mission;
mod orbit_size;
mod orbits;
mod parking;
mod properties;
mod radios;
mod radius_bounds;
pub(crate) mod read;
mod region;
mod region_sample;
mod requirement;
mod satellite;
mod service;
mod shortcuts;
mod sinking;
mod sizing;
mod spacecraft;
mod time_dependence;
mod upkeep;
mod vehicle;
mod views;

use chrono::NaiveDateTime;

use crate::earth::{Earth, Point};
use crate::error::InputError;
use crate::limits;
use crate::orbit::{Formation, PatternKind, Placement};
use crate::time::seconds_between;
use crate::view::Site;

pub(crate) use data_rate::{RadioLink, RateStep, bytes_per_day};
pub(crate) use demand::DemandMap;
pub(crate) use design_limits::DesignLimits;
pub(crate) use fleet::{FixedPhases, FixedPlane, Fleet, NamedElements};
pub(crate) use lengths::{LengthLimit, Statistic};
pub(crate) use method::GroupKind;
pub use method::Method;
pub(crate) use mission::{Injection, Mission, Schedule};
pub(crate) use orbit_size::{Inclination, OrbitSize};
pub(crate) use orbits::{Candidate, Entry, Family, Grouping};
pub(crate) use parking::Parking;
pub(crate) use radios::Radios;
pub(crate) use region::{GridPoint, GroundCell, Region};
pub(crate) use region_sample::{EDGE_WEIGHT, merged};
pub(crate) use requirement::Requirement;
pub(crate) use satellite::Satellite;
pub(crate) use service::{CONTINUOUS_STAND_IN, Service, Sharing, outage_score};
pub(crate) use shortcuts::Shortcut;
pub(crate) use sinking::OrbitState;
pub(crate) use sizing::{LONGEST_DECAY_S, PROTECTED_KM};
pub(crate) use spacecraft::BrokenRule;
pub(crate) use vehicle::{Payload, Vehicle};

/// A validated design problem: the places that need service, how good that service must be, and the
/// orbits and launch vehicles on offer.
///
/// Read one with [`Problem::load`] or [`Problem::from_toml`], or make one in code with the types of
/// [`build`](crate::build).
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) title: Option<String>,
    pub(crate) earth: Earth,
    /// The lowest usable elevation, for the stations and regions that give none of their own.
    pub(crate) mask_deg: f64,
    pub(crate) stations: Vec<Station>,
    /// The `[[orbit]]` tables.
    pub(crate) entries: Vec<Entry>,
    /// The orbits that the entries expand to, entry by entry.
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) services: Vec<Service>,
    pub(crate) limits: DesignLimits,
    pub(crate) satellite: Satellite,
    pub(crate) vehicles: Vec<Vehicle>,
    pub(crate) mission: Mission,
    pub(crate) fleets: Vec<Fleet>,
    pub(crate) fixed_planes: Vec<FixedPlane>,
    pub(crate) injection: Injection,
    pub(crate) simulation: SimulationSettings,
    /// Remarks for the user on how the input was read.
    pub(crate) notes: Vec<String>,
    /// The files that the problem was read from.
    pub(crate) files: Vec<std::path::PathBuf>,
    /// The problem file, kept so that a report can carry its inputs and a sweep can read it again.
    pub(crate) source: std::sync::Arc<read::Source>,
}

/// A named place on the ground, with its mask and skyline.
#[derive(Debug, Clone)]
pub(crate) struct Station {
    pub name: String,
    pub site: Site,
}

/// The `[simulation]` table, with its defaults filled in.
#[derive(Debug, Clone)]
pub(crate) struct SimulationSettings {
    /// The start of the window that each trial flies.
    pub start: NaiveDateTime,
    pub duration_s: f64,
    /// Whether the user has set the duration, so that it must not be fitted to the services.
    pub is_duration_given: bool,
    /// The number of trials. Without it, trials go on until the verdicts are settled or a fixed
    /// amount of work is spent.
    pub trials: Option<u32>,
    pub seed: u64,
    /// The share of deployments that must each meet every requirement.
    pub deployment_share: Option<f64>,
    /// An uncontrolled satellite's period is off by up to this share, either way.
    pub period_spread: f64,
}

/// A service at one place, or over the whole of its region.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Target {
    pub service: usize,
    /// One point of the service's region. `None` stands for the whole region, or for the service
    /// itself if it has no region.
    pub point: Option<Point>,
}

impl Problem {
    /// Returns remarks on how the input was read, to be shown to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Returns the problem as the text of a problem file. The text does not include the content of
    /// other files that it names.
    pub fn to_toml(&self) -> &str {
        &self.source.text
    }

    /// Fails if `written` is one of the files that the problem was read from. Call it before
    /// writing to a path, so that no input is overwritten.
    pub fn protect_inputs(&self, written: &std::path::Path) -> Result<(), InputError> {
        crate::files::protect(&self.files, written, "an input of this run")
    }

    pub(crate) fn entry_of(&self, candidate: usize) -> &Entry {
        &self.entries[self.candidates[candidate].entry]
    }

    /// The grouping of a candidate's entry, with the candidate's own number of satellites in a
    /// plane if it has one.
    pub(crate) fn grouping_of(&self, candidate: usize) -> Grouping {
        match (self.entry_of(candidate).grouping, self.candidates[candidate].per_plane) {
            (Grouping::Fixed(formation), Some(per_plane)) => {
                Grouping::Fixed(Formation { per_plane, ..formation })
            }
            (grouping, _) => grouping,
        }
    }

    pub(crate) fn placement_of(&self, candidate: usize) -> Placement {
        self.candidates[candidate].orbit.placement
    }

    /// How many satellites one launch of a vehicle takes to a candidate, or why it takes none.
    pub(crate) fn launch_load(
        &self,
        vehicle: &Vehicle,
        candidate: &Candidate,
    ) -> Result<u32, String> {
        vehicle.load(&self.satellite, &self.entries[candidate.entry], candidate)
    }

    /// The amount that each satellite adds to the cost of a launch, at the vehicle's price for a
    /// kilogram.
    pub(crate) fn seat_cost(&self, vehicle: &Vehicle, candidate: usize) -> f64 {
        let mass_kg = vehicle.carried_kg(&self.satellite, &self.candidates[candidate]);
        vehicle.cost_per_kg * mass_kg.unwrap_or(0.0)
    }

    /// The cost of one launch that carries `satellites`, without the cost of the satellites
    /// themselves.
    pub(crate) fn launch_cost(&self, vehicle: &Vehicle, candidate: usize, satellites: u32) -> f64 {
        vehicle.cost + self.seat_cost(vehicle, candidate) * f64::from(satellites)
    }

    pub(crate) fn satellite_cost(&self, candidate: usize) -> f64 {
        self.candidates[candidate].spacecraft.cost
    }

    /// Whether a target stands for the whole of a region.
    pub(crate) fn is_whole_region(&self, target: Target) -> bool {
        target.point.is_none() && self.services[target.service].region.is_some()
    }

    /// Whether any satellites are given outside the design, as fleets or fixed planes.
    pub(crate) fn has_fixed_satellites(&self) -> bool {
        !self.fleets.is_empty() || !self.fixed_planes.is_empty()
    }

    /// The sample of places whose weighted mean stands for a service's region. The weights add up
    /// to one. There are no places if the service has no region.
    pub(crate) fn places_across(&self, service: usize) -> std::sync::Arc<[GridPoint]> {
        let service = &self.services[service];
        let is_zonal = || {
            !service.properties().is_anchored
                && !self.has_fixed_satellites()
                && !self.has_optimized_entries()
                && !self
                    .candidates
                    .iter()
                    .any(|candidate| candidate.orbit.placement.is_tied_to_ground())
                && self.has_even_sun(service)
        };
        let sample = |region: &Region| region.sample(is_zonal(), service.has_simulated_lengths());
        service.region.as_deref().map(sample).unwrap_or_default()
    }

    /// Whether the number of usable satellites decides every service.
    pub(crate) fn are_all_counts(&self) -> bool {
        self.services.iter().all(|service| service.properties().is_count)
    }

    /// The largest shell of an entry's search that is tried in mixes. Larger ones are tried alone.
    pub(crate) fn mixed_shell_size(&self, entry: &Entry, is_plan: bool) -> u32 {
        // A plan replaces its shells, and a shell alone cannot stand in for satellites that another
        // entry must have.
        let must_mix = is_plan
            || self.entries.iter().any(|other| other.name != entry.name && other.bounds().0 > 0);
        // A continuous limit on DOP can be proved only for satellites that move as one formation.
        let needs_one_formation = self
            .services
            .iter()
            .any(|service| !service.properties().is_count && service.must_never_be_out());
        if must_mix {
            u32::MAX
        } else if needs_one_formation
            || entry.patterns().is_some_and(|patterns| patterns.kind == PatternKind::Streets)
        {
            0
        } else if self.are_all_counts() {
            limits::MIXED_SHELL_SATELLITES
        } else {
            limits::MIXED_DOP_SHELL_SATELLITES
        }
    }

    pub(crate) fn has_optimized_entries(&self) -> bool {
        self.entries.iter().any(Entry::is_optimized)
    }

    /// Whether any entry is not optimised, so that its groups' nodes or phases are left to chance.
    pub(crate) fn has_unoptimized_entries(&self) -> bool {
        !self.entries.iter().all(Entry::is_optimized)
    }

    /// The number of planes that one launch of a vehicle can fill in a candidate. It is `u32::MAX`
    /// for single planes at a local time, since those are all the same plane.
    pub(crate) fn planes_per_launch(&self, vehicle: &Vehicle, candidate: usize) -> u32 {
        let entry = self.entry_of(candidate);
        let has_one_plane = entry.patterns().is_none() && entry.formation().planes == 1;
        match self.placement_of(candidate) {
            Placement::AtLocalTime(_) if has_one_plane => u32::MAX,
            _ if vehicle.reaches_other_planes(&self.candidates[candidate].orbit) => {
                vehicle.planes_per_launch
            }
            _ => 1,
        }
    }

    /// The time from the epoch to the start of the simulation's window.
    pub(crate) fn before_window_s(&self) -> f64 {
        seconds_between(self.epoch(), self.simulation.start)
    }

    /// The time for which satellites are flown: the window, and the time after it into which waits
    /// and guards look ahead.
    pub(crate) fn flown_duration_s(&self) -> f64 {
        let look_ahead_s = self
            .services
            .iter()
            .flat_map(|service| [service.max_wait_s, service.guard_s])
            .flatten();
        self.simulation.duration_s + look_ahead_s.fold(0.0, f64::max)
    }

    /// Whether there are any satellites besides the design's: fleets, fixed planes, or an entry's
    /// `flying`.
    pub(crate) fn has_flying_satellites(&self) -> bool {
        self.has_fixed_satellites() || self.entries.iter().any(|entry| !entry.flying.is_empty())
    }

    /// Whether the cheapest design can differ from the smallest.
    pub(crate) fn has_prices(&self) -> bool {
        !self.vehicles.is_empty()
            || self
                .candidates
                .iter()
                .any(|candidate| self.offers(candidate) && candidate.spacecraft.cost != 1.0)
    }

    /// The time from the mission's start at which a design without dates is judged. It is the
    /// mission's duration, or zero if there is none.
    pub(crate) fn mission_end_s(&self) -> f64 {
        self.mission.duration_s.unwrap_or(0.0)
    }

    /// The instant from which times are counted, and at which fixed planes have the nodes that the
    /// file gives. It is the mission's start, or else the simulation's.
    pub(crate) fn epoch(&self) -> NaiveDateTime {
        self.mission.start.unwrap_or(self.simulation.start)
    }
}
