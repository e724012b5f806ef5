//! A design's mix, manifest and costs, as a report gives them.

use itertools::Itertools;

use super::results::{FORMAT, LaunchEntry, MixEntry, Report, Status};
use crate::design::{self, Design, Item};
use crate::estimate::Estimator;
use crate::orbit::{Formation, Phasing};
use crate::problem::{PlacedPhases, Problem};
use crate::units::{YEAR_S, after, iso_date};

/// A report with no design yet.
pub fn blank(estimator: &Estimator, status: Status) -> Report {
    let problem = estimator.problem;
    let random_planes = problem.placed.iter().filter(|plane| matches!(plane.phases, PlacedPhases::Random { .. }));
    let given =
        estimator.flying.motions.len() as u64 + random_planes.map(|plane| u64::from(plane.satellites())).sum::<u64>();
    Report {
        format: FORMAT,
        title: problem.title.clone(),
        status,
        objective: None,
        bound: None,
        gap: None,
        stopped: None,
        best_margin_proved: None,
        satellites: None,
        cost: None,
        satellite_cost: None,
        launch_cost: None,
        discounted_cost: None,
        flying: given + design::satellites(&estimator.flying_items),
        mission_time_s: None,
        mix: Vec::new(),
        launches: Vec::new(),
        services: Vec::new(),
        simulation: None,
        tightening: None,
        conflicts: Vec::new(),
        explanation: None,
        years: Vec::new(),
        steps: Vec::new(),
        notes: [&problem.notes[..], &estimator.flying.notes].concat(),
        design: None,
        items: Vec::new(),
        is_planned: false,
        has_fixed_satellites: estimator.problem.has_fixed_satellites(),
        targets: Vec::new(),
    }
}

/// Adds up `each` over all the copies, without the last digits that summing leaves behind.
pub fn total(items: &[Item], each: impl Fn(&Item) -> f64) -> f64 {
    tidy(items.iter().fold(0.0, |sum, item| sum + f64::from(item.copies) * each(item)))
}

pub fn tidy(amount: f64) -> f64 {
    format!("{amount:.13e}").parse().unwrap_or(amount)
}

pub fn add_design(report: &mut Report, problem: &Problem, items: &[Item]) {
    let rate = problem.mission.discount_rate;
    let discount = |item: &Item| (1.0 + rate).powf(-item.timing.launch_s.unwrap_or(0.0) / YEAR_S);
    let is_dated = items.iter().any(|item| item.timing.launch_s.is_some());
    report.satellites = Some(design::satellites(items));
    report.cost = Some(total(items, |item| item.batch.cost(problem)));
    report.satellite_cost = Some(total(items, |item| item.batch.satellite_cost(problem)));
    report.launch_cost = Some(total(items, |item| item.batch.launch_cost(problem)));
    report.discounted_cost =
        (rate > 0.0 && is_dated).then(|| total(items, |item| item.batch.cost(problem) * discount(item)));
    report.mix = mix(problem, items);
    report.launches = items.iter().flat_map(|item| launches(problem, item)).collect();
    report.design = Some(Design::from_items(problem, items));
    report.items = items.to_vec();
}

fn mix(problem: &Problem, items: &[Item]) -> Vec<MixEntry> {
    let by_orbit =
        items.iter().cloned().into_group_map_by(|item| (item.batch.candidate, item.batch.orbit_name(problem)));
    let entry = |((candidate, orbit), items): ((usize, String), Vec<Item>)| {
        let candidate = &problem.candidates[candidate];
        let formations = || items.iter().flat_map(|item| &item.batch.formations);
        let common = |part: fn(&Formation) -> u32| formations().map(part).all_equal_value().ok();
        let first = items[0].batch.formations[0];
        MixEntry {
            orbit,
            satellites: design::satellites(&items),
            groups: items.iter().map(|item| u64::from(item.copies) * item.batch.formations.len() as u64).sum(),
            planes_per_group: common(|formation| formation.planes),
            per_plane: common(|formation| formation.per_plane),
            phasing: match first.phasing {
                _ if candidate.slot_lon_deg.is_some() => "slot",
                Phasing::Random => "random",
                Phasing::Even => "even",
                Phasing::Walker { star: false, .. } => "delta",
                Phasing::Walker { star: true, .. } => "star",
            },
            walker: first.pattern(),
            altitude_km: candidate.orbit.is_circular().then(|| tidy(candidate.perigee_km)),
            perigee_km: tidy(candidate.perigee_km),
            apogee_km: tidy(candidate.apogee_km),
            inclination_deg: candidate.inclination_deg,
            longitude_deg: candidate.slot_lon_deg,
            cost: total(&items, |item| item.batch.cost(problem)),
        }
    };
    by_orbit.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)).map(entry).collect()
}

fn launches(problem: &Problem, item: &Item) -> Vec<LaunchEntry> {
    let date = item.timing.launch_s.map(|launch_s| iso_date(after(problem.epoch(), launch_s)));
    let (orbit, each_cost) = (item.batch.orbit_name(problem), problem.entry_of(item.batch.candidate).cost);
    let entry = |vehicle: Option<usize>, satellites: u64| LaunchEntry {
        date: date.clone(),
        vehicle: vehicle.map(|vehicle| problem.vehicles[vehicle].name.clone()),
        orbit: orbit.clone(),
        satellites,
        cost: tidy(satellites as f64 * each_cost + vehicle.map_or(0.0, |vehicle| problem.vehicles[vehicle].cost)),
    };
    if item.batch.launches.is_empty() {
        return date.iter().map(|_| entry(None, item.satellites())).collect();
    }
    (0..item.copies)
        .flat_map(|_| &item.batch.launches)
        .map(|launch| entry(Some(launch.vehicle), launch.satellites.into()))
        .collect()
}
