//! Reads the `[[vehicle]]` tables, and checks which orbits the vehicles reach.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::shared::{Names, stretches};
use super::{orbits, satellite};
use crate::limits;
use crate::problem::Problem;
use crate::problem::orbit_size::Inclination;
use crate::problem::orbits::{Candidate, Family};
use crate::problem::parking::Parking;
use crate::problem::read::node::{KeyTable, Node, Read, Value};
use crate::problem::read::{keys, measure};
use crate::problem::spacecraft::BrokenRule;
use crate::problem::vehicle::{Payload, PerformancePoint, Vehicle};
use crate::text::{counted, listed, suggestion};
use crate::time::iso_date;

pub fn read(top: KeyTable, problem: &Problem) -> Read<Vec<Vehicle>> {
    let mut names = Names::default();
    let vehicle = |node: &Node| {
        let table = node.table(keys::VEHICLE)?;
        let name = table.required("name", "\"Medium\"")?.name()?;
        names.claim(&name, table, "vehicle")?;
        let (inclinations_deg, flies_sun_synchronous) =
            table.optional("inclinations", inclinations)?.unwrap_or_default();
        for key in ["cost_per_kg", "payload", "performance"] {
            satellite::require_mass(table, key, problem)?;
        }
        if problem.satellite.sinks() {
            let cause = "a satellite without an engine cannot leave a parking orbit";
            table.refuse(
                "parking_altitude",
                cause,
                "give [satellite] an isp, or leave this out",
            )?;
        }
        let cost_per_kg = table.given("cost_per_kg")?;
        let cost = if cost_per_kg.is_some() {
            table.given("cost")?.unwrap_or(0.0)
        } else {
            table.needed("cost", "8, or a cost_per_kg")?
        };
        let parking = |altitude_km: f64| Parking {
            altitude_km,
            radius_km: problem.earth.radius_km() + altitude_km,
        };
        Ok(Vehicle {
            name,
            cost,
            cost_per_kg: cost_per_kg.unwrap_or(0.0),
            payload: payload(table, problem)?,
            max_satellites: table.given_count("max_satellites")?,
            planes_per_launch: table.count("planes_per_launch")?,
            reliability: table.value("reliability")?,
            reflight_s: table.given("reflight")?,
            launches_per_year: table.given_count("launches_per_year")?,
            site_latitude_deg: table.given("site_latitude")?,
            inclinations_deg,
            flies_sun_synchronous,
            dates: table.optional("dates", |node| node.each(Node::date))?.unwrap_or_default(),
            parking: table.given("parking_altitude")?.map(parking),
        })
    };
    limits::at_most(
        top.list("vehicle").len() as f64,
        100.0,
        "vehicles",
        "keep the vehicles that are on offer",
    )?;
    top.list("vehicle").iter().map(vehicle).collect()
}

/// Reads `inclinations`. Returns its ranges in degrees, and whether it also lists "sso".
fn inclinations(node: &Node) -> Read<(Vec<(f64, f64)>, bool)> {
    let is_sso = |item: &Node| {
        orbits::inclination(item)
            .is_ok_and(|inclination| inclination == Inclination::SunSynchronous)
    };
    let items = node.items();
    let has_sso = items.iter().any(is_sso);
    let others = items.iter().filter(|item| !is_sso(item)).cloned().collect_vec();
    if has_sso && others.is_empty() {
        return Ok((Vec::new(), true));
    }
    let rest = if has_sso { &Node { value: Value::List(others), ..node.clone() } } else { node };
    match stretches(rest, "[50, 100] for 50° to 100°", |end| end.measured(measure::INCLINATION))?
    {
        ranges if ranges.iter().any(|(from, to)| to < from) => {
            Err(node.error("a range ends before it begins", "put the lower inclination first"))
        }
        ranges => Ok((ranges, has_sso)),
    }
}

