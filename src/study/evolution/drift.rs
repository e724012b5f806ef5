//! `drift`: planes that turn at different rates under J2, what that does to service, and the plane that mends it.

use itertools::Itertools;
use rayon::prelude::*;
use serde::Serialize;

use super::history::{History, WorstDays, for_the_mission};
use super::planes::{DrawnPlane, Drifting, families, satellites_of};
use super::repair::{self, Repair, RepairOptions};
use crate::design::Design;
use crate::error::InputError;
use crate::estimate::Estimator;
use crate::numeric::dot;
use crate::orbit::Motion;
use crate::problem::Problem;
use crate::simulate::{DEFAULT_WORK, Deployment, Flight};
use crate::study::assemble::figures::{availability, tidy};
use crate::study::assemble::predicted::assess_all;
use crate::study::options::Options;
use crate::study::results::FORMAT;
use crate::time::{DAY_S, YEAR_S, after, iso_date};

#[derive(Debug, Clone, Serialize)]
pub struct Drift {
    pub format: u32,
    pub title: Option<String>,
    pub trials: usize,
    pub seed: u64,
    /// In the first trial.
    pub planes: Vec<PlaneDrift>,
    pub meetings: Vec<Meeting>,
    pub services: Vec<ServiceDrift>,
    pub repair: Option<Repair>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct PlaneDrift {
    pub name: String,
    pub satellites: usize,
    pub altitude_km: f64,
    pub inclination_deg: f64,
    pub node_deg: f64,
    pub node_deg_per_year: f64,
}

/// When the planes of a family lie closest together.
#[derive(Debug, Clone, Serialize)]
pub struct Meeting {
    pub planes: Vec<String>,
    pub date: String,
    pub after_years: f64,
    /// The largest angle between any two of them then, and at the start.
    pub within_deg: f64,
    pub at_start_deg: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct ServiceDrift {
    pub name: String,
    pub required: f64,
    pub years: Vec<YearOfService>,
    /// Of the trial whose worst ten days are the median.
    pub worst_ten_days: WorstDays,
    pub worst_ten_days_of_any_trial: WorstDays,
}

#[derive(Debug, Clone, Serialize)]
pub struct YearOfService {
    pub start: String,
    /// The mean over trials, and the worst trial.
    pub availability: f64,
    pub worst_availability: f64,
}

pub fn drift(
    problem: &Problem,
    design: &Design,
    repair: &RepairOptions,
    options: &Options,
) -> Result<Drift, InputError> {
    let (mut notes, progress) = (problem.notes.clone(), options.progress());
    let (problem, days) = for_the_mission(&*options.applied(problem)?, &mut notes)?;
    let asked_start_s = repair.after_s.map(|after_s| into_window_s(&problem, after_s)).transpose()?;
    let (estimator, purchases) = (Estimator::new(&problem), design.purchases(&problem, &mut notes)?);
    if purchases.iter().any(|purchase| purchase.timing.launch_s.is_some()) {
        return Err(InputError::new(
            "drift follows satellites that are all up at the start, and this design is a plan",
            "give a design from `optimize`, or a --mix",
        ));
    }
    let targets =
        assess_all(&estimator, &purchases, 0.0, &progress).iter().map(|assessment| assessment.target).collect();
    let drifting = Drifting { estimator: &estimator, purchases: &purchases, targets };
    let first = drifting.planes(0);
    if first.is_empty() {
        return Err(InputError::new("the design has no satellites", "give a --mix, or place planes with [[plane]]"));
    }
    let motions: Vec<Motion> = satellites_of(&first).into_iter().map(Motion::Kepler).collect();
    let flight = Flight::new(&problem, &drifting.targets, days as f64 * DAY_S);
    let is_random = !drifting.has_fixed_planes() || Deployment::is_random(&estimator.in_orbit, &purchases, 0.0);
    let affordable = (2.0 * DEFAULT_WORK / flight.work(&motions)).clamp(2.0, 200.0) as usize;
    let trials = if is_random { problem.simulation.trials.map_or(affordable, |trials| trials as usize) } else { 1 };
    flight.check_size(motions.len(), trials)?;

    progress.begin("flying the mission", trials as u64);
    let years: Vec<std::ops::Range<usize>> = year_ranges(days);
    let fly = |trial: usize| {
        let history = History::fly(&problem, &drifting.targets, &satellites_of(&drifting.planes(trial)), days)?;
        let summary = |service: usize| {
            (
                years.iter().map(|year| history.outage(service, year.clone())).collect_vec(),
                history.worst_days(&problem, service),
                repair::half_years(&history, service, days),
            )
        };
        progress.advance(1);
        Ok((0..problem.services.len()).map(summary).collect_vec())
    };
    let flown: Vec<Vec<(_, WorstDays, _)>> = (0..trials).into_par_iter().map(fly).collect::<Result<_, InputError>>()?;
    let service = |(index, service): (usize, &crate::problem::Service)| {
        let year = |(year, days): (usize, &std::ops::Range<usize>)| {
            let outages = || flown.iter().map(|trial| trial[index].0[year]);
            let start = iso_date(after(problem.simulation.start, days.start as f64 * DAY_S));
            YearOfService {
                start,
                availability: availability(outages().sum::<f64>() / trials as f64),
                worst_availability: availability(outages().fold(0.0, f64::max)),
            }
        };
        let worst = flown
            .iter()
            .map(|trial| &trial[index].1)
            .sorted_by(|a, b| a.availability.total_cmp(&b.availability))
            .collect_vec();
        let (name, years) = (service.name.clone(), years.iter().enumerate().map(year).collect());
        ServiceDrift {
            name,
            required: service.availability,
            years,
            worst_ten_days: worst[(trials - 1) / 2].clone(),
            worst_ten_days_of_any_trial: worst[0].clone(),
        }
    };
    if !drifting.has_fixed_planes() {
        notes.push(format!(
            "the planes and the repair are those of the first trial, from seed {}; years are over all trials",
            problem.simulation.seed
        ));
    }
    let alike = &flown[..if drifting.has_fixed_planes() { trials } else { 1 }];
    let mean_half_years = |service: usize| {
        let mean = |index: usize| alike.iter().map(|trial| trial[service].2[index]).sum::<f64>() / alike.len() as f64;
        (0..alike[0][service].2.len()).map(mean).collect()
    };
    let worst_s = repair::worst_start_s(&problem, &(0..problem.services.len()).map(mean_half_years).collect_vec());
    Ok(Drift {
        format: FORMAT,
        title: problem.title.clone(),
        trials,
        seed: problem.simulation.seed,
        planes: first.iter().map(|plane| describe(&problem, plane)).collect(),
        meetings: meetings(&problem, &first, days),
        services: problem.services.iter().enumerate().map(service).collect(),
        repair: repair::best_plane(&drifting, &first, asked_start_s.unwrap_or(worst_s), repair, &progress, &mut notes)?,
        notes,
    })
}

/// The window opens at the last launch of a placed plane.
fn into_window_s(problem: &Problem, after_start_s: f64) -> Result<f64, InputError> {
    if problem.mission.duration_s.is_some_and(|duration_s| after_start_s > duration_s) {
        return Err(InputError::new(
            "--at is past the end of the mission",
            "give an earlier time, or lengthen mission.duration",
        ));
    }
    let days = ((after_start_s - problem.before_window_s()) / DAY_S).round();
    if days < 0.0 {
        let cause = format!("--at is before the last plane's launch on {}", iso_date(problem.simulation.start));
        return Err(InputError::new(cause, "give a later time; it counts from the mission's start"));
    }
    Ok(days * DAY_S)
}

fn year_ranges(days: usize) -> Vec<std::ops::Range<usize>> {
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

fn meetings(problem: &Problem, planes: &[DrawnPlane], days: usize) -> Vec<Meeting> {
    let meeting = |family: Vec<usize>| {
        // Two orbits that run opposite ways in one plane have met as well.
        let spread_deg = |day: usize| {
            let normals = family.iter().map(|&plane| planes[plane].normal(day as f64 * DAY_S)).collect_vec();
            itertools::iproduct!(&normals, &normals)
                .map(|(a, b)| dot(*a, *b).abs().min(1.0))
                .fold(1.0, f64::min)
                .acos()
                .to_degrees()
        };
        let (within_deg, day) =
            (0..=days).step_by(5).map(|day| (spread_deg(day), day)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (within_deg < 0.75 * spread_deg(0) - 1.0).then(|| Meeting {
            planes: family.iter().map(|&plane| planes[plane].name.clone()).collect(),
            date: iso_date(after(problem.simulation.start, day as f64 * DAY_S)),
            after_years: (problem.before_window_s() + day as f64 * DAY_S) / YEAR_S,
            within_deg,
            at_start_deg: spread_deg(0),
        })
    };
    families(planes, |plane| plane.satellites[0].orbit)
        .into_iter()
        .filter(|family| family.len() <= 100)
        .filter_map(meeting)
        .collect()
}
