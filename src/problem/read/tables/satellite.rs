//! Reads the `[satellite]` table, and checks the orbits and planes against it.

use itertools::Itertools;

use crate::drag::Engine;
use crate::problem::Problem;
use crate::problem::read::keys;
use crate::problem::read::node::{KeyTable, Read};
use crate::problem::satellite::{ByAltitude, Satellite};
use crate::problem::spacecraft::BrokenRule;

pub fn read(top: KeyTable) -> Read<Satellite> {
    let table = top.section("satellite", keys::SATELLITE)?;
    let area_m2 = table.given("area")?;
    if area_m2.is_none() {
        let fix = "add the mean cross-section, such as area = \"1.5 m2\"";
        table.refuse("drag_coefficient", "drag needs the satellite's area", fix)?;
        table.refuse("dispose_within", "the time to re-enter needs the satellite's area", fix)?;
    }
    if table.get("capacity").is_some_and(|node| node.text().is_ok_and(is_data_rate)) {
        let fix = "for a data rate, write throughput in its place, and give the services a demand";
        table.refuse(
            "capacity",
            "capacity counts the links that a satellite carries at once",
            fix,
        )?;
    }
    let drag_coefficient = table.value("drag_coefficient")?;
    Ok(Satellite {
        cost: by_altitude(table, "cost")?.unwrap_or(ByAltitude::Everywhere(table.value("cost")?)),
        mass_kg: by_altitude(table, "mass")?.or(table.given("mass")?.map(ByAltitude::Everywhere)),
        drag_area_m2: area_m2.map(|area_m2| area_m2 * drag_coefficient),
        engine: table.given("isp")?.map(Engine::new),
        dispose_within_s: table.given("dispose_within")?,
        ifov_rad: table.given("ifov")?.map(|urad| urad * 1e-6),
        capacity: table.given_count("capacity")?,
        throughput_bps: table.given("throughput")?,
        mean_life_s: table.given("mean_life")?,
        design_life_s: table.given("design_life")?,
    })
}

/// Whether a value looks like a data rate, which users may write for `capacity` by mistake.
fn is_data_rate(text: &str) -> bool {
    let text = text.to_lowercase();
    ["bps", "/s", "bit"].iter().any(|unit| text.contains(unit))
}

/// Reads the points of `by_altitude` for `key`, which is `cost` or `mass`, in order of altitude.
/// Returns `None` if no point has that key.
fn by_altitude(satellite: KeyTable, key: &str) -> Read<Option<ByAltitude>> {
    let Some(list) = satellite.get("by_altitude") else { return Ok(None) };
    let tables: Vec<KeyTable> =
        list.items().iter().map(|node| node.table(keys::AT_ALTITUDE)).try_collect()?;
    if tables.len() < 2 {
        return Err(list.error("this needs two altitudes or more", "add a point, or remove it"));
    }
    for table in tables.iter().filter(|table| table.get("mass").is_none()) {
        table.required("cost", "1.5")?;
    }
    let tables = tables.into_iter().filter(|table| table.get(key).is_some()).collect_vec();
    if tables.is_empty() {
        return Ok(None);
    }
    if let [only] = tables[..] {
        only.refuse(key, "no other altitude has this", "give it at two altitudes or more")?;
    }
    satellite.refuse(key, "by_altitude gives this too", "keep one of the two")?;
    let mut points: Vec<(f64, f64)> = Vec::new();
    for table in tables {
        let altitude_km = table.needed("altitude", "\"500 km\"")?;
        if points.iter().any(|point| point.0 == altitude_km) {
            table.refuse("altitude", "this altitude is listed twice", "list each once")?;
        }
        points.extend(table.given(key)?.map(|figure| (altitude_km, figure)));
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(Some(ByAltitude::Points(points)))
}

/// Refuses `key`, which needs the satellite's mass, unless `[satellite]` or every `[[orbit]]` gives
/// a mass.
pub fn require_mass(table: KeyTable, key: &str, problem: &Problem) -> Read<()> {
    let lacking = problem.entries.iter().find(|entry| entry.mass_kg.is_none());
    if problem.satellite.mass_kg.is_none()
        && let Some((node, entry)) = table.get(key).zip(lacking)
    {
        return Err(node.key_error(
            format!("{key} needs the satellite's mass, and {} has none", entry.name),
            "add [satellite] with mass = \"200 kg\"",
        ));
    }
    Ok(())
}

/// Works out the spacecraft of every candidate, and how far drag lowers each fixed plane. It is an
/// error if satellites that fly already, or those of a fixed plane, cannot stay up for their life.
pub fn equip(top: KeyTable, problem: &mut Problem, notes: &mut Vec<String>) -> Read<()> {
    const FIX: &str = "raise it, shorten the mission, or give [satellite] an isp";
    let table = top.section("satellite", keys::SATELLITE)?;
    ["area", "isp"].into_iter().try_for_each(|key| require_mass(table, key, problem))?;
    if problem.satellite.mass_kg.is_none()
        && problem.satellite.sinks()
        && !top.list("plane").is_empty()
    {
        table.refuse("area", "a [[plane]] needs the satellite's mass", "add mass = \"200 kg\"")?;
    }
    problem.equip_candidates();
    for candidate in &problem.candidates {
        let is_flying = !problem.entries[candidate.entry].flying.is_empty();
        if let Some(rule @ BrokenRule::FallsEarly { .. }) = candidate.spacecraft.broken_rule
            && is_flying
        {
            let cause = format!("what flies in {} {}", candidate.name, rule.told());
            return Err(top.list("orbit")[candidate.entry].error(cause, FIX));
        }
    }
    let rules = problem.sink_fixed_planes();
    for (rule, plane, node) in itertools::izip!(rules, &problem.fixed_planes, top.list("plane")) {
        match rule.map(|rule| (rule.can_fly(), format!("{} {}", plane.name, rule.told()))) {
            Some((true, message)) => notes.push(message),
            Some((false, message)) => return Err(node.error(message, FIX)),
            None => {}
        }
    }
    Ok(())
}

/// Adds a note for each key about throughput, drag or the engine that has no effect because another
/// key is missing.
pub fn note_idle_keys(problem: &Problem, notes: &mut Vec<String>) {
    let satellite = &problem.satellite;
    let has_parking = problem.vehicles.iter().any(|vehicle| vehicle.parking.is_some());
    if satellite.throughput_bps.is_some() && !problem.has_demand() {
        notes.push("satellite.throughput has no effect without a demand".into());
    }
    match satellite.drag_area_m2 {
        Some(_) if problem.life_s() == 0.0 => notes.push(
            "without mission.duration or a design_life, drag has no time to act: satellites are \
             judged at the altitude of their launch, and carry no propellant for upkeep"
                .into(),
        ),
        Some(_) => {}
        None => {
            if problem.mission.solar_flux.is_some() {
                notes.push("mission.solar_flux has no effect without satellite.area".into());
            }
            if satellite.engine.is_some() && !has_parking {
                notes.push("satellite.isp has no effect without an area or a parking orbit".into());
            }
        }
    }
}