/// Reads the mass that a vehicle carries, from `payload` or `performance`. A vehicle with neither
/// must have `max_satellites`.
fn payload(table: KeyTable, problem: &Problem) -> Read<Payload> {
    table.exclusive("payload", &["performance"], "both give the payload")?;
    let Some(node) = table.get("payload").or(table.get("performance")) else {
        if table.get("max_satellites").is_none() {
            table.required("payload", "{ leo = \"1000 kg\" }, or performance or max_satellites")?;
        }
        return Ok(Payload::Unweighed);
    };
    if &*node.key == "performance" {
        return performance(node).map(Payload::Performance);
    }
    if !node.is_table() {
        return node.measured(measure::PAYLOAD).map(Payload::AnywhereKg);
    }
    let entries = || problem.entries.iter().map(|entry| entry.name.as_str());
    let known: HashSet<&str> = entries()
        .chain(problem.candidates.iter().map(|candidate| candidate.name.as_str()))
        .collect();
    let by_orbit = node.fields()?.iter().map(|field| {
        if !known.contains(&*field.key) {
            return Err(field.key_error(
                format!("payload: unknown orbit `{}`", field.key),
                suggestion(&field.key, entries()),
            ));
        }
        Ok((field.key.to_string(), field.measured(measure::PAYLOAD)?))
    });
    by_orbit.collect::<Read<HashMap<_, _>>>().map(Payload::ByOrbitKg)
}

/// Reads the points of `performance`, and refuses two at one altitude and inclination.
fn performance(node: &Node) -> Read<Vec<PerformancePoint>> {
    limits::at_most(node.items().len() as f64, 2000.0, "points", "use a coarser table")
        .map_err(|error| node.blame(error))?;
    let mut points: Vec<PerformancePoint> = Vec::new();
    node.each(|item| {
        let table = item.table(keys::PERFORMANCE)?;
        let point = PerformancePoint {
            altitude_km: table.needed("altitude", "\"500 km\"")?,
            inclination: orbits::inclination(table.required("inclination", "53")?)?,
            payload_kg: table.needed("payload", "\"1000 kg\"")?,
        };
        if points.iter().any(|other| {
            (other.altitude_km, other.inclination) == (point.altitude_km, point.inclination)
        }) {
            return Err(item.error(
                "this altitude and inclination are listed twice",
                "keep one of the two points",
            ));
        }
        points.push(point);
        Ok(())
    })?;
    Ok(points)
}

/// Returns, for each vehicle, how many satellites one launch takes to a candidate, or the reason
/// why it cannot go there.
fn loads(
    top: KeyTable,
    problem: &Problem,
    candidate: &Candidate,
) -> Read<Vec<Result<u32, String>>> {
    let load = |(vehicle, node): (&Vehicle, &Node)| {
        let load = problem.launch_load(vehicle, candidate);
        if let Ok(satellites) = load {
            let most = limits::LAUNCH_SATELLITES.into();
            let fix = "give the vehicle a max_satellites";
            limits::at_most(satellites.into(), most, "satellites on a launch", fix)
                .map_err(|error| node.blame(error))?;
        }
        Ok(load)
    };
    problem.vehicles.iter().zip(top.list("vehicle")).map(load).collect()
}

