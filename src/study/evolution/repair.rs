//! The one added plane that best repairs a bunched system: searched with the estimates, then checked by simulation.

use std::f64::consts::TAU;

use itertools::Itertools;
use rand::RngExt;
use rayon::prelude::*;
use serde::Serialize;

use super::history::History;
use super::planes::{DrawnPlane, Drifting, satellites_of};
use crate::error::InputError;
use crate::estimate::{Count, Detail, PlaneCounts};
use crate::orbit::{Kepler, Motion, Orbit};
use crate::problem::{Problem, Service, Target};
use crate::progress::Progress;
use crate::simulate::{DEFAULT_WORK, Flight, trial_rng};
use crate::study::assemble::figures::{availability, tidy};
use crate::time::{DAY_S, after, iso_date};

/// The repair is judged over half a year, as in the paper, and the nodes are looked at this often in it.
const HALF_YEAR_DAYS: usize = 182;
const INSTANTS: usize = 5;
const STRIDE_DAYS: usize = 61;
const LONGITUDES: usize = 360;
/// Only the tightest services steer the search; all are simulated.
const MOST_SERVICES: usize = 24;

#[derive(Debug, Clone, Default)]
pub struct RepairOptions {
    /// From the mission's start; by default, when service is worst.
    pub after_s: Option<f64>,
    pub satellites: Option<u32>,
    pub inclination_deg: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Repair {
    pub date: String,
    pub satellites: u32,
    pub altitude_km: f64,
    pub inclination_deg: f64,
    /// Right ascension on that date.
    pub node_deg: f64,
    pub services: Vec<Repaired>,
}

/// Simulated availabilities over half a year.
#[derive(Debug, Clone, Serialize)]
pub struct Repaired {
    pub name: String,
    pub at_start: f64,
    pub bunched: f64,
    pub repaired: f64,
}

/// One service's view of the planes, with their phases taken as random.
struct Outlook<'a> {
    problem: &'a Problem,
    target: Target,
    counts: Vec<PlaneCounts>,
}

impl Outlook<'_> {
    fn counts(&self, orbit: &Orbit, satellites: u32) -> PlaneCounts {
        PlaneCounts::new(&self.problem.view(self.target), orbit, satellites, LONGITUDES, Detail::Shares)
    }

    fn paths(&self) -> usize {
        self.problem.services[self.target.service].paths as usize
    }

    /// The count at each turn of the Earth, at each instant of the half year from `start_s`.
    fn together(&self, planes: &[DrawnPlane], start_s: f64) -> Vec<Count> {
        let at_instant = |instant: usize| {
            let nodes_rad = planes
                .iter()
                .map(|plane| plane.satellites[0].advanced(start_s + instant_s(instant)).node_rad)
                .collect_vec();
            let at_turn = move |turn| {
                self.counts
                    .iter()
                    .zip(&nodes_rad)
                    .fold(Count::exactly(0), |sum, (plane, &node)| sum.and(plane.at(turn, node), self.paths()))
            };
            (0..LONGITUDES).map(at_turn)
        };
        (0..INSTANTS).flat_map(at_instant).collect()
    }

    fn margin(&self, counts: impl Iterator<Item = Count>) -> f64 {
        let service = &self.problem.services[self.target.service];
        let outage = counts.map(|count| service.outage(&count.share)).sum::<f64>() / (INSTANTS * LONGITUDES) as f64;
        margin(service, outage)
    }
}

fn instant_s(instant: usize) -> f64 {
    HALF_YEAR_DAYS as f64 * DAY_S * (instant as f64 + 0.5) / INSTANTS as f64
}

/// For each half year that a repair may begin, a service's outage.
pub fn half_years(history: &History, service: usize, days: usize) -> Vec<f64> {
    let firsts = (0..=days.saturating_sub(HALF_YEAR_DAYS)).step_by(STRIDE_DAYS);
    firsts.map(|first| history.outage(service, first..days.min(first + HALF_YEAR_DAYS))).collect()
}

/// The start of the half year with the worst margin, from each service's [`half_years`].
pub fn worst_start_s(problem: &Problem, outages: &[Vec<f64>]) -> f64 {
    let margins = problem
        .services
        .iter()
        .zip(outages)
        .flat_map(|(service, outages)| outages.iter().map(|&outage| margin(service, outage)).enumerate());
    margins.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(index, _)| (index * STRIDE_DAYS) as f64 * DAY_S)
}

/// Log outage against the requirement's; six nines stand in for "never out".
fn margin(service: &Service, outage: f64) -> f64 {
    outage.max(1e-300).ln() / service.allowed_outage().max(1e-6).ln() - 1.0
}

