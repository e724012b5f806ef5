//! Finds the one added plane that best repairs a bunched system. It is searched for with the
//! estimates, and then checked by simulation.

use std::f64::consts::TAU;
use std::time::Duration;

use itertools::Itertools;
use rand::RngExt;
use rayon::prelude::*;

use super::history::History;
use super::planes::{DrawnPlane, Drifting, satellites_of};
use crate::error::InputError;
use crate::estimate::Meter;
use crate::estimate::{Count, Detail, PlaneCounts};
use crate::limits;
use crate::orbit::{Kepler, Motion, Orbit};
use crate::problem::{Problem, Service, Target, outage_score};
use crate::progress::Progress;
use crate::simulate::{DEFAULT_WORK, Flight, trial_rng};
use crate::study::assemble::figures::{availability, tidy};
use crate::study::results::{Repair, Repaired};
use crate::time::{DAY_S, after, iso_date};

/// A repair is judged over half a year, as in section 6.3 of Rinehart and Robbins (1962).
const HALF_YEAR_DAYS: usize = 182;
/// The number of instants in that half year at which the search samples the planes' nodes.
const INSTANTS: usize = 5;
/// The time between the dates on which a repair may come.
const STRIDE_DAYS: usize = 61;
/// The number of angles of the Earth's rotation that the search averages over, at each instant.
const LONGITUDES: usize = 360;
/// Only this many services, those with the least margin, steer the search. All are simulated.
const MOST_SERVICES: usize = 24;
/// The most planes for which a repair is searched for. Every plane's distribution is convolved at
/// every longitude, so more would take minutes.
const MOST_PLANES: usize = 200;
/// The greatest inclination that is searched, which reaches the low sun-synchronous orbits.
const STEEPEST_DEG: u32 = 100;
const INCLINATION_STEP_DEG: usize = 2;
const NODE_STEP_DEG: usize = 3;
/// The fewest and the most trials that check a repair.
const TRIALS: (f64, f64) = (2.0, 64.0);

/// The choices that are fixed for the plane that [`drift`](crate::drift) adds. It chooses the rest.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RepairOptions {
    /// When the plane is added, counted from the mission's start. By default it is at the start of
    /// the half year in which service is worst.
    pub at: Option<Duration>,
    /// The number of satellites in the plane. By default it is as many as in the design's plane of
    /// median altitude.
    pub satellites: Option<u32>,
    /// The plane's inclination. By default it is searched for.
    pub inclination_deg: Option<f64>,
}

impl RepairOptions {
    pub(super) fn check(&self) -> Result<(), InputError> {
        if self.inclination_deg.is_some_and(|degrees| !(0.0..=180.0).contains(&degrees)) {
            return Err(InputError::new(
                "the added plane's inclination is out of range",
                "the limits are 0° and 180°",
            ));
        }
        if self.satellites.is_some_and(|count| !(1..=limits::LAUNCH_SATELLITES).contains(&count)) {
            let fix = format!("the limits are 1 and {}", limits::LAUNCH_SATELLITES);
            return Err(InputError::new(
                "the added plane's number of satellites is out of range",
                fix,
            ));
        }
        Ok(())
    }
}

/// What the planes give one service, with their phases taken as random.
struct Outlook<'a> {
    problem: &'a Problem,
    target: Target,
    /// For each plane, the distribution of its satellites in view, by the longitude of its node.
    counts: Vec<PlaneCounts>,
}

impl Outlook<'_> {
    /// The distribution of the satellites in view for one plane, by the longitude of its node.
    fn counts(&self, orbit: &Orbit, satellites: u32) -> PlaneCounts {
        PlaneCounts::new(
            &self.problem.view(self.target),
            orbit,
            satellites,
            LONGITUDES,
            &Detail::Shares,
            &Meter::default(),
        )
    }

    fn paths(&self) -> usize {
        self.problem.services[self.target.service].paths as usize
    }

    /// The distribution of the satellites in view for all planes together. There is one for each
    /// angle of the Earth's rotation, at each instant of the half year from `start_s`.
    fn together(&self, planes: &[DrawnPlane], start_s: f64) -> Vec<Count> {
        let at_instant = |instant: usize| {
            let nodes_rad = planes
                .iter()
                .map(|plane| plane.satellites[0].advanced(start_s + instant_s(instant)).node_rad)
                .collect_vec();
            let at_turn = move |turn| {
                self.counts.iter().zip(&nodes_rad).fold(Count::exactly(0), |sum, (plane, &node)| {
                    sum.and(plane.at(turn, node), self.paths())
                })
            };
            (0..LONGITUDES).map(at_turn)
        };
        (0..INSTANTS).flat_map(at_instant).collect()
    }

    /// The service's margin, from the mean outage over distributions like those of `together`.
    fn margin(&self, counts: impl Iterator<Item = Count>) -> f64 {
        let service = &self.problem.services[self.target.service];
        let outage = counts.map(|count| service.outage(&count.share)).sum::<f64>()
            / (INSTANTS * LONGITUDES) as f64;
        margin(service, outage)
    }
}

