//! The `drift` study: how planes turn at different rates under J2, what that does to service, and
//! which added plane repairs it.
//!
//! It follows sections 6.2 and 6.3 of Rinehart and Robbins (Bell System Technical Journal,
//! September 1962).

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use super::history::History;
use super::planes::{DrawnPlane, Drifting, families, satellites_of};
use super::repair::{self, RepairOptions};
use super::whole_mission::for_the_mission;
use crate::design::Design;
use crate::error::{Error, InputError};
use crate::estimate::Estimator;
use crate::numeric::dot;
use crate::orbit::Motion;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::setting::{Naming, Setting};
use crate::simulate::{DEFAULT_WORK, Deployment, Flight};
use crate::study::assemble::figures::{availability, tidy};
use crate::study::assemble::predicted::worst_targets;
use crate::study::options::Options;
use crate::study::results::{
    Drift, FORMAT, Meeting, PlaneDrift, ServiceDrift, WorstDays, YearOfService,
};
use crate::time::{DAY_S, YEAR_S, after, iso_date};

/// The work that is spent on flying missions, unless their number is given.
const MISSIONS_WORK: f64 = 2.0 * DEFAULT_WORK;
/// The fewest and the most missions that are flown, unless their number is given.
const MISSIONS: (f64, f64) = (2.0, 200.0);
/// The step of the search for meetings. Planes turn by a degree or so against each other in this
/// time.
const MEETING_STEP_DAYS: usize = 5;
/// A family's planes have met if their spread falls more than a degree below this share of what it
/// was at the start.
const MET_SHARE: f64 = 0.75;
/// The most planes in a family that is searched for a meeting. Every pair of planes is compared, so
/// a larger family is passed over.
const LARGEST_FAMILY: usize = 100;

/// One service's outages through one mission, as shares of the time.
struct MissionOutages {
    yearly_outages: Vec<f64>,
    worst_days: WorstDays,
    /// The outage in the half year from each date on which a repair may come.
    half_year_outages: Vec<f64>,
}

/// Follows planes as they drift over the mission, and finds the one added plane that best repairs
/// their service.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/bunched.toml")?;
/// let design = orbitmix::Design::from_counts(&problem)?;
/// let mut repair = orbitmix::RepairOptions::default();
/// repair.inclination_deg = Some(90.0);
/// let mut options = orbitmix::Options::default();
/// options.trials = Some(2);
///
/// let drift = orbitmix::drift(&problem, &design, &repair, &options)?;
/// let added = drift.repair.expect("a repair is found");
/// assert!(added.services[0].repaired > added.services[0].bunched);
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn drift(
    problem: &Problem,
    design: &Design,
    repair: &RepairOptions,
    options: &Options,
) -> Result<Drift, Error> {
    repair.check()?;
    let progress = options.progress();
    progress.unless_cut_short(follow(problem, design, repair, options, &progress))?
}