pub fn best_plane(
    drifting: &Drifting,
    planes: &[DrawnPlane],
    start_s: f64,
    options: &RepairOptions,
    progress: &Progress,
    notes: &mut Vec<String>,
) -> Result<Option<Repair>, InputError> {
    let problem = drifting.estimator.problem;
    if planes.len() > 200
        || planes.iter().any(|plane| {
            !plane.satellites[0].orbit.is_circular() || plane.satellites[0].orbit.placement.is_tied_to_ground()
        })
    {
        notes.push("a repair is searched for only among up to 200 circular planes, without geostationary slots".into());
        return Ok(None);
    }
    let outlook = |&target: &Target| {
        let mut outlook = Outlook { problem, target, counts: Vec::new() };
        outlook.counts = planes
            .iter()
            .map(|plane| outlook.counts(&plane.satellites[0].orbit, plane.satellites.len() as u32))
            .collect();
        (outlook.margin(outlook.together(planes, 0.0).into_iter()), outlook)
    };
    let outlooks: Vec<_> = drifting.targets.par_iter().map(outlook).collect();
    let outlooks = outlooks
        .into_iter()
        .sorted_by(|a, b| a.0.total_cmp(&b.0))
        .take(MOST_SERVICES)
        .map(|(_, outlook)| outlook)
        .collect_vec();

    let typical = planes
        .iter()
        .sorted_by(|a, b| a.satellites[0].orbit.semi_major_km.total_cmp(&b.satellites[0].orbit.semi_major_km))
        .nth(planes.len() / 2)
        .unwrap_or(&planes[0]);
    let (satellites, radius_km) =
        (options.satellites.unwrap_or(typical.satellites.len() as u32), typical.satellites[0].orbit.semi_major_km);
    let tilts_deg: Vec<f64> =
        options.inclination_deg.map_or_else(|| (0..=50).map(|k| 2.0 * f64::from(k)).collect(), |degrees| vec![degrees]);
    let bunched: Vec<Vec<Count>> = outlooks.par_iter().map(|each| each.together(planes, start_s)).collect();
    progress.begin("searching for a repair", tilts_deg.len() as u64);
    let best_node = |&tilt_deg: &f64| {
        let orbit = Orbit::circular(radius_km, tilt_deg.to_radians());
        let (added, node_rad_s) =
            (outlooks.iter().map(|each| each.counts(&orbit, satellites)).collect_vec(), orbit.rates().node_rad_s);
        let margin_at = |node_deg: f64| {
            let margins =
                itertools::izip!(&outlooks, &bunched, &added).map(|(outlook, bunched, added)| {
                    let node_rad = |index: usize| node_deg.to_radians() + node_rad_s * instant_s(index / LONGITUDES);
                    outlook.margin(bunched.iter().enumerate().map(|(index, count)| {
                        count.and(added.at(index % LONGITUDES, node_rad(index)), outlook.paths())
                    }))
                });
            (margins.fold(f64::INFINITY, f64::min), tilt_deg, node_deg)
        };
        progress.advance(1);
        (0..120).map(|k| margin_at(3.0 * f64::from(k))).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let found: Vec<(f64, f64, f64)> = tilts_deg.par_iter().filter_map(best_node).collect();
    let Some((_, inclination_deg, node_deg)) = found.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Ok(None);
    };
    let added = Kepler::new(Orbit::circular(radius_km, inclination_deg.to_radians()), node_deg.to_radians(), 0.0);
    Ok(Some(Repair {
        date: iso_date(after(problem.simulation.start, start_s)),
        satellites,
        altitude_km: tidy(radius_km - problem.earth.radius_km()),
        inclination_deg,
        node_deg,
        services: simulate_repair(drifting, start_s, added, satellites, progress)?,
    }))
}

fn simulate_repair(
    drifting: &Drifting,
    start_s: f64,
    added: Kepler,
    satellites: u32,
    progress: &Progress,
) -> Result<Vec<Repaired>, InputError> {
    let problem = drifting.estimator.problem;
    let motions = satellites_of(&drifting.planes(0)).into_iter().map(Motion::Kepler).collect_vec();
    let work = 3.0 * Flight::new(problem, &drifting.targets, HALF_YEAR_DAYS as f64 * DAY_S).work(&motions);
    let trials = (DEFAULT_WORK / work).clamp(2.0, 64.0) as usize;
    progress.begin("checking the repair", trials as u64);
    let fly = |trial: usize| {
        let at_start = satellites_of(&drifting.planes(if drifting.has_fixed_planes() { trial } else { 0 }));
        let bunched = at_start.iter().map(|kepler| kepler.advanced(start_s)).collect_vec();
        let mut rng = trial_rng(problem.simulation.seed, u64::MAX - trial as u64);
        let repaired = bunched
            .iter()
            .copied()
            .chain((0..satellites).map(|_| Kepler { phase_rad: TAU * rng.random::<f64>(), ..added }))
            .collect_vec();
        progress.advance(1);
        [at_start, bunched, repaired]
            .iter()
            .map(|each| History::fly(problem, &drifting.targets, each, HALF_YEAR_DAYS))
            .collect::<Result<Vec<_>, _>>()
    };
    let flown: Vec<Vec<History>> = (0..trials).into_par_iter().map(fly).collect::<Result<_, _>>()?;
    let service = |(index, service): (usize, &Service)| {
        let [at_start, bunched, repaired] = [0, 1, 2].map(|state| {
            availability(flown.iter().map(|trial| trial[state].whole_outage(index)).sum::<f64>() / trials as f64)
        });
        Repaired { name: service.name.clone(), at_start, bunched, repaired }
    };
    Ok(problem.services.iter().enumerate().map(service).collect())
}