/// Adds notes that name the orbits which no vehicle reaches. It is an error if that leaves no orbit
/// at all, or if one of them must be used because of its `count` or `min`.
pub fn check_reach(top: KeyTable, problem: &Problem, notes: &mut Vec<String>) -> Read<()> {
    if problem.vehicles.is_empty() {
        return Ok(());
    }
    let mut first_fault = None;
    let mut any_reached = false;
    for ((index, entry), node) in problem.entries.iter().enumerate().zip(top.list("orbit")) {
        let mut unreached = Vec::new();
        let mut flyable = 0;
        let mut largest_load = 0;
        let mut reasons = String::new();
        for candidate in flyable_candidates(problem, index) {
            let loads = loads(top, problem, candidate)?;
            flyable += 1;
            largest_load = loads.iter().flatten().copied().fold(largest_load, u32::max);
            if loads.iter().all(Result::is_err) {
                if unreached.is_empty() {
                    reasons = reasons_for_no_launch(&problem.vehicles, loads);
                }
                unreached.push(candidate.name.as_str());
            }
        }
        any_reached |= unreached.len() < flyable;
        if matches!(entry.family, Family::Slots { .. }) && flyable > 1 && largest_load > 1 {
            notes.push(format!(
                "each launch to {} goes to one slot; none is shared between slots",
                entry.name
            ));
        }
        if flyable > 0 && unreached.len() == flyable && entry.max != Some(0) {
            let fault = || {
                node.error(
                    format!("no vehicle can launch to {} ({reasons})", entry.name),
                    "offer a vehicle that can, or change the orbit, its groups or the satellite's \
                     mass",
                )
            };
            if entry.bounds().0 > 0 {
                return Err(fault());
            }
            first_fault.get_or_insert_with(fault);
            notes.push(format!(
                "no vehicle can launch to {}, so it is not on offer ({reasons})",
                entry.name
            ));
        } else if !unreached.is_empty() && unreached.len() < flyable {
            let which = format!("{} of {}", counted(unreached.len(), "candidate"), entry.name);
            let first = if unreached.len() > 1 { "for the first, " } else { "" };
            notes.push(format!(
                "no vehicle can launch to {which}: {} ({first}{reasons})",
                listed(unreached, 3)
            ));
        }
    }
    match first_fault {
        Some(fault) if !any_reached => Err(fault),
        _ => Ok(()),
    }
}

/// The candidates of an entry, without those in which the spacecraft cannot fly.
fn flyable_candidates(problem: &Problem, entry: usize) -> impl Iterator<Item = &Candidate> {
    problem.candidates.iter().filter(move |candidate| {
        candidate.entry == entry && candidate.spacecraft.broken_rule.is_none_or(BrokenRule::can_fly)
    })
}

/// Lists each vehicle that has no load for a candidate, with the reason.
fn reasons_for_no_launch(vehicles: &[Vehicle], loads: Vec<Result<u32, String>>) -> String {
    vehicles
        .iter()
        .zip(loads)
        .filter_map(|(vehicle, load)| Some(format!("{}: {}", vehicle.name, load.err()?)))
        .join("; ")
}

/// Adds notes on a vehicle's keys that have no effect: dates outside the mission, a reflight that
/// is never needed, and a parking orbit from which a launch reaches no second plane.
pub fn note_idle_keys(problem: &Problem, notes: &mut Vec<String>) {
    let span = problem
        .mission
        .schedule()
        .ok()
        .map(|schedule| schedule.dates[0]..schedule.dates[schedule.steps()]);
    for vehicle in &problem.vehicles {
        let outside = vehicle
            .dates
            .iter()
            .filter(|date| span.as_ref().is_some_and(|span| !span.contains(date)));
        let outside = outside.map(|&date| iso_date(date)).collect_vec();
        if !outside.is_empty() {
            notes.push(format!(
                "{} flies outside the mission on {}, which no plan uses",
                vehicle.name,
                listed(outside, 4)
            ));
        }
        if vehicle.reflight_s.is_some() && !vehicle.is_reflown() {
            notes.push(format!(
                "the reflight of {} is never needed, since it has no reliability below 1",
                vehicle.name
            ));
        }
        let is_stuck = |candidate: &&Candidate| {
            !vehicle.reaches_other_planes(&candidate.orbit)
                && problem.launch_load(vehicle, candidate).is_ok()
        };
        let stuck = problem
            .candidates
            .iter()
            .filter(is_stuck)
            .map(|candidate| &candidate.name)
            .collect_vec();
        if vehicle.planes_per_launch > 1 && !stuck.is_empty() {
            notes.push(format!(
                "from the parking_altitude of {}, nodes hardly drift against {}, so a launch \
                 fills one plane there",
                vehicle.name,
                listed(stuck, 3)
            ));
        }
    }
}
