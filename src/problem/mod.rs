//! A validated problem. `read` is the only place that meets raw input.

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
mod upkeep;
mod vehicle;

use chrono::NaiveDateTime;
use itertools::Itertools;

use crate::earth::{Earth, Point, right_ascension_at_local_time_rad};
use crate::error::InputError;
use crate::limits;
use crate::orbit::{Formation, Orbit, PatternKind, Placement};
use crate::time::{DAY_S, seconds_between};
use crate::view::{Downlink, PassRules, Site, View};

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
pub(crate) use service::{CONTINUOUS_STAND_IN, Service, Sharing, outage_rank};
pub(crate) use shortcuts::Shortcut;
pub(crate) use sinking::OrbitState;
pub(crate) use sizing::{LONGEST_DECAY_S, PROTECTED_KM};
pub(crate) use spacecraft::BrokenRule;
pub(crate) use vehicle::{Payload, Vehicle};

/// Places that need service, how good it must be, and the orbits and rockets on offer.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) title: Option<String>,
    pub(crate) earth: Earth,
    /// Of the stations and regions that have none of their own.
    pub(crate) mask_deg: f64,
    pub(crate) stations: Vec<Station>,
    pub(crate) entries: Vec<Entry>,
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
    pub(crate) notes: Vec<String>,
    /// The files that it was read from.
    pub(crate) files: Vec<std::path::PathBuf>,
    /// The file, so that a report can carry its inputs and a sweep can read it again.
    pub(crate) source: std::sync::Arc<read::Source>,
}

#[derive(Debug, Clone)]
pub(crate) struct Station {
    pub name: String,
    pub site: Site,
}

#[derive(Debug, Clone)]
pub(crate) struct SimulationSettings {
    pub start: NaiveDateTime,
    pub duration_s: f64,
    pub has_own_duration: bool,
    pub trials: Option<u32>,
    pub seed: u64,
    pub deployment_share: Option<f64>,
    /// An uncontrolled satellite's period is off by up to this share, either way.
    pub period_spread: f64,
}

/// A service at one place: itself, or one point of its region. A region without a point is the whole
/// of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Target {
    pub service: usize,
    pub point: Option<Point>,
}

impl Problem {
    /// What the user should know about how the files were read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Its text as a problem file. The files that it names are not part of that.
    pub fn to_toml(&self) -> &str {
        &self.source.text
    }

    /// Refuses a path that is one of the files that the problem was read from, before something is
    /// written there.
    pub fn protect_inputs(&self, written: &std::path::Path) -> Result<(), InputError> {
        crate::files::protect(&self.files, written, "an input of this run")
    }

    pub(crate) fn entry_of(&self, candidate: usize) -> &Entry {
        &self.entries[self.candidates[candidate].entry]
    }

    /// Its entry's, with the candidate's own size of plane.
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

    /// What each satellite adds to the cost of a launch.
    pub(crate) fn seat_cost(&self, vehicle: &Vehicle, candidate: usize) -> f64 {
        let mass_kg = vehicle.carried_kg(&self.satellite, &self.candidates[candidate]);
        vehicle.cost_per_kg * mass_kg.unwrap_or(0.0)
    }

    pub(crate) fn launch_cost(&self, vehicle: &Vehicle, candidate: usize, satellites: u32) -> f64 {
        vehicle.cost + self.seat_cost(vehicle, candidate) * f64::from(satellites)
    }

    pub(crate) fn satellite_cost(&self, candidate: usize) -> f64 {
        self.candidates[candidate].spacecraft.cost
    }

    /// The sites that must all see a satellite, apart from gateways.
    pub(crate) fn ends(&self, target: Target) -> Vec<Site> {
        self.ends_with(target, self.services[target.service].conditions.radios)
    }

    /// The same, with other limits on its radios.
    pub(crate) fn ends_with(&self, target: Target, radios: Radios) -> Vec<Site> {
        let service = &self.services[target.service];
        let stations = service.stations.iter().map(|&station| self.stations[station].site.clone());
        let roaming = service.region.as_ref().zip(target.point);
        let sites = stations.chain(
            roaming.map(|(region, point)| Site::new(self.earth, point, 0.0, region.mask_deg)),
        );
        let mut ends = sites.map(|site| service.conditions.at(site, self.earth)).collect_vec();
        ends.iter_mut().for_each(|site| radios.limit_place(site));
        ends
    }