/// The time of a sampled instant, from the start of the half year.
fn instant_s(instant: usize) -> f64 {
    HALF_YEAR_DAYS as f64 * DAY_S * (instant as f64 + 0.5) / INSTANTS as f64
}

/// A service's outage in the half year from each date on which a repair may come.
pub fn half_years(history: &History, service: usize, days: usize) -> Vec<f64> {
    let firsts = (0..=days.saturating_sub(HALF_YEAR_DAYS)).step_by(STRIDE_DAYS);
    firsts.map(|first| history.outage(service, first..days.min(first + HALF_YEAR_DAYS))).collect()
}

/// The start of the half year with the worst margin, from each service's [`half_years`].
pub fn worst_start_s(problem: &Problem, outages: &[Vec<f64>]) -> f64 {
    let margins = problem.services.iter().zip(outages).flat_map(|(service, outages)| {
        outages.iter().map(|&outage| margin(service, outage)).enumerate()
    });
    margins
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0.0, |(index, _)| (index * STRIDE_DAYS) as f64 * DAY_S)
}

/// The margin of an outage, log(outage) / log(allowed outage) − 1, kept finite.
fn margin(service: &Service, outage: f64) -> f64 {
    outage_score(outage, service.availability) - 1.0
}

/// The outlooks of the services with the least margin in the first half year.
fn tightest_outlooks<'a>(drifting: &Drifting<'a>, planes: &[DrawnPlane]) -> Vec<Outlook<'a>> {
    let outlook = |&target: &Target| {
        let mut outlook =
            Outlook { problem: drifting.estimator.problem, target, counts: Vec::new() };
        outlook.counts = planes
            .iter()
            .map(|plane| outlook.counts(&plane.orbit(), plane.satellites.len() as u32))
            .collect();
        (outlook.margin(outlook.together(planes, 0.0).into_iter()), outlook)
    };
    let outlooks: Vec<_> = drifting.targets.par_iter().map(outlook).collect();
    outlooks
        .into_iter()
        .sorted_by(|a, b| a.0.total_cmp(&b.0))
        .take(MOST_SERVICES)
        .map(|(_, outlook)| outlook)
        .collect()
}

/// A place for the added plane, and the worst margin that it leaves.
struct Addition {
    inclination_deg: f64,
    node_deg: f64,
    margin: f64,
}

/// The node at which an added circular plane leaves the best worst margin. `bunched` has each
/// outlook's distributions without that plane.
fn best_node(
    outlooks: &[Outlook],
    bunched: &[Vec<Count>],
    radius_km: f64,
    inclination_deg: f64,
    satellites: u32,
) -> Option<Addition> {
    let orbit = Orbit::circular(radius_km, inclination_deg.to_radians());
    let added = outlooks.iter().map(|outlook| outlook.counts(&orbit, satellites)).collect_vec();
    let node_rad_s = orbit.rates().node_rad_s;
    let at_node = |node_deg: f64| {
        let node_rad =
            |index: usize| node_deg.to_radians() + node_rad_s * instant_s(index / LONGITUDES);
        let margins =
            itertools::izip!(outlooks, bunched, &added).map(|(outlook, bunched, added)| {
                let with_added = |(index, count): (usize, &Count)| {
                    count.and(added.at(index % LONGITUDES, node_rad(index)), outlook.paths())
                };
                outlook.margin(bunched.iter().enumerate().map(with_added))
            });
        Addition { inclination_deg, node_deg, margin: margins.fold(f64::INFINITY, f64::min) }
    };
    (0..360)
        .step_by(NODE_STEP_DEG)
        .map(f64::from)
        .map(at_node)
        .max_by(|a, b| a.margin.total_cmp(&b.margin))
}

