//! The share of a demand that is carried where places compete for satellites. It is the mean of
//! maximum flows, at random instants of random deployments.

use std::f64::consts::TAU;
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use crate::estimate::copies::GroupCopies;
use crate::estimate::estimator::{Estimator, design_key};
use crate::estimate::precision::Precision;
use crate::estimate::sampled::{Carried, Presence, Sampled, student_t_factor};
use crate::flow::Reach;
use crate::numeric::even_point;
use crate::orbit::{Clock, Kepler, Motion};
use crate::problem::{DemandMap, Service};
use crate::simulate::positions_km;

/// The number of instants that are sampled first. It is doubled until the error is small enough, or
/// the time is spent.
const FIRST_INSTANTS: usize = 24;
/// The error of each service's lacking share must fall below this.
const SMALL_ERROR: f64 = 1e-3;
/// The error must also fall below this share of what the service lacks or may lack, whichever is
/// more.
const SMALL_SHARE: f64 = 0.03;
/// The most nominal time that one sample may take.
const MOST_US: f64 = 1.5e6;
/// A sketch may have this many times the usual error.
const SKETCH_ERRORS: f64 = 2.5;
/// The most nominal time that a sketch may take.
const SKETCH_US: f64 = 4e4;
/// The nominal time of one satellite in one instant.
const SATELLITE_US: f64 = 0.35;
/// The nominal time of one link between a satellite and a place, in one flow.
const LINK_US: f64 = 0.06;
/// The nominal time of one place in one flow.
const PLACE_US: f64 = 0.03;
/// Sharing the throughput fairly takes this many times as long as one maximum flow.
const FAIR_RATIO: f64 = 8.0;
/// The number of serving positions that a [`Presence`] of one satellite samples, unless it reaches
/// [`MOST_TRIES`] or [`MOST_LINKS`] first.
const POSITIONS: usize = 8000;
const MOST_TRIES: usize = 400_000;
const MOST_LINKS: usize = 1_000_000;

/// One instant's part of [`Carried`].
#[derive(Default)]
struct InstantFlow {
    lacking: Vec<f64>,
    /// Three numbers of satellites: the throughput in use as such a number, those that work, and
    /// those with some demand in view.
    satellites: [f64; 3],
    by_place_bps: Vec<f64>,
    nominal_us: f64,
}

/// Returns the mean of some lacking shares, with the half width of its Student's t interval. The
/// error also allows for one more instant unlike any so far, since a sample that has seen no rare
/// event has no variance either. That instant may lack nothing, or the most that any has, or the
/// share of the largest place.
fn sampled(shares: &[f64], largest_place: f64) -> Sampled {
    let count = shares.len() as f64;
    let mean = shares.iter().sum::<f64>() / count;
    let variance = shares.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let errors = student_t_factor(shares.len());
    let most = shares.iter().copied().fold(largest_place, f64::max);
    let one_more = (most - mean).max(mean) / count;
    Sampled { value: mean, error: errors * (variance / count).sqrt() + one_more }
}

/// Averages the instants of a sample.
fn summed(map: &DemandMap, instants: &[InstantFlow]) -> Carried {
    let lacking = map.services.iter().enumerate().map(|(index, demand)| {
        let largest_bps =
            map.demands_bps[demand.places.clone()].iter().copied().fold(0.0, f64::max);
        let shares = instants.iter().map(|instant| instant.lacking[index]).collect_vec();
        sampled(&shares, largest_bps / demand.demand_bps)
    });
    let total = |kind: usize| instants.iter().map(|instant| instant.satellites[kind]).sum::<f64>();
    let at_place = |place: usize| {
        instants.iter().map(|instant| instant.by_place_bps[place]).sum::<f64>()
            / instants.len() as f64
    };
    Carried {
        lacking: lacking.collect(),
        load: total(0) / total(1).max(1.0),
        load_in_view: total(0) / total(2).max(1.0),
        by_place_bps: (0..instants[0].by_place_bps.len()).map(at_place).collect(),
        nominal_us: instants.iter().map(|instant| instant.nominal_us).sum(),
    }
}