    pub(crate) fn view(&self, target: Target) -> View {
        let radios = self.services[target.service].conditions.radios;
        self.view_from(target.service, self.ends(target), radios)
    }

    /// With these in place of the service's own ends and radios.
    pub(crate) fn view_from(&self, service: usize, ends: Vec<Site>, radios: Radios) -> View {
        let gateways = self.gateways_in_reach(service, &ends).into_iter();
        let gateways = gateways.map(|site| radios.at_gateway(site.clone())).collect_vec();
        let (own, mut view) = (&self.services[service], View::from_places(ends, gateways));
        let downlink = own.conditions.max_latency_s.map(|within_s| Downlink {
            stations: self.receivers(own).into(),
            within_s,
            spare_s: 0.0,
        });
        view.rules = PassRules { least_s: own.conditions.min_duration_s, downlink };
        view
    }

    /// Any one of a service's `deliver_to`.
    pub(crate) fn receivers(&self, service: &Service) -> View {
        let sites = service.deliver_to.iter().map(|&station| self.stations[station].site.clone());
        View::new(Vec::new(), sites.map(|site| service.conditions.radios.at_gateway(site)))
    }

    /// Who can take what a satellite has picked up, if the service is one of delivery.
    pub(crate) fn downlinks(&self, service: &Service) -> Option<View> {
        service.delivery_wait_s().map(|_| self.receivers(service))
    }

    /// Whether a target stands for the whole of a region.
    pub(crate) fn is_whole_region(&self, target: Target) -> bool {
        target.point.is_none() && self.services[target.service].region.is_some()
    }

    /// A service's view, for the properties of its conditions. Those are the same at every point of
    /// a region.
    pub(crate) fn typical_view(&self, service: usize) -> View {
        let gateways = self.services[service]
            .gateways
            .iter()
            .map(|&station| self.stations[station].site.clone());
        View::from_places(
            self.ends(Target { service, point: Some(Point { lat_deg: 0.0, lon_deg: 0.0 }) }),
            gateways,
        )
    }

    /// Whether raising a circular orbit can only help every service, at every one of its sites.
    pub(crate) fn may_drop_lower_orbits(&self) -> bool {
        self.services.iter().enumerate().all(|(index, service)| {
            Shortcut::DropLowerOrbits.suits(service)
                && self
                    .typical_view(index)
                    .all()
                    .iter()
                    .all(|site| site.properties().favours_height)
        })
    }

    /// Whether any satellites are given outside the design: element sets or fixed planes.
    pub(crate) fn has_fixed_satellites(&self) -> bool {
        !self.fleets.is_empty() || !self.fixed_planes.is_empty()
    }

    /// Whether a service's estimates must be conditioned on the time, because satellites that are
    /// left to chance share the Sun or a plane. Those that are flown need no such help.
    pub(crate) fn is_estimated_by_moment(&self, service: &Service) -> bool {
        let has_chance = self.has_listed_entries()
            || self.fixed_planes.iter().any(FixedPlane::has_random_phases);
        self.has_local_times() || service.properties().depends_on_time && has_chance
    }

    /// Whether those moments must also keep the time of day, since some satellites are tied to the
    /// clock.
    pub(crate) fn is_estimated_by_clock(&self, service: &Service) -> bool {
        self.is_estimated_by_moment(service)
            && (self.has_local_times()
                || self.has_fixed_satellites()
                || self.has_optimized_entries())
    }

    /// Whether every day of the window is the same to a service that is estimated by the clock.
    /// That is so where only sun-synchronous planes keep to it, and the Sun plays no part.
    pub(crate) fn repeats_daily(&self, service: &Service) -> bool {
        self.has_local_times()
            && !service.properties().depends_on_time
            && !self.has_fixed_satellites()
            && !self.has_optimized_entries()
            && self.simulation.duration_s % DAY_S == 0.0
            && self.local_time_orbits().all(Orbit::keeps_local_time)
    }