/// Does the work of [`drift`], once its options are checked.
fn follow(
    problem: &Problem,
    design: &Design,
    repair: &RepairOptions,
    options: &Options,
    progress: &Progress,
) -> Result<Drift, Error> {
    let mut notes = problem.notes.clone();
    let naming = options.naming;
    if let Some((service, key)) = problem
        .services
        .iter()
        .find_map(|service| Some((service, service.conditions.sun_keys().next()?)))
    {
        return Err(InputError::new(
            format!("drift cannot be combined with the {key} of {}", service.name),
            "leave that key out, since the seasons would hide the drift",
        )
        .into());
    }
    let (problem, days) = for_the_mission(&*options.applied(problem)?, &mut notes)?;
    let asked_start_s =
        repair.at.map(|at| into_window_s(&problem, at.as_secs_f64(), naming)).transpose()?;
    let estimator = Estimator::new(&problem);
    let purchases = design.purchases(&problem, &mut notes)?;
    if purchases.iter().any(|purchase| purchase.timing.launch_s.is_some()) {
        return Err(InputError::new(
            "drift follows satellites that are all up at the start, and this design is a plan",
            format!("give a design from `optimize`, or a {}", naming.of(Setting::Mix)),
        )
        .into());
    }
    let targets = worst_targets(&estimator, &purchases, 0.0, progress)?;
    let drifting = Drifting { estimator: &estimator, purchases: &purchases, targets };
    let first = drifting.planes(0);
    if first.is_empty() {
        return Err(InputError::new(
            "the design has no satellites",
            format!("give a {}, or place planes with [[plane]]", naming.of(Setting::Mix)),
        )
        .into());
    }
    let flown = fly_missions(&drifting, days, progress)?;
    if !drifting.has_fixed_planes() {
        notes.push(format!(
            "the planes and the repair are those of the first trial, from seed {}; years are over \
             all trials",
            problem.simulation.seed
        ));
    }
    let like_first = if drifting.has_fixed_planes() { &flown[..] } else { &flown[..1] };
    let repair_s = asked_start_s.unwrap_or_else(|| worst_half_year_s(&problem, like_first));
    Ok(Drift {
        format: FORMAT,
        title: problem.title.clone(),
        trials: flown.len(),
        seed: problem.simulation.seed,
        planes: first.iter().map(|plane| describe(&problem, plane)).collect(),
        meetings: meetings(&problem, &first, days),
        services: (0..problem.services.len())
            .map(|service| service_drift(&problem, service, &flown, days))
            .collect(),
        repair: repair::best_plane(&drifting, &first, repair_s, repair, progress, &mut notes)?,
        notes,
    })
}

/// Flies the missions, and returns the outages of each service in each mission.
fn fly_missions(
    drifting: &Drifting,
    days: usize,
    progress: &Progress,
) -> Result<Vec<Vec<MissionOutages>>, InputError> {
    let problem = drifting.estimator.problem;
    let motions: Vec<Motion> =
        satellites_of(&drifting.planes(0)).into_iter().map(Motion::Kepler).collect();
    let flight = Flight::new(problem, &drifting.targets, days as f64 * DAY_S);
    let is_random = !drifting.has_fixed_planes()
        || Deployment::is_random(&drifting.estimator.in_orbit, drifting.purchases, 0.0);
    let affordable = (MISSIONS_WORK / flight.work(&motions)).clamp(MISSIONS.0, MISSIONS.1) as usize;
    let trials = if is_random {
        problem.simulation.trials.map_or(affordable, |trials| trials as usize)
    } else {
        1
    };
    flight.check_size(motions.len(), trials)?;
    progress.begin("flying the mission", trials as u64);
    let fly = |trial: usize| {
        let history = History::fly(
            problem,
            &drifting.targets,
            &satellites_of(&drifting.planes(trial)),
            days,
            &progress.cutoff,
        )?;
        let outages_of = |service: usize| MissionOutages {
            yearly_outages: year_ranges(days)
                .into_iter()
                .map(|year| history.outage(service, year))
                .collect(),
            worst_days: history.worst_days(problem, service),
            half_year_outages: repair::half_years(&history, service, days),
        };
        progress.advance(1);
        Ok((0..problem.services.len()).map(outages_of).collect())
    };
    (0..trials).into_par_iter().map(fly).collect()
}

/// One service's report: its availability year by year, and its worst ten days in the median
/// mission and in the worst.
fn service_drift(
    problem: &Problem,
    service: usize,
    flown: &[Vec<MissionOutages>],
    days: usize,
) -> ServiceDrift {
    let missions = || flown.iter().map(|mission| &mission[service]);
    let year = |(year, days): (usize, Range<usize>)| {
        let outages = || missions().map(|mission| mission.yearly_outages[year]);
        YearOfService {
            start: iso_date(after(problem.simulation.start, days.start as f64 * DAY_S)),
            availability: availability(outages().sum::<f64>() / flown.len() as f64),
            worst_availability: availability(outages().fold(0.0, f64::max)),
        }
    };
    let worst = missions()
        .map(|mission| &mission.worst_days)
        .sorted_by(|a, b| a.availability.total_cmp(&b.availability))
        .collect_vec();
    ServiceDrift {
        name: problem.services[service].name.clone(),
        required: problem.services[service].availability,
        years: year_ranges(days).into_iter().enumerate().map(year).collect(),
        worst_ten_days: worst[(flown.len() - 1) / 2].clone(),
        worst_ten_days_of_any_trial: worst[0].clone(),
    }
}