impl Estimator<'_> {
    /// Returns the map of the demand of all the services that need a flow.
    pub fn demand_map(&self) -> &Arc<DemandMap> {
        self.demand.get_or_init(|| Arc::new(self.problem.demand_map(Service::needs_flow)))
    }

    /// Returns the share of its demand that one service lacks, in competition with the others that
    /// are due at `at_s`.
    pub fn lacking_share(
        &self,
        precision: Precision,
        service: usize,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Sampled {
        let index = self.demand_map().services.iter().position(|demand| demand.service == service);
        let carried = self.carried(precision, service, groups, at_s);
        let known = index.and_then(|index| carried.lacking.get(index));
        known.copied().unwrap_or(Sampled { value: 1.0, error: 0.0 })
    }

    /// Returns what a design carries of the demand of all the services that are due at `at_s`, or
    /// of `service` alone if that is not due. The result is empty if the meter gives up.
    pub fn carried(
        &self,
        precision: Precision,
        service: usize,
        groups: &[GroupCopies],
        at_s: f64,
    ) -> Arc<Carried> {
        let map = self.demand_map();
        let is_sketch = precision == Precision::Sketch;
        let is_due = |other: usize| self.in_orbit.is_due(&self.problem.services[other], at_s);
        // The services that are due share one result.
        let shared = if is_due(service) { usize::MAX } else { service };
        let is_wanted =
            |other: usize| if shared == service { other == service } else { is_due(other) };
        let key = (design_key(shared, groups, at_s), is_sketch);
        self.carried.get_or(&self.meter, key, || {
            let demands_bps = map.demands_of_bps(is_wanted);
            Arc::new(self.sample_flows(map, &demands_bps, (groups, at_s), (is_sketch, false)))
        })
    }

    /// Returns what a design carries of the due services of any map, with what each place lacks.
    pub fn carried_by_place(&self, map: &DemandMap, groups: &[GroupCopies], at_s: f64) -> Carried {
        let is_due = |service: usize| self.in_orbit.is_due(&self.problem.services[service], at_s);
        self.sample_flows(map, &map.demands_of_bps(is_due), (groups, at_s), (false, true))
    }

    /// Solves the flows at more and more instants, each of another deployment, until the errors are
    /// small or the time is spent. A sample by place always spends its time.
    fn sample_flows(
        &self,
        map: &DemandMap,
        demands_bps: &[f64],
        (groups, at_s): (&[GroupCopies], f64),
        (is_sketch, is_by_place): (bool, bool),
    ) -> Carried {
        let deployment = self.deployments(groups, at_s);
        let settings = &self.problem.simulation;
        let clock = Clock::new(settings.start);
        let wanted_bps = demands_bps.iter().sum::<f64>();
        let flow_ratio = if is_by_place || map.services.len() > 1 { FAIR_RATIO } else { 1.0 };
        let instant = |number: usize| {
            if self.meter.must_give_up() {
                return None;
            }
            let satellites = deployment(number);
            let mut reach = Reach::default();
            let time_s = settings.duration_s * even_point(number)[0];
            positions_km(&satellites, &clock, time_s)
                .for_each(|at_km| map.add_satellite(&mut reach, at_km));
            let lacking_bps = map.lacking_bps(&reach, demands_bps, is_by_place);
            let in_use = (wanted_bps - lacking_bps.iter().sum::<f64>()) / map.throughput_bps;
            Some(InstantFlow {
                lacking: map.services.iter().map(|demand| demand.share_of(&lacking_bps)).collect(),
                satellites: [in_use, satellites.len() as f64, reach.satellites() as f64],
                by_place_bps: if is_by_place { lacking_bps } else { Vec::new() },
                nominal_us: 2.0
                    + SATELLITE_US * satellites.len() as f64
                    + flow_ratio
                        * (LINK_US * reach.links() as f64 + PLACE_US * demands_bps.len() as f64),
            })
        };
        let (errors, most_us) = if is_sketch { (SKETCH_ERRORS, SKETCH_US) } else { (1.0, MOST_US) };
        let mut instants = Vec::new();
        loop {
            let numbers = instants.len()..(2 * instants.len()).max(FIRST_INSTANTS);
            let more: Option<Vec<_>> = numbers.into_par_iter().map(instant).collect();
            let Some(more) = more else { return Carried::default() };
            instants.extend(more);
            let carried = summed(map, &instants);
            let is_settled = carried.lacking.iter().zip(&map.services).all(|(lacking, demand)| {
                let allowed = self.problem.services[demand.service].allowed_outage();
                lacking.error < errors * SMALL_ERROR.min(SMALL_SHARE * allowed.max(lacking.value))
            });
            if is_settled && !is_by_place || 2.0 * carried.nominal_us > most_us {
                return carried;
            }
        }
    }

    /// Returns the presence of one satellite of a candidate, at a random node and phase.
    pub fn presence_of_one(&self, candidate: usize) -> Arc<Presence> {
        let map = self.demand_map();
        let orbit = self.problem.candidates[candidate].orbit;
        self.presences.get_or(&self.meter, candidate, || {
            let clock = Clock::new(self.problem.simulation.start);
            let mut reach = Reach::default();
            if let Some(position_km) = orbit.slot_position_km() {
                map.add_satellite(&mut reach, position_km);
                return Arc::new(Presence { reach, weight: 1.0 });
            }
            let mut tries = 0;
            while reach.satellites() < POSITIONS && reach.links() < MOST_LINKS && tries < MOST_TRIES
            {
                let [node_rad, phase_rad, turn_rad] = even_point(tries).map(|share| TAU * share);
                let perigee_rad = orbit.perigee_argument_rad.unwrap_or(turn_rad);
                let kepler = Kepler { perigee_rad, ..Kepler::new(orbit, node_rad, phase_rad) };
                map.add_satellite(&mut reach, Motion::Kepler(kepler).position_km(&clock, 0.0));
                tries += 1;
            }
            Arc::new(Presence { reach, weight: 1.0 / tries as f64 })
        })
    }

    /// Returns the presence of all the satellites that fly already.
    pub fn presence_of_flying(&self, at_s: f64) -> Presence {
        if !self.problem.has_flying_satellites() {
            return Presence::default();
        }
        let deployment = self.deployments(&[], at_s);
        let settings = &self.problem.simulation;
        let map = self.demand_map();
        let clock = Clock::new(settings.start);
        let mut reach = Reach::default();
        let mut instants = 0;
        let mut tries = 0;
        while reach.satellites() < 4 * POSITIONS && reach.links() < MOST_LINKS && tries < MOST_TRIES
        {
            let satellites = deployment(instants);
            let time_s = settings.duration_s * even_point(instants)[0];
            positions_km(&satellites, &clock, time_s)
                .for_each(|at_km| map.add_satellite(&mut reach, at_km));
            (instants, tries) = (instants + 1, tries + satellites.len() + 10);
        }
        Presence { reach, weight: 1.0 / instants as f64 }
    }
}