    /// Whether the Sun and the planes at local times treat every longitude alike. A part of a day
    /// favours the longitudes that have them then, and so does a plane that slips past the Sun.
    pub(crate) fn has_even_sun(&self, service: &Service) -> bool {
        // In a longer window, a part of a day changes no figure by more than the estimates' error.
        const MANY_DAYS: f64 = 300.0;
        let days = self.simulation.duration_s / DAY_S;
        !self.is_estimated_by_moment(service)
            || (days.fract() == 0.0 || days > MANY_DAYS)
                && self.local_time_orbits().all(Orbit::keeps_local_time)
                && self.fixed_planes.iter().all(|plane| plane.orbit.keeps_local_time())
    }

    /// The places that stand for a service's region, with weights that add up to one. There are
    /// none without a region.
    pub(crate) fn places_across(&self, service: usize) -> std::sync::Arc<[GridPoint]> {
        let own = &self.services[service];
        let is_zonal = || {
            !own.properties().is_anchored
                && !self.has_fixed_satellites()
                && !self.has_optimized_entries()
                && !self.candidates.iter().any(|each| each.orbit.placement.is_tied_to_ground())
                && self.has_even_sun(own)
        };
        let sample = |region: &Region| region.sample(is_zonal(), own.has_simulated_lengths());
        own.region.as_deref().map(sample).unwrap_or_default()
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
        // A fix that must always be had can be proved only for satellites that move as one body.
        let needs_one_body = self
            .services
            .iter()
            .any(|each| !each.properties().is_count && each.must_never_be_out());
        if must_mix {
            u32::MAX
        } else if needs_one_body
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

    pub(crate) fn has_listed_entries(&self) -> bool {
        !self.entries.iter().all(Entry::is_optimized)
    }

    pub(crate) fn has_local_times(&self) -> bool {
        self.entries.iter().any(Entry::has_local_times)
    }

    /// The orbits of the candidates that are at a local time.
    pub(crate) fn local_time_orbits(&self) -> impl Iterator<Item = &Orbit> {
        let candidates = if self.has_local_times() { &self.candidates[..] } else { &[] };
        candidates
            .iter()
            .map(|candidate| &candidate.orbit)
            .filter(|orbit| matches!(orbit.placement, Placement::AtLocalTime(_)))
    }

    /// The right ascension of a plane at a local time, when the window starts.
    pub(crate) fn shared_node_rad(&self, orbit: &Orbit) -> Option<f64> {
        let at_epoch_rad = right_ascension_at_local_time_rad(
            self.epoch(),
            orbit.placement.local_time()?.ascending_h(),
        );
        Some(at_epoch_rad + orbit.rates().node_rad_s * self.before_window_s())
    }

    /// How many groups' planes one launch can fill. At a local time they are all one plane, unless
    /// they are a shell's.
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

    /// From the epoch to the start of the simulation's window.
    pub(crate) fn before_window_s(&self) -> f64 {
        seconds_between(self.epoch(), self.simulation.start)
    }

    /// The window, and the time after it that waits and guards look ahead into.
    pub(crate) fn flown_duration_s(&self) -> f64 {
        let look_ahead_s = self
            .services
            .iter()
            .flat_map(|service| [service.max_wait_s, service.guard_s])
            .flatten();
        self.simulation.duration_s + look_ahead_s.fold(0.0, f64::max)
    }

    pub(crate) fn has_flying_satellites(&self) -> bool {
        self.has_fixed_satellites() || self.entries.iter().any(|entry| !entry.flying.is_empty())
    }

    /// Whether the cheapest design can differ from the smallest.
    pub(crate) fn has_prices(&self) -> bool {
        !self.vehicles.is_empty()
            || self.candidates.iter().any(|each| self.offers(each) && each.spacecraft.cost != 1.0)
    }

    /// When a design is judged, counted from its launch.
    pub(crate) fn end_of_life_s(&self) -> f64 {
        self.mission.duration_s.unwrap_or(0.0)
    }

    /// The instant at which fixed planes have the nodes that the file gives.
    pub(crate) fn epoch(&self) -> NaiveDateTime {
        self.mission.start.unwrap_or(self.simulation.start)
    }
}