/// The start of the half year in which service is worst, as a mean over these missions.
fn worst_half_year_s(problem: &Problem, flown: &[Vec<MissionOutages>]) -> f64 {
    let means = |service: usize| {
        let total = |index: usize| {
            flown.iter().map(|mission| mission[service].half_year_outages[index]).sum::<f64>()
        };
        (0..flown[0][service].half_year_outages.len())
            .map(|index| total(index) / flown.len() as f64)
            .collect()
    };
    repair::worst_start_s(problem, &(0..problem.services.len()).map(means).collect_vec())
}

/// Converts a time from the mission's start into whole days of the window, in seconds. The window
/// opens at the last launch of a fixed plane. A time before that, or after the mission, is refused.
fn into_window_s(problem: &Problem, after_start_s: f64, naming: Naming) -> Result<f64, InputError> {
    if problem.mission.duration_s.is_some_and(|duration_s| after_start_s > duration_s) {
        return Err(InputError::new(
            format!("{} is past the end of the mission", naming.of(Setting::At)),
            "give an earlier time, or lengthen mission.duration",
        ));
    }
    let days = ((after_start_s - problem.before_window_s()) / DAY_S).round();
    if days < 0.0 {
        let cause = format!(
            "{at_name} is before the last plane's launch on {}",
            iso_date(problem.simulation.start),
            at_name = naming.of(Setting::At)
        );
        return Err(InputError::new(
            cause,
            "give a later time; it counts from the mission's start",
        ));
    }
    Ok(days * DAY_S)
}

/// The days of each year of the window. The last year may be short, and is dropped if it has only
/// one day and is not the first.
fn year_ranges(days: usize) -> Vec<Range<usize>> {
    let first_day = |year: usize| ((year as f64 * YEAR_S / DAY_S).round() as usize).min(days);
    (0..)
        .map(|year| first_day(year)..first_day(year + 1))
        .take_while(|year| year.len() > 1 || year.start == 0)
        .collect()
}

fn describe(problem: &Problem, plane: &DrawnPlane) -> PlaneDrift {
    let lead = plane.satellites[0];
    PlaneDrift {
        name: plane.name.clone(),
        satellites: plane.satellites.len(),
        altitude_km: tidy(lead.orbit.semi_major_km - problem.earth.radius_km()),
        inclination_deg: tidy(lead.orbit.inclination_rad.to_degrees()),
        node_deg: tidy(lead.node_rad.to_degrees().rem_euclid(360.0)),
        node_deg_per_year: (lead.rates.node_rad_s * YEAR_S).to_degrees(),
    }
}

/// The families whose planes meet, each with the day on which they are closest. A family's spread
/// is the largest angle between any two of its planes.
fn meetings(problem: &Problem, planes: &[DrawnPlane], days: usize) -> Vec<Meeting> {
    let meeting = |family: Vec<usize>| {
        // Two orbits that run opposite ways in one plane have met as well.
        let spread_deg = |day: usize| {
            let normals =
                family.iter().map(|&plane| planes[plane].normal(day as f64 * DAY_S)).collect_vec();
            itertools::iproduct!(&normals, &normals)
                .map(|(a, b)| dot(*a, *b).abs().min(1.0))
                .fold(1.0, f64::min)
                .acos()
                .to_degrees()
        };
        let (within_deg, day) = (0..=days)
            .step_by(MEETING_STEP_DAYS)
            .map(|day| (spread_deg(day), day))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        (within_deg < MET_SHARE * spread_deg(0) - 1.0).then(|| Meeting {
            planes: family.iter().map(|&plane| planes[plane].name.clone()).collect(),
            date: iso_date(after(problem.simulation.start, day as f64 * DAY_S)),
            after_years: (problem.before_window_s() + day as f64 * DAY_S) / YEAR_S,
            within_deg,
            at_start_deg: spread_deg(0),
        })
    };
    families(planes, DrawnPlane::orbit)
        .into_iter()
        .filter(|family| family.len() <= LARGEST_FAMILY)
        .filter_map(meeting)
        .collect()
}