/// Searches a grid of inclinations and nodes for the best plane to add `start_s` into the window,
/// and simulates it. The plane has the median altitude of `planes`. Returns `None`, with a note,
/// for a design that cannot be searched.
pub fn best_plane(
    drifting: &Drifting,
    planes: &[DrawnPlane],
    start_s: f64,
    options: &RepairOptions,
    progress: &Progress,
    notes: &mut Vec<String>,
) -> Result<Option<Repair>, InputError> {
    let is_searchable = |orbit: Orbit| orbit.is_circular() && !orbit.placement.is_tied_to_ground();
    if planes.len() > MOST_PLANES || !planes.iter().map(DrawnPlane::orbit).all(is_searchable) {
        notes.push(format!(
            "a repair is searched for only among up to {MOST_PLANES} circular planes, without \
             geostationary slots"
        ));
        return Ok(None);
    }
    let problem = drifting.estimator.problem;
    let outlooks = tightest_outlooks(drifting, planes);
    let by_size = planes
        .iter()
        .sorted_by(|a, b| a.orbit().semi_major_km.total_cmp(&b.orbit().semi_major_km))
        .collect_vec();
    let typical = by_size[planes.len() / 2];
    let satellites = options.satellites.unwrap_or(typical.satellites.len() as u32);
    let radius_km = typical.orbit().semi_major_km;
    let grid_deg = || (0..=STEEPEST_DEG).step_by(INCLINATION_STEP_DEG).map(f64::from).collect();
    let inclinations_deg: Vec<f64> =
        options.inclination_deg.map_or_else(grid_deg, |degrees| vec![degrees]);
    let bunched: Vec<Vec<Count>> =
        outlooks.par_iter().map(|outlook| outlook.together(planes, start_s)).collect();
    progress.begin("searching for a repair", inclinations_deg.len() as u64);
    let at_inclination =
        |&degrees: &f64| best_node(&outlooks, &bunched, radius_km, degrees, satellites);
    let found: Vec<Addition> = inclinations_deg
        .par_iter()
        .filter(|_| !progress.cutoff.has_come())
        .filter_map(at_inclination)
        .inspect(|_| progress.advance(1))
        .collect();
    let Some(Addition { inclination_deg, node_deg, .. }) =
        found.into_iter().max_by(|a, b| a.margin.total_cmp(&b.margin))
    else {
        return Ok(None);
    };
    let added = Kepler::new(
        Orbit::circular(radius_km, inclination_deg.to_radians()),
        node_deg.to_radians(),
        0.0,
    );
    Ok(Some(Repair {
        date: iso_date(after(problem.simulation.start, start_s)),
        satellites,
        altitude_km: tidy(radius_km - problem.earth.radius_km()),
        inclination_deg,
        node_deg,
        services: simulate_repair(drifting, start_s, added, satellites, progress)?,
    }))
}

/// Simulates half a year of three systems, as the paper does: that at the start, the bunched one at
/// `start_s`, and the bunched one with the added plane. Returns each service's availability in
/// each.
fn simulate_repair(
    drifting: &Drifting,
    start_s: f64,
    added: Kepler,
    satellites: u32,
    progress: &Progress,
) -> Result<Vec<Repaired>, InputError> {
    let problem = drifting.estimator.problem;
    let motions = satellites_of(&drifting.planes(0)).into_iter().map(Motion::Kepler).collect_vec();
    let work =
        3.0 * Flight::new(problem, &drifting.targets, HALF_YEAR_DAYS as f64 * DAY_S).work(&motions);
    let trials = (DEFAULT_WORK / work).clamp(TRIALS.0, TRIALS.1) as usize;
    progress.begin("checking the repair", trials as u64);
    let fly = |trial: usize| {
        let at_start =
            satellites_of(&drifting.planes(if drifting.has_fixed_planes() { trial } else { 0 }));
        let bunched = at_start.iter().map(|kepler| kepler.advanced(start_s)).collect_vec();
        let mut rng = trial_rng(problem.simulation.seed, u64::MAX - trial as u64);
        let repaired = bunched
            .iter()
            .copied()
            .chain(
                (0..satellites).map(|_| Kepler { phase_rad: TAU * rng.random::<f64>(), ..added }),
            )
            .collect_vec();
        progress.advance(1);
        [at_start, bunched, repaired]
            .iter()
            .map(|system| {
                History::fly(problem, &drifting.targets, system, HALF_YEAR_DAYS, &progress.cutoff)
            })
            .collect::<Result<Vec<_>, _>>()
    };
    let flown: Vec<Vec<History>> =
        (0..trials).into_par_iter().map(fly).collect::<Result<_, _>>()?;
    let service = |(index, service): (usize, &Service)| {
        let [at_start, bunched, repaired] = [0, 1, 2].map(|state| {
            availability(
                flown.iter().map(|trial| trial[state].whole_outage(index)).sum::<f64>()
                    / trials as f64,
            )
        });
        Repaired { name: service.name.clone(), at_start, bunched, repaired }
    };
    Ok(problem.services.iter().enumerate().map(service).collect())
}
